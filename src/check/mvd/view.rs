//! Reads the concept roots of a view, with their concepts and rules.

use super::grammar::{self, Expression, Logic, Operand};
use super::selector::{Selector, Templates};
use super::{ModelView, Unsupported};
use crate::check::Severity;
use crate::format::xml::tree::Node;
use crate::text::Quoted;
use foldhash::HashMap;

pub(super) struct Root {
    pub uuid: Option<String>,
    pub entity: String,
    pub applicability: Result<Option<Rule>, Unsupported>,
    /// How many applicable instances the model must have.
    pub occurrences: (usize, Option<usize>),
    /// Other roots, and whether this one switches them off or takes their concepts on.
    pub specializations: Vec<(String, bool)>,
    pub concepts: Vec<Concept>,
}

pub(super) struct Concept {
    pub uuid: Option<String>,
    pub name: String,
    pub line: u32,
    pub template: Option<String>,
    /// It replaces inherited concepts: its base and that one's bases, or if it names none, those of its template.
    pub overrides: Option<Vec<String>>,
    /// How grave it is if the rule is false, and if it is true.
    pub if_false: Option<Severity>,
    pub if_true: Option<Severity>,
    pub rule: Result<Rule, Unsupported>,
    /// Parts of it that are passed over.
    pub unchecked: Option<&'static str>,
}

pub(super) enum Rule {
    /// Some row of the selector satisfies the expression.
    Parameters {
        selector: usize,
        expression: Expression<usize>,
        precision: Option<Precision>,
        text: String,
    },
    /// The data that the selector describes is there.
    Presence(usize),
    Combine(Logic, Vec<Rule>),
}

#[derive(Clone, Copy)]
pub(super) struct Precision {
    pub amount: f64,
    pub is_relative: bool,
}

/// Each template's reference and prefix, and the parameters.
type SelectorKey<'n> = (Vec<[Option<&'n str>; 2]>, Vec<String>);

struct Reader<'n> {
    templates: Templates<'n>,
    concepts: HashMap<&'n str, &'n Node>,
    selectors: Vec<Selector>,
    /// Rules with the same templates and parameters share a selector, and so its rows.
    known: HashMap<SelectorKey<'n>, Result<usize, Unsupported>>,
    precision: Option<Precision>,
}

fn all<'n>(document: &'n Node, name: &str) -> Vec<&'n Node> {
    let mut found = Vec::new();
    document.find_all(name, &mut found);
    found
}

fn precision(node: &Node) -> Option<Precision> {
    Some(Precision {
        amount: node.attribute("precision")?.parse().ok()?,
        is_relative: node.flag("relativePrecision") != Some(false),
    })
}

fn rule_nodes(holder: &Node) -> impl Iterator<Item = &Node> {
    holder
        .children
        .iter()
        .filter(|child| matches!(&*child.name, "TemplateRule" | "TemplateRules"))
}

fn base_of(concept: &Node) -> Option<&str> {
    concept
        .named("BaseConcept")
        .find_map(|base| base.attribute("ref"))
        .or(concept.attribute("baseConcept"))
}

fn is_override(concept: &Node) -> bool {
    std::iter::once(concept)
        .chain(concept.named("BaseConcept"))
        .any(|node| node.flag("override") == Some(true))
}

fn has_rules(concept: &Node) -> bool {
    !all(concept, "TemplateRule").is_empty()
}

/// An override that asks for nothing says that its base does not apply (mvdXML 1.2, 3.3.4).
fn switches_off(concept: &Node) -> bool {
    is_override(concept)
        && !has_rules(concept)
        && concept
            .listed("Requirements", "Requirement")
            .next()
            .is_none()
}

/// The first of a lineage that has such a child, as a concept has from its base what it does not state.
fn nearest<'n>(lineage: &[&'n Node], child: &str) -> &'n Node {
    lineage
        .iter()
        .find(|concept| concept.named(child).next().is_some())
        .unwrap_or(&lineage[0])
}

