//! Edits of a large model, each against the time of reading it.

use super::inputs;
use crate::workspace::Workspace;
use anyhow::{Context, Result};
use ifcxml::{Id, Instance, Model, Selection};
use std::hint::black_box;
use std::time::Instant;

const ROUNDS: usize = 5;

type Job<'j> = (&'j str, &'j dyn Fn(&mut Model) -> Result<()>);

fn ids_of(model: &Model, entity: &str) -> Result<Vec<Id>> {
    Ok(model.instances_of(entity)?.map(Instance::id).collect())
}

/// Goes round the elements. The first round changes a shared property, and each later one adds one.
fn set_properties(model: &mut Model, count: usize) -> Result<()> {
    let elements = ids_of(model, "IfcElement")?;
    for (at, element) in elements.iter().cycle().take(count).enumerate() {
        match at / elements.len() {
            0 => model.set_property(*element, "Other", "Category", "Changed")?,
            round => model.set_property(
                *element,
                &format!("Set {}", round % 4),
                &format!("P{round}"),
                at as f64,
            )?,
        }
    }
    Ok(())
}

pub fn run(workspace: &Workspace) -> Result<()> {
    let path = inputs::house(workspace)?;
    let one_storey = |model: &mut Model| {
        let storey = *ids_of(model, "IfcBuildingStorey")?
            .first()
            .context("no storey")?;
        black_box(model.extract([storey])?);
        Ok(())
    };
    let in_every_copy = |model: &mut Model| {
        let objects = model.select(&Selection::new().storey("Ground Floor"));
        black_box(model.extract(objects)?);
        Ok(())
    };
    let all_walls = |model: &mut Model| {
        ids_of(model, "IfcWall")?
            .into_iter()
            .try_for_each(|wall| model.remove_deep(wall).map(drop))?;
        Ok(())
    };
    let jobs: [Job<'_>; 5] = [
        ("10,000 calls of set_property", &|model| {
            set_properties(model, 10_000)
        }),
        ("100,000 calls", &|model| set_properties(model, 100_000)),
        ("extracting one storey", &one_storey),
        (
            "extracting the ground floor of all 44 copies",
            &in_every_copy,
        ),
        ("remove_deep of every wall", &all_walls),
    ];
    for (name, job) in jobs {
        let mut ratios = Vec::new();
        for _ in 0..ROUNDS {
            let start = Instant::now();
            // A new model each time, so that building its indices counts.
            let mut model = Model::open(&path)?;
            let read = start.elapsed();
            job(&mut model)?;
            ratios.push((start.elapsed() - read).div_duration_f64(read));
        }
        ratios.sort_by(f64::total_cmp);
        println!("{name}: {:.2} times reading", ratios[ROUNDS / 2]);
    }
    Ok(())
}
