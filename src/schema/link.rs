//! Turns one release's declarations into its [`Tables`]: names become numbers, and each entity gets
//! what it inherits.
//!
//! The generator has checked that every name is declared and every count fits its field, and a test
//! links every release. So the lookups here cannot fail, whatever the input.
//!
//! Tables are made once for a process, so their rows are leaked to be `'static`.

use super::declared::{self, Definition, Elements, Name};
use super::ids::{AggregateId, AttributeId, EntityId, InverseId, TypeId};
use super::notation::Declarations;
use super::release::Release;
use super::tables::{
    AggregateRow, AttributeRow, EntityRow, INVERSE, InverseRow, Shape, Tables, Ty, TypeRow, named,
    plain,
};
use crate::sort;
use foldhash::HashMap;

static ENTITIES: Declarations<declared::Entity> =
    Declarations::new(include_str!("generated/entities.txt"));
static TYPES: Declarations<declared::NamedType> =
    Declarations::new(include_str!("generated/types.txt"));

/// What a name stands for. Entities and types share one namespace.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Named {
    Entity(EntityId),
    Type(TypeId),
}

/// The number of each entity and type, by its name as declared.
pub(super) struct Names(HashMap<Name, Named>);

impl Names {
    /// Numbers the names in the order given.
    pub fn new(entities: impl Iterator<Item = Name>, types: impl Iterator<Item = Name>) -> Self {
        let entities = entities.zip((0..).map(|at| Named::Entity(EntityId::at(at))));
        let types = types.zip((0..).map(|at| Named::Type(TypeId::at(at))));
        Self(entities.chain(types).collect())
    }

    pub fn get(&self, name: Name) -> Named {
        self.0[name]
    }

    pub fn entity(&self, name: Name) -> EntityId {
        match self.get(name) {
            Named::Entity(id) => id,
            Named::Type(_) => unreachable!("the generator took {name} for an entity"),
        }
    }

    pub fn named_type(&self, name: Name) -> TypeId {
        match self.get(name) {
            Named::Type(id) => id,
            Named::Entity(_) => unreachable!("the generator took {name} for a type"),
        }
    }
}

/// Stands in an edition's tables for a type that only the edition whose numbers it shares has.
static ABSENT_TYPE: Definition = Definition::Defined(declared::Type::Logical);

struct Linker {
    names: Names,
    /// By number.
    definitions: Vec<&'static Definition>,
    aggregates: Vec<AggregateRow>,
    aggregate_ids: HashMap<AggregateRow, AggregateId>,
    entities: Vec<EntityRow>,
    attributes: Vec<AttributeRow>,
    inverses: Vec<InverseRow>,
}

pub(super) fn tables(release: Release) -> Tables {
    let own_entities = ENTITIES.of(release);
    let own_types = TYPES.of(release);
    let tree = in_preorder(&ENTITIES.of(release.numbered_as()));
    let type_names = type_names(release, &own_types);
    let names = Names::new(
        tree.iter().map(|entity| entity.name),
        type_names.iter().copied(),
    );

    // The generated lists are sorted by upper-case name, which is the order of these indices.
    let entities_by_name = leak(own_entities.iter().map(|own| names.entity(own.name)));
    let types_by_name = leak(own_types.iter().map(|own| names.named_type(own.name)));
    let mut definitions = vec![&ABSENT_TYPE; type_names.len()];
    for (id, own) in types_by_name.iter().zip(&own_types) {
        definitions[id.index()] = &own.is;
    }
    let mut declarations = vec![None; tree.len()];
    for (id, own) in entities_by_name.iter().zip(own_entities) {
        declarations[id.index()] = Some(own);
    }

    let mut linker = Linker {
        names,
        definitions,
        aggregates: Vec::new(),
        aggregate_ids: HashMap::default(),
        entities: Vec::with_capacity(tree.len()),
        attributes: Vec::new(),
        inverses: Vec::new(),
    };
    let types = leak(type_names.iter().map(|name| linker.type_row(name)));
    for (place, declaration) in tree.iter().zip(&declarations) {
        linker.add_entity(place, *declaration);
    }
    // An inverse names an attribute of any entity, so all attributes come first.
    for (at, declaration) in declarations.iter().enumerate() {
        linker.add_inverses(EntityId::at(at), *declaration);
        linker.add_content(EntityId::at(at), *declaration);
    }
    Tables {
        release,
        literals_not_in_xsd: linker.literals_not_in_xsd().leak(),
        entities: linker.entities.leak(),
        entities_by_name,
        attributes: linker.attributes.leak(),
        inverses: linker.inverses.leak(),
        types,
        types_by_name,
        aggregates: linker.aggregates.leak(),
    }
}

pub(super) fn leak<T>(items: impl Iterator<Item = T>) -> &'static [T] {
    Vec::from_iter(items).leak()
}

