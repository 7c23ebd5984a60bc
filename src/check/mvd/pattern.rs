//! mvdXML's patterns, which are POSIX extended regular expressions on Unicode text.
//!
//! regex-lite does the matching. Its bracket expressions are Perl's and its classes ASCII, so those
//! are spelt out here as ranges of characters.

use crate::text::classes::{class, escaped};
use regex_lite::Regex;

fn next(rest: &mut &str) -> Option<char> {
    let mut characters = rest.chars();
    let first = characters.next();
    *rest = characters.as_str();
    first
}

fn take(rest: &mut &str, start: &str) -> bool {
    rest.strip_prefix(start)
        .map(|after| *rest = after)
        .is_some()
}

/// A character in brackets, which may be spelt `[.c.]` or `[=c=]`. A backslash there is itself.
fn member(rest: &mut &str) -> Option<char> {
    let closing = [("[.", ".]"), ("[=", "=]")]
        .into_iter()
        .find(|(opening, _)| take(rest, opening));
    next(rest).filter(|_| closing.is_none_or(|(_, closing)| take(rest, closing)))
}

/// What follows a `[`, up to and with its `]`.
fn brackets(rest: &mut &str) -> Option<String> {
    let opening = if take(rest, "^") { "[^" } else { "[" };
    let mut members = String::new();
    // A `]` that comes first is a member, and so is a `-` that comes last.
    while members.is_empty() || !take(rest, "]") {
        if take(rest, "[:") {
            let (name, after) = rest.split_once(":]")?;
            *rest = after;
            members += class(name)?;
            continue;
        }
        members += &escaped(member(rest)?);
        if !rest.starts_with("-]") && take(rest, "-") {
            members += &format!("-{}", escaped(member(rest)?));
        }
    }
    Some(format!("{opening}{members}]"))
}

/// It must match the whole text. `None` if the pattern is faulty.
pub(super) fn compile(pattern: &str) -> Option<Regex> {
    // A class is some 12 kB once it is spelt out.
    const MOST_BYTES: usize = 4 << 20;
    let mut rest = pattern;
    let mut translated = String::new();
    let mut open_groups = 0usize;
    while let Some(character) = next(&mut rest) {
        match character {
            '(' => open_groups += 1,
            // A stray one would close the group that the anchors hold.
            ')' => open_groups = open_groups.checked_sub(1)?,
            _ => {}
        }
        match character {
            _ if translated.len() > MOST_BYTES => return None,
            '[' => translated += &brackets(&mut rest)?,
            // POSIX leaves a backslash before a letter undefined, and authors mean what Perl does.
            '\\' => match next(&mut rest)? {
                'w' => translated += &format!("[{}]", class("word")?),
                'W' => translated += &format!("[^{}]", class("word")?),
                's' => translated += &format!("[{}]", class("space")?),
                'S' => translated += &format!("[^{}]", class("space")?),
                other => translated.extend(['\\', other]),
            },
            other => translated.push(other),
        }
    }
    Regex::new(&format!("(?s)^(?:{translated})$")).ok()
}

#[cfg(test)]
mod tests {
    use super::compile;

    #[test]
    fn a_stray_parenthesis_cannot_escape_the_anchors() {
        assert!(compile("a)|(b").is_none());
        assert!(compile("(a").is_none());
        let quoted = compile(r"(a|b)\)[)]").unwrap();
        assert!(quoted.is_match("b))") && !quoted.is_match("ab))"));
    }
}
