//! What the standard says about the use of entities: property sets, ports, parts, names and deprecations.
//!
//! The generator writes these as tab-separated text, and each is parsed on first use, so a program that
//! only reads and writes models never pays for them. `xtask/src/usage` defines the columns.

pub(crate) mod composition;
#[cfg(feature = "normative")]
pub(crate) mod deprecated;

use super::{Entity, Release};
use foldhash::HashMap;
use std::sync::LazyLock;

/// The standard concept templates of mvdXML.
pub(crate) const TEMPLATES: &str = include_str!("generated/templates.xml");

/// The MethodOfMeasurement of every standard quantity set.
pub(crate) const STANDARD_MEASUREMENT: &str = "BaseQuantities";

/// The cells of each line but the first, which is the banner.
fn rows(table: &'static str) -> impl Iterator<Item = Vec<&'static str>> {
    table.lines().skip(1).map(|row| row.split('\t').collect())
}

/// The first cells of a row. A row may leave out the empty ones at its end.
fn cells<const N: usize>(row: &[&'static str]) -> [&'static str; N] {
    std::array::from_fn(|at| row.get(at).copied().unwrap_or_default())
}

fn stated(cell: &str) -> Option<&str> {
    (!cell.is_empty()).then_some(cell)
}

/// A standard property set or quantity set.
pub(crate) struct SetTemplate {
    pub name: &'static str,
    /// Each an entity, perhaps with a slash and a predefined type.
    pub targets: Vec<&'static str>,
    /// Whether the standard keeps it from types.
    pub is_for_occurrences: bool,
    pub members: Vec<MemberTemplate>,
}

/// The entity and the predefined type of one of a set's `targets`.
pub(crate) fn split_target(target: &str) -> (&str, Option<&str>) {
    let parts = target.split_once('/');
    parts.map_or((target, None), |(entity, literal)| (entity, Some(literal)))
}

pub(crate) struct MemberTemplate {
    pub name: &'static str,
    /// `SINGLE`, `ENUMERATED`, `LENGTH` and so on.
    pub kind: Option<&'static str>,
    /// Of a table, that of its first column.
    pub value_type: Option<&'static str>,
    /// The type of a table's second column, or the usage name of a complex property.
    pub detail: Option<&'static str>,
    pub values: Vec<&'static str>,
    /// Those of a complex property.
    pub members: Vec<Self>,
}

impl MemberTemplate {
    /// A row from its name on.
    fn new(row: &[&'static str]) -> Self {
        let fixed @ [name, kind, value_type, detail] = cells(row);
        Self {
            name,
            kind: stated(kind),
            value_type: stated(value_type),
            detail: stated(detail).filter(|_| kind != "ENUMERATED"),
            values: row.get(fixed.len()..).unwrap_or_default().to_vec(),
            members: Vec::new(),
        }
    }

    /// The type of its values. A quantity's entity decides that.
    pub fn declared_type(&self, release: Release) -> Option<&'static str> {
        self.value_type.or_else(|| {
            let entity = self
                .entity(release)
                .filter(|it| it.is_a("IfcPhysicalSimpleQuantity"))?;
            let mut own = entity.attributes().filter(|it| it.declared_by() == entity);
            own.next()?.value_type().name()
        })
    }

    /// The entity of the property or quantity.
    pub fn entity(&self, release: Release) -> Option<Entity> {
        release.entity(&match self.kind? {
            "COMPLEX" => "IfcComplexProperty".to_owned(),
            kind @ ("SINGLE" | "ENUMERATED" | "BOUNDED" | "LIST" | "TABLE" | "REFERENCE") => {
                format!("IfcProperty{kind}Value")
            }
            kind => format!("IfcQuantity{kind}"),
        })
    }
}

/// A set's row is followed by those of its members, whose first cell is empty. The members of a
/// complex property have two empty cells.
fn set_templates(table: &'static str) -> Vec<SetTemplate> {
    let mut sets: Vec<SetTemplate> = Vec::new();
    for row in rows(table) {
        let [name, targets] = cells(&row);
        if !name.is_empty() {
            let targets = stated(targets).into_iter().flat_map(|list| list.split(','));
            sets.push(SetTemplate {
                name,
                targets: targets.collect(),
                is_for_occurrences: row.get(2) == Some(&"occurrences"),
                members: Vec::new(),
            });
        } else if let Some(set) = sets.last_mut() {
            match (&row[..], set.members.last_mut()) {
                (["", "", inner @ ..], Some(complex)) => {
                    complex.members.push(MemberTemplate::new(inner))
                }
                (["", member @ ..], _) if !member.is_empty() => {
                    set.members.push(MemberTemplate::new(member))
                }
                _ => {}
            }
        }
    }
    sets
}

/// The sets of a release, sorted by name. Templates are published for three releases; the rest have IFC4's.
pub(crate) fn sets_of(release: Release) -> &'static [SetTemplate] {
    static IFC2X3: LazyLock<Vec<SetTemplate>> =
        LazyLock::new(|| set_templates(include_str!("generated/sets_ifc2x3.tsv")));
    static IFC4: LazyLock<Vec<SetTemplate>> =
        LazyLock::new(|| set_templates(include_str!("generated/sets_ifc4.tsv")));
    static IFC4X3: LazyLock<Vec<SetTemplate>> =
        LazyLock::new(|| set_templates(include_str!("generated/sets_ifc4x3.tsv")));
    match release {
        Release::Ifc2x3 => &IFC2X3,
        _ if release.is_akin_to(Release::Ifc4x3) => &IFC4X3,
        _ => &IFC4,
    }
}

/// The releases whose templates count, the likeliest first. One with none of its own gets those on
/// both sides of it. IFC2X3 has no quantity sets, but exporters borrow IFC4's.
pub(crate) fn template_sources(release: Release, name: &str) -> Vec<Release> {
    match release {
        Release::Ifc2x3 if name.starts_with("Qto_") => vec![Release::Ifc4],
        Release::Ifc4Final | Release::Ifc4Add1 => vec![Release::Ifc4, Release::Ifc2x3],
        Release::Ifc4x1 | Release::Ifc4x2 => vec![Release::Ifc4, Release::Ifc4x3],
        _ => vec![release],
    }
}

/// The templates that a set of this name may follow in a model of `release`.
pub(crate) fn templates_named(release: Release, name: &str) -> Vec<&'static SetTemplate> {
    let sources = template_sources(release, name).into_iter();
    sources
        .filter_map(|source| set_named(source, name))
        .collect()
}

