//! What a concept inherits from its base concept, and that one from its own.
//!
//! A concept adds its rules to those of its base, unless it is an override. It has the template and
//! the requirements of the nearest concept that states them.

use super::grammar::Unsupported;
use crate::check::Severity;
use crate::format::xml::tree::Node;
use crate::text::Quoted;
use foldhash::HashMap;

/// A lineage as long as this is taken for a circle.
const MOST_CONCEPTS: usize = 32;

const REQUIREMENTS: [&str; 5] = [
    "mandatory",
    "recommended",
    "not-relevant",
    "not-recommended",
    "excluded",
];

pub(super) struct Lineage<'n> {
    /// The concept and then its bases, so never empty.
    concepts: Vec<&'n Node>,
    /// The place of the last one whose rules count: the first override, if there is one.
    last: usize,
}

/// A concept whose rules count, and the concept whose template those are about.
pub(super) struct Giver<'n> {
    pub with_rules: &'n Node,
    pub with_template: &'n Node,
}

/// The words with which the exchanges of a view ask for a concept.
pub(super) struct Requirements<'n>(Vec<&'n str>);

/// The outermost elements of this name in or below `node`.
pub(super) fn all<'n>(node: &'n Node, name: &str) -> Vec<&'n Node> {
    let mut found = Vec::new();
    node.find_all(name, &mut found);
    found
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

/// The first of the concepts that has such a child, or else the first of all. There must be one.
fn nearest<'n>(concepts: &[&'n Node], child: &str) -> &'n Node {
    let has_child = |concept: &&&Node| concept.named(child).next().is_some();
    concepts.iter().find(has_child).unwrap_or(&concepts[0])
}

impl<'n> Lineage<'n> {
    pub fn new(concept: &'n Node, by_uuid: &HashMap<&'n str, &'n Node>) -> Self {
        let base = |concept: &&'n Node| by_uuid.get(base_of(concept)?).copied();
        let concepts: Vec<_> = std::iter::successors(Some(concept), base)
            .take(MOST_CONCEPTS)
            .collect();
        let first_override = concepts.iter().position(|concept| is_override(concept));
        Self {
            last: first_override.unwrap_or(concepts.len() - 1),
            concepts,
        }
    }

    pub fn is_circular(&self) -> bool {
        self.concepts.len() == MOST_CONCEPTS
    }

    /// Why its rules cannot be gathered, if they cannot.
    pub fn fault(&self) -> Option<Unsupported> {
        if self.is_circular() {
            return Some(format!(
                "its base concepts go round in a circle, or reach the limit of {MOST_CONCEPTS} in a row"
            ));
        }
        // An override needs nothing from its base, so that one may be missing.
        let last = self.concepts[self.last];
        let missing = base_of(last).filter(|_| !is_override(last))?;
        Some(format!(
            "its base concept {} is not in the file",
            Quoted(missing)
        ))
    }

    /// Empty if the concept is switched off.
    pub fn givers(&self) -> Vec<Giver<'n>> {
        // With no rules, the last one still asks for the data of its template.
        let gives = |at: &usize| {
            let concept = self.concepts[*at];
            has_rules(concept) || *at == self.last && !switches_off(concept)
        };
        let giver = |at: usize| Giver {
            with_rules: self.concepts[at],
            with_template: nearest(&self.concepts[at..], "Template"),
        };
        (0..=self.last).filter(gives).map(giver).collect()
    }

    /// The UUID of its first template.
    pub fn template(&self) -> Option<&'n str> {
        let template = nearest(&self.concepts, "Template")
            .named("Template")
            .next()?;
        template.attribute("ref")
    }

    /// For an override, the UUIDs of all its bases.
    pub fn overridden(&self) -> Option<Vec<String>> {
        let bases = self.concepts.iter().filter_map(|concept| base_of(concept));
        (is_override(self.concepts[0]) && !self.is_circular())
            .then(|| bases.map(String::from).collect())
    }

    pub fn requirements(&self) -> Requirements<'n> {
        let listed = nearest(&self.concepts, "Requirements").listed("Requirements", "Requirement");
        Requirements(
            listed
                .filter_map(|found| found.attribute("requirement"))
                .collect(),
        )
    }
}

impl Requirements<'_> {
    pub fn fault(&self) -> Option<Unsupported> {
        let unknown = self.0.iter().find(|word| !REQUIREMENTS.contains(word))?;
        Some(format!("the requirement {} is not known", Quoted(unknown)))
    }

    /// How grave it is if the concept's rule is false.
    pub fn if_false(&self) -> Option<Severity> {
        // A word that is not known may have been meant as the gravest.
        if self.fault().is_some() {
            Some(Severity::Error)
        } else if self.0.is_empty() {
            Some(Severity::Warning)
        } else {
            self.gravest("mandatory", "recommended")
        }
    }

    pub fn if_true(&self) -> Option<Severity> {
        self.gravest("excluded", "not-recommended")
    }

    fn gravest(&self, error: &str, warning: &str) -> Option<Severity> {
        if self.0.contains(&error) {
            Some(Severity::Error)
        } else {
            self.0.contains(&warning).then_some(Severity::Warning)
        }
    }
}
