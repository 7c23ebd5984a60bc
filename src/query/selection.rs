//! Choosing objects by entity, storey, id and property.

use super::properties::{Property, PropertyValue};
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt;
use crate::model::number::parse_real;
use crate::model::{Instance, Model, Value};
use crate::schema::Release;
use crate::text::{Quoted, suggestion};
use foldhash::HashSet;

/// The share by which a number may differ from the one asked for: a file's 900 may be 899.9999999999.
const ROUNDING: f64 = 1e-9;

/// Which objects to take. The values of one kind are alternatives, and the kinds must all hold.
///
/// Type objects are taken only by entity or id, or after [`include_types`](Self::include_types).
///
/// ```
/// use ifcxml::{Model, Selection};
///
/// let model = Model::open("testdata/cabin.ifc")?;
/// let selection = Selection::new()
///     .entity("IfcDoor")?
///     .entity("IfcWall")?
///     .storey("Ground floor")
///     .condition("Pset_WallCommon.IsExternal=true")?;
/// assert_eq!(model.select(&selection).len(), 2);
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Selection {
    entities: Vec<String>,
    storeys: Vec<String>,
    ids: Vec<String>,
    conditions: Vec<String>,
    includes_types: bool,
}

impl Selection {
    /// Every object.
    pub fn new() -> Self {
        Self::default()
    }

    /// Objects of this entity or a subtype. A model whose release lacks it has none.
    ///
    /// # Errors
    /// If no release has objects of such an entity.
    pub fn entity(mut self, name: &str) -> Result<Self> {
        let usual = Release::Ifc4.entity_or_error(name);
        let other = || Release::ALL.iter().find_map(|release| release.entity(name));
        let entity = usual.or_else(|error| other().ok_or(error))?;
        if !entity.is_a("IfcObjectDefinition") && entity.name() != "IfcRoot" {
            let message =
                format!("an {entity} is no object or type, and only those can be selected");
            return Err(Error::new(ErrorKind::Usage, message));
        }
        self.entities.push(entity.name().into());
        Ok(self)
    }

    /// What is on the storey with this name or GlobalId, however deeply it is contained.
    pub fn storey(mut self, name: &str) -> Self {
        self.storeys.push(name.into());
        self
    }

    /// The object with this GlobalId, or this id in the file.
    pub fn id(mut self, id: &str) -> Self {
        self.ids.push(id.into());
        self
    }

    /// Objects for which `SET.PROPERTY=VALUE` holds, by their own property or their type's.
    ///
    /// A number is compared as a number, in the file's unit. Text must be equal, and `true`, `false`
    /// and `unknown` may have any letter case. Of several values, one is enough.
    ///
    /// # Errors
    /// If the text is not of that form.
    pub fn condition(mut self, text: &str) -> Result<Self> {
        let names = text.rsplit_once('=').map(|(names, _)| names);
        if !names.is_some_and(|names| names.contains('.')) {
            let message = format!(
                "{} is no condition; write SET.PROPERTY=VALUE, as in Pset_WallCommon.IsExternal=true",
                Quoted(text)
            );
            return Err(Error::new(ErrorKind::Usage, message));
        }
        self.conditions.push(text.into());
        Ok(self)
    }

    /// Takes type objects as it does any other.
    pub fn include_types(mut self) -> Self {
        self.includes_types = true;
        self
    }

    /// For each storey, id and property that it names and the model does not have, a sentence that
    /// says so. A slip of the pen would otherwise only make the result smaller.
    pub fn misses(&self, model: &Model) -> Vec<(&str, String)> {
        let mut misses = Vec::new();
        let storeys = || model.population_of("IfcBuildingStorey");
        for name in &self.storeys {
            if !storeys().any(|storey| is_called(storey, name)) {
                let hint = suggestion(name, storeys().filter_map(Instance::name));
                misses.push((
                    &**name,
                    format!("no storey is called {}{hint}", Quoted(name)),
                ));
            }
        }
        for id in &self.ids {
            if !find(model, id).is_some_and(|found| found.is_a("IfcObjectDefinition")) {
                misses.push((id, format!("no object has the id {}", Quoted(id))));
            }
        }
        for condition in &self.conditions {
            let is_named = |property: &Property<'_>| wanted_of(property, condition).is_some();
            let mut objects = model.population_of("IfcObjectDefinition");
            if !objects.any(|object| object.properties().iter().any(is_named)) {
                let sentence = format!("no object has the property in {}", Quoted(condition));
                misses.push((condition, sentence));
            }
        }
        misses
    }

