//! `ifcxml merge`

use super::input::Input;
use super::output::Output;
use super::status::Status;
use super::{folders, terminal};
use ifcxml::Result;
use std::path::PathBuf;

/// Combine models into one project, in the first one's units and coordinates
#[derive(clap::Args)]
#[command(
    after_help = "It says which sites, buildings and storeys it has joined.

Examples:
  ifcxml merge architecture.ifc services.ifc -o building.ifc
  ifcxml merge storeys/*.ifc -o whole.ifcxml"
)]
pub struct Merge {
    /// The models, in any format but of one release, or folders of them; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The file to write: .ifcxml, .ifc, .json or .ifczip; - is standard output
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    target: PathBuf,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: Input,
}

impl Merge {
    pub fn run(mut self) -> Result<Status> {
        self.files = folders::expand(&self.files, Some(&self.target))?;
        let Some((first, others)) = self.files.split_first() else {
            terminal::error("the only model in the folder is the output");
            return Ok(Status::Failed);
        };
        let mut model = self.input.open_and_warn(first)?;
        for path in others {
            match model.merge(&self.input.open_and_warn(path)?) {
                Ok(warnings) => self.input.admit(path, &warnings)?,
                Err(error) => {
                    terminal::error(format_args!("{}: {error}", terminal::shown(path)));
                    return Ok(Status::Failed);
                }
            }
        }
        self.output.save(&model, &self.target, &self.input)?;
        Ok(Status::Done)
    }
}
