//! Lists that are written as child elements, and the rows of lists of lists.
//!
//! Items are written in the order in which they come. If each has a `pos` and those are out of
//! order, the items are sorted when the list ends.
//!
//! A list of lists may come as one run of items. Its rows are then found from the first of these
//! that there is: a row in each `pos`, `arraySize`, a fixed size in the schema, and the instance's
//! other attributes.

use super::Reader;
use super::frame::{Frame, List, OpenInstance};
use super::plumbing::Plumbing;
use super::value::is_row;
use crate::error::Result;
use crate::format::xml::chunk::Element;
use crate::model::encoder::{Encoder, OpenList};
use crate::model::tape::{Item, Record};
use crate::model::warning::{Place, WarningKind};
use crate::schema::tables::{AggregateRow, EntityId, Tables};

/// The `pos` of an item. The derived order is by row, then by place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    row: i32,
    place: i32,
}

/// The row of a `pos` that is one number.
const NO_ROW: i32 = i32::MIN;

impl Position {
    #[inline]
    fn parse(text: &str) -> Option<Self> {
        if let Ok(place) = text.parse() {
            return Some(Self { row: NO_ROW, place });
        }
        let mut numbers = text.split_ascii_whitespace().map(str::parse);
        match (numbers.next()?.ok()?, numbers.next()) {
            (place, None) => Some(Self { row: NO_ROW, place }),
            (row, Some(place)) => Some(Self {
                row,
                place: place.ok()?,
            }),
        }
    }
}

impl Reader {
    /// The row width that `arraySize` gives.
    pub(super) fn stated_width(&self, element: Element<'_>) -> Option<u32> {
        self.hint(element, "arraySize")?
            .split_ascii_whitespace()
            .nth(1)?
            .parse()
            .ok()
            .filter(|width| *width > 0)
    }

    #[inline]
    pub(super) fn open_list(&mut self, element: Element<'_>, aggregate: &'static AggregateRow) {
        let row = self.builder.tables.aggregate(aggregate.item);
        self.frames.push(Frame::List(List {
            open: self.fields.open_list(),
            aggregate,
            count: 0,
            first_position: self.positions.len(),
            has_row_elements: row.is_some()
                && element
                    .first_child()
                    .is_some_and(|child| is_row(child.local())),
            width: row.and_then(|row| self.stated_width(element).or(row.fixed_size())),
        }));
    }

    #[inline]
    pub(super) fn in_list(&mut self, element: Element<'_>, plumbing: &Plumbing<'_>) -> Result<()> {
        let Some(Frame::List(list)) = self.frames.last_mut() else {
            return Ok(());
        };
        list.count += 1;
        self.positions
            .extend(plumbing.position.and_then(Position::parse));
        let item = if list.has_row_elements {
            list.aggregate.item
        } else {
            self.builder.tables.leaf(list.aggregate.item)
        };
        self.member(element, plumbing, item)
    }

    #[inline]
    pub(super) fn close_list(&mut self, list: &List) {
        let positions = &self.positions[list.first_position..];
        // Positions count only if every item has one.
        let is_placed = positions.len() == list.count as usize && list.count > 0;
        let is_flat_rows =
            !list.has_row_elements && self.builder.tables.aggregate(list.aggregate.item).is_some();
        let names_rows =
            is_flat_rows && is_placed && positions.iter().all(|position| position.row != NO_ROW);
        let count = match names_rows || is_placed && !positions.is_sorted() {
            true => rearrange(&mut self.fields, list.open, positions, names_rows),
            false => list.count,
        };
        self.positions.truncate(list.first_position);
        self.fields.close_list(list.open, count);
        if is_flat_rows && !names_rows {
            self.cut_rows(list.open, list.width);
        }
    }

    /// Cuts a flat list of lists into rows, or leaves that to the end of the instance if no width
    /// is known.
    pub(super) fn cut_rows(&mut self, list: OpenList, width: Option<u32>) {
        match (width, self.instances.last_mut()) {
            (Some(width), _) => self.fields.cut_list_into_rows(list, width),
            (None, Some(open)) => open.has_flat_rows = true,
            (None, None) => {}
        }
    }

    /// Cuts the current instance's flat lists of lists by the width that its other attributes
    /// imply.
    #[cold]
    pub(super) fn restore_rows(&mut self) {
        let Some(
            open @ &OpenInstance {
                index: Some(index), ..
            },
        ) = self.instances.last()
        else {
            return;
        };
        let tables = self.builder.tables;
        let entity = open.entity;
        let start = open.fields_start;
        let line = self.builder.store.slot(index).line;
        for (position, attribute) in tables.attributes_of(entity).enumerate() {
            let record = self.fields.record_at(start);
            let value = record.get(position);
            let is_nested = tables
                .aggregate(attribute.ty)
                .and_then(|list| tables.aggregate(list.item))
                .is_some();
            let Item::List(mut items) = value.item() else {
                continue;
            };
            let count = items.len();
            if !is_nested || matches!(items.next(), None | Some(Item::List(_))) {
                continue;
            }
            match implied_width(tables, entity, record, count)
                .filter(|_| value.annotation().is_none())
            {
                Some(width) => self
                    .fields
                    .cut_into_rows(self.fields.offset_of(value), width),
                None => self.builder.warn(WarningKind::BadValue, Some(index), || {
                    let detail = format!(
                        "a list of lists with no row width in {}.{}",
                        tables.entity(entity).name,
                        attribute.name
                    );
                    Place::new(line, 0, Some(index), detail)
                }),
            }
        }
    }
}

/// A B-spline surface's rows follow from its knots and degree, and a load's from its `Values`.
fn implied_width(
    tables: &Tables,
    entity: EntityId,
    record: Record<'_>,
    count: usize,
) -> Option<u32> {
    let get = |name| {
        tables
            .attribute_position(entity, name)
            .map(|position| record.get(position).item())
    };
    let width = match (get("VMultiplicities"), get("VDegree"), get("Values")) {
        (Some(Item::List(mut multiplicities)), Some(Item::Integer(degree)), _) => {
            let add = |sum: i64, item| {
                if let Item::Integer(multiplicity) = item {
                    sum.checked_add(multiplicity)
                } else {
                    None
                }
            };
            // There are as many control points as knots, less the degree, less one.
            multiplicities.try_fold(-1, add)?.checked_sub(degree)?
        }
        (_, _, Some(Item::List(values))) => count.checked_div(values.len())? as i64,
        _ => return None,
    };
    u32::try_from(width).ok().filter(|width| *width > 0)
}

/// Writes the items of an open list again in the order of their positions, and returns its new
/// length.
fn rearrange(fields: &mut Encoder, list: OpenList, positions: &[Position], into_rows: bool) -> u32 {
    let mut items = Encoder::default();
    *items.bytes_mut() = fields.bytes_mut().split_off(list.first_item());
    let mut at = 0;
    let next = |position: &Position| {
        let value = items.value_at(at);
        at += value.size();
        (*position, value)
    };
    let mut placed: Vec<_> = positions.iter().map(next).collect();
    // The sort is stable, so items with the same position stay in the file's order.
    placed.sort_by_key(|(position, _)| *position);
    if !into_rows {
        placed.iter().for_each(|(_, value)| fields.copy(*value));
        return placed.len() as u32;
    }
    let mut count = 0;
    for row in placed.chunk_by(|(a, _), (b, _)| a.row == b.row) {
        let open = fields.open_list();
        row.iter().for_each(|(_, value)| fields.copy(*value));
        fields.close_list(open, row.len() as u32);
        count += 1;
    }
    count
}
