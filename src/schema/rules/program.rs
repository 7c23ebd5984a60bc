//! A release's rules as the evaluator runs them: the trees of `declared.rs` in flat tables, with a
//! number in place of every name. A [`Node`] is eight bytes, and running one compares no text.

use super::declared::Operator;
use crate::schema::ids::{EntityId, InverseId, TypeId, row_number};
use crate::sort;
use std::marker::PhantomData;

row_number! {
    /// A row of [`Program::nodes`].
    NodeId
}

row_number! {
    /// A row of [`Program::functions`].
    FunctionId
}

row_number! {
    /// A row of [`Program::texts`].
    TextId
}

row_number! {
    /// A row of [`Program::reals`].
    RealId
}

/// A variable's place in its function's frame.
#[derive(Clone, Copy)]
pub(crate) struct Slot(pub u8);

/// Some rows that follow each other in the program's table of `T`.
#[derive(Clone, Copy)]
pub(crate) struct Run<T> {
    start: u16,
    len: u8,
    rows: PhantomData<T>,
}

impl<T> Run<T> {
    /// Appends the rows to their table.
    pub(super) fn append(table: &mut Vec<T>, rows: impl IntoIterator<Item = T>) -> Self {
        let start = table.len();
        table.extend(rows);
        Self {
            start: start.try_into().expect("a release has too many rules"),
            len: (table.len() - start).try_into().expect("a run is too long"),
            rows: PhantomData,
        }
    }

    #[inline]
    pub fn of(self, table: &'static [T]) -> &'static [T] {
        &table[usize::from(self.start)..][..usize::from(self.len)]
    }
}

pub(crate) struct Program {
    pub entity_rules: Rules<EntityId>,
    pub type_rules: Rules<TypeId>,
    /// Each with the entity that it ranges over.
    pub global_rules: &'static [(EntityId, Rule)],
    /// Sorted by entity.
    pub uniques: &'static [Unique],
    /// The schema's functions, then its derived attributes, which are functions of SELF.
    pub functions: &'static [Function],
    /// The entity and name of each derived attribute.
    pub derived: &'static [(EntityId, &'static str)],
    pub nodes: &'static [Node],
    /// The children of the nodes that have any number of them.
    pub links: &'static [NodeId],
    pub members: &'static [Member],
    pub kinds: &'static [Kind],
    pub shown: &'static [Shown],
    pub texts: &'static [&'static str],
    pub reals: &'static [f64],
}

/// The where rules of entities, or those of types.
pub(crate) struct Rules<Owner: 'static> {
    /// Sorted; `owners[n]` declares `rules[n]`.
    owners: &'static [Owner],
    rules: &'static [Rule],
}

impl<Owner: Ord + Copy> Rules<Owner> {
    /// One owner's rules keep their order.
    pub(super) fn new(mut rules: Vec<(Owner, Rule)>) -> Self {
        sort::by_key(&mut rules, |(owner, _)| *owner);
        let (owners, rules): (Vec<_>, Vec<_>) = rules.into_iter().unzip();
        Self {
            owners: owners.leak(),
            rules: rules.leak(),
        }
    }

    /// The rules that one entity or type declares itself.
    pub fn all(&self) -> &'static [Rule] {
        self.rules
    }

    pub fn of(&self, owner: Owner) -> &'static [Rule] {
        let start = self.owners.partition_point(|other| *other < owner);
        let end = self.owners.partition_point(|other| *other <= owner);
        &self.rules[start..end]
    }
}

/// Its first variable is SELF.
#[derive(Clone, Copy)]
pub(crate) struct Rule {
    pub name: &'static str,
    pub body: NodeId,
    /// How many variables it has at most at one time.
    pub slots: u8,
    /// What the rule asks, or nothing.
    pub sentence: &'static str,
    pub shown: Run<Shown>,
}

/// A value that a finding shows. It is evaluated in its rule's frame.
#[derive(Clone, Copy)]
pub(crate) struct Shown {
    pub label: &'static str,
    pub value: NodeId,
}

#[derive(Clone, Copy)]
pub(crate) struct Unique {
    pub entity: EntityId,
    pub label: &'static str,
    /// Those of the attributes whose values must be unique together.
    pub positions: &'static [u8],
}

/// Its first variables are its parameters.
#[derive(Clone, Copy)]
pub(crate) struct Function {
    pub body: NodeId,
    pub slots: u8,
    /// It builds an array, which loops read again and again.
    pub is_costly: bool,
}

/// An entity and its subtypes, with the range written out to spare a lookup.
#[derive(Clone, Copy)]
pub(crate) struct Subtree {
    pub first: EntityId,
    pub last: EntityId,
}

impl Subtree {
    #[inline(always)]
    pub fn contains(self, entity: EntityId) -> bool {
        self.first <= entity && entity <= self.last
    }
}

/// How some entities read an attribute. EXPRESS finds `value.Dim` only once it has the value, and
/// one name may be explicit in one entity and derived in another.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub entities: Subtree,
    pub access: Access,
}

#[derive(Clone, Copy)]
pub(crate) enum Access {
    /// At this position.
    Explicit(u8),
    Derived(FunctionId),
    Inverse(InverseId),
}

/// Values whose `TYPEOF` has some name.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Entities(Subtree),
    Defined(TypeId),
}

/// Expressions, and from `Assign` on, statements. See `declared.rs` for the EXPRESS of each.
#[derive(Clone, Copy)]
pub(crate) enum Node {
    Indeterminate,
    Logical(Option<bool>),
    Integer(i32),
    Real(RealId),
    Text(TextId),
    Literal(TextId),
    Variable(Slot),
    Population(EntityId),
    /// The first member that has the value's entity applies.
    Attribute(NodeId, Run<Member>),
    Index(NodeId, NodeId),
    List(Run<NodeId>),
    Repeated(NodeId, NodeId),
    AsArray(NodeId, NodeId),
    Construct(EntityId, Run<NodeId>),
    Call(FunctionId, Run<NodeId>),
    Query(Query),
    Count(Query),
    /// How many of the conditions are TRUE.
    CountTrue(Run<NodeId>),
    IsOf(NodeId, Run<Kind>),
    SameType(NodeId, NodeId),
    UsedIn {
        value: NodeId,
        entity: EntityId,
        position: u8,
    },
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
    AddTo {
        variable: Slot,
        added: NodeId,
        is_set: bool,
    },
    Block(Run<NodeId>),
    If {
        condition: NodeId,
        then: NodeId,
        otherwise: NodeId,
    },
    /// The selector; labels and arms in turn, then perhaps an arm for all else.
    Case(NodeId, Run<NodeId>),
    Repeat {
        variable: Slot,
        first: NodeId,
        last: NodeId,
        body: NodeId,
    },
    Escape,
    Return(NodeId),
}

// The evaluator passes nodes by value, in one register.
const _: () = assert!(size_of::<Node>() == 8);

#[derive(Clone, Copy)]
pub(crate) struct Query {
    pub variable: Slot,
    pub source: NodeId,
    pub condition: NodeId,
}
