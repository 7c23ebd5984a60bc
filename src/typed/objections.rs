//! The errors that a type raises while it is read from a model.
//!
//! They are noted as they are made, because some never come back: an untagged enum tries its next
//! variant, and a flattened `Option` becomes `None`. Each is known by the method of
//! [`serde::de::Error`] that made it, and never by its wording.

use super::measure::Measure;
use crate::error::{Error, ErrorKind};
use serde::de::{self, Expected, Unexpected, value};
use std::cell::RefCell;
use std::fmt::Display;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Objection {
    pub ground: Ground,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Hash)]
pub(super) enum Ground {
    MissingField(&'static str),
    DuplicateField,
    UnknownField,
    /// It has the variants that the enum does know.
    UnknownVariant(&'static [&'static str]),
    /// A value of the wrong type, size or length.
    Misfit,
    /// In the type's own words, as when no variant of an untagged enum fits.
    Other,
}

impl Ground {
    /// The measure that an adapter asks for with it.
    pub fn measure(self) -> Option<Measure> {
        match self {
            Self::MissingField(name) => Measure::named(name),
            _ => None,
        }
    }

    /// Whether it is an objection to a value, and not to a key.
    pub fn is_refusal(self) -> bool {
        matches!(self, Self::UnknownVariant(_) | Self::Misfit | Self::Other)
    }
}

thread_local! {
    /// `None` unless a type is being read from a model.
    static HEARD: RefCell<Option<Vec<Objection>>> = const { RefCell::new(None) };
}

/// Puts back the objections of an outer attempt, even after a panic.
struct Outer(Option<Vec<Objection>>);

impl Drop for Outer {
    fn drop(&mut self) {
        HEARD.set(self.0.take());
    }
}

/// Runs the attempt, and gives the objections that it drew, in order.
pub(super) fn during<T>(attempt: impl FnOnce() -> T) -> (T, Vec<Objection>) {
    let _outer = Outer(HEARD.replace(Some(Vec::new())));
    let result = attempt();
    (result, HEARD.take().unwrap_or_default())
}

/// Whether a type is being read from a model on this thread.
pub(super) fn is_listening() -> bool {
    HEARD.with_borrow(Option::is_some)
}

pub(super) fn note(ground: Ground, message: &str) {
    HEARD.with_borrow_mut(|heard| {
        if let Some(heard) = heard {
            let message = message.into();
            heard.push(Objection { ground, message });
        }
    });
}

#[cold]
fn raise(ground: Ground, message: &dyn Display) -> Error {
    let message = message.to_string();
    note(ground, &message);
    Error::new(ErrorKind::Type, message)
}

/// The messages are those of Serde's own error.
impl de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        raise(Ground::Other, &message)
    }

    fn invalid_type(found: Unexpected<'_>, wanted: &dyn Expected) -> Self {
        raise(Ground::Misfit, &value::Error::invalid_type(found, wanted))
    }

    fn invalid_value(found: Unexpected<'_>, wanted: &dyn Expected) -> Self {
        raise(Ground::Misfit, &value::Error::invalid_value(found, wanted))
    }

    fn invalid_length(found: usize, wanted: &dyn Expected) -> Self {
        raise(Ground::Misfit, &value::Error::invalid_length(found, wanted))
    }

    fn unknown_variant(found: &str, variants: &'static [&'static str]) -> Self {
        let message = value::Error::unknown_variant(found, variants);
        raise(Ground::UnknownVariant(variants), &message)
    }

    fn unknown_field(found: &str, fields: &'static [&'static str]) -> Self {
        let message = value::Error::unknown_field(found, fields);
        raise(Ground::UnknownField, &message)
    }

    fn missing_field(field: &'static str) -> Self {
        let message = value::Error::missing_field(field);
        raise(Ground::MissingField(field), &message)
    }

    fn duplicate_field(field: &'static str) -> Self {
        let message = value::Error::duplicate_field(field);
        raise(Ground::DuplicateField, &message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde::de::Error as _;

    #[test]
    fn an_inner_attempt_keeps_its_objections_from_the_outer() {
        let (inner, outer) = during(|| {
            let _swallowed = Error::missing_field("name");
            during(|| Error::custom("missing field `tag`")).1
        });
        let grounds = |heard: &[Objection]| Vec::from_iter(heard.iter().map(|it| it.ground));
        assert_eq!(grounds(&outer), [Ground::MissingField("name")]);
        assert_eq!(grounds(&inner), [Ground::Other]);
        assert!(!is_listening());
    }
}
