//! `ifcxml export`

use super::input::{Input, is_standard_stream, one_of};
use super::status::Status;
use super::{files, folders, progress, selection, terminal};
use ifcxml::{Model, Result, Selection, Table, TableFormat, TableWriter};
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

/// Write the data of models as one table: CSV, Excel, JSON Lines or Parquet
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml export model.ifcxml --table properties -o properties.csv
  ifcxml export site/*.ifc --table elements -o elements.parquet
  ifcxml export model.ifc --table schedule --select IfcDoor --columns Tag,Pset_DoorCommon.FireRating -o doors.xlsx
  ifcxml export model.ifc --table relations -o - --to jsonl")]
pub struct Export {
    /// The models, in any format, or folders of them; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Which table; a schedule has a row for each object, and a column for each property
    #[arg(long, value_parser = one_of::<Table>(&["elements", "properties", "materials", "relations", "connections", "schedule"]))]
    table: Table,
    /// The file to write: .csv, .xlsx, .jsonl or .parquet; - is standard output, as CSV
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Write this format whatever the extension
    #[arg(long, value_name = "FORMAT", value_parser = one_of::<TableFormat>(&["csv", "jsonl", "parquet", "xlsx"]))]
    to: Option<TableFormat>,
    /// A schedule's columns, with commas between them: attributes, SET.PROPERTY, or headings of the elements table
    ///
    /// An attribute or property that no object has gives an empty column, to be filled in. A name with
    /// a comma needs "double quotes". With a unit, as in 'OverallWidth [m]', the numbers are converted.
    #[arg(long, value_name = "NAMES")]
    columns: Vec<String>,
    /// Give type objects rows of their own too, as a product catalogue needs
    #[arg(long)]
    include_types: bool,
    #[command(flatten)]
    selection: selection::Flags,
    #[command(flatten)]
    input: Input,
}

impl Export {
    pub fn run(mut self) -> Result<Status> {
        self.files = folders::expand(&self.files, None)?;
        let selection = self.selection.selection()?;
        let selection = selection.map(|it| {
            if self.include_types {
                it.include_types()
            } else {
                it
            }
        });
        let fill = |table: &mut TableWriter<'_>| self.fill(table, selection.as_ref());
        if is_standard_stream(&self.output) {
            let format = self.to.unwrap_or(TableFormat::Csv);
            if let TableFormat::Parquet | TableFormat::Xlsx = format
                && std::io::stdout().is_terminal()
            {
                terminal::error(format_args!(
                    "{format:?} is not text; name a file with -o, or send it to a pipe"
                ));
                return Ok(Status::Failed);
            }
            let mut out = terminal::data_output(format == TableFormat::JsonLines);
            let status = self.table.write(format, &mut out, fill)?;
            out.flush()?;
            return Ok(status);
        }
        let Some(format) = self.to.or_else(|| TableFormat::from_path(&self.output)) else {
            terminal::error(format_args!(
                "{}: the extension names no format; \
                 use .csv, .xlsx, .jsonl or .parquet, or choose one with --to",
                terminal::shown(&self.output)
            ));
            return Ok(Status::Failed);
        };
        if self
            .files
            .iter()
            .any(|it| files::are_same(it, &self.output))
        {
            terminal::error(format_args!(
                "{}: the table would replace a model; give it another name",
                terminal::shown(&self.output)
            ));
            return Ok(Status::Failed);
        }
        self.table.save(format, &self.output, fill)
    }

    fn fill(&self, table: &mut TableWriter<'_>, selection: Option<&Selection>) -> Result<Status> {
        if self.include_types {
            table.include_types();
        }
        if !self.columns.is_empty() {
            table.choose_columns(self.columns.iter().flat_map(|it| names_in(it)))?;
        }
        // Rows that reach the terminal, even through a pipe, would push the bar to where it stays.
        let progress = progress::over_files(self.files.len(), !is_standard_stream(&self.output));
        let mut chooser = selection.map(Chooser::new);
        let mut exported = 0;
        let mut last_error = None;
        let outcome = files::each_in_order(
            &self.files,
            |path| self.input.open_data(path),
            |path, model| {
                match model {
                    Ok(model) => {
                        progress.suspend(|| terminal::warnings(path, model.warnings()));
                        match &mut chooser {
                            Some(chooser) => chooser.add(table, path, &model)?,
                            None => drop(table.add(&path.to_string_lossy(), &model)?),
                        }
                        progress.suspend(|| terminal::warnings(path, &table.take_warnings()));
                        exported += 1;
                    }
                    // The last error is held back, as it may become the command's own.
                    Err(error) => {
                        if let Some(earlier) = last_error.replace(error) {
                            progress.suspend(|| terminal::error(earlier));
                        }
                    }
                }
                progress.inc(1);
                Ok(())
            },
        );
        progress::wipe();
        let mut misses = chooser.iter().flat_map(|it| it.misses.iter().flatten());
        if let Some((_, sentence)) = misses.find(|it| self.selection.is_mistaken_condition(it)) {
            last_error.into_iter().for_each(terminal::error);
            return Err(std::io::Error::other(sentence.clone()).into());
        }
        chooser.iter().for_each(Chooser::warn);
        match last_error {
            None => outcome.map(|()| Status::Done),
            // A reader that has seen enough must not hide a file that could not be read.
            Some(error) if outcome.is_err() => {
                terminal::unless_pipe_closed(outcome).and(Err(error))
            }
            // With nothing to show, an existing table is better left alone.
            Some(error) if exported == 0 => Err(error),
            Some(error) => {
                terminal::error(error);
                terminal::error(format_args!(
                    "only {exported} of {} files are in the table",
                    self.files.len()
                ));
                Ok(Status::Failed)
            }
        }
    }
}

/// The names in one `--columns`, which is a line of CSV.
fn names_in(list: &str) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new();
    let reader = reader
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All);
    let lines = reader.from_reader(list.as_bytes()).into_records().flatten();
    let names = lines.flat_map(|line| Vec::from_iter(line.iter().map(String::from)));
    names.filter(|it| !it.is_empty()).collect()
}

/// Adds the selected objects of each model, and notices what the selection finds in none.
struct Chooser<'s> {
    selection: &'s Selection,
    /// What no model so far has had; `None` before the first.
    misses: Option<Vec<(&'s str, String)>>,
    has_found_any: bool,
}

impl<'s> Chooser<'s> {
    fn new(selection: &'s Selection) -> Self {
        Self {
            selection,
            misses: None,
            has_found_any: false,
        }
    }

    fn add(&mut self, table: &mut TableWriter<'_>, path: &Path, model: &Model) -> Result<()> {
        if self.misses.as_ref().is_none_or(|misses| !misses.is_empty()) {
            let own = self.selection.misses(model);
            let misses = self.misses.get_or_insert_with(|| own.clone());
            misses.retain(|(value, _)| own.iter().any(|(missed, _)| missed == value));
        }
        let (objects, doubts) = model.select_with_doubts(self.selection);
        for doubt in doubts {
            terminal::warning(format_args!("{}: {doubt}", terminal::shown(path)));
        }
        self.has_found_any |= !objects.is_empty();
        table
            .add_only(&path.to_string_lossy(), model, objects)
            .map(drop)
    }

    fn warn(&self) {
        match self.misses.as_deref() {
            Some([]) if !self.has_found_any => terminal::warning("no object meets the selection"),
            misses => misses
                .into_iter()
                .flatten()
                .for_each(|(_, sentence)| terminal::warning(sentence)),
        }
    }
}
