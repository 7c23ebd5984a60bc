//! `ifcxml convert`

use crate::input::{Input, is_standard_stream, one_of};
use crate::status::Status;
use crate::terminal;
use ifcxml::{Format, Policy, Result, WriteOptions};
use std::io::Write;
use std::path::PathBuf;

/// Convert a model between ifcXML, STEP, JSON and ifcZIP, losing nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml convert model.ifcxml model.ifc
  ifcxml convert model.ifc model.ifczip --to xml
  cat model.ifcxml | ifcxml convert - - --to json")]
pub struct Convert {
    /// The model, in any format; - is standard input
    #[arg(value_name = "IN")]
    source: PathBuf,
    /// The file to write: .ifcxml, .ifc, .json or .ifczip; - is standard output
    #[arg(value_name = "OUT")]
    target: PathBuf,
    /// Write this format whatever the extension; for an ifcZIP, the format inside
    #[arg(long, value_name = "FORMAT", value_parser = one_of::<Format>(&["xml", "step", "json"]))]
    to: Option<Format>,
    /// Write ifcXML in this namespace
    #[arg(long, value_name = "URI")]
    namespace: Option<String>,
    /// Leave out, and list, what the output format cannot carry
    #[arg(long, conflicts_with = "strict")]
    lossy: bool,
    #[command(flatten)]
    input: Input,
}

impl Convert {
    pub fn run(self) -> Result<Status> {
        let mut options = WriteOptions::new().policy(match (self.input.strict, self.lossy) {
            (true, _) => Policy::Strict,
            (_, true) => Policy::Lossy,
            _ => Policy::Lossless,
        });
        if let Some(format) = self.to {
            options = options.format(format);
        }
        if let Some(uri) = self.namespace {
            options = options.namespace(uri);
        }
        let model = self.input.open_and_warn(&self.source)?;
        let warnings = if is_standard_stream(&self.target) {
            // A refusal must leave no output, and a stream cannot be taken back.
            model.write(std::io::sink(), &options)?;
            let mut out = terminal::output();
            let warnings = model.write(&mut out, &options)?;
            out.flush()?;
            warnings
        } else {
            model.save_with(&self.target, &options)?
        };
        terminal::warnings(&self.target, &warnings);
        Ok(Status::Done)
    }
}
