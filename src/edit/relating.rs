//! Putting objects into a whole, a place, a type or a group.
//!
//! An object has one whole, place and type, so it leaves the one that it had. A new relationship is
//! made and checked. If the whole, place, type or group has one already, that takes over its members.

use super::value::NewValue;
use super::watch::{Watch, refusal};
use crate::check::express::errors_of;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Id, Instance, Model};
use crate::query::Relation;
use crate::query::relations::{Relations, without_repeats};
use crate::schema::Release;
use foldhash::HashSet;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bond {
    Aggregation,
    Nesting,
    Containment,
    Typing,
}

impl Bond {
    /// The relationship that makes it, and then the others that an object must leave for it.
    pub fn relations(self, any: Instance<'_>) -> Vec<Relation> {
        let all = Relations::of(any);
        // In IFC2X3 an object is aggregated or nested, and never both.
        let is_one_kind = any.model.release() == Release::Ifc2x3;
        let (own, rival) = match self {
            Self::Aggregation => (&all.aggregation, Some(&all.nesting)),
            Self::Nesting => (&all.nesting, Some(&all.aggregation)),
            Self::Containment => (&all.containment, None),
            Self::Typing => (&all.typing, None),
        };
        let rivals = rival.filter(|_| is_one_kind).into_iter().flatten();
        own.iter().take(1).chain(rivals).copied().collect()
    }
}

