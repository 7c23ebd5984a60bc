//! Finds concept templates by UUID, and turns them into selectors.
//!
//! The rows of a selector are the product of those of its steps, so every step that a rule does not
//! need is cut out.

use super::grammar::{self, Expression, Metric, Operand, Unsupported};
use super::row::Column;
use super::selector::{Binding, Branch, Selector, Step};
use crate::format::xml::tree::{self, Node};
use crate::limits::Limits;
use crate::schema::usage;
use crate::text::Quoted;
use foldhash::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

/// Selectors are built and matched by recursion, so this bounds the stack.
const MAX_DEPTH: usize = 64;
/// Templates that each refer to the next one twice would grow without bound within that depth.
const MAX_VISITS: usize = 200_000;

const FIRST_PARAMETER: Column = Column(1);

/// The templates of a file by UUID, with the standard ones behind them.
pub(super) struct Templates<'n> {
    /// In lower case.
    by_uuid: HashMap<String, &'n Node>,
}

impl<'n> Templates<'n> {
    pub fn new(document: &'n Node) -> Self {
        let mut pending = Vec::new();
        let mut all = HashMap::default();
        document.find_all("ConceptTemplate", &mut pending);
        while let Some(template) = pending.pop() {
            if let Some(uuid) = template.attribute("uuid") {
                all.insert(uuid.to_ascii_lowercase(), template);
            }
            pending.extend(template.listed("SubTemplates", "ConceptTemplate"));
        }
        Self { by_uuid: all }
    }

    fn get(&self, reference: &Node) -> Result<&'n Node, Unsupported> {
        static DOCUMENT: LazyLock<Node> = LazyLock::new(|| {
            tree::parse(&mut usage::TEMPLATES.as_bytes(), Limits::default()).unwrap_or_default()
        });
        static STANDARD: LazyLock<Templates<'static>> = LazyLock::new(|| Templates::new(&DOCUMENT));
        let uuid = reference
            .attribute("ref")
            .ok_or("a template in another file (href) is never opened")?
            .to_ascii_lowercase();
        let found = self
            .by_uuid
            .get(&uuid)
            .or_else(|| STANDARD.by_uuid.get(&uuid));
        found.copied().ok_or_else(|| {
            format!(
                "the template {} is neither in the file nor a standard one",
                Quoted(&uuid)
            )
        })
    }

    /// The selector for these parameters of the templates that `references` name.
    /// With no parameters, it has the whole of the templates.
    pub fn selector(
        &self,
        references: &[&Node],
        parameters: Vec<String>,
    ) -> Result<Selector, Unsupported> {
        let columns: Vec<_> = std::iter::once("SELF".into()).chain(parameters).collect();
        let mut builder = Builder {
            templates: self,
            wanted: FIRST_PARAMETER..Column(columns.len()),
            columns,
            open: Vec::new(),
            visits: 0,
        };
        let mut included = Vec::new();
        for reference in references {
            let prefix = reference.attribute("IdPrefix").unwrap_or_default();
            included.extend(builder.reference(reference, prefix, 0)?);
        }
        Ok(Selector {
            root: Branch {
                binding: Binding {
                    columns: vec![Column::SELF],
                    constraints: Vec::new(),
                },
                included,
                ..Branch::default()
            },
            columns: builder.columns,
        })
    }
}

struct Builder<'t, 'n> {
    templates: &'t Templates<'n>,
    columns: Vec<String>,
    /// The columns that the rule asked for. The others serve constraints.
    wanted: Range<Column>,
    /// The templates being expanded.
    open: Vec<&'n Node>,
    visits: usize,
}

