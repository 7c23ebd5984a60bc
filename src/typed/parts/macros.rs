//! What the generated modules are made of: the macros, and the names that their expansions use.
//!
//! The compiler checks an expansion whether or not a program uses the type. So each macro expands
//! to as little as it can for each field or member, and leaves the rest to `record`, `fields`
//! and `group`. What is not generic is `#[inline]`, so that only a program that calls it gets
//! machine code for it.

pub(crate) use super::convert::{narrow, take_member, widen, wrap_member};
pub(crate) use super::fields::{Field, Fields, debug_struct};
pub(crate) use super::group::{
    Group, Operation, clone_group, debug_group, deserialize_group, eq_groups, field, field_mut,
    serialize_group,
};
pub(crate) use super::inverse::pointing_to;
pub(crate) use super::literal::ParseLiteral;
pub(crate) use super::record::{FromRecord, Named, Names, Read};
pub(crate) use crate::model::{Binary, Model};
pub(crate) use crate::typed::reference::Ref;
pub(crate) use crate::typed::sealed::{Sealed, SealedValue};
pub(crate) use crate::typed::{EntityType, Logical, Within};
pub(crate) use serde::{Deserialize, Deserializer, Serialize, Serializer};
pub(crate) use std::any::Any;

/// A derived struct with any types in its fields; see [`super::record`].
macro_rules! record {
    ($name:ident; $($field:ident: $ty:ident,)*) => {
        #[derive(Deserialize)]
        pub(super) struct $name<$($ty),*> { $($field: $ty,)* }

        impl<'de, $($ty: Deserialize<'de>),*> $name<$($ty),*> {
            /// Fills the fields of the struct that has these names.
            #[inline]
            #[allow(clippy::too_many_arguments, reason = "there is one for each field")]
            pub fn read<D: Deserializer<'de>>(
                inner: D,
                names: &'static Names,
                $($field: &mut $ty,)*
            ) -> Result<(), D::Error> {
                Self::deserialize(Named { inner, names }).map(|_record| {
                    $(*$field = _record.$field;)*
                })
            }
        }
    };
}

/// Says which groups a struct or group is in, and lets each of those convert back into it.
///
/// One generic `TryFrom` would overlap the one that the standard library has for every `From`.
macro_rules! within {
    ($name:ident: $($group:ident)*) => {$(
        impl Within<$group> for $name {}
        impl TryFrom<$group> for $name {
            type Error = crate::error::Error;
            #[inline]
            fn try_from(group: $group) -> crate::error::Result<$name> { narrow::<$group, $name>(group) }
        }
    )*};
}

/// The traits of an entity's struct. Each field comes with its attribute's position and name.
macro_rules! entity {
    (
        $name:ident;
        within { $($group:ident,)* }
        fields in $record:ident { $($position:literal $field:ident $attribute:literal,)* }
    ) => {
        impl Sealed for $name {}
        impl EntityType for $name {
            const NAME: &'static str = stringify!($name);
            const RELEASE: crate::schema::Release = RELEASE;
            const IS_GROUP: bool = false;
        }
        within! { $name: $($group)* }

        impl FromRecord for $name {
            #[inline]
            fn fill<'de, D: Deserializer<'de>>(&mut self, from: D) -> Result<(), D::Error> {
                let names = &Names { of_struct: stringify!($name), of_fields: &[$($attribute),*] };
                records::$record::read(from, names, $(&mut self.$field),*)
            }
        }

        impl From<Read<Self>> for $name {
            #[inline]
            fn from(read: Read<Self>) -> Self { read.0 }
        }

        impl std::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                debug_struct(self, stringify!($name $($field)*), f)
            }
        }

        #[allow(unreachable_code, reason = "an entity may have no attribute")]
        impl Fields for $name {
            #[inline]
            fn field(&self, position: usize) -> Option<&dyn Field> {
                Some(match position { $($position => &self.$field,)* _ => return None })
            }
            #[inline]
            fn field_mut(&mut self, position: usize) -> Option<&mut dyn Any> {
                Some(match position { $($position => &mut self.$field,)* _ => return None })
            }
        }
    };
}

