//! `ifcxml validate`
//!
//! This file runs the checks. `specifications` opens the IDS files, `xsd` opens a model whose text is
//! needed too, `print` shows the findings, and `reports` saves them.

mod print;
mod reports;
mod specifications;
mod xsd;

use super::files;
use super::folders;
use super::input::Input;
use super::status::Status;
use super::terminal::{self, Report};
use ifcxml::{Ids, Model, ModelView, Result, RuleNames, Validation, WarningKind};
use reports::Reports;
use specifications::Specifications;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Check models against the IFC schema, and if asked against an IDS, buildingSMART's rules and more
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml validate model.ifcxml
  ifcxml validate *.ifc --format json | jq -r .rule | sort | uniq -c
  ifcxml validate model.ifc --ids client.ids --report check.html --report check.bcf
  ifcxml validate model.ifc --normative --baseline last-week.ifc
  ifcxml validate model.ifcxml --xsd --no-express
  ifcxml validate model.ifcxml --concepts --mvd handover.mvdxml")]
pub struct Validate {
    /// The models, in any format, or folders of them; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// How to print the findings; json is one object a line
    #[arg(long, value_enum, default_value_t)]
    format: Report,
    /// Also check the text against its release's XSD; for STEP or JSON, the ifcXML that convert would write
    #[arg(long)]
    xsd: bool,
    /// Skip the checks of the IFC schema (EXPRESS); faults found while reading are then only warnings
    #[arg(long)]
    no_express: bool,
    /// Also warn of misused standard property sets and ports, deprecated entities, and malformed dates
    #[arg(long)]
    concepts: bool,
    /// Also check the rules that buildingSMART's validation service adds to the schema
    #[arg(long)]
    normative: bool,
    /// Also check this model view, an mvdXML file; may be given more than once
    #[arg(long, value_name = "FILE")]
    mvd: Vec<PathBuf>,
    /// Also check a client's requirements, in this IDS file; may be given more than once
    #[arg(long, value_name = "FILE")]
    ids: Vec<PathBuf>,
    /// Drop the findings of this rule, specification or kind, and say how many; may be given more than once
    #[arg(long, value_name = "RULE")]
    ignore: Vec<String>,
    /// Also write the findings to this file: .html, .bcf, .xml (JUnit), .csv or .xlsx; may be given more than once
    #[arg(long = "report", value_name = "OUT")]
    reports: Vec<PathBuf>,
    /// Also write a CSV file with a row for each model: its verdict, its counts and what was checked
    #[arg(long, value_name = "OUT")]
    summary: Option<PathBuf>,
    /// Check this earlier model too, and mark each finding new, remaining or mended; only new errors give status 1
    #[arg(long, value_name = "OLD")]
    baseline: Option<PathBuf>,
    /// Print every finding, and not just the first few of each rule
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    input: Input,
}

/// What came of one file.
struct Checked {
    validation: Validation,
    /// It is an archive with models that were not read.
    has_other_models: bool,
    /// How many findings each of the ignored rules had.
    dropped: Vec<usize>,
}

const OTHER_MODELS: &str = "its other models were not checked; name each with --entry";

impl Validate {
    pub fn has_reports(&self) -> bool {
        !self.reports.is_empty() || self.summary.is_some()
    }

    pub fn run(mut self) -> Result<Status> {
        self.files = folders::expand(&self.files, None)?;
        let inputs = [&self.files, &self.ids, &self.mvd]
            .into_iter()
            .flatten()
            .chain(&self.baseline);
        let Some(mut reports) = Reports::new(&self.reports, self.summary.as_deref(), inputs) else {
            return Ok(Status::Failed);
        };
        let (views, specifications) = match self.open_demands() {
            Ok(demands) => demands,
            Err(error) => {
                reports.save_unchecked(&self.files, &error, Vec::new())?;
                return Err(error);
            }
        };
        let misnamed = self.misnamed_rules(&views, &specifications.files);
        misnamed.iter().for_each(terminal::warning);
        if specifications.has_error {
            terminal::error(
                "no model was checked; mend each specification above, or leave it out with --ignore NAME",
            );
            reports.save_unchecked(
                &self.files,
                "a specification is faulty",
                specifications.faults,
            )?;
            return Ok(Status::Failed);
        }
        let check_alone = |path: &Path| self.check(path, &views, &specifications.files);
        let baseline = match self.baseline.as_deref().map(check_alone).transpose() {
            Ok(Some((_, checked))) if checked.has_other_models => {
                let reason = "the baseline is an archive of several models; name one with --entry";
                terminal::error(reason);
                reports.save_unchecked(&self.files, reason, Vec::new())?;
                return Ok(Status::Failed);
            }
            Ok(baseline) => baseline,
            Err(error) => {
                let reason = format!("the baseline could not be read: {error}");
                reports.save_unchecked(&self.files, reason, Vec::new())?;
                return Err(error);
            }
        };
        let check = |path: &Path| {
            let (model, mut checked) = check_alone(path)?;
            if let Some((old, earlier)) = &baseline {
                checked.validation =
                    checked
                        .validation
                        .with_baseline(&model, &earlier.validation, old);
            }
            Ok(checked)
        };
        let mut out = terminal::styled_output();
        let mut status = Status::Done;
        let mut unchecked = self.files.len();
        let mut dropped = vec![0; self.ignore.len()];
        let printed = files::each_in_order(&self.files, check, |path, outcome| {
            unchecked -= 1;
            status = status.max(status_of(path, &outcome));
            let checked = match outcome {
                Ok(checked) => checked,
                Err(error) => {
                    reports.add_failure(path, error);
                    return Ok(());
                }
            };
            let printed = self.print(&mut out, path, &checked).map_err(Into::into);
            dropped
                .iter_mut()
                .zip(&checked.dropped)
                .for_each(|(sum, count)| *sum += count);
            reports.add(path, checked.validation);
            if checked.has_other_models {
                reports.add_failure(path, OTHER_MODELS);
            }
            // The reports are wanted whole, whoever stops reading the text.
            match self.has_reports() {
                true => terminal::unless_pipe_closed(printed),
                false => printed,
            }
        });
        terminal::unless_pipe_closed(printed)?;
        // A closed pipe must not let files that were never checked pass for valid.
        if unchecked > 0 {
            let all = self.files.len();
            terminal::error(format_args!(
                "the output was closed with {unchecked} of {all} files still to check"
            ));
            return Ok(Status::Failed);
        }
        reports.save([self.notes(&dropped), misnamed, specifications.faults].concat())?;
        Ok(status)
    }

