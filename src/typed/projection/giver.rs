//! The serde `Deserializer` of a projection: one value, given as the type asks for it.
//!
//! An attribute is given as the schema declares it. Exporters do not keep to the standard's kinds of
//! property, and most inverses are lists that hold at most one instance. So for anything but an
//! attribute, one value serves for a list, and a list of one for a value.

use super::Session;
use super::entries::{Entries, Taker};
use super::member::{Layout, Member};
use crate::error::{Error, ErrorKind, Result};
use crate::model::id::{Handle, SERDE_NAME};
use crate::model::tape::Item;
use crate::model::{Instance, Value};
use crate::query::Property;
use crate::schema::tables::TypeId;
use crate::typed::de::{Choice, ItemDeserializer};
use crate::typed::measure::Measure;
use crate::typed::range_places;
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, Expected, IntoDeserializer, Visitor};

#[derive(Clone, Copy)]
pub(super) enum Datum<'s, 'm> {
    Stored(Item<'m>),
    Gathered(Layout, &'s [Item<'m>]),
}

/// The member of an instance that a value is, or is part of.
pub(super) struct Source<'s, 'm> {
    pub instance: Instance<'m>,
    pub member: Member,
    pub property: Option<&'s Property<'m>>,
    /// The member that led to `instance`, unless that is the outermost.
    pub above: Option<&'s Self>,
    /// The site in the plan, if there is a plan, and the key that the value was given under.
    pub site: usize,
    pub key: &'static str,
    /// Whether no field is known for it, so that it is only there for a flattened map.
    pub is_spare: bool,
}

#[derive(Clone, Copy)]
pub(in crate::typed) struct Giver<'s, 'm> {
    pub(super) session: &'s Session<'s, 'm>,
    pub(super) datum: Datum<'s, 'm>,
    /// `None` for the outermost instance.
    pub(super) source: Option<&'s Source<'s, 'm>>,
    /// The type that was around the value, where a variant or a list has taken it off.
    pub(super) stated_type: Option<TypeId>,
    /// Whether it is in the first column of a table, which has a unit of its own.
    pub(super) is_defining: bool,
}

impl<'s, 'm> Giver<'s, 'm> {
    pub(super) fn with(self, item: Item<'m>) -> Self {
        let datum = Datum::Stored(item);
        Self { datum, ..self }
    }

    /// The one value that this is, or holds.
    pub(super) fn one(self, wanted: &dyn Expected) -> Result<ItemDeserializer<'s, 'm>> {
        let found = match self.datum {
            Datum::Stored(item) | Datum::Gathered(Layout::One | Layout::List, &[item]) => {
                return Ok(self.session.values.item(item));
            }
            Datum::Gathered(Layout::Range, _) => "a range, which takes a Bounded".into(),
            Datum::Gathered(Layout::Table | Layout::Row, _) => {
                "a table, which takes a Vec of pairs".into()
            }
            Datum::Gathered(_, []) => "nothing, which takes an Option or a Vec".into(),
            Datum::Gathered(_, items) => format!("{} values, which take a Vec", items.len()),
        };
        let message = format!("expected {wanted}, found {found}");
        Err(Error::new(ErrorKind::Type, message))
    }

    /// The items of a list, the rows of a table, or the values of a row or a range.
    pub(super) fn parts(self) -> Option<Vec<Self>> {
        let within = |item| self.with(item);
        match self.datum {
            Datum::Stored(item) => match self.session.values.item(item).untyped() {
                Item::List(items) => {
                    let list = self.within_type_of(item);
                    Some(items.map(|item| list.with(item)).collect())
                }
                _ => None,
            },
            Datum::Gathered(Layout::Table, cells) => {
                let rows = cells.chunks(2).map(|row| Datum::Gathered(Layout::Row, row));
                Some(rows.map(|datum| Self { datum, ..self }).collect())
            }
            Datum::Gathered(layout, items) => {
                let mut parts = Vec::from_iter(items.iter().copied().map(within));
                if layout == Layout::Row {
                    parts[0].is_defining = true;
                }
                Some(parts)
            }
        }
    }

    pub(super) fn within_type_of(self, item: Item<'m>) -> Self {
        let stated_type = match item {
            Item::Typed(id, _) => Some(id),
            _ => self.stated_type,
        };
        Self {
            stated_type,
            ..self
        }
    }

    /// What a sequence is given.
    pub(super) fn items(self, wanted: &dyn Expected) -> Result<Vec<Self>> {
        let items = match self.datum {
            Datum::Gathered(Layout::Range, _) => None,
            // A type such as IfcComplexNumber is itself a list.
            Datum::Gathered(Layout::One, &[item]) => self.with(item).parts().or(self.parts()),
            _ => self.parts(),
        };
        match items {
            Some(cells) if matches!(self.datum, Datum::Gathered(Layout::Row, _)) => Ok(cells),
            Some(items) => Ok(self.session.under_trial(items)),
            None => Err(self.one(wanted)?.unexpected(wanted)),
        }
    }

    pub(super) fn handle(self) -> Result<Handle> {
        let value = self.one(&"a reference")?;
        if let Value::Skipped(entity) = Value::new(value.session.model, value.item) {
            self.session.gave_skipped.set(Some(entity.id));
        }
        value.handle()
    }

