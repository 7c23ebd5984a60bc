//! Decides which instance of one model is which of the other, and which were removed or added.
//!
//! Only the instances that are no part of another are paired here. The comparer pairs their parts.

use super::change::{Change, ChangeKind};
use super::compare::Comparer;
use super::pairing::{Both, Which, pair_by, pair_uniquely_by};
use super::side::{Side, Sides};
use super::{owners, sets};
use foldhash::HashMap;

pub(super) fn changes(sides: Sides<'_, '_>, tolerance: f64) -> Vec<Change> {
    let Both { old, new } = sides;
    if old.model.len() == new.model.len() && total(old) == total(new) {
        return Vec::new();
    }
    let mut unpaired = sides.map(starting_points);
    let mut comparer = Comparer::new(sides, tolerance);
    pair_and_compare(sides, &mut unpaired, &mut comparer);
    let (pairs, locals) = comparer.finish();
    keep_only_surplus(&mut unpaired.new, new, old);
    keep_only_surplus(&mut unpaired.old, old, new);
    if locals.is_empty() && unpaired.old.is_empty() && unpaired.new.is_empty() {
        unpaired = surplus_copies(sides, tolerance);
    }

    let mut changes = Vec::new();
    for (which, kind) in [
        (Which::Old, ChangeKind::Removed),
        (Which::New, ChangeKind::Added),
    ] {
        let change = |index: &u32| Change::of(kind, Some(sides[which].model.at(*index)));
        changes.extend(unpaired[which].iter().map(change));
    }
    changes.extend(owners::attribute(sides, &pairs, &locals));
    changes.extend(sets::changes(
        sides.map(|side| side.model),
        &unpaired,
        tolerance,
    ));
    changes
}

/// A sum does not depend on order, so it compares the two models as multisets.
fn total(side: &Side<'_>) -> u64 {
    side.indices()
        .map(|index| side.digest(index).exact)
        .fold(0, u64::wrapping_add)
}

/// Pairs in four rounds, the surest first.
fn pair_and_compare(
    sides: Sides<'_, '_>,
    unpaired: &mut Both<Vec<u32>>,
    comparer: &mut Comparer<'_, '_>,
) {
    let Both { old, new } = unpaired;
    // These are equal, so there is nothing to compare.
    pair_by(old, new, |which, index| {
        Some(sides[which].digest(index).exact)
    });

    let pairs = pair_uniquely_by(old, new, |which, index| sides[which].identity(index));
    comparer.compare_all(pairs);

    // What is left may differ only in parts that the last round has paired. So an old part counts
    // as its new partner here.
    let pairs = pair_by(old, new, |which, index| {
        let part = |part: u32| match which {
            Which::Old if let Some(partner) = comparer.partner(part) => sides.new.digest(partner),
            _ => sides[which].digest(part),
        };
        Some(sides[which].instance_with(index, &part).exact)
    });
    comparer.compare_all(pairs);

    let pairs = comparer.pair_similar(old, new);
    comparer.compare_all(pairs);
}

/// Where every value agrees, one model may still have several copies of what the other shares.
fn surplus_copies(sides: Sides<'_, '_>, tolerance: f64) -> Both<Vec<u32>> {
    // Numbers within the tolerance differ in their exact digests, so there only shapes are counted.
    let key = |which, index| {
        let digest = sides[which].digest(index);
        if tolerance > 0.0 {
            digest.shape
        } else {
            digest.exact
        }
    };
    let sorted_keys = |which: Which| {
        let mut keys: Vec<_> = sides[which]
            .indices()
            .map(|index| key(which, index))
            .collect();
        keys.sort_unstable();
        keys
    };
    // This spares most models a map of all their instances.
    if sorted_keys(Which::Old) == sorted_keys(Which::New) {
        return Both::from_fn(|_| Vec::new());
    }
    let mut surplus = sides.map(|side| side.indices().collect());
    pair_by(&mut surplus.old, &mut surplus.new, |which, index| {
        Some(key(which, index))
    });
    surplus
}

/// Keeps as many of each content as `own` has more of than `other`. An instance that has only lost or
/// gained its owner is in both models, and the change is the owner's.
fn keep_only_surplus(unpaired: &mut Vec<u32>, own: &Side<'_>, other: &Side<'_>) {
    if unpaired.is_empty() {
        return;
    }
    let mut surplus: HashMap<u64, isize> = unpaired
        .iter()
        .map(|index| (own.digest(*index).exact, 0))
        .collect();
    for (side, step) in [(own, 1), (other, -1)] {
        for index in side.indices() {
            if let Some(count) = surplus.get_mut(&side.digest(index).exact) {
                *count += step;
            }
        }
    }
    unpaired.retain(|index| {
        let count = surplus.entry(own.digest(*index).exact).or_default();
        *count -= 1;
        *count >= 0
    });
}

/// The instances that are no part of another, and one from each cycle that is no part of those.
fn starting_points(side: &Side<'_>) -> Vec<u32> {
    let mut is_part = vec![false; side.model.index_count()];
    for index in side.indices() {
        side.each_part(index, |part| is_part[part as usize] = true);
    }
    let mut starts: Vec<_> = side
        .indices()
        .filter(|index| !is_part[*index as usize])
        .collect();
    let mut is_reached = vec![false; is_part.len()];
    for start in &starts {
        mark_reached(side, *start, &mut is_reached);
    }
    let mut in_cycles: Vec<_> = side
        .indices()
        .filter(|index| !is_reached[*index as usize])
        .collect();
    // By content and not by order in the file, so that both models enter a cycle at the same place.
    in_cycles.sort_by_key(|index| side.digest(*index).shape);
    for index in in_cycles {
        if !is_reached[index as usize] {
            starts.push(index);
            mark_reached(side, index, &mut is_reached);
        }
    }
    starts
}

fn mark_reached(side: &Side<'_>, start: u32, is_reached: &mut [bool]) {
    let mut pending = vec![start];
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_reached[index as usize], true) {
            side.each_part(index, |part| pending.push(part));
        }
    }
}