    /// The files that say what the models must hold.
    fn open_demands(&self) -> Result<(Vec<ModelView>, Specifications)> {
        let views = self.mvd.iter().map(ModelView::open);
        Ok((
            views.collect::<Result<_>>()?,
            specifications::open(&self.ids, &self.input, &self.ignore)?,
        ))
    }

    /// A sentence for each name given to `--ignore` that can drop nothing.
    fn misnamed_rules(&self, views: &[ModelView], ids: &[Ids]) -> Vec<String> {
        let mut names = RuleNames::new();
        views.iter().for_each(|it| names.add_view(it));
        ids.iter().for_each(|it| names.add_ids(it));
        let errors = self.ignore.iter().filter_map(|it| names.check(it).err());
        errors
            .map(|it| terminal::shown(&format!("--ignore: {it}")))
            .collect()
    }

    /// What a report must say of the checks that were left out.
    fn notes(&self, dropped: &[usize]) -> Vec<String> {
        let without_express = self
            .no_express
            .then(|| "The EXPRESS checks were left out.".into());
        let ignored = self.ignore.iter().zip(dropped);
        let ignored = ignored.map(|(rule, count)| print::ignored(rule, *count));
        let baseline = self
            .baseline
            .iter()
            .map(|it| format!("The baseline is {}.", it.display()));
        baseline.chain(without_express).chain(ignored).collect()
    }

    fn check(&self, path: &Path, views: &[ModelView], ids: &[Ids]) -> Result<(Model, Checked)> {
        let (model, against_xsd) = if self.xsd {
            xsd::open_and_check(path, &self.input.options())?
        } else {
            (self.input.open(path)?, Validation::default())
        };
        let mut validation = against_xsd.merge(if self.no_express {
            model.validate_reading()
        } else {
            model.validate()
        });
        if self.concepts {
            validation = validation.merge(model.validate_concepts());
        }
        if self.normative {
            validation = validation.merge(model.validate_normative());
        }
        for view in views {
            validation = validation.merge(model.validate_view(view));
        }
        for ids in ids {
            validation = validation.merge(model.validate_ids(ids));
        }
        let checked = Checked {
            dropped: self
                .ignore
                .iter()
                .map(|rule| validation.ignore(rule))
                .collect(),
            validation,
            has_other_models: model
                .warnings()
                .iter()
                .any(|it| it.kind() == WarningKind::OtherModels),
        };
        Ok((model, checked))
    }

    fn print(&self, out: &mut impl Write, path: &Path, checked: &Checked) -> io::Result<()> {
        let file = terminal::shown(path);
        let findings = checked.validation.findings();
        let tallies = checked.validation.tallies();
        let ignored = self.ignore.iter().zip(&checked.dropped);
        let ignored = ignored.map(|(rule, count)| terminal::shown(&print::ignored(rule, *count)));
        let notes = checked.validation.notes().iter().cloned().chain(ignored);
        if self.format == Report::Json {
            print::json(out, &path.to_string_lossy(), findings)?;
            // Each line of the output is a finding, so the summary goes beside it.
            for line in tallies.iter().map(ToString::to_string).chain(notes) {
                terminal::note(format_args!("{file}: {line}"));
            }
            return out.flush();
        }
        print::by_rule(out, &file, findings, self.all)?;
        print::tallies(out, tallies)?;
        for line in notes {
            writeln!(out, "{line}")?;
        }
        print::verdict(out, &file, findings)?;
        if self.no_express {
            write!(out, " (without the EXPRESS checks)")?;
        }
        if self.baseline.is_some() {
            print::changes(out, findings)?;
        }
        writeln!(out)?;
        out.flush()
    }
}

/// Prints why, if the file could not be checked in full.
fn status_of(path: &Path, outcome: &Result<Checked>) -> Status {
    match outcome {
        Err(error) => {
            terminal::error(error);
            Status::Failed
        }
        Ok(checked) if checked.has_other_models => {
            terminal::error(format_args!("{}: {OTHER_MODELS}", terminal::shown(path)));
            Status::Failed
        }
        Ok(checked) if checked.validation.has_new_errors() => Status::Negative,
        Ok(_) => Status::Done,
    }
}
