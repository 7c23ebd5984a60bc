//! Reads one STEP parameter, guided by its declared type where there is one.

use super::read::Reader;
use super::statements::Cursor;
use super::strings::{self, closing_quote};
use crate::model::builder::Declaration;
use crate::model::number::{Decimal, is_not_a_number, parse_real};
use crate::model::store::id_number;
use crate::model::tape::{self, Kept, Target};
use crate::schema::tables::{NONE, Shape};
use crate::{Error, ErrorKind, Result, WarningKind};

/// IFC nests lists two deep. The bound keeps everything that walks a value off the end of the stack.
const MAX_NESTING: usize = 16;

impl Reader {
    /// Writes exactly one value. Without a `shape`, anything fits.
    pub(super) fn parameter(
        &mut self,
        cursor: &mut Cursor<'_>,
        shape: Option<Shape>,
        depth: usize,
    ) -> Result<()> {
        let (first, start) = (cursor.peek(), cursor.at);
        let fits = |test: fn(Shape) -> bool| shape.is_none_or(test);
        let is_fitting = match first {
            b'#' => {
                let target = self.id(cursor)?;
                self.fields.unlinked(target, NONE);
                fits(|shape| matches!(shape, Shape::Entity(_) | Shape::Select(_)))
            }
            b'$' | b'*' => {
                if first == b'*' {
                    self.warn(WarningKind::DerivedMarker, cursor, "`*`");
                }
                cursor.at += 1;
                self.fields.unset();
                true
            }
            b'\'' => self.string(cursor).map(|()| fits(Shape::is_text))?,
            b'"' => self.binary(cursor)? && fits(|shape| matches!(shape, Shape::Binary(_))),
            b'.' if !cursor.text.get(start + 1).is_some_and(u8::is_ascii_digit) => {
                self.literal(cursor, shape)?
            }
            b'0'..=b'9' | b'-' | b'+' | b'.' => self.number(cursor, shape)?,
            _ if depth >= MAX_NESTING => {
                return Err(cursor.locate(Error::new(
                    ErrorKind::Limit,
                    format!("values nest more than {MAX_NESTING} deep, which no IFC type does"),
                )));
            }
            b'(' => self.list(cursor, shape, depth)?,
            _ => self.typed(cursor, shape, depth)?,
        };
        if !is_fitting {
            self.has_misfit = true;
            let text = String::from_utf8_lossy(&cursor.text[start..cursor.at.min(start + 250)]);
            self.warn(WarningKind::BadValue, cursor, &crate::text::Quoted(&text).to_string());
        }
        Ok(())
    }

    #[inline]
    pub(super) fn id(&mut self, cursor: &mut Cursor<'_>) -> Result<Target> {
        cursor.at += 1;
        let digits = cursor.take_while(|byte| byte.is_ascii_digit());
        if digits.is_empty() {
            return Err(cursor.unexpected("a number after `#`"));
        }
        Ok(match id_number(digits) {
            Some(number) => self.builder.numbered(number),
            None => {
                let zeros = digits[..digits.len() - 1].iter().take_while(|digit| **digit == b'0').count();
                self.builder.target(&format!("i{}", tape::text(&digits[zeros..])))
            }
        })
    }