/// An enum of structs, which Serde sees as a derived one. The members must be sorted.
macro_rules! group {
    (
        $(#[$doc:meta])*
        $name:ident = $entity:literal;
        within { $($group:ident,)* }
        members { $($member:ident,)* }
    ) => {
        $(#[$doc])*
        #[non_exhaustive]
        #[allow(missing_docs, reason = "each variant is the struct of its name")]
        pub enum $name { $($member(Box<$member>),)* }

        impl Sealed for $name {
            #[inline]
            fn into_boxed_member(this: Self) -> (Option<&'static str>, Box<dyn Any>) {
                take_member(this)
            }
            #[inline]
            fn from_boxed_member(entity: &str, member: Box<dyn Any>) -> Option<Self> {
                wrap_member(entity, member)
            }
        }
        impl EntityType for $name {
            const NAME: &'static str = $entity;
            const RELEASE: crate::schema::Release = RELEASE;
            const IS_GROUP: bool = true;
        }
        within! { $name: $($group)* }

        impl<T: Within<$name>> From<T> for $name {
            fn from(member: T) -> Self { widen(member) }
        }

        impl<T: Within<$name>> From<Ref<T>> for Ref<$name> {
            fn from(reference: Ref<T>) -> Self { reference.cast() }
        }

        // The block gives each group an `Index` of its own.
        const _: () = {
            /// A member's position in `MEMBERS` and `INDICES`.
            #[allow(clippy::enum_variant_names, reason = "the names are the standard's")]
            enum Index { $($member,)* }
            const INDICES: &[Index] = &[$(Index::$member,)*];

            impl Group for $name {
                const ENUM_NAME: &'static str = stringify!($name);
                const MEMBERS: &'static [&'static str] = &[$(stringify!($member),)*];

                #[inline]
                fn index(&self) -> usize {
                    (match *self { $(Self::$member(_) => Index::$member,)* }) as usize
                }

                #[inline]
                fn member(&self) -> &dyn Any {
                    match *self { $(Self::$member(ref member) => member,)* }
                }

                #[inline]
                fn member_mut(&mut self) -> &mut dyn Any {
                    match *self { $(Self::$member(ref mut member) => member,)* }
                }

                fn for_member<O: Operation<Self>>(index: usize, operation: O) -> O::Output {
                    match INDICES[index] {
                        $(Index::$member => O::run::<$member>(operation, Self::$member),)*
                    }
                }
            }
        };

        impl $name {
            /// The name of the entity that this is an instance of.
            #[inline]
            pub fn entity_name(&self) -> &'static str { Self::MEMBERS[self.index()] }
        }

        impl Clone for $name {
            #[inline]
            fn clone(&self) -> Self { clone_group(self) }
        }

        impl PartialEq for $name {
            #[inline]
            fn eq(&self, other: &Self) -> bool { eq_groups(self, other) }
        }

        impl std::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                debug_group(self, f)
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serialize_group(self, serializer)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserialize_group(deserializer)
            }
        }
    };
}

/// A group's methods for its entity's attributes, each of which is found by its position.
macro_rules! accessors {
    ($group:ident; $($position:literal $getter:ident $($setter:ident)?: $ty:ty,)*) => {
        impl $group {$(
            /// The field of this name, whichever member this is.
            #[inline]
            pub fn $getter(&self) -> Option<&$ty> { field(self, $position) }
            $(
                /// The field, to change it.
                #[inline]
                pub fn $setter(&mut self) -> &mut Option<$ty> {
                    field_mut(self, $position)
                }
            )?
        )*}
    };
}

