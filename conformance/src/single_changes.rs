//! `diff` against `same_model.py`, on copies that each have one attribute changed.

use crate::judges::differences;
use crate::mutants::mutant;
use crate::workspace::{PLANT_ROOM, Tally, Workspace};
use anyhow::{Result, ensure};
use ifcxml::Model;
use std::fs;

const COPIES: u64 = 60;

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let real = [
        "xml/xbim/4walls1floorSite.ifcxml",
        "step/ifc4x3/grid-placement.ifc",
        "step/ifc4x3/cube-advanced-brep.ifc",
    ];
    let mut pairs = Vec::new();
    for path in
        real.map(|name| workspace.shared.join("corpus").join(name)).into_iter().chain([PLANT_ROOM.into()])
    {
        let model = Model::open(&path)?;
        for seed in 0..COPIES {
            let (copy, position) = (
                workspace.beside(&path, &format!("{seed}.ifc")),
                fastrand::Rng::with_seed(seed).usize(..model.len()),
            );
            fs::write(&copy, mutant(&model, seed, |at, _| at == position)?)?;
            pairs.push((path.clone(), copy));
        }
    }
    let mut changed = 0;
    for ((original, copy), theirs) in pairs.iter().zip(differences(workspace, &pairs)?) {
        let ours = Model::open(original)?.diff(&Model::open(copy)?);
        changed += usize::from(theirs.is_some());
        tally.expect(
            &copy.to_string_lossy(),
            ours.is_empty() == theirs.is_none(),
            format_args!("{ours:?} against {theirs:?}"),
        );
    }
    println!("   {changed} of {} copies differ from their original", pairs.len());
    ensure!(changed * 2 > pairs.len(), "too few mutations change anything");
    Ok(())
}
