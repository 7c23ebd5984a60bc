//! Text from a model as messages show it, and positions in the input.

pub(crate) mod classes;
pub(crate) mod steering;

use std::fmt::{self, Write};
use steering::steers_a_terminal;

/// How many characters of a text are quoted.
const MOST_QUOTED: usize = 60;

/// Shows text with anything that could steer a terminal escaped.
pub(crate) struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| {
            if steers_a_terminal(character) {
                write!(f, "{}", character.escape_default())
            } else {
                f.write_char(character)
            }
        })
    }
}

/// Shows text in quotes, cut short if it is long.
pub(crate) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(MOST_QUOTED) {
            Some((cut, _)) => write!(f, "\"{}…\"", Printable(&self.0[..cut])),
            None => write!(f, "\"{}\"", Printable(self.0)),
        }
    }
}

/// "1 item", "2 items".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "at least 2 items", "exactly 1 member".
pub(crate) fn allowed(min: u32, max: Option<u32>, noun: &str) -> String {
    match (min, max) {
        (_, Some(max)) if min == max => format!("exactly {}", counted(max as usize, noun)),
        (0, Some(max)) => format!("at most {}", counted(max as usize, noun)),
        (_, Some(max)) => format!("{min} to {}", counted(max as usize, noun)),
        (_, None) => format!("at least {}", counted(min as usize, noun)),
    }
}

