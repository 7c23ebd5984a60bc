//! A borrowed view of one instance.

use super::store::flag;
use super::tape::{self, Item};
use super::{Format, Model, Value};
use crate::schema::tables::EntityId;
use crate::schema::{Attribute, Entity};
use crate::text::{Printable, Quoted};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::fmt;

/// Identifies an instance within one [`Model`]. It stays valid through edits, and is never reused.
///
/// It means nothing in another model. Nor is it the id in the file, which is [`Instance::file_id`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename = "$ifcxml::Id")]
pub struct Id(pub(crate) u32);

/// One instance of a [`Model`], with its attributes by name.
///
/// It prints as messages name it: `IfcEngine i42 "Genset 1"`.
#[derive(Clone, Copy)]
pub struct Instance<'m> {
    pub(crate) model: &'m Model,
    pub(crate) index: u32,
}

impl<'m> Instance<'m> {
    /// Its identity in the model.
    pub fn id(self) -> Id {
        Id(self.index)
    }

    /// Its id as ifcXML spells it: STEP's `#12` is `i12`. `None` if it has none yet; writing gives it one.
    pub fn file_id(self) -> Option<Cow<'m, str>> {
        (!self.model.store.slot(self.index).has(flag::ANONYMOUS))
            .then(|| self.model.store.id(self.index))
    }

    /// The line of the file that it starts on.
    pub fn line(self) -> Option<u32> {
        Some(self.model.store.slot(self.index).line).filter(|line| *line > 0)
    }

    /// What it is an instance of.
    pub fn entity(self) -> Entity {
        Entity {
            release: self.model.release(),
            id: self.entity_id(),
        }
    }

    /// Whether it is an instance of the entity of this name, or of a subtype.
    pub fn is_a(self, entity: &str) -> bool {
        self.entity().is_a(entity)
    }

    /// The explicit attribute of this name; `None` if the entity has no such attribute.
    pub fn get(self, attribute: &str) -> Option<Value<'m>> {
        self.model
            .tables
            .attribute_position(self.entity_id(), attribute)
            .map(|position| self.value(position))
    }

    /// Every explicit attribute with its value, unset ones too.
    pub fn attributes(self) -> impl ExactSizeIterator<Item = (Attribute, Value<'m>)> {
        self.entity()
            .attributes()
            .map(move |attribute| (attribute, self.value(attribute.position)))
    }

    /// The members of the inverse attribute of this name; `None` if the entity has no such inverse.
    pub fn inverse(self, inverse: &str) -> Option<impl Iterator<Item = Self> + use<'m>> {
        let row = self
            .model
            .tables
            .inverses_of(self.entity_id())
            .find(|row| row.name == inverse)?;
        Some(
            self.model
                .pointing_at(self.index, row.source, row.position)
                .map(move |index| self.model.at(index)),
        )
    }

    /// The instances that refer to this one, each once.
    pub fn referrers(self) -> impl Iterator<Item = Self> {
        let mut previous = None;
        let sources = self
            .model
            .referrers()
            .of(self.index)
            .map(|(source, _)| source);
        sources
            .filter(move |source| previous.replace(*source) != Some(*source))
            .map(move |index| self.model.at(index))
    }

    /// Its GlobalId, if it is an `IfcRoot` and has one.
    pub fn global_id(self) -> Option<&'m str> {
        let first = self.model.tables.attributes_of(self.entity_id()).next()?;
        if first.name == "GlobalId" {
            self.value(0).as_str()
        } else {
            None
        }
    }

    /// Its Name attribute, if it has one.
    pub fn name(self) -> Option<&'m str> {
        self.text("Name")
    }

    pub(crate) fn entity_id(self) -> EntityId {
        self.model.store.entity(self.index)
    }

    pub(crate) fn value(self, position: usize) -> Value<'m> {
        Value::new(
            self.model,
            self.model.store.value(self.index, position).item(),
        )
    }

    /// The string or enumeration literal in an attribute, if the entity has it and it is set.
    pub(crate) fn text(self, attribute: &str) -> Option<&'m str> {
        self.get(attribute)?.as_str()
    }

    /// The id as the source file spells it.
    pub(crate) fn source_id(self) -> Option<String> {
        let id = self.file_id()?;
        Some(if self.model.source_format() == Some(Format::Step) {
            id.replacen('i', "#", 1)
        } else {
            id.into_owned()
        })
    }
}

impl From<Instance<'_>> for Id {
    fn from(instance: Instance<'_>) -> Self {
        instance.id()
    }
}

impl PartialEq for Instance<'_> {
    /// The same instance of the same model.
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && std::ptr::eq(self.model, other.model)
    }
}

impl Eq for Instance<'_> {}

impl fmt::Display for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.entity().name())?;
        if let Some(id) = self.source_id() {
            write!(f, " {}", Printable(&id))?;
        }
        let position = self
            .model
            .tables
            .attribute_position(self.entity_id(), "Name");
        match position.map(|position| self.model.store.value(self.index, position).item()) {
            Some(Item::Text(name)) if !name.is_empty() => {
                write!(f, " {}", Quoted(tape::text(name)))
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
