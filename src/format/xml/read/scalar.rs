//! Values that are written as text: in an XML attribute, or inside an element.
//!
//! The declared type says how to read the text. The usual spelling is tried first, and repairs only
//! after that. Text that is still no value of its type is kept as it stands, with a warning.

use super::Reader;
use crate::format::xml::chunk::Element;
use crate::format::xml::long_list::LongList;
use crate::model::has_clean_padding;
use crate::model::misfits::Misfit;
use crate::model::number::{Decimal, non_finite_length, parse_real, whole};
use crate::model::tape::{Item, Kept};
use crate::model::warning::WarningKind;
use crate::schema::tables::{AggregateRow, EntityId, Shape, Ty};
use crate::text::Quoted;

impl Reader {
    /// Writes exactly one value.
    #[inline]
    pub(super) fn text_value(
        &mut self,
        element: Element<'_>,
        text: &str,
        ty: Ty,
        is_optional: bool,
    ) {
        if self.is_skipping() {
            return self.fields.unset();
        }
        match self.builder.tables.aggregate(ty) {
            Some(aggregate) => self.word_list(element, text, aggregate, is_optional),
            None => self.scalar(element, text, ty.shape),
        }
    }

    /// White space around the text counts only in a string.
    #[inline]
    fn scalar(&mut self, element: Element<'_>, text: &str, shape: Shape) {
        let word = text.trim_ascii();
        match shape {
            Shape::Text(_) | Shape::FixedText(_) => self.fields.text(text),
            Shape::Real | Shape::Number => match Decimal::parse(word.as_bytes()) {
                Some((decimal, length)) if length == word.len() => self.fields.decimal(decimal),
                _ => self.unusual_real(element, text),
            },
            Shape::Integer => match word.parse() {
                Ok(number) => self.fields.integer(number),
                Err(_) => self.unusual_integer(element, text),
            },
            Shape::Boolean | Shape::Logical | Shape::Enumeration(_) if word.is_empty() => {
                self.warn_of_text(WarningKind::EmptyValue, element, text);
                self.fields.unset();
            }
            Shape::Boolean | Shape::Logical => match word {
                _ if word.eq_ignore_ascii_case("true") || word == "1" => {
                    self.fields.logical(Some(true))
                }
                _ if word.eq_ignore_ascii_case("false") || word == "0" => {
                    self.fields.logical(Some(false))
                }
                _ if word.eq_ignore_ascii_case("unknown") => self.fields.logical(None),
                _ => self.bad_value(element, text),
            },
            Shape::Enumeration(id) => match self.builder.tables.find_literal(id, word) {
                Some(literal) => self.fields.literal(id, literal),
                None => self.unknown_literal(element, word),
            },
            Shape::Binary(_) => self.binary(element, text),
            Shape::Entity(_) | Shape::Select(_) | Shape::Aggregate(_) if word.is_empty() => {
                self.fields.unset()
            }
            Shape::Entity(_) | Shape::Select(_) | Shape::Aggregate(_) => {
                self.bad_value(element, text)
            }
        }
    }

    /// Keeps the word, and notes it as a sign that the file may be of another release.
    #[cold]
    fn unknown_literal(&mut self, element: Element<'_>, word: &str) {
        self.warn_of_text(WarningKind::BadValue, element, word);
        self.fields.kept_word(word);
        if let Some((open, position)) = self
            .instances
            .last()
            .and_then(|open| Some((open, open.position?)))
        {
            let entity = self.builder.tables.entity(open.entity).name;
            let attribute = self
                .builder
                .tables
                .attribute(open.entity, position.into())
                .name;
            self.builder.misfits.add(Misfit::Literal {
                entity,
                attribute,
                word: word.into(),
            });
        }
    }

    /// Hexadecimal digits, of which `extraBits` leading bits are padding.
    fn binary(&mut self, element: Element<'_>, text: &str) {
        let word = text.trim_ascii();
        let start = self.fields.len();
        let stated = self.hint(element, "extraBits");
        let described = || match stated {
            Some(bits) => format!("{text} with extraBits {bits}"),
            None => text.to_owned(),
        };
        let unused_bits = stated.map_or(Ok(0), |bits| bits.trim_ascii().parse());
        if !unused_bits.is_ok_and(|bits| self.fields.padded_binary(bits, word)) {
            return self.bad_value(element, &described());
        }
        let fault = match self.fields.value_at(start).item() {
            Item::Binary(bits) if !has_clean_padding(bits) => {
                "whose unused leading bits are not zero"
            }
            _ if word.len() % 2 == 1 => "which has an odd number of digits",
            _ => return,
        };
        self.warn(WarningKind::BinaryPadding, element, |context| {
            format!("{}{context}, {fault}", Quoted(&described()))
        });
    }