/// A trait with a method for each inverse attribute, for every reference that converts to the owner's.
macro_rules! inverses {
    ($name:ident for $owner:ident; $($(#[$doc:meta])* $method:ident: $source:ident for $attribute:literal,)*) => {
        #[doc = concat!("The inverse attributes of a reference to [`", stringify!($owner), "`],")]
        /// or to any type within it.
        pub trait $name: Into<Ref<$owner>> {$(
            $(#[$doc])*
            #[allow(clippy::wrong_self_convention, reason = "the names are the standard's")]
            fn $method(self, model: &Model) -> crate::error::Result<Vec<Ref<$source>>> {
                pointing_to(model, self.into(), $attribute)
            }
        )*}
        impl<R: Into<Ref<$owner>>> $name for R {}
    };
}

/// A strum enum, which Serde sees as a string.
macro_rules! literals {
    ($(#[$doc:meta])* $name:ident; $($variant:ident $literal:literal)*) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(strum::Display, strum::EnumString, strum::EnumIter)]
        #[strum(ascii_case_insensitive)]
        #[non_exhaustive]
        pub enum $name { $(#[doc = $literal] #[strum(serialize = $literal)] $variant,)* }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_str(ParseLiteral(std::marker::PhantomData))
            }
        }
    };
}

/// An enumeration of the schema.
macro_rules! enumeration {
    ($name:ident; $($literals:tt)*) => {
        literals! {
            #[doc = concat!("The enumeration `", stringify!($name), "`.")]
            /// It prints as the XSD spells it, parses in any letter case, and sorts as the schema lists it.
            $name; $($literals)*
        }

        impl SealedValue for $name {
            const SCHEMA_ENUMERATION: Option<&'static str> = Some(stringify!($name));
        }
    };
}

/// The values that an enumerated member of a standard set may have.
#[cfg(feature = "sets")]
macro_rules! set_enumeration {
    ($name:ident; $($literals:tt)*) => {
        literals! {
            /// The values of an enumerated property. They print as the standard spells them, and
            /// parse in any letter case.
            $name; $($literals)*
        }

        impl SealedValue for $name {}
    };
}

#[cfg(feature = "sets")]
pub(crate) use set_enumeration;

/// The right names of variants that were released under wrong ones.
///
/// Only a variant can be imported with `use`, so the released name stays the variant. A constant
/// serves everywhere else, patterns included.
macro_rules! respellings {
    ($name:ident; $($right:ident = $released:ident,)*) => {
        #[allow(non_upper_case_globals, reason = "they stand for variants")]
        impl $name {$(
            #[doc = concat!("The variant [`", stringify!($released), "`](Self::", stringify!($released), "), rightly spelt.")]
            pub const $right: Self = Self::$released;
        )*}
    };
}

/// The methods that give what a select holds, with the variants for each kind of plain value.
macro_rules! select_values {
    (
        $name:ident;
        reals { $($real:ident,)* }
        integers { $($integer:ident,)* }
        texts { $($text:ident,)* }
        booleans { $($boolean:ident,)* }
        logicals { $($logical:ident,)* }
    ) => {
        #[allow(unreachable_patterns, reason = "a select may have only one kind of value")]
        #[allow(clippy::match_single_binding, reason = "or none of a kind")]
        impl $name {
            /// The number, whole or not, whatever its type. Its unit is not converted.
            #[inline]
            pub fn as_f64(&self) -> Option<f64> {
                match *self {
                    $(Self::$real(number) => Some(number),)*
                    _ => self.as_i64().map(|number| number as f64),
                }
            }

            /// The whole number, whatever its type.
            #[inline]
            pub fn as_i64(&self) -> Option<i64> {
                match *self { $(Self::$integer(number) => Some(number),)* _ => None }
            }

            /// The text, whatever its type.
            #[inline]
            pub fn as_str(&self) -> Option<&str> {
                match self { $(Self::$text(text) => Some(text),)* _ => None }
            }

            /// True or false; `None` for unknown too.
            #[inline]
            pub fn as_bool(&self) -> Option<bool> {
                match *self {
                    $(Self::$boolean(value) => Some(value),)*
                    $(
                        Self::$logical(Logical::True) => Some(true),
                        Self::$logical(Logical::False) => Some(false),
                    )*
                    _ => None,
                }
            }
        }
    };
}

/// The conversions between a select and the references among its variants.
macro_rules! select_references {
    ($name:ident; $($variant:ident: $target:ident,)*) => {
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

/// Lets a reference to a type within a variant's group convert into the select.
///
/// Two blanket impls would overlap, so only one group has one, and the rest have their types listed.
macro_rules! select_subtypes {
    ($name:ident; $($variant:ident: $($target:ident)? $([within $group:ident])?,)*) => {$(
        $(impl From<Ref<$target>> for $name {
            #[inline]
            fn from(reference: Ref<$target>) -> Self { Self::$variant(reference.cast()) }
        })?
        $(impl<T: Within<$group>> From<Ref<T>> for $name {
            fn from(reference: Ref<T>) -> Self { Self::$variant(reference.cast()) }
        })?
    )*};
}

pub(crate) use {
    accessors, entity, enumeration, group, inverses, literals, record, respellings,
    select_references, select_subtypes, select_values, within,
};
