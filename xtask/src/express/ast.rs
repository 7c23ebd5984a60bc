//! The syntax tree of an EXPRESS schema. Names stand as they were written, and none is looked up.

#[derive(Debug, Default)]
pub struct Schema {
    pub types: Vec<TypeDecl>,
    pub entities: Vec<Entity>,
    pub functions: Vec<Function>,
    pub rules: Vec<GlobalRule>,
}

#[derive(Debug)]
pub struct TypeDecl {
    pub name: String,
    pub body: TypeBody,
    pub rules: Vec<WhereRule>,
}

#[derive(Debug)]
pub enum TypeBody {
    Alias(TypeExpr),
    Enumeration(Vec<String>),
    Select(Vec<String>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AggregateKind {
    Array,
    Bag,
    List,
    Set,
}

#[derive(Debug, Clone)]
pub enum TypeExpr {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    Generic,
    String {
        width: u16,
        fixed: bool,
    },
    Binary {
        width: u16,
    },
    Named(String),
    Aggregate {
        kind: AggregateKind,
        bounds: Option<Box<[Expr; 2]>>,
        unique: bool,
        item: Box<TypeExpr>,
    },
}

#[derive(Debug, Default)]
pub struct Entity {
    pub name: String,
    pub is_abstract: bool,
    pub supertype: Option<String>,
    pub attributes: Vec<Attribute>,
    pub derived: Vec<Derived>,
    pub inverses: Vec<Inverse>,
    pub uniques: Vec<Unique>,
    pub rules: Vec<WhereRule>,
}

#[derive(Debug)]
pub struct Attribute {
    pub name: String,
    pub optional: bool,
    pub ty: TypeExpr,
}

#[derive(Debug)]
pub struct Derived {
    pub name: String,
    pub ty: TypeExpr,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Inverse {
    pub name: String,
    pub is_aggregate: bool,
    pub min: u32,
    pub max: Option<u32>,
    pub entity: String,
    pub attribute: String,
}

impl Inverse {
    /// The set of entities that the inverse holds.
    pub fn as_type(&self) -> TypeExpr {
        let max = self
            .max
            .map_or(Expr::Indeterminate, |max| Expr::Integer(max.into()));
        let bounds = Some(Box::new([Expr::Integer(self.min.into()), max]));
        let item = Box::new(TypeExpr::Named(self.entity.clone()));
        TypeExpr::Aggregate {
            kind: AggregateKind::Set,
            bounds,
            unique: false,
            item,
        }
    }
}

#[derive(Debug)]
pub struct Unique {
    pub label: String,
    pub attributes: Vec<String>,
}

#[derive(Debug)]
pub struct WhereRule {
    pub label: String,
    pub condition: Expr,
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<Variable>,
    pub result: TypeExpr,
    pub body: Body,
}

#[derive(Debug)]
pub struct GlobalRule {
    pub name: String,
    pub populations: Vec<String>,
    pub body: Body,
    pub rules: Vec<WhereRule>,
}

#[derive(Debug, Default)]
pub struct Body {
    pub locals: Vec<Variable>,
    pub statements: Vec<Statement>,
}

#[derive(Debug, Clone)]
pub struct Variable {
    pub name: String,
    pub ty: TypeExpr,
    pub initial: Option<Expr>,
}

#[derive(Debug)]
pub enum Statement {
    Assign(Expr, Expr),
    Block(Vec<Statement>),
    Case {
        selector: Expr,
        arms: Vec<(Vec<Expr>, Statement)>,
        otherwise: Option<Box<Statement>>,
    },
    Escape,
    If {
        condition: Expr,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    Repeat {
        variable: String,
        from: Expr,
        to: Expr,
        condition: Option<Expr>,
        body: Vec<Statement>,
    },
    Return(Expr),
    Skip,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Expr {
    Indeterminate,
    Integer(i64),
    Real(f64),
    String(String),
    Name(String),
    Attribute(Box<Expr>, String),
    /// `value\Entity`
    Group(Box<Expr>, String),
    Index(Box<Expr>, Box<Expr>),
    Call(String, Vec<Expr>),
    /// `[a, b : repeats]`
    Aggregate(Vec<(Expr, Option<Expr>)>),
    Query {
        variable: String,
        source: Box<Expr>,
        condition: Box<Expr>,
    },
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
}

impl Expr {
    /// The expressions directly within it.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Indeterminate
            | Self::Integer(_)
            | Self::Real(_)
            | Self::String(_)
            | Self::Name(_) => Vec::new(),
            Self::Attribute(inner, _)
            | Self::Group(inner, _)
            | Self::Not(inner)
            | Self::Negate(inner) => vec![inner],
            Self::Index(left, right) | Self::Binary(_, left, right) => vec![left, right],
            Self::Query {
                source, condition, ..
            } => vec![source, condition],
            Self::Call(_, arguments) => arguments.iter().collect(),
            Self::Aggregate(items) => items
                .iter()
                .flat_map(|(item, count)| [Some(item), count.as_ref()])
                .flatten()
                .collect(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
    Power,
    And,
    Or,
    Xor,
    /// `||`, which joins partial entity values.
    Combine,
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

/// The bounds of an attribute's aggregate, which IFC always gives as numbers.
pub fn constant_bounds(bounds: Option<&[Expr; 2]>) -> anyhow::Result<(u32, Option<u32>)> {
    Ok(match bounds {
        None => (0, None),
        Some([Expr::Integer(min), Expr::Indeterminate]) => (u32::try_from(*min)?, None),
        Some([Expr::Integer(min), Expr::Integer(max)]) => {
            (u32::try_from(*min)?, Some(u32::try_from(*max)?))
        }
        Some(other) => anyhow::bail!("the bounds {other:?} are not constant"),
    })
}
