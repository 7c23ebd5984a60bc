//! What can go where a cell points: the form, the type and the unit of the value. Each error is a
//! sentence that says why nothing can.

use super::columns::Column;
use crate::model::Instance;
use crate::query::table::schedule::{Datum, Expected, Origin};
use crate::query::units::{Unit, Units};
use crate::schema::tables::Shape;
use crate::schema::{Attribute, Entity, Type};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// An attribute, also of a predefined set. Its value names no type, and it has no unit of its own.
    Attribute,
    Single,
    Enumerated,
    List,
    Range,
}

pub(super) struct Slot {
    pub form: Form,
    /// `None` for a new property that nothing is known of.
    pub value_type: Option<Type>,
    pub unit: Unit,
    pub destination: Destination,
}

#[derive(Clone, PartialEq)]
pub(super) enum Destination {
    Attribute(&'static str),
    Property {
        set: String,
        name: String,
        /// As in [`Address`](super::super::properties::Address).
        like: Option<u32>,
        /// Whether the object has it neither itself nor from its type.
        is_new: bool,
    },
}

impl Destination {
    pub fn of(datum: &Datum<'_>) -> Self {
        match &datum.origin {
            Origin::Attribute(attribute) => Self::Attribute(attribute.name()),
            Origin::Property(property) => Self::Property {
                set: property.set_name().into(),
                name: property.name().into(),
                like: None,
                is_new: false,
            },
        }
    }
}

fn form_of(entity: Entity) -> Result<Form, String> {
    let other = match entity.name() {
        "IfcPropertyEnumeratedValue" => return Ok(Form::Enumerated),
        "IfcPropertyListValue" => return Ok(Form::List),
        "IfcPropertyBoundedValue" => return Ok(Form::Range),
        "IfcPropertyTableValue" => "a table",
        "IfcPropertyReferenceValue" => "a reference to another instance",
        "IfcComplexProperty" | "IfcPhysicalComplexQuantity" => "a group of other properties",
        _ => return Ok(Form::Single),
    };
    Err(format!("it is {other}, which a cell cannot set"))
}

impl Slot {
    fn new(form: Form, value_type: Option<Type>, destination: Destination) -> Self {
        Self {
            form,
            value_type,
            unit: Unit::default(),
            destination,
        }
    }

    pub fn of_attribute(datum: &Datum<'_>) -> Result<Self, String> {
        if !datum.value_type.is_some_and(|it| it.ty.shape.is_scalar()) {
            return Err("it is a list or a reference, which a cell cannot set".into());
        }
        Ok(Self {
            unit: datum.unit.clone().into_owned(),
            ..Self::new(Form::Attribute, datum.value_type, Destination::of(datum))
        })
    }

    /// For a property that the object has, its own or its type's.
    pub fn of_present<'m>(
        datum: &Datum<'m>,
        expected: &Expected<'_, 'm>,
        units: &Units<'m>,
    ) -> Result<Self, String> {
        let Some(property) = datum.property() else {
            return Self::of_attribute(datum);
        };
        if property.is_attribute() {
            return match property.is_from_type() {
                true => Err(format!(
                    "only a type can have it; set it in the row of {}",
                    property.owner()
                )),
                false => Self::of_attribute(datum),
            };
        }
        let form = form_of(property.instance().entity())?;
        let slot = Self::new(
            form,
            datum.value_type.or(expected.value_type),
            Destination::of(datum),
        );
        let keeps_unit =
            property.own_unit().is_some() || !property.is_from_type() && datum.value_type.is_some();
        Ok(match keeps_unit {
            true => Self {
                unit: datum.unit.clone().into_owned(),
                ..slot
            },
            false => slot.in_context(property.object(), units),
        })
    }

    /// For a property that the object lacks. It is made as the standard or the model's others have it.
    pub fn of_absent<'m>(
        object: Instance<'m>,
        column: &Column<'_, 'm>,
        expected: &Expected<'_, 'm>,
        units: &Units<'m>,
    ) -> Result<Self, String> {
        let release = object.model.release();
        let (set, name) = (
            &column.name[..expected.dot],
            &column.name[expected.dot + 1..],
        );
        let precedent = expected
            .precedent
            .and_then(|it| Some((it.datum.property()?, &it.datum)));
        if precedent.map_or(release.entity(set).is_some(), |it| it.0.is_attribute()) {
            return Ok(Self::in_predefined_set(object, set, name)?.in_context(object, units));
        }
        let standard = expected.template.and_then(|it| it.entity(release));
        let precedent = precedent.filter(|_| standard.is_none());
        let entity = standard.or(precedent.map(|it| it.0.instance().entity()));
        let destination = Destination::Property {
            set: set.into(),
            name: name.into(),
            like: precedent.map(|it| it.0.property_set().index),
            is_new: true,
        };
        let slot = Self::new(
            entity.map_or(Ok(Form::Single), form_of)?,
            expected.value_type,
            destination,
        );
        Ok(match precedent.filter(|it| it.0.own_unit().is_some()) {
            Some((_, datum)) => Self {
                unit: datum.unit.clone().into_owned(),
                ..slot
            },
            None => slot.in_context(object, units),
        })
    }

    fn in_predefined_set(object: Instance<'_>, set: &str, name: &str) -> Result<Self, String> {
        let attribute_in = |own: &Instance<'_>| -> Option<Attribute> {
            let is_it = own.set_name() == set || own.entity().name() == set;
            let position = own
                .property_position(name)
                .filter(|_| is_it && own.members_position().is_none())?;
            own.entity().attributes().nth(position)
        };
        let sets = object.property_sets().into_iter();
        let found = Vec::from_iter(sets.filter_map(|it| Some((it.set_name(), attribute_in(&it)?))));
        let [(set, attribute)] = found[..] else {
            return Err(
                "it belongs to a predefined set, and the object must have just one of its own; \
                        most such sets are a type's"
                    .into(),
            );
        };
        let destination = Destination::Property {
            set: set.into(),
            name: name.into(),
            like: None,
            is_new: false,
        };
        Ok(Self::new(
            Form::Attribute,
            Some(attribute.value_type()),
            destination,
        ))
    }

    /// With the unit that the object's project gives to its type.
    pub fn in_context<'m>(self, object: Instance<'m>, units: &Units<'m>) -> Self {
        let of_type = |name| {
            units
                .of_measure(name, &units.scope(object, object))
                .ok()
                .cloned()
        };
        // Finding the project takes a search, which a text can do without.
        let number = self
            .value_type
            .filter(|it| !matches!(it.ty.shape, Shape::Text(_)));
        let unit = number.and_then(Type::name).and_then(of_type);
        Self {
            unit: unit.unwrap_or_default(),
            ..self
        }
    }
}
