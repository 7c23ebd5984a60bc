//! Matching the names that Serde gives with those of the schema.

use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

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

/// A name of the schema as the generated types spell it.
#[inline]
pub(super) fn respelt(schema: &'static str) -> &'static str {
    let found = RESPELT.iter().find(|(early, _)| *early == schema);
    found.map_or(schema, |(_, generated)| generated)
}

/// Whether a name in Rust stands for this one in the schema: `global_id` and `GlobalId` both do for `GlobalId`.
pub(super) fn names_match(rust: &str, schema: &str) -> bool {
    letters(rust).eq(letters(schema))
        || RESPELT
            .iter()
            .any(|(early, generated)| *early == schema && letters(rust).eq(letters(generated)))
}

fn letters(name: &str) -> impl Iterator<Item = u8> {
    name.bytes()
        .filter(|byte| *byte != b'_')
        .map(|byte| byte.to_ascii_lowercase())
}

/// A prime, so that aligned addresses spread over all the slots.
const HINT_COUNT: usize = 2039;

/// The last answer of [`position_among`] for each hash of the addresses of a list and a name.
static HINTS: [AtomicU16; HINT_COUNT] = [const { AtomicU16::new(0) }; _];

/// Finds a name among sorted ones.
///
/// Every instance of a group needs this search, nearly always with static strings, so the last
/// answer for the same two addresses is tried first.
pub(super) fn position_among(sorted: &[&str], name: &str) -> Option<usize> {
    let slot = &HINTS[(sorted.as_ptr().addr() ^ name.as_ptr().addr()) % HINT_COUNT];
    // A hint is checked before it is believed, so a collision or a race costs only the search.
    let hint = usize::from(slot.load(Relaxed));
    if sorted.get(hint) == Some(&name) {
        return Some(hint);
    }
    let position = sorted.binary_search(&name).ok()?;
    slot.store(position as u16, Relaxed);
    Some(position)
}
