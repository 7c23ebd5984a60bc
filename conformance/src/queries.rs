//! Seeded queries against IfcOpenShell's `filter_elements`. `query-differences.txt` lists those that
//! rightly select something else, each with its reason.

use crate::corpus;
use crate::workspace::{Tally, Workspace, succeed};
use anyhow::{Result, ensure};
use ifcxml::{Format, Model, Policy, WriteOptions};
use std::collections::{BTreeMap, BTreeSet};

const QUERIES: usize = 200;
/// A model with fewer products has too little to ask about.
const FEWEST_PRODUCTS: usize = 12;

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    // Both read the same plain STEP.
    let mut models = BTreeMap::new();
    let mut paths = Vec::new();
    for entry in corpus::readable(workspace)? {
        let model = Model::open(&entry.path)?;
        let is_known_to_the_peer =
            ["IFC2X3", "IFC4", "IFC4X3_ADD2"].contains(&model.release().schema_name());
        if is_known_to_the_peer && model.instances_of("IfcProduct")?.count() >= FEWEST_PRODUCTS {
            let path = workspace.beside(&entry.path, "asked.ifc");
            model.save_with(
                &path,
                &WriteOptions::new()
                    .format(Format::Step)
                    .policy(Policy::Lossy),
            )?;
            models.insert(
                path.display().to_string(),
                (entry.name, Model::open(&path)?),
            );
            paths.push(path);
        }
    }
    let answers = succeed(
        workspace
            .script("peer_queries.py")
            .arg(QUERIES.to_string())
            .args(&paths),
    )?;
    let listed = include_str!("../query-differences.txt").lines();
    let mut listed =
        BTreeSet::from_iter(listed.filter(|it| !it.is_empty() && !it.starts_with('#')));
    let (mut same, mut selecting, total) = (0, 0, answers.lines().count());
    for line in answers.lines() {
        let (path, query, theirs): (String, String, BTreeSet<u32>) = serde_json::from_str(line)?;
        let (name, model) = &models[&path];
        let ours = BTreeSet::from_iter(
            model
                .select(&query.parse()?)
                .iter()
                .map(|it| it.step_number()),
        );
        let [more, fewer] =
            [(&ours, &theirs), (&theirs, &ours)].map(|(a, b)| Vec::from_iter(a.difference(b)));
        let difference = format!("{name}\t{query}\t+{} -{}", more.len(), fewer.len());
        same += usize::from(ours == theirs);
        selecting += usize::from(!theirs.is_empty());
        let holds = ours == theirs || listed.remove(&*difference);
        tally.expect(
            &difference,
            holds,
            format_args!("such as +{:?} -{:?}", more.first(), fewer.first()),
        );
    }
    println!(
        "   {same} of {total} queries on {} models select the same; {selecting} select something",
        paths.len()
    );
    ensure!(
        total >= QUERIES && 2 * selecting > total,
        "too little was compared"
    );
    ensure!(listed.is_empty(), "these no longer differ: {listed:#?}");
    Ok(())
}
