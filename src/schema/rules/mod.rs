//! The form of a release's compiled rules: an expression tree in flat static tables.

mod listing;

#[rustfmt::skip]
mod generated {
    pub mod ifc2x3;
    pub mod ifc4;
    pub mod ifc4_add1;
    pub mod ifc4_final;
    pub mod ifc4x1;
    pub mod ifc4x2;
    pub mod ifc4x3;
    #[allow(unused_imports)]
    pub mod ifc4x3_add1;
    #[allow(unused_imports)]
    pub mod ifc4x3_final;
    #[allow(unused_imports)]
    pub mod ifc4x3_tc1;
}

pub use listing::Rule as ListedRule;

use super::Release;
use crate::schema::tables::{EntityId, TypeId};

pub(crate) type NodeId = u16;
/// A variable's place in its function's frame. In a rule or derived attribute, 0 is SELF.
pub(crate) type Slot = u8;

/// The start and length of some rows in one of the program's tables.
#[derive(Clone, Copy)]
pub(crate) struct Run(pub u16, pub u8);

pub(crate) struct Program {
    /// Sorted by owner.
    pub entity_rules: &'static [Rule],
    pub type_rules: &'static [Rule],
    pub global_rules: &'static [Rule],
    pub uniques: &'static [Unique],
    /// The schema's functions, then its derived attributes.
    pub functions: &'static [Function],
    /// The entity and name of each derived attribute.
    pub derived: &'static [(EntityId, &'static str)],
    pub nodes: &'static [Node],
    pub links: &'static [NodeId],
    /// The first and last of a range of entities, and how they read an attribute.
    pub members: &'static [(EntityId, EntityId, Access)],
    pub kinds: &'static [Kind],
    /// What a finding shows: a label, and the node that gives the value.
    pub reads: &'static [(&'static str, NodeId)],
    pub texts: &'static [&'static str],
    pub reals: &'static [f64],
}

#[derive(Clone, Copy)]
pub(crate) struct Rule {
    /// The entity or type; for a global rule, the entity that it ranges over.
    pub owner: u16,
    pub name: &'static str,
    pub body: NodeId,
    pub slots: u8,
    /// What the rule asks, or nothing.
    pub sentence: &'static str,
    pub reads: Run,
}

#[derive(Clone, Copy)]
pub(crate) struct Unique {
    pub entity: EntityId,
    pub label: &'static str,
    pub positions: &'static [u8],
}

#[derive(Clone, Copy)]
pub(crate) struct Function {
    pub body: NodeId,
    pub slots: u8,
    /// It builds an array, which loops read again and again.
    pub is_costly: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Access {
    Explicit(u8),
    Derived(u16),
    /// An index into the schema's inverses.
    Inverse(u16),
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Entities(EntityId, EntityId),
    Defined(TypeId),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Mod,
    Xor,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Same,
    NotSame,
    In,
}

/// Expressions, and from `Assign` on, statements. A [`Run`] is of `links` unless noted.
#[derive(Clone, Copy)]
pub(crate) enum Node {
    Indeterminate,
    Logical(Option<bool>),
    Integer(i32),
    Real(u16),
    Text(u16),
    Literal(u16),
    Variable(Slot),
    Population(EntityId),
    /// With a run of `members`.
    Attribute(NodeId, Run),
    Index(NodeId, NodeId),
    List(Run),
    Repeated(NodeId, NodeId),
    /// An aggregate, and the index that it starts at.
    AsArray(NodeId, NodeId),
    Construct(EntityId, Run),
    Call(u16, Run),
    /// The variable, the source and the condition.
    Query(Slot, NodeId, NodeId),
    Count(Slot, NodeId, NodeId),
    CountTrue(Run),
    /// With a run of `kinds`.
    IsOf(NodeId, Run),
    SameType(NodeId, NodeId),
    UsedIn(NodeId, EntityId, u8),
    Not(NodeId),
    And(NodeId, NodeId),
    Or(NodeId, NodeId),
    Negate(NodeId),
    Binary(Operator, NodeId, NodeId),
    Exists(NodeId),
    Nvl(NodeId, NodeId),
    Abs(NodeId),
    Sqrt(NodeId),
    BitLength(NodeId),
    Size(NodeId),
    LowIndex(NodeId),
    HighIndex(NodeId),
    Assign(NodeId, NodeId),
    /// `x := x + y` for an aggregate, and whether it is a set.
    AddTo(Slot, NodeId, bool),
    Block(Run),
    If(NodeId, NodeId, NodeId),
    /// Labels and arms in turn, then perhaps an arm for all else.
    Case(NodeId, Run),
    /// The variable, its first and last value, and the body.
    Repeat(Slot, NodeId, NodeId, NodeId),
    Escape,
    Return(NodeId),
}

impl Run {
    #[inline]
    pub fn of<T>(self, table: &'static [T]) -> &'static [T] {
        &table[usize::from(self.0)..][..usize::from(self.1)]
    }
}

pub(crate) const fn rule(
    owner: u16,
    name: &'static str,
    body: NodeId,
    slots: u8,
    sentence: &'static str,
    reads: Run,
) -> Rule {
    Rule {
        owner,
        name,
        body,
        slots,
        sentence,
        reads,
    }
}

impl Program {
    pub fn of(release: Release) -> &'static Self {
        use generated::*;
        match release {
            Release::Ifc2x3 => &ifc2x3::PROGRAM,
            Release::Ifc4Final => &ifc4_final::PROGRAM,
            Release::Ifc4Add1 => &ifc4_add1::PROGRAM,
            Release::Ifc4 => &ifc4::PROGRAM,
            Release::Ifc4x1 => &ifc4x1::PROGRAM,
            Release::Ifc4x2 => &ifc4x2::PROGRAM,
            Release::Ifc4x3Final => &ifc4x3_final::PROGRAM,
            Release::Ifc4x3Tc1 => &ifc4x3_tc1::PROGRAM,
            Release::Ifc4x3Add1 => &ifc4x3_add1::PROGRAM,
            Release::Ifc4x3 => &ifc4x3::PROGRAM,
        }
    }
}

/// The rules that one entity or type declares itself.
pub(crate) fn owned_by(rules: &'static [Rule], owner: u16) -> &'static [Rule] {
    &rules[rules.partition_point(|rule| rule.owner < owner)
        ..rules.partition_point(|rule| rule.owner <= owner)]
}
