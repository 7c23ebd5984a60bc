//! Reading and changing a model through Serde types.
//!
//! A typed value is a copy, and may hold less than its instance does. So `set` does not write the
//! value out: it compares it with what `get` gives, and changes only the attributes that differ.

use super::de::Session;
use super::reference::{self, Ref};
use super::ser::{Encoded, encode};
use super::{EntityType, Within};
use crate::error::{Error, ErrorKind, Result};
use crate::model::encoder::Encoder;
use crate::model::id::{self, Handle};
use crate::model::tape::{Item, Stored, Target};
use crate::model::{Id, Instance, Model};
use crate::schema::Release;
use crate::schema::tables::{EntityId, MAX_ATTRIBUTES, Shape, Ty};
use crate::text::Printable;
use std::ops::RangeInclusive;

/// A typed value, and a bit for each attribute that is set in the model but not in the value.
pub(super) struct Partial<T> {
    pub value: T,
    pub missing: u32,
}

impl Model {
    /// Every instance of a type, with a reference to each.
    ///
    /// A struct such as `IfcWall` stands for that entity alone, and a group such as `AnyIfcWall`
    /// for its subtypes too. With a type of another release, the first and only item is an error.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// use ifcxml::ifc4::{AnyIfcEnergyConversionDevice, IfcEngine};
    ///
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// assert_eq!(model.all::<IfcEngine>().count(), 1);
    /// let (_, first) = model.all::<AnyIfcEnergyConversionDevice>().next().unwrap()?;
    /// assert_eq!(first.entity_name(), "IfcElectricGenerator");
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn all<T: EntityType>(&self) -> impl Iterator<Item = Result<(Ref<T>, T)>> + use<'_, T> {
        let (wanted, error) = match self.entities_of(T::NAME, T::RELEASE, T::IS_GROUP) {
            Ok(wanted) => (wanted, None),
            Err(error) => (None, Some(Err(error))),
        };
        let indices = self.live_in(if wanted.is_some() {
            self.all_indices()
        } else {
            0..0
        });
        let found = indices.filter(move |index| {
            wanted
                .as_ref()
                .is_some_and(|wanted| wanted.contains(&self.entity_at(*index)))
        });
        error
            .into_iter()
            .chain(found.map(|index| Ok((self.at(index).id().cast(), self.decode(index)?.value))))
    }

    /// Follows a reference.
    ///
    /// A field is `None` if the file has there what its type cannot hold, such as a word for a
    /// number. [`warnings`](Self::warnings) has those, and [`set`](Self::set) leaves them in place.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// use ifcxml::ifc4::IfcEngine;
    ///
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let id = model.by_global_id("2y9Pf34qY6Nb3wWD25RQ4F").unwrap().id();
    /// let engine: IfcEngine = model.get(id.cast())?;
    /// assert_eq!(engine.tag.as_deref(), Some("E-01"));
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the instance is not there, is of another model, or is not a `T`.
    pub fn get<T: EntityType>(&self, reference: Ref<T>) -> Result<T> {
        Ok(self.decode(self.locate(reference)?)?.value)
    }

    /// Changes the attributes in which `value` differs from what [`get`](Self::get) gives, and nothing else.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// let mut model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let (id, mut pump) = model.all::<ifcxml::ifc4::IfcPump>().next().unwrap()?;
    /// pump.tag = Some("P-02".into());
    /// model.set(id, &pump)?;
    /// assert_eq!(model.get(id)?.tag.as_deref(), Some("P-02"));
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// As `get`; and, changing nothing, if `value` is of another entity or has a new reference that
    /// leads nowhere, into another model or to the wrong type.
    pub fn set<T: EntityType>(&mut self, reference: Ref<T>, value: &T) -> Result<()> {
        let index = self.locate(reference)?;
        let old = self.encode(&self.decode::<T>(index)?.value)?;
        self.apply_changes(index, &old, &self.encode(value)?)
    }

    /// Adds an instance just as it is, even if it breaks the schema. [`add`](Self::add) checks it.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// use ifcxml::ifc4::{IfcCartesianPoint, IfcPolyline};
    ///
    /// let mut model = ifcxml::Model::new(ifcxml::Release::Ifc4);
    /// let point = model.insert(&IfcCartesianPoint { coordinates: Some(vec![0.0, 1.5]) })?;
    /// let line = model.insert(&IfcPolyline { points: Some(vec![point, point]) })?;
    /// assert_eq!(model.get(line)?.points, Some(vec![point, point]));
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `T` is of another release, or `value` has a reference that leads nowhere, into another
    /// model or to the wrong type.
    pub fn insert<T: EntityType>(&mut self, value: &T) -> Result<Ref<T>> {
        let new = self.encode_new(value)?;
        let index = self.append(new.entity, new.fields.since(0));
        Ok(self.at(index).id().cast())
    }

    /// The record that the value would have in this model. Its references are sound.
    pub(crate) fn encode_new<T: EntityType>(&self, value: &T) -> Result<Encoded> {
        self.entities_of(T::NAME, T::RELEASE, T::IS_GROUP)?;
        let new = self.encode(value)?;
        for (position, value) in new.fields.record_at(0).attributes() {
            self.check_references(new.entity, position, value, Stored::UNSET)?;
        }
        Ok(new)
    }

    /// The entities that a type stands for; `None` if this addendum of the release does not have it yet.
    pub(super) fn entities_of(
        &self,
        name: &str,
        release: Release,
        is_group: bool,
    ) -> Result<Option<RangeInclusive<EntityId>>> {
        let theirs = release.schema_name();
        let ours = self.release().schema_name();
        if theirs != ours {
            let message = format!(
                "the model is {ours}, but the type asked for is {theirs}; use the types of the model's release, or its untyped instances"
            );
            return Err(Error::new(ErrorKind::Release, message));
        }
        // `AnyEntity` has no name.
        if name.is_empty() {
            return Ok(Some(EntityId::FIRST..=EntityId::NONE));
        }
        // The subtypes of an entity are numbered straight after it.
        Ok(self.tables.find_entity(name).map(|entity| {
            entity..=if is_group {
                self.tables.entity(entity).last_subtype
            } else {
                entity
            }
        }))
    }

    /// The index that a reference leads to, if the instance is there and is a `T`.
    pub(super) fn locate<T: EntityType>(&self, reference: Ref<T>) -> Result<u32> {
        self.locate_handle(
            reference.handle(),
            T::NAME,
            self.entities_of(T::NAME, T::RELEASE, T::IS_GROUP)?,
        )
    }

    /// The part of `locate` that is not generic, so that a program has one copy of it.
    fn locate_handle(
        &self,
        handle: Handle,
        name: &str,
        wanted: Option<RangeInclusive<EntityId>>,
    ) -> Result<u32> {
        let index = self.existing(reference::unpack(handle.number))?;
        let origin = handle.origin;
        self.own_index(Id { index, origin })?;
        if wanted.is_some_and(|wanted| wanted.contains(&self.entity_at(index))) {
            return Ok(index);
        }
        let instance = self.at(index);
        let hint = if instance.is_a(name) {
            format!("; Any{name} holds its subtypes too")
        } else {
            String::new()
        };
        Err(Error::new(
            ErrorKind::Type,
            format!("{instance} is not an {name}{hint}"),
        )
        .at(instance.line().unwrap_or(0), 0))
    }

    fn own_index(&self, id: Id) -> Result<u32> {
        if self.origins.is_foreign(id) {
            return Err(id::foreign());
        }
        Ok(id.index)
    }

    fn encode<T: EntityType>(&self, value: &T) -> Result<Encoded> {
        encode(value, self.tables, &|id| self.own_index(id))
    }

    fn existing(&self, reference: Item<'_>) -> Result<u32> {
        let message = match reference {
            Item::Reference(index) if self.is_live(index) => return Ok(index),
            Item::Dangling(Target::SKIPPED, entity)
                if self.is_partial() && entity.index() < self.tables.entities.len() =>
            {
                return Err(self.cannot_follow(entity));
            }
            Item::Dangling(target, _) if self.knows_target(target) => {
                format!(
                    "the reference is to {}, which the file does not have",
                    self.target_id(target)
                )
            }
            _ => "the instance has been removed, or belongs to another model".into(),
        };
        Err(Error::new(ErrorKind::NotFound, message))
    }

    /// Deserialises an instance, passing over any attribute that `T` cannot hold.
    pub(super) fn decode<T: EntityType>(&self, index: u32) -> Result<Partial<T>> {
        let mut session = Session::new(self);
        session.is_generated = T::RELEASE == self.release();
        // A visitor cannot go on after an error, so each failure means another try without that
        // attribute. A skipped one cannot fail again, which bounds the loop.
        loop {
            match T::deserialize(session.item(Item::Reference(index))) {
                Ok(value) => {
                    return Ok(Partial {
                        value,
                        missing: session.skipped.get() | session.unclaimed.get(),
                    });
                }
                Err(error) => match session.failed.take() {
                    Some(position) => session.skipped.set(session.skipped.get() | 1 << position),
                    None => return Err(self.at(index).blame(error, None)),
                },
            }
        }
    }

    /// Gives the instance those attributes of `new` that differ from `old`, and keeps the rest.
    fn apply_changes(&mut self, index: u32, old: &Encoded, new: &Encoded) -> Result<()> {
        if old.entity != new.entity {
            let message = format!(
                "{} cannot become an {}; insert a new instance",
                self.at(index),
                self.tables.entity(new.entity).name
            );
            return Err(Error::new(ErrorKind::Type, message));
        }
        let mut before = [Stored::UNSET; MAX_ATTRIBUTES];
        let mut after = [Stored::UNSET; MAX_ATTRIBUTES];
        old.fields.record_at(0).spread(&mut before);
        new.fields.record_at(0).spread(&mut after);
        // A record also has keys beyond its attributes, for what else the file had there. Those stay.
        let has_changed = |position: usize| {
            position < MAX_ATTRIBUTES && before[position].bytes() != after[position].bytes()
        };
        if !(0..MAX_ATTRIBUTES).any(has_changed) {
            return Ok(());
        }
        let mut fields = Encoder::default();
        for (position, value) in new
            .fields
            .record_at(0)
            .attributes()
            .filter(|(position, _)| has_changed(*position))
        {
            self.check_references(new.entity, position, value, before[position])?;
            fields.field(position as u8, value);
        }
        for (key, value) in self.record_at(index) {
            if !has_changed(key.into()) {
                fields.field(key, value);
            }
        }
        self.replace(index, fields.since(0));
        Ok(())
    }

    /// Every reference in `value` that `before` does not have must lead to an instance of the right type.
    ///
    /// Those that were there already are let through, so that a faulty file can still be edited.
    fn check_references(
        &self,
        entity: EntityId,
        position: usize,
        value: Stored<'_>,
        before: Stored<'_>,
    ) -> Result<()> {
        let attribute = self.tables.attribute(entity, position);
        let mut known = foldhash::HashSet::default();
        let mut outcome = Ok(());
        before.each_reference(|item| known.extend(reference::pack(item)));
        let declared: Ty = if let Item::Typed(id, _) = value.item() {
            self.tables.ty(id)
        } else {
            attribute.ty
        };
        let shape: Shape = self.tables.leaf(declared).shape;
        value.each_reference(|item| {
            let is_known = || reference::pack(item).is_some_and(|packed| known.contains(&packed));
            if outcome.is_ok() && !is_known() {
                outcome = self.check_reference(item, shape);
            }
        });
        outcome.map_err(|error| {
            Error::new(
                error.kind(),
                format!(
                    "in {}.{}: {}",
                    self.tables.entity(entity).name,
                    attribute.name,
                    error.message()
                ),
            )
        })
    }

    fn check_reference(&self, reference: Item<'_>, declared: Shape) -> Result<()> {
        let index = self.existing(reference)?;
        if self.tables.accepts(declared, self.entity_at(index)) {
            return Ok(());
        }
        let message = format!("{} is not of the declared type", self.at(index));
        Err(Error::new(ErrorKind::Type, message))
    }
}