    /// Whether it is one value that the file has rightly, whatever an enum makes of it.
    fn is_sound(self) -> bool {
        let is_faulty = |it: ItemDeserializer<'_, '_>| {
            matches!(it.untyped(), Item::Dangling(..) | Item::Kept(..))
        };
        self.one(&"").is_ok_and(|value| !is_faulty(value))
    }

    pub(super) fn choose(
        self,
        variants: &'static [&'static str],
        wanted: &dyn Expected,
    ) -> Result<Choice<Self>> {
        let value = self.one(wanted)?;
        let Choice { name, content } = value.variant(variants, wanted)?;
        let content = self.within_type_of(value.item).with(content.item);
        Ok(Choice { name, content })
    }

    /// Gives the value as what it is, to a type that has not said what it wants.
    pub(super) fn visit_natural<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        match self.datum {
            Datum::Gathered(Layout::Range, _) => {
                self.deserialize_struct("", &["lower", "upper", "set_point"], visitor)
            }
            Datum::Gathered(Layout::One, &[item]) => self.with(item).deserialize_any(visitor),
            Datum::Gathered(..) => self.deserialize_seq(visitor),
            Datum::Stored(item) => {
                let value = self.session.values.item(item);
                match value.untyped() {
                    Item::List(_) => self.deserialize_seq(visitor),
                    _ => value.visit_scalar(visitor),
                }
            }
        }
    }

    fn visit_integer<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        let is_of_attribute = |it: &Source<'_, '_>| matches!(it.member, Member::Attribute(_));
        match self.one(&visitor)? {
            // An attribute's reference, read as an integer, is the number of its `Id`.
            value
                if let Item::Reference(index) = value.item
                    && self.source.is_some_and(is_of_attribute) =>
            {
                visitor.visit_u32(index)
            }
            value => value.deserialize_i64(visitor),
        }
    }
}

impl<'m> IntoDeserializer<'m, Error> for Giver<'_, 'm> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// The methods that take one plain value, each with the method of that value that answers it.
macro_rules! plain {
    ($($($method:ident)* => $answer:ident;)*) => {$($(
        fn $method<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
            self.one(&visitor)?.$answer(visitor)
        }
    )*)*};
}

macro_rules! integers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
            self.visit_integer(visitor)
        }
    )*};
}

impl<'m> Deserializer<'m> for Giver<'_, 'm> {
    type Error = Error;

    /// Whoever asks so may be a buffer, and may want the value in another form than its own.
    fn deserialize_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        if let Some(plan) = self.session.plan {
            return self.visit_as_planned(plan, visitor);
        }
        self.session.may_buffer.set(true);
        match self.datum {
            Datum::Stored(item) if item.is_reference() => Err(self.session.ask_for_plan()),
            Datum::Gathered(Layout::List, []) => Err(self.session.ask_for_plan()),
            _ => self.visit_natural(visitor),
        }
    }

    plain! {
        deserialize_bool deserialize_char => visit_scalar;
        deserialize_i64 => deserialize_i64;
        deserialize_f32 deserialize_f64 => deserialize_f64;
        deserialize_str deserialize_string => deserialize_str;
    }

    integers! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    fn deserialize_option<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        match self.datum {
            Datum::Stored(item) if item.is_unset() => visitor.visit_none(),
            Datum::Gathered(_, []) => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_seq<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        SeqDeserializer::new(self.items(&visitor)?.into_iter()).deserialize_any(visitor)
    }

    fn deserialize_tuple<V: Visitor<'m>>(self, length: usize, visitor: V) -> Result<V::Value> {
        match (self.parts(), self.datum) {
            (Some(parts), Datum::Stored(item)) if parts.len() != length => {
                Err(self.session.values.item(item).unexpected(&visitor))
            }
            _ => self.deserialize_seq(visitor),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'m>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        if name == SERDE_NAME {
            return visitor.visit_u128(self.handle()?.to_bits());
        }
        match Measure::named(name) {
            Some(measure) => visitor.visit_f64(self.measured(measure)?),
            None => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_struct<V: Visitor<'m>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if let Datum::Gathered(Layout::Range, values) = self.datum
            && let Some(places) = range_places(fields)
        {
            let values = places.into_iter().map(|at| self.with(values[at]));
            return visitor.visit_map(MapDeserializer::new(fields.iter().copied().zip(values)));
        }
        visitor.visit_map(Entries::new(self, Taker::Struct(fields))?)
    }

    fn deserialize_map<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_map(Entries::new(self, Taker::Map)?)
    }

    fn deserialize_enum<V: Visitor<'m>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.choose(variants, &name) {
            Ok(choice) => visitor.visit_enum(choice),
            // Only an enum with `#[serde(other)]` takes a variant with no name.
            Err(error) if self.is_sound() => {
                let (name, content) = ("", self);
                visitor
                    .visit_enum(Choice { name, content })
                    .map_err(|_| error)
            }
            Err(error) => Err(error),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'m>>
        bytes byte_buf unit unit_struct tuple_struct identifier
    }
}
