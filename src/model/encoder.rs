//! Writing values in the form that the [`tape`](super::tape) describes.
//!
//! An [`Encoder`] is a buffer that is used again and again. A reader puts one instance's fields in it,
//! each a [`key`](Encoder::key) and then exactly one value, and copies them to the store when the
//! instance is whole. They cannot go straight to the tape, as ifcXML nests instances, whose records
//! would then interleave.
//!
//! A value that is in the buffer is known by the offset at which it starts. Closing a long list,
//! annotating and cutting into rows all insert bytes at the front of a value. That keeps its offset,
//! but moves all that is in it or after it, so those offsets must not be held across such a call.

use super::number::Decimal;
use super::tape::layout::{LONG_STRING, header, tag};
use super::tape::{Annotation, Kept, Record, Stored, Target};
use crate::schema::tables::{EntityId, TypeId};

#[derive(Default)]
pub(crate) struct Encoder {
    bytes: Vec<u8>,
    /// Goes up with whatever may hold a reference, so that a list can tell whether it is plain.
    references: u32,
}

/// A list that has been opened and not yet closed.
#[derive(Clone, Copy)]
pub(crate) struct OpenList {
    start: usize,
    /// The encoder's count when the list was opened.
    references: u32,
}

/// The most leading bits that can be unused in a hexadecimal digit.
const MOST_UNUSED_BITS: u8 = 3;

/// How many bytes a number needs; none for zero.
fn significant_bytes(number: u64) -> u8 {
    8 - number.leading_zeros() as u8 / 8
}

/// Turns the reference by id that `value` starts with into one to the instance at `index`.
///
/// The value keeps its size, so nothing on the tape has to move.
#[inline]
pub(super) fn link_in_place(value: &mut [u8], index: u32) {
    debug_assert!(matches!(value[0], tag::BY_NUMBER | tag::BY_NAME));
    value[0] = tag::LINKED;
    value[1..5].copy_from_slice(&index.to_le_bytes());
}

/// Makes the reference by id that `value` starts with one to an instance that was passed over.
pub(super) fn skip_in_place(value: &mut [u8], entity: EntityId) {
    debug_assert!(matches!(value[0], tag::BY_NUMBER | tag::BY_NAME));
    value[0] = tag::BY_NUMBER;
    value[1..5].fill(0);
    value[5..7].copy_from_slice(&entity.to_bits().to_le_bytes());
}

/// Gives each reference in `value`, which is exactly one value, the index that `place_of` has for it.
#[inline]
pub(super) fn redirect_in_place(value: &mut [u8], place_of: impl Fn(u32) -> u32) {
    let mut at = 0;
    while at < value.len() {
        let next = Stored(&value[at..]);
        let step = next.step_towards_references();
        if matches!(value[at], tag::REFERENCE | tag::LINKED)
            && let Some(target) = next.item().as_reference()
        {
            value[at + 1..at + 5].copy_from_slice(&place_of(target).to_le_bytes());
        }
        at += step;
    }
}

/// Adds `back` to `front` by copying the shorter of the two, so that the longer is never held twice.
pub(super) fn join(front: &mut Vec<u8>, mut back: Vec<u8>) {
    if back.len() > front.len() {
        back.splice(..0, front.iter().copied());
        *front = back;
    } else {
        front.extend_from_slice(&back);
    }
}

impl OpenList {
    /// The offset of the first item, for as long as the list is open.
    pub fn first_item(self) -> usize {
        self.start + header::SHORT_LIST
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

    /// The offset of a value that was borrowed from this encoder, and so runs to the buffer's end.
    pub fn offset_of(&self, value: Stored<'_>) -> usize {
        self.bytes.len() - value.0.len()
    }

    pub fn record_at(&self, start: usize) -> Record<'_> {
        Record(self.since(start))
    }

    /// For moving whole values. A reference that is added this way is not counted, so it must
    /// not go into a list that is open.
    pub fn bytes_mut(&mut self) -> &mut Vec<u8> {
        &mut self.bytes
    }

    #[inline]
    pub fn key(&mut self, key: u8) {
        self.bytes.push(key);
    }

    /// It counts as holding a reference, which is cheaper than looking, and never wrong to assume.
    pub fn copy(&mut self, value: Stored<'_>) {
        self.references = self.references.wrapping_add(1);
        self.bytes.extend_from_slice(value.bytes());
    }

    /// Adds all the values of another encoder.
    pub fn append(&mut self, other: Self) {
        self.references = self.references.wrapping_add(other.references);
        join(&mut self.bytes, other.bytes);
    }

    pub fn field(&mut self, key: u8, value: Stored<'_>) {
        self.key(key);
        self.copy(value);
    }

