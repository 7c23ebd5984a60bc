//! STEP's string escapes.
//!
//! | Written | Means |
//! |---|---|
//! | `''`, `\\` | a quote, a backslash |
//! | `\X\E9` | the character of that number |
//! | `\X2\00E9…\X0\` | UTF-16 code units, of four digits each |
//! | `\X4\0001F600…\X0\` | code points, of eight digits each |
//! | `\S\i` | the byte of `i` plus 128, in the current part of ISO 8859 |
//! | `\PA\` to `\PI\` | makes part 1 to 9 current, for the rest of the string |
//! | `\N\`, `\F\` | nothing |
//!
//! Reading takes all of these, and raw UTF-8 too. Writing uses only the doubling, `\X2\` and `\X4\`.

use crate::model::tape;
use encoding_rs::{
    Encoding, ISO_8859_2, ISO_8859_3, ISO_8859_4, ISO_8859_5, ISO_8859_6, ISO_8859_7, ISO_8859_8,
    WINDOWS_1252, WINDOWS_1254,
};
use memchr::memmem::Finder;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

/// What `\PB\` to `\PI\` choose. Windows-1254 is ISO 8859-9 in all that `\S\` can reach.
static PAGES: [&Encoding; 8] = [
    ISO_8859_2,
    ISO_8859_3,
    ISO_8859_4,
    ISO_8859_5,
    ISO_8859_6,
    ISO_8859_7,
    ISO_8859_8,
    WINDOWS_1254,
];

const HIGH_SURROGATES: Range<u16> = 0xD800..0xDC00;
const LOW_SURROGATES: Range<u16> = 0xDC00..0xE000;

/// Source text to be kept. What is not UTF-8 is taken for Windows-1252, in which any bytes are text.
pub(super) fn as_text(source: &[u8]) -> String {
    match str::from_utf8(source) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(source).0.into(),
    }
}

/// How far past what looks like the end of an instance a string's closing quote is sought.
pub(super) const LOOKAHEAD: usize = 4096;

/// The offset of the quote that closes a string whose content starts at `start`.
#[inline]
pub(super) fn closing_quote(text: &[u8], start: usize) -> Option<usize> {
    let mut at = start;
    loop {
        at += memchr::memchr(b'\'', text.get(at..)?)?;
        if text[start..at].ends_with(br"\S\") {
            return closing_quote_among_shifts(text, start);
        }
        if text.get(at + 1) != Some(&b'\'') {
            return Some(at);
        }
        at += 2;
    }
}

/// After `\S\` a quote is the character `§`. Only reading the escapes in order tells whether that is one.
#[cold]
fn closing_quote_among_shifts(text: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += match text.get(at..)? {
            [b'\\', b'S', b'\\', b'\'', rest @ ..] => match rest {
                // The second quote closes the string.
                [b'\'', after @ ..] if ends_value(after) => 4,
                // Some exporters double it all the same.
                [b'\'', ..] => 5,
                _ if reads_as_parameters(rest) => return Some(at + 3),
                _ => 4,
            },
            [b'\\', b'S' | b'X', b'\\', _, ..] | [b'\\', b'P' | b'X', _, b'\\', ..] => {
                // A faulty escape must not swallow a quote.
                if text[at..at + 4].contains(&b'\'') {
                    1
                } else {
                    4
                }
            }
            [b'\\', b'N' | b'F', b'\\', ..] => 3,
            [b'\\', b'\\', ..] | [b'\'', b'\'', ..] => 2,
            [b'\'', ..] => return Some(at),
            _ => 1,
        };
    }
}

/// Whether the text starts with what follows a parameter.
fn ends_value(text: &[u8]) -> bool {
    matches!(text.trim_ascii_start(), [b',' | b')', ..])
}

/// Whether this can only be the rest of an instance. Then the string before it was a path like `'C:\S\'`
/// from an exporter that does not escape backslashes.
fn reads_as_parameters(text: &[u8]) -> bool {
    let belongs =
        |byte: &&u8| matches!(byte, b'A'..=b'Z' | b'0'..=b'9') || b"$*#(),._+-".contains(byte);
    let (parameters, rest) = text.split_at(text.iter().take_while(belongs).count());
    ends_value(parameters)
        && match (parameters.last(), rest) {
            (Some(b')'), [b';', after @ ..]) => {
                let after = &after[..after.len().min(LOOKAHEAD)];
                matches!(after.trim_ascii_start(), [] | [b'#' | b'E', ..]) && !ends_as_string(after)
            }
            (Some(b',' | b'('), [b'\'', after @ ..]) => !ends_value(after),
            _ => false,
        }
}

/// Whether the text can be the rest of a string, and of its parameter. Then it is, as the standard says.
fn ends_as_string(mut text: &[u8]) -> bool {
    while let Some(at) = memchr::memchr(b'\'', text) {
        match &text[at + 1..] {
            [b'\'', rest @ ..] => text = rest,
            rest => return ends_value(rest),
        }
    }
    false
}

