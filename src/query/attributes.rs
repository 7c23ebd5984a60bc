//! The attributes that objects and types have in any release, for text that names one before a
//! model is at hand.

use crate::schema::release::PerRelease;
use crate::schema::{Attribute, Entity, Release};
use std::collections::BTreeMap;

/// For each name, the attributes of that name, each of the entity that declares it.
type ByName = BTreeMap<&'static str, Vec<Attribute>>;

/// The commonest first, as a release's tables are linked only when they are asked for.
fn releases() -> impl Iterator<Item = &'static ByName> {
    static ALL: PerRelease<ByName> = PerRelease::new();
    let first = [Release::Ifc4, Release::Ifc2x3, Release::Ifc4x3];
    let others = Release::ALL.iter().copied();
    let all = first
        .into_iter()
        .chain(others.filter(move |it| !first.contains(it)));
    all.map(|release| ALL.get(release, declared_in))
}

fn declared_in(release: Release) -> ByName {
    let is_wanted = |it: &Entity| it.is_a("IfcObjectDefinition") || it.name() == "IfcRoot";
    let mut by_name = ByName::new();
    for entity in release.entities().filter(is_wanted) {
        for attribute in entity.attributes().filter(|it| it.declared_by() == entity) {
            by_name.entry(attribute.name()).or_default().push(attribute);
        }
    }
    by_name
}

/// Each attribute of this name in the first release that has any.
pub(crate) fn attributes_named(name: &str) -> impl Iterator<Item = Attribute> + use<> {
    let found = releases().find_map(|it| it.get(name));
    found.into_iter().flatten().copied()
}

/// A name may come more than once.
pub(crate) fn object_attribute_names() -> impl Iterator<Item = &'static str> {
    releases().flat_map(|it| it.keys().copied())
}
