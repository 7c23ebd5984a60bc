//! Source text that is kept without being understood: the ids in it, and how two such texts compare.
//!
//! Ids are found by a scan, which may also find one inside a string. That errs on the safe side.

use super::Model;
use super::document::Fragment;
use super::store::flag;
use super::tape::{self, Entry, Item, Kept, key};
use crate::sort;
use foldhash::HashSet;

impl Model {
    /// What the instance holds besides its attributes, in a form that can be compared.
    pub(crate) fn kept_text(&self, index: u32) -> String {
        let mut texts = Vec::new();
        for (key, value) in self.store.record(index).extras() {
            if let Item::Kept(_, text) = value.item() {
                texts.push((key, tape::text(text)));
            }
        }
        // Writing keeps the order among extras of one kind, but not between kinds.
        sort::by_key(&mut texts, |(key, _)| *key);
        let pieces = texts
            .into_iter()
            .flat_map(|(key, text)| pieces(text, key == key::XML_CHILD));
        pieces.collect::<Vec<_>>().join(" ")
    }

    /// The same, and what the elements of its values held besides those.
    pub(crate) fn all_kept_text(&self, index: u32) -> String {
        let mut fields: Vec<_> = self.store.record(index).collect();
        sort::by_key(&mut fields, |(key, _)| *key);
        let mut text = self.kept_text(index);
        for (_, value) in fields {
            add_annotations(value.into(), &mut text);
        }
        text.trim_ascii_start().into()
    }

    /// An id that the instance has as text, and that would mean something else in another model: that
    /// of a dangling reference, or one in kept text.
    pub(crate) fn first_loose_id(&self, index: u32) -> Option<String> {
        let mut ids = self.ids_in_kept_text_of(index);
        for (_, value) in self.store.record(index).attributes() {
            value.each_reference(|item| {
                if let Item::Dangling(target, _) = item {
                    ids.push(self.store.target_id(target).into());
                }
            });
        }
        if self.store.slot(index).has(flag::IRREGULAR) {
            ids.extend(ids_in_xml(&self.all_kept_text(index)).map(String::from));
        }
        ids.into_iter().next()
    }

    /// The ids that an instance's kept text refers to.
    pub(crate) fn ids_in_kept_text_of(&self, index: u32) -> Vec<String> {
        let mut ids = Vec::new();
        if self.store.slot(index).has(flag::IRREGULAR) {
            for (_, value) in self.store.record(index) {
                add_ids_in_value(value.into(), &mut ids);
            }
        }
        ids
    }

    /// Whether any kept text refers to the instance.
    pub(crate) fn is_named_in_kept_text(&self, index: u32) -> bool {
        let named = self.indices.ids_in_kept_text.get_or_init(|| {
            let outside = self.document.kept.iter().flat_map(Fragment::mentioned_ids);
            let instances = self.store.live(self.store.all());
            let inside = instances.flat_map(|index| self.ids_in_kept_text_of(index));
            HashSet::from_iter(outside.chain(inside))
        });
        !named.is_empty() && named.contains(bare_id(&self.store.id(index)))
    }
}

fn add_ids_in_value(value: Entry<'_>, ids: &mut Vec<String>) {
    if let Some(annotation) = value.annotation {
        add_ids(Kept::Xml, tape::text(annotation.content), ids);
    }
    match value.item {
        Item::Kept(kind, text) => add_ids(kind, tape::text(text), ids),
        Item::Typed(_, inner) => add_ids_in_value(inner.into(), ids),
        Item::List(items) => items
            .entries()
            .for_each(|entry| add_ids_in_value(entry, ids)),
        _ => {}
    }
}

fn add_ids(kind: Kept, text: &str, ids: &mut Vec<String>) {
    match kind {
        Kept::Xml => ids.extend(references_in_xml(text).map(String::from)),
        Kept::Step => ids.extend(ids_in_step(text)),
        Kept::Literal | Kept::Text => {}
    }
}

fn add_annotations(value: Entry<'_>, out: &mut String) {
    if let Some(annotation) = value
        .annotation
        .filter(|annotation| !annotation.is_only_an_id())
    {
        out.push_str(annotation.own_attributes());
        out.push_str(tape::text(annotation.content.trim_ascii()));
    }
    match value.item {
        Item::List(items) => items.entries().for_each(|item| add_annotations(item, out)),
        Item::Typed(_, inner) => add_annotations(inner.into(), out),
        _ => {}
    }
}

