//! The types of a release's XSD, worked out from the tables that drive the reader and the writer.
//!
//! An XSD follows from EXPRESS and the layout of each attribute. The generator writes `xsd/` by the
//! same rules as these, and checks that they give the official XSDs. A type is made when a document
//! first uses it.

use super::envelope::{self, INTEGERS};
use super::lexical::{ANY_TEXT, Atom, SimpleType};
use super::types::{Attribute, Content, Particle, Space, Term, Type, TypeName, TypeRef, Value};
use crate::schema::release::PerRelease;
use crate::schema::tables::{
    AggregateRow, ChildElement, EntityId, Form, INVERSE, Shape, Tables, Ty, TypeId, plain,
};
use crate::schema::{Collection, Release};
use foldhash::HashMap;
use std::sync::OnceLock;

pub(super) struct Grammar {
    pub tables: &'static Tables,
    pub roots: Vec<Term>,
    is_part28: bool,
    /// XML minds letter case, which the tables' own lookups do not.
    entity_ids: HashMap<&'static str, EntityId>,
    type_ids: HashMap<&'static str, TypeId>,
    entities: Vec<OnceLock<Type>>,
    named_types: Vec<OnceLock<Type>>,
    wrappers: Vec<OnceLock<Type>>,
}

/// An aggregate with its levels of nesting multiplied out. Anything else is one item.
struct Flat {
    item: Ty,
    min: u32,
    max: Option<u32>,
    /// The words of `cType`, outermost first.
    collections: Vec<&'static str>,
}

