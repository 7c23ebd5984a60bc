//! `ifcxml extract`

use super::input::Input;
use super::output::Output;
use super::status::Status;
use super::{files, selection, terminal};
use ifcxml::Result;
use std::path::PathBuf;

/// Write selected objects as a new model, with their types, materials and storeys
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml extract model.ifc ground.ifc --storey 'Ground floor'
  ifcxml extract model.ifc doors.ifcxml --select 'IfcDoor, Pset_DoorCommon.IsExternal=TRUE'
  ifcxml extract model.ifc one.ifc --id 2y9Pf34qY6Nb3wWD25RQ4F")]
pub struct Extract {
    /// The model, in any format; - is standard input
    #[arg(value_name = "IN")]
    source: PathBuf,
    /// The file to write: .ifcxml, .ifc, .json or .ifczip; - is standard output
    #[arg(value_name = "OUT")]
    target: PathBuf,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    selection: selection::Flags,
    #[command(flatten)]
    input: Input,
}

impl Extract {
    pub fn run(self) -> Result<Status> {
        let Some(selection) = self.selection.selection()? else {
            terminal::error(
                "say what to extract, with --select, --entity, --storey, --id or --where",
            );
            return Ok(Status::Failed);
        };
        if files::are_same(&self.source, &self.target) {
            let target = terminal::shown(&self.target);
            terminal::error(format_args!(
                "{target}: the extract would replace the whole model; give it another name"
            ));
            return Ok(Status::Failed);
        }
        let model = self.input.open_and_warn(&self.source)?;
        let (objects, doubts) = model.select_with_doubts(&selection);
        let mut faults = Vec::from_iter(
            selection
                .misses(&model)
                .into_iter()
                .map(|(_, sentence)| sentence),
        );
        for doubt in doubts {
            terminal::warning(format_args!("{}: {doubt}", terminal::shown(&self.source)));
        }
        if objects.is_empty() && faults.is_empty() {
            faults.push("no object meets the selection".into());
        }
        for fault in &faults {
            terminal::error(format_args!("{}: {fault}", terminal::shown(&self.source)));
        }
        if !faults.is_empty() {
            return Ok(Status::Failed);
        }
        let part = model.extract(objects)?;
        terminal::warnings(&self.source, part.warnings());
        self.output.save(&part, &self.target, &self.input)?;
        Ok(Status::Done)
    }
}
