//! Writes references, and chooses the entity that names their elements.
//!
//! The XSDs type a reference's element like its target's, so even one that dangles, and a gap in a
//! list of instances, needs an entity that is allowed in its place.

use super::Writer;
use crate::format::xml::escape::Context;
use crate::model::tape::{self, Entry, Item};
use crate::schema::tables::{EntityId, Shape, Ty, plain};

impl<'m> Writer<'m> {
    /// Writes a member of an inverse whose element is the member itself. The XSD can do without
    /// `xsi:type` there, but xBIM then passes over the relationship in silence.
    pub(super) fn listing(&mut self, name: &str, ty: Ty, member: Entry<'m>) {
        if !member.item.is_reference() {
            return self.element(1, name, ty, true, member);
        }
        self.start_tag(1, name);
        self.type_attribute(self.referenced_entity(member, ty), EntityId::NONE);
        self.reference(1, name, member);
    }

    /// Content that is kept on a reference belongs to the entity that the reference stated, so that
    /// wins.
    #[inline]
    pub(super) fn referenced_entity(&self, value: Entry<'_>, ty: Ty) -> EntityId {
        let stated = value
            .annotation
            .and_then(|annotation| self.tables.find_entity(annotation.split_stated()?.0));
        stated.unwrap_or_else(|| self.entity_of(value.item, ty))
    }

    /// The entity that a reference is to, or else one that the XSD would take there.
    #[inline]
    pub(super) fn entity_of(&self, item: Item<'_>, ty: Ty) -> EntityId {
        match (item, ty.shape) {
            (Item::Reference(index), _) => self.model.store().entity(index),
            (Item::Dangling(_, stated) | Item::Nil(stated), _)
                if stated != EntityId::NONE && !self.tables.entity(stated).is_abstract =>
            {
                stated
            }
            (_, Shape::Entity(declared)) => {
                self.tables.concrete(declared).next().unwrap_or(declared)
            }
            (_, Shape::Select(id)) => {
                let first = self.tables.type_row(id).entities.first().copied();
                self.entity_of(item, plain(Shape::Entity(first.unwrap_or(EntityId::FIRST))))
            }
            _ => self.entity_of(item, plain(Shape::Entity(EntityId::FIRST))),
        }
    }

    /// Writes `xsi:type`, unless the entity is the declared one.
    #[inline]
    pub(super) fn type_attribute(&mut self, entity: EntityId, declared: EntityId) {
        if entity != declared {
            self.put_xsi("type=\"");
            self.put(self.tables.entity(entity).name);
            self.put("\"");
        }
    }

    /// Ends an element that has been started for a reference.
    #[inline]
    pub(super) fn reference(&mut self, depth: usize, name: &str, value: Entry<'m>) {
        if self.gaps.is_none() || !self.leave_gap(depth, name, value) {
            self.reference_by_id(name, value);
        }
    }

    #[inline]
    pub(super) fn reference_by_id(&mut self, name: &str, value: Entry<'m>) {
        self.put(" ref=\"");
        match value.item {
            Item::Reference(index) => self.id(index),
            Item::Dangling(target, _) => self.escaped(
                self.model.store().target_id(target).as_bytes(),
                Context::Attribute,
            ),
            _ => {}
        }
        self.put("\"");
        self.annotation(value);
        match value
            .annotation
            .filter(|annotation| !annotation.content.is_empty())
        {
            // Nil excuses the element from the children that its entity must have.
            None => self.put_xsi("nil=\"true\"/>"),
            Some(annotation) => {
                self.put(">");
                self.put_kept_content(tape::text(annotation.content));
                self.end_tag(name);
            }
        }
    }
}
