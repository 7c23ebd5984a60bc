//! Who points to whom: the index behind inverse attributes.
//!
//! It is built on first use, as flat arrays sorted by target, so that it takes five bytes for each
//! reference and no allocation for each instance. Those arrays cannot grow. So the first edit that
//! adds or drops a reference to an instance moves all that instance's referrers to a tree, where each
//! later edit takes logarithmic time, however many there are.

use super::store::Store;
use super::tape::{Item, Record, key};
use crate::schema::tables::EntityId;
use std::collections::BTreeSet;
use std::ops::Range;

/// An instance, and the key of its field that holds a reference.
pub(crate) type Referrer = (u32, u8);

#[derive(Clone)]
pub(crate) struct Referrers {
    /// Where each instance's referrers start in `sources` and `keys`.
    starts: Vec<u32>,
    sources: Vec<u32>,
    keys: Vec<u8>,
    /// The references to each target whose run in the arrays is empty or marked [`MOVED`].
    moved: BTreeSet<Edge>,
}

/// As the first key of a run, says that the run is out of date. No field has this key.
const MOVED: u8 = key::END;

/// One reference. They sort as the arrays do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub target: u32,
    pub source: u32,
    pub key: u8,
}

impl Edge {
    /// The references in a record, sorted and each once.
    pub fn all_in(source: u32, record: Record<'_>) -> Vec<Self> {
        let mut edges = Vec::new();
        each_target(record, |target, key| {
            edges.push(Self {
                target,
                source,
                key,
            })
        });
        edges.sort_unstable();
        edges.dedup();
        edges
    }
}

fn each_target(record: Record<'_>, mut visit: impl FnMut(u32, u8)) {
    for (key, value) in record {
        value.each_reference(|item| {
            if let Item::Reference(target) = item {
                visit(target, key);
            }
        });
    }
}

impl Referrers {
    /// Indexes the references from the instances of the entities that `is_source` picks.
    pub fn new(store: &Store, is_source: impl Fn(EntityId) -> bool) -> Self {
        // A counting sort. Each target's count goes two places up, so that after summing,
        // `starts[target + 1]` is where its run starts. Filling the run moves that to where it ends,
        // which is the start of the next target's.
        let mut starts = vec![0; store.slots.len() + 2];
        let mut edges = Vec::new();
        for source in store
            .live(store.all())
            .filter(|it| is_source(store.entity(*it)))
        {
            each_target(store.record(source), |target, key| {
                starts[target as usize + 2] += 1;
                edges.push(Edge {
                    target,
                    source,
                    key,
                });
            });
        }
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut sources = vec![0; edges.len()];
        let mut keys = vec![0; edges.len()];
        for Edge {
            target,
            source,
            key,
        } in edges
        {
            let next = &mut starts[target as usize + 1];
            sources[*next as usize] = source;
            keys[*next as usize] = key;
            *next += 1;
        }
        Self {
            starts,
            sources,
            keys,
            moved: BTreeSet::new(),
        }
    }

    /// Where the target's referrers are in the arrays, if they still are.
    #[inline]
    fn run(&self, target: u32) -> Range<usize> {
        let at = target as usize;
        match self.starts.get(at..at + 2) {
            Some(&[start, end]) if start < end && self.keys[start as usize] != MOVED => {
                start as usize..end as usize
            }
            // It may also have been added after the arrays were built.
            _ => 0..0,
        }
    }

    /// Each referrer once, however often its field names the target, in the order of the instances.
    #[inline]
    pub fn of(&self, target: u32) -> impl Iterator<Item = Referrer> {
        let run = self.run(target);
        let edge = |source, key| Edge {
            target,
            source,
            key,
        };
        // Most models are never edited, and the test for emptiness spares them the search.
        let moved = (run.is_empty() && !self.moved.is_empty())
            .then(|| self.moved.range(edge(0, 0)..=edge(u32::MAX, u8::MAX)));
        let moved = moved.into_iter().flatten();
        let mut previous = None;
        run.map(|at| (self.sources[at], self.keys[at]))
            .filter(move |referrer| previous.replace(*referrer) != Some(*referrer))
            .chain(moved.map(|edge| (edge.source, edge.key)))
    }

    /// Each instance that refers to the target once, however many of its fields do.
    pub fn sources_of(&self, target: u32) -> impl Iterator<Item = u32> {
        // The fields of one referrer come together, so only neighbours can be the same.
        let mut previous = None;
        let sources = self.of(target).map(|(source, _)| source);
        sources.filter(move |source| previous.replace(*source) != Some(*source))
    }

    fn move_to_tree(&mut self, target: u32) {
        let run = self.run(target);
        for at in run.clone() {
            self.moved.insert(Edge {
                target,
                source: self.sources[at],
                key: self.keys[at],
            });
        }
        if !run.is_empty() {
            self.keys[run.start] = MOVED;
        }
    }

    pub fn add(&mut self, edge: Edge) {
        self.move_to_tree(edge.target);
        self.moved.insert(edge);
    }

    pub fn remove(&mut self, edge: Edge) {
        self.move_to_tree(edge.target);
        self.moved.remove(&edge);
    }

    /// Follows a change to one record. Both lists are from [`Edge::all_in`].
    pub fn update(&mut self, before: &[Edge], after: &[Edge]) {
        for edge in before {
            if after.binary_search(edge).is_err() {
                self.remove(*edge);
            }
        }
        for edge in after {
            if before.binary_search(edge).is_err() {
                self.add(*edge);
            }
        }
    }
}
