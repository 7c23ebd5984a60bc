//! A table as Arrow batches, handed over through the C stream interface.

use arrow_array::builder::{ArrayBuilder, BooleanBuilder, Float64Builder, StringBuilder};
use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::types::Float64Type;
use arrow_array::{
    Array, ArrayRef, BooleanArray, Float64Array, RecordBatch, RecordBatchIterator, StringArray,
    new_null_array,
};
use arrow_schema::ffi::FFI_ArrowSchema;
use arrow_schema::{ArrowError, DataType, Field, Schema, SchemaRef};
use ifcxml::{Table, TableColumn, TableWriter};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::collections::HashMap;
use std::sync::Arc;

/// The library's batches are small, and each costs a reader the same. They are joined until they have
/// this many rows, or a column has this much text, which keeps clear of Arrow's 32-bit offsets.
const ROWS_PER_BATCH: usize = 1 << 16;
const TEXT_PER_BATCH: usize = 1 << 28;

/// A table with more columns than this is mostly empty, so only its values are kept. Its batches have
/// about this many cells, and are spread out as they are read.
const WIDEST_DENSE: usize = 64;
const CELLS_PER_SPARSE_BATCH: usize = 1 << 22;

/// There is at least one batch.
#[pyclass(frozen, module = "ifcxml._native")]
#[derive(Clone)]
pub struct Batches {
    schema: SchemaRef,
    batches: Arc<[Batch]>,
}

struct Batch {
    rows: usize,
    /// For each column its values, and the rows that have them unless all are there.
    columns: Vec<(ArrayRef, Option<Vec<u32>>)>,
}

impl Batch {
    fn arrays(&self) -> Vec<ArrayRef> {
        // Empty columns share one array of their type.
        let mut nulls = HashMap::new();
        let spread = |(values, rows): &(ArrayRef, Option<Vec<u32>>)| match rows {
            Some(rows) if rows.is_empty() => {
                let new = || new_null_array(values.data_type(), self.rows);
                nulls
                    .entry(values.data_type().clone())
                    .or_insert_with(new)
                    .clone()
            }
            _ => self.array(values, rows.as_deref()),
        };
        self.columns.iter().map(spread).collect()
    }

    fn array(&self, values: &ArrayRef, rows: Option<&[u32]>) -> ArrayRef {
        let Some(rows) = rows else {
            return values.clone();
        };
        let mut filled = rows.iter().enumerate().peekable();
        let places = (0..self.rows as u32).map(|row| Some(filled.next_if(|it| *it.1 == row)?.0));
        if let Some(texts) = values.as_string_opt::<i32>() {
            Arc::new(StringArray::from_iter(
                places.map(|it| Some(texts.value(it?))),
            ))
        } else if let Some(truths) = values.as_boolean_opt() {
            Arc::new(BooleanArray::from_iter(
                places.map(|it| Some(truths.value(it?))),
            ))
        } else {
            let numbers = values.as_primitive::<Float64Type>();
            Arc::new(Float64Array::from_iter(
                places.map(|it| Some(numbers.value(it?))),
            ))
        }
    }
}

enum Builder {
    Text(StringBuilder),
    Numbers(Float64Builder),
    Booleans(BooleanBuilder),
}

impl Builder {
    fn of(column: &TableColumn) -> Self {
        if column.is_numeric() {
            Self::Numbers(Float64Builder::with_capacity(0))
        } else if column.is_boolean() {
            Self::Booleans(BooleanBuilder::with_capacity(0))
        } else {
            Self::Text(StringBuilder::with_capacity(0, 0))
        }
    }
}

#[derive(Default)]
struct Joiner {
    /// Each with the rows that have a value, if the table is sparse.
    columns: Vec<(String, Builder, Option<Vec<u32>>)>,
    rows: usize,
    done: Vec<Batch>,
}

/// The values that are to be kept. If there are `filled` rows, it is those alone, and they are noted.
fn kept<'k, T: 'k>(
    values: impl Iterator<Item = Option<T>> + 'k,
    first_row: usize,
    filled: &'k mut Option<Vec<u32>>,
) -> impl Iterator<Item = Option<T>> + 'k {
    (first_row as u32..)
        .zip(values)
        .filter_map(move |(row, value)| match filled {
            Some(rows) => value.inspect(|_| rows.push(row)).map(Some),
            None => Some(value),
        })
}

impl Joiner {
    fn add(&mut self, columns: &[TableColumn]) {
        let is_sparse = columns.len() > WIDEST_DENSE;
        if self.columns.is_empty() {
            let start =
                |it: &TableColumn| (it.name().into(), Builder::of(it), is_sparse.then(Vec::new));
            self.columns = columns.iter().map(start).collect();
        }
        let mut longest = 0;
        for ((_, builder, filled), column) in self.columns.iter_mut().zip(columns) {
            match builder {
                Builder::Numbers(builder) => {
                    builder.extend(kept(column.numbers(), self.rows, filled))
                }
                Builder::Booleans(builder) => {
                    builder.extend(kept(column.booleans(), self.rows, filled))
                }
                Builder::Text(builder) => {
                    builder.extend(kept(column.texts(), self.rows, filled));
                    longest = longest.max(builder.values_slice().len());
                }
            }
        }
        self.rows += columns.first().map_or(0, |it| it.texts().len());
        let is_full = is_sparse && self.rows * columns.len() >= CELLS_PER_SPARSE_BATCH;
        if is_full || self.rows >= ROWS_PER_BATCH || longest >= TEXT_PER_BATCH {
            self.cut();
        }
    }

