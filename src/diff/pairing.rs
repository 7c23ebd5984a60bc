//! Decides which instance of one model is which of the other.

use super::compare::Comparer;
use super::digest::{Digest, Side};
use super::{Change, ChangeKind, owners, sets};
use foldhash::HashMap;
use std::hash::Hash;

/// Takes out of `old` and `new` the things that share a key, as pairs in their order.
/// With `only_unique`, a key must be had by just one on each side.
pub(super) fn pair_by<T: Copy, K: Hash + Eq>(
    old: &mut Vec<T>,
    new: &mut Vec<T>,
    only_unique: bool,
    key: impl Fn(bool, T) -> Option<K>,
) -> Vec<(T, T)> {
    if old.is_empty() || new.is_empty() {
        return Vec::new();
    }
    let mut groups = HashMap::<K, (usize, usize, Vec<usize>)>::default();
    for (at, key) in new
        .iter()
        .enumerate()
        .rev()
        .filter_map(|(at, thing)| Some((at, key(true, *thing)?)))
    {
        let group = groups.entry(key).or_default();
        group.1 += 1;
        group.2.push(at);
    }
    for key in old
        .iter()
        .filter(|_| only_unique)
        .filter_map(|thing| key(false, *thing))
    {
        groups.entry(key).or_default().0 += 1;
    }
    let mut pairs = Vec::new();
    let mut is_taken = vec![false; new.len()];
    old.retain(|thing| {
        let group = key(false, *thing)
            .and_then(|key| groups.get_mut(&key))
            .filter(|group| !only_unique || (group.0, group.1) == (1, 1));
        let Some(at) = group.and_then(|group| group.2.pop()) else {
            return true;
        };
        is_taken[at] = true;
        pairs.push((*thing, new[at]));
        false
    });
    let mut is_taken = is_taken.into_iter();
    new.retain(|_| is_taken.next() == Some(false));
    pairs
}

/// As [`pair_by`], for instances of one entity that have parts in common which no other has: the faces
/// around a vertex that was replaced. Each old one takes the new one with the most such parts.
pub(super) fn pair_by_shared_parts(
    sides: [&Side<'_>; 2],
    old: &mut Vec<u32>,
    new: &mut Vec<u32>,
    may_pair: impl Fn(bool, u32) -> bool,
) -> Vec<(u32, u32)> {
    if old.is_empty() || new.is_empty() {
        return Vec::new();
    }
    let parts = |is_new: bool, index: u32| {
        let side = sides[usize::from(is_new)];
        let entity = side.model.at(index).entity().name();
        let near = if may_pair(is_new, index) {
            nearest_parts(side, index)
        } else {
            Vec::new()
        };
        near.into_iter()
            .map(move |part| (entity, side.digests[part as usize].exact))
    };
    let mut only_holder = HashMap::<_, Option<u32>>::default();
    for (part, index) in new
        .iter()
        .flat_map(|index| parts(true, *index).map(move |part| (part, *index)))
    {
        let holder = only_holder.entry(part).or_insert(Some(index));
        *holder = holder.filter(|holder| *holder == index);
    }
    let choose = |index: u32| {
        let mut votes: Vec<_> = parts(false, index)
            .filter_map(|part| *only_holder.get(&part)?)
            .collect();
        votes.sort_unstable();
        votes
            .chunk_by(|a, b| a == b)
            .max_by_key(|run| run.len())
            .map(|run| run[0])
    };
    pair_by(old, new, false, |is_new, index| {
        if is_new { Some(index) } else { choose(index) }
    })
}

/// Breadth first, and few enough that the time for each instance is bounded.
fn nearest_parts(side: &Side<'_>, index: u32) -> Vec<u32> {
    const MOST_PARTS: usize = 64;
    let mut parts = vec![index];
    for at in 0..MOST_PARTS {
        let Some(&next) = parts.get(at) else { break };
        side.each_part(next, |part| {
            if parts.len() < MOST_PARTS && !parts.contains(&part) {
                parts.push(part);
            }
        });
    }
    parts
}

fn sorted(side: &Side<'_>, digest: fn(&Digest) -> u64) -> Vec<u64> {
    let mut digests: Vec<_> = side
        .model
        .instances()
        .map(|instance| digest(&side.digests[instance.index as usize]))
        .collect();
    digests.sort_unstable();
    digests
}

/// A sum does not depend on order, so it compares the two as multisets.
fn total(side: &Side<'_>) -> u64 {
    side.model.instances().fold(0, |sum, instance| {
        sum.wrapping_add(side.digests[instance.index as usize].exact)
    })
}

pub(super) fn changes(old: &Side<'_>, new: &Side<'_>, tolerance: f64) -> Vec<Change> {
    if old.model.len() == new.model.len() && total(old) == total(new) {
        return Vec::new();
    }
    let mut comparer = Comparer::new(old, new, tolerance);
    let mut removed = starting_points(old);
    let mut added = starting_points(new);
    let side = |is_new| if is_new { new } else { old };
    let digest = |is_new, index: u32| side(is_new).digests[index as usize];
    pair_by(&mut removed, &mut added, false, |is_new, index| {
        Some(digest(is_new, index).exact)
    });
    comparer.compare_all(pair_by(&mut removed, &mut added, true, |is_new, index| {
        side(is_new).identity(index)
    }));
    // What is left is known only by what it refers to, such as the style of a shape that has changed.
    let through_pairs = |is_new, index| {
        let part = |part: u32| {
            if is_new {
                digest(true, part)
            } else {
                comparer
                    .partner(part)
                    .map_or(digest(false, part), |partner| digest(true, partner))
            }
        };
        Some(side(is_new).instance_with(index, &part).exact)
    };
    let pairs = pair_by(&mut removed, &mut added, false, through_pairs);
    comparer.compare_all(pairs);
    let pairs = comparer.pair_similar(&mut removed, &mut added);
    comparer.compare_all(pairs);

    let (pairs, locals) = comparer.into_changes();
    keep_only_surplus(&mut added, new, old);
    keep_only_surplus(&mut removed, old, new);
    if locals.is_empty() && removed.is_empty() && added.is_empty() {
        // Every value agrees, but one model may have several copies where the other shares one.
        let kind: fn(&Digest) -> u64 = if tolerance > 0.0 {
            |digest| digest.shape
        } else {
            |digest| digest.exact
        };
        if sorted(old, kind) != sorted(new, kind) {
            [removed, added] = [old, new].map(|side| {
                side.model
                    .instances()
                    .map(|instance| instance.index)
                    .collect()
            });
            pair_by(&mut removed, &mut added, false, |is_new, index| {
                Some(kind(&digest(is_new, index)))
            });
        }
    }
    let whole = |kind, side: &Side<'_>, indices: Vec<u32>| {
        Vec::from_iter(
            indices
                .into_iter()
                .map(|index| Change::of(kind, Some(side.model.at(index)))),
        )
    };
    let of_sets = sets::changes([old.model, new.model], [&removed, &added], tolerance);
    [
        whole(ChangeKind::Removed, old, removed),
        whole(ChangeKind::Added, new, added),
        owners::attribute([old, new], &pairs, &locals),
        of_sets,
    ]
    .concat()
}

