//! Pairs the things of two lists by a key, in linear time.
//!
//! Each function takes what it pairs out of the lists. So callers try their keys in turn, the surest
//! first, and what is left at the end was removed or added.

use foldhash::HashMap;
use std::hash::Hash;
use std::ops::Index;

/// One of the two models.
#[derive(Clone, Copy)]
pub(super) enum Which {
    Old,
    New,
}

/// A thing of each model.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Both<T> {
    pub old: T,
    pub new: T,
}

impl<T> Both<T> {
    pub fn from_fn(mut make: impl FnMut(Which) -> T) -> Self {
        Self {
            old: make(Which::Old),
            new: make(Which::New),
        }
    }

    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Both<U> {
        Both {
            old: convert(self.old),
            new: convert(self.new),
        }
    }
}

impl<T> Index<Which> for Both<T> {
    type Output = T;

    #[inline]
    fn index(&self, which: Which) -> &T {
        match which {
            Which::Old => &self.old,
            Which::New => &self.new,
        }
    }
}

/// Pairs the things that share a key; several with one key, in their order. One without a key stays.
pub(super) fn pair_by<T: Copy, K: Hash + Eq>(
    old: &mut Vec<T>,
    new: &mut Vec<T>,
    key: impl Fn(Which, T) -> Option<K>,
) -> Vec<Both<T>> {
    if old.is_empty() || new.is_empty() {
        return Vec::new();
    }
    let mut places = places_by_key(new, &key);
    pair_with(old, new, |thing| {
        places.get_mut(&key(Which::Old, thing)?)?.pop()
    })
}

/// As [`pair_by`], for a key that is only a guess: just one thing on each side may have it.
pub(super) fn pair_uniquely_by<T: Copy, K: Hash + Eq>(
    old: &mut Vec<T>,
    new: &mut Vec<T>,
    key: impl Fn(Which, T) -> Option<K>,
) -> Vec<Both<T>> {
    if old.is_empty() || new.is_empty() {
        return Vec::new();
    }
    let places = places_by_key(new, &key);
    let mut old_counts = HashMap::<K, usize>::default();
    for key in old.iter().filter_map(|thing| key(Which::Old, *thing)) {
        *old_counts.entry(key).or_default() += 1;
    }
    pair_with(old, new, |thing| {
        let key = key(Which::Old, thing)?;
        match places.get(&key)?[..] {
            [only] if old_counts.get(&key) == Some(&1) => Some(only),
            _ => None,
        }
    })
}

/// The places of each key are backwards, so that popping gives them in order.
fn places_by_key<T: Copy, K: Hash + Eq>(
    new: &[T],
    key: &impl Fn(Which, T) -> Option<K>,
) -> HashMap<K, Vec<usize>> {
    let mut places = HashMap::<K, Vec<usize>>::default();
    for (at, thing) in new.iter().enumerate().rev() {
        if let Some(key) = key(Which::New, *thing) {
            places.entry(key).or_default().push(at);
        }
    }
    places
}

/// Pairs each old thing with the new one at the place that `choose` gives, which must be no place twice.
fn pair_with<T: Copy>(
    old: &mut Vec<T>,
    new: &mut Vec<T>,
    mut choose: impl FnMut(T) -> Option<usize>,
) -> Vec<Both<T>> {
    let mut pairs = Vec::new();
    let mut is_taken = vec![false; new.len()];
    old.retain(|thing| {
        let Some(at) = choose(*thing) else {
            return true;
        };
        is_taken[at] = true;
        pairs.push(Both {
            old: *thing,
            new: new[at],
        });
        false
    });
    remove_taken(new, is_taken);
    pairs
}

/// `is_taken` has a flag for each thing.
pub(super) fn remove_taken<T>(things: &mut Vec<T>, is_taken: Vec<bool>) {
    let mut is_taken = is_taken.into_iter();
    things.retain(|_| is_taken.next() == Some(false));
}
