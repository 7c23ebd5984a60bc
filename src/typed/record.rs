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

use serde::de::value::UsizeDeserializer;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use std::fmt;

/// What Serde calls a struct and its fields.
pub(crate) struct Names {
    pub of_struct: &'static str,
    /// In the order of declaration. There are at most 32, as an entity has no more attributes.
    pub of_fields: &'static [&'static str],
}

/// A struct that is read through a record.
pub(crate) trait FromRecord: Sized {
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>;
}

/// A struct that has been read through its record: what `#[serde(from)]` names.
pub(crate) struct Read<T>(pub T);

impl<'de, T: FromRecord> Deserialize<'de> for Read<T> {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::read(deserializer).map(Self)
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
            fields: self.names.of_fields,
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
    fields: &'static [&'static str],
    /// A bit for each field so far. The record would notice a repeat too, but not know its name.
    seen: u32,
}

impl<'de, A: MapAccess<'de>> ByName<A> {
    /// Not generic over the record, so that a program has one copy of it for each format.
    fn next_number(&mut self) -> Result<Option<usize>, A::Error> {
        let key = Key {
            fields: self.fields,
            likely: (u32::BITS - self.seen.leading_zeros()) as usize,
        };
        let number = self.map.next_key_seed(key)?;
        if let Some(number) = number
            && let Some(name) = self.fields.get(number)
        {
            if self.seen >> number & 1 == 1 {
                return Err(de::Error::duplicate_field(name));
            }
            self.seen |= 1 << number;
        }
        Ok(number)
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

/// Reads a key as the number of its field.
struct Key {
    fields: &'static [&'static str],
    /// The field after the highest so far. Keys mostly come in order, so it is tried first.
    likely: usize,
}

/// The number for a key that is no field. A record passes over any number that it does not have.
const UNKNOWN_FIELD: usize = usize::MAX;

impl<'de> DeserializeSeed<'de> for Key {
    type Value = usize;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Key {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("field identifier")
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<usize, E> {
        Ok(number.try_into().unwrap_or(UNKNOWN_FIELD))
    }

    #[inline]
    fn visit_str<E: de::Error>(self, name: &str) -> Result<usize, E> {
        self.visit_bytes(name.as_bytes())
    }

    #[inline]
    fn visit_bytes<E: de::Error>(self, name: &[u8]) -> Result<usize, E> {
        // A model gives the very strings of `fields`, in order, so mostly no text is compared.
        for number in self.likely..self.fields.len() {
            if std::ptr::eq(self.fields[number].as_bytes(), name) {
                return Ok(number);
            }
        }
        Ok(number_of(self.fields, name))
    }
}

#[inline(never)]
fn number_of(fields: &[&str], name: &[u8]) -> usize {
    let found = fields.iter().position(|field| field.as_bytes() == name);
    found.unwrap_or(UNKNOWN_FIELD)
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
