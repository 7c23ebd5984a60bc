//! Fills in the pointer of a relationship that ifcXML lists under its owner's inverse attribute.

use super::builder::Builder;
use super::encoder::Encoder;
use super::link::Ids;
use super::store::flag;
use super::tape::{Item, Target, key};
use crate::model::warning::{Place, WarningKind};
use crate::schema::tables::{EntityId, InverseRow};
use foldhash::HashSet;

/// An instance listed under an inverse attribute of `owner`.
#[derive(Clone, Copy)]
pub(crate) struct Listing {
    pub owner: u32,
    pub inverse: u8,
    pub member: Member,
    /// The owner's record holds the listing already, because its element had more in it.
    pub is_kept: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Member {
    Inline(u32),
    ById(Target, EntityId),
}

/// A listing whose member was found: the member, the position of its pointer, and the listing.
type Claim = (u32, u8, Listing);

impl Builder {
    fn inverse_of(&self, listing: Listing) -> &'static InverseRow {
        self.tables
            .inverse(self.store.entity(listing.owner), listing.inverse.into())
    }

    pub(super) fn point_back_to_owners(&mut self, ids: &Ids) {
        let mut claims = Vec::<Claim>::new();
        let mut unmatched = Vec::new();
        for listing in std::mem::take(&mut self.listings) {
            let inverse = self.inverse_of(listing);
            let member = match listing.member {
                Member::Inline(index) => Ok(index),
                Member::ById(target, _) => ids.get(target).ok_or(target),
            };
            match member {
                Ok(index) if self.tables.is_a(self.store.entity(index), inverse.source) => {
                    if let Member::ById(_, stated) = listing.member
                        && !self.is_as_stated(index, stated)
                    {
                        self.warn_of_stated(listing.owner, inverse.name, stated, index);
                    }
                    claims.push((
                        index,
                        inverse.position,
                        Listing {
                            member: Member::Inline(index),
                            ..listing
                        },
                    ));
                }
                Ok(index) => unmatched.push(Listing {
                    member: Member::Inline(index),
                    ..listing
                }),
                Err(target) => {
                    self.warn_of_dangling(listing.owner, inverse.name, target);
                    unmatched.push(listing);
                }
            }
        }
        claims.sort_by_key(|(member, position, listing)| (*member, *position, listing.owner));
        let mut fields = Encoder::default();
        for claims in claims.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            self.settle(claims, &mut unmatched, &mut fields);
        }
        unmatched.sort_by_key(|listing| listing.owner);
        for listings in unmatched.chunk_by(|a, b| a.owner == b.owner) {
            self.keep(listings, &mut fields);
        }
    }

    /// Makes one pointer of one instance name the owners that claim it.
    fn settle(&mut self, claims: &[Claim], unmatched: &mut Vec<Listing>, fields: &mut Encoder) {
        let (member, position, first) = claims[0];
        let slot = self.store.slot(member);
        let present = self.store.value(member, position.into());
        let is_aggregate = self
            .tables
            .aggregate(self.tables.attribute(slot.entity, position.into()).ty)
            .is_some();
        let listings = claims.iter().map(|claim| claim.2);
        fields.truncate(0);
        fields.key(position);
        match (present.item(), is_aggregate) {
            (Item::Unset | Item::Nil(_), false) => {
                fields.reference(first.owner);
                unmatched.extend(listings.filter(|listing| listing.owner != first.owner));
            }
            (item @ (Item::Unset | Item::Nil(_) | Item::List(_)), true) => {
                let list = fields.open_list();
                let mut count = 0;
                let mut known = HashSet::default();
                let mut owners: Vec<u32> = listings.map(|listing| listing.owner).collect();
                if let Item::List(items) = item {
                    for value in items.values() {
                        value.each_reference(|item| known.extend(item.as_reference()));
                        fields.copy(value);
                        count += 1;
                    }
                }
                owners.dedup();
                owners.retain(|owner| !known.contains(owner));
                if owners.is_empty() {
                    return;
                }
                owners.iter().for_each(|owner| fields.reference(*owner));
                fields.close_list(list, count + owners.len() as u32);
            }
            _ => {
                let mut known = HashSet::default();
                present.each_reference(|item| known.extend(item.as_reference()));
                let before = unmatched.len();
                unmatched.extend(listings.filter(|listing| !known.contains(&listing.owner)));
                if unmatched.len() > before {
                    self.flag(member, flag::CONTESTED);
                }
                return;
            }
        }
        if !is_aggregate && claims.iter().any(|claim| claim.2.owner != first.owner) {
            self.flag(member, flag::CONTESTED);
        }
        self.rewrite(member, fields, |key| key != position);
    }

    /// Keeps on their owner the listings that no pointer accounts for.
    fn keep(&mut self, listings: &[Listing], fields: &mut Encoder) {
        let owner = listings[0].owner;
        fields.truncate(0);
        for listing in listings {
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
        self.store
            .record(index)
            .filter(|(key, _)| stays(*key))
            .for_each(|(key, value)| fields.field(key, value));
        fields.bytes_mut().rotate_left(new);
        self.store.set_record(index, fields.since(0));
    }
}
