//! Splits a start tag into its name and attributes, and steps over the text between tags.
//!
//! quick-xml looks at a tag twice, once for its end and once, a byte at a time, for its attributes.
//! Most of an ifcXML file is tags, so this module looks at eight bytes at a time, and finds in the
//! same step whether a value needs unescaping. `docs/performance.md` gives the gain.
//!
//! Names are only delimited here, not checked: see
//! [`Name::is_well_formed`](super::chunk::Name::is_well_formed).

use super::chunk::{AttributeToken, NameSpan, Span, TokenKind};
use super::escape::unescape_attribute;
use crate::format::word;
use crate::text::Quoted;
use foldhash::HashSet;

/// The name at `start`, which ends at white space, `=`, `/`, `>` or the end of the text.
#[inline(always)]
pub(super) fn name_at(text: &[u8], start: usize) -> NameSpan {
    name_from(text, start, b'!')
}

/// A name that also ends at any byte below `lowest`.
#[inline(always)]
fn name_from(text: &[u8], start: usize, lowest: u8) -> NameSpan {
    let ends = |word| {
        word::below(word, lowest)
            | word::equal(word, b'=')
            | word::equal(word, b'/')
            | word::equal(word, b'>')
    };
    let stop = word::find(text, start, |word| ends(word) | word::equal(word, b':'));
    if text.get(stop) == Some(&b':') {
        let local = stop + 1;
        return NameSpan::new(start, local, word::find(text, local, ends));
    }
    NameSpan::new(start, start, stop)
}

/// Any other byte below a space has been refused as a forbidden character.
#[inline(always)]
fn skip_space(text: &[u8], mut at: usize) -> usize {
    while text.get(at).is_some_and(|byte| *byte <= b' ') {
        at += 1;
    }
    at
}

/// Where the indentation from `at` ends. The source has no zero, so one means its end.
#[inline(always)]
pub(super) fn end_of_blank(text: &[u8], at: usize) -> usize {
    word::find(text, at, |word| {
        word::above(word, b' ') | word::equal(word, 0)
    })
}

/// Where the next tag or reference starts, or the source ends.
#[inline(always)]
pub(super) fn end_of_text(text: &[u8], at: usize) -> usize {
    word::find(text, at, |word| {
        word::equal(word, b'<') | word::equal(word, b'&') | word::equal(word, 0)
    })
}

/// A start tag or an empty-element tag.
pub(super) struct StartTag {
    pub name: NameSpan,
    /// The offset of its `>` or `/>`.
    pub end: usize,
    pub kind: TokenKind,
}

/// The tag whose name starts at `at`, if it is sound, has no space around an `=` and needs no
/// unescaping. Its attributes are appended, and some may be even if it is not.
#[inline(always)]
pub(super) fn plain_tag(
    text: &str,
    at: usize,
    tokens: &mut Vec<AttributeToken>,
) -> Option<StartTag> {
    /// Both quotes are below this. One in a name changes where the tag ends.
    const LOWEST: u8 = b'(';
    let bytes = text.as_bytes();
    let first = tokens.len();
    let name = name_from(bytes, at, LOWEST);
    if name.end == name.local || bytes[at] == b'?' {
        return None;
    }
    let mut at = name.end as usize;
    loop {
        let start = skip_space(bytes, at);
        let kind = match bytes[start..] {
            [b'>', ..] => TokenKind::Open,
            [b'/', b'>', ..] => TokenKind::Leaf,
            _ if start == at => return None,
            _ => {
                let name = name_from(bytes, start, LOWEST);
                let [b'=', quote @ (b'"' | b'\''), ..] = bytes[name.end as usize..] else {
                    return None;
                };
                let open = name.end as usize + "='".len();
                let close = end_of_plain_text(bytes, open, quote);
                if name.end == name.local || bytes.get(close) != Some(&quote) {
                    return None;
                }
                let value = Span::new(open, close);
                tokens.push(AttributeToken { name, value });
                at = close + 1;
                continue;
            }
        };
        check_distinct(text, &tokens[first..]).ok()?;
        return Some(StartTag {
            name,
            end: start,
            kind,
        });
    }
}

/// What is ill-formed, and at which offset.
pub(super) struct Fault {
    pub at: usize,
    pub message: String,
}

/// Appends the attributes in `text[at..end]`. Values that need unescaping go to `unescaped`,
/// which will follow `text`.
///
/// `text` is the whole source and not only the tag, so that eight bytes can nearly always be
/// loaded at once. A search may therefore run past `end`, and each result is held against that.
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
        let equals = skip_space(bytes, name.end as usize);
        let open = skip_space(bytes, equals + 1);
        let follows_space = start > at;
        // `open < end` comes first of the two, and keeps both indices in bounds.
        let is_sound =
            follows_space && name.end > name.local && open < end && bytes[equals] == b'=';
        let Some(quote @ (b'"' | b'\'')) = is_sound.then(|| bytes[open]) else {
            return Err(malformed(start));
        };
        let mut close = end_of_plain_text(bytes, open + 1, quote);
        let mut value = Span::new(open + 1, close);
        if close >= end || bytes[close] != quote {
            let length = memchr::memchr(quote, &bytes[open + 1..end]);
            close = open + 1 + length.ok_or_else(|| malformed(start))?;
            let value_start = text.len() + unescaped.len();
            unescape_attribute(&text[open + 1..close], unescaped)
                .map_err(|message| Fault { at: start, message })?;
            value = Span::new(value_start, text.len() + unescaped.len());
        }
        tokens.push(AttributeToken { name, value });
        at = close + 1;
    }
}

