//! Splits the inside of a start tag into its name and attributes.

use super::chunk::{AttributeToken, NameSpan, Span};
use super::escape::unescape_attribute;
use crate::text::Quoted;
use foldhash::HashSet;

/// Bit tricks that test eight bytes at once. Each sets the top bit of the first matching byte.
mod word {
    const ONES: u64 = u64::from_le_bytes([1; 8]);

    #[inline(always)]
    pub fn below(word: u64, limit: u8) -> u64 {
        word.wrapping_sub(ONES * u64::from(limit)) & !word & (ONES * 0x80)
    }

    #[inline(always)]
    pub fn equal(word: u64, byte: u8) -> u64 {
        below(word ^ (ONES * u64::from(byte)), 1)
    }

    /// The offset of the first match at or after `at`. Past the end, `text` reads as zeros.
    #[inline(always)]
    pub fn find(text: &[u8], mut at: usize, matches: impl Fn(u64) -> u64) -> usize {
        loop {
            let rest = text.get(at..).unwrap_or_default();
            let word = rest
                .first_chunk()
                .map_or_else(|| padded(rest), |word| u64::from_le_bytes(*word));
            match matches(word) {
                0 => at += 8,
                found => return at + found.trailing_zeros() as usize / 8,
            }
        }
    }

    #[cold]
    fn padded(rest: &[u8]) -> u64 {
        rest.iter()
            .rev()
            .fold(0, |word, byte| word << 8 | u64::from(*byte))
    }
}

/// The name at `start`, which ends at white space, `=`, `/` or `>`.
#[inline(always)]
pub(super) fn name_at(text: &[u8], start: usize) -> NameSpan {
    let ends = |word| {
        word::below(word, b'!')
            | word::equal(word, b'=')
            | word::equal(word, b'/')
            | word::equal(word, b'>')
    };
    let stop = word::find(text, start, |word| ends(word) | word::equal(word, b':'));
    if text.get(stop) == Some(&b':') {
        return NameSpan(
            start as u32,
            stop as u32 + 1,
            word::find(text, stop + 1, ends) as u32,
        );
    }
    NameSpan(start as u32, start as u32, stop as u32)
}

#[inline(always)]
fn skip_space(text: &[u8], mut at: usize) -> usize {
    while text.get(at).is_some_and(|byte| *byte <= b' ') {
        at += 1;
    }
    at
}

pub(super) type Fault = (usize, String);

/// Appends the attributes in `text[at..end]`. Values that need unescaping go to `unescaped`,
/// which will follow `text`.
#[inline]
pub(super) fn split_attributes(
    text: &str,
    mut at: usize,
    end: usize,
    tokens: &mut Vec<AttributeToken>,
    unescaped: &mut String,
) -> Result<(), Fault> {
    let bytes = text.as_bytes();
    let first = tokens.len();
    loop {
        let start = skip_space(bytes, at);
        if start >= end {
            return check_distinct(text, &tokens[first..]);
        }
        let name = name_at(bytes, start);
        let equals = skip_space(bytes, name.2 as usize);
        let open = skip_space(bytes, equals + 1);
        let is_sound = start > at && name.2 > name.1 && open < end && bytes[equals] == b'=';
        let Some(quote @ (b'"' | b'\'')) = is_sound.then(|| bytes[open]) else {
            return Err(malformed(start));
        };
        let special = |word| {
            word::equal(word, quote)
                | word::equal(word, b'&')
                | word::equal(word, b'<')
                | word::below(word, b' ')
        };
        let mut close = word::find(bytes, open + 1, special);
        let mut value = Span(open as u32 + 1, close as u32);
        if close >= end || bytes[close] != quote {
            close = open
                + 1
                + memchr::memchr(quote, &bytes[open + 1..end]).ok_or_else(|| malformed(start))?;
            value.0 = (text.len() + unescaped.len()) as u32;
            unescape_attribute(&text[open + 1..close], unescaped)
                .map_err(|message| (start, message))?;
            value.1 = (text.len() + unescaped.len()) as u32;
        }
        tokens.push(AttributeToken { name, value });
        at = close + 1;
    }
}

#[cold]
fn malformed(at: usize) -> Fault {
    (
        at,
        "an attribute is malformed; write it as name=\"value\", with a space before it".into(),
    )
}

#[inline]
fn check_distinct(text: &str, tokens: &[AttributeToken]) -> Result<(), Fault> {
    let name =
        |token: &AttributeToken| &text.as_bytes()[token.name.0 as usize..token.name.2 as usize];
    let repeated = if tokens.len() <= 32 {
        (1..tokens.len()).find(|at| {
            tokens[..*at]
                .iter()
                .any(|earlier| name(earlier) == name(&tokens[*at]))
        })
    } else {
        let mut seen = HashSet::default();
        tokens.iter().position(|token| !seen.insert(name(token)))
    };
    repeated.map_or(Ok(()), |at| {
        let repeated = String::from_utf8_lossy(name(&tokens[at]));
        Err((
            tokens[at].name.0 as usize,
            format!(
                "the attribute {} is given twice; remove one",
                Quoted(&repeated)
            ),
        ))
    })
}
