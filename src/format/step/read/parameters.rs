//! Reads one STEP parameter, guided by its declared type where there is one.
//!
//! The first byte says what was written, and that is what goes on the tape, whether or not the
//! attribute takes it. A value that does not fit is never an error: it gets a warning, and counts as
//! evidence for another release. Only broken syntax stops the reader.
//!
//! Each method for one kind of value writes exactly one, and those that return a `bool` say with it
//! whether the value fits.

use super::repairs::empty_length;
use super::{Reader, SHOWN_BYTES};
use crate::error::{Error, ErrorKind, Result};
use crate::format::step::statements::Cursor;
use crate::format::step::strings::as_text;
use crate::model::builder::Declaration;
use crate::model::kept::id_of_number;
use crate::model::misfits::Misfit;
use crate::model::store::id_number_at;
use crate::model::tape::{self, Kept, Target};
use crate::model::warning::WarningKind;
use crate::schema::tables::{EntityId, Shape, plain};
use crate::text::Quoted;

/// IFC nests lists two deep. The bound keeps everything that walks a value off the end of the stack.
const MAX_NESTING: usize = 16;

impl Reader {
    /// Writes exactly one value. Without a `shape`, anything fits.
    #[inline(always)]
    pub(super) fn parameter(
        &mut self,
        cursor: &mut Cursor<'_>,
        shape: Option<Shape>,
        depth: usize,
    ) -> Result<()> {
        if self.usual_value(cursor, shape) {
            return Ok(());
        }
        self.any_value(cursor, shape, depth)
    }

    fn any_value(
        &mut self,
        cursor: &mut Cursor<'_>,
        shape: Option<Shape>,
        depth: usize,
    ) -> Result<()> {
        let first = cursor.peek();
        let start = cursor.at;
        let fits = |test: fn(Shape) -> bool| shape.is_none_or(test);
        let digit_follows =
            |cursor: &Cursor<'_>| cursor.text.get(start + 1).is_some_and(u8::is_ascii_digit);
        // The order of the arms matters: the two repairs must see a value before the arm for its kind does.
        let is_fitting = match first {
            b'@' => self.occurrence_name(cursor)?,
            b'#' if !digit_follows(cursor) => self.occurrence_name(cursor)?,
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
                let what = format!("the {}", self.builder.tables.type_row(id).name);
                self.warn(WarningKind::MissingType, cursor, &what);
                self.fields.typed(id);
                return self.parameter(cursor, Some(self.builder.tables.ty(id).shape), depth + 1);
            }
            b'\'' => self.string(cursor).map(|()| fits(Shape::is_text))?,
            b'"' => self.binary(cursor)? && fits(|shape| matches!(shape, Shape::Binary(_))),
            b'.' if !digit_follows(cursor) => self.literal(cursor, shape)?,
            b'0'..=b'9' | b'-' | b'+' | b'.' => self.number(cursor, shape)?,
            _ if depth >= MAX_NESTING => {
                let message =
                    format!("values nest more than {MAX_NESTING} deep, which no IFC type does");
                return Err(cursor.locate(Error::new(ErrorKind::Limit, message)));
            }
            b'(' => self.list(cursor, shape, depth)?,
            _ => self.typed(cursor, shape, depth)?,
        };
        if !is_fitting {
            self.bad_value(cursor, start, shape);
        }
        Ok(())
    }

    /// Reports the value that was just read, from `start`, as not being of its type.
    #[cold]
    fn bad_value(&mut self, cursor: &mut Cursor<'_>, start: usize, shape: Option<Shape>) {
        let text = String::from_utf8_lossy(&cursor.text[start..cursor.at.min(start + SHOWN_BYTES)]);
        self.warn(WarningKind::BadValue, cursor, &Quoted(&text).to_string());
        let Some(current) = self.current.filter(|_| !self.is_skimming) else {
            return;
        };
        let tables = self.builder.tables;
        let id = self.builder.store.entity(current.instance);
        let entity = tables.entity(id).name;
        let position = current.position;
        let word = text
            .strip_prefix('.')
            .and_then(|word| word.strip_suffix('.'));
        let misfit = match (shape, word) {
            // A logical is another kind of value, and not a literal that some release may have.
            (Some(Shape::Enumeration(_)), Some(word)) if !matches!(word, "T" | "F" | "U") => {
                Misfit::Literal {
                    entity,
                    attribute: tables.attribute(id, position).name,
                    word: word.into(),
                }
            }
            _ => Misfit::Value { entity, position },
        };
        self.builder.misfits.add(misfit);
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
        let name = cursor.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if name.is_empty() {
            let sign = char::from(cursor.text[start]);
            return Err(cursor.unexpected(&format!("a number after `{sign}`")));
        }
        self.keep(&cursor.text[start..cursor.at]);
        Ok(false)
    }

    /// Reads `#12`. The cursor is at the `#`.
    #[inline(always)]
    pub(super) fn id(&mut self, cursor: &mut Cursor<'_>) -> Result<Target> {
        let (Some(number), end) = id_number_at(cursor.text, cursor.at + 1) else {
            return self.unusual_id(cursor);
        };
        cursor.at = end;
        Ok(self.builder.numbered(number))
    }

    /// Reads an id that is zero, has zeros in front, or is too large for a slot.
    #[cold]
    fn unusual_id(&mut self, cursor: &mut Cursor<'_>) -> Result<Target> {
        cursor.at += 1;
        let digits = cursor.take_while(|byte| byte.is_ascii_digit());
        if digits.is_empty() {
            return Err(cursor.unexpected("a number after `#`"));
        }
        Ok(self.builder.target(&id_of_number(tape::text(digits))))
    }

    /// Reads a reference or a short decimal if it is next and fits, or else returns false.
    ///
    /// Most values of any file are those, and this spares them the tests for all else.
    #[inline(always)]
    fn usual_value(&mut self, cursor: &mut Cursor<'_>, shape: Option<Shape>) -> bool {
        match shape {
            Some(Shape::Entity(_) | Shape::Select(_))
                if cursor.text.get(cursor.at) == Some(&b'#')
                    && let (Some(number), end) = id_number_at(cursor.text, cursor.at + 1) =>
            {
                let target = self.builder.numbered(number);
                self.fields.unlinked(target, EntityId::NONE);
                cursor.at = end;
                true
            }
            Some(shape) if shape.is_real() => self.short_decimal(cursor),
            _ => false,
        }
    }

    fn list(
        &mut self,
        cursor: &mut Cursor<'_>,
        shape: Option<Shape>,
        depth: usize,
    ) -> Result<bool> {
        let aggregate = shape.and_then(|shape| self.builder.tables.aggregate(plain(shape)));
        let item = aggregate.map(|aggregate| aggregate.item.shape);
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
            if cursor.at == self.gap {
                count += self.fill_gap();
            }
        }
        self.fields.close_list(list, count);
        Ok(shape.is_none() || item.is_some())
    }

    /// Reads `IFCLABEL('a')`. Outside a select the type says nothing, and is dropped if the value fits.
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
        let value_shape = shape.filter(|_| is_needless).unwrap_or(inner);
        self.whole_value(cursor, value_shape, depth + 1)?;
        cursor.expect(b')')?;
        Ok(is_needless || matches!(shape, None | Some(Shape::Select(_))))
    }

    /// Reads what starts as a typed value does, but with a name that is no type that a value can have.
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

    /// Writes source text as a value.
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
