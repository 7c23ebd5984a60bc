//! One object's row of a schedule.

use super::super::columns::{Cell, ELEMENTS, SCHEDULE};
use super::super::elements;
use super::datum::{Datum, is_called};
use super::field::{Field, Heading};
use crate::model::number::tidied;
use crate::model::warning::Warnings;
use crate::model::{Instance, Value};
use crate::query::properties::Property;
use crate::query::units::Units;
use std::borrow::Cow;

/// The ranks of columns that were not chosen. They come after the fixed ones.
const OF_PROPERTIES: usize = ELEMENTS.len();
const OF_ATTRIBUTES: usize = OF_PROPERTIES + 1;

/// A cell, and its column.
pub(in super::super) struct Entry<'s> {
    /// Columns are in the order of this, and then of their headings. For a chosen one it is its place
    /// among the fields.
    pub(super) rank: usize,
    pub(super) heading: Cow<'static, str>,
    pub(super) content: Content<'s>,
}

pub(super) enum Content<'s> {
    Plain(Cell<'s>),
    Datum(Box<Datum<'s>>),
}

/// With no `fields`, it has all that the object has.
pub(in super::super) fn schedule_row<'s>(
    file: &'s str,
    object: Instance<'s>,
    fields: &[Field],
    units: &'s Units<'s>,
    warnings: &mut Warnings,
) -> Vec<Entry<'s>> {
    let plain = |(rank, column): (usize, &'static str)| Entry {
        rank,
        heading: column.into(),
        content: Content::Plain(match column {
            "file" => Some(file).into(),
            _ => elements::cell(object, column),
        }),
    };
    if fields.is_empty() {
        let mut row = Vec::from_iter(SCHEDULE.iter().copied().enumerate().map(plain));
        let properties = Datum::properties(object, |_| true, units, warnings);
        row.extend(
            properties
                .into_iter()
                .map(|it| entry(OF_PROPERTIES, &it.name(), it)),
        );
        for name in plain_attributes(object) {
            let datum = Datum::attribute(object, name, units, warnings);
            row.extend(datum.map(|it| entry(OF_ATTRIBUTES, name, it)));
        }
        return row;
    }
    let headings = || {
        fields.iter().filter_map(|it| match it {
            Field::Datum(heading) if heading.is_property() => Some(heading),
            _ => None,
        })
    };
    let is_wanted = |it: &Property<'_>| headings().any(|heading| name_in(heading, it).is_some());
    let properties = match headings().next() {
        Some(_) => Datum::properties(object, is_wanted, units, warnings),
        None => Vec::new(),
    };
    let mut row = Vec::new();
    for (rank, field) in fields.iter().enumerate() {
        match field {
            Field::Element(column) => row.push(plain((rank, column))),
            Field::Datum(heading) if heading.is_property() => {
                row.extend(properties.iter().filter_map(|datum| {
                    let name = name_in(heading, datum.property()?)?;
                    Some(chosen_entry(rank, heading, name, datum.clone()))
                }));
            }
            Field::Datum(heading) => {
                let datum = Datum::attribute(object, heading.name(), units, warnings);
                row.extend(datum.map(|it| chosen_entry(rank, heading, heading.name(), it)));
            }
        }
    }
    row
}

/// The part of a heading that names this property, if any does.
fn name_in<'h>(heading: &'h Heading, property: &Property<'_>) -> Option<&'h str> {
    let names = [&*heading.text, heading.name()];
    names.into_iter().find(|it| is_called(property, it))
}

/// Those that hold a text or a number. The enumerations are mostly `NOTDEFINED` or `ELEMENT`, so they
/// get a column only if they are chosen.
fn plain_attributes(object: Instance<'_>) -> impl Iterator<Item = &'static str> {
    object.attributes().filter_map(|(attribute, value)| {
        let is_plain = matches!(value, Value::Text(_) | Value::Integer(_) | Value::Real(_));
        Some(attribute.name()).filter(|it| is_plain && !["GlobalId", "Name"].contains(it))
    })
}

fn entry<'s>(rank: usize, name: &str, datum: Datum<'s>) -> Entry<'s> {
    Entry {
        rank,
        heading: Heading::of(name, datum.unit.symbol()).into(),
        content: Content::Datum(Box::new(datum)),
    }
}

/// A number is converted to the unit that the heading asks for. What cannot be gets its own column.
fn chosen_entry<'s>(rank: usize, heading: &Heading, name: &str, mut datum: Datum<'s>) -> Entry<'s> {
    let asked = heading.written_unit().filter(|_| name != heading.text);
    let scale = asked
        .filter(|it| it.towards(&datum.unit).is_some())
        .zip(datum.unit.scale);
    match (scale, &mut datum.cell) {
        _ if heading.unit() == datum.unit.symbol() => return entry(rank, name, datum),
        (Some((asked, own)), Cell::Number(number)) => {
            *number = tidied(own.towards(asked.scale).apply(*number));
        }
        (Some(_), Cell::Null) => {}
        _ => return entry(rank, name, datum),
    }
    Entry {
        rank,
        heading: heading.text.clone().into(),
        content: Content::Datum(Box::new(datum)),
    }
}
