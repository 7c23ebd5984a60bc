//! What buildingSMART's rule IFC102 holds to be deprecated. The schemas do not say, so it is listed here.

use crate::schema::Release;

#[derive(Clone, Copy)]
pub(crate) enum Deprecated {
    /// Instances of the entity itself, and not of its subtypes.
    Entity,
    Attribute(&'static str),
    /// An attribute, and one of its values.
    Value(&'static str, &'static str),
}

struct Lists {
    entities: &'static [&'static str],
    attributes: &'static [(&'static str, &'static [&'static str])],
    /// An entity, an attribute and its values.
    values: &'static [(&'static str, &'static str, &'static [&'static str])],
}

const IN_ALL: Lists = Lists {
    entities: &["IfcTextLiteral"],
    attributes: &[("IfcFillAreaStyleHatching", &["PointOfReferenceHatchLine"])],
    values: &[("IfcPropertySet", "Name", &["Pset_Draughting"])],
};

const IN_IFC2X3: Lists = Lists {
    entities: &[
        "Ifc2DCompositeCurve",
        "IfcConnectionPortGeometry",
        "IfcElectricalElement",
        "IfcEquipmentElement",
        "IfcProductRepresentation",
        "IfcRelAssociates",
        "IfcRepresentation",
        "IfcRepresentationContext",
    ],
    attributes: &[],
    values: &[(
        "IfcOwnerHistory",
        "ChangeAction",
        &["MODIFIEDADDED", "MODIFIEDDELETED"],
    )],
};

const SINCE_IFC4: Lists = Lists {
    entities: &[
        "IfcEnergyConversionDevice",
        "IfcFlowController",
        "IfcFlowFitting",
        "IfcFlowMovingDevice",
        "IfcFlowSegment",
        "IfcFlowStorageDevice",
        "IfcFlowTerminal",
        "IfcFlowTreatmentDevice",
        "IfcFaceBasedSurfaceModel",
        "IfcMaterialClassificationRelationship",
        "IfcMaterialList",
        "IfcRelCoversBldgElements",
        "IfcRelCoversSpaces",
        "IfcWallStandardCase",
    ],
    attributes: &[
        ("IfcReinforcingElement", &["SteelGrade"]),
        ("IfcRelAssigns", &["RelatedObjectsType"]),
        (
            "IfcStairFlight",
            &[
                "NumberOfRisers",
                "NumberOfTreads",
                "RiserHeight",
                "TreadLength",
            ],
        ),
        ("IfcTendon", &["CrossSectionArea", "NominalDiameter"]),
    ],
    values: &[
        ("IfcWall", "PredefinedType", &["POLYGONAL", "STANDARD"]),
        ("IfcWallType", "PredefinedType", &["POLYGONAL", "STANDARD"]),
    ],
};

const IN_IFC4: Lists = Lists {
    entities: &[
        "IfcBeamStandardCase",
        "IfcColumnStandardCase",
        "IfcDoorStandardCase",
        "IfcDoorStyle",
        "IfcMemberStandardCase",
        "IfcOpeningStandardCase",
        "IfcPlateStandardCase",
        "IfcPresentationStyleAssignment",
        "IfcProxy",
        "IfcSlabElementedCase",
        "IfcSlabStandardCase",
        "IfcWallElementedCase",
        "IfcWindowStandardCase",
        "IfcWindowStyle",
    ],
    attributes: &[
        ("IfcDoorLiningProperties", &["ShapeAspectStyle"]),
        ("IfcDoorPanelProperties", &["ShapeAspectStyle"]),
        (
            "IfcTendon",
            &[
                "AnchorageSlip",
                "FrictionCoefficient",
                "MinCurvatureRadius",
                "PreStress",
                "TensionForce",
            ],
        ),
        (
            "IfcTendonType",
            &["CrossSectionArea", "NominalDiameter", "SheathDiameter"],
        ),
        ("IfcWindowLiningProperties", &["ShapeAspectStyle"]),
        ("IfcWindowPanelProperties", &["ShapeAspectStyle"]),
    ],
    values: &[
        ("IfcWall", "PredefinedType", &["ELEMENTEDWALL"]),
        ("IfcWallType", "PredefinedType", &["ELEMENTEDWALL"]),
    ],
};

