//! A field that plays no part in comparing or hashing its struct.

use serde::{Deserialize, Serialize};
use std::hash::{Hash, Hasher};

/// For what only a report needs. Two findings that say the same are equal without it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Aside<T>(pub T);

impl<T> PartialEq for Aside<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Aside<T> {}

impl<T> Hash for Aside<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
