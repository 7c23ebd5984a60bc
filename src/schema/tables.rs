//! One release as the engine uses it: rows that refer to each other by number, and the lookups on them.
//!
//! A *position* is an attribute's place among all that its entity has, inherited ones first. It is
//! the place of its parameter in STEP, and is the same in every subtype.

use super::release::Release;
use std::cmp::Ordering;

pub(crate) use super::declared::{ChildElement, Form};
pub(crate) use super::ids::{AggregateId, AttributeId, EntityId, InverseId, TypeId};

/// In [`EntityRow::content`], marks a position in the inverses and not in the attributes.
pub(crate) const INVERSE: u8 = 128;
/// No entity has more, so a set of positions fits a `u32`. The generator checks this.
pub(crate) const MAX_ATTRIBUTES: usize = 32;

/// The editions of IFC4X3 share their numbers, so their tables also have rows for what only another
/// edition has. Those are in no `by_name` index, and such an entity is marked abstract.
pub(crate) struct Tables {
    pub release: Release,
    /// In preorder of the inheritance tree, so that an entity's subtypes are the range after it.
    pub entities: &'static [EntityRow],
    /// Sorted by upper-case name, as is `types_by_name`.
    pub entities_by_name: &'static [EntityId],
    pub attributes: &'static [AttributeRow],
    pub inverses: &'static [InverseRow],
    pub types: &'static [TypeRow],
    pub types_by_name: &'static [TypeId],
    pub aggregates: &'static [AggregateRow],
    /// The literals that EXPRESS has and the XSD lacks, each as its place in its enumeration.
    pub literals_not_in_xsd: &'static [(TypeId, u8)],
}

#[derive(Clone, Copy)]
pub(crate) struct EntityRow {
    pub name: &'static str,
    /// [`EntityId::NONE`] for a root.
    pub supertype: EntityId,
    /// The entity itself if it has none.
    pub last_subtype: EntityId,
    pub is_abstract: bool,
    /// It is a representation or an item of one, which a reading without geometry passes over.
    pub is_geometry: bool,
    /// One bit for each position in `attributes` whose value this entity derives.
    pub derived: u32,
    /// Inherited ones first.
    pub attributes: &'static [AttributeId],
    pub inverses: &'static [InverseId],
    /// The positions of the child elements that the XSD allows, in its order.
    pub content: &'static [u8],
    /// The declaration of each of those.
    pub elements: &'static [&'static ChildElement],
}

#[derive(Clone, Copy)]
pub(crate) struct AttributeRow {
    pub name: &'static str,
    /// The entity that declares it.
    pub entity: EntityId,
    pub is_optional: bool,
    pub ty: Ty,
    pub form: Form,
}

#[derive(Clone, Copy)]
pub(crate) struct InverseRow {
    pub name: &'static str,
    /// The entity that declares it.
    pub entity: EntityId,
    /// The entity that points here, and the position of the attribute that does.
    pub source: EntityId,
    pub position: u8,
    pub is_aggregate: bool,
    pub min: u32,
    pub max: Option<u32>,
    pub form: Form,
}

#[derive(Clone, Copy)]
pub(crate) struct TypeRow {
    pub name: &'static str,
    /// For a defined type, `named` is the type that it refines.
    pub underlying: Ty,
    pub literals: &'static [&'static str],
    /// A select's members, with nested selects opened.
    pub entities: &'static [EntityId],
    pub types: &'static [TypeId],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct AggregateRow {
    pub collection: Collection,
    pub min: u32,
    pub max: Option<u32>,
    pub is_unique: bool,
    pub item: Ty,
}

/// The four kinds of EXPRESS aggregate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::Display)]
#[strum(serialize_all = "UPPERCASE")]
#[non_exhaustive]
pub enum Collection {
    /// Ordered, with a fixed size.
    Array,
    /// Unordered, with repeats.
    Bag,
    /// Ordered.
    List,
    /// Unordered, without repeats.
    Set,
}

/// A type as declared: its name if it has one, and what its values look like.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Ty {
    /// [`TypeId::NONE`] for an entity, and for a type that is spelt out.
    pub named: TypeId,
    pub shape: Shape,
}

/// What the values of a type are, once defined types are looked through. A width of zero is no limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    Text(u16),
    FixedText(u16),
    Binary(u16),
    Entity(EntityId),
    Enumeration(TypeId),
    Select(TypeId),
    Aggregate(AggregateId),
}

impl Shape {
    /// Whether a value is one piece of text.
    pub fn is_scalar(self) -> bool {
        !matches!(self, Self::Entity(_) | Self::Select(_) | Self::Aggregate(_))
    }

