//! Objectified relationships: their two ends, and those that navigation follows.

use super::links::{self, Link};
use crate::model::Instance;
use crate::schema::Release;
use crate::schema::tables::{EntityId, Tables};
use std::sync::OnceLock;

/// An entity such as `IfcRelAggregates`, with the positions of its two ends.
#[derive(Clone, Copy)]
pub(crate) struct Relation {
    entity: EntityId,
    pub relating: u8,
    pub related: u8,
}

/// The relationships whose ends are not called `Relating…` and `Related…`, with those two in that order.
const IRREGULAR_ENDS: [(&str, [&str; 2]); 9] = [
    (
        "IfcAppliedValueRelationship",
        ["ComponentOfTotal", "Components"],
    ),
    ("IfcApprovalActorRelationship", ["Approval", "Actor"]),
    (
        "IfcApprovalPropertyRelationship",
        ["Approval", "ApprovedProperties"],
    ),
    (
        "IfcConstraintClassificationRelationship",
        ["ClassifiedConstraint", "RelatedClassifications"],
    ),
    (
        "IfcMaterialClassificationRelationship",
        ["MaterialClassifications", "ClassifiedMaterial"],
    ),
    (
        "IfcPropertyDependencyRelationship",
        ["DependingProperty", "DependantProperty"],
    ),
    (
        "IfcReferencesValueDocument",
        ["ReferencedDocument", "ReferencingValues"],
    ),
    ("IfcRelCoversSpaces", ["RelatedSpace", "RelatedCoverings"]),
    (
        "IfcTimeSeriesReferenceRelationship",
        ["TimeSeriesReferences", "ReferencedTimeSeries"],
    ),
];

impl Relation {
    /// `None` if the entity is no relationship, or an abstract one that lacks an end.
    pub fn of(tables: &Tables, entity: EntityId) -> Option<Self> {
        let starting = |prefix| {
            tables.attributes_of(entity).position(|row| {
                row.name.starts_with(prefix) && !tables.leaf(row.ty).shape.is_scalar()
            })
        };
        let irregular = || {
            let (_, ends) = IRREGULAR_ENDS
                .iter()
                .find(|(name, _)| *name == tables.entity(entity).name)?;
            tables
                .attribute_position(entity, ends[0])
                .zip(tables.attribute_position(entity, ends[1]))
        };
        let (relating, related) = starting("Relating")
            .zip(starting("Related"))
            .or_else(irregular)?;
        Some(Self {
            entity,
            relating: relating as u8,
            related: related as u8,
        })
    }
}

/// Each field has those of its relationships that the release has.
pub(super) struct Relations {
    pub typing: Vec<Relation>,
    pub mirroring: Vec<Relation>,
    pub declaration: Vec<Relation>,
    pub properties: Vec<Relation>,
    pub profile_properties: Vec<Relation>,
    pub profile: Vec<Relation>,
    /// To a spatial element; the first that an element has counts.
    pub containment: Vec<Relation>,
    pub aggregation: Vec<Relation>,
    pub nesting: Vec<Relation>,
    pub hosting: Vec<Relation>,
    pub port_connection: Vec<Relation>,
    pub material: Vec<Relation>,
    pub classification: Vec<Relation>,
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
        let relation = |link: &Link| {
            let relation = Relation::of(tables, tables.find_entity(link.entity)?)?;
            (tables
                .attribute(relation.entity, relation.relating.into())
                .name
                == link.attribute)
                .then_some(relation)
        };
        let all = |links: &[Link]| links.iter().filter_map(relation).collect::<Vec<_>>();
        Self {
            typing: all(links::TYPING),
            mirroring: all(links::MIRRORING),
            declaration: all(links::DECLARATION),
            properties: all(links::DEFINITION),
            profile_properties: all(links::PROFILE_PROPERTIES_ASSOCIATION),
            profile: all(links::PROFILE_ASSOCIATION),
            containment: all(&[links::CONTAINMENT, links::SPACE_COVERING].concat()),
            aggregation: all(links::AGGREGATION),
            nesting: all(links::NESTING),
            hosting: all(links::HOSTING),
            port_connection: all(links::PORT_CONNECTION),
            material: all(links::MATERIAL_ASSOCIATION),
            classification: all(links::CLASSIFICATION),
            port: tables.find_entity("IfcPort").unwrap_or(EntityId::NONE),
            storey: tables
                .find_entity("IfcBuildingStorey")
                .unwrap_or(EntityId::NONE),
        }
    }
}

impl<'m> Instance<'m> {
    /// The relating end of each relationship that has this instance at its related end.
    pub(super) fn relating(self, relations: &'static [Relation]) -> impl Iterator<Item = Self> {
        relations.iter().flat_map(move |relation| {
            self.across(relation.entity, relation.related, relation.relating)
        })
    }

    /// The other way round.
    pub(super) fn related(self, relations: &'static [Relation]) -> impl Iterator<Item = Self> {
        relations.iter().flat_map(move |relation| {
            self.across(relation.entity, relation.relating, relation.related)
        })
    }

    /// The relationships themselves that have this instance at their related end, each with its relating end.
    pub(super) fn relationships(
        self,
        relations: &'static [Relation],
    ) -> impl Iterator<Item = (Self, Vec<Self>)> {
        relations.iter().flat_map(move |relation| {
            let found = self
                .model
                .pointing_at(self.index, relation.entity, relation.related);
            found
                .map(move |index| self.model.at(index))
                .map(|found| (found, found.targets_at(relation.relating.into())))
        })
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
        let position = self
            .model
            .tables
            .attribute_position(self.entity_id(), attribute);
        position.map_or_else(Vec::new, |position| self.targets_at(position))
    }

    pub(crate) fn targets_at(self, position: usize) -> Vec<Self> {
        let mut targets = Vec::new();
        self.model
            .store
            .value(self.index, position)
            .each_reference(|item| {
                targets.extend(item.as_reference().map(|index| self.model.at(index)))
            });
        targets
    }
}
