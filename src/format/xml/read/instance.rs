//! Instances: their XML attributes, their children, and the relationships nested under them.

use super::kept::{Destination, describe_reference};
use super::plumbing::{Plumbing, Role};
use super::{Frame, Reader};
use crate::error::Result;
use crate::format::xml::chunk::{Element, Name};
use crate::model::builder::Declaration;
use crate::model::document::FragmentPlace;
use crate::model::misfits::Misfit;
use crate::model::owners::{Listing, Member};
use crate::model::store::flag;
use crate::model::tape::{self, Item, Kept, key};
use crate::model::warning::WarningKind;
use crate::schema::tables::{EntityId, Shape, Tables};
use crate::text::Quoted;
use foldhash::HashSet;
use std::collections::VecDeque;

/// Where an instance stands.
#[derive(Clone, Copy)]
pub(super) enum Parent {
    Document,
    /// It is a value, or an item of one.
    Value,
    /// It is the one item of a list that has no element of its own.
    BareList,
    /// It is under this inverse of the current instance.
    Inverse(u8),
}

pub(super) struct OpenInstance {
    pub index: u32,
    pub entity: EntityId,
    parent: Parent,
    pub fields_start: usize,
    extras_start: usize,
    /// One bit for each attribute that has been given.
    seen: u32,
    /// The attribute being read.
    pub position: Option<u8>,
    /// A list of lists came flat, and other attributes must tell its width.
    pub has_flat_rows: bool,
}