pub(super) fn read(document: &Node) -> ModelView {
    let settings = all(document, "DefaultSettings");
    let mut reader = Reader {
        templates: Templates::new(document),
        concepts: all(document, "Concept")
            .into_iter()
            .filter_map(|concept| Some((concept.attribute("uuid")?, concept)))
            .collect(),
        selectors: Vec::new(),
        known: HashMap::default(),
        precision: settings.first().copied().and_then(precision),
    };
    let roots = all(document, "ConceptRoot")
        .into_iter()
        .map(|root| reader.root(root))
        .collect();
    let schemas = all(document, "ModelView")
        .into_iter()
        .filter_map(|view| view.attribute("applicableSchema"))
        .map(String::from)
        .collect();
    let has_units = settings
        .iter()
        .any(|settings| settings.named("Units").next().is_some());
    let unsupported = Vec::from_iter(has_units.then(|| {
        "the view's Units are not applied, so numbers are compared as the model has them".into()
    }));
    ModelView {
        roots,
        selectors: reader.selectors,
        schemas,
        unsupported,
    }
}

impl<'n> Reader<'n> {
    fn root(&mut self, node: &'n Node) -> Root {
        let applicability = node.named("Applicability").next();
        let number = |name| applicability?.attribute(name)?.parse().ok();
        // The entity pages have an empty rule there, with a template that is published nowhere.
        let is_condition = |holder: &&Node| {
            all(holder, "TemplateRule")
                .iter()
                .any(|rule| rule.attribute("Parameters").is_some())
        };
        let specializations = node
            .listed("Specializations", "Specialization")
            .flat_map(|found| {
                found.named("ConceptRoot").filter_map(|other| {
                    Some((
                        other.attribute("ref")?.into(),
                        found.flag("override") == Some(true),
                    ))
                })
            });
        Root {
            uuid: node.attribute("uuid").map(String::from),
            entity: node
                .attribute("applicableRootEntity")
                .unwrap_or_default()
                .into(),
            applicability: applicability
                .filter(is_condition)
                .map(|holder| self.rules_of(holder, holder))
                .transpose(),
            occurrences: (
                number("minOccurrence").unwrap_or(0),
                number("maxOccurrence"),
            ),
            specializations: specializations.collect(),
            concepts: node
                .listed("Concepts", "Concept")
                .map(|concept| self.concept(concept))
                .collect(),
        }
    }

    fn concept(&mut self, node: &'n Node) -> Concept {
        const MOST_BASES: usize = 32;
        let base = |concept: &&'n Node| self.concepts.get(base_of(concept)?).copied();
        let lineage: Vec<_> = std::iter::successors(Some(node), base)
            .take(MOST_BASES)
            .collect();
        // Each adds to the rules of its base, up to the first that replaces them.
        let last = lineage
            .iter()
            .position(|concept| is_override(concept))
            .unwrap_or(lineage.len() - 1);
        let gives_rules =
            |at: &usize| has_rules(lineage[*at]) || *at == last && !switches_off(lineage[last]);
        let givers: Vec<_> = (0..=last).filter(gives_rules).collect();
        let is_circular = lineage.len() == MOST_BASES;
        let missing_base = base_of(lineage[last]).filter(|_| !is_override(lineage[last]));
        let with_template = nearest(&lineage, "Template");
        let with_requirements = nearest(&lineage, "Requirements");
        let requirements: Vec<_> = with_requirements
            .listed("Requirements", "Requirement")
            .filter_map(|found| found.attribute("requirement"))
            .collect();
        let severity = |error, warning| match (
            requirements.contains(&error),
            requirements.contains(&warning),
        ) {
            (true, _) => Some(Severity::Error),
            (false, is_warning) => is_warning.then_some(Severity::Warning),
        };
        let applies = !givers.is_empty() || is_circular;
        let unknown = requirements.iter().find(|word| {
            ![
                "mandatory",
                "recommended",
                "not-relevant",
                "not-recommended",
                "excluded",
            ]
            .contains(word)
        });
        let has_nested = givers
            .iter()
            .flat_map(|at| all(lineage[*at], "TemplateRule"))
            .any(|rule| rule.listed("References", "Concept").next().is_some());
        Concept {
            uuid: node.attribute("uuid").map(String::from),
            name: node
                .attribute("name")
                .or(node.attribute("uuid"))
                .unwrap_or("Concept")
                .into(),
            line: node.line,
            template: with_template
                .named("Template")
                .next()
                .and_then(|template| template.attribute("ref"))
                .map(String::from),
            overrides: (is_override(node) && !is_circular).then(|| {
                lineage
                    .iter()
                    .filter_map(|concept| base_of(concept))
                    .map(String::from)
                    .collect()
            }),
            // A word that is not known may have been meant as the gravest.
            if_false: unknown
                .map(|_| Severity::Error)
                .or(severity("mandatory", "recommended"))
                .or(requirements.is_empty().then_some(Severity::Warning))
                .filter(|_| applies),
            if_true: severity("excluded", "not-recommended").filter(|_| applies),
            rule: match (unknown, missing_base) {
                (Some(word), _) => Err(format!("the requirement {} is not known", Quoted(word))),
                _ if is_circular => Err("its base concepts go round in a circle".into()),
                (_, Some(base)) => Err(format!(
                    "its base concept {} is not in the file",
                    Quoted(base)
                )),
                _ => givers
                    .iter()
                    .map(|at| self.rules_of(lineage[*at], nearest(&lineage[*at..], "Template")))
                    .collect::<Result<_, _>>()
                    .map(|rules| Rule::Combine(Logic::And, rules)),
            },
            unchecked: has_nested
                .then_some("the concepts nested in its rules, which mvdXML does not define"),
        }
    }

