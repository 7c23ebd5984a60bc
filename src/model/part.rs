//! How much of a model a writer is to write.

use super::Model;
use super::document::Fragment;
use crate::parallel;
use std::ops::Range;

/// A part is written as a document of its own, to be read back as a check.
#[derive(Clone, Copy)]
pub(crate) enum Part<'p> {
    Whole,
    /// These instances alone. References to the others dangle.
    Instances(&'p [u32]),
    /// What is kept outside any instance.
    Fragments,
}

impl Part<'_> {
    /// The kept fragments that belong to this part.
    pub fn fragments(self, model: &Model) -> &[Fragment] {
        if matches!(self, Self::Instances(_)) {
            &[]
        } else {
            &model.document.kept
        }
    }

    /// As [`parallel::in_order`], over ranges that cover the part's instances.
    pub fn in_batches<S, R: Send, E>(
        self,
        model: &Model,
        start: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &Range<u32>) -> R + Sync,
        mut take: impl FnMut(R) -> Result<(), E>,
    ) -> Result<(), E> {
        match self {
            Self::Whole => parallel::in_order(&model.store.batches(), start, work, take),
            Self::Instances(indices) => {
                let mut state = start();
                indices
                    .iter()
                    .try_for_each(|index| take(work(&mut state, &(*index..index + 1))))
            }
            Self::Fragments => Ok(()),
        }
    }
}