impl OpenInstance {
    /// Ends a message: " in IfcWall.Name".
    pub fn context(&self, tables: &Tables) -> String {
        let entity = tables.entity(self.entity).name;
        match self.position {
            Some(position) => format!(
                " in {entity}.{}",
                tables.attribute(self.entity, position.into()).name
            ),
            None => format!(" in {entity}"),
        }
    }
}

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
    /// An instance or reference whose element is named after its entity.
    #[inline]
    pub(super) fn named_instance(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        parent: Parent,
    ) -> Result<()> {
        match self.builder.declaration(element.name().local_bytes()) {
            Declaration::Entity(entity) if !plumbing.is_foreign => {
                if self.builder.has_miscased_entity {
                    self.check_letter_case(
                        element,
                        element.name().local(),
                        self.builder.tables.entity(entity).name,
                    );
                }
                self.instance(element, plumbing, entity, parent)
            }
            _ => self.keep_unknown(element, plumbing, destination(parent)),
        }
    }

    /// The entity that `xsi:type` names, or else the declared one.
    #[inline]
    pub(super) fn stated_entity(
        &mut self,
        plumbing: &Plumbing<'_>,
        declared: EntityId,
    ) -> Option<EntityId> {
        match plumbing
            .type_name
            .map(|name| self.builder.declaration(name.as_bytes()))
        {
            None => Some(declared),
            Some(Declaration::Entity(entity)) => Some(entity),
            Some(_) => None,
        }
    }

    /// An element that is an instance of `declared`, a reference to one, or nil.
    #[inline]
    pub(super) fn instance(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        declared: EntityId,
        parent: Parent,
    ) -> Result<()> {
        let stated = self.stated_entity(plumbing, declared);
        if self.builder.has_miscased_entity
            && let (Some(name), Some(entity)) = (plumbing.type_name, stated)
        {
            self.check_letter_case(element, name, self.builder.tables.entity(entity).name);
        }
        if let Some(id) = plumbing.reference {
            if let (Some(name), None) = (plumbing.type_name, stated) {
                self.warn(WarningKind::StatedEntity, element, |context| {
                    format!(
                        "the reference to {}{context} states {name}, which is no entity",
                        Quoted(id)
                    )
                });
            }
            return self.reference(
                element,
                plumbing,
                id,
                stated.unwrap_or(EntityId::NONE),
                parent,
            );
        }
        let Some(mut entity) = stated else {
            return self.keep_unknown(element, plumbing, destination(parent));
        };
        if plumbing.is_nil
            && plumbing.id.is_none()
            && !plumbing.has_others
            && !element.has_content()
        {
            if let Parent::Value | Parent::BareList = parent {
                self.fields
                    .nil(if self.builder.tables.entity(entity).is_abstract {
                        EntityId::NONE
                    } else {
                        entity
                    });
            }
            return Ok(());
        }
        if plumbing.type_name.is_none() && self.builder.tables.entity(entity).is_abstract {
            entity = self.fitting_subtype(element, entity);
        }
        let id = plumbing.id.map(|id| self.builder.target(id));
        let line = self.line(element);
        let fields_start = self.fields.len();
        let extras_start = self.extras.len();
        let index = self.builder.begin(entity, id, line, &mut self.fields)?;
        self.instances.push(OpenInstance {
            index,
            entity,
            parent,
            fields_start,
            extras_start,
            seen: 0,
            position: None,
            has_flat_rows: false,
        });
        self.frames.push(Frame::Instance);
        if plumbing.has_others {
            self.xml_attributes(element, entity)?;
        }
        if element.text().is_some() && element.has_content() {
            self.stray_text(element);
        }
        Ok(())
    }

    /// The nearest concrete subtype that has what the element gives.
    #[cold]
    fn fitting_subtype(&mut self, element: Element<'_>, declared: EntityId) -> EntityId {
        let tables = self.builder.tables;
        // An element that is named after an abstract entity says so on purpose, and validation reports it.
        if element
            .name()
            .local()
            .eq_ignore_ascii_case(tables.entity(declared).name)
        {
            return declared;
        }
        let attributes = element
            .attributes()
            .map(|(name, _)| name)
            .filter(|name| !name.has_prefix() && self.role(*name) == Role::Other);
        let given: Vec<_> = attributes
            .chain(element.first_child())
            .map(Name::local)
            .collect();
        let mut queue = VecDeque::from([declared]);
        while let Some(entity) = queue.pop_front() {
            let row = tables.entity(entity);
            if !row.is_abstract && given.iter().all(|name| tables.has_member(entity, name)) {
                self.warn(WarningKind::AbstractType, element, |context| {
                    format!(
                        "the {}{context}, read as {}",
                        tables.entity(declared).name,
                        row.name
                    )
                });
                return entity;
            }
            queue.extend(
                tables
                    .subtree(entity)
                    .filter(|subtype| tables.entity(*subtype).supertype == entity),
            );
        }
        declared
    }

    /// Starts the attribute at `position`, unless it has been given already.
    #[inline]
    fn begin_attribute(&mut self, position: usize) -> bool {
        let Some(open) = self
            .instances
            .last_mut()
            .filter(|open| open.seen >> position & 1 == 0)
        else {
            return false;
        };
        open.seen = open.seen | 1 << position;
        open.position = Some(position as u8);
        true
    }

    #[inline]
    fn end_attribute(&mut self) {
        if let Some(open) = self.instances.last_mut() {
            open.position = None;
        }
    }

    fn xml_attributes(&mut self, element: Element<'_>, entity: EntityId) -> Result<()> {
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

    fn has_seen(&self, position: usize) -> bool {
        self.instances
            .last()
            .is_some_and(|open| open.seen >> position & 1 == 1)
    }

    /// Whether a second value for an attribute is empty or the same as the first. If so, it gets its warning.
    #[cold]
    fn repeats_value(&mut self, element: Element<'_>, position: usize, text: &str) -> bool {
        let Some(open) = self.instances.last() else {
            return false;
        };
        let tables = self.builder.tables;
        let name = tables.attribute(open.entity, position).name;
        let word = text.trim_ascii();
        let is_repeat = word.is_empty()
            || match self
                .fields
                .record_at(open.fields_start)
                .get(position)
                .item()
            {
                Item::Text(first) => first == text.as_bytes(),
                Item::Literal(enumeration, literal) => {
                    tables.find_literal(enumeration, word) == Some(literal)
                }
                Item::Boolean(first) => word.parse() == Ok(first),
                Item::Integer(first) => word.parse() == Ok(first),
                first => first
                    .as_real()
                    .is_some_and(|first| word.parse() == Ok(first)),
            };
        if is_repeat {
            self.warn(WarningKind::RepeatedContent, element, |context| {
                format!("the second {name}{context}")
            });
        }
        is_repeat
    }

    fn unknown_member(&mut self, entity: EntityId, name: Name<'_>) {
        let entity = self.builder.tables.entity(entity).name;
        self.builder.misfits.add(Misfit::Member {
            entity,
            name: name.local().into(),
        });
    }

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

    /// As [`repeats_value`](Self::repeats_value), for a reference.
    #[cold]
    fn repeats_reference(&mut self, element: Element<'_>, position: usize, id: &str) -> bool {
        let Some(open) = self.instances.last() else {
            return false;
        };
        let store = &self.builder.store;
        let first = match self
            .fields
            .record_at(open.fields_start)
            .get(position)
            .item()
        {
            Item::Dangling(target, _) => store.target_id(target),
            _ => return false,
        };
        let is_repeat = first == id && self.is_blank_reference(element);
        if is_repeat {
            self.warn(WarningKind::RepeatedContent, element, |context| {
                describe_reference(id, context)
            });
        }
        is_repeat
    }

    /// A plain value or reference is dropped. Content may define ids, so it is kept.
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

    fn inverse(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        entity: EntityId,
        inverse: u8,
    ) -> Result<()> {
        let source = self.builder.tables.inverse(entity, inverse.into()).source;
        if self.wraps_instances(element, plumbing, source) {
            if plumbing.id.is_some() {
                self.warn_of_needless_id(element);
            }
            let unknown = self.unknown_attributes(element, |role, _| role == Role::Other)?;
            if !unknown.is_empty() {
                self.extras.key(key::XML_CHILD);
                self.extras
                    .kept(Kept::Xml, &format!("<attributes{}/>", tape::text(&unknown)));
            }
            self.frames.push(Frame::Inverse(inverse));
            return Ok(());
        }
        if self.stated_entity(plumbing, source).is_none() && plumbing.reference.is_none() {
            return self.keep_unknown(element, plumbing, Destination::Child);
        }
        if !plumbing.suggests_instance() && !element.has_content() {
            return Ok(());
        }
        self.instance(element, plumbing, source, Parent::Inverse(inverse))
    }

    #[inline]
    pub(super) fn in_inverse(
        &mut self,
        inverse: u8,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
    ) -> Result<()> {
        self.named_instance(element, plumbing, Parent::Inverse(inverse))
    }

    fn reference(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        id: &str,
        entity: EntityId,
        parent: Parent,
    ) -> Result<()> {
        let target = self.builder.target(id);
        let mut has_more = plumbing.id.is_some() || plumbing.has_others || element.has_content();
        if has_more && self.is_blank_reference(element) {
            self.warn(WarningKind::RepeatedContent, element, |context| {
                describe_reference(id, context)
            });
            has_more = false;
        }
        if let Some(owner) = self.instances.last().map(|open| open.index) {
            self.builder.flag(owner, flag::UNLINKED);
            if let Parent::Inverse(inverse) = parent {
                let member = Member::ById(target, entity);
                self.builder.listings.push(Listing {
                    owner,
                    inverse,
                    member,
                    is_kept: has_more,
                });
            }
        }
        if has_more {
            return self.keep_reference(element, id, entity, parent);
        }
        self.place(parent, |fields| fields.unlinked(target, entity));
        Ok(())
    }

    #[cold]
    fn is_blank_reference(&self, element: Element<'_>) -> bool {
        let mut others = element
            .attributes()
            .filter(|(name, _)| self.role(*name) == Role::Other);
        !element.has_content()
            && others.all(|(name, value)| name.is_well_formed() && value.trim_ascii().is_empty())
    }

    /// Puts a reference where a value is due.
    #[inline]
    pub(super) fn place(
        &mut self,
        parent: Parent,
        write: impl FnOnce(&mut crate::model::encoder::Encoder),
    ) {
        match parent {
            Parent::Value => write(&mut self.fields),
            Parent::BareList => {
                let list = self.fields.open_list();
                write(&mut self.fields);
                self.fields.close_list(list, 1);
            }
            Parent::Document | Parent::Inverse(_) => {}
        }
    }

    #[inline]
    pub(super) fn close_instance(&mut self) {
        if self.instances.last().is_some_and(|open| open.has_flat_rows) {
            self.restore_rows();
        }
        let Some(open) = self.instances.pop() else {
            return;
        };
        if let (Parent::Inverse(inverse), Some(owner)) = (open.parent, self.instances.last()) {
            self.point_back(&open, owner.index, inverse);
        }
        if self.extras.len() > open.extras_start {
            self.fields
                .bytes_mut()
                .extend_from_slice(self.extras.since(open.extras_start));
            self.extras.truncate(open.extras_start);
        }
        self.builder
            .store
            .set_record(open.index, self.fields.since(open.fields_start));
        self.fields.truncate(open.fields_start);
        self.place(open.parent, |fields| fields.reference(open.index));
    }

    /// Fills in the pointer to the owner now if that is simple, and otherwise once all ids are known.
    fn point_back(&mut self, open: &OpenInstance, owner: u32, inverse: u8) {
        let tables = self.builder.tables;
        let row = tables.inverse(self.builder.store.entity(owner), inverse.into());
        if !tables.is_a(open.entity, row.source) || open.seen >> row.position & 1 == 1 {
            return self.builder.listings.push(Listing {
                owner,
                inverse,
                member: Member::Inline(open.index),
                is_kept: false,
            });
        }
        let is_list = matches!(
            tables.attribute(open.entity, row.position.into()).ty.shape,
            Shape::Aggregate(_)
        );
        self.fields.key(row.position);
        self.place(
            if is_list {
                Parent::BareList
            } else {
                Parent::Value
            },
            |fields| fields.reference(owner),
        );
    }
}

fn destination(parent: Parent) -> Destination {
    match parent {
        Parent::Document => Destination::Document(FragmentPlace::Body),
        Parent::Value | Parent::BareList => Destination::Value,
        Parent::Inverse(inverse) => Destination::Listing(inverse),
    }
}
