//! Python's arguments as the library's options.

use crate::errors::OrRaise;
use ifcxml::{Limits, Policy, ReadOptions, Release, Selection, WriteOptions};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

#[derive(FromPyObject)]
pub enum Source {
    Bytes(PyBackedBytes),
    Path(PathBuf),
}

/// One of the library's enums by its name. `known` lists those for the error.
pub fn named<T: FromStr>(name: &str, what: &str, known: &str) -> PyResult<T> {
    let unknown = |_| PyValueError::new_err(format!("{name:?} is no {what}; use {known}"));
    name.parse().map_err(unknown)
}

pub fn release(name: &str) -> PyResult<Release> {
    name.parse()
        .map_err(|error| PyValueError::new_err(format!("{error}")))
}

pub fn policy(is_strict: bool, is_lossy: bool) -> PyResult<Policy> {
    match (is_strict, is_lossy) {
        (true, true) => Err(PyValueError::new_err(
            "choose strict or lossy, and not both",
        )),
        (true, false) => Ok(Policy::Strict),
        (false, true) => Ok(Policy::Lossy),
        (false, false) => Ok(Policy::Lossless),
    }
}

#[derive(FromPyObject)]
pub struct Reading {
    schema: Option<String>,
    encoding: Option<String>,
    entry: Option<OsString>,
    strict: bool,
    limits: HashMap<String, usize>,
    geometry: bool,
}

impl Reading {
    pub fn options(self) -> PyResult<ReadOptions> {
        let mut limits = Limits::default();
        for (name, value) in self.limits {
            *match &*name {
                "max_depth" => &mut limits.max_depth,
                "max_value_size" => &mut limits.max_value_size,
                "max_instances" => &mut limits.max_instances,
                "max_zip_ratio" => &mut limits.max_zip_ratio,
                _ => {
                    let known = "max_depth, max_value_size, max_instances or max_zip_ratio";
                    return Err(PyValueError::new_err(format!(
                        "{name:?} is no limit; use {known}"
                    )));
                }
            } = value;
        }
        let mut options = ReadOptions::new()
            .limits(limits)
            .geometry(self.geometry)
            .policy(policy(self.strict, false)?);
        if let Some(name) = self.schema {
            options = options.release(release(&name)?);
        }
        if let Some(label) = self.encoding {
            options = options.encoding(label);
        }
        if let Some(name) = self.entry {
            options = options.entry(name);
        }
        Ok(options)
    }
}

#[derive(FromPyObject)]
pub struct Writing {
    format: Option<String>,
    namespace: Option<String>,
    strict: bool,
    lossy: bool,
}

impl Writing {
    pub fn options(self) -> PyResult<WriteOptions> {
        let mut options = WriteOptions::new().policy(policy(self.strict, self.lossy)?);
        if let Some(name) = self.format {
            options = options.format(named(&name, "format", "xml, step or json")?);
        }
        if let Some(uri) = self.namespace {
            options = options.namespace(uri);
        }
        Ok(options)
    }
}

/// Entities, storeys, ids, conditions and queries, and whether types count.
#[derive(FromPyObject)]
pub struct Choosing(
    Vec<String>,
    Vec<String>,
    Vec<String>,
    Vec<String>,
    Vec<String>,
    bool,
);

impl Choosing {
    pub fn selection(self) -> PyResult<Selection> {
        let Self(entities, storeys, ids, conditions, queries, includes_types) = self;
        let mut selection = Selection::new();
        for name in &entities {
            selection = selection.entity(name).or_raise()?;
        }
        for condition in &conditions {
            selection = selection.condition(condition).or_raise()?;
        }
        for query in &queries {
            selection = selection.query(query).or_raise()?;
        }
        selection = storeys.iter().fold(selection, |it, name| it.storey(name));
        selection = ids.iter().fold(selection, |it, id| it.id(id));
        Ok(if includes_types {
            selection.include_types()
        } else {
            selection
        })
    }
}
