//! The structs, the `Any…` enums and the inverse traits.
//!
//! Entities are numbered so that the subtypes of each follow it: `entity..=last_subtype` is a group.

use super::items::{
    Accessor, Concepts, Facts, Field, Group, InverseMethod, InverseTrait, Rule, Struct, Target,
};
use super::names;
use super::types::{has_group, rust_type, target};
use crate::tables::Tables;
use crate::usage::parsed::{Listing, Usage};
use anyhow::Result;

pub fn structs<'a>(tables: &Tables<'a>, usage: &Usage<'a>) -> Result<Vec<Struct<'a>>> {
    let mut structs = Vec::new();
    for (entity, found) in tables.entities.iter().enumerate() {
        if found.declaration.is_abstract {
            continue;
        }
        let fields = fields(tables, entity)?;
        structs.push(Struct {
            name: tables.entity_name(entity),
            has_subtypes: has_group(tables, entity),
            facts: facts(tables, entity, &fields),
            concepts: concepts(tables, usage, entity),
            within: groups_of(tables, tables.lineage(entity)),
            fields,
        });
    }
    Ok(structs)
}

pub fn groups<'a>(tables: &Tables<'a>) -> Result<Vec<Group<'a>>> {
    let entities = 0..tables.entities.len();
    let mut groups = vec![Group {
        entity: None,
        facts: Facts::default(),
        within: Vec::new(),
        members: concrete(tables, entities.clone()),
        accessors: Vec::new(),
    }];
    for entity in entities.filter(|entity| has_group(tables, *entity)) {
        groups.push(group(tables, entity)?);
    }
    Ok(groups)
}

fn group<'a>(tables: &Tables<'a>, entity: usize) -> Result<Group<'a>> {
    let family = entity..=tables.entities[entity].last_subtype;
    let fields = fields(tables, entity)?;
    let accessor = |field: Field<'a>| Accessor {
        is_in_every_member: !family
            .clone()
            .any(|member| derives(tables, member, field.position)),
        field,
    };
    Ok(Group {
        entity: Some(tables.entity_name(entity)),
        facts: facts(tables, entity, &fields),
        within: groups_of(tables, tables.lineage(entity).skip(1)),
        members: concrete(tables, family.clone()),
        accessors: fields.into_iter().map(accessor).collect(),
    })
}

pub fn inverses<'a>(tables: &Tables<'a>) -> Result<Vec<InverseTrait<'a>>> {
    let mut traits = Vec::new();
    for (entity, found) in tables.entities.iter().enumerate() {
        let mut methods = Vec::new();
        for declaration in &found.declaration.inverses {
            methods.push(InverseMethod {
                declaration,
                rust_name: names::field(&declaration.name),
                source: target(tables, tables.entity(&declaration.entity)?),
            });
        }
        if !methods.is_empty() {
            traits.push(InverseTrait {
                entity: tables.entity_name(entity),
                owner: target(tables, entity),
                methods,
            });
        }
    }
    Ok(traits)
}

fn derives(tables: &Tables<'_>, entity: usize, position: usize) -> bool {
    tables.entities[entity].derived >> position & 1 == 1
}

fn fields<'a>(tables: &Tables<'a>, entity: usize) -> Result<Vec<Field<'a>>> {
    let mut fields = Vec::new();
    for (position, at) in tables.entities[entity].attributes.iter().enumerate() {
        if derives(tables, entity, position) {
            continue;
        }
        let attribute = &tables.attributes[*at];
        let declaration = attribute.declaration;
        fields.push(Field {
            position,
            attribute: &declaration.name,
            declared_by: tables.entity_name(attribute.entity),
            rust_name: names::field(&declaration.name),
            is_optional: declaration.optional,
            ty: rust_type(tables, &declaration.ty)?,
        });
    }
    Ok(fields)
}

/// The sorted names of those entities that are not abstract.
fn concrete<'a>(tables: &Tables<'a>, entities: impl Iterator<Item = usize>) -> Vec<&'a str> {
    let mut names: Vec<_> = entities
        .filter(|entity| !tables.entities[*entity].declaration.is_abstract)
        .map(|entity| tables.entity_name(entity))
        .collect();
    names.sort_unstable();
    names
}

/// The groups of those entities that have one, and then `AnyEntity`.
fn groups_of<'a>(tables: &Tables<'a>, entities: impl Iterator<Item = usize>) -> Vec<Target<'a>> {
    entities
        .filter(|entity| has_group(tables, *entity))
        .map(|entity| target(tables, entity))
        .chain([Target::Everything])
        .collect()
}

fn facts<'a>(tables: &Tables<'a>, entity: usize, fields: &[Field<'a>]) -> Facts<'a> {
    let lineage: Vec<_> = tables
        .lineage(entity)
        .map(|at| tables.entities[at].declaration)
        .collect();
    let mut rules = Vec::new();
    for owner in lineage.iter().rev() {
        let unique_labels = owner.uniques.iter().map(|unique| &unique.label);
        let where_labels = owner.rules.iter().map(|rule| &rule.label);
        rules.extend(unique_labels.chain(where_labels).map(|label| Rule {
            owner: &owner.name,
            label,
        }));
    }
    let required = fields.iter().filter(|field| !field.is_optional);
    let with_inverses = lineage.iter().filter(|owner| !owner.inverses.is_empty());
    Facts {
        supertypes: lineage[1..].iter().map(|above| &*above.name).collect(),
        required: required.map(|field| field.rust_name.clone()).collect(),
        rules,
        inverse_owners: with_inverses.map(|owner| &*owner.name).collect(),
    }
}

/// A type has those of its occurrences. A test holds the result against what the library describes.
fn concepts<'a>(tables: &Tables<'a>, usage: &Usage<'a>, entity: usize) -> Concepts<'a> {
    let names = |entity| Vec::from_iter(tables.lineage(entity).map(|it| tables.entity_name(it)));
    let mut lineage = names(entity);
    let occurrence = lineage.iter().find_map(|name| {
        let bare = name.strip_suffix("Type").or(name.strip_suffix("Style"))?;
        tables
            .entity(bare)
            .ok()
            .filter(|_| lineage.contains(&"IfcTypeObject"))
    });
    lineage.extend(occurrence.into_iter().flat_map(names));
    // The nearest entity's come first.
    let inherited = |listing: &Listing<'a>| {
        let mut found = Vec::new();
        for owner in &lineage {
            for (_, name) in listing.iter().filter(|(entity, _)| entity == owner) {
                if !found.contains(name) {
                    found.push(*name);
                }
            }
        }
        found
    };
    let targets = usage.sets.iter().flat_map(|set| {
        let entities = set.targets.iter().filter_map(|it| it.split('/').next());
        entities.map(|entity| (entity, set.name))
    });
    let mut parts = inherited(&usage.parts);
    parts.retain(|part| tables.entity(part).is_ok());
    Concepts {
        sets: inherited(&targets.collect()),
        ports: inherited(&usage.ports),
        constituents: inherited(&usage.constituents),
        parts,
    }
}
