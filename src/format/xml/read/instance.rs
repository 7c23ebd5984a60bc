//! An instance's element, from its start tag to its record in the store.
//!
//! The same element may also be a reference or nil. Its entity is the one that `xsi:type` states,
//! or else the one that its name or its place declares.

use super::Reader;
use super::frame::{Frame, OpenInstance, Parent};
use super::plumbing::{Plumbing, Role};
use crate::error::Result;
use crate::format::xml::chunk::{Element, Name};
use crate::model::builder::Declaration;
use crate::model::tape::Target;
use crate::model::warning::WarningKind;
use crate::schema::tables::EntityId;
use crate::text::Quoted;
use std::collections::VecDeque;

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
                // Comparing every name would cost time, so that starts once one has been wrong.
                if self.builder.has_miscased_entity {
                    self.check_letter_case(
                        element,
                        element.name().local(),
                        self.builder.tables.entity(entity).name,
                    );
                }
                self.instance(element, plumbing, entity, parent)
            }
            _ => self.keep_unknown(element, plumbing, parent.destination()),
        }
    }

    /// The entity that `xsi:type` names, or else the declared one. `None` if it names something
    /// else.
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
            return self.keep_unknown(element, plumbing, parent.destination());
        };
        if plumbing.is_nil
            && plumbing.id.is_none()
            && !plumbing.has_others
            && !element.has_content()
        {
            self.nil(entity, parent);
            return Ok(());
        }
        if plumbing.type_name.is_none() && self.builder.tables.entity(entity).is_abstract {
            entity = self.fitting_subtype(element, entity);
        }
        self.open_instance(element, plumbing, entity, parent)
    }

    /// The entity is remembered, so that the element can be written again as it was.
    #[inline]
    fn nil(&mut self, entity: EntityId, parent: Parent) {
        if let Parent::Value | Parent::BareList = parent {
            let is_abstract = self.builder.tables.entity(entity).is_abstract;
            self.fields
                .nil(if is_abstract { EntityId::NONE } else { entity });
        }
    }

    /// The slot is taken at the start tag, so instances are numbered in the order in which they
    /// begin.
    #[inline(always)]
    fn open_instance(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        entity: EntityId,
        parent: Parent,
    ) -> Result<()> {
        let id = plumbing.id.map(|id| self.builder.target(id));
        let fields_start = self.fields.len();
        let extras_start = self.extras.len();
        let index = if self.builder.is_to_skip(entity, id) && self.may_skip_here(entity, parent) {
            self.builder.skip(entity, id);
            self.long_lists.clear();
            None
        } else {
            let line = self.line(element);
            Some(self.builder.begin(entity, id, line, &mut self.fields)?)
        };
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
        if plumbing.has_others && index.is_some() {
            self.xml_attributes(element, entity)?;
        }
        if element.text().is_some() && element.has_content() {
            self.stray_text(element);
        }
        Ok(())
    }

    /// Geometry is read after all where it is the root of a fragment, and where a faulty file has it
    /// in an attribute that is for something else, which a table may show.
    #[inline]
    fn may_skip_here(&self, entity: EntityId, parent: Parent) -> bool {
        match (self.instances.last(), parent) {
            (None, _) => self.builder.document.root_element.is_none(),
            (Some(open), Parent::Value | Parent::BareList) if open.index.is_some() => {
                let tables = self.builder.tables;
                let fits = |position: u8| tables.may_refer_to(open.entity, position.into(), entity);
                open.position.is_some_and(fits)
            }
            _ => true,
        }
    }

    /// Whether the current instance is being passed over.
    #[inline]
    pub(super) fn is_skipping(&self) -> bool {
        self.instances
            .last()
            .is_some_and(|open| open.index.is_none())
    }

    /// The nearest concrete subtype that has what the element gives.
    #[cold]
    fn fitting_subtype(&mut self, element: Element<'_>, declared: EntityId) -> EntityId {
        let tables = self.builder.tables;
        // An element that is named after an abstract entity says so on purpose, and validation
        // reports it.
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
        // Breadth first, so that the nearest wins.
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

    /// Moves the current instance's fields to the store, and leaves a reference to it in their
    /// place.
    #[inline]
    pub(super) fn close_instance(&mut self) {
        if self.instances.last().is_some_and(|open| open.has_flat_rows) {
            self.restore_rows();
        }
        let Some(open) = self.instances.pop() else {
            return;
        };
        let Some(index) = open.index else {
            return self.close_skipped(&open);
        };
        if let Parent::Inverse(inverse) = open.parent {
            self.point_back(&open, index, inverse);
        }
        if self.extras.len() > open.extras_start {
            self.fields
                .bytes_mut()
                .extend_from_slice(self.extras.since(open.extras_start));
            self.extras.truncate(open.extras_start);
        }
        self.builder
            .store
            .take_record(index, &mut self.fields, open.fields_start);
        self.place(open.parent, |fields| fields.reference(index));
    }

    #[inline]
    fn close_skipped(&mut self, open: &OpenInstance) {
        self.fields.truncate(open.fields_start);
        self.extras.truncate(open.extras_start);
        self.place(open.parent, |fields| {
            fields.unlinked(Target::SKIPPED, open.entity)
        });
    }
}
