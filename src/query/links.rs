//! Every attribute that navigation follows, by name.
//!
//! An unused constant fails the build's lints, so this list is what the code really does. The test in
//! `coverage.rs` holds it against every release's schema.

use crate::model::Instance;

/// An attribute, under the entity that declares it. A release need not have it.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub entity: &'static str,
    pub attribute: &'static str,
}

/// Makes a constant of each `NAME = Entity.Attribute, …;`, and for the tests a list of them all.
macro_rules! links {
    ($($name:ident = $($entity:ident.$attribute:ident),+;)*) => {
        $(pub(super) const $name: &[Link] =
            &[$(Link { entity: stringify!($entity), attribute: stringify!($attribute) }),+];)*

        #[cfg(test)]
        pub(super) const ALL: &[&[Link]] = &[$($name),*];
    };
}

links! {
    TYPING = IfcRelDefinesByType.RelatingType;
    MIRRORING = IfcRelDefinesByObject.RelatingObject;
    DECLARATION = IfcRelDeclares.RelatingContext;

    DEFINITION = IfcRelDefinesByProperties.RelatingPropertyDefinition;
    OVERRIDES = IfcRelOverridesProperties.OverridingProperties;
    SETS_OF_TYPE = IfcTypeObject.HasPropertySets;
    DIRECT_QUANTITIES =
        IfcConstructionResource.BaseQuantity,
        IfcConstructionResourceType.BaseQuantity,
        IfcCostItem.CostQuantities;
    MEMBERS =
        IfcPropertySet.HasProperties,
        IfcComplexProperty.HasProperties,
        IfcElementQuantity.Quantities,
        IfcPhysicalComplexQuantity.HasQuantities,
        IfcExtendedProperties.Properties,
        IfcExtendedMaterialProperties.ExtendedProperties;
    PROFILE_PROPERTIES_ASSOCIATION = IfcRelAssociatesProfileProperties.RelatingProfileProperties;
    PROFILE_ASSOCIATION = IfcRelAssociatesProfileDef.RelatingProfileDef;
    DESCRIBED = IfcMaterialProperties.Material, IfcProfileProperties.ProfileDefinition;

    MATERIAL_ASSOCIATION = IfcRelAssociatesMaterial.RelatingMaterial;
    USED_SETS =
        IfcMaterialLayerSetUsage.ForLayerSet,
        IfcMaterialProfileSetUsage.ForProfileSet,
        IfcMaterialProfileSetUsageTapering.ForProfileEndSet;
    MATERIAL_PARTS =
        IfcMaterialLayerSet.MaterialLayers,
        IfcMaterialProfileSet.MaterialProfiles,
        IfcMaterialConstituentSet.MaterialConstituents,
        IfcMaterialList.Materials;
    MATERIAL_OF_PART = IfcMaterialLayer.Material, IfcMaterialProfile.Material, IfcMaterialConstituent.Material;
    PROFILE_OF_PART = IfcMaterialProfile.Profile, IfcMaterialProfileSet.CompositeProfile;

    CLASSIFICATION = IfcRelAssociatesClassification.RelatingClassification;
    CLASSIFICATION_SOURCE = IfcClassificationReference.ReferencedSource;
    FACETS = IfcClassificationNotation.NotationFacets;
    CLASSIFIED_RESOURCES =
        IfcMaterialClassificationRelationship.ClassifiedMaterial,
        IfcExternalReferenceRelationship.RelatedResourceObjects;
    RESOURCE_CLASSIFICATIONS =
        IfcMaterialClassificationRelationship.MaterialClassifications,
        IfcExternalReferenceRelationship.RelatingReference;

    CONTAINMENT = IfcRelContainedInSpatialStructure.RelatingStructure;
    SPACE_COVERING = IfcRelCoversSpaces.RelatingSpace, IfcRelCoversSpaces.RelatedSpace;
    AGGREGATION = IfcRelAggregates.RelatingObject;
    NESTING = IfcRelNests.RelatingObject;
    FILLING = IfcRelFillsElement.RelatingOpeningElement;
    FEATURING =
        IfcRelVoidsElement.RelatingBuildingElement,
        IfcRelProjectsElement.RelatingElement,
        IfcRelAdheresToElement.RelatingElement;
    COVERING = IfcRelCoversBldgElements.RelatingBuildingElement;
    PORT_CONNECTION = IfcRelConnectsPortToElement.RelatingPort;

    PORT_PAIRING = IfcRelConnectsPorts.RelatingPort;
    GROUPING = IfcRelAssignsToGroup.RelatingGroup;

    // What says the kind of an object that has no PredefinedType. Most became that attribute in IFC4.
    OTHER_PREDEFINED_TYPES =
        IfcRamp.ShapeType,
        IfcRoof.ShapeType,
        IfcStair.ShapeType,
        IfcTransportElement.OperationType,
        IfcInventory.InventoryType,
        IfcProcedure.ProcedureType,
        IfcServiceLife.ServiceLifeType,
        IfcTimeSeriesSchedule.TimeSeriesScheduleType,
        IfcWorkControl.WorkControlType,
        IfcElectricDistributionPoint.DistributionPointFunction,
        IfcReinforcingBar.BarRole,
        IfcStructuralResultGroup.TheoryType;
}

impl<'m> Instance<'m> {
    /// Those of the links that this instance has, each with the position of its attribute.
    pub(super) fn links(
        self,
        links: &'static [Link],
    ) -> impl Iterator<Item = (&'static Link, usize)> {
        let tables = self.model.tables;
        let entity = self.entity_id();
        links.iter().filter_map(move |link| {
            let position = tables.attribute_position(entity, link.attribute)?;
            let declaring = tables.attribute(entity, position).entity;
            (tables.entity(declaring).name == link.entity).then_some((link, position))
        })
    }

    /// What it refers to through any of the links.
    pub(super) fn follow(self, links: &'static [Link]) -> Vec<Self> {
        self.links(links)
            .flat_map(|(_, position)| self.targets_at(position))
            .collect()
    }
}
