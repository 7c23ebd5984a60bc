//! Lists every electric motor with its properties.
//!
//! `cargo run --example list_motors -- [FILE]`

use ifcxml::Model;
use ifcxml::ifc4::IfcElectricMotor;

fn main() -> ifcxml::Result<()> {
    let model = Model::open(
        std::env::args()
            .nth(1)
            .as_deref()
            .unwrap_or("testdata/plant-room.ifcxml"),
    )?;
    for found in model.all::<IfcElectricMotor>() {
        let (id, motor) = found?;
        println!(
            "{} ({})",
            motor.name.unwrap_or_default(),
            motor.tag.unwrap_or_default()
        );
        let Some(instance) = model.instance(id) else {
            continue;
        };
        if let Some(container) = instance.container() {
            println!("  in {container}");
        }
        for property in instance.properties() {
            println!(
                "  {property}{}",
                if property.is_from_type() {
                    " (from its type)"
                } else {
                    ""
                }
            );
        }
    }
    Ok(())
}
