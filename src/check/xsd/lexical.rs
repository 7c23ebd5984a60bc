//! The simple types that the ifcXML schemas use, and which texts are values of each (XML Schema 1.0,
//! part 2).
//!
//! This is stricter than the reader, which takes whatever has one clear meaning.

use crate::format::xml::escape::{is_name, is_name_token};
use crate::moment::Moment;
use crate::schema::tables::{Tables, TypeId};
use crate::text::{Quoted, allowed, alternatives, counted};
use std::net::Ipv6Addr;

/// The type of a text, or of each word of a list.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Atom {
    /// With the least and most characters.
    Text {
        min: u16,
        max: Option<u16>,
    },
    Long,
    Integer,
    Double,
    Boolean,
    Logical,
    HexBinary,
    Enumeration(TypeId),
    Id,
    IdReference,
    NameToken,
    Uri,
    DateTime,
}

pub(super) const ANY_TEXT: Atom = Atom::Text { min: 0, max: None };

#[derive(Clone, Copy)]
pub(super) enum SimpleType {
    One(Atom),
    /// Words with white space between them.
    List {
        item: Atom,
        min: u32,
        max: Option<u32>,
    },
}

/// What is wrong with a text, to follow the name of the element or attribute that has it.
pub(super) type Complaint = String;

impl SimpleType {
    #[inline]
    pub fn check(self, text: &str, tables: &Tables) -> Result<(), Complaint> {
        match self {
            Self::One(atom) if atom.accepts(text, tables) => Ok(()),
            Self::One(atom) => Err(atom.complaint("is", text, tables)),
            Self::List { item, min, max } => {
                let mut count = 0;
                for word in text.split_ascii_whitespace() {
                    if !item.accepts(word, tables) {
                        return Err(item.complaint("has the item", word, tables));
                    }
                    count += 1;
                }
                if count < min as usize || max.is_some_and(|max| count > max as usize) {
                    let allowed = allowed(min, max, "item");
                    return Err(format!(
                        "has {}, but must have {allowed}",
                        counted(count, "item")
                    ));
                }
                Ok(())
            }
        }
    }
}

impl Atom {
    /// Strings, and the enumerations that are made from them, keep their white space. All other
    /// types ignore it at either end.
    #[inline]
    fn accepts(self, text: &str, tables: &Tables) -> bool {
        let trimmed = text.trim_ascii();
        match self {
            Self::Text { min, max } => has_length(text, min.into(), max.map(usize::from)),
            Self::Long => trimmed.parse::<i64>().is_ok(),
            Self::Integer => is_digits(unsigned(trimmed.as_bytes())),
            Self::Double => is_double(trimmed.as_bytes()),
            Self::Boolean => matches!(trimmed, "true" | "false" | "1" | "0"),
            Self::Logical => matches!(text, "true" | "false" | "unknown"),
            Self::HexBinary => {
                trimmed.len().is_multiple_of(2) && trimmed.bytes().all(|it| it.is_ascii_hexdigit())
            }
            Self::Enumeration(id) => {
                !text.bytes().any(|byte| byte.is_ascii_uppercase())
                    && tables
                        .find_literal(id, text)
                        .is_some_and(|at| !tables.literals_not_in_xsd.contains(&(id, at)))
            }
            Self::Id | Self::IdReference => is_name(trimmed) && has_no_later_letter(trimmed),
            Self::NameToken => is_name_token(trimmed) && has_no_later_letter(trimmed),
            Self::Uri => is_uri(trimmed),
            Self::DateTime => Moment::is_date_time(trimmed),
        }
    }

    #[cold]
    fn complaint(self, verb: &str, text: &str, tables: &Tables) -> Complaint {
        let wanted = match self {
            Self::Text { min, max } => format!(
                "have {}, not {}",
                allowed(min.into(), max.map(u32::from), "character"),
                text.chars().count()
            ),
            Self::Long => "be a whole number of at most 64 bits".into(),
            Self::Integer => "be a whole number".into(),
            Self::Double => "be a number such as 0.25 or 1E-5".into(),
            Self::Boolean => "be true or false".into(),
            Self::Logical => "be true, false or unknown".into(),
            Self::HexBinary => "be pairs of hexadecimal digits".into(),
            Self::Enumeration(id) => {
                let row = tables.type_row(id);
                let literals = row.literals.iter().map(|literal| literal.to_lowercase());
                let in_xsd: Vec<_> = literals.filter(|it| self.accepts(it, tables)).collect();
                format!(
                    "be an {}, in lower case: {}",
                    row.name,
                    alternatives(&in_xsd)
                )
            }
            Self::Id | Self::IdReference => {
                "be an XML name, which starts with a letter and has no space or colon".into()
            }
            Self::NameToken => "have only the characters of an XML name".into(),
            Self::Uri => "be a URI".into(),
            Self::DateTime => "be a date and time such as 2024-05-31T13:00:00".into(),
        };
        format!("{verb} {}, but must {wanted}", Quoted(text))
    }
}

/// XML Schema 1.0 takes its names from XML's second edition, which lists letters one by one. This
/// rules out the blocks of signs and symbols that only the fifth allows.
#[inline]
fn has_no_later_letter(name: &str) -> bool {
    name.is_ascii() || !name.contains(|it| matches!(it, '\u{2000}'..='\u{20CF}' | '\u{D7A4}'..))
}

#[inline]
fn has_length(text: &str, min: usize, max: Option<usize>) -> bool {
    let fits = |length| max.is_none_or(|max| length <= max);
    // A text has no more characters than bytes, so most need no counting.
    (min == 0 && fits(text.len())) || {
        let length = text.chars().count();
        length >= min && fits(length)
    }
}

#[inline]
fn unsigned(text: &[u8]) -> &[u8] {
    match text {
        [b'+' | b'-', rest @ ..] => rest,
        _ => text,
    }
}

