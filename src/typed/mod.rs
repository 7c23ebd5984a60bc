//! The bridge between a [`Model`](crate::Model) and Serde types, and the generated types themselves.
//!
//! | Module | Job |
//! |---|---|
//! | `access` | `Model::get`, `set`, `insert` and `all` |
//! | `xml_root` | `from_str` and `to_string` |
//! | `introduction` | how `from_str` tells a generated type from a user's |
//! | `guesses` | every guess at which format is being read |
//! | `document`, `fragment` | what those give: a whole model as one value, or one element |
//! | `unheld` | what a model has and the types have no place for |
//! | `de`, `ser` | a `Deserializer` of records on the tape, and a `Serializer` to them |
//! | `projection` | an instance as a struct of the user's own |
//! | `with`, `measure` | the adapters for serde_with, and the numbers that two of them ask for |
//! | `objections` | the errors that a type raises, even those that it swallows |
//! | `property_set` | a property set as a struct |
//! | `reference` | `Ref`, and the number that it is to Serde |
//! | `names` | which name in Rust stands for which in the schema |
//! | `generated` | the types of each release, written by `cargo xtask generate` |
//! | `parts` | what those types are made of; built only along with them |

mod access;
mod de;
mod document;
mod fragment;
mod guesses;
mod introduction;
mod measure;
pub(crate) mod names;
mod objections;
#[cfg(any(
    feature = "ifc2x3",
    feature = "ifc4",
    feature = "ifc4x2",
    feature = "ifc4x3"
))]
#[cfg(not(test))]
mod parts;
mod projection;
mod property_set;
mod reference;
mod ser;
mod unheld;
pub mod with;
mod xml_root;

#[rustfmt::skip]
// No unit test uses these, and building them a second time would add a tenth to a first `cargo test`.
#[cfg(not(test))]
pub(crate) mod generated {
    /// The types of IFC2X3 TC1.
    #[cfg(feature = "ifc2x3")]
    pub mod ifc2x3;
    /// The types of IFC4 ADD2 TC1, which serve for models of every IFC4 addendum.
    #[cfg(feature = "ifc4")]
    pub mod ifc4;
    /// The types of IFC4X2.
    #[cfg(feature = "ifc4x2")]
    pub mod ifc4x2;
    /// The types of IFC4X3 ADD2.
    #[cfg(feature = "ifc4x3")]
    pub mod ifc4x3;
}

pub use document::{Document, WholeDocument};
pub use fragment::Fragment;
pub use property_set::Bounded;
pub(crate) use property_set::range_places;
pub use reference::Ref;
pub(crate) use ser::Encoded;
pub use xml_root::{FromXml, XmlRoot, from_reader, from_str, to_string, to_writer};

use crate::error::{Error, ErrorKind};
use crate::schema::Release;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::cmp::Ordering;

/// A generated struct such as `IfcEngine`, or a generated group such as `AnyIfcElement`.
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifcxml::EntityType;
/// use ifcxml::ifc4::{AnyIfcWall, IfcWall};
///
/// assert_eq!((IfcWall::NAME, IfcWall::IS_GROUP), ("IfcWall", false));
/// assert_eq!((AnyIfcWall::NAME, AnyIfcWall::IS_GROUP), ("IfcWall", true));
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub trait EntityType: Serialize + DeserializeOwned + sealed::Sealed {
    /// The entity's name; empty for `AnyEntity`.
    const NAME: &'static str;
    /// The release that the type was generated from.
    const RELEASE: Release;
    /// Whether it stands for the entity's subtypes too.
    const IS_GROUP: bool;
}

/// Says that `Self` lies within the group `G`. So it converts into a `G`, and back with `TryFrom`,
/// and a [`Ref`] to it converts into a `Ref<G>`.
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifcxml::ifc4::{AnyIfcElement, AnyIfcFlowMovingDevice, IfcFan, IfcPump};
///
/// let device = AnyIfcFlowMovingDevice::from(IfcPump::default());
/// let element = AnyIfcElement::from(device);
/// assert!(IfcFan::try_from(element.clone()).is_err());
/// assert_eq!(IfcPump::try_from(element)?, IfcPump::default());
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub trait Within<G>: EntityType {}

/// A generated enumeration or select, or a [`Logical`]. Each converts into a
/// [`NewValue`](crate::NewValue), so `set_attribute`, `set_property` and `create` take it.
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifcxml::ifc4::{IfcFanTypeEnum, IfcPumpTypeEnum, IfcValue};
///
/// let mut model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// let pump = model.instances_of("IfcPump")?.next().unwrap().id();
/// model.set_attribute(pump, "PredefinedType", IfcPumpTypeEnum::Circulator)?;
/// model.set_property(pump, "Nameplate", "Power", IfcValue::IfcPowerMeasure(750.0))?;
/// assert!(model.set_attribute(pump, "PredefinedType", IfcFanTypeEnum::NotDefined).is_err());
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub trait ValueType: Serialize + sealed::SealedValue {}

impl<T: Serialize + sealed::SealedValue> ValueType for T {}

impl sealed::SealedValue for Logical {}

pub(crate) mod sealed {
    use std::any::Any;

    pub trait SealedValue {
        /// Its name, if it is an enumeration of the schema.
        const SCHEMA_ENUMERATION: Option<&'static str> = None;
    }

    /// How a value goes from one group into another. The defaults are for a struct.
    pub trait Sealed: Sized + 'static {
        /// The boxed struct, and for a group the name of its entity.
        fn into_boxed_member(this: Self) -> (Option<&'static str>, Box<dyn Any>) {
            (None, Box::new(this))
        }

        /// `None` unless the struct is this one, or is in this group.
        fn from_boxed_member(_entity: &str, member: Box<dyn Any>) -> Option<Self> {
            member.downcast().ok().map(|member| *member)
        }
    }
}

/// The value of an EXPRESS `LOGICAL`.
///
/// ```
/// use ifcxml::Logical;
///
/// assert_eq!("UNKNOWN".parse(), Ok(Logical::Unknown));
/// assert_eq!(Logical::from(true).to_string(), "true");
/// ```
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    Hash,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumString,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum Logical {
    /// Known to be false.
    False,
    /// Known to be true.
    True,
    /// Not known.
    Unknown,
}

impl PartialOrd for Logical {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Logical {
    /// As in EXPRESS, `Unknown` lies between `False` and `True`.
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |value: &Self| match value {
            Self::False => 0,
            Self::Unknown => 1,
            Self::True => 2,
        };
        rank(self).cmp(&rank(other))
    }
}

impl From<bool> for Logical {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl serde::ser::Error for Error {
    fn custom<T: std::fmt::Display>(message: T) -> Self {
        Self::new(ErrorKind::Type, message.to_string())
    }
}
