//! What XML 1.0 demands of names and text, beyond the escaping and unescaping that quick-xml does.
//!
//! quick-xml lets through the characters that XML forbids, whether written out or as references,
//! and `<` in an attribute's value. Those are caught here, and each fault gets a message that says
//! what to write instead.

use crate::model::tape;
use crate::text::Quoted;
use crate::text::steering::{may_start_steering, steers_a_terminal};
use quick_xml::XmlVersion;
use quick_xml::escape::{partial_escape, resolve_xml_entity};
use quick_xml::events::BytesRef;
use quick_xml::events::attributes::Attribute;
use quick_xml::name::QName;

/// The first byte of U+FFFE and U+FFFF, the only forbidden characters that are no control
/// characters.
const START_OF_NONCHARACTER: u8 = 0xEF;

/// Whether XML 1.0 allows the character, in any spelling.
pub(crate) fn is_xml_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// The offset of the first character that XML 1.0 forbids.
pub(super) fn find_forbidden(text: &str) -> Option<usize> {
    // Without an early exit the compiler vectorises this.
    let suspect = |byte: u8| {
        (byte < 0x20) & (byte != b'\t') & (byte != b'\n') & (byte != b'\r')
            | (byte == START_OF_NONCHARACTER)
    };
    let any_suspect = text
        .bytes()
        .fold(false, |found, byte| found | suspect(byte));
    any_suspect.then(|| text.find(|character| !is_xml_character(character)))?
}

/// Whether this is a name without a prefix.
pub(crate) fn is_name(name: &str) -> bool {
    name.starts_with(starts_name) && name.chars().all(continues_name)
}

/// XML's `Nmtoken`, which may start with any character of a name.
pub(crate) fn is_name_token(token: &str) -> bool {
    !token.is_empty() && token.chars().all(|it| it == ':' || continues_name(it))
}

