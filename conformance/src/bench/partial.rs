//! Reading without geometry, and the jobs on ifcXML, beside another build.

use super::measure::{job, medians};
use super::{inputs, ours};
use crate::arguments;
use crate::workspace::Workspace;
use anyhow::Result;
use std::ffi::OsStr;

pub fn run(workspace: &Workspace) -> Result<()> {
    let (house, nested) = (inputs::house(workspace)?, inputs::nested(workspace, 25)?);
    let large = inputs::nested(workspace, 250)?;
    let json = inputs::converted(workspace, &house, "json")?;
    let table = workspace.scratch.join("out.csv");
    for input in [&house, &nested, &large, &json] {
        let export = arguments!["export", input, "--table", "properties", "-o", table];
        let [partial] = medians(workspace, 5, [ours(workspace, export)])?;
        let rows = std::fs::read_to_string(&table)?.lines().count();
        let [whole] = medians(workspace, 1, [ours(workspace, arguments!["info", input])])?;
        println!(
            "{}: {rows} rows in {:.2} s and {:.0} MB; the whole model takes {:.0} MB",
            input.file_name().unwrap_or_default().display(),
            partial.seconds,
            partial.peak_bytes / 1e6,
            whole.peak_bytes / 1e6
        );
    }
    std::fs::remove_file(large)?;

    let Some(other) = std::env::var_os("IFCXML_BASELINE") else {
        println!("not compared with another build: IFCXML_BASELINE names no program");
        return Ok(());
    };
    let compare = |name: &str, command: &[&OsStr]| -> Result<()> {
        let jobs = [ours(workspace, command), job(&other, command)];
        let [own, other] = medians(workspace, 9, jobs)?;
        println!("{name} against the baseline: {}", own.against(other));
        Ok(())
    };
    for (name, input) in [("export house", &house), ("export nested", &nested)] {
        compare(
            name,
            arguments!["export", input, "--table", "properties", "-o", table],
        )?;
    }
    let xml = workspace.scratch.join("out.ifcxml");
    compare("info nested", arguments!["info", nested])?;
    compare("convert nested", arguments!["convert", nested, xml])?;
    compare("validate nested", arguments!["validate", nested])?;
    compare("info house as JSON", arguments!["info", json])
}
