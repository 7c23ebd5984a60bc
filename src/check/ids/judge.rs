//! Whether an instance meets a facet.
//!
//! A pattern or an enumeration may name several attributes, sets or properties. A requirement holds for
//! *all* of those that have a value. An applicability needs only *one*, and one is enough to break a
//! prohibition.

use super::constraint::{Constraint, Datum};
use super::facts::{Classification, Facts, Identity, Member, Reading, Set};
use super::specification::{Cardinality, EntityFacet, Facet, PropertyFacet};
use crate::schema::Attribute;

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
                self.is_in_doubt.set(false);
                !self.has(facet) && !self.is_in_doubt.get()
            }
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
            Facet::Classification { .. } if is_optional && self.classifications().is_empty() => {
                true
            }
            Facet::Material(_) if is_optional && self.materials().is_none() => true,
            Facet::PartOf { relation, .. } if is_optional && self.wholes(*relation).is_empty() => {
                true
            }
            _ => self.has(facet),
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
            self.is_in_doubt
                .set(self.is_in_doubt.get() || matches!(datum, Datum::Unconverted));
            wanted.admits(datum)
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
        (is_optional || members.peek().is_some())
            && members.all(|member| self.member_meets(member, wanted))
    }

    /// Of a list, a range or a table, one value is enough.
    pub fn member_meets(&self, member: &Member<'m>, wanted: &PropertyFacet) -> bool {
        let mut readings = self.readings(member).iter();
        readings.any(|reading| {
            wanted.admits_type(reading) && self.meets(reading, wanted.value.as_ref())
        })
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
    fn meets(&self, system: Option<&Constraint>, value: Option<&Constraint>) -> bool {
        system.is_none_or(|wanted| self.system.is_some_and(|name| wanted.admits_text(name)))
            && value.is_none_or(|wanted| self.codes.iter().any(|code| wanted.admits_text(code)))
    }
}
