//! Reading a property or quantity set into any Serde struct.
//!
//! This file finds the set by the struct's name, and `members` pairs its fields with properties.
//! `reading` takes a property's value out of the model, checked and in SI, and `de` gives that to Serde.

mod de;
mod members;
mod reading;

use crate::error::{Error, ErrorKind, Result};
use crate::model::{Id, Instance, Model};
use crate::query::units::Units;
use crate::text::Printable;
use crate::typed::names::{property_matches, refuse_near_set_name};
use crate::typed::objections;
use members::Members;
use reading::Reader;
use serde::de::{Deserializer, Visitor};
use serde::{Deserialize, Serialize};
use std::cell::Cell;

/// A range, as the field of a property set's struct. Any of its three values may be missing. In
/// writing, one that is `None` stays as the property has it.
///
/// ```
/// #[derive(serde::Serialize, serde::Deserialize)]
/// #[serde(rename = "Pset_PumpTypeCommon")]
/// struct Pump {
///     flow_rate_range: ifcxml::Bounded<f64>,
/// }
///
/// let mut model = ifcxml::Model::new(ifcxml::Release::Ifc4);
/// let pump = model.create("IfcPump", [("Name", "P-01")])?;
/// model.set_property_set(pump, &Pump { flow_rate_range: (0.5..=8.0).into() })?;
/// let read: Pump = model.property_set(pump)?.unwrap();
/// assert_eq!(read.flow_rate_range.upper, Some(8.0));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Bounded<T> {
    /// The lower bound.
    pub lower: Option<T>,
    /// The upper bound.
    pub upper: Option<T>,
    /// The value that is aimed at. IFC2X3 has no place for it.
    pub set_point: Option<T>,
}

/// The places of a struct's fields among the lower bound, the upper bound and the set point; `None`
/// unless it is a range. The standard library's ranges call the first two `start` and `end`.
pub(crate) fn range_places(fields: &[&str]) -> Option<Vec<usize>> {
    let place = |field: &&str| {
        ["lower", "upper", "set_point"]
            .iter()
            .position(|it| property_matches(field, it))
    };
    match fields {
        [] => None,
        ["start", "end"] => Some(vec![0, 1]),
        _ => fields.iter().map(place).collect(),
    }
}

// Deriving it would demand it of `T`.
impl<T> Default for Bounded<T> {
    fn default() -> Self {
        Self {
            lower: None,
            upper: None,
            set_point: None,
        }
    }
}

impl<T> From<std::ops::RangeInclusive<T>> for Bounded<T> {
    fn from(range: std::ops::RangeInclusive<T>) -> Self {
        let (lower, upper) = range.into_inner();
        Self {
            lower: Some(lower),
            upper: Some(upper),
            set_point: None,
        }
    }
}

impl Model {
    /// One of an object's property or quantity sets, as a struct; `None` if neither the object nor
    /// its type has the set. The object's own values take the place of its type's.
    ///
    /// The struct's Serde name is that of the set. Its fields match properties whatever their letter
    /// case, spaces and underscores, and other properties are passed over. Measures are converted to SI.
    /// With the feature `sets`, each typed module has such a struct for every standard set.
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// #[serde(rename = "Pset_ElectricMotorTypeCommon")]
    /// struct Rating {
    ///     maximum_power_output: f64,
    ///     starting_time: Option<f64>,
    /// }
    ///
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let motor = model.instances_of("IfcElectricMotor")?.next().unwrap();
    /// let rating: Rating = model.property_set(motor)?.unwrap();
    /// assert_eq!((rating.maximum_power_output, rating.starting_time), (5500.0, None));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a value does not fit its field, is of another measure than the standard gives it, or has
    /// no unit that converts to SI. The message names the property.
    pub fn property_set<'m, T: Deserialize<'m>>(
        &'m self,
        object: impl Into<Id>,
    ) -> Result<Option<T>> {
        self.present(object.into())?.property_set()
    }
}

impl<'m> Instance<'m> {
    /// As [`Model::property_set`].
    pub fn property_set<T: Deserialize<'m>>(self) -> Result<Option<T>> {
        let is_absent = Cell::new(false);
        let set = SetDeserializer {
            object: self,
            is_absent: &is_absent,
        };
        // So an adapter behind a buffer knows that its number has not been converted for it.
        let (outcome, _) = objections::during(|| T::deserialize(set));
        match is_absent.get() {
            true => Ok(None),
            false => outcome.map(Some),
        }
    }
}

#[derive(Clone, Copy)]
struct SetDeserializer<'s, 'm> {
    object: Instance<'m>,
    /// A deserializer can stop only with an error, so this says that the error is none.
    is_absent: &'s Cell<bool>,
}

impl<'m> SetDeserializer<'_, 'm> {
    /// Not generic, as a program may read hundreds of sets.
    fn members(self, set: &'static str, fields: &'static [&'static str]) -> Result<Members<'m>> {
        let mut properties = self.object.properties_in(Some(set));
        properties.retain(|property| property.set_name() == set);
        if properties.is_empty() {
            refuse_near_set_name(self.object.model.release(), set)
                .map_err(|error| self.blame(set, error))?;
            self.is_absent.set(true);
            return Err(Error::new(ErrorKind::NotFound, String::new()));
        }
        let reader = Reader {
            units: Units::new(self.object.model),
            properties,
        };
        Members::new(reader.into(), String::new(), fields).map_err(|error| self.blame(set, error))
    }

    #[cold]
    fn blame(self, set: &str, error: Error) -> Error {
        let error = error.prefixed(format_args!(
            "cannot read {} of {}",
            Printable(set),
            self.object
        ));
        error.at(self.object.line().unwrap_or(0), 0)
    }
}

impl<'m> Deserializer<'m> for SetDeserializer<'_, 'm> {
    type Error = Error;

    fn deserialize_struct<V: Visitor<'m>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let members = self.members(name, fields)?;
        visitor
            .visit_map(members)
            .map_err(|error| self.blame(name, error))
    }

    fn deserialize_newtype_struct<V: Visitor<'m>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_any<V: Visitor<'m>>(self, _: V) -> Result<V::Value> {
        let message = "a property set is read into a struct with the set's name, named fields and no #[serde(flatten)]";
        Err(Error::new(ErrorKind::Usage, message))
    }

    serde::forward_to_deserialize_any! {
        <V: Visitor<'m>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit unit_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}
