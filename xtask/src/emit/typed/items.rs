//! What a typed module consists of, as values. Names are spelt as in EXPRESS unless a field says otherwise.

use crate::express::ast;

/// The type of a field, of a variant or of an alias.
pub enum RustType<'a> {
    Integer,
    Real,
    Boolean,
    Logical,
    String,
    Binary,
    List(Box<RustType<'a>>),
    Reference(Target<'a>),
    /// A defined type, an enumeration or a select.
    Named(&'a str),
}

/// A type that instances have.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// The struct of an entity.
    Struct(&'a str),
    /// The `Any…` enum of an entity and its subtypes.
    Group(&'a str),
    /// `AnyEntity`.
    Everything,
}

/// What the documentation of a struct or group lists.
#[derive(Default)]
pub struct Facts<'a> {
    /// Nearest first.
    pub supertypes: Vec<&'a str>,
    /// The Rust names of the fields that EXPRESS requires.
    pub required: Vec<String>,
    pub rules: Vec<Rule<'a>>,
    /// The entities whose inverse attributes apply.
    pub inverse_owners: Vec<&'a str>,
}

/// What the standard gives an entity beyond EXPRESS, by name.
pub struct Concepts<'a> {
    pub sets: Vec<&'a str>,
    pub ports: Vec<&'a str>,
    pub constituents: Vec<&'a str>,
    pub parts: Vec<&'a str>,
}

/// A WHERE or UNIQUE rule.
pub struct Rule<'a> {
    pub owner: &'a str,
    pub label: &'a str,
}

/// A concrete entity.
pub struct Struct<'a> {
    pub name: &'a str,
    pub has_subtypes: bool,
    pub facts: Facts<'a>,
    pub concepts: Concepts<'a>,
    /// The groups that hold it, nearest first.
    pub within: Vec<Target<'a>>,
    pub fields: Vec<Field<'a>>,
}

/// An attribute that instances have a value for.
pub struct Field<'a> {
    /// Among all the entity's attributes, derived ones included.
    pub position: usize,
    pub attribute: &'a str,
    pub declared_by: &'a str,
    pub rust_name: String,
    pub is_optional: bool,
    pub ty: RustType<'a>,
}

/// What the structs with this many fields are read through; see `src/typed/parts/record.rs`.
pub struct Record {
    pub field_count: usize,
}

/// An enum of structs.
pub struct Group<'a> {
    /// `None` for the group of all entities.
    pub entity: Option<&'a str>,
    pub facts: Facts<'a>,
    /// The larger groups, nearest first.
    pub within: Vec<Target<'a>>,
    /// Sorted, as the library finds a member by binary search.
    pub members: Vec<&'a str>,
    pub accessors: Vec<Accessor<'a>>,
}

/// A group's method for an attribute of its entity.
pub struct Accessor<'a> {
    pub field: Field<'a>,
    /// False if a subtype derives the attribute, and so has no field to change.
    pub is_in_every_member: bool,
}

/// The inverse attributes that one entity declares.
pub struct InverseTrait<'a> {
    pub entity: &'a str,
    pub owner: Target<'a>,
    pub methods: Vec<InverseMethod<'a>>,
}

pub struct InverseMethod<'a> {
    pub declaration: &'a ast::Inverse,
    pub rust_name: String,
    pub source: Target<'a>,
}

/// A `TYPE` of the schema.
pub struct NamedType<'a> {
    pub name: &'a str,
    pub body: Body<'a>,
}

pub enum Body<'a> {
    Alias {
        ty: RustType<'a>,
        rules: Vec<Rule<'a>>,
    },
    Enumeration(Vec<Literal>),
    /// Nested selects are flattened.
    Select(Vec<Choice<'a>>),
}

pub struct Literal {
    pub rust_name: String,
    /// As the XSD spells it.
    pub text: String,
}

/// A variant of a select.
pub struct Choice<'a> {
    pub name: &'a str,
    pub ty: RustType<'a>,
    pub subtypes: Subtypes<'a>,
    /// `None` for a reference, a list, a binary and an enumeration.
    pub plain: Option<Plain>,
}

/// What a defined type is in the end.
#[derive(Clone, Copy, PartialEq)]
pub enum Plain {
    Real,
    Integer,
    Text,
    Boolean,
    Logical,
}

/// The types, besides its own, whose references convert into a variant.
pub enum Subtypes<'a> {
    /// All that are within this group. A select has at most one such variant.
    Within(Target<'a>),
    Listed(Vec<Target<'a>>),
}
