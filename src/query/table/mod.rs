//! Models as flat tables, in CSV, JSON Lines, Parquet or a workbook.
//!
//! `columns` names each table's columns. `source` turns a batch of instances into the cells of `rows`,
//! through a module for each table: `elements`, `properties`, `materials`, `relations`, `connections`
//! and `schedule`. Then `sink` has `text` or `workbook` encode the cells, or `by_column` turn them for
//! `parquet` or the caller. Batches are made and encoded in parallel, and written in order.

mod by_column;
pub(crate) mod columns;
mod connections;
pub(crate) mod elements;
mod materials;
#[cfg(feature = "parquet")]
mod parquet;
mod properties;
mod relations;
mod rows;
pub(crate) mod schedule;
pub(crate) mod sink;
mod source;
pub(crate) mod text;
#[cfg(feature = "spreadsheets")]
pub(crate) mod workbook;

pub use by_column::TableColumn;
pub use sink::TableFormat;

use crate::atomic::replace_file;
use crate::error::{Error, ErrorKind, Result};
use crate::model::warning::{Warning, Warnings};
use crate::model::{Id, Model};
use crate::parallel;
use columns::Column;
use schedule::{Field, Schedule};
use sink::{Sink, Target, encode};
use source::{Scope, Source};
use std::fmt;
use std::io::{BufWriter, Write};
use std::path::Path;

/// A flat view of models. Its columns do not depend on the release; `docs/pipelines.md` lists them.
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
    /// One row for each object, and one column for each property, quantity or attribute.
    Schedule,
    /// One row for each pair of connected ports, with their elements.
    Connections,
}

/// A table being written. It holds no more than one group of rows at a time, unless it is a schedule
/// or goes to a workbook.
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
    /// A schedule's columns, if they were chosen.
    fields: Vec<Field>,
    rows: usize,
    warnings: Warnings,
    output: Output<'w>,
}