    fn cut(&mut self) {
        let finish = |(_, builder, filled): &mut (String, Builder, Option<Vec<u32>>)| {
            let mut values = match builder {
                Builder::Text(builder) => ArrayBuilder::finish(builder),
                Builder::Numbers(builder) => ArrayBuilder::finish(builder),
                Builder::Booleans(builder) => ArrayBuilder::finish(builder),
            };
            if filled.is_some() {
                values.shrink_to_fit();
            }
            (values, filled.as_mut().map(std::mem::take))
        };
        self.done.push(Batch {
            rows: std::mem::take(&mut self.rows),
            columns: self.columns.iter_mut().map(finish).collect(),
        });
    }

    fn finish(mut self) -> Batches {
        if self.rows > 0 || self.done.is_empty() {
            self.cut();
        }
        let names = Vec::from_iter(self.columns.into_iter().map(|(name, ..)| name));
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
        Ok((joiner.finish(), filled))
    }

    fn named(names: &[String], batches: Vec<Batch>) -> Self {
        let field = |(name, (array, _)): (&String, &(ArrayRef, _))| {
            // The C interface ends a name at a NUL, and a schedule's names come from the model.
            Field::new(
                name.replace('\0', "\u{fffd}"),
                array.data_type().clone(),
                true,
            )
        };
        let first = batches.first().into_iter().flat_map(|it| &it.columns);
        Self {
            schema: Arc::new(Schema::new(Vec::from_iter(
                names.iter().zip(first).map(field),
            ))),
            batches: batches.into(),
        }
    }
}

fn add_values<'py>(
    py: Python<'py>,
    array: &ArrayRef,
    values: &mut Vec<Bound<'py, PyAny>>,
) -> PyResult<()> {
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
    Ok(())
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
        let arrays = columns.iter().map(|it| Ok((array(it)?, None)));
        let arrays = arrays.collect::<PyResult<Vec<_>>>()?;
        let rows = arrays.first().map_or(0, |(it, _)| it.len());
        if arrays.iter().any(|(it, _)| it.len() != rows) {
            return Err(PyValueError::new_err("the columns differ in length"));
        }
        let names = Vec::from_iter(columns.into_iter().map(|column| column.0));
        Ok(Self::named(
            &names,
            vec![Batch {
                rows,
                columns: arrays,
            }],
        ))
    }

    fn __len__(&self) -> usize {
        self.batches.iter().map(|it| it.rows).sum()
    }

    /// The name of each, and whether it has numbers or text; `None` for booleans. Pickles have these.
    fn columns(&self) -> Vec<(String, Option<bool>)> {
        let plain = |field: &Arc<Field>| {
            let kind = Some(field.data_type()).filter(|it| **it != DataType::Boolean);
            (field.name().clone(), kind.map(DataType::is_numeric))
        };
        self.schema.fields().iter().map(plain).collect()
    }

    fn values<'py>(&self, py: Python<'py>, column: usize) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let mut values = Vec::new();
        for batch in self.batches.iter() {
            if let Some((array, rows)) = batch.columns.get(column) {
                add_values(py, &batch.array(array, rows.as_deref()), &mut values)?;
            }
        }
        Ok(values)
    }

    fn batch_count(&self) -> usize {
        self.batches.len()
    }

    /// The values of each column in one batch.
    fn batch<'py>(&self, py: Python<'py>, number: usize) -> PyResult<Vec<Vec<Bound<'py, PyAny>>>> {
        let arrays = self
            .batches
            .get(number)
            .map(Batch::arrays)
            .unwrap_or_default();
        let values = |array| {
            let mut values = Vec::new();
            add_values(py, array, &mut values).map(|()| values)
        };
        arrays.iter().map(values).collect()
    }

    fn schema_capsule<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let schema = FFI_ArrowSchema::try_from(&*self.schema).map_err(faulty)?;
        PyCapsule::new_with_value(py, schema, c"arrow_schema")
    }

    /// The stream shares the buffers, and outlives the table if it must.
    fn stream_capsule<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let Self { schema, batches } = self.clone();
        let numbers = 0..batches.len();
        let batches =
            numbers.map(move |at| RecordBatch::try_new(schema.clone(), batches[at].arrays()));
        let reader = RecordBatchIterator::new(batches, self.schema.clone());
        PyCapsule::new_with_value(
            py,
            FFI_ArrowArrayStream::new(Box::new(reader)),
            c"arrow_array_stream",
        )
    }
}
