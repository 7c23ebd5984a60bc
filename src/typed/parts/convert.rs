//! Moving a struct into a group, from one group into another, and out again.

use super::group::{Group, Member, Operation, SAME_MEMBER};
use crate::error::{Error, ErrorKind, Result};
use crate::typed::names::position_among;
use crate::typed::{EntityType, Within};
use std::any::Any;

pub(crate) fn widen<T: Within<G>, G: EntityType>(value: T) -> G {
    narrow(value).expect("a group has every member of what is within it")
}

pub(crate) fn narrow<G: EntityType, T: EntityType>(value: G) -> Result<T> {
    let (entity, member) = G::into_boxed_member(value);
    let entity = entity.unwrap_or(G::NAME);
    T::from_boxed_member(entity, member).ok_or_else(|| mismatch(entity, T::NAME, T::IS_GROUP))
}

#[cold]
fn mismatch(found: &str, wanted: &str, is_group: bool) -> Error {
    let subtypes = if is_group {
        " or one of its subtypes"
    } else {
        ""
    };
    let message = format!("expected an {wanted}{subtypes}, found an {found}");
    Error::new(ErrorKind::Type, message)
}

pub(crate) fn take_member<G: Group>(mut group: G) -> (Option<&'static str>, Box<dyn Any>) {
    struct Take<'a>(&'a mut dyn Any);

    impl<G> Operation<G> for Take<'_> {
        type Output = Box<dyn Any>;

        #[inline(never)]
        fn run<T: Member>(self, _: fn(Box<T>) -> G) -> Box<dyn Any> {
            std::mem::take::<Box<T>>(self.0.downcast_mut().expect(SAME_MEMBER))
        }
    }

    let index = group.index();
    let member = G::for_member(index, Take(group.member_mut()));
    (Some(G::MEMBERS[index]), member)
}

pub(crate) fn wrap_member<G: Group>(entity: &str, member: Box<dyn Any>) -> Option<G> {
    struct Wrap(Box<dyn Any>);

    impl<G> Operation<G> for Wrap {
        type Output = Option<G>;

        #[inline(never)]
        fn run<T: Member>(self, variant: fn(Box<T>) -> G) -> Option<G> {
            self.0.downcast().ok().map(variant)
        }
    }

    G::for_member(position_among(G::MEMBERS, entity)?, Wrap(member))
}
