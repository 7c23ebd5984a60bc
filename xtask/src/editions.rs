//! The earlier editions of IFC4X3, for which no XSD that compiles is published. They borrow that of
//! the last edition, their base.

use crate::express::ast::{Entity, Schema, TypeExpr};
use crate::xsd::read::{Element, Xsd};
use anyhow::{Context, Result};

fn members(entity: &Entity) -> impl Iterator<Item = &String> {
    let attributes = entity.attributes.iter().map(|attribute| &attribute.name);
    attributes.chain(entity.inverses.iter().map(|inverse| &inverse.name))
}

/// Fits the base's layout to the edition. What only the edition has is laid out as its like is elsewhere.
pub fn adapt_layout(layout: &mut Xsd, edition: &Schema, base: &Schema) -> Result<()> {
    for entity in &edition.entities {
        // The library gives an edition the numbers of its base, which come from the tree.
        let before = base
            .entities
            .iter()
            .find(|other| other.name == entity.name && other.supertype == entity.supertype)
            .with_context(|| format!("{} has no like place in the base's tree", entity.name))?;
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
                    is_unique_list: false,
                });
            } else {
                found.attributes.insert(name);
            }
        }
    }
    Ok(())
}
