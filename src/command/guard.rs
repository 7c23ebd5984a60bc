//! Keeps characters that steer a terminal out of what the command prints.

use crate::text::steering::{may_start_steering, steers_a_terminal};
use std::io::{self, Write};

/// What becomes of such a character.
#[derive(Clone, Copy, PartialEq)]
pub enum Guard {
    /// It stays, as a program that reads a pipe needs the data as it is.
    Off,
    /// In JSON it can only be in a string, where an escape means the same.
    EscapeForJson,
    /// It is shown as U+FFFD, which is only for a person to read.
    Replace,
}

pub struct Guarded<W> {
    out: W,
    guard: Guard,
    /// The first bytes of a character whose others come with the next write.
    unfinished: Vec<u8>,
}

impl<W> Guarded<W> {
    pub fn new(out: W, guard: Guard) -> Self {
        Self {
            out,
            guard,
            unfinished: Vec::new(),
        }
    }
}

impl Guard {
    fn may_change(self, bytes: &[u8]) -> bool {
        match self {
            Self::Off => false,
            // JSON has the first 32 characters escaped already.
            Self::EscapeForJson => bytes
                .iter()
                .fold(false, |found, it| found | may_start_steering(*it)),
            Self::Replace => true,
        }
    }

    fn applied_to(self, text: &str) -> String {
        let mut safe = String::with_capacity(text.len());
        let mut characters = text.chars().peekable();
        while let Some(character) = characters.next() {
            match character {
                // A terminal starts a line at a line feed alone.
                '\r' if characters.peek() == Some(&'\n') => {}
                _ if matches!(character, '\n' | '\t') || !steers_a_terminal(character) => {
                    safe.push(character)
                }
                _ if self == Self::EscapeForJson => {
                    safe += &format!("\\u{:04x}", u32::from(character))
                }
                _ => safe.push(char::REPLACEMENT_CHARACTER),
            }
        }
        safe
    }
}

impl<W: Write> Write for Guarded<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unfinished.is_empty() && !self.guard.may_change(bytes) {
            return self.out.write(bytes);
        }
        let mut text = [&self.unfinished, bytes].concat();
        let tail = text.utf8_chunks().last().map_or(&[][..], |it| it.invalid());
        let starts_character = tail.first().is_some_and(|it| *it >= 0xc2);
        let unfinished = if starts_character { tail.len() } else { 0 };
        self.unfinished = text.split_off(text.len() - unfinished);
        for chunk in text.utf8_chunks() {
            self.out
                .write_all(self.guard.applied_to(chunk.valid()).as_bytes())?;
            // In JSON these end a harmless character, whose start an earlier write has let through.
            if self.guard == Guard::EscapeForJson {
                self.out.write_all(chunk.invalid())?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_is_caught_wherever_the_writes_are_cut() {
        for (guard, text, expected) in [
            (
                Guard::EscapeForJson,
                "\"é\u{9b}€\u{202e}\u{7f}\"\n",
                "\"é\\u009b€\\u202e\\u007f\"\n",
            ),
            (
                Guard::Replace,
                "a\u{1b}[0m\t\u{9b}é\r|\n",
                "a\u{fffd}[0m\t\u{fffd}é\u{fffd}|\n",
            ),
            (Guard::Off, "\u{1b}\u{9b}", "\u{1b}\u{9b}"),
        ] {
            for size in 1..=text.len() {
                let mut guarded = Guarded::new(Vec::new(), guard);
                for piece in text.as_bytes().chunks(size) {
                    guarded.write_all(piece).unwrap();
                }
                assert_eq!(String::from_utf8(guarded.out).unwrap(), expected, "{size}");
            }
        }
    }
}
