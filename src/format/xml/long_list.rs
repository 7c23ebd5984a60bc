//! A shortcut for an XML attribute with millions of numbers, whose text is never held whole.
//!
//! A tag lies whole in one chunk, and a mesh's `CoordList` may be most of its file. So the tokenizer
//! turns such a value into numbers as it comes, and leaves it empty in the tag. That is a guess from
//! the attribute's name. If a word is no plain number, or the reader has another use for the value,
//! the text is needed after all. Reading then fails, and the loader starts again without the shortcut.

use crate::error::{Error, ErrorKind};
use crate::model::encoder::Encoder;
use crate::model::number::{Decimal, parse_real};
use crate::schema::Release;
use crate::schema::tables::Shape;
use crate::text::Locator;

/// How long a tag must be for the shortcut.
pub(super) const LONG_TAG: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shortcut {
    Closed,
    Open,
    /// Text has been dropped, so an error may be the shortcut's own, and has no true place.
    Taken,
}

/// The error that sends the loader back. No user sees it.
pub(super) fn dead_end() -> Error {
    Error::new(ErrorKind::Syntax, "a long list must be read as text")
}

/// The numbers of a value that is no longer in its tag.
pub(crate) struct LongList {
    /// Where the value was, in the source of the chunk that starts with its tag.
    pub offset: usize,
    pub is_real: bool,
    pub items: Encoder,
    pub count: u32,
    /// Has counted the lines of the text.
    pub lines: Locator,
}

impl LongList {
    /// For the value that `tag` breaks off in, if its attribute is a list of numbers. Also gives the quote.
    pub(super) fn starting_in(tag: &[u8]) -> Option<(Self, u8)> {
        let quote = memchr::memrchr2(b'"', b'\'', tag)?;
        let before = tag[..quote].trim_ascii_end().strip_suffix(b"=")?;
        let name = before
            .trim_ascii_end()
            .rsplit(u8::is_ascii_whitespace)
            .next()?;
        let list = Self {
            offset: quote + 1,
            is_real: numbers_in(name)?.is_real(),
            items: Encoder::default(),
            count: 0,
            lines: Locator::default(),
        };
        Some((list, tag[quote]))
    }

    /// Adds the words of a text that ends between two, or returns `None` if one is no plain number.
    pub(super) fn add(&mut self, text: &[u8]) -> Option<()> {
        let words = text.split(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n'));
        for word in words.filter(|word| !word.is_empty()) {
            match Decimal::parse(word) {
                _ if !self.is_real => self.items.integer(str::from_utf8(word).ok()?.parse().ok()?),
                Some((decimal, length)) if length == word.len() => self.items.decimal(decimal),
                _ => self.items.real(parse_real(str::from_utf8(word).ok()?)?),
            }
            self.count += 1;
        }
        self.lines.leave(text);
        Some(())
    }
}

/// The kind of number in an attribute of this name, if some entity has such a list.
fn numbers_in(name: &[u8]) -> Option<Shape> {
    [Release::Ifc4, Release::Ifc4x3]
        .into_iter()
        .find_map(|release| {
            let tables = release.tables();
            let all = tables
                .entity_ids()
                .flat_map(|entity| tables.attributes_of(entity));
            let lists =
                all.filter(|it| it.name.as_bytes() == name && tables.aggregate(it.ty).is_some());
            let mut leaves = lists.map(|list| tables.leaf(list.ty).shape);
            leaves.find(|leaf| leaf.is_real() || *leaf == Shape::Integer)
        })
}