const IN_IFC4X3: Lists = Lists {
    entities: &[
        "IfcBuildingSystem",
        "IfcCivilElement",
        "IfcCivilElementType",
        "IfcDoorLiningProperties",
        "IfcDoorPanelProperties",
        "IfcElectricDistributionBoard",
        "IfcElectricDistributionBoardType",
        "IfcPermeableCoveringProperties",
        "IfcPostalAddress",
        "IfcRelConnectsPortToElement",
        "IfcRelServicesBuildings",
        "IfcTelecomAddress",
        "IfcTrapeziumProfileDef",
        "IfcWindowLiningProperties",
        "IfcWindowPanelProperties",
    ],
    attributes: &[
        (
            "IfcBuilding",
            &[
                "BuildingAddress",
                "ElevationOfRefHeight",
                "ElevationOfTerrain",
            ],
        ),
        ("IfcBuildingStorey", &["Elevation"]),
        ("IfcOrganization", &["Addresses"]),
        ("IfcPerson", &["Addresses"]),
        ("IfcPile", &["ConstructionType"]),
        ("IfcSite", &["LandTitleNumber", "SiteAddress"]),
        (
            "IfcSurfaceStyleRendering",
            &[
                "DiffuseTransmissionColour",
                "ReflectionColour",
                "TransmissionColour",
            ],
        ),
        ("IfcSurfaceTexture", &["Parameter"]),
        ("IfcTextureCoordinateGenerator", &["Parameter"]),
    ],
    values: &[
        (
            "IfcBuildingElementProxy",
            "PredefinedType",
            &["PROVISIONFORSPACE", "PROVISIONFORVOID"],
        ),
        (
            "IfcCableCarrierFitting",
            "PredefinedType",
            &["CROSS", "REDUCER", "TEE"],
        ),
        (
            "IfcCableCarrierFittingType",
            "PredefinedType",
            &["CROSS", "REDUCER", "TEE"],
        ),
        (
            "IfcFireSuppressionTerminal",
            "PredefinedType",
            &["SPRINKLERDEFLECTOR"],
        ),
        (
            "IfcFireSuppressionTerminalType",
            "PredefinedType",
            &["SPRINKLERDEFLECTOR"],
        ),
        (
            "IfcGeographicElement",
            "PredefinedType",
            &["SOIL_BORING_POINT"],
        ),
        (
            "IfcGeographicElementType",
            "PredefinedType",
            &["SOIL_BORING_POINT"],
        ),
        ("IfcSpace", "PredefinedType", &["EXTERNAL", "INTERNAL"]),
        ("IfcSpaceType", "PredefinedType", &["EXTERNAL", "INTERNAL"]),
        (
            "IfcShapeRepresentation",
            "RepresentationType",
            &["PointCloud"],
        ),
    ],
};

/// Each with its entity. IFC4X1 and IFC4X2 get what the releases around them have in common.
pub(crate) fn all_in(release: Release) -> Vec<(&'static str, Deprecated)> {
    let lists: &[Lists] = match release {
        Release::Ifc2x3 => &[IN_ALL, IN_IFC2X3],
        _ if release.is_akin_to(Release::Ifc4) => &[IN_ALL, SINCE_IFC4, IN_IFC4],
        _ if release.is_akin_to(Release::Ifc4x3) => &[IN_ALL, SINCE_IFC4, IN_IFC4X3],
        _ => &[IN_ALL, SINCE_IFC4],
    };
    let mut all = Vec::new();
    for Lists {
        entities,
        attributes,
        values,
    } in lists
    {
        all.extend(entities.iter().map(|it| (*it, Deprecated::Entity)));
        for (entity, names) in *attributes {
            all.extend(names.iter().map(|it| (*entity, Deprecated::Attribute(it))));
        }
        for (entity, name, values) in *values {
            all.extend(
                values
                    .iter()
                    .map(|it| (*entity, Deprecated::Value(name, it))),
            );
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schema::TypeKind;

    #[test]
    fn the_schemas_have_every_name() {
        for release in [Release::Ifc2x3, Release::Ifc4, Release::Ifc4x3] {
            for (name, what) in all_in(release) {
                let entity = release
                    .entity(name)
                    .unwrap_or_else(|| panic!("{release} {name}"));
                let (Deprecated::Attribute(member) | Deprecated::Value(member, _)) = what else {
                    continue;
                };
                let attribute = entity.attributes().find(|it| it.name() == member);
                let kind = attribute
                    .unwrap_or_else(|| panic!("{release} {name}.{member}"))
                    .value_type()
                    .kind();
                if let (Deprecated::Value(_, literal), TypeKind::Enumeration(all)) = (what, kind) {
                    assert!(all.contains(&literal), "{release} {name} {literal}");
                }
            }
        }
    }
}
