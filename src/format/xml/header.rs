//! The header as ifcXML shows it. What its eight fields cannot show travels in a processing
//! instruction.
//!
//! A writer calls [`show`] and [`instruction`], and a reader [`restore`]. Throughout, `needs_all`
//! says that the layout is Part 28's, whose XSD demands every field and types the name as a URI.

use super::escape::is_xml_character;
use crate::model::Header;

pub(super) const INSTRUCTION_TARGET: &str = "ifcxml-header";

/// The names of the elements, in the XSDs' order.
pub(crate) const FIELDS: [&str; 8] = [
    "name",
    "time_stamp",
    "author",
    "organization",
    "preprocessor_version",
    "originating_system",
    "authorization",
    "documentation",
];

/// The text of each of [`FIELDS`].
pub(super) type Shown = [Option<String>; FIELDS.len()];

/// The Part 28 layout demands every field, a time stamp too.
const NO_TIME: &str = "1970-01-01T00:00:00";

/// The fields as the XSD allows them: a list is joined, and a value that it would reject is left
/// out.
pub(super) fn show(header: &Header, needs_all: bool) -> Shown {
    show_items(header, needs_all, |item| !item.trim().is_empty())
}

fn show_items(header: &Header, needs_all: bool, is_shown: fn(&str) -> bool) -> Shown {
    let joined = |items: &[String]| {
        let shown: Vec<_> = items
            .iter()
            .map(String::as_str)
            .filter(|item| is_shown(item))
            .collect();
        (!shown.is_empty()).then(|| shown.join(", "))
    };
    let shown = [
        header
            .name
            .clone()
            .filter(|name| !needs_all || is_uri(name)),
        header
            .time_stamp
            .clone()
            .filter(|time| is_date_time(time))
            .or_else(|| needs_all.then(|| NO_TIME.into())),
        joined(&header.authors),
        joined(&header.organizations),
        header.preprocessor_version.clone(),
        header.originating_system.clone(),
        header.authorization.clone(),
        joined(&header.description),
    ];
    let without_controls =
        |text: String| text.replace(|character| !is_xml_character(character), "");
    shown.map(|field| {
        field
            .map(without_controls)
            .or_else(|| needs_all.then(String::new))
    })
}

/// The header that a file means. A field that was edited since the instruction was written wins
/// over it.
pub(super) fn restore(shown: Shown, carried: Option<Header>, needs_all: bool) -> Header {
    let mut header = carried.unwrap_or_default();
    // Files that earlier versions wrote show blank items too.
    let expected = [
        show(&header, needs_all),
        show_items(&header, needs_all, |_| true),
    ];
    let is_edited = |(index, text): &(usize, Option<String>)| {
        expected.iter().all(|fields| fields[*index] != *text)
    };
    for (index, text) in shown.into_iter().enumerate().filter(is_edited) {
        let text = text.filter(|text| !needs_all || !text.is_empty());
        match FIELDS[index] {
            "name" => header.name = text,
            "time_stamp" => header.time_stamp = text.map(|time| time.trim_ascii().into()),
            "author" => header.authors = Vec::from_iter(text),
            "organization" => header.organizations = Vec::from_iter(text),
            "preprocessor_version" => header.preprocessor_version = text,
            "originating_system" => header.originating_system = text,
            "authorization" => header.authorization = text,
            _ => header.description = Vec::from_iter(text),
        }
    }
    header
}

/// The content of the instruction, if the shown fields would not give the header back.
pub(super) fn instruction(header: &Header, needs_all: bool) -> Option<String> {
    let is_needed = restore(show(header, needs_all), None, needs_all) != *header;
    let json = serde_json::to_string(header).ok().filter(|_| is_needed)?;
    // JSON's escapes hide what could end the instruction or pass for a tag, and the two characters
    // that XML forbids and JSON leaves as they are.
    Some(
        json.replace('>', "\\u003e")
            .replace('<', "\\u003c")
            .replace('\u{fffe}', "\\ufffe")
            .replace('\u{ffff}', "\\uffff"),
    )
}

/// Whether `xs:anyURI` takes this name. Validators escape spaces and the like, but not these.
fn is_uri(name: &str) -> bool {
    let is_scheme = |text: &str| {
        text.starts_with(char::is_alphabetic)
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    let first_segment = name.split(['/', '?', '#']).next().unwrap_or_default();
    !name.contains(['%', '[', ']'])
        && name.matches('#').count() < 2
        && first_segment
            .split_once(':')
            .is_none_or(|(scheme, _)| is_scheme(scheme))
}

/// Whether `xs:dateTime` takes this text.
fn is_date_time(text: &str) -> bool {
    const PATTERN: &str = "9999-99-99T99:99:99";
    let Some((main, rest)) = text.split_at_checked(PATTERN.len()) else {
        return false;
    };
    if !fits(main, PATTERN) {
        return false;
    }
    let year = number(&main[0..4]);
    let month = number(&main[5..7]);
    let day = number(&main[8..10]);
    let hour = number(&main[11..13]);
    let minute = number(&main[14..16]);
    let second = number(&main[17..19]);
    let is_date = year > 0 && (1..=days_in(year, month)).contains(&day);
    let is_time = hour < 24 && minute < 60 && second < 60;
    is_date && is_time && is_zone(without_fraction(rest))
}

/// Whether the text is the pattern, in which `9` stands for any digit.
fn fits(text: &str, pattern: &str) -> bool {
    let matches =
        |(byte, wanted): (u8, u8)| byte == wanted || wanted == b'9' && byte.is_ascii_digit();
    text.len() == pattern.len() && text.bytes().zip(pattern.bytes()).all(matches)
}

fn number(digits: &str) -> u32 {
    digits.parse().unwrap_or(0)
}

fn days_in(year: u32, month: u32) -> u32 {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 => 28 + u32::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    }
}

fn without_fraction(text: &str) -> &str {
    match text.strip_prefix('.') {
        Some(fraction) if fraction.starts_with(|first: char| first.is_ascii_digit()) => {
            fraction.trim_start_matches(|digit: char| digit.is_ascii_digit())
        }
        _ => text,
    }
}

/// Nothing, `Z`, or an offset of at most 14 hours.
fn is_zone(text: &str) -> bool {
    if !fits(text, "+99:99") && !fits(text, "-99:99") {
        return matches!(text, "" | "Z");
    }
    let hours = number(&text[1..3]);
    let minutes = number(&text[4..6]);
    minutes < 60 && hours * 60 + minutes <= 14 * 60
}