/// What those templates say of one member. That of a complex property is named `Outer.Inner`.
pub(crate) fn members_named(
    release: Release,
    set: &str,
    name: &str,
) -> Vec<&'static MemberTemplate> {
    let find = |members: &'static [MemberTemplate], name| members.iter().find(|it| it.name == name);
    let in_set = |set: &'static SetTemplate| match name.split_once('.') {
        Some((outer, inner)) => find(&find(&set.members, outer)?.members, inner),
        None => find(&set.members, name),
    };
    templates_named(release, set)
        .into_iter()
        .filter_map(in_set)
        .collect()
}

pub(crate) fn set_named(release: Release, name: &str) -> Option<&'static SetTemplate> {
    let sets = sets_of(release);
    sets.binary_search_by_key(&name, |set| set.name)
        .ok()
        .map(|at| &sets[at])
}

/// The entity of an occurrence for the entity of a type: `IfcPump` for `IfcPumpType`.
pub(crate) fn occurrence_of(entity: Entity) -> Option<Entity> {
    let bare = |entity: Entity| {
        entity.release().entity(
            entity
                .name()
                .strip_suffix("Type")
                .or(entity.name().strip_suffix("Style"))?,
        )
    };
    std::iter::once(entity)
        .chain(entity.supertypes())
        .filter(|_| entity.is_a("IfcTypeObject"))
        .find_map(bare)
}

/// What IFC4 calls an occurrence of IFC2X3 that has this type: `IfcPump` for an `IfcFlowMovingDevice`
/// with an `IfcPumpType`. `None` where IFC2X3 has that entity itself.
pub(crate) fn entity_in_ifc4(occurrence: Entity, of_type: Entity) -> Option<Entity> {
    let release = of_type.release();
    let name = of_type.name().strip_suffix("Type")?;
    if release != Release::Ifc2x3 || release.entity(name).is_some() {
        return None;
    }
    let later = Release::Ifc4.entity(name)?;
    // A few types changed their supertype, so the occurrence may follow either release.
    let generic = later.supertypes().find_map(|it| release.entity(it.name()));
    let mut fitting = generic.into_iter().chain(occurrence_of(of_type));
    fitting
        .any(|it| occurrence.is_a(it.name()))
        .then_some(later)
}

#[derive(Clone, Copy, serde::Serialize)]
pub(crate) struct StandardPort {
    pub name: &'static str,
    pub flow: Option<&'static str>,
    pub system_type: Option<&'static str>,
    /// Set where only elements of this predefined type have the port.
    pub predefined_type: Option<&'static str>,
}

