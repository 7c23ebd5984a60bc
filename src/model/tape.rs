//! Reading the tape: the bytes in which a model keeps its instances.
//!
//! A record is a series of fields, each a key byte and a value, closed by [`key::END`]. Fields
//! come in any order, and an unset attribute has none. A value is a tag byte and its payload.

use super::number::{Decimal, is_numeral};
use crate::schema::tables::{EntityId, MAX_ATTRIBUTES, TypeId};

/// Keys below [`MAX_ATTRIBUTES`] are positions of attributes.
pub(crate) mod key {
    /// An id that is not `i` and a number.
    pub const NAME: u8 = 32;
    pub const XML_ATTRIBUTES: u8 = 33;
    pub const XML_CHILD: u8 = 34;
    pub const STEP_PARAMETER: u8 = 35;
    /// Plus an inverse's position: a listing under it that no pointer accounts for.
    pub const INVERSE: u8 = crate::schema::tables::INVERSE;
    pub const END: u8 = 255;
}

pub(super) mod tag {
    pub const UNSET: u8 = 0;
    pub const FALSE: u8 = 1;
    pub const TRUE: u8 = 2;
    pub const UNKNOWN: u8 = 3;
    pub const NIL: u8 = 4;
    pub const REAL: u8 = 5;
    pub const LITERAL: u8 = 6;
    pub const REFERENCE: u8 = 7;
    /// A reference that was `BY_NUMBER` or `BY_NAME`, and so has their size.
    pub const LINKED: u8 = 8;
    pub const BY_NUMBER: u8 = 9;
    pub const BY_NAME: u8 = 10;
    pub const TEXT: u8 = 11;
    pub const BINARY: u8 = 12;
    pub const KEPT_LITERAL: u8 = 13;
    pub const KEPT_TEXT: u8 = 14;
    pub const KEPT_XML: u8 = 15;
    pub const KEPT_STEP: u8 = 16;
    pub const TYPED: u8 = 17;
    /// A row width, then a flat list.
    pub const ROWS: u8 = 18;
    /// Kept XML attributes, kept XML content, then the value whose element had them.
    pub const ANNOTATED: u8 = 19;
    /// A size in bytes and a count, then the items. A plain list holds no reference.
    pub const SHORT_LIST: u8 = 20;
    pub const SHORT_PLAIN_LIST: u8 = 21;
    pub const LONG_LIST: u8 = 22;
    pub const LONG_PLAIN_LIST: u8 = 23;
    /// Plus the number of bytes that follow.
    pub const POSITIVE: u8 = 24;
    pub const NEGATIVE: u8 = 33;
    /// Plus eight times the scale, plus the number of bytes that follow.
    pub const DECIMAL: u8 = 64;
}

/// The size of a value by its tag; zero where the tag does not say.
const SIZES: [u8; 256] = {
    let mut sizes = [0; 256];
    let mut at = 0;
    while at < 256 {
        sizes[at] = match at as u8 {
            tag::UNSET..=tag::UNKNOWN => 1,
            tag::NIL => 3,
            tag::REAL => 9,
            tag::LITERAL => 4,
            tag::REFERENCE => 5,
            tag::LINKED..=tag::BY_NAME => 7,
            tag @ tag::POSITIVE..tag::DECIMAL => 1 + (tag - tag::POSITIVE) % 9,
            tag @ tag::DECIMAL.. => 1 + tag % 8,
            _ => 0,
        };
        at += 1;
    }
    sizes
};

/// A value on the tape: the bytes from its tag onwards.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'t>(pub(super) &'t [u8]);

