//! How the rest of the library reads instances by their indices.
//!
//! The store's slots, flags and tape are known only here in `model`, and to the readers and writers.
//! An index stays valid for good, so the methods that take one also answer for a removed instance.

use super::Model;
use super::store::{Store, flag};
use super::tape::{Record, Stored, Target};
use crate::schema::tables::EntityId;
use std::borrow::Cow;
use std::ops::Range;

impl Model {
    /// For `format` alone, as `tests/layout.rs` checks.
    #[inline]
    pub(crate) fn store(&self) -> &Store {
        &self.store
    }

    /// Every index, those of removed instances too.
    #[inline]
    pub(crate) fn all_indices(&self) -> Range<u32> {
        self.store.all()
    }

    /// How long a table must be to have a place for every index.
    #[inline]
    pub(crate) fn index_count(&self) -> usize {
        self.store.slots.len()
    }

    /// The indices of the instances that have not been removed.
    #[inline]
    pub(crate) fn live_indices(&self) -> impl DoubleEndedIterator<Item = u32> {
        self.live_in(self.all_indices())
    }

    #[inline]
    pub(crate) fn live_in(&self, range: Range<u32>) -> impl DoubleEndedIterator<Item = u32> {
        self.store.live(range)
    }

    /// Whether there is an instance of this index, and it has not been removed.
    #[inline]
    pub(crate) fn is_live(&self, index: u32) -> bool {
        self.store.contains(index)
    }

    /// Ranges of indices with about the same amount of data in each, for work in parallel.
    pub(crate) fn batches(&self) -> Vec<Range<u32>> {
        self.store.batches()
    }

    #[inline]
    pub(crate) fn entity_at(&self, index: u32) -> EntityId {
        self.store.entity(index)
    }

    /// The attributes that are set, and whatever was kept beside them.
    #[inline]
    pub(crate) fn record_at(&self, index: u32) -> Record<'_> {
        self.store.record(index)
    }

    /// The attribute in one position.
    #[inline]
    pub(crate) fn attribute_at(&self, index: u32, position: usize) -> Stored<'_> {
        self.store.value(index, position)
    }

    /// Whether the instance holds something that was not understood.
    #[inline]
    pub(crate) fn is_irregular(&self, index: u32) -> bool {
        self.store.slot(index).has(flag::IRREGULAR)
    }

    /// The instance's id as ifcXML writes it.
    pub(crate) fn xml_id_at(&self, index: u32) -> Cow<'_, str> {
        self.store.id(index)
    }

    /// The id that a dangling reference names.
    pub(crate) fn target_id(&self, target: Target) -> Cow<'_, str> {
        self.store.target_id(target)
    }

    /// Whether a dangling reference could be this model's, and not from another.
    pub(crate) fn knows_target(&self, target: Target) -> bool {
        self.store.knows(target)
    }

    /// Whether a dangling reference names an instance that was kept as text, and so is not missing.
    pub(crate) fn is_kept_as_text(&self, target: Target) -> bool {
        self.store.kept_ids.contains(&target)
    }
}
