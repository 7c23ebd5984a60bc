//! Makes every engine a Stirling engine, checks the model, and saves it.
//!
//! `cargo run --example edit_and_save -- [IN [OUT]]`

use ifcxml::Model;
use ifcxml::ifc4::{IfcEngine, IfcEngineTypeEnum};

fn main() -> ifcxml::Result<()> {
    let argument =
        |at: usize, default: &str| std::env::args().nth(at).unwrap_or_else(|| default.into());
    let mut model = Model::open(argument(1, "testdata/plant-room.ifcxml"))?;
    for (id, mut engine) in model.all::<IfcEngine>().collect::<Result<Vec<_>, _>>()? {
        engine.predefined_type = Some(IfcEngineTypeEnum::UserDefined);
        engine.object_type = Some("Stirling".into());
        model.set(id, &engine)?;
    }
    for finding in model.validate().findings() {
        eprintln!("{finding}");
    }
    let target = argument(2, "target/stirling.ifcxml");
    for warning in model.save(&target)? {
        eprintln!("warning: {warning}");
    }
    println!("saved {target}");
    Ok(())
}
