//! Turns references by id into references by index, once every instance is known.
//!
//! One pass over the slots finds the instance that has each id. A second walks the tape, on every
//! core, and patches each reference where it lies, which needs no second tape. Only if that leaves
//! any does a third go by instances, so that it can say where those are. A reference whose id no
//! instance has stays as it is, and is what the model calls dangling.

use super::Builder;
use crate::interrupt;
use crate::model::encoder::{link_in_place, skip_in_place};
use crate::model::kept::bare_id;
use crate::model::store::{Slot, Store, flag};
use crate::model::tape::{Stored, Target, key};
use crate::model::warning::{Place, WarningKind};
use crate::parallel;
use crate::schema::tables::{EntityId, MAX_ATTRIBUTES, Shape, Tables};
use crate::text::Quoted;
use foldhash::HashMap;
use std::convert::Infallible;

/// In place of an index, for an id that no instance has. The limits keep indices far below it.
const ABSENT: u32 = u32::MAX;

/// Files leave gaps between their numbers. Up to this many for each instance are looked up in an array.
const NUMBERS_PER_INSTANCE: usize = 6;

/// The field in which a reference stands.
#[derive(Clone, Copy)]
struct Field {
    instance: u32,
    key: u8,
}

/// Which instance has each id.
pub(super) struct Ids {
    /// As long as a small multiple of the instance count at most, whatever the ids are.
    small_numbers: Vec<u32>,
    large_numbers: HashMap<u32, u32>,
    /// By the index in `Store::names`.
    names: Vec<u32>,
}

impl Ids {
    fn with_room_for(store: &Store) -> Self {
        let small = (store.next_number as usize).min(NUMBERS_PER_INSTANCE * store.slots.len());
        Self {
            small_numbers: vec![ABSENT; small],
            large_numbers: HashMap::default(),
            names: vec![ABSENT; store.names.len()],
        }
    }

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

/// Cuts the tape between records, into pieces that can be patched side by side.
fn pieces<'t>(mut tape: &'t mut [u8], slots: &[Slot]) -> Vec<&'t mut [u8]> {
    const INSTANCES_IN_A_PIECE: usize = 16 << 10;
    let mut cuts = Vec::from_iter(
        slots
            .chunks(INSTANCES_IN_A_PIECE)
            .skip(1)
            .map(|it| it[0].offset()),
    );
    // ifcXML nests instances, so records are not in the order of their slots.
    cuts.sort_unstable();
    let mut pieces = Vec::new();
    for cut in cuts.into_iter().rev() {
        pieces.extend(tape.split_off_mut(cut..));
    }
    pieces.push(tape);
    pieces
}

/// Links each reference in these records that `find` has a target for, and says whether all had one.
#[inline]
fn link_records(records: &mut [u8], find: impl Fn(Target, EntityId) -> Option<u32>) -> bool {
    let mut are_all_linked = true;
    let mut at = 0;
    while let Some(&key) = records.get(at) {
        at += 1;
        if key == key::END {
            continue;
        }
        let end = at + Stored(&records[at..]).size();
        while at < end {
            let value = Stored(&records[at..]);
            let step = value.step_towards_references();
            match value
                .as_unlinked()
                .map(|(target, stated)| find(target, stated))
            {
                Some(Some(index)) => link_in_place(&mut records[at..], index),
                Some(None) => are_all_linked = false,
                None => {}
            }
            at += step;
        }
    }
    are_all_linked
}

#[inline]
fn is_as_stated(tables: &Tables, slots: &[Slot], target: u32, stated: EntityId) -> bool {
    stated == EntityId::NONE || tables.is_a(slots[target as usize].entity, stated)
}

impl Builder {
    /// Finds the instance that has each id. Of two with one id, the later keeps it.
    pub(super) fn index_ids(&mut self) -> Ids {
        let signed = self.signed_ids();
        let mut ids = Ids::with_room_for(&self.store);
        for index in self.store.all() {
            let slot = self.store.slot(index);
            if slot.has(flag::ANONYMOUS) {
                continue;
            }
            let id = slot.id();
            let earlier = std::mem::replace(ids.entry(id), index);
            if earlier != ABSENT {
                self.take_id_from(earlier, index, id);
            }
        }
        for (signed, bare) in signed {
            let Some(index) = ids.get(signed) else {
                continue;
            };
            match bare.map(|bare| (bare, ids.get(bare))) {
                Some((bare, None)) => *ids.entry(bare) = index,
                Some((bare, Some(other))) => self.take_id_from(index, other, bare),
                // Nothing can refer to the sign alone, so it is as good as no id.
                None => self.make_anonymous(index),
            }
        }
        ids
    }

    /// Each id that starts with `#`, and the one that a reference to it is read as.
    fn signed_ids(&mut self) -> Vec<(Target, Option<Target>)> {
        let names = (0..).zip(&self.store.names);
        let signed = names.filter(|(_, name)| name.starts_with('#'));
        Vec::from_iter(signed.map(|(index, name)| (index, bare_id(name).to_owned())))
            .into_iter()
            .map(|(index, bare)| {
                let bare = (!bare.is_empty()).then(|| self.target(&bare));
                (Target::Name(index), bare)
            })
            .collect()
    }

    /// Makes the `earlier` of two instances with one id anonymous.
    #[cold]
    fn take_id_from(&mut self, earlier: u32, later: u32, id: Target) {
        let loser = self.store.slot(earlier);
        self.warnings.add(WarningKind::DuplicateId, || {
            let detail = format!(
                "the id {}, which the {} on line {} has too",
                Quoted(&self.store.target_id(id)),
                self.tables.entity(loser.entity).name,
                loser.line
            );
            Place::new(self.store.slot(later).line, 0, Some(later), detail)
        });
        self.make_anonymous(earlier);
    }

