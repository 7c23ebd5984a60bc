//! A model, and the calls on the whole of it.
//!
//! A call that reads takes a snapshot, and so holds no lock while it runs. An edit that meets a
//! snapshot in use changes a clone, in which the same keys are valid.

use crate::checks::{Findings, Specifications};
use crate::errors::{OrRaise, PlainWarning, plain};
use crate::options::{self, Choosing, Reading, Source, Writing};
use crate::table::Batches;
use crate::values::{Key, Keys};
use crate::{checks, edit, instance, long};
use ifcxml::{DiffOptions, Model};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use pyo3::types::PyBytes;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

#[pyclass(frozen, module = "ifcxml._native")]
pub struct Store(Mutex<Arc<Model>>);

/// A part of a model that was split, with its name.
type Part = (String, Store);

impl From<Model> for Store {
    fn from(model: Model) -> Self {
        Self(Mutex::new(Arc::new(model)))
    }
}

impl Store {
    pub fn snapshot(&self, py: Python<'_>) -> Arc<Model> {
        self.0
            .lock_py_attached(py)
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// An edit is not interrupted, so it is done whole or not at all.
    pub fn change<T: Send>(
        &self,
        py: Python<'_>,
        edit: impl FnOnce(&mut Model) -> ifcxml::Result<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| {
            let mut model = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            edit(Arc::make_mut(&mut model))
        })
        .or_raise()
    }

    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&Model) -> ifcxml::Result<T> + Send,
    ) -> PyResult<T> {
        let model = self.snapshot(py);
        long::run(py, || job(&model))?.or_raise()
    }
}

pub fn to_json(value: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(|error| PyValueError::new_err(error.to_string()))
}

pub fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> PyResult<T> {
    serde_json::from_str(text).map_err(|error| PyValueError::new_err(error.to_string()))
}

#[pymethods]
impl Store {
    #[new]
    fn new(schema: &str) -> PyResult<Self> {
        Ok(Model::new(options::release(schema)?).into())
    }

    #[staticmethod]
    fn open(py: Python<'_>, source: Source, reading: Reading) -> PyResult<Self> {
        let options = reading.options()?;
        let opened = long::run(py, || match &source {
            Source::Bytes(bytes) => Model::from_bytes_with(bytes, &options),
            Source::Path(path) => Model::open_with(path, &options),
        });
        Ok(opened?.or_raise()?.into())
    }

