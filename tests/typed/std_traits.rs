//! `Debug`, `Clone` and `PartialEq`, which the generated types share code for, act as derived ones do.

use ifcxml::ifc4::*;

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
