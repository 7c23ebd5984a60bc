//! A query, once it is read.

use crate::moment::Moment;
use crate::query::units::Written;
use regex_lite::Regex;

/// It takes what any of its groups takes.
#[derive(Debug, Clone)]
pub(super) struct Query {
    pub text: String,
    pub groups: Vec<Group>,
}

impl PartialEq for Query {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Query {}

/// Its steps apply from left to right.
#[derive(Debug, Clone)]
pub(super) struct Group {
    /// Whether it starts with every product and product type, and not with nothing.
    pub starts_full: bool,
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone)]
pub(super) enum Step {
    Add(Objects),
    Remove(Objects),
    Keep(Box<Filter>),
}

#[derive(Debug, Clone)]
pub(super) enum Objects {
    Entity(&'static str),
    GlobalId(String),
}

#[derive(Debug, Clone)]
pub(super) struct Filter {
    /// As it was written, for messages.
    pub text: String,
    pub subject: Subject,
    pub comparison: Comparison,
    /// Whether it holds where the comparison holds for no value.
    pub is_negated: bool,
    pub wanted: Wanted,
}

#[derive(Debug, Clone)]
pub(super) enum Subject {
    Attribute(String),
    Property { set: Name, name: Name },
    Related(Keyword),
}

/// The things beside an object that a filter knows by their names.
#[derive(Debug, Clone, Copy, PartialEq, strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase")]
pub(super) enum Keyword {
    Type,
    Material,
    Classification,
    Location,
    Parent,
    Group,
}

#[derive(Debug, Clone)]
pub(super) enum Name {
    Exact(String),
    Pattern(Regex),
}

impl Name {
    pub fn matches(&self, name: &str) -> bool {
        match self {
            Self::Exact(own) => own == name,
            Self::Pattern(pattern) => pattern.is_match(name),
        }
    }

    pub fn exact(&self) -> Option<&str> {
        match self {
            Self::Exact(name) => Some(name),
            Self::Pattern(_) => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Comparison {
    Equal,
    Contains,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub fn is_ordering(self) -> bool {
        !matches!(self, Self::Equal | Self::Contains)
    }
}

#[derive(Debug, Clone)]
pub(super) enum Wanted {
    Null,
    Pattern(Regex),
    Literal(Literal),
}

/// A value, with each thing that it may stand for. The model's value decides which is meant, so
/// `60min` is an hour beside a duration and five letters beside a label.
#[derive(Debug, Clone)]
pub(super) struct Literal {
    pub text: String,
    pub number: Option<(f64, Option<Written>)>,
    pub moment: Option<Moment>,
}
