//! Refuses a change that leaves an instance beside it invalid.
//!
//! The schemas have many rules about what must point at an instance. The edits do not repeat them,
//! but run them on each instance that they touch, before and after.

use crate::check::Finding;
use crate::check::express::errors_of;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;
use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct Watch {
    /// The errors that each instance had to begin with, which are not the change's fault.
    before: BTreeMap<u32, Vec<Finding>>,
}

impl Watch {
    /// To be called before anything that points at the instance changes.
    pub fn note(&mut self, model: &Model, index: u32) {
        let known = self.before.entry(index);
        known.or_insert_with(|| errors_of(model.at(index)));
    }

    pub fn check(self, model: &Model) -> Result<()> {
        for (index, before) in self.before {
            let is_new = |error: &Finding| before.iter().all(|old| old.rule != error.rule);
            if model.is_live(index)
                && let Some(error) = errors_of(model.at(index)).into_iter().find(is_new)
            {
                return Err(refusal(&error));
            }
        }
        Ok(())
    }
}

pub(super) fn refusal(error: &Finding) -> Error {
    let rule = error.rule.as_deref().unwrap_or_default();
    let message = format!("the change would break {rule}: {}", error.message);
    Error::new(ErrorKind::WouldInvalidate, message.trim_end_matches('.'))
}
