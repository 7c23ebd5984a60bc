//! Opens the IDS files, and says what is wrong with them before any model is read.

use super::super::input::Input;
use super::super::terminal;
use ifcxml::{Ids, ReadOptions, Result, Severity};
use std::path::PathBuf;

#[derive(Default)]
pub struct Specifications {
    pub files: Vec<Ids>,
    /// Each fault of a specification that is not ignored, as it was printed.
    pub faults: Vec<String>,
    /// One of those keeps the models from being checked.
    pub has_error: bool,
}

pub fn open(paths: &[PathBuf], input: &Input, ignored: &[String]) -> Result<Specifications> {
    // `--encoding` is for the models, which come from another program than the IDS.
    let options = ReadOptions::new().limits(input.limits());
    let mut all = Specifications::default();
    for path in paths {
        let ids = Ids::open_with(path, &options)?;
        let faults = ids.faults().iter();
        for fault in faults.filter(|fault| !ignored.iter().any(|rule| fault.is_of(rule))) {
            let line = fault.line.map(|line| format!(" line {line}:"));
            let rule = fault.rule.as_ref().map(|name| format!(" in \"{name}\":"));
            let text = format!(
                "{}:{}{} {}",
                path.display(),
                line.unwrap_or_default(),
                rule.unwrap_or_default(),
                fault.message
            );
            if fault.severity == Severity::Error || input.strict {
                terminal::error(terminal::shown(&text));
                all.has_error = true;
            } else {
                terminal::warning(terminal::shown(&text));
            }
            all.faults.push(text);
        }
        all.files.push(ids);
    }
    Ok(all)
}
