//! A value on the tape, as bytes ([`Stored`]) and decoded ([`Item`]), and the items of a list.

use super::annotation::Annotation;
use super::bytes::{array, payload, text, u16_at, u32_at};
use super::layout::{self, LONG_STRING, header, tag};
use crate::model::number::{Decimal, is_numeral};
use crate::schema::tables::{EntityId, TypeId};
use std::ops::Range;

/// A value on the tape: the bytes from its tag onwards. They may run on past the value's end,
/// which is worked out only when it is needed.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'t>(pub(in crate::model) &'t [u8]);

/// A decoded value. Strings are bytes, as most uses copy or compare them; [`text`] gives the `str`.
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
    /// An enumeration, and the position of one of its literals.
    Literal(TypeId, u8),
    /// The index of an instance.
    Reference(u32),
    /// A reference by id, with the entity that it states or `EntityId::NONE`. Before linking, any
    /// reference may be this; after it, only one whose target is missing, or is
    /// [`Target::SKIPPED`].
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

impl Target {
    /// In a [partial](crate::model::partial) model, any instance that was passed over. No id is zero.
    pub const SKIPPED: Self = Self::Number(0);
}

/// The kinds of source text that are kept without being understood.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Kept {
    /// A word that is not in its enumeration.
    Literal = tag::KEPT_LITERAL,
    /// Any other text that is no value of its type.
    Text = tag::KEPT_TEXT,
    /// Well-formed XML, which the XML writer copies as it is.
    Xml = tag::KEPT_XML,
    /// Well-formed STEP, which the STEP writer copies as it is.
    Step = tag::KEPT_STEP,
}

impl<'t> Stored<'t> {
    pub const UNSET: Self = Self(&[tag::UNSET]);

    /// The first byte. Whatever decodes or measures a value starts here.
    #[inline(always)]
    fn tag(self) -> u8 {
        let tag = self.0[0];
        debug_assert!(tag::is_known(tag), "the tape is corrupt: {tag} is no tag");
        tag
    }

    #[inline]
    fn after(self, bytes: usize) -> Self {
        Self(&self.0[bytes..])
    }

    /// Where a string's bytes start and end.
    #[inline]
    fn string_range(self) -> Range<usize> {
        match self.0[1] {
            LONG_STRING => header::LONG_STRING..header::LONG_STRING + u32_at(self.0, 2) as usize,
            length => header::SHORT_STRING..header::SHORT_STRING + usize::from(length),
        }
    }

