//! The defined types, enumerations and selects, and the Rust type for each EXPRESS one.

use super::items::{Body, Choice, Literal, NamedType, Plain, Rule, RustType, Subtypes, Target};
use super::names;
use crate::express::ast::{TypeBody, TypeExpr};
use crate::tables::{Declared, Tables};
use anyhow::{Result, bail};

pub fn named_types<'a>(tables: &Tables<'a>) -> Result<Vec<NamedType<'a>>> {
    let mut types = Vec::new();
    for &declaration in &tables.types {
        let name = &*declaration.name;
        let rules = declaration.rules.iter().map(|rule| Rule {
            owner: name,
            label: &rule.label,
        });
        let body = match &declaration.body {
            TypeBody::Alias(ty) => Body::Alias {
                ty: rust_type(tables, ty)?,
                rules: rules.collect(),
            },
            TypeBody::Enumeration(literals) => {
                Body::Enumeration(literals.iter().map(|text| literal(text)).collect())
            }
            TypeBody::Select(members) => Body::Select(choices(tables, members)?),
        };
        types.push(NamedType { name, body });
    }
    Ok(types)
}

fn literal(text: &str) -> Literal {
    Literal {
        rust_name: names::variant(text),
        text: text.to_lowercase(),
    }
}

fn choices<'a>(tables: &Tables<'a>, members: &[String]) -> Result<Vec<Choice<'a>>> {
    let leaves = tables.select_leaves(members)?;
    let entities = leaves.iter().filter_map(|leaf| match leaf {
        Declared::Entity(entity) => Some(*entity),
        Declared::Type(_) => None,
    });
    let entities: Vec<_> = entities.collect();
    let largest = largest_group(tables, &entities);
    let choice = |leaf| Choice {
        name: tables.name_of(leaf),
        ty: declared_type(tables, leaf),
        plain: plain(tables, tables.name_of(leaf)),
        subtypes: match leaf {
            Declared::Entity(entity) if Some(entity) == largest => {
                Subtypes::Within(target(tables, entity))
            }
            Declared::Entity(entity) => Subtypes::Listed(subtypes(tables, entity, &entities)),
            Declared::Type(_) => Subtypes::Listed(Vec::new()),
        },
    };
    Ok(leaves.into_iter().map(choice).collect())
}

fn plain(tables: &Tables<'_>, name: &str) -> Option<Plain> {
    Some(match tables.underlying(&TypeExpr::Named(name.into())) {
        TypeExpr::Real | TypeExpr::Number => Plain::Real,
        TypeExpr::Integer => Plain::Integer,
        TypeExpr::String { .. } => Plain::Text,
        TypeExpr::Boolean => Plain::Boolean,
        TypeExpr::Logical => Plain::Logical,
        _ => return None,
    })
}

/// Of a select's entities, the one whose group has the most types and none of the others.
fn largest_group(tables: &Tables<'_>, selected: &[usize]) -> Option<usize> {
    let stands_apart = |entity: &usize| {
        let below = entity + 1..=tables.entities[*entity].last_subtype;
        has_group(tables, *entity) && !selected.iter().any(|other| below.contains(other))
    };
    let groups = selected.iter().copied().filter(stands_apart);
    groups.max_by_key(|entity| subtypes(tables, *entity, selected).len())
}

/// The structs and groups within the entity's group for which it is the nearest of the `selected`.
fn subtypes<'a>(tables: &Tables<'a>, entity: usize, selected: &[usize]) -> Vec<Target<'a>> {
    let mut found = Vec::new();
    for member in entity..=tables.entities[entity].last_subtype {
        if tables
            .lineage(member)
            .find(|above| selected.contains(above))
            != Some(entity)
        {
            continue;
        }
        let name = tables.entity_name(member);
        if member != entity && has_group(tables, member) {
            found.push(Target::Group(name));
        }
        if has_group(tables, entity) && !tables.entities[member].declaration.is_abstract {
            found.push(Target::Struct(name));
        }
    }
    found
}

pub fn rust_type<'a>(tables: &Tables<'a>, ty: &TypeExpr) -> Result<RustType<'a>> {
    Ok(match ty {
        TypeExpr::Integer => RustType::Integer,
        TypeExpr::Real | TypeExpr::Number => RustType::Real,
        TypeExpr::Boolean => RustType::Boolean,
        TypeExpr::Logical => RustType::Logical,
        TypeExpr::String { .. } => RustType::String,
        TypeExpr::Binary { .. } => RustType::Binary,
        TypeExpr::Generic => bail!("GENERIC is for functions only"),
        TypeExpr::Aggregate { item, .. } => RustType::List(Box::new(rust_type(tables, item)?)),
        TypeExpr::Named(name) => declared_type(tables, tables.find(name)?),
    })
}

fn declared_type<'a>(tables: &Tables<'a>, declared: Declared) -> RustType<'a> {
    match declared {
        Declared::Entity(entity) => RustType::Reference(target(tables, entity)),
        declared => RustType::Named(tables.name_of(declared)),
    }
}

/// An abstract entity has a group even without subtypes, as references to it need a type.
pub fn has_group(tables: &Tables<'_>, entity: usize) -> bool {
    let found = &tables.entities[entity];
    found.last_subtype > entity || found.declaration.is_abstract
}

/// The type for an instance of the entity or of any subtype.
pub fn target<'a>(tables: &Tables<'a>, entity: usize) -> Target<'a> {
    let name = tables.entity_name(entity);
    if has_group(tables, entity) {
        Target::Group(name)
    } else {
        Target::Struct(name)
    }
}
