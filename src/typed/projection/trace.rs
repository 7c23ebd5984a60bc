//! A serde `Deserializer` that has no data, and finds out what a type would ask for.
//!
//! A type cannot be built without data, so each run follows one path through its fields and variants,
//! notes what is asked for at the end, and stops with an error.

use super::entries::field_number;
use crate::error::{Error, ErrorKind, Result};
use crate::model::id::SERDE_NAME;
use crate::typed::de::Choice;
use crate::typed::measure::Measure;
use crate::typed::objections;
use serde::de::value::{BorrowedStrDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, Visitor};
use std::cell::Cell;
use std::iter::{empty, once};

/// Deserialises the type.
pub(super) type Read<'a> = &'a dyn Fn(Tracer<'_>) -> Result<()>;

/// What a type asks for, once options, lists and newtypes are taken off.
#[derive(Clone, Copy, Default)]
pub(super) enum Request {
    /// A value that has no fields, or a real map.
    #[default]
    Plain,
    Struct(&'static str, &'static [&'static str]),
    Enum(&'static [&'static str]),
    /// A struct with a `flatten`.
    Flattened,
    /// It buffers the value, and does not take just anything.
    Buffered,
}

pub(super) struct Traced {
    pub request: Request,
    /// The same for two names of the last field on the path, such as an alias.
    pub field: u64,
}

/// Follows the fields and variants that have these positions.
pub(super) fn trace(read: Read<'_>, path: &[usize]) -> Traced {
    let run = |is_map| {
        let notes = Notes {
            is_map,
            ..Notes::default()
        };
        let (_, heard) = objections::during(|| {
            read(Tracer {
                path,
                notes: &notes,
            })
        });
        (notes, heard.is_empty())
    };
    let (notes, takes_map) = run(true);
    let request = match notes.request.get() {
        Request::Buffered if takes_map && run(false).1 => Request::Plain,
        request => request,
    };
    let field = notes.field.get();
    Traced { request, field }
}

#[derive(Default)]
struct Notes {
    /// Whether a buffer is given an empty map or a number.
    is_map: bool,
    request: Cell<Request>,
    field: Cell<u64>,
    newtypes: Cell<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Tracer<'t> {
    path: &'t [usize],
    notes: &'t Notes,
}

impl Tracer<'_> {
    fn stop<T>(self) -> Result<T> {
        Err(Error::new(ErrorKind::Usage, "the trace is over"))
    }

    /// Takes the next step among `names`, or notes the request if the path ends here.
    fn step(self, request: Request, names: &[&'static str]) -> Result<(&'static str, Self)> {
        let Some((first, path)) = self.path.split_first() else {
            self.notes.request.set(request);
            return self.stop();
        };
        let name = names.get(*first).copied().unwrap_or_default();
        Ok((name, Self { path, ..self }))
    }
}

impl<'de> IntoDeserializer<'de, Error> for Tracer<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! plain {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, _: V) -> Result<V::Value> {
            self.stop()
        }
    )*};
}

impl<'de> Deserializer<'de> for Tracer<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.notes.request.set(Request::Buffered);
        match self.notes.is_map {
            true => visitor.visit_map(MapDeserializer::new(empty::<((), ())>())),
            false => visitor.visit_u64(0),
        }
    }

    plain! {
        deserialize_bool deserialize_char deserialize_str deserialize_string deserialize_bytes
        deserialize_byte_buf deserialize_f32 deserialize_f64 deserialize_unit deserialize_ignored_any
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    /// Only the first key of a map is asked for so; see `deserialize_map`.
    fn deserialize_identifier<V: Visitor<'de>>(self, _: V) -> Result<V::Value> {
        self.notes.request.set(Request::Flattened);
        self.stop()
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let result = visitor.visit_map(MapDeserializer::new(once((self, ()))));
        if !matches!(self.notes.request.get(), Request::Flattened) {
            self.notes.request.take();
        }
        result
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_some(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_seq(SeqDeserializer::new(once(self)))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &'static str, _: V) -> Result<V::Value> {
        self.stop()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        // A newtype that holds itself in a list would never ask for anything else.
        const MOST_NEWTYPES: u32 = 64;
        let count = self.notes.newtypes.replace(self.notes.newtypes.get() + 1);
        if name == SERDE_NAME || Measure::named(name).is_some() || count > MOST_NEWTYPES {
            return self.stop();
        }
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let (key, value) = self.step(Request::Struct(name, fields), fields)?;
        let key = Some(key);
        visitor.visit_map(OneField { key, value })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let (name, content) = self.step(Request::Enum(variants), variants)?;
        visitor.visit_enum(Choice { name, content })
    }
}

struct OneField<'t> {
    key: Option<&'static str>,
    value: Tracer<'t>,
}

impl<'de> MapAccess<'de> for OneField<'_> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        let Some(key) = self.key.take() else {
            return self.value.stop();
        };
        let key = seed.deserialize(BorrowedStrDeserializer::<Error>::new(key))?;
        self.value.notes.field.set(field_number(&key));
        Ok(Some(key))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value> {
        seed.deserialize(self.value)
    }
}
