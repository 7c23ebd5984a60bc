//! A row for each model: what was checked, and what came of it.

use super::rows::Rows;
use super::{Report, now};
use crate::check::{FindingStatus, Severity};
use crate::error::Result;

const COLUMNS: [&str; 13] = [
    "file",
    "verdict",
    "errors",
    "warnings",
    "new",
    "remaining",
    "mended",
    "specifications",
    "specifications_met",
    "release",
    "checks",
    "checked_at",
    "reason",
];

/// Those from `errors` to `specifications_met`.
const COUNTS: std::ops::Range<usize> = 2..9;

pub(super) fn write(report: &Report, rows: &mut Rows<'_>) -> Result<()> {
    let now = now();
    rows.start("summary", &COLUMNS, &COLUMNS[COUNTS])?;
    for file in &report.files {
        let (tallies, scope) = (file.validation.tallies(), &file.validation.scope.0);
        // A model that was not read has no counts, which is not the same as none of anything.
        let cell = |count: Option<usize>| {
            let count = count.filter(|_| file.failure.is_none());
            count.map(|it| it.to_string()).unwrap_or_default()
        };
        let cells: [&str; COLUMNS.len()] = [
            &file.name,
            file.verdict().into(),
            &cell(Some(file.count(Severity::Error))),
            &cell(Some(file.count(Severity::Warning))),
            &cell(file.count_by_status(FindingStatus::New)),
            &cell(file.count_by_status(FindingStatus::Remaining)),
            &cell(file.count_by_status(FindingStatus::Mended)),
            &cell(Some(tallies.len())),
            &cell(Some(tallies.iter().filter(|it| it.is_met).count())),
            scope.release.as_deref().unwrap_or_default(),
            &scope.checks.join("; "),
            &now,
            file.failure.as_deref().unwrap_or_default(),
        ];
        rows.add(&cells)?;
    }
    Ok(())
}
