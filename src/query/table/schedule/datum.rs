//! One attribute or property of an object, as a schedule shows it.
//!
//! Applying a sheet compares its cells with these, so what is exported and what counts as unchanged
//! are worked out in this one place.

use super::super::columns::{Cell, Form, Kind};
use super::super::properties::{Owner, as_text, text};
use crate::model::warning::Warnings;
use crate::model::{Instance, Value};
use crate::query::properties::{Property, PropertyValue};
use crate::query::units::{Unit, Units};
use crate::schema::tables::Shape;
use crate::schema::usage::{self, MemberTemplate};
use crate::schema::{Attribute, Type, TypeKind};
use serde_json::Value as Json;
use std::borrow::Cow;

/// Above this, not every integer is a float.
const LARGEST_EXACT: u64 = 1 << f64::MANTISSA_DIGITS;

#[derive(Clone)]
pub(crate) struct Datum<'s> {
    pub origin: Origin<'s>,
    pub unit: Cow<'s, Unit>,
    pub cell: Cell<'s>,
    /// The type of its value, or of the value that it would have.
    pub value_type: Option<Type>,
}

#[derive(Clone)]
pub(crate) enum Origin<'s> {
    Attribute(Attribute),
    Property(Property<'s>),
}

impl<'s> Datum<'s> {
    /// Those of the object's properties that are wanted.
    pub fn properties(
        object: Instance<'s>,
        is_wanted: impl Fn(&Property<'s>) -> bool,
        units: &'s Units<'s>,
        warnings: &mut Warnings,
    ) -> Vec<Self> {
        let mut properties = object.properties();
        properties.retain(is_wanted);
        let mut data = Vec::with_capacity(properties.len());
        for of_one_owner in properties.chunk_by(|a, b| a.owner() == b.owner()) {
            let owner = Owner::new(of_one_owner[0].owner(), object, units);
            for property in of_one_owner {
                let value = property.value();
                let value_type = property.value_type(&value);
                data.push(Self {
                    unit: owner.unit_of(property, value_type, warnings),
                    cell: value.only().map_or_else(|| text(&value).into(), cell_of),
                    value_type: value_type.and_then(|it| object.model.release().named_type(it)),
                    origin: Origin::Property(property.clone()),
                });
            }
        }
        data
    }

    /// `None` if the object has no such attribute. One that is unset has a null cell.
    pub fn attribute(
        object: Instance<'s>,
        name: &str,
        units: &'s Units<'s>,
        warnings: &mut Warnings,
    ) -> Option<Self> {
        let position = object
            .model
            .tables
            .attribute_position(object.entity_id(), name)?;
        let attribute = object.entity().attributes().nth(position)?;
        let declared = attribute.value_type();
        let unit = match declared.ty.shape.is_real() {
            true => {
                let unit = units.of_attribute(object, name, declared.name());
                Owner::new(object, object, units).settled(unit, &|| name.into(), warnings)
            }
            false => Cow::default(),
        };
        Some(Self {
            unit,
            cell: cell_of(&object.value(position)),
            value_type: Some(declared),
            origin: Origin::Attribute(attribute),
        })
    }

    /// `Attribute` or `Set.Property`.
    pub fn name(&self) -> Cow<'static, str> {
        match &self.origin {
            Origin::Attribute(attribute) => attribute.name().into(),
            Origin::Property(it) => format!("{}.{}", it.set_name(), it.name()).into(),
        }
    }

    pub fn property(&self) -> Option<&Property<'s>> {
        match &self.origin {
            Origin::Property(property) => Some(property),
            Origin::Attribute(_) => None,
        }
    }

    pub fn kind(&self) -> Kind {
        match (kind_of(self.value_type), &self.cell) {
            // A range or a list of numbers is JSON.
            (Kind::Number | Kind::Unknown, Cell::Text(_)) => Kind::Text,
            (_, Cell::Number(_)) => Kind::Number,
            (kind, _) => kind,
        }
    }

    /// The values that it can have, if those are listed.
    pub fn choices(&self) -> Vec<String> {
        let Some(property) = self.property() else {
            return form_of(self.value_type, None).choices;
        };
        let own = || {
            let enumeration = property.instance().target("EnumerationReference")?;
            let values = enumeration.get("EnumerationValues")?.as_list()?;
            Some(values.map(|it| it.meaning().into_owned()).collect())
        };
        own().unwrap_or_else(|| {
            let release = property.object().model.release();
            let templates = usage::members_named(release, property.set_name(), property.name());
            let is_enumerated = matches!(property.value(), PropertyValue::Enumerated(_));
            let template = templates.first().copied().filter(|_| is_enumerated);
            form_of(self.value_type, template).choices
        })
    }
}

/// Whether `name` is the property's `Set.Property`. Either part may have dots of its own.
pub(crate) fn is_called(property: &Property<'_>, name: &str) -> bool {
    let set = name
        .strip_suffix(property.name())
        .and_then(|it| it.strip_suffix('.'));
    set.is_some_and(|set| property.is_in_set(set))
}

fn cell_of<'s>(value: &Value<'s>) -> Cell<'s> {
    match value.untyped() {
        Value::Integer(number) if number.unsigned_abs() > LARGEST_EXACT => as_text(value).into(),
        _ if value.as_f64().is_some_and(f64::is_finite) => Cell::number(value.as_f64()),
        _ => as_text(value).into(),
    }
}

fn kind_of(value_type: Option<Type>) -> Kind {
    let Some(value_type) = value_type else {
        return Kind::Unknown;
    };
    match value_type.ty.shape {
        Shape::Integer | Shape::Real | Shape::Number => Kind::Number,
        Shape::Boolean | Shape::Logical => Kind::Truth,
        Shape::Select(_) => Kind::Unknown,
        _ if matches!(value_type.name(), Some("IfcDate" | "IfcDateTime")) => Kind::Date,
        _ => Kind::Text,
    }
}

/// What belongs in a column of this type, and of this member of a standard set.
pub(super) fn form_of(value_type: Option<Type>, template: Option<&MemberTemplate>) -> Form {
    let choices = match value_type.map(Type::kind) {
        Some(TypeKind::Boolean) => &["TRUE", "FALSE"],
        Some(TypeKind::Logical) => &["TRUE", "FALSE", "UNKNOWN"][..],
        Some(TypeKind::Enumeration(literals)) => literals,
        _ => template.map_or(&[][..], |it| &it.values),
    };
    Form {
        kind: kind_of(value_type),
        choices: choices.iter().map(|it| (*it).into()).collect(),
    }
}

/// An object may have several properties of one name, as a door has one for each leaf. They share
/// their cell, as a JSON array.
pub(crate) fn shared_cell<'c, 's: 'c>(
    mut cells: impl ExactSizeIterator<Item = &'c Cell<'s>>,
) -> Cell<'s> {
    let json = |cell: &Cell<'_>| match cell {
        Cell::Null => Json::Null,
        Cell::Text(text) => Json::from(&**text),
        Cell::Number(number) => Json::from(*number),
    };
    match cells.len() {
        0 | 1 => cells.next().cloned().unwrap_or(Cell::Null),
        _ => Some(Json::from_iter(cells.map(json)).to_string()).into(),
    }
}
