//! Answers that are slow to find and often asked for again. Any edit forgets them all.

use super::Model;
use super::referrers::Referrer;
use foldhash::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// The three axes and the origin of a coordinate system.
pub(crate) type Axes = [[f64; 3]; 4];

/// Which referrers of an instance are wanted. `name` tells one choice from another.
#[derive(Clone, Copy)]
pub(crate) struct Sieve {
    pub name: &'static str,
    pub passes: fn(&Model, Referrer) -> bool,
}

type Sifted = HashMap<(u32, &'static str), Arc<[Referrer]>>;

#[derive(Default)]
pub(super) struct Memos {
    world_axes: Mutex<HashMap<u32, Axes>>,
    sifted: Mutex<Sifted>,
    repeated_global_ids: OnceLock<HashSet<Box<str>>>,
}

impl Clone for Memos {
    fn clone(&self) -> Self {
        Self::default()
    }
}

fn locked<T>(memo: &Mutex<T>) -> MutexGuard<'_, T> {
    memo.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Model {
    /// Where the placements of long chains are in the world.
    pub(crate) fn known_world_axes(&self) -> MutexGuard<'_, HashMap<u32, Axes>> {
        locked(&self.indices.memos.world_axes)
    }

    /// Some of an instance's referrers. Every object may refer to one owner history, so where there
    /// are many, they are searched only once.
    pub(crate) fn sifted_referrers(&self, index: u32, sieve: Sieve) -> Vec<Referrer> {
        const MANY: usize = 64;
        let sift = || {
            self.referrers()
                .of(index)
                .filter(|it| (sieve.passes)(self, *it))
        };
        if self.referrers().of(index).nth(MANY).is_none() {
            return sift().collect();
        }
        let mut sifted = locked(&self.indices.memos.sifted);
        let known = sifted.entry((index, sieve.name));
        known.or_insert_with(|| sift().collect()).to_vec()
    }

    /// Whether two or more instances have this GlobalId.
    pub(crate) fn repeats_global_id(&self, global_id: &str) -> bool {
        let repeated = self.indices.memos.repeated_global_ids.get_or_init(|| {
            let mut seen = HashSet::default();
            let all = self
                .population_of("IfcRoot")
                .filter_map(|it| it.global_id());
            all.filter(|it| !seen.insert(*it)).map(Box::from).collect()
        });
        repeated.contains(global_id)
    }
}
