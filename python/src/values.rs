//! Attribute values between the library and Python.

use crate::errors::{OrRaise, not_read};
use ifcxml::{Binary, Id, Instance, NewValue, PropertyValue, Value};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

/// No attribute nests nearly as deep, and a Python list may hold itself.
const DEEPEST: usize = 16;

/// An instance of some model. The Python class `Instance` has one, and its model.
#[pyclass(frozen, eq, hash, from_py_object, module = "ifcxml._native")]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(pub Id);

impl From<Key> for Id {
    fn from(key: Key) -> Self {
        key.0
    }
}

/// Many keys, which become Python objects only as they are asked for.
#[pyclass(module = "ifcxml._native")]
pub struct Keys(std::vec::IntoIter<Id>);

impl<T: Into<Id>> FromIterator<T> for Keys {
    fn from_iter<I: IntoIterator<Item = T>>(instances: I) -> Self {
        Self(Vec::from_iter(instances.into_iter().map(Into::into)).into_iter())
    }
}

#[pymethods]
impl Keys {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self) -> Option<Key> {
        self.0.next().map(Key)
    }
}

/// Something that the package defines in Python.
macro_rules! defined {
    ($py:expr, $module:literal, $name:literal) => {{
        static FOUND: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        FOUND.import($py, $module, $name)?
    }};
}

/// Makes Python values for one model, which is its Python object.
#[derive(FromPyObject)]
pub struct Maker<'py>(Bound<'py, PyAny>);

type Made<'py> = PyResult<Bound<'py, PyAny>>;

impl<'py> Maker<'py> {
    pub fn instance(&self, instance: Instance<'_>) -> Made<'py> {
        defined!(self.0.py(), "ifcxml._instance", "Instance").call1((&self.0, Key(instance.id())))
    }

    pub fn value(&self, value: Value<'_>) -> Made<'py> {
        let py = self.0.py();
        match value {
            Value::Unset => Ok(py.None().into_bound(py)),
            Value::Boolean(value) => value.into_bound_py_any(py),
            Value::Unknown => Ok(defined!(py, "ifcxml._values", "UNKNOWN").clone()),
            Value::Integer(number) => number.into_bound_py_any(py),
            Value::Real(number) => number.into_bound_py_any(py),
            Value::Text(text) | Value::Enumeration(text) => text.into_bound_py_any(py),
            Value::Binary(bits) => defined!(py, "ifcxml._values", "Binary")
                .call1((PyBytes::new(py, &bits.to_bytes()), bits.bit_len())),
            Value::Instance(instance) => self.instance(instance),
            Value::List(items) => {
                let items = items.map(|item| self.value(item));
                Ok(PyTuple::new(py, items.collect::<PyResult<Vec<_>>>()?)?.into_any())
            }
            Value::Typed(typed) => defined!(py, "ifcxml._values", "Typed")
                .call1((typed.type_name(), self.value(typed.value())?)),
            Value::Dangling(id) => self.unresolved(&id),
            Value::Skipped(entity) => Err(not_read(entity)),
            Value::NotUnderstood(text) => self.unresolved(text),
            other => self.unresolved(&other.to_string()),
        }
    }

    fn unresolved(&self, text: &str) -> Made<'py> {
        defined!(self.0.py(), "ifcxml._values", "Unresolved").call1((text,))
    }

    /// Without the types of its values. The keys of a range or table are its attributes' names.
    pub fn property_value(&self, value: PropertyValue<'_>) -> Made<'py> {
        let py = self.0.py();
        let one = |value: Value<'_>| self.value(value.untyped());
        let many = |values: Vec<Value<'_>>| -> Made<'py> {
            let values = values.into_iter().map(one);
            Ok(PyList::new(py, values.collect::<PyResult<Vec<_>>>()?)?.into_any())
        };
        let parts = PyDict::new(py);
        match value {
            PropertyValue::Single(value) => return one(value),
            PropertyValue::Enumerated(values) | PropertyValue::List(values) => {
                return if values.is_empty() {
                    one(Value::Unset)
                } else {
                    many(values)
                };
            }
            PropertyValue::Bounded {
                lower,
                upper,
                set_point,
            } => {
                parts.set_item("LowerBoundValue", one(lower)?)?;
                parts.set_item("UpperBoundValue", one(upper)?)?;
                parts.set_item("SetPointValue", one(set_point)?)?;
            }
            PropertyValue::Table { defining, defined } => {
                parts.set_item("DefiningValues", many(defining)?)?;
                parts.set_item("DefinedValues", many(defined)?)?;
            }
            other => return self.unresolved(&format!("{other:?}")),
        }
        Ok(parts.into_any())
    }
}

/// The type and the text of a date, a time or a duration.
pub fn moment(value: &Bound<'_, PyAny>) -> PyResult<Option<(String, String)>> {
    defined!(value.py(), "ifcxml._values", "moment")
        .call1((value,))?
        .extract()
}

pub fn new_value(value: &Bound<'_, PyAny>) -> PyResult<NewValue> {
    new_value_at(value, 0)
}

fn new_value_at(value: &Bound<'_, PyAny>, depth: usize) -> PyResult<NewValue> {
    let py = value.py();
    if depth > DEEPEST {
        return Err(PyValueError::new_err("the value nests too deeply"));
    }
    let inner = |value: Bound<'_, PyAny>| new_value_at(&value, depth + 1);
    Ok(if value.is_none() {
        NewValue::Unset
    } else if value.is(defined!(py, "ifcxml._values", "UNKNOWN")) {
        NewValue::Unknown
    } else if value.is_instance_of::<PyBool>() {
        NewValue::Boolean(value.extract()?)
    } else if value.is_instance_of::<PyInt>() {
        NewValue::Integer(value.extract()?)
    } else if value.is_instance_of::<PyFloat>() {
        NewValue::Real(value.extract()?)
    } else if value.is_instance_of::<PyString>() {
        NewValue::Text(value.extract()?)
    } else if let Ok(bytes) = value.cast::<PyBytes>() {
        NewValue::Binary(Binary::from_bytes(bytes.as_bytes()))
    } else if value.is_instance(defined!(py, "ifcxml._values", "Binary"))? {
        let text: String = value.call_method0("_as_in_step")?.extract()?;
        NewValue::Binary(text.parse().or_raise()?)
    } else if value.is_instance(defined!(py, "ifcxml._instance", "Instance"))? {
        NewValue::Reference(value.getattr("_key")?.extract::<Key>()?.0)
    } else if value.is_instance(defined!(py, "ifcxml._values", "Typed"))? {
        let name: String = value.call_method0("is_a")?.extract()?;
        NewValue::typed(&name, inner(value.getattr("wrappedValue")?)?)
    } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        NewValue::List(
            value
                .try_iter()?
                .map(|item| inner(item?))
                .collect::<PyResult<_>>()?,
        )
    } else if let Some((name, text)) = moment(value)? {
        NewValue::typed(&name, text)
    } else if value.hasattr("tolist")? {
        // NumPy's arrays and scalars.
        inner(value.call_method0("tolist")?)?
    } else {
        return Err(PyTypeError::new_err(format!(
            "IFC has no value of the type {}; give None, a bool, number, str, bytes, date, Instance or Typed, or a list of those",
            value.get_type().name()?
        )));
    })
}
