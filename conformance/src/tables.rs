//! The properties table against IfcOpenShell's `get_psets`, read from Parquet by DuckDB.

use crate::workspace::{Tally, Workspace, succeed, text};
use crate::{arguments, corpus};
use anyhow::{Result, ensure};
use std::ffi::OsStr;

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    // Each model, and the same as plain STEP for IfcOpenShell.
    let mut pairs = Vec::new();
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
    for table in ["elements", "properties", "materials", "relations"] {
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
    let report = succeed(
        workspace
            .script("peer_properties.py")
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
        "   {compared} properties in {} models were compared",
        pairs.len()
    );
    ensure!(compared > 0, "nothing was compared");
    Ok(())
}
