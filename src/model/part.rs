//! How much of a model a writer is to write.

use super::Model;
use super::document::Fragment;
use crate::parallel::{self, Early};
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

    /// As [`parallel::in_pieces`], over ranges that cover the part's instances.
    pub fn in_batches<S, R: Send, E>(
        self,
        model: &Model,
        start: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, Range<u32>, Early<'_, R>) -> R + Sync,
        take: impl FnMut(R) -> Result<(), E>,
    ) -> Result<(), E> {
        let batches = match self {
            Self::Whole => model.store.batches(),
            Self::Instances(indices) => {
                let runs = indices.chunk_by(|index, next| index + 1 == *next);
                runs.map(|run| run[0]..run[0] + run.len() as u32).collect()
            }
            Self::Fragments => Vec::new(),
        };
        parallel::in_pieces(batches, start, work, take)
    }
}
