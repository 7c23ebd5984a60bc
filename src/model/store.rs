//! The instance table and its tape.

use super::tape::{self, Item, Record, Stored, Target, key};
use crate::schema::tables::EntityId;
use foldhash::HashSet;
use std::borrow::Cow;

/// Ids up to this are kept as numbers, which leaves room above for a fresh one for every instance.
const LARGEST_NUMBER: u32 = 3_000_000_000;

pub(crate) mod flag {
    /// Its id is in the record. It has a number as well, for STEP.
    pub const NAMED: u8 = 1;
    /// It had no id, and its number is made up.
    pub const ANONYMOUS: u8 = 2;
    /// The record may hold references by id.
    pub const UNLINKED: u8 = 4;
    /// More owners list it than its pointer can name, so only the pointer says which one counts.
    pub const CONTESTED: u8 = 8;
    pub const REMOVED: u8 = 16;
    /// It holds something that was not understood, which may not read back the same once it is written.
    pub const IRREGULAR: u8 = 32;
}

/// One instance, in 16 bytes.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    offset_low: u32,
    offset_high: u8,
    pub flags: u8,
    pub entity: EntityId,
    pub number: u32,
    /// Zero for an instance that was not read from a file.
    pub line: u32,
}

impl Slot {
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
    pub fn offset(self) -> usize {
        (u64::from(self.offset_high) << 32 | u64::from(self.offset_low)) as usize
    }

    #[inline]
    pub fn has(self, flags: u8) -> bool {
        self.flags & flags != 0
    }
}

#[derive(Clone, Default)]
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
    pub removed: usize,
}

/// The number in `i12` or `#12`, given the digits, if it is written the one way that prints back.
/// Zero is none: STEP has no `#0`, so that id is a name like any other.
#[inline]
pub(crate) fn id_number(digits: &[u8]) -> Option<u32> {
    if !matches!(digits, [b'1'..=b'9', ..]) || digits.len() > 10 {
        return None;
    }
    let number = digits.iter().try_fold(0, |number, digit| {
        digit
            .is_ascii_digit()
            .then(|| number * 10 + u64::from(digit - b'0'))
    })?;
    (number <= LARGEST_NUMBER.into()).then_some(number as u32)
}

/// The number in an id that is too large for a slot, and so is kept as a name.
pub(crate) fn large_number(name: &str) -> Option<u64> {
    name.strip_prefix('i')
        .filter(|digits| digits.starts_with(|first| matches!(first, '1'..='9')))?
        .parse()
        .ok()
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

    pub fn contains(&self, index: u32) -> bool {
        self.slots
            .get(index as usize)
            .is_some_and(|slot| !slot.has(flag::REMOVED))
    }

    pub fn all(&self) -> std::ops::Range<u32> {
        0..self.slots.len() as u32
    }

    /// The instances in a range that have not been removed.
    pub fn live(&self, range: std::ops::Range<u32>) -> impl DoubleEndedIterator<Item = u32> {
        range.filter(|index| !self.slot(*index).has(flag::REMOVED))
    }

    /// Gives the instance new fields. Any old ones stay on the tape, unused.
    #[inline]
    pub fn set_record(&mut self, index: u32, fields: &[u8]) {
        self.start_record(index);
        self.tape.extend_from_slice(fields);
        self.tape.push(key::END);
    }

    /// Makes whatever is next put on the tape the instance's record.
    #[inline]
    pub fn start_record(&mut self, index: u32) {
        let slot = &mut self.slots[index as usize];
        let offset = self.tape.len() as u64;
        slot.offset_low = offset as u32;
        slot.offset_high = (offset >> 32) as u8;
    }

    pub fn name(&self, index: u32) -> Option<&str> {
        match self
            .slot(index)
            .has(flag::NAMED)
            .then(|| self.value(index, key::NAME.into()).item())?
        {
            Item::Text(name) => Some(tape::text(name)),
            _ => None,
        }
    }

    /// The id as ifcXML writes it.
    pub fn id(&self, index: u32) -> Cow<'_, str> {
        self.name(index).map_or_else(
            || self.target_id(Target::Number(self.slot(index).number)),
            Cow::from,
        )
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
        while self.next_number > LARGEST_NUMBER
            && self.large_numbers.contains(&self.next_number.into())
        {
            self.next_number += 1;
        }
        self.next_number += 1;
        self.next_number - 1
    }

    /// Ranges of instances with about the same amount of data in each, for work in parallel.
    pub fn batches(&self) -> Vec<std::ops::Range<u32>> {
        const BATCH_BYTES: usize = 64 << 10;
        let count = self.slots.len();
        let step = (BATCH_BYTES * count / self.tape.len().max(1)).clamp(1, 4096);
        (0..count)
            .step_by(step)
            .map(|start| start as u32..count.min(start + step) as u32)
            .collect()
    }
}
