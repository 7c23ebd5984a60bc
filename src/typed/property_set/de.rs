//! A serde `Deserializer` of one property's value.
//!
//! Exporters do not keep to the standard's kinds of property. So one value serves for a list, and a
//! list of one for a value. Nothing else is bent: what a field cannot hold whole is an error.

use super::members::Members;
use super::range_places;
use super::reading::{Reading, Scalar};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Value;
use crate::model::id::{Handle, SERDE_NAME};
use crate::model::number::whole;
use crate::schema::Entity;
use crate::typed::measure::Measure;
use crate::typed::names::{names_match, one_of};
use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, Deserializer, IntoDeserializer, Visitor};

fn unexpected(found: impl std::fmt::Display, wanted: &dyn de::Expected) -> Error {
    Error::new(ErrorKind::Type, format!("expected {wanted}, found {found}"))
}

impl<'m> Reading<'m> {
    fn only(self, wanted: &dyn de::Expected) -> Result<Scalar<'m>> {
        match self {
            Self::One(scalar) => Ok(scalar),
            Self::Many(mut items) if items.len() == 1 => items.remove(0).only(wanted),
            other => Err(other.unexpected(wanted)),
        }
    }

    #[cold]
    fn unexpected(&self, wanted: &dyn de::Expected) -> Error {
        match self {
            Self::One(scalar) => unexpected(&scalar.found, wanted),
            Self::Row(_) => unexpected("a table, which takes a Vec of pairs", wanted),
            Self::Many(items) => unexpected(
                format_args!("{} values, which take a Vec", items.len()),
                wanted,
            ),
            Self::Range(_) => unexpected("a range, which takes a Bounded", wanted),
            Self::Complex(..) => unexpected("a complex property, which takes a struct", wanted),
        }
    }

    fn items(self, wanted: &dyn de::Expected) -> Result<Vec<Self>> {
        Ok(match self {
            Self::Many(items) => items,
            Self::Row(cells) => cells.map(Self::One).into(),
            // A type such as IfcComplexNumber is itself a list.
            Self::One(scalar) if let Some(list) = scalar.found.as_list() => {
                let item = |(found, number): (Value<'m>, &f64)| {
                    Self::One(Scalar {
                        found,
                        numbers: vec![*number],
                        type_name: None,
                        ..scalar
                    })
                };
                list.zip(&scalar.numbers).map(item).collect()
            }
            one @ Self::One(_) => vec![one],
            other => return Err(other.unexpected(wanted)),
        })
    }
}

impl<'m> Scalar<'m> {
    /// The variant that it is, and whether that holds it as `IfcValue`'s do.
    fn variant(&self, variants: &'static [&'static str]) -> Result<(&'static str, bool)> {
        let of_entity = |entity: Entity| {
            let lineage = std::iter::once(entity).chain(entity.supertypes());
            lineage
                .map(|it| it.name())
                .find(|name| variants.contains(name))
        };
        let holding = match &self.found {
            Value::Instance(instance) => of_entity(instance.entity()),
            _ => self.type_name.filter(|name| variants.contains(name)),
        };
        if let Some(name) = holding {
            return Ok((name, true));
        }
        let text = match self.found.untyped() {
            Value::Boolean(true) => Some("true"),
            Value::Boolean(false) => Some("false"),
            Value::Unknown => Some("unknown"),
            other => other.as_str(),
        };
        let find = |is_it: &dyn Fn(&str) -> bool| variants.iter().copied().find(|it| is_it(it));
        let found =
            text.and_then(|text| find(&|it| it == text).or(find(&|it| names_match(it, text))));
        let allowed = || one_of(&mut variants.iter().map(|name| name.to_string()));
        Ok((
            found.ok_or_else(|| unexpected(&self.found, &allowed().as_str()))?,
            false,
        ))
    }

    fn visit<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        match (self.found.untyped(), &self.numbers[..]) {
            (Value::Unset, _) => visitor.visit_unit(),
            (Value::Boolean(value), _) => visitor.visit_bool(value),
            (Value::Unknown, _) => visitor.visit_borrowed_str("UNKNOWN"),
            (Value::Text(text) | Value::Enumeration(text), _) => visitor.visit_borrowed_str(text),
            (Value::Binary(binary), _) => visitor.visit_string(binary.to_string()),
            (Value::Integer(number), [si]) if number as f64 == *si => visitor.visit_i64(number),
            (Value::Integer(_) | Value::Real(_), [si]) => visitor.visit_f64(*si),
            (Value::List(_), _) => Reading::One(self).deserialize_seq(visitor),
            _ => Err(unexpected(&self.found, &visitor)),
        }
    }
}

