//! A file or a data frame as a sheet to apply.

use crate::errors::OrRaise;
use crate::long;
use crate::values::moment;
use ifcxml::{Limits, ReadOptions, SheetCell};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyString};

#[pyclass(frozen, module = "ifcxml._native")]
pub struct Sheet(pub ifcxml::Sheet);

/// Its heading, the rows in which it has a value, and those values.
#[derive(FromPyObject)]
struct Column<'py>(String, Vec<usize>, Vec<Bound<'py, PyAny>>);

#[pymethods]
impl Sheet {
    #[staticmethod]
    fn read(
        py: Python<'_>,
        bytes: &[u8],
        encoding: Option<&str>,
        max_zip_ratio: Option<usize>,
    ) -> PyResult<Self> {
        let mut limits = Limits::default();
        limits.max_zip_ratio = max_zip_ratio.unwrap_or(limits.max_zip_ratio);
        let mut options = ReadOptions::new().limits(limits);
        if let Some(label) = encoding {
            options = options.encoding(label);
        }
        long::run(py, || ifcxml::Sheet::read(bytes, &options))?
            .or_raise()
            .map(Self)
    }

    #[staticmethod]
    fn of_columns(py: Python<'_>, columns: Vec<Column<'_>>) -> PyResult<Self> {
        let mut rows = Vec::<Vec<(usize, SheetCell)>>::new();
        for (at, Column(_, numbers, values)) in columns.iter().enumerate() {
            py.check_signals()?;
            for (row, value) in numbers.iter().zip(values) {
                rows.resize_with(rows.len().max(row + 1), Vec::new);
                rows[*row].push((at, cell(value)?));
            }
        }
        let with_gaps = |cells: Vec<(usize, SheetCell)>| {
            let mut next = 0;
            cells.into_iter().flat_map(move |(at, cell)| {
                let gap = at - std::mem::replace(&mut next, at + 1);
                std::iter::repeat_n(SheetCell::Empty, gap).chain([cell])
            })
        };
        let headings = columns.iter().map(|it| &*it.0);
        ifcxml::Sheet::from_rows(headings, rows.into_iter().map(with_gaps))
            .or_raise()
            .map(Self)
    }
}

/// `_sheets.py` has made text of lists, and of whole numbers that a float cannot hold.
fn cell(value: &Bound<'_, PyAny>) -> PyResult<SheetCell> {
    Ok(if value.is_instance_of::<PyString>() {
        SheetCell::Text(value.extract()?)
    } else if value.is_instance_of::<PyBool>() {
        SheetCell::Boolean(value.extract()?)
    } else if value.is_instance_of::<PyFloat>() {
        let number: f64 = value.extract()?;
        if number.is_nan() {
            SheetCell::Empty
        } else {
            SheetCell::Number(number)
        }
    } else {
        match moment(value)? {
            Some((name, text)) if name == "IfcDuration" => SheetCell::Text(text),
            Some((_, text)) => SheetCell::Date(text),
            None => SheetCell::Unreadable(format!(
                "a {}, which IFC has no value for",
                value.get_type().name()?
            )),
        }
    })
}
