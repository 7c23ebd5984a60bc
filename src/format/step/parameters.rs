//! Reads one STEP parameter, guided by its declared type where there is one.

use super::read::Reader;
use super::repairs::empty_length;
use super::statements::Cursor;
use super::strings::{self, closing_quote};
use crate::error::{Error, ErrorKind, Result};
use crate::model::builder::Declaration;
use crate::model::has_clean_padding;
use crate::model::kept::id_of_number;
use crate::model::misfits::Misfit;
use crate::model::number::{Decimal, is_numeral, non_finite_length, parse_real, whole};
use crate::model::store::id_number;
use crate::model::tape::{self, Item, Kept, Target};
use crate::model::warning::WarningKind;
use crate::schema::tables::{EntityId, Shape};
use crate::text::Quoted;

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
        let first = cursor.peek();
        let start = cursor.at;
        let fits = |test: fn(Shape) -> bool| shape.is_none_or(test);
        let is_fitting = match first {
            b'#' | b'@'
                if !cursor.text.get(start + 1).is_some_and(u8::is_ascii_digit) || first == b'@' =>
            {
                self.occurrence_name(cursor)?
            }
            b'#' => {
                let target = self.id(cursor)?;
                self.fields.unlinked(target, EntityId::NONE);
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
            b',' | b')' => self.empty_value(cursor, 0),
            b'\'' | b'"' | b'.' | b'(' if let Some(length) = empty_length(cursor.rest(), shape) => {
                self.empty_value(cursor, length)
            }
            _ if let Some(Shape::Select(select)) = shape
                && !first.is_ascii_alphabetic()
                && let Some(id) = self.only_fitting_type(cursor, select) =>
            {
                self.warn(
                    WarningKind::MissingType,
                    cursor,
                    &format!("the {}", self.builder.tables.type_row(id).name),
                );
                self.fields.typed(id);
                return self.parameter(cursor, Some(self.builder.tables.ty(id).shape), depth + 1);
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
            self.bad_value(cursor, start, shape);
        }
        Ok(())
    }

    #[cold]
    fn bad_value(&mut self, cursor: &mut Cursor<'_>, start: usize, shape: Option<Shape>) {
        let text = String::from_utf8_lossy(&cursor.text[start..cursor.at.min(start + 250)]);
        self.warn(WarningKind::BadValue, cursor, &Quoted(&text).to_string());
        let Some((index, position)) = self.current.filter(|_| !self.is_skimming) else {
            return;
        };
        let tables = self.builder.tables;
        let entity = self.builder.store.entity(index);
        self.builder.misfits.add(
            match (
                shape,
                text.strip_prefix('.')
                    .and_then(|word| word.strip_suffix('.')),
            ) {
                (Some(Shape::Enumeration(_)), Some(word)) if !matches!(word, "T" | "F" | "U") => {
                    Misfit::Literal {
                        entity: tables.entity(entity).name,
                        attribute: tables.attribute(entity, position).name,
                        word: word.into(),
                    }
                }
                _ => Misfit::Value {
                    entity: tables.entity(entity).name,
                    position,
                },
            },
        );
    }

    /// Checks the syntax of a value that will be kept as text, so that nothing in it is judged.
    pub(super) fn skim(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Result<()> {
        let length = self.fields.len();
        let was_skimming = std::mem::replace(&mut self.is_skimming, true);
        self.parameter(cursor, None, depth)?;
        self.is_skimming = was_skimming;
        self.fields.truncate(length);
        Ok(())
    }

    /// Edition 3's `@1`, which stands for a value in another file, or a constant such as `#INCH`.
    #[cold]
    fn occurrence_name(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        let start = cursor.at;
        cursor.at += 1;
        if cursor
            .take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
            .is_empty()
        {
            return Err(cursor.unexpected(&format!(
                "a number after `{}`",
                char::from(cursor.text[start])
            )));
        }
        self.keep(&cursor.text[start..cursor.at]);
        Ok(false)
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
            None => self.builder.target(&id_of_number(tape::text(digits))),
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

    fn binary(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        cursor.at += 1;
        let digits = as_text(cursor.take_while(|byte| {
            byte.is_ascii_alphanumeric() || byte.is_ascii_whitespace() || byte == b'\\'
        }));
        if !cursor.take(b'"') {
            return Err(cursor.unexpected("the end of a binary; a string takes single quotes"));
        }
        let start = self.fields.len();
        let bare = digits
            .replace(r"\N\", "")
            .replace(r"\F\", "")
            .replace(char::is_whitespace, "");
        let is_sound = self.fields.step_binary(&bare);
        if is_sound
            && matches!(self.fields.value_at(start).item(), Item::Binary(bits) if !has_clean_padding(bits))
        {
            self.warn(
                WarningKind::BinaryPadding,
                cursor,
                &format!("{}, whose unused bits are not zero,", Quoted(&bare)),
            );
        }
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
            _ if self.spelt_logical(cursor, word, shape) => {}
            _ => {
                let start = self.fields.len();
                self.fields.kept_word(&word.to_ascii_lowercase());
                // What is no word can go back into STEP only as the source had it.
                if let Item::Kept(Kept::Text, _) = self.fields.value_at(start).item() {
                    self.fields.truncate(start);
                    self.fields.kept(Kept::Step, &format!(".{word}."));
                }
                return Ok(shape.is_none());
            }
        }
        Ok(matches!(
            shape,
            None | Some(Shape::Boolean | Shape::Logical)
        ))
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
        let word = tape::text(cursor.take_while(|byte| {
            byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.' | b'#')
        }));
        let as_integer = word.parse::<i64>().ok();
        if let Some(number) = as_integer.filter(|_| !shape.is_some_and(Shape::is_real)) {
            self.fields.integer(number);
            return Ok(matches!(shape, None | Some(Shape::Integer)));
        }
        let is_integer_due = shape == Some(Shape::Integer);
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

    /// Reads a NaN or an infinity, if one is next.
    #[cold]
    fn non_finite(&mut self, cursor: &mut Cursor<'_>) -> bool {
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

    fn list(
        &mut self,
        cursor: &mut Cursor<'_>,
        shape: Option<Shape>,
        depth: usize,
    ) -> Result<bool> {
        let item = shape
            .and_then(|shape| {
                self.builder
                    .tables
                    .aggregate(crate::schema::tables::plain(shape))
            })
            .map(|list| list.item.shape);
        let list = self.fields.open_list();
        let mut count = 0;
        cursor.at += 1;
        while !cursor.take(b')') {
            if count > 0 && !cursor.take(b',') {
                return Err(cursor.unexpected("`,` or `)`"));
            }
            if count > 0 && cursor.peek() == b')' {
                self.warn(
                    WarningKind::EmptyContent,
                    cursor,
                    "what follows the list's last comma",
                );
                continue;
            }
            self.parameter(cursor, item, depth + 1)?;
            count += 1;
        }
        self.fields.close_list(list, count);
        Ok(shape.is_none() || item.is_some())
    }

    fn typed(
        &mut self,
        cursor: &mut Cursor<'_>,
        shape: Option<Shape>,
        depth: usize,
    ) -> Result<bool> {
        let start = cursor.at;
        let name = cursor.keyword();
        let tables = self.builder.tables;
        let id = match self.builder.declaration(name) {
            Declaration::Type(id)
                if !matches!(tables.ty(id).shape, Shape::Select(_)) && cursor.peek() == b'(' =>
            {
                id
            }
            _ => {
                cursor.at = start;
                return self.unknown_type(cursor, depth);
            }
        };
        let inner = tables.ty(id).shape;
        let is_needless = shape.is_some_and(|shape| holds_values_of(shape, inner));
        if is_needless {
            self.warn(WarningKind::NeedlessType, cursor, tape::text(name));
        } else {
            self.fields.typed(id);
        }
        cursor.at += 1;
        if cursor.peek() == b'$' {
            self.warn(
                WarningKind::EmptyValue,
                cursor,
                &format!("{}($)", tape::text(name)),
            );
        }
        self.whole_value(
            cursor,
            shape.filter(|_| is_needless).unwrap_or(inner),
            depth + 1,
        )?;
        cursor.expect(b')')?;
        Ok(is_needless || matches!(shape, None | Some(Shape::Select(_))))
    }

    #[cold]
    fn unknown_type(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Result<bool> {
        if self.non_finite(cursor) {
            return Ok(true);
        }
        let start = cursor.at;
        let name = cursor.keyword();
        if name.is_empty() || cursor.peek() != b'(' {
            cursor.at = start;
            return Err(cursor.unexpected("a value"));
        }
        self.skim(cursor, depth)?;
        self.keep(&cursor.text[start..cursor.at]);
        if !self.is_skimming && matches!(self.builder.declaration(name), Declaration::Unknown) {
            self.builder
                .misfits
                .add(Misfit::Name(tape::text(name).into()));
        }
        Ok(false)
    }

    pub(super) fn keep(&mut self, source: &[u8]) {
        self.fields.kept(Kept::Step, &as_text(source));
    }
}

/// Whether every value of the shape `inner` is one of `declared` too.
fn holds_values_of(declared: Shape, inner: Shape) -> bool {
    declared == inner
        || declared.is_text() && inner.is_text()
        || declared.is_real() && (inner.is_real() || inner == Shape::Integer)
        || (declared, inner) == (Shape::Logical, Shape::Boolean)
}

/// Source text to be kept.
pub(super) fn as_text(source: &[u8]) -> String {
    match str::from_utf8(source) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1252
            .decode_without_bom_handling(source)
            .0
            .into(),
    }
}
