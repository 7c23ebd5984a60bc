//! Asks a query of one object after another.

use super::compare::{Doubt, holds};
use super::compared_values;
use super::query::{Filter, Group, Keyword, Name, Objects, Query, Step, Subject, Wanted};
use crate::model::{Instance, Model, Value};
use crate::query::properties::{Property, PropertyValue};
use crate::query::relations::Relations;
use crate::query::units::{Unit, Units};
use crate::text::{Quoted, counted};
use foldhash::HashSet;
use std::borrow::Cow;

pub(super) struct Asker<'q, 'm> {
    units: Units<'m>,
    /// Each filter that met values that it cannot compare: the first of them in words, and how many.
    doubts: Vec<(&'q Filter, String, usize)>,
}

impl<'q, 'm> Asker<'q, 'm> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            units: Units::new(model),
            doubts: Vec::new(),
        }
    }

    /// Takes over the doubts of one that has asked later objects.
    pub fn absorb(&mut self, later: Self) {
        for (filter, first, count) in later.doubts {
            self.note_doubts(filter, count, || first);
        }
    }

    pub fn into_doubts(self) -> Vec<String> {
        let sentence = |(filter, first, count): (&Filter, String, usize)| {
            let (text, values) = (Quoted(&filter.text), counted(count, "value"));
            format!("{text} cannot be compared with {values}, such as {first}")
        };
        self.doubts.into_iter().map(sentence).collect()
    }

    pub fn takes(&mut self, query: &'q Query, object: Instance<'m>) -> bool {
        let mut groups = query.groups.iter();
        groups.any(|group| self.group_takes(group, object))
    }

    fn group_takes(&mut self, group: &'q Group, object: Instance<'m>) -> bool {
        let is_among = |objects: &Objects| match objects {
            Objects::Entity(name) => object.is_a(name),
            Objects::GlobalId(id) => object.global_id() == Some(id),
        };
        let is_in =
            group.starts_full && (object.is_a("IfcProduct") || object.is_a("IfcTypeProduct"));
        group.steps.iter().fold(is_in, |is_in, step| match step {
            Step::Add(objects) => is_in || is_among(objects),
            Step::Remove(objects) => is_in && !is_among(objects),
            Step::Keep(filter) => is_in && self.keeps(filter, object),
        })
    }

    fn keeps(&mut self, filter: &'q Filter, object: Instance<'m>) -> bool {
        let (mut has_value, mut has_match) = (false, false);
        let mut doubt = None::<(Value<'m>, Doubt)>;
        let mut look_at = |value: Value<'m>, unit: &dyn Fn() -> Unit| {
            if !value.is_unset() {
                has_value = true;
                match holds(&value, filter.comparison, &filter.wanted, unit) {
                    Ok(holds) => has_match |= holds,
                    Err(reason) => doubt = Some((value, reason)),
                }
            }
        };
        // A material without a name, or a range without a set point, is not NULL.
        let mut is_there = false;
        match &filter.subject {
            Subject::Attribute(name) => {
                let value = attribute(object, name);
                look_at(value, &|| self.unit_of_attribute(object, name));
            }
            Subject::Related(keyword) => {
                for other in related(object, *keyword) {
                    is_there = true;
                    for name in names(other, *keyword, &filter.wanted) {
                        look_at(Value::Text(name), &Unit::default);
                    }
                }
            }
            Subject::Property { set, name } => {
                for property in properties(object, set, name) {
                    let value = property.value();
                    if let PropertyValue::Bounded { lower, upper, .. } = &value {
                        is_there |= !lower.is_unset() || !upper.is_unset();
                    }
                    for value in compared_values(&value) {
                        look_at(value.clone(), &|| property.any_unit().unwrap_or_default());
                    }
                }
            }
        }
        let holds = match filter.wanted {
            Wanted::Null => !has_value && !is_there,
            _ => has_match,
        };
        // A pattern for the property's name is bound to catch values of other kinds.
        let is_broad =
            matches!(&filter.subject, Subject::Property { name, .. } if name.exact().is_none());
        if let Some((value, reason)) = doubt.filter(|_| !holds && !is_broad) {
            self.note_doubts(filter, 1, || {
                format!("{} of {object}, {reason}", value.untyped())
            });
        }
        holds != filter.is_negated
    }

    fn note_doubts(&mut self, filter: &'q Filter, more: usize, first: impl FnOnce() -> String) {
        match self.doubts.iter_mut().find(|it| it.0.text == filter.text) {
            Some((.., count)) => *count += more,
            None => self.doubts.push((filter, first(), more)),
        }
    }

    fn unit_of_attribute(&self, object: Instance<'m>, name: &str) -> Unit {
        let declared = object.entity().attribute_or_error(name).ok();
        let value_type = declared.and_then(|it| it.value_type().name());
        let unit = self.units.of_attribute(object, name, value_type);
        unit.ok().map(Cow::into_owned).unwrap_or_default()
    }
}

