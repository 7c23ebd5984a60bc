//! Holds [`links`] against every release: each way from an object to a property, quantity, material,
//! classification, container or predefined type is followed, or is listed here with the reason why not.

use super::links;
use super::relations::Relation;
use crate::schema::Release;
use crate::schema::tables::{EntityId, Shape, Tables, Ty};
use std::collections::BTreeSet;

const LEFT_OUT: &[(&str, &[&str])] = &[
    (
        "it says something about a property or material, and gives it to nothing; the relations table has it",
        &[
            "IfcApprovalPropertyRelationship.ApprovedProperties",
            "IfcPropertyConstraintRelationship.RelatedProperties",
            "IfcPropertyDependencyRelationship.DependantProperty",
            "IfcPropertyDependencyRelationship.DependingProperty",
            "IfcResourceApprovalRelationship.RelatedResourceObjects",
            "IfcResourceConstraintRelationship.RelatedResourceObjects",
            "IfcRelDefinesByTemplate.RelatedPropertySets",
            "IfcMaterialRelationship.RelatedMaterials",
            "IfcMaterialRelationship.RelatingMaterial",
        ],
    ),
    (
        "it is the value of a property, and the properties table shows it as that",
        &[
            "IfcPropertyReferenceValue.PropertyReference",
            "IfcFluidFlowProperties.Fluid",
            "IfcSoundProperties.SoundValues",
        ],
    ),
    (
        "it is how a material is drawn",
        &["IfcMaterialDefinitionRepresentation.RepresentedMaterial"],
    ),
    (
        "it is the structure of a classification system, or classifies a constraint",
        &[
            "IfcClassificationItem.ItemOf",
            "IfcClassificationItem.Notation",
            "IfcClassificationItemRelationship.RelatedItems",
            "IfcClassificationItemRelationship.RelatingItem",
            "IfcConstraintClassificationRelationship.RelatedClassifications",
        ],
    ),
    (
        "it joins equals, or one thing to several places, so it does not say where the thing is",
        &[
            "IfcRelAssignsToProduct.RelatingProduct",
            "IfcRelConnectsElements.RelatingElement",
            "IfcRelConnectsPorts.RelatingPort",
            "IfcRelConnectsStructuralActivity.RelatingElement",
            "IfcRelConnectsStructuralElement.RelatingElement",
            "IfcRelConnectsStructuralMember.RelatingStructuralMember",
            "IfcRelFlowControlElements.RelatingFlowElement",
            "IfcRelInterferesElements.InterferenceSpace",
            "IfcRelInterferesElements.RelatedElement",
            "IfcRelInterferesElements.RelatingElement",
            "IfcRelPositions.RelatingPositioningElement",
            "IfcRelReferencedInSpatialStructure.RelatingStructure",
            "IfcRelServicesBuildings.RelatedBuildings",
            "IfcRelSpaceBoundary.RelatingSpace",
        ],
    ),
    (
        "it is a place that a plan or a process names",
        &[
            "IfcMove.MoveFrom",
            "IfcMove.MoveTo",
            "IfcRelInteractionRequirements.LocationOfInteraction",
            "IfcSpaceProgram.RequestedLocation",
        ],
    ),
    (
        "it is one more trait, which stands beside PredefinedType wherever the entity has that",
        &[
            "IfcBuildingElementProxy.CompositionType",
            "IfcConstructionResource.ResourceConsumption",
            "IfcDistributionPort.FlowDirection",
            "IfcDistributionPort.SystemType",
            "IfcDoor.OperationType",
            "IfcDoorStyle.ConstructionType",
            "IfcDoorStyle.OperationType",
            "IfcDoorType.OperationType",
            "IfcElementAssembly.AssemblyPlace",
            "IfcEvent.EventTriggerType",
            "IfcEventType.EventTriggerType",
            "IfcFacilityPart.UsageType",
            "IfcFurnitureType.AssemblyPlace",
            "IfcPile.ConstructionType",
            "IfcReinforcingBar.BarSurface",
            "IfcReinforcingBarType.BarSurface",
            "IfcSpatialStructureElement.CompositionType",
            "IfcStructuralActivity.GlobalOrLocal",
            "IfcStructuralCurveAction.ProjectedOrTrue",
            "IfcStructuralLinearAction.ProjectedOrTrue",
            "IfcStructuralLoadGroup.ActionSource",
            "IfcStructuralLoadGroup.ActionType",
            "IfcStructuralPlanarAction.ProjectedOrTrue",
            "IfcStructuralSurfaceAction.ProjectedOrTrue",
            "IfcWindow.PartitioningType",
            "IfcWindowStyle.ConstructionType",
            "IfcWindowStyle.OperationType",
            "IfcWindowType.PartitioningType",
        ],
    ),
    (
        "it names a branch of the schema, and no kind within an entity",
        &["IfcProxy.ProxyType"],
    ),
    (
        "it is no kind of space; IFC4 says it with the property IsExternal",
        &["IfcSpace.InteriorOrExteriorSpace"],
    ),
];

