//! What an ifcXML schema declares whatever its entities: the root, the header, and the attributes of
//! every instance. IFC2X3 has these from ISO 10303-28, and later releases have their own.

use super::lexical::{ANY_TEXT, Atom, SimpleType};
use super::types::{Attribute, Content, Particle, Space, Term, Type, TypeName};
use crate::format::xml::header::FIELDS;

pub(super) const XML_SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";

const URI: SimpleType = SimpleType::One(Atom::Uri);
const URIS: SimpleType = SimpleType::List {
    item: Atom::Uri,
    min: 0,
    max: None,
};
const ID: SimpleType = SimpleType::One(Atom::Id);
const REFERENCE: SimpleType = SimpleType::One(Atom::IdReference);
const TEXT: SimpleType = SimpleType::One(ANY_TEXT);
pub(super) const INTEGERS: SimpleType = SimpleType::List {
    item: Atom::Integer,
    min: 1,
    max: None,
};

/// Those of an instance, and of the wrapper of a value.
pub(super) fn instance_attributes() -> Vec<Attribute> {
    let path = SimpleType::List {
        item: Atom::NameToken,
        min: 1,
        max: None,
    };
    vec![
        Attribute::new("id", ID),
        Attribute::new("pos", INTEGERS),
        Attribute::new("path", path),
    ]
}

pub(super) fn entity_attributes(is_part28: bool) -> Vec<Attribute> {
    let mut attributes = instance_attributes();
    attributes.insert(0, Attribute::new("ref", REFERENCE));
    attributes.push(Attribute::new("href", URI));
    if is_part28 {
        attributes.extend([
            Attribute::new("proxy", REFERENCE),
            Attribute::new("edo", URI),
        ]);
    }
    attributes
}

/// The elements that a document may have for its root. As for any global element, an instance's is one.
pub(super) fn roots(is_part28: bool) -> Vec<Term> {
    let mut roots = if is_part28 {
        vec![part28_root(), part28_container()]
    } else {
        vec![ifc4_root()]
    };
    roots.push(Term::Entities(None));
    roots
}

fn any_entities() -> Particle {
    Term::Entities(None).times(0, None)
}

fn ifc4_root() -> Term {
    let attributes = vec![
        Attribute::new("id", ID),
        Attribute::new("express", URIS),
        Attribute::new("configuration", URIS),
    ];
    let header = Term::element(Space::Ifc, "header", header(Space::Ifc));
    let content = Content::Children(vec![header.times(0, Some(1)), any_entities()]);
    let ty = Type::anonymous(attributes, content).named(TypeName::Other(Space::Ifc, "ifcXML"));
    Term::element(Space::Ifc, "ifcXML", ty)
}

fn part28_root() -> Term {
    let header = Term::element(Space::Part28, "iso_10303_28_header", header(Space::Part28));
    let children = vec![
        header.times(0, Some(1)),
        part28_container().times(1, Some(1)),
    ];
    let attributes = vec![Attribute::new("version", TEXT).required()];
    Term::element(
        Space::Part28,
        "iso_10303_28",
        Type::anonymous(attributes, Content::Children(children)),
    )
}

fn part28_container() -> Term {
    let attributes = vec![
        Attribute::new("id", ID).required(),
        Attribute::new("express", URIS),
        Attribute::new("configuration", URIS),
        Attribute::new("schemaLocation", URIS),
        Attribute::new("edo", URI),
        Attribute::new("description", TEXT),
    ];
    let ty = Type::anonymous(attributes, Content::Children(vec![any_entities()]));
    Term::element(
        Space::Ifc,
        "uos",
        ty.named(TypeName::Other(Space::Ifc, "uos")),
    )
}

/// ISO 10303-28's header needs every field, and has a URI for its name.
fn header(space: Space) -> Type {
    let is_part28 = space == Space::Part28;
    let field = |name| {
        let (atom, type_name) = match name {
            "time_stamp" => (Atom::DateTime, "dateTime"),
            "name" if is_part28 => (Atom::Uri, "anyURI"),
            _ => (ANY_TEXT, "string"),
        };
        let ty = Type::anonymous(Vec::new(), Content::Text(SimpleType::One(atom)));
        let ty = ty.named(TypeName::Other(Space::Schema, type_name));
        Term::element(space, name, ty).times(is_part28.into(), Some(1))
    };
    Type::anonymous(Vec::new(), Content::Children(FIELDS.map(field).into()))
}
