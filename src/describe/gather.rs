//! Gathers the facts about one name in one release.

use super::facts::{Attribute, Description, Inverse, Member, RuleLine, Set};
use crate::schema::usage::{self, MemberTemplate, SetTemplate};
use crate::schema::{self, Entity, Release, Rule, Type, TypeKind};
use crate::sort;

impl Description {
    /// Without `changes`, `property_sets`, `constituents` and `parts`. The changes take a call of this
    /// for every release, and the search for the others would be most of the work of each.
    pub(super) fn find(name: &str, release: Release) -> Option<Self> {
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

    #[cfg(feature = "normative")]
    pub(super) fn of_normative_rule(code: &str) -> Option<Self> {
        let rule =
            crate::check::normative::rules().find(|it| it.code.eq_ignore_ascii_case(code))?;
        let newest = rule.releases.last()?;
        Some(Self {
            name: rule.code,
            kind: rule.kind.into(),
            schema: newest.schema_name(),
            release: newest.name(),
            normative: Some(super::facts::Normative {
                version: rule.version,
                releases: rule.releases.iter().map(|it| it.schema_name()).collect(),
                sentence: rule.sentence,
                needs: rule.need(),
            }),
            ..Self::default()
        })
    }

    fn of_entity(entity: Entity) -> Self {
        let attribute = |(at, found): (usize, schema::Attribute)| Attribute {
            number: at + 1,
            name: found.name(),
            r#type: found.value_type().to_string(),
            optional: found.is_optional(),
            derived: found.is_derived(),
            declared_by: found.declared_by().name(),
            values: match found.value_type().kind() {
                TypeKind::Enumeration(literals) => literals.to_vec(),
                _ => Vec::new(),
            },
        };
        let inverse = |found: schema::Inverse| Inverse {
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
        let kind = if set.name.starts_with("Qto_") {
            "quantity_set"
        } else {
            "property_set"
        };
        Self {
            name: set.name,
            kind,
            applies_to: set.targets.clone(),
            properties: set.members.iter().map(Member::from).collect(),
            ..Self::default()
        }
    }
}

impl From<&MemberTemplate> for Member {
    fn from(member: &MemberTemplate) -> Self {
        Self {
            name: member.name,
            kind: member.kind.map(str::to_ascii_lowercase),
            r#type: member.value_type,
            values: member.values.clone(),
            defined_type: member.detail.filter(|_| member.kind == Some("TABLE")),
            members: member.members.iter().map(Self::from).collect(),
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
    entity.unique_clauses().into_iter().map(|clause| RuleLine {
        name: format!("{}.{}", clause.entity, clause.label),
        sentence: Some(format!(
            "{} must be unique",
            clause.attributes.join(" with ")
        )),
    })
}

/// The entity's own sets first, then those of each supertype.
pub(super) fn sets_for(entity: Entity) -> Vec<Set> {
    let occurrence = usage::occurrence_of(entity).unwrap_or(entity);
    let lineage = |entity: Entity| std::iter::once(entity).chain(entity.supertypes());
    // How many steps up from the entity, or from its occurrence, a set's target is.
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
    sort::ascending(&mut found);
    found
        .into_iter()
        .map(|(_, name, applies_to)| Set { name, applies_to })
        .collect()
}
