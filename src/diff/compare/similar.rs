//! Pairs instances that differ and have no GlobalId to go by.
//!
//! These are guesses. A wrong one makes the report longer, but hides nothing, as every pair is compared.

use super::Comparer;
use crate::diff::pairing::{Both, Which, pair_by, pair_uniquely_by, remove_taken};
use crate::diff::side::Side;
use crate::model::Instance;
use foldhash::HashMap;

/// How many neighbours on each side are tried for a match within the tolerance.
const NEIGHBOURS: usize = 16;
/// How many parts of an instance are looked at, so that the time for each is bounded.
const MOST_PARTS: usize = 64;

impl<'m> Comparer<'_, 'm> {
    /// Pairs those that differ only in numbers, then those of one name, then the only ones of an
    /// entity, then those that have parts in common.
    pub fn pair_similar(&self, old: &mut Vec<u32>, new: &mut Vec<u32>) -> Vec<Both<u32>> {
        // `pair_by` keeps the order, so among those of one shape the lightest meets the lightest.
        sort_by_shape_and_weight(self.sides.old, old);
        sort_by_shape_and_weight(self.sides.new, new);
        let mut pairs = Vec::new();
        if self.tolerance > 0.0 && !self.is_trial && new.len() > 1 {
            pairs = self.pair_within_tolerance(old, new);
        }
        pairs.extend(pair_by(old, new, |which, index| {
            Some(self.sides[which].digest(index).shape)
        }));
        pairs.extend(pair_by(old, new, |which, index| {
            let found = self.unidentified(which, index)?;
            Some((found.entity().name(), found.global_id().or(found.name())?))
        }));
        pairs.extend(pair_uniquely_by(old, new, |which, index| {
            self.entity_if_nameless(which, index)
        }));
        if !self.is_trial {
            pairs.extend(self.pair_by_shared_parts(old, new));
        }
        pairs
    }

    fn unidentified(&self, which: Which, index: u32) -> Option<Instance<'m>> {
        let side = self.sides[which];
        (!side.is_identified(index)).then(|| side.model.at(index))
    }

    /// `None` for an instance that is known by its name: a property with another name is another one.
    fn entity_if_nameless(&self, which: Which, index: u32) -> Option<&'static str> {
        let found = self.unidentified(which, index)?;
        let is_known_by_name = found.name().is_some()
            && (found.is_a("IfcProperty")
                || found.is_a("IfcPhysicalQuantity")
                || found.global_id().is_some());
        (!is_known_by_name).then(|| found.entity().name())
    }

    /// Both lists must be sorted by shape and weight, so that a match is among the nearest.
    fn pair_within_tolerance(&self, old: &mut Vec<u32>, new: &mut Vec<u32>) -> Vec<Both<u32>> {
        let mut pairs = Vec::new();
        let mut is_taken = vec![false; new.len()];
        old.retain(|index| {
            let wanted = self.sides.old.digest(*index);
            let middle = new.partition_point(|other| {
                let other = self.sides.new.digest(*other);
                (other.shape, other.weight) < (wanted.shape, wanted.weight)
            });
            let mut outwards = (0..NEIGHBOURS)
                .flat_map(|step| [Some(middle + step), middle.checked_sub(step + 1)])
                .flatten();
            let pair_at = |at: usize| Both {
                old: *index,
                new: new[at],
            };
            let is_match = |at: &usize| {
                is_taken.get(*at) == Some(&false)
                    && self.sides.new.digest(new[*at]).shape == wanted.shape
                    && self.agree(pair_at(*at))
            };
            let Some(at) = outwards.find(is_match) else {
                return true;
            };
            is_taken[at] = true;
            pairs.push(pair_at(at));
            false
        });
        remove_taken(new, is_taken);
        pairs
    }

    /// Whether a trial comparison finds no difference.
    fn agree(&self, pair: Both<u32>) -> bool {
        let mut trial = Self {
            is_trial: true,
            ..Self::new(self.sides, self.tolerance)
        };
        trial.compare_all(vec![pair]);
        trial.locals.is_empty()
    }

    /// Pairs instances of one entity that have parts in common which no other has: the faces around
    /// a vertex that was replaced. Each old one takes the new one with the most such parts.
    fn pair_by_shared_parts(&self, old: &mut Vec<u32>, new: &mut Vec<u32>) -> Vec<Both<u32>> {
        if old.is_empty() || new.is_empty() {
            return Vec::new();
        }
        let parts = |which: Which, index: u32| {
            let side = self.sides[which];
            self.entity_if_nameless(which, index)
                .into_iter()
                .flat_map(move |entity| {
                    let parts = nearest_parts(side, index).into_iter();
                    parts.map(move |part| (entity, side.digest(part).exact))
                })
        };
        // `None` for a part that several hold.
        let mut only_holders = HashMap::<_, Option<u32>>::default();
        for &index in new.iter() {
            for part in parts(Which::New, index) {
                let holder = only_holders.entry(part).or_insert(Some(index));
                *holder = holder.filter(|holder| *holder == index);
            }
        }
        let choose = |index: u32| {
            let mut votes: Vec<_> = parts(Which::Old, index)
                .filter_map(|part| *only_holders.get(&part)?)
                .collect();
            votes.sort_unstable();
            let longest = votes.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
            Some(longest[0])
        };
        pair_by(old, new, |which, index| match which {
            Which::Old => choose(index),
            Which::New => Some(index),
        })
    }
}

fn sort_by_shape_and_weight(side: &Side<'_>, indices: &mut [u32]) {
    indices.sort_by(|a, b| {
        let a = side.digest(*a);
        let b = side.digest(*b);
        a.shape.cmp(&b.shape).then(a.weight.total_cmp(&b.weight))
    });
}

/// The instance and then its parts, breadth first.
fn nearest_parts(side: &Side<'_>, index: u32) -> Vec<u32> {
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
