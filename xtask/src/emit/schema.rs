//! Writes a release's tables in the form that `src/schema/tables.rs` declares.

use super::{banner, joined};
use crate::express::ast::{AggregateKind, TypeBody, TypeExpr, constant_bounds};
use crate::tables::{Declared, Entity, Form, Inverse, Member, Tables};
use anyhow::{Context, Result};

const NONE: usize = u16::MAX as usize;

struct Emitter<'a> {
    tables: &'a Tables<'a>,
    aggregates: Vec<String>,
}

pub fn source(tables: &Tables<'_>) -> Result<String> {
    let mut emitter = Emitter { tables, aggregates: Vec::new() };
    let entities: Vec<_> = tables.entities.iter().map(entity).collect();
    let types = (0..tables.types.len()).map(|at| emitter.named_type(at)).collect::<Result<Vec<_>>>()?;
    let attributes =
        (0..tables.attributes.len()).map(|at| emitter.attribute(at)).collect::<Result<Vec<_>>>()?;
    let inverses = tables.inverses.iter().map(|found| inverse(tables, found)).collect::<Result<Vec<_>>>()?;
    let mut by_name: Vec<_> = (0..entities.len()).collect();
    by_name.sort_by_key(|at| tables.entity_name(*at).to_ascii_uppercase());
    let table = |name: &str, rows: &[String]| {
        format!("    {name}: &[\n        {},\n    ],\n", rows.join(",\n        "))
    };
    Ok([
        banner(&format!("{}.exp and {}.xsd", tables.release.express, tables.release.xsd)),
        "use crate::schema::tables::{Form::*, Shape::*, *};\n\npub(crate) static TABLES: Tables = Tables {\n"
            .into(),
        format!("    release: crate::Release::{},\n", tables.release.variant),
        table("entities", &entities),
        format!("    entities_by_name: &{by_name:?},\n"),
        table("attributes", &attributes),
        table("inverses", &inverses),
        table("types", &types),
        table("aggregates", &emitter.aggregates),
        format!("    literals_not_in_xsd: &{:?},\n}};\n", literals_not_in_xsd(tables)),
    ]
    .concat())
}

fn entity(entity: &Entity<'_>) -> String {
    let content = entity.content.iter().map(|member| match member {
        Member::Attribute(at) => *at,
        Member::Inverse(at) => 128 + at,
    });
    format!(
        "entity({:?}, {}, {}, {}, {}, &{:?}, &{:?}, &[{}])",
        entity.declaration.name,
        entity.supertype.unwrap_or(NONE),
        entity.last_subtype,
        entity.declaration.is_abstract,
        entity.derived,
        entity.attributes,
        entity.inverses,
        joined(content, ", "),
    )
}

fn form(form: &Form) -> &'static str {
    match form {
        Form::Attribute => "XmlAttribute",
        Form::Omitted => "Omitted",
        Form::Element(element) if element.has_rows => "Rows",
        Form::Element(element) if !element.is_direct => "Wrapped",
        Form::Element(element) if element.repeats => "Repeated",
        Form::Element(element) if element.is_required && element.is_nillable => "DirectOrNil",
        Form::Element(_) => "Direct",
    }
}

fn inverse(tables: &Tables<'_>, inverse: &Inverse<'_>) -> Result<String> {
    let declared = inverse.declaration;
    let source = tables.entity(&declared.entity)?;
    let position = tables.attribute_position(source, &declared.attribute);
    let position =
        position.with_context(|| format!("{} is for an attribute that does not exist", declared.name))?;
    Ok(format!(
        "inverse({:?}, {}, {source}, {position}, {}, {}, {:?}, {})",
        declared.name,
        inverse.entity,
        declared.is_aggregate,
        declared.min,
        declared.max,
        form(&inverse.form),
    ))
}

fn literals_not_in_xsd(tables: &Tables<'_>) -> Vec<(usize, usize)> {
    let mut missing = Vec::new();
    for (index, declaration) in tables.types.iter().enumerate() {
        let TypeBody::Enumeration(items) = &declaration.body else { continue };
        let known = tables.xsd.enumerations.get(&declaration.name).map_or(&[][..], Vec::as_slice);
        let absent = items.iter().enumerate().filter(|(_, item)| !known.contains(&item.to_ascii_lowercase()));
        missing.extend(absent.map(|(at, _)| (index, at)));
    }
    missing
}

impl Emitter<'_> {
    fn attribute(&mut self, index: usize) -> Result<String> {
        let attribute = &self.tables.attributes[index];
        let declared = attribute.declaration;
        let (ty, form) = (self.ty(&declared.ty)?, form(&attribute.form));
        Ok(format!(
            "attribute({:?}, {}, {}, {ty}, {form})",
            declared.name, attribute.entity, declared.optional
        ))
    }

    fn named_type(&mut self, index: usize) -> Result<String> {
        let declaration = self.tables.types[index];
        let name = &declaration.name;
        Ok(match &declaration.body {
            TypeBody::Alias(inner) => format!("defined({name:?}, {})", self.ty(inner)?),
            TypeBody::Enumeration(items) => {
                let items: Vec<_> = items.iter().map(|item| item.to_ascii_uppercase()).collect();
                u8::try_from(items.len()).context("the library keeps a literal in one byte")?;
                format!("enumeration({name:?}, {index}, &{items:?})")
            }
            TypeBody::Select(members) => {
                let (mut entities, mut types) = (Vec::new(), Vec::new());
                for leaf in self.tables.select_leaves(members)? {
                    match leaf {
                        Declared::Entity(at) => entities.push(at),
                        Declared::Type(at) => types.push(at),
                    }
                }
                format!("select({name:?}, {index}, &{entities:?}, &{types:?})")
            }
        })
    }

    fn ty(&mut self, ty: &TypeExpr) -> Result<String> {
        let shape = self.shape(self.tables.underlying(ty))?;
        Ok(match ty {
            TypeExpr::Named(name) if let Declared::Type(at) = self.tables.find(name)? => {
                format!("named({at}, {shape})")
            }
            _ => format!("plain({shape})"),
        })
    }

    fn shape(&mut self, ty: &TypeExpr) -> Result<String> {
        Ok(match ty {
            TypeExpr::Generic => anyhow::bail!("GENERIC is for functions only"),
            TypeExpr::String { width, fixed: true } => format!("FixedText({width})"),
            TypeExpr::String { width, .. } => format!("Text({width})"),
            TypeExpr::Binary { width } => format!("Binary({width})"),
            TypeExpr::Named(name) => match (self.tables.find(name)?, self.tables.body_of(ty)) {
                (Declared::Entity(at), _) => format!("Entity({at})"),
                (Declared::Type(at), Some(TypeBody::Select(_))) => format!("Select({at})"),
                (Declared::Type(at), _) => format!("Enumeration({at})"),
            },
            TypeExpr::Aggregate { kind, bounds, unique, item } => {
                let (mut min, mut max) = constant_bounds(bounds.as_deref())?;
                if *kind == AggregateKind::Array {
                    // An array's bounds are indices; the tables hold sizes.
                    max = max.map(|last| last - min + 1);
                    min = max.unwrap_or(0);
                }
                let row =
                    format!("aggregate(Collection::{kind:?}, {min}, {max:?}, {unique}, {})", self.ty(item)?);
                let index = self.aggregates.iter().position(|known| *known == row).unwrap_or_else(|| {
                    self.aggregates.push(row);
                    self.aggregates.len() - 1
                });
                format!("Aggregate({index})")
            }
            simple => format!("{simple:?}"),
        })
    }
}
