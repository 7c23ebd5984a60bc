//! Looks up the names in a body, and fails on any that does not exist. EXPRESS ignores letter case
//! and the library does not, so each comes back as its declaration spells it.

use super::Compiler;
use crate::declared::leak_text;
use crate::declared::rules::Name;
use crate::express::ast::{Expr, Operator, TypeBody};
use anyhow::{Context, Result, bail, ensure};
use std::collections::BTreeSet;

/// A string literal, or several joined with `+`.
pub fn constant_text(expression: &Expr) -> Option<String> {
    match expression {
        Expr::String(text) => Some(text.clone()),
        Expr::Binary(Operator::Add, left, right) => {
            Some(constant_text(left)? + &constant_text(right)?)
        }
        _ => None,
    }
}

impl<'a> Compiler<'a> {
    /// The explicit, derived or inverse attribute of this name that the entity itself declares.
    fn declared_by(&self, entity: usize, name: &str) -> Option<&'a str> {
        let entity = self.tables.entities[entity].declaration;
        let explicit = entity.attributes.iter().map(|own| &*own.name);
        let derived = entity.derived.iter().map(|own| &*own.name);
        let inverses = entity.inverses.iter().map(|own| &*own.name);
        let mut all = explicit.chain(derived).chain(inverses);
        all.find(|own| own.eq_ignore_ascii_case(name))
    }

    pub(super) fn is_own_member(&self, name: &str) -> bool {
        let mut lineage = self.entity.iter().flat_map(|own| self.tables.lineage(*own));
        lineage.any(|entity| self.declared_by(entity, name).is_some())
    }

    /// An attribute that a value may have if it is of the entity `view`, or without one, of any.
    pub(super) fn member(&self, view: Option<usize>, name: &str) -> Result<Name> {
        let tables = self.tables;
        let entities: Vec<_> = match view {
            Some(view) => {
                let subtypes = view..=tables.entities[view].last_subtype;
                tables.lineage(view).chain(subtypes).collect()
            }
            None => (0..tables.entities.len()).collect(),
        };
        let spellings = entities.iter().filter_map(|at| self.declared_by(*at, name));
        let spellings: BTreeSet<_> = spellings.collect();
        ensure!(spellings.len() < 2, "{spellings:?} differ only in case");
        let owner = view.map_or("the schema", |view| tables.entity_name(view));
        let found = spellings.first().map(|spelling| leak_text(spelling));
        found.with_context(|| format!("{owner} has no attribute {name}"))
    }

    pub(super) fn entity_named(&self, name: &str) -> Result<Name> {
        let entity = self.tables.entity(name)?;
        Ok(leak_text(self.tables.entity_name(entity)))
    }

    /// The entity or type in `'IFC4.IFCWALL'`.
    pub(super) fn type_named(&self, name: &Expr) -> Result<Name> {
        let text = constant_text(name).context("a type's name is not constant")?;
        let Some((_schema, name)) = text.split_once('.') else {
            bail!("{text} is not a qualified name")
        };
        self.tables.spell(name).map(leak_text)
    }

    /// The entity and attribute in `'IFC4.ENTITY.ATTRIBUTE'`.
    pub(super) fn role(&self, role: &Expr) -> Result<(Name, Name)> {
        let role = constant_text(role).context("a role is not constant")?;
        let [_schema, entity, attribute] = role.split('.').collect::<Vec<_>>()[..] else {
            bail!("{role} is not a role")
        };
        let owner = self.tables.entity(entity)?;
        let attribute = self.tables.spell_attribute(owner, attribute)?;
        Ok((self.entity_named(entity)?, leak_text(attribute)))
    }

    pub(super) fn function_named(&self, name: &str, arguments: usize) -> Result<Name> {
        let mut functions = self.tables.express.functions.iter();
        let Some(function) = functions.find(|known| known.name.eq_ignore_ascii_case(name)) else {
            bail!("{name} is no function, or is used in a way that cannot be compiled")
        };
        ensure!(
            function.parameters.len() == arguments,
            "{name} is given the wrong number of arguments"
        );
        Ok(leak_text(&function.name))
    }

    /// A literal of this enumeration, or of any.
    pub(super) fn literal(&self, enumeration: Option<usize>, name: &str) -> Result<Name> {
        let has_it = |at: usize| match &self.tables.types[at].body {
            TypeBody::Enumeration(items) => items.iter().any(|it| it.eq_ignore_ascii_case(name)),
            _ => false,
        };
        let mut searched = enumeration.map_or(0..self.tables.types.len(), |at| at..at + 1);
        ensure!(searched.any(has_it), "{name} is not declared");
        Ok(leak_text(&name.to_ascii_uppercase()))
    }
}
