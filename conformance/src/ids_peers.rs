//! Every published IDS on every corpus model: our failing elements against ifctester's and ifcfast's.

use crate::corpus;
use crate::ids_cases::ids_files;
use crate::workspace::{Tally, Workspace, data_path, succeed};
use anyhow::{Context, Result, ensure};
use ifcxml::{Finding, Ids, Model, Policy, Severity, WriteOptions};
use serde_json::{Value as Json, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Each row has the peers, which side alone fails the element, and a part of the IDS's name, of the
/// model's name and of our message.
const DIFFERENCES: &str = include_str!("../ids-differences.txt");

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let mut paths = ids_files(&workspace.shared.join("ids/published"))?;
    paths.extend([data_path("benchmark.ids"), "testdata/cabin.ids".into()]);
    let mut specifications = BTreeMap::new();
    for path in &paths {
        let ids = Ids::open(path)?;
        let error = ids
            .faults()
            .iter()
            .find(|fault| fault.severity == Severity::Error);
        tally.expect(
            &path.display().to_string(),
            error.is_none(),
            format!("{error:?}"),
        );
        specifications.insert(path.to_string_lossy().into_owned(), ids);
    }
    let job = workspace.scratch.join("ids-job.json");
    std::fs::write(
        &job,
        json!({"ids": paths, "models": models(workspace)?}).to_string(),
    )?;
    let verdicts = succeed(workspace.peer_script("peer_ids.py")?.arg(job))?;

    let mut counts = BTreeMap::<String, usize>::new();
    let mut open: Option<(String, Model)> = None;
    for verdict in serde_json::Deserializer::from_str(&verdicts).into_iter::<Json>() {
        let verdict = verdict?;
        let [peer, model, ids] =
            ["peer", "model", "ids"].map(|key| verdict[key].as_str().unwrap_or_default());
        let Some(failing) = verdict["failing"].as_array() else {
            *counts
                .entry(format!("pairs of an IDS and a model that {peer} refuses"))
                .or_default() += 1;
            continue;
        };
        if open.as_ref().is_none_or(|(path, _)| path != model) {
            open = Some((model.into(), Model::open(model)?));
        }
        let (_, opened) = open.as_ref().context("no model")?;
        let validation = opened.validate_ids(&specifications[ids]);
        let ours: BTreeMap<_, _> = validation
            .findings()
            .iter()
            .filter_map(|it| Some((pair(it)?, &*it.message)))
            .collect();
        let theirs = BTreeSet::from_iter(failing.iter().map(Json::to_string));
        let only_ours = ours.iter().filter(|(pair, _)| !theirs.contains(*pair));
        let only_ours = only_ours.map(|(pair, message)| ("ours", format!("{pair} {message}")));
        let only_theirs = theirs.iter().filter(|pair| !ours.contains_key(*pair));
        let mut unexplained = Vec::new();
        for (side, what) in only_ours.chain(only_theirs.map(|pair| ("peer", pair.clone()))) {
            match reason(peer, side, &[ids, model, &what]) {
                Some(row) => {
                    *counts
                        .entry(format!("differ from {peer} as listed: {row}"))
                        .or_default() += 1
                }
                None => unexplained.push(format!("{side} {what}")),
            }
        }
        *counts
            .entry(format!("failing elements agree with {peer}'s"))
            .or_default() += theirs.iter().filter(|it| ours.contains_key(*it)).count();
        let name = format!("{peer}, {} on {}", short(ids), short(model));
        tally.expect(
            &name,
            unexplained.is_empty(),
            format!("{} differ: {unexplained:?}", unexplained.len()),
        );
    }
    counts
        .iter()
        .for_each(|(what, count)| println!("   {count} {what}"));
    let agreeing = counts
        .iter()
        .filter(|(what, count)| what.contains("agree") && **count > 0);
    ensure!(
        agreeing.count() == 2,
        "nothing was compared with one of the peers"
    );
    Ok(())
}

fn short(path: &str) -> std::borrow::Cow<'_, str> {
    Path::new(path)
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
}

/// As STEP, which is all that the peers read.
fn models(workspace: &Workspace) -> Result<Vec<PathBuf>> {
    let mut models = vec![
        workspace
            .shared
            .join("ids/published/IDS_wooden-windows_IFC.ifc"),
    ];
    for entry in corpus::readable(workspace)? {
        let path = workspace.beside(&entry.path, "for-ids.ifc");
        Model::open(&entry.path)?.save_with(&path, &WriteOptions::new().policy(Policy::Lossy))?;
        models.push(path);
    }
    Ok(models)
}

/// The specification and the element, as the peers' script prints them.
fn pair(finding: &Finding) -> Option<String> {
    let number: u64 = finding.id.as_ref()?[1..].parse().ok()?;
    Some(json!([finding.rule, number]).to_string())
}

/// The row that accounts for a difference.
fn reason(peer: &str, side: &str, texts: &[&str; 3]) -> Option<&'static str> {
    let mut rows = DIFFERENCES.lines().filter(|row| !row.starts_with('#'));
    rows.find(|row| match &Vec::from_iter(row.split(" | "))[..] {
        [peers, own_side, parts @ ..] if parts.len() == texts.len() => {
            let has_parts = parts
                .iter()
                .zip(texts)
                .all(|(part, text)| *part == "*" || text.contains(part));
            peers.contains(peer) && *own_side == side && has_parts
        }
        _ => false,
    })
}