/// XML's `NameStartChar`, without the colon.
fn starts_name(character: char) -> bool {
    matches!(character,
        'A'..='Z' | '_' | 'a'..='z'
        | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
        | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// XML's `NameChar`, without the colon.
fn continues_name(character: char) -> bool {
    starts_name(character)
        || matches!(character,
            '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// The character that `&name;` stands for.
pub(super) fn resolve(name: &str) -> Result<char, String> {
    match BytesRef::new(name).resolve_char_ref() {
        Ok(Some(character)) if is_xml_character(character) => Ok(character),
        Ok(None) => resolve_xml_entity(name)
            .and_then(|text| text.chars().next())
            .ok_or_else(|| {
                format!(
                    "the entity {} is not one of XML's five, and a DTD's are never expanded; \
                 write its text instead",
                    Quoted(name)
                )
            }),
        _ => Err(format!(
            "the reference {} is to no character that XML allows; remove it",
            Quoted(&format!("&{name};"))
        )),
    }
}

pub(super) const BARE_AMPERSAND: &str = "`&` starts no reference; write it as &amp;";

const BRACKET_IN_VALUE: &str =
    "an attribute's value has `<` in it; write it as &lt;, or close the quote before it";

/// Appends an attribute's value, with its references resolved and its white space normalised.
pub(super) fn unescape_attribute(raw: &str, out: &mut String) -> Result<(), String> {
    let attribute = Attribute {
        key: QName(""),
        value: raw.into(),
    };
    match attribute.normalized_value(XmlVersion::Implicit1_0) {
        Ok(value) if !raw.contains('<') && find_forbidden(&value).is_none() => {
            out.push_str(&value);
            Ok(())
        }
        _ => Err(first_fault(raw)),
    }
}

/// What is wrong with a value that has been refused.
#[cold]
fn first_fault(raw: &str) -> String {
    let before_bracket = raw.find('<').unwrap_or(raw.len());
    for (at, _) in raw[..before_bracket].match_indices('&') {
        let fault = match raw[at + 1..].split_once(';') {
            Some((name, _)) if !name.contains([' ', '&']) => resolve(name).err(),
            _ => Some(BARE_AMPERSAND.into()),
        };
        if let Some(fault) = fault {
            return fault;
        }
    }
    BRACKET_IN_VALUE.into()
}

/// Where text is written. In an attribute, a reader would turn a tab or line break into a space.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Context {
    Attribute,
    Text,
}

/// Appends text so that it reads back unchanged. Returns false if it left out a character that XML
/// forbids.
#[inline]
pub(crate) fn escape(text: &[u8], context: Context, out: &mut Vec<u8>) -> bool {
    // Nearly all text needs nothing, and one vectorised look says so.
    let special = |byte: u8| {
        (byte < 0x20)
            | (byte == b'<')
            | (byte == b'>')
            | (byte == b'&')
            | (byte == b'"')
            | (byte == START_OF_NONCHARACTER)
            | may_start_steering(byte)
    };
    if text
        .iter()
        .fold(false, |found, byte| found | special(*byte))
    {
        return escape_special(tape::text(text), context, out);
    }
    out.extend_from_slice(text);
    true
}

fn escape_special(text: &str, context: Context, out: &mut Vec<u8>) -> bool {
    let is_whole = find_forbidden(text).is_none();
    let mut escaped = partial_escape(text);
    if !is_whole {
        escaped = escaped
            .replace(|character| !is_xml_character(character), "")
            .into();
    }
    if context == Context::Attribute {
        // quick-xml's escaping for attributes takes in `'` too, which double quotes make needless.
        for (character, reference) in [('"', "&quot;"), ('\t', "&#9;"), ('\n', "&#10;")] {
            if escaped.contains(character) {
                escaped = escaped.replace(character, reference).into();
            }
        }
    }
    // A document may be printed to a terminal, and a reference means the same as the character.
    for character in escaped.chars() {
        match character {
            '\u{7f}'.. if steers_a_terminal(character) => {
                out.extend_from_slice(format!("&#x{:X};", u32::from(character)).as_bytes())
            }
            _ => out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    is_whole
}

/// Appends ` name="value"`, and returns what [`escape`] does.
pub(crate) fn push_attribute(name: &str, value: &str, out: &mut Vec<u8>) -> bool {
    out.extend_from_slice(&[b" ", name.as_bytes(), b"=\""].concat());
    let is_whole = escape(value.as_bytes(), Context::Attribute, out);
    out.push(b'"');
    is_whole
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unescaped(raw: &str) -> Result<String, String> {
        let mut out = String::new();
        unescape_attribute(raw, &mut out).map(|()| out)
    }

    fn escaped(text: &str, context: Context) -> (String, bool) {
        let mut out = Vec::new();
        let is_whole = escape(text.as_bytes(), context, &mut out);
        (String::from_utf8(out).unwrap(), is_whole)
    }

    #[test]
    fn white_space_is_normalised_unless_it_is_a_reference() {
        assert_eq!(unescaped("a\tb\r\nc\n&#9;&#xA;").unwrap(), "a b c \t\n");
        assert_eq!(
            unescaped("&lt;&gt;&amp;lt;&quot;&apos;").unwrap(),
            "<>&lt;\"'"
        );
    }

    #[test]
    fn the_first_fault_in_a_value_is_named() {
        for (raw, part) in [
            ("a<b", "has `<` in it"),
            ("&lt;<&nbsp;", "has `<` in it"),
            ("&nbsp;<", "not one of XML's five"),
            ("R&D", "starts no reference"),
            ("a & b;", "starts no reference"),
            ("&#1;&nbsp;", "no character that XML allows"),
            ("&#xFFFF;", "no character that XML allows"),
            ("&#xD800;", "no character that XML allows"),
            ("&#+65;", "no character that XML allows"),
        ] {
            let message = unescaped(raw).unwrap_err();
            assert!(message.contains(part), "{raw}: {message}");
        }
    }

    #[test]
    fn each_context_escapes_what_it_must_and_no_more() {
        let text = "<>&\r'\"\t\n\u{FFFD}";
        let (in_text, _) = escaped(text, Context::Text);
        assert_eq!(in_text, "&lt;&gt;&amp;&#13;'\"\t\n\u{FFFD}");
        let (in_attribute, is_whole) = escaped(text, Context::Attribute);
        assert_eq!(in_attribute, "&lt;&gt;&amp;&#13;'&quot;&#9;&#10;\u{FFFD}");
        assert!(is_whole);
        assert_eq!(unescaped(&in_attribute).unwrap(), text);
    }

    #[test]
    fn forbidden_characters_are_found_and_left_out() {
        for text in ["ä\0<", "ä\u{1f}<", "ä\u{FFFE}<", "ä\u{FFFF}<"] {
            assert_eq!(find_forbidden(text), Some(2));
            assert_eq!(escaped(text, Context::Text), ("ä&lt;".into(), false));
        }
        assert_eq!(find_forbidden("\t\r\n\u{FEFF}\u{10000}"), None);
    }

    #[test]
    fn a_name_has_no_prefix_and_starts_with_a_letter() {
        for name in ["_", "a-1.b", "größe"] {
            assert!(is_name(name), "{name}");
        }
        for other in ["", "1a", "-a", "a:b", "a b", "a×b"] {
            assert!(!is_name(other), "{other}");
        }
    }
}
