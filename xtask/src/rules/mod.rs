//! Turns the syntax trees of rules, functions and derived attributes into the library's trees.
//!
//! EXPRESS leaves much to context: a bare name may be a variable, an attribute or a literal, and a
//! call may be a function or a constructor. That is settled here, and whatever names nothing, or is
//! used in a way that the evaluator has no node for, fails the generation.
//!
//! `expressions` and `statements` do the translating, `members` looks names up, and `sentences`
//! gives each rule the words for its findings.

mod expressions;
mod members;
mod sentences;
mod statements;

use crate::declared::rules::{Derived, Function, GlobalRule, Name, Rule, Unique};
use crate::declared::{leak_all, leak_text};
use crate::express::ast::{self, AggregateKind, TypeExpr};
use crate::history::Place;
use crate::tables::Tables;
use anyhow::{Context, Result};

/// All that one release has.
#[derive(Default)]
pub struct Compiled {
    pub entity_rules: Vec<(Place, Rule)>,
    pub type_rules: Vec<(Place, Rule)>,
    pub global_rules: Vec<(Place, GlobalRule)>,
    pub uniques: Vec<(Place, Unique)>,
    pub derived: Vec<(Place, Derived)>,
    pub functions: Vec<(Place, Function)>,
}

pub fn compile(tables: &Tables<'_>) -> Result<Compiled> {
    let mut all = Compiled::default();
    for function in &tables.express.functions {
        let compiled = Compiler::new(tables, None).function(function);
        let compiled = compiled.with_context(|| format!("in {}", function.name))?;
        all.functions.push((Place::of(&function.name), compiled));
    }
    for index in 0..tables.entities.len() {
        let context = || format!("in {}", tables.entity_name(index));
        all.add_entity(tables, index).with_context(context)?;
    }
    for declaration in &tables.types {
        for rule in &declaration.rules {
            let compiled = Compiler::new(tables, None).rule(&declaration.name, rule)?;
            let place = Place::within(&declaration.name, &rule.label);
            all.type_rules.push((place, compiled));
        }
    }
    for global in &tables.express.rules {
        for rule in &global.rules {
            let compiled = Compiler::new(tables, None).global_rule(global, rule);
            let compiled = compiled.with_context(|| format!("in {}", global.name))?;
            let place = Place::within(&global.name, &rule.label);
            all.global_rules.push((place, compiled));
        }
    }
    Ok(all)
}

impl Compiled {
    fn add_entity(&mut self, tables: &Tables<'_>, index: usize) -> Result<()> {
        let entity = tables.entities[index].declaration;
        let place = |label| Place::within(&entity.name, label);
        let compiler = || Compiler::new(tables, Some(index));
        for derived in &entity.derived {
            let compiled = Derived {
                entity: leak_text(&entity.name),
                name: leak_text(&derived.name),
                is_array: is_array(&derived.ty),
                value: compiler().expression(&derived.value)?,
            };
            self.derived.push((place(&derived.name), compiled));
        }
        for rule in &entity.rules {
            let compiled = compiler().rule(&entity.name, rule)?;
            self.entity_rules.push((place(&rule.label), compiled));
        }
        for unique in &entity.uniques {
            let spelt = |name: &String| tables.spell_attribute(index, name).map(leak_text);
            let compiled = Unique {
                entity: leak_text(&entity.name),
                label: leak_text(&unique.label),
                attributes: leak_all(unique.attributes.iter().map(spelt))?,
            };
            self.uniques.push((place(&unique.label), compiled));
        }
        Ok(())
    }
}

fn is_array(ty: &TypeExpr) -> bool {
    matches!(ty, TypeExpr::Aggregate { kind, .. } if *kind == AggregateKind::Array)
}

/// Compiles one body, and knows what names mean in it.
struct Compiler<'a> {
    tables: &'a Tables<'a>,
    /// The entity that SELF is an instance of.
    entity: Option<usize>,
    /// Those that are visible. A later one hides an earlier one of its name.
    variables: Vec<Variable>,
    /// In a global rule, the entities whose names stand for all their instances.
    populations: &'a [String],
}

struct Variable {
    name: Name,
    ty: TypeExpr,
}

impl<'a> Compiler<'a> {
    fn new(tables: &'a Tables<'a>, entity: Option<usize>) -> Self {
        Self {
            tables,
            entity,
            variables: Vec::new(),
            populations: &[],
        }
    }

    fn declare(&mut self, name: &str, ty: TypeExpr) -> Name {
        let name = leak_text(name);
        self.variables.push(Variable { name, ty });
        name
    }

    fn variable(&self, name: &str) -> Option<&Variable> {
        let mut visible = self.variables.iter();
        visible.rfind(|known| known.name.eq_ignore_ascii_case(name))
    }

    fn rule(mut self, owner: &str, rule: &ast::WhereRule) -> Result<Rule> {
        let name = leak_text(&format!("{owner}.{}", rule.label));
        let condition = self.expression(&rule.condition);
        let explanation = sentences::explain(self.tables, name, &rule.condition);
        let shown = explanation.values.iter();
        let shown = shown.map(|(label, value)| Ok((leak_text(label), self.expression(value)?)));
        Ok(Rule {
            name,
            condition: condition.with_context(|| format!("in {name}"))?,
            sentence: leak_text(&explanation.sentence),
            shown: leak_all(shown)?,
        })
    }

    fn global_rule(
        mut self,
        global: &'a ast::GlobalRule,
        rule: &ast::WhereRule,
    ) -> Result<GlobalRule> {
        self.populations = &global.populations;
        let first = global.populations.first().context("it is for nothing")?;
        let name = leak_text(&format!("{}.{}", global.name, rule.label));
        Ok(GlobalRule {
            name,
            ranges_over: self.entity_named(first)?,
            locals: self.locals(&global.body.locals)?,
            body: self.statements(&global.body.statements)?,
            condition: self.expression(&rule.condition)?,
            sentence: leak_text(&sentences::explain(self.tables, name, &rule.condition).sentence),
        })
    }

    fn function(mut self, function: &ast::Function) -> Result<Function> {
        let parameters = function.parameters.iter();
        let parameters = parameters.map(|own| self.declare(&own.name, own.ty.clone()));
        Ok(Function {
            name: leak_text(&function.name),
            parameters: Vec::from_iter(parameters).leak(),
            returns_array: is_array(&function.result),
            locals: self.locals(&function.body.locals)?,
            body: self.statements(&function.body.statements)?,
        })
    }
}
