//! The instance table and its tape.
//!
//! An instance is known by its index in [`Store::slots`], which never changes: a removed instance
//! keeps its slot, with a flag. The slot has the entity, the id, and the offset of the record on the
//! [`tape`](super::tape). An edit writes a new record at the tape's end and moves the offset; the old
//! one is waste, until there is enough of that to [compact](Store::compact) the tape.
//!
//! Ids are thought of as ifcXML spells them, so STEP's `#12` is `i12`. Once the model is linked,
//! every instance has a number of its own, which is what STEP writes.
//!
//! | The file gave it | Flag | `Slot::number` | ifcXML writes |
//! |---|---|---|---|
//! | `i12` or `#12` | none | 12 | `i12` |
//! | any other id | `NAMED` | a fresh one | that id, which is in its record |
//! | no id, or one that a later instance has too | `ANONYMOUS` | a fresh one | `i` and the number |

use super::encoder::{Encoder, join};
use super::number::take_digits;
use super::tape::{self, Item, Record, Stored, Target, key};
use crate::schema::tables::EntityId;
use foldhash::HashSet;
use std::borrow::Cow;
use std::ops::Range;

/// Ids up to this are kept as numbers, which leaves room above for a fresh one for every instance.
const LARGEST_NUMBER: u32 = 3_000_000_000;

/// The bits of [`Slot::flags`].
pub(crate) mod flag {
    /// Its id is in the record. It has a number as well, for STEP.
    pub const NAMED: u8 = 1;
    /// It had no id, and its number is made up.
    pub const ANONYMOUS: u8 = 2;
    /// The record may hold references by id.
    pub const UNLINKED: u8 = 4;
    /// More owners list it than its pointer can name, so only the pointer says which one counts.
    pub const CONTESTED: u8 = 8;
    /// It keeps its slot, so that no index changes or is used again.
    pub const REMOVED: u8 = 16;
    /// It holds something that was not understood, which may not read back the same once it is written.
    pub const IRREGULAR: u8 = 32;
}

/// One instance, in 16 bytes.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    /// The record's offset has 40 bits, so that the tape may pass 4 GiB while the slot stays small.
    offset_low: u32,
    offset_high: u8,
    pub flags: u8,
    pub entity: EntityId,
    /// Its number in STEP. Until linking, that of a `NAMED` instance is an index into `Store::names`.
    pub number: u32,
    /// Zero for an instance that was not read from a file.
    pub line: u32,
}

const _: () = assert!(size_of::<Slot>() == 16);

impl Slot {
    /// A slot that has no record yet. [`Store::set_record`] must follow before it is read.
    pub fn new(entity: EntityId, number: u32, flags: u8, line: u32) -> Self {
        Self {
            offset_low: 0,
            offset_high: 0,
            flags,
            entity,
            number,
            line,
        }
    }

    #[inline]
    fn set_offset(&mut self, offset: usize) {
        self.offset_low = offset as u32;
        self.offset_high = (offset as u64 >> 32) as u8;
    }

    #[inline]
    pub fn offset(self) -> usize {
        (u64::from(self.offset_high) << 32 | u64::from(self.offset_low)) as usize
    }

    /// Its id in the file, until linking is done. It must not be `ANONYMOUS`.
    #[inline]
    pub fn id(self) -> Target {
        match self.has(flag::NAMED) {
            true => Target::Name(self.number),
            false => Target::Number(self.number),
        }
    }

    /// Whether it has any of these flags.
    #[inline]
    pub fn has(self, flags: u8) -> bool {
        self.flags & flags != 0
    }
}

#[derive(Clone)]
pub(crate) struct Store {
    pub slots: Vec<Slot>,
    pub tape: Vec<u8>,
    /// The ids that [`Target::Name`] indexes.
    pub names: Vec<Box<str>>,
    /// The ids of instances that were kept as text. References to them dangle, but are not missing.
    pub kept_ids: HashSet<Target>,
    /// Above every number that the model mentions.
    pub next_number: u32,
    /// The numbers among `names`, which `next_number` does not count.
    pub large_numbers: HashSet<u64>,
    /// How many slots are flagged `REMOVED`.
    pub removed: usize,
    /// How many bytes of the tape are in records that edits have replaced.
    pub waste: usize,
}

