//! Objectified relationships: their two ends, and those that navigation follows.
//!
//! A relationship is crossed through the model's index of referrers, and not through EXPRESS's inverse
//! attributes, whose names differ between releases and which some ends lack.

use super::links::{self, Link};
use crate::model::Instance;
use crate::schema::Release;
use crate::schema::tables::{EntityId, Tables};
use foldhash::HashSet;
use std::sync::OnceLock;

/// An entity such as `IfcRelAggregates`, with the positions of its two ends.
#[derive(Clone, Copy)]
pub(crate) struct Relation {
    pub entity: EntityId,
    pub relating: u8,
    pub related: u8,
}

/// A relationship whose ends are not called `Relating…` and `Related…`.
struct Irregular {
    entity: &'static str,
    relating: &'static str,
    related: &'static str,
}

const IRREGULAR: [Irregular; 9] = [
    Irregular {
        entity: "IfcAppliedValueRelationship",
        relating: "ComponentOfTotal",
        related: "Components",
    },
    Irregular {
        entity: "IfcApprovalActorRelationship",
        relating: "Approval",
        related: "Actor",
    },
    Irregular {
        entity: "IfcApprovalPropertyRelationship",
        relating: "Approval",
        related: "ApprovedProperties",
    },
    Irregular {
        entity: "IfcConstraintClassificationRelationship",
        relating: "ClassifiedConstraint",
        related: "RelatedClassifications",
    },
    Irregular {
        entity: "IfcMaterialClassificationRelationship",
        relating: "MaterialClassifications",
        related: "ClassifiedMaterial",
    },
    Irregular {
        entity: "IfcPropertyDependencyRelationship",
        relating: "DependingProperty",
        related: "DependantProperty",
    },
    Irregular {
        entity: "IfcReferencesValueDocument",
        relating: "ReferencedDocument",
        related: "ReferencingValues",
    },
    Irregular {
        entity: "IfcRelCoversSpaces",
        relating: "RelatedSpace",
        related: "RelatedCoverings",
    },
    Irregular {
        entity: "IfcTimeSeriesReferenceRelationship",
        relating: "TimeSeriesReferences",
        related: "ReferencedTimeSeries",
    },
];

impl Relation {
    /// `None` if the entity is no relationship, or an abstract one that lacks an end.
    pub fn of(tables: &Tables, entity: EntityId) -> Option<Self> {
        // Searching names is too slow to do for each instance, so each entity's answer is kept.
        type Known = Vec<OnceLock<Option<Relation>>>;
        static KNOWN: [OnceLock<Known>; Release::ALL.len()] =
            [const { OnceLock::new() }; Release::ALL.len()];
        let known = KNOWN[tables.release as usize]
            .get_or_init(|| vec![OnceLock::new(); tables.entities.len()]);
        *known[entity.index()].get_or_init(|| Self::find(tables, entity))
    }

