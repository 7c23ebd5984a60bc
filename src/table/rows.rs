//! The rows of each table.

use super::Table;
use super::columns::Cell;
use super::units::Units;
use crate::model::number::real_to_string;
use crate::{Instance, Model, Property, PropertyValue, Value};
use serde_json::{Value as Json, json};
use std::borrow::Cow;
use std::ops::Range;

pub(super) struct Source<'m> {
    table: Table,
    file: &'m str,
    model: &'m Model,
    /// For each entity, whether its instances have rows.
    has_rows: Vec<bool>,
    units: Units,
}

/// The positions of the attributes that hold a relationship's relating or related end.
fn end(entity: crate::schema::Entity, prefix: &str) -> impl Iterator<Item = usize> {
    let tables = entity.release.tables();
    let attributes = tables.attributes_of(entity.id).enumerate();
    attributes
        .filter(move |(_, row)| row.name.starts_with(prefix) && !tables.leaf(row.ty).shape.is_scalar())
        .map(|(position, _)| position)
}

impl<'m> Source<'m> {
    pub fn new(table: Table, file: &'m str, model: &'m Model, includes_types: bool) -> Self {
        let ids = 0..model.tables.entities.len() as u16;
        let has_rows =
            ids.map(|id| crate::schema::Entity { release: model.release(), id }).map(|entity| match table {
                Table::Relations => {
                    end(entity, "Relating").next().is_some() && end(entity, "Related").next().is_some()
                }
                _ => entity.is_a("IfcObjectDefinition") && (includes_types || !entity.is_a("IfcTypeObject")),
            });
        Self { table, file, model, has_rows: has_rows.collect(), units: Units::new(model) }
    }

    /// The cells of the batch's rows, row after row.
    pub fn cells<'s>(&'s self, batch: Range<u32>) -> Vec<Cell<'s>> {
        let mut cells = Vec::new();
        let instances = self.model.store.live(batch).map(|index| self.model.at(index));
        for instance in instances.filter(|instance| self.has_rows[usize::from(instance.entity_id())]) {
            let [id, global_id, entity] = identity(instance);
            let start = [Some(self.file).into(), id, global_id, entity, instance.name().into()];
            let mut row =
                |rest: &mut dyn Iterator<Item = Cell<'s>>| cells.extend(start.iter().cloned().chain(rest));
            match self.table {
                Table::Elements => row(&mut element(instance).into_iter()),
                Table::Properties => instance
                    .properties()
                    .iter()
                    .for_each(|property| row(&mut self.property(instance, property).into_iter())),
                Table::Relations => {
                    let ends = |prefix| {
                        Vec::from_iter(
                            end(instance.entity(), prefix).flat_map(|position| instance.targets_at(position)),
                        )
                    };
                    let related = ends("Related");
                    for (relating, related) in ends("Relating")
                        .into_iter()
                        .flat_map(|relating| related.iter().map(move |related| (relating, *related)))
                    {
                        row(&mut identity(relating).into_iter().chain(identity(related)));
                    }
                }
            }
        }
        cells
    }

    fn property(&self, owner: Instance<'m>, property: &Property<'m>) -> [Cell<'_>; 8] {
        let (holder, value) = (property.instance(), property.value());
        let array = |values: &[Value<'_>]| Json::from_iter(values.iter().map(as_json));
        let (kind, typical, text) = match &value {
            PropertyValue::Single(value) => {
                let kind = match holder.entity().name() {
                    "IfcPropertySingleValue" => "single",
                    "IfcPropertyReferenceValue" => "reference",
                    "IfcComplexProperty" | "IfcPhysicalComplexQuantity" => "complex",
                    _ if holder == property.property_set() => "attribute",
                    _ => "quantity",
                };
                (kind, Some(value), as_text(value))
            }
            PropertyValue::Enumerated(values) => {
                ("enumerated", values.first(), (!values.is_empty()).then(|| array(values).to_string().into()))
            }
            PropertyValue::List(values) => {
                ("list", values.first(), (!values.is_empty()).then(|| array(values).to_string().into()))
            }
            PropertyValue::Bounded { lower, upper, set_point } => {
                let text = json!({"lower": as_json(lower), "upper": as_json(upper), "set_point": as_json(set_point)});
                (
                    "bounded",
                    [lower, upper, set_point].into_iter().find(|value| !value.is_unset()),
                    Some(text.to_string().into()),
                )
            }
            PropertyValue::Table { defining, defined } => (
                "table",
                defined.first(),
                Some(json!({"defining": array(defining), "defined": array(defined)}).to_string().into()),
            ),
        };
        let value_type = match typical {
            Some(Value::Typed(typed)) => Some(typed.type_name()),
            Some(Value::Instance(instance)) => Some(instance.entity().name()),
            None | Some(Value::Unset) => None,
            Some(_) => property
                .value_position()
                .and_then(|position| holder.entity().attributes().nth(position)?.value_type().name()),
        };
        let number = match &value {
            PropertyValue::Single(value) | PropertyValue::Bounded { set_point: value, .. } => value.as_f64(),
            PropertyValue::Enumerated(values) | PropertyValue::List(values) if let [only] = &values[..] => {
                only.as_f64()
            }
            _ => None,
        };
        let is_from_type = property.is_from_type() || owner.get("HasPropertySets").is_some();
        [
            Some(property.set_name()).into(),
            Cell::Text(property.name_cow()),
            Some(kind).into(),
            text.into(),
            value_type.into(),
            number.filter(|number| number.is_finite()).map_or(Cell::Null, Cell::Number),
            self.units.of(holder, value_type).into(),
            Some(if is_from_type { "type" } else { "occurrence" }).into(),
        ]
    }
}

fn identity(instance: Instance<'_>) -> [Cell<'_>; 3] {
    [
        Cell::Text(instance.model.store.id(instance.index)),
        instance.global_id().into(),
        Some(instance.entity().name()).into(),
    ]
}

fn element(object: Instance<'_>) -> [Cell<'_>; 11] {
    let list = |items: Vec<&str>| (!items.is_empty()).then(|| Json::from(items).to_string()).into();
    let code = |reference: Instance<'_>| {
        ["Identification", "ItemReference", "Name"]
            .into_iter()
            .find(|name| reference.text(name).is_some_and(|text| !text.is_empty()))
    };
    let (type_object, container, storey) = (object.type_object(), object.container(), object.storey());
    [
        object.text("Description").into(),
        object.text("Tag").into(),
        object.predefined_type().into(),
        type_object.and_then(Instance::name).into(),
        type_object.and_then(Instance::global_id).into(),
        container.and_then(Instance::name).into(),
        container.and_then(Instance::global_id).into(),
        storey.and_then(Instance::name).into(),
        storey.and_then(Instance::global_id).into(),
        list(object.materials().into_iter().filter_map(Instance::name).collect()),
        list(
            object
                .classifications()
                .into_iter()
                .filter_map(|reference| reference.text(code(reference)?))
                .collect(),
        ),
    ]
}

fn as_text<'m>(value: &Value<'m>) -> Option<Cow<'m, str>> {
    Some(match value.untyped() {
        Value::Unset => return None,
        Value::Text(text) | Value::Enumeration(text) | Value::NotUnderstood(text) => text.into(),
        Value::Real(number) => real_to_string(number).into(),
        Value::Binary(binary) => binary.to_string().into(),
        Value::Instance(instance) => {
            instance.name().map_or_else(|| instance.model.store.id(instance.index), Cow::from)
        }
        Value::Dangling(id) => id,
        list @ Value::List(_) => as_json(&list).to_string().into(),
        other => other.to_string().into(),
    })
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
