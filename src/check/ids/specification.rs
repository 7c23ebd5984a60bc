//! What an IDS says, and the faults that are found in it.

use super::constraint::Constraint;
use crate::check::{Finding, FindingKind, Severity};
use crate::schema::Release;

#[derive(Clone)]
pub(super) struct Specification {
    pub name: String,
    pub description: Option<String>,
    /// Those that it names. They guide the audit, and filter no model.
    pub releases: Vec<Release>,
    /// How many instances it must and may apply to.
    pub fewest: usize,
    pub most: Option<usize>,
    pub applicability: Vec<Facet>,
    pub requirements: Vec<Requirement>,
    /// The specification's own, ready to end a message.
    pub instructions: String,
    /// What keeps it from being checked: its first error, or a value in its applicability that can never match.
    pub error: Option<String>,
}

#[derive(Clone)]
pub(super) struct Requirement {
    pub facet: Facet,
    pub cardinality: Cardinality,
    /// What it asks, and its instructions with its specification's. A message has the first before
    /// what was found, and the second after.
    pub demand: String,
    pub instructions: String,
    /// The `requirement` and `expected` of its findings.
    pub subject: String,
    pub expected: String,
    /// Set if its value can never match: where that is, and why. Then no instance meets it.
    pub slip: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cardinality {
    Required,
    Optional,
    Prohibited,
}

#[derive(Clone)]
pub(super) enum Facet {
    Entity(EntityFacet),
    Attribute {
        name: Constraint,
        value: Option<Constraint>,
    },
    Classification {
        system: Option<Constraint>,
        value: Option<Constraint>,
    },
    Property(Box<PropertyFacet>),
    Material(Option<Constraint>),
    PartOf {
        whole: EntityFacet,
        /// `None` for all of them.
        relation: Option<PartOf>,
    },
}

#[derive(Clone)]
pub(super) struct EntityFacet {
    pub name: Constraint,
    pub predefined_type: Option<Constraint>,
}

#[derive(Clone)]
pub(super) struct PropertyFacet {
    pub line: u32,
    pub set: Constraint,
    pub name: Constraint,
    /// In upper case.
    pub data_type: Option<String>,
    pub value: Option<Constraint>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PartOf {
    Aggregation,
    Group,
    Containment,
    Nesting,
    /// Voiding and filling together, which is the only way that `ids.xsd` has them.
    Opening,
}

impl PartOf {
    pub const ALL: [Self; 5] = [
        Self::Aggregation,
        Self::Group,
        Self::Containment,
        Self::Nesting,
        Self::Opening,
    ];

    /// The relationships that lead from a part to its whole.
    pub fn entities(self) -> &'static [&'static str] {
        match self {
            Self::Aggregation => &["IfcRelAggregates"],
            Self::Group => &["IfcRelAssignsToGroup"],
            Self::Containment => &["IfcRelContainedInSpatialStructure"],
            Self::Nesting => &["IfcRelNests"],
            Self::Opening => &["IfcRelVoidsElement", "IfcRelFillsElement"],
        }
    }
}

impl Specification {
    pub fn is_prohibition(&self) -> bool {
        self.most == Some(0)
    }

    /// The entity facet of its applicability.
    pub fn entity(&self) -> Option<&EntityFacet> {
        self.applicability.iter().find_map(|facet| match facet {
            Facet::Entity(entity) => Some(entity),
            _ => None,
        })
    }
}

/// A fault as a finding on a model refers to it.
pub(super) fn cited(line: u32, message: &str) -> String {
    format!("line {line} of the IDS: {message}")
}

/// Collects what is wrong with an IDS.
#[derive(Default)]
pub(super) struct Faults {
    pub found: Vec<Finding>,
    /// The name of the specification that is being read.
    pub specification: Option<String>,
}

impl Faults {
    /// The meaning is clear, and checking goes on.
    pub fn warn(&mut self, line: u32, sentence: impl Into<String>) {
        self.add(Severity::Warning, line, sentence.into());
    }

    pub fn error(&mut self, line: u32, sentence: impl Into<String>) {
        self.add(Severity::Error, line, sentence.into());
    }

    /// An error, for a caller that has nothing to give back because of it.
    pub fn fail<T>(&mut self, line: u32, sentence: impl Into<String>) -> Option<T> {
        self.error(line, sentence);
        None
    }

    fn add(&mut self, severity: Severity, line: u32, message: String) {
        self.found.push(Finding {
            severity,
            line: (line > 0).then_some(line),
            ..Finding::general(FindingKind::Ids, self.specification.clone(), message)
        });
    }
}
