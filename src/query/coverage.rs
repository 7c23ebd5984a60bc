//! Holds [`links`] against every release: each way from an object to a property, quantity, material,
//! classification, container or predefined type is followed, or is listed here with the reason why not.

use super::links;
use super::relations::Relation;
use crate::schema::tables::{EntityId, Shape, Tables, Ty};
use crate::schema::{Entity, Release};
use std::collections::BTreeSet;

/// Each reason, with the attributes that it holds for.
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

fn declared_entities(tables: &Tables, ty: Ty) -> Vec<EntityId> {
    match tables.leaf(ty).shape {
        Shape::Entity(entity) => vec![entity],
        Shape::Select(select) => tables.type_row(select).entities.to_vec(),
        _ => Vec::new(),
    }
}

fn is_way(entity: Entity, position: usize) -> bool {
    let tables = entity.release().tables();
    let of_id = |id| Entity { id, ..entity };
    let attribute = tables.attribute(entity.id, position);
    let targets = declared_entities(tables, attribute.ty);
    let is_destination =
        |target: &EntityId| DESTINATIONS.iter().any(|name| of_id(*target).is_a(name));
    // A product at the relating end might be a container.
    let may_be_product = |target: &EntityId| {
        tables
            .concrete(*target)
            .any(|id| of_id(id).is_a("IfcProduct"))
    };
    let is_relating_end = Relation::of(tables, entity.id)
        .is_some_and(|found| usize::from(found.relating) == position);
    // Any literal of an object might be its kind under another name.
    let may_be_kind = matches!(attribute.ty.shape, Shape::Enumeration(_))
        && entity.is_a("IfcObjectDefinition")
        && attribute.name != "PredefinedType";
    targets.iter().any(is_destination)
        || is_relating_end && targets.iter().any(may_be_product)
        || may_be_kind
}

/// Those of every release.
fn concrete_entities() -> impl Iterator<Item = Entity> {
    let all = Release::ALL.iter().flat_map(|release| release.entities());
    all.filter(|entity| !entity.is_abstract())
}

#[test]
fn every_way_in_the_schemas_is_followed_or_left_out_with_a_reason() {
    let mut not_followed = BTreeSet::new();
    for entity in concrete_entities() {
        let tables = entity.release().tables();
        for (position, attribute) in tables.attributes_of(entity.id).enumerate() {
            let is_this =
                |link: &links::Link| link.attribute == attribute.name && entity.is_a(link.entity);
            if !links::ALL.iter().copied().flatten().any(is_this) && is_way(entity, position) {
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
    for entity in concrete_entities() {
        let tables = entity.release().tables();
        let name = entity.name();
        let is_relationship = entity.is_a("IfcRelationship") || name.ends_with("Relationship");
        let has_both =
            Relation::of(tables, entity.id).is_some_and(|found| found.relating != found.related);
        // IFC2X3 forgot to make this one abstract. Only its subtypes have a relating end.
        assert!(
            !is_relationship || has_both || name == "IfcRelAssociates",
            "{name} in {}",
            tables.release
        );
    }
}

/// Or the relations table would differ when a model is read without geometry.
#[test]
fn no_relationship_has_geometry_at_an_end() {
    for entity in concrete_entities() {
        let tables = entity.release().tables();
        let ends = Relation::of(tables, entity.id).map(|it| [it.relating, it.related]);
        for end in ends.into_iter().flatten() {
            let declared = declared_entities(tables, tables.attribute(entity.id, end.into()).ty);
            let mut possible = declared.into_iter().flat_map(|it| tables.concrete(it));
            assert!(
                !possible.any(|it| tables.entity(it).is_geometry),
                "{entity} in {}",
                tables.release
            );
        }
    }
}
