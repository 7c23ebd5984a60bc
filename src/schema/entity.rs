//! Public views of an entity and its attributes.

use super::Release;
use super::tables::{AttributeRow, EntityId, EntityRow, InverseRow};
use super::types::{Bounds, Type};
use crate::error::{Error, ErrorKind, Result};
use crate::sort;
use crate::text::{Quoted, suggestion};
use std::cmp::Ordering;
use std::fmt;

/// An entity of one release, such as `IfcEngine`.
///
/// ```
/// let wall = ifcxml::Release::Ifc4.entity("IFCWALL").unwrap();
/// assert_eq!(wall.name(), "IfcWall");
/// assert_eq!(wall.supertypes().next().unwrap().name(), "IfcBuildingElement");
/// assert!(wall.subtypes().any(|subtype| subtype.name() == "IfcWallStandardCase"));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Entity {
    pub(crate) release: Release,
    pub(crate) id: EntityId,
}

impl PartialOrd for Entity {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Entity {
    /// By name, and then by release.
    fn cmp(&self, other: &Self) -> Ordering {
        (self.name(), self.release).cmp(&(other.name(), other.release))
    }
}

/// An explicit attribute, as one entity has it.
///
/// ```
/// let unit = ifcxml::Release::Ifc4.entity("IfcSIUnit").unwrap();
/// let dimensions = unit.attributes().next().unwrap();
/// assert_eq!(dimensions.declared_by().name(), "IfcNamedUnit");
/// assert!(dimensions.is_derived());
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Attribute {
    pub(crate) entity: Entity,
    pub(crate) position: usize,
}

/// An inverse attribute: the instances that point to this one through one of their attributes.
///
/// ```
/// let wall = ifcxml::Release::Ifc4.entity("IfcWall").unwrap();
/// let openings = wall.inverses().find(|inverse| inverse.name() == "HasOpenings").unwrap();
/// assert_eq!(openings.source().name(), "IfcRelVoidsElement");
/// assert_eq!(openings.attribute().name(), "RelatingBuildingElement");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Inverse {
    entity: Entity,
    position: usize,
}

impl Release {
    /// The entity of this name, in any letter case.
    pub fn entity(self, name: &str) -> Option<Entity> {
        self.tables()
            .find_entity(name)
            .map(|id| Entity { release: self, id })
    }

    /// The entity that a user has named.
    pub(crate) fn entity_or_error(self, name: &str) -> Result<Entity> {
        self.entity(name).ok_or_else(|| {
            let hint = suggestion(name, self.entities().map(Entity::name));
            let message = format!("{self} has no entity {}{hint}", Quoted(name));
            Error::new(ErrorKind::Release, message)
        })
    }

    /// The name as the releases that have such an entity spell it.
    pub(crate) fn spell_entity(name: &str) -> &str {
        Self::ALL
            .iter()
            .find_map(|release| release.entity(name))
            .map_or(name, |entity| entity.name())
    }

    /// Every entity, each before its subtypes.
    pub fn entities(self) -> impl ExactSizeIterator<Item = Entity> {
        let mut ids = self.tables().entities_by_name.to_vec();
        sort::ascending(&mut ids);
        ids.into_iter().map(move |id| Entity { release: self, id })
    }
}

impl Entity {
    pub(crate) fn is_geometry(self) -> bool {
        self.row().is_geometry
    }

