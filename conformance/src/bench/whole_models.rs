//! The commands on whole models, against a plain `convert`, and the edits that must take linear time.

use super::measure::medians;
use super::{inputs, ours};
use crate::arguments;
use crate::workspace::Workspace;
use anyhow::Result;
use ifcxml::{Id, LengthUnit, Model, NewValue, Release};
use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

const COMMANDS: [&str; 6] = [
    "convert",
    "--length-unit",
    "clean",
    "split",
    "merge with itself",
    "merge into an empty project",
];

/// The seconds of each of [`COMMANDS`].
fn seconds_on(workspace: &Workspace, input: &Path, rounds: usize) -> Result<[f64; 6]> {
    let [out, parts, empty] =
        ["out.ifc", "parts", "empty.ifc"].map(|name| workspace.scratch.join(name));
    let mut project = Model::new(Release::Ifc4);
    project.create_project("Empty", LengthUnit::Metre)?;
    project.save(&empty)?;
    let jobs = [
        ours(workspace, arguments!["convert", input, out]),
        ours(
            workspace,
            arguments!["convert", input, out, "--length-unit", "ft"],
        ),
        ours(
            workspace,
            arguments![
                "clean",
                input,
                out,
                "--purge",
                "--anonymize",
                "--global-ids"
            ],
        ),
        ours(workspace, arguments!["split", input, parts]),
        ours(workspace, arguments!["merge", input, input, "-o", out]),
        ours(workspace, arguments!["merge", empty, input, "-o", out]),
    ];
    Ok(medians(workspace, rounds, jobs)?.map(|it| it.seconds))
}

/// Walls that share a storey, a type and a system, each placed relative to the one before.
fn walls(count: usize, is_chain: bool) -> Result<(Model, Vec<Id>)> {
    let mut model = Model::new(Release::Ifc2x3);
    model.create_project("Walls", LengthUnit::Metre)?;
    let point = model.create("IfcCartesianPoint", [("Coordinates", [1.0, 0.0, 0.0])])?;
    let axes = model.create("IfcAxis2Placement3D", [("Location", point)])?;
    let (mut walls, mut above) = (Vec::new(), NewValue::Unset);
    for _ in 0..count {
        let placement = model.create(
            "IfcLocalPlacement",
            [
                ("RelativePlacement", axes.into()),
                ("PlacementRelTo", above.clone()),
            ],
        )?;
        if is_chain {
            above = placement.into();
        }
        walls.push(model.create("IfcWall", [("ObjectPlacement", placement)])?);
    }
    let [storey, kind, group] = ["IfcBuildingStorey", "IfcWallType", "IfcGroup"]
        .map(|it| model.create(it, [("Name", "All")]));
    model.contain(storey?, walls.clone())?;
    model.assign_type(kind?, walls.clone())?;
    model.assign_to_group(group?, walls.clone())?;
    Ok((model, walls))
}

fn edit_seconds(count: usize) -> Result<[f64; 3]> {
    let timed = |is_chain, job: &dyn Fn(&mut Model, &mut Model, Id) -> ifcxml::Result<()>| {
        let (mut model, walls) = walls(count, is_chain)?;
        let (mut other, start) = (Model::new(model.release()), Instant::now());
        walls
            .into_iter()
            .try_for_each(|wall| job(&mut model, &mut other, wall))?;
        anyhow::Ok(start.elapsed().as_secs_f64())
    };
    Ok([
        timed(false, &|model, _, wall| {
            model.remove_and_unlink(wall).map(drop)
        })?,
        timed(false, &|model, other, wall| {
            other.import(model, wall).map(drop)
        })?,
        timed(true, &|model, _, wall| {
            model
                .instance(wall)
                .into_iter()
                .try_for_each(|it| black_box(it.world_placement()).map(drop))
        })?,
    ])
}

pub fn run(workspace: &Workspace) -> Result<()> {
    let house = seconds_on(workspace, &inputs::house(workspace)?, 3)?;
    let tenth = seconds_on(workspace, &inputs::houses(workspace, 4)?, 3)?;
    for (at, command) in COMMANDS.iter().enumerate() {
        let growth = house[at] / tenth[at];
        println!(
            "{command}: {:.2} s, {:.1} times convert; {growth:.1} times as long as on an eleventh",
            house[at],
            house[at] / house[0]
        );
    }
    let (few, many) = (edit_seconds(8_000)?, edit_seconds(80_000)?);
    for (at, edit) in ["remove_and_unlink", "import", "world_placement"]
        .iter()
        .enumerate()
    {
        println!(
            "{edit} of each of 8,000 walls: {:.3} s; {:.1} times that for 80,000",
            few[at],
            many[at] / few[at]
        );
    }
    Ok(())
}
