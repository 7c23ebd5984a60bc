//! The rules of an entity or type, for people to read.

use super::Program;
use crate::schema::{Entity, Type};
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
pub struct Rule(&'static super::Rule);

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

impl Entity {
    /// Its where rules, and then those of its supertypes.
    pub fn rules(self) -> impl Iterator<Item = Rule> {
        self.release
            .tables()
            .lineage(self.id)
            .flat_map(move |entity| Program::of(self.release).entity_rules.of(entity))
            .map(Rule)
    }
}

impl Type {
    /// A defined type's where rules, and then those of the types that it refines.
    pub fn rules(self) -> impl Iterator<Item = Rule> {
        self.release
            .tables()
            .type_lineage(self.ty.named)
            .flat_map(move |id| Program::of(self.release).type_rules.of(id))
            .map(Rule)
    }
}