/// An attribute that is declared to hold one of these, or a subtype, is a way to it.
const DESTINATIONS: [&str; 20] = [
    "IfcPropertySetDefinition",
    "IfcProperty",
    "IfcPhysicalQuantity",
    "IfcExtendedProperties",
    "IfcMaterialProperties",
    "IfcProfileProperties",
    "IfcMaterial",
    "IfcMaterialDefinition",
    "IfcMaterialUsageDefinition",
    "IfcMaterialLayer",
    "IfcMaterialLayerSet",
    "IfcMaterialLayerSetUsage",
    "IfcMaterialList",
    "IfcClassification",
    "IfcClassificationItem",
    "IfcClassificationNotation",
    "IfcClassificationNotationFacet",
    "IfcClassificationReference",
    "IfcSpatialElement",
    "IfcSpatialStructureElement",
];

fn is_a(tables: &Tables, entity: EntityId, name: &str) -> bool {
    tables
        .find_entity(name)
        .is_some_and(|supertype| tables.is_a(entity, supertype))
}

fn declared_entities(tables: &Tables, ty: Ty) -> Vec<EntityId> {
    match tables.leaf(ty).shape {
        Shape::Entity(entity) => vec![entity],
        Shape::Select(select) => tables.type_row(select).entities.to_vec(),
        _ => Vec::new(),
    }
}

fn is_way(tables: &Tables, entity: EntityId, position: usize) -> bool {
    let attribute = tables.attribute(entity, position);
    let targets = declared_entities(tables, attribute.ty);
    let may_be_product = |target: &EntityId| {
        tables
            .concrete(*target)
            .any(|kind| is_a(tables, kind, "IfcProduct"))
    };
    let is_relating_end =
        Relation::of(tables, entity).is_some_and(|found| usize::from(found.relating) == position);
    let is_literal = matches!(attribute.ty.shape, Shape::Enumeration(_));
    targets
        .iter()
        .any(|target| DESTINATIONS.iter().any(|name| is_a(tables, *target, name)))
        || is_relating_end && targets.iter().any(may_be_product)
        || is_literal
            && is_a(tables, entity, "IfcObjectDefinition")
            && attribute.name != "PredefinedType"
}

fn concrete(release: Release) -> impl Iterator<Item = (&'static Tables, EntityId)> {
    release
        .entities()
        .filter(|entity| !entity.is_abstract())
        .map(move |entity| (release.tables(), entity.id))
}

#[test]
fn every_way_in_the_schemas_is_followed_or_left_out_with_a_reason() {
    let mut not_followed = BTreeSet::new();
    for (tables, entity) in Release::ALL.iter().copied().flat_map(concrete) {
        for (position, attribute) in tables.attributes_of(entity).enumerate() {
            let is_this = |link: &links::Link| {
                link.attribute == attribute.name && is_a(tables, entity, link.entity)
            };
            if !links::ALL.iter().copied().flatten().any(is_this)
                && is_way(tables, entity, position)
            {
                not_followed.insert(format!(
                    "{}.{}",
                    tables.entity(attribute.entity).name,
                    attribute.name
                ));
            }
        }
    }
    let left_out: BTreeSet<_> = LEFT_OUT
        .iter()
        .flat_map(|(_, ways)| *ways)
        .map(|way| way.to_string())
        .collect();
    assert_eq!(
        Vec::from_iter(not_followed.symmetric_difference(&left_out)),
        [""; 0]
    );
}

#[test]
fn every_link_is_declared_by_its_entity_in_some_release() {
    for link in links::ALL.iter().copied().flatten() {
        let declares = |release: &Release| {
            let mut attributes = release
                .entity(link.entity)
                .into_iter()
                .flat_map(|entity| entity.attributes());
            attributes.any(|found| {
                found.name() == link.attribute && found.declared_by().name() == link.entity
            })
        };
        assert!(
            Release::ALL.iter().any(declares),
            "{}.{}",
            link.entity,
            link.attribute
        );
    }
}

#[test]
fn every_relationship_has_both_its_ends() {
    for (tables, entity) in Release::ALL.iter().copied().flat_map(concrete) {
        let name = tables.entity(entity).name;
        let is_relationship =
            is_a(tables, entity, "IfcRelationship") || name.ends_with("Relationship");
        let has_both =
            Relation::of(tables, entity).is_some_and(|found| found.relating != found.related);
        // IFC2X3 forgot to make this one abstract. Only its subtypes have a relating end.
        assert!(
            !is_relationship || has_both || name == "IfcRelAssociates",
            "{name} in {}",
            tables.release
        );
    }
}
