//! Changing a model.
//!
//! Values are converted before the model is locked, since that may run Python code.

use crate::errors::{PlainWarning, plain};
use crate::options;
use crate::sheet::Sheet;
use crate::store::{Store, from_json, to_json};
use crate::values::{Key, new_value};
use ifcxml::{ApplyOptions, CleanOptions, ErrorKind, LengthUnit, WarningKind};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[pyclass(frozen, module = "ifcxml._native")]
pub struct Editor(pub Py<Store>);

fn length_unit(symbol: &str) -> PyResult<LengthUnit> {
    options::named(symbol, "length unit", "m, cm, mm, ft or in")
}

#[pymethods]
impl Editor {
    fn set_header(&self, py: Python<'_>, json: &str) -> PyResult<()> {
        let header = from_json(json)?;
        self.0.get().change(py, |model| {
            *model.header_mut() = header;
            Ok(())
        })
    }

    fn set_attribute(&self, key: Key, name: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let new = new_value(value)?;
        self.0
            .get()
            .change(value.py(), |model| model.set_attribute(key, name, new))
    }

    fn set_property(
        &self,
        key: Key,
        set: &str,
        name: &str,
        value: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let new = new_value(value)?;
        self.0
            .get()
            .change(value.py(), |model| model.set_property(key, set, name, new))
    }

    fn remove_property(&self, py: Python<'_>, key: Key, set: &str, name: &str) -> PyResult<bool> {
        self.0
            .get()
            .change(py, |model| model.remove_property(key, set, name))
    }

    /// What came of it, as JSON. Unless it is lossy, a refused cell leaves the model as it was.
    fn apply(
        &self,
        py: Python<'_>,
        sheet: &Sheet,
        is_lossy: bool,
        is_dry_run: bool,
    ) -> PyResult<String> {
        let options = ApplyOptions::new().lossy(is_lossy);
        let applied = self.0.get().change(py, |model| {
            match model.apply_with(&sheet.0, &options.dry_run(is_dry_run)) {
                // The error names only the first few.
                Err(error) if error.kind() == ErrorKind::WouldLoseData => {
                    model.apply_with(&sheet.0, &options.dry_run(true))
                }
                outcome => outcome,
            }
        });
        to_json(&applied?)
    }

    fn create(
        &self,
        py: Python<'_>,
        entity: &str,
        attributes: Vec<(String, Bound<'_, PyAny>)>,
    ) -> PyResult<Key> {
        let values = attributes
            .iter()
            .map(|(name, value)| Ok((&**name, new_value(value)?)));
        let values = values.collect::<PyResult<Vec<_>>>()?;
        self.0
            .get()
            .change(py, |model| model.create(entity, values))
            .map(Key)
    }

    fn create_project(&self, py: Python<'_>, name: &str, unit: &str) -> PyResult<Key> {
        let unit = length_unit(unit)?;
        self.0
            .get()
            .change(py, |model| model.create_project(name, unit))
            .map(Key)
    }

    fn remove(&self, py: Python<'_>, key: Key, is_deep: bool) -> PyResult<()> {
        self.0
            .get()
            .change(py, |model| match is_deep {
                true => model.remove_deep(key),
                false => model.remove_and_unlink(key),
            })
            .map(drop)
    }

    fn add(&self, py: Python<'_>, source: &Store, key: Key) -> PyResult<(Key, Vec<PlainWarning>)> {
        let source = source.snapshot(py);
        let store = self.0.get();
        let (copy, warnings) =
            store.change(py, |model| model.import_with_warnings(&source, key))?;
        Ok((Key(copy), plain(&warnings)))
    }

    fn merge(&self, py: Python<'_>, other: &Store) -> PyResult<Vec<PlainWarning>> {
        let other = other.snapshot(py);
        Ok(plain(
            &self.0.get().change(py, |model| model.merge(&other))?,
        ))
    }

    fn convert_length_unit(&self, py: Python<'_>, unit: &str) -> PyResult<Vec<PlainWarning>> {
        let unit = length_unit(unit)?;
        Ok(plain(
            &self
                .0
                .get()
                .change(py, |model| model.convert_length_unit(unit))?,
        ))
    }

    fn clean(
        &self,
        py: Python<'_>,
        purge: bool,
        anonymize: bool,
        global_ids: bool,
    ) -> PyResult<(Vec<String>, Vec<PlainWarning>)> {
        let options = CleanOptions::new()
            .purge(purge)
            .anonymize(anonymize)
            .global_ids(global_ids);
        let all = self.0.get().change(py, |model| model.clean(&options))?;
        let (done, warnings): (Vec<_>, Vec<_>) = all
            .into_iter()
            .partition(|it| it.kind() == WarningKind::Cleaned);
        let lines = done
            .iter()
            .flat_map(|it| it.places())
            .map(ToString::to_string);
        Ok((lines.collect(), plain(&warnings)))
    }

    fn set_georeference(&self, py: Python<'_>, json: &str) -> PyResult<()> {
        let place = from_json(json)?;
        self.0
            .get()
            .change(py, |model| model.set_georeference(&place))
    }

    fn change_entity(&self, py: Python<'_>, key: Key, entity: &str) -> PyResult<()> {
        self.0
            .get()
            .change(py, |model| model.change_entity(key, entity))
    }

    fn relate(&self, py: Python<'_>, how: &str, one: Key, many: Vec<Key>) -> PyResult<()> {
        let store = self.0.get();
        match how {
            "aggregate" => store.change(py, |model| model.aggregate(one, many)),
            "nest" => store.change(py, |model| model.nest(one, many)),
            "contain" => store.change(py, |model| model.contain(one, many)),
            "assign_type" => store.change(py, |model| model.assign_type(one, many)),
            "assign_to_group" => store.change(py, |model| model.assign_to_group(one, many)),
            _ => Err(PyValueError::new_err(format!("{how:?} is no relation"))),
        }
    }

    /// Without a flow, the port is one of the standard's.
    fn add_port(
        &self,
        py: Python<'_>,
        element: Key,
        name: &str,
        flow: Option<&str>,
        system_type: Option<&str>,
    ) -> PyResult<Key> {
        let port = self.0.get().change(py, |model| match flow {
            Some(flow) => model.add_port_with(element, name, flow, system_type),
            None => model.add_port(element, name),
        });
        port.map(Key)
    }

    fn connect(&self, py: Python<'_>, port: Key, other: Key) -> PyResult<()> {
        self.0.get().change(py, |model| model.connect(port, other))
    }

    fn disconnect(&self, py: Python<'_>, port: Key) -> PyResult<bool> {
        self.0.get().change(py, |model| model.disconnect(port))
    }

    fn set_constituent(&self, py: Python<'_>, key: Key, name: &str, material: Key) -> PyResult<()> {
        self.0
            .get()
            .change(py, |model| model.set_constituent(key, name, material))
    }

    fn classify(&self, py: Python<'_>, key: Key, system: &str, code: &str) -> PyResult<Key> {
        self.0
            .get()
            .change(py, |model| model.classify(key, system, code))
            .map(Key)
    }
}