/// Whether a string in this text may end on a guess, which up to [`LOOKAHEAD`] bytes after the text may overturn.
pub(super) fn needs_lookahead(text: &[u8]) -> bool {
    static SHIFTED_APOSTROPHE: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new(br"\S\'"));
    SHIFTED_APOSTROPHE.find(text).is_some()
}

/// What was wrong with a string that was decoded all the same.
#[derive(Default)]
pub(super) struct Faults {
    pub has_bad_escape: bool,
    pub is_not_utf8: bool,
}

/// Appends the string that stands between the quotes.
pub(super) fn decode(raw: &[u8], out: &mut String) -> Faults {
    let mut faults = Faults::default();
    let text: Cow<'_, str> = str::from_utf8(raw).map(Into::into).unwrap_or_else(|_| {
        faults.is_not_utf8 = true;
        WINDOWS_1252.decode_without_bom_handling(raw).0
    });
    let mut rest = &*text;
    let mut page = None;
    while let Some(at) = rest.find(['\\', '\'']) {
        out.push_str(&rest[..at]);
        rest = &rest[at..];
        let length = out.len();
        rest = escape(rest, &mut page, out).unwrap_or_else(|| {
            faults.has_bad_escape = true;
            out.truncate(length);
            // A faulty run stays whole, so that its closing backslashes start no other escape.
            let (faulty, after) =
                rest.split_at(hexadecimal_run(rest).map_or(1, |(_, length)| length));
            out.push_str(faulty);
            after
        });
    }
    out.push_str(rest);
    faults
}

fn hexadecimal(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |number, digit| {
        Some(number << 4 | char::from(*digit).to_digit(16)?)
    })
}

