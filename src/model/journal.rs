//! Makes a change of many steps happen whole or not at all.
//!
//! During such a change the store only grows, apart from slots and long lists that are overwritten. So its old sizes and
//! those old bytes are all that undoing needs.

use super::Model;
use super::indices::Indices;
use super::store::{Slot, Store};
use crate::error::Result;
use crate::interrupt;
use std::ops::Range;

pub(super) struct Journal {
    slot_count: usize,
    tape_size: usize,
    next_number: u32,
    removed: usize,
    waste: usize,
    /// What was overwritten and where, oldest first.
    slots: Vec<(u32, Slot)>,
    bytes: Vec<(usize, u8)>,
}

impl Journal {
    fn new(store: &Store) -> Self {
        Self {
            slot_count: store.slots.len(),
            tape_size: store.tape.len(),
            next_number: store.next_number,
            removed: store.removed,
            waste: store.waste,
            slots: Vec::new(),
            bytes: Vec::new(),
        }
    }

    /// Returns false if there was nothing to undo.
    fn undo(self, store: &mut Store) -> bool {
        let has_changed =
            store.tape.len() > self.tape_size || !self.slots.is_empty() || !self.bytes.is_empty();
        for (index, slot) in self.slots.into_iter().rev() {
            store.slots[index as usize] = slot;
        }
        for (offset, byte) in self.bytes.into_iter().rev() {
            store.tape[offset] = byte;
        }
        store.slots.truncate(self.slot_count);
        store.tape.truncate(self.tape_size);
        store.next_number = self.next_number;
        store.removed = self.removed;
        store.waste = self.waste;
        has_changed
    }
}

impl Model {
    /// Runs `change`, and if that fails, puts the instances back as they were. Calls must not nest.
    ///
    /// Undoing drops the indices, which take a pass over the model to build again. So a change
    /// should find what faults it can before its first step.
    pub(crate) fn atomically<T>(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.journal = Some(Journal::new(&self.store));
        let outcome = interrupt::shielded(|| change(self));
        if let Some(journal) = self.journal.take()
            && outcome.is_err()
            && journal.undo(&mut self.store)
        {
            self.indices = Indices::default();
        }
        self.free_waste();
        outcome
    }

    /// To be called before a slot is overwritten.
    pub(super) fn note_slot(&mut self, index: u32) {
        if let Some(journal) = &mut self.journal {
            journal.slots.push((index, self.store.slot(index)));
        }
    }

    /// The slot, to be overwritten.
    pub(super) fn slot_mut(&mut self, index: u32) -> &mut Slot {
        self.note_slot(index);
        &mut self.store.slots[index as usize]
    }

    /// A few bytes of the tape, to be overwritten.
    pub(super) fn tape_mut(&mut self, range: Range<usize>) -> &mut [u8] {
        if let Some(journal) = &mut self.journal {
            let old = range
                .clone()
                .map(|offset| (offset, self.store.tape[offset]));
            journal.bytes.extend(old);
        }
        &mut self.store.tape[range]
    }
}
