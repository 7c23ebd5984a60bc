//! A relationship without a GlobalId, such as one between two materials, is a part of its related end.
//! Its relating end is known only by content, so a move between two equal ones needs a look at their owners.

use super::change::{Change, ChangeKind};
use super::digest::hash;
use super::pairing::{Both, pair_by};
use super::side::{Side, Sides};
use crate::model::Instance;
use crate::query::Relation;
use foldhash::{HashMap, HashSet};

/// What has more above it than this serves the whole model, and has no owner to tell it by.
const MOST_ABOVE: usize = 256;
const NO_OWNERS: u64 = 0;

/// A relationship without a GlobalId.
#[derive(Clone, Copy)]
struct Relationship {
    index: u32,
    relation: Relation,
    key: Key,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    /// Not the exact digest, as numbers may differ within the tolerance.
    shape: u64,
    relating_owners: u64,
    related_owners: u64,
}

/// A hash of the nearest instances above this one that have a GlobalId.
fn owners(side: &Side<'_>, start: Instance<'_>) -> u64 {
    let mut pending = vec![start];
    let mut seen = HashSet::default();
    let mut sum = 0u64;
    while let Some(instance) = pending.pop() {
        if side.is_identified(instance.index) {
            sum = sum.wrapping_add(hash(side.identity(instance.index)));
            continue;
        }
        // An attachment points at its target, but stands below it.
        let is_above =
            |found: &Instance<'_>| side.attachments.pointer_position(found.index).is_none();
        for referrer in instance.referrers().filter(is_above) {
            pending.extend(seen.insert(referrer.index).then_some(referrer));
            if seen.len() > MOST_ABOVE {
                return NO_OWNERS;
            }
        }
    }
    sum
}

fn relationships(side: &Side<'_>) -> Vec<Relationship> {
    let mut known = HashMap::default();
    let mut owners_of_end = |relationship: Instance<'_>, end: u8| {
        let targets = relationship.targets_at(end.into()).into_iter();
        targets
            .map(|target| {
                *known
                    .entry(target.index)
                    .or_insert_with(|| owners(side, target))
            })
            .fold(0, u64::wrapping_add)
    };
    let relationship = |index: u32| {
        let instance = side.model.at(index);
        let relation = Relation::of(side.model.tables, instance.entity_id())?;
        let key = Key {
            shape: side.digest(index).shape,
            relating_owners: owners_of_end(instance, relation.relating),
            related_owners: owners_of_end(instance, relation.related),
        };
        Some(Relationship {
            index,
            relation,
            key,
        })
    };
    side.attachments.all().filter_map(relationship).collect()
}

/// Only for models in which nothing else differs: any other change may change the owners too.
pub(super) fn changes(sides: Sides<'_, '_>) -> Vec<Change> {
    let Both { mut old, mut new } = sides.map(relationships);
    pair_by(&mut old, &mut new, |_, found| Some(found.key));
    new.sort_unstable_by_key(|found| found.index);
    let model = sides.new.model;
    let change = |found: Relationship| {
        let instance = model.at(found.index);
        let end = model
            .tables
            .attribute(instance.entity_id(), found.relation.relating.into());
        Change::of(ChangeKind::Changed, Some(instance)).with_values(
            end.name.into(),
            Some("that of one object".into()),
            Some("an equal one of another".into()),
        )
    };
    new.into_iter().map(change).collect()
}
