//! What the name of a field stands for: an attribute, an inverse, a way of navigating, or a property.

use crate::error::{Error, ErrorKind, Result};
use crate::model::id::SERDE_NAME;
use crate::model::tape::Item;
use crate::model::{Instance, Value};
use crate::query::{Property, PropertyValue};
use crate::schema::Entity;
use crate::schema::tables::EntityId;
use crate::typed::names::names_match;
use foldhash::HashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// One of the methods by which an `Instance` finds others, under the name that a field has for it.
pub(super) struct Way {
    pub name: &'static str,
    follow: Follow,
    /// What it may lead to, in any release.
    pub targets: &'static [&'static str],
}

enum Follow {
    One(fn(Instance<'_>) -> Option<Instance<'_>>),
    Many(fn(Instance<'_>) -> Vec<Instance<'_>>),
}

#[rustfmt::skip]
#[allow(clippy::redundant_closure_for_method_calls, reason = "a method is for one lifetime")]
pub(super) const WAYS: [Way; 8] = [
    Way { name: "$storey", follow: Follow::One(|it| it.storey()), targets: &["IfcBuildingStorey"] },
    Way { name: "$type", follow: Follow::One(|it| it.type_object()), targets: &["IfcTypeObject"] },
    Way { name: "$container", follow: Follow::One(|it| it.container()), targets: &["IfcSpatialElement", "IfcSpatialStructureElement"] },
    Way { name: "$whole", follow: Follow::One(|it| it.whole()), targets: &["IfcObjectDefinition"] },
    Way { name: "$materials", follow: Follow::Many(|it| it.materials()), targets: &["IfcMaterial"] },
    Way { name: "$classifications", follow: Follow::Many(|it| it.classifications()), targets: &["IfcClassification", "IfcClassificationReference", "IfcClassificationNotation"] },
    Way { name: "$ports", follow: Follow::Many(|it| it.ports()), targets: &["IfcPort"] },
    Way { name: "$systems", follow: Follow::Many(|it| it.systems()), targets: &["IfcSystem"] },
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Member {
    /// By its position in the entity, as is an inverse.
    Attribute(usize),
    Inverse(usize),
    /// By its position in [`WAYS`].
    Way(usize),
    /// The set's name, a dot, and the property's name.
    Property(&'static str),
    /// The instance's own id, for an `Id` that is read from a buffer.
    Identity,
}

impl Member {
    /// An attribute comes before anything else.
    pub fn named(entity: Entity, name: &'static str) -> Option<Self> {
        let attribute = || {
            entity
                .attributes()
                .position(|it| names_match(name, it.name()))
        };
        let inverse = || {
            entity
                .inverses()
                .position(|it| names_match(name, it.name()))
        };
        let way = || WAYS.iter().position(|way| way.name == name);
        (attribute().map(Self::Attribute))
            .or_else(|| inverse().map(Self::Inverse))
            .or_else(|| way().map(Self::Way))
            .or((name == SERDE_NAME).then_some(Self::Identity))
            .or(name.contains('.').then_some(Self::Property(name)))
    }

    /// As the standard or the file spells it.
    pub fn name(self, entity: Entity) -> &'static str {
        let tables = entity.release.tables();
        match self {
            Self::Attribute(position) => tables.attribute(entity.id, position).name,
            Self::Inverse(position) => tables.inverse(entity.id, position).name,
            Self::Way(position) => WAYS[position].name,
            Self::Property(name) => name,
            Self::Identity => SERDE_NAME,
        }
    }
}

/// A key that a type knows, and what it stands for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Field {
    pub key: &'static str,
    pub member: Member,
}

/// A struct's list of fields is static, so its address and length stand for its content.
type StructOfEntity = (usize, usize, Entity);

thread_local! {
    static FIELDS: RefCell<HashMap<StructOfEntity, Rc<[Field]>>> = RefCell::default();
}

/// Those of a struct's fields that stand for something in the entity. Serde lists aliases too, so
/// several may stand for one member.
pub(super) fn fields_of(entity: Entity, names: &'static [&'static str]) -> Rc<[Field]> {
    let key = (names.as_ptr().addr(), names.len(), entity);
    FIELDS.with_borrow_mut(|known| {
        known
            .entry(key)
            .or_insert_with(|| find(entity, names))
            .clone()
    })
}

fn find(entity: Entity, names: &[&'static str]) -> Rc<[Field]> {
    let field = |key: &&'static str| {
        Some(Field {
            key,
            member: Member::named(entity, key)?,
        })
    };
    names.iter().filter_map(field).collect()
}

/// How the items of a [`Found`] belong together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Layout {
    One,
    List,
    /// The two cells of each row in turn.
    Table,
    Row,
    /// The lower bound, the upper bound and the set point.
    Range,
}

