//! A piece of an XML document, checked and cut into tokens, as it passes from one thread to the
//! next.
//!
//! A [`Chunk`] owns its text, and its tokens hold offsets into that text instead of borrowing it.
//! So it can be sent to another thread, and sent back to have its memory used again. [`Element`]
//! and [`Name`] pair a token with the text, and are all that a reader sees.

use super::escape::is_name;
use super::long_list::LongList;
use crate::error::Error;
use std::ops::Range;

#[derive(Default)]
pub(crate) struct Chunk {
    /// The source, then whatever is not in the source as it should be read: unescaped values, and
    /// the name of the tag that starts the next chunk. One offset serves for both parts.
    pub(super) text: String,
    /// How much of `text` is the source.
    pub(super) source_len: usize,
    pub(super) tokens: Vec<Token>,
    /// Those of all the tokens, in order, so that no token has an allocation of its own.
    pub(super) attributes: Vec<AttributeToken>,
    /// Where XML's rules are broken in a way that leaves the meaning clear, in order, and how.
    pub(super) lapses: Vec<(usize, &'static str)>,
    /// The values that were taken out of the first tag, in order.
    pub(super) long_lists: Vec<LongList>,
    /// What is wrong at this offset, after the tokens.
    pub(super) fault: Option<(usize, Error)>,
    /// The document ends here, or `fault` ends the reading.
    pub(super) is_last: bool,
}

/// A range of bytes in [`Chunk::text`]. Both ends are on character boundaries. The cap on
/// `Limits::max_value_size` keeps a chunk small enough for 32 bits.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    pub start: u32,
    pub end: u32,
}

/// Which of [`Chunk::attributes`] are a token's.
#[derive(Clone, Copy, Default)]
pub(super) struct AttributeRange {
    pub first: u32,
    pub end: u32,
}

/// Most elements of ifcXML have no children, and each of those is one token instead of three.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// An element with child elements; its body is the name of the first.
    Open,
    /// A whole element with at most text in it, which is its body.
    Leaf,
    /// The end tag of an `Open` element.
    Close,
    /// Text beside child elements that is not all white space.
    Text,
    /// A processing instruction; its body is what stands between `<?` and `?>`.
    Instruction,
    Doctype,
}

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub kind: TokenKind,
    /// For a token that is no element this is empty, and only says where the token is.
    pub name: NameSpan,
    pub attributes: AttributeRange,
    /// A name or text, as `kind` says.
    pub body: NameSpan,
}

/// Where a name is in [`Chunk::text`].
#[derive(Clone, Copy, Default)]
pub(super) struct NameSpan {
    pub start: u32,
    /// Just after the prefix and its colon; the same as `start` if there is no prefix.
    pub local: u32,
    pub end: u32,
}

#[derive(Clone, Copy)]
pub(super) struct AttributeToken {
    pub name: NameSpan,
    /// Unescaped, and without its quotes.
    pub value: Span,
}

/// A token of any kind, with the chunk that its offsets are into.
#[derive(Clone, Copy)]
pub(crate) struct Element<'c> {
    chunk: &'c Chunk,
    token: &'c Token,
}

/// The name of an element or attribute. Its prefix is not resolved.
#[derive(Clone, Copy)]
pub(crate) struct Name<'c> {
    text: &'c str,
    span: NameSpan,
}

impl Span {
    #[inline(always)]
    pub fn new(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            end: end as u32,
        }
    }

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl NameSpan {
    #[inline(always)]
    pub fn new(start: usize, local: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            local: local as u32,
            end: end as u32,
        }
    }

    #[inline(always)]
    pub fn qualified_range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline(always)]
    pub fn local_range(self) -> Range<usize> {
        self.local as usize..self.end as usize
    }
}

/// Text is stored as a name without a prefix, so that [`Token::body`] can be either.
impl From<Span> for NameSpan {
    fn from(Span { start, end }: Span) -> Self {
        Self {
            start,
            local: start,
            end,
        }
    }
}

