//! The findings of any checks, as a file for people or for another program.
//!
//! This file gathers them and groups them by rule. `html`, `bcf` and `junit` each write one
//! format. `findings` and `summary` are tables, which `rows` writes as CSV or to a workbook.
//! `markup` is what the two in XML share, and `titles` says a rule in words.

mod bcf;
mod findings;
mod html;
mod junit;
mod markup;
mod rows;
mod summary;
mod titles;

use super::{Finding, FindingKind, FindingStatus, Severity, Validation};
use crate::atomic::replace_file;
use crate::error::{Error, Result};
use crate::text::counted;
use rows::Rows;
use std::collections::BTreeMap;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::time::SystemTime;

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
    /// CSV with a row for each model, so that it shows one that is clean too. No extension stands for it.
    #[strum(disabled)]
    Summary,
    /// An Excel workbook, with a sheet for the rows of `Csv` and one for those of `Summary`. Writing it
    /// needs the `spreadsheets` feature.
    Xlsx,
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
            ReportFormat::Csv => self.write_tables(&[findings::write], Rows::csv(&mut out)),
            ReportFormat::Summary => self.write_tables(&[summary::write], Rows::csv(&mut out)),
            ReportFormat::Xlsx => self.write_tables(
                &[findings::write, summary::write],
                Rows::workbook(&mut out)?,
            ),
        }?;
        out.flush().map_err(Error::from)
    }

    fn write_tables(&self, tables: &[WriteTable], mut rows: Rows<'_>) -> Result<()> {
        tables.iter().try_for_each(|write| write(self, &mut rows))?;
        rows.finish()
    }
}

type WriteTable = fn(&Report, &mut Rows<'_>) -> Result<()>;

/// The findings of one rule.
struct Group<'r> {
    severity: Severity,
    kind: FindingKind,
    rule: Option<&'r str>,
    /// The key of its specification, or zero.
    specification: u64,
    /// Each with the place of its file among those that were grouped.
    findings: Vec<(usize, &'r Finding)>,
}

impl<'r> Group<'r> {
    /// Errors first. Within a group, new findings come first, and mended ones last.
    fn all_in(files: &'r [Checked]) -> Vec<Self> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (at, file) in files.iter().enumerate() {
            // Two specifications of one name come in the order of their IDS.
            let tallies = file.validation.tallies().iter();
            let numbers = foldhash::HashMap::from_iter(tallies.map(|it| (it.key(), it.number)));
            for finding in file.validation.findings() {
                let specification = finding.details.0.specification;
                let rule = (
                    finding.rule.as_deref(),
                    numbers.get(&specification).copied(),
                    specification,
                );
                let key = (finding.severity, finding.kind, rule);
                groups.entry(key).or_default().push((at, finding));
            }
        }
        let group = |((severity, kind, (rule, _, specification)), mut findings): (
            _,
            Vec<(_, &'r Finding)>,
        )| {
            findings.sort_by_key(|(_, it)| it.status);
            Self {
                severity,
                kind,
                rule,
                specification,
                findings,
            }
        };
        groups.into_iter().map(group).collect()
    }

    fn title(&self) -> &'r str {
        self.rule.unwrap_or(self.kind.into())
    }

    /// Those that have not been mended.
    fn present(&self) -> impl Iterator<Item = &(usize, &'r Finding)> {
        self.findings.iter().filter(|(_, it)| it.is_present())
    }

    /// Such as "3 errors", or with a baseline "3 errors (1 new), 2 mended".
    fn count_in_words(&self) -> String {
        let with = |status| {
            self.findings
                .iter()
                .filter(|(_, it)| it.status == Some(status))
                .count()
        };
        let all = counted(self.present().count(), &self.severity.to_string());
        match self.findings.iter().any(|(_, it)| it.status.is_some()) {
            true => format!(
                "{all} ({} new), {} mended",
                with(FindingStatus::New),
                with(FindingStatus::Mended)
            ),
            false => all,
        }
    }

    /// The first findings, a line each, and how many more there are.
    fn listing(&self, files: &[Checked], most: usize) -> Vec<String> {
        let line = |(at, finding): &(usize, &Finding)| {
            let line = finding.line.map(|line| format!(":{line}"));
            let status = finding.status.map(|it| format!("{it}: "));
            let whereabouts = finding.whereabouts().map(|it| format!(" ({it})"));
            let [line, status, whereabouts] =
                [line, status, whereabouts].map(Option::unwrap_or_default);
            let file = if finding.is_present() {
                &files[*at].name
            } else {
                "baseline"
            };
            format!("{file}{line}: {status}{}{whereabouts}", finding.message)
        };
        let mut lines = Vec::from_iter(self.findings.iter().take(most).map(line));
        if self.findings.len() > most {
            lines.push(format!("and {} more", self.findings.len() - most));
        }
        lines
    }
}

/// What came of one model, from the best to the worst.
#[derive(Clone, Copy, PartialEq, serde::Serialize, strum::IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
enum Verdict {
    Valid,
    /// It is valid IFC, but lacks what an IDS, a model view or a program's own rule demands.
    FailsRequirements,
    Invalid,
    NotChecked,
}

impl Checked {
    fn present(&self) -> impl Iterator<Item = &Finding> {
        self.validation
            .findings()
            .iter()
            .filter(|it| it.is_present())
    }

    fn count(&self, severity: Severity) -> usize {
        self.present().filter(|it| it.severity == severity).count()
    }

    /// `None` if it was compared with no baseline.
    fn count_by_status(&self, status: FindingStatus) -> Option<usize> {
        let all = self.validation.findings().iter();
        let has_baseline = self.validation.scope.0.has_baseline;
        has_baseline.then(|| all.filter(|it| it.status == Some(status)).count())
    }

    fn verdict(&self) -> Verdict {
        let errors = || self.present().filter(|it| it.severity == Severity::Error);
        let is_demand = |it: &Finding| {
            matches!(
                it.kind,
                FindingKind::Ids | FindingKind::Concept | FindingKind::Custom
            )
        };
        match () {
            () if self.failure.is_some() => Verdict::NotChecked,
            () if errors().next().is_none() => Verdict::Valid,
            () if errors().all(is_demand) => Verdict::FailsRequirements,
            () => Verdict::Invalid,
        }
    }
}

/// The time of writing, in ISO 8601 and UTC.
fn now() -> String {
    humantime::format_rfc3339_seconds(SystemTime::now().max(SystemTime::UNIX_EPOCH)).to_string()
}

/// A name that `taken` has not, for readers that take two things of one name for one.
fn unique_name(name: &str, taken: &mut foldhash::HashSet<String>) -> String {
    let numbered = (2..).map(|number| format!("{name} ({number})"));
    let mut all = std::iter::once(name.to_owned()).chain(numbered);
    all.find(|it| taken.insert(it.clone())).unwrap_or_default()
}
