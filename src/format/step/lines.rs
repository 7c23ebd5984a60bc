//! ISO 10303-21 ignores line breaks wherever they fall, even inside a number. So they are taken out
//! of the buffer before anything parses it, and remembered here for messages.

use crate::text::Position;
use std::ops::Range;

/// Where in the buffer a line starts. Blank lines before it have no entry of their own.
#[derive(Clone, Copy)]
struct LineStart {
    offset: u32,
    line: u32,
    /// It is 1, unless the line began in text that is gone.
    column: u32,
}

/// An offset in the buffer, and its column.
#[derive(Clone, Copy)]
struct Counted {
    offset: usize,
    column: u32,
}

/// The lines of the text that is in the buffer.
pub(super) struct Lines {
    /// Never empty. The first is at offset 0.
    starts: Vec<LineStart>,
    /// The entry that was asked for last. Questions come nearly in order, so the next is near it.
    current: usize,
    /// Where to count columns on from. A file may be one line, which must not be counted anew each time.
    counted: Counted,
    /// The input so far ends with CR, so an LF that comes next is the same line break.
    ends_with_return: bool,
}

/// A byte that is not UTF-8 is a character of a legacy code page.
fn columns_in(text: &[u8]) -> u32 {
    let columns =
        |piece: std::str::Utf8Chunk<'_>| piece.valid().chars().count() + piece.invalid().len();
    match simdutf8::basic::from_utf8(text) {
        Ok(text) => text.chars().count() as u32,
        Err(_) => text.utf8_chunks().map(columns).sum::<usize>() as u32,
    }
}

impl Lines {
    /// For an empty buffer, whose text will begin there.
    pub fn new(Position { line, column }: Position) -> Self {
        Self {
            starts: vec![LineStart {
                offset: 0,
                line,
                column,
            }],
            current: 0,
            counted: Counted { offset: 0, column },
            ends_with_return: false,
        }
    }

    /// Appends the text to the buffer, without its line breaks.
    pub fn join(&mut self, text: &[u8], buffer: &mut Vec<u8>) {
        buffer.reserve(text.len());
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', text) {
            buffer.extend_from_slice(&text[start..end]);
            if !(text[end] == b'\n' && self.ends_with_return && start == end) {
                self.start_line(buffer.len() as u32);
            }
            self.ends_with_return = text[end] == b'\r';
            start = end + 1;
        }
        self.ends_with_return &= start == text.len();
        buffer.extend_from_slice(&text[start..]);
    }

    #[inline]
    fn start_line(&mut self, offset: u32) {
        let line = self
            .starts
            .last()
            .map_or(1, |last| last.line.saturating_add(1));
        self.starts.pop_if(|last| last.offset == offset);
        self.starts.push(LineStart {
            offset,
            line,
            column: 1,
        });
        // A break may arrive after the column of the offset that follows it has been counted.
        if offset as usize <= self.counted.offset {
            self.counted.column = 1;
        }
    }

    #[inline]
    pub fn line(&mut self, offset: usize) -> u32 {
        while self
            .starts
            .get(self.current + 1)
            .is_some_and(|next| next.offset as usize <= offset)
        {
            self.current += 1;
        }
        while self.starts[self.current].offset as usize > offset {
            self.current -= 1;
        }
        self.starts[self.current].line
    }

    pub fn line_and_column(&mut self, text: &[u8], offset: usize) -> (u32, u32) {
        let line = self.line(offset);
        let start = self.starts[self.current].offset as usize;
        if !(start..=offset).contains(&self.counted.offset) {
            let column = self.starts[self.current].column;
            self.counted = Counted {
                offset: start,
                column,
            };
        }
        let characters = columns_in(&text[self.counted.offset..offset]);
        let column = self.counted.column.saturating_add(characters);
        self.counted = Counted { offset, column };
        (line, column)
    }

    pub fn end_of(&mut self, text: &[u8]) -> Position {
        let (line, column) = self.line_and_column(text, text.len());
        Position { line, column }
    }

    /// To be called before a range of `text` is taken out of the buffer.
    pub fn cut_out(&mut self, text: &[u8], range: Range<usize>) {
        let (line, column) = self.line_and_column(text, range.end);
        let offset = range.start as u32;
        let first = self.starts.partition_point(|start| start.offset < offset);
        self.starts.splice(
            first..self.current + 1,
            [LineStart {
                offset,
                line,
                column,
            }],
        );
        for start in &mut self.starts[first + 1..] {
            start.offset -= range.len() as u32;
        }
        self.current = first;
        self.counted = Counted {
            offset: range.start,
            column,
        };
    }

    /// To be called before `text` is taken off the front of the buffer.
    pub fn leave(&mut self, text: &[u8]) {
        let (_, column) = self.line_and_column(text, text.len());
        self.counted = Counted { offset: 0, column };
        // That left `current` at the line on which the rest of the buffer starts.
        self.starts.drain(..std::mem::take(&mut self.current));
        self.starts[0].column = column;
        for start in &mut self.starts {
            start.offset = start.offset.saturating_sub(text.len() as u32);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_legacy_byte_takes_a_column_as_a_character_does() {
        assert_eq!(columns_in(b"a\xB0\xB0\xC3\xA9"), 4);
    }

    #[test]
    fn positions_are_the_same_however_the_input_is_cut() {
        let input = b"ab\r\n\r\ncd\ref\n\ngh";
        let expected = [
            (1, 1),
            (1, 2),
            (3, 1),
            (3, 2),
            (4, 1),
            (4, 2),
            (6, 1),
            (6, 2),
        ];
        for size in 1..=input.len() {
            let mut lines = Lines::new(Position::START);
            let mut found = Vec::new();
            for piece in input.chunks(size) {
                let mut buffer = Vec::new();
                lines.join(piece, &mut buffer);
                found.extend((0..buffer.len()).map(|at| lines.line_and_column(&buffer, at)));
                lines.leave(&buffer);
            }
            assert_eq!(found, expected, "in pieces of {size}");
        }
    }
}
