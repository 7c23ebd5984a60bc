//! A table as Arrow batches, handed over through the C stream interface.

use arrow_array::builder::{ArrayBuilder, BooleanBuilder, Float64Builder, StringBuilder};
use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::Float64Type;
use arrow_array::{
    ArrayRef, BooleanArray, Float64Array, RecordBatch, RecordBatchIterator, StringArray,
};
use arrow_schema::ffi::FFI_ArrowSchema;
use arrow_schema::{ArrowError, DataType, Field, Schema, SchemaRef};
use ifcxml::{Table, TableColumn, TableWriter};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::sync::Arc;

/// The library's batches are small, and each costs a reader the same. They are joined until they have
/// this many rows, or a column has this much text, which keeps clear of Arrow's 32-bit offsets.
const ROWS_PER_BATCH: usize = 1 << 16;
const TEXT_PER_BATCH: usize = 1 << 28;

/// There is at least one batch, and all have one schema.
#[pyclass(frozen, module = "ifcxml._native")]
pub struct Batches(Vec<RecordBatch>);

enum Builder {
    Text(StringBuilder),
    Numbers(Float64Builder),
    Booleans(BooleanBuilder),
}

impl Builder {
    fn of(column: &TableColumn) -> Self {
        if column.is_numeric() {
            Self::Numbers(Float64Builder::new())
        } else if column.is_boolean() {
            Self::Booleans(BooleanBuilder::new())
        } else {
            Self::Text(StringBuilder::new())
        }
    }
}

#[derive(Default)]
struct Joiner {
    columns: Vec<(String, Builder)>,
    rows: usize,
    done: Vec<Vec<ArrayRef>>,
}

impl Joiner {
    fn add(&mut self, columns: &[TableColumn]) {
        if self.columns.is_empty() {
            let start = |column: &TableColumn| (column.name().into(), Builder::of(column));
            self.columns = columns.iter().map(start).collect();
        }
        let mut longest = 0;
        for ((_, builder), column) in self.columns.iter_mut().zip(columns) {
            self.rows = match builder {
                Builder::Numbers(builder) => {
                    builder.extend(column.numbers());
                    builder.len()
                }
                Builder::Booleans(builder) => {
                    builder.extend(column.booleans());
                    builder.len()
                }
                Builder::Text(builder) => {
                    builder.extend(column.texts());
                    longest = longest.max(builder.values_slice().len());
                    builder.len()
                }
            };
        }
        if self.rows >= ROWS_PER_BATCH || longest >= TEXT_PER_BATCH {
            self.cut();
        }
    }

    fn cut(&mut self) {
        let finish = |(_, builder): &mut (String, Builder)| match builder {
            Builder::Text(builder) => ArrayBuilder::finish(builder),
            Builder::Numbers(builder) => ArrayBuilder::finish(builder),
            Builder::Booleans(builder) => ArrayBuilder::finish(builder),
        };
        self.done
            .push(self.columns.iter_mut().map(finish).collect());
        self.rows = 0;
    }

    fn finish(mut self) -> Result<Batches, ArrowError> {
        if self.rows > 0 || self.done.is_empty() {
            self.cut();
        }
        let names = Vec::from_iter(self.columns.into_iter().map(|(name, _)| name));
        Batches::named(&names, self.done)
    }
}

/// A column as Python has it, for pickling. Its flag is that of `Batches::columns`.
#[derive(FromPyObject)]
struct PlainColumn<'py>(String, Option<bool>, Bound<'py, PyAny>);

fn faulty(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

impl Batches {
    pub fn of<T>(
        table: Table,
        fill: impl FnOnce(&mut TableWriter<'_>) -> ifcxml::Result<T>,
    ) -> ifcxml::Result<(Self, T)> {
        let mut joiner = Joiner::default();
        let take = |columns: &[TableColumn]| {
            joiner.add(columns);
            Ok(())
        };
        let filled = table.by_columns(take, fill)?;
        Ok((joiner.finish().map_err(std::io::Error::other)?, filled))
    }

    fn named(names: &[String], batches: Vec<Vec<ArrayRef>>) -> Result<Self, ArrowError> {
        let field = |(name, array): (&String, &ArrayRef)| {
            // The C interface ends a name at a NUL, and a schedule's names come from the model.
            Field::new(
                name.replace('\0', "\u{fffd}"),
                array.data_type().clone(),
                true,
            )
        };
        let first = batches.first().into_iter().flatten();
        let schema = Arc::new(Schema::new(Vec::from_iter(
            names.iter().zip(first).map(field),
        )));
        let batches = batches
            .into_iter()
            .map(|arrays| RecordBatch::try_new(schema.clone(), arrays));
        batches.collect::<Result<_, _>>().map(Self)
    }

    fn schema(&self) -> SchemaRef {
        self.0
            .first()
            .map_or_else(|| Arc::new(Schema::empty()), RecordBatch::schema)
    }
}

#[pymethods]
impl Batches {
    /// The way back from `columns` and `values`.
    #[new]
    fn new(columns: Vec<PlainColumn<'_>>) -> PyResult<Self> {
        let array = |PlainColumn(_, is_numeric, values): &PlainColumn<'_>| -> PyResult<ArrayRef> {
            Ok(match is_numeric {
                None => Arc::new(BooleanArray::from(values.extract::<Vec<Option<bool>>>()?)),
                Some(true) => Arc::new(Float64Array::from(values.extract::<Vec<Option<f64>>>()?)),
                Some(false) => {
                    Arc::new(StringArray::from(values.extract::<Vec<Option<String>>>()?))
                }
            })
        };
        let arrays = columns.iter().map(array).collect::<PyResult<_>>()?;
        let names = Vec::from_iter(columns.into_iter().map(|column| column.0));
        Self::named(&names, vec![arrays]).map_err(faulty)
    }

    fn __len__(&self) -> usize {
        self.0.iter().map(RecordBatch::num_rows).sum()
    }

    /// The name of each, and whether it has numbers or text; `None` for booleans. Pickles have these.
    fn columns(&self) -> Vec<(String, Option<bool>)> {
        let plain = |field: &Arc<Field>| {
            let kind = Some(field.data_type()).filter(|it| **it != DataType::Boolean);
            (field.name().clone(), kind.map(DataType::is_numeric))
        };
        self.schema().fields().iter().map(plain).collect()
    }

    fn values<'py>(&self, py: Python<'py>, column: usize) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let mut values = Vec::new();
        for array in self
            .0
            .iter()
            .filter_map(|batch| batch.columns().get(column))
        {
            py.check_signals()?;
            for text in array.as_string_opt::<i32>().into_iter().flatten() {
                values.push(text.into_bound_py_any(py)?);
            }
            for truth in array.as_boolean_opt().into_iter().flatten() {
                values.push(truth.into_bound_py_any(py)?);
            }
            for number in array
                .as_primitive_opt::<Float64Type>()
                .into_iter()
                .flatten()
            {
                values.push(number.into_bound_py_any(py)?);
            }
        }
        Ok(values)
    }

    fn schema_capsule<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let schema = FFI_ArrowSchema::try_from(&*self.schema()).map_err(faulty)?;
        PyCapsule::new_with_value(py, schema, c"arrow_schema")
    }

    /// The stream shares the buffers, and outlives the table if it must.
    fn stream_capsule<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let reader = RecordBatchIterator::new(self.0.clone().into_iter().map(Ok), self.schema());
        PyCapsule::new_with_value(
            py,
            FFI_ArrowArrayStream::new(Box::new(reader)),
            c"arrow_array_stream",
        )
    }
}
