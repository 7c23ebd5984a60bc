//! The rules of an entity or type, for people to read.
//!
//! They come from the declarations, since linking a release's program takes several times as long.

use super::declared::{self, Name};
use super::link::{ENTITY_RULES, TYPE_RULES, UNIQUES, owner_of};
use crate::schema::{Entity, Type};
use crate::sort;
use std::fmt;

/// A where rule of an entity or a defined type.
///
/// ```
/// let engine = ifcxml::Release::Ifc4.entity("IfcEngine").unwrap();
/// let rule = engine.rules().next().unwrap();
/// assert_eq!(rule.name(), "IfcEngine.CorrectPredefinedType");
/// assert_eq!(rule.sentence(), Some("PredefinedType is USERDEFINED, so ObjectType must be set"));
/// ```
#[derive(Clone, Copy)]
pub struct Rule(&'static declared::Rule);

impl Rule {
    /// The declaring entity or type, a dot, and the rule's label: `IfcEngine.CorrectPredefinedType`.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// What a finding says when the rule fails, for the rules that have a sentence of their own.
    pub fn sentence(self) -> Option<&'static str> {
        Some(self.0.sentence).filter(|sentence| !sentence.is_empty())
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Those of each owner in turn.
fn owned_by(owners: impl Iterator<Item = Name>, all: &[&'static declared::Rule]) -> Vec<Rule> {
    let of = |owner| all.iter().filter(move |rule| owner_of(rule) == owner);
    owners.flat_map(of).copied().map(Rule).collect()
}

impl Entity {
    /// Its where rules, and then those of its supertypes.
    pub fn rules(self) -> impl Iterator<Item = Rule> {
        let tables = self.release.tables();
        let owners = tables.lineage(self.id).map(|id| tables.entity(id).name);
        owned_by(owners, &ENTITY_RULES.of(self.release)).into_iter()
    }

    /// The `UNIQUE` clauses of its supertypes, from the top down, and then its own.
    pub(crate) fn unique_clauses(self) -> Vec<&'static declared::Unique> {
        let mut clauses = UNIQUES.of(self.release);
        clauses.retain(|clause| self.is_a(clause.entity));
        let tables = self.release.tables();
        sort::by_key(&mut clauses, |clause| tables.find_entity(clause.entity));
        clauses
    }
}

impl Type {
    /// A defined type's where rules, and then those of the types that it refines.
    pub fn rules(self) -> impl Iterator<Item = Rule> {
        let tables = self.release.tables();
        let lineage = tables.type_lineage(self.ty.named);
        let owners = lineage.map(|id| tables.type_row(id).name);
        owned_by(owners, &TYPE_RULES.of(self.release)).into_iter()
    }
}
