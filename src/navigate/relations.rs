//! The objectified relationships that navigation follows, looked up once for each release.

use crate::schema::tables::{EntityId, NONE, Tables};
use crate::{Instance, Release};
use std::sync::OnceLock;

/// An entity such as `IfcRelAggregates`, with the positions of its two ends.
#[derive(Clone, Copy)]
pub(super) struct Relation {
    entity: EntityId,
    relating: u8,
    related: u8,
}

pub(super) struct Relations {
    pub typing: Relation,
    pub properties: Relation,
    pub containment: Relation,
    pub aggregation: Relation,
    pub nesting: Relation,
    pub filling: Relation,
    pub voiding: Relation,
    pub port_connection: Relation,
    pub material: Relation,
    pub classification: Relation,
    pub port: EntityId,
    pub storey: EntityId,
}

impl Relations {
    pub fn of(instance: Instance<'_>) -> &'static Self {
        static ALL: [OnceLock<Relations>; Release::ALL.len()] =
            [const { OnceLock::new() }; Release::ALL.len()];
        ALL[instance.model.release() as usize].get_or_init(|| Self::new(instance.model.tables))
    }

    fn new(tables: &Tables) -> Self {
        let entity = |name| tables.find_entity(name).unwrap_or(NONE);
        let relation = |name| {
            let end = |prefix| {
                tables
                    .attributes_of(entity(name))
                    .position(|attribute| attribute.name.starts_with(prefix))
                    .unwrap_or(0) as u8
            };
            Relation { entity: entity(name), relating: end("Relating"), related: end("Related") }
        };
        Self {
            typing: relation("IfcRelDefinesByType"),
            properties: relation("IfcRelDefinesByProperties"),
            containment: relation("IfcRelContainedInSpatialStructure"),
            aggregation: relation("IfcRelAggregates"),
            nesting: relation("IfcRelNests"),
            filling: relation("IfcRelFillsElement"),
            voiding: relation("IfcRelVoidsElement"),
            port_connection: relation("IfcRelConnectsPortToElement"),
            material: relation("IfcRelAssociatesMaterial"),
            classification: relation("IfcRelAssociatesClassification"),
            port: entity("IfcPort"),
            storey: entity("IfcBuildingStorey"),
        }
    }
}

impl<'m> Instance<'m> {
    /// The relating end of each relationship that has this instance at its related end.
    pub(super) fn relating(self, relation: Relation) -> impl Iterator<Item = Self> {
        self.across(relation.entity, relation.related, relation.relating)
    }

    /// The other way round.
    pub(super) fn related(self, relation: Relation) -> impl Iterator<Item = Self> {
        self.across(relation.entity, relation.relating, relation.related)
    }

    fn across(self, entity: EntityId, near: u8, far: u8) -> impl Iterator<Item = Self> {
        self.model
            .pointing_at(self.index, entity, near)
            .flat_map(move |relationship| self.model.at(relationship).targets_at(far.into()))
    }

    pub(crate) fn is_of(self, entity: EntityId) -> bool {
        self.model.tables.is_a(self.entity_id(), entity)
    }

    /// The instances that an attribute refers to, at any depth; none if there is no such attribute.
    pub(crate) fn targets(self, attribute: &str) -> Vec<Self> {
        let position = self.model.tables.attribute_position(self.entity_id(), attribute);
        position.map_or_else(Vec::new, |position| self.targets_at(position))
    }

    pub(crate) fn targets_at(self, position: usize) -> Vec<Self> {
        let mut targets = Vec::new();
        self.model
            .store
            .value(self.index, position)
            .each_reference(|item| targets.extend(item.as_reference().map(|index| self.model.at(index))));
        targets
    }
}
