//! What the standard says about one entity, type or property set.

mod changes;
mod text;

use crate::error::{Error, ErrorKind, Result};
use crate::schema::rules::Program;
use crate::schema::usage::{self, SetTemplate, StandardPort};
use crate::schema::{Entity, Release, Rule, Type, TypeKind};
use crate::text::{Quoted, suggestion};
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt;

/// The facts about an entity, a type or a property set. It prints as a page for people, and
/// serialises as `ifcxml describe --format json` does.
#[derive(Clone, Default, Serialize)]
pub struct Description {
    name: &'static str,
    kind: &'static str,
    schema: &'static str,
    release: &'static str,
    #[serde(rename = "abstract")]
    is_abstract: bool,
    /// What to use instead; `None` unless it is deprecated.
    deprecated: Option<Vec<&'static str>>,
    names: BTreeMap<&'static str, &'static str>,
    supertypes: Vec<&'static str>,
    subtypes: Vec<&'static str>,
    attributes: Vec<Attribute>,
    inverses: Vec<Inverse>,
    /// For a defined type, what it stands for.
    underlying: Option<String>,
    /// An enumeration's literals, or a select's members.
    values: Vec<&'static str>,
    rules: Vec<RuleLine>,
    property_sets: Vec<Set>,
    ports: Vec<StandardPort>,
    applies_to: Vec<&'static str>,
    properties: Vec<Member>,
    changes: Vec<changes::Change>,
}

#[derive(Clone, Serialize)]
struct Attribute {
    number: usize,
    name: &'static str,
    r#type: String,
    optional: bool,
    derived: bool,
    declared_by: &'static str,
    values: Vec<&'static str>,
}

#[derive(Clone, Serialize)]
struct Inverse {
    name: &'static str,
    entity: &'static str,
    attribute: &'static str,
    min: usize,
    max: Option<usize>,
    declared_by: &'static str,
}

#[derive(Clone, Serialize)]
struct RuleLine {
    name: String,
    sentence: Option<String>,
}

#[derive(Clone, Serialize)]
struct Set {
    name: &'static str,
    applies_to: &'static str,
}

#[derive(Clone, Serialize)]
struct Member {
    name: &'static str,
    kind: Option<String>,
    r#type: Option<&'static str>,
    values: Vec<&'static str>,
}

impl Description {
    /// Describes the entity, type or property set of this name, in any letter case. With no
    /// release, that is IFC4 or else the newest that has the name.
    ///
    /// ```
    /// let page = ifcxml::Description::new("IfcEngine", None)?.to_string();
    /// assert!(page.contains("Pset_EngineTypeCommon") && page.contains("Moteur"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such name. The message suggests one, or a release that has it.
    pub fn new(name: &str, release: Option<Release>) -> Result<Self> {
        // A finding names its rule as the declarer, a dot and a label.
        let name = name.split('.').next().unwrap_or(name);
        let by_preference =
            || std::iter::once(Release::Ifc4).chain(Release::ALL.iter().rev().copied());
        let anywhere = || by_preference().find_map(|release| Self::find(name, release));
        let found = release.map_or_else(anywhere, |release| Self::find(name, release));
        let found = found.map(|found| {
            // Not in `find`, which `changes` calls for every release, and this search is most of the work.
            let release = found.release.parse::<Release>().ok();
            let property_sets = release
                .and_then(|release| release.entity(found.name))
                .map(sets_for);
            Self {
                changes: changes::of(found.name),
                property_sets: property_sets.unwrap_or_default(),
                ..found
            }
        });
        found.ok_or_else(|| {
            let searched: Vec<_> =
                release.map_or_else(|| by_preference().collect(), |release| vec![release]);
            let known = searched.into_iter().flat_map(|release| {
                let sets = usage::sets_of(release).iter().map(|set| set.name);
                release
                    .entities()
                    .map(Entity::name)
                    .chain(release.named_types().filter_map(Type::name))
                    .chain(sets)
            });
            let meant = if name.contains('_') || name.to_ascii_lowercase().starts_with("if") {
                name.into()
            } else {
                format!("Ifc{name}")
            };
            let hint = anywhere().map_or_else(
                || suggestion(&meant, known),
                |other| format!("; {} has it", other.release),
            );
            let scope = release.map_or("IFC", Release::name);
            Error::new(
                ErrorKind::NotFound,
                format!(
                    "{scope} has no entity, type or property set {}{hint}",
                    Quoted(name)
                ),
            )
        })
    }

    fn find(name: &str, release: Release) -> Option<Self> {
        let set = || {
            usage::sets_of(release)
                .iter()
                .find(|set| set.name.eq_ignore_ascii_case(name))
                .map(Self::of_set)
        };
        let found = release
            .entity(name)
            .map(Self::of_entity)
            .or_else(|| release.named_type(name).map(Self::of_type))
            .or_else(set)?;
        Some(Self {
            schema: release.schema_name(),
            release: release.name(),
            ..found
        })
    }

