//! The handle by which a user names an instance while the model is not borrowed.
//!
//! To a Serde format an id is its index alone. Between a model and Serde types it keeps its origin,
//! as a `u128` that no format sees; see [`Handle`].

use super::node::Node;
use super::origin::{Origin, Origins};
use crate::error::{Error, ErrorKind};
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

/// The name under which the Serde bridge knows an id or a reference from any other number.
pub(crate) const SERDE_NAME: &str = "$ifcxml::Id";

/// Identifies an instance within one [`Model`](crate::Model). It stays valid through edits, and is
/// never reused.
///
/// It works only in that model, and in clones that have the instance; another model gives an error. An id
/// that was serialised and read back is only a number, so no model can check where it came from.
///
/// It is not the `#12` of the file, which is [`Instance::file_id`](crate::Instance::file_id), and not the
/// [`GlobalId`](crate::GlobalId).
///
/// ```
/// let mut model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// let pump: ifcxml::Id = model.instances_of("IfcPump")?.next().unwrap().id();
/// model.unset(pump, "Name")?;
/// assert!(model.instance(pump).is_some_and(|pump| pump.name().is_none()));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Id {
    pub(crate) index: u32,
    pub(crate) origin: Origin,
}

impl Id {
    /// An id that every model takes for its own.
    pub(crate) fn unbound(index: u32) -> Self {
        Self {
            index,
            origin: Origin::UNKNOWN,
        }
    }
}

/// The refusal of an id from another model.
pub(crate) fn foreign() -> Error {
    Error::new(
        ErrorKind::NotFound,
        "the instance belongs to another model; insert a copy of it here, or import it, and refer to that",
    )
}

impl PartialEq for Id {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl Eq for Id {}

impl PartialOrd for Id {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Id {
    fn cmp(&self, other: &Self) -> Ordering {
        self.index.cmp(&other.index)
    }
}

impl Hash for Id {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Id").field(&self.index).finish()
    }
}

impl Serialize for Id {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if Node::is_made_by::<S>() {
            let (number, origin) = (self.index.into(), self.origin);
            return Handle { number, origin }.into_node(serializer);
        }
        serializer.serialize_newtype_struct(SERDE_NAME, &self.index)
    }
}

impl<'de> Deserialize<'de> for Id {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Handle { number, origin } = Handle::read::<u32, D>(deserializer)?;
        let dangling = |_| de::Error::custom("the reference is dangling, which only a Ref can be");
        let index = number.try_into().map_err(dangling)?;
        Ok(Self { index, origin })
    }
}

/// An id or a reference on its way through Serde.
#[derive(Clone, Copy)]
pub(crate) struct Handle {
    pub number: u64,
    pub origin: Origin,
}

impl Handle {
    #[inline]
    pub fn to_bits(self) -> u128 {
        u128::from(self.origin.to_bits()) << u64::BITS | u128::from(self.number)
    }

    #[inline]
    pub fn from_bits(bits: u128) -> Self {
        Self {
            number: bits as u64,
            origin: Origin::from_bits((bits >> u64::BITS) as u32),
        }
    }

    /// `N` is the type of number that a format has for it.
    #[inline]
    pub fn read<'de, N, D>(deserializer: D) -> Result<Self, D::Error>
    where
        N: Deserialize<'de> + Into<u64>,
        D: Deserializer<'de>,
    {
        deserializer.deserialize_newtype_struct(SERDE_NAME, HandleVisitor::<N>(PhantomData))
    }

    fn from_number(number: u64) -> Self {
        let id = LENT.with_borrow(|lent| Some(lent.as_ref()?.id(number.try_into().ok()?)));
        Self {
            number,
            origin: id.map_or(Origin::UNKNOWN, |id| id.origin),
        }
    }
}

struct HandleVisitor<N>(PhantomData<N>);

impl<'de, N: Deserialize<'de> + Into<u64>> Visitor<'de> for HandleVisitor<N> {
    type Value = Handle;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a reference")
    }

    #[inline]
    fn visit_u128<E: de::Error>(self, bits: u128) -> Result<Handle, E> {
        Ok(Handle::from_bits(bits))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, number: D) -> Result<Handle, D::Error> {
        if LENT.with_borrow(Option::is_some) {
            return number.deserialize_any(Buffered);
        }
        Ok(Handle::from_number(N::deserialize(number)?.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Handle, A::Error> {
        let number: Option<N> = fields.next_element()?;
        let number = number.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        Ok(Handle::from_number(number.into()))
    }
}

/// Reads a handle that a projection has put into one of Serde's buffers.
///
/// That is a number, or the map of a followed instance, since one variant of an untagged enum may
/// want the instance and the next its id.
struct Buffered;

impl<'de> Visitor<'de> for Buffered {
    type Value = Handle;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a reference")
    }

    /// An integer in the model is signed, and so is never taken for an id.
    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Handle, E> {
        Ok(Handle::from_number(number))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Handle, A::Error> {
        #[derive(Deserialize)]
        struct Followed {
            /// The name is [`SERDE_NAME`].
            #[serde(rename = "$ifcxml::Id")]
            number: u64,
        }
        let followed = Followed::deserialize(MapAccessDeserializer::new(map))?;
        Ok(Handle::from_number(followed.number))
    }
}

thread_local! {
    static LENT: RefCell<Option<Origins>> = const { RefCell::new(None) };
}

/// While it lives, a bare number that is read as an id on this thread is an id of one model.
///
/// `#[serde(flatten)]` passes values through a buffer that has no place for an origin.
pub(crate) struct Loan {
    before: Option<Origins>,
}

impl Loan {
    pub fn of(origins: &Origins) -> Self {
        Self {
            before: LENT.replace(Some(origins.clone())),
        }
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        LENT.set(self.before.take());
    }
}
