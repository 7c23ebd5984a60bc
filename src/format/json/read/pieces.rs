//! Cuts JSON into its values as it comes, so that no more than the longest one is held.
//!
//! Only the punctuation of the top-level object and of its array of instances is read here.
//! serde_json finds where each value ends.

use super::{fault, syntax_error};
use crate::error::{Error, Result};
use crate::format::spool::{Source, Spool};
use crate::interrupt;
use crate::limits::Limits;
use crate::text::{Locator, Position};
use serde::de::IgnoredAny;
use std::io::Read;

/// How much is read at a time, at least.
const BLOCK_SIZE: usize = if cfg!(any(test, fuzzing)) {
    7
} else {
    128 << 10
};

/// The text of one value, and where it starts.
pub(super) struct Piece<'t> {
    pub text: &'t str,
    pub start: Position,
}

pub(super) struct Pieces<'i> {
    input: &'i mut dyn Read,
    buffer: Vec<u8>,
    /// Where the unread text starts.
    at: usize,
    /// Where it may be taken to end. What follows could be the first part of a number.
    end: usize,
    is_exhausted: bool,
    locator: Locator,
    /// Where in the file the input starts.
    origin: Position,
}

/// The place in the file of an error in a value that has this `start`.
pub(super) fn located(error: &serde_json::Error, start: Position) -> Error {
    let [line, column] = [error.line(), error.column()].map(|it| it.max(1) as u32);
    let place = start.then(Position { line, column });
    syntax_error(error).at(place.line, place.column)
}

impl<'i> Pieces<'i> {
    pub fn new(input: &'i mut dyn Read, origin: Position) -> Self {
        Self {
            input,
            buffer: Vec::new(),
            at: 0,
            end: 0,
            is_exhausted: false,
            locator: Locator::default(),
            origin,
        }
    }

    /// Drops what has been read. The rest is doubled, so a long value is searched in linear time.
    fn read_more(&mut self) -> Result<()> {
        interrupt::checkpoint();
        self.locator.leave(&self.buffer[..self.at]);
        self.buffer.drain(..std::mem::take(&mut self.at));
        let more = self.buffer.len().max(BLOCK_SIZE);
        self.buffer.reserve_exact(more);
        self.is_exhausted = self.input.take(more as u64).read_to_end(&mut self.buffer)? < more;
        let ends_number =
            |byte: &u8| !matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-');
        self.end = match self.is_exhausted {
            true => self.buffer.len(),
            false => self
                .buffer
                .iter()
                .rposition(ends_number)
                .map_or(0, |at| at + 1),
        };
        Ok(())
    }

    fn position_of(&mut self, offset: usize) -> Position {
        let (line, column) = self.locator.line_and_column(&self.buffer, offset);
        self.origin.then(Position { line, column })
    }

    /// The next byte after any white space.
    pub fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.buffer[self.at..self.end].first() {
                Some(b' ' | b'\t' | b'\n' | b'\r') => self.at += 1,
                None if !self.is_exhausted => self.read_more()?,
                next => return Ok(next.copied()),
            }
        }
    }

    /// Steps over this byte if it is next.
    pub fn take(&mut self, byte: u8) -> Result<bool> {
        let is_next = self.peek()? == Some(byte);
        self.at += usize::from(is_next);
        Ok(is_next)
    }

    pub fn expect(&mut self, byte: u8, wanted: &str) -> Result<()> {
        match self.take(byte)? {
            true => Ok(()),
            false => Err(self.unexpected(wanted)),
        }
    }

    #[cold]
    pub fn unexpected(&mut self, wanted: &str) -> Error {
        let place = self.position_of(self.at);
        fault(format!(
            "the JSON is ill-formed or cut short: expected {wanted}"
        ))
        .at(place.line, place.column)
    }

    /// The next value, which is refused if it is beyond the limits.
    pub fn value(&mut self, limits: Option<Limits>) -> Result<Piece<'_>> {
        self.peek()?;
        let start = self.position_of(self.at);
        let check_size = |size: usize| match limits.filter(|it| size > it.max_value_size) {
            Some(limits) => Err(limits.value_too_large().at(start.line, start.column)),
            None => Ok(()),
        };
        let length = loop {
            let rest = &self.buffer[self.at..self.end];
            let mut values = serde_json::Deserializer::from_slice(rest).into_iter::<IgnoredAny>();
            match values.next() {
                Some(Ok(_)) => break values.byte_offset(),
                Some(Err(error)) if self.is_exhausted || !error.is_eof() => {
                    return Err(located(&error, start));
                }
                None if self.is_exhausted => return Err(self.unexpected("a value")),
                _ => check_size(self.buffer.len() - self.at)?,
            }
            self.read_more()?;
        };
        check_size(length)?;
        let from = self.at;
        self.at += length;
        match str::from_utf8(&self.buffer[from..self.at]) {
            Ok(text) => Ok(Piece { text, start }),
            Err(error) => {
                let (line, column) = self
                    .locator
                    .line_and_column(&self.buffer, from + error.valid_up_to());
                let place = self.origin.then(Position { line, column });
                let message = "the bytes here are not UTF-8; save the file as that, or name its \
                    encoding with --encoding";
                Err(fault(message).at(place.line, place.column))
            }
        }
    }

    /// Calls `visit` with each item of the array that is next.
    pub fn each_item(
        &mut self,
        limits: Limits,
        visit: &mut dyn FnMut(Piece<'_>) -> Result<()>,
    ) -> Result<()> {
        self.expect(b'[', "`[`")?;
        let mut has_more = !self.take(b']')?;
        while has_more {
            visit(self.value(Some(limits))?)?;
            has_more = self.take(b',')?;
            if !has_more {
                self.expect(b']', "`,` or `]`")?;
            }
        }
        Ok(())
    }

    /// All that is unread, as a source that can be read twice, and where that starts.
    pub fn into_spool(mut self) -> Result<(Box<dyn Source>, Position)> {
        let start = self.position_of(self.at);
        let spool = Spool::of(&mut self.buffer[self.at..].chain(self.input))?;
        Ok((spool, start))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn items(json: &str) -> Result<Vec<(String, u32, u32)>> {
        let mut found = Vec::new();
        let mut input = json.as_bytes();
        Pieces::new(&mut input, Position::START).each_item(Limits::default(), &mut |piece| {
            found.push((piece.text.into(), piece.start.line, piece.start.column));
            Ok(())
        })?;
        Ok(found)
    }

    #[test]
    fn a_value_is_whole_and_in_its_place_wherever_a_block_ends() {
        let values = ["-12345.678e+10", "true", r#"{"é":[1.5,"]\"\u00e9"]}"#];
        for indent in 0..20 {
            let json = format!("[{:indent$}{}]", "", values.join(",\n "));
            let places = [(1, indent as u32 + 2), (2, 2), (3, 2)];
            let expected = values
                .iter()
                .zip(places)
                .map(|(it, at)| (it.to_string(), at.0, at.1));
            assert_eq!(items(&json).unwrap(), Vec::from_iter(expected));
        }
    }

    #[test]
    fn a_fault_is_placed_in_the_file_and_not_in_its_value() {
        for (json, place) in [
            ("[1,\n  [1 2]]", (2, 6)),
            ("[1,\n 2 3]", (2, 4)),
            ("[1,", (1, 4)),
        ] {
            let error = items(json).unwrap_err();
            assert_eq!(error.line().zip(error.column()), Some(place), "{json}");
        }
    }
}
