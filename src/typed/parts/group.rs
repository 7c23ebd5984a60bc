//! What the `Any…` enums do, written once for all of them.
//!
//! A release's groups have some 3,500 variants, and the compiler checks every `match` on them in
//! every build. So the `group!` macro writes only the four methods of [`Group`]. Whatever needs a
//! member's type, such as cloning it, is an [`Operation`], which is compiled only if a program uses it.

use super::fields::Fields;
use super::xml_serde;
use crate::typed::EntityType;
use crate::typed::names::position_among;
use crate::typed::objections::{self, Ground};
use serde::Serializer;
use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, VariantAccess, Visitor};
use std::any::Any;
use std::fmt;
use std::marker::PhantomData;

/// An enum with a boxed struct in each variant.
pub(crate) trait Group: EntityType {
    const ENUM_NAME: &'static str;
    /// The names of the variants, sorted. A member's index is its place here.
    const MEMBERS: &'static [&'static str];

    fn index(&self) -> usize;
    /// The `Box` in the variant.
    fn member(&self) -> &dyn Any;
    fn member_mut(&mut self) -> &mut dyn Any;
    /// Runs the operation with the type of the member that has this index.
    fn for_member<O: Operation<Self>>(index: usize, operation: O) -> O::Output;
}

/// A generated struct.
pub(crate) trait Member: EntityType + Fields + Clone + Default + PartialEq {}

impl<T: EntityType + Fields + Clone + Default + PartialEq> Member for T {}

/// Something to do with one member of the group `G`, whichever struct that is.
///
/// `for_member` calls `run` from an arm for each member. A `run` that does much is never inlined,
/// since the arms would make one huge function.
pub(crate) trait Operation<G> {
    type Output;

    fn run<T: Member>(self, variant: fn(Box<T>) -> G) -> Self::Output;
}

pub(super) const SAME_MEMBER: &str =
    "an operation is run with the index of the member that it holds";

fn unboxed<T: Member>(member: &dyn Any) -> &T {
    member.downcast_ref::<Box<T>>().expect(SAME_MEMBER)
}

fn fields_of<G: Group>(group: &G) -> &dyn Fields {
    struct AsFields<'a>(&'a dyn Any);

    impl<'a, G> Operation<G> for AsFields<'a> {
        type Output = &'a dyn Fields;

        fn run<T: Member>(self, _: fn(Box<T>) -> G) -> Self::Output {
            unboxed::<T>(self.0)
        }
    }

    G::for_member(group.index(), AsFields(group.member()))
}

fn fields_of_mut<G: Group>(group: &mut G) -> &mut dyn Fields {
    struct AsFieldsMut<'a>(&'a mut dyn Any);

    impl<'a, G> Operation<G> for AsFieldsMut<'a> {
        type Output = &'a mut dyn Fields;

        fn run<T: Member>(self, _: fn(Box<T>) -> G) -> Self::Output {
            &mut **self.0.downcast_mut::<Box<T>>().expect(SAME_MEMBER)
        }
    }

    G::for_member(group.index(), AsFieldsMut(group.member_mut()))
}

/// `None` if the field is unset, or if this member derives the attribute and so has no field for it.
pub(crate) fn field<G: Group, T: 'static>(group: &G, position: usize) -> Option<&T> {
    let field: &dyn Any = fields_of(group).field(position)?;
    field.downcast_ref::<Option<T>>()?.as_ref()
}

pub(crate) fn field_mut<G: Group, T: 'static>(group: &mut G, position: usize) -> &mut Option<T> {
    let field = fields_of_mut(group).field_mut(position);
    field
        .and_then(|field| field.downcast_mut())
        .expect("the generator gives a group this accessor only if every member has the field")
}

/// Prints the member alone, whose name is that of its variant.
pub(crate) fn debug_group<G: Group>(group: &G, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    fields_of(group).fmt(f)
}

pub(crate) fn clone_group<G: Group>(group: &G) -> G {
    struct Cloned<'a>(&'a dyn Any);

    impl<G> Operation<G> for Cloned<'_> {
        type Output = G;

        #[inline(never)]
        fn run<T: Member>(self, variant: fn(Box<T>) -> G) -> G {
            variant(Box::new(unboxed::<T>(self.0).clone()))
        }
    }

    G::for_member(group.index(), Cloned(group.member()))
}

pub(crate) fn eq_groups<G: Group>(left: &G, right: &G) -> bool {
    struct Equal<'a>(&'a dyn Any, &'a dyn Any);

    impl<G> Operation<G> for Equal<'_> {
        type Output = bool;

        #[inline(never)]
        fn run<T: Member>(self, _: fn(Box<T>) -> G) -> bool {
            unboxed::<T>(self.0) == unboxed::<T>(self.1)
        }
    }

    left.index() == right.index()
        && G::for_member(left.index(), Equal(left.member(), right.member()))
}

/// Writes the group as a derived enum is written.
pub(crate) fn serialize_group<G: Group, S: Serializer>(
    group: &G,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    struct Write<'a, S> {
        member: &'a dyn Any,
        index: usize,
        serializer: S,
    }

    impl<G: Group, S: Serializer> Operation<G> for Write<'_, S> {
        type Output = Result<S::Ok, S::Error>;

        #[inline(never)]
        fn run<T: Member>(self, _: fn(Box<T>) -> G) -> Self::Output {
            let (index, member) = (self.index as u32, unboxed::<T>(self.member));
            self.serializer
                .serialize_newtype_variant(G::ENUM_NAME, index, T::NAME, member)
        }
    }

    let (index, member) = (group.index(), group.member());
    let write = Write {
        member,
        index,
        serializer,
    };
    G::for_member(index, write)
}

/// Reads the group as a derived enum is read.
pub(crate) fn deserialize_group<'de, G: Group, D: Deserializer<'de>>(
    from: D,
) -> Result<G, D::Error> {
    xml_serde::read_or(from, |from| {
        from.deserialize_enum(G::ENUM_NAME, G::MEMBERS, GroupVisitor(PhantomData))
    })
}

struct GroupVisitor<G>(PhantomData<G>);

impl<'de, G: Group> Visitor<'de> for GroupVisitor<G> {
    type Value = G;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(G::ENUM_NAME)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<G, A::Error> {
        let (index, content) = data.variant_seed(MemberName(G::MEMBERS))?;
        G::for_member(index, ReadContent(content, PhantomData))
    }
}

/// Reads a member and wraps it in its variant.
struct ReadContent<'de, V>(V, PhantomData<&'de ()>);

impl<'de, G, V: VariantAccess<'de>> Operation<G> for ReadContent<'de, V> {
    type Output = Result<G, V::Error>;

    #[inline(never)]
    fn run<T: Member>(self, variant: fn(Box<T>) -> G) -> Self::Output {
        Ok(variant(Box::new(self.0.newtype_variant()?)))
    }
}

/// Reads a member's name, or its number, as its index among these sorted names.
struct MemberName(&'static [&'static str]);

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
            objections::note(Ground::UnknownVariant(self.0), name);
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