    /// A real that is not whole is kept as that real, as STEP keeps it.
    #[cold]
    fn unusual_integer(&mut self, element: Element<'_>, text: &str) {
        let word = text.trim_ascii();
        // With a comma, `1,000` could as well be a thousand.
        let has_one_meaning = |_: &f64| {
            word.split_once(',')
                .is_none_or(|(_, fraction)| fraction.len() != 3)
        };
        let real =
            parse_real(&word.replacen(',', ".", 1)).filter(|_| word.contains(['.', ',', 'e', 'E']));
        match real
            .filter(has_one_meaning)
            .map(|number| whole(number).ok_or(number))
        {
            Some(Ok(number)) => {
                self.warn_of_text(WarningKind::RealForInteger, element, word);
                self.fields.integer(number);
            }
            Some(Err(number)) => {
                self.warn_of_text(WarningKind::BadValue, element, word);
                self.fields.real(number);
            }
            None => self.not_a_number(element, text),
        }
    }

    /// Text for a real that is no short decimal.
    fn unusual_real(&mut self, element: Element<'_>, text: &str) {
        let word = text.trim_ascii();
        if let Some(number) = parse_real(word) {
            return self.fields.real(number);
        }
        if let Some(number) = parse_real(&word.replacen(',', ".", 1)) {
            self.warn_of_text(WarningKind::DecimalComma, element, word);
            return self.fields.real(number);
        }
        match word {
            "INF" | "+INF" => self.fields.real(f64::INFINITY),
            "-INF" => self.fields.real(f64::NEG_INFINITY),
            _ => self.not_a_number(element, text),
        }
    }

    /// Nothing at all, or a spelling of NaN or infinity, becomes nil. Any other text is kept.
    #[cold]
    fn not_a_number(&mut self, element: Element<'_>, text: &str) {
        let word = text.trim_ascii();
        if !word.is_empty() && non_finite_length(word.as_bytes()) != Some(word.len()) {
            return self.bad_value(element, text);
        }
        self.warn_of_text(WarningKind::NotANumber, element, text);
        self.fields.nil(EntityId::NONE);
    }

    #[cold]
    fn bad_value(&mut self, element: Element<'_>, text: &str) {
        self.warn_of_text(WarningKind::BadValue, element, text);
        self.fields.kept(Kept::Text, text);
    }

    /// A list whose items have white space between them.
    fn word_list(
        &mut self,
        element: Element<'_>,
        text: &str,
        aggregate: &'static AggregateRow,
        is_optional: bool,
    ) {
        let shape = self.builder.tables.leaf(aggregate.item).shape;
        let mut rest = text.trim_ascii();
        let long = self.long_list_for(element, text, shape);
        // Where the list may be unset and may not be empty, unset is what was meant.
        if rest.is_empty() && long.is_none() && is_optional && aggregate.min > 0 {
            self.warn(WarningKind::EmptyList, element, |context| {
                format!("the empty list{context}")
            });
            return self.fields.unset();
        }
        if !rest.is_empty() && !shape.is_scalar() {
            return self.bad_value(element, text);
        }
        if self.envelope.is_part28 && shape.is_text() && rest.contains(' ') {
            self.warn(WarningKind::MissingBrackets, element, |context| {
                format!("{}{context}, read as an item for each word", Quoted(rest))
            });
        }
        let list = self.fields.open_list();
        let mut count = 0;
        if let Some(long) = long {
            self.fields.append(long.items);
            count = long.count;
        }
        while !rest.is_empty() {
            let length = self.first_word(element, rest, shape);
            rest = rest[length..].trim_ascii_start();
            count += 1;
        }
        self.fields.close_list(list, count);
        if let Some(row) = self
            .builder
            .tables
            .aggregate(aggregate.item)
            .filter(|_| count > 0)
        {
            self.cut_rows(list, self.stated_width(element).or(row.fixed_size()));
        }
    }

    /// The numbers that stood where this text now is, if they are of this shape.
    #[inline]
    fn long_list_for(
        &mut self,
        element: Element<'_>,
        text: &str,
        shape: Shape,
    ) -> Option<LongList> {
        let at = self.long_lists.iter().position(|list| {
            let fits = if list.is_real {
                shape.is_real()
            } else {
                shape == Shape::Integer
            };
            let place = element.source().as_ptr().addr() + list.offset;
            fits && list.count > 0 && place == text.as_ptr().addr()
        })?;
        Some(self.long_lists.remove(at))
    }

    /// Writes the value of the word that `text` starts with, and returns that word's length.
    #[inline(always)]
    fn first_word(&mut self, element: Element<'_>, text: &str, shape: Shape) -> usize {
        let bytes = text.as_bytes();
        // Geometry is mostly such lists. Parsing a number finds its end too, which saves a scan.
        if shape.is_real()
            && let Some((decimal, length)) = Decimal::parse(bytes)
            && bytes.get(length).is_none_or(u8::is_ascii_whitespace)
        {
            self.fields.decimal(decimal);
            return length;
        }
        let length = bytes
            .iter()
            .position(u8::is_ascii_whitespace)
            .unwrap_or(text.len());
        self.scalar(element, &text[..length], shape);
        length
    }
}
