//! A row for each finding, with the columns that JSON has.

use super::Report;
use super::rows::Rows;
use crate::check::Finding;
use crate::error::Result;

/// The last is left out where there is no baseline.
const COLUMNS: [&str; 19] = [
    "file",
    "severity",
    "kind",
    "rule",
    "entity",
    "id",
    "global_id",
    "name",
    "line",
    "column",
    "message",
    "element_global_id",
    "element_name",
    "storey",
    "requirement",
    "expected",
    "actual",
    "element_count",
    "status",
];

pub(super) fn write(report: &Report, rows: &mut Rows<'_>) -> Result<()> {
    let has_baseline = report
        .files
        .iter()
        .any(|it| it.validation.scope.0.has_baseline);
    let width = COLUMNS.len() - usize::from(!has_baseline);
    rows.start(
        "findings",
        &COLUMNS[..width],
        &["line", "column", "element_count"],
    )?;
    for file in &report.files {
        if let Some(reason) = &file.failure {
            let cells = COLUMNS.map(|column| match column {
                "file" => &file.name,
                "severity" => "error",
                "kind" => "not_checked",
                "message" => reason,
                _ => "",
            });
            rows.add(&cells[..width])?;
        }
        for finding in file.validation.findings() {
            add_finding(rows, &file.name, finding, width)?;
        }
    }
    Ok(())
}

fn add_finding(rows: &mut Rows<'_>, file: &str, finding: &Finding, width: usize) -> Result<()> {
    fn text(cell: &Option<String>) -> &str {
        cell.as_deref().unwrap_or_default()
    }
    let [line, column] = [finding.line, finding.column].map(|it| it.map(|it| it.to_string()));
    let cells: [&str; COLUMNS.len()] = [
        file,
        &finding.severity.to_string(),
        finding.kind.into(),
        text(&finding.rule),
        finding.entity.unwrap_or_default(),
        text(&finding.id),
        text(&finding.global_id),
        text(&finding.name),
        text(&line),
        text(&column),
        &finding.message,
        text(&finding.element_global_id),
        text(&finding.element_name),
        text(&finding.storey),
        text(&finding.requirement),
        text(&finding.expected),
        text(&finding.actual),
        &finding.element_count.to_string(),
        finding.status.map_or("", Into::into),
    ];
    rows.add(&cells[..width])
}
