//! Changing a model, with its indices kept in step.
//!
//! A record is never changed where it lies. An edit encodes the whole record again and passes it to
//! [`Model::replace`] or [`Model::append`], which also update whichever of the model's indices have
//! been built. Removal never leaves a reference to the removed instance behind.

use super::Model;
use super::encoder::Encoder;
use super::id::{self, Id};
use super::instance::Instance;
use super::kept::{ids_in_step, references_in_xml};
use super::store::{Slot, flag};
use super::tape::{self, Annotation, Entry, Item, Kept, Stored, key};
use crate::error::{Error, ErrorKind, Result};
use crate::schema::tables::EntityId;
use foldhash::HashSet;

impl Model {
    /// Removes an instance that nothing refers to. What it refers to stays.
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
                 use remove_and_unlink"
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
        let referrers: Vec<_> = instance
            .referrers()
            .map(Instance::id)
            .filter(|referrer| referrer.index != index)
            .collect();
        for referrer in &referrers {
            self.unlink(referrer.index, index);
        }
        self.discard(index);
        Ok(referrers)
    }

    /// Takes every reference to `target` out of an instance.
    fn unlink(&mut self, index: u32, target: u32) {
        self.drop_references(index, &|item| item.as_reference() == Some(target));
    }

    /// Takes the references that `is_unwanted` picks out of an instance.
    pub(crate) fn drop_references(&mut self, index: u32, is_unwanted: &dyn Fn(Item<'_>) -> bool) {
        let revise = |entry: Entry<'_>| {
            if is_unwanted(entry.item) {
                Revision::Drop
            } else {
                Revision::Keep
            }
        };
        let mut fields = Encoder::default();
        for (key, value) in self.store.record(index) {
            if revise(value.into()) != Revision::Drop {
                fields.key(key);
                copy_revised(value.into(), Some(value), &revise, &mut fields);
            }
        }
        self.replace(index, fields.since(0));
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
        let index = instance.index;
        let mut fields = Encoder::default();
        for (key, value) in self.store.record(index) {
            if usize::from(key) != position {
                fields.field(key, value);
            }
        }
        self.replace(index, fields.since(0));
        Ok(())
    }

    /// Takes the annotation off each of an instance's references that `is_needless` picks by its id
    /// and annotation.
    pub(crate) fn drop_annotations(
        &mut self,
        index: u32,
        is_needless: &dyn Fn(&str, Annotation<'_>) -> bool,
    ) {
        let revise = |entry: Entry<'_>| match (self.id_in(entry.item), entry.annotation) {
            (Some(id), Some(annotation)) if is_needless(&id, annotation) => Revision::Strip,
            _ => Revision::Keep,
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
            if !(revise(value.into()) == Revision::Strip && is_implied(key, value.item())) {
                fields.key(key);
                copy_revised(value.into(), Some(value), &revise, &mut fields);
            }
        }
        self.replace(index, fields.since(0));
    }

    pub(crate) fn mark_irregular(&mut self, index: u32) {
        self.store.slots[index as usize].flags |= flag::IRREGULAR;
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
    fn removable(&self, id: Id) -> Result<Instance<'_>> {
        let instance = self.present(id)?;
        let mentioned = self
            .ids_in_kept_text
            .get_or_init(|| self.find_ids_in_kept_text());
        if mentioned.contains(&*self.store.id(id.index)) {
            let message = format!(
                "{instance} is referred to by content that was kept without being \
                 understood, which cannot be edited"
            );
            return Err(Error::new(ErrorKind::StillReferenced, message));
        }
        Ok(instance)
    }

    fn find_ids_in_kept_text(&self) -> HashSet<String> {
        let mut ids = HashSet::default();
        for fragment in &self.document.kept {
            add_ids(fragment.kind, &fragment.text, &mut ids);
        }
        for index in self.store.live(self.store.all()) {
            for (_, value) in self.store.record(index) {
                add_ids_in_value(value.into(), &mut ids);
            }
        }
        ids
    }

    /// Adds an instance, whose references must be by index already.
    pub(crate) fn append(&mut self, entity: EntityId, fields: &[u8]) -> u32 {
        let index = self.store.all().end;
        let number = self.store.fresh_number();
        self.store
            .slots
            .push(Slot::new(entity, number, flag::ANONYMOUS, 0));
        self.store.set_record(index, fields);
        self.index(index);
        index
    }

    /// Gives an instance new fields. They must include its `key::NAME`, if it has one.
    pub(crate) fn replace(&mut self, index: u32, fields: &[u8]) {
        self.unindex(index);
        self.store.set_record(index, fields);
        self.index(index);
    }

    fn discard(&mut self, index: u32) {
        self.unindex(index);
        self.store.slots[index as usize].flags |= flag::REMOVED;
        self.store.removed += 1;
    }

    fn unindex(&mut self, index: u32) {
        if let Some(referrers) = self.referrers.get_mut() {
            referrers.forget(index, self.store.record(index));
        }
    }

    fn index(&mut self, index: u32) {
        if let Some(referrers) = self.referrers.get_mut() {
            referrers.learn(index, self.store.record(index));
        }
        // An entry for its old GlobalId may stay behind; `by_global_id` checks what it finds.
        let global_id = self
            .global_ids
            .get()
            .and_then(|_| self.at(index).global_id())
            .map(Box::from);
        if let (Some(global_id), Some(global_ids)) = (global_id, self.global_ids.get_mut()) {
            global_ids.insert(global_id, index);
        }
    }
}

/// What becomes of a reference when its value is copied.
#[derive(PartialEq)]
enum Revision {
    Keep,
    /// It is left out of its list.
    Drop,
    /// It loses its annotation.
    Strip,
}

/// Copies a value, and does to each reference in it what `revise` says.
///
/// `stored` is the same value as bytes. A row has none, so a list that was cut into rows comes out as
/// a list of lists.
fn copy_revised(
    value: Entry<'_>,
    stored: Option<Stored<'_>>,
    revise: &dyn Fn(Entry<'_>) -> Revision,
    out: &mut Encoder,
) {
    let start = out.len();
    match (value.item, stored) {
        (Item::Typed(id, inner), _) => {
            out.typed(id);
            copy_revised(inner.into(), Some(inner), revise, out);
        }
        (Item::List(items), _) => {
            let list = out.open_list();
            let mut count = 0;
            let mut cells = items.values().filter(|_| !items.has_rows());
            for entry in items.entries() {
                let cell = cells.next();
                if revise(entry) != Revision::Drop {
                    copy_revised(entry, cell, revise, out);
                    count += 1;
                }
            }
            out.close_list(list, count);
        }
        (_, Some(stored)) if revise(value) == Revision::Strip => {
            return out.copy(stored.without_annotation());
        }
        (_, stored) => return out.copy(stored.unwrap_or(Stored::UNSET)),
    }
    // Only the containers come here. The other values were copied with their annotations.
    if let Some(annotation) = value.annotation {
        out.annotate(start, annotation);
    }
}

fn add_ids_in_value(value: Entry<'_>, ids: &mut HashSet<String>) {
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

fn add_ids(kind: Kept, text: &str, ids: &mut HashSet<String>) {
    match kind {
        Kept::Xml => ids.extend(references_in_xml(text).map(String::from)),
        Kept::Step => ids.extend(ids_in_step(text)),
        Kept::Literal | Kept::Text => {}
    }
}
