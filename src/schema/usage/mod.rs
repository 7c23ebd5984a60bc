//! What the standard says about the use of entities, from the generated tables.

use super::{Entity, Release};
use foldhash::HashMap;
use std::sync::LazyLock;

pub(crate) const TEMPLATES: &str = include_str!("generated/templates.xml");

fn rows(table: &'static str) -> impl Iterator<Item = Vec<&'static str>> {
    table.lines().skip(1).map(|row| row.split('\t').collect())
}

fn column(row: &[&'static str], at: usize) -> Option<&'static str> {
    row.get(at).copied().filter(|text| !text.is_empty())
}

/// A standard property set or quantity set.
pub(crate) struct SetTemplate {
    pub name: &'static str,
    /// Each an entity, perhaps with a slash and a predefined type.
    pub targets: Vec<&'static str>,
    pub members: Vec<MemberTemplate>,
}

pub(crate) struct MemberTemplate {
    pub name: &'static str,
    /// `SINGLE`, `ENUMERATED`, `LENGTH` and so on.
    pub kind: Option<&'static str>,
    pub value_type: Option<&'static str>,
    pub values: Vec<&'static str>,
}

fn set_templates(table: &'static str) -> Vec<SetTemplate> {
    let mut sets: Vec<SetTemplate> = Vec::new();
    for row in rows(table) {
        match (column(&row, 0), sets.last_mut()) {
            (Some(name), _) => {
                sets.push(SetTemplate {
                    name,
                    targets: column(&row, 1)
                        .into_iter()
                        .flat_map(|list| list.split(','))
                        .collect(),
                    members: Vec::new(),
                });
            }
            (None, Some(set)) => {
                let values = row.get(4..).unwrap_or_default().to_vec();
                set.members.push(MemberTemplate {
                    name: row[1],
                    kind: column(&row, 2),
                    value_type: column(&row, 3),
                    values,
                });
            }
            (None, None) => {}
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

#[derive(Clone, Copy, serde::Serialize)]
pub(crate) struct StandardPort {
    pub name: &'static str,
    pub flow: Option<&'static str>,
    pub system_type: Option<&'static str>,
    /// Set where only elements of this predefined type have the port.
    pub predefined_type: Option<&'static str>,
}

pub(crate) fn ports_of(entity: Entity) -> impl Iterator<Item = StandardPort> {
    static PORTS: LazyLock<HashMap<&str, Vec<(Release, StandardPort)>>> = LazyLock::new(|| {
        rows(include_str!("generated/ports.tsv")).fold(HashMap::default(), |mut ports, row| {
            let port = StandardPort {
                name: row[2],
                flow: column(&row, 3),
                system_type: column(&row, 4),
                predefined_type: column(&row, 1),
            };
            let since = if row[5] == "IFC4" {
                Release::Ifc4Final
            } else {
                Release::Ifc4x3Final
            };
            ports.entry(row[0]).or_default().push((since, port));
            ports
        })
    });
    let lineage = std::iter::once(entity).chain(entity.supertypes());
    let all = lineage
        .filter_map(|entity| PORTS.get(entity.name()))
        .flatten();
    all.filter(move |(since, _)| *since <= entity.release())
        .map(|(_, port)| *port)
}

static ENTITIES: LazyLock<HashMap<&str, Vec<&str>>> = LazyLock::new(|| {
    rows(include_str!("generated/entities.tsv"))
        .map(|row| (row[0], row))
        .collect()
});

/// The entity's name in English, German and French.
pub(crate) fn names_of(entity: Entity) -> [Option<&'static str>; 3] {
    [1, 2, 3].map(|at| column(ENTITIES.get(entity.name())?, at))
}

/// What to use in place of a deprecated entity; `None` if it is not deprecated in its release.
pub(crate) fn replacements_for(entity: Entity) -> Option<Vec<Entity>> {
    let name = entity.name();
    let release = entity.release();
    match column(ENTITIES.get(name)?, 4).filter(|_| release > Release::Ifc2x3)? {
        "for-instantiation" => Some(entity.subtypes().flat_map(instantiable).collect()),
        _ if let Some(stem) = name.strip_suffix("Style") => {
            Some(Vec::from_iter(release.entity(&format!("{stem}Type"))))
        }
        // The standard cases were deprecated by IFC4 ADD2 TC1.
        _ => (release >= Release::Ifc4).then(|| entity.supertypes().take(1).collect()),
    }
}

fn instantiable(entity: Entity) -> Vec<Entity> {
    match replacements_for(entity) {
        None if entity.is_abstract() => entity.subtypes().flat_map(instantiable).collect(),
        replacements => replacements.unwrap_or_else(|| vec![entity]),
    }
}
