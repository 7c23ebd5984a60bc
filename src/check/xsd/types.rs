//! As much of XML Schema as the ifcXML schemas use: each type is some attributes, and a text or one
//! sequence of particles.

use super::lexical::SimpleType;
use crate::schema::tables::{EntityId, TypeId};

/// The namespaces that can matter, so that comparing two is cheap.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Space {
    None,
    /// The release's own.
    Ifc,
    /// ISO 10303-28's, from which IFC2X3 takes its common declarations.
    Part28,
    /// XML Schema's, of the built-in types.
    Schema,
    /// That of `xsi:type` and `xsi:nil`.
    Instance,
    Other,
}

pub(super) struct Type {
    pub name: TypeName,
    /// At most 64, so that those an element has given fit a set of bits.
    pub attributes: Vec<Attribute>,
    pub content: Content,
}

/// What `xsi:type` may call a type.
#[derive(Clone, Copy)]
pub(super) enum TypeName {
    /// It is declared within its element, so no `xsi:type` can stand for it.
    Anonymous,
    Entity(EntityId),
    Named(TypeId),
    /// One that is not from EXPRESS, such as `xs:double`.
    Other(Space, &'static str),
}

pub(super) enum Content {
    Text(SimpleType),
    /// In this order. With no particles, not even white space is allowed.
    Children(Vec<Particle>),
}

pub(super) struct Attribute {
    pub space: Space,
    pub name: &'static str,
    pub value: Value,
    pub is_required: bool,
}

pub(super) enum Value {
    Of(SimpleType),
    /// `cType`, which can only be these words.
    Words(Vec<&'static str>),
    /// `itemType`, which can only be this name, under any prefix for its namespace.
    Name(Space, String),
}

pub(super) struct Particle {
    pub term: Term,
    pub min: u32,
    pub max: Option<u32>,
}

/// The elements that a particle stands for.
pub(super) enum Term {
    Element(Declaration),
    /// The substitution group of an entity, or without one, that of all entities.
    Entities(Option<EntityId>),
    /// The substitution groups of a select's entities, and the wrappers of its types.
    Select(TypeId),
}

pub(super) struct Declaration {
    pub space: Space,
    pub name: String,
    pub ty: TypeRef,
    pub is_nillable: bool,
}

/// Entities contain each other, so the types from EXPRESS are referred to by number.
pub(super) enum TypeRef {
    Entity(EntityId),
    Named(TypeId),
    /// The type of the element around a value of this one.
    Wrapper(TypeId),
    Own(Box<Type>),
}

impl Type {
    pub fn anonymous(attributes: Vec<Attribute>, content: Content) -> Self {
        Self {
            name: TypeName::Anonymous,
            attributes,
            content,
        }
    }

    pub fn named(self, name: TypeName) -> Self {
        Self { name, ..self }
    }

    /// The names of the child elements that it declares itself.
    pub fn child_names(&self) -> impl Iterator<Item = &str> {
        let particles = match &self.content {
            Content::Children(particles) => &particles[..],
            Content::Text(_) => &[],
        };
        particles
            .iter()
            .filter_map(|particle| match &particle.term {
                Term::Element(declaration) => Some(&*declaration.name),
                _ => None,
            })
    }
}

impl From<Type> for TypeRef {
    fn from(ty: Type) -> Self {
        Self::Own(Box::new(ty))
    }
}

impl Attribute {
    /// An optional one without a namespace, as nearly all are.
    pub fn new(name: &'static str, ty: SimpleType) -> Self {
        Self {
            space: Space::None,
            name,
            value: Value::Of(ty),
            is_required: false,
        }
    }

    pub fn required(self) -> Self {
        Self {
            is_required: true,
            ..self
        }
    }
}

impl Term {
    /// An element that may not be nil.
    pub fn element(space: Space, name: impl Into<String>, ty: impl Into<TypeRef>) -> Self {
        Self::Element(Declaration {
            space,
            name: name.into(),
            ty: ty.into(),
            is_nillable: false,
        })
    }

    pub fn nillable(mut self, is_nillable: bool) -> Self {
        if let Self::Element(declaration) = &mut self {
            declaration.is_nillable = is_nillable;
        }
        self
    }

    pub fn times(self, min: u32, max: Option<u32>) -> Particle {
        Particle {
            term: self,
            min,
            max,
        }
    }
}
