//! Works out which instances a fragment has, and which of them are listed under whose inverses.
//!
//! A fragment has no top level, so an instance can be in it only if one that is there already
//! mentions it. There are five ways in, and each is taken only when those before it are used up:
//!
//! 1. An attribute refers to it.
//! 2. It is a relationship whose pointer the XSD omits, and an owner lists it.
//! 3. With [`Reach::Everything`], it points at an instance whose XSD type has an inverse for it.
//! 4. It is an owner that a relationship needs. The pointer is then spelled out, beyond the XSD.
//! 5. As 3, under an inverse that the XSD lacks.
//!
//! The mention by which an instance came in is always written, so all can be reached from the root.

use super::placement::{Listing, Placement, has_room_for_one, inverse_for, omitted_pointer};
use crate::model::Model;
use crate::model::store::flag;
use crate::model::tape::{Entry, Item};
use crate::model::warning::{Place, WarningKind, Warnings};
use crate::schema::tables::{Form, INVERSE};
use foldhash::{HashMap, HashSet};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// How much of the model a fragment is to take in.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    /// What the XSD nests in the root. A relationship with several owners keeps those that are there.
    Nested,
    /// All that can be attached to the root in any way.
    Everything,
}

/// The instances of a fragment, and how they hang together.
pub(crate) struct Scope {
    pub(super) root: u32,
    /// The root comes first.
    pub instances: Vec<u32>,
    pub(super) placement: Placement,
    /// The instances that some `ref` will name.
    pub(super) shared: HashSet<u32>,
    /// For the listings that the XSD has no room for.
    pub(super) warnings: Warnings,
}

impl Scope {
    pub fn new(model: &Model, root: u32, reach: Reach) -> Self {
        let mut search = Search {
            model,
            root,
            reach,
            instances: Vec::new(),
            ways_in: HashMap::default(),
            visited: 0,
            offers: BinaryHeap::new(),
            undecided: VecDeque::new(),
            spelled_out: HashSet::default(),
        };
        search.add(root, None);
        while search.step() {}
        let listings = search.listings();
        Self {
            root,
            shared: search.shared(&listings),
            warnings: check_room(model, &listings),
            placement: Placement::of(listings, search.spelled_out),
            instances: search.instances,
        }
    }
}

/// A listing that could bring an instance in. The least is the best: a place that the XSD has, and
/// then the instance that comes first in the file, since that cannot have been nested in a later one.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    is_beyond_xsd: bool,
    member: u32,
    listing: Listing,
}

struct Search<'m> {
    model: &'m Model,
    root: u32,
    reach: Reach,
    /// In the order in which they came in.
    instances: Vec<u32>,
    /// For each of those, the listing that brought it in, if one did.
    ways_in: HashMap<u32, Option<Listing>>,
    /// How many of `instances` have had their mentions followed.
    visited: usize,
    offers: BinaryHeap<Reverse<Offer>>,
    /// The relationships with an omitted pointer that may yet have to be spelled out.
    undecided: VecDeque<u32>,
    spelled_out: HashSet<u32>,
}

