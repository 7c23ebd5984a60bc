//! Gives a property the name, the entity and the type of value that its new template has.
//!
//! A number never changes, though a time may become a duration's text. Where the value does not suit the template, only the name does.

use super::successors::{Succession, Successors};
use crate::check::concepts::sets::follows;
use crate::edit::NewValue;
use crate::error::Result;
use crate::migrate::steps::dates::duration;
use crate::model::tape::key;
use crate::model::{Instance, Model, Value};
use crate::query::units::unit_kind;
use crate::schema::usage::SetTemplate;
use crate::schema::{Entity, Release};
use std::collections::BTreeSet;

const SINGLE: &str = "NominalValue";
const SET_POINT: &str = "SetPointValue";
const LIST: &str = "ListValues";
const ENUMERATED: &str = "EnumerationValues";
const VALUES: [&str; 6] = [
    SINGLE,
    SET_POINT,
    "LowerBoundValue",
    "UpperBoundValue",
    LIST,
    ENUMERATED,
];

/// The types without a unit among which a value may change.
const FAMILIES: [&[&str]; 2] = [
    &["IfcIdentifier", "IfcLabel", "IfcText"],
    &[
        "IfcCountMeasure",
        "IfcInteger",
        "IfcNormalisedRatioMeasure",
        "IfcNumericMeasure",
        "IfcPositiveRatioMeasure",
        "IfcRatioMeasure",
        "IfcReal",
    ],
];

type Attributes = Vec<(&'static str, NewValue)>;

#[derive(Clone, PartialEq)]
pub(super) struct Refit {
    name: &'static str,
    /// The entity and all the attributes, if more than the name changes.
    form: Option<(Entity, Attributes)>,
    /// The property's enumeration, and its values as they are now spelt.
    enumeration: Option<(u32, NewValue)>,
    /// Each entity, type or word that changes, and what it becomes.
    pub changes: BTreeSet<[String; 2]>,
}

/// What is known of a property that is to be refitted.
pub(super) struct Case<'c, 'm> {
    pub successors: &'c Successors,
    pub set: &'static SetTemplate,
    pub succession: Succession,
    pub member: Instance<'m>,
    /// Whether its enumeration, if it has one, serves only properties like it.
    pub may_respell: bool,
}

impl Refit {
    /// `None` if the property stays as it is.
    pub fn of(case: &Case<'_, '_>) -> Option<Self> {
        let Succession { old, new, .. } = case.succession;
        // A value that was faulty before stays as it is, so that validation still finds it.
        let is_outdated = follows(case.member, old) && !follows(case.member, new);
        let is_regular = !case.member.model.is_irregular(case.member.index);
        let converted = (is_outdated && is_regular).then(|| case.converted());
        let renamed = (old.name != new.name).then_some(Self {
            name: new.name,
            form: None,
            enumeration: None,
            changes: BTreeSet::new(),
        });
        converted.flatten().or(renamed)
    }

    pub fn apply(&self, model: &mut Model, index: u32) -> Result<()> {
        if let Some((entity, attributes)) = &self.form {
            let mut fields = model.encode_fields(*entity, attributes)?;
            let extras = model.record_at(index).extras();
            for (key, value) in extras.filter(|(key, _)| *key == key::NAME) {
                fields.field(key, value);
            }
            model.replace_entity(index, entity.id, fields.since(0));
        }
        if let Some((enumeration, values)) = &self.enumeration {
            model.put(*enumeration, ENUMERATED, values)?;
        }
        model.put(index, "Name", &self.name.into())
    }
}

impl Case<'_, '_> {
    fn converted(&self) -> Option<Refit> {
        let (model, new) = (self.member.model, self.succession.new);
        let entity = new.entity(model.release())?;
        let stated = self
            .member
            .attributes()
            .filter(|(_, value)| !value.is_unset());
        let before = Attributes::from_iter(stated.map(|(it, value)| (it.name(), value.into())));
        let mut after = Attributes::new();
        for (name, value) in &before {
            let (name, value) = match (*name, value, entity.name()) {
                (SINGLE, _, "IfcPropertyBoundedValue") => (SET_POINT, value),
                (LIST, NewValue::List(items), "IfcPropertySingleValue") if items.len() == 1 => {
                    (SINGLE, &items[0])
                }
                _ => (*name, value),
            };
            after.push((
                name,
                if VALUES.contains(&name) {
                    self.value(value)
                } else {
                    value.clone()
                },
            ));
        }
        if new.value_type == Some("IfcDuration") && self.is_time() {
            let text = NewValue::typed("IfcDuration", duration(self.member, SINGLE)?);
            after.retain(|(name, _)| ![SINGLE, "Unit"].contains(name));
            after.push((SINGLE, text));
        }
        let enumeration = self.member.target("EnumerationReference");
        let enumeration = match enumeration {
            Some(it) if self.may_respell => {
                let values = self.value(&it.get(ENUMERATED)?.into());
                model
                    .encode_fields(it.entity(), &[(ENUMERATED, values.clone())])
                    .ok()?;
                Some((it.index, values))
            }
            Some(_) => return None,
            None => None,
        };
        // This refuses an attribute that the entity lacks, and a value that breaks a rule of its new type.
        model.encode_fields(entity, &after).ok()?;
        let entities = [self.member.entity(), entity].map(|it| it.name().to_owned());
        let pairs = words(&before)
            .into_iter()
            .zip(words(&after))
            .map(<[_; 2]>::from);
        let changes = BTreeSet::from_iter(pairs.chain([entities]).filter(|[old, new]| old != new));
        (!changes.is_empty()).then_some(Refit {
            name: new.name,
            form: Some((entity, after)),
            enumeration,
            changes,
        })
    }

    fn is_time(&self) -> bool {
        matches!(self.member.get(SINGLE), Some(Value::Typed(it)) if it.type_name() == "IfcTimeMeasure")
    }

    fn value(&self, value: &NewValue) -> NewValue {
        match value {
            NewValue::List(items) => {
                NewValue::List(items.iter().map(|it| self.value(it)).collect())
            }
            NewValue::Typed(own, inner) => {
                let release = self.member.model.release();
                let wanted = self.succession.new.value_type;
                let name = wanted
                    .filter(|it| means_the_same(release, own, it))
                    .unwrap_or(own);
                let respelt = match &**inner {
                    NewValue::Text(text) if self.member.is_a("IfcPropertyEnumeratedValue") => {
                        self.successors.of_value(self.set, self.succession, text)
                    }
                    _ => None,
                };
                NewValue::typed(
                    name,
                    respelt.map_or_else(|| (**inner).clone(), NewValue::from),
                )
            }
            other => other.clone(),
        }
    }
}

/// The name of each value's type, and then the value if it is an enumerated one.
fn words(attributes: &Attributes) -> Vec<String> {
    let mut words = Vec::new();
    for (name, value) in attributes {
        let items = match value {
            NewValue::List(items) => items,
            one => std::slice::from_ref(one),
        };
        for item in items {
            if let NewValue::Typed(own, inner) = item {
                words.push(own.clone());
                words.extend(match &**inner {
                    NewValue::Text(text) if *name == ENUMERATED => Some(text.clone()),
                    _ => None,
                });
            }
        }
    }
    words
}

/// Whether a value says the same with either type.
fn means_the_same(release: Release, one: &str, other: &str) -> bool {
    match unit_kind(release, one) {
        Some(kind) => unit_kind(release, other) == Some(kind),
        None => FAMILIES
            .iter()
            .any(|it| it.contains(&one) && it.contains(&other)),
    }
}
