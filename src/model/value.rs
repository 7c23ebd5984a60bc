//! Borrowed views of attribute values.
//!
//! A [`Value`] is the public face of the tape's [`Item`]. It has names where that has numbers, and
//! hides how a value was stored or spelled.

use super::Model;
use super::binary::Binary;
use super::instance::Instance;
use super::number::real_to_string;
use super::tape::{self, Item, Items, Stored, Target};
use crate::schema::Entity;
use crate::schema::tables::{EntityId, TypeId};
use crate::text::Quoted;
use std::borrow::Cow;
use std::fmt;

/// The value of an attribute or list item.
///
/// It prints in short, for messages: long strings and lists are cut.
///
/// ```
/// use ifcxml::Value;
///
/// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// let storey = model.instances_of("IfcBuildingStorey")?.next().unwrap();
/// assert_eq!(storey.get("Name"), Some(Value::Text("Basement")));
/// assert_eq!(storey.get("Elevation").and_then(|value| value.as_f64()), Some(-3.2));
/// assert!(storey.get("LongName").is_some_and(|value| value.is_unset()));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value<'m> {
    /// No value: `$` in STEP. Derived attributes are unset too.
    Unset,
    /// True or false.
    Boolean(bool),
    /// The third value of a logical.
    Unknown,
    /// A whole number.
    Integer(i64),
    /// A floating-point number; never NaN.
    Real(f64),
    /// A string.
    Text(&'m str),
    /// A string of bits.
    Binary(Binary),
    /// A literal of an enumeration, in upper case.
    Enumeration(&'static str),
    /// A reference to an instance.
    Instance(Instance<'m>),
    /// A list, set, bag or array.
    List(List<'m>),
    /// A value in a select, with its type: `IfcLabel('a')`.
    Typed(Typed<'m>),
    /// A reference to this id, which no instance has.
    Dangling(Cow<'m, str>),
    /// What the file said, which is no value of the declared type.
    NotUnderstood(&'m str),
    /// A reference to an instance of this entity, which the file has but which
    /// [was not read](crate::ReadOptions::geometry).
    Skipped(Entity),
}

/// The items of a [`Value::List`].
///
/// ```
/// let model = ifcxml::Model::from_bytes(
///     r#"<ifcXML><IfcCartesianPoint Coordinates="0 1.5 3"/></ifcXML>"#,
/// )?;
/// let point = model.instances().next().unwrap();
/// let list = point.get("Coordinates").unwrap().as_list().unwrap();
/// assert_eq!(list.len(), 3);
/// assert_eq!(list.filter_map(|item| item.as_f64()).sum::<f64>(), 4.5);
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Clone)]
pub struct List<'m> {
    model: &'m Model,
    items: Items<'m>,
}

/// The type and value in a [`Value::Typed`].
///
/// ```
/// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// let property = model.instances_of("IfcPropertySingleValue")?.next().unwrap();
/// let Some(ifcxml::Value::Typed(typed)) = property.get("NominalValue") else {
///     panic!("a value in a select has a type");
/// };
/// assert_eq!(typed.type_name(), "IfcPositiveRatioMeasure");
/// assert_eq!(typed.value().as_f64(), Some(0.93));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Typed<'m> {
    model: &'m Model,
    id: TypeId,
    value: Stored<'m>,
}

impl<'m> Value<'m> {
    pub(crate) fn new(model: &'m Model, item: Item<'m>) -> Self {
        match item {
            // A type around nothing is kept for the writers, but is no value.
            Item::Typed(id, value) if !item.is_unset() => Self::Typed(Typed { model, id, value }),
            Item::Unset | Item::Nil(_) | Item::Typed(..) => Self::Unset,
            Item::Boolean(value) => Self::Boolean(value),
            Item::Unknown => Self::Unknown,
            Item::Integer(number) => Self::Integer(number),
            Item::Decimal(decimal) => Self::Real(decimal.to_f64()),
            Item::Real(number) => Self::Real(number),
            Item::Text(text) => Self::Text(tape::text(text)),
            Item::Binary(text) => Self::Binary(Binary::from_tape(text)),
            Item::Literal(enumeration, literal) => {
                Self::Enumeration(model.tables.literal(enumeration, literal))
            }
            Item::Reference(index) => Self::Instance(model.at(index)),
            Item::Dangling(Target::SKIPPED, id) if id != EntityId::NONE => Self::Skipped(Entity {
                release: model.release(),
                id,
            }),
            Item::Dangling(target, _) => Self::Dangling(model.store.target_id(target)),
            Item::List(items) => Self::List(List { model, items }),
            Item::Kept(_, text) => Self::NotUnderstood(tape::text(text)),
        }
    }

    /// An item that reads as this value does; `None` if the value does not hold enough to make one.
    pub(crate) fn to_item(&self) -> Option<Item<'m>> {
        Some(match self {
            Self::Unset => Item::Unset,
            Self::Boolean(value) => Item::Boolean(*value),
            Self::Unknown => Item::Unknown,
            Self::Integer(number) => Item::Integer(*number),
            Self::Real(number) => Item::Real(*number),
            Self::Text(text) | Self::Enumeration(text) => Item::Text(text.as_bytes()),
            Self::Instance(instance) => Item::Reference(instance.index),
            Self::List(list) => Item::List(list.items),
            Self::Typed(typed) => Item::Typed(typed.id, typed.value),
            Self::Skipped(entity) => Item::Dangling(Target::SKIPPED, entity.id),
            Self::Binary(_) | Self::Dangling(_) | Self::NotUnderstood(_) => return None,
        })
    }

    /// Whether there is no value.
    pub fn is_unset(&self) -> bool {
        matches!(self, Self::Unset)
    }

    /// The value without the type that a select puts around it. The `as_` methods all look through that.
    pub fn untyped(&self) -> Self {
        if let Self::Typed(typed) = self {
            typed.value()
        } else {
            self.clone()
        }
    }

    /// The string, or the literal of an enumeration.
    pub fn as_str(&self) -> Option<&'m str> {
        if let Self::Text(text) | Self::Enumeration(text) = self.untyped() {
            Some(text)
        } else {
            None
        }
    }

    /// The number, whole or not.
    pub fn as_f64(&self) -> Option<f64> {
        match self.untyped() {
            Self::Real(number) => Some(number),
            Self::Integer(number) => Some(number as f64),
            _ => None,
        }
    }

    /// The whole number.
    pub fn as_i64(&self) -> Option<i64> {
        if let Self::Integer(number) = self.untyped() {
            Some(number)
        } else {
            None
        }
    }

    /// True or false; `None` for unknown too.
    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Boolean(value) = self.untyped() {
            Some(value)
        } else {
            None
        }
    }

    /// The instance referred to.
    pub fn as_instance(&self) -> Option<Instance<'m>> {
        if let Self::Instance(instance) = self {
            Some(*instance)
        } else {
            None
        }
    }

    /// The items of the list.
    pub fn as_list(&self) -> Option<List<'m>> {
        if let Self::List(list) = self.untyped() {
            Some(list)
        } else {
            None
        }
    }
}

