//! What is to become of each instance. The steps read the old model and change this.
//!
//! An instance keeps its index, so a reference needs no change unless its target goes. New instances
//! take the indices after the last.

use super::changes::Changes;
use super::global_ids;
use super::notes::Notes;
use crate::model::populations::Populations;
use crate::model::tape::{Entry, Item};
use crate::model::{Instance, Model};
use crate::schema::Release;
use crate::schema::tables::{EntityId, Ty};
use foldhash::HashMap;
use std::collections::BTreeMap;
use std::fmt::Display;

/// A value for the new model. The type that is declared for it says what it becomes.
#[derive(Clone)]
pub(super) enum New<'m> {
    Unset,
    /// A value of the old model, and its type there.
    Old(Entry<'m>, Ty),
    Reference(u32),
    /// Also a literal.
    Text(String),
    /// A date, a time or both, in ISO 8601.
    Moment(String),
    Boolean(bool),
    Integer(i64),
    Real(f64),
    Typed(&'static str, Box<New<'m>>),
    List(Vec<New<'m>>),
}

impl<'m> New<'m> {
    /// The value of an attribute that the instance may lack.
    pub fn of(instance: Instance<'m>, attribute: &str) -> Self {
        let tables = instance.model.tables;
        let Some(position) = tables.attribute_position(instance.entity_id(), attribute) else {
            return Self::Unset;
        };
        let value = instance.model.attribute_at(instance.index, position);
        Self::Old(
            value.into(),
            tables.attribute(instance.entity_id(), position).ty,
        )
    }

    /// The items of an attribute that is a list; none if it is not.
    pub fn items_of(instance: Instance<'m>, attribute: &str) -> Vec<Self> {
        let Self::Old(
            Entry {
                item: Item::List(items),
                ..
            },
            ty,
        ) = Self::of(instance, attribute)
        else {
            return Vec::new();
        };
        let item = instance
            .model
            .tables
            .aggregate(ty)
            .map_or(ty, |row| row.item);
        items
            .entries()
            .map(|entry| Self::Old(entry, item))
            .collect()
    }

    pub fn text(text: &str) -> Self {
        Self::Text(text.into())
    }

    pub fn typed(name: &'static str, value: Self) -> Self {
        Self::Typed(name, Box::new(value))
    }

    pub fn references(indices: impl IntoIterator<Item = u32>) -> Self {
        Self::List(indices.into_iter().map(Self::Reference).collect())
    }

    pub fn as_reference(&self) -> Option<u32> {
        match self {
            Self::Reference(index)
            | Self::Old(
                Entry {
                    item: Item::Reference(index),
                    ..
                },
                _,
            ) => Some(*index),
            _ => None,
        }
    }
}

/// Attributes by their new names.
pub(super) type Values<'m> = Vec<(&'static str, New<'m>)>;

#[derive(Default)]
pub(super) struct Edit<'m> {
    /// A bit for each old position that a step has seen to.
    pub taken: u32,
    pub values: Values<'m>,
}

pub(super) struct Plan<'m> {
    pub model: &'m Model,
    pub changes: Changes,
    /// The new entity of each instance, new ones too; [`EntityId::NONE`] for one that goes.
    pub entities: Vec<EntityId>,
    /// For those that go without loss, what takes their place in a reference. A list joins the list
    /// that the reference is in.
    pub stand_ins: HashMap<u32, New<'m>>,
    pub edits: HashMap<u32, Edit<'m>>,
    /// Each with the old instance that gave rise to it.
    pub created: Vec<(Instance<'m>, Values<'m>)>,
    /// The properties that objects and profiles gain, by the owner's index and the set's name.
    pub gained: BTreeMap<(u32, String), Vec<u32>>,
    pub notes: Notes,
    populations: Populations<'m>,
}

impl<'m> Plan<'m> {
    pub fn new(model: &'m Model, target: Release) -> Self {
        let changes = Changes::new(model.release(), target);
        let by_entity = Vec::from_iter(model.tables.entity_ids().map(|it| changes.entity(it)));
        let mut entities = vec![EntityId::NONE; model.index_count()];
        for instance in model.instances() {
            entities[instance.index as usize] = by_entity[instance.entity_id().index()];
        }
        Self {
            model,
            changes,
            entities,
            stand_ins: HashMap::default(),
            edits: HashMap::default(),
            created: Vec::new(),
            gained: BTreeMap::new(),
            notes: Notes::default(),
            populations: Populations::new(model),
        }
    }

