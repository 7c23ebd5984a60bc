//! Matches property sets and relationships whatever their GlobalIds.
//!
//! Each gets an alias, which stands in for its GlobalId from then on; two that match get the same.
//! Every round pairs by a hash, so the time is linear however many are alike.

use super::digest::hash;
use super::pairing::{Both, pair_by, pair_uniquely_by};
use super::side::{RELATIONSHIPS, SETS, Side};
use crate::query::Relation;
use foldhash::HashMap;

/// An instance to be matched, with the keys that are tried in this order.
#[derive(Clone, Copy)]
struct Candidate {
    index: u32,
    unchanged: u64,
    edited: u64,
    /// This counts only where there is no choice.
    guess: u64,
}

/// The digests of a relationship's two ends.
#[derive(Default)]
struct Ends {
    relating: u64,
    related: u64,
}

/// Sets come first, since a relationship is known by the aliases of the sets that it refers to.
pub(super) fn assign<'m>(old: &mut Side<'m>, new: &mut Side<'m>) {
    let candidates = Both {
        old: sets(old),
        new: sets(new),
    };
    give_aliases(old, new, "set", candidates);
    alias_relationships_by_content(old);
    alias_relationships_by_content(new);
    let candidates = Both {
        old: relationships(old),
        new: relationships(new),
    };
    give_aliases(old, new, "relationship", candidates);
    old.digest_identified_again();
    new.digest_identified_again();
}

fn indices_of(side: &Side<'_>, entity: &str) -> impl Iterator<Item = u32> {
    let instances = side.model.instances_of(entity).into_iter().flatten();
    instances.map(|instance| instance.index)
}

/// Space boundaries refer to each other. For that, each counts as its content until it is matched.
fn alias_relationships_by_content(side: &mut Side<'_>) {
    let contents: Vec<_> = indices_of(side, RELATIONSHIPS)
        .map(|index| (index, side.content(index)))
        .collect();
    side.aliases.extend(contents);
}

/// The same content with the same holders; else the same name with them; else the same content.
fn sets(side: &Side<'_>) -> Vec<Candidate> {
    let holders = holders_of_sets(side);
    let candidate = |index: u32| {
        let set = side.model.at(index);
        let content = side.content(index);
        Candidate {
            index,
            unchanged: hash((content, holders[&index])),
            edited: hash((set.entity().name(), set.name(), holders[&index])),
            guess: content,
        }
    };
    indices_of(side, SETS).map(candidate).collect()
}

/// For every set, the sum of the identities of those that refer to it.
fn holders_of_sets(side: &Side<'_>) -> HashMap<u32, u64> {
    let mut sums: HashMap<u32, u64> = indices_of(side, SETS).map(|set| (set, 0)).collect();
    // A relationship has no identity yet, so the objects that it gives the set to stand for it.
    let identity_of = |holder| match ends(side, holder) {
        Some(ends) => ends.related,
        None => side.identity(holder).unwrap_or_default(),
    };
    for holder in side.indices().filter(|index| side.is_identified(*index)) {
        let mut identity = None;
        for (_, value) in side.model.record_at(holder).attributes() {
            value.each_reference(|item| {
                if let Some(sum) = item.as_reference().and_then(|target| sums.get_mut(&target)) {
                    *sum = sum.wrapping_add(*identity.get_or_insert_with(|| identity_of(holder)));
                }
            });
        }
    }
    sums
}

/// The same content; else the same related end; else the same relating end.
fn relationships(side: &Side<'_>) -> Vec<Candidate> {
    let candidate = |index: u32| {
        let entity = side.model.at(index).entity().name();
        let Ends { relating, related } = ends(side, index).unwrap_or_default();
        // A set that is matched by nothing is another set, and its relationship another relationship.
        let set = (entity == "IfcRelDefinesByProperties").then_some(relating);
        Candidate {
            index,
            unchanged: side.content(index),
            edited: hash((entity, related, set)),
            guess: hash((entity, relating)),
        }
    };
    indices_of(side, RELATIONSHIPS).map(candidate).collect()
}

fn ends(side: &Side<'_>, index: u32) -> Option<Ends> {
    let tables = side.model.tables;
    let entity = side.model.entity_at(index);
    let relation = Relation::of(tables, entity)?;
    let digest = |position: u8| {
        let item = side.model.attribute_at(index, position.into()).item();
        side.item(item, tables.attribute(entity, position.into()).ty)
            .exact
    };
    Some(Ends {
        relating: digest(relation.relating),
        related: digest(relation.related),
    })
}

/// An alias is made from an index, so no two pairs share one, and what is unmatched has its own.
fn give_aliases(
    old: &mut Side<'_>,
    new: &mut Side<'_>,
    kind: &str,
    candidates: Both<Vec<Candidate>>,
) {
    let mut removed = candidates.old;
    let mut added = candidates.new;
    let mut pairs = pair_by(&mut removed, &mut added, |_, found| Some(found.unchanged));
    pairs.extend(pair_by(&mut removed, &mut added, |_, found| {
        Some(found.edited)
    }));
    pairs.extend(pair_uniquely_by(&mut removed, &mut added, |_, found| {
        Some(found.guess)
    }));
    for pair in pairs {
        let alias = hash((kind, "both", pair.old.index));
        old.aliases.insert(pair.old.index, alias);
        new.aliases.insert(pair.new.index, alias);
    }
    for Candidate { index, .. } in removed {
        old.aliases.insert(index, hash((kind, "old", index)));
    }
    for Candidate { index, .. } in added {
        new.aliases.insert(index, hash((kind, "new", index)));
    }
}