    fn find(tables: &Tables, entity: EntityId) -> Option<Self> {
        // A plain value such as RelatedObjectsType is no end.
        let starting = |prefix| {
            tables.attributes_of(entity).position(|row| {
                row.name.starts_with(prefix) && !tables.leaf(row.ty).shape.is_scalar()
            })
        };
        let irregular = || {
            let name = tables.entity(entity).name;
            let ends = IRREGULAR.iter().find(|row| row.entity == name)?;
            let position = |attribute| tables.attribute_position(entity, attribute);
            position(ends.relating).zip(position(ends.related))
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
pub(crate) struct Relations {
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
    /// To an element from its openings and the like, which cannot be without it.
    pub featuring: Vec<Relation>,
    /// Those, and to an opening from its filling and to an element from its coverings.
    pub hosting: Vec<Relation>,
    /// From a port to its element, as IFC2X3 has it.
    pub port_connection: Vec<Relation>,
    /// From one port to another.
    pub port_pairing: Vec<Relation>,
    pub grouping: Vec<Relation>,
    pub material: Vec<Relation>,
    pub classification: Vec<Relation>,
    /// What a set of material or profile properties can be about.
    pub described: Vec<EntityId>,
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
            // Where releases name an end differently there is a link for each name, and only one fits.
            let end = tables.attribute(relation.entity, relation.relating.into());
            (end.name == link.attribute).then_some(relation)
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
            featuring: all(links::FEATURING),
            hosting: all(&[links::FILLING, links::FEATURING, links::COVERING].concat()),
            port_connection: all(links::PORT_CONNECTION),
            port_pairing: all(links::PORT_PAIRING),
            grouping: all(links::GROUPING),
            material: all(links::MATERIAL_ASSOCIATION),
            classification: all(links::CLASSIFICATION),
            described: ["IfcMaterial", "IfcMaterialDefinition", "IfcProfileDef"]
                .into_iter()
                .filter_map(|name| tables.find_entity(name))
                .collect(),
            port: tables.find_entity("IfcPort").unwrap_or(EntityId::NONE),
            storey: tables
                .find_entity("IfcBuildingStorey")
                .unwrap_or(EntityId::NONE),
        }
    }
}

impl<'m> Instance<'m> {
    /// The relating end of each relationship that has this instance at its related end.
    pub(crate) fn relating(self, relations: &[Relation]) -> impl Iterator<Item = Self> {
        relations.iter().flat_map(move |relation| {
            self.across(relation.entity, relation.related, relation.relating)
        })
    }

    /// The other way round.
    pub(crate) fn related(self, relations: &[Relation]) -> impl Iterator<Item = Self> {
        relations.iter().flat_map(move |relation| {
            self.across(relation.entity, relation.relating, relation.related)
        })
    }

    /// The relationships themselves that have this instance at their related end, each with its relating end.
    pub(crate) fn relationships(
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

    /// The other end of each relationship in an EXPRESS inverse. This is for a rule whose definition
    /// names that inverse, and so does not hold for an entity or a release that lacks it.
    #[cfg(any(feature = "migrate", feature = "normative"))]
    pub(crate) fn beyond(self, inverse: &str) -> Vec<Self> {
        let tables = self.model.tables;
        let row = tables.inverse_named(self.entity_id(), inverse);
        let across = row.and_then(|row| {
            let ends = Relation::of(tables, row.source)?;
            let far = if row.position == ends.related {
                ends.relating
            } else {
                ends.related
            };
            Some(self.across(row.source, row.position, far))
        });
        across.into_iter().flatten().collect()
    }

    /// What stands at the `far` end of each relationship that has this instance at the `near` one.
    fn across(self, entity: EntityId, near: u8, far: u8) -> impl Iterator<Item = Self> {
        self.far_ends(entity, near, far).flatten()
    }

    /// The same, with a list for each relationship.
    pub(super) fn far_ends(
        self,
        entity: EntityId,
        near: u8,
        far: u8,
    ) -> impl Iterator<Item = Vec<Self>> {
        self.model
            .pointing_at(self.index, entity, near)
            .map(move |relationship| self.model.at(relationship).targets_at(far.into()))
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

    /// The instance that an attribute refers to.
    pub(crate) fn target(self, attribute: &str) -> Option<Self> {
        self.get(attribute)?.as_instance()
    }

    pub(crate) fn targets_at(self, position: usize) -> Vec<Self> {
        let mut targets = Vec::new();
        self.model
            .attribute_at(self.index, position)
            .each_reference(|item| {
                targets.extend(item.as_reference().map(|index| self.model.at(index)))
            });
        targets
    }
}

/// Keeps the first of each.
pub(crate) fn without_repeats(mut instances: Vec<Instance<'_>>) -> Vec<Instance<'_>> {
    if instances.len() > 1 {
        let mut seen = HashSet::with_capacity_and_hasher(instances.len(), Default::default());
        instances.retain(|instance| seen.insert(instance.index));
    }
    instances
}
