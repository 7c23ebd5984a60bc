//! `ifcxml validate`

use crate::input::Input;
use crate::terminal::{self, ERROR, Report, WARNING};
use crate::{Status, files};
use ifcxml::{Finding, ModelView, Result, Severity, Validation, WarningKind};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Check models against every rule of their release
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml validate model.ifcxml
  ifcxml validate *.ifc --format json | jq -r .rule | sort | uniq -c
  ifcxml validate model.ifcxml --concepts --mvd handover.mvdxml")]
pub struct Validate {
    /// The models, in any format; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// How to print the findings; json is one object a line
    #[arg(long, value_enum, default_value_t)]
    format: Report,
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

const SHOWN_PER_RULE: usize = 3;

impl Validate {
    pub fn run(self) -> Result<Status> {
        let views = self
            .mvd
            .iter()
            .map(ModelView::open)
            .collect::<Result<Vec<_>>>()?;
        let check = |path: &Path| -> Result<(Validation, bool)> {
            let model = self.input.open(path)?;
            let more = self
                .concepts
                .then(|| model.validate_concepts())
                .into_iter()
                .chain(views.iter().map(|view| model.validate_view(view)));
            let has_other_models = model
                .warnings()
                .iter()
                .any(|warning| warning.kind() == WarningKind::OtherModels);
            Ok((
                more.fold(model.validate(), Validation::merge),
                has_other_models,
            ))
        };
        let mut out = terminal::styled_output();
        let mut status = Status::Done;
        let mut unchecked = self.files.len();
        let printed = files::each_in_order(&self.files, check, |path, outcome| {
            unchecked -= 1;
            let Ok((validation, has_other_models)) =
                outcome.inspect_err(|error| terminal::error(error))
            else {
                status = Status::Failed;
                return Ok(());
            };
            status = status.max(if validation.is_valid() {
                Status::Done
            } else {
                Status::Negative
            });
            if has_other_models {
                let advice = "its other models were not checked; name each with --entry";
                terminal::error(format_args!("{}: {advice}", terminal::shown(path)));
                status = Status::Failed;
            }
            match self.format {
                Report::Text => {
                    self.print(&mut out, &terminal::shown(path), validation.findings())?
                }
                Report::Json => {
                    let file = path.to_string_lossy();
                    validation.findings().iter().try_for_each(|finding| {
                        terminal::json_line(
                            &mut out,
                            &Line {
                                file: &file,
                                finding,
                            },
                        )
                    })?;
                }
            }
            Ok(out.flush()?)
        });
        terminal::unless_pipe_closed(printed)?;
        if unchecked > 0 {
            let all = self.files.len();
            terminal::error(format_args!(
                "the output was closed with {unchecked} of {all} files still to check"
            ));
            return Ok(Status::Failed);
        }
        Ok(status)
    }

    fn print(&self, out: &mut impl Write, file: &str, findings: &[Finding]) -> io::Result<()> {
        let mut groups = BTreeMap::<_, Vec<&Finding>>::new();
        for finding in findings {
            groups
                .entry((finding.severity, finding.kind, finding.rule.as_deref()))
                .or_default()
                .push(finding);
        }
        for ((severity, kind, rule), group) in groups {
            let style = if severity == Severity::Error {
                ERROR
            } else {
                WARNING
            };
            let times = if group.len() > 1 {
                format!(", {} times", group.len())
            } else {
                String::new()
            };
            writeln!(
                out,
                "{style}{severity}:{style:#} {}({kind}{times})",
                rule.map(|rule| terminal::shown(rule) + " ")
                    .unwrap_or_default()
            )?;
            let shown = if self.all {
                group.len()
            } else {
                group.len().min(SHOWN_PER_RULE)
            };
            for finding in &group[..shown] {
                let line = finding
                    .line
                    .map(|line| format!(":{line}"))
                    .unwrap_or_default();
                let global_id = finding
                    .global_id
                    .as_ref()
                    .map(|id| format!(" (GlobalId {id})"))
                    .unwrap_or_default();
                writeln!(
                    out,
                    "  {file}{line}: {}",
                    terminal::shown(&format!("{}{global_id}", finding.message))
                )?;
            }
            if shown < group.len() {
                writeln!(out, "  and {} more; --all prints them", group.len() - shown)?;
            }
        }
        let count = |severity| {
            let count = findings
                .iter()
                .filter(|finding| finding.severity == severity)
                .count();
            (
                count,
                format!("{count} {severity}{}", if count == 1 { "" } else { "s" }),
            )
        };
        let errors = count(Severity::Error);
        let warnings = count(Severity::Warning);
        writeln!(
            out,
            "{file}: {}, {}, {}",
            if errors.0 == 0 { "valid" } else { "invalid" },
            errors.1,
            warnings.1
        )
    }
}
