//! Keeps elements and text that are not understood, as XML text that stands on its own in any
//! output.
//!
//! A fragment is built up from tokens, not copied from the source, since it may span chunks. Each
//! element in it declares the prefixes that it uses. An element in IFC's own namespace loses its
//! prefix, and so moves with the document to whichever namespace that is written in.

use super::Reader;
use super::annotation::check_name;
use super::frame::{Destination, Frame, Parent};
use super::plumbing::{Plumbing, Role};
use super::warn::{describe_reference, place};
use crate::error::Result;
use crate::format::xml::chunk::Element;
use crate::format::xml::escape::{Context, escape, push_attribute};
use crate::model::builder::{Declaration, ReferenceContent, without_wrapper};
use crate::model::document::{self, FragmentPlace};
use crate::model::encoder::Encoder;
use crate::model::kept::looks_like_entity;
use crate::model::misfits::Misfit;
use crate::model::tape::{self, Annotation, Kept, Target, key};
use crate::model::warning::{Place, WarningKind};
use crate::schema::tables::EntityId;
use crate::text::Quoted;

/// The text that is being kept.
#[derive(Default)]
pub(super) struct Fragment {
    text: Vec<u8>,
    /// One for each [`Frame::Kept`].
    open: Vec<KeptElement>,
    /// For a reference, its other attributes.
    attributes: Vec<u8>,
    /// For a reference, where its warning belongs.
    place: Option<Place>,
    destination: Destination,
    line: u32,
}

/// An element of the fragment whose end has not come.
#[derive(Default)]
struct KeptElement {
    /// Empty after an empty-element tag, and for a reference, whose tags the writer makes.
    end_tag: String,
    /// The text so far leaves a foreign default namespace in scope.
    has_foreign_default: bool,
    /// Its own start tag declares `xsi`, or one around it in the fragment does.
    has_declared_xsi: bool,
}

impl Fragment {
    /// Whether the text so far has a declaration of `xsi` in scope, which the next element would
    /// inherit.
    pub fn has_declared_xsi(&self) -> bool {
        self.open
            .last()
            .is_some_and(|parent| parent.has_declared_xsi)
    }
}

/// A quote in a value is escaped, so this text can only be a declaration.
fn declares_xsi(attributes: &[u8]) -> bool {
    tape::text(attributes).contains(" xmlns:xsi=\"")
}

impl Reader {
    /// Warns of an element, and starts a fragment with it.
    #[cold]
    pub(super) fn keep_unknown(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        destination: Destination,
    ) -> Result<()> {
        let name = plumbing.type_name.unwrap_or(element.name().local());
        if !plumbing.is_foreign && !name.contains('-') && self.is_unknown_ifc_name(name) {
            let release = self.builder.tables.release;
            self.warn(WarningKind::UnknownEntity, element, |context| {
                format!("{name}{context}, which {release} lacks")
            });
        } else {
            self.warn(WarningKind::UnknownElement, element, |context| {
                format!("<{}>{context}", element.name().qualified())
            });
        }
        self.keep(element, destination)
    }

    fn is_unknown_ifc_name(&mut self, name: &str) -> bool {
        looks_like_entity(name)
            && matches!(
                self.builder.declaration(name.as_bytes()),
                Declaration::Unknown
            )
    }

    /// Everything in kept content counts against this reading, or else a release that knows less
    /// of a file, and so sees fewer of its faults, would seem to fit it better.
    fn count_misfits(&mut self, element: Element<'_>) {
        let values = element
            .attributes()
            .filter(|(name, _)| self.role(*name) == Role::Other)
            .count();
        self.builder.misfits.count += 1 + values;
        let stated = element
            .attributes()
            .find(|(name, _)| self.role(*name) == Role::Type);
        let name = stated.map_or(element.name().local(), |(_, name)| {
            name.rsplit(':').next().unwrap_or(name).trim_ascii()
        });
        if self.is_unknown_ifc_name(name) {
            self.builder
                .misfits
                .add(Misfit::Name(without_wrapper(name).into()));
        }
    }

    /// Starts a fragment with an element. It is delivered when that element ends.
    pub(super) fn keep(&mut self, element: Element<'_>, destination: Destination) -> Result<()> {
        self.fragment.destination = destination;
        self.fragment.line = self.line(element);
        self.keep_child(element)
    }

    /// Adds an element's start tag, and its text if it has no children.
    pub(super) fn keep_child(&mut self, element: Element<'_>) -> Result<()> {
        let name = element.name();
        check_name(name)?;
        let foreign_prefix =
            Some(name.prefix()).filter(|prefix| self.namespaces.is_foreign(prefix));
        if foreign_prefix.is_none() {
            self.count_misfits(element);
        }
        let name = if foreign_prefix.is_some() {
            name.qualified()
        } else {
            name.local()
        };
        // A list has taken note of its item's position, and the writer may number the items anew.
        let is_item = self.fragment.open.is_empty()
            && matches!(self.fragment.destination, Destination::Value);
        let chosen = self.choose(element, |role, _| {
            role != Role::Namespace && !(is_item && role == Role::Position)
        });
        let mut attributes = self.attributes_as_text(element, foreign_prefix, &chosen, true)?;
        let parent = self.fragment.open.last();
        let is_within_foreign = parent.is_some_and(|parent| parent.has_foreign_default);
        if is_within_foreign && foreign_prefix.is_none() {
            // Having lost its prefix, the element would otherwise fall into that namespace.
            push_attribute("xmlns", "", &mut attributes);
        }
        let mut kept = KeptElement {
            end_tag: String::new(),
            has_declared_xsi: self.fragment.has_declared_xsi() || declares_xsi(&attributes),
            has_foreign_default: foreign_prefix
                .is_some_and(|prefix| prefix.is_empty() || is_within_foreign),
        };
        let text = &mut self.fragment.text;
        text.push(b'<');
        text.extend(name.bytes());
        text.extend(attributes);
        if element.text() == Some("") {
            text.extend(b"/>");
        } else {
            text.push(b'>');
            kept.end_tag = format!("</{name}>");
        }
        self.enter_kept(element, kept);
        Ok(())
    }

