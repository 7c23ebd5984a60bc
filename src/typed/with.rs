//! Adapters for [serde_with](https://docs.rs/serde_with), for the fields of a
//! [projection](crate::Model::project) or of a [property set](crate::Model::property_set).
//!
//! ```
//! use ifcxml::with::{Degrees, Si, Uuid};
//!
//! #[serde_with::serde_as]
//! #[derive(serde::Deserialize)]
//! struct Roof {
//!     #[serde_as(as = "Uuid")]
//!     global_id: String,
//!     #[serde_as(as = "Si")]
//!     #[serde(rename = "Qto_SlabBaseQuantities.Width")]
//!     thickness: f64,
//!     #[serde_as(as = "Option<Degrees>")]
//!     #[serde(rename = "Pset_SlabCommon.PitchAngle")]
//!     pitch: Option<f64>,
//! }
//!
//! let mut model = ifcxml::Model::new(ifcxml::Release::Ifc4);
//! model.create_project("House", ifcxml::LengthUnit::Millimetre)?;
//! let slab = model.create("IfcSlab", [("GlobalId", "0000000000000000000001")])?;
//! model.set_property(slab, "Qto_SlabBaseQuantities", "Width", 250.0)?;
//!
//! let (_, roof) = model.project::<Roof>("IfcSlab")?.next().unwrap()?;
//! assert_eq!(roof.global_id, "00000000-0000-0000-0000-000000000001");
//! assert_eq!((roof.thickness, roof.pitch), (0.25, None));
//! # Ok::<(), ifcxml::Error>(())
//! ```
//!
//! Only a model has units to convert from. Any other format, such as JSON, reads and writes the
//! number that is in the field, so a row can be stored and read back.

use super::measure::Measure;
use super::objections;
use crate::model::GlobalId;
use crate::model::node::Node;
use serde::de::{self, IgnoredAny, MapAccess, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serializer};
use serde_with::{DeserializeAs, SerializeAs};
use std::fmt;

/// An `f64` in SI, whatever the model's units: metres, square metres, kilograms, kelvins, radians.
///
/// A number that is no measure, such as a count, stays as it is. A measure for which the model has no
/// unit is an error.
#[derive(Debug, Clone, Copy)]
pub struct Si;

/// A plane angle as an `f64` in degrees, whatever the model's units. It also reads a site's
/// `RefLatitude` and `RefLongitude`. Any other measure is an error.
#[derive(Debug, Clone, Copy)]
pub struct Degrees;

/// A GlobalId as a `uuid::Uuid`, or as a `String` with that UUID's hyphenated form.
///
/// It writes the hyphenated form, and reads either form.
#[derive(Debug, Clone, Copy)]
pub struct Uuid;

impl<'de> DeserializeAs<'de, f64> for Si {
    fn deserialize_as<D: Deserializer<'de>>(from: D) -> Result<f64, D::Error> {
        from.deserialize_newtype_struct(Measure::Si.serde_name(), Converted(Measure::Si))
    }
}

impl SerializeAs<f64> for Si {
    fn serialize_as<S: Serializer>(number: &f64, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_newtype_struct(Measure::Si.serde_name(), number)
    }
}

impl<'de> DeserializeAs<'de, f64> for Degrees {
    fn deserialize_as<D: Deserializer<'de>>(from: D) -> Result<f64, D::Error> {
        let measure = Measure::Degrees;
        from.deserialize_newtype_struct(measure.serde_name(), Converted(measure))
    }
}

impl SerializeAs<f64> for Degrees {
    fn serialize_as<S: Serializer>(degrees: &f64, to: S) -> Result<S::Ok, S::Error> {
        // A model takes the measures of a property set in SI.
        if Node::is_made_by::<S>() {
            return to.serialize_newtype_struct("IfcPlaneAngleMeasure", &degrees.to_radians());
        }
        to.serialize_newtype_struct(Measure::Degrees.serde_name(), degrees)
    }
}

/// Takes the number that a model has converted, or that another format has stored.
struct Converted(Measure);

impl<'de> Visitor<'de> for Converted {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<f64, E> {
        Ok(number)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, from: D) -> Result<f64, D::Error> {
        match objections::is_listening() {
            true => from.deserialize_any(Buffered(self.0)),
            false => f64::deserialize(from),
        }
    }
}

/// Takes a model's number from one of Serde's buffers, which cannot convert it.
///
/// A bare number there is in the file's unit, so it is refused as lacking a field. From that a
/// projection learns to give a map, with the converted number under the measure's name.
struct Buffered(Measure);

impl Buffered {
    fn ask<E: de::Error>(self) -> Result<f64, E> {
        let _heard = E::missing_field(self.0.serde_name());
        Err(E::custom(
            "Si and Degrees cannot be used behind an untagged enum or another adapter here",
        ))
    }
}

impl<'de> Visitor<'de> for Buffered {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_f64<E: de::Error>(self, _: f64) -> Result<f64, E> {
        self.ask()
    }

    fn visit_i64<E: de::Error>(self, _: i64) -> Result<f64, E> {
        self.ask()
    }

    /// A latitude is a list.
    fn visit_seq<A: SeqAccess<'de>>(self, _: A) -> Result<f64, A::Error> {
        self.ask()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<f64, A::Error> {
        let mut has_measures = false;
        while let Some(key) = map.next_key::<String>()? {
            has_measures |= Measure::named(&key).is_some();
            if key == self.0.serde_name() {
                return map.next_value();
            }
            map.next_value::<IgnoredAny>()?;
        }
        match has_measures {
            true => self.ask(),
            false => Err(de::Error::invalid_type(Unexpected::Map, &self)),
        }
    }
}

impl<'de> DeserializeAs<'de, uuid::Uuid> for Uuid {
    fn deserialize_as<D: Deserializer<'de>>(from: D) -> Result<uuid::Uuid, D::Error> {
        let text = String::deserialize(from)?;
        let global_id = text.parse().map(GlobalId::to_uuid);
        global_id.or_else(|error| text.parse().map_err(|_| de::Error::custom(error)))
    }
}

impl SerializeAs<uuid::Uuid> for Uuid {
    fn serialize_as<S: Serializer>(uuid: &uuid::Uuid, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(uuid)
    }
}

impl<'de> DeserializeAs<'de, String> for Uuid {
    fn deserialize_as<D: Deserializer<'de>>(from: D) -> Result<String, D::Error> {
        Self::deserialize_as(from).map(|uuid: uuid::Uuid| uuid.to_string())
    }
}

impl SerializeAs<String> for Uuid {
    fn serialize_as<S: Serializer>(uuid: &String, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(uuid)
    }
}
