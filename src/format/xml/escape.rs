//! Escaping and unescaping XML text, and what XML 1.0 allows in names and text.

use crate::text::Quoted;

pub(crate) fn is_xml_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// The offset of the first character that XML 1.0 forbids.
pub(super) fn find_forbidden(text: &str) -> Option<usize> {
    // Without an early exit the compiler vectorises this. 0xEF starts U+FFFE and U+FFFF.
    let suspect = |byte: u8| {
        (byte < 0x20) & (byte != b'\t') & (byte != b'\n') & (byte != b'\r') | (byte == 0xEF)
    };
    let any_suspect = text
        .bytes()
        .fold(false, |found, byte| found | suspect(byte));
    any_suspect.then(|| text.find(|character| !is_xml_character(character)))?
}

/// Whether this is a name without a prefix.
pub(crate) fn is_name(name: &str) -> bool {
    let starts = |character| {
        matches!(character, 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
            | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
            | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
            | '\u{10000}'..='\u{EFFFF}')
    };
    let continues = |character| matches!(character, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}');
    name.starts_with(starts)
        && name
            .chars()
            .all(|character| starts(character) || continues(character))
}

/// The character that `&name;` stands for.
pub(super) fn resolve(name: &str) -> Result<char, String> {
    let numeric = |digits: &str, radix| {
        let code = u32::from_str_radix(digits, radix)
            .ok()
            .filter(|_| !digits.starts_with('+'));
        let character = code
            .and_then(char::from_u32)
            .filter(|character| is_xml_character(*character));
        character.ok_or_else(|| {
            format!(
                "the reference {} is to no character that XML allows; remove it",
                Quoted(&format!("&{name};"))
            )
        })
    };
    match name {
        "lt" => Ok('<'),
        "gt" => Ok('>'),
        "amp" => Ok('&'),
        "quot" => Ok('"'),
        "apos" => Ok('\''),
        _ => match (name.strip_prefix("#x"), name.strip_prefix('#')) {
            (Some(digits), _) => numeric(digits, 16),
            (_, Some(digits)) => numeric(digits, 10),
            _ => Err(format!(
                "the entity {} is not one of XML's five, and a DTD's are never expanded; write its text instead",
                Quoted(name)
            )),
        },
    }
}

pub(super) const BARE_AMPERSAND: &str = "`&` starts no reference; write it as &amp;";

/// Appends an attribute's value, with its references resolved and its white space normalised.
pub(super) fn unescape_attribute(mut raw: &str, out: &mut String) -> Result<(), String> {
    while let Some(at) = raw
        .bytes()
        .position(|byte| matches!(byte, b'&' | b'<' | b'\t' | b'\n' | b'\r'))
    {
        out.push_str(&raw[..at]);
        let special = raw.as_bytes()[at];
        let rest = &raw[at + 1..];
        raw = rest;
        match special {
            b'<' => {
                return Err(
                    "an attribute's value has `<` in it; write it as &lt;, or close the quote before it"
                        .into(),
                );
            }
            b'&' => {
                let (name, rest) = rest
                    .split_once(';')
                    .filter(|(name, _)| !name.contains([' ', '&']))
                    .ok_or(BARE_AMPERSAND)?;
                out.push(resolve(name)?);
                raw = rest;
            }
            b'\r' if rest.starts_with('\n') => {}
            _ => out.push(' '),
        }
    }
    out.push_str(raw);
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Context {
    Attribute,
    Text,
}

/// Appends text so that it reads back unchanged. Returns false if it left out a character that XML forbids.
#[inline]
pub(crate) fn escape(text: &[u8], context: Context, out: &mut Vec<u8>) -> bool {
    let special = |byte: u8| {
        (byte < 0x20)
            | (byte == b'<')
            | (byte == b'>')
            | (byte == b'&')
            | (byte == b'"')
            | (byte == 0xEF)
    };
    if text
        .iter()
        .fold(false, |found, byte| found | special(*byte))
    {
        return escape_each(crate::model::tape::text(text), context, out);
    }
    out.extend_from_slice(text);
    true
}

fn escape_each(text: &str, context: Context, out: &mut Vec<u8>) -> bool {
    let mut is_whole = true;
    let mut buffer = [0; 4];
    for character in text.chars() {
        let escaped = match (character, context) {
            ('<', _) => "&lt;",
            ('>', _) => "&gt;",
            ('&', _) => "&amp;",
            ('\r', _) => "&#13;",
            ('"', Context::Attribute) => "&quot;",
            ('\t', Context::Attribute) => "&#9;",
            ('\n', Context::Attribute) => "&#10;",
            _ if is_xml_character(character) => character.encode_utf8(&mut buffer),
            _ => {
                is_whole = false;
                ""
            }
        };
        out.extend_from_slice(escaped.as_bytes());
    }
    is_whole
}

/// Appends ` name="value"`.
pub(crate) fn push_attribute(name: &str, value: &str, out: &mut Vec<u8>) -> bool {
    out.extend_from_slice(&[b" ", name.as_bytes(), b"=\""].concat());
    let is_whole = escape(value.as_bytes(), Context::Attribute, out);
    out.push(b'"');
    is_whole
}