#[derive(Clone, Copy)]
pub(crate) enum Item<'t> {
    Unset,
    /// Unset, but spelled out: as a NaN, or as a nil element of this entity.
    Nil(EntityId),
    Boolean(bool),
    Unknown,
    Integer(i64),
    Decimal(Decimal),
    Real(f64),
    Text(&'t [u8]),
    /// As in STEP: a digit for the number of unused leading bits, then hexadecimal digits.
    Binary(&'t [u8]),
    Literal(TypeId, u8),
    Reference(u32),
    /// With the entity that the reference claimed to be to.
    Dangling(Target, EntityId),
    Typed(TypeId, Stored<'t>),
    List(Items<'t>),
    Kept(Kept, &'t [u8]),
}

/// The id in a reference: `i` and a number, or an index into the model's other names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Number(u32),
    Name(u32),
}

/// The kinds of source text that are kept without being understood.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Kept {
    /// A word that is not in its enumeration.
    Literal = tag::KEPT_LITERAL,
    Text = tag::KEPT_TEXT,
    Xml = tag::KEPT_XML,
    Step = tag::KEPT_STEP,
}

/// What a value's XML element held besides the value.
#[derive(Clone, Copy, Default)]
pub(crate) struct Annotation<'t> {
    pub attributes: &'t [u8],
    pub content: &'t [u8],
}

impl<'t> Annotation<'t> {
    const STATED: &'static str = " xsi:type=\"";

    /// What a reference holds belongs to the entity that it states, which need not be its target's.
    /// This text in front of its attributes records that entity.
    pub fn stating(entity: &str) -> String {
        format!("{}{entity}\"", Self::STATED)
    }

    /// The entity that is recorded, and the other attributes.
    pub fn split_stated(self) -> Option<(&'t str, &'t str)> {
        text(self.attributes)
            .strip_prefix(Self::STATED)?
            .split_once('"')
    }

    /// The attributes that the element had, without that record.
    pub fn own_attributes(self) -> &'t str {
        self.split_stated()
            .map_or(text(self.attributes), |(_, rest)| rest)
    }

    /// An id on a value is no more data than an instance's id is.
    pub fn is_only_an_id(self) -> bool {
        let value = self
            .attributes
            .strip_prefix(b" id=\"")
            .and_then(|rest| rest.strip_suffix(b"\""));
        self.content.is_empty() && value.is_some_and(|value| !value.contains(&b'"'))
    }
}

/// Text on the tape was UTF-8 when it was put there.
pub(crate) fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap_or_default()
}

fn array<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    bytes[at..].first_chunk().copied().unwrap_or([0; N])
}

fn u16_at(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes(array(bytes, at))
}

pub(super) fn u32_at(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(array(bytes, at))
}

/// The number in the `length` bytes after the tag.
#[inline]
fn payload(bytes: &[u8], length: u8) -> u64 {
    match bytes[1..].first_chunk::<8>() {
        Some(word) => {
            u64::from_le_bytes(*word) & !u64::MAX.checked_shl(8 * u32::from(length)).unwrap_or(0)
        }
        None => bytes[1..=usize::from(length)]
            .iter()
            .rev()
            .fold(0, |number, byte| number << 8 | u64::from(*byte)),
    }
}

impl<'t> Stored<'t> {
    pub const UNSET: Self = Self(&[tag::UNSET]);

    #[inline]
    fn after(self, bytes: usize) -> Self {
        Self(&self.0[bytes..])
    }

    /// Where a string's bytes start and end. A length of 255 says that the real one follows.
    #[inline]
    fn string_range(self) -> std::ops::Range<usize> {
        match self.0[1] {
            255 => 6..6 + u32_at(self.0, 2) as usize,
            length => 2..2 + usize::from(length),
        }
    }