/// An instance that has only lost or gained its owner is in both models, and the change is the owner's.
fn keep_only_surplus(unpaired: &mut Vec<u32>, own: &Side<'_>, other: &Side<'_>) {
    let mut surplus: HashMap<u64, isize> = unpaired
        .iter()
        .map(|index| (own.digests[*index as usize].exact, 0))
        .collect();
    for (side, step) in [(own, 1), (other, -1)]
        .into_iter()
        .filter(|_| !unpaired.is_empty())
    {
        for instance in side.model.instances() {
            surplus
                .entry(side.digests[instance.index as usize].exact)
                .and_modify(|count| *count += step);
        }
    }
    unpaired.retain(|index| {
        let count = surplus
            .entry(own.digests[*index as usize].exact)
            .or_default();
        *count -= 1;
        *count >= 0
    });
}

/// The instances that are no part of another, and one from each cycle that is no part of those.
fn starting_points(side: &Side<'_>) -> Vec<u32> {
    let live = || side.model.instances().map(|instance| instance.index);
    let mut is_part = vec![false; side.digests.len()];
    live().for_each(|index| side.each_part(index, |part| is_part[part as usize] = true));
    let mut starts = Vec::new();
    let mut is_reached = vec![false; is_part.len()];
    let mut reach = |start: u32, is_reached: &mut Vec<bool>| {
        let mut pending = Vec::from_iter((!is_reached[start as usize]).then_some(start));
        starts.extend(&pending);
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_reached[index as usize], true) {
                side.each_part(index, |part| pending.push(part));
            }
        }
    };
    live()
        .filter(|index| !is_part[*index as usize])
        .for_each(|index| reach(index, &mut is_reached));
    let mut in_cycles: Vec<_> = live()
        .filter(|index| !is_reached[*index as usize])
        .collect();
    in_cycles.sort_by_key(|index| side.digests[*index as usize].shape);
    in_cycles
        .into_iter()
        .for_each(|index| reach(index, &mut is_reached));
    starts
}
