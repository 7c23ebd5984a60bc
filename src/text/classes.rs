//! Classes of characters for patterns. Those of regex-lite are ASCII, so these spell out Unicode's.

use std::sync::OnceLock;

/// The name in `[:name:]`, and the test for its members.
type Class = (&'static str, fn(char) -> bool);

const CLASSES: [Class; 14] = [
    ("alnum", char::is_alphanumeric),
    ("alpha", char::is_alphabetic),
    ("blank", |found| {
        found.is_whitespace() && !matches!(found, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
    }),
    ("cntrl", char::is_control),
    ("digit", |found| found.is_ascii_digit()),
    ("graph", |found| {
        !found.is_control() && !found.is_whitespace()
    }),
    ("lower", char::is_lowercase),
    ("print", |found| !found.is_control()),
    ("punct", |found| {
        !found.is_control() && !found.is_whitespace() && !found.is_alphanumeric()
    }),
    ("space", char::is_whitespace),
    ("upper", char::is_uppercase),
    ("word", |found| found.is_alphanumeric() || found == '_'),
    ("^word", |found| !found.is_alphanumeric() && found != '_'),
    ("xdigit", |found| found.is_ascii_hexdigit()),
];

pub(crate) fn escaped(character: char) -> String {
    format!("\\x{{{:x}}}", u32::from(character))
}

/// The inside of a bracket expression that matches the class.
pub(crate) fn class(name: &str) -> Option<&'static str> {
    static RANGES: [OnceLock<String>; CLASSES.len()] = [const { OnceLock::new() }; CLASSES.len()];
    let at = CLASSES.iter().position(|(known, _)| *known == name)?;
    Some(RANGES[at].get_or_init(|| {
        // This goes through all of Unicode, so it is done once, and only for a class that is used.
        let (_, is_member) = CLASSES[at];
        let mut ranges = Vec::<[char; 2]>::new();
        for member in ('\0'..=char::MAX).filter(|found| is_member(*found)) {
            match ranges.last_mut() {
                Some([_, last]) if u32::from(*last) + 1 == u32::from(member) => *last = member,
                _ => ranges.push([member; 2]),
            }
        }
        ranges
            .into_iter()
            .map(|range| range.map(escaped).join("-"))
            .collect()
    }))
}
