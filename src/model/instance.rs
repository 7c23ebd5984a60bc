//! A borrowed view of one instance: a model and an index, through which values are decoded on demand.

use super::Model;
use super::format::Format;
use super::id::Id;
use super::store::flag;
use super::tape::{self, Item};
use super::value::Value;
use super::warning::Place;
use crate::schema::tables::EntityId;
use crate::schema::{Attribute, Entity};
use crate::text::{Printable, Quoted};
use foldhash::HashSet;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

/// One instance of a [`Model`], such as a wall or a point. It borrows the model, and is cheap to copy.
///
/// [`get`](Self::get) gives an attribute by its name. Methods such as [`storey`](Self::storey),
/// [`type_object`](Self::type_object) and [`properties`](Self::properties) follow IFC's relationships for you.
/// To change the instance, pass its [`id`](Self::id) to a method of the model.
///
/// It prints as messages name it: `IfcEngine i42 "Genset 1"`.
///
/// ```
/// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// let engine = model.instances_of("IfcEngine")?.next().unwrap();
/// assert!(engine.is_a("IfcEnergyConversionDevice"));
/// assert_eq!(engine.file_id().as_deref(), Some("i11"));
/// assert_eq!(engine.to_string(), r#"IfcEngine i11 "Genset engine""#);
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Instance<'m> {
    pub(crate) model: &'m Model,
    pub(crate) index: u32,
}

impl<'m> Instance<'m> {
    /// Its identity in the model.
    pub fn id(self) -> Id {
        self.model.origins.id(self.index)
    }

    /// Its id as ifcXML spells it: STEP's `#12` is `i12`. `None` if it has none yet; writing gives it one.
    pub fn file_id(self) -> Option<Cow<'m, str>> {
        (!self.model.store.slot(self.index).has(flag::ANONYMOUS))
            .then(|| self.model.store.id(self.index))
    }

    /// The number that STEP output gives it: that of its id, or a new one if its id has none.
    pub fn step_number(self) -> u32 {
        self.model.store.slot(self.index).number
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
    ///
    /// ```
    /// # let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// # let engine = model.instances_of("IfcEngine")?.next().unwrap();
    /// assert_eq!(engine.get("Tag"), Some(ifcxml::Value::Text("E-01")));
    /// assert_eq!(engine.get("Description"), Some(ifcxml::Value::Unset));
    /// assert_eq!(engine.get("Colour"), None);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn get(self, attribute: &str) -> Option<Value<'m>> {
        let position = self
            .model
            .tables
            .attribute_position(self.entity_id(), attribute)?;
        Some(self.value(position))
    }

    /// Every explicit attribute with its value, unset ones too.
    ///
    /// ```
    /// # let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// # let engine = model.instances_of("IfcEngine")?.next().unwrap();
    /// let names: Vec<_> = engine.attributes().map(|(attribute, _)| attribute.name()).collect();
    /// assert_eq!(names[..3], ["GlobalId", "OwnerHistory", "Name"]);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn attributes(self) -> impl ExactSizeIterator<Item = (Attribute, Value<'m>)> {
        self.entity()
            .attributes()
            .map(move |attribute| (attribute, self.value(attribute.position)))
    }

    /// The members of the inverse attribute of this name. `None` if the entity has no such inverse,
    /// or if its members are geometry and the model was read without that.
    ///
    /// ```
    /// # let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// # let engine = model.instances_of("IfcEngine")?.next().unwrap();
    /// let relationship = engine.inverse("Decomposes").unwrap().next().unwrap();
    /// let whole = relationship.get("RelatingObject").unwrap().as_instance().unwrap();
    /// assert_eq!(whole.name(), Some("Genset 1"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn inverse(self, inverse: &str) -> Option<impl Iterator<Item = Self> + use<'m>> {
        let model = self.model;
        let row = model.tables.inverse_named(self.entity_id(), inverse)?;
        if model.may_have_skipped(row.source) {
            return None;
        }
        let members = model.pointing_at(self.index, row.source, row.position);
        Some(members.map(move |index| model.at(index)))
    }

    /// The instances that refer to this one, each once. In a [partial](crate::Model::is_partial) model,
    /// geometry is not among them.
    ///
    /// ```
    /// # let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// # let engine = model.instances_of("IfcEngine")?.next().unwrap();
    /// assert!(engine.referrers().any(|referrer| referrer.is_a("IfcRelAggregates")));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn referrers(self) -> impl Iterator<Item = Self> {
        let sources = self.model.referrers().sources_of(self.index);
        sources.map(move |index| self.model.at(index))
    }

    /// The instances that its attributes refer to, each once, in the order of the attributes.
    ///
    /// ```
    /// # let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let project = model.instances_of("IfcProject")?.next().unwrap();
    /// assert!(project.references().any(|target| target.is_a("IfcUnitAssignment")));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn references(self) -> impl Iterator<Item = Self> {
        let mut targets = Vec::new();
        for position in 0..self.entity().attributes().len() {
            let value = self.model.store.value(self.index, position);
            value.each_reference(|item| targets.extend(item.as_reference()));
        }
        let mut seen = HashSet::default();
        targets.retain(|target| seen.insert(*target));
        targets.into_iter().map(move |index| self.model.at(index))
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
        let stored = self.model.store.value(self.index, position);
        Value::new(self.model, stored.item())
    }

    /// The string or enumeration literal in an attribute, if the entity has it and it is set.
    pub(crate) fn text(self, attribute: &str) -> Option<&'m str> {
        self.get(attribute)?.as_str()
    }

    /// The real or integer in an attribute, likewise.
    pub(crate) fn number(self, attribute: &str) -> Option<f64> {
        self.get(attribute)?.as_f64()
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

impl Place {
    /// A place in a model, for a writer. `attribute` may be empty.
    pub(crate) fn in_attribute(
        instance: Instance<'_>,
        attribute: &'static str,
        what: &str,
    ) -> Self {
        let detail = match attribute {
            "" => format!("{what} in {instance}"),
            _ => format!("{what} in {attribute} of {instance}"),
        };
        let line = instance.line().unwrap_or(0);
        Self {
            instance: Some(instance.id()),
            ..Self::new(line, 0, None, detail).of_attribute(attribute)
        }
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

impl Hash for Instance<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl PartialOrd for Instance<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Instance<'_> {
    /// Within one model, the order of the file.
    fn cmp(&self, other: &Self) -> Ordering {
        let place = |it: &Self| (std::ptr::from_ref(it.model).addr(), it.index);
        place(self).cmp(&place(other))
    }
}

impl fmt::Display for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.entity().name())?;
        if let Some(id) = self.source_id() {
            write!(f, " {}", Printable(&id))?;
        }
        let tables = self.model.tables;
        let position = tables.attribute_position(self.entity_id(), "Name");
        // Only a string is shown: the Name of an `IfcSIUnit` is a literal.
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
