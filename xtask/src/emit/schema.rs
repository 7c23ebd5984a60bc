//! Writes a release's tables in the form that `src/schema/tables.rs` declares.

use super::sections::{self, Numbered, Section};
use super::{banner, joined};
use crate::express::ast::{AggregateKind, TypeBody, TypeExpr, constant_bounds};
use crate::release::Release;
use crate::tables::{Declared, Entity, Form, Inverse, Member, Tables};
use anyhow::{Context, Result};

const NONE: usize = u16::MAX as usize;

/// The tables of one release, and the numbers that its editions go on from.
#[derive(Clone, Default)]
pub struct Emitted {
    sections: Vec<Section>,
    attributes: Numbered,
    pub inverses: Numbered,
    aggregates: Vec<String>,
}

struct Emitter<'a> {
    tables: &'a Tables<'a>,
    out: Emitted,
}

pub fn emit(tables: &Tables<'_>, base: Option<&Emitted>) -> Result<Emitted> {
    let mut emitter = Emitter {
        tables,
        out: base.cloned().unwrap_or_default(),
    };
    let types = (0..tables.types.len())
        .map(|at| emitter.named_type(at))
        .collect::<Result<Vec<_>>>()?;
    let mut attribute_numbers = Vec::new();
    for (at, attribute) in tables.attributes.iter().enumerate() {
        let row = emitter.attribute(at)?;
        let key = tables.member_key(attribute.entity, &attribute.declaration.name);
        attribute_numbers.push(emitter.out.attributes.set(&key, row));
    }
    let mut inverse_numbers = Vec::new();
    for found in &tables.inverses {
        let key = tables.member_key(found.entity, &found.declaration.name);
        inverse_numbers.push(emitter.out.inverses.set(&key, inverse(tables, found)?));
    }
    let entities = tables
        .entities
        .iter()
        .map(|found| entity(found, &attribute_numbers, &inverse_numbers));
    let entity_names = (0..tables.entities.len()).map(|at| tables.entity_name(at));
    let type_names = tables.types.iter().map(|declaration| &*declaration.name);
    let unknown_literals = literals_not_in_xsd(tables)
        .into_iter()
        .map(|(id, at)| format!("(t({id}), {at})"));
    let mut out = emitter.out;
    out.sections = vec![
        Section::new("entities", entities.collect(), 1),
        Section::new(
            "entities_by_name",
            sorted_by_name(tables, 'e', entity_names),
            24,
        ),
        Section::new("attributes", out.attributes.rows.clone(), 1),
        Section::new("inverses", out.inverses.rows.clone(), 1),
        Section::new("types", types, 1),
        Section::new("types_by_name", sorted_by_name(tables, 't', type_names), 24),
        Section::new("aggregates", out.aggregates.clone(), 1),
        Section::new("literals_not_in_xsd", unknown_literals.collect(), 12),
    ];
    Ok(out)
}

impl Emitted {
    pub fn source(&self, release: &Release) -> String {
        let opening = "pub(crate) static TABLES: Tables = Tables {";
        file(release, "", opening, &sections::whole(&self.sections), "};")
    }

    pub fn source_as_edits(&self, release: &Release, base: &Self, base_module: &str) -> String {
        let imports = format!(
            "use super::{base_module}::TABLES as BASE;\nuse crate::schema::edits::{{Edit, edited}};\nuse std::sync::LazyLock;\n"
        );
        let opening = "pub(crate) static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {";
        file(
            release,
            &imports,
            opening,
            &sections::as_edits(&self.sections, &base.sections),
            "});",
        )
    }
}

fn file(release: &Release, imports: &str, opening: &str, fields: &str, closing: &str) -> String {
    format!(
        "{}{imports}use crate::schema::tables::{{Form::*, Shape::*, *}};\n\n{opening}\n    release: crate::schema::Release::{},\n{fields}{closing}\n",
        banner(&format!("{}.exp and {}.xsd", release.express, release.xsd)),
        release.variant,
    )
}