impl<'m> IntoDeserializer<'m, Error> for Reading<'m> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

/// The methods for what takes one value, and those among them for which a whole real will do.
macro_rules! scalars {
    ($($method:ident)*; $($integer:ident)*) => {
        $(fn $method<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
            self.only(&visitor)?.visit(visitor)
        })*
        $(fn $integer<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
            let scalar = self.only(&visitor)?;
            match (scalar.found.untyped(), &scalar.numbers[..]) {
                (Value::Real(_), [si]) if let Some(number) = whole(*si) => visitor.visit_i64(number),
                _ => scalar.visit(visitor),
            }
        })*
    };
}

impl<'m> Deserializer<'m> for Reading<'m> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Self::One(scalar) => scalar.visit(visitor),
            Self::Many(_) | Self::Row(_) => self.deserialize_seq(visitor),
            Self::Range(_) => {
                self.deserialize_struct("", &["lower", "upper", "set_point"], visitor)
            }
            Self::Complex(..) => Err(self.unexpected(&visitor)),
        }
    }

    scalars! {
        deserialize_bool deserialize_f32 deserialize_f64 deserialize_char deserialize_str deserialize_string;
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64
    }

    fn deserialize_option<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        match &self {
            Self::One(scalar) if scalar.found.is_unset() => visitor.visit_none(),
            Self::Many(items) if items.is_empty() => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_seq<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        SeqDeserializer::new(self.items(&visitor)?.into_iter()).deserialize_any(visitor)
    }

    fn deserialize_tuple<V: Visitor<'m>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_struct<V: Visitor<'m>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match (self, range_places(fields)) {
            (Self::Complex(reader, prefix), None) => {
                visitor.visit_map(Members::new(reader, prefix, fields)?)
            }
            (Self::Range(values), Some(places)) => {
                let values = places.into_iter().map(|at| Self::One(values[at].clone()));
                visitor.visit_map(MapDeserializer::new(fields.iter().copied().zip(values)))
            }
            (other, Some(_)) => Err(other.unexpected(&"a range")),
            (other, None) => Err(other.unexpected(&visitor)),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'m>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        if name == SERDE_NAME {
            let scalar = self.only(&visitor)?;
            let instance = scalar.found.as_instance();
            let id = instance
                .ok_or_else(|| unexpected(&scalar.found, &visitor))?
                .id();
            let (number, origin) = (id.index.into(), id.origin);
            return visitor.visit_u128(Handle { number, origin }.to_bits());
        }
        if let Some(measure) = Measure::named(name) {
            let scalar = self.only(&visitor)?;
            let [in_si] = scalar.numbers[..] else {
                return Err(unexpected(&scalar.found, &visitor));
            };
            return visitor.visit_f64(measure.of(&scalar.found, scalar.kind, in_si)?);
        }
        if !name.starts_with("Ifc") {
            return visitor.visit_newtype_struct(self);
        }
        let scalar = self.only(&visitor)?;
        scalar.check_against(name)?;
        visitor.visit_newtype_struct(Self::One(scalar))
    }

    fn deserialize_enum<V: Visitor<'m>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let scalar = self.only(&visitor)?;
        match scalar.variant(variants)? {
            (name, true) => {
                let entry = MapDeserializer::new(std::iter::once((name, Self::One(scalar))));
                visitor.visit_enum(MapAccessDeserializer::new(entry))
            }
            (name, false) => visitor.visit_enum(name.into_deserializer()),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        <V: Visitor<'m>>
        bytes byte_buf unit unit_struct tuple_struct map identifier
    }
}
