//! Instances that were read apart from the rest of their file, and how they join it.
//!
//! Whoever reads a portion does not know where in the file it is, and counts from line 1, column 1
//! and instance 0. Joining moves all that it found to its true place.

use super::Builder;
use super::skipping::Skipped;
use crate::model::document::Fragment;
use crate::model::id::Id;
use crate::model::misfits::Misfits;
use crate::model::store::Store;
use crate::model::warning::Warnings;
use crate::schema::Release;
use crate::text::Position;
use std::mem::{replace, take};

pub(crate) struct Portion {
    release: Release,
    store: Store,
    kept: Vec<Fragment>,
    warnings: Warnings,
    misfits: Misfits,
    skipped: Skipped,
}

impl Builder {
    /// Takes out all that was read since the last call, and leaves room for about as much again.
    pub fn take_portion(&mut self) -> Portion {
        let room = |length: usize| length + length / 4;
        let next = Store {
            slots: Vec::with_capacity(room(self.store.slots.len())),
            tape: Vec::with_capacity(room(self.store.tape.len())),
            ..Store::default()
        };
        self.name_indices.clear();
        Portion {
            release: self.tables.release,
            store: replace(&mut self.store, next),
            kept: take(&mut self.document.kept),
            warnings: take(&mut self.warnings),
            misfits: take(&mut self.misfits),
            skipped: take(&mut self.skipped),
        }
    }

    /// Whether joining the portion gives what reading its text here would give.
    pub fn can_join(&self, portion: &Portion) -> bool {
        portion.release == self.tables.release
            // The tape has a name as its index among those of the whole file.
            && portion.store.names.is_empty()
            && self.store.slots.len() + portion.store.slots.len() <= self.limits.max_instances
            && self.misfits.has_room_for(&portion.misfits)
    }

    /// Adds a portion whose text begins at `start`.
    pub fn join(&mut self, mut portion: Portion, start: Position) {
        let lines = start.line - 1;
        let instances = self.store.all().end;
        for place in portion.warnings.0.iter_mut().flat_map(|it| &mut it.places) {
            if place.line == Some(1) {
                place.column = place.column.map(|column| start.then_column(column));
            }
            place.line = place.line.map(|line| line.saturating_add(lines));
            place.instance = place.instance.map(|id| Id::unbound(instances + id.index));
        }
        for fragment in &mut portion.kept {
            fragment.line = fragment.line.saturating_add(lines);
        }
        self.store.append(portion.store, lines);
        self.document.kept.append(&mut portion.kept);
        self.warnings.append(portion.warnings);
        self.misfits.append(portion.misfits);
        self.skipped.append(portion.skipped);
    }
}
