//! Where the rows of a table go: as bytes in one of three formats, or to the caller by columns.

use super::by_column::{TableColumn, by_column};
use super::columns::{Cell, Column};
#[cfg(feature = "parquet")]
use super::parquet;
use super::text;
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
    Columns(TakeColumns<'w>),
}

/// Some rows, ready for the sink. They can be made on any thread.
pub(super) enum Encoded {
    Text(Vec<u8>),
    Columns(Vec<TableColumn>),
}

impl<'w> Sink<'w> {
    pub fn new(target: Target<'w>, columns: &[Column]) -> Result<Self> {
        match target {
            #[cfg(feature = "parquet")]
            Target::Bytes(TableFormat::Parquet, out) => {
                Ok(Self::Parquet(Box::new(parquet::Writer::new(columns, out)?)))
            }
            #[cfg(not(feature = "parquet"))]
            Target::Bytes(TableFormat::Parquet, _) => Err(failure(
                "this build has no Parquet; turn on the `parquet` feature",
            )),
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
    pub fn text_format(&self) -> Option<TableFormat> {
        match self {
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
            (Self::Columns(take), Encoded::Columns(columns)) => take(&columns),
            _ => Err(failure("the rows are not in the table's format")),
        }
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Text(..) | Self::Columns(_) => Ok(()),
            #[cfg(feature = "parquet")]
            Self::Parquet(writer) => writer.finish(),
        }
    }
}

pub(super) fn encode(
    text_format: Option<TableFormat>,
    columns: &[Column],
    cells: &[Cell<'_>],
) -> Result<Encoded> {
    Ok(match text_format {
        None if cells.is_empty() => Encoded::Columns(Vec::new()),
        None => Encoded::Columns(by_column(columns, cells)),
        Some(TableFormat::Csv) => Encoded::Text(text::csv(columns, cells).map_err(failure)?),
        Some(_) => Encoded::Text(text::json_lines(columns, cells).map_err(failure)?),
    })
}

pub(super) fn failure(reason: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write the table: {reason}"))
}
