//! What a property is like where an object does not have it: as the standard declares it, or as
//! other objects of the model have it.

use super::datum::Datum;
use crate::interrupt;
use crate::model::Model;
use crate::model::warning::Warnings;
use crate::query::properties::Property;
use crate::query::units::Units;
use crate::schema::usage::{self, MemberTemplate};
use crate::schema::{Release, Type};
use crate::text::suggestion;
use foldhash::{HashMap, HashSet};
use std::borrow::Cow;
use std::cell::RefCell;

/// Each property of a model, by the names of its set and of itself.
pub(crate) struct Precedents<'s> {
    release: Release,
    sets: HashMap<&'s str, HashMap<Cow<'s, str>, Precedent<'s>>>,
}

pub(crate) struct Precedent<'s> {
    /// The first that has a value.
    pub datum: Datum<'s>,
    /// The symbol of each unit that it is in somewhere. Each has a column of its own.
    pub units: Vec<Option<String>>,
}

/// What is known of a name such as `Set.Property`.
pub(crate) struct Expected<'p, 's> {
    /// Where the set's name ends.
    pub dot: usize,
    pub template: Option<&'static MemberTemplate>,
    pub precedent: Option<&'p Precedent<'s>>,
    /// The standard's, or else the precedent's.
    pub value_type: Option<Type>,
}

impl<'s> Precedents<'s> {
    pub fn new(model: &'s Model, units: &'s Units<'s>) -> Self {
        let mut sets = HashMap::<_, HashMap<_, Precedent<'s>>>::default();
        // What objects share has been looked at after the first of them.
        let is_seen = RefCell::new(HashSet::default());
        for object in model.population_of("IfcObjectDefinition") {
            interrupt::checkpoint();
            let is_new = |it: &Property<'_>| {
                let key = (
                    it.property_set().index,
                    it.instance().index,
                    it.value_position(),
                );
                is_seen.borrow_mut().insert(key)
            };
            for datum in Datum::properties(object, is_new, units, &mut Warnings::default()) {
                let Some(property) = datum.property() else {
                    continue;
                };
                let members = sets.entry(property.set_name()).or_default();
                let known = members
                    .entry(property.name_cow())
                    .or_insert_with(|| Precedent {
                        datum: datum.clone(),
                        units: Vec::new(),
                    });
                if !known.units.contains(&datum.unit.symbol) {
                    known.units.push(datum.unit.symbol.clone());
                }
                if known.datum.value_type.is_none() {
                    known.datum = datum;
                }
            }
        }
        Self {
            release: model.release(),
            sets,
        }
    }

    /// Names may have dots of their own, so each dot is tried as the end of the set's.
    pub fn expected(&self, name: &str) -> Expected<'_, 's> {
        let dots = || name.match_indices('.').map(|(at, _)| at);
        let precedent_at = |dot: usize| self.sets.get(&name[..dot])?.get(&name[dot + 1..]);
        let dot = dots()
            .find(|dot| precedent_at(*dot).is_some())
            .or_else(|| dots().rfind(|dot| self.sets.contains_key(&name[..*dot])))
            .or_else(|| dots().next())
            .unwrap_or_default();
        let (set, member) = (&name[..dot], name.get(dot + 1..).unwrap_or_default());
        let template = usage::members_named(self.release, set, member)
            .first()
            .copied();
        let precedent = self.sets.get(set).and_then(|it| it.get(member));
        let standard =
            template.and_then(|it| self.release.named_type(it.declared_type(self.release)?));
        let predefined = || {
            let attribute = self.release.entity(set)?.attribute_or_error(member).ok()?;
            Some(attribute.value_type())
        };
        let value_type = standard
            .filter(|it| it.ty.shape.is_scalar())
            .or_else(|| precedent?.datum.value_type)
            .or_else(predefined);
        Expected {
            dot,
            template,
            precedent,
            value_type,
        }
    }

    /// Each property's heading with each of its units.
    #[cfg(feature = "spreadsheets")]
    pub fn headings(&self) -> impl Iterator<Item = String> {
        self.sets
            .values()
            .flat_map(|it| it.values())
            .flat_map(|it| {
                let name = it.datum.name();
                it.units
                    .iter()
                    .map(move |unit| super::Heading::of(&name, unit.as_deref()))
            })
    }

    /// The property of the model or the standard that an unknown name may be a slip for.
    pub fn nearest(&self, set: &str, name: &str) -> Option<String> {
        let is_near = |a: &str, b: &str| !suggestion(a, std::iter::once(b)).is_empty();
        let mut known = Vec::new();
        // Each part is judged alone, as a long set's name would allow many slips in the other.
        for (own, members) in self.sets.iter().filter(|it| is_near(set, it.0)) {
            known.extend(members.keys().map(|it| (*own, &**it)));
        }
        let standard = usage::sets_of(usage::template_sources(self.release, set)[0]);
        for template in standard.iter().filter(|it| is_near(set, it.name)) {
            known.extend(template.members.iter().map(|it| (template.name, it.name)));
        }
        let near = known.into_iter().filter(|it| is_near(name, it.1));
        let meant = format!("{set}.{name}").to_lowercase();
        let distance = |it: &str| strsim::osa_distance(&meant, &it.to_lowercase());
        let names = near.map(|(set, name)| format!("{set}.{name}"));
        names.map(|it| (distance(&it), it)).min().map(|(_, it)| it)
    }
}
