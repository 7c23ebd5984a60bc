//! Rust names for EXPRESS ones. These are public API, so the lists of words may grow only in ways
//! that change none.

use heck::{ToSnakeCase, ToUpperCamelCase};
use std::collections::HashSet;
use std::sync::LazyLock;

type Words = HashSet<&'static str>;

static WORDS: LazyLock<Words> =
    LazyLock::new(|| include_str!("words.txt").split_whitespace().collect());

/// The sets' literals have more words, which would change how some of the schemas' are split.
static SET_WORDS: LazyLock<Words> = LazyLock::new(|| {
    let more = include_str!("set_words.txt").split_whitespace();
    WORDS.iter().copied().chain(more).collect()
});

/// The fewest known words that make up `text`, longer ones first.
fn split<'t>(text: &'t str, words: &Words) -> Option<Vec<&'t str>> {
    if text.is_empty() {
        return Some(Vec::new());
    }
    // `min_by_key` keeps the first of equals, so the longest first word wins a tie.
    let starts = (1..=text.len())
        .rev()
        .filter(|length| words.contains(&text[..*length]));
    starts
        .filter_map(|length| Some([vec![&text[..length]], split(&text[length..], words)?].concat()))
        .min_by_key(Vec::len)
}

/// A part that cannot be split stays one word.
fn in_words(literal: &str, words: &Words) -> String {
    let literal = literal.to_ascii_lowercase();
    let parts = literal.split(['_', '-']);
    let parts = parts.flat_map(|part| split(part, words).unwrap_or_else(|| vec![part]));
    parts.map(ToUpperCamelCase::to_upper_camel_case).collect()
}

/// `INTERNALCOMBUSTION` gives `InternalCombustion`.
pub fn variant(literal: &str) -> String {
    in_words(literal, &WORDS)
}

/// The same for a property's literal. No name can start with a digit, so `2WAYVALVE` gives `N2WayValve`.
pub fn set_variant(literal: &str) -> String {
    let rest = literal.trim_start_matches(|it: char| it.is_ascii_digit());
    let number = &literal[..literal.len() - rest.len()];
    let mark = if number.is_empty() { "" } else { "N" };
    format!("{mark}{number}{}", in_words(rest, &SET_WORDS))
}

/// The right spelling of a released variant whose words were split wrongly.
pub fn corrected(variant: &str) -> Option<&'static str> {
    Some(match variant {
        "InDuctIon" => "Induction",
        "SpecificAtIon" => "Specification",
        "TransportAtIon" => "Transportation",
        "MassFlowrateUnit" => "MassFlowRateUnit",
        "VolumetricFlowrateUnit" => "VolumetricFlowRateUnit",
        _ => return None,
    })
}

/// `GlobalId` gives `global_id`, and a keyword gives a raw identifier.
pub fn field(attribute: &str) -> String {
    // Left alone, `IDs` would be split as `i_ds`.
    let name = attribute.replace("IDs", "Ids").to_snake_case();
    if matches!(&*name, "type" | "ref" | "use" | "box" | "loop") {
        format!("r#{name}")
    } else {
        name
    }
}

/// Without the mark of a raw identifier, to be part of a longer name.
pub fn unraw(identifier: &str) -> &str {
    identifier.trim_start_matches("r#")
}

#[test]
fn literals_are_split_into_words() {
    let literals = [
        "INTERNALCOMBUSTION",
        "USERDEFINED",
        "MODEL_VIEW",
        "CO2SENSOR",
        "PHONE",
        "USD",
    ];
    assert_eq!(
        literals.map(variant),
        [
            "InternalCombustion",
            "UserDefined",
            "ModelView",
            "Co2Sensor",
            "Phone",
            "Usd"
        ]
    );
}