/// The value of a member of one instance.
pub(super) enum Found<'m> {
    Stored(Item<'m>),
    Gathered(Layout, Vec<Item<'m>>, Option<Box<Property<'m>>>),
    /// The index, as a plain number.
    Identity(u32),
}

/// Finds the values of an instance's members.
pub(super) struct Finder<'m> {
    pub instance: Instance<'m>,
    /// The sets that have been looked up, as a struct often takes several properties from one.
    sets: Vec<(&'static str, Vec<Property<'m>>)>,
}

impl<'m> Finder<'m> {
    pub fn new(instance: Instance<'m>) -> Self {
        let sets = Vec::new();
        Self { instance, sets }
    }

    /// `None` if it has no value, so that its field is `None` or has its default. An empty list is a value.
    /// `lacked` is set if the value would be geometry that was not read.
    pub fn value_of(
        &mut self,
        member: Member,
        lacked: &Cell<Option<EntityId>>,
    ) -> Result<Option<Found<'m>>> {
        let Instance { model, index } = self.instance;
        let gathered = |is_list: bool, targets: &mut dyn Iterator<Item = u32>| {
            let items = Vec::from_iter(targets.map(Item::Reference));
            // A faulty file may have two where the schema allows one.
            match (is_list, items.len()) {
                (false, 0) => None,
                (false, 1) => Some(Found::Gathered(Layout::One, items, None)),
                _ => Some(Found::Gathered(Layout::List, items, None)),
            }
        };
        Ok(match member {
            Member::Attribute(position) => {
                let item = model.record_at(index).get(position).item();
                (!item.is_unset()).then_some(Found::Stored(item))
            }
            Member::Inverse(position) => {
                let row = model.tables.inverse(self.instance.entity_id(), position);
                if model.may_have_skipped(row.source) {
                    lacked.set(Some(row.source));
                    return Err(model.cannot_follow(row.source));
                }
                let mut sources = model.pointing_at(index, row.source, row.position);
                gathered(row.is_aggregate, &mut sources)
            }
            Member::Way(position) => {
                let (is_list, targets) = match WAYS[position].follow {
                    Follow::One(follow) => (false, Vec::from_iter(follow(self.instance))),
                    Follow::Many(follow) => (true, follow(self.instance)),
                };
                gathered(is_list, &mut targets.iter().map(|it| it.index))
            }
            Member::Property(name) => self.property(name).map(of_property).transpose()?.flatten(),
            Member::Identity => Some(Found::Identity(index)),
        })
    }

    /// As `Instance::property` finds it. Either name may have dots of its own.
    fn property(&mut self, whole_name: &'static str) -> Option<Property<'m>> {
        splits(whole_name).find_map(|(set, name)| {
            let at = self.sets.iter().position(|(known, _)| *known == set);
            let at = at.unwrap_or_else(|| {
                self.sets
                    .push((set, self.instance.properties_in(Some(set))));
                self.sets.len() - 1
            });
            let mut properties = self.sets[at].1.iter();
            let found = properties.rfind(|it| it.set_name() == set && it.name() == name);
            found.cloned()
        })
    }
}

/// Each way to read a dotted name as that of a set and that of a property.
pub(super) fn splits(name: &str) -> impl Iterator<Item = (&str, &str)> {
    let dots = name.match_indices('.');
    dots.map(|(at, _)| (&name[..at], &name[at + 1..]))
}

fn of_property(property: Property<'_>) -> Result<Option<Found<'_>>> {
    let (layout, values) = match property.value() {
        PropertyValue::Single(Value::Unset) => return Ok(None),
        PropertyValue::Single(value) => (Layout::One, vec![value]),
        PropertyValue::Enumerated(values) if values.is_empty() => return Ok(None),
        PropertyValue::Enumerated(values) | PropertyValue::List(values) => (Layout::List, values),
        PropertyValue::Bounded {
            lower,
            upper,
            set_point,
        } => (Layout::Range, vec![lower, upper, set_point]),
        PropertyValue::Table { defining, defined } if defining.len() == defined.len() => {
            let rows = defining.into_iter().zip(defined);
            (Layout::Table, rows.flat_map(<[_; 2]>::from).collect())
        }
        PropertyValue::Table { .. } => {
            let message = "the two columns of its table differ in length";
            return Err(Error::new(ErrorKind::Type, message));
        }
    };
    let unreadable =
        |value| Error::new(ErrorKind::Type, format!("expected a value, found {value}"));
    let items = values
        .into_iter()
        .map(|value| value.to_item().ok_or_else(|| unreadable(value)));
    let items = items.collect::<Result<_>>()?;
    Ok(Some(Found::Gathered(layout, items, Some(property.into()))))
}
