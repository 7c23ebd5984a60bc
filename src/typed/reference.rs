//! Typed references.

use crate::model::Id;
use crate::model::tape::{Item, Target};
use crate::schema::tables::EntityId;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::{fmt, marker::PhantomData};

/// The name under which the bridge knows a reference from any other number.
pub(super) const SERDE_NAME: &str = "$ifcxml::Id";

/// A reference to an instance of `T` in one [`Model`](crate::Model). [`Model::get`](crate::Model::get) follows it.
///
/// `into()` converts it upward, to a reference to any group that holds `T`. A reference that the
/// file left dangling is a `Ref` too, so that it is not lost; following it is an error.
pub struct Ref<T> {
    pub(super) packed: u64,
    target: PhantomData<fn() -> T>,
}

/// The bits above an index that mark a dangling reference; the entity that it claimed lies above them.
const BY_NUMBER: u64 = 1 << 32;
const BY_NAME: u64 = 1 << 33;

pub(super) fn pack(item: Item<'_>) -> Option<u64> {
    match item {
        Item::Reference(index) => Some(index.into()),
        Item::Dangling(Target::Number(number), entity) => {
            Some(u64::from(number) | BY_NUMBER | u64::from(entity.to_bits()) << 34)
        }
        Item::Dangling(Target::Name(name), entity) => {
            Some(u64::from(name) | BY_NAME | u64::from(entity.to_bits()) << 34)
        }
        _ => None,
    }
}

pub(super) fn unpack(packed: u64) -> Item<'static> {
    let id = packed as u32;
    let entity = EntityId::from_bits((packed >> 34) as u16);
    match packed {
        ..BY_NUMBER => Item::Reference(id),
        _ if packed & BY_NUMBER != 0 => Item::Dangling(Target::Number(id), entity),
        _ => Item::Dangling(Target::Name(id), entity),
    }
}

impl<T> Ref<T> {
    fn from_packed(packed: u64) -> Self {
        Self {
            packed,
            target: PhantomData,
        }
    }

    /// The untyped identity of the instance. That of a dangling reference is in no model.
    pub fn id(self) -> Id {
        Id(self.packed.try_into().unwrap_or(u32::MAX))
    }

    /// The same reference as one to another type. Following it checks the type.
    pub fn cast<U>(self) -> Ref<U> {
        Ref::from_packed(self.packed)
    }
}

impl Id {
    /// A typed reference to this instance. Following it checks the type.
    pub fn cast<T>(self) -> Ref<T> {
        Ref::from_packed(self.0.into())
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
        self.packed == other.packed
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
        self.packed.cmp(&other.packed)
    }
}

impl<T> Hash for Ref<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.packed.hash(state);
    }
}

impl<T> fmt::Debug for Ref<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.packed < BY_NUMBER {
            write!(f, "Ref({})", self.packed)
        } else {
            f.write_str("Ref(dangling)")
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "$ifcxml::Id")]
struct Packed(u64);

impl<T> Serialize for Ref<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Packed(self.packed).serialize(serializer)
    }
}

impl<'de, T> Deserialize<'de> for Ref<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Packed::deserialize(deserializer).map(|Packed(packed)| Self::from_packed(packed))
    }
}
