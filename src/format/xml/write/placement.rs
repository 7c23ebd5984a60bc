//! The IFC4 XSDs leave some pointers out, and have the owner list the relationship instead.
//! This works out which relationships can be written that way.

use crate::model::Model;
use crate::model::store::flag;
use crate::model::tape::{Entry, Item};
use crate::schema::tables::{EntityId, Form, INVERSE, InverseRow};
use foldhash::HashSet;

/// An owner, the position of its inverse, and a relationship to list there.
pub(super) type Listing = (u32, u8, u32);

#[derive(Default)]
pub(super) struct Placement {
    listings: Vec<Listing>,
    /// The relationships that have no place, so that their pointer must be written after all.
    spelled_out: HashSet<u32>,
    spells_out_all: bool,
}

fn has_room_for_one(inverse: &InverseRow) -> bool {
    inverse.max == Some(1) || inverse.form == Form::Direct
}

impl Placement {
    pub fn nowhere() -> Self {
        Self {
            spells_out_all: true,
            ..Self::default()
        }
    }

    pub fn new(model: &Model) -> Self {
        let tables = model.tables;
        let store = &model.store;
        let mut omitted = vec![None; tables.entities.len()];
        let mut placement = Self::default();
        let mut occupied = HashSet::default();
        let mut claims = Vec::new();
        for index in store.live(store.all()) {
            let entity = store.entity(index);
            let find = || {
                tables
                    .attributes_of(entity)
                    .position(|attribute| attribute.form == Form::Omitted)
            };
            let Some(position) = *omitted[entity.index()].get_or_insert_with(find) else {
                continue;
            };
            let pointer = Entry::from(store.value(index, position));
            let claim = |entry: Entry<'_>| {
                let (Item::Reference(owner), None) = (entry.item, entry.annotation) else {
                    return None;
                };
                let (inverse, row) = inverse_for(model, store.entity(owner), entity, position)?;
                let is_single = has_room_for_one(row);
                (!is_single || !occupied.contains(&(owner, inverse)))
                    .then_some((owner, inverse, is_single))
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
            claims.sort_unstable();
            let repeats = claims.windows(2).any(|pair| pair[0] == pair[1]);
            if claims.first().is_none_or(Option::is_none)
                || repeats
                || store.slot(index).has(flag::CONTESTED)
            {
                placement.spelled_out.insert(index);
                continue;
            }
            for &(owner, inverse, is_single) in claims.iter().flatten() {
                placement.listings.push((owner, inverse, index));
                if is_single {
                    occupied.insert((owner, inverse));
                }
            }
        }
        placement.listings.sort_unstable();
        placement
    }

    /// The listings of this owner and of all after it.
    pub fn from(&self, owner: u32) -> &[Listing] {
        &self.listings[self.listings.partition_point(|listing| listing.0 < owner)..]
    }

    pub fn is_spelled_out(&self, relationship: u32) -> bool {
        self.spells_out_all || self.spelled_out.contains(&relationship)
    }
}

/// The inverse element under which an `owner` lists a `relationship` that points to it from `position`.
fn inverse_for(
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
