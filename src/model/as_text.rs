//! Serde for the types that are written as their `Display` and read by their `FromStr`.

use serde::de::{Error, Visitor};
use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::str::FromStr;

/// Parses a string as a `T`.
pub(crate) struct Parse<T>(pub PhantomData<T>);

impl<T: FromStr<Err: Display>> Visitor<'_> for Parse<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<T, E> {
        self.visit_str(str::from_utf8(bytes).map_err(E::custom)?)
    }
}

/// Implements `Serialize` and `Deserialize` for a type that has `Display` and `FromStr`.
macro_rules! serde_as_text {
    ($name:ident) => {
        serde_as_text!($name, crate::model::as_text::Parse);
    };
    ($name:ident, $visitor:path) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(
                &self,
                serializer: S,
            ) -> std::result::Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(
                deserializer: D,
            ) -> std::result::Result<Self, D::Error> {
                deserializer.deserialize_str($visitor(std::marker::PhantomData))
            }
        }
    };
}

pub(crate) use serde_as_text;