    #[inline]
    fn string(self) -> &'t [u8] {
        &self.0[self.string_range()]
    }

    #[inline]
    pub fn size(self) -> usize {
        match SIZES[usize::from(self.0[0])] {
            0 => self.variable_size(),
            size => size.into(),
        }
    }

    fn variable_size(self) -> usize {
        let with_header = |header: usize| header + self.after(header).size();
        match self.0[0] {
            tag::SHORT_LIST | tag::SHORT_PLAIN_LIST => 3 + usize::from(self.0[1]),
            tag::LONG_LIST | tag::LONG_PLAIN_LIST => 9 + u32_at(self.0, 1) as usize,
            tag::TYPED => with_header(3),
            tag::ROWS => with_header(5),
            tag::ANNOTATED => with_header(self.annotation_size()),
            _ => self.string_range().end,
        }
    }

    pub fn bytes(self) -> &'t [u8] {
        &self.0[..self.size()]
    }

    fn annotation_size(self) -> usize {
        let content = 1 + self.after(1).size();
        content + self.after(content).size()
    }

    #[inline]
    pub fn annotation(self) -> Option<Annotation<'t>> {
        (self.0[0] == tag::ANNOTATED).then(|| {
            let attributes = self.after(1);
            Annotation {
                attributes: attributes.string(),
                content: attributes.after(attributes.size()).string(),
            }
        })
    }

    pub fn without_annotation(self) -> Self {
        if self.0[0] == tag::ANNOTATED {
            self.after(self.annotation_size())
        } else {
            self
        }
    }

    /// Whether the value is unset and has no annotation.
    #[inline]
    pub fn is_absent(self) -> bool {
        matches!(self.0[0], tag::UNSET | tag::NIL)
    }

    /// Whether the annotation of this value belongs to an element of its own, and not to the one around it.
    pub fn has_own_element(self) -> bool {
        self.annotation().is_some()
            || matches!(
                self.item(),
                Item::Reference(_) | Item::Dangling(..) | Item::Kept(Kept::Xml, _)
            )
    }

    /// The value without any annotation.
    #[inline(always)]
    pub fn item(self) -> Item<'t> {
        let bytes = if self.0[0] == tag::ANNOTATED {
            &self.0[self.annotation_size()..]
        } else {
            self.0
        };
        let value = Self(bytes);
        match bytes[0] {
            tag @ tag::DECIMAL.. => {
                let number = payload(bytes, tag % 8);
                Item::Decimal(Decimal {
                    is_negative: number & 1 == 1,
                    digits: number >> 1,
                    scale: (tag - tag::DECIMAL) / 8,
                })
            }
            tag @ tag::NEGATIVE.. => Item::Integer(!(payload(bytes, tag - tag::NEGATIVE) as i64)),
            tag @ tag::POSITIVE.. => Item::Integer(payload(bytes, tag - tag::POSITIVE) as i64),
            tag::FALSE => Item::Boolean(false),
            tag::TRUE => Item::Boolean(true),
            tag::UNKNOWN => Item::Unknown,
            tag::NIL => Item::Nil(EntityId::from_bits(u16_at(bytes, 1))),
            tag::REAL => Item::Real(f64::from_le_bytes(array(bytes, 1))),
            tag::LITERAL => Item::Literal(TypeId::from_bits(u16_at(bytes, 1)), bytes[3]),
            tag::REFERENCE | tag::LINKED => Item::Reference(u32_at(bytes, 1)),
            tag::BY_NUMBER => Item::Dangling(
                Target::Number(u32_at(bytes, 1)),
                EntityId::from_bits(u16_at(bytes, 5)),
            ),
            tag::BY_NAME => Item::Dangling(
                Target::Name(u32_at(bytes, 1)),
                EntityId::from_bits(u16_at(bytes, 5)),
            ),
            tag::TEXT => Item::Text(value.string()),
            tag::BINARY => Item::Binary(value.string()),
            tag::KEPT_LITERAL => Item::Kept(Kept::Literal, value.string()),
            tag::KEPT_TEXT => Item::Kept(Kept::Text, value.string()),
            tag::KEPT_XML => Item::Kept(Kept::Xml, value.string()),
            tag::KEPT_STEP => Item::Kept(Kept::Step, value.string()),
            tag::TYPED => Item::Typed(TypeId::from_bits(u16_at(bytes, 1)), value.after(3)),
            tag::ROWS => Item::List(Items {
                width: u32_at(bytes, 1),
                ..value.after(5).flat_items()
            }),
            tag::SHORT_LIST..=tag::LONG_PLAIN_LIST => Item::List(value.flat_items()),
            _ => Item::Unset,
        }
    }

    #[inline]
    fn flat_items(self) -> Items<'t> {
        match self.0[0] {
            tag::SHORT_LIST | tag::SHORT_PLAIN_LIST => Items {
                bytes: &self.0[3..],
                count: self.0[2].into(),
                width: 0,
            },
            _ => Items {
                bytes: &self.0[9..],
                count: u32_at(self.0, 5),
                width: 0,
            },
        }
    }

    /// How far to step to the next tag that may be a reference, entering containers.
    #[inline]
    pub(super) fn step_towards_references(self) -> usize {
        match self.0[0] {
            tag::SHORT_LIST | tag::TYPED => 3,
            tag::LONG_LIST => 9,
            tag::ROWS => 5,
            tag::ANNOTATED => 1,
            _ => self.size(),
        }
    }

    pub fn has_dangling(self) -> bool {
        let mut found = false;
        self.each_reference(|item| found |= matches!(item, Item::Dangling(..)));
        found
    }

    /// Visits every reference in the value, at any depth, dangling ones included.
    #[inline]
    pub fn each_reference(self, mut visit: impl FnMut(Item<'t>)) {
        let mut at = 0;
        let end = self.size();
        while at < end {
            let value = self.after(at);
            if (tag::REFERENCE..=tag::BY_NAME).contains(&value.0[0]) {
                visit(value.item());
            }
            at += value.step_towards_references();
        }
    }
}

