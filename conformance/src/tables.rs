//! Properties, connections and systems against IfcOpenShell's, read from Parquet by DuckDB.

use crate::workspace::{PLANT_ROOM_EXAMPLE, Tally, Workspace, succeed, text};
use crate::{arguments, corpus};
use anyhow::{Result, ensure};
use std::ffi::OsStr;
use std::path::PathBuf;

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    // Each model, and the same as plain STEP for IfcOpenShell.
    let mut pairs = vec![[PLANT_ROOM_EXAMPLE; 2].map(PathBuf::from)];
    for entry in corpus::readable(workspace)? {
        if entry.is_step() {
            pairs.push([entry.path.clone(), entry.path]);
        } else if entry.name.contains("hvac/") {
            let step = workspace.beside(&entry.path, "lossy.ifc");
            let output = workspace.ifcxml(arguments!["convert", entry.path, step, "--lossy"])?;
            ensure!(output.status.success(), "{}", text(&output.stderr));
            pairs.push([entry.path, step]);
        }
    }
    let models: Vec<_> = pairs.iter().map(|[model, _]| OsStr::new(model)).collect();
    for table in [
        "elements",
        "properties",
        "materials",
        "relations",
        "connections",
    ] {
        let target = workspace.scratch.join(format!("{table}.parquet"));
        let output = workspace.ifcxml(
            &[
                arguments!["export", "--table", table, "-o", target],
                &models[..],
            ]
            .concat(),
        )?;
        ensure!(output.status.success(), "{}", text(&output.stderr));
    }
    compare(workspace, tally, &pairs, "peer_properties.py", "properties")?;
    compare(
        workspace,
        tally,
        &pairs,
        "peer_networks.py",
        "ports, connections and members of systems",
    )
}

fn compare(
    workspace: &Workspace,
    tally: &mut Tally,
    pairs: &[[PathBuf; 2]],
    script: &str,
    what: &str,
) -> Result<()> {
    let report = succeed(
        workspace
            .script(script)
            .arg(&workspace.scratch)
            .args(pairs.as_flattened()),
    )?;
    let verdicts: Vec<_> = report
        .lines()
        .filter_map(|line| line.split_once('\t'))
        .collect();
    ensure!(
        verdicts.len() == pairs.len(),
        "there are {} verdicts on {} models",
        verdicts.len(),
        pairs.len()
    );
    let mut compared = 0;
    for (model, verdict) in verdicts {
        compared += verdict.parse().unwrap_or(0);
        tally.expect(model, verdict.parse::<usize>().is_ok(), verdict);
    }
    println!(
        "   {compared} {what} in {} models were compared",
        pairs.len()
    );
    ensure!(compared > 0, "nothing was compared");
    Ok(())
}
