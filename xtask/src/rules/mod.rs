//! Compiles rules, functions and derived attributes into the program that `src/schema/rules` runs.

mod expressions;
mod members;
mod plain;
mod sentences;
mod statements;

use crate::emit::banner;
use crate::emit::sections::{self, Numbered, Section};
use crate::express::ast::{Expr, TypeExpr, WhereRule};
use crate::release::Release;
use crate::tables::Tables;
use anyhow::{Context, Result};
use std::collections::HashMap;

/// An index into the program's nodes.
type NodeId = usize;

/// Rows of a table, each kept once.
#[derive(Clone, Default)]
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
#[derive(Clone, Default)]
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
#[derive(Clone, Default)]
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
        let mut scope = Self {
            entity,
            ..Self::default()
        };
        scope.declare("SELF", TypeExpr::Generic);
        scope
    }

    fn declare(&mut self, name: &str, ty: TypeExpr) -> usize {
        self.variables.push((name.into(), ty));
        self.slots = self.slots.max(self.variables.len());
        self.variables.len() - 1
    }

    fn slot(&self, name: &str) -> Option<usize> {
        self.variables
            .iter()
            .rposition(|(known, _)| known.eq_ignore_ascii_case(name))
    }
}

#[derive(Clone)]
struct Compiler<'a> {
    tables: &'a Tables<'a>,
    /// The rows of the schema's table of inverses.
    inverses: &'a Numbered,
    scope: Scope,
    /// Each derived attribute's entity and name.
    derived: Vec<(usize, &'a str)>,
    /// The schema's functions, and its derived attributes, which are compiled as functions.
    functions: Numbered,
    nodes: Pool,
    texts: Pool,
    reals: Pool,
    links: Runs,
    members: Runs,
    kinds: Runs,
    reads: Runs,
}

/// The program of one release, with the pools that its editions go on from.
pub struct Compiled<'a> {
    compiler: Compiler<'a>,
    counts: String,
    sections: Vec<Section>,
}

impl Compiled<'_> {
    pub fn source(&self, release: &Release) -> String {
        let opening = "pub(crate) static PROGRAM: Program = Program {";
        self.file(release, "", opening, &sections::whole(&self.sections), "};")
    }

    pub fn source_as_edits(&self, release: &Release, base: &Self, base_module: &str) -> String {
        let imports = format!(
            "use super::{base_module}::PROGRAM as BASE;\nuse crate::schema::edits::{{Edit, edited}};\nuse std::sync::LazyLock;\n"
        );
        let opening = "pub(crate) static PROGRAM: LazyLock<Program> = LazyLock::new(|| Program {";
        self.file(
            release,
            &imports,
            opening,
            &sections::as_edits(&self.sections, &base.sections),
            "});",
        )
    }

    fn file(
        &self,
        release: &Release,
        imports: &str,
        opening: &str,
        fields: &str,
        closing: &str,
    ) -> String {
        format!(
            "{}{}{imports}#[allow(unused_imports)]\nuse crate::schema::tables::*;\nuse crate::schema::rules::{{Access::*, Kind::*, Node::*, Operator::*, *}};\n\n{opening}\n{fields}{closing}\n",
            banner(&format!("{}.exp", release.express)),
            self.counts,
        )
    }
}

pub fn compile<'a>(
    tables: &'a Tables<'a>,
    inverses: &'a Numbered,
    base: Option<&Compiled<'a>>,
) -> Result<Compiled<'a>> {
    let entities = || {
        tables
            .entities
            .iter()
            .map(|entity| entity.declaration)
            .enumerate()
    };
    let derived = entities()
        .flat_map(|(at, entity)| {
            entity
                .derived
                .iter()
                .map(move |derived| (at, &*derived.name))
        })
        .collect();
    let mut compiler = match base {
        Some(base) => Compiler {
            tables,
            inverses,
            derived,
            ..base.compiler.clone()
        },
        None => Compiler {
            tables,
            inverses,
            derived,
            scope: Scope::default(),
            functions: Numbered::default(),
            nodes: Pool::default(),
            texts: Pool::default(),
            reals: Pool::default(),
            links: Runs::default(),
            members: Runs::default(),
            kinds: Runs::default(),
            reads: Runs::default(),
        },
    };
    // A body may call what is declared after it, so all get their numbers first.
    for function in &tables.express.functions {
        compiler.functions.number(&function.name);
    }
    for (entity, name) in &compiler.derived {
        compiler.functions.number(&tables.member_key(*entity, name));
    }
    let mut entity_rules = vec![];
    let mut type_rules = vec![];
    let mut global_rules = vec![];
    let mut uniques = vec![];
    for function in &tables.express.functions {
        let row = compiler
            .function(function)
            .with_context(|| format!("in {}", function.name))?;
        compiler.functions.set(&function.name, row);
    }
    for (at, entity) in entities() {
        for derived in &entity.derived {
            let key = tables.member_key(at, &derived.name);
            let row = compiler
                .derived_attribute(at, derived)
                .with_context(|| format!("in {key}"))?;
            compiler.functions.set(&key, row);
        }
        for rule in &entity.rules {
            compiler.scope = Scope::of_self(Some(at));
            entity_rules.push(compiler.rule(at, &entity.name, rule, None)?);
        }
        for unique in &entity.uniques {
            let positions = unique.attributes.iter().map(|name| {
                tables
                    .attribute_position(at, name)
                    .context("UNIQUE names no attribute")
            });
            uniques.push(format!(
                "Unique {{ entity: e({at}), label: {:?}, positions: &{:?} }}",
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
            compiler.scope = Scope {
                populations: global.populations.clone(),
                ..Scope::of_self(None)
            };
            let body = compiler
                .body(&global.body)
                .with_context(|| format!("in {}", global.name))?;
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
    let sections = vec![
        Section::new("entity_rules", entity_rules, 1),
        Section::new("type_rules", type_rules, 1),
        Section::new("global_rules", global_rules, 1),
        Section::new("uniques", uniques, 1),
        Section::new("functions", compiler.functions.rows.clone(), 1),
        Section::new(
            "derived",
            compiler
                .derived
                .iter()
                .map(|(at, name)| format!("(e({at}), {name:?})"))
                .collect(),
            6,
        ),
        Section::new("nodes", compiler.nodes.rows.clone(), 8),
        Section::new("links", compiler.links.rows.clone(), 24),
        Section::new("members", compiler.members.rows.clone(), 6),
        Section::new("kinds", compiler.kinds.rows.clone(), 10),
        Section::new("reads", compiler.reads.rows.clone(), 4),
        Section::new("texts", compiler.texts.rows.clone(), 8),
        Section::new("reals", compiler.reals.rows.clone(), 12),
    ];
    Ok(Compiled {
        compiler,
        counts,
        sections,
    })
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
        let condition = self
            .expression(&rule.condition)
            .with_context(|| format!("in {name}"))?;
        let finish = self.node(format!("Return({condition})"));
        let body = prelude.map_or(condition, |prelude| self.block(&[prelude, finish]));
        let explanation = sentences::explain(self.tables, &name, &rule.condition);
        let shown: &[(String, Expr)] = if prelude.is_some() {
            &[]
        } else {
            &explanation.values
        };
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
