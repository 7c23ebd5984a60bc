//! The rows of the properties table. The materials table describes a property with the same cells.

use super::columns::Cell;
use super::rows::Rows;
use crate::model::warning::{Place, WarningKind, Warnings};
use crate::model::{Instance, Value};
use crate::query::properties::{Property, PropertyValue};
use crate::query::units::{Ambiguous, Scope, Unit, Units};
use crate::text::Quoted;
use serde_json::{Value as Json, json};
use std::borrow::Cow;

/// Whoever holds the values in an object's rows: the object itself, or its type.
pub(super) struct Owner<'s> {
    instance: Instance<'s>,
    object: Instance<'s>,
    units: &'s Units<'s>,
    scope: Scope<'s>,
}

impl<'s> Owner<'s> {
    pub fn new(instance: Instance<'s>, object: Instance<'s>, units: &'s Units<'s>) -> Self {
        Self {
            instance,
            object,
            units,
            scope: units.scope(instance, object),
        }
    }

    /// The same owner, for values that are of other contexts than its own.
    pub fn within(&self, scope: Option<&Scope<'s>>) -> Self {
        Self {
            scope: scope.unwrap_or(&self.scope).clone(),
            ..*self
        }
    }

    pub fn source(&self) -> Cell<'static> {
        // Only a type has HasPropertySets, and in its own rows it is the object too.
        let is_type =
            self.instance != self.object || self.instance.get("HasPropertySets").is_some();
        Some(if is_type { "type" } else { "occurrence" }).into()
    }

    /// A number of this type, its unit, and the number in SI.
    pub fn measure(
        &self,
        number: Option<f64>,
        value_type: &str,
        what: &str,
        warnings: &mut Warnings,
    ) -> [Cell<'s>; 3] {
        let Some(number) = number else {
            return [const { Cell::Null }; 3];
        };
        let unit = self
            .units
            .of_measure(value_type, &self.scope)
            .map(Cow::Borrowed);
        with_unit(Some(number), self.settled(unit, &|| what.into(), warnings))
    }

    /// The unit of a property whose value is of this type.
    pub fn unit_of(
        &self,
        property: &Property<'s>,
        value_type: Option<&str>,
        warnings: &mut Warnings,
    ) -> Cow<'s, Unit> {
        let unit = self.units.of_property(property, value_type, &self.scope);
        let name = || format!("{}.{}", property.set_name(), property.name());
        self.settled(unit, &name, warnings)
    }

    /// An ambiguous unit gives the unknown one and a warning, for which alone `what` is called.
    pub fn settled(
        &self,
        unit: Result<Cow<'s, Unit>, Ambiguous>,
        what: &dyn Fn() -> String,
        warnings: &mut Warnings,
    ) -> Cow<'s, Unit> {
        unit.unwrap_or_else(|Ambiguous(symbols)| {
            warnings.add(WarningKind::AmbiguousUnit, || {
                let what = format!(
                    "{}, which may be in {},",
                    Quoted(&what()),
                    symbols.join(" or ")
                );
                Place::in_attribute(self.object, "", &what)
            });
            Cow::default()
        })
    }
}

/// A number, its unit, and the number in SI.
fn with_unit(number: Option<f64>, unit: Cow<'_, Unit>) -> [Cell<'_>; 3] {
    let in_si = number.and_then(|number| unit.to_si(number));
    let symbol = match unit {
        Cow::Borrowed(unit) => unit.symbol.as_deref().into(),
        Cow::Owned(unit) => unit.symbol.into(),
    };
    [Cell::number(number), symbol, Cell::number(in_si)]
}

pub(super) fn property_rows<'s>(object: Instance<'s>, units: &'s Units<'s>, rows: &mut Rows<'s>) {
    // An owner's scope may take a search, so it is found once for a run of properties.
    for of_one_owner in object.properties().chunk_by(|a, b| a.owner() == b.owner()) {
        let owner = Owner::new(of_one_owner[0].owner(), object, units);
        for property in of_one_owner {
            let [cells @ .., si_number] = property_cells(property, &owner, &mut rows.warnings);
            rows.push(cells.into_iter().chain([owner.source(), si_number]));
        }
    }
}

/// `set`, `property`, `kind`, `value`, `value_type`, `number`, `unit` and `si_number`.
pub(super) fn property_cells<'s>(
    property: &Property<'s>,
    owner: &Owner<'s>,
    warnings: &mut Warnings,
) -> [Cell<'s>; 8] {
    let value = property.value();
    let value_type = property.value_type(&value);
    let unit = owner.unit_of(property, value_type, warnings);
    let [number, unit, si_number] = with_unit(value.number(), unit);
    [
        Some(property.set_name()).into(),
        Cell::Text(property.name_cow()),
        Some(kind(property, &value)).into(),
        text(&value).into(),
        value_type.into(),
        number,
        unit,
        si_number,
    ]
}

fn kind(property: &Property<'_>, value: &PropertyValue<'_>) -> &'static str {
    match (value, property.instance().entity().name()) {
        (PropertyValue::Enumerated(_), _) => "enumerated",
        (PropertyValue::List(_), _) => "list",
        (PropertyValue::Bounded { .. }, _) => "bounded",
        (PropertyValue::Table { .. }, _) => "table",
        (_, "IfcPropertySingleValue") => "single",
        (_, "IfcPropertyReferenceValue") => "reference",
        (_, "IfcComplexProperty" | "IfcPhysicalComplexQuantity") => "complex",
        _ if property.is_attribute() => "attribute",
        _ => "quantity",
    }
}

/// A single value as it reads, and several as JSON.
pub(super) fn text<'m>(value: &PropertyValue<'m>) -> Option<Cow<'m, str>> {
    let array = |values: &[Value<'_>]| Json::from_iter(values.iter().map(as_json));
    let json = match value {
        PropertyValue::Single(value) => return as_text(value),
        PropertyValue::Enumerated(values) | PropertyValue::List(values) if values.is_empty() => {
            return None;
        }
        PropertyValue::Enumerated(values) | PropertyValue::List(values) => array(values),
        PropertyValue::Bounded {
            lower,
            upper,
            set_point,
        } => {
            json!({
                "lower": as_json(lower),
                "upper": as_json(upper),
                "set_point": as_json(set_point),
            })
        }
        PropertyValue::Table { defining, defined } => {
            json!({"defining": array(defining), "defined": array(defined)})
        }
    };
    Some(json.to_string().into())
}

pub(super) fn as_text<'m>(value: &Value<'m>) -> Option<Cow<'m, str>> {
    match value.untyped() {
        Value::Unset => None,
        Value::Dangling(id) => Some(id),
        list @ Value::List(_) => Some(as_json(&list).to_string().into()),
        other => Some(other.meaning()),
    }
}

fn as_json(value: &Value<'_>) -> Json {
    match value.untyped() {
        Value::Boolean(value) => value.into(),
        Value::Integer(number) => number.into(),
        Value::Real(number) if number.is_finite() => number.into(),
        Value::List(items) => items.map(|item| as_json(&item)).collect(),
        other => as_text(&other).into(),
    }
}
