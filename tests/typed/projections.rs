//! The generated types as parts of a projection, and references as selects.

use crate::editing::only;
use crate::support::*;
use ifcxml::ifc4::*;
use ifcxml::{Model, Ref};
use pretty_assertions::assert_eq;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::fmt::Debug;

#[derive(Deserialize)]
struct Flat<T> {
    #[serde(flatten)]
    inner: T,
}

fn assert_flattens<T: DeserializeOwned + PartialEq + Debug>(model: &Model, entity: &str) {
    assert!(model.instances_of(entity).unwrap().count() > 0);
    for instance in model.instances_of(entity).unwrap() {
        let flat: Flat<T> = instance.deserialize().unwrap();
        assert_eq!(flat.inner, instance.deserialize::<T>().unwrap());
    }
}

#[test]
fn structs_selects_and_groups_are_the_same_within_a_flatten() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Typing {
        relating_type: Option<AnyIfcTypeObject>,
    }
    let model = Model::open(PLANT_ROOM).unwrap();
    assert_flattens::<IfcPump>(&model, "IfcPump");
    assert_flattens::<IfcPropertySingleValue>(&model, "IfcPropertySingleValue");
    assert_flattens::<IfcUnitAssignment>(&model, "IfcUnitAssignment");
    assert_flattens::<IfcRelDefinesByProperties>(&model, "IfcRelDefinesByProperties");
    assert_flattens::<Typing>(&model, "IfcRelDefinesByType");
}

#[test]
fn a_reference_converts_into_each_select_that_holds_its_type() {
    let model = Model::open(PLANT_ROOM).unwrap();
    let (pump, _) = only::<IfcPump>(&model);
    let (set, _) = only::<IfcPropertySet>(&model);
    let (unit, _) = only::<IfcSIUnit>(&model);
    let element: Ref<AnyIfcElement> = pump.into();
    let as_object = IfcDefinitionSelect::IfcObjectDefinition(pump.into());
    assert_eq!(IfcDefinitionSelect::from(pump), as_object);
    assert_eq!(IfcDefinitionSelect::from(element), as_object);
    assert_eq!(
        IfcDefinitionSelect::from(set),
        IfcDefinitionSelect::IfcPropertyDefinition(set.into())
    );
    assert_eq!(IfcUnit::from(unit), IfcUnit::IfcNamedUnit(unit.into()));
    // IfcColour is a select within IfcFillStyleSelect.
    let colour = pump.cast::<IfcColourRgb>();
    assert_eq!(
        IfcFillStyleSelect::from(colour),
        IfcFillStyleSelect::IfcColourSpecification(colour.into())
    );
}

#[test]
fn an_untagged_enum_sees_the_attributes_as_a_struct_does() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Label {
        Named { name: String },
        Tagged { tag: Option<String> },
    }
    let model = xml(r#"<IfcWall Name="North" Tag="W1"/><IfcWall Tag="W2"/>"#);
    let labels = model.project::<Label>("IfcWall").unwrap();
    let labels: Vec<_> = labels.map(|found| found.unwrap().1).collect();
    let name = "North".into();
    let tag = Some("W2".into());
    assert_eq!(labels, [Label::Named { name }, Label::Tagged { tag }]);
}

#[test]
fn from_str_tells_a_generated_struct_from_its_namesake() {
    #[derive(Deserialize)]
    struct IfcMaterial {
        name: String,
    }
    let text = r#"<IfcMaterial Name="Oak" Grade="A"/>"#;
    assert_eq!(ifcxml::from_str::<IfcMaterial>(text).unwrap().name, "Oak");
    let error = ifcxml::from_str::<ifcxml::ifc4::IfcMaterial>(text).unwrap_err();
    assert_eq!(error.kind(), ifcxml::ErrorKind::WouldLoseData);
    let error = ifcxml::from_str::<Box<ifcxml::ifc4::IfcMaterial>>(text).unwrap_err();
    assert_has(error.message(), "only as itself");
}
