//! What a comparison leaves behind: the pairs that it visited, and the differences within each.

use super::pairing::Both;
use std::ops::{Index, IndexMut};

/// A place in [`Pairs`].
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct PairId(usize);

/// An instance of each model, which were compared.
pub(super) struct Pair {
    pub instances: Both<u32>,
    /// Several where the instances are shared, and none where the comparison only started here.
    pub parents: Vec<Parent>,
}

/// A pair whose comparison led to another.
pub(super) struct Parent {
    pub pair: PairId,
    /// The attribute, with any indices.
    pub step: Box<str>,
}

/// A difference within one pair.
pub(super) struct Local {
    pub pair: PairId,
    pub path: String,
    pub before: Option<String>,
    pub after: Option<String>,
}

#[derive(Default)]
pub(super) struct Pairs(Vec<Pair>);

impl Pairs {
    pub fn add(&mut self, instances: Both<u32>) -> PairId {
        self.0.push(Pair {
            instances,
            parents: Vec::new(),
        });
        PairId(self.0.len() - 1)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

impl Index<PairId> for Pairs {
    type Output = Pair;

    fn index(&self, id: PairId) -> &Pair {
        &self.0[id.0]
    }
}

impl IndexMut<PairId> for Pairs {
    fn index_mut(&mut self, id: PairId) -> &mut Pair {
        &mut self.0[id.0]
    }
}
