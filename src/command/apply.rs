//! `ifcxml apply`

use super::input::{Input, is_standard_stream};
use super::output::Output;
use super::status::Status;
use super::{files, terminal};
use ifcxml::{Applied, ApplyOptions, Policy, ReadOptions, Result, Sheet};
use std::io::{self, Write};
use std::path::PathBuf;

/// Set attributes and properties from an edited schedule, and print each change
///
/// Rows are matched by their global_id. A cell that is as it was exported changes nothing, and an
/// emptied cell removes the object's own value. If a cell is refused, nothing is written, unless
/// --lossy is given.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:
  ifcxml export model.ifc --table schedule --select IfcDoor --columns name,Pset_DoorCommon.FireRating -o doors.xlsx
  ifcxml apply model.ifc doors.xlsx --dry-run
  ifcxml apply model.ifc doors.xlsx updated.ifc",
    mut_arg("lossy", |it| it.help("Apply the other cells when some are refused, and leave out what the output cannot carry"))
)]
pub struct Apply {
    /// The model, in any format; - is standard input
    #[arg(value_name = "MODEL")]
    source: PathBuf,
    /// The schedule, as .xlsx or CSV; - is standard input
    sheet: PathBuf,
    /// The file to write: .ifcxml, .ifc, .json or .ifczip; - is standard output
    #[arg(value_name = "OUT", required_unless_present = "dry_run")]
    target: Option<PathBuf>,
    /// Only print what would be changed and refused
    #[arg(long)]
    dry_run: bool,
    /// Read a CSV sheet in this encoding, such as windows-1250
    #[arg(long, value_name = "NAME")]
    sheet_encoding: Option<String>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: Input,
}

impl Apply {
    pub fn run(self) -> Result<Status> {
        if is_standard_stream(&self.source) && is_standard_stream(&self.sheet) {
            terminal::error("only one of the model and the sheet can be standard input");
            return Ok(Status::Failed);
        }
        let target = self.target.as_deref().filter(|_| !self.dry_run);
        if target.is_some_and(|it| files::are_same(&self.sheet, it)) {
            let sheet = terminal::shown(&self.sheet);
            terminal::error(format_args!(
                "{sheet}: the model would replace the sheet; give it another name"
            ));
            return Ok(Status::Failed);
        }
        let sheet = self.read_sheet()?;
        let mut model = self.input.open_and_warn(&self.source)?;
        // The model is ours alone, so what must not be applied is simply not saved.
        let applied = model.apply_with(&sheet, &ApplyOptions::new().lossy(true))?;
        let is_lossy = self.output.policy(&self.input) == Policy::Lossy;
        let is_refused = !applied.refusals.is_empty() && !is_lossy;
        if let Some(target) = target.filter(|_| !is_refused) {
            self.output.save(&model, target, &self.input)?;
        }
        if self.dry_run || !is_refused {
            terminal::unless_pipe_closed(print_changes(
                &applied,
                target.is_some_and(is_standard_stream),
            ))?;
        }
        self.tell(&applied, is_refused);
        Ok(if is_refused {
            Status::Failed
        } else {
            Status::Done
        })
    }

    fn read_sheet(&self) -> Result<Sheet> {
        let mut options = ReadOptions::new().limits(self.input.limits());
        if let Some(label) = &self.sheet_encoding {
            options = options.encoding(label);
        }
        match is_standard_stream(&self.sheet) {
            true => Sheet::read(io::stdin().lock(), &options),
            false => Sheet::open_with(&self.sheet, &options),
        }
    }

    fn tell(&self, applied: &Applied, is_refused: bool) {
        let sheet = terminal::shown(&self.sheet);
        for note in &applied.notes {
            terminal::warning(format_args!("{sheet}: {note}"));
        }
        for refusal in &applied.refusals {
            match is_refused {
                true => terminal::error(format_args!("{sheet}: {refusal}")),
                false => terminal::warning(format_args!("{sheet}: {refusal}")),
            }
        }
        let (changed, refused) = (applied.changes.len(), applied.refusals.len());
        let cells = |count: usize| format!("{count} cell{}", if count == 1 { "" } else { "s" });
        match (is_refused, self.dry_run) {
            (true, _) => terminal::error(format_args!(
                "{} refused, so nothing was written; mend the sheet, or apply the other changes ({changed}) with --lossy",
                cells(refused)
            )),
            (_, true) => terminal::note(format_args!(
                "{} would change the model; nothing was written",
                cells(changed)
            )),
            _ if refused > 0 => terminal::note(format_args!(
                "{} changed the model; {} refused",
                cells(changed),
                cells(refused)
            )),
            _ => terminal::note(format_args!("{} changed the model", cells(changed))),
        }
    }
}

fn print_changes(applied: &Applied, is_output_taken: bool) -> Result<()> {
    let mut out: Box<dyn Write> = match is_output_taken {
        true => Box::new(io::BufWriter::new(io::stderr())),
        false => Box::new(terminal::output()),
    };
    applied
        .changes
        .iter()
        .try_for_each(|it| writeln!(out, "{it}"))?;
    Ok(out.flush()?)
}
