//! Models as flat tables, in CSV, JSON Lines or Parquet.
//!
//! `columns` names each table's columns. `source` turns a batch of instances into the cells of `rows`,
//! through a module for each table: `elements`, `properties`, `materials` and `relations`. Then `text` or
//! `parquet` encodes the cells. Batches are made and encoded in parallel, and written in order.

mod columns;
mod elements;
mod materials;
#[cfg(feature = "parquet")]
mod parquet;
mod properties;
mod relations;
mod rows;
mod source;
mod text;

use crate::atomic::replace_file;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;
use crate::model::warning::{Warning, Warnings};
use crate::parallel;
use columns::{Cell, Column};
use source::Source;
use std::fmt;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::Path;

/// A flat view of models. Its columns are the same for every release; `docs/pipelines.md` lists them.
///
/// ```
/// use ifcxml::{Model, Table, TableFormat};
///
/// let model = Model::open("testdata/plant-room.ifcxml")?;
/// let mut csv = Vec::new();
/// Table::Properties.write(TableFormat::Csv, &mut csv, |table| table.add("plant-room", &model))?;
/// assert!(String::from_utf8(csv).unwrap().contains("MaximumPowerOutput,single,5500,IfcPowerMeasure,5500,W,occurrence"));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Table {
    /// One row for each object.
    Elements,
    /// One row for each object and property or quantity.
    Properties,
    /// One row for each pair that a relationship relates.
    Relations,
    /// One row for each object and layer, profile, constituent or material, and one for each property of those.
    Materials,
}

/// A way to write a [`Table`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::EnumString)]
#[strum(ascii_case_insensitive)]
#[non_exhaustive]
pub enum TableFormat {
    /// Comma-separated, in UTF-8, with a header row.
    Csv,
    /// One JSON object a line.
    #[strum(serialize = "jsonl", serialize = "ndjson")]
    JsonLines,
    /// Apache Parquet. Writing it needs the `parquet` feature.
    Parquet,
}

impl TableFormat {
    /// The format that a file name's extension stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        path.as_ref().extension()?.to_str()?.parse().ok()
    }
}

/// A table being written. It holds no more than one group of rows at a time.
///
/// ```
/// use ifcxml::{Model, Table, TableFormat};
///
/// let model = Model::open("testdata/plant-room.ifcxml")?;
/// let mut out = Vec::new();
/// let rows = Table::Elements.write(TableFormat::JsonLines, &mut out, |table| {
///     Ok(table.add("first", &model)? + table.add("second", &model)?)
/// })?;
/// assert_eq!(String::from_utf8(out).unwrap().lines().count(), rows);
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub struct TableWriter<'w> {
    table: Table,
    includes_types: bool,
    rows: usize,
    warnings: Warnings,
    sink: Sink<'w>,
}

