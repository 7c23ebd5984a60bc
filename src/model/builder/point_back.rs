//! Fills in the pointer of a relationship that ifcXML lists under its owner's inverse attribute.
//!
//! An `IfcRelAggregates` under `IsDecomposedBy` need not say its `RelatingObject`: that is the
//! element around it. Each such listing claims one pointer of its member. A listing that no pointer
//! can account for is kept in its owner's record, so that writing loses nothing.

use super::Builder;
use super::link::Ids;
use crate::model::encoder::Encoder;
use crate::model::owners::{Listing, Member};
use crate::model::store::flag;
use crate::model::tape::{Item, Stored, Target, key};
use crate::model::warning::{Place, WarningKind};
use crate::schema::tables::InverseRow;
use foldhash::HashSet;

/// An attribute of an instance, by which it points to its owner.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pointer {
    member: u32,
    position: u8,
}

/// A listing whose member was found, and has the pointer that the inverse is of.
#[derive(Clone, Copy)]
struct OwnerClaim {
    pointer: Pointer,
    listing: Listing,
}

/// Adds the instances that a value refers to.
fn add_targets(value: Stored<'_>, targets: &mut HashSet<u32>) {
    value.each_reference(|item| targets.extend(item.as_reference()));
}

/// Writes the list that is `present` with the owners that it lacks, or returns false if it lacks none.
fn extend_list(present: Item<'_>, claims: &[OwnerClaim], fields: &mut Encoder) -> bool {
    let list = fields.open_list();
    let mut count = 0;
    let mut known = HashSet::default();
    if let Item::List(items) = present {
        for value in items.values() {
            add_targets(value, &mut known);
            fields.copy(value);
            count += 1;
        }
    }
    let count_before = count;
    for claim in claims {
        if known.insert(claim.listing.owner) {
            fields.reference(claim.listing.owner);
            count += 1;
        }
    }
    fields.close_list(list, count);
    count > count_before
}

impl Builder {
    pub(super) fn point_back_to_owners(&mut self, ids: &Ids) {
        let mut claims = Vec::new();
        let mut unmatched = Vec::new();
        for listing in std::mem::take(&mut self.listings) {
            if matches!(listing.member, Member::ById(id, _) if self.skipped.get(id).is_some()) {
                continue;
            }
            match self.claim_of(listing, ids) {
                Ok(claim) => claims.push(claim),
                Err(listing) => unmatched.push(listing),
            }
        }
        // Each rewrite leaves a dead record on the tape, so all claims on a pointer are settled at once.
        claims.sort_by_key(|claim| (claim.pointer, claim.listing.owner));
        let mut fields = Encoder::default();
        for claims in claims.chunk_by(|a, b| a.pointer == b.pointer) {
            self.settle(claims, &mut unmatched, &mut fields);
        }
        unmatched.sort_by_key(|listing| listing.owner);
        for listings in unmatched.chunk_by(|a, b| a.owner == b.owner) {
            self.keep(listings, &mut fields);
        }
        self.point_back_to_skipped(ids, &mut fields);
    }

    /// A pointer that only skipped owners claim must not look unset, nor a list of them complete.
    /// So it gets one reference, which stands for all those owners.
    fn point_back_to_skipped(&mut self, ids: &Ids, fields: &mut Encoder) {
        let mut done = HashSet::default();
        for listing in std::mem::take(&mut self.skipped_listings) {
            let inverse = self.tables.inverse(listing.owner, listing.inverse.into());
            let member = match listing.member {
                Member::Inline(index) => Some(index),
                Member::ById(target, _) => ids.get(target),
            };
            let fits = |it: &u32| self.tables.is_a(self.store.entity(*it), inverse.source);
            let position = inverse.position;
            let Some(member) = member.filter(|it| fits(it) && done.insert((*it, position))) else {
                continue;
            };
            let declared = self.tables.attribute(inverse.source, position.into()).ty;
            let present = self.store.value(member, position.into()).item();
            fields.truncate(0);
            fields.key(position);
            match (present, self.tables.aggregate(declared)) {
                (Item::Unset | Item::Nil(_), None) => {
                    fields.unlinked(Target::SKIPPED, listing.owner)
                }
                (Item::Unset | Item::Nil(_) | Item::List(_), Some(_)) => {
                    let list = fields.open_list();
                    let mut count = 1;
                    if let Item::List(items) = present {
                        count += items.len() as u32;
                        items.values().for_each(|value| fields.copy(value));
                    }
                    fields.unlinked(Target::SKIPPED, listing.owner);
                    fields.close_list(list, count);
                }
                _ => continue,
            }
            self.rewrite(member, fields, |key| key != position);
        }
    }