pub(super) fn attribute<'m>(object: Instance<'m>, name: &str) -> Value<'m> {
    if name != "PredefinedType" {
        return object.get(name).unwrap_or(Value::Unset);
    }
    let Some(kind) = object.predefined_type() else {
        return Value::Unset;
    };
    // A literal is compared in any letter case, and a user's own name for a kind is not.
    let owners = [object.type_object(), Some(object)].into_iter().flatten();
    let mut literals = owners.filter_map(|it| it.get(name));
    let literal = literals.find(|it| it.as_str() == Some(kind));
    literal.unwrap_or(Value::Text(kind))
}

pub(super) fn properties<'m>(object: Instance<'m>, set: &Name, name: &Name) -> Vec<Property<'m>> {
    // A predefined set is also known by its entity, whatever it is called.
    let may_be_entity = set.exact().is_some_and(|name| name.starts_with("Ifc"));
    let mut properties = object.properties_where(&|it| may_be_entity || set.matches(it));
    properties.retain(|it| {
        let is_of_entity = || set.exact().is_some_and(|set| it.is_in_set(set));
        name.matches(it.name()) && (set.matches(it.set_name()) || is_of_entity())
    });
    properties
}

pub(super) fn related(object: Instance<'_>, keyword: Keyword) -> Vec<Instance<'_>> {
    match keyword {
        Keyword::Type if object.is_a("IfcTypeObject") => vec![object],
        Keyword::Type => Vec::from_iter(object.type_object()),
        Keyword::Material => object.materials(),
        Keyword::Group => object.groups(),
        Keyword::Parent => holders(object),
        Keyword::Location => {
            let is_spatial = |it: &Instance<'_>| {
                it.is_a("IfcSpatialElement") || it.is_a("IfcSpatialStructureElement")
            };
            object.ancestors().skip(1).filter(is_spatial).collect()
        }
        Keyword::Classification => {
            let own = object.classifications().into_iter();
            own.flat_map(Instance::classification_chain).collect()
        }
    }
}

/// All that is above it: its container, and also the wholes and hosts that a container hides
/// from [`Instance::ancestors`].
fn holders(object: Instance<'_>) -> Vec<Instance<'_>> {
    let relations = Relations::of(object);
    let mut seen = HashSet::from_iter([object.index]);
    let mut found = vec![object];
    let mut next = 0;
    while let Some(&below) = found.get(next) {
        let others = below.whole().into_iter();
        let others = others.chain(below.relating(&relations.hosting));
        let above = below.parents().into_iter().chain(others);
        found.extend(above.filter(|it| seen.insert(it.index)));
        next += 1;
    }
    found.split_off(1)
}

/// The texts by which a filter knows a related thing. A GlobalId must be given in full, as any
/// pattern or part would match some by chance.
pub(super) fn names<'m>(other: Instance<'m>, keyword: Keyword, wanted: &Wanted) -> Vec<&'m str> {
    let mut names = Vec::from_iter(other.name());
    match keyword {
        Keyword::Material => names.extend(other.text("Category")),
        Keyword::Classification => names.extend(other.codes()),
        _ => {
            let is_wanted = |id: &&str| matches!(wanted, Wanted::Literal(it) if it.text == *id);
            names.extend(other.global_id().filter(is_wanted));
        }
    }
    names
}
