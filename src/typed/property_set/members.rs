//! Pairs the fields of a struct with the properties of a set, or of a complex property in it.

use super::reading::{Reader, Reading};
use crate::error::{Error, ErrorKind, Result};
use crate::query::{Property, PropertyValue};
use crate::text::Printable;
use crate::typed::names::{ambiguous_field, property_matches};
use serde::de::value::BorrowedStrDeserializer;
use serde::de::{DeserializeSeed, MapAccess};
use std::rc::Rc;

/// What a field can stand for.
#[derive(Clone, Copy)]
struct Candidate<'p> {
    /// Without the names of the complex properties above the struct.
    name: &'p str,
    /// The place of the property, or of any that is within the complex one.
    at: usize,
    is_complex: bool,
}

struct Pair {
    field: &'static str,
    at: usize,
    /// For a complex property, its whole name.
    complex: Option<String>,
}

pub(super) struct Members<'m> {
    reader: Rc<Reader<'m>>,
    /// In reverse, so that the next is the last.
    pairs: Vec<Pair>,
}

impl<'m> Members<'m> {
    /// `prefix` is the whole name of the complex property and a dot, or is empty for the set.
    pub fn new(
        reader: Rc<Reader<'m>>,
        prefix: String,
        fields: &'static [&'static str],
    ) -> Result<Self> {
        let candidates = candidates(&reader.properties, &prefix);
        let mut pairs = Vec::<Pair>::new();
        let mut taken = Vec::new();
        for field in fields {
            // Serde lists a field's aliases too, and several of them may match one property.
            let found = choose(&candidates, field, fields)?.filter(|it| !taken.contains(&it.name));
            let Some(Candidate {
                name,
                at,
                is_complex,
            }) = found
            else {
                continue;
            };
            taken.push(name);
            if is_complex || has_value(&reader.properties[at]) {
                let complex = is_complex.then(|| format!("{prefix}{name}"));
                pairs.push(Pair { field, at, complex });
            }
        }
        pairs.reverse();
        Ok(Self { reader, pairs })
    }

    fn next_reading(&mut self) -> Result<(Reading<'m>, Blame<'_, 'm>)> {
        let missing = || Error::new(ErrorKind::Usage, "a value was asked for before its key");
        let Pair { at, complex, .. } = self.pairs.pop().ok_or_else(missing)?;
        let property = &self.reader.properties[at];
        let reading = match &complex {
            Some(name) => Ok(Reading::Complex(self.reader.clone(), format!("{name}."))),
            None => self.reader.read(property),
        };
        let blame = Blame { property, complex };
        Ok((reading.map_err(|error| blame.add(error))?, blame))
    }
}

/// Names the property in an error, and says how to get past it.
struct Blame<'p, 'm> {
    property: &'p Property<'m>,
    complex: Option<String>,
}

impl Blame<'_, '_> {
    #[cold]
    fn add(&self, error: Error) -> Error {
        const ADVICE: &str = "; to read the others, use a struct without this field; \
            Instance::property gives any value as it stands";
        // A member of a complex property has been named already.
        if error.message().ends_with(ADVICE) {
            return error;
        }
        let name = Printable(self.complex.as_deref().unwrap_or(self.property.name()));
        let message = format!("in {name}: {}{ADVICE}", error.message());
        Error::new(error.kind(), message).at(self.property.instance().line().unwrap_or(0), 0)
    }
}

impl<'m> MapAccess<'m> for Members<'m> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'m>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        let key = self
            .pairs
            .last()
            .map(|pair| BorrowedStrDeserializer::new(pair.field));
        key.map(|key| seed.deserialize(key)).transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'m>>(&mut self, seed: V) -> Result<V::Value> {
        let (reading, blame) = self.next_reading()?;
        seed.deserialize(reading).map_err(|error| blame.add(error))
    }
}

/// A member of a complex property counts twice: under its dotted name, and as part of that property.
fn candidates<'p>(properties: &'p [Property<'_>], prefix: &str) -> Vec<Candidate<'p>> {
    let mut found = Vec::new();
    for (at, property) in properties.iter().enumerate() {
        let Some(name) = property.name().strip_prefix(prefix) else {
            continue;
        };
        found.push(Candidate {
            name,
            at,
            is_complex: false,
        });
        if let Some(holder) = property
            .holder_name()
            .and_then(|it| it.strip_prefix(prefix))
        {
            let name = holder.split('.').next().unwrap_or(holder);
            found.push(Candidate {
                name,
                at,
                is_complex: true,
            });
        }
    }
    found
}

/// Of several with one name the last counts, as for `Instance::property`.
fn choose<'p>(
    candidates: &[Candidate<'p>],
    field: &str,
    fields: &[&str],
) -> Result<Option<Candidate<'p>>> {
    if let Some(exact) = candidates.iter().rfind(|it| it.name == field) {
        return Ok(Some(*exact));
    }
    let is_alike =
        |it: &&Candidate<'_>| property_matches(field, it.name) && !fields.contains(&it.name);
    let mut alike = candidates.iter().rev().filter(is_alike);
    let Some(last) = alike.next() else {
        return Ok(None);
    };
    match alike.find(|other| other.name != last.name) {
        None => Ok(Some(*last)),
        Some(other) => Err(ambiguous_field(field, other.name, last.name)),
    }
}

/// One without a value is left out, so that its field is `None` or has its default. An empty list is a value.
fn has_value(property: &Property<'_>) -> bool {
    match property.value() {
        PropertyValue::Single(value) => !value.is_unset(),
        PropertyValue::Enumerated(values) => !values.is_empty(),
        _ => true,
    }
}
