//! The files that `--report` and `--summary` name.

use super::super::{files, terminal};
use ifcxml::{Report, ReportFormat, Result, Validation};
use std::path::{Path, PathBuf};

pub struct Reports<'p> {
    targets: Vec<(&'p Path, ReportFormat)>,
    report: Report,
}

impl<'p> Reports<'p> {
    /// Prints why, if one of the paths will not do. That is best known before the checks have run.
    pub fn new(
        paths: &'p [PathBuf],
        summary: Option<&'p Path>,
        inputs: impl Iterator<Item = &'p PathBuf> + Clone,
    ) -> Option<Self> {
        let mut targets = Vec::new();
        let by_extension = paths
            .iter()
            .map(|it| (it.as_path(), ReportFormat::from_path(it)));
        for (path, format) in
            by_extension.chain(summary.map(|it| (it, Some(ReportFormat::Summary))))
        {
            let is_input = inputs.clone().any(|input| files::are_same(input, path));
            let fault = match format {
                None => {
                    "the extension names no kind of report; use .html, .bcf, .xml, .csv or .xlsx"
                }
                Some(_) if is_input => {
                    "the report would replace a file that is being checked; give it another name"
                }
                Some(ReportFormat::Summary) if paths.iter().any(|it| it == path) => {
                    "--report and --summary name one file; give each its own"
                }
                Some(ReportFormat::Summary)
                    if ReportFormat::from_path(path) == Some(ReportFormat::Xlsx) =>
                {
                    "--summary writes CSV; give the workbook to --report, which has a sheet for the summary"
                }
                Some(format) => {
                    targets.push((path, format));
                    continue;
                }
            };
            terminal::error(format_args!("{}: {fault}", terminal::shown(path)));
            return None;
        }
        Some(Self {
            targets,
            report: Report::new(),
        })
    }

    /// Findings are kept only if a report needs them.
    pub fn add(&mut self, model: &Path, validation: Validation) {
        if !self.targets.is_empty() {
            self.report.add(&model.to_string_lossy(), validation);
        }
    }

    pub fn add_failure(&mut self, model: &Path, reason: impl ToString) {
        self.report.add_failure(&model.to_string_lossy(), reason);
    }

    /// A run that checks nothing must not leave an earlier report standing.
    pub fn save_unchecked(
        mut self,
        models: &[PathBuf],
        reason: impl ToString,
        notes: Vec<String>,
    ) -> Result<()> {
        for model in models {
            self.add_failure(model, reason.to_string());
        }
        self.save(notes)
    }

    pub fn save(mut self, notes: Vec<String>) -> Result<()> {
        notes
            .into_iter()
            .for_each(|note| self.report.add_note(note));
        self.targets
            .iter()
            .try_for_each(|(path, format)| self.report.save(*format, path))
    }
}