    pub fn unset(&mut self) {
        self.bytes.push(tag::UNSET);
    }

    /// An unset value that the source spelled out. `EntityId::NONE` stands for a NaN.
    pub fn nil(&mut self, entity: EntityId) {
        self.number(tag::NIL, entity.to_bits().into(), 2);
    }

    /// `None` is UNKNOWN.
    pub fn logical(&mut self, value: Option<bool>) {
        self.bytes
            .push(value.map_or(tag::UNKNOWN, |value| tag::FALSE + u8::from(value)));
    }

    /// Writes a tag and the low `length` bytes of `number`.
    ///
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
        // With its bits inverted, a small negative number has as many leading zeros as a positive one.
        let (tag, bits) = if number < 0 {
            (tag::NEGATIVE, !number as u64)
        } else {
            (tag::POSITIVE, number as u64)
        };
        let length = significant_bytes(bits);
        self.number(tag + length, bits, length);
    }

    #[inline]
    pub fn decimal(&mut self, decimal: Decimal) {
        let bits = decimal.digits << 1 | u64::from(decimal.is_negative);
        let length = significant_bytes(bits);
        debug_assert!(length < tag::PER_SCALE && decimal.scale <= Decimal::MAX_SCALE);
        self.number(
            tag::DECIMAL + tag::PER_SCALE * decimal.scale + length,
            bits,
            length,
        );
    }

    pub fn real(&mut self, number: f64) {
        self.number(tag::REAL, number.to_bits(), 8);
    }

    pub fn literal(&mut self, enumeration: TypeId, literal: u8) {
        let bits = u64::from(enumeration.to_bits()) | u64::from(literal) << 16;
        self.number(tag::LITERAL, bits, 3);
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
        if text.len() < usize::from(LONG_STRING) {
            self.bytes.extend_from_slice(&[tag, text.len() as u8]);
        } else {
            self.number(tag, u64::from(LONG_STRING) | (text.len() as u64) << 8, 5);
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
        let most_unused = if digits.is_empty() {
            0
        } else {
            MOST_UNUSED_BITS
        };
        let is_sound =
            unused_bits <= most_unused && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
        if is_sound {
            let text = format!("{unused_bits}{}", digits.to_ascii_uppercase());
            self.string(tag::BINARY, text.as_bytes());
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
        match text.as_bytes().first() {
            Some(count @ b'0'..=b'3') => self.binary(count - b'0', &text[1..]),
            _ => false,
        }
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

    /// Annotates the value that was written at `start`, which must have no annotation yet.
    pub fn annotate(&mut self, start: usize, annotation: Annotation<'_>) {
        let value = self.bytes.split_off(start);
        debug_assert_ne!(value.first(), Some(&tag::ANNOTATED));
        self.bytes.push(tag::ANNOTATED);
        self.string(tag::KEPT_XML, annotation.attributes);
        self.string(tag::KEPT_XML, annotation.content);
        self.bytes.extend(value);
    }

    /// Starts a list. Its size is not known yet, so this leaves room for the short header, which
    /// most lists have.
    #[inline]
    pub fn open_list(&mut self) -> OpenList {
        let list = OpenList {
            start: self.bytes.len(),
            references: self.references,
        };
        self.bytes.extend_from_slice(&[0; header::SHORT_LIST]);
        list
    }

    /// Ends the list, whose items are the `count` values written since it was opened.
    #[inline]
    pub fn close_list(&mut self, list: OpenList, count: u32) {
        // Each plain list's tag is one above the other's.
        let is_plain = u8::from(list.references == self.references);
        let room = list.start..list.first_item();
        let size = self.bytes.len() - list.first_item();
        if let Ok(size) = u8::try_from(size) {
            // Every item takes a byte at least, so the count fits where the size does.
            let short = [tag::SHORT_LIST + is_plain, size, count as u8];
            self.bytes[room].copy_from_slice(&short);
        } else {
            let mut long = [tag::LONG_LIST + is_plain; header::LONG_LIST];
            long[1..5].copy_from_slice(&(size as u32).to_le_bytes());
            long[5..].copy_from_slice(&count.to_le_bytes());
            self.bytes.splice(room, long);
        }
    }

    /// Makes the flat list at `start` a list of rows. The last row may be short.
    pub fn cut_into_rows(&mut self, start: usize, width: u32) {
        let mut rows = [tag::ROWS; header::ROWS];
        rows[1..].copy_from_slice(&width.to_le_bytes());
        self.bytes.splice(start..start, rows);
    }

    /// The same, for a list that is closed.
    pub fn cut_list_into_rows(&mut self, list: OpenList, width: u32) {
        self.cut_into_rows(list.start, width);
    }
}