/// The numbers of the names that the release really has, in the order in which they are searched.
fn sorted_by_name<'n>(
    tables: &Tables<'_>,
    kind: char,
    names: impl Iterator<Item = &'n str>,
) -> Vec<String> {
    let mut present: Vec<_> = names
        .enumerate()
        .filter(|(_, name)| !tables.express.lacks(name))
        .collect();
    present.sort_by_key(|(_, name)| name.to_ascii_uppercase());
    present
        .into_iter()
        .map(|(at, _)| format!("{kind}({at})"))
        .collect()
}

fn entity(entity: &Entity<'_>, attribute_numbers: &[usize], inverse_numbers: &[usize]) -> String {
    let content = entity.content.iter().map(|member| match member {
        Member::Attribute(at) => *at,
        Member::Inverse(at) => 128 + at,
    });
    format!(
        "entity({:?}, e({}), e({}), {}, {}, &[{}], &[{}], &[{}])",
        entity.declaration.name,
        entity.supertype.unwrap_or(NONE),
        entity.last_subtype,
        entity.declaration.is_abstract,
        entity.derived,
        joined(
            entity.attributes.iter().map(|at| attribute_numbers[*at]),
            ", "
        ),
        joined(entity.inverses.iter().map(|at| inverse_numbers[*at]), ", "),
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
    let position = position
        .with_context(|| format!("{} is for an attribute that does not exist", declared.name))?;
    Ok(format!(
        "inverse({:?}, e({}), e({source}), {position}, {}, {}, {:?}, {})",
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
        let TypeBody::Enumeration(items) = &declaration.body else {
            continue;
        };
        let known = tables
            .xsd
            .enumerations
            .get(&declaration.name)
            .map_or(&[][..], Vec::as_slice);
        let absent = items
            .iter()
            .enumerate()
            .filter(|(_, item)| !known.contains(&item.to_ascii_lowercase()));
        missing.extend(absent.map(|(at, _)| (index, at)));
    }
    missing
}

impl Emitter<'_> {
    fn attribute(&mut self, index: usize) -> Result<String> {
        let attribute = &self.tables.attributes[index];
        let declared = attribute.declaration;
        let ty = self.ty(&declared.ty)?;
        let form = form(&attribute.form);
        Ok(format!(
            "attribute({:?}, e({}), {}, {ty}, {form})",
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
                format!("enumeration({name:?}, t({index}), &{items:?})")
            }
            TypeBody::Select(members) => {
                let mut entities = Vec::new();
                let mut types = Vec::new();
                for leaf in self.tables.select_leaves(members)? {
                    match leaf {
                        Declared::Entity(at) => entities.push(format!("e({at})")),
                        Declared::Type(at) => types.push(format!("t({at})")),
                    }
                }
                format!(
                    "select({name:?}, t({index}), const {{ &[{}] }}, const {{ &[{}] }})",
                    joined(entities, ", "),
                    joined(types, ", ")
                )
            }
        })
    }

    fn ty(&mut self, ty: &TypeExpr) -> Result<String> {
        let shape = self.shape(self.tables.underlying(ty))?;
        Ok(match ty {
            TypeExpr::Named(name) if let Declared::Type(at) = self.tables.find(name)? => {
                format!("named(t({at}), {shape})")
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
                (Declared::Entity(at), _) => format!("Entity(e({at}))"),
                (Declared::Type(at), Some(TypeBody::Select(_))) => format!("Select(t({at}))"),
                (Declared::Type(at), _) => format!("Enumeration(t({at}))"),
            },
            TypeExpr::Aggregate {
                kind,
                bounds,
                unique,
                item,
            } => {
                let (mut min, mut max) = constant_bounds(bounds.as_deref())?;
                if *kind == AggregateKind::Array {
                    // An array's bounds are indices; the tables hold sizes.
                    max = max.map(|last| last - min + 1);
                    min = max.unwrap_or(0);
                }
                let row = format!(
                    "aggregate(Collection::{kind:?}, {min}, {max:?}, {unique}, {})",
                    self.ty(item)?
                );
                let aggregates = &mut self.out.aggregates;
                let index = aggregates
                    .iter()
                    .position(|known| *known == row)
                    .unwrap_or_else(|| {
                        aggregates.push(row);
                        aggregates.len() - 1
                    });
                format!("Aggregate({index})")
            }
            simple => format!("{simple:?}"),
        })
    }
}
