//! The five entities whose pages the project covers in full.

use crate::editing::only;
use crate::support::*;
use ifcxml::ifc4::*;
use ifcxml::{IntoEnumIterator, Model, Ref, Release, Within};
use pretty_assertions::assert_eq;

const ELEMENT: &str =
    "GlobalId OwnerHistory Name Description ObjectType ObjectPlacement Representation Tag";
const ABOVE_ELEMENT: &str = "IfcDistributionFlowElement IfcDistributionElement IfcElement IfcProduct IfcObject IfcObjectDefinition IfcRoot";
const OF_DEFINITIONS: &str =
    "HasAssignments Nests IsNestedBy HasContext IsDecomposedBy Decomposes HasAssociations";

fn words(names: impl Iterator<Item = impl ToString>) -> String {
    names
        .map(|name| name.to_string())
        .collect::<Vec<_>>()
        .join(" ")
}

fn facts(release: Release, name: &str) -> [String; 3] {
    let entity = release.entity(name).unwrap();
    [
        words(entity.attributes().map(|found| found.name())),
        words(entity.supertypes()),
        words(entity.inverses().map(|found| found.name())),
    ]
}

/// The fields in the order in which serde sees them.
fn fields(value: impl serde::Serialize) -> String {
    words(
        serde_json::to_string(&value)
            .unwrap()
            .split('"')
            .skip(1)
            .step_by(2),
    )
}

#[test]
fn attributes_supertypes_and_inverses() {
    let inverses = format!(
        "{OF_DEFINITIONS} IsDeclaredBy Declares IsTypedBy IsDefinedBy ReferencedBy FillsVoids ConnectedTo IsInterferedByElements \
         InterferesElements HasProjections ReferencedInStructures HasOpenings IsConnectionRealization ProvidesBoundaries ConnectedFrom \
         ContainedInStructure HasCoverings HasPorts HasControlElements"
    );
    let device = [
        format!("{ELEMENT} PredefinedType"),
        format!("IfcEnergyConversionDevice {ABOVE_ELEMENT}"),
        inverses.clone(),
    ];
    for name in ["IfcEngine", "IfcElectricMotor", "IfcElectricGenerator"] {
        assert_eq!(facts(Release::Ifc4, name), device);
    }
    assert_eq!(
        [
            fields(IfcEngine::default()),
            fields(IfcElectricMotor::default()),
            fields(IfcElectricGenerator::default())
        ],
        [(); 3].map(|()| device[0].clone())
    );
    assert_eq!(
        facts(Release::Ifc4, "IfcFlowMovingDevice"),
        [
            fields(IfcFlowMovingDevice::default()),
            ABOVE_ELEMENT.into(),
            inverses
        ]
    );
    assert_eq!(fields(IfcFlowMovingDevice::default()), ELEMENT);
    let burner_type = [
        "GlobalId OwnerHistory Name Description ApplicableOccurrence HasPropertySets RepresentationMaps Tag ElementType PredefinedType",
        "IfcEnergyConversionDeviceType IfcDistributionFlowElementType IfcDistributionElementType IfcElementType IfcTypeProduct IfcTypeObject IfcObjectDefinition IfcRoot",
        &format!("{OF_DEFINITIONS} Types ReferencedBy"),
    ];
    assert_eq!(
        (
            facts(Release::Ifc4, "IfcBurnerType"),
            fields(IfcBurnerType::default())
        ),
        (burner_type.map(String::from), burner_type[0].into())
    );
}

#[test]
fn substitution_groups() {
    fn members<G: ifcxml::EntityType, T: Within<G>>(model: &Model) -> usize {
        assert!(model.all::<T>().count() <= 1);
        model.all::<G>().count()
    }
    let model = Model::open(PLANT_ROOM).unwrap();
    assert_eq!(
        members::<AnyIfcEnergyConversionDevice, IfcEngine>(&model),
        4
    );
    assert_eq!(
        members::<AnyIfcDistributionFlowElement, IfcElectricMotor>(&model),
        5
    );
    assert_eq!(members::<AnyIfcElement, IfcElectricGenerator>(&model), 5);
    assert_eq!(
        members::<AnyIfcEnergyConversionDeviceType, IfcBurnerType>(&model),
        4
    );
    assert_eq!(
        (
            members::<AnyIfcFlowMovingDevice, IfcPump>(&model),
            model.all::<IfcFlowMovingDevice>().count()
        ),
        (1, 0)
    );
    assert_eq!(
        words(
            Release::Ifc4
                .entity("IfcFlowMovingDevice")
                .unwrap()
                .subtypes()
        ),
        "IfcCompressor IfcFan IfcPump"
    );
}

#[test]
fn predefined_types() {
    assert_eq!(
        words(IfcEngineTypeEnum::iter()),
        "externalcombustion internalcombustion userdefined notdefined"
    );
    assert_eq!(
        words(IfcElectricMotorTypeEnum::iter()),
        "dc induction polyphase reluctancesynchronous synchronous userdefined notdefined"
    );
    assert_eq!(
        words(IfcElectricGeneratorTypeEnum::iter()),
        "chp enginegenerator standalone userdefined notdefined"
    );
    assert_eq!(words(IfcBurnerTypeEnum::iter()), "userdefined notdefined");
    assert_eq!(
        "INTERNALcombustion".parse(),
        Ok(IfcEngineTypeEnum::InternalCombustion)
    );
}

#[test]
fn inverses_have_their_names_and_types() {
    let model = Model::open(PLANT_ROOM).unwrap();
    let engine = only::<IfcEngine>(&model).0;
    let generator = only::<IfcElectricGenerator>(&model).0;
    let whole: Vec<Ref<IfcRelAggregates>> = engine.decomposes(&model).unwrap();
    assert_eq!(
        model.get(whole[0]).unwrap().relating_object,
        Some(generator.into())
    );
    assert_eq!(generator.is_decomposed_by(&model).unwrap(), whole);
    let contained: Vec<Ref<IfcRelContainedInSpatialStructure>> =
        generator.contained_in_structure(&model).unwrap();
    let coverings: Vec<Ref<IfcRelCoversBldgElements>> = engine.has_coverings(&model).unwrap();
    let typed: Vec<Ref<IfcRelDefinesByType>> =
        only::<IfcBurnerType>(&model).0.types(&model).unwrap();
    assert_eq!(
        [
            contained.len(),
            coverings.len(),
            typed.len(),
            engine.is_defined_by(&model).unwrap().len()
        ],
        [1, 0, 1, 2]
    );
}

#[test]
fn positioned_relative_to_is_new_in_ifc4x2() {
    let has_it = |release| facts(release, "IfcEngine")[2].contains("PositionedRelativeTo");
    assert_eq!(
        [Release::Ifc4, Release::Ifc4x1, Release::Ifc4x2].map(has_it),
        [false, false, true]
    );
}

#[cfg(feature = "ifc4x2")]
#[test]
fn positioned_relative_to_is_a_method_in_ifc4x2() {
    use ifcxml::ifc4x2::{self, IfcProductInverses as _};
    let mut model = Model::new(Release::Ifc4x2);
    let engine = model.insert(&ifc4x2::IfcEngine::default()).unwrap();
    let positions = ifc4x2::IfcRelPositions {
        related_products: Some(vec![engine.into()]),
        ..Default::default()
    };
    let positions = model.insert(&positions).unwrap();
    assert_eq!(engine.positioned_relative_to(&model).unwrap(), [positions]);
}
