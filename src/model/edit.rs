//! Changing a model, with its indices kept in step.
//!
//! An edit encodes the whole record again and passes it to [`Model::replace`] or [`Model::append`],
//! which also update whichever of the model's indices have been built. Nothing here knows what an
//! instance means; the crate's `edit` room does.

use super::Model;
use super::encoder::Encoder;
use super::id::{self, Id};
use super::instance::Instance;
use super::referrers::Edge;
use super::revise::{Found, Revision};
use super::store::{Slot, flag};
use super::tape::{Annotation, Item, Stored, key};
use crate::error::{Error, ErrorKind, Result};
use crate::schema::tables::{EntityId, MAX_ATTRIBUTES};

impl Model {
    /// Removes an instance that nothing refers to. What it refers to stays; to remove an object
    /// with all that is its own, use [`remove_deep`](Self::remove_deep).
    ///
    /// # Errors
    /// If others still refer to it; the message names them, and so does [`Instance::referrers`].
    ///
    /// ```
    /// let mut model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let pump = model.instances_of("IfcPump")?.next().unwrap().id();
    /// let error = model.remove(pump).unwrap_err();
    /// assert_eq!(error.kind(), ifcxml::ErrorKind::StillReferenced);
    ///
    /// let containment = model.instances_of("IfcRelContainedInSpatialStructure")?.next().unwrap().id();
    /// model.remove(containment)?;
    /// assert!(model.instance(containment).is_none());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn remove(&mut self, id: impl Into<Id>) -> Result<()> {
        let instance = self.removable(id.into())?;
        let referrers: Vec<_> = instance
            .referrers()
            .filter(|referrer| *referrer != instance)
            .collect();
        if let Some(first) = referrers.first() {
            let others = if referrers.len() > 1 {
                format!(" and {} more", referrers.len() - 1)
            } else {
                String::new()
            };
            let message = format!(
                "{instance} is still referred to by {first}{others}; change those first, or \
                 use remove_and_unlink or remove_deep"
            );
            return Err(Error::new(ErrorKind::StillReferenced, message));
        }
        self.discard(instance.index);
        Ok(())
    }

    /// Removes an instance and every reference to it: from lists, or by unsetting the attribute.
    /// Returns the instances that this changed, which may now lack something mandatory.
    ///
    /// # Errors
    /// If content that was kept without being understood refers to it.
    ///
    /// ```
    /// let mut model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let pump = model.instances_of("IfcPump")?.next().unwrap().id();
    /// let changed = model.remove_and_unlink(pump)?;
    /// assert!(!changed.is_empty());
    /// assert_eq!(model.instances_of("IfcPump")?.count(), 0);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn remove_and_unlink(&mut self, id: impl Into<Id>) -> Result<Vec<Id>> {
        let instance = self.removable(id.into())?;
        let index = instance.index;
        let others = instance.referrers().filter(|it| *it != instance);
        let changed = Vec::from_iter(others.map(Instance::id));
        for (source, key) in Vec::from_iter(self.referrers().of(index)) {
            self.unlink(source, key, index);
        }
        self.discard(index);
        Ok(changed)
    }

    /// Takes every reference to `target` out of one field of an instance.
    pub(crate) fn unlink(&mut self, index: u32, key: u8, target: u32) {
        if usize::from(key) < MAX_ATTRIBUTES {
            return self.remove_member(index, key.into(), target);
        }
        self.revise(index, &mut |found| {
            Revision::drop_if(found.key == key && found.item.as_reference() == Some(target))
        });
    }

    /// Takes the references that `is_unwanted` picks out of an instance.
    pub(crate) fn drop_references(&mut self, index: u32, is_unwanted: &dyn Fn(Item<'_>) -> bool) {
        self.revise(index, &mut |found| {
            Revision::drop_if(is_unwanted(found.item))
        });
    }

    /// Unsets an attribute, even if it holds what was not understood, which [`set`](Self::set) leaves alone.
    ///
    /// # Errors
    /// If the instance is not there, or has no such attribute.
    ///
    /// ```
    /// let mut model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let pump = model.instances_of("IfcPump")?.next().unwrap().id();
    /// model.unset(pump, "Name")?;
    /// assert_eq!(model.instance(pump).unwrap().name(), None);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn unset(&mut self, id: impl Into<Id>, attribute: &str) -> Result<()> {
        let instance = self.present(id.into())?;
        let missing = || {
            Error::new(
                ErrorKind::Usage,
                format!("{} has no attribute {attribute}", instance.entity()),
            )
        };
        let position = self
            .tables
            .attribute_position(instance.entity_id(), attribute)
            .ok_or_else(missing)?;
        self.set_field(instance.index, position, Stored::UNSET);
        Ok(())
    }

    /// Gives one attribute a value, which is not checked.
    pub(crate) fn set_field(&mut self, index: u32, position: usize, new: Stored<'_>) {
        let mut fields = Encoder::default();
        if !new.is_absent() {
            fields.field(position as u8, new);
        }
        for (key, value) in self.store.record(index) {
            if usize::from(key) != position {
                fields.field(key, value);
            }
        }
        self.replace(index, fields.since(0));
    }

    /// Makes an instance refer to `new` wherever it refers to `old`.
    pub(crate) fn redirect(&mut self, index: u32, old: u32, new: u32) {
        self.revise(index, &mut |found| match found.item {
            Item::Reference(target) if target == old => Revision::Reference(new),
            _ => Revision::Keep,
        });
    }

    /// Takes the annotation off each of an instance's references that `is_needless` picks by its id
    /// and annotation.
    pub(crate) fn drop_annotations(
        &mut self,
        index: u32,
        is_needless: &dyn Fn(&str, Annotation<'_>) -> bool,
    ) {
        let has_needless = |item: Item<'_>, annotation: Option<Annotation<'_>>| {
            let annotated = self.id_in(item).zip(annotation);
            annotated.is_some_and(|(id, annotation)| is_needless(&id, annotation))
        };
        let mut strip = |found: Found<'_>| match has_needless(found.item, found.annotation) {
            true => Revision::Strip,
            false => Revision::Keep,
        };
        // A listing under an inverse was stored only for its annotation if a pointer says the same.
        let is_implied = |key: u8, member: Item<'_>| {
            let Some(inverse) = key.checked_sub(key::INVERSE) else {
                return false;
            };
            let row = self
                .tables
                .inverse(self.store.entity(index), inverse.into());
            member.as_reference().is_some_and(|member| {
                self.pointing_at(index, row.source, row.position)
                    .any(|source| source == member)
            })
        };
        let mut fields = Encoder::default();
        for (key, value) in self.store.record(index) {
            if !(has_needless(value.item(), value.annotation()) && is_implied(key, value.item())) {
                fields.revised_field(key, value, &mut strip);
            }
        }
        self.replace(index, fields.since(0));
    }

    pub(crate) fn mark_irregular(&mut self, index: u32) {
        self.slot_mut(index).flags |= flag::IRREGULAR;
    }

    pub(crate) fn present(&self, id: Id) -> Result<Instance<'_>> {
        if self.origins.is_foreign(id) {
            return Err(id::foreign());
        }
        self.instance(id).ok_or_else(|| {
            Error::new(
                ErrorKind::NotFound,
                "the instance has been removed, or belongs to another model",
            )
        })
    }

    /// The instance, unless kept text refers to it, which would be left naming nothing.
    pub(crate) fn removable(&self, id: Id) -> Result<Instance<'_>> {
        let instance = self.present(id)?;
        if self.is_named_in_kept_text(id.index) {
            let message = format!(
                "{instance} is referred to by content that was kept without being \
                 understood, which cannot be edited"
            );
            return Err(Error::new(ErrorKind::StillReferenced, message));
        }
        Ok(instance)
    }

    /// Adds an instance, whose references must be by index already.
    pub(crate) fn append(&mut self, entity: EntityId, fields: &[u8]) -> u32 {
        let index = self.store.all().end;
        let number = self.store.fresh_number();
        self.store
            .slots
            .push(Slot::new(entity, number, flag::ANONYMOUS, 0));
        self.store.set_record(index, fields);
        self.index_slot(index);
        self.index_record(index, &[]);
        index
    }

    /// Gives an instance new fields. They must include its `key::NAME`, if it has one.
    pub(crate) fn replace(&mut self, index: u32, fields: &[u8]) {
        let before = self.indexed_references(index);
        self.note_slot(index);
        self.store.waste += self.store.record_bytes(index).len();
        self.store.set_record(index, fields);
        self.indices.long_lists.remove(&index);
        self.index_record(index, &before);
        self.free_waste();
    }

    /// Makes an instance one of another entity, with these fields. All that refers to it stays.
    pub(crate) fn replace_entity(&mut self, index: u32, entity: EntityId, fields: &[u8]) {
        self.slot_mut(index).entity = entity;
        self.index_new_entity(index);
        self.replace(index, fields);
    }

    /// Frees the records that edits have replaced, if there are many and no undoing needs them.
    pub(super) fn free_waste(&mut self) {
        if self.journal.is_none() && self.store.is_wasteful() {
            self.store.compact();
            self.indices.long_lists.clear();
        }
    }

    /// Removes an instance. The caller must see to it that no reference to it is left.
    pub(crate) fn discard(&mut self, index: u32) {
        let before = self.indexed_references(index);
        if let Some(referrers) = self.indices.edited_referrers() {
            referrers.update(&before, &[]);
        }
        self.indices.long_lists.remove(&index);
        self.slot_mut(index).flags |= flag::REMOVED;
        self.store.removed += 1;
    }

    /// The instance's references; none if there is no index of them to keep in step.
    fn indexed_references(&self, index: u32) -> Vec<Edge> {
        match self.indices.referrers.get() {
            Some(_) => Edge::all_in(index, self.store.record(index)),
            None => Vec::new(),
        }
    }

    fn index_record(&mut self, index: u32, before: &[Edge]) {
        let after = self.indexed_references(index);
        if let Some(referrers) = self.indices.edited_referrers() {
            referrers.update(before, &after);
        }
        // An entry for its old GlobalId may stay behind; `by_global_id` checks what it finds.
        let global_id = self
            .indices
            .global_ids
            .get()
            .and_then(|_| self.at(index).global_id())
            .map(Box::from);
        if let Some((global_id, known)) = global_id.zip(self.indices.global_ids.get_mut()) {
            known.insert(global_id, index);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Id, Model};
    use crate::schema::Release;

    fn walls_in_a_storey(count: usize) -> (Model, Vec<Id>) {
        let mut model = Model::new(Release::Ifc4);
        let storey = model.create("IfcBuildingStorey", [("Name", "L0")]).unwrap();
        let wall = |_| model.create("IfcWall", [("Name", "Wall")]).unwrap();
        let walls = Vec::from_iter((0..count).map(wall));
        model.contain(storey, walls.iter().copied()).unwrap();
        (model, walls)
    }

    #[test]
    fn assigning_one_list_again_and_again_takes_no_more_room() {
        let (mut model, walls) = walls_in_a_storey(3000);
        let list = model.instances().last().unwrap().id();
        let size = model.store.tape.len();
        for kept in (2700..3000).rev() {
            model
                .set_attribute(list, "RelatedElements", walls[..kept].to_vec())
                .unwrap();
            assert!(model.store.tape.len() < 2 * size);
        }
        assert_eq!(model.instances().next().unwrap().contents().len(), 2700);
        assert!(model.validate_instance(list).unwrap().is_valid());
    }

    #[test]
    fn removing_the_members_of_a_long_list_does_not_write_it_again_for_each() {
        let (mut model, walls) = walls_in_a_storey(3000);
        model.remove_and_unlink(walls[0]).unwrap();
        let size = model.store.tape.len();
        for wall in &walls[1..2000] {
            assert_eq!(model.remove_and_unlink(*wall).unwrap().len(), 1);
            assert_eq!(model.store.tape.len(), size);
        }
        assert_eq!(model.instances().next().unwrap().contents().len(), 1000);
    }
}
