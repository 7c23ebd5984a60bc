//! Validation and reports.

use crate::errors::OrRaise;
use crate::long;
use crate::options::{Reading, Source};
use crate::store::{from_json, to_json};
use ifcxml::{
    Finding, FindingStatus, Ids, ModelView, Report, ReportFormat, RuleNames, Severity, Validation,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::path::PathBuf;

type Text<'f> = Option<&'f str>;

/// The items of the Python class `Finding`, in order, and then its other attributes.
type PlainFinding<'f> = (
    (
        String,
        &'static str,
        Text<'f>,
        Option<&'static str>,
        Text<'f>,
        Text<'f>,
        Text<'f>,
        Option<u32>,
        Option<u32>,
        &'f str,
    ),
    (
        Text<'f>,
        Text<'f>,
        Text<'f>,
        Text<'f>,
        Text<'f>,
        Text<'f>,
        usize,
        Option<&'static str>,
    ),
);

fn plain(finding: &Finding) -> PlainFinding<'_> {
    let items = (
        finding.severity.to_string(),
        finding.kind.into(),
        finding.rule.as_deref(),
        finding.entity,
        finding.id.as_deref(),
        finding.global_id.as_deref(),
        finding.name.as_deref(),
        finding.line,
        finding.column,
        &*finding.message,
    );
    let others = (
        finding.element_global_id.as_deref(),
        finding.element_name.as_deref(),
        finding.storey.as_deref(),
        finding.requirement.as_deref(),
        finding.expected.as_deref(),
        finding.actual.as_deref(),
        finding.element_count,
        finding.status.map(Into::into),
    );
    (items, others)
}

#[pyclass(module = "ifcxml._native")]
pub struct Findings(pub Validation);

#[pymethods]
impl Findings {
    #[new]
    fn from_json(json: &str) -> PyResult<Self> {
        from_json(json).map(Self)
    }

    fn to_json(&self) -> PyResult<String> {
        to_json(&self.0)
    }

    /// Leaves `other` empty, as there may be millions.
    fn absorb(&mut self, other: &mut Self) {
        self.0 = std::mem::take(&mut self.0).merge(std::mem::take(&mut other.0));
    }

    fn ignore(&mut self, rule: &str) -> usize {
        self.0.ignore(rule)
    }

    /// Of errors, of warnings, and of findings that have been mended.
    fn counts(&self) -> (usize, usize, usize) {
        let all = self.0.findings();
        let present = || {
            all.iter()
                .filter(|it| it.status != Some(FindingStatus::Mended))
        };
        let errors = present()
            .filter(|it| it.severity == Severity::Error)
            .count();
        let count = present().count();
        (errors, count - errors, all.len() - count)
    }

    fn has_new_errors(&self) -> bool {
        self.0.has_new_errors()
    }

    fn slice(&self, start: usize, count: usize) -> Vec<PlainFinding<'_>> {
        self.0
            .findings()
            .iter()
            .skip(start)
            .take(count)
            .map(plain)
            .collect()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    fn tallies(&self) -> PyResult<String> {
        to_json(&self.0.tallies())
    }
}

#[pyclass(frozen, module = "ifcxml._native")]
pub struct Specifications(pub Ids);

#[pymethods]
impl Specifications {
    #[new]
    fn new(py: Python<'_>, bytes: &[u8], file: Option<&str>) -> PyResult<Self> {
        let ids = long::run(py, || Ids::from_bytes(bytes))?.or_raise()?;
        Ok(Self(match file {
            Some(file) => ids.with_file_name(file),
            None => ids,
        }))
    }

    fn title(&self) -> Option<&str> {
        self.0.title()
    }

    fn faults(&self) -> Vec<PlainFinding<'_>> {
        self.0.faults().iter().map(plain).collect()
    }
}

#[pyclass(frozen, module = "ifcxml._native")]
pub struct Mvd(pub ModelView);

#[pymethods]
impl Mvd {
    #[new]
    fn new(py: Python<'_>, source: Source) -> PyResult<Self> {
        let view = long::run(py, || match source {
            Source::Bytes(bytes) => ModelView::from_bytes(bytes),
            Source::Path(path) => ModelView::open(path),
        });
        view?.or_raise().map(Self)
    }
}

/// Checks ifcXML as it stands against the XSD.
#[pyfunction]
pub fn check_text(py: Python<'_>, source: Source, reading: Reading) -> PyResult<Findings> {
    let options = reading.options()?;
    let checked = long::run(py, || match &source {
        Source::Bytes(bytes) => ifcxml::validate_xsd_with(bytes, &options),
        Source::Path(path) => ifcxml::validate_xsd_file(path, &options),
    });
    checked?.or_raise().map(Findings)
}

#[pyfunction]
pub fn save_report(
    py: Python<'_>,
    path: PathBuf,
    file: &str,
    findings: &Findings,
    notes: Vec<String>,
    is_summary: bool,
) -> PyResult<()> {
    let summary = is_summary.then_some(ReportFormat::Summary);
    let Some(format) = summary.or(ReportFormat::from_path(&path)) else {
        let advice = "the extension names no kind of report; use .html, .bcf, .xml or .csv";
        return Err(PyValueError::new_err(format!(
            "{}: {advice}",
            path.display()
        )));
    };
    let saved = long::run(py, || {
        let mut report = Report::new();
        report.add(file, findings.0.clone());
        notes.into_iter().for_each(|note| report.add_note(note));
        report.save(format, path)
    });
    saved?.or_raise()
}

/// A sentence for each of the names that no rule has.
#[pyfunction]
pub fn misnamed_rules(
    names: Vec<String>,
    specifications: Vec<PyRef<'_, Specifications>>,
    views: Vec<PyRef<'_, Mvd>>,
) -> Vec<String> {
    let mut known = RuleNames::new();
    specifications.iter().for_each(|it| known.add_ids(&it.0));
    views.iter().for_each(|it| known.add_view(&it.0));
    let errors = names.iter().filter_map(|name| known.check(name).err());
    errors.map(|it| it.to_string()).collect()
}
