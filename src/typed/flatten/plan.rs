//! What is known of how a type takes each attribute.

use foldhash::HashMap;

/// A place in the type that takes an instance as a map.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::typed) enum Site {
    /// A struct that reads from the model, by the name of its visitor.
    Visitor(&'static str),
    /// A struct that reads from a buffer, by the number of the slot that leads to it.
    Within(usize),
}

/// An attribute at a site.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub site: Site,
    pub entity: &'static str,
    pub attribute: &'static str,
    /// Its field, if the site is a struct that has told its fields.
    pub field: Option<&'static str>,
    /// Its position, if it is an attribute of the outermost instance.
    pub outermost: Option<u8>,
}

/// How a value describes itself to a buffer. For a list, how its items do.
#[derive(Clone, Copy)]
pub(super) enum Form {
    /// As no value, which any `Option` takes.
    Nothing,
    /// As it is; a reference is a number.
    Natural,
    /// As `Natural`, but never an error: what was not understood is text.
    Spare,
    /// A whole real as an integer.
    Whole,
    /// A reference as the map of its instance.
    Followed,
    /// As a variant that no enum has, so that the objection lists the real ones.
    Question,
    /// As one of these variants, with its content in that form.
    Variant(&'static [&'static str], &'static Form),
}

/// An entry of the map that a site is given.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub key: &'static str,
    pub form: Form,
}

pub(super) enum Decision {
    /// The attribute is left out until it has been tried.
    Pending,
    /// It has no field, and the site denies unknown ones.
    Withheld,
    Given(Entry),
}

/// An entry to give first, and twice: a struct objects to a repeat only of a key that it knows.
pub(super) struct Trial {
    pub slot: usize,
    pub entry: Entry,
}

/// A decision for each slot that has been met. Slots are numbered in that order.
#[derive(Default)]
pub(in crate::typed) struct Plan {
    numbers: HashMap<Slot, usize>,
    pub(super) slots: Vec<(Slot, Decision)>,
    /// The pending slots that the current attempt has met.
    pub(super) met: Vec<usize>,
    pub(super) trial: Option<Trial>,
}

impl Plan {
    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    /// Forgets all but the first slots.
    pub(super) fn truncate(&mut self, count: usize) {
        self.slots.truncate(count);
        self.numbers.retain(|_, number| *number < count);
    }

    /// The slot's number.
    pub(super) fn meet(&mut self, slot: Slot) -> usize {
        let number = *self.numbers.entry(slot).or_insert_with(|| {
            self.slots.push((slot, Decision::Pending));
            self.slots.len() - 1
        });
        if matches!(self.slots[number], (_, Decision::Pending)) && !self.met.contains(&number) {
            self.met.push(number);
        }
        number
    }
}