    fn inverse_of(&self, listing: Listing) -> &'static InverseRow {
        self.tables
            .inverse(self.store.entity(listing.owner), listing.inverse.into())
    }

    /// Gives the listing back if its member is missing, or is of an entity without that pointer.
    /// Either way, a member that was found is `Member::Inline` from here on.
    fn claim_of(&mut self, listing: Listing, ids: &Ids) -> Result<OwnerClaim, Listing> {
        let inverse = self.inverse_of(listing);
        let member = match listing.member {
            Member::Inline(index) => index,
            Member::ById(target, _) => {
                let Some(index) = ids.get(target) else {
                    self.warn_of_dangling(listing.owner, inverse.name, target);
                    return Err(listing);
                };
                index
            }
        };
        let found = Listing {
            member: Member::Inline(member),
            ..listing
        };
        if !self.tables.is_a(self.store.entity(member), inverse.source) {
            return Err(found);
        }
        if let Member::ById(_, stated) = listing.member
            && !self.is_as_stated(member, stated)
        {
            self.warn_of_stated(listing.owner, inverse.name, stated, member);
        }
        Ok(OwnerClaim {
            pointer: Pointer {
                member,
                position: inverse.position,
            },
            listing: found,
        })
    }

    /// Makes one pointer name the owners that claim it. `claims` is not empty, and is sorted by owner.
    fn settle(
        &mut self,
        claims: &[OwnerClaim],
        unmatched: &mut Vec<Listing>,
        fields: &mut Encoder,
    ) {
        let Pointer { member, position } = claims[0].pointer;
        let present = self.store.value(member, position.into());
        let attribute = self
            .tables
            .attribute(self.store.entity(member), position.into());
        let is_aggregate = self.tables.aggregate(attribute.ty).is_some();
        let listings = claims.iter().map(|claim| claim.listing);
        let unmatched_before = unmatched.len();
        fields.truncate(0);
        fields.key(position);
        let has_changed = match (present.item(), is_aggregate) {
            // There is room for one owner, and the first in the file gets it.
            (Item::Unset | Item::Nil(_), false) => {
                let first = claims[0].listing.owner;
                fields.reference(first);
                unmatched.extend(listings.filter(|listing| listing.owner != first));
                true
            }
            (item @ (Item::Unset | Item::Nil(_) | Item::List(_)), true) => {
                extend_list(item, claims, fields)
            }
            // What the member says itself counts for more than a listing.
            _ => {
                let mut known = HashSet::default();
                add_targets(present, &mut known);
                unmatched.extend(listings.filter(|listing| !known.contains(&listing.owner)));
                false
            }
        };
        if unmatched.len() > unmatched_before {
            self.flag(member, flag::CONTESTED);
        }
        if has_changed {
            self.rewrite(member, fields, |key| key != position);
        }
    }

    /// Keeps on their owner the listings that no pointer accounts for.
    fn keep(&mut self, listings: &[Listing], fields: &mut Encoder) {
        let owner = listings[0].owner;
        fields.truncate(0);
        for listing in listings {
            // A missing member has been reported as dangling.
            if let Member::Inline(member) = listing.member {
                let slot = self.store.slot(owner);
                let inverse = self.inverse_of(*listing).name;
                let name = |index| self.tables.entity(self.store.entity(index)).name;
                let detail = format!("the {} under {}.{inverse}", name(member), name(owner));
                self.warnings.add(WarningKind::ConflictingOwner, || {
                    Place::new(slot.line, 0, Some(owner), detail)
                });
            }
            if !listing.is_kept {
                fields.key(key::INVERSE + listing.inverse);
                match listing.member {
                    Member::Inline(index) => fields.reference(index),
                    Member::ById(target, entity) => fields.unlinked(target, entity),
                }
            }
        }
        self.rewrite(owner, fields, |_| true);
    }

    /// Gives an instance the old fields that `stays` accepts, and after them the new `fields`.
    fn rewrite(&mut self, index: u32, fields: &mut Encoder, stays: impl Fn(u8) -> bool) {
        let new = fields.len();
        for (key, value) in self.store.record(index) {
            if stays(key) {
                fields.field(key, value);
            }
        }
        // The new fields were written first, so this moves them to the end.
        fields.bytes_mut().rotate_left(new);
        self.store.set_record(index, fields.since(0));
    }
}
