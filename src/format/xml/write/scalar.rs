//! Writes values as text: in XML attributes, and inside elements.

use super::Writer;
use crate::format::xml::escape::{Context, escape};
use crate::model::number::{is_numeral, print_integer, print_real};
use crate::model::store::flag;
use crate::model::tape::{self, Entry, Item, Items, Kept};
use crate::model::warning::WarningKind;
use crate::schema::tables::{AggregateRow, AttributeRow, Shape};

/// From this many items on, the text of a list is worth handing on in pieces.
const MANY_WORDS: usize = 32 << 10;

/// Whether the item is one piece of text.
#[inline(always)]
pub(super) fn is_text(item: Item<'_>) -> bool {
    use Item::*;
    matches!(
        item,
        Boolean(_)
            | Unknown
            | Integer(_)
            | Decimal(_)
            | Real(_)
            | Text(_)
            | Binary(_)
            | Literal(..)
            | Kept(self::Kept::Literal | self::Kept::Text, _)
    ) || matches!(item, Kept(self::Kept::Step, text) if is_numeral(tape::text(text)))
}

/// A binary is stored as in STEP: a digit that counts the unused leading bits, then hexadecimal
/// digits. So it is never empty, and an odd length means an even number of those.
pub(super) fn is_whole_bytes(binary: &[u8]) -> bool {
    binary[0] == b'0' && binary.len() % 2 == 1
}

/// The unused leading bits once the binary is padded to whole bytes.
pub(super) fn extra_bits(binary: &[u8]) -> u8 {
    binary[0] - b'0' + if binary.len().is_multiple_of(2) { 4 } else { 0 }
}

/// Gives `visit` the rows of a list of lists, or else the list itself, for as long as it returns true.
/// Returns false as well if words would not read back as these rows.
#[inline(always)]
fn each_row<'m>(
    items: Items<'m>,
    row_type: Option<&AggregateRow>,
    mut visit: impl FnMut(Items<'m>) -> bool,
) -> bool {
    let (Some(row_type), Some(Item::List(_))) = (row_type, items.clone().next()) else {
        return visit(items);
    };
    // The reader cuts the words into rows of the schema's size, so only the last may be shorter.
    let width = row_type.fixed_size().unwrap_or(0) as usize;
    let last = items.len() - 1;
    items.entries().enumerate().all(|(at, row)| match row.item {
        Item::List(cells) if row.annotation.is_none() => {
            (cells.len() == width || at == last && (1..width).contains(&cells.len()))
                && visit(cells)
        }
        _ => false,
    })
}

impl<'m> Writer<'m> {
    /// Writes an instance's id: the name that it had, or `i` and its number.
    #[inline(always)]
    pub(super) fn id(&mut self, index: u32) {
        let slot = self.model.store().slot(index);
        if slot.has(flag::NAMED) {
            return self.escaped(self.model.store().id(index).as_bytes(), Context::Attribute);
        }
        self.put("i");
        print_integer(slot.number, &mut self.out);
    }

    #[inline]
    pub(super) fn escaped(&mut self, text: &[u8], context: Context) {
        if !escape(text, context, &mut self.out) {
            self.warn(
                WarningKind::LeftOut,
                "a control character, which XML forbids,",
            );
        }
    }

    /// Writes an item for which [`is_text`] holds.
    #[inline(always)]
    pub(super) fn text(&mut self, item: Item<'_>, context: Context) {
        match item {
            Item::Decimal(decimal) => decimal.print(&mut self.out),
            Item::Text(text) | Item::Kept(_, text) => self.escaped(text, context),
            Item::Real(number) => print_real(number, &mut self.out),
            Item::Integer(number) => print_integer(number, &mut self.out),
            Item::Boolean(value) => self.put(if value { "true" } else { "false" }),
            Item::Unknown => self.put("unknown"),
            Item::Binary(binary) => {
                // hexBinary is whole bytes. `extra_bits` counts this digit too.
                if binary.len().is_multiple_of(2) {
                    self.put("0");
                }
                self.out.extend_from_slice(&binary[1..]);
            }
            Item::Literal(enumeration, literal) => {
                self.out.extend(
                    self.tables
                        .literal(enumeration, literal)
                        .bytes()
                        .map(|byte| byte.to_ascii_lowercase()),
                );
                if self
                    .tables
                    .literals_not_in_xsd
                    .contains(&(enumeration, literal))
                {
                    self.warn(
                        WarningKind::ValueNotInXsd,
                        self.tables.literal(enumeration, literal),
                    );
                }
            }
            _ => {}
        }
    }

