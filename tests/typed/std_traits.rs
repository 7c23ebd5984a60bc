//! The standard library's traits. Those that the generated types share code for act as derived ones do.

use ifcxml::ifc4::*;
use ifcxml::{IntoEnumIterator, Logical, Model};
use std::collections::{BTreeSet, HashSet};

fn metre() -> IfcSIUnit {
    IfcSIUnit {
        name: Some(IfcSIUnitName::Metre),
        ..Default::default()
    }
}

#[test]
fn a_struct_prints_each_field_under_its_name() {
    // Its first attribute, Dimensions, is derived and has no field.
    let expected = "IfcSIUnit { unit_type: None, prefix: None, name: Some(Metre) }";
    assert_eq!(format!("{:?}", metre()), expected);
    assert_eq!(format!("{:?}", AnyEntity::from(metre())), expected);
    assert!(format!("{:#?}", metre()).starts_with("IfcSIUnit {\n    unit_type: None,\n"));
    assert_eq!(format!("{:?}", IfcLoop::default()), "IfcLoop");
}

#[test]
fn groups_are_equal_only_with_the_same_member_and_fields() {
    let wall = AnyIfcWall::IfcWall(Box::default());
    let mut copy = wall.clone();
    assert_eq!(copy, wall);
    *copy.name_mut() = Some("North".into());
    assert_ne!(copy, wall);
    assert_eq!(
        (copy.name().map(String::as_str), wall.name()),
        (Some("North"), None)
    );
    // This subtype has just the same fields.
    assert_ne!(AnyIfcWall::IfcWallStandardCase(Box::default()), wall);
}

#[test]
fn a_wrongly_split_variant_has_its_right_name_too() {
    use IfcElectricMotorTypeEnum::InDuctIon;
    let parsed: IfcElectricMotorTypeEnum = "INDUCTION".parse().unwrap();
    assert!(matches!(parsed, IfcElectricMotorTypeEnum::Induction));
    assert!(!matches!(
        IfcElectricMotorTypeEnum::Dc,
        IfcElectricMotorTypeEnum::Induction
    ));
    assert_eq!(parsed, InDuctIon);
    assert_eq!(IfcObjectiveEnum::Specification.to_string(), "specification");
    assert_eq!(
        IfcDerivedUnitEnum::MassFlowRateUnit.to_string(),
        "massflowrateunit"
    );
}

#[test]
#[allow(
    clippy::mutable_key_type,
    reason = "a model's caches play no part in the order"
)]
fn instances_entities_and_literals_serve_as_keys() {
    let model = Model::open("testdata/plant-room.ifcxml").unwrap();
    let in_order = Vec::from_iter(&model);
    assert_eq!(in_order.len(), model.len());
    let sorted = BTreeSet::from_iter(in_order.iter().rev().copied());
    assert_eq!(Vec::from_iter(sorted), in_order);
    let twin = model.clone();
    let both = || model.instances().chain(&twin).chain(&model);
    assert_eq!(HashSet::<_>::from_iter(both()).len(), 2 * model.len());
    assert_eq!(BTreeSet::from_iter(both()).len(), 2 * model.len());

    let entities = BTreeSet::from_iter(model.instances().map(|it| it.entity()));
    assert!(entities.iter().map(|it| it.name()).is_sorted());
    assert!(IfcSIPrefix::iter().is_sorted() && IfcSIPrefix::Exa < IfcSIPrefix::Atto);
    assert!(Logical::False < Logical::Unknown && Logical::Unknown < Logical::True);
}

#[test]
fn a_document_and_a_validation_can_be_looped_over() {
    let document: IfcXml = ifcxml::from_str("<ifcXML><IfcWall/><IfcSlab/></ifcXML>").unwrap();
    let names = (&document).into_iter().map(|(_, it)| it.entity_name());
    assert_eq!(Vec::from_iter(names), ["IfcWall", "IfcSlab"]);
    let validation = document.validate().unwrap();
    assert_eq!(document.into_iter().count(), 2);
    let distinct = HashSet::<_>::from_iter((&validation).into_iter().chain(&validation));
    assert_eq!(distinct.len(), validation.findings().len());
    assert!(!distinct.is_empty());
}
