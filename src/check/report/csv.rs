//! A row for each finding, with the columns that JSON has.

use super::Report;
use crate::error::Result;
use crate::query::table::text::guarded;
use std::io::{self, Write};

const COLUMNS: [&str; 11] = [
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
];

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    let mut row = |cells: [&str; COLUMNS.len()]| {
        let cells = cells.map(guarded);
        writer
            .write_record(cells.iter().map(|cell| cell.as_bytes()))
            .map_err(io::Error::from)
    };
    row(COLUMNS)?;
    for file in &report.files {
        if let Some(reason) = &file.failure {
            row([
                &file.name,
                "error",
                "not_checked",
                "",
                "",
                "",
                "",
                "",
                "",
                "",
                reason,
            ])?;
        }
        for finding in file.validation.findings() {
            let [line, column] =
                [finding.line, finding.column].map(|it| it.map(|it| it.to_string()));
            let [rule, id, global_id, name, line, column] = [
                &finding.rule,
                &finding.id,
                &finding.global_id,
                &finding.name,
                &line,
                &column,
            ]
            .map(|it| it.as_deref().unwrap_or_default());
            row([
                &file.name,
                &finding.severity.to_string(),
                finding.kind.into(),
                rule,
                finding.entity.unwrap_or_default(),
                id,
                global_id,
                name,
                line,
                column,
                &finding.message,
            ])?;
        }
    }
    Ok(writer.flush()?)
}