    fn make_anonymous(&mut self, index: u32) {
        let flags = &mut self.store.slots[index as usize].flags;
        *flags = (*flags & !flag::NAMED) | flag::ANONYMOUS;
    }

    pub(super) fn link_references(&mut self, ids: &Ids) {
        let tables = self.tables;
        let slots = &self.store.slots;
        let find = |target, stated| {
            let found = ids.get(target);
            found.filter(|index| is_as_stated(tables, slots, *index, stated))
        };
        let mut are_all_linked = true;
        let Ok(()) = parallel::in_order(
            pieces(&mut self.store.tape, slots),
            || (),
            |(), records| link_records(records, find),
            |are_linked| {
                are_all_linked &= are_linked;
                Ok::<_, Infallible>(())
            },
        );
        if !are_all_linked {
            self.link_faulty_references(ids);
        }
    }

    /// Warns of each reference that is left, and links it if it has a target.
    fn link_faulty_references(&mut self, ids: &Ids) {
        for instance in self.store.all() {
            interrupt::checkpoint_at(instance);
            let slot = self.store.slot(instance);
            if !slot.has(flag::UNLINKED) {
                continue;
            }
            // This goes by offsets, as a `Record` would borrow the tape that is being patched.
            let mut at = slot.offset();
            while self.store.tape[at] != key::END {
                let key = self.store.tape[at];
                at = self.link_value(at + 1, Field { instance, key }, ids);
            }
        }
    }

    /// Links every reference in the value at this offset, and returns the offset of its end.
    #[inline]
    fn link_value(&mut self, mut at: usize, field: Field, ids: &Ids) -> usize {
        let end = at + Stored(&self.store.tape[at..]).size();
        while at < end {
            let value = Stored(&self.store.tape[at..]);
            let step = value.step_towards_references();
            if let Some((target, stated)) = value.as_unlinked()
                && !self.link_to_skipped(at, field, target)
            {
                let found = ids.get(target);
                if let Some(index) = found {
                    link_in_place(&mut self.store.tape[at..], index);
                }
                if !found.is_some_and(|index| self.is_as_stated(index, stated)) {
                    self.report_reference(field, found.ok_or(target), stated);
                }
            }
            at += step;
        }
        end
    }

    /// Marks the reference at this offset if its target was passed over, and says whether it was.
    fn link_to_skipped(&mut self, at: usize, field: Field, target: Target) -> bool {
        let Some(entity) = self.skipped.get(target) else {
            return target == Target::SKIPPED;
        };
        skip_in_place(&mut self.store.tape[at..], entity);
        let holder = self.store.entity(field.instance);
        if usize::from(field.key) < MAX_ATTRIBUTES
            && !self.tables.may_refer_to(holder, field.key.into(), entity)
        {
            self.skipped.doubted.push(target);
        }
        true
    }

    /// Warns of a reference whose target is missing, or is not what it states.
    #[cold]
    fn report_reference(&mut self, field: Field, found: Result<u32, Target>, stated: EntityId) {
        let position = usize::from(field.key);
        // Listings under an inverse are reported with the others of their kind.
        if position >= MAX_ATTRIBUTES {
            return;
        }
        let attribute = self
            .tables
            .attribute(self.store.entity(field.instance), position);
        match found {
            // Where it states only what the attribute takes, validation finds the wrong type itself.
            Ok(_) if self.tables.leaf(attribute.ty).shape == Shape::Entity(stated) => {}
            Ok(index) => self.warn_of_stated(field.instance, attribute.name, stated, index),
            Err(target) => self.warn_of_dangling(field.instance, attribute.name, target),
        }
    }

    #[inline]
    pub(super) fn is_as_stated(&self, target: u32, stated: EntityId) -> bool {
        is_as_stated(self.tables, &self.store.slots, target, stated)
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
        let holder = self.tables.entity(slot.entity).name;
        let stated = self.tables.entity(stated).name;
        let found = self.tables.entity(self.store.entity(target)).name;
        self.warnings.add(WarningKind::StatedEntity, || {
            let id = Quoted(&self.store.id(target)).to_string();
            let detail =
                format!("{holder}.{attribute} says that {id} is an {stated}, but it is an {found}");
            Place::new(slot.line, 0, Some(from), detail).of_attribute(attribute)
        });
    }

    pub(super) fn warn_of_dangling(&mut self, from: u32, attribute: &str, target: Target) {
        // The target is in the file, though only as kept text.
        if self.store.kept_ids.contains(&target) {
            return;
        }
        let slot = self.store.slot(from);
        self.warnings.add(WarningKind::DanglingReference, || {
            let entity = self.tables.entity(slot.entity).name;
            let id = self.store.target_id(target);
            let detail = format!("the reference to {} in {entity}.{attribute}", Quoted(&id));
            Place::new(slot.line, 0, Some(from), detail)
        });
    }

    /// Gives a number to each instance whose id is none.
    pub(super) fn number_the_rest(&mut self) {
        let mut skipped = self.skipped.unnumbered.iter().peekable();
        for index in self.store.all() {
            let passed = skipped.next_if(|(slot, _)| *slot == index);
            for _ in 0..passed.map_or(0, |(_, count)| *count) {
                self.store.fresh_number();
            }
            if self.store.slot(index).has(flag::NAMED | flag::ANONYMOUS) {
                self.store.slots[index as usize].number = self.store.fresh_number();
            }
        }
    }
}
