//! Cuts a STEP file into statements without holding more of it than the longest one.
//!
//! [`Statements`] is fed blocks, and finds the next semicolon that is in no string or comment. So the
//! [`Cursor`] that it gives out has a whole statement in one slice, and parsing never has to wait for
//! input.

use super::blocks::Block;
use super::lines::Lines;
use super::strings::{LOOKAHEAD, closing_quote, needs_lookahead};
use crate::error::{Error, ErrorKind, Result};
use crate::format::word;
use crate::limits::Limits;
use crate::text::{Position, Quoted};
use std::ops::Range;

/// What [`Cursor::peek`] gives at the end. A zero in the text is skipped as space, so it is never seen.
pub(super) const END_OF_TEXT: u8 = 0;

pub(super) struct Statements {
    limits: Limits,
    buffer: Vec<u8>,
    /// Where in the buffer the next statement starts.
    at: usize,
    /// Nothing follows the buffer.
    is_closed: bool,
    /// How much must be unread for another search. A long statement is searched from its start each
    /// time, and waiting until it has doubled keeps that linear.
    wanted: usize,
    /// The last call of `next` did search.
    pub is_searched: bool,
    /// How much has been cut out of the next statement, which counts towards its size.
    removed: usize,
    lines: Lines,
    /// The section has URIs in angle brackets, in which a quote or semicolon means nothing.
    pub has_uris: bool,
}

/// A position in one statement, which ends with its semicolon.
pub(super) struct Cursor<'s> {
    /// The buffer up to the end of the statement. It has no line breaks.
    pub text: &'s [u8],
    pub at: usize,
    lines: &'s mut Lines,
}

/// The offset after the semicolon that ends the statement at `at`.
fn statement_end(text: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += memchr::memchr3(b';', b'\'', b'/', &text[at..])?;
        at = match (text[at], text.get(at + 1)) {
            (b';', _) => return Some(at + 1),
            (b'\'', _) => closing_quote(text, at + 1)? + 1,
            (_, Some(b'*')) => comment_end(text, at)?,
            _ => at + 1,
        };
    }
}

/// As [`statement_end`], where there may be URIs.
#[cold]
fn statement_end_among_uris(text: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at = match text[at..] {
            [] => return None,
            [b';', ..] => return Some(at + 1),
            [b'<', ..] => at + memchr::memchr(b'>', &text[at..])?,
            [b'\'', ..] => closing_quote(text, at + 1)? + 1,
            [b'/', b'*', ..] => comment_end(text, at)?,
            _ => at + 1,
        };
    }
}

/// The offset after the comment that opens at `start`.
fn comment_end(text: &[u8], start: usize) -> Option<usize> {
    Some(start + 4 + memchr::memmem::find(&text[start + 2..], b"*/")?)
}

/// Whether this text and a semicolon make exactly one statement.
pub(super) fn is_one_statement(text: &str, has_uris: bool) -> bool {
    let find_end = if has_uris {
        statement_end_among_uris
    } else {
        statement_end
    };
    !text.contains(['\r', '\n'])
        && find_end(format!("{text};").as_bytes(), 0) == Some(text.len() + 1)
}

impl Statements {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            buffer: Vec::new(),
            at: 0,
            is_closed: false,
            wanted: 0,
            is_searched: false,
            removed: 0,
            lines: Lines::new(Position::START),
            has_uris: false,
        }
    }

    pub fn feed(&mut self, block: &Block) {
        self.drop_read();
        self.lines.join(&block.text, &mut self.buffer);
    }

    fn drop_read(&mut self) {
        self.lines.leave(&self.buffer[..self.at]);
        self.buffer.drain(..std::mem::take(&mut self.at));
    }

    /// The statement that has not ended. Its offsets stay as they are until it has been read.
    pub fn unfinished(&mut self) -> Cursor<'_> {
        self.drop_read();
        Cursor::new(&self.buffer, &mut self.lines)
    }

    /// Takes text out of the unfinished statement. What follows keeps its line and column.
    pub fn cut_out(&mut self, range: Range<usize>) {
        self.lines.cut_out(&self.buffer, range.clone());
        self.removed += range.len();
        self.buffer.drain(range);
        self.wanted = 2 * self.buffer.len();
    }

    /// Says that no more will be fed.
    pub fn close(&mut self) {
        self.is_closed = true;
        self.wanted = 0;
    }

    /// The next statement, or `None` where what was fed has no more.
    #[inline]
    pub fn next(&mut self) -> Result<Option<Cursor<'_>>> {
        let unread = self.buffer.len() - self.at;
        self.is_searched =
            unread >= self.wanted || self.removed + unread > self.limits.max_value_size;
        if !self.is_searched {
            return Ok(None);
        }
        let end = if self.has_uris {
            statement_end_among_uris(&self.buffer, self.at)
        } else {
            statement_end(&self.buffer, self.at)
        };
        self.check_size(end.unwrap_or(self.buffer.len()))?;
        let is_certain = |end: &usize| {
            end + LOOKAHEAD <= self.buffer.len()
                || self.is_closed
                || !needs_lookahead(&self.buffer[self.at..*end])
        };
        let Some(end) = end.filter(is_certain) else {
            self.wanted = 2 * unread;
            return Ok(None);
        };
        self.wanted = 0;
        self.removed = 0;
        let at = std::mem::replace(&mut self.at, end);
        Ok(Some(Cursor {
            text: &self.buffer[..end],
            at,
            lines: &mut self.lines,
        }))
    }

    /// Whether the next block starts a statement.
    pub fn has_none_begun(&self) -> bool {
        self.buffer[self.at..].trim_ascii_start().is_empty()
    }

    /// Passes over a block that was read elsewhere, and ends at `end` by its own count. Returns where
    /// it starts.
    pub fn pass_over(&mut self, end: Position) -> Position {
        let start = self.lines.end_of(&self.buffer);
        *self = Self {
            lines: Lines::new(start.then(end)),
            ..Self::new(self.limits)
        };
        start
    }

    #[inline]
    fn check_size(&mut self, end: usize) -> Result<()> {
        if self.removed + end - self.at > self.limits.max_value_size {
            let error = self.limits.value_too_large();
            return Err(self.unread().locate(error));
        }
        Ok(())
    }

    /// All that follows the last statement, from its first character that is not space.
    pub fn unread(&mut self) -> Cursor<'_> {
        let mut cursor = Cursor {
            text: &self.buffer,
            at: self.at,
            lines: &mut self.lines,
        };
        cursor.peek();
        cursor
    }

    pub fn check_size_of_rest(&mut self) -> Result<()> {
        self.check_size(self.buffer.len())
    }
}