    fn enter_kept(&mut self, element: Element<'_>, kept: KeptElement) {
        self.keep_text(element.text().unwrap_or_default());
        self.fragment.open.push(kept);
        self.frames.push(Frame::Kept);
    }

    fn keep_text(&mut self, text: &str) {
        escape(text.as_bytes(), Context::Text, &mut self.fragment.text);
    }

    /// Starts a fragment with the content of a reference that has more than an id to give.
    #[cold]
    pub(super) fn keep_reference(
        &mut self,
        element: Element<'_>,
        id: &str,
        entity: EntityId,
        parent: Parent,
    ) -> Result<()> {
        let target = self.builder.target(id);
        let describe = |context: &str| describe_reference(id, context);
        self.fragment.place = Some(place(
            &mut self.locator,
            self.builder.tables,
            self.instances.last(),
            element,
            describe,
        ));
        let chosen = self.choose(element, |role, _| matches!(role, Role::Id | Role::Other));
        self.fragment.attributes = self.attributes_as_text(element, None, &chosen, false)?;
        if entity != EntityId::NONE {
            let stated = Annotation::stating(self.builder.tables.entity(entity).name);
            self.fragment.attributes.splice(..0, stated.bytes());
        }
        self.fragment.destination = Destination::Reference {
            target,
            entity,
            parent,
        };
        let kept = KeptElement {
            has_declared_xsi: declares_xsi(&self.fragment.attributes),
            ..KeptElement::default()
        };
        self.enter_kept(element, kept);
        if !element.has_content() {
            self.fragment.text.clear();
        }
        Ok(())
    }

    #[cold]
    pub(super) fn close_kept(&mut self) {
        let kept = self.fragment.open.pop().unwrap_or_default();
        self.fragment.text.extend(kept.end_tag.bytes());
        if self.fragment.open.is_empty() {
            self.deliver();
        }
    }

    /// Puts the complete fragment where it belongs, and leaves an empty one.
    fn deliver(&mut self) {
        let fragment = std::mem::take(&mut self.fragment);
        let text = tape::text(&fragment.text);
        match fragment.destination {
            Destination::Reference {
                target,
                entity,
                parent,
            } => {
                return self.deliver_reference(fragment, target, entity, parent);
            }
            Destination::Document(place) => {
                self.builder.document.kept.push(document::Fragment {
                    place,
                    kind: Kept::Xml,
                    text: text.into(),
                    line: fragment.line,
                });
            }
            Destination::Value => self.fields.kept(Kept::Xml, text),
            Destination::Child => {
                self.extras.key(key::XML_CHILD);
                self.extras.kept(Kept::Xml, text);
            }
            Destination::Listing(inverse) => {
                self.extras.key(key::INVERSE + inverse);
                self.extras.kept(Kept::Xml, text);
            }
        }
        self.builder.note_ids_in(Kept::Xml, text);
    }

    /// Writes the reference with the fragment as its annotation. Whether that stays, and which
    /// warning it gets, is for `repeats` to settle once the target is known.
    fn deliver_reference(
        &mut self,
        fragment: Fragment,
        target: Target,
        entity: EntityId,
        parent: Parent,
    ) {
        let write = |out: &mut Encoder| {
            let start = out.len();
            out.unlinked(target, entity);
            out.annotate(
                start,
                Annotation {
                    attributes: &fragment.attributes,
                    content: &fragment.text,
                },
            );
        };
        if let Parent::Inverse(inverse) = parent {
            self.extras.key(key::INVERSE + inverse);
            write(&mut self.extras);
        } else {
            self.place(parent, write);
        }
        if let Some(place) = fragment.place {
            self.builder.reference_contents.push(ReferenceContent {
                target,
                entity,
                attributes: tape::text(&fragment.attributes).into(),
                content: tape::text(&fragment.text).into(),
                place,
            });
        }
    }

    /// Text where only elements belong.
    #[cold]
    pub(super) fn stray_text(&mut self, element: Element<'_>) {
        let text = element.text().unwrap_or_default();
        let destination = match self.frames.last() {
            Some(Frame::Kept) => return self.keep_text(text),
            Some(Frame::Ignored) => return,
            Some(Frame::Header) => Destination::Document(FragmentPlace::Header),
            _ if self.instances.is_empty() => Destination::Document(FragmentPlace::Body),
            _ => Destination::Child,
        };
        self.warn(WarningKind::UnknownElement, element, |context| {
            format!("the text {}{context}", Quoted(text.trim_ascii()))
        });
        self.fragment.destination = destination;
        self.fragment.line = self.line(element);
        self.keep_text(text.trim_ascii());
        self.deliver();
    }
}
