//! A value that a user gives, and its form on the tape once its declared type is known.

use crate::error::{Error, ErrorKind, Result};
use crate::model::encoder::Encoder;
use crate::model::number::whole;
use crate::model::{Binary, GlobalId, Id, Instance, Model, Value};
use crate::schema::Type;
use crate::schema::tables::{Shape, Tables, Ty, TypeId};
use crate::text::{Quoted, suggestion};
use crate::typed::Ref;

/// A value to put in an attribute or property. It is mostly made by `into`: from a `bool`, a number,
/// a string, an [`Id`], a [`Value`], a generated enumeration or select such as `IfcValue`, or an
/// `Option`, array or `Vec` of those.
///
/// The declared type says what it becomes. So a string serves for an enumeration's literal, in any
/// letter case, and a whole number for a real.
///
/// ```
/// use ifcxml::{Model, NewValue};
///
/// let mut model = Model::open("testdata/cabin.ifc")?;
/// let door = model.instances_of("IfcDoor")?.next().unwrap().id();
/// model.set_attribute(door, "PredefinedType", "gate")?;
/// model.set_attribute(door, "Tag", NewValue::Unset)?;
/// model.set_property(door, "Site", "Clearance", NewValue::typed("IfcLengthMeasure", 850))?;
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum NewValue {
    /// No value.
    Unset,
    /// True or false.
    Boolean(bool),
    /// The third value of a logical.
    Unknown,
    /// A whole number.
    Integer(i64),
    /// A finite number.
    Real(f64),
    /// A string, or a literal of an enumeration.
    Text(String),
    /// A string of bits.
    Binary(Binary),
    /// An instance of the same model.
    Reference(Id),
    /// A list, set, bag or array.
    List(Vec<NewValue>),
    /// A value with the name of its type; see [`typed`](Self::typed).
    Typed(String, Box<NewValue>),
}

impl NewValue {
    /// A value of a defined type such as `IfcLengthMeasure`, for where several types are allowed.
    pub fn typed(type_name: &str, value: impl Into<Self>) -> Self {
        Self::Typed(type_name.into(), Box::new(value.into()))
    }

    pub(super) fn untyped(&self) -> &Self {
        match self {
            Self::Typed(_, inner) => inner,
            plain => plain,
        }
    }

    /// No property can hold a literal of the schema's enumerations as such, so there it is text.
    pub(super) fn with_literals_as_text(self, tables: &Tables) -> Self {
        let is_enumeration = |name: &str| {
            let shape = tables.find_type(name).map(|id| tables.ty(id).shape);
            matches!(shape, Some(Shape::Enumeration(_)))
        };
        match self {
            Self::Typed(name, literal) if is_enumeration(&name) => *literal,
            Self::List(items) => Self::List(
                items
                    .into_iter()
                    .map(|it| it.with_literals_as_text(tables))
                    .collect(),
            ),
            other => other,
        }
    }

    pub(super) fn number(&self) -> Option<f64> {
        match self.untyped() {
            Self::Integer(number) => Some(*number as f64),
            Self::Real(number) => Some(*number),
            _ => None,
        }
    }

    /// Whether it can be a value of this shape, whatever the type's rules may say.
    pub(super) fn suits(&self, shape: Shape) -> bool {
        match (self, shape) {
            (Self::Real(number), Shape::Integer) => whole(*number).is_some(),
            (Self::Boolean(_), Shape::Boolean | Shape::Logical)
            | (Self::Unknown, Shape::Logical)
            | (Self::Integer(_), Shape::Integer)
            | (Self::Integer(_) | Self::Real(_), Shape::Real | Shape::Number)
            | (Self::Text(_), Shape::Text(_) | Shape::FixedText(_) | Shape::Enumeration(_))
            | (Self::Binary(_), Shape::Binary(_))
            | (Self::List(_), Shape::Aggregate(_)) => true,
            _ => false,
        }
    }

    /// The type that it has where nothing says otherwise.
    pub(super) fn plain_type(&self) -> Option<&'static str> {
        const LONGEST_LABEL: usize = 255;
        Some(match self {
            Self::Boolean(_) => "IfcBoolean",
            Self::Unknown => "IfcLogical",
            Self::Integer(_) => "IfcInteger",
            Self::Real(_) => "IfcReal",
            Self::Text(text) if text.chars().count() > LONGEST_LABEL => "IfcText",
            Self::Text(_) => "IfcLabel",
            Self::Binary(_) => "IfcBinary",
            _ => return None,
        })
    }

    /// The instance at an index of the model that is being changed.
    pub(crate) fn at(index: u32) -> Self {
        Self::Reference(Id::unbound(index))
    }
}

/// Writes values of any shape. One that does not suit its type is written as it is, so that the
/// checks of validation can say what is wrong with it.
pub(super) struct ValueWriter<'w> {
    pub model: &'w Model,
    pub out: &'w mut Encoder,
}

