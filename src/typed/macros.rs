//! What the generated modules are made of. Each macro expands to as little as it can, as it is used hundreds of times.

pub(crate) use super::sealed::Sealed;
pub(crate) use crate::{EntityType, Model, Ref, Within};
use serde::de::{self, DeserializeSeed, Visitor};
pub(crate) use serde::{Deserialize, Serialize};
pub(crate) use std::any::Any;
use std::fmt;

/// A struct's fields by attribute position, which is the same in every subtype.
/// With this, a group's accessors need no arm for each of its members.
pub(crate) trait Fields: fmt::Debug {
    fn field(&self, position: usize) -> Option<&dyn Any>;
    fn field_mut(&mut self, position: usize) -> Option<&mut dyn Any>;
}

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

/// Finds a variant's index among sorted names.
pub(crate) struct Variant(pub &'static [&'static str]);

impl<'de> DeserializeSeed<'de> for Variant {
    type Value = usize;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Variant {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of an entity in the group")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<usize, E> {
        super::position_among(self.0, name)
            .ok_or_else(|| E::invalid_value(de::Unexpected::Str(name), &self))
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<usize, E> {
        let found = usize::try_from(index)
            .ok()
            .filter(|index| *index < self.0.len());
        found.ok_or_else(|| E::invalid_value(de::Unexpected::Unsigned(index), &self))
    }
}

macro_rules! entity {
    ($name:ident: $($group:ident)*; $($position:literal $field:ident)*) => {
        impl Sealed for $name {}
        impl EntityType for $name {
            const NAME: &'static str = stringify!($name);
            const RELEASE: crate::schema::Release = RELEASE;
            const IS_GROUP: bool = false;
        }
        $(impl Within<$group> for $name {})*
        impl Fields for $name {
            #[inline]
            fn field(&self, position: usize) -> Option<&dyn Any> {
                match position { $($position => Some(&self.$field),)* _ => None }
            }
            #[inline]
            fn field_mut(&mut self, position: usize) -> Option<&mut dyn Any> {
                match position { $($position => Some(&mut self.$field),)* _ => None }
            }
        }
    };
}

macro_rules! group {
    ($(#[$doc:meta])* $name:ident = $entity:literal: $($group:ident)*; $($member:ident)*) => {
        $(#[$doc])*
        #[derive(Clone, PartialEq)]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "each variant is the struct of its name")]
        pub enum $name { $($member(Box<$member>),)* }

        impl Sealed for $name {}
        impl EntityType for $name {
            const NAME: &'static str = $entity;
            const RELEASE: crate::schema::Release = RELEASE;
            const IS_GROUP: bool = true;
        }
        $(impl Within<$group> for $name {})*

        impl<T: Within<$name>> From<Ref<T>> for Ref<$name> {
            fn from(reference: Ref<T>) -> Self { reference.cast() }
        }

        impl $name {
            const MEMBERS: &'static [&'static str] = &[$(stringify!($member),)*];

            #[inline]
            fn fields(&self) -> &dyn Fields {
                match self { $(Self::$member(member) => &**member,)* }
            }

            #[inline]
            #[allow(dead_code, reason = "a group may have no attribute")]
            fn fields_mut(&mut self) -> &mut dyn Fields {
                match self { $(Self::$member(member) => &mut **member,)* }
            }

            #[inline]
            fn index(&self) -> usize {
                #[allow(clippy::enum_variant_names)]
                enum Index { $($member,)* }
                (match self { $(Self::$member(_) => Index::$member,)* }) as usize
            }

            /// The name of the entity that this is an instance of.
            #[inline]
            pub fn entity_name(&self) -> &'static str { Self::MEMBERS[self.index()] }
        }

        impl std::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { self.fields().fmt(f) }
        }

        impl Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
let index = self.index() as u32;
let variant = self.entity_name();
                match self { $(Self::$member(member) => serializer.serialize_newtype_variant(stringify!($name), index, variant, &**member),)* }
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                struct Visitor;
                impl<'de> serde::de::Visitor<'de> for Visitor {
                    type Value = $name;
                    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { f.write_str(stringify!($name)) }
                    fn visit_enum<A: serde::de::EnumAccess<'de>>(self, data: A) -> Result<$name, A::Error> {
                        let (index, variant) = data.variant_seed(Variant($name::MEMBERS))?;
                        let readers: &[fn(A::Variant) -> Result<$name, A::Error>] = &[$(|variant| boxed(variant).map($name::$member),)*];
                        readers[index](variant)
                    }
                }
                deserializer.deserialize_enum(stringify!($name), Self::MEMBERS, Visitor)
            }
        }
    };
}

pub(crate) fn boxed<'de, T: Deserialize<'de>, V: de::VariantAccess<'de>>(
    variant: V,
) -> Result<Box<T>, V::Error> {
    variant.newtype_variant().map(Box::new)
}

macro_rules! from_structs {
    ($group:ident: $($member:ident)*) => {
        $(impl From<$member> for $group {
            #[inline]
            fn from(member: $member) -> Self { Self::$member(Box::new(member)) }
        })*
    };
}

macro_rules! accessors {
    ($group:ident; $($position:literal $getter:ident $($setter:ident)?: $ty:ty,)*) => {
        impl $group {$(
            /// The field of this name, whichever member this is.
            #[inline]
            pub fn $getter(&self) -> Option<&$ty> { field(self.fields(), $position) }
            $(
                /// The field, to change it.
                #[inline]
                pub fn $setter(&mut self) -> &mut Option<$ty> { field_mut(self.fields_mut(), $position) }
            )?
        )*}
    };
}

macro_rules! inverses {
    ($name:ident for $owner:ident; $($(#[$doc:meta])* $method:ident: $source:ident for $attribute:literal,)*) => {
        #[doc = concat!("The inverse attributes of a reference to [`", stringify!($owner), "`], or to any type within it.")]
        pub trait $name: Into<Ref<$owner>> {$(
            $(#[$doc])*
            #[allow(clippy::wrong_self_convention, reason = "the names are the standard's")]
            fn $method(self, model: &Model) -> crate::error::Result<Vec<Ref<$source>>> { model.pointing_to(self.into(), $attribute) }
        )*}
        impl<R: Into<Ref<$owner>>> $name for R {}
    };
}

macro_rules! enumeration {
    ($name:ident; $($variant:ident $literal:literal)*) => {
        #[doc = concat!("The enumeration `", stringify!($name), "`. It prints as the XSD spells it, and parses in any letter case.")]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::Display, strum::EnumString, strum::EnumIter)]
        #[derive(serde_with::SerializeDisplay, serde_with::DeserializeFromStr)]
        #[strum(ascii_case_insensitive)]
        #[non_exhaustive]
        pub enum $name { $(#[doc = $literal] #[strum(serialize = $literal)] $variant,)* }
    };
}

macro_rules! select_references {
    ($name:ident: $($variant:ident $target:ident),*) => {
        impl $name {
            /// The instance that this refers to, unless it is a value.
            #[inline]
            pub fn id(&self) -> Option<crate::model::Id> {
                #[allow(unreachable_patterns, reason = "a select may have only entities")]
                match self { $(Self::$variant(reference) => Some(reference.id()),)* _ => None }
            }
        }
        $(impl From<Ref<$target>> for $name {
            #[inline]
            fn from(reference: Ref<$target>) -> Self { Self::$variant(reference) }
        })*
    };
}

pub(crate) use {accessors, entity, enumeration, from_structs, group, inverses, select_references};