/// By entity, each port with the first release that has it.
static PORTS: LazyLock<HashMap<&str, Vec<(Release, StandardPort)>>> = LazyLock::new(|| {
    let mut ports = HashMap::<_, Vec<_>>::default();
    for row in rows(include_str!("generated/ports.tsv")) {
        let [entity, predefined_type, name, flow, system_type, since] = cells(&row);
        let port = StandardPort {
            name,
            flow: stated(flow),
            system_type: stated(system_type),
            predefined_type: stated(predefined_type),
        };
        let since = match since {
            "IFC4" => Release::Ifc4Final,
            _ => Release::Ifc4x3Final,
        };
        ports.entry(entity).or_default().push((since, port));
    }
    ports
});

/// Its own ports, and then those of its supertypes.
pub(crate) fn ports_of(entity: Entity) -> impl Iterator<Item = StandardPort> {
    let lineage = std::iter::once(entity).chain(entity.supertypes());
    let all = lineage
        .filter_map(|entity| PORTS.get(entity.name()))
        .flatten();
    all.filter(move |(since, _)| *since <= entity.release())
        .map(|(_, port)| *port)
}

struct EntityRow {
    names: [&'static str; 3],
    /// How it is deprecated, if it is.
    deprecation: Option<&'static str>,
}

static ENTITIES: LazyLock<HashMap<&str, EntityRow>> = LazyLock::new(|| {
    let entry = |row: Vec<&'static str>| {
        let [entity, english, german, french, deprecation] = cells(&row);
        let row = EntityRow {
            names: [english, german, french],
            deprecation: stated(deprecation),
        };
        (entity, row)
    };
    rows(include_str!("generated/entities.tsv"))
        .map(entry)
        .collect()
});

/// The entity's name in English, German and French.
pub(crate) fn names_of(entity: Entity) -> [Option<&'static str>; 3] {
    ENTITIES
        .get(entity.name())
        .map_or([None; 3], |row| row.names.map(stated))
}

/// What to use in place of a deprecated entity; `None` if it is not deprecated in its release.
pub(crate) fn replacements_for(entity: Entity) -> Option<Vec<Entity>> {
    let name = entity.name();
    let release = entity.release();
    let deprecation = ENTITIES.get(name)?.deprecation;
    match deprecation.filter(|_| release > Release::Ifc2x3)? {
        "for-instantiation" => Some(entity.subtypes().flat_map(instantiable).collect()),
        _ if let Some(stem) = name.strip_suffix("Style") => {
            Some(Vec::from_iter(release.entity(&format!("{stem}Type"))))
        }
        // The standard cases were deprecated by IFC4 ADD2 TC1.
        _ => (release >= Release::Ifc4).then(|| entity.supertypes().take(1).collect()),
    }
}

/// The nearest entities at or below this one that are neither abstract nor deprecated.
fn instantiable(entity: Entity) -> Vec<Entity> {
    match replacements_for(entity) {
        None if entity.is_abstract() => entity.subtypes().flat_map(instantiable).collect(),
        replacements => replacements.unwrap_or_else(|| vec![entity]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schema::TypeKind;

    fn has_literal(entity: Entity, attribute: &str, literal: &str) -> bool {
        let declared = entity.attribute_or_error(attribute).unwrap().value_type();
        matches!(declared.kind(), TypeKind::Enumeration(literals) if literals.contains(&literal))
    }

    #[test]
    fn a_standard_port_has_only_literals_that_a_port_can_have() {
        for release in [Release::Ifc4, Release::Ifc4x3] {
            let entity = release.entity("IfcDistributionPort").unwrap();
            for port in release.entities().flat_map(ports_of) {
                for (attribute, literal) in [
                    ("FlowDirection", port.flow),
                    ("SystemType", port.system_type),
                ] {
                    let is_known = literal.is_none_or(|it| has_literal(entity, attribute, it));
                    assert!(is_known, "{}: {literal:?}", port.name);
                }
            }
        }
    }

    #[test]
    fn a_standard_part_names_only_predefined_types_that_exist() {
        for whole in Release::Ifc4x2.entities() {
            for part in composition::parts_of(whole) {
                let entity = Release::Ifc4x2.entity(part.entity).unwrap();
                for (entity, literal) in [
                    (whole, part.predefined_type),
                    (entity, part.part_predefined_type),
                ] {
                    let is_known = |it| has_literal(entity, "PredefinedType", it);
                    assert!(literal.is_none_or(is_known), "{entity}: {literal:?}");
                }
            }
        }
    }
}
