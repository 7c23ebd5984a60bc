//! Reads the parameters that hold no others: strings, binaries, literals and numbers.
//!
//! Each method starts at the value's first byte and writes exactly one value. All but `string`,
//! `short_decimal` and `non_finite` say whether it is sound and fits the `shape`, if they are given one.

use super::Reader;
use crate::error::Result;
use crate::format::step::statements::Cursor;
use crate::format::step::strings::{self, as_text, closing_quote};
use crate::model::has_clean_padding;
use crate::model::number::{Decimal, is_numeral, non_finite_length, parse_real, whole};
use crate::model::tape::{self, Item, Kept};
use crate::model::warning::WarningKind;
use crate::schema::tables::{EntityId, Shape};
use crate::text::Quoted;

impl Reader {
    #[inline]
    pub(super) fn string(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let Some(end) = closing_quote(cursor.text, cursor.at + 1) else {
            return Err(cursor.unexpected("a closed string"));
        };
        let raw = &cursor.text[cursor.at + 1..end];
        if strings::is_plain(raw) {
            self.fields.text(tape::text(raw));
        } else {
            self.decoded.clear();
            let faults = strings::decode(raw, &mut self.decoded);
            self.fields.text(&self.decoded);
            let quoted = |reader: &Self| Quoted(&reader.decoded).to_string();
            if faults.has_bad_escape {
                self.warn(WarningKind::BadEscape, cursor, &quoted(self));
            }
            if faults.is_not_utf8 {
                self.warn(
                    WarningKind::Encoding,
                    cursor,
                    &format!("{}, read as Windows-1252,", quoted(self)),
                );
            }
        }
        cursor.at = end + 1;
        Ok(())
    }

    pub(super) fn binary(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        cursor.at += 1;
        let digits = as_text(cursor.take_while(|byte| {
            byte.is_ascii_alphanumeric() || byte.is_ascii_whitespace() || byte == b'\\'
        }));
        if !cursor.take(b'"') {
            return Err(cursor.unexpected("the end of a binary; a string takes single quotes"));
        }
        let start = self.fields.len();
        // Print directives and space may stand among the digits.
        let bare = digits
            .replace(r"\N\", "")
            .replace(r"\F\", "")
            .replace(char::is_whitespace, "");
        let is_sound = self.fields.step_binary(&bare);
        if !is_sound {
            self.fields.kept(Kept::Step, &format!("\"{digits}\""));
        } else if let Item::Binary(bits) = self.fields.value_at(start).item()
            && !has_clean_padding(bits)
        {
            let what = format!("{}, whose unused bits are not zero,", Quoted(&bare));
            self.warn(WarningKind::BinaryPadding, cursor, &what);
        }
        Ok(is_sound)
    }

    #[inline]
    pub(super) fn literal(
        &mut self,
        cursor: &mut Cursor<'_>,
        shape: Option<Shape>,
    ) -> Result<bool> {
        let opening = cursor.at;
        cursor.at += 1;
        let word = tape::text(cursor.keyword());
        cursor.expect(b'.')?;
        // The enumeration is asked first, as it may have a literal that is spelt like a logical.
        if let Some(Shape::Enumeration(id)) = shape
            && let Some(literal) = self.builder.tables.find_literal(id, word)
        {
            self.fields.literal(id, literal);
            return Ok(true);
        }
        match word.as_bytes() {
            b"T" | b"t" => self.fields.logical(Some(true)),
            b"F" | b"f" => self.fields.logical(Some(false)),
            b"U" | b"u" => self.fields.logical(None),
            _ if self.spelt_logical(cursor, word, shape) => {}
            _ => {
                let start = self.fields.len();
                self.fields.kept_word(&word.to_ascii_lowercase());
                // What is no word can go back into STEP only as the source had it.
                if let Item::Kept(Kept::Text, _) = self.fields.value_at(start).item() {
                    self.fields.truncate(start);
                    self.keep(&cursor.text[opening..cursor.at]);
                }
                return Ok(shape.is_none());
            }
        }
        Ok(matches!(
            shape,
            None | Some(Shape::Boolean | Shape::Logical)
        ))
    }

    /// Reads a short decimal with its point and no exponent if one is next, or else returns false.
    #[inline(always)]
    pub(super) fn short_decimal(&mut self, cursor: &mut Cursor<'_>) -> bool {
        let rest = cursor.rest();
        if let Some((decimal, length)) = Decimal::parse(rest)
            && matches!(rest.get(length), Some(b',' | b')'))
            && (decimal.scale > 0 || rest[..length].contains(&b'.'))
        {
            self.fields.decimal(decimal);
            cursor.at += length;
            return true;
        }
        false
    }

    #[inline]
    pub(super) fn number(&mut self, cursor: &mut Cursor<'_>, shape: Option<Shape>) -> Result<bool> {
        if shape.is_some_and(Shape::is_real) && self.short_decimal(cursor) {
            return Ok(true);
        }
        let start = cursor.at;
        // Letters and `#` are taken too, so that `1.#INF` fails to parse as a whole.
        let word = tape::text(cursor.take_while(|byte| {
            byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.' | b'#')
        }));
        let as_integer = word.parse::<i64>().ok();
        if let Some(number) = as_integer.filter(|_| !shape.is_some_and(Shape::is_real)) {
            self.fields.integer(number);
            return Ok(matches!(shape, None | Some(Shape::Integer)));
        }
        let is_integer_due = shape == Some(Shape::Integer);
        // Bare digits where an integer is due are too many for one, and a double would round them.
        match parse_real(word).filter(|_| !is_integer_due || word.contains(['.', 'e', 'E'])) {
            Some(number) if is_integer_due && let Some(number) = whole(number) => {
                self.warn(WarningKind::RealForInteger, cursor, word);
                self.fields.integer(number);
                Ok(true)
            }
            Some(number) => {
                if as_integer.is_some() && shape == Some(Shape::Real) {
                    self.warn(WarningKind::IntegerForReal, cursor, word);
                }
                self.fields.real(number);
                Ok(shape.is_none_or(Shape::is_real))
            }
            None if is_numeral(word) => {
                self.fields.kept(Kept::Step, word);
                Ok(false)
            }
            None => {
                cursor.at = start;
                if self.non_finite(cursor) {
                    Ok(true)
                } else {
                    Err(cursor.unexpected("a number"))
                }
            }
        }
    }

    /// Reads a NaN or an infinity, if one is next. Otherwise it writes nothing, and returns false.
    #[cold]
    pub(super) fn non_finite(&mut self, cursor: &mut Cursor<'_>) -> bool {
        let Some(length) = non_finite_length(cursor.rest()) else {
            return false;
        };
        self.warn(
            WarningKind::NotANumber,
            cursor,
            tape::text(&cursor.rest()[..length]),
        );
        cursor.at += length;
        self.fields.nil(EntityId::NONE);
        true
    }
}
