//! Writes a list as an element: around words, or around an element for each item.

use super::Writer;
use super::value::Position;
use crate::model::tape::{Entry, Item, Items, Kept};
use crate::model::warning::WarningKind;
use crate::schema::Collection;
use crate::schema::tables::AggregateRow;

impl<'m> Writer<'m> {
    /// Writes the element with the items as words, or nothing and returns false if they would not
    /// read back.
    pub(super) fn words_element(
        &mut self,
        depth: usize,
        name: &str,
        aggregate: &AggregateRow,
        items: Items<'m>,
        value: Entry<'m>,
    ) -> bool {
        let start = self.out.len();
        self.start_tag(depth, name);
        self.annotation(value);
        self.put(">");
        let content_start = self.out.len();
        let fits = self.words(items, aggregate);
        if fits {
            self.close_text(name, content_start)
        } else {
            self.out.truncate(start)
        }
        fits
    }

    /// A list of lists is one run of items with an `arraySize`, unless it `prefers_rows` or has an
    /// empty row.
    pub(super) fn list_element(
        &mut self,
        depth: usize,
        name: &str,
        aggregate: &AggregateRow,
        items: Items<'m>,
        value: Entry<'m>,
        prefers_rows: bool,
    ) {
        self.start_tag(depth, name);
        self.annotation(value);
        let row_type = self
            .tables
            .aggregate(aggregate.item)
            .filter(|_| matches!(items.clone().next(), Some(Item::List(_))));
        let is_one_run =
            row_type.is_some() && !prefers_rows && items.entries().all(|row| width(row) > 0);
        let common_width = items
            .entries()
            .next()
            .map(width)
            .filter(|first| is_one_run && items.entries().all(|row| width(row) == *first));
        if let Some(width) = common_width {
            let ifc = &self.prefixes.ifc.name;
            self.put(&format!(" {ifc}:arraySize=\"{} {width}\"", items.len()));
        } else if row_type.is_some() && !prefers_rows {
            self.warn(
                WarningKind::ListNotInXsd,
                "a list of lists with rows of different lengths",
            );
        }
        if self.is_part28 {
            self.collection_attribute(aggregate);
        }
        self.put(">");
        let content_start = self.out.len();
        self.items(depth + 1, aggregate, items, row_type.is_some(), is_one_run);
        self.close(depth, name, content_start);
    }

    #[inline(always)]
    fn items(
        &mut self,
        depth: usize,
        aggregate: &AggregateRow,
        items: Items<'m>,
        has_rows: bool,
        is_one_run: bool,
    ) {
        let leaf = self.tables.leaf(aggregate.item);
        let start = self.out.len();
        for (at, entry) in items.entries().enumerate() {
            self.drain.relieve(&mut self.out, start);
            match (entry.item, has_rows) {
                (Item::List(cells), true) if is_one_run => {
                    for (place, cell) in cells.entries().enumerate() {
                        // Optional in the XSD where there is an `arraySize`, but xBIM refuses the
                        // file without it.
                        let position = Position {
                            row: Some(at),
                            place,
                        };
                        self.member(depth, leaf, Some(position), cell);
                    }
                }
                (Item::List(_) | Item::Unset, true) => {
                    let wrapper = self.wrapper_name(leaf);
                    let local = wrapper
                        .split_once(':')
                        .map_or(&*wrapper, |(_, local)| local);
                    let name = format!("Seq-{local}");
                    self.simple_element(depth, &name, aggregate.item, None, entry);
                }
                (Item::Kept(Kept::Xml, _), _) | (_, false) => {
                    let is_numbered = self.is_part28 && aggregate.is_ordered();
                    let position = is_numbered.then_some(Position {
                        row: None,
                        place: at,
                    });
                    self.member(depth, leaf, position, entry);
                }
                _ => self.cannot_carry(),
            }
        }
    }

    fn collection_attribute(&mut self, aggregate: &AggregateRow) {
        let ex = &self.prefixes.ex.name;
        self.put(" ");
        self.put(ex);
        self.put(match (aggregate.collection, aggregate.is_unique) {
            (Collection::List, false) => ":cType=\"list\"",
            (Collection::List, true) => ":cType=\"list-unique\"",
            (Collection::Set, _) => ":cType=\"set\"",
            (Collection::Bag, _) => ":cType=\"bag\"",
            (Collection::Array, _) => ":cType=\"array\"",
        });
    }
}

/// The number of items in a row that can be part of one run, and otherwise 0.
fn width(row: Entry<'_>) -> usize {
    match (row.item, row.annotation) {
        (Item::List(cells), None) => cells.len(),
        _ => 0,
    }
}