#[inline]
fn is_digits(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_digit)
}

#[inline]
fn is_double(text: &[u8]) -> bool {
    let digits = |text: &[u8]| text.iter().take_while(|it| it.is_ascii_digit()).count();
    let number = unsigned(text);
    let whole = digits(number);
    let (fraction, rest) = match &number[whole..] {
        [b'.', rest @ ..] => rest.split_at(digits(rest)),
        rest => (&[][..], rest),
    };
    match rest {
        _ if whole + fraction.len() == 0 => matches!(text, b"INF" | b"-INF" | b"NaN"),
        [] => true,
        [b'e' | b'E', exponent @ ..] => is_digits(unsigned(exponent)),
        _ => false,
    }
}

/// A URI reference, once spaces and the like are escaped as `anyURI` says. So only what escaping
/// leaves alone can be wrong: `%`, `#`, brackets, and what stands before the first colon.
fn is_uri(text: &str) -> bool {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let (address, fragment) = text.split_once('#').unwrap_or((text, ""));
    if fragment.contains('#') || !text.split('%').skip(1).all(is_escape) {
        return false;
    }
    let mut path = address.split('?').next().unwrap_or_default();
    if let Some((scheme, rest)) = path.split_once(':')
        && !scheme.contains('/')
    {
        let continues = |it: char| it.is_ascii_alphanumeric() || matches!(it, '+' | '-' | '.');
        if !scheme.starts_with(|it: char| it.is_ascii_alphabetic())
            || !scheme.chars().all(continues)
        {
            return false;
        }
        path = rest;
    }
    let (authority, path) = match path.strip_prefix("//") {
        Some(rest) => rest.split_once('/').unwrap_or((rest, "")),
        None => ("", path),
    };
    is_authority(authority) && !path.contains(['[', ']'])
}

/// Brackets stand only around an IPv6 address, which only a port may follow (RFC 2732).
fn is_authority(authority: &str) -> bool {
    let Some((user, rest)) = authority.split_once('[') else {
        return !authority.contains(']');
    };
    let is_port = |it: &str| {
        it.strip_prefix(':')
            .is_some_and(|it| it.bytes().all(|it| it.is_ascii_digit()))
    };
    (user.is_empty() || user.ends_with('@') && !user.contains(']'))
        && rest.split_once(']').is_some_and(|(host, port)| {
            host.parse::<Ipv6Addr>().is_ok() && (port.is_empty() || is_port(port))
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schema::Release;

    fn holds(atom: Atom, valid: &[&str], invalid: &[&str]) {
        let tables = Release::Ifc4.tables();
        for text in valid {
            assert!(atom.accepts(text, tables), "{text:?} is refused");
        }
        for text in invalid {
            assert!(!atom.accepts(text, tables), "{text:?} is accepted");
        }
    }

    #[test]
    fn numbers() {
        holds(
            Atom::Double,
            &["1", "1.", ".5", "+1.5E-3", " 2e4\n", "-INF", "NaN", "1E999"],
            &[
                "", ".", "-", "1e", "1e+", "0,5", "1 2", "+INF", "nan", "-NaN", "0x1", "e1",
            ],
        );
        holds(
            Atom::Long,
            &["0", "+007", " -9223372036854775808 "],
            &["", "1.", "1.0", "1E2", "9223372036854775808", "--1"],
        );
        holds(Atom::Integer, &["99999999999999999999"], &["", "+", "1.0"]);
    }

    #[test]
    fn white_space_counts_only_in_strings_and_what_is_made_from_them() {
        holds(Atom::Boolean, &[" true ", "0"], &["True", "unknown", ""]);
        holds(Atom::Logical, &["unknown"], &[" true", "1"]);
        let roles = Release::Ifc4.tables().find_type("IfcRoleEnum").unwrap();
        holds(
            Atom::Enumeration(roles),
            &["owner"],
            &["owner ", "Owner", "", "king"],
        );
        let two = Atom::Text {
            min: 2,
            max: Some(2),
        };
        holds(two, &["ab", "é😀", "a "], &["é", "abc", " ab"]);
    }

    #[test]
    fn ids() {
        holds(
            Atom::Id,
            &["i1", " _é-漢.1 "],
            &["", "1", "a:b", "a b", "a€", "a😀"],
        );
    }

    #[test]
    fn uris() {
        holds(
            Atom::Uri,
            &[
                "",
                "my house.ifc",
                r"C:\a b",
                "#i1",
                "a/b:c",
                "http://[::1]/%2F?q#f",
                "é",
                "ftp://me@[::ffff:10.0.0.1]:21",
            ],
            &[
                "http://[x",
                "http://x]",
                "http://[x]/",
                "http://a[::1]",
                "http://[::1]x",
                "100%",
                "%zz",
                "a#b#c",
                ":a",
                "1:2",
                "my house: east",
                "a[1]",
            ],
        );
    }

    #[test]
    fn dates_and_times() {
        holds(
            Atom::DateTime,
            &[
                "2024-02-29T24:00:00",
                "-0001-01-01T00:00:00.5Z",
                "12345-12-31T23:59:59-14:00",
            ],
            &[
                "2024-05-31",
                "2023-02-29T00:00:00",
                "1900-02-29T00:00:00",
                "0000-01-01T00:00:00",
                "2024-00-01T00:00:00",
                "2024-5-31T13:00:00",
                "2024-05-31T24:00:01",
                "2024-05-31T13:00:60",
                "2024-05-31T13:00:00.",
                "2024-05-31T13:00:00+14:01",
                "2024-05-31T13:00:00+0100",
                "2024-05-31T13:00:00Z0",
                "2024-05-31 13:00:00",
            ],
        );
    }
}
