//! Every corpus file through every format, judged by `same_model.py`, `ifcxml diff` and `xmllint`.

use crate::corpus::{self, Entry};
use crate::judges::differences;
use crate::workspace::{Tally, Workspace, text};
use crate::{arguments, xsd_validity};
use anyhow::{Result, ensure};
use ifcxml::{Format, Model, Outcome, WarningKind, WriteOptions};
use std::fs;
use std::path::{Path, PathBuf};

/// `same_model.py` takes these empty values for strings, and we read them as unset. It gets a copy without them.
const EMPTY_VALUES: [(&str, &[&str]); 2] = [
    (
        "IKEA-Cabinets.ifcxml",
        &["<RepeatS />", "<RepeatT />", "<IsHeading />"],
    ),
    ("polygonal-face-tessellation.ifcxml", &[" Name=\"\""]),
];

fn as_judged(workspace: &Workspace, path: &Path) -> Result<PathBuf> {
    let Some((_, empty)) = EMPTY_VALUES.iter().find(|(name, _)| path.ends_with(name)) else {
        return Ok(path.into());
    };
    let copy = workspace.beside(path, "judged.ifcxml");
    fs::write(
        &copy,
        empty.iter().fold(fs::read_to_string(path)?, |text, value| {
            text.replace(value, "")
        }),
    )?;
    Ok(copy)
}

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let mut pairs = Vec::new();
    let mut converted = Vec::new();
    for entry in corpus::entries(workspace)? {
        if entry.expected.is_none() {
            tally.check(&entry.name, is_refused(workspace, &entry));
            continue;
        }
        tally.check(&entry.name, has_expected_size(workspace, &entry));
        tally.check(
            &entry.name,
            goes_through_each_format(workspace, &entry, &mut pairs),
        );
        pairs.extend(
            entry
                .twin
                .iter()
                .map(|twin| (twin.clone(), workspace.beside(&entry.path, "ifc"))),
        );
        converted.push(entry);
    }
    let judged = pairs
        .iter()
        .map(|(from, to)| Ok((as_judged(workspace, from)?, to.clone())));
    let judged = judged.collect::<Result<Vec<_>>>()?;
    for ((from, to), difference) in pairs.iter().zip(differences(workspace, &judged)?) {
        let name = to.to_string_lossy();
        tally.expect(&name, difference.is_none(), difference.unwrap_or_default());
        let output = workspace.ifcxml(arguments!["diff", from, to])?;
        tally.expect(
            &format!("diff with {name}"),
            output.status.success(),
            text(&output.stdout),
        );
    }
    xsd_validity::check(workspace, &converted, tally)
}

fn is_refused(workspace: &Workspace, entry: &Entry) -> Result<()> {
    let target = workspace.beside(&entry.path, "ifcxml");
    let output = workspace.ifcxml(arguments!["convert", entry.path, target])?;
    let message = text(&output.stderr);
    ensure!(
        output.status.code() == Some(2) && !target.exists(),
        "it was not refused cleanly"
    );
    ensure!(
        message.contains("line ")
            && (message.contains("ill-formed") || message.contains("not ifcXML")),
        "{message}"
    );
    Ok(())
}

fn has_expected_size(workspace: &Workspace, entry: &Entry) -> Result<()> {
    let output = workspace.ifcxml(arguments!["info", entry.path, "--format", "json"])?;
    ensure!(output.status.success(), "{}", text(&output.stderr));
    let info: serde_json::Value = serde_json::from_slice(&output.stdout)?;
    let found = info["schema"]
        .as_str()
        .map(String::from)
        .zip(info["instances"].as_u64().map(|count| count as usize));
    ensure!(
        found == entry.expected,
        "found {found:?}, expected {:?}",
        entry.expected
    );
    Ok(())
}

/// Converts to each format and back, and adds to `pairs` what must hold the same model.
fn goes_through_each_format(
    workspace: &Workspace,
    entry: &Entry,
    pairs: &mut Vec<(PathBuf, PathBuf)>,
) -> Result<()> {
    let path = |suffix: &str| workspace.beside(&entry.path, suffix);
    workspace.convert(&entry.path, &path("ifcxml"))?;
    pairs.push((entry.path.clone(), path("ifcxml")));
    workspace.convert(&path("ifcxml"), &path("again.ifcxml"))?;
    ensure!(
        fs::read(path("ifcxml"))? == fs::read(path("again.ifcxml"))?,
        "converting the output again changes it"
    );
    workspace.convert(&entry.path, &path("json"))?;
    workspace.convert(&path("json"), &path("json.ifcxml"))?;
    ensure!(
        fs::read(path("ifcxml"))? == fs::read(path("json.ifcxml"))?,
        "the way through JSON changes the ifcXML"
    );

    let model = Model::open(&entry.path)?;
    let kinds = model.warnings().iter().map(|warning| warning.kind());
    let kept: Vec<_> = kinds
        .filter(|kind| kind.outcome() == Outcome::Kept)
        .collect();
    if !workspace
        .ifcxml(arguments!["convert", entry.path, path("ifc")])?
        .status
        .success()
    {
        ensure!(
            !kept.is_empty(),
            "it was understood whole, and yet cannot become STEP"
        );
        let output = workspace.ifcxml(arguments!["convert", entry.path, path("ifc"), "--lossy"])?;
        ensure!(
            output.status.success() && Model::open(path("ifc"))?.len() == model.len(),
            "{}",
            text(&output.stderr)
        );
        println!(
            "   not compared as STEP, having content that is not understood: {} {kept:?}",
            entry.name
        );
        return Ok(());
    }
    let (there, back) = if entry.is_step() {
        ("ifcxml", "ifcxml.ifc")
    } else {
        ("ifc", "ifc.ifcxml")
    };
    workspace.convert(&path(there), &path(back))?;
    // The judge's STEP reader drops a dangling reference and a `$` in a list, so only the way back can
    // show that those are kept.
    let written = model.write(std::io::sink(), &WriteOptions::new().format(Format::Step))?;
    let has_gap = written
        .iter()
        .any(|warning| warning.kind() == WarningKind::ListGap);
    if entry.is_step() || !(has_gap || kept.contains(&WarningKind::DanglingReference)) {
        pairs.push((entry.path.clone(), path("ifc")));
    }
    pairs.push((entry.path.clone(), path(back)));
    ensure!(
        !entry.is_step() || Model::open(path(back))?.header() == model.header(),
        "the way through ifcXML changes the header"
    );
    Ok(())
}
