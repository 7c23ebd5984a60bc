//! Rows as Parquet, through the column writers and without Arrow.
//!
//! Parquet stores a group of rows column after column, so batches are held until they make up a group.

use super::columns::{Cell, Column, is_numeric};
use crate::error::{Error, Result};
use bytes::Bytes;
use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::parser::parse_message_type;
use std::io::Write;

/// A group is written once it has this many, which bounds the memory.
const ROWS_PER_GROUP: usize = 1 << 17;

/// Part of one column.
#[derive(Default)]
pub(super) struct Values {
    /// One for each row: 1 where it has a value.
    levels: Vec<i16>,
    numbers: Vec<f64>,
    text: Vec<u8>,
    /// Where each string ends in `text`.
    ends: Vec<usize>,
}

pub(super) struct Writer<'w> {
    columns: &'static [Column],
    file: SerializedFileWriter<&'w mut (dyn Write + Send)>,
    /// The batches of the row group being gathered.
    batches: Vec<Vec<Values>>,
    rows: usize,
}

/// Keeps an error of the stream, such as a closed pipe, recognisable.
fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => cause
            .downcast::<std::io::Error>()
            .map_or_else(super::failure, |cause| (*cause).into()),
        other => super::failure(other),
    }
}

pub(super) fn by_column(columns: &[Column], cells: &[Cell<'_>]) -> Vec<Values> {
    let column = |at: usize| {
        let mut values = Values::default();
        for cell in cells.iter().skip(at).step_by(columns.len()) {
            values.levels.push((!matches!(cell, Cell::Null)).into());
            match cell {
                Cell::Null => {}
                Cell::Number(number) => values.numbers.push(*number),
                Cell::Text(text) => {
                    values.text.extend_from_slice(text.as_bytes());
                    values.ends.push(values.text.len());
                }
            }
        }
        values
    };
    (0..columns.len()).map(column).collect()
}

impl Values {
    fn write(
        self,
        name: Column,
        column: &mut SerializedColumnWriter<'_>,
    ) -> parquet::errors::Result<()> {
        let levels = Some(&self.levels[..]);
        if is_numeric(name) {
            column
                .typed::<DoubleType>()
                .write_batch(&self.numbers, levels, None)?;
            return Ok(());
        }
        // The strings are slices that share one buffer, so none is copied.
        let text = Bytes::from(self.text);
        let starts = std::iter::once(&0).chain(&self.ends);
        let strings: Vec<ByteArray> = starts
            .zip(&self.ends)
            .map(|(start, end)| text.slice(*start..*end).into())
            .collect();
        column
            .typed::<ByteArrayType>()
            .write_batch(&strings, levels, None)?;
        Ok(())
    }
}

impl<'w> Writer<'w> {
    pub fn new(columns: &'static [Column], out: &'w mut (dyn Write + Send)) -> Result<Self> {
        let field = |name: &Column| {
            if is_numeric(name) {
                format!("OPTIONAL DOUBLE {name};")
            } else {
                format!("OPTIONAL BYTE_ARRAY {name} (STRING);")
            }
        };
        let schema = parse_message_type(&format!(
            "message ifcxml {{ {} }}",
            columns.iter().map(field).collect::<String>()
        ))
        .map_err(failure)?;
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .build();
        let file =
            SerializedFileWriter::new(out, schema.into(), properties.into()).map_err(failure)?;
        Ok(Self {
            columns,
            file,
            batches: Vec::new(),
            rows: 0,
        })
    }

    pub fn append(&mut self, batch: Vec<Values>) -> Result<()> {
        let rows = batch.first().map_or(0, |values| values.levels.len());
        self.batches.extend((rows > 0).then_some(batch));
        self.rows += rows;
        if self.rows >= ROWS_PER_GROUP {
            self.write_group().map_err(failure)
        } else {
            Ok(())
        }
    }

    fn write_group(&mut self) -> parquet::errors::Result<()> {
        let mut batches = std::mem::take(&mut self.batches);
        let mut group = self.file.next_row_group()?;
        self.rows = 0;
        for (at, name) in self.columns.iter().enumerate() {
            let Some(mut column) = group.next_column()? else {
                break;
            };
            for batch in &mut batches {
                std::mem::take(&mut batch[at]).write(name, &mut column)?;
            }
            column.close()?;
        }
        group.close().map(drop)
    }

    pub fn finish(mut self) -> Result<()> {
        if self.rows > 0 {
            self.write_group().map_err(failure)?;
        }
        self.file.close().map(drop).map_err(failure)
    }
}
