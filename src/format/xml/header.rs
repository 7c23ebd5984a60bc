//! The header as ifcXML shows it. What its eight fields cannot show travels in a processing instruction.

use crate::model::Header;

pub(super) const INSTRUCTION_TARGET: &str = "ifcxml-header";

pub(super) const FIELDS: [&str; 8] = [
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
pub(super) type Shown = [Option<String>; 8];

/// The Part 28 layout demands every field, a time stamp too.
const NO_TIME: &str = "1970-01-01T00:00:00";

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
        |text: String| text.replace(|character| !super::escape::is_xml_character(character), "");
    shown.map(|field| {
        field
            .map(without_controls)
            .or_else(|| needs_all.then(String::new))
    })
}

/// The header that a file means. A field that was edited since the instruction was written wins over it.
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
        match index {
            0 => header.name = text,
            1 => header.time_stamp = text.map(|time| time.trim_ascii().into()),
            2 => header.authors = Vec::from_iter(text),
            3 => header.organizations = Vec::from_iter(text),
            4 => header.preprocessor_version = text,
            5 => header.originating_system = text,
            6 => header.authorization = text,
            _ => header.description = Vec::from_iter(text),
        }
    }
    header
}

/// The content of the instruction, if the shown fields would not give the header back.
pub(super) fn instruction(header: &Header, needs_all: bool) -> Option<String> {
    let is_needed = restore(show(header, needs_all), None, needs_all) != *header;
    let json = serde_json::to_string(header).ok().filter(|_| is_needed)?;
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

fn is_date_time(text: &str) -> bool {
    let fits = |text: &str, pattern: &str| {
        text.len() == pattern.len()
            && text
                .bytes()
                .zip(pattern.bytes())
                .all(|(byte, wanted)| byte == wanted || wanted == b'9' && byte.is_ascii_digit())
    };
    let Some((main, rest)) = text
        .split_at_checked(19)
        .filter(|(main, _)| fits(main, "9999-99-99T99:99:99"))
    else {
        return false;
    };
    let number =
        |text: &str, at: usize, length: usize| text[at..at + length].parse::<u32>().unwrap_or(0);
    let zone = match rest.strip_prefix('.') {
        Some(fraction) if fraction.starts_with(|first: char| first.is_ascii_digit()) => {
            fraction.trim_start_matches(|digit: char| digit.is_ascii_digit())
        }
        _ => rest,
    };
    let is_offset = (fits(zone, "+99:99") || fits(zone, "-99:99"))
        && number(zone, 4, 2) < 60
        && number(zone, 1, 2) * 60 + number(zone, 4, 2) <= 14 * 60;
    let year = number(main, 0, 4);
    let days = match number(main, 5, 2) {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    let is_time = number(main, 11, 2) < 24 && number(main, 14, 2) < 60 && number(main, 17, 2) < 60;
    year > 0
        && (1..=days).contains(&number(main, 8, 2))
        && is_time
        && (matches!(zone, "" | "Z") || is_offset)
}
