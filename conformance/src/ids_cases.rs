//! buildingSMART's cases for IDS, with each model as STEP and as ifcXML, and its table for IFC2X3.

use crate::arguments;
use crate::workspace::{Tally, Workspace, text};
use anyhow::{Context, Result, ensure};
use ifcxml::{Ids, Model, Release};
use std::fs;
use std::path::{Path, PathBuf};

/// The IDS files in a folder, sorted.
pub fn ids_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ids"));
    paths.sort();
    ensure!(!paths.is_empty(), "{} has no IDS", folder.display());
    Ok(paths)
}

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let mut count = 0;
    for folder in fs::read_dir(workspace.shared.join("ids/cases"))? {
        for ids in ids_files(&folder?.path())? {
            tally.check(&ids.display().to_string(), case(workspace, &ids));
            count += 1;
        }
    }
    println!("   {count} cases, each as STEP and as ifcXML");
    tally.check("the mapping table", mapping(workspace));
    Ok(())
}

fn case(workspace: &Workspace, ids: &Path) -> Result<()> {
    let name = ids.file_name().context("no name")?.to_string_lossy();
    let allowed: &[i32] = match name.split('-').next() {
        Some("pass") => &[0],
        Some("fail") => &[1],
        _ => &[1, 2],
    };
    let step = ids.with_extension("ifc");
    let xml = workspace.scratch.join("case.ifcxml");
    workspace.convert(&step, &xml)?;
    for model in [step, xml] {
        let output =
            workspace.ifcxml(arguments!["validate", model, "--no-express", "--ids", ids])?;
        let status = output.status.code().unwrap_or(-1);
        let is_about_ids = status != 2 || text(&output.stderr).contains(".ids: line ");
        ensure!(
            allowed.contains(&status) && is_about_ids,
            "{status}: {}{}",
            text(&output.stdout),
            text(&output.stderr)
        );
    }
    Ok(())
}

/// The product derives the mapping from the schemas, and has no such table.
fn mapping(workspace: &Workspace) -> Result<()> {
    let table = fs::read_to_string(
        workspace
            .shared
            .join("ids/manual/ifc2x3-occurrence-type-mapping-table.md"),
    )?;
    let mut count = 0;
    for line in table.lines().filter(|line| line.starts_with("Ifc")) {
        let [name, occurrence, of_type] = Vec::from_iter(line.split('|').map(str::trim))[..] else {
            anyhow::bail!("bad row: {line}");
        };
        let occurrence = Release::Ifc2x3
            .entity(occurrence)
            .context("no such entity")?;
        let concrete = std::iter::once(occurrence)
            .chain(occurrence.subtypes())
            .find(|it| !it.is_abstract());
        let mut model = Model::new(Release::Ifc2x3);
        let object = model.create(concrete.context("it is abstract")?.name(), [("Name", "A")])?;
        let of_type = model.create(of_type, [("Name", "T")])?;
        model.assign_type(of_type, [object])?;
        let ids = Ids::from_bytes(format!(
            "<ids><specification ifcVersion='IFC2X3'><applicability><entity><name><simpleValue>{}\
             </simpleValue></name></entity></applicability></specification></ids>",
            name.to_ascii_uppercase()
        ))?;
        ensure!(
            ids.faults().is_empty() && model.validate_ids(&ids).is_valid(),
            "{line} does not hold"
        );
        count += 1;
    }
    println!("   {count} rows of the mapping table");
    ensure!(count > 0, "the table has no rows");
    Ok(())
}
