//! Writing values in the form that [`tape`](super::tape) reads.

use super::number::Decimal;
use super::tape::{Annotation, Kept, Record, Stored, Target, tag};
use crate::schema::tables::{EntityId, TypeId};

#[derive(Default)]
pub(crate) struct Encoder {
    bytes: Vec<u8>,
    /// Counts up, so that a list can tell whether it got a reference.
    references: u32,
}

/// A list that has been opened and not yet closed.
#[derive(Clone, Copy)]
pub(crate) struct OpenList {
    start: usize,
    references: u32,
}

const SHORT_HEADER: usize = 3;

fn significant_bytes(number: u64) -> u8 {
    8 - number.leading_zeros() as u8 / 8
}

impl OpenList {
    pub fn first_item(self) -> usize {
        self.start + SHORT_HEADER
    }
}

impl Encoder {
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.bytes.truncate(len);
    }

    pub fn since(&self, start: usize) -> &[u8] {
        &self.bytes[start..]
    }

    pub fn value_at(&self, start: usize) -> Stored<'_> {
        Stored(self.since(start))
    }

    pub fn offset_of(&self, value: Stored<'_>) -> usize {
        self.bytes.len() - value.0.len()
    }

    pub fn record_at(&self, start: usize) -> Record<'_> {
        Record(self.since(start))
    }

    pub fn bytes_mut(&mut self) -> &mut Vec<u8> {
        &mut self.bytes
    }

    #[inline]
    pub fn key(&mut self, key: u8) {
        self.bytes.push(key);
    }

    pub fn copy(&mut self, value: Stored<'_>) {
        self.references = self.references.wrapping_add(1);
        self.bytes.extend_from_slice(value.bytes());
    }

    pub fn field(&mut self, key: u8, value: Stored<'_>) {
        self.key(key);
        self.copy(value);
    }

    pub fn unset(&mut self) {
        self.bytes.push(tag::UNSET);
    }

    pub fn nil(&mut self, entity: EntityId) {
        self.number(tag::NIL, entity.to_bits().into(), 2);
    }

    /// `None` is UNKNOWN.
    pub fn logical(&mut self, value: Option<bool>) {
        self.bytes
            .push(value.map_or(tag::UNKNOWN, |value| tag::FALSE + u8::from(value)));
    }

    /// A fixed-size copy and a truncation beat a copy of varying size.
    #[inline]
    fn number(&mut self, tag: u8, number: u64, length: u8) {
        let end = self.bytes.len() + 1 + usize::from(length);
        let mut bytes = [tag; 9];
        bytes[1..].copy_from_slice(&number.to_le_bytes());
        self.bytes.extend_from_slice(&bytes);
        self.bytes.truncate(end);
    }

    #[inline]
    pub fn integer(&mut self, number: i64) {
        let (tag, size) = if number < 0 {
            (tag::NEGATIVE, !number as u64)
        } else {
            (tag::POSITIVE, number as u64)
        };
        self.number(tag + significant_bytes(size), size, significant_bytes(size));
    }

    #[inline]
    pub fn decimal(&mut self, decimal: Decimal) {
        let number = decimal.digits << 1 | u64::from(decimal.is_negative);
        self.number(
            tag::DECIMAL + 8 * decimal.scale + significant_bytes(number),
            number,
            significant_bytes(number),
        );
    }

    pub fn real(&mut self, number: f64) {
        self.number(tag::REAL, number.to_bits(), 8);
    }

    pub fn literal(&mut self, enumeration: TypeId, literal: u8) {
        self.number(
            tag::LITERAL,
            u64::from(enumeration.to_bits()) | u64::from(literal) << 16,
            3,
        );
    }

    #[inline]
    pub fn reference(&mut self, index: u32) {
        self.references = self.references.wrapping_add(1);
        self.number(tag::REFERENCE, index.into(), 4);
    }

    /// A reference by id, which dangles until the model is linked.
    #[inline]
    pub fn unlinked(&mut self, target: Target, entity: EntityId) {
        let (tag, id) = match target {
            Target::Number(number) => (tag::BY_NUMBER, number),
            Target::Name(index) => (tag::BY_NAME, index),
        };
        self.references = self.references.wrapping_add(1);
        self.number(tag, u64::from(id) | u64::from(entity.to_bits()) << 32, 6);
    }

    #[inline]
    fn string(&mut self, tag: u8, text: &[u8]) {
        match text.len() {
            length @ ..255 => self.bytes.extend_from_slice(&[tag, length as u8]),
            length => self.number(tag, 255 | (length as u64) << 8, 5),
        }
        self.bytes.extend_from_slice(text);
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.string(tag::TEXT, text.as_bytes());
    }

    /// Writes nothing and returns false unless `digits` are hexadecimal and have that many unused bits.
    #[must_use]
    pub fn binary(&mut self, unused_bits: u8, digits: &str) -> bool {
        let is_sound = digits.bytes().all(|digit| digit.is_ascii_hexdigit())
            && unused_bits <= if digits.is_empty() { 0 } else { 3 };
        if is_sound {
            self.string(
                tag::BINARY,
                format!("{unused_bits}{}", digits.to_ascii_uppercase()).as_bytes(),
            );
        }
        is_sound
    }

    /// The same, where up to seven bits may be unused because the digits fill whole bytes.
    #[must_use]
    pub fn padded_binary(&mut self, unused_bits: u8, digits: &str) -> bool {
        match (unused_bits, digits.strip_prefix('0')) {
            (4..8, Some(rest)) => self.binary(unused_bits - 4, rest),
            _ => self.binary(unused_bits, digits),
        }
    }

    /// The same, for the count and the digits in one string.
    #[must_use]
    pub fn step_binary(&mut self, text: &str) -> bool {
        matches!(text.as_bytes().first(), Some(count @ b'0'..=b'3') if self.binary(count - b'0', &text[1..]))
    }

    pub fn kept(&mut self, kind: Kept, text: &str) {
        self.string(kind as u8, text.as_bytes());
    }

    /// A word that its enumeration lacks, or other text that is no value of its type.
    pub fn kept_word(&mut self, text: &str) {
        let is_word = text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && text
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        self.kept(if is_word { Kept::Literal } else { Kept::Text }, text);
    }

    /// Names the type of the value that is written next.
    pub fn typed(&mut self, id: TypeId) {
        self.number(tag::TYPED, id.to_bits().into(), 2);
    }

    /// Annotates the value that was written at `start`.
    pub fn annotate(&mut self, start: usize, annotation: Annotation<'_>) {
        let value = self.bytes.split_off(start);
        self.bytes.push(tag::ANNOTATED);
        self.string(tag::KEPT_XML, annotation.attributes);
        self.string(tag::KEPT_XML, annotation.content);
        self.bytes.extend(value);
    }

    #[inline]
    pub fn open_list(&mut self) -> OpenList {
        let list = OpenList {
            start: self.bytes.len(),
            references: self.references,
        };
        self.bytes.extend_from_slice(&[0; SHORT_HEADER]);
        list
    }

    #[inline]
    pub fn close_list(&mut self, list: OpenList, count: u32) {
        let is_plain = u8::from(list.references == self.references);
        let header = list.start..list.first_item();
        let size = self.bytes.len() - list.first_item();
        match u8::try_from(size) {
            Ok(size) => {
                self.bytes[header].copy_from_slice(&[tag::SHORT_LIST + is_plain, size, count as u8])
            }
            Err(_) => {
                let long = [
                    &[tag::LONG_LIST + is_plain][..],
                    &(size as u32).to_le_bytes(),
                    &count.to_le_bytes(),
                ];
                self.bytes.splice(header, long.concat());
            }
        }
    }

    /// Makes the flat list at `start` a list of rows. The last row may be short.
    pub fn cut_into_rows(&mut self, start: usize, width: u32) {
        self.bytes.splice(
            start..start,
            [&[tag::ROWS][..], &width.to_le_bytes()].concat(),
        );
    }

    /// The same, for a list that is closed.
    pub fn cut_list_into_rows(&mut self, list: OpenList, width: u32) {
        self.cut_into_rows(list.start, width);
    }
}
