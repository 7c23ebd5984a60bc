//! Who points to whom: the index behind inverse attributes.
//!
//! It is built on first use, as flat arrays sorted by target, so that it takes five bytes for each
//! reference and no allocation for each instance. Those arrays never change. An edit hides what they
//! say of the edited instance, and puts its new references in a map beside them.

use super::store::Store;
use super::tape::{Item, Record};
use foldhash::{HashMap, HashSet};

/// An instance, and the key of its field that holds a reference.
pub(crate) type Referrer = (u32, u8);

#[derive(Clone)]
pub(crate) struct Referrers {
    /// Where each instance's referrers start in `sources` and `keys`.
    starts: Vec<u32>,
    sources: Vec<u32>,
    keys: Vec<u8>,
    /// The instances whose entries in the arrays are out of date.
    edited: HashSet<u32>,
    /// The references that those instances have instead, by target.
    added: HashMap<u32, Vec<Referrer>>,
}

/// One reference.
struct Edge {
    target: u32,
    source: u32,
    key: u8,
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
    pub fn new(store: &Store) -> Self {
        // A counting sort. Each target's count goes two places up, so that after summing,
        // `starts[target + 1]` is where its run starts. Filling the run moves that to where it ends,
        // which is the start of the next target's.
        let mut starts = vec![0; store.slots.len() + 2];
        let mut edges = Vec::new();
        for source in store.live(store.all()) {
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
            edited: HashSet::default(),
            added: HashMap::default(),
        }
    }

    /// Each referrer once, however often its field names the target. An instance's fields come together.
    #[inline]
    pub fn of(&self, target: u32) -> impl Iterator<Item = Referrer> {
        let target_at = target as usize;
        let range = match self.starts.get(target_at..target_at + 2) {
            Some(&[start, end]) => start as usize..end as usize,
            // The instance was added after the arrays were built.
            _ => 0..0,
        };
        let built = range.map(|at| (self.sources[at], self.keys[at]));
        // Most models are never edited, and the tests for emptiness spare them the hashing.
        let current =
            built.filter(|(source, _)| self.edited.is_empty() || !self.edited.contains(source));
        let added = if self.added.is_empty() {
            None
        } else {
            self.added.get(&target)
        };
        let mut previous = None;
        current
            .chain(added.into_iter().flatten().copied())
            .filter(move |referrer| previous.replace(*referrer) != Some(*referrer))
    }

    /// To be called before an instance's record is replaced or removed.
    pub fn forget(&mut self, source: u32, record: Record<'_>) {
        // On its first edit, the instance has nothing in `added` yet.
        if !self.edited.insert(source) {
            each_target(record, |target, _| {
                self.added
                    .entry(target)
                    .or_default()
                    .retain(|(referrer, _)| *referrer != source)
            });
        }
    }

    /// To be called once an instance has its new record.
    pub fn learn(&mut self, source: u32, record: Record<'_>) {
        self.edited.insert(source);
        each_target(record, |target, key| {
            self.added.entry(target).or_default().push((source, key))
        });
    }
}
