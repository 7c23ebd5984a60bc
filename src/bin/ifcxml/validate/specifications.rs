//! Opens the IDS files, and says what is wrong with them before any model is read.

use crate::input::Input;
use crate::terminal;
use ifcxml::{Ids, ReadOptions, Result, Severity};
use std::path::PathBuf;

/// `None` if a specification that is not ignored is faulty.
pub fn open(paths: &[PathBuf], input: &Input, ignored: &[String]) -> Result<Option<Vec<Ids>>> {
    // `--encoding` is for the models, which come from another program than the IDS.
    let options = ReadOptions::new().limits(input.limits());
    let mut all = Vec::new();
    let mut is_sound = true;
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
                is_sound = false;
            } else {
                terminal::warning(terminal::shown(&text));
            }
        }
        all.push(ids);
    }
    if !is_sound {
        terminal::error(
            "no model was checked; mend each specification above, or leave it out with --ignore NAME",
        );
    }
    Ok(is_sound.then_some(all))
}