impl Model {
    /// Makes objects the parts of a whole, as storeys are of a building. Each leaves the whole that
    /// it had. No placement changes.
    ///
    /// # Errors
    /// If the schema does not allow it, or the whole would be a part of itself.
    ///
    /// ```
    /// use ifcxml::{LengthUnit, Model, Release};
    ///
    /// let mut model = Model::new(Release::Ifc2x3);
    /// let project = model.create_project("Barn", LengthUnit::Metre)?;
    /// let building = model.create("IfcBuilding", [("Name", "Barn")])?;
    /// model.aggregate(project, [building])?;
    ///
    /// let wall = model.create("IfcWall", [("Name", "North")])?;
    /// let brick = model.create("IfcWallType", [("Name", "Brick 240")])?;
    /// model.contain(building, [wall])?;
    /// model.assign_type(brick, [wall])?;
    /// assert!(model.validate().is_valid());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn aggregate(
        &mut self,
        whole: impl Into<Id>,
        parts: impl IntoIterator<Item = impl Into<Id>>,
    ) -> Result<()> {
        self.bind(Bond::Aggregation, whole.into(), ids(parts))
    }

    /// Nests objects in a host, in this order and after those that it has, as ports are in a pump.
    /// In IFC2X3 a port is connected to its element instead. Otherwise as [`aggregate`](Self::aggregate).
    pub fn nest(
        &mut self,
        host: impl Into<Id>,
        parts: impl IntoIterator<Item = impl Into<Id>>,
    ) -> Result<()> {
        self.bind(Bond::Nesting, host.into(), ids(parts))
    }

    /// Puts elements in a storey, a space or another spatial element. Otherwise as
    /// [`aggregate`](Self::aggregate).
    pub fn contain(
        &mut self,
        place: impl Into<Id>,
        elements: impl IntoIterator<Item = impl Into<Id>>,
    ) -> Result<()> {
        self.bind(Bond::Containment, place.into(), ids(elements))
    }

    /// Gives objects a type, in place of the one that they had. Their shapes do not change.
    ///
    /// # Errors
    /// If the schema does not allow that type for one of them.
    pub fn assign_type(
        &mut self,
        type_object: impl Into<Id>,
        objects: impl IntoIterator<Item = impl Into<Id>>,
    ) -> Result<()> {
        self.bind(Bond::Typing, type_object.into(), ids(objects))
    }

    /// Adds objects to a system, a zone or another group. They stay in their other groups.
    /// [`Instance::systems`] has an example.
    ///
    /// # Errors
    /// If the schema does not allow one of them in that group, or it would be a member of itself.
    pub fn assign_to_group(
        &mut self,
        group: impl Into<Id>,
        objects: impl IntoIterator<Item = impl Into<Id>>,
    ) -> Result<()> {
        self.assign(group.into(), ids(objects))
    }

    fn bind(&mut self, bond: Bond, relating: Id, related: Vec<Id>) -> Result<()> {
        let (relating, related) = (self.present(relating)?.index, self.indices_of(related)?);
        self.atomically(|model| model.bind_now(bond, relating, related))
    }

    /// Each once.
    fn indices_of(&self, objects: Vec<Id>) -> Result<Vec<u32>> {
        let objects = objects.into_iter().map(|id| self.present(id));
        let objects = without_repeats(objects.collect::<Result<_>>()?);
        Ok(objects.into_iter().map(|object| object.index).collect())
    }

    fn assign(&mut self, group: Id, objects: Vec<Id>) -> Result<()> {
        let (group, objects) = (self.present(group)?, self.indices_of(objects)?);
        if !group.is_a("IfcGroup") {
            let message =
                format!("{group} is no group; give the system or group first, then its members");
            return Err(Error::new(ErrorKind::Type, message));
        }
        let mut pending = vec![group];
        let mut seen = HashSet::default();
        while let Some(above) = pending.pop() {
            if objects.contains(&above.index) {
                let message = format!("{above} would be a member of itself");
                return Err(Error::new(ErrorKind::WouldInvalidate, message));
            }
            pending.extend(
                above
                    .groups()
                    .into_iter()
                    .filter(|it| seen.insert(it.index)),
            );
        }
        let (relation, group) = (Relations::of(group).grouping[0], group.index);
        self.atomically(|model| {
            // A zone has a rule about its members, and so has IFC2X3's system.
            let mut watch = Watch::default();
            watch.note(model, group);
            model.relate(relation, &[], group, objects, &mut watch)?;
            watch.check(model)
        })
    }

    pub(super) fn bind_now(&mut self, bond: Bond, relating: u32, related: Vec<u32>) -> Result<()> {
        if let Some(above) = self
            .at(relating)
            .ancestors()
            .find(|above| related.contains(&above.index))
        {
            let message = format!("{above} would be inside itself");
            return Err(Error::new(ErrorKind::WouldInvalidate, message));
        }
        let relations = bond.relations(self.at(relating));
        let connects_ports = bond == Bond::Nesting && self.release() == Release::Ifc2x3;
        let is_port = |index: &u32| connects_ports && self.at(*index).is_a("IfcPort");
        let (ports, others): (Vec<_>, Vec<_>) = related.into_iter().partition(is_port);
        for port in ports {
            self.connect_port(relating, port)?;
        }
        let mut watch = Watch::default();
        self.relate(relations[0], &relations, relating, others, &mut watch)?;
        watch.check(self)
    }

    /// Relates objects that are not related so yet. Each leaves the `rivals` that it is in.
    pub(super) fn relate(
        &mut self,
        relation: Relation,
        rivals: &[Relation],
        relating: u32,
        mut related: Vec<u32>,
        watch: &mut Watch,
    ) -> Result<()> {
        related.retain(|object| {
            let mut present = self.pointing_at(*object, relation.entity, relation.related);
            !present
                .any(|it| self.at(it).targets_at(relation.relating.into()) == [self.at(relating)])
        });
        if related.is_empty() {
            return Ok(());
        }
        for object in &related {
            watch.note(self, *object);
        }
        let existing = self
            .pointing_at(relating, relation.entity, relation.relating)
            // A subtype says more about its members, such as a factor.
            .find(|it| self.entity_at(*it) == relation.entity);
        let new = self.make_relationship(
            relation,
            NewValue::at(relating),
            Vec::from_iter(related.iter().copied().map(NewValue::at)).into(),
            relating,
        )?;
        for &object in &related {
            for other in rivals {
                let old = self.pointing_at(object, other.entity, other.related);
                for old in Vec::from_iter(old.filter(|old| *old != new)) {
                    self.leave_watched(old, *other, object, watch)?;
                }
            }
        }
        // The rules of a relationship are about each member, so they need not see the older ones.
        if let Some(existing) = existing {
            self.discard(new);
            // Unless that one limits its members to a kind.
            if self.at(existing).text("RelatedObjectsType").is_some() {
                watch.note(self, existing);
            }
            for object in related {
                self.add_member(existing, relation.related.into(), object);
            }
        }
        Ok(())
    }

    fn leave_watched(
        &mut self,
        relationship: u32,
        relation: Relation,
        object: u32,
        watch: &mut Watch,
    ) -> Result<()> {
        // Only a whole has rules about its parts, and those of a type would take time for each occurrence.
        for whole in self.at(relationship).targets_at(relation.relating.into()) {
            if whole.is_a("IfcElement") {
                watch.note(self, whole.index);
            }
        }
        self.leave(relationship, relation.related.into(), object)
    }

    fn connect_port(&mut self, element: u32, port: u32) -> Result<()> {
        let relation = Relations::of(self.at(port)).port_connection[0];
        let old = Vec::from_iter(self.pointing_at(port, relation.entity, relation.relating));
        self.make_relationship(relation, NewValue::at(port), NewValue::at(element), element)?;
        old.into_iter()
            .try_for_each(|old| self.leave(old, relation.relating.into(), port))
    }

    /// `author` is the object whose owner history it gets.
    pub(super) fn make_relationship(
        &mut self,
        relation: Relation,
        relating: NewValue,
        related: NewValue,
        author: u32,
    ) -> Result<u32> {
        let name = |position: u8| self.tables.attribute(relation.entity, position.into()).name;
        let attributes = [
            ("OwnerHistory", self.history_of(author)),
            (name(relation.relating), relating),
            (name(relation.related), related),
        ];
        let new = self.make(self.tables.entity(relation.entity).name, &attributes)?;
        match errors_of(self.at(new)).first() {
            Some(error) => Err(refusal(error)),
            None => Ok(new),
        }
    }
}

fn ids(objects: impl IntoIterator<Item = impl Into<Id>>) -> Vec<Id> {
    objects.into_iter().map(Into::into).collect()
}
