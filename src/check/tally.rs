//! How one specification of an IDS has fared.

use crate::text::Printable;
use serde::{Deserialize, Serialize};
use std::fmt;

/// How many instances one specification applies to, and how many of those meet it. It prints as a
/// line for people.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// The specification's name, which is the `rule` of its findings.
    pub name: String,
    /// What it says of itself.
    pub description: Option<String>,
    /// How many instances it applies to.
    pub applicable: usize,
    /// Those of them that meet every requirement.
    pub passed: usize,
    /// The others.
    pub failed: usize,
    /// Whether the model meets it. With no instance that fails, it may still need one that applies.
    pub is_met: bool,
    /// Whether it forbids all that it applies to.
    pub is_prohibition: bool,
    /// What it applies to, in words that can follow "it applies to an instance if".
    #[serde(default)]
    pub applies_to: String,
    /// Each thing that it demands, in words.
    #[serde(default)]
    pub demands: Vec<String>,
    /// Its place in its IDS, from 1.
    #[serde(default)]
    pub number: usize,
    /// The title of that IDS.
    pub ids_title: Option<String>,
}

impl Tally {
    /// The same for one specification in every model, and never zero.
    #[cfg(any(feature = "ids", feature = "report"))]
    pub(crate) fn key(&self) -> u64 {
        use std::hash::BuildHasher;
        let identity = (
            &self.ids_title,
            self.number,
            &self.name,
            &self.applies_to,
            &self.demands,
        );
        foldhash::quality::FixedState::default().hash_one(identity) | 1
    }

    /// Whether it has checked nothing, and is not meant to find nothing.
    pub fn is_idle(&self) -> bool {
        self.applicable == 0 && !self.is_prohibition
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {} applicable, {} passed, {} failed",
            Printable(&self.name),
            self.applicable,
            self.passed,
            self.failed
        )?;
        if self.is_idle() {
            f.write_str("; it applies to nothing")?;
        }
        Ok(())
    }
}
