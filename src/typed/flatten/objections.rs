//! The errors that a type raises during one attempt.
//!
//! They are noted as they are made, because some never come back: a flattened `Option` turns its
//! struct's error into `None`. Serde gives them no kinds, so they are told apart by its wording.

use std::cell::RefCell;

const MISSING: &str = "missing field `";
const DUPLICATE: &str = "duplicate field `";
const UNKNOWN: &str = "unknown field";

/// The variant of [`Form::Question`](super::plan::Form::Question), and a key that nothing knows.
pub(super) const NONSENSE: &str = "?";

#[derive(Default, PartialEq)]
pub(super) struct Objections {
    messages: Vec<String>,
    /// Whether the attempt ended in a refusal.
    is_fatal: bool,
    /// Those of the enum that was given [`NONSENSE`].
    pub variants: &'static [&'static str],
}

thread_local! {
    /// `None` unless an attempt is under way.
    static HEARD: RefCell<Option<Objections>> = const { RefCell::new(None) };
}

pub(in crate::typed) fn note(message: &str) {
    HEARD.with_borrow_mut(|heard| heard.iter_mut().for_each(|heard| heard.add(message)));
}

pub(in crate::typed) fn note_variants(given: &str, variants: &'static [&'static str]) {
    HEARD.with_borrow_mut(|heard| match heard {
        Some(heard) if given == NONSENSE => heard.variants = variants,
        _ => {}
    });
}

/// Puts back the objections of an outer attempt, even after a panic.
struct Outer(Option<Objections>);

impl Drop for Outer {
    fn drop(&mut self) {
        HEARD.set(self.0.take());
    }
}

impl Objections {
    pub fn during<T>(attempt: impl FnOnce() -> T) -> (T, Self) {
        let _outer = Outer(HEARD.replace(Some(Self::default())));
        let result = attempt();
        (result, HEARD.take().unwrap_or_default())
    }

    /// Adds the error that the attempt ended in.
    pub fn end_in(&mut self, message: &str) {
        self.is_fatal = is_refusal(message);
        self.add(message);
    }

    /// The lower, the better the values suited.
    pub fn severity(&self) -> (bool, usize) {
        (self.is_fatal, self.refusals().count())
    }

    fn add(&mut self, message: &str) {
        // Without the key's name, so that two keys which are both unknown have the same outcome.
        let is_unknown = message.starts_with(UNKNOWN);
        let message = if is_unknown { UNKNOWN } else { message };
        self.messages.push(message.into());
    }

    pub fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }

    pub fn has_unknown_field(&self) -> bool {
        self.messages.iter().any(|message| message == UNKNOWN)
    }

    pub fn has_duplicate_field(&self) -> bool {
        let mut messages = self.messages.iter();
        messages.any(|message| message.starts_with(DUPLICATE))
    }

    pub fn missing_fields(&self) -> impl Iterator<Item = &str> {
        let messages = self.messages.iter();
        messages.filter_map(|message| message.strip_prefix(MISSING)?.strip_suffix('`'))
    }

    pub fn refusals(&self) -> impl Iterator<Item = &str> {
        let messages = self.messages.iter().map(String::as_str);
        messages.filter(|message| is_refusal(message))
    }
}

/// Whether an objection is to a value, and not to a key.
fn is_refusal(message: &str) -> bool {
    let about_keys = [MISSING, DUPLICATE, UNKNOWN];
    !about_keys.iter().any(|kind| message.starts_with(kind))
}
