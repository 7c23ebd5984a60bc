//! A row for each finding, with the columns that JSON has.

use super::Report;
use crate::check::Finding;
use crate::error::Result;
use crate::query::table::text::guarded;
use std::io::{self, Write};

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

/// Writes rows in which no text is a formula.
pub(super) struct Rows<'w>(csv::Writer<&'w mut dyn Write>);

impl<'w> Rows<'w> {
    pub fn new(out: &'w mut dyn Write) -> Self {
        Self(csv::Writer::from_writer(out))
    }

    pub fn add(&mut self, cells: &[&str]) -> io::Result<()> {
        let cells = Vec::from_iter(cells.iter().map(|it| guarded(it)));
        Ok(self
            .0
            .write_record(cells.iter().map(|cell| cell.as_bytes()))?)
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.0.flush()?)
    }
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let has_baseline = report
        .files
        .iter()
        .any(|it| it.validation.scope.0.has_baseline);
    let width = COLUMNS.len() - usize::from(!has_baseline);
    let mut rows = Rows::new(out);
    rows.add(&COLUMNS[..width])?;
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
            add_finding(&mut rows, &file.name, finding, width)?;
        }
    }
    rows.finish()
}

fn add_finding(rows: &mut Rows<'_>, file: &str, finding: &Finding, width: usize) -> io::Result<()> {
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
