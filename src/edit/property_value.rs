//! What a property becomes when it is given a value: its entity, the value's type, and its unit.
//!
//! The property that the object has now, if any, says what kind it is. The standard's template says
//! what type its value has. Where neither says, the value itself does.

use super::value::{NewValue, misfit};
use crate::error::Result;
use crate::model::number::parse_real;
use crate::model::{Instance, Model, Value};
use crate::query::units::unit_kind;
use crate::schema::tables::Shape;
use crate::schema::usage::MemberTemplate;
use crate::schema::{Entity, Release};
use crate::text::{Quoted, alternatives};

const SINGLE: &str = "IfcPropertySingleValue";
const ENUMERATED: &str = "IfcPropertyEnumeratedValue";
const LIST: &str = "IfcPropertyListValue";
const BOUNDED: &str = "IfcPropertyBoundedValue";
const TABLE: &str = "IfcPropertyTableValue";
const REFERENCE: &str = "IfcPropertyReferenceValue";

/// In the order in which a list gives them. IFC2X3 has no set point.
const BOUNDS: [&str; 3] = ["LowerBoundValue", "UpperBoundValue", "SetPointValue"];

/// The position of the number in every simple quantity.
const AMOUNT: usize = 3;

/// What a property is to be given.
#[derive(Clone, PartialEq)]
pub(super) enum Given {
    /// With numbers as the file is to have them.
    AsStored(NewValue),
    /// The others are from a struct, so their numbers are in SI, and their form is not open to choice.
    Plain(NewValue),
    /// The lower bound, the upper bound and the set point.
    Range([NewValue; 3]),
    Table(Vec<NewValue>, Vec<NewValue>),
}

/// The attributes of a property that hold its value.
pub(super) struct Content {
    pub entity: Entity,
    pub attributes: Vec<(&'static str, NewValue)>,
}

/// What is known of a property before it gets its value.
#[derive(Clone, Copy)]
pub(super) struct Precedent<'m> {
    pub model: &'m Model,
    /// The object's own, or its type's.
    pub present: Option<Instance<'m>>,
    pub template: Option<&'static MemberTemplate>,
    pub is_quantity: bool,
}

