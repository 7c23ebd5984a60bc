//! `ifcxml clean`

use super::input::{Input, is_standard_stream};
use super::output::Output;
use super::status::Status;
use super::terminal;
use ifcxml::{CleanOptions, Result, WarningKind};
use std::io::Write;
use std::path::PathBuf;

/// Tidy a model before it is published, and print what was done
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml clean model.ifc tidy.ifc --purge --global-ids
  ifcxml clean model.ifc public.ifc --anonymize")]
pub struct Clean {
    /// The model, in any format; - is standard input
    #[arg(value_name = "IN")]
    source: PathBuf,
    /// The file to write: .ifcxml, .ifc, .json or .ifczip; - is standard output
    #[arg(value_name = "OUT")]
    target: PathBuf,
    /// Remove what nothing uses: types without occurrences, sets, materials, styles and geometry
    #[arg(long)]
    purge: bool,
    /// Remove people, organisations, addresses, and the header's names and paths
    #[arg(long)]
    anonymize: bool,
    /// Mend GlobalIds that are repeated or malformed; the same input always gets the same new ones
    #[arg(long)]
    global_ids: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: Input,
}

impl Clean {
    pub fn run(self) -> Result<Status> {
        if !(self.purge || self.anonymize || self.global_ids) {
            terminal::error("say what to do, with --purge, --anonymize or --global-ids");
            return Ok(Status::Failed);
        }
        let mut model = self.input.open_and_warn(&self.source)?;
        let options = CleanOptions::new()
            .purge(self.purge)
            .anonymize(self.anonymize)
            .global_ids(self.global_ids);
        let (done, warnings): (Vec<_>, Vec<_>) = model
            .clean(&options)?
            .into_iter()
            .partition(|it| it.kind() == WarningKind::Cleaned);
        self.output.save(&model, &self.target, &self.input)?;
        // Standard output is the model's if that goes there.
        let mut out: Box<dyn Write> = match is_standard_stream(&self.target) {
            true => Box::new(std::io::stderr()),
            false => Box::new(terminal::output()),
        };
        done.iter()
            .flat_map(|it| it.places())
            .try_for_each(|place| writeln!(out, "{place}"))?;
        out.flush()?;
        terminal::warnings(&self.target, &warnings);
        Ok(Status::Done)
    }
}