    fn row(self) -> &'static EntityRow {
        self.release.tables().entity(self.id)
    }

    fn other(self, id: EntityId) -> Self {
        Self { id, ..self }
    }

    /// The name as the standard spells it.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The release that this is an entity of.
    pub fn release(self) -> Release {
        self.release
    }

    /// Whether only its subtypes can have instances.
    pub fn is_abstract(self) -> bool {
        self.row().is_abstract
    }

    /// Whether this is the entity of that name or one of its subtypes.
    pub fn is_a(self, name: &str) -> bool {
        let tables = self.release.tables();
        tables
            .lineage(self.id)
            .any(|id| tables.entity(id).name.eq_ignore_ascii_case(name))
    }

    /// The supertypes, nearest first.
    pub fn supertypes(self) -> impl Iterator<Item = Self> {
        self.release
            .tables()
            .lineage(self.id)
            .skip(1)
            .map(move |id| self.other(id))
    }

    /// The direct subtypes.
    pub fn subtypes(self) -> impl Iterator<Item = Self> {
        let below = self
            .release
            .tables()
            .subtree(self.id)
            .skip(1)
            .map(move |id| self.other(id));
        // An edition has rows for entities that it lacks, and those cannot be found by name.
        below.filter(move |entity| {
            entity.row().supertype == self.id && self.release.entity(entity.name()).is_some()
        })
    }

    /// The explicit attributes in the order of STEP's parameters, inherited ones first.
    pub fn attributes(self) -> impl ExactSizeIterator<Item = Attribute> {
        (0..self.row().attributes.len()).map(move |position| Attribute {
            entity: self,
            position,
        })
    }

    /// The explicit attribute that a user has named.
    pub(crate) fn attribute_or_error(self, name: &str) -> Result<Attribute> {
        let found = self.attributes().find(|found| found.name() == name);
        found.ok_or_else(|| {
            let hint = match self.inverses().find(|found| found.name() == name) {
                Some(inverse) => format!(
                    "; that is an inverse, which follows from {}",
                    inverse.source()
                ),
                None => suggestion(name, self.attributes().map(Attribute::name)),
            };
            let message = format!("{self} has no attribute {}{hint}", Quoted(name));
            Error::new(ErrorKind::Usage, message)
        })
    }

    /// The inverse attributes, inherited ones first.
    pub fn inverses(self) -> impl ExactSizeIterator<Item = Inverse> {
        (0..self.row().inverses.len()).map(move |position| Inverse {
            entity: self,
            position,
        })
    }
}

impl Attribute {
    pub(crate) fn row(self) -> &'static AttributeRow {
        self.entity
            .release
            .tables()
            .attribute(self.entity.id, self.position)
    }

    /// The name as the standard spells it.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The entity that introduces it.
    pub fn declared_by(self) -> Entity {
        self.entity.other(self.row().entity)
    }

    /// Whether EXPRESS lets it be unset.
    pub fn is_optional(self) -> bool {
        self.row().is_optional
    }

    /// Whether this entity computes the value, so that files give none: `*` in STEP.
    pub fn is_derived(self) -> bool {
        self.entity.row().derives(self.position)
    }

    /// The declared type.
    pub fn value_type(self) -> Type {
        Type {
            release: self.entity.release,
            ty: self.row().ty,
        }
    }
}

impl Inverse {
    fn row(self) -> &'static InverseRow {
        self.entity
            .release
            .tables()
            .inverse(self.entity.id, self.position)
    }

    /// The name as the standard spells it.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The entity that introduces it.
    pub fn declared_by(self) -> Entity {
        self.entity.other(self.row().entity)
    }

    /// The entity whose instances it holds.
    pub fn source(self) -> Entity {
        self.entity.other(self.row().source)
    }

    /// The attribute of [`source`](Self::source) that points back.
    pub fn attribute(self) -> Attribute {
        Attribute {
            entity: self.source(),
            position: self.row().position.into(),
        }
    }

    /// The fewest members allowed.
    pub fn min_len(self) -> usize {
        self.row().min as usize
    }

    /// The most members allowed, if there is a limit.
    pub fn max_len(self) -> Option<usize> {
        self.row().max.map(|max| max as usize)
    }
}

impl fmt::Display for Entity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Entity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{self}", self.release)
    }
}

impl fmt::Debug for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}: {}", self.entity, self.name(), self.value_type())
    }
}

impl fmt::Debug for Inverse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}.{}: {} {}",
            self.entity,
            self.name(),
            Bounds {
                min: self.row().min,
                max: self.row().max
            },
            self.source()
        )
    }
}
