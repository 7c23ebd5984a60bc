//! Reads the concept roots of a view, with their concepts and rules.

use super::compare::Precision;
use super::grammar::{self, Logic, Operand, Unsupported};
use super::lineage::{Giver, Lineage, all};
use super::selector::Selector;
use super::templates::Templates;
use super::view::{Concept, ModelView, Root, Rule, SelectorId, Specialization};
use crate::error::{Error, ErrorKind, Result};
use crate::format::encoding;
use crate::format::xml::tree::{self, Node};
use crate::limits::Limits;
use crate::sort;
use crate::text::Quoted;
use foldhash::HashMap;
use std::path::Path;

impl ModelView {
    /// Reads an mvdXML file.
    ///
    /// # Errors
    /// If the file cannot be read, is ill-formed, or has no `ConceptRoot`. What is well-formed but
    /// not supported is reported when a model is checked.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        std::fs::read(path)
            .map_err(Error::from)
            .and_then(Self::from_bytes)
            .map_err(|error| error.in_file(path))
    }

    /// As [`open`](Self::open), from the bytes of a file.
    ///
    /// ```
    /// use ifcxml::{ErrorKind, ModelView};
    ///
    /// assert!(ModelView::from_bytes(r#"<ConceptRoot applicableRootEntity="IfcPump"/>"#).is_ok());
    /// assert_eq!(ModelView::from_bytes("<mvdXML/>").unwrap_err().kind(), ErrorKind::Syntax);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self> {
        // The whole file is in memory already, and no option of the command reaches here.
        let document = tree::parse(
            &mut encoding::decode(bytes.as_ref(), None)?,
            Limits::widest(),
        )?;
        let view = read(&document);
        if view.roots.is_empty() {
            return Err(Error::new(
                ErrorKind::Syntax,
                "this is not an mvdXML view: it has no ConceptRoot",
            ));
        }
        Ok(view)
    }
}

/// All that a selector depends on.
#[derive(PartialEq, Eq, Hash)]
struct SelectorKey<'n> {
    /// The `ref` and `IdPrefix` of each.
    templates: Vec<[Option<&'n str>; 2]>,
    parameters: Vec<String>,
}

struct Reader<'n> {
    templates: Templates<'n>,
    concepts: HashMap<&'n str, &'n Node>,
    selectors: Vec<Selector>,
    /// Rules with the same templates and parameters share a selector, and so its rows.
    known: HashMap<SelectorKey<'n>, Result<SelectorId, Unsupported>>,
    /// For the rules that state none.
    precision: Option<Precision>,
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

fn specializations(root: &Node) -> Vec<Specialization> {
    let mut found = Vec::new();
    for node in root.listed("Specializations", "Specialization") {
        let uuids = node
            .named("ConceptRoot")
            .filter_map(|other| other.attribute("ref"));
        found.extend(uuids.map(|uuid| Specialization {
            uuid: uuid.into(),
            is_override: node.flag("override") == Some(true),
        }));
    }
    found
}

fn has_nested_concepts(giver: &Giver<'_>) -> bool {
    let mut rules = all(giver.with_rules, "TemplateRule").into_iter();
    rules.any(|rule| rule.listed("References", "Concept").next().is_some())
}

fn read(document: &Node) -> ModelView {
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
            min_occurrence: number("minOccurrence").unwrap_or(0),
            max_occurrence: number("maxOccurrence"),
            specializations: specializations(node),
            concepts: node
                .listed("Concepts", "Concept")
                .map(|concept| self.concept(concept))
                .collect(),
        }
    }

    fn concept(&mut self, node: &'n Node) -> Concept {
        let lineage = Lineage::new(node, &self.concepts);
        let givers = lineage.givers();
        let requirements = lineage.requirements();
        // A circle keeps its severity, so that it is reported.
        let applies = !givers.is_empty() || lineage.is_circular();
        let uuid = node.attribute("uuid");
        let has_nested = givers.iter().any(has_nested_concepts);
        Concept {
            uuid: uuid.map(String::from),
            name: node.attribute("name").or(uuid).unwrap_or("Concept").into(),
            line: node.line,
            template: lineage.template().map(String::from),
            overrides: lineage.overridden(),
            if_false: requirements.if_false().filter(|_| applies),
            if_true: requirements.if_true().filter(|_| applies),
            rule: match requirements.fault().or_else(|| lineage.fault()) {
                Some(reason) => Err(reason),
                None => self.rules_of_all(&givers),
            },
            unchecked: has_nested
                .then_some("the concepts nested in its rules, which mvdXML does not define"),
        }
    }

    fn rules_of_all(&mut self, givers: &[Giver<'n>]) -> Result<Rule, Unsupported> {
        let mut rules = Vec::new();
        for giver in givers {
            rules.push(self.rules_of(giver.with_rules, giver.with_template)?);
        }
        Ok(Rule::Combine(Logic::And, rules))
    }

    fn rules_of(&mut self, holder: &'n Node, with_template: &'n Node) -> Result<Rule, Unsupported> {
        let templates: Vec<_> = with_template.named("Template").collect();
        self.combine(Logic::And, holder, &templates)
    }

    /// The rules in `holder`. With none, it asks only that the data of the templates is there.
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
        let is_empty = self.selectors[selector.0]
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
                let unknown = |_| format!("the operator {} is not known", Quoted(operator));
                self.combine(operator.parse().map_err(unknown)?, node, templates)?
            }
            (_, None) => self.presence(templates)?,
            (_, Some(text)) => self.parameters(text, node, templates)?,
        };
        Ok(if node.flag("negation") == Some(true) {
            Rule::Combine(Logic::Not, vec![rule])
        } else {
            rule
        })
    }

    fn parameters(
        &mut self,
        text: &str,
        node: &Node,
        templates: &[&'n Node],
    ) -> Result<Rule, Unsupported> {
        let expression = grammar::parse(text)?;
        let mut names: Vec<_> = expression.parameters().into_iter().cloned().collect();
        names.retain(|name| name != "SELF");
        sort::ascending(&mut names);
        names.dedup();
        // A rule on SELF alone needs no template, and with no parameters would get the whole of it.
        let templates = if names.is_empty() { &[] } else { templates };
        let id = self.selector(templates, names)?;
        let selector = &self.selectors[id.0];
        let mut resolve = |name: String, metric, is_bare_word| match selector.column(&name) {
            Some(column) => Ok(Operand::Parameter(column, metric)),
            None if is_bare_word => Ok(Operand::Literal(name)),
            None => Err(format!(
                "its template has no rule with the RuleID {}",
                Quoted(&name)
            )),
        };
        Ok(Rule::Parameters {
            selector: id,
            expression: expression.map(&mut resolve)?,
            precision: precision(node).or(self.precision),
            text: text.into(),
        })
    }

    fn selector(
        &mut self,
        templates: &[&'n Node],
        parameters: Vec<String>,
    ) -> Result<SelectorId, Unsupported> {
        let reference =
            |template: &&'n Node| [template.attribute("ref"), template.attribute("IdPrefix")];
        let key = SelectorKey {
            templates: templates.iter().map(reference).collect(),
            parameters,
        };
        let build = |key: &SelectorKey<'n>| {
            let selector = self.templates.selector(templates, key.parameters.clone())?;
            self.selectors.push(selector);
            Ok(SelectorId(self.selectors.len() - 1))
        };
        self.known.entry(key).or_insert_with_key(build).clone()
    }
}