/// "a, b or c".
pub(crate) fn alternatives(items: &[impl AsRef<str>]) -> String {
    let items: Vec<_> = items.iter().map(AsRef::as_ref).collect();
    match &items[..] {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// Ends a message with the known name that is nearest to a misspelt one, if any is near.
pub(crate) fn suggestion<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> String {
    const LETTERS_PER_SLIP: usize = 8;
    const MOST_SLIPS: usize = 6;
    let allowed = (1 + name.len() / LETTERS_PER_SLIP).min(MOST_SLIPS);
    let name = name.to_lowercase();
    let known: Vec<_> = known.collect();
    // The distance is slow to find, and is never less than the difference in length.
    let nearest = known
        .iter()
        .filter(|known| known.len().abs_diff(name.len()) <= allowed)
        .map(|known| (strsim::osa_distance(&name, &known.to_lowercase()), *known))
        .min();
    let within = |most| {
        nearest
            .filter(|(distance, _)| *distance <= most)
            .map(|(_, known)| known)
    };
    // One word left out of the middle is a likelier slip than several wrong letters.
    let meant = within(1)
        .or_else(|| {
            known
                .into_iter()
                .find(|known| lacks_one_word_of(&name, known))
        })
        .or(within(allowed));
    meant
        .map(|known| format!("; perhaps {known} is meant"))
        .unwrap_or_default()
}

/// Whether `name`, which is in lower case, is `known` without a capitalised word that is not its last.
fn lacks_one_word_of(name: &str, known: &str) -> bool {
    let lower = known.to_lowercase();
    let start = name
        .bytes()
        .zip(lower.bytes())
        .take_while(|(a, b)| a == b)
        .count();
    let end = start + known.len().saturating_sub(name.len());
    let missing = known.get(start..end).unwrap_or_default();
    missing.starts_with(char::is_uppercase)
        && missing.matches(char::is_uppercase).count() == 1
        && start < name.len()
        && lower.as_bytes().ends_with(&name.as_bytes()[start..])
}

/// The characters in UTF-8: every byte but those that continue one.
pub(crate) fn count_characters(text: &[u8]) -> u32 {
    text.iter().filter(|byte| **byte & 0xC0 != 0x80).count() as u32
}

/// A place in a text. Both numbers count from 1.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    /// The true place of what is at `later` in a text that starts here.
    pub fn then(self, later: Self) -> Self {
        Self {
            line: self.line.saturating_add(later.line - 1),
            column: match later.line {
                1 => self.then_column(later.column),
                _ => later.column,
            },
        }
    }

    /// The same for a column of that text's first line.
    pub fn then_column(self, column: u32) -> u32 {
        self.column.saturating_add(column - 1)
    }
}

/// The line feeds in the first `length` bytes.
///
/// This is asked for each instance, of a hundred bytes or so, and memchr counts the two ends of a text
/// a byte at a time. Here the last block is read whole and masked, so the compiler vectorises it all.
#[inline]
fn count_line_feeds(text: &[u8], length: usize) -> u32 {
    const BLOCK: usize = 32;
    /// From offset `BLOCK - n`, it has n ones and then zeros.
    const MASKS: [[u8; BLOCK]; 2] = [[1; BLOCK], [0; BLOCK]];
    let Some(padded) = text.get(..length.next_multiple_of(BLOCK)) else {
        return memchr::memchr_iter(b'\n', &text[..length]).count() as u32;
    };
    let mut count = 0;
    for (at, block) in padded.as_chunks::<BLOCK>().0.iter().enumerate() {
        let mask = &MASKS.as_flattened()[BLOCK - (length - at * BLOCK).min(BLOCK)..][..BLOCK];
        let found = (0..BLOCK).map(|at| u8::from(block[at] == b'\n') & mask[at]);
        count += u32::from(found.fold(0, u8::wrapping_add));
    }
    count
}

/// Follows lines and columns through a series of buffers. Offsets must not go backwards.
///
/// Each byte is counted once, however many positions are asked for. Columns are counted apart from
/// lines, so that asking for a line alone stays cheap.
pub(crate) struct Locator {
    line: u32,
    line_counted_to: usize,
    column: u32,
    column_counted_to: usize,
}

impl Default for Locator {
    fn default() -> Self {
        Self {
            line: 1,
            line_counted_to: 0,
            column: 1,
            column_counted_to: 0,
        }
    }
}

impl Locator {
    pub fn line(&mut self, text: &[u8], offset: usize) -> u32 {
        if let Some(passed) = text.get(self.line_counted_to..offset) {
            let breaks = count_line_feeds(&text[self.line_counted_to..], passed.len());
            self.line = self.line.saturating_add(breaks);
            self.line_counted_to = offset;
        }
        self.line
    }

    pub fn line_and_column(&mut self, text: &[u8], offset: usize) -> (u32, u32) {
        if let Some(mut passed) = text.get(self.column_counted_to..offset) {
            if let Some(newline) = memchr::memrchr(b'\n', passed) {
                self.column = 1;
                passed = &passed[newline + 1..];
            }
            self.column = self.column.saturating_add(count_characters(passed));
            self.column_counted_to = offset;
        }
        (self.line(text, offset), self.column)
    }

    /// Where the last buffer that was left ends.
    pub fn position(&self) -> Position {
        Position {
            line: self.line,
            column: self.column,
        }
    }

    /// Counts a text that ends at `end`, and was taken out of the buffer at `offset`.
    pub fn pass_over(&mut self, text: &[u8], offset: usize, end: Position) {
        self.line_and_column(text, offset);
        Position {
            line: self.line,
            column: self.column,
        } = self.position().then(end);
    }

    /// Moves on to the buffer that starts where `text` ends.
    pub fn leave(&mut self, text: &[u8]) {
        self.line_and_column(text, text.len());
        self.line_counted_to = 0;
        self.column_counted_to = 0;
    }
}

/// Turns each CR that has no LF after it into LF, so that lines can be counted by LF alone.
/// The last byte is left, as its LF may be still to come.
pub(crate) fn replace_lone_returns(text: &mut [u8]) {
    let Some(next) = text.get(1..) else { return };
    // Without an early exit the compiler vectorises this.
    let has_lone_return = text.iter().zip(next).fold(false, |found, (byte, next)| {
        found | ((*byte == b'\r') & (*next != b'\n'))
    });
    if has_lone_return {
        for at in 1..text.len() {
            if text[at - 1] == b'\r' && text[at] != b'\n' {
                text[at - 1] = b'\n';
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_line_feeds_within_the_length_are_counted() {
        let text = b"a\n\nbcd\n".repeat(15);
        for length in 0..=text.len() {
            let expected = text[..length].iter().filter(|byte| **byte == b'\n').count();
            assert_eq!(count_line_feeds(&text, length), expected as u32);
        }
    }
}
