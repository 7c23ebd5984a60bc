//! A model that was read without its geometry.
//!
//! Where it referred to an instance that was passed over, it has a dangling reference to
//! [`Target::SKIPPED`](super::tape::Target::SKIPPED), which states that instance's entity. Whatever
//! would give a wrong answer for want of the geometry must refuse here first.

use super::Model;
use crate::error::{Error, ErrorKind, Result};
use crate::schema::tables::EntityId;
use std::fmt::Display;

/// The refusal of a job that needs geometry. `job` follows "cannot".
#[cold]
pub(crate) fn refusal(job: impl Display) -> Error {
    let message = format!(
        "cannot {job}, because the model was read without geometry; \
         read it again without geometry(false)"
    );
    Error::new(ErrorKind::Partial, message)
}

impl Model {
    /// Whether the model was [read without geometry](crate::ReadOptions::geometry).
    pub fn is_partial(&self) -> bool {
        self.document.is_partial
    }

    /// `job` is as for [`refusal`].
    pub(crate) fn refuse_if_partial(&self, job: impl Display) -> Result<()> {
        match self.is_partial() {
            true => Err(refusal(job)),
            false => Ok(()),
        }
    }

    /// Whether the file may have instances of this entity that the model lacks.
    pub(crate) fn may_have_skipped(&self, entity: EntityId) -> bool {
        self.is_partial() && self.tables.entity(entity).is_geometry
    }

    /// The error for following a reference or an inverse to instances that were passed over.
    pub(crate) fn cannot_follow(&self, entity: EntityId) -> Error {
        let name = self.tables.entity(entity).name;
        refusal(format_args!("follow a reference to an {name}"))
    }
}