/// The offset of the closing quote, or of the first byte before it that does not stand for itself.
#[inline(always)]
fn end_of_plain_text(text: &[u8], at: usize, quote: u8) -> usize {
    word::find(text, at, |word| {
        word::equal(word, quote)
            | word::equal(word, b'&')
            | word::equal(word, b'<')
            | word::below(word, b' ')
    })
}

#[cold]
fn malformed(at: usize) -> Fault {
    let message = "an attribute is malformed; write it as name=\"value\", with a space before it";
    Fault {
        at,
        message: message.into(),
    }
}

#[inline]
fn check_distinct(text: &str, tokens: &[AttributeToken]) -> Result<(), Fault> {
    /// Comparing every pair needs no allocation, but takes quadratic time.
    const MOST_FOR_PAIRS: usize = 32;
    let name = |token: &AttributeToken| &text.as_bytes()[token.name.qualified_range()];
    let repeated = if tokens.len() <= MOST_FOR_PAIRS {
        (1..tokens.len()).find(|at| {
            tokens[..*at]
                .iter()
                .any(|earlier| name(earlier) == name(&tokens[*at]))
        })
    } else {
        let mut seen = HashSet::default();
        tokens.iter().position(|token| !seen.insert(name(token)))
    };
    let Some(repeated) = repeated.map(|at| tokens[at].name) else {
        return Ok(());
    };
    let name = Quoted(&text[repeated.qualified_range()]);
    Err(Fault {
        at: repeated.start as usize,
        message: format!("the attribute {name} is given twice; remove one"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The attributes as `name=value`, or the offset of the fault.
    fn split(attributes: &str) -> Result<Vec<String>, usize> {
        // A second tag follows, for a search to run into.
        let source = format!("{attributes}><next a=\"'\">");
        let mut tokens = Vec::new();
        let mut unescaped = String::new();
        split_attributes(&source, 0, attributes.len(), &mut tokens, &mut unescaped)
            .map_err(|fault| fault.at)?;
        let text = source + &unescaped;
        let show = |token: &AttributeToken| {
            format!(
                "{}={}",
                &text[token.name.qualified_range()],
                &text[token.value.range()]
            )
        };
        Ok(tokens.iter().map(show).collect())
    }

    #[test]
    fn a_search_by_words_finds_what_a_search_by_bytes_does() {
        for filler in 0..=u8::MAX {
            for length in 0..20 {
                let mut text = vec![filler; length];
                text.extend(b"\"x");
                let expected = text
                    .iter()
                    .position(|byte| matches!(byte, b'"' | b'&' | b'<' | ..b' '));
                assert_eq!(
                    Some(end_of_plain_text(&text, 0, b'"')),
                    expected,
                    "{text:?}"
                );
            }
        }
    }

    #[test]
    fn a_name_ends_at_its_delimiter_and_its_prefix_at_the_first_colon() {
        for (tag, qualified, local) in [
            ("<a>", "a", "a"),
            (
                "<IfcCartesianPoint/>",
                "IfcCartesianPoint",
                "IfcCartesianPoint",
            ),
            ("<ex:größe\tb:c", "ex:größe", "größe"),
            ("<a:b:c=", "a:b:c", "b:c"),
            ("<cut_short", "cut_short", "cut_short"),
        ] {
            let name = name_at(tag.as_bytes(), 1);
            assert_eq!(&tag[name.qualified_range()], qualified);
            assert_eq!(&tag[name.local_range()], local);
        }
    }

    #[test]
    fn values_are_read_in_either_quotes_and_unescaped() {
        let attributes = split(" a=\"'>\"\n x:b = '\"' c='' d='1&lt;\t2' e='&#65;' ").unwrap();
        assert_eq!(attributes, ["a='>", "x:b=\"", "c=", "d=1< 2", "e=A"]);
    }

    #[test]
    fn a_fault_is_placed_at_its_attribute() {
        for faulty in [
            "b", "b=", "b=1", "b '1'", "='1'", "b:='1'", "b='1", "b='<'", "b='&'", "a='2'",
        ] {
            assert_eq!(split(&format!(" a='1' {faulty}")), Err(7), "{faulty}");
        }
        assert_eq!(split(" a='1'b='2'"), Err(6));
    }

    #[test]
    fn a_repeat_is_found_among_many_attributes() {
        let many: String = (0..40).map(|number| format!(" a{number}=''")).collect();
        assert_eq!(split(&many).unwrap().len(), 40);
        assert_eq!(split(&format!("{many} a7=''")), Err(many.len() + 1));
    }
}
