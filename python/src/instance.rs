//! Looking at one instance.

use crate::errors::{OrRaise, not_read, removed};
use crate::store::Store;
use crate::values::{Key, Keys, Maker};
use ifcxml::{Instance, Property};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// An instance and its model. It has no snapshot of its own, as an edit would have to copy the model
/// for as long as a traceback held on to that.
#[pyclass(frozen, module = "ifcxml._native")]
pub struct View {
    pub store: Py<Store>,
    pub key: Key,
}

/// Its set, name and value, the unit of that, its number in SI, and whether it is the type's.
type PlainProperty<'py> = (
    String,
    String,
    Bound<'py, PyAny>,
    Option<String>,
    Option<f64>,
    bool,
);

impl View {
    fn with<T>(
        &self,
        py: Python<'_>,
        look: impl FnOnce(Instance<'_>) -> PyResult<T>,
    ) -> PyResult<T> {
        let model = self.store.get().snapshot(py);
        look(model.instance(self.key).ok_or_else(removed)?)
    }
}

#[pymethods]
impl View {
    fn text(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |it| Ok(it.to_string()))
    }

    fn entity(&self, py: Python<'_>) -> PyResult<&'static str> {
        self.with(py, |it| Ok(it.entity().name()))
    }

    fn is_a(&self, py: Python<'_>, entity: &str) -> PyResult<bool> {
        self.with(py, |it| Ok(it.is_a(entity)))
    }

    /// Its number in STEP, its id in the file, and its line there.
    fn place(&self, py: Python<'_>) -> PyResult<(u32, Option<String>, Option<u32>)> {
        self.with(py, |it| {
            Ok((it.step_number(), it.file_id().map(Into::into), it.line()))
        })
    }

    /// Those of its explicit attributes, and of its inverses.
    fn names(&self, py: Python<'_>) -> PyResult<(Vec<&'static str>, Vec<&'static str>)> {
        self.with(py, |it| {
            let entity = it.entity();
            Ok((
                entity.attributes().map(|it| it.name()).collect(),
                entity.inverses().map(|it| it.name()).collect(),
            ))
        })
    }

    /// An explicit attribute or an inverse, or else `absent`.
    fn get<'py>(
        &self,
        py: Python<'py>,
        maker: Maker<'py>,
        name: &str,
        absent: Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.with(py, |it| {
            if let Some(value) = it.get(name) {
                return maker.value(value);
            }
            let Some(members) = it.inverse(name) else {
                // An inverse that the entity has is withheld only if its members were not read.
                let withheld = it.entity().inverses().find(|it| it.name() == name);
                return withheld.map_or(Ok(absent), |it| Err(not_read(it.source())));
            };
            let members = members.map(|member| maker.instance(member));
            PyTuple::new(py, members.collect::<PyResult<Vec<_>>>()?)?.into_bound_py_any(py)
        })
    }

    /// The instances that one of the library's ways of navigating leads to.
    fn follow(&self, py: Python<'_>, way: &str) -> PyResult<Keys> {
        self.with(py, |it| {
            Ok(Keys::from_iter(match way {
                "type_object" => Vec::from_iter(it.type_object()),
                "container" => Vec::from_iter(it.container()),
                "storey" => Vec::from_iter(it.storey()),
                "whole" => Vec::from_iter(it.whole()),
                "occurrences" => it.occurrences(),
                "contents" => it.contents(),
                "parts" => it.parts(),
                "ports" => it.ports(),
                "connected" => it.connected(),
                "upstream" => it.upstream(),
                "downstream" => it.downstream(),
                "trace_connected" => it.trace_connected(),
                "trace_upstream" => it.trace_upstream(),
                "trace_downstream" => it.trace_downstream(),
                "systems" => it.systems(),
                "members" => it.members(),
                "materials" => it.materials(),
                "classifications" => it.classifications(),
                "referrers" => it.referrers().collect(),
                "references" => it.references().collect(),
                _ => return Err(PyValueError::new_err(format!("{way:?} is no way"))),
            }))
        })
    }

    fn constituent(&self, py: Python<'_>, name: &str) -> PyResult<Option<Key>> {
        self.with(py, |it| {
            Ok(it.constituent(name).map(|material| Key(material.id())))
        })
    }

    fn predefined_type(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.with(py, |it| Ok(it.predefined_type().map(Into::into)))
    }

    /// The set, name and value of each.
    fn property_values<'py>(
        &self,
        py: Python<'py>,
        maker: Maker<'py>,
    ) -> PyResult<Vec<(String, String, Bound<'py, PyAny>)>> {
        let plain = |it: &Property<'_>| {
            Ok((
                it.set_name().into(),
                it.name().into(),
                maker.property_value(it.value())?,
            ))
        };
        self.with(py, |it| it.properties().iter().map(plain).collect())
    }

    fn property<'py>(
        &self,
        py: Python<'py>,
        maker: Maker<'py>,
        set: &str,
        name: &str,
    ) -> PyResult<Option<PlainProperty<'py>>> {
        let plain = |it: Property<'_>| {
            let unit = it.unit().or_raise()?;
            Ok((
                it.set_name().into(),
                it.name().into(),
                maker.property_value(it.value())?,
                unit.and_then(|unit| unit.symbol().map(Into::into)),
                // Money has a unit, but none in SI.
                it.si_value().unwrap_or(None),
                it.is_from_type(),
            ))
        };
        self.with(py, |it| it.property(set, name).map(plain).transpose())
    }

    fn si_value(&self, py: Python<'_>, attribute: &str) -> PyResult<Option<f64>> {
        self.with(py, |it| it.si_value(attribute).or_raise())
    }

    fn world_placement(&self, py: Python<'_>) -> PyResult<[[f64; 4]; 4]> {
        self.with(py, |it| it.world_placement().or_raise())
    }
}
