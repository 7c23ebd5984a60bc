//! `ifcxml export`

use crate::input::{Input, is_standard_stream, one_of};
use crate::status::Status;
use crate::{files, terminal};
use ifcxml::{Result, Table, TableFormat, TableWriter};
use indicatif::{ProgressBar, ProgressStyle};
use std::path::PathBuf;

/// Write the elements, properties, materials or relations of models as one table
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ifcxml export model.ifcxml --table properties -o properties.csv
  ifcxml export site/*.ifc --table elements -o elements.parquet
  ifcxml export model.ifc --table relations -o - --to jsonl")]
pub struct Export {
    /// The models, in any format; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Which table
    #[arg(long, value_parser = one_of::<Table>(&["elements", "properties", "materials", "relations"]))]
    table: Table,
    /// The file to write: .csv, .jsonl or .parquet; - is standard output, as CSV
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Write this format whatever the extension
    #[arg(long, value_name = "FORMAT", value_parser = one_of::<TableFormat>(&["csv", "jsonl", "parquet"]))]
    to: Option<TableFormat>,
    /// Give type objects rows of their own too, as a product catalogue needs
    #[arg(long)]
    include_types: bool,
    #[command(flatten)]
    input: Input,
}

impl Export {
    pub fn run(self) -> Result<Status> {
        let fill = |table: &mut TableWriter<'_>| self.fill(table);
        if is_standard_stream(&self.output) {
            return self
                .table
                .write(self.to.unwrap_or(TableFormat::Csv), std::io::stdout(), fill);
        }
        let Some(format) = self.to.or_else(|| TableFormat::from_path(&self.output)) else {
            terminal::error(format_args!(
                "{}: the extension names no format; \
                 use .csv, .jsonl or .parquet, or choose one with --to",
                terminal::shown(&self.output)
            ));
            return Ok(Status::Failed);
        };
        self.table.save(format, &self.output, fill)
    }

    fn fill(&self, table: &mut TableWriter<'_>) -> Result<Status> {
        if self.include_types {
            table.include_types();
        }
        // The bar draws nothing unless standard error is a terminal.
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let progress = ProgressBar::new(self.files.len() as u64).with_style(style);
        let mut exported = 0;
        let mut last_error = None;
        let outcome = files::each_in_order(
            &self.files,
            |path| self.input.open(path),
            |path, model| {
                match model {
                    Ok(model) => {
                        progress.suspend(|| terminal::warnings(path, model.warnings()));
                        table.add(&path.to_string_lossy(), &model)?;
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
        progress.finish_and_clear();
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
