//! Cuts the input into blocks that are likely to hold whole instances, so that they can be read apart.
//!
//! A cut is made without parsing, where the text looks like `);` and then `#1`. That is a guess, as
//! it may be inside a string or a comment. Whoever reads the blocks must not rely on it.

use std::io::{self, Read};

/// Large enough that handing a block to another thread costs little, and small enough to stay in a
/// processor's cache. A fuzzer's inputs are short, and must be cut too.
pub(super) const BLOCK_SIZE: usize = if cfg!(fuzzing) { 96 } else { 128 << 10 };

/// In search of a cut, a block grows to this many times its size.
const MOST_GROWTH: usize = 32;

pub(super) struct Block {
    pub text: Vec<u8>,
    /// It ends at a cut, so a `#` is next.
    pub is_cut: bool,
}

pub(super) struct Blocks<'i> {
    input: &'i mut dyn Read,
    pub size: usize,
    /// The last block ended at no cut, so nothing is gained by letting the next grow.
    is_adrift: bool,
    /// What was read beyond the last cut.
    ahead: Vec<u8>,
    /// Set when the input has ended, or failed.
    end: Option<io::Result<()>>,
}

impl<'i> Blocks<'i> {
    pub fn new(input: &'i mut dyn Read, size: usize) -> Self {
        Self {
            input,
            size,
            is_adrift: false,
            ahead: Vec::new(),
            end: None,
        }
    }

    /// Fails if the blocks ended because the input did.
    pub fn finish(self) -> io::Result<()> {
        self.end.unwrap_or(Ok(()))
    }
}

impl Iterator for Blocks<'_> {
    type Item = Block;

    fn next(&mut self) -> Option<Block> {
        let mut text = std::mem::take(&mut self.ahead);
        let growth = if std::mem::replace(&mut self.is_adrift, true) {
            1
        } else {
            MOST_GROWTH
        };
        while self.end.is_none() && text.len() < growth * self.size {
            let start = text.len();
            text.reserve(self.size);
            match self.input.take(self.size as u64).read_to_end(&mut text) {
                Ok(count) if count < self.size => self.end = Some(Ok(())),
                Ok(_) if let Some(cut) = last_cut(&text, start) => {
                    self.is_adrift = false;
                    self.ahead = text.split_off(cut);
                    return Some(Block { text, is_cut: true });
                }
                Ok(_) => {}
                Err(error) => self.end = Some(Err(error)),
            }
        }
        (!text.is_empty()).then_some(Block {
            text,
            is_cut: false,
        })
    }
}

/// The offset of the last `#` from `start` on that seems to begin an instance after another.
fn last_cut(text: &[u8], start: usize) -> Option<usize> {
    let mut semicolons = memchr::memrchr_iter(b';', &text[start..]).map(|at| start + at);
    semicolons.find_map(|at| {
        let next = text[at + 1..].trim_ascii_start();
        let is_cut =
            matches!(next, [b'#', b'0'..=b'9', ..]) && text[..at].trim_ascii_end().ends_with(b")");
        is_cut.then_some(text.len() - next.len())
    })
}
