//! Where the rows of a table go: as bytes in one of four formats, or to the caller by columns.

use super::Table;
use super::by_column::{TableColumn, by_column};
use super::columns::{Cell, Column};
#[cfg(feature = "parquet")]
use super::parquet;
use super::text;
#[cfg(feature = "spreadsheets")]
use super::workbook::Workbook;
use crate::error::{Error, ErrorKind, Result};
use std::fmt;
use std::io::Write;
use std::path::Path;

/// A way to write a [`Table`](super::Table).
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
    /// An Excel workbook. Writing it needs the `spreadsheets` feature.
    Xlsx,
}

impl TableFormat {
    /// The format that a file name's extension stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        path.as_ref().extension()?.to_str()?.parse().ok()
    }
}

pub(super) type TakeColumns<'w> = &'w mut (dyn FnMut(&[TableColumn]) -> Result<()> + Send);

/// A sink that does not yet know its columns.
pub(super) enum Target<'w> {
    Bytes(TableFormat, &'w mut (dyn Write + Send)),
    Columns(TakeColumns<'w>),
}

pub(super) enum Sink<'w> {
    Text(TableFormat, &'w mut (dyn Write + Send)),
    #[cfg(feature = "parquet")]
    Parquet(Box<parquet::Writer<'w>>),
    #[cfg(feature = "spreadsheets")]
    Workbook(Box<Workbook>, &'w mut (dyn Write + Send)),
    Columns(TakeColumns<'w>),
}

/// Some rows, ready for the sink. They can be made on any thread.
pub(super) enum Encoded {
    Text(Vec<u8>),
    Columns(Vec<TableColumn>),
    #[cfg_attr(not(feature = "spreadsheets"), expect(dead_code))]
    Cells(Vec<Cell<'static>>),
}

impl<'w> Sink<'w> {
    #[cfg_attr(not(feature = "spreadsheets"), expect(unused_variables))]
    pub fn new(table: Table, target: Target<'w>, columns: &[Column]) -> Result<Self> {
        match target {
            #[cfg(feature = "parquet")]
            Target::Bytes(TableFormat::Parquet, out) => {
                Ok(Self::Parquet(Box::new(parquet::Writer::new(columns, out)?)))
            }
            #[cfg(not(feature = "parquet"))]
            Target::Bytes(TableFormat::Parquet, _) => Err(failure(
                "this build has no Parquet; turn on the `parquet` feature",
            )),
            #[cfg(feature = "spreadsheets")]
            Target::Bytes(TableFormat::Xlsx, out) => {
                let workbook = Workbook::new(&table.to_string(), columns)?;
                Ok(Self::Workbook(Box::new(workbook), out))
            }
            #[cfg(not(feature = "spreadsheets"))]
            Target::Bytes(TableFormat::Xlsx, _) => Err(no_workbooks()),
            Target::Bytes(format, out) => {
                if format == TableFormat::Csv {
                    out.write_all(&text::csv_header(columns).map_err(failure)?)?;
                }
                Ok(Self::Text(format, out))
            }
            Target::Columns(take) => {
                take(&by_column(columns, &[]))?;
                Ok(Self::Columns(take))
            }
        }
    }

    /// `None` if it takes columns.
    pub fn row_format(&self) -> Option<TableFormat> {
        match self {
            #[cfg(feature = "spreadsheets")]
            Self::Workbook(..) => Some(TableFormat::Xlsx),
            Self::Text(format, _) => Some(*format),
            _ => None,
        }
    }

    pub fn append(&mut self, encoded: Encoded) -> Result<()> {
        match (self, encoded) {
            (Self::Text(_, out), Encoded::Text(bytes)) => Ok(out.write_all(&bytes)?),
            (_, Encoded::Columns(columns)) if columns.is_empty() => Ok(()),
            #[cfg(feature = "parquet")]
            (Self::Parquet(writer), Encoded::Columns(columns)) => writer.append(columns),
            #[cfg(feature = "spreadsheets")]
            (Self::Workbook(workbook, _), Encoded::Cells(cells)) => workbook.add_rows(&cells),
            (Self::Columns(take), Encoded::Columns(columns)) => take(&columns),
            _ => Err(failure("the rows are not in the table's format")),
        }
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Text(..) | Self::Columns(_) => Ok(()),
            #[cfg(feature = "parquet")]
            Self::Parquet(writer) => writer.finish(),
            #[cfg(feature = "spreadsheets")]
            Self::Workbook(workbook, out) => workbook.finish(out),
        }
    }
}

pub(super) fn encode(
    row_format: Option<TableFormat>,
    columns: &[Column],
    cells: &[Cell<'_>],
) -> Result<Encoded> {
    Ok(match row_format {
        None if cells.is_empty() => Encoded::Columns(Vec::new()),
        None => Encoded::Columns(by_column(columns, cells)),
        Some(TableFormat::Csv) => Encoded::Text(text::csv(columns, cells).map_err(failure)?),
        Some(TableFormat::Xlsx) => {
            Encoded::Cells(cells.iter().cloned().map(Cell::into_owned).collect())
        }
        Some(_) => Encoded::Text(text::json_lines(columns, cells).map_err(failure)?),
    })
}

pub(super) fn failure(reason: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write the table: {reason}"))
}

#[cfg(not(feature = "spreadsheets"))]
pub(crate) fn no_workbooks() -> Error {
    failure("this build has no workbooks; turn on the `spreadsheets` feature")
}
