//! `ifcxml._native`: the library, in the plainest form that Python can call.
//!
//! Nothing here knows about IFC, and nothing here is public. The classes that users see are in the
//! package's Python files, with their documentation, and `_native.pyi` has the types of all this.
//!
//! | Module | Job |
//! |---|---|
//! | `store` | a model, and the calls on the whole of it |
//! | `instance`, `edit` | looking at one instance, and changing the model |
//! | `checks` | validation and reports |
//! | `table` | rows as Arrow batches |
//! | `options`, `values` | arguments and values, in either direction |
//! | `errors`, `long` | exceptions and warnings; calls that release the GIL and answer Ctrl-C |

mod checks;
mod edit;
mod errors;
mod instance;
mod long;
mod options;
mod sheet;
mod store;
mod table;
mod values;

use errors::OrRaise;
use pyo3::prelude::*;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Runs the command, and returns its exit status. The first argument is its name.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| ifcxml::command::run(arguments))
}

/// The models that a folder stands for in the command's arguments.
#[pyfunction]
fn models_in(folder: PathBuf) -> PyResult<Vec<PathBuf>> {
    ifcxml::command::models_in(&folder).or_raise()
}

#[pyfunction]
fn describe(name: &str, schema: Option<&str>) -> PyResult<String> {
    let release = schema.map(options::release).transpose()?;
    let description = ifcxml::Description::new(name, release);
    Ok(description.or_raise()?.to_string())
}

#[pyfunction]
fn set_thread_limit(limit: usize) {
    ifcxml::set_thread_limit(NonZeroUsize::new(limit));
}

#[pyfunction]
fn new_global_id() -> String {
    ifcxml::GlobalId::random().into()
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_function(wrap_pyfunction!(models_in, module)?)?;
    module.add_function(wrap_pyfunction!(describe, module)?)?;
    module.add_function(wrap_pyfunction!(set_thread_limit, module)?)?;
    module.add_function(wrap_pyfunction!(new_global_id, module)?)?;
    module.add_function(wrap_pyfunction!(checks::save_report, module)?)?;
    module.add_function(wrap_pyfunction!(checks::check_text, module)?)?;
    module.add_function(wrap_pyfunction!(checks::misnamed_rules, module)?)?;
    module.add_class::<store::Store>()?;
    module.add_class::<instance::View>()?;
    module.add_class::<edit::Editor>()?;
    module.add_class::<values::Key>()?;
    module.add_class::<values::Keys>()?;
    module.add_class::<checks::Findings>()?;
    module.add_class::<checks::Specifications>()?;
    module.add_class::<checks::Mvd>()?;
    module.add_class::<sheet::Sheet>()?;
    module.add_class::<table::Batches>()
}
