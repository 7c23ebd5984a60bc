//! The value of one property, held against the standard's template and converted to SI.

use crate::error::{Error, ErrorKind, Result};
use crate::model::Value;
use crate::query::units::{Unit, Units, unit_kind};
use crate::query::{Property, PropertyValue};
use crate::schema::Release;
use crate::schema::tables::Shape;
use crate::schema::usage::{self, MemberTemplate};
use crate::typed::measure::without_unit;
use std::rc::Rc;

/// The properties of one set.
pub(super) struct Reader<'m> {
    pub units: Units<'m>,
    pub properties: Vec<Property<'m>>,
}

pub(super) enum Reading<'m> {
    One(Scalar<'m>),
    /// A list, the chosen values of an enumeration, or the rows of a table.
    Many(Vec<Self>),
    Row(Box<[Scalar<'m>; 2]>),
    /// The lower bound, the upper bound and the set point.
    Range(Box<[Scalar<'m>; 3]>),
    /// The members whose names start so.
    Complex(Rc<Reader<'m>>, String),
}

#[derive(Clone)]
pub(super) struct Scalar<'m> {
    pub release: Release,
    /// As the file has it.
    pub found: Value<'m>,
    pub type_name: Option<&'static str>,
    /// The `UnitType` of its type, or else that of a unit of its own.
    pub kind: Option<&'static str>,
    /// The number in SI. A complex number has two.
    pub numbers: Vec<f64>,
}

impl Scalar<'_> {
    /// A number of another measure would be a wrong answer in any unit. Types of one measure, such
    /// as a length and a positive length, are not told apart.
    pub fn check_against(&self, wanted: &str) -> Result<()> {
        let tables = self.release.tables();
        let fits = match &self.found {
            Value::Instance(instance) => {
                tables.find_entity(wanted).is_none() || instance.is_a(wanted)
            }
            _ if self.numbers.is_empty() => true,
            _ => tables.find_type(wanted).is_none_or(|id| {
                let wanted_kind = unit_kind(self.release, tables.type_row(id).name);
                let is_measure = self
                    .type_name
                    .and_then(|it| unit_kind(self.release, it))
                    .is_some();
                matches!(tables.ty(id).shape, Shape::Select(_))
                    || wanted_kind == self.kind
                    || wanted_kind.is_none() && !is_measure
            }),
        };
        match fits {
            true => Ok(()),
            false => Err(Error::new(
                ErrorKind::Type,
                format!("expected an {wanted}, found {}", self.found),
            )),
        }
    }
}

/// Which values of a property are meant. Only a table has two kinds.
#[derive(Clone, Copy, PartialEq)]
enum Column {
    Only,
    Defining,
    Defined,
}

impl<'m> Reader<'m> {
    pub fn read(&self, property: &Property<'m>) -> Result<Reading<'m>> {
        let release = property.owner().model.release();
        let templates = usage::members_named(release, property.set_name(), property.name());
        let scalar = |value, column| self.scalar(property, &templates, value, column);
        let one = |value| scalar(value, Column::Only);
        // Exporters write an empty label for an enumerated value that nobody has chosen.
        let is_enumerated = templates.iter().any(|it| it.kind == Some("ENUMERATED"));
        let is_blank = |value: &Value<'_>| is_enumerated && value.as_str() == Some("");
        match property.value() {
            PropertyValue::Single(value) if is_blank(&value) => Ok(Reading::Many(Vec::new())),
            PropertyValue::Single(value) => one(value).map(Reading::One),
            PropertyValue::Enumerated(values) | PropertyValue::List(values) => {
                let values = values.into_iter().filter(|value| !is_blank(value));
                let items = values.map(|value| one(value).map(Reading::One));
                items.collect::<Result<_>>().map(Reading::Many)
            }
            PropertyValue::Bounded {
                lower,
                upper,
                set_point,
            } => Ok(Reading::Range(
                [one(lower)?, one(upper)?, one(set_point)?].into(),
            )),
            PropertyValue::Table { defining, defined } if defining.len() == defined.len() => {
                let row = |(defining, defined)| {
                    let cells = [
                        scalar(defining, Column::Defining)?,
                        scalar(defined, Column::Defined)?,
                    ];
                    Ok(Reading::Row(cells.into()))
                };
                defining
                    .into_iter()
                    .zip(defined)
                    .map(row)
                    .collect::<Result<_>>()
                    .map(Reading::Many)
            }
            PropertyValue::Table { .. } => Err(Error::new(
                ErrorKind::Type,
                "the two columns of its table differ in length",
            )),
        }
    }

    fn scalar(
        &self,
        property: &Property<'m>,
        templates: &[&MemberTemplate],
        found: Value<'m>,
        column: Column,
    ) -> Result<Scalar<'m>> {
        let release = property.owner().model.release();
        let type_name = property.value_type(&PropertyValue::Single(found.clone()));
        let items = found.as_list().into_iter().flatten().chain([found.clone()]);
        let mut scalar = Scalar {
            release,
            type_name,
            kind: type_name.and_then(|name| unit_kind(release, name)),
            numbers: items.filter_map(|item| item.as_f64()).collect(),
            found,
        };
        let unit = match scalar.numbers.is_empty() {
            true => Unit::default(),
            false => self.unit(property, type_name, column)?,
        };
        scalar.kind = scalar.kind.or(unit.kind());
        // A release without templates of its own has those of two others, and either will do.
        let verdicts = templates.iter().map(|template| {
            let wanted = match column {
                Column::Defined => template.detail,
                _ => template.declared_type(release),
            };
            wanted.map_or(Ok(()), |wanted| scalar.check_against(wanted))
        });
        verdicts.reduce(Result::or).unwrap_or(Ok(()))?;
        let scale = unit.scale_for(release, type_name.unwrap_or_default());
        for number in &mut scalar.numbers {
            let in_si = scale.map(|scale| scale.apply(*number));
            *number = in_si.ok_or_else(|| without_unit(&scalar.found, scalar.kind, &unit))?;
        }
        Ok(scalar)
    }

    fn unit(
        &self,
        property: &Property<'m>,
        type_name: Option<&str>,
        column: Column,
    ) -> Result<Unit> {
        let scope = self.units.scope_of(property);
        let unit = match column {
            Column::Defining => self.units.of_defining_value(property, type_name, &scope),
            _ => self.units.of_property(property, type_name, &scope),
        };
        let unit = unit.map_err(|ambiguous| ambiguous.about(property.name(), property.object()));
        Ok(unit?.into_owned())
    }
}