/// The number in `i12` or `#12`, given the digits, if it is written the one way that prints back.
/// Zero is none: STEP has no `#0`, so that id is a name like any other.
#[inline]
pub(crate) fn id_number(digits: &[u8]) -> Option<u32> {
    let (number, end) = id_number_at(digits, 0);
    number.filter(|_| end == digits.len())
}

/// The same for the digits that start at an offset of a longer text, and where those end.
#[inline(always)]
pub(crate) fn id_number_at(text: &[u8], start: usize) -> (Option<u32>, usize) {
    const MOST_DIGITS: usize = LARGEST_NUMBER.ilog10() as usize + 1;
    let mut number = 0;
    let end = take_digits(text, start, &mut number);
    let fits = matches!(text.get(start), Some(b'1'..=b'9'))
        && end - start <= MOST_DIGITS
        && number <= LARGEST_NUMBER.into();
    (fits.then_some(number as u32), end)
}

/// The number in an id that is too large for a slot, and so is kept as a name.
pub(crate) fn large_number(name: &str) -> Option<u64> {
    let digits = name.strip_prefix('i')?;
    let prints_back = digits.starts_with(|first| matches!(first, '1'..='9'));
    digits.parse().ok().filter(|_| prints_back)
}

impl Default for Store {
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            tape: Vec::new(),
            names: Vec::new(),
            kept_ids: HashSet::default(),
            // STEP has no `#0`.
            next_number: 1,
            large_numbers: HashSet::default(),
            removed: 0,
            waste: 0,
        }
    }
}

impl Store {
    #[inline]
    pub fn slot(&self, index: u32) -> Slot {
        self.slots[index as usize]
    }

    #[inline]
    pub fn entity(&self, index: u32) -> EntityId {
        self.slot(index).entity
    }