impl Item<'_> {
    /// A typed NaN counts as unset too.
    #[inline]
    pub fn is_unset(self) -> bool {
        match self {
            Self::Unset | Self::Nil(_) => true,
            Self::Typed(_, inner) => matches!(inner.item(), Self::Unset | Self::Nil(_)),
            _ => false,
        }
    }

    /// An empty aggregate says no more than an unset one, and the formats do not all keep them apart.
    pub fn is_nothing(self) -> bool {
        self.is_unset() || matches!(self, Self::List(items) if items.len() == 0)
    }

    /// Whether it is a reference, dangling or not.
    #[inline]
    pub fn is_reference(self) -> bool {
        matches!(self, Self::Reference(_) | Self::Dangling(..))
    }

    #[inline]
    pub fn as_reference(self) -> Option<u32> {
        if let Self::Reference(index) = self {
            Some(index)
        } else {
            None
        }
    }

    /// Whether two items that hold no others are the same value, in models of one release.
    pub fn is_same_scalar(self, other: Item<'_>) -> bool {
        match (self, other) {
            (Self::Boolean(a), Item::Boolean(b)) => a == b,
            (Self::Unknown, Item::Unknown) => true,
            (Self::Integer(a), Item::Integer(b)) => a == b,
            (Self::Decimal(_) | Self::Real(_), Item::Decimal(_) | Item::Real(_)) => {
                self.as_real() == other.as_real()
            }
            (Self::Text(a), Item::Text(b)) | (Self::Binary(a), Item::Binary(b)) => a == b,
            (Self::Literal(a, x), Item::Literal(b, y)) => (a, x) == (b, y),
            (Self::Kept(Kept::Literal, a), Item::Kept(Kept::Literal, b)) => {
                a.eq_ignore_ascii_case(b)
            }
            (Self::Kept(x, a), Item::Kept(y, b)) => a == b && (x == y || is_numeral(text(a))),
            _ => false,
        }
    }

    pub fn as_real(self) -> Option<f64> {
        match self {
            Self::Decimal(decimal) => Some(decimal.to_f64()),
            Self::Real(number) => Some(number),
            Self::Integer(number) => Some(number as f64),
            _ => None,
        }
    }
}

/// The items of a list. With a `width`, they are rows cut from one flat run of values.
#[derive(Clone, Copy)]
pub(crate) struct Items<'t> {
    bytes: &'t [u8],
    count: u32,
    width: u32,
}

