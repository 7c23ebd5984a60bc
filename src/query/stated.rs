//! An object's relatives just as the model states them, for the rules that count them.
//!
//! `navigation` gives the one answer that a user wants. These give every relative, repeats included.

use super::relations::Relations;
use crate::model::Instance;

impl Instance<'_> {
    pub(crate) fn type_objects(self) -> Vec<Self> {
        self.relating(&Relations::of(self).typing).collect()
    }

    /// The wholes that it is aggregated in.
    pub(crate) fn aggregators(self) -> Vec<Self> {
        self.relating(&Relations::of(self).aggregation).collect()
    }

    /// The parts that are aggregated in it.
    pub(crate) fn aggregated(self) -> Vec<Self> {
        self.related(&Relations::of(self).aggregation).collect()
    }

    /// The parts in its first aggregation. buildingSMART's step that holds parts against a table looks
    /// no further, and one of their own passing models depends on that.
    pub(crate) fn first_aggregated(self) -> Vec<Self> {
        let mut aggregations = Relations::of(self).aggregation.iter();
        let first =
            aggregations.find_map(|it| self.far_ends(it.entity, it.relating, it.related).next());
        first.unwrap_or_default()
    }

    /// The hosts that it is nested in.
    pub(crate) fn nesters(self) -> Vec<Self> {
        self.relating(&Relations::of(self).nesting).collect()
    }

    /// What is nested in it, ports included.
    pub(crate) fn nested(self) -> Vec<Self> {
        self.related(&Relations::of(self).nesting).collect()
    }
}
