//! Rows as Parquet, through the column writers and without Arrow.
//!
//! Parquet stores a group of rows column after column, so batches are held until they make up a group.

use super::by_column::TableColumn;
use super::columns::Column;
use crate::error::{Error, Result};
use bytes::Bytes;
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DoubleType};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use std::io::Write;
use std::sync::Arc;

/// A group is written once it has this many of either, which bounds the memory.
const ROWS_PER_GROUP: usize = 1 << 17;
const CELLS_PER_GROUP: usize = 1 << 24;

pub(super) struct Writer<'w> {
    width: usize,
    file: SerializedFileWriter<&'w mut (dyn Write + Send)>,
    /// The batches of the row group being gathered.
    batches: Vec<Vec<TableColumn>>,
    rows: usize,
}

/// Keeps an error of the stream, such as a closed pipe, recognisable.
fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => cause
            .downcast::<std::io::Error>()
            .map_or_else(super::sink::failure, |cause| (*cause).into()),
        other => super::sink::failure(other),
    }
}

impl TableColumn {
    fn write(self, column: &mut SerializedColumnWriter<'_>) -> parquet::errors::Result<()> {
        let levels = Some(&self.levels[..]);
        if self.is_numeric() {
            column
                .typed::<DoubleType>()
                .write_batch(&self.numbers, levels, None)?;
            return Ok(());
        }
        if self.is_boolean() {
            let values = Vec::from_iter(self.booleans().flatten());
            column
                .typed::<BoolType>()
                .write_batch(&values, levels, None)?;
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
    pub fn new(columns: &[Column], out: &'w mut (dyn Write + Send)) -> Result<Self> {
        let field = |column: &Column| {
            let of_type = |physical| Type::primitive_type_builder(&column.name, physical);
            let field = if column.is_numeric {
                of_type(Physical::DOUBLE)
            } else if column.is_boolean {
                of_type(Physical::BOOLEAN)
            } else {
                of_type(Physical::BYTE_ARRAY).with_logical_type(Some(LogicalType::String))
            };
            let field = field.with_repetition(Repetition::OPTIONAL).build();
            field.map(Arc::new).map_err(failure)
        };
        let schema = Type::group_type_builder("ifcxml")
            .with_fields(columns.iter().map(field).collect::<Result<_>>()?)
            .build()
            .map_err(failure)?;
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .build();
        let file =
            SerializedFileWriter::new(out, schema.into(), properties.into()).map_err(failure)?;
        Ok(Self {
            width: columns.len(),
            file,
            batches: Vec::new(),
            rows: 0,
        })
    }

    pub fn append(&mut self, batch: Vec<TableColumn>) -> Result<()> {
        let rows = batch.first().map_or(0, |values| values.levels.len());
        self.batches.extend((rows > 0).then_some(batch));
        self.rows += rows;
        if self.rows >= ROWS_PER_GROUP || self.rows * self.width >= CELLS_PER_GROUP {
            self.write_group().map_err(failure)
        } else {
            Ok(())
        }
    }

    fn write_group(&mut self) -> parquet::errors::Result<()> {
        let batches = std::mem::take(&mut self.batches);
        let mut batches = Vec::from_iter(batches.into_iter().map(Vec::into_iter));
        let mut group = self.file.next_row_group()?;
        self.rows = 0;
        while let Some(mut column) = group.next_column()? {
            for values in batches.iter_mut().filter_map(Iterator::next) {
                values.write(&mut column)?;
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
