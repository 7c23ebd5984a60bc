//! Every corpus model, migrated to every newer target.

mod rows;

use crate::corpus;
use crate::workspace::{Tally, Workspace, succeed};
use anyhow::{Result, ensure};
use ifcxml::{Finding, Model, Policy, Release, Severity, Warning, WarningKind, WriteOptions};
use serde_json::{Value as Json, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Counts = BTreeMap<String, usize>;

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let mut counts = Counts::new();
    let mut jobs = Vec::new();
    for entry in corpus::readable(workspace)? {
        let old = Model::open(&entry.path)?;
        let is_valid = old.validate().is_valid();
        let mut files = vec![workspace.beside(&entry.path, "unmigrated.ifc")];
        for target in [Release::Ifc4, Release::Ifc4x3]
            .into_iter()
            .filter(|it| *it > old.release())
        {
            let path = workspace.beside(&entry.path, &format!("{target}.ifc"));
            let (new, changes) = old.migrate(target, Policy::Lossy)?;
            let losses = places(&changes, WarningKind::NoCounterpart);
            *counts
                .entry(format!(
                    "migrations {} --lossy",
                    if losses.is_empty() {
                        "without"
                    } else {
                        "only with"
                    }
                ))
                .or_default() += 1;
            losses
                .iter()
                .for_each(|loss| println!("   {} to {target} loses {loss}", entry.name));
            let what = format!("{} to {target}", entry.name);
            let must_be_whole = is_valid && old.release() <= Release::Ifc4;
            tally.expect(
                &what,
                losses.is_empty() || !must_be_whole,
                "it needs --lossy",
            );
            tally.check(&what, announces_errors(&old, &new, &changes, &mut counts));
            tally.check(
                &what,
                announces_set_findings(&old, &new, &changes, &mut counts),
            );
            tally.check(
                &what,
                rows::keeps_elements(&old, &new, &changes, &mut counts),
            );
            tally.check(
                &what,
                rows::keeps_properties(&old, &new, &changes, &mut counts),
            );
            tally.check(&what, reads_back(&new, &path));
            files.push(path);
        }
        if files.len() > 1 {
            old.save_with(&files[0], &WriteOptions::new().policy(Policy::Lossy))?;
            jobs.push(json!({"name": entry.name, "files": files}));
        }
    }
    let job = workspace.scratch.join("migrations.json");
    std::fs::write(&job, Json::from(&jobs[..]).to_string())?;
    let report = succeed(workspace.script("peer_migration.py").arg(job))?;
    let verdicts = Vec::from_iter(report.lines().map(|line| Vec::from_iter(line.split('\t'))));
    ensure!(verdicts.len() == jobs.len(), "the peer printed {report}");
    for verdict in verdicts {
        match verdict[..] {
            [_, agreeing, slow, ""] => {
                *counts
                    .entry("products keep their triangles".into())
                    .or_default() += agreeing.parse::<usize>()?;
                *counts
                    .entry("products were not compared, as the peer is too slow".into())
                    .or_default() += slow.parse::<usize>()?;
            }
            _ => tally.expect("triangles", false, verdict.join(" ")),
        }
    }
    counts
        .iter()
        .for_each(|(what, count)| println!("   {count} {what}"));
    ensure!(
        counts.get("products keep their triangles") > Some(&0),
        "no shape was compared"
    );
    Ok(())
}

fn places(changes: &[Warning], kind: WarningKind) -> Vec<&str> {
    let warnings = changes.iter().filter(|it| it.kind() == kind);
    warnings
        .flat_map(Warning::places)
        .map(|it| &*it.detail)
        .collect()
}

/// An instance may keep an error of a kind that it had, as rules have new names in each release.
fn announces_errors(
    old: &Model,
    new: &Model,
    changes: &[Warning],
    counts: &mut Counts,
) -> Result<()> {
    let key = |model: &Model, it: &Finding| {
        (
            it.instance
                .and_then(|id| Some(model.instance(id)?.step_number())),
            it.kind,
        )
    };
    let mut had = BTreeMap::<_, usize>::new();
    old.validate()
        .findings()
        .iter()
        .for_each(|it| *had.entry(key(old, it)).or_default() += 1);
    let gaps = places(changes, WarningKind::MigrationGap);
    let mut unexplained = BTreeMap::new();
    for finding in new
        .validate()
        .into_iter()
        .filter(|it| it.severity == Severity::Error)
    {
        let rule = finding.rule.clone().unwrap_or_default();
        if let Some(left @ 1..) = had.get_mut(&key(new, &finding)) {
            *left -= 1;
            continue;
        }
        if gaps.iter().any(|it| it.starts_with(&format!("{rule} "))) {
            *counts
                .entry(format!("announced errors of {rule}"))
                .or_default() += 1;
        } else {
            unexplained.entry(rule).or_insert(finding.message);
        }
    }
    ensure!(unexplained.is_empty(), "{unexplained:#?}");
    Ok(())
}

/// The set or member of each finding of PSE001 or QTY001 on an instance that had none is named.
fn announces_set_findings(
    old: &Model,
    new: &Model,
    changes: &[Warning],
    counts: &mut Counts,
) -> Result<()> {
    let of_sets = |model: &Model| {
        let all = model.validate_normative().into_iter();
        Vec::from_iter(all.filter(|it| matches!(it.rule.as_deref(), Some("PSE001" | "QTY001"))))
    };
    let number = |model: &Model, it: &Finding| Some(model.instance(it.instance?)?.step_number());
    let had = BTreeSet::from_iter(of_sets(old).iter().map(|it| number(old, it)));
    let named = places(changes, WarningKind::NoLongerStandard);
    for finding in of_sets(new)
        .iter()
        .filter(|it| !had.contains(&number(new, it)))
    {
        // Each sentence starts with a set, and perhaps a dot and a member.
        let is_about_it = |sentence: &&str| {
            let subject = sentence.split(' ').next().unwrap_or_default();
            subject
                .split('.')
                .all(|name| finding.message.contains(name))
        };
        ensure!(named.iter().any(is_about_it), "{finding} was not announced");
        *counts
            .entry("announced findings on standard sets".into())
            .or_default() += 1;
    }
    Ok(())
}

fn reads_back(new: &Model, step: &Path) -> Result<()> {
    let lossy = WriteOptions::new().policy(Policy::Lossy);
    for path in [step, &step.with_extension("ifcxml")] {
        let warnings = new.save_with(path, &lossy)?;
        let again = Model::open(path)?;
        ensure!(
            again.release() == new.release(),
            "{} is {}",
            path.display(),
            again.release()
        );
        let is_whole = warnings
            .iter()
            .all(|it| !matches!(it.kind(), WarningKind::LeftOut | WarningKind::ValueChanged));
        let change = new.diff(&again).into_iter().next().filter(|_| is_whole);
        ensure!(change.is_none(), "{}: {change:?}", path.display());
    }
    Ok(())
}