    fn rules_of(&mut self, holder: &'n Node, with_template: &'n Node) -> Result<Rule, Unsupported> {
        let templates: Vec<_> = with_template.named("Template").collect();
        self.combine(Logic::And, holder, &templates)
    }

    fn combine(
        &mut self,
        logic: Logic,
        holder: &'n Node,
        templates: &[&'n Node],
    ) -> Result<Rule, Unsupported> {
        let parts = rule_nodes(holder)
            .map(|node| self.rule(node, templates))
            .collect::<Result<Vec<_>, _>>()?;
        if parts.is_empty() {
            self.presence(templates)
        } else {
            Ok(Rule::Combine(logic, parts))
        }
    }

    fn presence(&mut self, templates: &[&'n Node]) -> Result<Rule, Unsupported> {
        let selector = self.selector(templates, Vec::new())?;
        let is_empty = self.selectors[selector]
            .root
            .included
            .iter()
            .all(|template| template.steps.is_empty() && template.special.is_empty());
        if is_empty {
            Err("it has neither parameters nor a template with rules".into())
        } else {
            Ok(Rule::Presence(selector))
        }
    }

    fn rule(&mut self, node: &'n Node, templates: &[&'n Node]) -> Result<Rule, Unsupported> {
        if node.named("Applicability").next().is_some() {
            return Err("an Applicability within a rule is not supported".into());
        }
        let rule = match (&*node.name, node.attribute("Parameters")) {
            ("TemplateRules", _) => {
                let operator = node.attribute("operator").unwrap_or("and");
                self.combine(
                    operator
                        .parse()
                        .map_err(|_| format!("the operator {} is not known", Quoted(operator)))?,
                    node,
                    templates,
                )?
            }
            (_, None) => self.presence(templates)?,
            (_, Some(text)) => {
                let expression = grammar::parse(text)?;
                let mut names: Vec<_> = expression
                    .parameters()
                    .into_iter()
                    .filter(|name| *name != "SELF")
                    .cloned()
                    .collect();
                names.sort_unstable();
                names.dedup();
                let selector =
                    self.selector(if names.is_empty() { &[] } else { templates }, names)?;
                let expression = expression.map(&mut |name, metric, is_bare_word| match self
                    .selectors[selector]
                    .column(&name)
                {
                    Some(column) => Ok(Operand::Parameter(column, metric)),
                    None if is_bare_word => Ok(Operand::Literal(name)),
                    None => Err(format!(
                        "its template has no rule with the RuleID {}",
                        Quoted(&name)
                    )),
                })?;
                Rule::Parameters {
                    selector,
                    expression,
                    precision: precision(node).or(self.precision),
                    text: text.into(),
                }
            }
        };
        Ok(if node.flag("negation") == Some(true) {
            Rule::Combine(Logic::Not, vec![rule])
        } else {
            rule
        })
    }

    fn selector(
        &mut self,
        templates: &[&'n Node],
        parameters: Vec<String>,
    ) -> Result<usize, Unsupported> {
        let key = (
            templates
                .iter()
                .map(|template| [template.attribute("ref"), template.attribute("IdPrefix")])
                .collect(),
            parameters,
        );
        let build = |(_, parameters): &(_, Vec<String>)| {
            self.selectors
                .push(self.templates.selector(templates, parameters.clone())?);
            Ok(self.selectors.len() - 1)
        };
        self.known.entry(key).or_insert_with_key(build).clone()
    }
}
