//! What a writer makes of a batch of instances, and how a huge one is handed on in pieces.
//!
//! Batches are written into memory, side by side. One instance may hold a list of millions, though.
//! So a writer calls [`Drain::relieve`] after each item of a list that it will not take back.

use crate::model::warning::Warnings;
use crate::parallel::Early;

/// How much of one list's text is held.
const PIECE_SIZE: usize = 256 << 10;

/// A batch, or a piece of one.
pub(super) struct Written {
    pub text: Vec<u8>,
    pub warnings: Warnings,
}

/// Hands on the start of a writer's buffer. The default keeps all.
#[derive(Default)]
pub(super) struct Drain<'d> {
    early: Option<Early<'d, Written>>,
    /// So much of the buffer's start has been handed on.
    sent: usize,
}

impl<'d> Drain<'d> {
    pub fn new(early: Early<'d, Written>) -> Self {
        Self {
            early: Some(early),
            sent: 0,
        }
    }

    /// Whether the list whose text starts at `list_start` has grown long.
    #[inline(always)]
    pub fn is_due(&self, out: &[u8], list_start: usize) -> bool {
        out.len() > list_start + PIECE_SIZE && out.len() > self.sent + PIECE_SIZE
    }

    /// Hands on the buffer if it [is due](Self::is_due).
    ///
    /// Writers hold offsets from before the list, and take back the last byte. So the buffer stays
    /// longer than `list_start`, and keeps that byte.
    #[inline(always)]
    pub fn relieve(&mut self, out: &mut Vec<u8>, list_start: usize) {
        if self.is_due(out, list_start) {
            self.send(out, list_start);
        }
    }

    #[cold]
    fn send(&mut self, out: &mut Vec<u8>, list_start: usize) {
        let Some(early) = &mut self.early else {
            return;
        };
        let last = out.len() - 1;
        early(Written {
            text: out[self.sent..last].to_vec(),
            warnings: Warnings::default(),
        });
        self.sent = self.sent.max(list_start + 1);
        out.drain(self.sent..last);
    }

    /// The rest of the batch.
    pub fn finish(self, mut text: Vec<u8>, warnings: Warnings) -> Written {
        text.drain(..self.sent);
        Written { text, warnings }
    }
}
