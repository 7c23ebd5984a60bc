//! The schedule: a row for each object, and a column for each property that any of them has.
//!
//! The name of a column ends with the unit of its values, so values in different units never share one.

use super::columns::{self, Cell, Column};
use super::properties::{Owner, as_text, property_cells};
use super::rows::{Entry, Rows};
use super::sink::{Sink, Target, encode};
use crate::error::Result;
use crate::model::number::real_to_string;
use crate::model::{Instance, Value};
use crate::query::properties::Property;
use crate::query::units::Units;
use crate::sort;
use foldhash::HashMap;
use serde_json::Value as Json;

/// About how many cells are encoded at a time.
const CELLS_PER_BATCH: usize = 1 << 16;
/// Above this, not every integer is a float.
const LARGEST_EXACT: u64 = 1 << f64::MANTISSA_DIGITS;

pub(super) fn schedule_row<'s>(object: Instance<'s>, units: &'s Units<'s>, rows: &mut Rows<'s>) {
    let mut entries = Vec::new();
    for of_one_owner in object.properties().chunk_by(|a, b| a.owner() == b.owner()) {
        let owner = Owner::new(of_one_owner[0].owner(), object, units);
        for property in of_one_owner {
            let [_, _, _, text, _, _, unit, _] =
                property_cells(property, &owner, &mut rows.warnings);
            entries.push(entry(property, text, &unit));
        }
    }
    let others = [object.type_object(), object.storey()];
    rows.push(others.map(|other| other.and_then(Instance::name).into()));
    rows.entries.push(entries);
}

fn entry<'s>(property: &Property<'s>, text: Cell<'s>, unit: &Cell<'_>) -> Entry<'s> {
    let mut name = format!("{}.{}", property.set_name(), property.name());
    if let Cell::Text(unit) = unit {
        name += &format!(" [{unit}]");
    }
    let cell = match property.value().only().map(Value::untyped) {
        Some(Value::Integer(number)) if number.unsigned_abs() > LARGEST_EXACT => text,
        Some(value) if value.as_f64().is_some_and(f64::is_finite) => Cell::number(value.as_f64()),
        Some(value) => as_text(&value).into(),
        None => text,
    };
    (name, cell)
}

/// The rows so far. Most objects have few of the properties, so only those are kept.
#[derive(Default)]
pub(super) struct Schedule {
    /// The cells of [`columns::SCHEDULE`], row after row.
    fixed: Vec<Cell<'static>>,
    /// For each row, its other cells, each with the number of its column.
    properties: Vec<Vec<(usize, Cell<'static>)>>,
    /// Columns are numbered as they appear.
    numbers: HashMap<String, usize>,
}

impl Schedule {
    pub fn add(&mut self, rows: Rows<'_>) {
        self.fixed
            .extend(rows.cells.into_iter().map(Cell::into_owned));
        for entries in rows.entries {
            let numbered = entries.into_iter().map(|(name, cell)| {
                let next = self.numbers.len();
                (*self.numbers.entry(name).or_insert(next), cell.into_owned())
            });
            let mut row: Vec<_> = numbered.collect();
            row.sort_by_key(|(number, _)| *number);
            if row.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                row = row.chunk_by(|a, b| a.0 == b.0).map(merged).collect();
            }
            self.properties.push(row);
        }
    }

    /// The columns, with the properties sorted by name, and the place among them of each number.
    fn columns(&self) -> (Vec<Column>, Vec<usize>) {
        let mut columns = Vec::from_iter(columns::SCHEDULE.iter().copied().map(Column::fixed));
        let mut sorted = Vec::from_iter(&self.numbers);
        sort::ascending(&mut sorted);
        let mut places = vec![0; sorted.len()];
        for (name, number) in sorted {
            places[*number] = columns.len();
            columns.push(Column {
                name: name.clone().into(),
                is_numeric: true,
                is_boolean: false,
            });
        }
        for (number, cell) in self.properties.iter().flatten() {
            columns[places[*number]].is_numeric &= !matches!(cell, Cell::Text(_));
        }
        (columns, places)
    }

    pub fn write(self, target: Target<'_>) -> Result<()> {
        let (columns, places) = self.columns();
        let mut sink = Sink::new(target, &columns)?;
        let format = sink.text_format();
        let mut fixed = self.fixed.into_iter();
        let mut cells = Vec::new();
        for properties in self.properties {
            let start = cells.len();
            cells.extend(fixed.by_ref().take(columns::SCHEDULE.len()));
            cells.resize(start + columns.len(), Cell::Null);
            for (number, cell) in properties {
                let place = places[number];
                cells[start + place] = match cell {
                    Cell::Number(number) if !columns[place].is_numeric => {
                        Some(real_to_string(number)).into()
                    }
                    cell => cell,
                };
            }
            if cells.len() >= CELLS_PER_BATCH {
                sink.append(encode(format, &columns, &std::mem::take(&mut cells))?)?;
            }
        }
        sink.append(encode(format, &columns, &cells)?)?;
        sink.finish()
    }
}

/// An object may have several properties of one name, as a door has one for each leaf. They share
/// their cell, as a JSON array.
fn merged(namesakes: &[(usize, Cell<'static>)]) -> (usize, Cell<'static>) {
    let json = |(_, cell): &(usize, Cell<'_>)| match cell {
        Cell::Null => Json::Null,
        Cell::Text(text) => Json::from(&**text),
        Cell::Number(number) => Json::from(*number),
    };
    match namesakes {
        [only] => only.clone(),
        _ => {
            let array = Json::from_iter(namesakes.iter().map(json));
            (namesakes[0].0, Some(array.to_string()).into())
        }
    }
}
