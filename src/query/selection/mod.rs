//! Choosing objects by entity, storey, id and property, or by a query.
//!
//! `parse` reads a query's text into the types of `query`, `sense` refuses one that no model could
//! meet, and `pattern` translates its regular expressions. `evaluate` asks it of an object, with
//! `compare` for each value. `misses` finds the names in it that a model lacks.

mod compare;
mod evaluate;
mod misses;
mod parse;
mod pattern;
mod query;
mod sense;

use super::properties::{Property, PropertyValue};
use crate::error::{Error, ErrorKind, Result};
use crate::model::number::parse_real;
use crate::model::{Instance, Model, Value};
use crate::schema::{Entity, Release};
use crate::text::{Quoted, suggestion};
use crate::{interrupt, parallel};
use evaluate::Asker;
use foldhash::HashSet;
use query::Query;
use std::convert::Infallible;

/// The share by which a number may differ from the one asked for: a file's 900 may be 899.9999999999.
const ROUNDING: f64 = 1e-9;

const OBJECTS_PER_BATCH: usize = 256;

/// What a query can ask and a condition cannot.
const COMPARISONS: [&str; 4] = [">=", "<=", "!=", "*="];

/// Which objects to take. The values of one kind are alternatives, and the kinds must all hold.
///
/// Type objects are taken only by entity, id or query, or after [`include_types`](Self::include_types).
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
    queries: Vec<Query>,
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
        self.entities.push(selectable(name)?.name().into());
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

    /// What a query in IfcOpenShell's filter syntax takes; `docs/selecting.md` describes it. A number
    /// may have a unit, and then means the same in every model.
    ///
    /// ```
    /// use ifcxml::{Model, Selection};
    ///
    /// let model = Model::open("testdata/cabin.ifc")?;
    /// let unrated = "IfcWall, Pset_WallCommon.IsExternal=TRUE, Pset_WallCommon.FireRating=NULL";
    /// assert_eq!(model.select(&Selection::new().query(unrated)?).len(), 2);
    /// assert_eq!(model.select(&"IfcDoor, OverallWidth>=0.9m".parse()?).len(), 1);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the text has a mistake. The error's [`column`](Error::column) is its place.
    pub fn query(mut self, text: &str) -> Result<Self> {
        self.queries.push(parse::query(text)?);
        Ok(self)
    }

    /// Takes type objects as it does any other.
    pub fn include_types(mut self) -> Self {
        self.includes_types = true;
        self
    }

    /// For each storey, id, property and so on that it names and the model does not have, a sentence
    /// that says so. A slip of the pen would otherwise only change the size of the result.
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
                let mut sentence = format!("no object has the property in {}", Quoted(condition));
                if let Some(sign) = COMPARISONS.iter().find(|it| condition.contains(**it)) {
                    sentence += &format!("; for {sign} use a query, as with --select");
                }
                misses.push((condition, sentence));
            }
        }
        let in_queries = self.queries.iter();
        misses.extend(in_queries.flat_map(|query| misses::of(query, model)));
        misses
    }

    fn run<'m>(&self, model: &'m Model) -> (Vec<Instance<'m>>, Asker<'_, 'm>) {
        let by_global_id = HashSet::from_iter(self.ids.iter().map(String::as_str));
        let others = self.ids.iter().filter_map(|id| find(model, id));
        let by_file_id = HashSet::from_iter(others.map(|found| found.index));
        // Faulty files give one GlobalId to several objects, and each of those counts.
        let is_named = |object: &Instance<'_>| {
            by_file_id.contains(&object.index)
                || object
                    .global_id()
                    .is_some_and(|id| by_global_id.contains(id))
        };
        let candidates = model.population_of("IfcObjectDefinition");
        let candidates =
            Vec::from_iter(candidates.filter(|it| self.ids.is_empty() || is_named(it)));
        let ask = |(): &mut (), batch: &[Instance<'m>]| {
            let mut asker = Asker::new(model);
            let mut is_taken = |object| {
                self.queries.is_empty() || self.queries.iter().any(|it| asker.takes(it, object))
            };
            let taken = Vec::from_iter(
                batch
                    .iter()
                    .copied()
                    .filter(|it| self.holds_for(*it) && is_taken(*it)),
            );
            (taken, asker)
        };
        let (mut objects, mut all) = (Vec::new(), Asker::new(model));
        let Ok(()) = parallel::in_order(
            candidates.chunks(OBJECTS_PER_BATCH),
            || (),
            ask,
            |(taken, asker)| {
                objects.extend(taken);
                all.absorb(asker);
                Ok::<_, Infallible>(())
            },
        );
        (objects, all)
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
        let may_be_type = self.includes_types
            || !(self.entities.is_empty() && self.ids.is_empty() && self.queries.is_empty());
        (self.entities.is_empty() || self.entities.iter().any(is_of))
            && (may_be_type || !object.is_a("IfcTypeObject"))
            && (self.storeys.is_empty() || object.storey().is_some_and(is_on))
            && (self.conditions.is_empty() || object.properties().iter().any(meets_any))
    }
}

/// Reads a [`query`](Selection::query).
impl std::str::FromStr for Selection {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new().query(text)
    }
}

impl Model {
    /// The objects that a selection takes, in the order of the file.
    pub fn select(&self, selection: &Selection) -> Vec<Instance<'_>> {
        selection.run(self).0
    }

    /// As [`select`](Self::select), with a sentence for each comparison in a query that could not be made
    /// with some value: `Width>900mm` where a width is text, or has no unit. Such a value is neither
    /// equal, greater nor less.
    pub fn select_with_doubts(&self, selection: &Selection) -> (Vec<Instance<'_>>, Vec<String>) {
        let (objects, asker) = selection.run(self);
        (objects, asker.into_doubts())
    }
}

/// The entity of this name in any release, if its instances are objects or types.
fn selectable(name: &str) -> Result<Entity> {
    let usual = Release::Ifc4.entity_or_error(name);
    let other = || Release::ALL.iter().find_map(|release| release.entity(name));
    let entity = usual.or_else(|error| other().ok_or(error))?;
    if !entity.is_a("IfcObjectDefinition") && entity.name() != "IfcRoot" {
        let message = format!("an {entity} is no object or type, and only those can be selected");
        return Err(Error::new(ErrorKind::Usage, message));
    }
    Ok(entity)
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
    let values = compared_values(found);
    values.iter().any(|value| is_value(value, wanted))
}

/// The values of a property that are compared. One of them is enough.
fn compared_values<'v, 'm>(found: &'v PropertyValue<'m>) -> &'v [Value<'m>] {
    match found {
        PropertyValue::Single(value)
        | PropertyValue::Bounded {
            set_point: value, ..
        } => std::slice::from_ref(value),
        PropertyValue::Enumerated(values)
        | PropertyValue::List(values)
        | PropertyValue::Table {
            defined: values, ..
        } => values,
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
