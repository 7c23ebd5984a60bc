//! Calls that may take long.

use pyo3::prelude::*;
use std::cell::Cell;
use std::time::{Duration, Instant};

/// Looking for a signal takes the GIL, which another thread may keep for some milliseconds.
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// Runs a job without the GIL. It is given up if a signal's handler raises, as that of Ctrl-C does.
pub fn run<T: Send>(py: Python<'_>, job: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| {
        let last_look = Cell::new(Instant::now());
        let look = move || {
            if last_look.get().elapsed() < BETWEEN_LOOKS {
                return Ok(());
            }
            // A daemon thread may still be here while the interpreter ends.
            let looked = Python::try_attach(|py| py.check_signals());
            last_look.set(Instant::now());
            looked.unwrap_or(Ok(()))
        };
        ifcxml::interruptible(look, job)
    })
}