    pub fn is_real(self) -> bool {
        matches!(self, Self::Real | Self::Number)
    }

    /// Whether a value that does not name its type could be of either shape.
    pub fn is_written_like(self, other: Self) -> bool {
        let family = |shape| match shape {
            Self::Integer | Self::Number => Self::Real,
            Self::Boolean => Self::Logical,
            Self::Text(_) | Self::FixedText(_) => Self::Text(0),
            Self::Binary(_) => Self::Binary(0),
            Self::Enumeration(_) => Self::Enumeration(TypeId::NONE),
            Self::Entity(_) | Self::Select(_) => Self::Entity(EntityId::NONE),
            Self::Aggregate(_) => Self::Aggregate(AggregateId::ANY),
            Self::Real | Self::Logical => shape,
        };
        family(self) == family(other)
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Text(_) | Self::FixedText(_))
    }
}

impl AggregateRow {
    pub fn is_ordered(&self) -> bool {
        matches!(self.collection, Collection::List | Collection::Array)
    }

    pub fn fixed_size(&self) -> Option<u32> {
        self.max.filter(|max| *max == self.min)
    }
}

impl EntityRow {
    pub fn derives(&self, position: usize) -> bool {
        self.derived >> position & 1 == 1
    }
}

/// The order of the `by_name` indices.
fn compare_names(a: &str, b: &str) -> Ordering {
    a.bytes()
        .map(|byte| byte.to_ascii_uppercase())
        .cmp(b.bytes().map(|byte| byte.to_ascii_uppercase()))
}