enum Output<'w> {
    Rows(Vec<Column>, Sink<'w>),
    /// A schedule's columns are known only once it has all its rows.
    Schedule(Box<Schedule>, Target<'w>),
}

impl Table {
    fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Elements => columns::ELEMENTS,
            Self::Properties => columns::PROPERTIES,
            Self::Materials => columns::MATERIALS,
            Self::Relations => columns::RELATIONS,
            Self::Schedule => columns::SCHEDULE,
            Self::Connections => columns::CONNECTIONS,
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
        let mut table = TableWriter::new(self, Target::Bytes(format, &mut out))?;
        let filled = fill(&mut table)?;
        table.finish()?;
        out.flush()?;
        Ok(filled)
    }

    /// Hands the rows to `take` in batches, column by column, as a data frame or Arrow wants them. The
    /// first batch has no row, so the columns are known even if there are none.
    ///
    /// ```
    /// use ifcxml::{Model, Table, TableColumn};
    ///
    /// let model = Model::open("testdata/plant-room.ifcxml")?;
    /// let mut numbers = Vec::new();
    /// let take = |columns: &[TableColumn]| {
    ///     let column = columns.iter().find(|it| it.name() == "si_number").unwrap();
    ///     Ok(numbers.extend(column.numbers().flatten()))
    /// };
    /// Table::Properties.by_columns(take, |table| table.add("plant-room", &model))?;
    /// assert!(numbers.contains(&5500.0));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `take` or `fill` fails.
    pub fn by_columns<T>(
        self,
        mut take: impl FnMut(&[TableColumn]) -> Result<()> + Send,
        fill: impl FnOnce(&mut TableWriter<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut table = TableWriter::new(self, Target::Columns(&mut take))?;
        let filled = fill(&mut table)?;
        table.finish().map(|()| filled)
    }
}

impl<'w> TableWriter<'w> {
    fn new(table: Table, target: Target<'w>) -> Result<Self> {
        let output = match table {
            Table::Schedule => Output::Schedule(Box::new(Schedule::new(&target)), target),
            _ => {
                let columns = table.columns().iter().copied().map(Column::fixed);
                let columns: Vec<_> = columns.collect();
                let sink = Sink::new(table, target, &columns)?;
                Output::Rows(columns, sink)
            }
        };
        Ok(Self {
            table,
            includes_types: false,
            fields: Vec::new(),
            rows: 0,
            warnings: Warnings::default(),
            output,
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

    /// Gives a schedule just these columns, in this order, and `global_id` first unless it is among
    /// them. Each is an attribute, a `Set.Property` or a column of [`Table::Elements`]. One that no object
    /// has is empty, to be filled in. With a unit, as in `OverallWidth [m]`, numbers are converted.
    ///
    /// ```
    /// use ifcxml::{Model, Table, TableFormat};
    ///
    /// let model = Model::open("testdata/cabin.ifc")?;
    /// let mut csv = Vec::new();
    /// Table::Schedule.write(TableFormat::Csv, &mut csv, |table| {
    ///     table.choose_columns(["Tag", "OverallWidth", "Pset_DoorCommon.AcousticRating"])?;
    ///     table.add_only("cabin", &model, model.select(&"IfcDoor".parse()?))
    /// })?;
    /// assert_eq!(
    ///     String::from_utf8(csv).unwrap(),
    ///     "global_id,Tag,OverallWidth [mm],Pset_DoorCommon.AcousticRating\n\
    ///      2jDpBcQ$LiPxVPW2maoSa1,D-01,900,\n"
    /// );
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a name is none of those, the table is no schedule, or it has rows already.
    pub fn choose_columns(
        &mut self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<()> {
        let fault = match self.table {
            Table::Schedule if self.rows == 0 => {
                let fields = names.into_iter().map(|it| Field::parse(it.as_ref()));
                self.fields = fields.collect::<Result<_>>()?;
                let key = Field::Element("global_id");
                if !self.fields.contains(&key) {
                    self.fields.insert(0, key);
                }
                return Ok(());
            }
            Table::Schedule => "columns must be chosen before any row is added".into(),
            table => format!("only a schedule's columns can be chosen, and not those of {table}"),
        };
        Err(Error::new(ErrorKind::Usage, fault))
    }

    /// The warnings on the rows that were added since the last call: values whose unit is ambiguous, and
    /// chosen columns that look like a slip of the pen.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings).0
    }

    /// Adds the rows of a model, with `file` in their first column, and returns how many there were.
    pub fn add(&mut self, file: &str, model: &Model) -> Result<usize> {
        let scope = Scope::All {
            includes_types: self.includes_types,
        };
        self.add_source(file, model, scope)
    }

    /// As [`add`](Self::add), for these objects or types alone. A relationship has rows for the
    /// pairs that have one of them at either end.
    ///
    /// ```
    /// use ifcxml::{Model, Selection, Table, TableFormat};
    ///
    /// let model = Model::open("testdata/cabin.ifc")?;
    /// let doors = model.select(&Selection::new().entity("IfcDoor")?);
    /// let mut csv = Vec::new();
    /// Table::Schedule.write(TableFormat::Csv, &mut csv, |table| table.add_only("cabin", &model, doors))?;
    /// assert!(String::from_utf8(csv).unwrap().contains(",Pset_DoorCommon.IsExternal"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If one of them is not in the model, or writing fails.
    pub fn add_only(
        &mut self,
        file: &str,
        model: &Model,
        objects: impl IntoIterator<Item = impl Into<Id>>,
    ) -> Result<usize> {
        let indices = objects
            .into_iter()
            .map(|id| Ok(model.present(id.into())?.index));
        let scope = Scope::Only(indices.collect::<Result<_>>()?);
        self.add_source(file, model, scope)
    }

    fn add_source(&mut self, file: &str, model: &Model, scope: Scope) -> Result<usize> {
        let source = Source::new(self.table, file, model, scope, &self.fields);
        // An element has dozens of properties, so either way a batch is a few thousand rows.
        let batch_size = match self.table {
            Table::Properties | Table::Schedule => 64,
            _ => 1024,
        };
        let subjects = source.subjects();
        let batches = subjects.chunks(batch_size);
        let before = self.rows;
        let mut count = |rows, warnings| {
            self.rows += rows;
            self.warnings.append(warnings);
        };
        match &mut self.output {
            Output::Rows(columns, sink) => {
                let format = sink.row_format();
                let make = |(): &mut (), instances: &[u32]| {
                    let rows = source.rows(instances);
                    let encoded = encode(format, columns, &rows.cells);
                    (rows.cells.len() / columns.len(), rows.warnings, encoded)
                };
                parallel::in_order(
                    batches,
                    || (),
                    make,
                    |(rows, warnings, encoded)| {
                        count(rows, warnings);
                        sink.append(encoded?)
                    },
                )?;
            }
            Output::Schedule(schedule, ..) => {
                let make = |(): &mut (), instances: &[u32]| source.rows(instances);
                parallel::in_order(
                    batches,
                    || (),
                    make,
                    |rows| {
                        count(rows.entries.len(), rows.warnings);
                        schedule.add(rows.entries);
                        Ok::<_, Error>(())
                    },
                )?;
                schedule.add_spares(&self.fields, model, &mut self.warnings);
            }
        }
        Ok(self.rows - before)
    }

    fn finish(self) -> Result<()> {
        match self.output {
            Output::Rows(_, sink) => sink.finish(),
            Output::Schedule(schedule, target) => schedule.write(&self.fields, target),
        }
    }
}

impl fmt::Debug for TableWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableWriter")
            .field("table", &self.table)
            .field("rows", &self.rows)
            .finish_non_exhaustive()
    }
}
