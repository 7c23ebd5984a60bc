//! Changes to a model that is already in its new release.
//!
//! Unlike the public edits, these check nothing and leave nothing to chance. `new_errors` validates
//! the result.

use super::global_ids;
use super::notes::Notes;
use crate::edit::NewValue;
use crate::error::Result;
use crate::model::warning::WarningKind;
use crate::model::{Instance, Model};
use foldhash::HashSet;

pub(super) struct Editor<'e> {
    pub model: &'e mut Model,
    pub notes: &'e mut Notes,
    /// The instances that a change has been noted of.
    pub changed: HashSet<u32>,
}

impl<'e> Editor<'e> {
    pub fn new(model: &'e mut Model, notes: &'e mut Notes) -> Self {
        let changed = HashSet::default();
        Self {
            model,
            notes,
            changed,
        }
    }

    /// Notes that an instance has changed its form.
    pub fn say(&mut self, index: u32, sentence: String) {
        self.changed.insert(index);
        let instance = self.model.at(index);
        self.notes
            .say(WarningKind::Migrated, Some(instance), sentence);
    }

    /// Gives `copy`, which was made of `original`, a GlobalId that follows from that one's and from `role`.
    pub fn identify(&mut self, copy: u32, original: u32, role: &str) -> Result<String> {
        let original = self.model.at(original);
        let global_id = global_ids::derived(original, original.entity().name(), role);
        self.model.put(copy, "GlobalId", &(&global_id).into())?;
        Ok(global_id)
    }

    fn position(&self, index: u32, attribute: &str) -> Option<usize> {
        let entity = self.model.entity_at(index);
        self.model.tables.attribute_position(entity, attribute)
    }

    pub fn add(&mut self, index: u32, list: &str, member: u32) {
        if let Some(position) = self.position(index, list) {
            self.model.add_member(index, position, member);
        }
    }

    /// Takes a member out of a list. An instance that cannot be without that list goes when it is empty.
    pub fn remove(&mut self, index: u32, list: &str, member: u32) -> Result<()> {
        let Some(position) = self.position(index, list) else {
            return Ok(());
        };
        self.model.remove_member(index, position, member);
        let instance = self.model.at(index);
        if instance
            .value(position)
            .as_list()
            .is_none_or(|it| it.len() > 0)
        {
            return Ok(());
        }
        if self
            .model
            .tables
            .attribute(instance.entity_id(), position)
            .is_optional
        {
            return self.model.put(index, list, &NewValue::Unset);
        }
        self.drop_if_unused(index);
        Ok(())
    }

    /// Returns whether it has gone.
    pub fn drop_if_unused(&mut self, index: u32) -> bool {
        let is_unused = |it: Instance<'_>| it.referrers().next().is_none();
        let is_free = self.model.is_live(index)
            && (self.model.removable(self.model.at(index).id())).is_ok_and(is_unused);
        if is_free {
            self.model.discard(index);
        }
        is_free
    }
}
