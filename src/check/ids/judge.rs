//! Whether an instance meets a facet.
//!
//! A pattern or an enumeration may name several attributes, sets or properties. A requirement holds for
//! *all* of those that have a value. An applicability needs only *one*, and one is enough to break a
//! prohibition.

use super::constraint::{Constraint, Datum};
use super::facts::{Classification, Doubt, Facts, Identity, Member, Reading, Set};
use super::specification::{Cardinality, EntityFacet, Facet, PropertyFacet};
use crate::schema::Attribute;
use std::cmp::Ordering;

impl EntityFacet {
    pub fn admits_entity(&self, identity: &Identity<'_, '_>) -> bool {
        let later = identity.later_entity.as_deref();
        self.name.admits_text(identity.entity)
            || later.is_some_and(|name| self.name.admits_text(name))
    }

    pub fn admits(&self, identity: &Identity<'_, '_>) -> bool {
        let has_kind = |wanted: &Constraint| {
            identity
                .predefined_types()
                .any(|name| wanted.admits_text(name))
        };
        self.admits_entity(identity) && self.predefined_type.as_ref().is_none_or(has_kind)
    }
}

impl<'m> Facts<'_, 'm> {
    /// Whether anything that the instance has is as the facet describes.
    pub fn has(&self, facet: &Facet) -> bool {
        match facet {
            Facet::Entity(entity) => entity.admits(self.identity()),
            Facet::Attribute { name, value } => self
                .attributes_named(name)
                .any(|(_, reading)| reading.is_some_and(|it| self.meets(it, value.as_ref()))),
            Facet::Property(wanted) => {
                let mut members = self
                    .sets_for(wanted)
                    .flat_map(|set| self.members_for(wanted, set));
                members.any(|member| self.member_meets(member, wanted))
            }
            Facet::Classification { system, value } => self
                .classifications()
                .iter()
                .any(|it| it.meets(system.as_ref(), value.as_ref())),
            Facet::Material(value) => self.materials().is_some_and(|names| {
                value
                    .as_ref()
                    .is_none_or(|value| names.iter().any(|name| value.admits_text(name)))
            }),
            Facet::PartOf { whole, relation } => {
                self.wholes(*relation).iter().any(|it| whole.admits(it))
            }
        }
    }

    pub fn fulfils(&self, facet: &Facet, cardinality: Cardinality) -> bool {
        let is_optional = cardinality == Cardinality::Optional;
        match facet {
            _ if cardinality == Cardinality::Prohibited => {
                self.doubt.set(None);
                !self.has(facet) && self.doubt.get().is_none() && self.valueless(facet).is_none()
            }
            Facet::Entity(wanted) if is_optional && !wanted.admits_entity(self.identity()) => true,
            Facet::Attribute { name, value } => {
                let mut readings = self
                    .attributes_named(name)
                    .filter_map(|(_, reading)| reading)
                    .peekable();
                // An optional attribute may be unset, but not empty.
                let is_unset = |(attribute, _): (Attribute, _)| {
                    self.instance.value(attribute.position).is_unset()
                };
                match readings.peek() {
                    Some(_) => readings.all(|reading| self.meets(reading, value.as_ref())),
                    None => is_optional && self.attributes_named(name).all(is_unset),
                }
            }
            Facet::Property(wanted) => {
                let mut sets = self.sets_for(wanted).peekable();
                (is_optional || sets.peek().is_some())
                    && sets.all(|set| self.set_fulfils(set, wanted, is_optional))
            }
            Facet::Classification { system, .. } if is_optional => {
                let mut all = self.classifications().iter();
                !all.any(|it| it.may_be_in(system.as_ref())) || self.has(facet)
            }
            Facet::Material(_) if is_optional && self.materials().is_none() => true,
            Facet::PartOf { relation, .. } if is_optional && self.wholes(*relation).is_empty() => {
                true
            }
            _ => self.has(facet),
        }
    }

    /// A prohibition that names no value forbids the attribute or property itself, even if that is empty
    /// or of a kind that IDS cannot read. This gives the name of the first such one.
    pub fn valueless(&self, facet: &Facet) -> Option<String> {
        match facet {
            Facet::Attribute { name, value: None } => {
                let mut attributes = self.attributes_named(name);
                let (attribute, _) = attributes.find(|(it, reading)| {
                    reading.is_none() && !self.instance.value(it.position).is_unset()
                })?;
                Some(attribute.name().into())
            }
            Facet::Property(wanted) if wanted.value.is_none() => {
                self.sets_for(wanted).find_map(|set| {
                    let is_unread = |it: &&Member<'m>| {
                        self.readings(it).iter().all(|it| it.type_name.is_none())
                    };
                    let named = set
                        .members
                        .iter()
                        .filter(|it| wanted.name.admits_text(it.property.name()));
                    let mut simple = named.filter(is_unread).map(|it| it.property.name());
                    let name = simple.next().or(set.complex_named(&wanted.name))?;
                    Some(format!("{}.{name}", set.name))
                })
            }
            _ => None,
        }
    }

    pub fn attributes_named<'f>(
        &'f self,
        name: &'f Constraint,
    ) -> impl Iterator<Item = (Attribute, Option<&'f Reading<'m>>)> {
        let attributes = self.instance.entity().attributes();
        let named = attributes.filter(|it| name.admits_text(it.name()) && !it.is_derived());
        named.map(|attribute| (attribute, self.attribute(attribute)))
    }

    pub fn meets(&self, reading: &Reading<'_>, wanted: Option<&Constraint>) -> bool {
        wanted.is_none_or(|wanted| {
            let datum = reading.datum();
            // A value that is in doubt is never admitted.
            if wanted.admits(datum) {
                return true;
            }
            if matches!(datum, Datum::Unconverted) {
                self.doubt.set(Some(Doubt::Unit));
            } else if wanted.bounds.iter().any(|it| it.is_undecided(datum)) {
                self.doubt.set(Some(Doubt::Order));
            }
            false
        })
    }

    pub fn sets_for<'f>(&'f self, wanted: &'f PropertyFacet) -> impl Iterator<Item = &'f Set<'m>> {
        self.sets()
            .iter()
            .filter(|set| wanted.set.admits_text(set.name))
    }

    /// Those of the name that have a value.
    pub fn members_for<'f>(
        &'f self,
        wanted: &'f PropertyFacet,
        set: &'f Set<'m>,
    ) -> impl Iterator<Item = &'f Member<'m>> {
        let named = set
            .members
            .iter()
            .filter(|it| wanted.name.admits_text(it.property.name()));
        named.filter(|member| !self.readings(member).is_empty())
    }

    pub fn set_fulfils(&self, set: &Set<'m>, wanted: &PropertyFacet, is_optional: bool) -> bool {
        let mut members = self.members_for(wanted, set).peekable();
        let may_lack_it = || is_optional && set.complex_named(&wanted.name).is_none();
        (members.peek().is_some() || may_lack_it())
            && members.all(|member| self.member_meets(member, wanted))
    }

    /// Of a list, a range or a table, one value is enough. But bounds hold for all its values of the
    /// wanted type, and a range with an end missing goes on past any bound there.
    pub fn member_meets(&self, member: &Member<'m>, wanted: &PropertyFacet) -> bool {
        let readings = self.readings(member).iter();
        let mut readings = readings.filter(|it| wanted.admits_type(it)).peekable();
        let meets = |reading| self.meets(reading, wanted.value.as_ref());
        match wanted.value.as_ref().filter(|it| !it.bounds.is_empty()) {
            Some(bounded) => {
                readings.peek().is_some()
                    && member.open_past(bounded).is_none()
                    && readings.all(meets)
            }
            None => readings.any(meets),
        }
    }
}

