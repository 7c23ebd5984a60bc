//! The converted corpus against the XSDs.

use crate::corpus::Entry;
use crate::judges::{XsdErrors, reference_xsd, xsd_errors};
use crate::workspace::{Tally, Workspace};
use anyhow::{Result, ensure};
use ifcxml::{FindingKind, Model, Outcome, WriteOptions};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Their only faults are ones that reading repairs.
const REPAIRABLE: [&str; 2] = [
    "wall-with-opening-and-window-ifc4.ifcxml",
    "4walls1floorSite.ifcxml",
];

/// Checks the ifcXML that each entry has been converted to.
pub fn check(workspace: &Workspace, entries: &[Entry], tally: &mut Tally) -> Result<()> {
    let mut jobs = Vec::new();
    for entry in entries {
        let xsd = reference_xsd(workspace, Model::open(&entry.path)?.release());
        let is_plain_xml = !entry.is_step() && !entry.name.ends_with("zip");
        let output = workspace.beside(&entry.path, "ifcxml");
        // Two jobs for each file: its source, where that is plain XML, and then our output.
        jobs.extend([
            (
                xsd.clone(),
                if is_plain_xml {
                    entry.path.clone()
                } else {
                    output.clone()
                },
            ),
            (xsd, output),
        ]);
    }
    let mut valid = 0;
    let mut repaired = 0;
    for ((entry, errors), job) in entries
        .iter()
        .zip(xsd_errors(workspace, &jobs)?.chunks(2))
        .zip(jobs.chunks(2))
    {
        let is_repairable = REPAIRABLE.iter().any(|name| entry.name.ends_with(name));
        let name = format!("{} against its XSD", entry.name);
        let was_valid = errors[0].is_empty();
        valid += usize::from(errors[1].is_empty());
        repaired += usize::from(is_repairable);
        if was_valid || is_repairable {
            tally.expect(&name, errors[1].is_empty(), format_args!("{:?}", errors[1]));
        } else {
            let (_, output) = &job[1];
            tally.check(&name, errors_are_accounted_for(output, &errors[1]));
        }
    }
    ensure!(
        repaired == REPAIRABLE.len(),
        "{repaired} of the repairable files are in the corpus"
    );
    println!(
        "   {valid} of {} outputs are valid against their XSD",
        entries.len()
    );
    Ok(())
}

/// Each error must be in an instance that was at fault in the source, or in an attribute that `convert` warned of.
fn errors_are_accounted_for(output: &Path, errors: &XsdErrors) -> Result<()> {
    let model = Model::open(output)?;
    let text = std::fs::read_to_string(output)?;
    let indents: Vec<_> = text
        .lines()
        .map(|line| line.len() - line.trim_start().len())
        .collect();
    let lines = || {
        model
            .instances()
            .filter_map(|instance| instance.line())
            .map(|line| line as usize)
    };
    let outermost = lines().map(|line| indents[line - 1]).min();
    let starts: BTreeSet<_> = lines()
        .filter(|line| Some(indents[line - 1]) == outermost)
        .collect();
    let block = |line: usize| starts.range(..=line).next_back().copied();

    let is_structural = |kind| ![FindingKind::EntityRule, FindingKind::GlobalRule].contains(&kind);
    let faults = model
        .validate()
        .into_iter()
        .filter(|finding| is_structural(finding.kind));
    let at_fault: BTreeSet<_> = faults
        .filter_map(|finding| finding.line)
        .map(|line| block(line as usize))
        .collect();

    let warnings = model.write(std::io::sink(), &WriteOptions::new())?;
    let beyond = warnings
        .iter()
        .filter(|warning| warning.kind().outcome() == Outcome::BeyondXsd);
    let mut warned = BTreeMap::<_, Vec<&str>>::new();
    for place in beyond.flat_map(|warning| warning.all_places()) {
        warned
            .entry(place.line.and_then(|line| block(line as usize)))
            .or_default()
            .push(&place.detail);
    }
    let lines: Vec<_> = text.lines().collect();
    for (line, message) in errors
        .iter()
        .filter(|(line, _)| !at_fault.contains(&block(*line)))
    {
        let details = warned.get(&block(*line)).map_or(&[][..], Vec::as_slice);
        // The attribute is the XML attribute that xmllint names, or the instance's child that the line is in.
        let child_depth = outermost.unwrap_or(0) + 1;
        let name_at = |at: usize| {
            lines[at]
                .trim_start_matches(['\t', '<'])
                .split([' ', '>', '/'])
                .next()
        };
        // Past line 65,535, xmllint may give the line after the element's own.
        let rejected = message
            .split_whitespace()
            .nth(1)
            .map(|name| name.trim_end_matches(':'));
        let upward = (block(*line).unwrap_or(0)..*line).rev();
        let mut from_rejected = upward.skip_while(|at| name_at(*at) != rejected);
        let element = from_rejected
            .find(|at| indents[*at] == child_depth)
            .and_then(name_at);
        let named = message
            .split_once(", attribute '")
            .and_then(|(_, rest)| rest.split('\'').next());
        let excuses = |detail: &&str| match named.or(element) {
            Some("id") => detail.starts_with("the id "),
            Some(attribute) => detail.contains(&format!(" in {attribute} of ")),
            None => false,
        };
        ensure!(
            details.iter().any(excuses),
            "line {line}:{message:.300} has no warning among {details:?}"
        );
    }
    Ok(())
}