/// Each entity and then its subtypes. Siblings keep their order.
fn in_preorder(entities: &[&'static declared::Entity]) -> Vec<&'static declared::Entity> {
    let mut subtypes: HashMap<Option<Name>, Vec<_>> = HashMap::default();
    for entity in entities.iter().rev() {
        subtypes.entry(entity.supertype).or_default().push(*entity);
    }
    let mut pending = subtypes.remove(&None).unwrap_or_default();
    let mut ordered = Vec::with_capacity(entities.len());
    while let Some(entity) = pending.pop() {
        ordered.push(entity);
        pending.extend(subtypes.get(&Some(entity.name)).into_iter().flatten());
    }
    ordered
}

/// The types in the order of their numbers. Those that only an edition has go last.
fn type_names(release: Release, own_types: &[&declared::NamedType]) -> Vec<Name> {
    let shared = TYPES.of(release.numbered_as());
    let mut names: Vec<_> = shared.iter().map(|declared| declared.name).collect();
    if release != release.numbered_as() {
        for own in own_types {
            if !names.contains(&own.name) {
                names.push(own.name);
            }
        }
    }
    names
}

/// The inherited items and then the entity's own. Most entities add none, and share the list.
fn extended<T: Copy>(
    inherited: &'static [T],
    own: impl ExactSizeIterator<Item = T>,
) -> &'static [T] {
    if own.len() == 0 {
        inherited
    } else {
        leak(inherited.iter().copied().chain(own))
    }
}

impl Linker {
    fn ty(&mut self, declared: &declared::Type) -> Ty {
        plain(match *declared {
            declared::Type::Integer => Shape::Integer,
            declared::Type::Real => Shape::Real,
            declared::Type::Number => Shape::Number,
            declared::Type::Boolean => Shape::Boolean,
            declared::Type::Logical => Shape::Logical,
            declared::Type::Text(width) => Shape::Text(width),
            declared::Type::FixedText(width) => Shape::FixedText(width),
            declared::Type::Binary(width) => Shape::Binary(width),
            declared::Type::Named(name) => match self.names.get(name) {
                Named::Entity(id) => Shape::Entity(id),
                Named::Type(id) => return named(id, self.underlying(id).shape),
            },
            declared::Type::Aggregate {
                collection,
                min,
                max,
                is_unique,
                item,
            } => {
                let item = self.ty(item);
                Shape::Aggregate(self.aggregate(AggregateRow {
                    collection,
                    min,
                    max,
                    is_unique,
                    item,
                }))
            }
        })
    }

    fn underlying(&mut self, id: TypeId) -> Ty {
        match self.definitions[id.index()] {
            Definition::Defined(refined) => self.ty(refined),
            Definition::Enumeration { .. } => plain(Shape::Enumeration(id)),
            Definition::Select(_) => plain(Shape::Select(id)),
        }
    }

    /// Equal aggregates get one number, so that comparing two types is comparing numbers.
    fn aggregate(&mut self, row: AggregateRow) -> AggregateId {
        *self.aggregate_ids.entry(row).or_insert_with(|| {
            self.aggregates.push(row);
            AggregateId::at(self.aggregates.len() - 1)
        })
    }

    fn type_row(&mut self, name: Name) -> TypeRow {
        let id = self.names.named_type(name);
        let mut row = TypeRow {
            name,
            underlying: self.underlying(id),
            literals: &[],
            entities: &[],
            types: &[],
        };
        match self.definitions[id.index()] {
            Definition::Defined(_) => {}
            Definition::Enumeration { literals, .. } => row.literals = literals,
            Definition::Select(members) => (row.entities, row.types) = self.opened(members),
        }
        row
    }

    /// A select's entities and value types, with nested selects opened, each once and by number.
    fn opened(&self, members: &[Name]) -> (&'static [EntityId], &'static [TypeId]) {
        let mut pending = members.to_vec();
        let mut entities = Vec::new();
        let mut types = Vec::new();
        while let Some(member) = pending.pop() {
            match self.names.get(member) {
                Named::Entity(id) => entities.push(id),
                Named::Type(id) => match self.definitions[id.index()] {
                    Definition::Select(nested) => pending.extend(*nested),
                    _ => types.push(id),
                },
            }
        }
        sort::ascending(&mut entities);
        entities.dedup();
        sort::ascending(&mut types);
        types.dedup();
        (entities.leak(), types.leak())
    }

    fn literals_not_in_xsd(&self) -> Vec<(TypeId, u8)> {
        let mut found = Vec::new();
        for (at, definition) in self.definitions.iter().enumerate() {
            if let Definition::Enumeration {
                literals,
                not_in_xsd,
            } = definition
            {
                let numbered = literals.iter().zip(0..=u8::MAX);
                let missing = numbered.filter(|(literal, _)| not_in_xsd.contains(literal));
                found.extend(missing.map(|(_, number)| (TypeId::at(at), number)));
            }
        }
        found
    }

    fn row(&self, entity: EntityId) -> Option<&EntityRow> {
        self.entities.get(entity.index())
    }

    /// Adds the next entity of the tree. Without a `declaration` it only holds the `place` of one
    /// that the edition lacks.
    fn add_entity(&mut self, place: &declared::Entity, declaration: Option<&declared::Entity>) {
        let entity = EntityId::at(self.entities.len());
        let supertype = place
            .supertype
            .map_or(EntityId::NONE, |name| self.names.entity(name));
        let first_own = self.attributes.len();
        for attribute in declaration.map_or(&[][..], |own| own.attributes) {
            let ty = self.ty(&attribute.ty);
            self.attributes.push(AttributeRow {
                name: attribute.name,
                entity,
                is_optional: attribute.is_optional,
                ty,
                form: attribute.form,
            });
        }
        let inherited = self.row(supertype);
        let mut row = EntityRow {
            name: place.name,
            supertype,
            last_subtype: entity,
            is_abstract: declaration.is_none_or(|own| own.is_abstract),
            is_geometry: match place.name {
                "IfcRepresentation" | "IfcRepresentationItem" => true,
                // IFC2X3 has relationships between callouts, and the relations table names their ends.
                "IfcDraughtingCallout" => false,
                _ => inherited.is_some_and(|row| row.is_geometry),
            },
            derived: inherited.map_or(0, |row| row.derived),
            attributes: extended(
                inherited.map_or(&[], |row| row.attributes),
                (first_own..self.attributes.len()).map(AttributeId::at),
            ),
            inverses: &[],
            content: &[],
            elements: &[],
        };
        for name in declaration.map_or(&[][..], |own| own.derives) {
            row.derived |= 1 << self.member(&row, name);
        }
        self.entities.push(row);
        // In preorder, the newest entity is the last subtype so far of all above it.
        let mut above = supertype;
        while let Some(row) = self.entities.get_mut(above.index()) {
            row.last_subtype = entity;
            above = row.supertype;
        }
    }

    fn add_inverses(&mut self, entity: EntityId, declaration: Option<&declared::Entity>) {
        let first_own = self.inverses.len();
        for inverse in declaration.map_or(&[][..], |own| own.inverses) {
            let source = self.names.entity(inverse.source);
            self.inverses.push(InverseRow {
                name: inverse.name,
                entity,
                source,
                position: self.member(&self.entities[source.index()], inverse.attribute),
                is_aggregate: inverse.is_aggregate,
                min: inverse.min,
                max: inverse.max,
                form: inverse.form,
            });
        }
        let inherited = self.row(self.entities[entity.index()].supertype);
        self.entities[entity.index()].inverses = extended(
            inherited.map_or(&[], |row| row.inverses),
            (first_own..self.inverses.len()).map(InverseId::at),
        );
    }

    fn add_content(&mut self, entity: EntityId, declaration: Option<&declared::Entity>) {
        let row = &self.entities[entity.index()];
        let (inherited, own) = match declaration.map(|own| &own.elements) {
            Some(Elements::Adds(own)) => (self.row(row.supertype), *own),
            Some(Elements::Only(own)) => (None, *own),
            None => (self.row(row.supertype), &[][..]),
        };
        let members = own.iter().map(|element| self.member(row, element.name));
        let content = extended(inherited.map_or(&[], |row| row.content), members);
        let elements = extended(inherited.map_or(&[], |row| row.elements), own.iter());
        self.entities[entity.index()].content = content;
        self.entities[entity.index()].elements = elements;
    }

    /// The position of an attribute, or that of an inverse plus [`INVERSE`].
    fn member(&self, entity: &EntityRow, name: Name) -> u8 {
        let attributes = entity.attributes.iter();
        let attributes = attributes.map(|id| self.attributes[id.index()].name);
        let inverses = entity.inverses.iter();
        let inverses = inverses.map(|id| self.inverses[id.index()].name);
        let mut members = attributes.zip(0..).chain(inverses.zip(INVERSE..));
        let found = members.find(|(known, _)| *known == name);
        found.expect("the generator checks each member's name").1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_of_every_release_is_found_again() {
        for release in Release::ALL {
            let tables = release.tables();
            for entity in ENTITIES.of(*release) {
                let id = tables.find_entity(&entity.name.to_lowercase()).unwrap();
                let supertype = tables.lineage(id).nth(1);
                assert_eq!(tables.entity(id).name, entity.name);
                assert_eq!(supertype.map(|id| tables.entity(id).name), entity.supertype);
                assert!(tables.lineage(id).all(|above| tables.is_a(id, above)));
            }
            for declared in TYPES.of(*release) {
                let id = tables.find_type(declared.name).unwrap();
                assert_eq!(tables.type_row(id).name, declared.name);
            }
        }
    }

    #[test]
    fn an_edition_has_the_numbers_of_the_last_but_not_what_it_lacks() {
        let first = Release::Ifc4x3Final.tables();
        let last = Release::Ifc4x3.tables();
        assert_eq!(first.find_entity("IfcWall"), last.find_entity("IfcWall"));
        assert_eq!(first.find_type("IfcText"), last.find_type("IfcText"));
        let added_later = last.find_entity("IfcRigidOperation").unwrap();
        assert_eq!(first.find_entity("IfcRigidOperation"), None);
        assert!(first.entity(added_later).is_abstract);
    }
}
