//! Turns one release's rules into its [`Program`]. This file lays the program out, and `bodies.rs`
//! links each expression and statement.
//!
//! As for the tables, the generator has checked every name, and a test links every release.

use super::bodies::Linker;
use super::declared::{self, Name};
use super::program::{Function, Node, Program, Rule, Rules, Run, Shown, Unique};
use crate::schema::ids::EntityId;
use crate::schema::link::leak;
use crate::schema::notation::Declarations;
use crate::schema::release::Release;
use crate::sort;

static DERIVED: Declarations<declared::Derived> =
    Declarations::new(include_str!("generated/derived.txt"));
pub(super) static ENTITY_RULES: Declarations<declared::Rule> =
    Declarations::new(include_str!("generated/entity_rules.txt"));
static FUNCTIONS: Declarations<declared::Function> =
    Declarations::new(include_str!("generated/functions.txt"));
static GLOBAL_RULES: Declarations<declared::GlobalRule> =
    Declarations::new(include_str!("generated/global_rules.txt"));
pub(super) static TYPE_RULES: Declarations<declared::Rule> =
    Declarations::new(include_str!("generated/type_rules.txt"));
pub(super) static UNIQUES: Declarations<declared::Unique> =
    Declarations::new(include_str!("generated/uniques.txt"));

pub(super) fn program(release: Release) -> Program {
    let functions = FUNCTIONS.of(release);
    let derived = DERIVED.of(release);
    let mut linker = Linker::new(release.tables(), &functions, &derived);

    // In the order in which the linker has numbered them.
    let mut bodies: Vec<_> = functions.iter().map(|own| linker.function(own)).collect();
    bodies.extend(derived.iter().map(|own| linker.derived_attribute(own)));

    let mut entity_rules = Vec::new();
    for rule in ENTITY_RULES.of(release) {
        let entity = linker.names.entity(owner_of(rule));
        entity_rules.push((entity, linker.rule(rule, Some(entity))));
    }
    let mut type_rules = Vec::new();
    for rule in TYPE_RULES.of(release) {
        let id = linker.names.named_type(owner_of(rule));
        type_rules.push((id, linker.rule(rule, None)));
    }
    let global_rules = GLOBAL_RULES.of(release).into_iter();
    let global_rules = leak(global_rules.map(|rule| linker.global_rule(rule)));
    let uniques = UNIQUES.of(release).into_iter();
    let mut uniques: Vec<_> = uniques.map(|clause| linker.unique(clause)).collect();
    sort::by_key(&mut uniques, |clause| clause.entity);

    let derived = derived.iter();
    Program {
        entity_rules: Rules::new(entity_rules),
        type_rules: Rules::new(type_rules),
        global_rules,
        uniques: uniques.leak(),
        functions: bodies.leak(),
        derived: leak(derived.map(|own| (linker.names.entity(own.entity), own.name))),
        nodes: linker.nodes.leak(),
        links: linker.links.leak(),
        members: linker.members.leak(),
        kinds: linker.kinds.leak(),
        shown: linker.shown.leak(),
        texts: linker.texts.leak(),
        reals: linker.reals.leak(),
    }
}

pub(super) fn owner_of(rule: &declared::Rule) -> Name {
    rule.name
        .split_once('.')
        .map_or(rule.name, |(owner, _)| owner)
}

impl Linker {
    fn function(&mut self, function: &declared::Function) -> Function {
        self.scope.open_function(function.parameters);
        Function {
            body: self.body(function.locals, function.body),
            slots: self.scope.slots(),
            is_costly: function.returns_array,
        }
    }

    fn derived_attribute(&mut self, derived: &declared::Derived) -> Function {
        self.scope
            .open_rule(Some(self.names.entity(derived.entity)));
        Function {
            body: self.expression(&derived.value),
            slots: self.scope.slots(),
            is_costly: derived.is_array,
        }
    }

    fn rule(&mut self, rule: &declared::Rule, entity: Option<EntityId>) -> Rule {
        self.scope.open_rule(entity);
        let body = self.expression(&rule.condition);
        let shown = rule.shown.iter().map(|(label, value)| Shown {
            label,
            value: self.expression(value),
        });
        let shown: Vec<_> = shown.collect();
        Rule {
            name: rule.name,
            body,
            slots: self.scope.slots(),
            sentence: rule.sentence,
            shown: Run::append(&mut self.shown, shown),
        }
    }

    /// It runs as a function that returns its condition after its statements.
    fn global_rule(&mut self, rule: &declared::GlobalRule) -> (EntityId, Rule) {
        self.scope.open_rule(None);
        let statements = self.body(rule.locals, rule.body);
        let condition = self.expression(&rule.condition);
        let finish = self.add(Node::Return(condition));
        let linked = Rule {
            name: rule.name,
            body: self.block(vec![statements, finish]),
            slots: self.scope.slots(),
            sentence: rule.sentence,
            shown: Run::append(&mut self.shown, []),
        };
        (self.names.entity(rule.ranges_over), linked)
    }

    fn unique(&self, clause: &declared::Unique) -> Unique {
        let entity = self.names.entity(clause.entity);
        let attributes = clause.attributes.iter();
        Unique {
            entity,
            label: clause.label,
            positions: leak(attributes.map(|name| self.position(entity, name))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_of_every_release_is_found_under_its_entity() {
        for release in Release::ALL {
            let program = Program::of(*release);
            let declared = ENTITY_RULES.of(*release);
            assert!(declared.len() > 300, "{release}");
            for rule in declared {
                let entity = release.tables().find_entity(owner_of(rule)).unwrap();
                let rules = program.entity_rules.of(entity);
                assert!(rules.iter().any(|linked| linked.name == rule.name));
            }
        }
    }
}
