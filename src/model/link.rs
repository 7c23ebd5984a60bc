//! Turns references by id into references by index, once every instance is known.

use super::builder::Builder;
use super::store::flag;
use super::tape::{Item, Stored, Target, key, tag};
use crate::model::warning::{Place, WarningKind};
use crate::schema::tables::{EntityId, MAX_ATTRIBUTES, Shape};
use crate::text::Quoted;
use foldhash::HashMap;

const ABSENT: u32 = u32::MAX;

/// Which instance has each id.
pub(super) struct Ids {
    /// As long as a small multiple of the instance count at most, whatever the ids are.
    small_numbers: Vec<u32>,
    large_numbers: HashMap<u32, u32>,
    names: Vec<u32>,
}

impl Ids {
    #[inline]
    pub fn get(&self, target: Target) -> Option<u32> {
        let found = match target {
            Target::Number(number) => self
                .small_numbers
                .get(number as usize)
                .or_else(|| self.large_numbers.get(&number)),
            Target::Name(name) => self.names.get(name as usize),
        };
        found.copied().filter(|index| *index != ABSENT)
    }

    #[inline]
    fn entry(&mut self, target: Target) -> &mut u32 {
        match target {
            Target::Name(name) => &mut self.names[name as usize],
            Target::Number(number) => match self.small_numbers.get_mut(number as usize) {
                Some(entry) => entry,
                None => self.large_numbers.entry(number).or_insert(ABSENT),
            },
        }
    }
}

impl Builder {
    pub(super) fn index_ids(&mut self) -> Ids {
        let small = (self.store.next_number as usize).min(6 * self.store.slots.len());
        let names = vec![ABSENT; self.store.names.len()];
        let mut ids = Ids {
            small_numbers: vec![ABSENT; small],
            large_numbers: HashMap::default(),
            names,
        };
        for index in self.store.all() {
            let slot = self.store.slot(index);
            if slot.has(flag::ANONYMOUS) {
                continue;
            }
            let id = if slot.has(flag::NAMED) {
                Target::Name(slot.number)
            } else {
                Target::Number(slot.number)
            };
            let earlier = std::mem::replace(ids.entry(id), index);
            if earlier != ABSENT {
                let id = self.store.target_id(id);
                let loser = self.store.slot(earlier);
                self.warnings.add(WarningKind::DuplicateId, || {
                    let other = self.tables.entity(loser.entity).name;
                    Place::new(
                        slot.line,
                        0,
                        Some(index),
                        format!(
                            "the id {}, which the {other} on line {} has too",
                            Quoted(&id),
                            loser.line
                        ),
                    )
                });
                self.store.slots[earlier as usize].flags =
                    loser.flags & !flag::NAMED | flag::ANONYMOUS;
            }
        }
        ids
    }

    pub(super) fn link_references(&mut self, ids: &Ids) {
        for index in self.store.all() {
            let slot = self.store.slot(index);
            if !slot.has(flag::UNLINKED) {
                continue;
            }
            let mut at = slot.offset();
            while self.store.tape[at] != key::END {
                let key = self.store.tape[at];
                at += 1;
                let end = at + Stored(&self.store.tape[at..]).size();
                while at < end {
                    let value = Stored(&self.store.tape[at..]);
                    let step = value.step_towards_references();
                    if let (tag::BY_NUMBER | tag::BY_NAME, Item::Dangling(target, stated)) =
                        (value.0[0], value.item())
                    {
                        self.link(at, ids.get(target).ok_or(target), stated, index, key);
                    }
                    at += step;
                }
            }
        }
    }

    #[inline]
    fn link(
        &mut self,
        at: usize,
        found: Result<u32, Target>,
        stated: EntityId,
        from: u32,
        key: u8,
    ) {
        match found {
            Ok(index) => {
                self.store.tape[at] = tag::LINKED;
                self.store.tape[at + 1..at + 5].copy_from_slice(&index.to_le_bytes());
                if !self.is_as_stated(index, stated) && usize::from(key) < MAX_ATTRIBUTES {
                    let attribute = self.tables.attribute(self.store.entity(from), key.into());
                    // Where it states only what the attribute takes, validation finds the wrong type itself.
                    if self.tables.leaf(attribute.ty).shape != Shape::Entity(stated) {
                        self.warn_of_stated(from, attribute.name, stated, index);
                    }
                }
            }
            // Listings under an inverse are reported with the others of their kind.
            Err(_) if usize::from(key) >= MAX_ATTRIBUTES => {}
            Err(target) => self.warn_of_dangling(
                from,
                self.tables
                    .attribute(self.store.entity(from), key.into())
                    .name,
                target,
            ),
        }
    }

    #[inline]
    pub(super) fn is_as_stated(&self, target: u32, stated: EntityId) -> bool {
        stated == EntityId::NONE || self.tables.is_a(self.store.entity(target), stated)
    }

    #[cold]
    pub(super) fn warn_of_stated(
        &mut self,
        from: u32,
        attribute: &'static str,
        stated: EntityId,
        target: u32,
    ) {
        let slot = self.store.slot(from);
        let [holder, stated, found] = [slot.entity, stated, self.store.entity(target)]
            .map(|entity| self.tables.entity(entity).name);
        self.warnings.add(WarningKind::StatedEntity, || {
            let id = Quoted(&self.store.id(target)).to_string();
            let detail =
                format!("{holder}.{attribute} says that {id} is an {stated}, but it is an {found}");
            Place::new(slot.line, 0, Some(from), detail).of_attribute(attribute)
        });
    }

    pub(super) fn warn_of_dangling(&mut self, from: u32, attribute: &str, target: Target) {
        if self.store.kept_ids.contains(&target) {
            return;
        }
        let slot = self.store.slot(from);
        self.warnings.add(WarningKind::DanglingReference, || {
            let entity = self.tables.entity(slot.entity).name;
            let id = self.store.target_id(target);
            Place::new(
                slot.line,
                0,
                Some(from),
                format!("the reference to {} in {entity}.{attribute}", Quoted(&id)),
            )
        });
    }

    pub(super) fn number_the_rest(&mut self) {
        for index in self.store.all() {
            if self.store.slot(index).has(flag::NAMED | flag::ANONYMOUS) {
                self.store.slots[index as usize].number = self.store.fresh_number();
            }
        }
    }
}