enum Sink<'w> {
    Text(TableFormat, &'w mut (dyn Write + Send)),
    #[cfg(feature = "parquet")]
    Parquet(Box<parquet::Writer<'w>>),
}

/// The rows of one batch of instances, ready for the sink.
enum Encoded {
    Text(Vec<u8>),
    #[cfg(feature = "parquet")]
    Parquet(Vec<parquet::Values>),
}

struct Batch {
    rows: usize,
    encoded: Result<Encoded>,
    warnings: Warnings,
}

impl Table {
    fn columns(self) -> &'static [Column] {
        match self {
            Self::Elements => columns::ELEMENTS,
            Self::Properties => columns::PROPERTIES,
            Self::Materials => columns::MATERIALS,
            Self::Relations => columns::RELATIONS,
        }
    }

    /// Writes a table to a file, all at once or not at all. `fill` adds the models.
    ///
    /// ```
    /// use ifcxml::{Model, Table, TableFormat};
    ///
    /// let model = Model::open("testdata/plant-room.ifcxml")?;
    /// let directory = tempfile::tempdir()?;
    /// let path = directory.path().join("elements.csv");
    /// Table::Elements.save(TableFormat::Csv, &path, |table| table.add("plant-room", &model))?;
    /// assert!(std::fs::read_to_string(path)?.starts_with("file,id,global_id,"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be written, or `fill` fails.
    pub fn save<T>(
        self,
        format: TableFormat,
        path: impl AsRef<Path>,
        fill: impl FnOnce(&mut TableWriter<'_>) -> Result<T>,
    ) -> Result<T> {
        replace_file(path.as_ref(), |file| self.write(format, file, fill))
    }

    /// As [`save`](Self::save), to a stream.
    pub fn write<T>(
        self,
        format: TableFormat,
        writer: impl Write + Send,
        fill: impl FnOnce(&mut TableWriter<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut out = BufWriter::new(writer);
        let mut table = TableWriter::new(self, format, &mut out)?;
        let filled = fill(&mut table)?;
        table.finish()?;
        out.flush()?;
        Ok(filled)
    }
}

impl<'w> TableWriter<'w> {
    fn new(table: Table, format: TableFormat, out: &'w mut (dyn Write + Send)) -> Result<Self> {
        let sink = match format {
            #[cfg(feature = "parquet")]
            TableFormat::Parquet => {
                Sink::Parquet(Box::new(parquet::Writer::new(table.columns(), out)?))
            }
            #[cfg(not(feature = "parquet"))]
            TableFormat::Parquet => {
                return Err(failure(
                    "this build has no Parquet; turn on the `parquet` feature",
                ));
            }
            TableFormat::Csv => {
                out.write_all(text::csv_header(table.columns()).as_bytes())?;
                Sink::Text(format, out)
            }
            TableFormat::JsonLines => Sink::Text(format, out),
        };
        Ok(Self {
            table,
            includes_types: false,
            rows: 0,
            warnings: Warnings::default(),
            sink,
        })
    }

    /// From here on, gives type objects rows of their own too, as a product catalogue needs.
    ///
    /// ```
    /// use ifcxml::{Model, Table, TableFormat};
    ///
    /// let model = Model::open("testdata/plant-room.ifcxml")?;
    /// Table::Elements.write(TableFormat::Csv, std::io::sink(), |table| {
    ///     let without_types = table.add("plant-room", &model)?;
    ///     table.include_types();
    ///     assert_eq!(table.add("plant-room", &model)?, without_types + 5);
    ///     Ok(())
    /// })?;
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn include_types(&mut self) {
        self.includes_types = true;
    }

    /// The warnings on the rows that were added since the last call: values whose unit is ambiguous.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings).0
    }

    /// Adds the rows of a model, with `file` in their first column, and returns how many there were.
    pub fn add(&mut self, file: &str, model: &Model) -> Result<usize> {
        let columns = self.table.columns();
        let before = self.rows;
        let source = Source::new(self.table, file, model, self.includes_types);
        let format = self.sink.format();
        let make = |(): &mut (), instances: &Range<u32>| {
            let rows = source.rows(instances.clone());
            Batch {
                rows: rows.cells.len() / columns.len(),
                encoded: encode(format, columns, &rows.cells),
                warnings: rows.warnings,
            }
        };
        let take = |batch: Batch| {
            self.rows += batch.rows;
            self.warnings.append(batch.warnings);
            self.sink.append(batch.encoded?)
        };
        parallel::in_order(&model.store.batches(), || (), make, take)?;
        Ok(self.rows - before)
    }

    fn finish(self) -> Result<()> {
        match self.sink {
            Sink::Text(..) => Ok(()),
            #[cfg(feature = "parquet")]
            Sink::Parquet(writer) => writer.finish(),
        }
    }
}

impl Sink<'_> {
    fn format(&self) -> TableFormat {
        match self {
            Self::Text(format, _) => *format,
            #[cfg(feature = "parquet")]
            Self::Parquet(_) => TableFormat::Parquet,
        }
    }

    fn append(&mut self, encoded: Encoded) -> Result<()> {
        match (self, encoded) {
            (Self::Text(_, out), Encoded::Text(bytes)) => Ok(out.write_all(&bytes)?),
            #[cfg(feature = "parquet")]
            (Self::Parquet(writer), Encoded::Parquet(values)) => writer.append(values),
            #[cfg(feature = "parquet")]
            _ => Err(failure("the rows are not in the table's format")),
        }
    }
}

fn encode(format: TableFormat, columns: &[Column], cells: &[Cell<'_>]) -> Result<Encoded> {
    Ok(match format {
        #[cfg(feature = "parquet")]
        TableFormat::Parquet => Encoded::Parquet(parquet::by_column(columns, cells)),
        TableFormat::Csv => Encoded::Text(text::csv(columns, cells).map_err(failure)?),
        _ => Encoded::Text(text::json_lines(columns, cells).map_err(failure)?),
    })
}

fn failure(reason: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write the table: {reason}"))
}

impl fmt::Debug for TableWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableWriter")
            .field("table", &self.table)
            .field("rows", &self.rows)
            .finish_non_exhaustive()
    }
}
