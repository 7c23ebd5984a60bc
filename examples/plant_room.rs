//! Builds a plant room: a generator with its engine, a motor that drives a pump, and a burner type.
//!
//! `cargo run --example plant_room --features builders,sets -- [OUT]`

use ifcxml::ifc4::{sets::*, *};
use ifcxml::{LengthUnit, Model, Release};

pub(crate) fn build() -> ifcxml::Result<Model> {
    let mut model = Model::new(Release::Ifc4);
    let project = model.create_project("Plant", LengthUnit::Millimetre)?;
    let building = model.add(IfcBuilding::new().with_name("Plant room"))?;
    model.aggregate(project, [building])?;

    let generator = model.add(IfcElectricGenerator::new().with_name("Genset"))?;
    let kind = IfcElectricGeneratorType::new(IfcElectricGeneratorTypeEnum::EngineGenerator);
    let kind = model.add(kind.with_name("G250"))?;
    model.assign_type(kind, [generator])?;
    let rating = PsetElectricGeneratorTypeCommon {
        maximum_power_output: Some(250e3),
        ..Default::default()
    };
    model.set_property_set(generator, &rating)?;
    let weight = QtoElectricGeneratorBaseQuantities {
        gross_weight: Some(3200.0),
    };
    model.set_property_set(generator, &weight)?;

    let engine = model.add(IfcEngine::new().with_name("Genset engine"))?;
    let kind = IfcEngineType::new(IfcEngineTypeEnum::InternalCombustion);
    let kind = model.add(kind.with_name("V12"))?;
    model.assign_type(kind, [engine])?;
    model.aggregate(generator, [engine])?;
    let fuel = PsetEngineTypeCommon {
        energy_source: Some(PEnumEngineEnergySource::NaturalGas),
        ..Default::default()
    };
    model.set_property_set(engine, &fuel)?;
    // The standard names this set but gives it no members, so it has no struct.
    let weight = IfcValue::IfcMassMeasure(1400.0);
    model.set_property(engine, "Qto_EngineBaseQuantities", "GrossWeight", weight)?;
    model.add_port(engine, "Fuel")?;
    model.add_port(engine, "Drive")?;

    let motor = model.add(IfcElectricMotor::new().with_name("Pump motor"))?;
    let kind = IfcElectricMotorType::new(IfcElectricMotorTypeEnum::Induction);
    let kind = model.add(kind.with_name("M55"))?;
    model.assign_type(kind, [motor])?;
    let rating = PsetElectricMotorTypeCommon {
        maximum_power_output: Some(5500.0),
        ..Default::default()
    };
    model.set_property_set(motor, &rating)?;
    let weight = QtoElectricMotorBaseQuantities {
        gross_weight: Some(48.5),
    };
    model.set_property_set(motor, &weight)?;

    let pump = model.add(IfcPump::new().with_name("Pump"))?;
    let kind = model.add(IfcPumpType::new(IfcPumpTypeEnum::Circulator).with_name("DN50"))?;
    model.assign_type(kind, [pump])?;
    model.set_property(pump, "Pset_PumpTypeCommon", "ConnectionSize", 50)?;
    model.set_property(pump, "Qto_PumpBaseQuantities", "GrossWeight", 31)?;

    let burner = model.add(IfcBurnerType::new(IfcBurnerTypeEnum::NotDefined).with_name("B90"))?;
    model.classify(burner, "Uniclass 2015", "Pr_60_60_08")?;

    let steel = model.add(IfcMaterial::new("Steel"))?;
    for machine in [generator.id(), engine.id(), motor.id(), pump.id()] {
        model.set_constituent(machine, "Casing", steel)?;
    }
    let load = model.add_port(generator, "Load")?;
    let line = model.add_port(motor, "Line")?;
    model.connect(load, line)?;
    let drive = model.add_port(motor, "Drive")?;
    let shaft = model.add_port_with(pump, "Shaft", "SINK", "NOTDEFINED")?;
    model.connect(drive, shaft)?;
    let machines = [generator.id(), motor.id(), pump.id()];
    model.contain(building, machines)?;
    let system = model.add(IfcDistributionSystem::new().with_name("Standby power"))?;
    model.assign_to_group(system, machines)?;
    Ok(model)
}

fn main() -> ifcxml::Result<()> {
    let target = std::env::args().nth(1);
    build()?.save(target.as_deref().unwrap_or("target/plant-room.ifcxml"))?;
    Ok(())
}
