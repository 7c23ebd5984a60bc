//! `ifcxml describe`

use super::status::Status;
use super::terminal::{self, Report};
use ifcxml::{Description, Release, Result};
use std::io::Write;

/// Show what the standard says about an entity, a type, a property set or a normative rule
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml describe IfcEngine
  ifcxml describe SPS007
  ifcxml describe Pset_PumpTypeCommon --schema IFC4X3 --format json")]
pub struct Describe {
    /// Its name, in any letter case
    name: String,
    /// The release [default: IFC4, or else the newest that has the name]
    #[arg(long, value_name = "NAME")]
    schema: Option<Release>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Report,
}

impl Describe {
    pub fn run(self) -> Result<Status> {
        let description = Description::new(&self.name, self.schema)?;
        let mut out = terminal::output();
        match self.format {
            Report::Json => terminal::json_line(&mut out, &description)?,
            Report::Text => writeln!(out, "{description}")?,
        }
        out.flush()?;
        Ok(Status::Done)
    }
}