impl Tables {
    pub fn entity(&self, id: EntityId) -> &'static EntityRow {
        &self.entities[id.index()]
    }

    pub fn type_row(&self, id: TypeId) -> &'static TypeRow {
        &self.types[id.index()]
    }

    /// The type of an attribute that is declared as `id`.
    pub fn ty(&self, id: TypeId) -> Ty {
        named(id, self.type_row(id).underlying.shape)
    }

    pub fn aggregate(&self, ty: Ty) -> Option<&'static AggregateRow> {
        let Shape::Aggregate(index) = ty.shape else {
            return None;
        };
        Some(&self.aggregates[index.index()])
    }

    /// The type of the values at the bottom of any aggregates.
    pub fn leaf(&self, ty: Ty) -> Ty {
        self.aggregate(ty)
            .map_or(ty, |aggregate| self.leaf(aggregate.item))
    }

    pub fn attribute(&self, entity: EntityId, position: usize) -> &'static AttributeRow {
        &self.attributes[self.entity(entity).attributes[position].index()]
    }

    pub fn inverse(&self, entity: EntityId, position: usize) -> &'static InverseRow {
        &self.inverses[self.entity(entity).inverses[position].index()]
    }

    pub fn attributes_of(
        &self,
        entity: EntityId,
    ) -> impl ExactSizeIterator<Item = &'static AttributeRow> + use<> {
        let rows = self.attributes;
        self.entity(entity)
            .attributes
            .iter()
            .map(move |at| &rows[at.index()])
    }

    pub fn inverses_of(
        &self,
        entity: EntityId,
    ) -> impl ExactSizeIterator<Item = &'static InverseRow> + use<> {
        let rows = self.inverses;
        self.entity(entity)
            .inverses
            .iter()
            .map(move |at| &rows[at.index()])
    }

    pub fn attribute_position(&self, entity: EntityId, name: &str) -> Option<usize> {
        self.attributes_of(entity)
            .position(|attribute| attribute.name == name)
    }

    pub fn inverse_named(&self, entity: EntityId, name: &str) -> Option<&'static InverseRow> {
        self.inverses_of(entity)
            .find(|inverse| inverse.name == name)
    }

    pub fn inverse_position(&self, entity: EntityId, name: &str) -> Option<usize> {
        self.inverses_of(entity)
            .position(|inverse| inverse.name == name)
    }

    /// As [`attribute_position`](Self::attribute_position), in any letter case.
    pub fn find_attribute(&self, entity: EntityId, name: &str) -> Option<usize> {
        self.attributes_of(entity)
            .position(|attribute| attribute.name.eq_ignore_ascii_case(name))
    }

    /// As [`inverse_position`](Self::inverse_position), in any letter case.
    pub fn find_inverse(&self, entity: EntityId, name: &str) -> Option<usize> {
        self.inverses_of(entity)
            .position(|inverse| inverse.name.eq_ignore_ascii_case(name))
    }

    /// Whether the entity has an attribute or inverse of this name, in any letter case.
    pub fn has_member(&self, entity: EntityId, name: &str) -> bool {
        self.find_attribute(entity, name)
            .or_else(|| self.find_inverse(entity, name))
            .is_some()
    }

    /// The select's one type whose shape `fits`, if there is exactly one.
    pub fn only_type(&self, select: TypeId, fits: impl Fn(Shape) -> bool) -> Option<TypeId> {
        let mut fitting = self
            .type_row(select)
            .types
            .iter()
            .copied()
            .filter(|id| fits(self.ty(*id).shape));
        fitting.next().filter(|_| fitting.next().is_none())
    }

    /// Whether a value of the type `id` may stand in the select.
    pub fn selects_type(&self, select: TypeId, id: TypeId) -> bool {
        self.type_lineage(id)
            .any(|id| self.type_row(select).types.contains(&id))
    }

    /// In any letter case.
    pub fn find_entity(&self, name: &str) -> Option<EntityId> {
        let found = self
            .entities_by_name
            .binary_search_by(|id| compare_names(self.entity(*id).name, name));
        found.ok().map(|at| self.entities_by_name[at])
    }

    /// In any letter case.
    pub fn find_type(&self, name: &str) -> Option<TypeId> {
        let found = self
            .types_by_name
            .binary_search_by(|id| compare_names(self.type_row(*id).name, name));
        found.ok().map(|at| self.types_by_name[at])
    }

    /// In any letter case.
    pub fn find_literal(&self, enumeration: TypeId, literal: &str) -> Option<u8> {
        let literals = self.type_row(enumeration).literals;
        literals
            .iter()
            .position(|known| known.eq_ignore_ascii_case(literal))
            .map(|at| at as u8)
    }

    pub fn literal(&self, enumeration: TypeId, literal: u8) -> &'static str {
        self.type_row(enumeration).literals[usize::from(literal)]
    }

    /// Two comparisons, thanks to the preorder. An entity is of its own kind.
    pub fn is_a(&self, entity: EntityId, supertype: EntityId) -> bool {
        supertype <= entity && entity <= self.entity(supertype).last_subtype
    }

    /// The entity itself, then its supertypes up to the root.
    pub fn lineage(&self, entity: EntityId) -> impl Iterator<Item = EntityId> {
        std::iter::successors(Some(entity), |id| self.entity(*id).supertype.known())
    }

    /// The type itself, then the defined types that it refines.
    pub fn type_lineage(&self, id: TypeId) -> impl Iterator<Item = TypeId> + Clone {
        std::iter::successors(id.known(), |id| self.type_row(*id).underlying.named.known())
    }

    /// Whether an instance of `entity` may stand where `shape` is declared.
    pub fn accepts(&self, shape: Shape, entity: EntityId) -> bool {
        match shape {
            Shape::Entity(declared) => self.is_a(entity, declared),
            Shape::Select(id) => self
                .type_row(id)
                .entities
                .iter()
                .any(|member| self.is_a(entity, *member)),
            _ => false,
        }
    }

    /// Whether the attribute of `holder` at a position may refer to a `target`, in a list or not.
    pub fn may_refer_to(&self, holder: EntityId, position: usize, target: EntityId) -> bool {
        self.accepts(self.leaf(self.attribute(holder, position).ty).shape, target)
    }

    /// The entity and its subtypes that can have instances.
    pub fn concrete(&self, entity: EntityId) -> impl Iterator<Item = EntityId> {
        self.subtree(entity)
            .filter(|id| !self.entity(*id).is_abstract)
    }

    /// The entity and all its subtypes, each before its own.
    pub fn subtree(&self, entity: EntityId) -> impl Iterator<Item = EntityId> + use<> {
        (entity.to_bits()..=self.entity(entity).last_subtype.to_bits()).map(EntityId::from_bits)
    }

    /// The number of every row of entities, in order.
    pub fn entity_ids(&self) -> impl ExactSizeIterator<Item = EntityId> + use<> {
        (0..self.entities.len() as u16).map(EntityId::from_bits)
    }

    /// The number of every row of types, in order.
    pub fn type_ids(&self) -> impl ExactSizeIterator<Item = TypeId> + use<> {
        (0..self.types.len() as u16).map(TypeId::from_bits)
    }
}

pub(crate) const fn named(named: TypeId, shape: Shape) -> Ty {
    Ty { named, shape }
}

pub(crate) const fn plain(shape: Shape) -> Ty {
    named(TypeId::NONE, shape)
}