    fn of_entity(entity: Entity) -> Self {
        let attribute = |(at, found): (usize, crate::schema::Attribute)| Attribute {
            number: at + 1,
            name: found.name(),
            r#type: found.value_type().to_string(),
            optional: found.is_optional(),
            derived: found.is_derived(),
            declared_by: found.declared_by().name(),
            values: if let TypeKind::Enumeration(literals) = found.value_type().kind() {
                literals.to_vec()
            } else {
                Vec::new()
            },
        };
        let inverse = |found: crate::schema::Inverse| Inverse {
            name: found.name(),
            entity: found.source().name(),
            attribute: found.attribute().name(),
            min: found.min_len(),
            max: found.max_len(),
            declared_by: found.declared_by().name(),
        };
        Self {
            name: entity.name(),
            kind: "entity",
            is_abstract: entity.is_abstract(),
            deprecated: usage::replacements_for(entity)
                .map(|entities| entities.into_iter().map(Entity::name).collect()),
            names: ["en", "de", "fr"]
                .into_iter()
                .zip(usage::names_of(entity))
                .filter_map(|(language, name)| Some((language, name?)))
                .collect(),
            supertypes: entity.supertypes().map(Entity::name).collect(),
            subtypes: entity.subtypes().map(Entity::name).collect(),
            attributes: entity.attributes().enumerate().map(attribute).collect(),
            inverses: entity.inverses().map(inverse).collect(),
            rules: entity
                .rules()
                .map(RuleLine::from)
                .chain(unique_clauses(entity))
                .collect(),
            ports: usage::ports_of(entity).collect(),
            ..Self::default()
        }
    }

    fn of_type(ty: Type) -> Self {
        let (kind, values) = match ty.kind() {
            TypeKind::Enumeration(literals) => ("enumeration", literals.to_vec()),
            TypeKind::Select(members) => (
                "select",
                members.into_iter().filter_map(Type::name).collect(),
            ),
            _ => ("defined_type", Vec::new()),
        };
        let underlying = values.is_empty().then(|| {
            Type {
                ty: ty.release.tables().type_row(ty.ty.named).underlying,
                ..ty
            }
            .to_string()
        });
        Self {
            name: ty.name().unwrap_or_default(),
            kind,
            underlying,
            values,
            rules: ty.rules().map(RuleLine::from).collect(),
            ..Self::default()
        }
    }

    fn of_set(set: &SetTemplate) -> Self {
        let member = |member: &usage::MemberTemplate| Member {
            name: member.name,
            kind: member.kind.map(str::to_ascii_lowercase),
            r#type: member.value_type,
            values: member.values.clone(),
        };
        let kind = if set.name.starts_with("Qto_") {
            "quantity_set"
        } else {
            "property_set"
        };
        Self {
            name: set.name,
            kind,
            applies_to: set.targets.clone(),
            properties: set.members.iter().map(member).collect(),
            ..Self::default()
        }
    }
}

impl From<Rule> for RuleLine {
    fn from(rule: Rule) -> Self {
        // A finding says "X is USERDEFINED, so…", which as a rule reads better with "if".
        let as_condition = |sentence: &str| {
            sentence.split_once(", so ").map_or_else(
                || sentence.into(),
                |(reason, demand)| format!("if {reason}, {demand}"),
            )
        };
        Self {
            name: rule.name().into(),
            sentence: rule.sentence().map(as_condition),
        }
    }
}

fn unique_clauses(entity: Entity) -> impl Iterator<Item = RuleLine> {
    let tables = entity.release.tables();
    Program::of(entity.release)
        .uniques
        .iter()
        .filter(move |clause| tables.is_a(entity.id, clause.entity))
        .map(move |clause| {
            let names: Vec<_> = clause
                .positions
                .iter()
                .map(|position| tables.attribute(clause.entity, usize::from(*position)).name)
                .collect();
            RuleLine {
                name: format!("{}.{}", tables.entity(clause.entity).name, clause.label),
                sentence: Some(format!("{} must be unique", names.join(" with "))),
            }
        })
}

/// The entity's own sets first, then those of each supertype.
fn sets_for(entity: Entity) -> Vec<Set> {
    let occurrence = usage::occurrence_of(entity).unwrap_or(entity);
    let lineage = |entity: Entity| std::iter::once(entity).chain(entity.supertypes());
    let distance = |target: &str| {
        let name = target.split('/').next().unwrap_or(target);
        [entity, occurrence]
            .into_iter()
            .filter_map(|start| lineage(start).position(|step| step.name() == name))
            .min()
    };
    let nearest = |set: &SetTemplate| {
        set.targets
            .iter()
            .filter_map(|target| Some((distance(target)?, set.name, *target)))
            .min()
    };
    let mut found: Vec<_> = usage::sets_of(entity.release())
        .iter()
        .filter_map(nearest)
        .collect();
    found.sort_unstable();
    found
        .into_iter()
        .map(|(_, name, applies_to)| Set { name, applies_to })
        .collect()
}

impl fmt::Debug for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Description")
            .field("name", &self.name)
            .field("release", &self.release)
            .finish_non_exhaustive()
    }
}
