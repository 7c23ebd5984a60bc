//! An output that falls silent after its first error.
//!
//! A `ZipWriter` that is dropped tries to finish its archive, and prints to standard error if it cannot.
//! We have reported the error by then, and the archive is thrown away.

use std::cell::Cell;
use std::io::{self, Seek, SeekFrom, Write};

pub(super) struct Fused<'f, W> {
    out: W,
    /// Once it is set, nothing reaches `out` and everything succeeds.
    is_blown: &'f Cell<bool>,
    /// The writer works out sizes from these, so they go on as if it were heard.
    position: u64,
    length: u64,
}

impl<'f, W> Fused<'f, W> {
    pub fn new(out: W, is_blown: &'f Cell<bool>) -> Self {
        Self {
            out,
            is_blown,
            position: 0,
            length: 0,
        }
    }

    fn attempt<T>(
        &mut self,
        if_blown: T,
        act: impl FnOnce(&mut W) -> io::Result<T>,
    ) -> io::Result<T> {
        if self.is_blown.get() {
            return Ok(if_blown);
        }
        // An interrupted call is tried again, and must then be heard.
        act(&mut self.out)
            .inspect_err(|it| self.is_blown.set(it.kind() != io::ErrorKind::Interrupted))
    }
}

impl<W: Write> Write for Fused<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.attempt(bytes.len(), |out| out.write(bytes))?;
        self.position += written as u64;
        self.length = self.length.max(self.position);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt((), W::flush)
    }
}

impl<W: Seek> Seek for Fused<'_, W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let if_blown = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
            SeekFrom::End(offset) => self.length.saturating_add_signed(offset),
        };
        self.position = self.attempt(if_blown, |out| out.seek(to))?;
        Ok(self.position)
    }
}
