//! The checkers that share no code with the product: `same_model.py` and `xmllint`.

use crate::workspace::{Workspace, succeed, text};
use anyhow::{Context, Result, ensure};
use ifcxml::Release;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

/// For each pair, `None` if it holds the same model, or else a difference.
pub fn differences(
    workspace: &Workspace,
    pairs: &[(PathBuf, PathBuf)],
) -> Result<Vec<Option<String>>> {
    let verdicts = succeed(
        workspace
            .script("same_models.py")
            .args(pairs.iter().flat_map(|(a, b)| [a, b])),
    )?;
    ensure!(
        verdicts.lines().count() == pairs.len(),
        "same_models.py gave the wrong number of verdicts"
    );
    Ok(verdicts
        .lines()
        .map(|line| (line != "same").then(|| line.to_owned()))
        .collect())
}

/// The official XSD; for IFC4X3, whose official one does not compile, ours.
pub fn reference_xsd(workspace: &Workspace, release: Release) -> PathBuf {
    match release {
        _ if release.schema_name() == "IFC4X3_ADD2" => "xsd/IFC4X3_ADD2.xsd".into(),
        Release::Ifc2x3 => workspace.shared.join("standard/xsd/IFC2X3_TC1.xsd"),
        Release::Ifc4 => workspace.shared.join("standard/xsd/IFC4_ADD2.xsd"),
        _ => workspace.shared.join(format!("standard/xsd/{release}.xsd")),
    }
}

/// The line and text of each error in a file.
pub type XsdErrors = Vec<(usize, String)>;

/// Checks each file against its XSD. Compiling an XSD is slow, so each is compiled once, two at a time.
pub fn xsd_errors(workspace: &Workspace, jobs: &[(PathBuf, PathBuf)]) -> Result<Vec<XsdErrors>> {
    let mut by_xsd = BTreeMap::<&Path, Vec<&Path>>::new();
    jobs.iter()
        .for_each(|(xsd, file)| by_xsd.entry(xsd).or_default().push(file));
    let mut reports = BTreeMap::new();
    for pair in Vec::from_iter(by_xsd).chunks(2) {
        std::thread::scope(|scope| {
            let running: Vec<_> = pair
                .iter()
                .map(|(xsd, files)| (*xsd, scope.spawn(|| xmllint(workspace, xsd, files))))
                .collect();
            reports.extend(
                running
                    .into_iter()
                    .map(|(xsd, thread)| (xsd, thread.join().expect("xmllint's thread panicked"))),
            );
        });
    }
    let errors_of = |(xsd, file): &(PathBuf, PathBuf)| {
        let report = reports[&**xsd]
            .as_ref()
            .map_err(|error| anyhow::anyhow!("{error:#}"))?;
        let name = file.display();
        let located = |line: &str| {
            let (number, message) = line.strip_prefix(&format!("{name}:"))?.split_once(':')?;
            Some((number.parse().ok()?, message.to_owned()))
        };
        let errors: XsdErrors = report.lines().filter_map(located).collect();
        let verdict = if errors.is_empty() {
            "validates"
        } else {
            "fails to validate"
        };
        ensure!(
            report.contains(&format!("{name} {verdict}")) || !errors.is_empty(),
            "xmllint gave no verdict on {name}: {report:.600}"
        );
        Ok(errors)
    };
    jobs.iter().map(errors_of).collect()
}

fn xmllint(workspace: &Workspace, xsd: &Path, files: &[&Path]) -> Result<String> {
    let mut command = Command::new("xmllint");
    // Ours must compile with nothing but their own folder.
    if xsd.starts_with(&workspace.shared) {
        let catalog = workspace.shared.join("standard/xsd/catalog.xml");
        command.env("XML_CATALOG_FILES", catalog);
    }
    let output = command
        .args(["--nonet", "--noout", "--huge", "--schema"])
        .arg(xsd)
        .args(files)
        .output();
    Ok(text(
        &output
            .context("cannot run xmllint; install libxml2-utils")?
            .stderr,
    ))
}