impl Grammar {
    pub fn of(release: Release) -> &'static Self {
        static GRAMMARS: PerRelease<Grammar> = PerRelease::new();
        GRAMMARS.get(release, Self::new)
    }

    fn new(release: Release) -> Self {
        let tables = release.tables();
        let is_part28 = release == Release::Ifc2x3;
        let entities = || tables.entity_ids();
        let types = || tables.type_ids();
        Self {
            tables,
            roots: envelope::roots(is_part28),
            is_part28,
            entity_ids: entities().map(|id| (tables.entity(id).name, id)).collect(),
            type_ids: types().map(|id| (tables.type_row(id).name, id)).collect(),
            entities: entities().map(|_| OnceLock::new()).collect(),
            named_types: types().map(|_| OnceLock::new()).collect(),
            wrappers: types().map(|_| OnceLock::new()).collect(),
        }
    }

    #[inline]
    pub fn entity_named(&self, name: &str) -> Option<EntityId> {
        self.entity_ids.get(name).copied()
    }

    pub fn type_named(&self, name: &str) -> Option<TypeId> {
        self.type_ids.get(name).copied()
    }

    fn wrapper_suffix(&self) -> &'static str {
        if self.is_part28 { "" } else { "-wrapper" }
    }

    pub fn wrapper_name(&self, id: TypeId) -> String {
        [self.tables.type_row(id).name, self.wrapper_suffix()].concat()
    }

    /// The type whose wrapper has this name.
    pub fn wrapped_by(&self, name: &str) -> Option<TypeId> {
        self.type_named(name.strip_suffix(self.wrapper_suffix())?)
    }

    /// The namespace of the declarations that all of ISO 10303-28 shares.
    fn common(&self) -> Space {
        if self.is_part28 {
            Space::Part28
        } else {
            Space::Ifc
        }
    }

    #[inline]
    pub fn resolve(&'static self, ty: &'static TypeRef) -> &'static Type {
        match ty {
            TypeRef::Entity(id) => self.entity(*id),
            TypeRef::Named(id) => self.named_type(*id),
            TypeRef::Wrapper(id) => self.wrapper(*id),
            TypeRef::Own(ty) => ty,
        }
    }

    #[inline]
    pub fn entity(&self, id: EntityId) -> &Type {
        self.entities[id.index()].get_or_init(|| self.make_entity(id))
    }

    #[inline]
    pub fn named_type(&self, id: TypeId) -> &Type {
        let make = || {
            self.value_type(self.tables.ty(id))
                .named(TypeName::Named(id))
        };
        self.named_types[id.index()].get_or_init(make)
    }

    #[inline]
    pub fn wrapper(&self, id: TypeId) -> &Type {
        self.wrappers[id.index()].get_or_init(|| self.make_wrapper(self.tables.ty(id)))
    }

    /// An attribute that the entity derives stays allowed if it is an XML attribute, because a
    /// restriction drops only the elements that it does not repeat.
    fn make_entity(&self, id: EntityId) -> Type {
        let mut attributes = envelope::entity_attributes(self.is_part28);
        let explicit = self.tables.attributes_of(id);
        let in_tag = explicit.filter(|row| row.form == Form::XmlAttribute);
        attributes.extend(in_tag.map(|row| Attribute::new(row.name, self.simple_type(row.ty))));
        let row = self.tables.entity(id);
        let children = row.content.iter().zip(row.elements);
        let children = children.map(|(member, element)| self.child(id, *member, element));
        Type::anonymous(attributes, Content::Children(children.collect()))
            .named(TypeName::Entity(id))
    }

    /// The particle for the attribute or inverse `member`.
    fn child(&self, entity: EntityId, member: u8, element: &ChildElement) -> Particle {
        let (form, mut flat) = match member.checked_sub(INVERSE) {
            Some(position) => {
                let row = self.tables.inverse(entity, position.into());
                let item = plain(Shape::Entity(row.source));
                (
                    row.form,
                    Flat {
                        item,
                        min: row.min,
                        max: row.max,
                        collections: vec!["set"],
                    },
                )
            }
            None => {
                let row = self.tables.attribute(entity, member.into());
                (row.form, self.flatten(row.ty))
            }
        };
        if let (true, [outermost, ..]) = (element.is_unique_list, &mut flat.collections[..]) {
            *outermost = "list-unique";
        }
        let ty = match form {
            Form::Wrapped => self.items(flat).into(),
            Form::Rows => self
                .rows(self.tables.attribute(entity, member.into()).ty)
                .into(),
            _ => self.direct(flat.item),
        };
        let term = Term::element(Space::Ifc, element.name, ty).nillable(element.is_nillable);
        term.times(
            element.is_required.into(),
            (form != Form::Repeated).then_some(1),
        )
    }

    /// The type of an element that is the value itself.
    fn direct(&self, ty: Ty) -> TypeRef {
        match (ty.shape, ty.named.known()) {
            (Shape::Entity(id), _) => TypeRef::Entity(id),
            (_, Some(id)) => TypeRef::Named(id),
            (shape, None) => {
                let (space, name) = self.built_in(shape);
                self.value_type(ty)
                    .named(TypeName::Other(space, name))
                    .into()
            }
        }
    }

    /// Whether a type from EXPRESS is derived from the one of this name, which is not from EXPRESS.
    pub fn is_derived_from(&self, id: TypeId, space: Space, name: &str) -> bool {
        let shape = self.tables.ty(id).shape;
        let is_string = shape.is_text() || matches!(shape, Shape::Enumeration(_) | Shape::Logical);
        self.built_in(shape) == (space, name)
            || is_string && (space, name) == (Space::Schema, "string")
    }

    /// The name that XML Schema or ISO 10303-28 has for one of EXPRESS's simple types.
    fn built_in(&self, shape: Shape) -> (Space, &'static str) {
        match shape {
            Shape::Integer => (Space::Schema, "long"),
            Shape::Real | Shape::Number => (Space::Schema, "double"),
            Shape::Boolean => (Space::Schema, "boolean"),
            Shape::Logical => (self.common(), "logical"),
            Shape::Binary(_) => (self.common(), "hexBinary"),
            Shape::Text(_) | Shape::FixedText(_) => (Space::Schema, "normalizedString"),
            _ => (Space::Schema, "anyType"),
        }
    }

    /// The content of an element for one value that is no instance.
    fn value_type(&self, ty: Ty) -> Type {
        let text = |attributes| Type::anonymous(attributes, Content::Text(self.simple_type(ty)));
        match ty.shape {
            Shape::Select(_) => self.items(self.flatten(ty)),
            Shape::Aggregate(_) => {
                let flat = self.flatten(plain(ty.shape));
                if self.is_part28 || matches!(flat.item.shape, Shape::Entity(_)) {
                    return self.items(flat);
                }
                let (space, name) = self.type_name(flat.item);
                text(self.aggregate_attributes(space, name.into(), flat.collections))
            }
            Shape::Binary(_) => text(vec![Attribute::new(
                "extraBits",
                SimpleType::One(Atom::Integer),
            )]),
            _ => text(Vec::new()),
        }
    }

    fn make_wrapper(&self, ty: Ty) -> Type {
        let mut wrapper = self.value_type(ty);
        wrapper.attributes.extend(envelope::instance_attributes());
        wrapper
    }

    /// The content of an element around the elements of one value, or of an aggregate's items.
    fn items(&self, flat: Flat) -> Type {
        let (space, type_name) = self.type_name(flat.item);
        let term = match (flat.item.shape, flat.item.named.known()) {
            (Shape::Entity(id), _) => Term::Entities(Some(id)),
            (Shape::Select(id), _) => Term::Select(id),
            (_, Some(id)) => Term::element(space, self.wrapper_name(id), TypeRef::Wrapper(id)),
            (_, None) => {
                let name = format!("{type_name}-wrapper");
                Term::element(self.common(), name, self.make_wrapper(flat.item))
            }
        };
        let attributes = match &term {
            _ if flat.collections.is_empty() => Vec::new(),
            Term::Element(item) => {
                self.aggregate_attributes(item.space, item.name.clone(), flat.collections)
            }
            _ => self.aggregate_attributes(space, type_name.into(), flat.collections),
        };
        let particle = term.nillable(true).times(flat.min, flat.max);
        Type::anonymous(attributes, Content::Children(vec![particle]))
    }

    /// The content of an element around one `Seq-…-wrapper` for each row.
    fn rows(&self, ty: Ty) -> Type {
        let row = self.tables.aggregate(ty).map_or(ty, |outer| outer.item);
        let (_, item) = self.type_name(self.flatten(row).item);
        let words = Type::anonymous(Vec::new(), Content::Text(self.simple_type(row)));
        let term = Term::element(Space::Ifc, format!("Seq-{item}-wrapper"), words);
        Type::anonymous(Vec::new(), Content::Children(vec![term.times(1, None)]))
    }

    /// They are declared globally, so unlike all others they have a namespace.
    fn aggregate_attributes(
        &self,
        space: Space,
        item: String,
        collections: Vec<&'static str>,
    ) -> Vec<Attribute> {
        let attribute = |name, value| Attribute {
            space: self.common(),
            name,
            value,
            is_required: false,
        };
        vec![
            attribute("cType", Value::Words(collections)),
            attribute("itemType", Value::Name(space, item)),
            attribute("arraySize", Value::Of(INTEGERS)),
        ]
    }

    fn type_name(&self, ty: Ty) -> (Space, &'static str) {
        match (ty.shape, ty.named.known()) {
            (Shape::Entity(id), _) => (Space::Ifc, self.tables.entity(id).name),
            (_, Some(id)) => (Space::Ifc, self.tables.type_row(id).name),
            (shape, None) => self.built_in(shape),
        }
    }

    /// A value as text. An aggregate is words, and nested ones run together.
    fn simple_type(&self, ty: Ty) -> SimpleType {
        let Shape::Aggregate(_) = ty.shape else {
            return SimpleType::One(atom(ty.shape));
        };
        let Flat { item, min, max, .. } = self.flatten(plain(ty.shape));
        // The official schemas let a list of at least one be empty.
        let min = if min == 1 { 0 } else { min };
        SimpleType::List {
            item: atom(item.shape),
            min,
            max,
        }
    }

    /// An aggregate that has a name is one item, as it has a type of its own in the XSD.
    fn flatten(&self, ty: Ty) -> Flat {
        let spelt_out = self
            .tables
            .aggregate(ty)
            .filter(|_| ty.named == TypeId::NONE);
        let Some(row) = spelt_out else {
            return Flat {
                item: ty,
                min: 1,
                max: Some(1),
                collections: Vec::new(),
            };
        };
        let mut flat = self.flatten(row.item);
        flat.min *= row.min;
        flat.max = flat.max.zip(row.max).map(|(width, rows)| width * rows);
        flat.collections.insert(0, collection(row));
        flat
    }
}

fn collection(row: &AggregateRow) -> &'static str {
    match row.collection {
        Collection::Array => "array",
        Collection::Bag => "bag",
        Collection::Set => "set",
        Collection::List if row.is_unique => "list-unique",
        Collection::List => "list",
    }
}

fn atom(shape: Shape) -> Atom {
    match shape {
        Shape::Integer => Atom::Long,
        Shape::Real | Shape::Number => Atom::Double,
        Shape::Boolean => Atom::Boolean,
        Shape::Logical => Atom::Logical,
        Shape::Binary(_) => Atom::HexBinary,
        Shape::Enumeration(id) => Atom::Enumeration(id),
        Shape::FixedText(width) => Atom::Text {
            min: width,
            max: Some(width),
        },
        Shape::Text(width @ 1..) => Atom::Text {
            min: 0,
            max: Some(width),
        },
        // The others are never text.
        Shape::Text(0) | Shape::Entity(_) | Shape::Select(_) | Shape::Aggregate(_) => ANY_TEXT,
    }
}
