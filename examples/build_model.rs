//! Builds a valid model from nothing: a project, a building, and a pump with a property.
//!
//! `cargo run --example build_model -- [OUT]`

use ifcxml::{LengthUnit, Model, NewValue, Release};

pub(crate) fn build() -> ifcxml::Result<Model> {
    let mut model = Model::new(Release::Ifc4);
    model.header_mut().name = Some("Pump house".into());

    let project = model.create_project("Pump house", LengthUnit::Millimetre)?;
    let building = model.create("IfcBuilding", [("Name", "Pump house")])?;
    model.aggregate(project, [building])?;

    let pump = model.create("IfcPump", [("PredefinedType", "circulator")])?;
    model.contain(building, [pump])?;
    let power = NewValue::typed("IfcPowerMeasure", 750);
    model.set_property(pump, "Nameplate", "RatedPower", power)?;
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