/// An item of a list, with the annotation of its element.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'t> {
    pub item: Item<'t>,
    pub annotation: Option<Annotation<'t>>,
}

impl<'t> Entry<'t> {
    pub fn plain(item: Item<'t>) -> Self {
        Self {
            item,
            annotation: None,
        }
    }
}

impl<'t> From<Stored<'t>> for Entry<'t> {
    #[inline(always)]
    fn from(value: Stored<'t>) -> Self {
        Self {
            item: value.item(),
            annotation: value.annotation(),
        }
    }
}

impl<'t> Items<'t> {
    pub const EMPTY: Self = Self {
        bytes: &[],
        count: 0,
        width: 0,
    };

    #[inline(always)]
    fn next_value(&mut self) -> Stored<'t> {
        let value = Stored(self.bytes);
        self.bytes = &self.bytes[value.size()..];
        self.count = self.count - 1;
        value
    }

    #[inline(always)]
    fn next_entry(&mut self) -> Option<Entry<'t>> {
        if self.count == 0 {
            return None;
        }
        if self.width == 0 {
            return Some(self.next_value().into());
        }
        let row = Self {
            bytes: self.bytes,
            count: self.width.min(self.count),
            width: 0,
        };
        for _ in 0..row.count {
            self.next_value();
        }
        Some(Entry {
            item: Item::List(row),
            annotation: None,
        })
    }

    /// The items with their annotations, for the writers.
    #[inline]
    pub fn entries(mut self) -> impl Iterator<Item = Entry<'t>> {
        std::iter::from_fn(move || self.next_entry())
    }

    /// Tells one list from another while the tape is borrowed.
    pub fn address(self) -> (usize, u32) {
        (self.bytes.as_ptr().addr(), self.width)
    }

    pub fn has_rows(self) -> bool {
        self.width > 0
    }

    /// The stored values, without regard to rows.
    pub fn values(mut self) -> impl Iterator<Item = Stored<'t>> {
        std::iter::from_fn(move || (self.count > 0).then(|| self.next_value()))
    }
}

impl<'t> Iterator for Items<'t> {
    type Item = Item<'t>;

    #[inline(always)]
    fn next(&mut self) -> Option<Item<'t>> {
        self.next_entry().map(|entry| entry.item)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let count = if self.width == 0 {
            self.count
        } else {
            self.count.div_ceil(self.width)
        } as usize;
        (count, Some(count))
    }
}

impl ExactSizeIterator for Items<'_> {}

/// The fields of a record, as keys and values.
#[derive(Clone, Copy)]
pub(crate) struct Record<'t>(pub(crate) &'t [u8]);

impl<'t> Iterator for Record<'t> {
    type Item = (u8, Stored<'t>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (key, rest) = self.0.split_first().filter(|(key, _)| **key != key::END)?;
        self.0 = &rest[Stored(rest).size()..];
        Some((*key, Stored(rest)))
    }
}

impl<'t> Record<'t> {
    #[inline]
    pub fn get(mut self, position: usize) -> Stored<'t> {
        self.find(|(key, _)| usize::from(*key) == position)
            .map_or(Stored::UNSET, |(_, value)| value)
    }

    pub fn attributes(self) -> impl Iterator<Item = (usize, Stored<'t>)> {
        self.map(|(key, value)| (usize::from(key), value))
            .filter(|(key, _)| *key < MAX_ATTRIBUTES)
    }

    /// The fields that are neither attributes nor the id: what was kept without being understood.
    pub fn extras(self) -> impl Iterator<Item = (u8, Stored<'t>)> {
        self.filter(|(key, _)| *key > key::NAME)
    }

    /// Fills `values` with the attributes by position, and says whether there are extras too.
    #[inline]
    pub fn spread(self, values: &mut [Stored<'t>]) -> bool {
        values.fill(Stored::UNSET);
        self.fold(false, |has_extras, (key, value)| {
            if let Some(slot) = values.get_mut(usize::from(key)) {
                *slot = value;
            }
            has_extras | (key > key::NAME)
        })
    }
}
