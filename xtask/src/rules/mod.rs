//! Compiles rules, functions and derived attributes into the program that `src/validate/rules` runs.

mod expressions;
mod members;
mod sentences;
mod statements;

use crate::emit::{banner, joined};
use crate::express::ast::{Expr, TypeExpr, WhereRule};
use crate::tables::Tables;
use anyhow::{Context, Result};
use std::collections::HashMap;

/// An index into the program's nodes.
type NodeId = usize;

/// Rows of a table, each kept once.
#[derive(Default)]
struct Pool {
    rows: Vec<String>,
    indices: HashMap<String, usize>,
}

impl Pool {
    fn add(&mut self, row: String) -> usize {
        *self.indices.entry(row).or_insert_with_key(|row| {
            self.rows.push(row.clone());
            self.rows.len() - 1
        })
    }
}

/// A table whose rows are used in runs.
#[derive(Default)]
struct Runs {
    rows: Vec<String>,
    starts: HashMap<Vec<String>, usize>,
}

impl Runs {
    /// The run as the program spells it.
    fn add<T: ToString>(&mut self, rows: impl IntoIterator<Item = T>) -> String {
        let run: Vec<_> = rows.into_iter().map(|row| row.to_string()).collect();
        let length = run.len();
        let start = self.starts.entry(run).or_insert_with_key(|run| {
            self.rows.extend_from_slice(run);
            self.rows.len() - length
        });
        format!("Run({start}, {length})")
    }
}

/// What names mean in the body being compiled.
#[derive(Default)]
struct Scope {
    /// The entity that SELF is an instance of.
    entity: Option<usize>,
    /// Each visible variable with its type, in the order of their slots.
    variables: Vec<(String, TypeExpr)>,
    populations: Vec<String>,
    slots: usize,
}

impl Scope {
    fn of_self(entity: Option<usize>) -> Self {
        let mut scope = Self { entity, ..Self::default() };
        scope.declare("SELF", TypeExpr::Generic);
        scope
    }

    fn declare(&mut self, name: &str, ty: TypeExpr) -> usize {
        self.variables.push((name.into(), ty));
        self.slots = self.slots.max(self.variables.len());
        self.variables.len() - 1
    }

    fn slot(&self, name: &str) -> Option<usize> {
        self.variables.iter().rposition(|(known, _)| known.eq_ignore_ascii_case(name))
    }
}

struct Compiler<'a> {
    tables: &'a Tables<'a>,
    scope: Scope,
    /// Each derived attribute's entity and name. They are compiled as functions, after the schema's own.
    derived: Vec<(usize, &'a str)>,
    nodes: Pool,
    texts: Pool,
    reals: Pool,
    links: Runs,
    members: Runs,
    kinds: Runs,
    reads: Runs,
}

