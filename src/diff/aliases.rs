//! Matches property sets and relationships whatever their GlobalIds.
//!
//! Each gets an alias, which stands in for its GlobalId from then on; two that match get the same.
//! Every round pairs by a hash, so the time is linear however many are alike.

use super::digest::{Side, hash};
use super::pairing::pair_by;
use crate::query::Relation;
use foldhash::HashMap;

/// What tells whether two instances are the same one. The keys are tried in order.
type Keys = [u64; 3];

pub(super) fn assign<'m>(old: &mut Side<'m>, new: &mut Side<'m>) {
    let sides = &mut [old, new];
    let [sets, relationships] = ["IfcPropertyDefinition", "IfcRelationship"].map(|entity| {
        sides.each_ref().map(|side| {
            Vec::from_iter(
                side.model
                    .instances_of(entity)
                    .into_iter()
                    .flatten()
                    .map(|found| found.index),
            )
        })
    });
    let keys = [0, 1].map(|at| keys_of_sets(sides[at], &sets[at]));
    give_aliases(sides, "set", sets, keys);
    // Space boundaries refer to each other. For that, each counts as its content until it is matched.
    for (side, indices) in sides.iter_mut().zip(&relationships) {
        let contents: Vec<_> = indices
            .iter()
            .map(|index| (*index, side.content(*index)))
            .collect();
        side.aliases.extend(contents);
    }
    let keys = [0, 1].map(|at| keys_of_relationships(sides[at], &relationships[at]));
    give_aliases(sides, "relationship", relationships, keys);
    sides
        .iter_mut()
        .for_each(|side| side.digest_identified_again());
}

/// The same content with the same holders; else the same name with them; else the same content.
fn keys_of_sets(side: &Side<'_>, sets: &[u32]) -> HashMap<u32, Keys> {
    let mut holders = HashMap::<u32, u64>::from_iter(sets.iter().map(|set| (*set, 0)));
    for holder in side
        .model
        .instances()
        .filter(|holder| side.is_identified[holder.index as usize])
    {
        let mut identity = None;
        for (_, value) in side.model.store.record(holder.index).attributes() {
            value.each_reference(|item| {
                let Some(sum) = item
                    .as_reference()
                    .and_then(|target| holders.get_mut(&target))
                else {
                    return;
                };
                let identity = identity.get_or_insert_with(|| match ends(side, holder.index) {
                    Some([_, related]) => related,
                    None => side.identity(holder.index).unwrap_or_default(),
                });
                *sum = sum.wrapping_add(*identity);
            });
        }
    }
    let keys = |(set, holders): (u32, u64)| {
        let content = side.content(set);
        let instance = side.model.at(set);
        (
            set,
            [
                hash((content, holders)),
                hash((instance.entity().name(), instance.name(), holders)),
                content,
            ],
        )
    };
    holders.into_iter().map(keys).collect()
}

/// The same content; else the same related end; else the same relating end.
fn keys_of_relationships(side: &Side<'_>, relationships: &[u32]) -> HashMap<u32, Keys> {
    let keys = |index: &u32| {
        let entity = side.model.at(*index).entity().name();
        let [relating, related] = ends(side, *index).unwrap_or_default();
        // A set that is matched by nothing is another set, and its relationship another relationship.
        let same_subject = if entity == "IfcRelDefinesByProperties" {
            relating
        } else {
            0
        };
        (
            *index,
            [
                side.content(*index),
                hash((entity, related, same_subject)),
                hash((entity, relating)),
            ],
        )
    };
    relationships.iter().map(keys).collect()
}

fn ends(side: &Side<'_>, index: u32) -> Option<[u64; 2]> {
    let tables = side.model.tables;
    let entity = side.model.store.entity(index);
    let relation = Relation::of(tables, entity)?;
    Some(
        [relation.relating, relation.related]
            .map(usize::from)
            .map(|position| {
                side.item(
                    side.model.store.value(index, position).item(),
                    tables.attribute(entity, position).ty,
                )
                .exact
            }),
    )
}

fn give_aliases(
    sides: &mut [&mut Side<'_>; 2],
    kind: &str,
    indices: [Vec<u32>; 2],
    keys: [HashMap<u32, Keys>; 2],
) {
    let [mut old, mut new] = indices;
    let mut pairs = Vec::new();
    // The last key is a guess, which is made only where there is no choice.
    for (round, only_unique) in [false, false, true].into_iter().enumerate() {
        let key = |is_new: bool, index| Some(keys[usize::from(is_new)][&index][round]);
        pairs.extend(pair_by(&mut old, &mut new, only_unique, key));
    }
    for (old, new) in pairs {
        let alias = hash((kind, "both", old));
        sides[0].aliases.insert(old, alias);
        sides[1].aliases.insert(new, alias);
    }
    sides[0].aliases.extend(
        old.into_iter()
            .map(|index| (index, hash((kind, "old", index)))),
    );
    sides[1].aliases.extend(
        new.into_iter()
            .map(|index| (index, hash((kind, "new", index)))),
    );
}