    fn string(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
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
            let quoted = |reader: &Self| crate::text::Quoted(&reader.decoded).to_string();
            if faults.has_bad_escape {
                self.warn(WarningKind::BadEscape, cursor, &quoted(self));
            }
            if faults.is_not_utf8 {
                self.warn(WarningKind::Encoding, cursor, &format!("{}, read as Windows-1252,", quoted(self)));
            }
        }
        cursor.at = end + 1;
        Ok(())
    }

    fn binary(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        cursor.at += 1;
        let digits =
            as_text(cursor.take_while(|byte| byte.is_ascii_alphanumeric() || byte.is_ascii_whitespace()));
        if !cursor.take(b'"') {
            return Err(cursor.unexpected("the end of a binary; a string takes single quotes"));
        }
        let is_sound = self.fields.step_binary(&digits.replace(char::is_whitespace, ""));
        if !is_sound {
            self.fields.kept(Kept::Step, &format!("\"{digits}\""));
        }
        Ok(is_sound)
    }

    fn literal(&mut self, cursor: &mut Cursor<'_>, shape: Option<Shape>) -> Result<bool> {
        cursor.at += 1;
        let word = tape::text(cursor.keyword());
        cursor.expect(b'.')?;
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
            _ => {
                self.fields.kept_word(&word.to_ascii_lowercase());
                return Ok(shape.is_none());
            }
        }
        Ok(matches!(shape, None | Some(Shape::Boolean | Shape::Logical)))
    }

    #[inline]
    fn number(&mut self, cursor: &mut Cursor<'_>, shape: Option<Shape>) -> Result<bool> {
        let rest = &cursor.text[cursor.at..];
        if shape.is_some_and(Shape::is_real)
            && let Some((decimal, length)) = Decimal::parse(rest)
            && matches!(rest.get(length), Some(b',' | b')'))
            && (decimal.scale > 0 || rest[..length].contains(&b'.'))
        {
            self.fields.decimal(decimal);
            cursor.at += length;
            return Ok(true);
        }
        let start = cursor.at;
        let word =
            tape::text(cursor.take_while(|byte| {
                byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.' | b'#')
            }));
        match (word.parse::<i64>(), shape) {
            (Ok(number), None | Some(Shape::Integer)) => self.fields.integer(number),
            (Ok(number), Some(shape)) if !shape.is_real() => {
                self.fields.integer(number);
                return Ok(false);
            }
            _ if is_not_a_number(word) => self.not_a_number(cursor, word)?,
            (as_integer, _) => match parse_real(word)
                .filter(|_| shape != Some(Shape::Integer) || word.contains(['.', 'e', 'E']))
            {
                Some(number) => {
                    if as_integer.is_ok() && shape == Some(Shape::Real) {
                        self.warn(WarningKind::IntegerForReal, cursor, word);
                    }
                    self.fields.real(number);
                    return Ok(shape.is_none_or(Shape::is_real));
                }
                // Too large, or a C runtime's infinity.
                None if word.parse::<f64>().is_ok() || word.contains("#INF") => {
                    self.fields.kept(Kept::Step, word);
                    return Ok(false);
                }
                None => {
                    cursor.at = start;
                    return Err(cursor.unexpected("a number"));
                }
            },
        }
        Ok(true)
    }

    #[cold]
    fn not_a_number(&mut self, cursor: &mut Cursor<'_>, word: &str) -> Result<()> {
        if cursor.take(b'(') {
            cursor.keyword();
            cursor.expect(b')')?;
        }
        self.warn(WarningKind::NotANumber, cursor, word);
        self.fields.nil(NONE);
        Ok(())
    }

    fn list(&mut self, cursor: &mut Cursor<'_>, shape: Option<Shape>, depth: usize) -> Result<bool> {
        let item = shape
            .and_then(|shape| self.builder.tables.aggregate(crate::schema::tables::plain(shape)))
            .map(|list| list.item.shape);
        let (list, mut count) = (self.fields.open_list(), 0);
        cursor.at += 1;
        while !cursor.take(b')') {
            if count > 0 && !cursor.take(b',') {
                return Err(cursor.unexpected("`,` or `)`"));
            }
            self.parameter(cursor, item, depth + 1)?;
            count += 1;
        }
        self.fields.close_list(list, count);
        Ok(shape.is_none() || item.is_some())
    }

    fn typed(&mut self, cursor: &mut Cursor<'_>, shape: Option<Shape>, depth: usize) -> Result<bool> {
        let (start, name) = (cursor.at, cursor.keyword());
        if is_not_a_number(tape::text(&name[..name.len().min(4)])) {
            return self.not_a_number(cursor, tape::text(name)).map(|()| true);
        }
        if name.is_empty() || cursor.peek() != b'(' {
            cursor.at = start;
            return Err(cursor.unexpected("a value"));
        }
        let id = if let Declaration::Type(id) = self.builder.declaration(name) { Some(id) } else { None };
        let Some((id, inner)) = id
            .map(|id| (id, self.builder.tables.ty(id).shape))
            .filter(|(_, inner)| !matches!(inner, Shape::Select(_)))
        else {
            let length = self.fields.len();
            self.list(cursor, None, depth)?;
            self.fields.truncate(length);
            self.keep(&cursor.text[start..cursor.at]);
            return Ok(false);
        };
        let is_needless = shape.is_some_and(|shape| {
            shape == inner || shape.is_text() && inner.is_text() || shape.is_real() && inner.is_real()
        });
        if is_needless {
            self.warn(WarningKind::NeedlessType, cursor, tape::text(name));
        } else {
            self.fields.typed(id);
        }
        cursor.at += 1;
        self.parameter(cursor, Some(inner), depth + 1)?;
        cursor.expect(b')')?;
        Ok(is_needless || matches!(shape, None | Some(Shape::Select(_))))
    }

    pub(super) fn keep(&mut self, source: &[u8]) {
        self.fields.kept(Kept::Step, &as_text(source));
    }
}

/// Source text to be kept, on one line.
pub(super) fn as_text(source: &[u8]) -> String {
    let text = str::from_utf8(source)
        .map(Into::into)
        .unwrap_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(source).0);
    text.replace(['\r', '\n'], "")
}
