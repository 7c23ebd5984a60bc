//! A finding's `requirement`, `expected` and `actual`. They have plain values where the message has sentences.

use super::constraint::Constraint;
use super::facts::{Facts, Identity, Reading};
use super::specification::{Cardinality, EntityFacet, Facet};
use super::wording::name;
use crate::model::number::{real_to_string, tidied};

pub(super) fn subject(facet: &Facet) -> String {
    match facet {
        Facet::Entity(_) => "entity".into(),
        Facet::Attribute { name: wanted, .. } => name(wanted),
        Facet::Property(wanted) => format!("{}.{}", name(&wanted.set), name(&wanted.name)),
        Facet::Classification { .. } => "classification".into(),
        Facet::Material(_) => "material".into(),
        Facet::PartOf { .. } => "part_of".into(),
    }
}

/// One value as it stands, or else what it must be like.
fn value(constraint: Option<&Constraint>) -> String {
    match constraint.map(|it| (it, it.listed())) {
        None => "any value".into(),
        Some((_, [only])) => only.to_string(),
        Some((constraint, _)) => constraint.to_string(),
    }
}

fn entity(facet: &EntityFacet) -> String {
    let parts = [Some(&facet.name), facet.predefined_type.as_ref()];
    Vec::from_iter(parts.into_iter().flatten().map(|it| value(Some(it)))).join("/")
}

pub(super) fn expected(facet: &Facet, cardinality: Cardinality) -> String {
    let wanted = match facet {
        Facet::Entity(wanted) | Facet::PartOf { whole: wanted, .. } => entity(wanted),
        Facet::Attribute { value: wanted, .. } | Facet::Material(wanted) => value(wanted.as_ref()),
        Facet::Property(wanted) => match (&wanted.value, &wanted.data_type) {
            (None, Some(data_type)) => format!("any {data_type}"),
            (wanted, _) => value(wanted.as_ref()),
        },
        Facet::Classification {
            system: None,
            value: code,
        } => value(code.as_ref()),
        Facet::Classification {
            system: Some(system),
            value: code,
        } => {
            format!("{} in {}", value(code.as_ref()), name(system))
        }
    };
    match (cardinality, wanted.strip_prefix("any ")) {
        (Cardinality::Prohibited, Some(rest)) => format!("no {rest}"),
        (Cardinality::Prohibited, None) => format!("not {wanted}"),
        _ => wanted,
    }
}

fn plain(reading: &Reading<'_>) -> String {
    match (&reading.measure, reading.value.untyped().as_str()) {
        (Some((_, Some(in_si))), _) => real_to_string(tidied(*in_si)),
        (_, Some(text)) => text.into(),
        _ => reading.value.untyped().to_string(),
    }
}

fn identity(identity: &Identity<'_, '_>, wanted: &EntityFacet) -> String {
    let entity = identity.later_entity.as_deref().unwrap_or(identity.entity);
    match identity
        .predefined_types()
        .next()
        .filter(|_| wanted.predefined_type.is_some())
    {
        Some(kind) => format!("{entity}/{kind}"),
        None => entity.into(),
    }
}

impl Facts<'_, '_> {
    /// What the instance has in place of a facet that it has failed, with commas between several.
    pub fn actual(&self, facet: &Facet, cardinality: Cardinality) -> Option<String> {
        let values: Vec<String> = match facet {
            Facet::Entity(wanted) => vec![identity(self.identity(), wanted)],
            Facet::Attribute { name, value } => {
                vec![plain(
                    self.attribute_at_fault(name, value.as_ref(), cardinality)?
                        .1,
                )]
            }
            Facet::Property(wanted) => {
                let show = |it: &Reading<'_>| match it.type_name.filter(|_| !wanted.admits_type(it))
                {
                    Some(other) => format!("{} ({other})", plain(it)),
                    None => plain(it),
                };
                self.readings(self.member_at_fault(wanted, cardinality)?)
                    .iter()
                    .map(show)
                    .collect()
            }
            Facet::Classification { .. } => {
                let all = self.classifications().iter();
                all.map(|it| match (it.codes.first(), it.system) {
                    (Some(code), Some(system)) => format!("{code} in {system}"),
                    (code, system) => code.copied().or(system).unwrap_or_default().into(),
                })
                .collect()
            }
            Facet::Material(_) => self.materials()?.iter().map(|it| it.to_string()).collect(),
            Facet::PartOf { whole, relation } => self
                .wholes(*relation)
                .iter()
                .map(|it| identity(it, whole))
                .collect(),
        };
        (!values.is_empty()).then(|| values.join(", "))
    }
}
