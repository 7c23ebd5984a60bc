//! Rust names for EXPRESS ones. These are public API, so `words.txt` may grow only in ways that change none.

use heck::{ToSnakeCase, ToUpperCamelCase};
use std::collections::HashSet;
use std::sync::LazyLock;

static WORDS: LazyLock<HashSet<&str>> =
    LazyLock::new(|| include_str!("words.txt").split_whitespace().collect());

/// The fewest known words that make up `text`, longer ones first.
fn split(text: &str) -> Option<Vec<&str>> {
    if text.is_empty() {
        return Some(Vec::new());
    }
    // `min_by_key` keeps the first of equals, so the longest first word wins a tie.
    let starts = (1..=text.len())
        .rev()
        .filter(|length| WORDS.contains(&text[..*length]));
    starts
        .filter_map(|length| Some([vec![&text[..length]], split(&text[length..])?].concat()))
        .min_by_key(Vec::len)
}

/// `INTERNALCOMBUSTION` gives `InternalCombustion`. A part that cannot be split stays one word.
pub fn variant(literal: &str) -> String {
    let literal = literal.to_ascii_lowercase();
    let words = literal
        .split('_')
        .flat_map(|part| split(part).unwrap_or_else(|| vec![part]));
    words.map(ToUpperCamelCase::to_upper_camel_case).collect()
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
