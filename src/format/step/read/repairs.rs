//! Parameters that break ISO 10303-21 but can mean only one thing.

use super::Reader;
use crate::error::Result;
use crate::format::step::statements::Cursor;
use crate::model::builder::Declaration;
use crate::model::warning::WarningKind;
use crate::schema::tables::{AggregateId, AggregateRow, EntityId, Shape, TypeId, plain};
use crate::text::Quoted;

/// The length of the `''`, `""`, `..` or `()` that `text` starts with, if that is no value of the shape.
#[inline]
pub(super) fn empty_length(text: &[u8], shape: Option<Shape>) -> Option<usize> {
    match (text, shape?) {
        // A string that starts with an escaped quote.
        ([b'\'', b'\'', b'\'', ..], _) => None,
        ([b'\'', b'\'', ..], shape) if !shape.is_text() => Some(2),
        ([b'"', b'"', ..] | [b'.', b'.', ..], _) => Some(2),
        ([b'(', b')', ..], shape) if !matches!(shape, Shape::Aggregate(_)) => Some(2),
        _ => None,
    }
}

/// Whether a value that starts so is of this shape, as far as its start can tell.
fn starts_as(text: &[u8], shape: Shape) -> bool {
    // Only the kind of shape is compared, so what is inside these is a placeholder.
    let written = match text {
        [b'#', ..] => Shape::Entity(EntityId::NONE),
        [b'\'', ..] => Shape::Text(0),
        [b'"', ..] => Shape::Binary(0),
        [b'(', ..] => Shape::Aggregate(AggregateId::ANY),
        [b'0'..=b'9' | b'+' | b'-', ..] | [b'.', b'0'..=b'9', ..] => Shape::Real,
        [b'.', b'T' | b'F' | b'U', b'.', ..] => Shape::Logical,
        [b'.', ..] => Shape::Enumeration(TypeId::NONE),
        _ => return false,
    };
    written.is_written_like(shape)
}

impl Reader {
    /// Writes the value of an attribute or of a defined type. Only there can a list's brackets be
    /// missing with one clear meaning; among a list's items, nothing says where a row would end.
    #[inline]
    pub(super) fn whole_value(
        &mut self,
        cursor: &mut Cursor<'_>,
        shape: Shape,
        depth: usize,
    ) -> Result<()> {
        match self.builder.tables.aggregate(plain(shape)) {
            Some(list) if self.is_bare_item(cursor, list) => {
                self.warn(WarningKind::MissingBrackets, cursor, "the value");
                let open = self.fields.open_list();
                self.whole_value(cursor, list.item.shape, depth + 1)?;
                self.fields.close_list(open, 1);
                Ok(())
            }
            _ => self.parameter(cursor, Some(shape), depth),
        }
    }

    /// Whether the next value is one item of the list, without the list's brackets. The cursor stays at it.
    #[inline]
    fn is_bare_item(&mut self, cursor: &mut Cursor<'_>, list: &AggregateRow) -> bool {
        let tables = self.builder.tables;
        let leaf = tables.leaf(list.item).shape;
        match cursor.peek() {
            b'(' => tables
                .aggregate(list.item)
                .is_some_and(|row| is_one_row(&cursor.rest()[1..], row, leaf)),
            first if first.is_ascii_alphabetic() => {
                let start = cursor.at;
                let declaration = self.builder.declaration(cursor.keyword());
                cursor.at = start;
                let Declaration::Type(id) = declaration else {
                    return false;
                };
                matches!(leaf, Shape::Select(_))
                    || leaf.is_scalar() && tables.ty(id).shape.is_scalar()
            }
            _ => starts_as(cursor.rest(), leaf),
        }
    }

    /// The one type of the select that the next value can be of, if there is just one.
    #[cold]
    pub(super) fn only_fitting_type(&self, cursor: &Cursor<'_>, select: TypeId) -> Option<TypeId> {
        self.builder
            .tables
            .only_type(select, |shape| starts_as(cursor.rest(), shape))
    }

    /// Writes an empty value of `length` bytes as unset. It fits any type.
    #[cold]
    pub(super) fn empty_value(&mut self, cursor: &mut Cursor<'_>, length: usize) -> bool {
        let source = String::from_utf8_lossy(&cursor.rest()[..length]);
        self.warn(
            WarningKind::EmptyValue,
            cursor,
            &Quoted(&source).to_string(),
        );
        cursor.at += length;
        self.fields.unset();
        true
    }

    /// Writes `.TRUE.`, `.FALSE.` or `.UNKNOWN.` where a logical is due, or returns false.
    #[cold]
    pub(super) fn spelt_logical(
        &mut self,
        cursor: &mut Cursor<'_>,
        word: &str,
        shape: Option<Shape>,
    ) -> bool {
        let value = match (word.to_ascii_uppercase().as_str(), shape) {
            ("TRUE", Some(Shape::Boolean | Shape::Logical)) => Some(true),
            ("FALSE", Some(Shape::Boolean | Shape::Logical)) => Some(false),
            ("UNKNOWN", Some(Shape::Logical)) => None,
            _ => return false,
        };
        self.warn(WarningKind::SpeltLogical, cursor, &format!(".{word}."));
        self.fields.logical(value);
        true
    }
}

/// Whether the items that `text` starts with can only be one row of a list of lists.
#[inline]
fn is_one_row(text: &[u8], row: &AggregateRow, leaf: Shape) -> bool {
    if !starts_as(text.trim_ascii_start(), leaf) {
        return false;
    }
    let Some(end) = memchr::memchr2(b'(', b')', text).filter(|end| text[*end] == b')') else {
        return false;
    };
    let count = 1 + memchr::memchr_iter(b',', &text[..end]).count() as u32;
    // Where a row may have one item, several could as well be a row each.
    count >= row.min && row.max.is_none_or(|max| count <= max) && (row.min > 1 || count == 1)
}
