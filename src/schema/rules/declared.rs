//! Rules and functions as `generated/` spells them: trees of names that follow their EXPRESS text
//! term by term. Each variant says which EXPRESS it stands for.
//!
//! The generator compiles this very file, builds these values and prints them. So it may import
//! only what the generator has too.

use super::notation::{records, variants};

/// A name, spelt as its declaration spells it.
pub(crate) type Name = &'static str;

/// A `WHERE` rule of an entity or a defined type.
#[derive(PartialEq)]
pub(crate) struct Rule {
    /// The entity or type, a dot, and the rule's label.
    pub name: Name,
    pub condition: Expr,
    /// What the rule asks, in words; empty if there are none for it.
    pub sentence: &'static str,
    /// What a finding shows, each under its label.
    pub shown: &'static [(&'static str, Expr)],
}

/// One `WHERE` rule of a `RULE … FOR (…)`, with the statements that come before it.
#[derive(PartialEq)]
pub(crate) struct GlobalRule {
    pub name: Name,
    /// The first entity after `FOR`.
    pub ranges_over: Name,
    pub locals: &'static [Local],
    pub body: &'static [Statement],
    pub condition: Expr,
    pub sentence: &'static str,
}

/// A `UNIQUE` clause.
#[derive(PartialEq)]
pub(crate) struct Unique {
    pub entity: Name,
    pub label: Name,
    pub attributes: &'static [Name],
}

/// An attribute under `DERIVE`.
#[derive(PartialEq)]
pub(crate) struct Derived {
    pub entity: Name,
    pub name: Name,
    pub is_array: bool,
    pub value: Expr,
}

#[derive(PartialEq)]
pub(crate) struct Function {
    pub name: Name,
    pub parameters: &'static [Name],
    pub returns_array: bool,
    pub locals: &'static [Local],
    pub body: &'static [Statement],
}

#[derive(PartialEq)]
pub(crate) struct Local {
    pub name: Name,
    pub initial: Option<Expr>,
}

#[derive(PartialEq)]
pub(crate) enum Expr {
    /// `?`
    Indeterminate,
    /// `TRUE`, `FALSE`, or with `None`, `UNKNOWN`.
    Logical(Option<bool>),
    Integer(i32),
    Real(f64),
    Text(&'static str),
    /// `IfcRoleEnum.USERDEFINED`, without its enumeration.
    Literal(Name),
    /// `SELF`
    This,
    Variable(Name),
    /// In a global rule, the name of an entity: all its instances.
    Population(Name),
    /// `Role` or `SELF.Role`, where SELF is an instance.
    Own(Name),
    /// `value.Dim`
    Attribute(&'static Expr, Name),
    /// `value\IfcCurve.Dim`, which is `?` for a value that is no `IfcCurve`.
    AttributeAs(&'static Expr, Name, Name),
    /// `list[index]`
    Index(&'static Expr, &'static Expr),
    /// `[a, b]`
    List(&'static [Expr]),
    /// `[item : count]`
    Repeated(&'static Expr, &'static Expr),
    /// A value that goes into a variable declared as `ARRAY [first:…]`, and `first`.
    AsArray(&'static Expr, &'static Expr),
    /// `A() || B(x)`: the most specific of the entities, and a value for each of its attributes.
    Construct(Name, &'static [Expr]),
    Call(Name, &'static [Expr]),
    /// `QUERY(variable <* source | condition)`
    Query(Name, &'static Expr, &'static Expr),
    /// `SIZEOF(QUERY(variable <* source | condition))`
    Count(Name, &'static Expr, &'static Expr),
    /// `'IFC4.IFCWALL' IN TYPEOF(value)`
    IsOf(&'static Expr, Name),
    /// `SIZEOF(['IFC4.IFCWALL', …] * TYPEOF(value))`
    CountTypes(&'static Expr, &'static [Name]),
    /// `TYPEOF(a) = TYPEOF(b)`
    SameType(&'static Expr, &'static Expr),
    /// `USEDIN(value, 'IFC4.ENTITY.ATTRIBUTE')`
    UsedIn(&'static Expr, Name, Name),
    Not(&'static Expr),
    And(&'static Expr, &'static Expr),
    Or(&'static Expr, &'static Expr),
    /// `-value`
    Negate(&'static Expr),
    Binary(&'static Expr, Operator, &'static Expr),
    Exists(&'static Expr),
    Nvl(&'static Expr, &'static Expr),
    Abs(&'static Expr),
    Sqrt(&'static Expr),
    /// `BLENGTH(value)`
    BitLength(&'static Expr),
    SizeOf(&'static Expr),
    LoIndex(&'static Expr),
    HiIndex(&'static Expr),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Mod,
    Xor,
    /// `=`, which compares instances by their values.
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `:=:`, which compares instances by identity.
    Same,
    NotSame,
    In,
}

#[derive(PartialEq)]
pub(crate) enum Statement {
    /// `target := value`
    Assign(Expr, Expr),
    /// `variable := variable + added` for an aggregate, which can then grow in place.
    AddTo {
        variable: Name,
        added: Expr,
        is_set: bool,
    },
    /// `BEGIN … END`
    Block(&'static [Statement]),
    If {
        condition: Expr,
        then: &'static [Statement],
        otherwise: &'static [Statement],
    },
    Case {
        selector: Expr,
        /// The labels of each arm, and its statements.
        arms: &'static [(&'static [Expr], &'static [Statement])],
        otherwise: &'static [Statement],
    },
    /// `REPEAT variable := first TO last WHILE condition`
    Repeat {
        variable: Name,
        first: Expr,
        last: Expr,
        condition: Option<Expr>,
        body: &'static [Statement],
    },
    Escape,
    Return(Expr),
}

// How each type is spelt. The library makes a reader of these lists, and the generator a printer.

records! {
    Rule { name, condition, sentence, shown }
    GlobalRule { name, ranges_over, locals, body, condition, sentence }
    Unique { entity, label, attributes }
    Derived { entity, name, is_array, value }
    Function { name, parameters, returns_array, locals, body }
    Local { name, initial }
}

variants! { Expr:
    Indeterminate,
    Logical(value),
    Integer(number),
    Real(number),
    Text(text),
    Literal(name),
    This,
    Variable(name),
    Population(entity),
    Own(name),
    Attribute(base, name),
    AttributeAs(base, entity, name),
    Index(list, index),
    List(items),
    Repeated(item, count),
    AsArray(value, first),
    Construct(entity, values),
    Call(function, arguments),
    Query(variable, source, condition),
    Count(variable, source, condition),
    IsOf(value, name),
    CountTypes(value, names),
    SameType(left, right),
    UsedIn(value, entity, attribute),
    Not(value),
    And(left, right),
    Or(left, right),
    Negate(value),
    Binary(left, operator, right),
    Exists(value),
    Nvl(value, default),
    Abs(value),
    Sqrt(value),
    BitLength(value),
    SizeOf(list),
    LoIndex(list),
    HiIndex(list),
}

variants! { Operator:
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

variants! { Statement:
    Assign(target, value),
    AddTo { variable, added, is_set },
    Block(statements),
    If { condition, then, otherwise },
    Case { selector, arms, otherwise },
    Repeat { variable, first, last, condition, body },
    Escape,
    Return(value),
}
