//! A selector: concept templates as one tree, cut down to the parameters that one rule uses.
//!
//! Branches, which test a value's type, alternate with steps, which follow an attribute.

use super::grammar::Expression;
use super::row::Column;
use std::ops::RangeBounds;

pub(super) struct Selector {
    pub root: Branch,
    /// The RuleID of each column of its rows: `SELF`, the rule's parameters, and then those that serve
    /// constraints, where the value that a constraint is on has no name.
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

/// What happens to the value that a branch or a step has reached.
#[derive(Default)]
pub(super) struct Binding {
    /// It is put in each of these.
    pub columns: Vec<Column>,
    /// Only the rows that satisfy all of these are kept.
    pub constraints: Vec<Expression<Column>>,
}

impl Selector {
    /// `None` unless the templates give the parameter a value somewhere.
    pub fn column(&self, name: &str) -> Option<Column> {
        let column = Column(self.columns.iter().position(|column| column == name)?);
        self.root.binds(&(column..=column)).then_some(column)
    }
}

impl Binding {
    fn binds(&self, wanted: &impl RangeBounds<Column>) -> bool {
        self.columns.iter().any(|column| wanted.contains(column))
    }
}

impl Branch {
    /// Whether it, or anything below it, fills one of these columns.
    pub fn binds(&self, wanted: &impl RangeBounds<Column>) -> bool {
        let mut templates = self.special.iter().chain(&self.included);
        self.binding.binds(wanted)
            || self.steps.iter().any(|step| step.binds(wanted))
            || templates.any(|branch| branch.binds(wanted))
    }
}

impl Step {
    pub fn binds(&self, wanted: &impl RangeBounds<Column>) -> bool {
        self.binding.binds(wanted) || self.branches.iter().any(|branch| branch.binds(wanted))
    }

    pub fn is_constrained(&self) -> bool {
        !self.binding.constraints.is_empty()
            || self
                .branches
                .iter()
                .any(|branch| !branch.binding.constraints.is_empty())
    }
}
