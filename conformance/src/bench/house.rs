//! The main jobs on a large STEP file: on every core, on one, and beside another build.

use super::measure::{job, medians};
use super::{inputs, ours};
use crate::arguments;
use crate::workspace::Workspace;
use anyhow::Result;

pub fn run(workspace: &Workspace) -> Result<()> {
    let house = inputs::house(workspace)?;
    let (table, xml) = (
        workspace.scratch.join("out.csv"),
        workspace.scratch.join("out.ifcxml"),
    );
    let other = std::env::var_os("IFCXML_BASELINE");
    if other.is_none() {
        println!("not compared with another build: IFCXML_BASELINE names no program");
    }
    for command in [
        &arguments!["info", house][..],
        arguments!["export", house, "--table", "properties", "-o", table],
        arguments!["validate", house],
        arguments!["convert", house, xml],
    ] {
        let alone = ours(workspace, &[command, arguments!["--threads", "1"]].concat());
        let [own, alone] = medians(workspace, 5, [ours(workspace, command), alone])?;
        println!(
            "{}: {:.2} s, CPU {:.2} s, {:.0} MB; on one thread {:.2} s",
            command[0].display(),
            own.seconds,
            own.cpu_seconds,
            own.peak_bytes / 1e6,
            alone.seconds
        );
        if let Some(other) = &other {
            let [own, other] = medians(
                workspace,
                9,
                [ours(workspace, command), job(other, command)],
            )?;
            println!("   against the baseline: {}", own.against(other));
        }
    }
    Ok(())
}
