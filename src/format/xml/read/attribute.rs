//! Finds which attribute of the current instance an XML attribute or a child element gives.
//!
//! Names are tried as they are spelt first, and in any letter case only when that fails. An
//! attribute is read once. A second value is dropped if it says nothing new, and otherwise kept as
//! unknown.

use super::Reader;
use super::frame::Destination;
use super::plumbing::{Plumbing, Role};
use super::warn::describe_reference;
use crate::error::Result;
use crate::format::xml::chunk::{Element, Name};
use crate::model::misfits::Misfit;
use crate::model::tape::{self, Item, Kept, key};
use crate::model::warning::WarningKind;
use crate::schema::tables::{EntityId, Tables};
use foldhash::HashSet;

/// The position of the attribute that is spelt exactly so.
#[inline]
fn position_of(tables: &Tables, entity: EntityId, name: Name<'_>) -> Option<usize> {
    let name = name.local_bytes();
    tables
        .attributes_of(entity)
        .position(|attribute| attribute.name.as_bytes() == name)
}

/// The position, as `find` gives it, of an attribute whose value an XML attribute can hold.
#[inline(always)]
fn simple_attribute(
    tables: &Tables,
    entity: EntityId,
    name: Name<'_>,
    find: impl Fn(&Tables, EntityId, Name<'_>) -> Option<usize>,
) -> Option<usize> {
    let position = find(tables, entity, name).filter(|_| !name.has_prefix())?;
    tables
        .leaf(tables.attribute(entity, position).ty)
        .shape
        .is_scalar()
        .then_some(position)
}

impl Reader {
    /// Starts the attribute at `position`, unless it has been given already.
    #[inline]
    fn begin_attribute(&mut self, position: usize) -> bool {
        let Some(open) = self
            .instances
            .last_mut()
            .filter(|open| !open.has_seen(position))
        else {
            return false;
        };
        open.seen |= 1 << position;
        open.position = Some(position as u8);
        true
    }

    #[inline]
    fn end_attribute(&mut self) {
        if let Some(open) = self.instances.last_mut() {
            open.position = None;
        }
    }

    fn has_seen(&self, position: usize) -> bool {
        self.instances
            .last()
            .is_some_and(|open| open.has_seen(position))
    }

    /// Reads the XML attributes of the current instance's own element.
    pub(super) fn xml_attributes(&mut self, element: Element<'_>, entity: EntityId) -> Result<()> {
        let tables = self.builder.tables;
        let mut has_others = false;
        for (name, text) in element.attributes() {
            if self.role(name) == Role::Other {
                match simple_attribute(tables, entity, name, position_of) {
                    Some(position) => self.xml_attribute(element, entity, position, text),
                    None => has_others = true,
                }
            }
        }
        if has_others {
            self.other_xml_attributes(element, entity)?;
        }
        self.end_attribute();
        Ok(())
    }

    #[inline(always)]
    fn xml_attribute(
        &mut self,
        element: Element<'_>,
        entity: EntityId,
        position: usize,
        text: &str,
    ) {
        let tables = self.builder.tables;
        self.begin_attribute(position);
        if tables.entity(entity).derives(position) {
            self.warn_of_text(WarningKind::DerivedValue, element, text);
        } else {
            let attribute = tables.attribute(entity, position);
            self.fields.key(position as u8);
            self.text_value(element, text, attribute.ty, attribute.is_optional);
        }
    }

    /// Those that are spelt rightly have been read, so they win over any in another letter case.
    #[cold]
    fn other_xml_attributes(&mut self, element: Element<'_>, entity: EntityId) -> Result<()> {
        let tables = self.builder.tables;
        let mut unknown = HashSet::default();
        for (name, text) in element.attributes() {
            self.end_attribute();
            if self.role(name) != Role::Other
                || simple_attribute(tables, entity, name, position_of).is_some()
            {
                continue;
            }
            let meant = simple_attribute(tables, entity, name, |tables, entity, name| {
                tables.find_attribute(entity, name.local())
            });
            match meant {
                Some(position) if !self.has_seen(position) => {
                    self.check_letter_case(
                        element,
                        name.local(),
                        tables.attribute(entity, position).name,
                    );
                    self.xml_attribute(element, entity, position, text);
                }
                Some(position) if self.repeats_value(element, position, text) => {}
                _ => {
                    unknown.insert(name.qualified());
                    if !name.has_prefix() && !tables.has_member(entity, name.local()) {
                        self.unknown_member(entity, name);
                    }
                }
            }
        }
        self.end_attribute();
        let text =
            self.unknown_attributes(element, |_, name| unknown.contains(name.qualified()))?;
        if !text.is_empty() {
            self.extras.key(key::XML_ATTRIBUTES);
            self.extras.kept(Kept::Xml, tape::text(&text));
        }
        Ok(())
    }

    /// A child of an instance: one of its attributes or inverses, or something to keep.
    #[inline]
    pub(super) fn in_instance(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
    ) -> Result<()> {
        self.end_attribute();
        let tables = self.builder.tables;
        let entity = self
            .instances
            .last()
            .map_or(EntityId::FIRST, |open| open.entity);
        if plumbing.is_foreign {
            return self.keep_unknown(element, plumbing, Destination::Child);
        }
        if let Some(position) = position_of(tables, entity, element.name()) {
            return self.attribute_element(element, plumbing, entity, position);
        }
        match tables.inverse_position(entity, element.name().local()) {
            Some(inverse) => self.inverse(element, plumbing, entity, inverse as u8),
            None => self.other_child(element, plumbing, entity),
        }
    }

    /// A child whose name is in another letter case, or is unknown.
    #[cold]
    fn other_child(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        entity: EntityId,
    ) -> Result<()> {
        let tables = self.builder.tables;
        let name = element.name().local();
        if let Some(position) = tables.find_attribute(entity, name) {
            self.check_letter_case(element, name, tables.attribute(entity, position).name);
            return self.attribute_element(element, plumbing, entity, position);
        }
        if let Some(inverse) = tables.find_inverse(entity, name) {
            self.check_letter_case(element, name, tables.inverse(entity, inverse).name);
            return self.inverse(element, plumbing, entity, inverse as u8);
        }
        self.unknown_member(entity, element.name());
        self.keep_unknown(element, plumbing, Destination::Child)
    }

    #[inline(always)]
    fn attribute_element(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        entity: EntityId,
        position: usize,
    ) -> Result<()> {
        let tables = self.builder.tables;
        let attribute = tables.attribute(entity, position);
        if tables.entity(entity).derives(position) {
            return self.derived_child(element, plumbing, position);
        }
        if self.is_readable(element, plumbing, attribute.ty) && self.begin_attribute(position) {
            self.fields.key(position as u8);
            return self.value(element, plumbing, attribute.ty, attribute.is_optional);
        }
        let is_repeat = self.has_seen(position)
            && match (plumbing.reference, element.text()) {
                (Some(id), _) => self.repeats_reference(element, position, id),
                (None, Some(text)) => {
                    !plumbing.suggests_instance() && self.repeats_value(element, position, text)
                }
                (None, None) => false,
            };
        if is_repeat {
            Ok(())
        } else {
            self.keep_unknown(element, plumbing, Destination::Child)
        }
    }

    /// The element of an attribute that this entity derives. A plain value or reference is dropped.
    /// Content may define ids, so it is kept.
    #[cold]
    fn derived_child(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        position: usize,
    ) -> Result<()> {
        if element.first_child().is_some() || plumbing.has_others || plumbing.id.is_some() {
            return self.keep_unknown(element, plumbing, Destination::Child);
        }
        self.begin_attribute(position);
        if let Some(given) = plumbing
            .reference
            .or(element.text().filter(|_| element.has_content()))
        {
            self.warn_of_text(WarningKind::DerivedValue, element, given);
        }
        Ok(())
    }

    /// Whether a second value for an attribute is empty or the same as the first. If so, it gets
    /// its warning.
    #[cold]
    fn repeats_value(&mut self, element: Element<'_>, position: usize, text: &str) -> bool {
        let Some(open) = self.instances.last() else {
            return false;
        };
        let tables = self.builder.tables;
        let name = tables.attribute(open.entity, position).name;
        let first = self.fields.record_at(open.fields_start).get(position);
        let is_repeat = text.trim_ascii().is_empty() || spells(tables, text, first.item());
        if is_repeat {
            self.warn(WarningKind::RepeatedContent, element, |context| {
                format!("the second {name}{context}")
            });
        }
        is_repeat
    }

    /// As [`repeats_value`](Self::repeats_value), for a reference.
    #[cold]
    fn repeats_reference(&mut self, element: Element<'_>, position: usize, id: &str) -> bool {
        let Some(open) = self.instances.last() else {
            return false;
        };
        let first = self.fields.record_at(open.fields_start).get(position);
        // Nothing is linked yet, so every reference by id still dangles.
        let Item::Dangling(target, _) = first.item() else {
            return false;
        };
        let is_repeat =
            self.builder.store.target_id(target) == id && self.is_blank_reference(element);
        if is_repeat {
            self.warn(WarningKind::RepeatedContent, element, |context| {
                describe_reference(id, context)
            });
        }
        is_repeat
    }

    /// Notes the name as a sign that the file may be of another release.
    fn unknown_member(&mut self, entity: EntityId, name: Name<'_>) {
        let entity = self.builder.tables.entity(entity).name;
        self.builder.misfits.add(Misfit::Member {
            entity,
            name: name.local().into(),
        });
    }
}

/// Whether the text is a spelling of this simple value.
fn spells(tables: &Tables, text: &str, value: Item<'_>) -> bool {
    let word = text.trim_ascii();
    match value {
        Item::Text(value) => value == text.as_bytes(),
        Item::Literal(enumeration, literal) => {
            tables.find_literal(enumeration, word) == Some(literal)
        }
        Item::Boolean(value) => word.parse() == Ok(value),
        Item::Integer(value) => word.parse() == Ok(value),
        value => value
            .as_real()
            .is_some_and(|value| word.parse() == Ok(value)),
    }
}