impl<T: EntityType> Ref<T> {
    /// The instance that this refers to, to find its type, storey, ports, properties and so on.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let (pump, _) = model.all::<ifcxml::ifc4::IfcPump>().next().unwrap()?;
    /// assert_eq!(pump.instance(&model)?.ports().len(), 3);
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Model::get`].
    pub fn instance(self, model: &Model) -> Result<Instance<'_>> {
        Ok(model.at(model.locate(self)?))
    }

    /// The same reference as one to a narrower type. Only the model knows which entity it leads to.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// use ifcxml::ifc4::{AnyIfcFlowMovingDevice, IfcFan, IfcPump};
    ///
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let (device, _) = model.all::<AnyIfcFlowMovingDevice>().next().unwrap()?;
    /// assert!(device.narrow::<IfcPump>(&model).is_ok());
    /// assert!(device.narrow::<IfcFan>(&model).is_err());
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Model::get`], and if the instance is not a `U`.
    pub fn narrow<U: Within<T>>(self, model: &Model) -> Result<Ref<U>> {
        self.instance(model)?.try_into()
    }
}

impl<T: EntityType> TryFrom<Instance<'_>> for Ref<T> {
    type Error = Error;

    /// Fails unless the instance is a `T`.
    fn try_from(instance: Instance<'_>) -> Result<Self> {
        let reference = instance.id().cast();
        instance.model.locate(reference).map(|_| reference)
    }
}

impl Instance<'_> {
    /// Puts the instance, the name of its member and the line into an error from Serde.
    #[cold]
    pub(super) fn blame(self, error: Error, member: Option<&str>) -> Error {
        let member = member.map(|name| format!("{} of ", Printable(name)));
        let member = member.unwrap_or_default();
        let message = format!("in {member}{self}: {}", error.message());
        Error::new(error.kind(), message).at(self.line().unwrap_or(0), 0)
    }
}
