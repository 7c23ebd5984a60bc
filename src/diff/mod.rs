//! What differs between two models, whatever their formats, ids, order and nesting.
//!
//! An instance with a GlobalId is *identified*, and a reference to it counts as that GlobalId. Any
//! other is known only by its content, and is a *part* of whatever refers to it.
//!
//! | Step | Modules |
//! |---|---|
//! | Hash each instance with all its parts | `side`, with `digest`, `attachments` and `aliases` |
//! | Decide which instance is which | `instances`, with the tools in `pairing` |
//! | Descend into the pairs that differ | `compare`, which records them as `pairs` |
//! | Put each difference on its objects | `owners`, `sets` |
//! | Find what no digest shows | `whole`, `placements`, `resources` |
//!
//! Each difference comes out as a [`Change`].

mod aliases;
mod attachments;
mod change;
mod compare;
mod digest;
mod instances;
mod owners;
mod pairing;
mod pairs;
mod placements;
mod resources;
mod sets;
mod side;
mod whole;

pub use change::{Change, ChangeKind};

use crate::model::Model;
use crate::parallel;
use pairing::Both;
use side::Side;

/// Up to this many instances, a second thread is not worth starting.
const MOST_FOR_ONE_THREAD: usize = 10_000;

/// How to compare models.
///
/// ```
/// use ifcxml::{DiffOptions, Model};
///
/// let text = std::fs::read_to_string("testdata/plant-room.ifcxml")?;
/// let before = Model::from_bytes(&text)?;
/// let after = Model::from_bytes(text.replace(">5500<", ">5500.001<"))?;
/// assert_eq!(before.diff(&after).len(), 1);
/// assert!(before.diff_with(&after, &DiffOptions::new().tolerance(0.01)).is_empty());
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct DiffOptions {
    tolerance: f64,
    is_by_content: bool,
}

impl DiffOptions {
    /// The defaults: numbers must be equal.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes real numbers that differ by no more than this for the same.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self {
            tolerance: tolerance.max(0.0),
            ..self
        }
    }

    /// Matches property sets and relationships by what they hold and whom they serve, whatever their
    /// GlobalIds, for exporters that make new ones each time.
    ///
    /// ```
    /// use ifcxml::{DiffOptions, Model};
    ///
    /// let text = std::fs::read_to_string("testdata/plant-room.ifcxml")?;
    /// let before = Model::from_bytes(&text)?;
    /// // One of the motor's property sets gets another GlobalId.
    /// let renewed = text.replace("0WSZ1mvw4SKdWcWCiHSWYp", "1WSZ1mvw4SKdWcWCiHSWYp");
    /// let after = Model::from_bytes(renewed)?;
    /// assert!(!before.diff(&after).is_empty());
    /// assert!(before.diff_with(&after, &DiffOptions::new().by_content(true)).is_empty());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn by_content(self, is_by_content: bool) -> Self {
        Self {
            is_by_content,
            ..self
        }
    }
}

impl Model {
    /// The changes that lead from this model to `other`; none if they hold the same instances.
    ///
    /// Objects are matched by GlobalId and the rest by content. A changed property or coordinate
    /// is reported on each element that owns it. Headers are not compared. A
    /// [partial](Self::is_partial) model gives one change, of the kind [`ChangeKind::NotCompared`].
    ///
    /// ```
    /// let text = std::fs::read_to_string("testdata/plant-room.ifcxml")?;
    /// let before = ifcxml::Model::from_bytes(&text)?;
    /// let changes = before.diff(&ifcxml::Model::from_bytes(text.replace(">5500<", ">7500<"))?);
    /// assert_eq!(changes[0].name.as_deref(), Some("Pump motor"));
    /// assert_eq!(changes[0].path.as_deref(), Some("Pset_ElectricMotorTypeCommon.MaximumPowerOutput.NominalValue"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn diff(&self, other: &Self) -> Vec<Change> {
        self.diff_with(other, &DiffOptions::new())
    }

    /// As [`diff`](Self::diff), with options.
    pub fn diff_with(&self, other: &Self, options: &DiffOptions) -> Vec<Change> {
        if let Some(refusal) = whole::refusal(self, other) {
            return vec![refusal];
        }
        let (mut old, mut new) = parallel::both(
            self.len() > MOST_FOR_ONE_THREAD,
            || Side::new(self, options.is_by_content),
            || Side::new(other, options.is_by_content),
        );
        if options.is_by_content {
            aliases::assign(&mut old, &mut new);
        }
        let sides = Both {
            old: &old,
            new: &new,
        };
        let mut changes = whole::changes(self, other);
        changes.extend(instances::changes(sides, options.tolerance));
        changes.extend(placements::changes(sides));
        if changes.is_empty() {
            resources::changes(sides)
        } else {
            changes
        }
    }
}
