//! Every corpus model, migrated to every newer target.

use crate::corpus;
use crate::workspace::{Tally, Workspace, succeed};
use anyhow::{Result, ensure};
use ifcxml::{
    Finding, FindingKind, Model, Policy, Release, Severity, Table, TableFormat, Warning,
    WarningKind, WriteOptions,
};
use serde_json::{Value as Json, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const NEW_RULES: &str = include_str!("../migration-rules.txt");

type Counts = BTreeMap<String, usize>;

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let mut counts = Counts::new();
    let mut jobs = Vec::new();
    for entry in corpus::readable(workspace)? {
        let old = Model::open(&entry.path)?;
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
            tally.check(&what, adds_no_error(&old, &new, &changes, &mut counts));
            tally.check(&what, keeps_rows(&old, &new, &changes, &mut counts));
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
    let unused = NEW_RULES.lines().filter(|it| it.starts_with("Ifc"));
    let unused =
        Vec::from_iter(unused.filter(|rule| !counts.contains_key(&format!("errors of {rule}"))));
    ensure!(unused.is_empty(), "no model breaks {unused:?}");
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
fn adds_no_error(old: &Model, new: &Model, changes: &[Warning], counts: &mut Counts) -> Result<()> {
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
        let member = rule.rsplit('.').next().unwrap_or_default();
        let label = match finding.kind {
            FindingKind::EntityRule | FindingKind::TypeRule | FindingKind::GlobalRule
                if NEW_RULES.lines().any(|it| it == rule) =>
            {
                ""
            }
            FindingKind::MissingValue
                if gaps
                    .iter()
                    .any(|it| it.contains(&format!(".{member} needs"))) =>
            {
                ", which migration named"
            }
            _ => {
                unexplained.entry(rule).or_insert(finding.message);
                continue;
            }
        };
        *counts
            .entry(format!("errors of {rule}{label}"))
            .or_default() += 1;
    }
    ensure!(unexplained.is_empty(), "{unexplained:#?}");
    Ok(())
}

fn rows(table: Table, model: &Model) -> Result<Vec<Json>> {
    let mut text = Vec::new();
    table.write(TableFormat::JsonLines, &mut text, |table| {
        table.include_types();
        table.add("", model)
    })?;
    let mut rows = serde_json::Deserializer::from_slice(&text)
        .into_iter()
        .collect::<Result<Vec<Json>, _>>()?;
    for row in &mut rows {
        row["entity"] = Json::Null;
        // An attribute's value has the type that the release declares for it.
        if row["kind"] == "attribute" {
            row["value_type"] = Json::Null;
        }
    }
    Ok(rows)
}

fn keeps_rows(old: &Model, new: &Model, changes: &[Warning], counts: &mut Counts) -> Result<()> {
    let listed = places(changes, WarningKind::Migrated).join("\n");
    let (before, after) = (rows(Table::Elements, old)?, rows(Table::Elements, new)?);
    ensure!(
        before.len() == after.len(),
        "{} objects became {}",
        before.len(),
        after.len()
    );
    for (before, mut after) in before.into_iter().zip(after) {
        let may_gain_type =
            listed.contains("became PredefinedType") || listed.contains("PredefinedType was given");
        let had = &before["predefined_type"];
        if may_gain_type
            && (had.is_null() || had == "NOTDEFINED")
            && after["predefined_type"] != *had
        {
            after["predefined_type"] = had.clone();
            *counts
                .entry("objects gain a predefined type, as listed".into())
                .or_default() += 1;
        }
        ensure!(before == after, "{before} became {after}");
    }
    let sorted = |model| {
        anyhow::Ok(BTreeSet::from_iter(
            rows(Table::Properties, model)?.iter().map(Json::to_string),
        ))
    };
    let (before, after) = (sorted(old)?, sorted(new)?);
    *counts
        .entry("rows of properties were compared".into())
        .or_default() += before.len();
    let differing = Vec::from_iter(before.symmetric_difference(&after).take(4));
    ensure!(differing.is_empty(), "{differing:#?}");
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
