//! How `from_str` tells a generated type from a struct of the user's own.
//!
//! Both are `Deserialize`, so one impl must serve for both. It first gives the type a [`Root`] with
//! nothing in it. A generated type answers by introducing itself, and is then read in its own way,
//! which refuses whatever it cannot hold. Any other type is read as a projection of the element.

use super::fragment::root_element;
use super::projection::{Giver, project};
use super::xml_root::{Parse, Text};
use crate::error::{Error, ErrorKind, Result};
use crate::model::document::RootElement;
use serde::de::{DeserializeOwned, Deserializer, Visitor};
use std::any::{Any, TypeId};
use std::cell::Cell;
use std::sync::OnceLock;

/// A type, and how to read it.
type Introduction = (TypeId, fn(Text<'_>) -> Result<Box<dyn Any>>);

thread_local! {
    /// A generated type, and the document of it.
    static INTRODUCED: Cell<Option<[Introduction; 2]>> = const { Cell::new(None) };
}

/// Introduces a generated type, and gives the error with which it must then stop.
#[cfg(any(
    feature = "ifc2x3",
    feature = "ifc4",
    feature = "ifc4x2",
    feature = "ifc4x3"
))]
#[cfg(not(test))]
pub(super) fn of<T: super::EntityType, E: serde::de::Error>() -> E {
    use super::xml_root::{Convert, parse};
    fn one<T: Convert + 'static>() -> Introduction {
        (TypeId::of::<T>(), |text| Ok(Box::new(parse::<T>(text)?)))
    }
    INTRODUCED.set(Some([one::<T>(), one::<super::Document<T>>()]));
    E::custom("a generated type is read from text only as itself; read it first, and then wrap it")
}

impl<T: DeserializeOwned + 'static> Parse for T {
    fn parse(text: Text<'_>) -> Result<Self> {
        let _nothing = T::deserialize(Root(None));
        let mut introduced = INTRODUCED.take().into_iter().flatten();
        if let Some((_, read)) = introduced.find(|(id, _)| *id == TypeId::of::<T>()) {
            return Ok(*read(text)?.downcast().expect("it has the same type id"));
        }
        let model = text.into_model(None)?;
        root_element(&model)?;
        let root = model.at(RootElement::INDEX);
        project(root, &OnceLock::new(), |giver| {
            T::deserialize(Root(Some(giver)))
        })
    }
}

/// The deserializer that `from_str` gives to the outermost type. For its alignment, see `guesses`.
#[repr(align(512))]
pub(super) struct Root<'s, 'm>(Option<Giver<'s, 'm>>);

macro_rules! pass_on {
    ($($method:ident($($argument:ident: $ty:ty),*))*) => {$(
        fn $method<V: Visitor<'m>>(self, $($argument: $ty,)* visitor: V) -> Result<V::Value> {
            let giver = self.0.ok_or_else(|| Error::new(ErrorKind::Usage, "there is no text yet"))?;
            giver.$method($($argument,)* visitor)
        }
    )*};
}

impl<'m> Deserializer<'m> for Root<'_, 'm> {
    type Error = Error;

    pass_on! {
        deserialize_any() deserialize_option() deserialize_map() deserialize_ignored_any()
        deserialize_newtype_struct(name: &'static str)
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'m>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit unit_struct seq tuple tuple_struct identifier
    }
}
