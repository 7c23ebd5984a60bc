//! The instances of every entity, found in one pass, for work that asks for many entities.

use super::{Instance, Model};
use crate::schema::tables::EntityId;

pub(crate) struct Populations<'m> {
    model: &'m Model,
    /// By entity, the indices of its own instances.
    own: Vec<Vec<u32>>,
}

impl<'m> Populations<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut own = vec![Vec::new(); model.tables.entities.len()];
        for instance in model.instances() {
            own[instance.entity_id().index()].push(instance.index);
        }
        Self { model, own }
    }

    /// Without those of its subtypes.
    pub fn own(&self, entity: EntityId) -> &[u32] {
        &self.own[entity.index()]
    }

    /// The entity and its subtypes; none if the release lacks it.
    pub fn entities(&self, entity: &str) -> impl Iterator<Item = EntityId> + use<> {
        let tables = self.model.tables;
        tables
            .find_entity(entity)
            .into_iter()
            .flat_map(|it| tables.subtree(it))
    }

    /// Those of an entity and its subtypes, in order.
    pub fn all(&self, entity: &str) -> Vec<Instance<'m>> {
        let mut indices = Vec::from_iter(self.entities(entity).flat_map(|it| self.own(it)));
        indices.sort_unstable();
        indices
            .into_iter()
            .map(|index| self.model.at(*index))
            .collect()
    }
}