impl<'s> Cursor<'s> {
    /// At the start of a text that `lines` has joined. The text may be several statements.
    pub fn new(text: &'s [u8], lines: &'s mut Lines) -> Self {
        Self { text, at: 0, lines }
    }

    /// Skips space, comments and print directives, and returns the next byte, or [`END_OF_TEXT`].
    #[inline(always)]
    pub fn peek(&mut self) -> u8 {
        match self.text.get(self.at) {
            Some(&byte) if byte > b' ' && byte != b'/' && byte != b'\\' => byte,
            _ => self.skip_space(),
        }
    }

    fn skip_space(&mut self) -> u8 {
        loop {
            match self.text[self.at..] {
                [..=b' ', ..] => self.at += 1,
                [b'/', b'*', ..] if let Some(end) = comment_end(self.text, self.at) => {
                    self.at = end
                }
                [b'\\', b'N' | b'F', b'\\', ..] => self.at += 3,
                [byte, ..] => return byte,
                [] => return END_OF_TEXT,
            }
        }
    }

    /// Steps over this byte if it is next, after any space.
    #[inline(always)]
    pub fn take(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == byte;
        self.at += usize::from(is_next);
        is_next
    }

    #[inline(always)]
    pub fn expect(&mut self, byte: u8) -> Result<()> {
        if self.take(byte) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{}`", char::from(byte))))
        }
    }

    #[inline(always)]
    pub fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'s [u8] {
        let rest = &self.text[self.at..];
        let length = rest
            .iter()
            .position(|byte| !wanted(*byte))
            .unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// The next name, which may be empty, and is ASCII. `-` is for `ISO-10303-21`, and `!` for a user's own.
    #[inline]
    pub fn keyword(&mut self) -> &'s [u8] {
        // One load for each byte, where the tests themselves take several branches.
        const IS_IN_KEYWORDS: [bool; 256] = {
            let mut table = [false; 256];
            let mut byte = 0u8;
            while byte.is_ascii() {
                table[byte as usize] =
                    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'!');
                byte += 1;
            }
            table
        };
        self.peek();
        let start = self.at;
        // Most names are all capitals, which are passed eight at a time.
        let is_no_capital = |word| word::below(word, b'A') | word::above(word, b'Z');
        self.at = word::find(self.text, start, is_no_capital);
        self.take_while(|byte| IS_IN_KEYWORDS[usize::from(byte)]);
        &self.text[start..self.at]
    }

    pub fn rest(&self) -> &'s [u8] {
        &self.text[self.at..]
    }

    pub fn line(&mut self) -> u32 {
        self.lines.line(self.at)
    }

    pub fn line_and_column(&mut self) -> (u32, u32) {
        self.lines.line_and_column(self.text, self.at)
    }

    pub fn locate(&mut self, error: Error) -> Error {
        let (line, column) = self.line_and_column();
        error.at(line, column)
    }

    #[cold]
    pub fn unexpected(&mut self, wanted: &str) -> Error {
        const SHOWN_BYTES: usize = 24;
        let rest = self.rest();
        let found = String::from_utf8_lossy(&rest[..rest.len().min(SHOWN_BYTES)]);
        let found = Quoted(&found);
        self.locate(Error::new(
            ErrorKind::Syntax,
            format!("the STEP is ill-formed: expected {wanted}, found {found}; correct it there"),
        ))
    }
}
