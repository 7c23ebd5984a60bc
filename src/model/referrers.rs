//! Who points to whom: the index behind inverse attributes.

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
    /// Edits since then are laid over the arrays, so that an edit never costs a rebuild.
    edited: HashSet<u32>,
    added: HashMap<u32, Vec<Referrer>>,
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
        let mut starts = vec![0; store.slots.len() + 2];
        let mut edges = Vec::new();
        for source in store.live(store.all()) {
            each_target(store.record(source), |target, key| {
                starts[target as usize + 2] += 1;
                edges.push((target, source, key));
            });
        }
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut sources = vec![0; edges.len()];
        let mut keys = vec![0; edges.len()];
        for (target, source, key) in edges {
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

    /// Each referrer once, however often its field names the target.
    #[inline]
    pub fn of(&self, target: u32) -> impl Iterator<Item = Referrer> {
        let range = self
            .starts
            .get(target as usize..target as usize + 2)
            .map_or(0..0, |ends| ends[0] as usize..ends[1] as usize);
        let built = range.map(|at| (self.sources[at], self.keys[at]));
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
        if !self.edited.insert(source) {
            each_target(record, |target, _| {
                self.added
                    .entry(target)
                    .or_default()
                    .retain(|referrer| referrer.0 != source)
            });
        }
    }

    pub fn learn(&mut self, source: u32, record: Record<'_>) {
        self.edited.insert(source);
        each_target(record, |target, key| {
            self.added.entry(target).or_default().push((source, key))
        });
    }
}