impl<'m> Typed<'m> {
    /// The name of the type, such as `IfcLengthMeasure`.
    pub fn type_name(self) -> &'static str {
        self.model.tables.type_row(self.id).name
    }

    /// The value.
    pub fn value(self) -> Value<'m> {
        Value::new(self.model, self.value.item())
    }
}

impl<'m> Iterator for List<'m> {
    type Item = Value<'m>;

    fn next(&mut self) -> Option<Value<'m>> {
        self.items.next().map(|item| Value::new(self.model, item))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.items.size_hint()
    }
}

impl ExactSizeIterator for List<'_> {}

impl PartialEq for List<'_> {
    fn eq(&self, other: &Self) -> bool {
        Iterator::eq(self.clone(), other.clone())
    }
}

impl PartialEq for Typed<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.type_name() == other.type_name() && self.value() == other.value()
    }
}

impl fmt::Debug for List<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

impl fmt::Debug for Typed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple(self.type_name())
            .field(&self.value())
            .finish()
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_ITEMS: usize = 6;
        match self {
            Self::Unset => f.write_str("unset"),
            Self::Boolean(value) => value.fmt(f),
            Self::Unknown => f.write_str("unknown"),
            Self::Integer(number) => number.fmt(f),
            Self::Real(number) => f.write_str(&real_to_string(*number)),
            Self::Text(text) | Self::NotUnderstood(text) => Quoted(text).fmt(f),
            Self::Binary(binary) => write!(f, "binary {}", Quoted(&binary.to_string())),
            Self::Enumeration(literal) => f.write_str(literal),
            Self::Instance(instance) => instance.fmt(f),
            Self::Typed(typed) => write!(f, "{}({})", typed.type_name(), typed.value()),
            Self::Dangling(id) => write!(f, "a reference to the missing {}", Quoted(id)),
            Self::Skipped(entity) => write!(f, "an {entity} that was not read"),
            Self::List(list) => {
                let shown: Vec<_> = list
                    .clone()
                    .take(MOST_ITEMS)
                    .map(|item| item.to_string())
                    .collect();
                let rest = if list.len() > MOST_ITEMS {
                    format!(", … {} in all", list.len())
                } else {
                    String::new()
                };
                write!(f, "({}{rest})", shown.join(", "))
            }
        }
    }
}
