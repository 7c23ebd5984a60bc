//! `ifcxml validate`

use crate::input::Input;
use crate::status::Status;
use crate::terminal::{self, ERROR, Report, WARNING};
use crate::{files, xsd};
use ifcxml::{Finding, ModelView, Result, Severity, Validation, WarningKind};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Check models against every rule of their release
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml validate model.ifcxml
  ifcxml validate *.ifc --format json | jq -r .rule | sort | uniq -c
  ifcxml validate model.ifcxml --xsd --no-express
  ifcxml validate model.ifcxml --concepts --mvd handover.mvdxml")]
pub struct Validate {
    /// The models, in any format; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// How to print the findings; json is one object a line
    #[arg(long, value_enum, default_value_t)]
    format: Report,
    /// Also check the text against its release's XSD; for STEP or JSON, the ifcXML that convert would write
    #[arg(long)]
    xsd: bool,
    /// Leave out the EXPRESS checks, and make what reading found no more than a warning
    #[arg(long)]
    no_express: bool,
    /// Also warn of misused standard property sets and ports, deprecated entities, and ApplicableOccurrence
    #[arg(long)]
    concepts: bool,
    /// Also check this mvdXML view or ConceptRoot; may be given more than once
    #[arg(long, value_name = "FILE")]
    mvd: Vec<PathBuf>,
    /// Print every finding, and not just the first few of each rule
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    input: Input,
}

#[derive(serde::Serialize)]
struct Line<'a> {
    file: &'a str,
    #[serde(flatten)]
    finding: &'a Finding,
}

/// What came of one file.
struct Checked {
    validation: Validation,
    /// It is an archive with models that were not read.
    has_other_models: bool,
}

const SHOWN_PER_RULE: usize = 3;

impl Validate {
    pub fn run(self) -> Result<Status> {
        let views = self
            .mvd
            .iter()
            .map(ModelView::open)
            .collect::<Result<Vec<_>>>()?;
        let check = |path: &Path| self.check(path, &views);
        let mut out = terminal::styled_output();
        let mut status = Status::Done;
        let mut unchecked = self.files.len();
        let printed = files::each_in_order(&self.files, check, |path, outcome| {
            unchecked -= 1;
            status = status.max(status_of(path, &outcome));
            if let Ok(checked) = outcome {
                let findings = checked.validation.findings();
                match self.format {
                    Report::Text => self.print(&mut out, &terminal::shown(path), findings)?,
                    Report::Json => print_json(&mut out, &path.to_string_lossy(), findings)?,
                }
            }
            Ok(out.flush()?)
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
        Ok(status)
    }

    fn check(&self, path: &Path, views: &[ModelView]) -> Result<Checked> {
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
        for view in views {
            validation = validation.merge(model.validate_view(view));
        }
        let mut warnings = model.warnings().iter();
        Ok(Checked {
            validation,
            has_other_models: warnings.any(|warning| warning.kind() == WarningKind::OtherModels),
        })
    }

    /// The findings rule by rule, errors first, and then a line with the verdict.
    fn print(&self, out: &mut impl Write, file: &str, findings: &[Finding]) -> io::Result<()> {
        let mut groups = BTreeMap::<_, Vec<&Finding>>::new();
        for finding in findings {
            let key = (finding.severity, finding.kind, finding.rule.as_deref());
            groups.entry(key).or_default().push(finding);
        }
        for group in groups.values() {
            print_heading(out, group[0], group.len())?;
            let most = if self.all {
                group.len()
            } else {
                SHOWN_PER_RULE
            };
            for finding in group.iter().take(most) {
                print_finding(out, file, finding)?;
            }
            if group.len() > most {
                writeln!(out, "  and {} more; --all prints them", group.len() - most)?;
            }
        }
        print_verdict(out, file, findings)?;
        if self.no_express {
            write!(out, " (without the EXPRESS checks)")?;
        }
        writeln!(out)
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
            let advice = "its other models were not checked; name each with --entry";
            terminal::error(format_args!("{}: {advice}", terminal::shown(path)));
            Status::Failed
        }
        Ok(checked) if checked.validation.is_valid() => Status::Done,
        Ok(_) => Status::Negative,
    }
}

fn print_json(out: &mut impl Write, file: &str, findings: &[Finding]) -> io::Result<()> {
    for finding in findings {
        terminal::json_line(out, &Line { file, finding })?;
    }
    Ok(())
}

fn print_heading(out: &mut impl Write, first: &Finding, count: usize) -> io::Result<()> {
    let Finding { severity, kind, .. } = first;
    let style = match severity {
        Severity::Error => ERROR,
        _ => WARNING,
    };
    write!(out, "{style}{severity}:{style:#} ")?;
    if let Some(rule) = &first.rule {
        write!(out, "{} ", terminal::shown(rule))?;
    }
    match count {
        1 => writeln!(out, "({kind})"),
        _ => writeln!(out, "({kind}, {count} times)"),
    }
}

fn print_finding(out: &mut impl Write, file: &str, finding: &Finding) -> io::Result<()> {
    write!(out, "  {file}")?;
    if let Some(line) = finding.line {
        write!(out, ":{line}")?;
    }
    if let Some(column) = finding.column {
        write!(out, ":{column}")?;
    }
    write!(out, ": {}", terminal::shown(&finding.message))?;
    if let Some(global_id) = &finding.global_id {
        write!(out, " (GlobalId {})", terminal::shown(global_id))?;
    }
    writeln!(out)
}

fn print_verdict(out: &mut impl Write, file: &str, findings: &[Finding]) -> io::Result<()> {
    let count = |severity| {
        findings
            .iter()
            .filter(|finding| finding.severity == severity)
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
