//! Turns concept templates into selectors: trees cut down to the parameters that one rule uses.

use super::Unsupported;
use super::grammar::{self, Expression, Operand};
use crate::format::xml::tree::{self, Node};
use crate::text::Quoted;
use foldhash::HashMap;
use std::sync::LazyLock;

const MAX_DEPTH: usize = 64;
const MAX_VISITS: usize = 200_000;

/// The rows that it selects have one column for each of `columns`. The first is SELF.
pub(super) struct Selector {
    pub root: Branch,
    pub columns: Vec<String>,
}

/// An EntityRule, or a template: what holds for a value of some type.
#[derive(Default)]
pub(super) struct Branch {
    /// The entities or types that it is for; any if there are none.
    pub names: Vec<String>,
    pub binding: Binding,
    pub steps: Vec<Step>,
    /// Sub-templates. Where one is for the value, it takes the place of `steps`.
    pub special: Vec<Branch>,
    /// Templates that it refers to, which hold as well.
    pub included: Vec<Branch>,
}

/// An AttributeRule.
pub(super) struct Step {
    pub attribute: String,
    pub binding: Binding,
    pub branches: Vec<Branch>,
}

#[derive(Default)]
pub(super) struct Binding {
    pub columns: Vec<usize>,
    pub constraints: Vec<Expression<usize>>,
}

impl Branch {
    /// Whether it yields a parameter of the rule, and not just of constraints.
    fn binds(&self, wanted: std::ops::Range<usize>) -> bool {
        self.binding
            .columns
            .iter()
            .any(|column| wanted.contains(column))
            || self.steps.iter().any(|step| step.binds(wanted.clone()))
            || self
                .special
                .iter()
                .chain(&self.included)
                .any(|branch| branch.binds(wanted.clone()))
    }
}

impl Step {
    fn binds(&self, wanted: std::ops::Range<usize>) -> bool {
        self.binding
            .columns
            .iter()
            .any(|column| wanted.contains(column))
            || self
                .branches
                .iter()
                .any(|branch| branch.binds(wanted.clone()))
    }

    pub fn is_constrained(&self) -> bool {
        !self.binding.constraints.is_empty()
            || self
                .branches
                .iter()
                .any(|branch| !branch.binding.constraints.is_empty())
    }
}

/// The templates of a file by UUID, with the standard ones behind them.
pub(super) struct Templates<'n>(HashMap<String, &'n Node>);

impl<'n> Templates<'n> {
    pub fn new(document: &'n Node) -> Self {
        let mut pending = Vec::new();
        let mut all = HashMap::default();
        document.find_all("ConceptTemplate", &mut pending);
        while let Some(template) = pending.pop() {
            all.extend(
                template
                    .attribute("uuid")
                    .map(|uuid| (uuid.to_ascii_lowercase(), template)),
            );
            pending.extend(template.listed("SubTemplates", "ConceptTemplate"));
        }
        Self(all)
    }

    fn get(&self, reference: &Node) -> Result<&'n Node, Unsupported> {
        static DOCUMENT: LazyLock<Node> = LazyLock::new(|| {
            tree::parse(&mut crate::schema::usage::TEMPLATES.as_bytes()).unwrap_or_default()
        });
        static STANDARD: LazyLock<Templates<'static>> = LazyLock::new(|| Templates::new(&DOCUMENT));
        let uuid = reference
            .attribute("ref")
            .ok_or("a template in another file (href) is never opened")?
            .to_ascii_lowercase();
        let found = self.0.get(&uuid).or_else(|| STANDARD.0.get(&uuid));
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
            wanted: 1..columns.len(),
            columns,
            open: Vec::new(),
            visits: 0,
        };
        let included = references.iter().map(|reference| {
            builder.reference(
                reference,
                reference.attribute("IdPrefix").unwrap_or_default(),
                0,
            )
        });
        let included = included
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .flatten()
            .collect();
        Ok(Selector {
            root: Branch {
                binding: Binding {
                    columns: vec![0],
                    constraints: Vec::new(),
                },
                included,
                ..Branch::default()
            },
            columns: builder.columns,
        })
    }
}

