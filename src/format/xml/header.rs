//! The header as ifcXML shows it. What its eight fields cannot show travels in a processing
//! instruction.
//!
//! A writer calls [`show`] and [`instruction`], and a reader [`restore`]. Throughout, `needs_all`
//! says that the layout is Part 28's, whose XSD demands every field and types the name as a URI.

use super::escape::is_xml_character;
use crate::model::Header;
use crate::moment::Moment;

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

/// Whether every reader takes this for an `xs:dateTime`. The type also allows the hour 24 and years
/// of more than four digits, which many date libraries do not.
fn is_date_time(text: &str) -> bool {
    Moment::is_date_time(text)
        && text.find('T') == Some("2024-05-31".len())
        && !text.contains("T24")
}