pub fn source(tables: &Tables<'_>) -> Result<String> {
    let entities = || tables.entities.iter().map(|entity| entity.declaration).enumerate();
    let mut compiler = Compiler {
        tables,
        scope: Scope::default(),
        derived: entities()
            .flat_map(|(at, entity)| entity.derived.iter().map(move |derived| (at, &*derived.name)))
            .collect(),
        nodes: Pool::default(),
        texts: Pool::default(),
        reals: Pool::default(),
        links: Runs::default(),
        members: Runs::default(),
        kinds: Runs::default(),
        reads: Runs::default(),
    };
    let (mut functions, mut entity_rules, mut type_rules, mut global_rules, mut uniques) =
        (vec![], vec![], vec![], vec![], vec![]);
    for function in &tables.express.functions {
        functions.push(compiler.function(function).with_context(|| format!("in {}", function.name))?);
    }
    for (at, entity) in entities() {
        for derived in &entity.derived {
            functions.push(
                compiler
                    .derived_attribute(at, derived)
                    .with_context(|| format!("in {}.{}", entity.name, derived.name))?,
            );
        }
        for rule in &entity.rules {
            compiler.scope = Scope::of_self(Some(at));
            entity_rules.push(compiler.rule(at, &entity.name, rule, None)?);
        }
        for unique in &entity.uniques {
            let positions = unique
                .attributes
                .iter()
                .map(|name| tables.attribute_position(at, name).context("UNIQUE names no attribute"));
            uniques.push(format!(
                "Unique {{ entity: {at}, label: {:?}, positions: &{:?} }}",
                unique.label,
                positions.collect::<Result<Vec<_>>>()?
            ));
        }
    }
    for (at, declaration) in tables.types.iter().enumerate() {
        for rule in &declaration.rules {
            compiler.scope = Scope::of_self(None);
            type_rules.push(compiler.rule(at, &declaration.name, rule, None)?);
        }
    }
    for global in &tables.express.rules {
        for rule in &global.rules {
            compiler.scope = Scope { populations: global.populations.clone(), ..Scope::of_self(None) };
            let body = compiler.body(&global.body).with_context(|| format!("in {}", global.name))?;
            global_rules.push(compiler.rule(
                tables.entity(&global.populations[0])?,
                &global.name,
                rule,
                Some(body),
            )?);
        }
    }
    let counts = format!(
        "// {} entity rules, {} type rules, {} global rules, {} functions, {} derived attributes.\n\n",
        entity_rules.len(),
        type_rules.len(),
        global_rules.len(),
        tables.express.functions.len(),
        compiler.derived.len(),
    );
    let table = |name: &str, rows: &[String], per_line: usize| {
        format!(
            "    {name}: &[\n{}    ],\n",
            rows.chunks(per_line)
                .map(|line| format!("        {},\n", joined(line, ", ")))
                .collect::<String>()
        )
    };
    Ok([
        banner(&format!("{}.exp", tables.release.express)),
        counts,
        "use crate::validate::rules::program::{Access::*, Kind::*, Node::*, Operator::*, *};\n\npub(crate) static PROGRAM: Program = Program {\n".into(),
        table("entity_rules", &entity_rules, 1),
        table("type_rules", &type_rules, 1),
        table("global_rules", &global_rules, 1),
        table("uniques", &uniques, 1),
        table("functions", &functions, 1),
        table("derived", &Vec::from_iter(compiler.derived.iter().map(|derived| format!("{derived:?}"))), 6),
        table("nodes", &compiler.nodes.rows, 8),
        table("links", &compiler.links.rows, 24),
        table("members", &compiler.members.rows, 6),
        table("kinds", &compiler.kinds.rows, 10),
        table("reads", &compiler.reads.rows, 4),
        table("texts", &compiler.texts.rows, 8),
        table("reals", &compiler.reals.rows, 12),
        "};\n".into(),
    ]
    .concat())
}

impl Compiler<'_> {
    /// `prelude` is the body of a global rule.
    fn rule(
        &mut self,
        owner: usize,
        owner_name: &str,
        rule: &WhereRule,
        prelude: Option<NodeId>,
    ) -> Result<String> {
        let name = format!("{owner_name}.{}", rule.label);
        let condition = self.expression(&rule.condition).with_context(|| format!("in {name}"))?;
        let finish = self.node(format!("Return({condition})"));
        let body = prelude.map_or(condition, |prelude| self.block(&[prelude, finish]));
        let explanation = sentences::explain(self.tables, &name, &rule.condition);
        let shown: &[(String, Expr)] = if prelude.is_some() { &[] } else { &explanation.values };
        let reads = shown
            .iter()
            .map(|(label, value)| Ok(format!("({label:?}, {})", self.expression(value)?)))
            .collect::<Result<Vec<_>>>()?;
        Ok(format!(
            "rule({owner}, {name:?}, {body}, {}, {:?}, {})",
            self.scope.slots,
            explanation.sentence,
            self.reads.add(reads)
        ))
    }

    fn node(&mut self, text: String) -> NodeId {
        self.nodes.add(text)
    }
}
