//! Chooses the writer's prefixes so that kept text can be written as it stood.
//!
//! The writer's own names use `ifc`, `ex` and `xsi`. Kept XML attributes go into the writer's start
//! tags with the declarations that they need, and those hold for the writer's names in and under
//! that tag as well. So if any binds one of the three to another namespace, the writer uses a free
//! prefix instead, throughout the document. A kept element has none of the writer's names in it,
//! and may declare what it likes.
//!
//! Kept text uses `xsi` in its usual meaning without declaring it. Where that prefix has been
//! taken, the declaration is added in writing, and the reader leaves it out again.

use super::Writer;
use crate::format::xml::PART28;
use crate::format::xml::XSI;
use crate::format::xml::escape::push_attribute;
use crate::model::Model;
use crate::model::document::FragmentPlace;
use crate::model::part::Part;
use crate::model::store::flag;
use crate::model::tape::{self, Entry, Item, key};
use foldhash::{HashMap, HashSet};
use quick_xml::XmlVersion;
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

pub(super) struct Prefixes {
    /// For the release's namespace, which is the default one too.
    pub ifc: Prefix,
    /// For [`PART28`].
    pub ex: Prefix,
    /// For [`XSI`].
    pub xsi: Prefix,
}

pub(super) struct Prefix {
    pub name: String,
    /// The usual name was free. Names that are written often are then copied from constants.
    pub is_usual: bool,
}

impl Prefixes {
    pub fn new(model: &Model, part: Part<'_>, namespace: &str) -> Self {
        let mut bindings = Bindings::default();
        for fragment in part.fragments(model) {
            if fragment.place == FragmentPlace::RootAttributes {
                bindings.add_attributes(&fragment.text);
            }
        }
        let store = model.store();
        let add = |index| bindings.add_instance(model, index);
        match part {
            Part::Whole => store.live(store.all()).for_each(add),
            Part::Instances(indices) => indices.iter().copied().for_each(add),
            Part::Fragments => {}
        }
        Self {
            ifc: bindings.free_prefix(model, "ifc", namespace),
            ex: bindings.free_prefix(model, "ex", PART28),
            xsi: bindings.free_prefix(model, "xsi", XSI),
        }
    }
}

/// The namespaces that kept attributes bind each prefix to.
#[derive(Default)]
struct Bindings {
    by_prefix: HashMap<String, HashSet<String>>,
}

impl Bindings {
    #[inline]
    fn add_instance(&mut self, model: &Model, index: u32) {
        // Whatever holds an attribute that was not understood has this flag.
        if !model.store().slot(index).has(flag::IRREGULAR) {
            return;
        }
        for (key, value) in model.store().record(index) {
            match (key, value.item()) {
                (key::XML_ATTRIBUTES, Item::Kept(_, text)) => self.add_attributes(tape::text(text)),
                _ => self.add_value(value.into()),
            }
        }
    }

    fn add_value(&mut self, value: Entry<'_>) {
        if let Some(annotation) = value.annotation {
            self.add_attributes(annotation.own_attributes());
        }
        match value.item {
            Item::List(items) => items.entries().for_each(|item| self.add_value(item)),
            Item::Typed(_, inner) => self.add_value(inner.into()),
            _ => {}
        }
    }

    fn add_attributes(&mut self, text: &str) {
        for attribute in Attributes::new(text, 0).flatten() {
            if let Some(prefix) = attribute.key.0.strip_prefix("xmlns:")
                && let Ok(uri) = attribute.normalized_value(XmlVersion::Implicit1_0)
            {
                self.by_prefix
                    .entry(prefix.into())
                    .or_default()
                    .insert(uri.into());
            }
        }
    }

    /// The usual prefix if nothing binds it to another namespace, and otherwise that with a number.
    fn free_prefix(&self, model: &Model, usual: &str, namespace: &str) -> Prefix {
        let is_taken = |prefix: &str| {
            let mut uris = self.by_prefix.get(prefix).into_iter().flatten();
            // A prefix that kept text leaves undeclared gets a stand-in namespace at the root.
            uris.any(|uri| uri != namespace)
                || prefix != usual && model.document.undeclared_prefixes.contains(prefix)
        };
        let mut name = usual.to_owned();
        let mut number = 0;
        while is_taken(&name) {
            number += 1;
            name = format!("{usual}{number}");
        }
        Prefix {
            name,
            is_usual: number == 0,
        }
    }
}

impl Writer<'_> {
    /// Writes a space, the prefix for [`XSI`] with its colon, and `rest`.
    #[inline(always)]
    pub(super) fn put_xsi(&mut self, rest: &str) {
        let xsi = &self.prefixes.xsi;
        if xsi.is_usual {
            self.put(" xsi:");
        } else {
            self.put(&format!(" {}:", xsi.name));
        }
        self.put(rest);
    }

    /// Writes kept attributes into the start tag that is open.
    pub(super) fn put_kept_attributes(&mut self, text: &str) {
        self.put(text);
        if self.may_misread_xsi(text) {
            self.declare_xsi_unless_among(Attributes::new(text, 0));
        }
    }

    /// Writes kept elements and text.
    pub(super) fn put_kept_content(&mut self, text: &str) {
        if !self.may_misread_xsi(text) {
            return self.put(text);
        }
        let mut reader = quick_xml::Reader::from_str(text);
        let mut written = 0;
        // Only the outermost elements need the declaration.
        while let Ok(event) = reader.read_event() {
            let (tag, closing) = match &event {
                Event::Start(tag) => (tag, ">"),
                Event::Empty(tag) => (tag, "/>"),
                Event::Eof => break,
                _ => continue,
            };
            let end_of_attributes = reader.buffer_position() as usize - closing.len();
            self.put(&text[written..end_of_attributes]);
            written = end_of_attributes;
            self.declare_xsi_unless_among(tag.attributes());
            if matches!(event, Event::Start(_)) && reader.read_to_end(tag.name()).is_err() {
                break;
            }
        }
        self.put(&text[written..]);
    }

    /// Whether the text may use `xsi` where other kept text has given it another meaning.
    fn may_misread_xsi(&self, text: &str) -> bool {
        !self.prefixes.xsi.is_usual && text.contains("xsi:")
    }

    fn declare_xsi_unless_among(&mut self, attributes: Attributes<'_>) {
        if attributes
            .flatten()
            .all(|attribute| attribute.key.0 != "xmlns:xsi")
        {
            push_attribute("xmlns:xsi", XSI, &mut self.out);
        }
    }
}
