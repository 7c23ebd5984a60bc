//! What a reader notes of an instance that ifcXML lists under its owner's inverse attribute.
//!
//! The model stores no inverses, so the [`Builder`](super::builder::Builder) turns each listing into
//! a pointer from the member to the owner.

use super::tape::Target;
use crate::schema::tables::EntityId;

/// An instance listed under an inverse attribute of `owner`.
#[derive(Clone, Copy)]
pub(crate) struct Listing {
    pub owner: u32,
    /// The position among the owner's inverses.
    pub inverse: u8,
    pub member: Member,
    /// The owner's record holds the listing already, because its element had more in it.
    pub is_kept: bool,
}

/// The same where the owner is geometry that was passed over.
pub(crate) struct SkippedListing {
    pub owner: EntityId,
    pub inverse: u8,
    pub member: Member,
}

#[derive(Clone, Copy)]
pub(crate) enum Member {
    /// By its index.
    Inline(u32),
    /// By a reference, with the entity that it states.
    ById(Target, EntityId),
}
