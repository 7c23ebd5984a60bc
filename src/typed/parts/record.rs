//! One derived `Deserialize` for all the structs that have the same number of fields.
//!
//! Serde's derive writes some forty lines for each field that it reads, and a release has thousands
//! of fields, most of them inherited. Checking that code would be a third of the time that the
//! crate takes to build. So a struct derives its `Deserialize` `from` a [`Read`], which fills a
//! derived record such as `Record3<T0, T1, T2>` and moves the values across.
//!
//! A record knows its fields by number alone. [`Named`] stands between it and the format, and puts
//! the struct's [`Names`] in place of the record's, so that the format and the error messages see
//! just what a derive on the struct itself would show them.
//!
//! Unlike a derive, it refuses an unknown key that looks meant for an attribute; see [`is_stray`].

use super::xml_serde;
use crate::text::Quoted;
use crate::typed::EntityType;
use crate::typed::names::names_match;
use serde::de::value::UsizeDeserializer;
use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor,
};
use std::fmt;

/// What Serde calls a struct and its fields.
pub(crate) struct Names {
    pub of_struct: &'static str,
    /// In the order of declaration. There are at most 32, as an entity has no more attributes.
    pub of_fields: &'static [&'static str],
}

/// A struct that is read through a record.
pub(crate) trait FromRecord: EntityType + Default {
    /// Sets every field. That is half as much for the compiler to check as making the struct.
    fn fill<'de, D: Deserializer<'de>>(&mut self, from: D) -> Result<(), D::Error>;
}

/// A struct that has been read through its record: what `#[serde(from)]` names.
pub(crate) struct Read<T>(pub T);

impl<'de, T: FromRecord> Deserialize<'de> for Read<T> {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let through_record = |from| {
            let mut value = T::default();
            value.fill(from).map(|()| value)
        };
        xml_serde::read_or(deserializer, through_record).map(Self)
    }
}

/// A deserializer, or the record's visitor on its way to one, that goes by a struct's names.
pub(crate) struct Named<T> {
    pub inner: T,
    pub names: &'static Names,
}

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Named<D> {
    type Error = D::Error;

    /// A record asks for nothing but a struct, so every request is taken for that.
    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        let names = self.names;
        let visitor = Named {
            inner: visitor,
            names,
        };
        self.inner
            .deserialize_struct(names.of_struct, names.of_fields, visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Named<V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "struct {}", self.names.of_struct)
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<V::Value, A::Error> {
        self.inner.visit_map(ByName {
            map,
            names: self.names,
            seen: 0,
        })
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<V::Value, A::Error> {
        self.inner.visit_seq(InOrder {
            seq,
            names: self.names,
            count: 0,
        })
    }
}

/// A struct given as a map, with each key turned into its field's number.
struct ByName<A> {
    map: A,
    names: &'static Names,
    /// A bit for each field so far. The record would notice a repeat too, but not know its name.
    seen: u32,
}

impl<'de, A: MapAccess<'de>> ByName<A> {
    /// Not generic over the record, so that a program has one copy of it for each format.
    fn next_number(&mut self) -> Result<Option<usize>, A::Error> {
        let fields = self.names.of_fields;
        loop {
            let number = match self.map.next_key_seed(KeyAmong(fields))? {
                None => return Ok(None),
                Some(Key::Number(number)) => number,
                Some(Key::Stray(key)) => {
                    self.refuse_unless_null(&key)?;
                    continue;
                }
            };
            if let Some(name) = fields.get(number) {
                if self.seen >> number & 1 == 1 {
                    return Err(de::Error::duplicate_field(name));
                }
                self.seen |= 1 << number;
            }
            return Ok(Some(number));
        }
    }

    /// A null is no loss, and is what the struct of a subtype writes for a field that is unset.
    #[cold]
    fn refuse_unless_null(&mut self, key: &str) -> Result<(), A::Error> {
        match self.map.next_value::<Option<IgnoredAny>>()? {
            None => Ok(()),
            Some(_) => Err(de::Error::custom(format_args!(
                "{} has no field {}, so its value would be lost; its fields are: {}",
                self.names.of_struct,
                Quoted(key),
                self.names.of_fields.join(", ")
            ))),
        }
    }
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for ByName<A> {
    type Error = A::Error;

    #[inline]
    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        match self.next_number()? {
            Some(number) => seed.deserialize(UsizeDeserializer::new(number)).map(Some),
            None => Ok(None),
        }
    }

    #[inline]
    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.map.next_value_seed(seed)
    }
}

enum Key {
    /// That of a field, or [`UNKNOWN_FIELD`].
    Number(usize),
    Stray(Box<str>),
}

/// The number for a key that is no field. A record passes over any number that it does not have.
const UNKNOWN_FIELD: usize = usize::MAX;

/// Reads a [`Key`] of a struct with these fields.
struct KeyAmong(&'static [&'static str]);

impl<'de> DeserializeSeed<'de> for KeyAmong {
    type Value = Key;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Key, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for KeyAmong {
    type Value = Key;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("field identifier")
    }

    #[inline]
    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Key, E> {
        Ok(Key::Number(number.try_into().unwrap_or(UNKNOWN_FIELD)))
    }

    #[inline]
    fn visit_str<E: de::Error>(self, name: &str) -> Result<Key, E> {
        Ok(key_among(self.0, name))
    }

    fn visit_bytes<E: de::Error>(self, name: &[u8]) -> Result<Key, E> {
        self.visit_str(&String::from_utf8_lossy(name))
    }
}

#[inline(never)]
fn key_among(fields: &[&str], name: &str) -> Key {
    // A model gives the very strings of `fields`, so then no text is compared.
    let same = fields.iter().position(|field| std::ptr::eq(*field, name));
    match same.or_else(|| fields.iter().position(|field| *field == name)) {
        Some(number) => Key::Number(number),
        None if is_stray(fields, name) => Key::Stray(name.into()),
        None => Key::Number(UNKNOWN_FIELD),
    }
}

/// Whether an unknown key is spelt as attributes are, or is a field in another spelling.
/// Any other is a program's own, such as an `id` that it stored beside the fields.
fn is_stray(fields: &[&str], key: &str) -> bool {
    // XML formats put this mark before an XML attribute.
    let bare = key.trim_start_matches('@');
    bare.starts_with(|first: char| first.is_ascii_uppercase())
        || fields.iter().any(|field| names_match(key, field))
}

/// A struct given as a sequence. The record asks once for each field, so any end is too early.
struct InOrder<A> {
    seq: A,
    names: &'static Names,
    count: usize,
}

impl<'de, A: SeqAccess<'de>> SeqAccess<'de> for InOrder<A> {
    type Error = A::Error;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, A::Error> {
        let Some(value) = self.seq.next_element_seed(seed)? else {
            return Err(de::Error::invalid_length(self.count, self.names));
        };
        self.count += 1;
        Ok(Some(value))
    }
}

/// What a sequence that is too short should have been, in the words of Serde's derive.
impl de::Expected for Names {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.of_fields.len();
        let plural = if count == 1 { "" } else { "s" };
        write!(f, "struct {} with {count} element{plural}", self.of_struct)
    }
}