impl ValueWriter<'_> {
    pub fn write(&mut self, value: &NewValue, ty: Ty) -> Result<()> {
        let tables = self.model.tables;
        match (value, ty.shape) {
            (NewValue::Unset, _) => self.out.unset(),
            (NewValue::Reference(id), _) => self.out.reference(self.model.present(*id)?.index),
            (NewValue::Typed(name, inner), _) => self.typed(name, inner, ty)?,
            (_, Shape::Select(select)) => {
                let id = self.type_in(select, value)?;
                self.out.typed(id);
                self.write(value, tables.ty(id))?;
            }
            (NewValue::List(items), _) => {
                let item_type = tables.aggregate(ty).map_or(ty, |row| row.item);
                let list = self.out.open_list();
                items
                    .iter()
                    .try_for_each(|item| self.write(item, item_type))?;
                self.out.close_list(list, items.len() as u32);
            }
            (NewValue::Text(text), Shape::Enumeration(id))
                if let Some(literal) = tables.find_literal(id, text) =>
            {
                self.out.literal(id, literal)
            }
            (NewValue::Text(text), _) => self.out.text(text),
            (NewValue::Integer(number), shape) if shape.is_real() => self.out.real(*number as f64),
            (NewValue::Integer(number), _) => self.out.integer(*number),
            (NewValue::Real(number), _) if !number.is_finite() => {
                return Err(misfit(format!("{number} is no number that IFC can hold")));
            }
            (NewValue::Real(number), Shape::Integer) if let Some(number) = whole(*number) => {
                self.out.integer(number)
            }
            (NewValue::Real(number), _) => self.out.real(*number),
            (NewValue::Boolean(value), _) => self.out.logical(Some(*value)),
            (NewValue::Unknown, _) => self.out.logical(None),
            (NewValue::Binary(binary), _) => {
                let is_sound = self.out.step_binary(&binary.to_string());
                debug_assert!(is_sound, "a Binary is checked when it is made");
            }
        }
        Ok(())
    }

    fn typed(&mut self, name: &str, inner: &NewValue, declared: Ty) -> Result<()> {
        let release = self.model.release();
        let tables = self.model.tables;
        let id = tables.find_type(name).ok_or_else(|| {
            let hint = suggestion(name, release.named_types().filter_map(Type::name));
            misfit(format!("{release} has no type {}{hint}", Quoted(name)))
        })?;
        // Outside a select a value names no type, but one that names the right type does no harm.
        let is_declared =
            |own| own == declared.named || tables.type_lineage(declared.named).any(|it| it == own);
        if tables.type_lineage(id).any(is_declared) {
            return self.write(inner, declared);
        }
        self.out.typed(id);
        self.write(inner, tables.ty(id))
    }

    /// The type that a value which names none has in a select.
    fn type_in(&self, select: TypeId, value: &NewValue) -> Result<TypeId> {
        let tables = self.model.tables;
        let plain = value.plain_type().and_then(|name| tables.find_type(name));
        let found = plain
            .filter(|id| tables.selects_type(select, *id))
            .or_else(|| tables.only_type(select, |shape| value.suits(shape)));
        found.ok_or_else(|| {
            let row = tables.type_row(select);
            misfit(match row.types {
                [] => format!("a value of {} is an instance, so give an Id", row.name),
                _ => format!(
                    "the value fits no one type of {}; name its type with NewValue::typed",
                    row.name
                ),
            })
        })
    }
}

pub(super) fn misfit(message: String) -> Error {
    Error::new(ErrorKind::Type, message)
}

macro_rules! from {
    ($($source:ty => $variant:ident),* $(,)?) => {$(
        impl From<$source> for NewValue {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

from! {
    bool => Boolean,
    i32 => Integer,
    u32 => Integer,
    i64 => Integer,
    f64 => Real,
    &str => Text,
    &String => Text,
    String => Text,
    GlobalId => Text,
    Binary => Binary,
    Id => Reference,
    Instance<'_> => Reference,
}

impl<T> From<Ref<T>> for NewValue {
    fn from(reference: Ref<T>) -> Self {
        Self::Reference(reference.into())
    }
}

impl<T: Into<Self>> From<Option<T>> for NewValue {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Unset, Into::into)
    }
}

impl<T: Into<Self>> From<Vec<T>> for NewValue {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Self>, const N: usize> From<[T; N]> for NewValue {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

impl From<Value<'_>> for NewValue {
    /// What was not understood becomes text, and a dangling reference one that no model takes.
    fn from(value: Value<'_>) -> Self {
        match value {
            Value::Unset => Self::Unset,
            Value::Boolean(value) => value.into(),
            Value::Unknown => Self::Unknown,
            Value::Integer(number) => number.into(),
            Value::Real(number) => number.into(),
            Value::Text(text) | Value::Enumeration(text) | Value::NotUnderstood(text) => {
                text.into()
            }
            Value::Binary(binary) => binary.into(),
            Value::Instance(instance) => instance.into(),
            Value::List(items) => Self::List(items.map(Self::from).collect()),
            Value::Typed(typed) => Self::typed(typed.type_name(), typed.value()),
            Value::Dangling(_) | Value::Skipped(_) => Self::at(u32::MAX),
        }
    }
}
