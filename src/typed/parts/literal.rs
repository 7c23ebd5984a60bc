//! Reading a generated enumeration from a string, with an error that lists its literals.

use crate::text::Quoted;
use crate::typed::names::one_of;
use serde::de::{Error, Visitor};
use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::str::FromStr;
use strum::IntoEnumIterator;

pub(crate) struct ParseLiteral<T>(pub PhantomData<T>);

impl<T: FromStr + Display + IntoEnumIterator> Visitor<'_> for ParseLiteral<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&one_of(&mut T::iter().map(|literal| literal.to_string())))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(|_| E::custom(refusal(text, &self)))
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<T, E> {
        self.visit_str(str::from_utf8(bytes).map_err(E::custom)?)
    }
}

#[cold]
fn refusal(text: &str, allowed: &dyn serde::de::Expected) -> String {
    format!("expected {allowed}, found {}", Quoted(text))
}
