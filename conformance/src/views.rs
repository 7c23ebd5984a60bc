//! Whole mvdXML views on real models, and `--concepts` on the corpus.

use crate::arguments;
use crate::corpus;
use crate::workspace::{Tally, Workspace, data_path, succeed};
use anyhow::{Result, ensure};
use serde_json::Value;
use std::collections::BTreeSet;

pub const OFFICIAL: [&str; 2] = [
    "standard/mvdxml/ReferenceView_V1-1.mvdxml",
    "standard/mvdxml/DesignTransferView_V1-1.mvdxml",
];

pub fn is_view_model(entry: &corpus::Entry) -> bool {
    entry.name.contains("hvac/") || entry.name.ends_with("SampleHouse4.ifc")
}

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    for entry in corpus::readable(workspace)?
        .iter()
        .filter(|entry| is_view_model(entry))
    {
        for view in OFFICIAL {
            let findings = workspace.json(arguments![
                "validate",
                entry.path,
                "--mvd",
                workspace.shared.join(view)
            ])?;
            tally.check(&format!("{view} on {}", entry.name), ran_in_full(&findings));
        }
    }
    let flight = data_path("ramp-flight.ifc");
    let findings = workspace.json(arguments![
        "validate",
        flight,
        "--mvd",
        workspace.shared.join(OFFICIAL[0])
    ])?;
    let has = |entity: &str, concept: &str| {
        let is_of_concept = |finding: &&Value| {
            finding["rule"]
                .as_str()
                .is_some_and(|rule| rule.ends_with(concept))
        };
        findings
            .iter()
            .filter(is_of_concept)
            .any(|finding| finding["entity"] == entity)
    };
    let is_off = !has("IfcRampFlight", "Spatial Containment")
        && !has("IfcReinforcingBar", "Element Voiding");
    tally.expect(
        "concepts that the official view switches off",
        is_off && has("IfcRampFlight", ""),
        "they are checked",
    );
    tally.check("the test view", agrees_with_the_model(workspace));
    Ok(())
}

fn ran_in_full(findings: &[Value]) -> Result<()> {
    ensure!(
        findings.iter().any(|finding| finding["kind"] == "concept"),
        "no concept was found broken"
    );
    let mut messages = findings
        .iter()
        .filter_map(|finding| finding["message"].as_str());
    let skipped = messages.find(|message| message.contains("was not checked"));
    ensure!(skipped.is_none(), "{skipped:?}");
    Ok(())
}

fn agrees_with_the_model(workspace: &Workspace) -> Result<()> {
    let [model, view] = [
        "mvdXML_ifc4_unit-test.ifc",
        "mvdXMLUnitTestsforIFC4_2.mvdxml",
    ]
    .map(|name| workspace.shared.join("corpus/mvd").join(name));
    let findings = workspace.json(arguments!["validate", model, "--mvd", view])?;
    let row = |finding: &Value| {
        Some(format!(
            "{}\t{}",
            finding["rule"].as_str()?,
            finding["id"].as_str().unwrap_or_default()
        ))
    };
    let ours: BTreeSet<_> = findings
        .iter()
        .filter(|finding| finding["kind"] != "entity_rule")
        .filter_map(row)
        .collect();
    let theirs: BTreeSet<_> = succeed(workspace.script("wall_concepts.py").arg(model))?
        .lines()
        .map(String::from)
        .collect();
    ensure!(
        !ours.is_empty() && ours == theirs,
        "only on one side: {:?}",
        ours.symmetric_difference(&theirs).collect::<Vec<_>>()
    );
    Ok(())
}
