//! The bridge between a [`Model`](crate::Model) and Serde types, and the generated types themselves.

mod access;
mod de;
mod document;
#[cfg(any(
    feature = "ifc2x3",
    feature = "ifc4",
    feature = "ifc4x2",
    feature = "ifc4x3"
))]
mod macros;
mod reference;
mod ser;

#[rustfmt::skip]
pub(crate) mod generated {
    /// The types of IFC2X3 TC1.
    #[cfg(feature = "ifc2x3")]
    pub mod ifc2x3;
    /// The types of IFC4 ADD2 TC1, which serve for models of every IFC4 addendum.
    #[cfg(feature = "ifc4")]
    pub mod ifc4;
    /// The types of IFC4X2.
    #[cfg(feature = "ifc4x2")]
    pub mod ifc4x2;
    /// The types of IFC4X3 ADD2.
    #[cfg(feature = "ifc4x3")]
    pub mod ifc4x3;
}

pub use document::{Document, WholeDocument, from_reader, from_str, to_string, to_writer};
pub use reference::Ref;

use crate::error::{Error, ErrorKind};
use crate::schema::Release;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

/// A generated struct such as `IfcEngine`, or a generated group such as `AnyIfcElement`.
pub trait EntityType: Serialize + DeserializeOwned + sealed::Sealed {
    /// The entity's name; empty for `AnyEntity`.
    const NAME: &'static str;
    /// The release that the type was generated from.
    const RELEASE: Release;
    /// Whether it stands for the entity's subtypes too.
    const IS_GROUP: bool;
}

/// Says that `Self` lies within the group `G`, so that a [`Ref`] to it converts into a `Ref<G>`.
pub trait Within<G>: EntityType {}

mod sealed {
    pub trait Sealed {}
}

/// The value of an EXPRESS `LOGICAL`.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    Hash,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumString,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum Logical {
    /// Known to be false.
    False,
    /// Known to be true.
    True,
    /// Not known.
    Unknown,
}

impl From<bool> for Logical {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

/// Names that early addenda and editions spelt otherwise, with the spelling that the generated types have.
const RESPELT: &[(&str, &str)] = &[
    ("NumberOfRiser", "NumberOfRisers"),
    ("Recurrance", "Recurrence"),
    ("SheethDiameter", "SheathDiameter"),
    ("NOTDEFIEND", "NOTDEFINED"),
    ("ScaleX", "FactorX"),
    ("ScaleY", "FactorY"),
    ("ScaleZ", "FactorZ"),
    ("DOUBLE_PANEL_DOUBLE_SWING", "DOUBLE_DOOR_DOUBLE_SWING"),
    ("DOUBLE_PANEL_FOLDING", "DOUBLE_DOOR_FOLDING"),
    (
        "DOUBLE_PANEL_LIFTING_VERTICAL",
        "DOUBLE_DOOR_LIFTING_VERTICAL",
    ),
    ("DOUBLE_PANEL_SINGLE_SWING", "DOUBLE_DOOR_SINGLE_SWING"),
    (
        "DOUBLE_PANEL_SINGLE_SWING_OPPOSITE_LEFT",
        "DOUBLE_DOOR_SINGLE_SWING_OPPOSITE_LEFT",
    ),
    (
        "DOUBLE_PANEL_SINGLE_SWING_OPPOSITE_RIGHT",
        "DOUBLE_DOOR_SINGLE_SWING_OPPOSITE_RIGHT",
    ),
    ("DOUBLE_PANEL_SLIDING", "DOUBLE_DOOR_SLIDING"),
    ("REVOLVING_HORIZONTAL", "REVOLVING"),
];

/// Whether a name in Rust stands for this one in the schema: `global_id` and `GlobalId` both do for `GlobalId`.
fn names_match(rust: &str, schema: &str) -> bool {
    let letters = |name| {
        str::bytes(name)
            .filter(|byte| *byte != b'_')
            .map(|byte| byte.to_ascii_lowercase())
    };
    letters(rust).eq(letters(schema))
        || RESPELT
            .iter()
            .any(|(old, new)| *old == schema && letters(rust).eq(letters(new)))
}

impl serde::de::Error for Error {
    fn custom<T: std::fmt::Display>(message: T) -> Self {
        Self::new(ErrorKind::Type, message.to_string())
    }
}

impl serde::ser::Error for Error {
    fn custom<T: std::fmt::Display>(message: T) -> Self {
        Self::new(ErrorKind::Type, message.to_string())
    }
}

/// Finds a name among sorted ones. Every instance of a group needs this search, so the
/// last answer for the same two addresses is tried first.
fn position_among(sorted: &[&str], name: &str) -> Option<usize> {
    use std::sync::atomic::{AtomicU16, Ordering::Relaxed};
    static HINTS: [AtomicU16; 2039] = [const { AtomicU16::new(0) }; _];
    let slot = &HINTS[(sorted.as_ptr().addr() ^ name.as_ptr().addr()) % HINTS.len()];
    let hint = usize::from(slot.load(Relaxed));
    if sorted.get(hint) == Some(&name) {
        return Some(hint);
    }
    sorted
        .binary_search(&name)
        .ok()
        .inspect(|position| slot.store(*position as u16, Relaxed))
}
