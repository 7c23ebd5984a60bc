//! `ifcxml convert`

use super::input::{Input, one_of};
use super::output::Output;
use super::status::Status;
use super::terminal;
use ifcxml::{LengthUnit, Release, Result};
use std::path::PathBuf;

/// Convert a model between ifcXML, STEP, JSON and ifcZIP, and refuse if that would lose data
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml convert model.ifcxml model.ifc
  ifcxml convert model.ifc model.ifczip --to xml
  ifcxml convert old.ifcxml new.ifc --migrate IFC4
  ifcxml convert feet.ifc metric.ifc --length-unit mm
  cat model.ifcxml | ifcxml convert - - --to json")]
pub struct Convert {
    /// The model, in any format; - is standard input
    #[arg(value_name = "IN")]
    source: PathBuf,
    /// The file to write: .ifcxml, .ifc, .json or .ifczip; - is standard output
    #[arg(value_name = "OUT")]
    target: PathBuf,
    /// Migrate the model up to this release, IFC4 or IFC4X3, and list what changed
    #[arg(long, value_name = "RELEASE")]
    migrate: Option<Release>,
    /// Convert every length to this unit; the building keeps its real size and position
    #[arg(long, value_name = "UNIT", value_parser = one_of::<LengthUnit>(&["mm", "cm", "m", "in", "ft"]))]
    length_unit: Option<LengthUnit>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: Input,
}

impl Convert {
    pub fn run(self) -> Result<Status> {
        let mut model = self.input.open_and_warn(&self.source)?;
        if let Some(release) = self.migrate {
            let (migrated, changes) = model.migrate(release, self.output.policy(&self.input))?;
            terminal::warnings(&self.source, &changes);
            model = migrated;
        }
        if let Some(unit) = self.length_unit {
            self.input
                .admit(&self.source, &model.convert_length_unit(unit)?)?;
        }
        self.output.save(&model, &self.target, &self.input)?;
        Ok(Status::Done)
    }
}
