//! A new model in which each instance keeps the index and the id that it has in an old one.

use super::Model;
use super::document::Document;
use super::store::{Slot, Store, flag};
use crate::schema::tables::{EntityId, Tables};

/// It is filled in the order of the indices. Those beyond the old model's are new instances.
pub(crate) struct Successor<'m> {
    old: &'m Store,
    store: Store,
}

impl<'m> Successor<'m> {
    /// Makes room for `count` instances.
    pub fn of(model: &'m Model, count: usize) -> Self {
        let old = &model.store;
        let mut store = old.without_instances();
        store.slots.reserve_exact(count);
        store.tape.reserve(old.tape.len());
        Self { old, store }
    }

    pub fn next_index(&self) -> usize {
        self.store.slots.len()
    }

    /// Adds the instance of the next index. With no entity, that index is of a removed one.
    #[inline]
    pub fn push(&mut self, entity: Option<EntityId>, fields: &[u8]) {
        let index = self.next_index();
        let store = &mut self.store;
        let slot = match (self.old.slots.get(index), entity) {
            (Some(old), Some(entity)) => Slot::new(entity, old.number, old.flags, old.line),
            (None, Some(entity)) => Slot::new(entity, store.fresh_number(), flag::ANONYMOUS, 0),
            (old, None) => {
                store.removed += 1;
                // Some passes look at the entity before the flag, so it must be one.
                let number = old.map_or_else(|| store.fresh_number(), |old| old.number);
                Slot::new(EntityId::from_bits(0), number, flag::REMOVED, 0)
            }
        };
        store.slots.push(slot);
        store.set_record(index as u32, fields);
    }

    pub fn is_live(&self, index: u32) -> bool {
        self.store.contains(index)
    }

    pub fn finish(self, tables: &'static Tables, document: Document) -> Model {
        Model::assemble(tables, self.store, document, Vec::new())
    }
}
