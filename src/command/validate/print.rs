//! Findings as text and as JSON Lines.

use super::super::terminal::{self, ERROR, WARNING};
use anstyle::Style;
use ifcxml::{Finding, FindingStatus, Severity, Tally};
use std::cmp::Reverse;
use std::collections::HashMap;
use std::io::{self, Write};

const SHOWN_PER_RULE: usize = 3;

#[derive(serde::Serialize)]
struct Line<'a> {
    file: &'a str,
    #[serde(flatten)]
    finding: &'a Finding,
}

/// The findings rule by rule, errors first. With a baseline, the new ones are last, where they are seen.
pub fn by_rule(
    out: &mut impl Write,
    file: &str,
    findings: &[Finding],
    shows_all: bool,
) -> io::Result<()> {
    let most = if shows_all {
        usize::MAX
    } else {
        SHOWN_PER_RULE
    };
    // For each rule, how many findings it has and those that are shown.
    let mut groups = HashMap::<_, (usize, Vec<&Finding>), foldhash::fast::RandomState>::default();
    for finding in findings {
        let key = (
            Reverse(finding.status),
            finding.severity,
            finding.kind,
            finding.rule.as_deref(),
        );
        let (count, shown) = groups.entry(key).or_default();
        *count += 1;
        shown.extend((*count <= most).then_some(finding));
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_unstable_by_key(|(key, _)| *key);
    for (_, (count, shown)) in groups {
        heading(out, shown[0], count)?;
        shown
            .iter()
            .try_for_each(|finding| one(out, file, finding))?;
        if count > shown.len() {
            writeln!(out, "  and {} more; --all prints them", count - shown.len())?;
        }
    }
    Ok(())
}

/// A line for each specification of an IDS.
pub fn tallies(out: &mut impl Write, tallies: &[Tally]) -> io::Result<()> {
    if !tallies.is_empty() {
        let met = tallies.iter().filter(|tally| tally.is_met).count();
        writeln!(out, "specifications: {met} of {} met", tallies.len())?;
    }
    for tally in tallies {
        let (style, word) = match (tally.is_met, tally.is_idle()) {
            (false, _) => (ERROR, "fail"),
            (true, true) => (WARNING, "none"),
            (true, false) => (Style::new(), "pass"),
        };
        writeln!(out, "  {style}{word}{style:#}  {tally}")?;
    }
    Ok(())
}

pub fn ignored(rule: &str, count: usize) -> String {
    format!(
        "--ignore dropped {count} finding{} of {rule}",
        if count == 1 { "" } else { "s" }
    )
}

pub fn json(out: &mut impl Write, file: &str, findings: &[Finding]) -> io::Result<()> {
    for finding in findings {
        terminal::json_line(out, &Line { file, finding })?;
    }
    Ok(())
}

fn heading(out: &mut impl Write, first: &Finding, count: usize) -> io::Result<()> {
    let Finding { severity, kind, .. } = first;
    let style = match (first.status, severity) {
        (Some(FindingStatus::Mended), _) => Style::new(),
        (_, Severity::Error) => ERROR,
        _ => WARNING,
    };
    if let Some(status) = first.status {
        write!(out, "{status} ")?;
    }
    write!(out, "{style}{severity}:{style:#} ")?;
    if let Some(rule) = &first.rule {
        write!(out, "{} ", terminal::shown(rule))?;
    }
    match count {
        1 => writeln!(out, "({kind})"),
        _ => writeln!(out, "({kind}, {count} times)"),
    }
}

fn one(out: &mut impl Write, file: &str, finding: &Finding) -> io::Result<()> {
    let is_mended = finding.status == Some(FindingStatus::Mended);
    write!(out, "  {}", if is_mended { "baseline" } else { file })?;
    if let Some(line) = finding.line {
        write!(out, ":{line}")?;
    }
    if let Some(column) = finding.column {
        write!(out, ":{column}")?;
    }
    write!(out, ": {}", terminal::shown(&finding.message))?;
    if let Some(whereabouts) = finding.whereabouts() {
        write!(out, " ({})", terminal::shown(&whereabouts))?;
    }
    writeln!(out)
}

pub fn verdict(out: &mut impl Write, file: &str, findings: &[Finding]) -> io::Result<()> {
    let count = |severity| {
        findings
            .iter()
            .filter(|it| it.severity == severity && it.status != Some(FindingStatus::Mended))
            .count()
    };
    let counted = |severity| match count(severity) {
        1 => format!("1 {severity}"),
        count => format!("{count} {severity}s"),
    };
    let verdict = match count(Severity::Error) {
        0 => "valid",
        _ => "invalid",
    };
    let errors = counted(Severity::Error);
    let warnings = counted(Severity::Warning);
    write!(out, "{file}: {verdict}, {errors}, {warnings}")
}

/// The end of the verdict's line, where there is a baseline.
pub fn changes(out: &mut impl Write, findings: &[Finding]) -> io::Result<()> {
    let [new, remaining, mended] = [
        FindingStatus::New,
        FindingStatus::Remaining,
        FindingStatus::Mended,
    ]
    .map(|status| {
        findings
            .iter()
            .filter(|it| it.status == Some(status))
            .count()
    });
    write!(out, "; {new} new, {remaining} remaining, {mended} mended")
}
