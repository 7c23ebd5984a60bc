//! `ifcxml diff`

use super::files;
use super::input::Input;
use super::status::Status;
use super::terminal::{self, Report};
use ifcxml::{Change, ChangeKind, DiffOptions, Result};
use std::io::{self, Write};
use std::path::PathBuf;

/// Show what was added, removed and changed between two models, in any formats
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml diff monday.ifc tuesday.ifcxml
  ifcxml diff a.ifc b.ifc --tolerance 1e-6 --format json
  ifcxml diff export-1.ifc export-2.ifc --by-content")]
pub struct Diff {
    /// The earlier model; - is standard input
    #[arg(value_name = "A")]
    old: PathBuf,
    /// The later model
    #[arg(value_name = "B")]
    new: PathBuf,
    /// Treat two real numbers as equal if they differ by no more than this, in the model's units
    #[arg(long, value_name = "X", default_value_t = 0.0, value_parser = tolerance)]
    tolerance: f64,
    /// Match property sets and relationships by what they hold, for exporters that renew their GlobalIds
    #[arg(long)]
    by_content: bool,
    /// How to print the changes; json is one object a line
    #[arg(long, value_enum, default_value_t)]
    format: Report,
    #[command(flatten)]
    input: Input,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number| *number >= 0.0)
        .ok_or("give a number that is not negative, such as 1e-6")
}

impl Diff {
    pub fn run(self) -> Result<Status> {
        let mut models = Vec::new();
        files::each_in_order(
            &[self.old, self.new],
            |path| self.input.open(path),
            |path, model| {
                let model = model?;
                terminal::warnings(path, model.warnings());
                models.push(model);
                Ok(())
            },
        )?;
        let options = DiffOptions::new()
            .tolerance(self.tolerance)
            .by_content(self.by_content);
        let changes = models[0].diff_with(&models[1], &options);
        terminal::unless_pipe_closed(print(self.format, &changes).map_err(Into::into))?;
        Ok(if changes.is_empty() {
            Status::Done
        } else {
            Status::Negative
        })
    }
}

fn print(format: Report, changes: &[Change]) -> io::Result<()> {
    let mut out = terminal::output();
    let count = |kind| {
        format!(
            "{} {kind}",
            changes.iter().filter(|change| change.kind == kind).count()
        )
    };
    match format {
        Report::Json => changes
            .iter()
            .try_for_each(|change| terminal::json_line(&mut out, change))?,
        Report::Text if changes.is_empty() => writeln!(out, "the models are the same")?,
        Report::Text => {
            for change in changes {
                writeln!(out, "{change}")?;
            }
            let counts = [ChangeKind::Added, ChangeKind::Removed, ChangeKind::Changed].map(count);
            writeln!(out, "{}", counts.join(", "))?;
        }
    }
    out.flush()
}