/// The codes of the `\X2\` or `\X4\` run that `text` starts with, and the run's length.
fn hexadecimal_run(text: &str) -> Option<(impl Iterator<Item = u32>, usize)> {
    let [b'\\', b'X', size @ (b'2' | b'4'), b'\\', rest @ ..] = text.as_bytes() else {
        return None;
    };
    let count = rest
        .iter()
        .take_while(|digit| digit.is_ascii_hexdigit())
        .count();
    let width = 2 * usize::from(size - b'0');
    let is_whole = count % width == 0 && rest[count..].starts_with(br"\X0\");
    let codes = rest[..count].chunks(width).filter_map(hexadecimal);
    is_whole.then_some((codes, br"\X2\".len() + count + br"\X0\".len()))
}

/// Appends the characters of a run, and of the next where a surrogate pair is split between them.
fn decode_runs(text: &str, out: &mut String) -> Option<usize> {
    let mut units = Vec::new();
    let mut length = 0;
    while length == 0
        || units
            .last()
            .is_some_and(|unit| HIGH_SURROGATES.contains(unit))
    {
        let (codes, run_length) = hexadecimal_run(&text[length..])?;
        let count = units.len();
        for code in codes {
            match u16::try_from(code) {
                Ok(unit) => units.push(unit),
                Err(_) => units.extend_from_slice(char::from_u32(code)?.encode_utf16(&mut [0; 2])),
            }
        }
        // Two high halves in a row can never become a pair, and looking further would take quadratic time.
        if length > 0
            && !units
                .get(count)
                .is_some_and(|unit| LOW_SURROGATES.contains(unit))
        {
            return None;
        }
        length += run_length;
    }
    out.push_str(&String::from_utf16(&units).ok()?);
    Some(length)
}

/// Appends what the escape at the start of `text` means, and returns what follows it.
///
/// A `page` of `None` is ISO 8859-1, whose bytes are the numbers of its characters.
fn escape<'t>(
    text: &'t str,
    page: &mut Option<&'static Encoding>,
    out: &mut String,
) -> Option<&'t str> {
    let length = match text.as_bytes() {
        [first @ (b'\\' | b'\''), second, ..] if first == second => {
            out.push(char::from(*first));
            2
        }
        [b'\\', b'S', b'\\', low @ b' '..=b'~', rest @ ..] => {
            match page {
                Some(encoding) => out.push_str(
                    &encoding.decode_without_bom_handling_and_without_replacement(&[low + 128])?,
                ),
                None => out.push(char::from(low + 128)),
            }
            4 + usize::from(*low == b'\'' && rest.starts_with(b"'"))
        }
        [b'\\', b'P', part @ b'A'..=b'I', b'\\', ..] => {
            *page = part.checked_sub(b'B').map(|at| PAGES[usize::from(at)]);
            4
        }
        [b'\\', b'X', b'\\', high, low, ..] => {
            out.push(char::from_u32(hexadecimal(&[*high, *low])?)?);
            5
        }
        [b'\\', b'X', b'2' | b'4', b'\\', ..] => decode_runs(text, out)?,
        // These only tell a printer where to start a new line or page.
        [b'\\', b'N' | b'F', b'\\', ..] => 3,
        _ => return None,
    };
    text.get(length..)
}

/// Whether a string stands for itself.
#[inline]
pub(super) fn is_plain(text: &[u8]) -> bool {
    // With no branch and no early exit, this loop can be vectorised.
    text.iter().fold(true, |is_plain, byte| {
        is_plain & (b' '..=b'~').contains(byte) & (*byte != b'\\') & (*byte != b'\'')
    })
}

/// Appends a string in quotes, in ASCII.
pub(super) fn encode(text: &[u8], out: &mut Vec<u8>) {
    out.push(b'\'');
    if is_plain(text) {
        out.extend_from_slice(text);
    } else {
        let mut open_width = 0;
        for character in tape::text(text).chars() {
            let width = match character {
                ' '..='~' => 0,
                ..='\u{ffff}' => 4,
                _ => 8,
            };
            switch_width(&mut open_width, width, out);
            match character {
                '\\' | '\'' => out.extend([character as u8; 2]),
                ' '..='~' => out.push(character as u8),
                _ => out.extend(format!("{:0width$X}", u32::from(character)).bytes()),
            }
        }
        switch_width(&mut open_width, 0, out);
    }
    out.push(b'\'');
}

/// Closes and opens runs of hexadecimal characters. A width is the digits for each, or zero for no run.
fn switch_width(open: &mut usize, wanted: usize, out: &mut Vec<u8>) {
    if *open != wanted && *open != 0 {
        out.extend_from_slice(b"\\X0\\");
    }
    if *open != wanted && wanted != 0 {
        out.extend_from_slice(if wanted == 4 { b"\\X2\\" } else { b"\\X4\\" });
    }
    *open = wanted;
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(raw: &[u8]) -> (String, Faults) {
        let mut out = String::new();
        let faults = decode(raw, &mut out);
        (out, faults)
    }

    #[test]
    fn each_escape_is_decoded() {
        for (raw, expected) in [
            (r"it''s C:\\", r"it's C:\"),
            (r"\X\E9", "é"),
            (r"\X2\00E920AC\X0\.", "é€."),
            (r"\X4\0001F600\X0\", "😀"),
            (r"\X2\D83DDE00\X0\", "😀"),
            (r"\X2\D83D\X0\\X2\DE00\X0\", "😀"),
            (r"\S\i\PE\\S\i\PA\\S\i", "éщé"),
            (r"\S\'1 \S\''2", "§1 §2"),
            (r"a\N\b\F\c", "abc"),
        ] {
            let (text, faults) = decoded(raw.as_bytes());
            assert_eq!(text, expected);
            assert!(!faults.has_bad_escape && !faults.is_not_utf8, "{raw}");
        }
    }

    #[test]
    fn a_faulty_escape_stands_for_itself() {
        for raw in [
            r"C:\temp",
            r"end\",
            r"\X\G1",
            r"\X2\00E",
            r"\X2\D83D\X0\",
            r"\X4\00110000\X0\",
            r"\S\é",
        ] {
            let (text, faults) = decoded(raw.as_bytes());
            assert_eq!(text, raw);
            assert!(faults.has_bad_escape, "{raw}");
        }
    }

    #[test]
    fn bytes_that_are_not_utf8_are_windows_1252() {
        let (text, faults) = decoded(b"5 \x80");
        assert_eq!(text, "5 €");
        assert!(faults.is_not_utf8);
    }

    #[test]
    fn a_string_ends_at_the_right_quote() {
        for (content, after) in [
            ("it''s", "',$);"),
            (r"\S\' 5", "',$);"),
            (r"\S\'", "',$);"),
            (r"\\S\", "',$);"),
            (r"C:\S\", "',$,'next');"),
            (r"C:\S\", "');#2=IFCMATERIAL('');#3=IFCMATERIAL('a');"),
            (r"(see \S\');#2", "',$,$);"),
            (r"(see \S\'); #2=it''s", "' );"),
        ] {
            let text = format!("{content}{after}");
            assert_eq!(
                closing_quote(text.as_bytes(), 0),
                Some(content.len()),
                "{text}"
            );
        }
        assert_eq!(closing_quote(b"open''", 0), None);
    }

    #[test]
    fn encoding_gives_ascii_that_decodes_to_the_same() {
        for (text, expected) in [
            ("", "''"),
            (r"it's \S\", r"'it''s \\S\\'"),
            ("é€a\n", r"'\X2\00E920AC\X0\a\X2\000A\X0\'"),
            ("é😀", r"'\X2\00E9\X0\\X4\0001F600\X0\'"),
        ] {
            let mut out = Vec::new();
            encode(text.as_bytes(), &mut out);
            assert_eq!(tape::text(&out), expected);
            assert_eq!(decoded(&out[1..out.len() - 1]).0, text);
        }
    }
}