    /// Writes ` Name="value"`, or nothing and returns false if the value needs an element.
    #[inline]
    pub(super) fn xml_attribute(
        &mut self,
        attribute: &'static AttributeRow,
        value: Entry<'m>,
    ) -> bool {
        let start = self.out.len();
        self.put(" ");
        self.put(attribute.name);
        self.put("=\"");
        let fits = match (value.item, self.tables.aggregate(attribute.ty)) {
            _ if value.annotation.is_some() => false,
            (Item::List(items), Some(aggregate)) => {
                !self.drops_empty(attribute, items) && self.words(items, aggregate)
            }
            (Item::Binary(binary), _) if !is_whole_bytes(binary) => false,
            (item, None) if is_text(item) => {
                self.text(item, Context::Attribute);
                true
            }
            _ => false,
        };
        if fits {
            self.put("\"")
        } else {
            self.out.truncate(start)
        }
        fits
    }

    /// Whether this is an empty list that would be read back as unset.
    #[inline]
    pub(super) fn drops_empty(&self, attribute: &AttributeRow, items: Items<'_>) -> bool {
        attribute.is_optional
            && items.len() == 0
            && self
                .tables
                .aggregate(attribute.ty)
                .is_some_and(|aggregate| aggregate.min > 0)
    }

    /// Writes a list as words with spaces between. Returns false, with part written, if that would
    /// not read back.
    #[inline]
    pub(super) fn words(&mut self, items: Items<'m>, aggregate: &AggregateRow) -> bool {
        let start = self.out.len();
        let shape = self.tables.leaf(aggregate.item).shape;
        let row = self.tables.aggregate(aggregate.item);
        // Text that may have to be taken back cannot be handed on, so a long list is looked over first.
        let is_number = |it: Entry<'_>| it.annotation.is_none() && it.item.as_real().is_some();
        let will_fit = items.len() >= MANY_WORDS
            && shape.is_scalar()
            && each_row(items, row, |cells| cells.entries().all(is_number));
        let fits = each_row(items, row, |cells| {
            self.row_of_words(cells, shape, will_fit.then_some(start))
        });
        // Takes back the space after the last word.
        if self.out.len() > start {
            self.out.pop();
        }
        fits
    }

    /// Puts a space after each word. Returns false at the first item that is no word. With the start of
    /// a list that is known to fit, the text is handed on as it grows.
    #[inline]
    fn row_of_words(&mut self, items: Items<'m>, shape: Shape, list_start: Option<usize>) -> bool {
        for Entry { item, annotation } in items.entries() {
            match item {
                _ if annotation.is_some() => return false,
                Item::Decimal(decimal) => decimal.print(&mut self.out),
                Item::Unset | Item::Nil(_) if shape.is_real() => self.put("NaN"),
                Item::Text(word) | Item::Kept(_, word)
                    if word.is_empty() || word.iter().any(|byte| *byte <= b' ') =>
                {
                    return false;
                }
                Item::Binary(binary) if binary.len() == 1 || !is_whole_bytes(binary) => {
                    return false;
                }
                _ if is_text(item) && shape.is_scalar() => self.text(item, Context::Attribute),
                _ => return false,
            }
            self.put(" ");
            if let Some(start) = list_start {
                self.drain.relieve(&mut self.out, start);
            }
        }
        true
    }
}