impl Search<'_> {
    fn add(&mut self, index: u32, listing: Option<Listing>) {
        self.ways_in.entry(index).or_insert_with(|| {
            self.instances.push(index);
            listing
        });
    }

    fn has(&self, index: u32) -> bool {
        self.ways_in.contains_key(&index)
    }

    /// Returns false if there was nothing left to do.
    fn step(&mut self) -> bool {
        if let Some(&index) = self.instances.get(self.visited) {
            self.visited += 1;
            self.follow_attributes(index);
            self.follow_inverses(index);
            self.undecided.extend(self.pointer(index).map(|_| index));
        } else if let Some(offer) = self.next_offer() {
            self.add(offer.member, Some(offer.listing));
        } else if let Some(index) = self.undecided.pop_front() {
            if !self.is_implied(index) {
                self.spelled_out.insert(index);
                self.follow_attributes(index);
            }
        } else {
            return false;
        }
        true
    }

    /// Those beyond the XSD wait until every pointer has been decided.
    fn next_offer(&mut self) -> Option<Offer> {
        let Reverse(best) = self.offers.peek()?;
        if best.is_beyond_xsd && !self.undecided.is_empty() {
            return None;
        }
        self.offers.pop().map(|Reverse(offer)| offer)
    }

    fn follow_attributes(&mut self, index: u32) {
        for target in self.written_targets(index) {
            self.add(target, None);
        }
    }

    /// The instances that the record's own fields will mention, once for each mention.
    fn written_targets(&self, index: u32) -> Vec<u32> {
        let omitted = self
            .pointer(index)
            .filter(|_| !self.spelled_out.contains(&index));
        let mut targets = Vec::new();
        for (key, value) in self.model.store().record(index) {
            if Some(usize::from(key)) != omitted {
                value.each_reference(|item| targets.extend(item.as_reference()));
            }
        }
        targets
    }

    fn follow_inverses(&mut self, owner: u32) {
        let model = self.model;
        let tables = model.tables;
        let entity = model.store().entity(owner);
        for (inverse, row) in (0..).zip(tables.inverses_of(entity)) {
            let is_beyond_xsd = !tables.entity(entity).content.contains(&(INVERSE + inverse));
            let pointer = tables.attribute(row.source, row.position.into());
            let is_nested = !is_beyond_xsd && pointer.form == Form::Omitted;
            if !is_nested && self.reach == Reach::Nested {
                continue;
            }
            for member in model.pointing_at(owner, row.source, row.position) {
                let listing = Listing {
                    owner,
                    inverse,
                    relationship: member,
                };
                if is_nested {
                    self.add(member, Some(listing));
                } else if !self.has(member) {
                    self.offers.push(Reverse(Offer {
                        is_beyond_xsd,
                        member,
                        listing,
                    }));
                }
            }
        }
    }

    /// The position of the instance's omitted pointer, if it has one that is set.
    fn pointer(&self, index: u32) -> Option<usize> {
        let store = self.model.store();
        let position = omitted_pointer(self.model.tables, store.entity(index))?;
        (!store.value(index, position).is_absent()).then_some(position)
    }

    /// The listings that would say all that the omitted pointer does; `None` if no listings can.
    fn claims(&self, relationship: u32) -> Option<Vec<Listing>> {
        let model = self.model;
        let entity = model.store().entity(relationship);
        let position = self.pointer(relationship)?;
        let pointer = Entry::from(model.store().value(relationship, position));
        let is_list = model
            .tables
            .aggregate(model.tables.attribute(entity, position).ty)
            .is_some();
        let mut owners = HashSet::default();
        let mut claim = |entry: Entry<'_>| {
            let owner = entry.item.as_reference()?;
            let (inverse, _) = inverse_for(model, model.store().entity(owner), entity, position)?;
            (entry.annotation.is_none() && owners.insert(owner)).then_some(Listing {
                owner,
                inverse,
                relationship,
            })
        };
        match pointer.item {
            _ if pointer.annotation.is_some() => None,
            _ if model.store().slot(relationship).has(flag::CONTESTED) => None,
            Item::List(items) if is_list => items.entries().map(claim).collect(),
            _ if is_list => None,
            _ => claim(pointer).map(|listing| vec![listing]),
        }
    }

    /// Whether the owners that are in the fragment can stand for the omitted pointer.
    fn is_implied(&self, relationship: u32) -> bool {
        let claims = self.claims(relationship).unwrap_or_default();
        let met = claims.iter().filter(|claim| self.has(claim.owner)).count();
        let needs_all = self.reach == Reach::Everything || relationship == self.root;
        met > 0 && (met == claims.len() || !needs_all)
    }

    /// Sorted, and each once.
    fn listings(&self) -> Vec<Listing> {
        let mut listings: Vec<_> = self.ways_in.values().flatten().copied().collect();
        for index in &self.instances {
            if !self.spelled_out.contains(index) {
                let claims = self.claims(*index).into_iter().flatten();
                listings.extend(claims.filter(|claim| self.has(claim.owner)));
            }
        }
        listings.sort_unstable();
        listings.dedup();
        listings
    }

    /// One mention of an instance is its own element, so those with more are named by `ref`.
    fn shared(&self, listings: &[Listing]) -> HashSet<u32> {
        let referred = self
            .instances
            .iter()
            .flat_map(|index| self.written_targets(*index));
        let listed = listings.iter().map(|listing| listing.relationship);
        let mut mentioned = HashSet::from_iter([self.root]);
        referred
            .chain(listed)
            .filter(|index| !mentioned.insert(*index))
            .collect()
    }
}

/// Warns of each listing under an inverse that the XSD lacks, or that it lets have only one.
fn check_room(model: &Model, listings: &[Listing]) -> Warnings {
    let mut warnings = Warnings::default();
    for members in listings.chunk_by(|a, b| (a.owner, a.inverse) == (b.owner, b.inverse)) {
        let Listing { owner, inverse, .. } = members[0];
        let entity = model.store().entity(owner);
        let row = model.tables.inverse(entity, inverse.into());
        let content = model.tables.entity(entity).content;
        let room = match content.contains(&(INVERSE + inverse)) {
            false => 0,
            true if has_room_for_one(row) => 1,
            true => members.len(),
        };
        for member in &members[room..] {
            warnings.add(WarningKind::ValueNotInXsd, || {
                let what = model.at(member.relationship).to_string();
                Place::in_attribute(model.at(owner), row.name, &what)
            });
        }
    }
    warnings
}
