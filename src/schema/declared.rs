//! Entities and types as `generated/` spells them: by name, and with only what each declares itself.
//!
//! Nothing here depends on a declaration's place or on what it inherits, so a change to one entity
//! changes only its own lines. `link.rs` works out the rest.
//!
//! The generator compiles this very file, builds these values and prints them. So it may import
//! only what the generator has too.

use super::Collection;
use super::notation::{records, variants};

/// A name, spelt as its declaration spells it.
pub(crate) type Name = &'static str;

/// EXPRESS's `ENTITY`, with the layout that the XSD gives it.
#[derive(PartialEq)]
pub(crate) struct Entity {
    pub name: Name,
    pub supertype: Option<Name>,
    pub is_abstract: bool,
    pub attributes: &'static [Attribute],
    /// The inherited attributes that it redeclares as derived, so that files give them no value.
    pub derives: &'static [Name],
    pub inverses: &'static [Inverse],
    pub elements: Elements,
}

#[derive(PartialEq)]
pub(crate) struct Attribute {
    pub name: Name,
    pub is_optional: bool,
    pub ty: Type,
    pub form: Form,
}

/// `name : SET [min:max] OF source FOR attribute`
#[derive(PartialEq)]
pub(crate) struct Inverse {
    pub name: Name,
    pub is_aggregate: bool,
    pub min: u32,
    pub max: Option<u32>,
    pub source: Name,
    pub attribute: Name,
    pub form: Form,
}

/// The attributes and inverses that the XSD allows as child elements, in its order.
#[derive(PartialEq)]
pub(crate) enum Elements {
    /// Those of the supertype, and then these.
    Adds(&'static [ChildElement]),
    /// These alone: the XSD restricts the supertype's.
    Only(&'static [ChildElement]),
}

/// How the XSD declares the element of an attribute or inverse. It does not always follow EXPRESS.
#[derive(PartialEq)]
pub(crate) struct ChildElement {
    pub name: Name,
    pub is_required: bool,
    pub is_nillable: bool,
    /// Its `cType` says that it is a list without repeats.
    pub is_unique_list: bool,
}

/// Where the XSD puts an attribute.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    XmlAttribute,
    /// An element that is the value itself.
    Direct,
    /// The same, but the element must be there, if only as `xsi:nil`.
    DirectOrNil,
    /// The same, once for each member.
    Repeated,
    /// An element around the value's own elements.
    Wrapped,
    /// An element around one `Seq-…-wrapper` for each row.
    Rows,
    /// Nowhere. For a pointer, its target lists the instance under an inverse instead.
    Omitted,
}

/// The type of an attribute or an item. A width of zero is no limit.
#[derive(PartialEq)]
pub(crate) enum Type {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    Text(u16),
    FixedText(u16),
    Binary(u16),
    /// An entity, or a [`NamedType`].
    Named(Name),
    /// The bounds are sizes, also for an array, whose bounds EXPRESS gives as indices.
    Aggregate {
        collection: Collection,
        min: u32,
        max: Option<u32>,
        is_unique: bool,
        item: &'static Type,
    },
}

/// EXPRESS's `TYPE`.
#[derive(PartialEq)]
pub(crate) struct NamedType {
    pub name: Name,
    pub is: Definition,
}

#[derive(PartialEq)]
pub(crate) enum Definition {
    Defined(Type),
    /// At most 255 literals, in upper case.
    Enumeration {
        literals: &'static [Name],
        not_in_xsd: &'static [Name],
    },
    /// A member may be another select.
    Select(&'static [Name]),
}

// How each type is spelt. The library makes a reader of these lists, and the generator a printer.

records! {
    Entity { name, supertype, is_abstract, attributes, derives, inverses, elements }
    Attribute { name, is_optional, ty, form }
    Inverse { name, is_aggregate, min, max, source, attribute, form }
    ChildElement { name, is_required, is_nillable, is_unique_list }
    NamedType { name, is }
}

variants! { Elements:
    Adds(elements),
    Only(elements),
}

variants! { Form:
    XmlAttribute,
    Direct,
    DirectOrNil,
    Repeated,
    Wrapped,
    Rows,
    Omitted,
}

variants! { Type:
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    Text(width),
    FixedText(width),
    Binary(width),
    Named(name),
    Aggregate { collection, min, max, is_unique, item },
}

variants! { Collection:
    Array,
    Bag,
    List,
    Set,
}

variants! { Definition:
    Defined(ty),
    Enumeration { literals, not_in_xsd },
    Select(members),
}
