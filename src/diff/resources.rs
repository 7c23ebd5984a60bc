//! A relationship without a GlobalId, such as one between two materials, is a part of its related end.
//! Its relating end is known only by content, so a move between two equal ones needs a look at their owners.

use super::digest::{Side, hash};
use super::pairing::pair_by;
use super::{Change, ChangeKind};
use crate::model::Instance;
use crate::query::Relation;
use foldhash::{HashMap, HashSet};

/// What has more above it than this serves the whole model, and has no owner to tell it by.
const MOST_ABOVE: usize = 256;

/// A hash of the nearest instances above this one that have a GlobalId.
fn owners(side: &Side<'_>, start: Instance<'_>) -> u64 {
    let mut pending = vec![start];
    let mut seen = HashSet::default();
    let mut sum = 0u64;
    while let Some(instance) = pending.pop() {
        if side.is_identified[instance.index as usize] {
            sum = sum.wrapping_add(hash(side.identity(instance.index)));
            continue;
        }
        for referrer in instance
            .referrers()
            .filter(|found| side.attachments.pointer_position(found.index).is_none())
        {
            pending.extend(seen.insert(referrer.index).then_some(referrer));
            if seen.len() > MOST_ABOVE {
                return 0;
            }
        }
    }
    sum
}

/// For models in which nothing else differs.
pub(super) fn changes(old: &Side<'_>, new: &Side<'_>) -> Vec<Change> {
    let [mut before, mut after] = [old, new].map(|side| {
        let mut known = HashMap::default();
        let keyed = |index: u32| {
            let relationship = side.model.at(index);
            let relation = Relation::of(side.model.tables, relationship.entity_id())?;
            let ends = [relation.relating, relation.related].map(|end| {
                let targets = relationship.targets_at(end.into()).into_iter();
                let each = targets.map(|target| {
                    *known
                        .entry(target.index)
                        .or_insert_with(|| owners(side, target))
                });
                each.fold(0, u64::wrapping_add)
            });
            Some((
                index,
                relation.relating,
                (side.digests[index as usize].shape, ends),
            ))
        };
        side.attachments.all().filter_map(keyed).collect::<Vec<_>>()
    });
    pair_by(&mut before, &mut after, false, |_, (_, _, key)| Some(key));
    after.sort_unstable();
    let change = |(index, end, _): (u32, u8, _)| {
        let relationship = new.model.at(index);
        let path = new
            .model
            .tables
            .attribute(relationship.entity_id(), end.into())
            .name;
        let [before, after] =
            ["that of one object", "an equal one of another"].map(|text| Some(text.into()));
        Change::of(ChangeKind::Changed, Some(relationship)).with_values(path.into(), before, after)
    };
    after.into_iter().map(change).collect()
}
