//! The options of every command that writes a model.

use super::input::{Input, is_standard_stream, one_of};
use super::terminal;
use ifcxml::{Format, Model, Policy, Result, WriteOptions};
use std::io::Write;
use std::path::Path;

#[derive(clap::Args)]
pub struct Output {
    /// Write this format whatever the extension; for an ifcZIP, the format inside
    #[arg(long, value_name = "FORMAT", value_parser = one_of::<Format>(&["xml", "step", "json"]))]
    pub to: Option<Format>,
    /// Write ifcXML in this namespace
    #[arg(long, value_name = "URI")]
    namespace: Option<String>,
    /// If the output format cannot hold some data, leave it out and list it, instead of refusing
    #[arg(long, conflicts_with = "strict")]
    lossy: bool,
}

impl Output {
    pub fn policy(&self, input: &Input) -> Policy {
        match (input.strict, self.lossy) {
            (true, _) => Policy::Strict,
            (_, true) => Policy::Lossy,
            _ => Policy::Lossless,
        }
    }

    /// `input` says whether warnings are allowed.
    pub fn options(&self, input: &Input) -> WriteOptions {
        let mut options = WriteOptions::new().policy(self.policy(input));
        if let Some(format) = self.to {
            options = options.format(format);
        }
        if let Some(uri) = &self.namespace {
            options = options.namespace(uri);
        }
        options
    }

    /// Writes the model and prints the warnings.
    pub fn save(&self, model: &Model, target: &Path, input: &Input) -> Result<()> {
        let options = self.options(input);
        let warnings = if is_standard_stream(target) {
            // A refusal must leave no output, and a stream cannot be taken back.
            model.write(std::io::sink(), &options)?;
            let mut out = terminal::data_output(self.to == Some(Format::Json));
            let warnings = model.write(&mut out, &options)?;
            out.flush()?;
            warnings
        } else {
            model.save_with(target, &options)?
        };
        terminal::warnings(target, &warnings);
        Ok(())
    }
}
