//! The distance within which two points of an item are one point.
//!
//! It is the largest `Precision` of the contexts whose representations use the item. Finding those means
//! indexing all geometry by what refers to it, so an item is first tried at the model's strictest
//! precision, and only one that fails there is looked up.

use crate::model::Instance;
use foldhash::HashSet;

/// For an item that no representation uses, such as the shape of a space boundary, and for contexts that
/// state no precision.
const USUAL: f64 = 1e-5;

/// The least and the greatest precision that an item of a model can have.
#[derive(Clone, Copy)]
pub(super) struct Precisions {
    least: f64,
    greatest: f64,
}

fn of_context(context: Instance<'_>) -> Option<f64> {
    let stated = match context.target("ParentContext") {
        // EXPRESS derives a subcontext's precision, with this default.
        Some(parent) => parent.number("Precision").or(Some(USUAL)),
        None => context.number("Precision"),
    };
    stated.filter(|it| *it >= 0.0)
}

fn of_item(item: Instance<'_>) -> f64 {
    let mut stated = Vec::new();
    let mut seen = HashSet::default();
    let mut waiting = vec![item];
    while let Some(next) = waiting.pop() {
        match next.target("ContextOfItems") {
            Some(context) => stated.extend(of_context(context)),
            None => waiting.extend(next.referrers().filter(|it| seen.insert(it.index))),
        }
    }
    stated.into_iter().reduce(f64::max).unwrap_or(USUAL)
}

impl Precisions {
    pub fn new(contexts: &[Instance<'_>]) -> Self {
        let stated = || contexts.iter().copied().filter_map(of_context);
        Self {
            least: stated().fold(USUAL, f64::min),
            greatest: stated().fold(USUAL, f64::max),
        }
    }

    /// What `find` gives at the item's precision, where it looks for things that are too near.
    pub fn too_near<T>(self, item: Instance<'_>, find: impl Fn(f64) -> Option<T>) -> Option<T> {
        self.confirmed(item, self.greatest, find)
    }

    /// The same, where it looks for things that are too far apart.
    pub fn too_far<T>(self, item: Instance<'_>, find: impl Fn(f64) -> Option<T>) -> Option<T> {
        self.confirmed(item, self.least, find)
    }

    fn confirmed<T>(
        self,
        item: Instance<'_>,
        strictest: f64,
        find: impl Fn(f64) -> Option<T>,
    ) -> Option<T> {
        let suspected = find(strictest)?;
        if self.least == self.greatest {
            return Some(suspected);
        }
        find(of_item(item))
    }
}
