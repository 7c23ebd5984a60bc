//! Reading without geometry: what the builder remembers of the instances that a reader passes over.
//!
//! It remembers the entity of each id, so that a reference to one is not taken for dangling. And it
//! counts those that would have been given a number, so that the rest get the numbers that a full
//! reading gives them.
//!
//! In a faulty file, geometry may share its id with another instance, or stand where none belongs.
//! A table could then differ without it. Such ids are [`Doubts`], and the loader reads the file once
//! more with those instances kept.

use super::Builder;
use crate::model::store::flag;
use crate::model::tape::Target;
use crate::schema::tables::EntityId;
use foldhash::{HashMap, HashSet};
use std::sync::Arc;

/// Ids, as ifcXML spells them, of geometry that must be read after all.
pub(crate) type Doubts = Arc<HashSet<String>>;

/// Short enough that scattered ids waste little, and long enough that the map of pages is small.
const PAGE_SIZE: u32 = 32;

/// The entity of each of a run of numbers, or `EntityId::NONE`.
type Page = [EntityId; PAGE_SIZE as usize];

/// The instances that were passed over. Where ids are dense, each takes about three bytes.
#[derive(Default)]
pub(super) struct Skipped {
    pub count: usize,
    /// Each with its first number, divided by the size.
    pages: Vec<(u32, Page)>,
    places: HashMap<u32, u32>,
    /// By the index in `Store::names`.
    named: HashMap<u32, EntityId>,
    /// For the index of a slot, how many just before it had no number of their own. In order.
    pub unnumbered: Vec<(u32, u32)>,
    pub doubted: Vec<Target>,
}

impl Skipped {
    pub fn get(&self, target: Target) -> Option<EntityId> {
        match target {
            Target::Name(name) => self.named.get(&name).copied(),
            Target::Number(number) => {
                let place = *self.places.get(&(number / PAGE_SIZE))?;
                self.pages[place as usize].1[(number % PAGE_SIZE) as usize].known()
            }
        }
    }

    #[inline]
    fn insert_number(&mut self, number: u32, entity: EntityId) {
        let key = number / PAGE_SIZE;
        // Ids mostly ascend, so the last page is nearly always the one.
        let page = match self.pages.last_mut() {
            Some((last, page)) if *last == key => page,
            _ => self.page(key),
        };
        let entry = &mut page[(number % PAGE_SIZE) as usize];
        if std::mem::replace(entry, entity) != EntityId::NONE {
            self.doubted.push(Target::Number(number));
        }
    }

    fn page(&mut self, key: u32) -> &mut Page {
        let place = *self.places.entry(key).or_insert_with(|| {
            self.pages.push((key, [EntityId::NONE; _]));
            self.pages.len() as u32 - 1
        });
        &mut self.pages[place as usize].1
    }

    /// Adds those of a later portion, in which every id is a number.
    pub fn append(&mut self, mut later: Self) {
        debug_assert!(later.named.is_empty() && later.unnumbered.is_empty());
        self.count += later.count;
        self.doubted.append(&mut later.doubted);
        for (key, page) in later.pages {
            if !self.places.contains_key(&key) {
                *self.page(key) = page;
                continue;
            }
            let entries = (key * PAGE_SIZE..).zip(page);
            for (number, entity) in entries.filter(|(_, it)| *it != EntityId::NONE) {
                self.insert_number(number, entity);
            }
        }
    }
}

impl Builder {
    /// Makes the model a partial one, in which only these instances of geometry are kept.
    pub fn skip_geometry(&mut self, except: Option<&Doubts>) {
        self.document.is_partial = except.is_some();
        self.kept_geometry = except.cloned();
    }

    /// Whether a reader is to pass over this instance, and call [`skip`](Self::skip) and not `begin`.
    #[inline]
    pub fn is_to_skip(&self, entity: EntityId, id: Option<Target>) -> bool {
        let Some(kept) = &self.kept_geometry else {
            return false;
        };
        let is_kept = |id| {
            let id = self.store.target_id(id);
            // An id with a sign has a second spelling, which only linking knows.
            id.starts_with('#') || kept.contains(&*id)
        };
        let needs_a_look = |id: &Target| !kept.is_empty() || matches!(id, Target::Name(_));
        self.tables.entity(entity).is_geometry && !id.filter(needs_a_look).is_some_and(is_kept)
    }

    /// Takes note of an instance that is passed over.
    #[inline]
    pub fn skip(&mut self, entity: EntityId, id: Option<Target>) {
        let skipped = &mut self.skipped;
        skipped.count += 1;
        match id {
            Some(Target::Number(number)) => return skipped.insert_number(number, entity),
            Some(id @ Target::Name(name)) if skipped.named.insert(name, entity).is_some() => {
                skipped.doubted.push(id);
            }
            _ => {}
        }
        let next_slot = self.store.all().end;
        match skipped.unnumbered.last_mut() {
            Some((slot, count)) if *slot == next_slot => *count = count.saturating_add(1),
            _ => skipped.unnumbered.push((next_slot, 1)),
        }
    }

    /// Whether the file had any instance, read or not.
    pub fn has_met_an_instance(&self) -> bool {
        !self.store.slots.is_empty() || self.skipped.count > 0
    }

    /// Doubts each id that an instance shares with one that was passed over. It comes before linking.
    pub(super) fn doubt_shared_ids(&mut self) {
        if self.skipped.count == 0 {
            return;
        }
        let slots = self.store.slots.iter();
        let ids = slots
            .filter(|it| !it.has(flag::ANONYMOUS))
            .map(|it| it.id());
        let shared = Vec::from_iter(ids.filter(|id| self.skipped.get(*id).is_some()));
        self.skipped.doubted.extend(shared);
    }

    pub(super) fn doubts(&self) -> Doubts {
        let ids = self.skipped.doubted.iter();
        Arc::new(ids.map(|id| self.store.target_id(*id).into()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn portions_that_share_a_page_keep_each_id_and_doubt_a_repeat() {
        let (point, face) = (EntityId::from_bits(1), EntityId::from_bits(2));
        let (mut first, mut later) = (Skipped::default(), Skipped::default());
        for number in [31, 3_000_000_000, 32] {
            first.insert_number(number, point);
        }
        for number in [33, 64, 31] {
            later.insert_number(number, face);
        }
        first.append(later);
        let found = [30, 32, 33, 64, 3_000_000_000].map(|it| first.get(Target::Number(it)));
        assert_eq!(
            found,
            [None, Some(point), Some(face), Some(face), Some(point)]
        );
        assert_eq!(first.doubted, [Target::Number(31)]);
    }
}
