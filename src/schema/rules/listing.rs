//! The rules of an entity or type, for people to read.
//!
//! They come from the declarations, since linking a release's program takes several times as long.

use super::declared::{self, Name};
use super::link::{ENTITY_RULES, TYPE_RULES, UNIQUES, owner_of};
use crate::schema::release::PerRelease;
use crate::schema::{Entity, Type};
use crate::sort;
use foldhash::HashMap;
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

/// The rules of one release, by the entity or type that declares them.
type ByOwner = HashMap<Name, Vec<Rule>>;

fn by_owner(all: Vec<&'static declared::Rule>) -> ByOwner {
    let mut owners = ByOwner::default();
    for rule in all {
        owners.entry(owner_of(rule)).or_default().push(Rule(rule));
    }
    owners
}

/// Those of each owner in turn.
fn owned_by(
    owners: impl Iterator<Item = Name>,
    all: &'static ByOwner,
) -> impl Iterator<Item = Rule> {
    owners.filter_map(|owner| all.get(owner)).flatten().copied()
}

impl Entity {
    /// Its where rules, and then those of its supertypes.
    pub fn rules(self) -> impl Iterator<Item = Rule> {
        // Kept, since making any rooted instance asks for them.
        static ALL: PerRelease<ByOwner> = PerRelease::new();
        let tables = self.release.tables();
        let owners = tables.lineage(self.id).map(|id| tables.entity(id).name);
        owned_by(
            owners,
            ALL.get(self.release, |it| by_owner(ENTITY_RULES.of(it))),
        )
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
        static ALL: PerRelease<ByOwner> = PerRelease::new();
        let tables = self.release.tables();
        let lineage = tables.type_lineage(self.ty.named);
        let owners = lineage.map(|id| tables.type_row(id).name);
        owned_by(
            owners,
            ALL.get(self.release, |it| by_owner(TYPE_RULES.of(it))),
        )
    }
}
