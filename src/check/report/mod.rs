//! The findings of any checks, as a file for people or for another program.
//!
//! This file gathers them and groups them by rule. `html`, `bcf`, `junit` and `csv` each write one
//! format, and `markup` is what the two in XML share.

mod bcf;
mod csv;
mod html;
mod junit;
mod markup;

use super::{Finding, FindingKind, Severity, Validation};
use crate::atomic::replace_file;
use crate::error::{Error, Result};
use std::collections::BTreeMap;
use std::io::{BufWriter, Write};
use std::path::Path;

/// What came of checking some models.
///
/// ```
/// use ifcxml::{Model, Report, ReportFormat};
///
/// let mut report = Report::new();
/// match Model::open("testdata/cabin.ifc") {
///     Ok(model) => report.add("cabin.ifc", model.validate()),
///     Err(error) => report.add_failure("cabin.ifc", &error),
/// }
/// let mut page = Vec::new();
/// report.write(ReportFormat::Html, &mut page)?;
/// assert!(page.starts_with(b"<!DOCTYPE html>"));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Report {
    files: Vec<Checked>,
    /// Sentences on how it was made.
    notes: Vec<String>,
}

#[derive(Debug, Clone)]
struct Checked {
    name: String,
    validation: Validation,
    /// Why it could not be checked.
    failure: Option<String>,
}

/// A way to write a [`Report`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::EnumString)]
#[strum(ascii_case_insensitive)]
#[non_exhaustive]
pub enum ReportFormat {
    /// One page that needs no other file.
    #[strum(serialize = "html", serialize = "htm")]
    Html,
    /// BCF 2.1, for authoring tools: a topic for each rule, with its elements selected.
    #[strum(serialize = "bcf", serialize = "bcfzip")]
    Bcf,
    /// JUnit's XML, for CI: a suite for each model, and a case for each rule.
    #[strum(serialize = "xml")]
    JUnit,
    /// A row for each finding.
    Csv,
}

impl ReportFormat {
    /// The format that a file name's extension stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        path.as_ref().extension()?.to_str()?.parse().ok()
    }
}

impl Report {
    /// One with no model yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the findings of a model, under this name.
    pub fn add(&mut self, file: &str, validation: Validation) {
        self.files.push(Checked {
            name: file.into(),
            validation,
            failure: None,
        });
    }

    /// Adds a model that could not be checked, so that the report does not pass it over.
    pub fn add_failure(&mut self, file: &str, reason: impl ToString) {
        self.files.push(Checked {
            name: file.into(),
            validation: Validation::default(),
            failure: Some(reason.to_string()),
        });
    }

    /// Adds a sentence on how the models were checked, such as which rules were ignored. The page and
    /// JUnit's XML show it.
    pub fn add_note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// The report's own notes, then those of its models, each once.
    fn all_notes(&self) -> Vec<&str> {
        let of_models = self.files.iter().flat_map(|file| file.validation.notes());
        let mut seen = foldhash::HashSet::default();
        let all = self.notes.iter().chain(of_models).map(String::as_str);
        all.filter(|note| seen.insert(*note)).collect()
    }

    /// Writes it to a file, all at once or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, format: ReportFormat, path: impl AsRef<Path>) -> Result<()> {
        replace_file(path.as_ref(), |file| self.write(format, file))
    }

    /// As [`save`](Self::save), to a stream.
    pub fn write(&self, format: ReportFormat, writer: impl Write) -> Result<()> {
        let mut out = BufWriter::new(writer);
        match format {
            ReportFormat::Html => html::write(self, &mut out),
            ReportFormat::Bcf => bcf::write(self, &mut out),
            ReportFormat::JUnit => junit::write(self, &mut out),
            ReportFormat::Csv => csv::write(self, &mut out),
        }?;
        out.flush().map_err(Error::from)
    }
}

/// The findings of one rule.
struct Group<'r> {
    severity: Severity,
    kind: FindingKind,
    rule: Option<&'r str>,
    /// Each with the place of its file among those that were grouped.
    findings: Vec<(usize, &'r Finding)>,
}

impl<'r> Group<'r> {
    /// Errors first.
    fn all_in(files: &'r [Checked]) -> Vec<Self> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (at, file) in files.iter().enumerate() {
            for finding in file.validation.findings() {
                let key = (finding.severity, finding.kind, finding.rule.as_deref());
                groups.entry(key).or_default().push((at, finding));
            }
        }
        let group = |((severity, kind, rule), findings)| Self {
            severity,
            kind,
            rule,
            findings,
        };
        groups.into_iter().map(group).collect()
    }

    fn title(&self) -> &'r str {
        self.rule.unwrap_or(self.kind.into())
    }

    /// The first findings, a line each, and how many more there are.
    fn listing(&self, files: &[Checked], most: usize) -> Vec<String> {
        let line = |(at, finding): &(usize, &Finding)| {
            let line = finding.line.map(|line| format!(":{line}"));
            let global_id = finding
                .global_id
                .as_ref()
                .map(|id| format!(" (GlobalId {id})"));
            format!(
                "{}{}: {}{}",
                files[*at].name,
                line.unwrap_or_default(),
                finding.message,
                global_id.unwrap_or_default()
            )
        };
        let mut lines = Vec::from_iter(self.findings.iter().take(most).map(line));
        if self.findings.len() > most {
            lines.push(format!("and {} more", self.findings.len() - most));
        }
        lines
    }
}

impl Checked {
    fn count(&self, severity: Severity) -> usize {
        let findings = self.validation.findings().iter();
        findings
            .filter(|finding| finding.severity == severity)
            .count()
    }
}
