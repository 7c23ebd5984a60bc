//! The IFC4 XSDs leave some pointers out, and have the owner list the relationship instead. This
//! works out which relationships can be written that way.
//!
//! It is all or nothing for each: if any owner cannot list it, none does, and its pointer is
//! written as an element that the XSD lacks.

use crate::model::Model;
use crate::model::store::flag;
use crate::model::tape::{Entry, Item};
use crate::schema::tables::{EntityId, Form, INVERSE, InverseRow, Tables};
use foldhash::HashSet;

/// A relationship that its owner lists. The derived order is that in which owners are written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Listing {
    pub owner: u32,
    /// The position among the owner's inverses.
    pub inverse: u8,
    pub relationship: u32,
}

/// A place where a relationship could be listed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Claim {
    owner: u32,
    inverse: u8,
    /// There is room for only one.
    is_single: bool,
}

#[derive(Default)]
pub(super) struct Placement {
    /// Sorted.
    listings: Vec<Listing>,
    /// The relationships that have no place, so that their pointer must be written after all.
    spelled_out: HashSet<u32>,
    spells_out_all: bool,
}

pub(super) fn has_room_for_one(inverse: &InverseRow) -> bool {
    inverse.max == Some(1) || inverse.form == Form::Direct
}

/// The position of the attribute that the XSD leaves out. No entity has two.
pub(super) fn omitted_pointer(tables: &Tables, entity: EntityId) -> Option<usize> {
    tables
        .attributes_of(entity)
        .position(|attribute| attribute.form == Form::Omitted)
}

/// Whether there are claims, each has found a place, and no two have the same.
fn can_all_be_met(claims: &mut [Option<Claim>]) -> bool {
    // This puts any `None` first, and equal claims side by side.
    claims.sort_unstable();
    let repeats = claims.windows(2).any(|pair| pair[0] == pair[1]);
    matches!(claims.first(), Some(Some(_))) && !repeats
}

impl Placement {
    /// Lists nothing, so every pointer is written.
    pub fn nowhere() -> Self {
        Self {
            spells_out_all: true,
            ..Self::default()
        }
    }

    /// A placement that has been worked out elsewhere.
    pub fn of(mut listings: Vec<Listing>, spelled_out: HashSet<u32>) -> Self {
        listings.sort_unstable();
        Self {
            listings,
            spelled_out,
            spells_out_all: false,
        }
    }

    pub fn new(model: &Model) -> Self {
        let tables = model.tables;
        let store = model.store();
        // For each entity, once it has been looked at: the position of its omitted pointer, if it
        // has one.
        let mut omitted = vec![None; tables.entities.len()];
        let mut placement = Self::default();
        let mut occupied = HashSet::default();
        let mut claims = Vec::new();
        for index in store.live(store.all()) {
            let entity = store.entity(index);
            let find = || omitted_pointer(tables, entity);
            let Some(position) = *omitted[entity.index()].get_or_insert_with(find) else {
                continue;
            };
            let pointer = Entry::from(store.value(index, position));
            let claim = |entry: Entry<'_>| {
                let (Item::Reference(owner), None) = (entry.item, entry.annotation) else {
                    return None;
                };
                let (inverse, row) = inverse_for(model, store.entity(owner), entity, position)?;
                let claim = Claim {
                    owner,
                    inverse,
                    is_single: has_room_for_one(row),
                };
                (!claim.is_single || !occupied.contains(&claim)).then_some(claim)
            };
            claims.clear();
            match (
                pointer.item,
                tables.aggregate(tables.attribute(entity, position).ty),
            ) {
                (Item::Unset | Item::Nil(_), _) if pointer.annotation.is_none() => continue,
                (Item::List(items), Some(_)) if pointer.annotation.is_none() => {
                    claims.extend(items.entries().map(claim))
                }
                (_, Some(_)) => {}
                (_, None) => claims.push(claim(pointer)),
            }
            if store.slot(index).has(flag::CONTESTED) || !can_all_be_met(&mut claims) {
                placement.spelled_out.insert(index);
                continue;
            }
            for &claim in claims.iter().flatten() {
                placement.listings.push(Listing {
                    owner: claim.owner,
                    inverse: claim.inverse,
                    relationship: index,
                });
                if claim.is_single {
                    occupied.insert(claim);
                }
            }
        }
        placement.listings.sort_unstable();
        placement
    }

    /// The listings of this owner and of all after it.
    pub fn from(&self, owner: u32) -> &[Listing] {
        &self.listings[self
            .listings
            .partition_point(|listing| listing.owner < owner)..]
    }

    /// The listings of this owner alone.
    pub fn under(&self, owner: u32) -> &[Listing] {
        let rest = self.from(owner);
        &rest[..rest.partition_point(|listing| listing.owner == owner)]
    }

    pub fn is_spelled_out(&self, relationship: u32) -> bool {
        self.spells_out_all || self.spelled_out.contains(&relationship)
    }
}

/// The inverse element under which an `owner` lists a `relationship` that points to it from
/// `position`.
pub(super) fn inverse_for(
    model: &Model,
    owner: EntityId,
    relationship: EntityId,
    position: usize,
) -> Option<(u8, &'static InverseRow)> {
    let tables = model.tables;
    let inverses = tables
        .entity(owner)
        .content
        .iter()
        .filter_map(|member| member.checked_sub(INVERSE));
    let mut rows = inverses.map(|inverse| (inverse, tables.inverse(owner, inverse.into())));
    rows.find(|(_, row)| {
        usize::from(row.position) == position && tables.is_a(relationship, row.source)
    })
}
