//! The library's errors as exceptions, and its warnings as plain data.

use ifcxml::schema::Entity;
use ifcxml::{Error, Warning};
use pyo3::prelude::*;
use std::error::Error as _;
use std::io;

pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for Result<T, Error> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let cause = error.source().and_then(|it| it.downcast_ref::<io::Error>());
            let place = (
                error.path().map(|it| it.as_os_str()),
                error.line(),
                error.column(),
            );
            let errno = cause.and_then(io::Error::raw_os_error);
            let kind = format!("{:?}", error.kind());
            made_by("from_native", (kind, format!("{error:#}"), place, errno))
        })
    }
}

/// For a handle whose instance is gone.
pub fn removed() -> PyErr {
    made_by(
        "NotFoundError",
        ("the instance has been removed from its model",),
    )
}

/// For an attribute or inverse that leads to geometry which was not read.
pub fn not_read(entity: Entity) -> PyErr {
    made_by("partial", (format!("follow a reference to an {entity}"),))
}

/// The exception that a function or class of `ifcxml._errors` gives.
fn made_by(maker: &str, arguments: impl for<'py> pyo3::call::PyCallArgs<'py>) -> PyErr {
    Python::attach(|py| {
        let module = py.import("ifcxml._errors");
        let made = module.and_then(|module| module.getattr(maker)?.call1(arguments));
        made.map_or_else(|failure| failure, PyErr::from_value)
    })
}

/// Its text, its kind, how often it occurred, and its first line.
pub type PlainWarning = (String, &'static str, usize, Option<u32>);

pub fn plain(warnings: &[Warning]) -> Vec<PlainWarning> {
    let plain = |warning: &Warning| {
        let line = warning.places().first().and_then(|place| place.line);
        (
            warning.to_string(),
            warning.kind().into(),
            warning.count(),
            line,
        )
    };
    warnings.iter().map(plain).collect()
}
