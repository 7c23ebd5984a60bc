//! A release's entities and types as the library declares them. Every name is looked up here, and
//! spelt as its declaration spells it, because the library matches names exactly and trusts them.

use super::schema::{
    Attribute, ChildElement, Definition, Elements, Entity, Form, Inverse, Name, NamedType, Type,
};
use super::{Collection, leak_all, leak_text};
use crate::express::ast::{TypeBody, TypeDecl, TypeExpr, constant_bounds};
use crate::history::Place;
use crate::tables::{self, Member, Tables};
use anyhow::{Context, Result, bail};

pub fn entities(tables: &Tables<'_>) -> Result<Vec<(Place, Entity)>> {
    let placed = |index| {
        let name = tables.entity_name(index);
        let entity = entity(tables, index).with_context(|| format!("in {name}"))?;
        Ok((Place::of(name), entity))
    };
    (0..tables.entities.len()).map(placed).collect()
}

pub fn types(tables: &Tables<'_>) -> Result<Vec<(Place, NamedType)>> {
    let placed = |declaration: &&TypeDecl| {
        let name = leak_text(&declaration.name);
        let is = definition(tables, declaration).with_context(|| format!("in {name}"))?;
        Ok((Place::of(name), NamedType { name, is }))
    };
    tables.types.iter().map(placed).collect()
}

fn entity(tables: &Tables<'_>, index: usize) -> Result<Entity> {
    let found = &tables.entities[index];
    let attributes = tables.attributes.iter().filter(|own| own.entity == index);
    let inverses = tables.inverses.iter().filter(|own| own.entity == index);
    let inherited = found.supertype.map_or(0, |at| tables.entities[at].derived);
    let derives = (0..found.attributes.len())
        .filter(|position| (found.derived & !inherited) >> position & 1 == 1)
        .map(|position| member_name(tables, found, Member::Attribute(position)));
    Ok(Entity {
        name: leak_text(tables.entity_name(index)),
        supertype: found.supertype.map(|at| leak_text(tables.entity_name(at))),
        is_abstract: found.declaration.is_abstract,
        attributes: leak_all(attributes.map(|own| attribute(tables, own)))?,
        derives: Vec::from_iter(derives).leak(),
        inverses: leak_all(inverses.map(|own| inverse(tables, own)))?,
        elements: elements(tables, found)?,
    })
}

fn member_name(tables: &Tables<'_>, entity: &tables::Entity<'_>, member: Member) -> Name {
    leak_text(match member {
        Member::Attribute(at) => &tables.attributes[entity.attributes[at]].declaration.name,
        Member::Inverse(at) => &tables.inverses[entity.inverses[at]].declaration.name,
    })
}

fn elements(tables: &Tables<'_>, entity: &tables::Entity<'_>) -> Result<Elements> {
    let element = |member: &Member| {
        let form = match *member {
            Member::Attribute(at) => &tables.attributes[entity.attributes[at]].form,
            Member::Inverse(at) => &tables.inverses[entity.inverses[at]].form,
        };
        let tables::Form::Element(element) = form else {
            bail!("a child element has another form in its supertype")
        };
        Ok(ChildElement {
            name: member_name(tables, entity, *member),
            is_required: element.is_required,
            is_nillable: element.is_nillable,
            is_unique_list: element.is_unique_list,
        })
    };
    let inherited = entity.supertype.map(|at| &*tables.entities[at].content);
    Ok(
        match entity.content.strip_prefix(inherited.unwrap_or_default()) {
            Some(added) => Elements::Adds(leak_all(added.iter().map(element))?),
            None => Elements::Only(leak_all(entity.content.iter().map(element))?),
        },
    )
}

fn attribute(tables: &Tables<'_>, attribute: &tables::Attribute<'_>) -> Result<Attribute> {
    let declared = attribute.declaration;
    Ok(Attribute {
        name: leak_text(&declared.name),
        is_optional: declared.optional,
        ty: ty(tables, &declared.ty)?,
        form: form(&attribute.form),
    })
}

fn inverse(tables: &Tables<'_>, inverse: &tables::Inverse<'_>) -> Result<Inverse> {
    let declared = inverse.declaration;
    let source = tables.entity(&declared.entity)?;
    Ok(Inverse {
        name: leak_text(&declared.name),
        is_aggregate: declared.is_aggregate,
        min: declared.min,
        max: declared.max,
        source: leak_text(tables.entity_name(source)),
        attribute: leak_text(tables.spell_attribute(source, &declared.attribute)?),
        form: form(&inverse.form),
    })
}

fn form(form: &tables::Form) -> Form {
    match form {
        tables::Form::Attribute => Form::XmlAttribute,
        tables::Form::Omitted => Form::Omitted,
        tables::Form::Element(element) => match element {
            _ if element.has_rows => Form::Rows,
            _ if !element.is_direct => Form::Wrapped,
            _ if element.repeats => Form::Repeated,
            _ if element.is_required && element.is_nillable => Form::DirectOrNil,
            _ => Form::Direct,
        },
    }
}

fn definition(tables: &Tables<'_>, declaration: &TypeDecl) -> Result<Definition> {
    Ok(match &declaration.body {
        TypeBody::Alias(refined) => Definition::Defined(ty(tables, refined)?),
        TypeBody::Enumeration(items) => {
            u8::try_from(items.len()).context("the library keeps a literal in one byte")?;
            let in_xsd = tables.xsd.enumerations.get(&declaration.name);
            let is_in_xsd = |item: &str| in_xsd.is_some_and(|it| it.contains(&item.to_lowercase()));
            let literals = items.iter().map(|item| leak_text(&item.to_uppercase()));
            let not_in_xsd = literals.clone().filter(|literal| !is_in_xsd(literal));
            Definition::Enumeration {
                literals: Vec::from_iter(literals).leak(),
                not_in_xsd: Vec::from_iter(not_in_xsd).leak(),
            }
        }
        TypeBody::Select(members) => {
            let names = members.iter().map(|name| tables.spell(name).map(leak_text));
            Definition::Select(leak_all(names)?)
        }
    })
}

fn ty(tables: &Tables<'_>, declared: &TypeExpr) -> Result<Type> {
    Ok(match declared {
        TypeExpr::Integer => Type::Integer,
        TypeExpr::Real => Type::Real,
        TypeExpr::Number => Type::Number,
        TypeExpr::Boolean => Type::Boolean,
        TypeExpr::Logical => Type::Logical,
        TypeExpr::Generic => bail!("GENERIC is for functions only"),
        TypeExpr::String { width, fixed: true } => Type::FixedText(*width),
        TypeExpr::String { width, .. } => Type::Text(*width),
        TypeExpr::Binary { width } => Type::Binary(*width),
        TypeExpr::Named(name) => Type::Named(leak_text(tables.spell(name)?)),
        TypeExpr::Aggregate {
            kind,
            bounds,
            unique,
            item,
        } => {
            let (mut min, mut max) = constant_bounds(bounds.as_deref())?;
            if *kind == Collection::Array {
                // An array's bounds are indices, and the library wants sizes.
                max = max.map(|last| last - min + 1);
                min = max.unwrap_or(0);
            }
            Type::Aggregate {
                collection: *kind,
                min,
                max,
                is_unique: *unique,
                item: Box::leak(Box::new(ty(tables, item)?)),
            }
        }
    })
}