/// `prefix` is what the references on the way down put before each RuleID.
impl<'n> Builder<'_, 'n> {
    /// `None` where a template refers to itself: it is followed once.
    fn reference(
        &mut self,
        reference: &Node,
        prefix: &str,
        depth: usize,
    ) -> Result<Option<Branch>, Unsupported> {
        let template = self.templates.get(reference)?;
        if self.open.iter().any(|open| std::ptr::eq(*open, template)) {
            return Ok(None);
        }
        self.open.push(template);
        let branch = self.template(template, prefix, depth + 1)?;
        self.open.pop();
        // The reference says what the template is used for, whatever its own applicableEntity.
        Ok(Some(Branch {
            names: Vec::new(),
            ..branch
        }))
    }

    fn template(
        &mut self,
        template: &'n Node,
        prefix: &str,
        depth: usize,
    ) -> Result<Branch, Unsupported> {
        let names = template
            .attribute("applicableEntity")
            .into_iter()
            .flat_map(str::split_whitespace)
            .map(String::from)
            .collect();
        let mut branch = Branch {
            names,
            steps: self.steps(template, "Rules", prefix, depth)?,
            ..Branch::default()
        };
        if self.is_enough(&branch) {
            return Ok(branch);
        }
        for sub_template in template.listed("SubTemplates", "ConceptTemplate") {
            let special = self.template(sub_template, prefix, depth + 1)?;
            if self.wanted.is_empty() || special.binds(&self.wanted) {
                branch.special.push(special);
            }
        }
        Ok(branch)
    }

    /// Whether a template has all that the rule asks for, and so needs none of its sub-templates.
    fn is_enough(&self, template: &Branch) -> bool {
        if self.wanted.is_empty() {
            return !template.steps.is_empty();
        }
        let mut wanted = (self.wanted.start.index()..self.wanted.end.index()).map(Column);
        wanted.all(|column| template.binds(&(column..=column)))
    }

    fn steps(
        &mut self,
        parent: &'n Node,
        list: &'static str,
        prefix: &str,
        depth: usize,
    ) -> Result<Vec<Step>, Unsupported> {
        self.visits += 1;
        if depth > MAX_DEPTH {
            return Err(format!(
                "its templates nest deeper than the limit of {MAX_DEPTH}"
            ));
        }
        if self.visits > MAX_VISITS {
            return Err(format!(
                "its templates unfold to more rules than the limit of {MAX_VISITS}"
            ));
        }
        let mut steps = Vec::new();
        for rule in parent.listed(list, "AttributeRule") {
            let attribute = rule
                .attribute("AttributeName")
                .ok_or("an AttributeRule has no AttributeName")?
                .into();
            let binding = self.binding(rule, prefix)?;
            let branches = rule
                .listed("EntityRules", "EntityRule")
                .map(|rule| self.entity_rule(rule, prefix, depth + 1))
                .collect::<Result<_, _>>()?;
            steps.push(Step {
                attribute,
                binding,
                branches,
            });
        }
        steps.retain(|step| {
            self.wanted.is_empty() || step.binds(&(FIRST_PARAMETER..)) || step.is_constrained()
        });
        Ok(steps)
    }

    fn entity_rule(
        &mut self,
        rule: &'n Node,
        prefix: &str,
        depth: usize,
    ) -> Result<Branch, Unsupported> {
        let binding = self.binding(rule, prefix)?;
        let mut included = Vec::new();
        // mvdXML 1.1 has the template in `References`, and 1.2 has it directly.
        for holder in rule.named("References").chain([rule]) {
            for reference in holder.named("Template") {
                let own = reference
                    .attribute("IdPrefix")
                    .or(holder.attribute("IdPrefix"));
                let prefix = format!("{prefix}{}", own.unwrap_or_default());
                included.extend(self.reference(reference, &prefix, depth)?);
            }
        }
        let steps = self.steps(rule, "AttributeRules", prefix, depth)?;
        Ok(Branch {
            names: Vec::from_iter(rule.attribute("EntityName").map(String::from)),
            binding,
            steps,
            special: Vec::new(),
            included,
        })
    }

    fn binding(&mut self, rule: &Node, prefix: &str) -> Result<Binding, Unsupported> {
        let mut binding = Binding::default();
        for constraint in rule.listed("Constraints", "Constraint") {
            if let Some(text) = constraint.attribute("Expression") {
                let own = self.add_column(String::new());
                binding.columns.push(own);
                binding
                    .constraints
                    .push(self.constraint(text, rule, prefix, own)?);
            }
        }
        if let Some(id) = rule.attribute("RuleID") {
            let is_own = |column: &String| column.strip_prefix(prefix) == Some(id);
            binding
                .columns
                .extend(self.columns.iter().position(is_own).map(Column));
        }
        Ok(binding)
    }

    /// A constraint may name the rule itself, or with no name mean it, or name a rule below it.
    /// The rule's own value is in the column `own`.
    fn constraint(
        &mut self,
        text: &str,
        rule: &Node,
        prefix: &str,
        own: Column,
    ) -> Result<Expression<Column>, Unsupported> {
        let id = rule.attribute("RuleID");
        let mut resolve = |name: String, metric: Metric, is_bare_word: bool| {
            let column = if name.is_empty() || name == "SELF" || Some(&*name) == id {
                own
            } else if rule.children.iter().any(|child| has_rule_id(child, &name)) {
                // The rules below are built after this, and find the column by its name.
                self.column(format!("{prefix}{name}"))
            } else if is_bare_word {
                return Ok(Operand::Literal(name));
            } else if id.is_none() {
                // The official views write `Identifier[Value]` on the rule for that attribute, with no RuleID.
                own
            } else {
                let text = Quoted(text);
                return Err(format!(
                    "the constraint {text} names a rule that is not within its own"
                ));
            };
            Ok(Operand::Parameter(column, metric))
        };
        grammar::parse(text)?.map(&mut resolve)
    }

    fn column(&mut self, name: String) -> Column {
        match self.columns.iter().position(|column| *column == name) {
            Some(at) => Column(at),
            None => self.add_column(name),
        }
    }

    fn add_column(&mut self, name: String) -> Column {
        self.columns.push(name);
        Column(self.columns.len() - 1)
    }
}

fn has_rule_id(node: &Node, id: &str) -> bool {
    node.attribute("RuleID") == Some(id) || node.children.iter().any(|child| has_rule_id(child, id))
}
