//! Lines an edition up with its base, so that their tables differ in few rows.

use crate::express::ast::{Entity, Schema, TypeBody, TypeDecl, TypeExpr};
use crate::xsd::read::{Element, Xsd};
use anyhow::{Context, Result, ensure};

/// Adds a placeholder for each entity and type that only the base has, so that the rest get its numbers.
pub fn align(edition: &mut Schema, base: &Schema) -> Result<()> {
    for entity in &edition.entities {
        let counterpart = base.entities.iter().find(|other| other.name == entity.name);
        ensure!(
            counterpart.is_some_and(|other| other.supertype == entity.supertype),
            "{} has another place in the base's tree, so the two cannot share their numbers",
            entity.name
        );
    }
    let has_type =
        |schema: &Schema, name: &str| schema.types.iter().any(|other| other.name == name);
    let names = edition
        .types
        .iter()
        .map(|declaration| declaration.name.clone());
    edition.new_types = names.filter(|name| !has_type(base, name)).collect();
    for TypeDecl { name, .. } in &base.types {
        if !has_type(edition, name) {
            let body = TypeBody::Alias(TypeExpr::Logical);
            edition.types.push(TypeDecl {
                name: name.clone(),
                body,
                rules: Vec::new(),
            });
            edition.placeholders.push(name.clone());
        }
    }
    for Entity {
        name, supertype, ..
    } in &base.entities
    {
        if edition.entities.iter().all(|other| other.name != *name) {
            edition.entities.push(Entity {
                name: name.clone(),
                supertype: supertype.clone(),
                is_abstract: true,
                ..Entity::default()
            });
            edition.placeholders.push(name.clone());
        }
    }
    Ok(())
}

fn members(entity: &Entity) -> impl Iterator<Item = &String> {
    let attributes = entity.attributes.iter().map(|attribute| &attribute.name);
    attributes.chain(entity.inverses.iter().map(|inverse| &inverse.name))
}

/// Fits the base's layout to the edition. What only the edition has is laid out as its like is elsewhere.
pub fn adapt_layout(layout: &mut Xsd, edition: &Schema, base: &Schema) -> Result<()> {
    for entity in &edition.entities {
        let before = base
            .entities
            .iter()
            .find(|other| other.name == entity.name)
            .context("not aligned")?;
        let found = layout
            .complex_types
            .get_mut(&entity.name)
            .context("the XSD lacks an entity")?;
        let is_gone = |name: &String| {
            members(before).any(|own| own == name) && members(entity).all(|own| own != name)
        };
        found.elements.retain(|element| !is_gone(&element.name));
        for attribute in entity
            .attributes
            .iter()
            .filter(|new| members(before).all(|old| *old != new.name))
        {
            let name = attribute.name.clone();
            let TypeExpr::Named(type_name) = &attribute.ty else {
                anyhow::bail!(
                    "{}.{name} is of a kind that has no rule here yet",
                    entity.name
                )
            };
            if edition
                .entities
                .iter()
                .any(|other| other.name == *type_name)
            {
                found.elements.push(Element {
                    name,
                    is_direct: true,
                    is_required: !attribute.optional,
                    is_nillable: true,
                    repeats: false,
                    has_rows: false,
                });
            } else {
                found.attributes.insert(name);
            }
        }
    }
    Ok(())
}