    /// Four bytes for each instance, the lowest first.
    fn step_numbers<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        let model = self.snapshot(py);
        let numbers = model
            .instances()
            .flat_map(|it| it.step_number().to_le_bytes());
        PyBytes::new(py, &Vec::from_iter(numbers))
    }

    fn restore_step_numbers(&self, py: Python<'_>, bytes: &[u8]) -> PyResult<()> {
        let numbers = Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes));
        self.change(py, |model| {
            model.restore_step_numbers(&numbers);
            Ok(())
        })
    }

    fn copy(&self, py: Python<'_>) -> Self {
        let model = self.snapshot(py);
        py.detach(|| Model::clone(&model)).into()
    }

    fn __len__(&self, py: Python<'_>) -> usize {
        self.snapshot(py).len()
    }

    fn release(&self, py: Python<'_>) -> &'static str {
        self.snapshot(py).release().name()
    }

    fn source_format(&self, py: Python<'_>) -> Option<String> {
        Some(self.snapshot(py).source_format()?.to_string())
    }

    fn is_partial(&self, py: Python<'_>) -> bool {
        self.snapshot(py).is_partial()
    }

    fn warnings(&self, py: Python<'_>) -> Vec<PlainWarning> {
        plain(self.snapshot(py).warnings())
    }

    fn header(&self, py: Python<'_>) -> PyResult<String> {
        to_json(self.snapshot(py).header())
    }

    fn counts(&self, py: Python<'_>) -> PyResult<Vec<(&'static str, usize)>> {
        self.run(py, |model| {
            Ok(model
                .entity_counts()
                .map(|(entity, count)| (entity.name(), count))
                .collect())
        })
    }

    fn all(&self, py: Python<'_>) -> PyResult<Keys> {
        self.run(py, |model| Ok(model.instances().collect()))
    }

    fn has(&self, py: Python<'_>, key: Key) -> bool {
        self.snapshot(py).instance(key).is_some()
    }

    fn by_type(&self, py: Python<'_>, entity: &str, has_subtypes: bool) -> PyResult<Keys> {
        self.run(py, |model| {
            let exact = model.release().entity(entity);
            let all = model.instances_of(entity)?;
            Ok(all
                .filter(|it| has_subtypes || Some(it.entity()) == exact)
                .collect())
        })
    }

    fn by_guid(&self, py: Python<'_>, global_id: &str) -> Option<Key> {
        Some(Key(self.snapshot(py).by_global_id(global_id)?.id()))
    }

    fn by_file_id(&self, py: Python<'_>, id: &str) -> Option<Key> {
        Some(Key(self.snapshot(py).by_file_id(id)?.id()))
    }

    fn by_number(&self, py: Python<'_>, number: u32) -> Option<Key> {
        Some(Key(self.snapshot(py).by_step_number(number)?.id()))
    }

    /// Also a sentence for each thing that it names and the model lacks, and for each comparison that
    /// could not be made.
    fn select(
        &self,
        py: Python<'_>,
        choosing: Choosing,
    ) -> PyResult<(Keys, Vec<String>, Vec<String>)> {
        let selection = choosing.selection()?;
        self.run(py, |model| {
            let misses = selection
                .misses(model)
                .into_iter()
                .map(|(_, sentence)| sentence);
            let (objects, doubts) = model.select_with_doubts(&selection);
            Ok((objects.into_iter().collect(), misses.collect(), doubts))
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf, writing: Writing) -> PyResult<Vec<PlainWarning>> {
        let options = writing.options()?;
        Ok(plain(
            &self.run(py, |model| model.save_with(path, &options))?,
        ))
    }

    fn to_bytes<'py>(
        &self,
        py: Python<'py>,
        writing: Writing,
    ) -> PyResult<(Bound<'py, PyBytes>, Vec<PlainWarning>)> {
        let options = writing.options()?;
        let mut bytes = Vec::new();
        let warnings = self.run(py, |model| model.write(&mut bytes, &options))?;
        Ok((PyBytes::new(py, &bytes), plain(&warnings)))
    }

    fn extract(&self, py: Python<'_>, objects: Vec<Key>) -> PyResult<Self> {
        Ok(self.run(py, |model| model.extract(objects))?.into())
    }

    fn split(&self, py: Python<'_>) -> PyResult<(Vec<Part>, Vec<PlainWarning>)> {
        let (parts, warnings) = self.run(py, Model::split)?;
        let parts = parts.into_iter().map(|it| (it.name, it.model.into()));
        Ok((parts.collect(), plain(&warnings)))
    }

    fn georeference(&self, py: Python<'_>) -> PyResult<String> {
        to_json(&self.run(py, Model::georeference)?)
    }

    fn migrate(
        &self,
        py: Python<'_>,
        schema: &str,
        is_strict: bool,
        is_lossy: bool,
    ) -> PyResult<(Self, Vec<PlainWarning>)> {
        let release = options::release(schema)?;
        let policy = options::policy(is_strict, is_lossy)?;
        let (model, changes) = self.run(py, |model| model.migrate(release, policy))?;
        Ok((model.into(), plain(&changes)))
    }

    /// The changes as JSON, and each as a line.
    fn diff(
        &self,
        py: Python<'_>,
        other: &Self,
        tolerance: f64,
        is_by_content: bool,
    ) -> PyResult<(String, Vec<String>)> {
        let options = DiffOptions::new()
            .tolerance(tolerance)
            .by_content(is_by_content);
        let other = other.snapshot(py);
        let changes = self.run(py, |model| Ok(model.diff_with(&other, &options)))?;
        Ok((
            to_json(&changes)?,
            changes.iter().map(ToString::to_string).collect(),
        ))
    }

    fn table(
        &self,
        py: Python<'_>,
        name: &str,
        file: &str,
        objects: Option<Vec<Key>>,
        includes_types: bool,
        columns: Option<Vec<String>>,
    ) -> PyResult<(Batches, Vec<PlainWarning>)> {
        let known = "elements, properties, materials, relations, connections or schedule";
        let table = options::named(name, "table", known)?;
        let (batches, warnings) = self.run(py, |model| {
            Batches::of(table, |rows| {
                if includes_types {
                    rows.include_types();
                }
                if let Some(columns) = columns {
                    rows.choose_columns(columns)?;
                }
                match objects {
                    Some(objects) => rows.add_only(file, model, objects),
                    None => rows.add(file, model),
                }?;
                Ok(rows.take_warnings())
            })
        })?;
        Ok((batches, plain(&warnings)))
    }

    /// One of the checks that need nothing but the model.
    fn check(&self, py: Python<'_>, name: &str) -> PyResult<Findings> {
        let check: fn(&Model) -> ifcxml::Result<_> = match name {
            "express" => |model| Ok(model.validate()),
            "reading" => |model| Ok(model.validate_reading()),
            "concepts" => |model| Ok(model.validate_concepts()),
            "normative" => |model| Ok(model.validate_normative()),
            "xsd" => Model::validate_output_xsd,
            _ => return Err(PyValueError::new_err(format!("{name:?} is no check"))),
        };
        self.run(py, check).map(Findings)
    }

    /// Leaves `found` empty, as does `with_baseline`.
    fn with_elements(&self, py: Python<'_>, found: &mut Findings) -> PyResult<Findings> {
        let found = std::mem::take(&mut found.0);
        self.run(py, |model| Ok(Findings(found.with_elements(model))))
    }

    fn with_baseline(
        &self,
        py: Python<'_>,
        found: &mut Findings,
        earlier: &Findings,
        old: &Self,
    ) -> PyResult<Findings> {
        let (found, old) = (std::mem::take(&mut found.0), old.snapshot(py));
        self.run(py, |model| {
            Ok(Findings(found.with_baseline(model, &earlier.0, &old)))
        })
    }

    fn check_ids(&self, py: Python<'_>, ids: &Specifications) -> PyResult<Findings> {
        self.run(py, |model| Ok(Findings(model.validate_ids(&ids.0))))
    }

    fn check_view(&self, py: Python<'_>, view: &checks::Mvd) -> PyResult<Findings> {
        self.run(py, |model| Ok(Findings(model.validate_view(&view.0))))
    }

    fn at(this: Py<Self>, key: Key) -> instance::View {
        instance::View { store: this, key }
    }

    fn editor(this: Py<Self>) -> edit::Editor {
        edit::Editor(this)
    }
}
