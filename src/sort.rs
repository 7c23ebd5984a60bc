//! A stable sort that a program has only one copy of.
//!
//! The standard library compiles several kilobytes of machine code for each type and key that it
//! sorts. Use its sorts for lists that grow with the model, and this module for short ones.

use std::cmp::Ordering;

pub(crate) fn ascending<T: Ord>(items: &mut [T]) {
    let order = sorted_places(items.len(), &|a, b| items[a].cmp(&items[b]));
    arrange(order, &mut |a, b| items.swap(a, b));
}

pub(crate) fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let order = sorted_places(items.len(), &|a, b| key(&items[a]).cmp(&key(&items[b])));
    arrange(order, &mut |a, b| items.swap(a, b));
}

/// For each place, the place that its item comes from. Empty if no item moves.
#[inline(never)]
fn sorted_places(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    if (1..count).all(|at| compare(at - 1, at).is_le()) {
        return Vec::new();
    }
    let mut places = Vec::from_iter(0..count);
    places.sort_by(|a, b| compare(*a, *b));
    places
}

/// Moves the items round each cycle of `sources`. A place that is done becomes its own source.
#[inline(never)]
fn arrange(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_sorts_as_the_standard_library_does_and_keeps_equal_keys_in_order() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in (0..40).chain([1000]) {
            let items = Vec::from_iter((0..length).map(|_| (random.u8(..5), random.u16(..))));
            let (mut ours, mut theirs) = (items.clone(), items);
            super::by_key(&mut ours, |(key, _)| *key);
            theirs.sort_by_key(|(key, _)| *key);
            assert_eq!(ours, theirs);
            super::ascending(&mut ours);
            theirs.sort();
            assert_eq!(ours, theirs);
        }
    }
}
