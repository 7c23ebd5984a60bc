//! Text from a model as messages show it, and positions in the input.

use std::fmt::{self, Write};

/// Shows text with anything that could steer a terminal escaped.
pub(crate) struct Printable<'a>(pub &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| {
            let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if character.is_control() || reorders {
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
        match self.0.char_indices().nth(60) {
            Some((cut, _)) => write!(f, "\"{}…\"", Printable(&self.0[..cut])),
            None => write!(f, "\"{}\"", Printable(self.0)),
        }
    }
}

/// "1 item", "2 items".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "a, b or c".
pub(crate) fn alternatives(items: &[impl AsRef<str>]) -> String {
    match items
        .iter()
        .map(AsRef::as_ref)
        .collect::<Vec<_>>()
        .split_last()
    {
        Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
        only => only.map_or("", |(only, _)| only).into(),
    }
}

/// Ends a message with the known name that is nearest to a misspelt one, if any is near.
pub(crate) fn suggestion<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> String {
    let allowed = 1 + name.len().min(40) / 8;
    let name = name.to_lowercase();
    let known: Vec<_> = known.collect();
    let near = known
        .iter()
        .copied()
        .filter(|known| known.len().abs_diff(name.len()) <= allowed);
    let nearest = near
        .map(|known| (strsim::osa_distance(&name, &known.to_lowercase()), known))
        .min();
    let within = |most| {
        nearest
            .filter(|(distance, _)| *distance <= most)
            .map(|(_, known)| known)
    };
    // One word left out of the middle is a likelier slip than several wrong letters.
    let lacks_a_word = |known: &&str| {
        let lower = known.to_lowercase();
        let start = name
            .bytes()
            .zip(lower.bytes())
            .take_while(|(a, b)| a == b)
            .count();
        let missing = known
            .get(start..start + known.len().saturating_sub(name.len()))
            .unwrap_or_default();
        missing.starts_with(char::is_uppercase)
            && missing.matches(char::is_uppercase).count() == 1
            && start < name.len()
            && lower.as_bytes().ends_with(&name.as_bytes()[start..])
    };
    let meant = within(1)
        .or_else(|| known.into_iter().find(lacks_a_word))
        .or(within(allowed));
    meant
        .map(|known| format!("; perhaps {known} is meant"))
        .unwrap_or_default()
}

/// The characters in UTF-8: every byte but those that continue one.
pub(crate) fn count_characters(text: &[u8]) -> u32 {
    text.iter().filter(|byte| **byte & 0xC0 != 0x80).count() as u32
}

/// Follows lines and columns through a series of buffers. Offsets must not go backwards.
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
            self.line = self
                .line
                .saturating_add(memchr::memchr_iter(b'\n', passed).count() as u32);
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
    if text.iter().zip(next).fold(false, |found, (byte, next)| {
        found | ((*byte == b'\r') & (*next != b'\n'))
    }) {
        for at in 1..text.len() {
            if text[at - 1] == b'\r' && text[at] != b'\n' {
                text[at - 1] = b'\n';
            }
        }
    }
}
