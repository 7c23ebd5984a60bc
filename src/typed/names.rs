//! Matching the names that Serde gives with those of the schema.

use crate::error::{Error, ErrorKind};
use crate::schema::{Release, usage};
use crate::text::Quoted;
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
pub(crate) fn names_match(rust: &str, schema: &str) -> bool {
    letters(rust).eq(letters(schema))
        || RESPELT
            .iter()
            .any(|(early, generated)| *early == schema && letters(rust).eq(letters(generated)))
}

fn letters(name: &str) -> impl Iterator<Item = u8> {
    name.bytes()
        .filter(|byte| !matches!(byte, b'_' | b'-'))
        .map(|byte| byte.to_ascii_lowercase())
}

/// How many slips lie between two names, apart from letter case and separators.
pub(super) fn distance(one: &str, other: &str) -> usize {
    let bare = |name| String::from_iter(letters(name).filter(|byte| *byte != b' ').map(char::from));
    strsim::osa_distance(&bare(one), &bare(other))
}

/// The usual spellings in Rust of a name of the schema: those of a field, and of each `rename_all`.
pub(super) fn spellings(schema: &'static str) -> Vec<String> {
    let mut found = Vec::new();
    for name in [schema, respelt(schema)] {
        let snake = snake_case(name);
        let with_digits_apart = snake.find(|letter: char| letter.is_ascii_digit());
        let with_digits_apart = with_digits_apart.map(|at| [&snake[..at], &snake[at..]].join("_"));
        let pascal: String = snake.split('_').map(capitalised).collect();
        let camel = |pascal: &str| pascal[..1].to_ascii_lowercase() + &pascal[1..];
        let separated = ["_", "-", ""].map(|separator| snake.replace('_', separator));
        let upper = separated.each_ref().map(|name| name.to_ascii_uppercase());
        let joined = [camel(&pascal), camel(name), pascal];
        let all = [name.into()].into_iter().chain(separated).chain(joined);
        for spelling in all.chain(upper).chain(with_digits_apart) {
            if !found.contains(&spelling) {
                found.push(spelling);
            }
        }
    }
    found
}

/// A run of capitals is one word: `URLReference` is `url_reference`.
pub(super) fn snake_case(name: &str) -> String {
    let bytes = name.as_bytes();
    let mut snake = String::new();
    for (at, letter) in name.char_indices() {
        let starts_word = at > 0
            && letter.is_ascii_uppercase()
            && (bytes[at - 1].is_ascii_lowercase()
                || bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase));
        snake.extend(starts_word.then_some('_'));
        snake.push(letter.to_ascii_lowercase());
    }
    snake
}

fn capitalised(word: &str) -> String {
    let (first, rest) = word.split_at(word.len().min(1));
    first.to_ascii_uppercase() + rest
}

/// The same for the name of a property, which may have spaces.
pub(crate) fn property_matches(field: &str, property: &str) -> bool {
    let bare = |name| letters(name).filter(|byte| *byte != b' ');
    bare(field).eq(bare(property))
}

/// Refuses a struct that has a standard set's name in another spelling, as one does whose
/// `#[serde(rename)]` was forgotten. It is for a set that the object does not have.
pub(crate) fn refuse_near_set_name(release: Release, name: &str) -> Result<(), Error> {
    let has_prefix = |prefix: &str| {
        name.get(..prefix.len())
            .is_some_and(|it| it.eq_ignore_ascii_case(prefix))
    };
    if !(has_prefix("Pset") || has_prefix("Qto")) || usage::set_named(release, name).is_some() {
        return Ok(());
    }
    let is_near = |set: &&str| property_matches(name, set);
    match usage::sets_of(release)
        .iter()
        .map(|set| set.name)
        .find(is_near)
    {
        Some(set) => {
            let message = format!(
                "the standard spells it {set}; add #[serde(rename = \"{set}\")] to the struct"
            );
            Err(Error::new(ErrorKind::Usage, message))
        }
        None => Ok(()),
    }
}

/// For a field that matches two properties, and neither exactly.
pub(crate) fn ambiguous_field(field: &str, one: &str, other: &str) -> Error {
    let (one, other) = (Quoted(one), Quoted(other));
    let message =
        format!("the field {field} could be {one} or {other}; say which with #[serde(rename)]");
    Error::new(ErrorKind::Usage, message)
}

/// The allowed names, for a message.
pub(super) fn one_of(names: &mut dyn Iterator<Item = String>) -> String {
    format!("one of {}", Vec::from_iter(names).join(", "))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_that_is_offered_matches_its_name() {
        for (name, field) in [
            ("GlobalId", "global_id"),
            ("URLReference", "url_reference"),
            ("Axis2", "axis_2"),
            ("NumberOfRiser", "number_of_risers"),
        ] {
            let offered = spellings(name);
            assert!(offered.iter().any(|it| it == field), "{offered:?}");
            assert!(
                offered.iter().all(|it| names_match(it, name)),
                "{offered:?}"
            );
        }
        // A respelling works only from the early name to the generated one.
        assert!(!names_match("number_of_riser", "NumberOfRisers"));
    }

    #[test]
    fn a_hint_for_the_same_addresses_is_not_believed_for_another_name() {
        let sorted = ["IfcBeam", "IfcDoor", "IfcWall"];
        let mut buffer = String::with_capacity(16);
        for (name, position) in [
            ("IfcWall", Some(2)),
            ("IfcDoor", Some(1)),
            ("IfcSlab", None),
        ] {
            buffer.replace_range(.., name);
            assert_eq!(position_among(&sorted, &buffer), position);
        }
    }
}
