//! The part of the `Any…` enums that is the same for all of them, and so is not in their macro.

use super::EntityType;
use super::flatten::objections::note_variants;
use super::names::position_among;
use super::xml_serde::{self, Format};
use serde::de::{self, DeserializeSeed, VariantAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};
use std::any::Any;
use std::fmt;

/// A struct's fields by attribute position, which is the same in every subtype.
/// With this, a group's accessors need no arm for each of its members.
pub(crate) trait Fields: fmt::Debug {
    fn field(&self, position: usize) -> Option<&dyn Any>;
    fn field_mut(&mut self, position: usize) -> Option<&mut dyn Any>;
}

/// `None` if the field is unset, or if this member derives the attribute and so has no field for it.
pub(crate) fn field<T: 'static>(entity: &dyn Fields, position: usize) -> Option<&T> {
    entity
        .field(position)?
        .downcast_ref::<Option<T>>()?
        .as_ref()
}

pub(crate) fn field_mut<T: 'static>(entity: &mut dyn Fields, position: usize) -> &mut Option<T> {
    let field = entity
        .field_mut(position)
        .and_then(|field| field.downcast_mut());
    field.expect("the generator gives a group this accessor only if every member has the field")
}

/// Reads a group, whose `visitor` takes one of these members.
#[inline]
pub(crate) fn read_group<'de, D: de::Deserializer<'de>, V: Visitor<'de, Value: EntityType>>(
    deserializer: D,
    group: &'static str,
    members: &'static [&'static str],
    visitor: V,
) -> Result<V::Value, D::Error> {
    if Format::<D::Error>::MAY_BE_QUICK_XML && Format::<D::Error>::is_quick_xml() {
        return xml_serde::read(deserializer);
    }
    deserializer.deserialize_enum(group, members, visitor)
}

/// Reads a member's name, or its number, as its index among these sorted names.
pub(crate) struct MemberName(pub &'static [&'static str]);

impl<'de> DeserializeSeed<'de> for MemberName {
    type Value = usize;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for MemberName {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of an entity in the group")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<usize, E> {
        position_among(self.0, name).ok_or_else(|| {
            // `unknown_variant` would tell this too, but put hundreds of names in the message.
            note_variants(name, self.0);
            E::invalid_value(de::Unexpected::Str(name), &self)
        })
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<usize, E> {
        let found = usize::try_from(index)
            .ok()
            .filter(|index| *index < self.0.len());
        found.ok_or_else(|| E::invalid_value(de::Unexpected::Unsigned(index), &self))
    }
}

/// Reads a member and wraps it in its variant.
///
/// A group calls this from an arm for each member. Inlined, the arms would make one huge function.
#[inline(never)]
pub(crate) fn read_member<'de, T: Deserialize<'de>, G, V: VariantAccess<'de>>(
    content: V,
    variant: fn(Box<T>) -> G,
) -> Result<G, V::Error> {
    Ok(variant(Box::new(content.newtype_variant()?)))
}

/// What Serde is told of a group's variant.
pub(crate) struct Variant {
    pub group: &'static str,
    pub index: u32,
    pub name: &'static str,
}

pub(crate) fn write_member<S: Serializer, T: Serialize>(
    serializer: S,
    variant: &Variant,
    member: &T,
) -> Result<S::Ok, S::Error> {
    serializer.serialize_newtype_variant(variant.group, variant.index, variant.name, member)
}
