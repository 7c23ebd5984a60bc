//! A piece of an XML document, checked and cut into tokens, as it passes from one thread to the next.

use super::escape::is_name;
use crate::error::Error;

#[derive(Default)]
pub(crate) struct Chunk {
    /// The source, then the values that needed unescaping.
    pub(super) text: String,
    pub(super) source_len: usize,
    pub(super) tokens: Vec<Token>,
    pub(super) attributes: Vec<AttributeToken>,
    /// Where XML's rules are broken in a way that leaves the meaning clear, in order, and how.
    pub(super) lapses: Vec<(usize, &'static str)>,
    /// What is wrong at this offset, after the tokens.
    pub(super) fault: Option<(usize, Error)>,
    pub(super) is_last: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Span(pub u32, pub u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TokenKind {
    /// An element with child elements; its body is the name of the first.
    Open,
    /// A whole element with at most text in it, which is its body.
    Leaf,
    Close,
    /// Text beside child elements that is not all white space.
    Text,
    Instruction,
    Doctype,
}

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub name: NameSpan,
    pub attributes: Span,
    pub body: NameSpan,
}

/// The start, the start of the part after any prefix, and the end.
#[derive(Clone, Copy, Default)]
pub(super) struct NameSpan(pub u32, pub u32, pub u32);

#[derive(Clone, Copy)]
pub(super) struct AttributeToken {
    pub name: NameSpan,
    pub value: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Element<'c> {
    chunk: &'c Chunk,
    token: &'c Token,
}

#[derive(Clone, Copy)]
pub(super) struct Name<'c> {
    text: &'c str,
    span: NameSpan,
}

impl From<Span> for NameSpan {
    fn from(Span(start, end): Span) -> Self {
        Self(start, start, end)
    }
}

impl<'c> Name<'c> {
    #[inline]
    pub fn local_bytes(self) -> &'c [u8] {
        &self.text.as_bytes()[self.span.1 as usize..self.span.2 as usize]
    }

    #[inline]
    pub fn local(self) -> &'c str {
        &self.text[self.span.1 as usize..self.span.2 as usize]
    }

    #[inline]
    pub fn has_prefix(self) -> bool {
        self.span.0 != self.span.1
    }

    #[inline]
    pub fn prefix(self) -> &'c str {
        if self.has_prefix() {
            &self.text[self.span.0 as usize..self.span.1 as usize - 1]
        } else {
            ""
        }
    }

    pub fn qualified(self) -> &'c str {
        &self.text[self.span.0 as usize..self.span.2 as usize]
    }

    /// Only names that match nothing in the schema need this check.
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
    pub(super) fn source(&self) -> &[u8] {
        &self.text.as_bytes()[..self.source_len]
    }

    pub(super) fn elements(&self) -> impl Iterator<Item = Element<'_>> {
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
        self.token.name.0 as usize
            - usize::from(matches!(self.kind(), TokenKind::Open | TokenKind::Leaf))
    }

    #[inline]
    pub fn attributes(self) -> impl ExactSizeIterator<Item = (Name<'c>, &'c str)> {
        let text = self.chunk.text.as_str();
        let Span(first, end) = self.token.attributes;
        let tokens = self.chunk.attributes[first as usize..end as usize].iter();
        tokens.map(move |token| {
            (
                Name {
                    text,
                    span: token.name,
                },
                &text[token.value.0 as usize..token.value.1 as usize],
            )
        })
    }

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
