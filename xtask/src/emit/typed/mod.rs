//! Writes a release's typed module. The macros that it calls are in `src/typed/macros.rs`.

mod entities;
mod names;
mod types;

use super::banner;
use crate::express::ast::TypeExpr;
use crate::tables::{Declared, Tables};
use anyhow::Result;

/// The name and text of each file.
pub fn sources(tables: &Tables<'_>) -> Result<Vec<(&'static str, String)>> {
    let emitter = Emitter { tables };
    let banner = banner(&format!("{}.exp", tables.release.express));
    let root = format!(
        "mod entities;\nmod groups;\npub mod inverses;\nmod types;\n\n\
         pub use entities::*;\npub use groups::*;\npub use inverses::*;\npub use types::*;\n\n\
         const RELEASE: crate::Release = crate::Release::{};\n\n\
         /// A whole document, for [`from_str`](crate::from_str) and [`to_string`](crate::to_string).\n\
         pub type IfcXml = crate::Document<AnyEntity>;\n",
        tables.release.variant
    );
    let imports = "use super::*;\nuse crate::typed::macros::*;\n";
    let inverses_doc = "//! The inverse attributes, as methods of a [`Ref`]: one trait for each entity that declares any.\n\n";
    Ok(vec![
        ("mod.rs", format!("{banner}{root}")),
        (
            "entities.rs",
            format!("{banner}{imports}{}", emitter.structs()?),
        ),
        (
            "groups.rs",
            format!("{banner}{imports}{}", emitter.groups()?),
        ),
        (
            "inverses.rs",
            format!("{banner}{inverses_doc}{imports}{}", emitter.inverses()?),
        ),
        (
            "types.rs",
            format!("{banner}{imports}{}", emitter.named_types()?),
        ),
    ])
}

struct Emitter<'a> {
    tables: &'a Tables<'a>,
}

impl Emitter<'_> {
    fn has_group(&self, entity: usize) -> bool {
        let found = &self.tables.entities[entity];
        found.last_subtype > entity || found.declaration.is_abstract
    }

    /// The type for an instance of the entity or of any subtype.
    fn any(&self, entity: usize) -> String {
        format!(
            "{}{}",
            if self.has_group(entity) { "Any" } else { "" },
            self.tables.entity_name(entity)
        )
    }

    fn rust_type(&self, ty: &TypeExpr) -> Result<String> {
        Ok(match ty {
            TypeExpr::Integer => "i64".into(),
            TypeExpr::Real | TypeExpr::Number => "f64".into(),
            TypeExpr::Boolean => "bool".into(),
            TypeExpr::Logical => "crate::Logical".into(),
            TypeExpr::String { .. } => "String".into(),
            TypeExpr::Binary { .. } => "crate::Binary".into(),
            TypeExpr::Generic => anyhow::bail!("GENERIC is for functions only"),
            TypeExpr::Aggregate { item, .. } => format!("Vec<{}>", self.rust_type(item)?),
            TypeExpr::Named(name) => match self.tables.find(name)? {
                Declared::Entity(entity) => format!("Ref<{}>", self.any(entity)),
                declared => self.tables.name_of(declared).into(),
            },
        })
    }
}