impl<'c> Name<'c> {
    /// Cheaper than [`local`](Self::local), which has to check for character boundaries.
    #[inline]
    pub fn local_bytes(self) -> &'c [u8] {
        &self.text.as_bytes()[self.span.local_range()]
    }

    #[inline]
    pub fn local(self) -> &'c str {
        &self.text[self.span.local_range()]
    }

    #[inline]
    pub fn has_prefix(self) -> bool {
        self.span.start != self.span.local
    }

    #[inline]
    pub fn prefix(self) -> &'c str {
        if self.has_prefix() {
            &self.text[self.span.start as usize..self.span.local as usize - 1]
        } else {
            ""
        }
    }

    pub fn qualified(self) -> &'c str {
        &self.text[self.span.qualified_range()]
    }

    /// The tokenizer does not check names. One that matches the schema is sound, so only the others
    /// need this.
    pub fn is_well_formed(self) -> bool {
        is_name(self.local()) && (!self.has_prefix() || is_name(self.prefix()))
    }

    /// The prefix that an attribute of this name declares; empty for the default namespace.
    pub fn declared_prefix(self) -> Option<&'c str> {
        match (self.prefix(), self.local()) {
            ("", "xmlns") => Some(""),
            ("xmlns", prefix) => Some(prefix),
            _ => None,
        }
    }
}

impl Chunk {
    pub(crate) fn lapses(&self) -> &[(usize, &'static str)] {
        &self.lapses
    }

    pub(crate) fn take_fault(&mut self) -> Option<(usize, Error)> {
        self.fault.take()
    }

    pub(crate) fn source(&self) -> &[u8] {
        &self.text.as_bytes()[..self.source_len]
    }

    pub(crate) fn elements(&self) -> impl Iterator<Item = Element<'_>> {
        self.tokens
            .iter()
            .map(|token| Element { chunk: self, token })
    }
}

impl<'c> Element<'c> {
    #[inline]
    pub fn kind(self) -> TokenKind {
        self.token.kind
    }

    #[inline]
    pub fn name(self) -> Name<'c> {
        Name {
            text: &self.chunk.text,
            span: self.token.name,
        }
    }

    pub fn source(self) -> &'c [u8] {
        self.chunk.source()
    }

    /// Where the token starts in the source.
    #[inline]
    pub fn offset(self) -> usize {
        let has_start_tag = matches!(self.kind(), TokenKind::Open | TokenKind::Leaf);
        // The `<` is one byte before the name.
        self.token.name.start as usize - usize::from(has_start_tag)
    }

    #[inline]
    pub fn attributes(self) -> impl ExactSizeIterator<Item = (Name<'c>, &'c str)> {
        let text = self.chunk.text.as_str();
        let AttributeRange { first, end } = self.token.attributes;
        let tokens = self.chunk.attributes[first as usize..end as usize].iter();
        tokens.map(move |token| {
            let name = Name {
                text,
                span: token.name,
            };
            (name, &text[token.value.range()])
        })
    }

    /// The value of the first attribute with this name, whatever its prefix.
    pub fn attribute(self, local: &str) -> Option<&'c str> {
        self.attributes()
            .find(|(name, _)| name.local() == local)
            .map(|(_, value)| value)
    }

    #[inline]
    fn body(self) -> Name<'c> {
        Name {
            text: &self.chunk.text,
            span: self.token.body,
        }
    }

    /// The text, unless there are child elements.
    #[inline]
    pub fn text(self) -> Option<&'c str> {
        (self.kind() != TokenKind::Open).then(|| self.body().local())
    }

    /// The name of the first child element, which is known before that child's token is reached.
    #[inline]
    pub fn first_child(self) -> Option<Name<'c>> {
        (self.kind() == TokenKind::Open).then(|| self.body())
    }

    /// Whether there is anything in it but white space.
    #[inline]
    pub fn has_content(self) -> bool {
        self.text().is_none_or(|text| !text.trim_ascii().is_empty())
    }
}
