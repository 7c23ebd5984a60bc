//! buildingSMART's list of normative rules, and its cases for them as STEP and as ifcXML.

use crate::normative_tables;
use crate::workspace::{Tally, Workspace, data_path};
use anyhow::{Context, Result, bail, ensure};
use ifcxml::{Description, Model, Severity, WriteOptions};
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

/// What the service reports on `SampleHouse4.ifc`, and PSE001, at which its runner stops.
const OF_SAMPLE_HOUSE: [&str; 8] = [
    "BLT001", "BLT002", "GEM001", "GRF003", "IFC102", "IFC106", "OJT001", "PSE001",
];

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let (mut rules, mut cases, mut converted) = (0, 0, 0);
    for row in fs::read_to_string(data_path("rules.tsv"))?.lines().skip(1) {
        let [code, version, kind, releases, needs, ..] = Vec::from_iter(row.split('\t'))[..] else {
            bail!("bad row: {row}");
        };
        tally.check(code, is_declared(code, version, kind, releases, needs));
        if !needs.is_empty() {
            continue;
        }
        rules += 1;
        for entry in fs::read_dir(workspace.shared.join("normative/cases").join(code))? {
            let path = entry?.path();
            let outcome = case(code, kind, &path).map(|as_xml| converted += usize::from(as_xml));
            tally.check(&path.display().to_string(), outcome);
            cases += 1;
        }
    }
    println!("   {cases} cases of {rules} rules, and {converted} of them as ifcXML too");
    ensure!(cases > 0, "there is no case");
    normative_tables::run(workspace, tally);
    let house = Model::open(workspace.shared.join("corpus/step/SampleHouse4.ifc"))?;
    let found = BTreeSet::from_iter(
        house
            .validate_normative()
            .into_iter()
            .filter_map(|it| it.rule),
    );
    ensure!(
        found.iter().eq(OF_SAMPLE_HOUSE),
        "SampleHouse4 breaks {found:?}"
    );
    Ok(())
}

fn is_declared(code: &str, version: &str, kind: &str, releases: &str, needs: &str) -> Result<()> {
    let page = Description::new(code, None)?.to_string();
    let kind = kind.replace("critical", "implementer agreement");
    let releases = releases.replace(' ', ", ").replace("IFC4X3", "IFC4X3_ADD2");
    ensure!(
        page.starts_with(&format!(
            "{code}: {kind}, version {version}, for {releases}\n"
        )),
        "{page}"
    );
    ensure!(page.contains("not run") != needs.is_empty(), "{page}");
    Ok(())
}

/// Returns whether it could be converted.
fn case(code: &str, kind: &str, path: &Path) -> Result<bool> {
    let name = path.file_name().context("no name")?.to_string_lossy();
    let must_fail = name.starts_with("fail");
    let step = Model::open(path)?;
    let mut text = Vec::new();
    let xml = step
        .write(&mut text, &WriteOptions::new())
        .ok()
        .map(|_| Model::from_bytes(text))
        .transpose()?;
    for model in [&step].into_iter().chain(&xml) {
        let found = model
            .validate_normative()
            .into_iter()
            .find(|it| it.is_of(code));
        ensure!(
            found.is_some() == must_fail,
            "{:?}: {}",
            model.source_format(),
            found.map_or("no finding".into(), |it| it.message)
        );
        let is_practice = kind == "industry practice";
        ensure!(
            found.is_none_or(|it| (it.severity == Severity::Warning) == is_practice
                && it.message.starts_with(code)),
            "its form is wrong"
        );
    }
    Ok(xml.is_some())
}
