//! The library's own types for declarations, and every release in those types.
//!
//! The two files are the library's, so that what is built here and what is compiled there cannot
//! drift apart. They hold `'static` references, for which the generator, which runs once, leaks.

mod entities;
#[path = "../../../src/schema/rules/declared.rs"]
pub mod rules;
#[path = "../../../src/schema/declared.rs"]
pub mod schema;

pub use crate::express::ast::AggregateKind as Collection;

use crate::emit::notation;
use crate::history::History;
use crate::tables::Tables;
use anyhow::Result;

#[derive(Default)]
pub struct Declarations {
    pub entities: History<schema::Entity>,
    pub types: History<schema::NamedType>,
    pub entity_rules: History<rules::Rule>,
    pub type_rules: History<rules::Rule>,
    pub global_rules: History<rules::GlobalRule>,
    pub uniques: History<rules::Unique>,
    pub derived: History<rules::Derived>,
    pub functions: History<rules::Function>,
}

impl Declarations {
    /// Releases must come oldest first.
    pub fn add(&mut self, tables: &Tables<'_>) -> Result<()> {
        let release = tables.release.variant;
        self.entities.add(release, entities::entities(tables)?);
        self.types.add(release, entities::types(tables)?);
        let compiled = crate::rules::compile(tables)?;
        self.entity_rules.add(release, compiled.entity_rules);
        self.type_rules.add(release, compiled.type_rules);
        self.global_rules.add(release, compiled.global_rules);
        self.uniques.add(release, compiled.uniques);
        self.derived.add(release, compiled.derived);
        self.functions.add(release, compiled.functions);
        Ok(())
    }
}

pub fn leak_text(text: &str) -> &'static str {
    text.to_owned().leak()
}

/// The items, or the first error among them.
pub fn leak_all<T>(items: impl IntoIterator<Item = Result<T>>) -> Result<&'static [T]> {
    Ok(items.into_iter().collect::<Result<Vec<_>>>()?.leak())
}