    #[inline]
    pub fn record(&self, index: u32) -> Record<'_> {
        Record(&self.tape[self.slot(index).offset()..])
    }

    #[inline]
    pub fn value(&self, index: u32, position: usize) -> Stored<'_> {
        self.record(index).get(position)
    }

    /// The value that starts at an offset of the tape.
    pub fn value_at(&self, offset: usize) -> Stored<'_> {
        Stored(&self.tape[offset..])
    }

    /// The offset of a value that was borrowed from this store, and so runs to the tape's end.
    pub fn offset_of(&self, value: Stored<'_>) -> usize {
        self.tape.len() - value.0.len()
    }

    /// An empty store that knows the same ids.
    #[cfg(feature = "migrate")]
    pub fn without_instances(&self) -> Self {
        Self {
            names: self.names.clone(),
            kept_ids: self.kept_ids.clone(),
            next_number: self.next_number,
            large_numbers: self.large_numbers.clone(),
            ..Self::default()
        }
    }

    pub fn contains(&self, index: u32) -> bool {
        self.slots
            .get(index as usize)
            .is_some_and(|slot| !slot.has(flag::REMOVED))
    }

    /// Every index, those of removed instances too.
    pub fn all(&self) -> Range<u32> {
        0..self.slots.len() as u32
    }

    /// The instances in a range that have not been removed.
    pub fn live(&self, range: Range<u32>) -> impl DoubleEndedIterator<Item = u32> {
        range.filter(|index| !self.slot(*index).has(flag::REMOVED))
    }

    /// Gives the instance new fields. Any old ones stay on the tape, unused.
    #[inline]
    pub fn set_record(&mut self, index: u32, fields: &[u8]) {
        self.slots[index as usize].set_offset(self.tape.len());
        self.tape.extend_from_slice(fields);
        self.tape.push(key::END);
    }

    /// The same for the fields from `start` on, which are taken out of the encoder.
    #[inline]
    pub fn take_record(&mut self, index: u32, fields: &mut Encoder, start: usize) {
        /// A record of this size is worth not having twice.
        const HUGE: usize = 1 << 20;
        if fields.len() - start < HUGE {
            self.set_record(index, fields.since(start));
            return fields.truncate(start);
        }
        self.slots[index as usize].set_offset(self.tape.len());
        let before = fields.bytes_mut().drain(..start).collect();
        join(
            &mut self.tape,
            std::mem::replace(fields.bytes_mut(), before),
        );
        self.tape.push(key::END);
    }

    /// The bytes of a record, with its end.
    pub fn record_bytes(&self, index: u32) -> &[u8] {
        let mut record = self.record(index);
        let whole = record.0;
        record.by_ref().for_each(drop);
        &whole[..=whole.len() - record.0.len()]
    }

    /// Whether compacting is worth its time. That is then a fixed share of what the edits took.
    pub fn is_wasteful(&self) -> bool {
        const LEAST_WASTE: usize = 64 << 10;
        self.waste > LEAST_WASTE.max(self.tape.len() / 3)
    }

    /// Copies the records that are in use to a new tape. Every offset changes.
    pub fn compact(&mut self) {
        let mut tape = Vec::with_capacity(self.tape.len().saturating_sub(self.waste));
        for index in self.all() {
            let offset = tape.len();
            tape.extend_from_slice(self.record_bytes(index));
            self.slots[index as usize].set_offset(offset);
        }
        (self.tape, self.waste) = (tape, 0);
    }

    /// Adds the instances of a store that is not linked and has no names, `lines` further down.
    pub fn append(&mut self, later: Self, lines: u32) {
        debug_assert!(later.names.is_empty());
        let start = self.tape.len();
        self.slots.extend(later.slots.into_iter().map(|mut slot| {
            slot.set_offset(start + slot.offset());
            slot.line = slot.line.saturating_add(lines);
            slot
        }));
        self.tape.extend_from_slice(&later.tape);
        self.kept_ids.extend(later.kept_ids);
        self.next_number = self.next_number.max(later.next_number);
    }

    /// The id, if it is not `i` and the slot's number.
    pub fn name(&self, index: u32) -> Option<&str> {
        if !self.slot(index).has(flag::NAMED) {
            return None;
        }
        match self.value(index, key::NAME.into()).item() {
            Item::Text(name) => Some(tape::text(name)),
            _ => None,
        }
    }

    /// The id as ifcXML writes it.
    pub fn id(&self, index: u32) -> Cow<'_, str> {
        match self.name(index) {
            Some(name) => name.into(),
            None => self.target_id(Target::Number(self.slot(index).number)),
        }
    }

    /// Whether the target could be one of this store's, and not from another model.
    pub fn knows(&self, target: Target) -> bool {
        !matches!(target, Target::Name(index) if index as usize >= self.names.len())
    }

    pub fn target_id(&self, target: Target) -> Cow<'_, str> {
        match target {
            Target::Number(number) => format!("i{number}").into(),
            Target::Name(index) => Cow::from(&*self.names[index as usize]),
        }
    }

    /// Takes a number that no id has.
    pub fn fresh_number(&mut self) -> u32 {
        // Up here ids are names, which `next_number` has not been kept above.
        while self.next_number > LARGEST_NUMBER
            && self.large_numbers.contains(&self.next_number.into())
        {
            self.next_number += 1;
        }
        self.next_number += 1;
        self.next_number - 1
    }

    /// Ranges of instances with about the same amount of data in each, for work in parallel.
    pub fn batches(&self) -> Vec<Range<u32>> {
        const BATCH_BYTES: usize = 64 << 10;
        const MOST_INSTANCES: usize = 4096;
        let count = self.slots.len();
        let step = (BATCH_BYTES * count / self.tape.len().max(1)).clamp(1, MOST_INSTANCES);
        (0..count)
            .step_by(step)
            .map(|start| start as u32..count.min(start + step) as u32)
            .collect()
    }
}