impl Precedent<'_> {
    pub fn content_of(mut self, given: &Given) -> Result<Content> {
        if let Given::AsStored(value) = given {
            return self.content(value);
        }
        // A struct's value replaces a member that is not of the standard's kind.
        let standard = self.template.and_then(|it| it.entity(self.release()));
        self.present = self
            .present
            .filter(|it| standard.is_none_or(|entity| entity == it.entity()));
        let form = self.stated_entities().next().map(Entity::name);
        match given {
            Given::Range(_) | Given::Table(..) if self.is_quantity => {
                Err(misfit("a quantity is one number".into()))
            }
            Given::Range(values) => self.range(values),
            Given::Table(defining, defined) => self.table(defining, defined),
            Given::Plain(NewValue::List(rows)) if rows.is_empty() && form == Some(TABLE) => {
                self.table(&[], &[])
            }
            _ if form == Some(BOUNDED) => Err(misfit(
                "it is a range, so its field must be a Bounded".into(),
            )),
            _ if form == Some(TABLE) => Err(misfit(
                "it is a table, so its field must be a Vec of pairs".into(),
            )),
            // One value of a type such as IfcComplexNumber is itself a list.
            Given::Plain(list @ NewValue::List(_))
                if form == Some(SINGLE)
                    && let Some(name) = self.list_type() =>
            {
                self.content(&NewValue::typed(name, list.clone()))
            }
            Given::Plain(value) | Given::AsStored(value) => self.content(value),
        }
    }

    /// The type of its value, if that is an aggregate.
    fn list_type(&self) -> Option<&'static str> {
        let name = self
            .template
            .and_then(|it| it.value_type)
            .or(self.present_type())?;
        let tables = self.model.tables;
        tables
            .aggregate(tables.ty(tables.find_type(name)?))
            .map(|_| name)
    }

    fn range(&self, values: &[NewValue; 3]) -> Result<Content> {
        if self.release() == Release::Ifc2x3 && values[2] != NewValue::Unset {
            return Err(misfit(
                "a range has no set point in IFC2X3; leave that None".into(),
            ));
        }
        let entity = self.release().entity_or_error(BOUNDED)?;
        let attributes = self.bounds(entity, &NewValue::List(values.to_vec()))?;
        Ok(self.with_unit(entity, attributes))
    }

    fn table(&self, defining: &[NewValue], defined: &[NewValue]) -> Result<Content> {
        let present = |name| self.present.filter(|it| it.is_a(TABLE))?.get(name);
        let standard = self
            .template
            .map_or([None; 2], |it| [it.value_type, it.detail]);
        let mut attributes = Vec::new();
        for (values, standard, [column, unit]) in [
            (defining, standard[0], ["DefiningValues", "DefiningUnit"]),
            (defined, standard[1], ["DefinedValues", "DefinedUnit"]),
        ] {
            let present_type = match present(column).and_then(|it| it.as_list()?.next()) {
                Some(Value::Typed(first)) => Some(first.type_name()),
                _ => None,
            };
            let values = self.typed_as(values, standard, present_type)?;
            attributes.push((column, Some(values).filter(|it| !it.is_empty()).into()));
            attributes.push((unit, present(unit).and_then(|it| it.as_instance()).into()));
        }
        let entity = self.release().entity_or_error(TABLE)?;
        Ok(Content { entity, attributes })
    }

    fn content(&self, value: &NewValue) -> Result<Content> {
        if self.is_quantity {
            return self.quantity(value);
        }
        let entity = self.entity_for(value)?;
        let items = match value {
            NewValue::List(items) => items,
            NewValue::Unset => &[][..],
            single => std::slice::from_ref(single),
        };
        let list = |items: Vec<_>| Some(items).filter(|items| !items.is_empty()).into();
        let attributes = match entity.name() {
            REFERENCE => vec![("PropertyReference", value.clone())],
            ENUMERATED => vec![("EnumerationValues", list(self.chosen(items)?))],
            LIST => vec![("ListValues", list(self.typed(items)?))],
            BOUNDED => self.bounds(entity, value)?,
            _ => vec![("NominalValue", self.typed(items)?.pop().into())],
        };
        Ok(self.with_unit(entity, attributes))
    }

    fn with_unit(&self, entity: Entity, mut attributes: Vec<(&'static str, NewValue)>) -> Content {
        if entity
            .attributes()
            .any(|attribute| attribute.name() == "Unit")
        {
            let unit = self.unit_for(attributes.iter().find_map(|(_, value)| type_of(value)));
            attributes.push(("Unit", unit));
        }
        Content { entity, attributes }
    }

    fn release(&self) -> Release {
        self.model.release()
    }

    /// The entities that it is said to be, the likeliest first.
    fn stated_entities(&self) -> impl Iterator<Item = Entity> {
        let of_template = self.template.and_then(|it| it.entity(self.release()));
        self.present
            .map(Instance::entity)
            .into_iter()
            .chain(of_template)
    }

    fn entity_for(&self, value: &NewValue) -> Result<Entity> {
        let has_set_point = self.release() != Release::Ifc2x3;
        let can_hold = |entity: &Entity| match (entity.name(), value) {
            (name, NewValue::Reference(_)) => name == REFERENCE,
            (name, NewValue::Unset) => {
                [SINGLE, REFERENCE].contains(&name)
                    || has_set_point && [ENUMERATED, LIST].contains(&name)
            }
            (BOUNDED, NewValue::List(items)) => {
                items.len() == 2 || items.len() == 3 && has_set_point
            }
            (BOUNDED, _) => has_set_point,
            (SINGLE, value) => !matches!(value, NewValue::List(_)),
            (name, _) => [ENUMERATED, LIST].contains(&name),
        };
        if let Some(entity) = self.stated_entities().find(can_hold) {
            return Ok(entity);
        }
        if self.present.is_some_and(|it| it.is_a(TABLE)) && type_of(value).is_none() {
            return Err(misfit(
                "it is a table; change it with set_attribute, or remove it first".into(),
            ));
        }
        // Naming a type is the way to depart from the standard.
        if let Some(standard) = self.template.and_then(|it| it.entity(self.release()))
            && type_of(value).is_none()
            && *value != NewValue::Unset
        {
            let wanted = match standard.name() {
                SINGLE => "one value",
                ENUMERATED | LIST => "a value or a list",
                BOUNDED => "a list of the lower and the upper bound",
                REFERENCE => "an Id",
                _ => "set_attribute on an instance made with create",
            };
            return Err(misfit(format!(
                "the standard makes it an {standard}, which takes {wanted}"
            )));
        }
        self.release().entity_or_error(match value {
            NewValue::Reference(_) => REFERENCE,
            NewValue::List(_) => LIST,
            _ => SINGLE,
        })
    }

    fn present_type(&self) -> Option<&'static str> {
        Some(self.present?.typed_values().first()?.type_name())
    }

    /// The values, all with one type.
    fn typed(&self, values: &[NewValue]) -> Result<Vec<NewValue>> {
        let standard = self.template.and_then(|template| template.value_type);
        self.typed_as(values, standard, self.present_type())
    }

    fn typed_as(
        &self,
        values: &[NewValue],
        standard: Option<&str>,
        present: Option<&str>,
    ) -> Result<Vec<NewValue>> {
        let set = || values.iter().filter(|value| **value != NewValue::Unset);
        let Some(first) = set().next() else {
            return Ok(values.to_vec());
        };
        let tables = self.model.tables;
        let shape_of = |name: &str| Some(tables.ty(tables.find_type(name)?).shape);
        let suits_all =
            |name: &&str| shape_of(name).is_some_and(|shape| set().all(|it| it.suits(shape)));
        if let NewValue::Text(text) = first
            && parse_real(text).is_some()
            && let Some(name) = present.filter(|name| shape_of(name).is_some_and(Shape::is_real))
            && self.template.is_none()
        {
            return Err(misfit(format!(
                "it is an {name}, so give the number {text} and not its text"
            )));
        }
        let name = set()
            .find_map(type_of)
            .or(standard.filter(|name| {
                shape_of(name).is_some_and(|shape| !matches!(shape, Shape::Select(_)))
            }))
            .or(present.filter(suits_all))
            .or_else(|| set().filter_map(NewValue::plain_type).find(suits_all))
            .or(first.plain_type())
            .ok_or_else(|| misfit("a property's list holds only plain values".into()))?;
        let with_type = |value: &NewValue| match value {
            NewValue::Unset => Ok(NewValue::Unset),
            NewValue::Typed(own, _) if !own.eq_ignore_ascii_case(name) => Err(misfit(format!(
                "its values must be of one type, not {name} and {own}"
            ))),
            value => Ok(NewValue::typed(name, value.untyped().clone())),
        };
        values.iter().map(with_type).collect()
    }

    /// The values as the property's own enumeration spells them, or else the standard's.
    fn chosen(&self, values: &[NewValue]) -> Result<Vec<NewValue>> {
        let enumeration = self
            .present
            .and_then(|it| it.target("EnumerationReference"));
        let own = enumeration.and_then(|it| it.get("EnumerationValues")?.as_list());
        let standard = self.template.map_or(&[][..], |template| &template.values);
        let allowed: Vec<NewValue> = match own {
            Some(own) => own.map(NewValue::from).collect(),
            None if standard.is_empty() || values.iter().any(|it| type_of(it).is_some()) => {
                return self.typed(values);
            }
            None => self.typed(&Vec::from_iter(
                standard.iter().copied().map(NewValue::from),
            ))?,
        };
        let choose = |value: &NewValue| {
            let found = allowed.iter().find(|known| is_alike(known, value));
            found.cloned().ok_or_else(|| {
                let names = alternatives(&Vec::from_iter(allowed.iter().map(shown)));
                misfit(format!(
                    "it must be one of {names}, but is {}",
                    shown(value)
                ))
            })
        };
        values.iter().map(choose).collect()
    }

    /// One value is the set point, and two are the bounds. What is not given stays as it is.
    fn bounds(&self, entity: Entity, value: &NewValue) -> Result<Vec<(&'static str, NewValue)>> {
        let present = |name| {
            let value = self.present.and_then(|it| it.get(name));
            NewValue::from(value.map(|value| value.untyped()))
        };
        let values = match value {
            NewValue::List(items) if let [lower, upper] = &items[..] => {
                vec![lower.clone(), upper.clone(), present(BOUNDS[2])]
            }
            NewValue::List(items) => items.clone(),
            single => vec![present(BOUNDS[0]), present(BOUNDS[1]), single.clone()],
        };
        if let Some((lower, upper)) = values[0].number().zip(values[1].number())
            && lower > upper
        {
            return Err(misfit(format!(
                "the lower bound {lower} is above the upper bound {upper}"
            )));
        }
        let has = |name: &&str| {
            entity
                .attributes()
                .any(|attribute| attribute.name() == *name)
        };
        Ok(BOUNDS
            .into_iter()
            .filter(has)
            .zip(self.typed(&values)?)
            .collect())
    }

    /// The unit that it has now stays, unless the new value is no number or measures something else.
    fn unit_for(&self, value_type: Option<&str>) -> NewValue {
        let tables = self.model.tables;
        let old_kind = self
            .present_type()
            .and_then(|name| unit_kind(self.release(), name));
        let fits = value_type
            .and_then(|name| tables.find_type(name))
            .is_none_or(|id| {
                let shape = tables.ty(id).shape;
                let kind = unit_kind(self.release(), tables.type_row(id).name);
                (shape.is_real() || shape == Shape::Integer)
                    && (old_kind.is_none() || old_kind == kind)
            });
        let unit = self.present.and_then(Instance::own_unit).filter(|_| fits);
        unit.as_ref().and_then(Value::as_instance).into()
    }

    fn quantity(&self, value: &NewValue) -> Result<Content> {
        let amount = |entity: Entity| {
            let attribute = entity.attributes().nth(AMOUNT);
            attribute.filter(|_| entity.is_a("IfcPhysicalSimpleQuantity"))
        };
        let simple = self
            .release()
            .entity_or_error("IfcPhysicalSimpleQuantity")?;
        let kind_of = |name: &str| {
            let name = self.release().named_type(name)?.name()?;
            Some(unit_kind(self.release(), name).unwrap_or(name))
        };
        let measures = |entity: &Entity| {
            let declared = amount(*entity).and_then(|it| it.value_type().name());
            declared.is_some()
                && type_of(value).is_none_or(|name| kind_of(name) == declared.and_then(kind_of))
        };
        let others = simple.subtypes().filter(|_| type_of(value).is_some());
        let found = self.stated_entities().chain(others).find(measures);
        let Some((entity, attribute)) = found.zip(found.and_then(amount)) else {
            return Err(misfit(
                "a quantity must be a length, area, volume, count, mass or time; \
                 say which, as in NewValue::typed(\"IfcAreaMeasure\", 12.5)"
                    .into(),
            ));
        };
        let Some(number) = value.number() else {
            return Err(misfit(format!(
                "a quantity is a number, but this is {}",
                shown(value)
            )));
        };
        if number < 0.0 {
            return Err(misfit(format!(
                "a quantity cannot be negative, but is {number}"
            )));
        }
        let unit = self
            .present
            .filter(|it| it.entity() == entity)
            .and_then(|it| it.target("Unit"));
        let mut attributes = vec![
            (attribute.name(), value.untyped().clone()),
            ("Unit", unit.into()),
        ];
        // It said how the old number came about.
        if entity
            .attributes()
            .any(|attribute| attribute.name() == "Formula")
        {
            attributes.push(("Formula", NewValue::Unset));
        }
        Ok(Content { entity, attributes })
    }
}

/// The type that the value names, or that the first of its items does.
pub(super) fn type_of(value: &NewValue) -> Option<&str> {
    match value {
        NewValue::Typed(name, _) => Some(name),
        NewValue::List(items) => items.iter().find_map(type_of),
        _ => None,
    }
}

fn is_alike(a: &NewValue, b: &NewValue) -> bool {
    match (a.untyped(), b.untyped()) {
        (NewValue::Text(a), NewValue::Text(b)) => a.eq_ignore_ascii_case(b),
        (NewValue::Real(a), NewValue::Integer(b)) => *a == *b as f64,
        (a, b) => a == b,
    }
}

fn shown(value: &NewValue) -> String {
    match value.untyped() {
        NewValue::Text(text) => Quoted(text).to_string(),
        NewValue::Integer(number) => number.to_string(),
        NewValue::Real(number) => number.to_string(),
        NewValue::Boolean(value) => value.to_string(),
        NewValue::Unset => "unset".into(),
        _ => "something else".into(),
    }
}