    fn holds_for(&self, object: Instance<'_>) -> bool {
        interrupt::checkpoint();
        let is_of = |entity: &String| object.is_a(entity);
        let is_on = |storey| self.storeys.iter().any(|name| is_called(storey, name));
        let meets_any = |property: &Property<'_>| {
            let mut wanted = self
                .conditions
                .iter()
                .filter_map(|it| wanted_of(property, it));
            wanted.any(|wanted| has_value(&property.value(), wanted))
        };
        let may_be_type = self.includes_types || !self.entities.is_empty() || !self.ids.is_empty();
        (self.entities.is_empty() || self.entities.iter().any(is_of))
            && (may_be_type || !object.is_a("IfcTypeObject"))
            && (self.storeys.is_empty() || object.storey().is_some_and(is_on))
            && (self.conditions.is_empty() || object.properties().iter().any(meets_any))
    }
}

impl Model {
    /// The objects that a selection takes, in the order of the file.
    pub fn select(&self, selection: &Selection) -> Vec<Instance<'_>> {
        let by_global_id = HashSet::from_iter(selection.ids.iter().map(String::as_str));
        let others = selection.ids.iter().filter_map(|id| find(self, id));
        let by_file_id = HashSet::from_iter(others.map(|found| found.index));
        // Faulty files give one GlobalId to several objects, and each of those counts.
        let is_named = |object: &Instance<'_>| {
            by_file_id.contains(&object.index)
                || object
                    .global_id()
                    .is_some_and(|id| by_global_id.contains(id))
        };
        self.population_of("IfcObjectDefinition")
            .filter(|object| selection.ids.is_empty() || is_named(object))
            .filter(|object| selection.holds_for(*object))
            .collect()
    }
}

fn find<'m>(model: &'m Model, id: &str) -> Option<Instance<'m>> {
    model.by_global_id(id).or_else(|| model.by_file_id(id))
}

fn is_called(storey: Instance<'_>, name: &str) -> bool {
    storey.name() == Some(name) || storey.global_id() == Some(name)
}

/// The value that the condition asks of this property, if it is about this one. Names may have dots
/// and equals signs, so a condition is never split by itself.
fn wanted_of<'c>(property: &Property<'_>, condition: &'c str) -> Option<&'c str> {
    let rest = condition
        .strip_prefix(property.set_name())?
        .strip_prefix('.')?;
    rest.strip_prefix(property.name())?.strip_prefix('=')
}

fn has_value(found: &PropertyValue<'_>, wanted: &str) -> bool {
    match found {
        PropertyValue::Single(value)
        | PropertyValue::Bounded {
            set_point: value, ..
        } => is_value(value, wanted),
        PropertyValue::Enumerated(values)
        | PropertyValue::List(values)
        | PropertyValue::Table {
            defined: values, ..
        } => values.iter().any(|value| is_value(value, wanted)),
    }
}

fn is_value(value: &Value<'_>, wanted: &str) -> bool {
    match value.untyped() {
        Value::Integer(number) if let Ok(wanted) = wanted.parse::<i64>() => number == wanted,
        _ if let Some(number) = value.as_f64() => parse_real(wanted)
            .filter(|wanted| wanted.is_finite())
            .is_some_and(|wanted| (number - wanted).abs() <= ROUNDING * wanted.abs()),
        Value::Boolean(_) | Value::Unknown | Value::Enumeration(_) => {
            value.meaning().eq_ignore_ascii_case(wanted)
        }
        _ => value.meaning() == wanted,
    }
}
