//! Our findings against IfcOpenShell's, rule by rule and instance by instance.

use crate::workspace::{Tally, Workspace, succeed};
use crate::{corpus, mutants, rule_cases, samples};
use anyhow::{Result, anyhow, bail};
use ifcxml::{FindingKind, Format, Model, Release, Severity, WriteOptions};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

/// A rule and an instance's number. The peer does not always name the rule of a structural fault, so those are all `schema`.
type Row = (String, String);

const STRUCTURE: &str = "schema";

/// Each known difference: who alone reports it, and the rule. The file says how EXPRESS settles it.
fn settled() -> BTreeSet<(&'static str, &'static str)> {
    let rows = include_str!("../peer-differences.txt").lines().filter(|line| !line.starts_with('#'));
    rows.filter_map(|row| row.split_once(' '))
        .flat_map(|(side, rules)| rules.split(' ').map(move |rule| (side, rule)))
        .collect()
}

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let real = real_files(workspace)?;
    let paths = [real.clone(), mutated_files(workspace, &real)?].concat();
    let (mut theirs, mut raised) = (BTreeMap::<PathBuf, BTreeSet<Row>>::new(), BTreeSet::new());
    let all = fs::read_to_string("/tmp/peerall.txt")
        .or_else(|_| succeed(workspace.script("peer_findings.py").args(&paths)))?;
    fs::write("/tmp/peerall.txt", &all)?;
    for line in all.lines() {
        let [path, kind, rule, number, exception, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            bail!("bad row: {line}")
        };
        let row = (if kind == STRUCTURE { STRUCTURE } else { rule }.to_owned(), number.to_owned());
        if exception.is_empty() {
            theirs.entry(path.into()).or_default().insert(row)
        } else {
            raised.insert((PathBuf::from(path), row))
        };
    }
    let (settled, mut used, mut fired, mut agreed) =
        (settled(), BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for path in &paths {
        let (ours, theirs) = (our_rows(&Model::open(path)?), theirs.remove(path).unwrap_or_default());
        fired.extend(ours.iter().map(|(rule, _)| rule.clone()));
        agreed.extend(ours.intersection(&theirs).map(|(rule, _)| rule.clone()));
        let only_ours = ours
            .difference(&theirs)
            .filter(|row| !raised.contains(&(path.clone(), (*row).clone())))
            .map(|row| ("ours", row));
        let differences: Vec<_> =
            only_ours.chain(theirs.difference(&ours).map(|row| ("peer", row))).collect();
        for (side, row) in &differences {
            println!("TMP {side} {} {} {}", row.0, path.display(), row.1);
        }
        let known = |(side, (rule, _)): &(&str, &Row)| {
            settled.iter().find(|entry| **entry == (*side, rule.as_str())).copied()
        };
        used.extend(differences.iter().filter_map(known));
        let unsettled: Vec<_> =
            differences.iter().filter(|difference| known(difference).is_none()).take(5).collect();
        tally.check(
            &path.to_string_lossy(),
            if unsettled.is_empty() { Ok(()) } else { Err(anyhow!("found by one side only: {unsettled:?}")) },
        );
    }
    let stale: Vec<_> = settled.difference(&used).collect();
    tally.check(
        "the list of differences",
        if stale.is_empty() { Ok(()) } else { Err(anyhow!("these no longer differ: {stale:?}")) },
    );
    println!(
        "   {} real files and {} mutated or generated ones; the peer raised {} exceptions",
        real.len(),
        paths.len() - real.len(),
        raised.len()
    );
    println!(
        "   {} distinct rules were seen to fail, {} of them on the same instance in the peer",
        fired.len() - 1,
        agreed.len() - 1
    );
    Ok(())
}

fn our_rows(model: &Model) -> BTreeSet<Row> {
    let errors = model
        .validate()
        .into_iter()
        .filter(|finding| finding.severity == Severity::Error && finding.kind != FindingKind::NotEvaluated);
    let row = |finding: ifcxml::Finding| {
        let number = finding.id.as_deref().unwrap_or("i")[1..].to_owned();
        match (finding.kind, finding.rule) {
            (FindingKind::GlobalRule, Some(rule)) => {
                (rule.split('.').next().unwrap_or_default().to_owned(), String::new())
            }
            (FindingKind::EntityRule | FindingKind::TypeRule, Some(rule)) => (rule, number),
            _ => (STRUCTURE.to_owned(), number),
        }
    };
    errors.map(row).collect()
}

fn real_files(workspace: &Workspace) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in corpus::readable(workspace)? {
        paths.extend(entry.is_step().then(|| entry.path.clone()).or(entry.twin));
    }
    paths.push(workspace.shared.join("corpus/mvd/mvdXML_ifc4_unit-test.ifc"));
    Ok([paths, rule_cases::files(workspace)?].concat())
}

fn mutated_files(workspace: &Workspace, real: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let plant_room = workspace.scratch.join("plant-room.ifc");
    Model::open("testdata/plant-room.ifcxml")?
        .save_with(&plant_room, &WriteOptions::new().format(Format::Step))?;
    for path in real.iter().chain([&plant_room]) {
        let model = Model::open(path)?;
        if (40..1000).contains(&model.len()) && model.validate().is_valid() {
            files.push((
                workspace.beside(path, "mutant.ifc"),
                mutants::mutant(&model, files.len() as u64, 2)?,
            ));
        }
    }
    for release in [Release::Ifc2x3, Release::Ifc4, Release::Ifc4x3] {
        files.extend((0..2).map(|seed| {
            (
                workspace.scratch.join(format!("{release}.{seed}.ifc")),
                samples::borderline_model(release, seed),
            )
        }));
    }
    files.into_iter().map(|(path, text)| Ok(fs::write(&path, text).map(|()| path)?)).collect()
}