    #[inline]
    fn string(self) -> &'t [u8] {
        &self.0[self.string_range()]
    }

    /// The number of bytes, from the tag to the end of all that the value holds.
    #[inline]
    pub fn size(self) -> usize {
        match layout::SIZES[usize::from(self.tag())] {
            layout::VARIABLE => self.variable_size(),
            size => size.into(),
        }
    }

    fn variable_size(self) -> usize {
        let with_header = |length: usize| length + self.after(length).size();
        match self.tag() {
            tag::SHORT_LIST | tag::SHORT_PLAIN_LIST => header::SHORT_LIST + usize::from(self.0[1]),
            tag::LONG_LIST | tag::LONG_PLAIN_LIST => header::LONG_LIST + u32_at(self.0, 1) as usize,
            tag::TYPED => with_header(header::TYPED),
            tag::ROWS => with_header(header::ROWS),
            tag::ANNOTATED => with_header(self.annotation_size()),
            // The strings are the only other values whose tag does not give their size.
            _ => self.string_range().end,
        }
    }

    /// Exactly the value's bytes.
    pub fn bytes(self) -> &'t [u8] {
        &self.0[..self.size()]
    }

    /// Where the value inside an `ANNOTATED` one starts: after the tag and two strings.
    fn annotation_size(self) -> usize {
        let content = 1 + self.after(1).size();
        content + self.after(content).size()
    }

    #[inline]
    pub fn annotation(self) -> Option<Annotation<'t>> {
        (self.tag() == tag::ANNOTATED).then(|| {
            let attributes = self.after(1);
            Annotation {
                attributes: attributes.string(),
                content: attributes.after(attributes.size()).string(),
            }
        })
    }

    #[inline(always)]
    pub fn without_annotation(self) -> Self {
        if self.tag() == tag::ANNOTATED {
            self.after(self.annotation_size())
        } else {
            self
        }
    }

    /// Whether the value is unset and has no annotation.
    #[inline]
    pub fn is_absent(self) -> bool {
        matches!(self.tag(), tag::UNSET | tag::NIL)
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
        let value = self.without_annotation();
        let bytes = value.0;
        // The three open ranges must stay in falling order.
        match value.tag() {
            tag @ tag::DECIMAL.. => {
                let number = payload(bytes, tag % tag::PER_SCALE);
                Item::Decimal(Decimal {
                    is_negative: number & 1 == 1,
                    digits: number >> 1,
                    scale: (tag - tag::DECIMAL) / tag::PER_SCALE,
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
            tag::TYPED => Item::Typed(
                TypeId::from_bits(u16_at(bytes, 1)),
                value.after(header::TYPED),
            ),
            tag::ROWS => Item::List(Items {
                width: u32_at(bytes, 1),
                ..value.after(header::ROWS).flat_items()
            }),
            tag::SHORT_LIST..=tag::LONG_PLAIN_LIST => Item::List(value.flat_items()),
            tag::UNSET => Item::Unset,
            tag::ANNOTATED => {
                debug_assert!(false, "the tape is corrupt: a value has two annotations");
                Item::Unset
            }
        }
    }

    #[inline]
    fn flat_items(self) -> Items<'t> {
        match self.tag() {
            tag::SHORT_LIST | tag::SHORT_PLAIN_LIST => Items {
                bytes: &self.0[header::SHORT_LIST..],
                count: self.0[2].into(),
                width: NO_ROWS,
            },
            other => {
                debug_assert!(
                    matches!(other, tag::LONG_LIST | tag::LONG_PLAIN_LIST),
                    "the tape is corrupt: rows are cut from what is no list"
                );
                Items {
                    bytes: &self.0[header::LONG_LIST..],
                    count: u32_at(self.0, 5),
                    width: NO_ROWS,
                }
            }
        }
    }

    /// How far to step to the next tag that may be a reference: into a container, but over a
    /// plain list. As items lie in line, stepping on from the last one leaves the container.
    #[inline]
    pub(in crate::model) fn step_towards_references(self) -> usize {
        match self.tag() {
            tag::SHORT_LIST => header::SHORT_LIST,
            tag::LONG_LIST => header::LONG_LIST,
            tag::TYPED => header::TYPED,
            tag::ROWS => header::ROWS,
            // The two strings are values themselves, so the next steps pass over them.
            tag::ANNOTATED => 1,
            _ => self.size(),
        }
    }

    /// The id and stated entity, if this very tag is that of a reference by id.
    #[inline]
    pub(in crate::model) fn as_unlinked(self) -> Option<(Target, EntityId)> {
        let target = match self.tag() {
            tag::BY_NUMBER => Target::Number(u32_at(self.0, 1)),
            tag::BY_NAME => Target::Name(u32_at(self.0, 1)),
            _ => return None,
        };
        Some((target, EntityId::from_bits(u16_at(self.0, 5))))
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
            if (tag::REFERENCE..=tag::BY_NAME).contains(&value.tag()) {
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
            // A number too large to hold is `Kept::Step` from STEP and `Kept::Text` from XML.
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

/// The `width` of a list that is not cut into rows.
const NO_ROWS: u32 = 0;

/// The items of a list. With a `width`, they are rows cut from one flat run of values,
/// as ifcXML writes a list of lists.
#[derive(Clone, Copy)]
pub(crate) struct Items<'t> {
    /// From the next value onwards. Only `count` says where the list ends.
    bytes: &'t [u8],
    /// The values that are left, which is not the number of rows.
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
        width: NO_ROWS,
    };

    /// `count` must not be zero.
    #[inline(always)]
    fn next_value(&mut self) -> Stored<'t> {
        let value = Stored(self.bytes);
        self.bytes = &self.bytes[value.size()..];
        self.count -= 1;
        value
    }

    #[inline(always)]
    fn next_entry(&mut self) -> Option<Entry<'t>> {
        if self.count == 0 {
            return None;
        }
        if self.width == NO_ROWS {
            return Some(self.next_value().into());
        }
        let row = Self {
            bytes: self.bytes,
            count: self.width.min(self.count),
            width: NO_ROWS,
        };
        for _ in 0..row.count {
            self.next_value();
        }
        Some(Entry::plain(Item::List(row)))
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
        self.width != NO_ROWS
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
        let count = if self.width == NO_ROWS {
            self.count
        } else {
            self.count.div_ceil(self.width)
        } as usize;
        (count, Some(count))
    }
}

impl ExactSizeIterator for Items<'_> {}
