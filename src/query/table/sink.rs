//! Where the rows of a table go, in one of three formats.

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

pub(super) enum Sink<'w> {
    Text(TableFormat, &'w mut (dyn Write + Send)),
    #[cfg(feature = "parquet")]
    Parquet(Box<parquet::Writer<'w>>),
}

/// Some rows, ready for the sink. They can be made on any thread.
pub(super) enum Encoded {
    Text(Vec<u8>),
    #[cfg(feature = "parquet")]
    Parquet(Vec<parquet::Values>),
}

impl<'w> Sink<'w> {
    pub fn new(
        format: TableFormat,
        columns: &[Column],
        out: &'w mut (dyn Write + Send),
    ) -> Result<Self> {
        match format {
            #[cfg(feature = "parquet")]
            TableFormat::Parquet => {
                Ok(Self::Parquet(Box::new(parquet::Writer::new(columns, out)?)))
            }
            #[cfg(not(feature = "parquet"))]
            TableFormat::Parquet => Err(failure(
                "this build has no Parquet; turn on the `parquet` feature",
            )),
            TableFormat::Csv => {
                out.write_all(&text::csv_header(columns).map_err(failure)?)?;
                Ok(Self::Text(format, out))
            }
            TableFormat::JsonLines => Ok(Self::Text(format, out)),
        }
    }

    pub fn format(&self) -> TableFormat {
        match self {
            Self::Text(format, _) => *format,
            #[cfg(feature = "parquet")]
            Self::Parquet(_) => TableFormat::Parquet,
        }
    }

    pub fn append(&mut self, encoded: Encoded) -> Result<()> {
        match (self, encoded) {
            (Self::Text(_, out), Encoded::Text(bytes)) => Ok(out.write_all(&bytes)?),
            #[cfg(feature = "parquet")]
            (Self::Parquet(writer), Encoded::Parquet(values)) => writer.append(values),
            #[cfg(feature = "parquet")]
            _ => Err(failure("the rows are not in the table's format")),
        }
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Text(..) => Ok(()),
            #[cfg(feature = "parquet")]
            Self::Parquet(writer) => writer.finish(),
        }
    }
}

pub(super) fn encode(
    format: TableFormat,
    columns: &[Column],
    cells: &[Cell<'_>],
) -> Result<Encoded> {
    Ok(match format {
        #[cfg(feature = "parquet")]
        TableFormat::Parquet => Encoded::Parquet(parquet::by_column(columns, cells)),
        TableFormat::Csv => Encoded::Text(text::csv(columns, cells).map_err(failure)?),
        _ => Encoded::Text(text::json_lines(columns, cells).map_err(failure)?),
    })
}

pub(super) fn failure(reason: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write the table: {reason}"))
}