impl Selector {
    pub fn column(&self, name: &str) -> Option<usize> {
        let column = self.columns.iter().position(|column| column == name)?;
        self.root.binds(column..column + 1).then_some(column)
    }
}

struct Builder<'t, 'n> {
    templates: &'t Templates<'n>,
    columns: Vec<String>,
    /// The columns that the rule asked for. The others serve constraints.
    wanted: std::ops::Range<usize>,
    /// The templates being expanded.
    open: Vec<&'n Node>,
    visits: usize,
}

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
        let is_enough = if self.wanted.is_empty() {
            !branch.steps.is_empty()
        } else {
            self.wanted
                .clone()
                .all(|column| branch.binds(column..column + 1))
        };
        for sub_template in template
            .listed("SubTemplates", "ConceptTemplate")
            .filter(|_| !is_enough)
        {
            branch
                .special
                .push(self.template(sub_template, prefix, depth + 1)?);
        }
        branch
            .special
            .retain(|special| self.wanted.is_empty() || special.binds(self.wanted.clone()));
        Ok(branch)
    }

    fn steps(
        &mut self,
        parent: &'n Node,
        list: &'static str,
        prefix: &str,
        depth: usize,
    ) -> Result<Vec<Step>, Unsupported> {
        self.visits += 1;
        if depth > MAX_DEPTH || self.visits > MAX_VISITS {
            return Err("its templates nest too deeply".into());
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
            self.wanted.is_empty() || step.binds(1..usize::MAX) || step.is_constrained()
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
        for (holder, reference) in rule
            .named("References")
            .chain([rule])
            .flat_map(|holder| holder.named("Template").map(move |inner| (holder, inner)))
        {
            let own = reference
                .attribute("IdPrefix")
                .or(holder.attribute("IdPrefix"))
                .unwrap_or_default();
            included.extend(self.reference(reference, &format!("{prefix}{own}"), depth)?);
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

    /// A constraint may name the rule itself, or with no name mean it, or name a rule below it.
    fn binding(&mut self, rule: &Node, prefix: &str) -> Result<Binding, Unsupported> {
        let id = rule.attribute("RuleID");
        let mut binding = Binding::default();
        for text in rule
            .listed("Constraints", "Constraint")
            .filter_map(|constraint| constraint.attribute("Expression"))
        {
            let own = self.columns.len();
            self.columns.push(String::new());
            binding.columns.push(own);
            binding.constraints.push(grammar::parse(text)?.map(
                &mut |name, metric, is_bare_word| {
                    let is_below = || rule.children.iter().any(|child| has_rule_id(child, &name));
                    match name.as_str() {
                        _ if name.is_empty() || name == "SELF" || Some(&*name) == id => {
                            Ok(Operand::Parameter(own, metric))
                        }
                        _ if is_below() => Ok(Operand::Parameter(
                            self.column(format!("{prefix}{name}")),
                            metric,
                        )),
                        _ if is_bare_word => Ok(Operand::Literal(name)),
                        // The official views write `Identifier[Value]` on the rule for that attribute, with no RuleID.
                        _ if id.is_none() => Ok(Operand::Parameter(own, metric)),
                        _ => Err(format!(
                            "the constraint {} names a rule that is not within its own",
                            Quoted(text)
                        )),
                    }
                },
            )?);
        }
        binding.columns.extend(id.and_then(|id| {
            self.columns
                .iter()
                .position(|column| column.strip_prefix(prefix) == Some(id))
        }));
        Ok(binding)
    }

    fn column(&mut self, name: String) -> usize {
        self.columns
            .iter()
            .position(|column| *column == name)
            .unwrap_or_else(|| {
                self.columns.push(name);
                self.columns.len() - 1
            })
    }
}

fn has_rule_id(node: &Node, id: &str) -> bool {
    node.attribute("RuleID") == Some(id) || node.children.iter().any(|child| has_rule_id(child, id))
}
