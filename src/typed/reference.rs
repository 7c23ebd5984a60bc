//! Typed references.
//!
//! To Serde a reference is one `u64`. Its low 32 bits are the index of an instance, and the rest are
//! zero. A dangling one has the file's id there instead, then a flag, then the entity that it claimed.

use super::ser::is_writer;
use crate::model::id::{Handle, Id, SERDE_NAME};
use crate::model::node::Node;
use crate::model::origin::Origin;
use crate::model::tape::{Item, Target};
use crate::schema::tables::EntityId;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::{fmt, marker::PhantomData};

/// A reference to an instance of `T` in one [`Model`](crate::Model). [`Model::get`](crate::Model::get) follows it.
///
/// `into()` makes it a wider reference, such as a `Ref<AnyIfcElement>` from a `Ref<IfcPump>`, or a select
/// that can hold it. [`narrow`](Self::narrow) converts it back.
///
/// It works only in the model that it came from; another model gives an error. If a file refers to an
/// instance that it does not have, that is kept as a `Ref` too, and following it is an error.
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifcxml::Ref;
/// use ifcxml::ifc4::{AnyIfcElement, IfcPump};
///
/// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// let (pump, _) = model.all::<IfcPump>().next().unwrap()?;
/// let element: Ref<AnyIfcElement> = pump.into();
/// assert_eq!(element.id(), pump.id());
/// assert_eq!(model.get(element)?.entity_name(), "IfcPump");
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub struct Ref<T> {
    /// The low and the high half of its number. In one piece, that would pad a `Ref` to 16 bytes.
    halves: [u32; 2],
    origin: Origin,
    /// A function, so that a `Ref` is `Send` and `Sync` whatever `T` is.
    target: PhantomData<fn() -> T>,
}

/// The bits above an index that mark a dangling reference; the entity that it claimed lies above them.
const BY_NUMBER: u64 = 1 << 32;
const BY_NAME: u64 = 1 << 33;
const ENTITY_SHIFT: u32 = 34;

/// An index that no model has.
const NO_INSTANCE: u32 = u32::MAX;

/// `None` if the item is not a reference.
pub(super) fn pack(item: Item<'_>) -> Option<u64> {
    match item {
        Item::Reference(index) => Some(index.into()),
        Item::Dangling(Target::Number(number), entity) => {
            Some(u64::from(number) | BY_NUMBER | u64::from(entity.to_bits()) << ENTITY_SHIFT)
        }
        Item::Dangling(Target::Name(name), entity) => {
            Some(u64::from(name) | BY_NAME | u64::from(entity.to_bits()) << ENTITY_SHIFT)
        }
        _ => None,
    }
}

pub(super) fn unpack(packed: u64) -> Item<'static> {
    let id = packed as u32;
    let entity = EntityId::from_bits((packed >> ENTITY_SHIFT) as u16);
    match packed {
        ..BY_NUMBER => Item::Reference(id),
        _ if packed & BY_NUMBER != 0 => Item::Dangling(Target::Number(id), entity),
        _ => Item::Dangling(Target::Name(id), entity),
    }
}

impl<T> Ref<T> {
    fn from_handle(Handle { number, origin }: Handle) -> Self {
        Self {
            halves: [number as u32, (number >> u32::BITS) as u32],
            origin,
            target: PhantomData,
        }
    }

    pub(super) fn handle(self) -> Handle {
        Handle {
            number: self.packed(),
            origin: self.origin,
        }
    }

    fn packed(self) -> u64 {
        let [low, high] = self.halves;
        u64::from(high) << u32::BITS | u64::from(low)
    }

    /// The untyped identity of the instance. That of a dangling reference is in no model.
    pub fn id(self) -> Id {
        Id {
            index: self.packed().try_into().unwrap_or(NO_INSTANCE),
            origin: self.origin,
        }
    }

    /// The same reference as one to another type. Following it checks the type.
    pub fn cast<U>(self) -> Ref<U> {
        Ref::from_handle(self.handle())
    }
}

impl Id {
    /// A typed reference to this instance. Following it checks the type.
    pub fn cast<T>(self) -> Ref<T> {
        Ref::from_handle(Handle {
            number: self.index.into(),
            origin: self.origin,
        })
    }
}

impl<T> From<Ref<T>> for Id {
    fn from(reference: Ref<T>) -> Self {
        reference.id()
    }
}

// Deriving these would demand them of `T`.
impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ref<T> {}

impl<T> PartialEq for Ref<T> {
    fn eq(&self, other: &Self) -> bool {
        self.halves == other.halves
    }
}

impl<T> Eq for Ref<T> {}

impl<T> PartialOrd for Ref<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Ref<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.packed().cmp(&other.packed())
    }
}

impl<T> Hash for Ref<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.packed().hash(state);
    }
}

impl<T> fmt::Debug for Ref<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.packed() < BY_NUMBER {
            write!(f, "Ref({})", self.packed())
        } else {
            f.write_str("Ref(dangling)")
        }
    }
}

impl<T> Serialize for Ref<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if is_writer::<S>() {
            serializer.serialize_u128(self.handle().to_bits())
        } else if Node::is_made_by::<S>() {
            self.handle().into_node(serializer)
        } else {
            serializer.serialize_newtype_struct(SERDE_NAME, &self.packed())
        }
    }
}

impl<'de, T> Deserialize<'de> for Ref<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Handle::read::<u64, D>(deserializer).map(Self::from_handle)
    }
}