    /// Those of exactly this entity.
    pub fn own(&self, entity: EntityId) -> Vec<Instance<'m>> {
        let indices = self.populations.own(entity).iter();
        indices.map(|index| self.model.at(*index)).collect()
    }

    /// Those of an entity and its subtypes, in order; none if the old release lacks it.
    pub fn all(&self, entity: &str) -> Vec<Instance<'m>> {
        self.populations.all(entity)
    }

    /// The name of the entity that it is to have.
    pub fn entity_of(&self, instance: Instance<'_>) -> Option<&'static str> {
        let entity = self.entities[instance.index as usize].known()?;
        Some(self.changes.new.entity(entity).name)
    }

    /// Whether it is to be of this entity or one of its subtypes.
    pub fn will_be(&self, instance: Instance<'_>, entity: &str) -> bool {
        let (new, own) = (
            self.changes.new,
            self.entities[instance.index as usize].known(),
        );
        own.zip(new.find_entity(entity))
            .is_some_and(|(own, entity)| new.is_a(own, entity))
    }

    fn entity(&self, name: &str) -> EntityId {
        let found = self.changes.new.find_entity(name);
        debug_assert!(found.is_some(), "the target has no {name}");
        found.unwrap_or(EntityId::NONE)
    }

    /// Its attributes go to those of the same names.
    pub fn retype(&mut self, instance: Instance<'_>, entity: &str) {
        self.entities[instance.index as usize] = self.entity(entity);
    }

    /// Gives an attribute of the new entity this value, in place of any that it would get.
    pub fn set(&mut self, instance: Instance<'_>, attribute: &'static str, value: New<'m>) {
        let values = &mut self.edits.entry(instance.index).or_default().values;
        values.retain(|(name, _)| *name != attribute);
        values.push((attribute, value));
    }

    /// Adds an instance to a list that has one name in both releases.
    pub fn add(&mut self, instance: Instance<'m>, list: &'static str, member: u32) {
        let values = &mut self.edits.entry(instance.index).or_default().values;
        let given = values.iter().position(|(name, _)| *name == list);
        let mut items = match given.map(|at| values.remove(at)) {
            Some((_, New::List(items))) => items,
            _ => New::items_of(instance, list),
        };
        if items.iter().all(|it| it.as_reference() != Some(member)) {
            items.push(New::Reference(member));
        }
        values.push((list, New::List(items)));
    }

    /// Whether a step has seen to an old attribute.
    pub fn is_taken(&self, instance: Instance<'_>, attribute: &str) -> bool {
        let position = self
            .model
            .tables
            .attribute_position(instance.entity_id(), attribute);
        let edit = self.edits.get(&instance.index);
        edit.zip(position)
            .is_some_and(|(edit, at)| edit.taken >> at & 1 == 1)
    }

    /// The value of an old attribute, which the caller must find a place for.
    pub fn take(&mut self, instance: Instance<'m>, attribute: &str) -> New<'m> {
        if let Some(position) = self
            .model
            .tables
            .attribute_position(instance.entity_id(), attribute)
        {
            self.edits.entry(instance.index).or_default().taken |= 1 << position;
        }
        New::of(instance, attribute)
    }

    /// Gives an old attribute's value to a new one of another name.
    pub fn rename(&mut self, instance: Instance<'m>, old: &str, new: &'static str) {
        let value = self.take(instance, old);
        self.set(instance, new, value);
    }

    /// Lets an instance go whose data is kept elsewhere. `how` follows its entity's name in the notes.
    pub fn replace(&mut self, instance: Instance<'m>, stand_in: New<'m>, how: &'static str) {
        self.entities[instance.index as usize] = EntityId::NONE;
        self.stand_ins.insert(instance.index, stand_in);
        self.notes
            .change(instance, &[instance.entity().name(), " ", how]);
        let mut fields = self.model.record_at(instance.index);
        let mut is_irregular = fields.extras().next().is_some();
        is_irregular |= fields.any(|(_, value)| matches!(value.item(), Item::Kept(..)));
        if is_irregular {
            self.notes.loss(
                instance,
                &["what was not understood in an ", instance.entity().name()],
            );
        }
    }

    /// Adds an instance, and returns its index.
    pub fn create(
        &mut self,
        source: Instance<'m>,
        entity: &'static str,
        values: Values<'m>,
    ) -> u32 {
        self.notes.change(
            source,
            &[
                "a new ",
                entity,
                " was made for an ",
                source.entity().name(),
            ],
        );
        self.create_quietly(source, entity, values)
    }

    /// For a caller that says itself what has happened.
    pub fn create_quietly(
        &mut self,
        source: Instance<'m>,
        entity: &str,
        values: Values<'m>,
    ) -> u32 {
        self.entities.push(self.entity(entity));
        self.created.push((source, values));
        self.entities.len() as u32 - 1
    }

    /// As [`create`](Self::create), for an entity with a GlobalId. That follows from the source's, and
    /// from `role`, which tells apart those of one source.
    pub fn create_rooted(
        &mut self,
        source: Instance<'m>,
        entity: &'static str,
        role: impl Display,
        mut values: Values<'m>,
    ) -> u32 {
        let global_id = global_ids::derived(source, entity, role);
        values.push(("GlobalId", New::Text(global_id)));
        values.push(("OwnerHistory", New::of(source, "OwnerHistory")));
        self.create(source, entity, values)
    }
}
