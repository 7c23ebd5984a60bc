//! Builds a valid model from nothing: a project, a building, and a pump with a property.
//!
//! `cargo run --example build_model -- [OUT]`

use ifcxml::ifc4::*;
use ifcxml::{GlobalId, Model, Release};

fn new_id() -> Option<String> {
    Some(GlobalId::random().into())
}

pub(crate) fn build() -> ifcxml::Result<Model> {
    let mut model = Model::new(Release::Ifc4);
    model.header_mut().name = Some("Pump house".into());

    let watt = IfcSIUnit {
        unit_type: Some(IfcUnitEnum::PowerUnit),
        name: Some(IfcSIUnitName::Watt),
        prefix: None,
    };
    let watt = model.insert(&watt)?;
    let units = model.insert(&IfcUnitAssignment {
        units: Some(vec![IfcUnit::IfcNamedUnit(watt.into())]),
    })?;
    let project = IfcProject {
        global_id: new_id(),
        name: Some("Pump house".into()),
        units_in_context: Some(units),
        ..Default::default()
    };
    let project = model.insert(&project)?;

    let building = model.insert(&IfcBuilding {
        global_id: new_id(),
        ..Default::default()
    })?;
    model.insert(&IfcRelAggregates {
        global_id: new_id(),
        relating_object: Some(project.into()),
        related_objects: Some(vec![building.into()]),
        ..Default::default()
    })?;

    let pump = IfcPump {
        global_id: new_id(),
        predefined_type: Some(IfcPumpTypeEnum::Circulator),
        ..Default::default()
    };
    let pump = model.insert(&pump)?;
    model.insert(&IfcRelContainedInSpatialStructure {
        global_id: new_id(),
        relating_structure: Some(building.into()),
        related_elements: Some(vec![pump.into()]),
        ..Default::default()
    })?;

    let power = model.insert(&IfcPropertySingleValue {
        name: Some("RatedPower".into()),
        nominal_value: Some(IfcValue::IfcPowerMeasure(750.0)),
        ..Default::default()
    })?;
    let set = IfcPropertySet {
        global_id: new_id(),
        name: Some("Nameplate".into()),
        has_properties: Some(vec![power.into()]),
        ..Default::default()
    };
    let set = model.insert(&set)?;
    model.insert(&IfcRelDefinesByProperties {
        global_id: new_id(),
        related_objects: Some(vec![pump.into()]),
        relating_property_definition: Some(
            IfcPropertySetDefinitionSelect::IfcPropertySetDefinition(set.into()),
        ),
        ..Default::default()
    })?;
    Ok(model)
}

fn main() -> ifcxml::Result<()> {
    let model = build()?;
    let target = std::env::args()
        .nth(1)
        .unwrap_or_else(|| "target/pump-house.ifcxml".into());
    model.save(&target)?;
    println!("saved {} instances to {target}", model.len());
    Ok(())
}
