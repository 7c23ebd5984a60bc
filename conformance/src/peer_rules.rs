//! Our findings against IfcOpenShell's, rule by rule and instance by instance.

use crate::workspace::{PLANT_ROOM, Tally, Workspace, succeed};
use crate::{corpus, mutants, rule_cases, samples};
use anyhow::{Result, bail};
use ifcxml::{FindingKind, Format, Model, Release, Severity, WriteOptions};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

/// A rule, or a kind of structural fault, and an instance's number.
type Row = (String, String);

/// The side that alone reports a rule, and in which files.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Difference {
    side: &'static str,
    scope: &'static str,
    rule: &'static str,
}

/// Each line is a side, a scope, and any number of rules.
fn settled() -> BTreeSet<Difference> {
    let lines = include_str!("../peer-differences.txt").lines();
    let mut differences = BTreeSet::new();
    for line in lines.filter(|line| !line.starts_with('#')) {
        if let [side, scope, ref rules @ ..] = line.split_whitespace().collect::<Vec<_>>()[..] {
            differences.extend(rules.iter().map(|rule| Difference { side, scope, rule }));
        }
    }
    differences
}

/// What one side found in a file, and where it could give no verdict.
#[derive(Default)]
struct Verdicts {
    failed: BTreeSet<Row>,
    unknown: BTreeSet<Row>,
}

impl Verdicts {
    fn add(&mut self, row: Row, is_known: bool) {
        if is_known {
            &mut self.failed
        } else {
            &mut self.unknown
        }
        .insert(row);
    }

    fn missed_by<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a Row> {
        self.failed
            .difference(&other.failed)
            .filter(|row| !other.unknown.contains(row))
    }
}

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let real = real_files(workspace)?;
    let paths = [real.clone(), mutated_files(workspace, &real)?].concat();
    let mut all_theirs = their_verdicts(workspace, &paths)?;
    let settled = settled();
    let mut used = BTreeSet::new();
    let mut fired = BTreeSet::new();
    let mut agreed = BTreeSet::new();
    for path in &paths {
        let ours = our_verdicts(&Model::open(path)?);
        let theirs = all_theirs.remove(path).unwrap_or_default();
        let rule_name = |(rule, _): &Row| rule.starts_with("Ifc").then(|| rule.clone());
        fired.extend(ours.failed.iter().filter_map(rule_name));
        agreed.extend(
            ours.failed
                .intersection(&theirs.failed)
                .filter_map(rule_name),
        );
        let scope = if real.contains(path) {
            "any"
        } else {
            "generated"
        };
        let mut unsettled = Vec::new();
        let only_ours = ours.missed_by(&theirs).map(|row| ("ours", row));
        for (side, row) in only_ours.chain(theirs.missed_by(&ours).map(|row| ("peer", row))) {
            let (rule, _) = row;
            let covers = |known: &&Difference| {
                known.side == side && known.rule == rule && ["any", scope].contains(&known.scope)
            };
            match settled.iter().find(covers) {
                Some(known) => drop(used.insert(*known)),
                None => unsettled.push((side, row)),
            }
        }
        tally.expect(
            &path.to_string_lossy(),
            unsettled.is_empty(),
            format_args!("found by one side only: {unsettled:?}"),
        );
    }
    let stale: Vec<_> = settled.difference(&used).collect();
    tally.expect(
        "the list of differences",
        stale.is_empty(),
        format_args!("these no longer differ: {stale:?}"),
    );
    println!(
        "   {} real files, and {} mutated or generated ones",
        real.len(),
        paths.len() - real.len()
    );
    println!(
        "   {} distinct rules were seen to fail, {} of them on the same instance in the peer",
        fired.len(),
        agreed.len()
    );
    Ok(())
}

fn their_verdicts(workspace: &Workspace, paths: &[PathBuf]) -> Result<BTreeMap<PathBuf, Verdicts>> {
    let mut verdicts = BTreeMap::<PathBuf, Verdicts>::new();
    for line in succeed(workspace.script("peer_findings.py").args(paths))?.lines() {
        let [path, rule, number, exception] = line.split('\t').collect::<Vec<_>>()[..] else {
            bail!("bad row: {line}")
        };
        verdicts
            .entry(path.into())
            .or_default()
            .add((rule.into(), number.into()), exception.is_empty());
    }
    Ok(verdicts)
}

fn our_verdicts(model: &Model) -> Verdicts {
    let mut verdicts = Verdicts::default();
    for finding in model
        .validate()
        .into_iter()
        .filter(|finding| finding.severity == Severity::Error)
    {
        let number = finding.id.as_deref().map_or("", |id| &id[1..]);
        let rule = finding.rule.unwrap_or_default();
        let declarer = rule.split('.').next().unwrap_or_default();
        let name = match finding.kind {
            FindingKind::GlobalRule => {
                verdicts.add((declarer.into(), String::new()), true);
                continue;
            }
            FindingKind::NotEvaluated if model.release().entity(declarer).is_none() => {
                // A global rule has no instance in the peer's rows.
                verdicts.add((declarer.into(), String::new()), false);
                &rule
            }
            FindingKind::EntityRule | FindingKind::TypeRule | FindingKind::NotEvaluated => &rule,
            FindingKind::RepeatedItem => "repeated_item",
            FindingKind::Unique if !["IfcRoot", "IfcApplication"].contains(&declarer) => "unique",
            _ => "schema",
        };
        verdicts.add(
            (name.into(), number.into()),
            finding.kind != FindingKind::NotEvaluated,
        );
    }
    verdicts
}

fn real_files(workspace: &Workspace) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in corpus::readable(workspace)? {
        paths.extend(entry.is_step().then(|| entry.path.clone()).or(entry.twin));
    }
    paths.push(
        workspace
            .shared
            .join("corpus/mvd/mvdXML_ifc4_unit-test.ifc"),
    );
    Ok([paths, rule_cases::files(workspace)?].concat())
}

fn mutated_files(workspace: &Workspace, real: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let plant_room = workspace.scratch.join("plant-room.ifc");
    Model::open(PLANT_ROOM)?.save_with(&plant_room, &WriteOptions::new().format(Format::Step))?;
    for path in real.iter().chain([&plant_room]) {
        let model = Model::open(path)?;
        if (40..1000).contains(&model.len()) && model.validate().is_valid() {
            files.push((
                workspace.beside(path, "mutant.ifc"),
                mutants::mutant(&model, files.len() as u64, |_, random| {
                    random.usize(..2) == 0
                })?,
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
    files
        .into_iter()
        .map(|(path, text)| Ok(fs::write(&path, text).map(|()| path)?))
        .collect()
}