impl Set<'_> {
    pub fn complex_named(&self, wanted: &Constraint) -> Option<&str> {
        let mut names = self.complex_names.iter().map(String::as_str);
        names.find(|it| wanted.admits_text(it))
    }
}

impl Member<'_> {
    /// The side on which it is a range without an end, and the constraint has one.
    pub fn open_past(&self, wanted: &Constraint) -> Option<Ordering> {
        self.open_sides()
            .find(|side| wanted.has_bound(side.reverse()))
    }
}

impl PropertyFacet {
    pub fn admits_type(&self, reading: &Reading<'_>) -> bool {
        // A reference to an instance has no data type, and IDS does not support one.
        let is_wanted = |name: &str| {
            self.data_type
                .as_ref()
                .is_none_or(|it| it.eq_ignore_ascii_case(name))
        };
        reading.type_name.is_some_and(is_wanted)
    }
}

impl Classification<'_> {
    /// One of buildingSMART's cases holds a system whose name is empty to an optional requirement, as an
    /// empty attribute is held to one.
    fn may_be_in(&self, system: Option<&Constraint>) -> bool {
        self.system == Some("") || self.meets(system, None)
    }

    fn meets(&self, system: Option<&Constraint>, value: Option<&Constraint>) -> bool {
        system.is_none_or(|wanted| self.system.is_some_and(|name| wanted.admits_text(name)))
            && value.is_none_or(|wanted| self.codes.iter().any(|code| wanted.admits_text(code)))
    }
}