impl Fragment {
    /// The ids of the instances that the text stands for.
    pub fn defined_ids(&self) -> Vec<String> {
        match self.kind {
            Kept::Xml => ids_in_xml(&self.text).map(String::from).collect(),
            // In `#1=…` the first id is defined, and the rest are references.
            _ if self.text.starts_with('#') => ids_in_step(&self.text).take(1).collect(),
            _ => Vec::new(),
        }
    }

    /// The ids that the text refers to, and in STEP the one that it defines.
    pub fn mentioned_ids(&self) -> Vec<String> {
        let mut ids = Vec::new();
        add_ids(self.kind, &self.text, &mut ids);
        ids
    }

    /// What must come back when the text is written and read again.
    pub fn pieces(&self) -> impl Iterator<Item = &str> {
        pieces(&self.text, self.kind == Kept::Xml)
    }
}

/// Kept text, whole, unless it holds no data.
///
/// Stray text between elements runs together when it is written, so only its words count.
fn pieces(text: &str, is_xml_content: bool) -> impl Iterator<Item = &str> {
    let is_stray = is_xml_content && !text.starts_with('<');
    let words = text
        .trim_ascii()
        .split(move |next: char| is_stray && next.is_ascii_whitespace());
    words.filter(move |piece| !(piece.is_empty() || is_xml_content && is_empty_element(piece)))
}

/// The ids that STEP text mentions, as ifcXML spells them.
pub(crate) fn ids_in_step(text: &str) -> impl Iterator<Item = String> {
    let numbers = text
        .split('#')
        .skip(1)
        .filter_map(|rest| rest.split(|next: char| !next.is_ascii_digit()).next());
    numbers
        .filter(|digits| !digits.is_empty())
        .map(id_of_number)
}

/// `i12` for the digits of `#012`.
pub(crate) fn id_of_number(digits: &str) -> String {
    match digits.trim_start_matches('0') {
        "" => "i0".into(),
        digits => format!("i{digits}"),
    }
}

/// What stands between each `opening` and the next double quote.
fn attribute_values<'t>(text: &'t str, opening: &'static str) -> impl Iterator<Item = &'t str> {
    text.split(opening)
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .map(str::trim_ascii)
}

/// The ids that kept XML defines.
pub(crate) fn ids_in_xml(text: &str) -> impl Iterator<Item = &str> {
    attribute_values(text, " id=\"")
}

/// An id as references compare it. They may put `#` before it, as the fragment of an `href` does.
#[inline]
pub(crate) fn bare_id(id: &str) -> &str {
    id.trim_start_matches(|next: char| next == '#' || next.is_ascii_whitespace())
        .trim_ascii_end()
}

/// The ids that kept XML refers to, with `ref` or `href`.
pub(crate) fn references_in_xml(text: &str) -> impl Iterator<Item = &str> {
    attribute_values(text, "ref=\"").map(bare_id)
}

/// Whether a STEP parameter that the entity does not have says nothing.
pub(crate) fn holds_no_data(parameter: &[u8]) -> bool {
    matches!(
        parameter.trim_ascii(),
        b"" | b"$" | b"*" | b"''" | b"\"\"" | b"()" | b".."
    )
}

/// Whether kept XML is a lone element with nothing in it: `<Note/>`. One that is named like an entity is an
/// instance, however empty.
pub(crate) fn is_empty_element(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('<') else {
        return false;
    };
    let (name, rest) = rest.split_at(rest.find([' ', '/', '>']).unwrap_or(0));
    let is_blank = |rest: &str| {
        rest.trim_ascii_start()
            .strip_prefix("</")
            .and_then(|end| end.strip_suffix('>'))
            == Some(name)
    };
    let rest = rest.strip_prefix(" xsi:nil=\"true\"").unwrap_or(rest);
    !looks_like_entity(name) && (rest == "/>" || rest.strip_prefix('>').is_some_and(is_blank))
}

/// Whether the name starts as that of every IFC entity does.
pub(crate) fn looks_like_entity(name: &str) -> bool {
    name.get(..3)
        .is_some_and(|start| start.eq_ignore_ascii_case("ifc"))
}
