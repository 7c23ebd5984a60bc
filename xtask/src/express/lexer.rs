//! Splits EXPRESS source into tokens.

use anyhow::{Context, Result};

#[derive(Debug, Clone, PartialEq)]
pub enum Token {
    Word(String),
    Integer(i64),
    Real(f64),
    String(String),
    Symbol(&'static str),
    End,
}

/// Longest first, so that a prefix never wins.
const SYMBOLS: [&str; 29] = [
    ":<>:", ":=:", ":=", "<=", ">=", "<>", "<*", "||", "**", "(", ")", "[", "]", "{", "}", ",",
    ";", ":", ".", "\\", "=", "<", ">", "+", "-", "*", "/", "|", "?",
];

/// The tokens with their line numbers, ending in [`Token::End`].
pub fn tokens(source: &str) -> Result<Vec<(Token, usize)>> {
    let mut rest = source;
    let mut line = 1;
    let mut found = Vec::new();
    while !rest.is_empty() {
        let (token, length) =
            next(rest).with_context(|| format!("line {line}: not an EXPRESS token"))?;
        found.extend(token.map(|token| (token, line)));
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    found.push((Token::End, line));
    Ok(found)
}

/// The token that the text starts with, or none for space or a remark, and its length.
fn next(text: &str) -> Option<(Option<Token>, usize)> {
    let run = |from: usize, wanted: fn(&u8) -> bool| {
        from + text.bytes().skip(from).take_while(wanted).count()
    };
    let first = text.as_bytes()[0];
    Some(if first.is_ascii_whitespace() {
        (None, run(0, u8::is_ascii_whitespace))
    } else if text.starts_with("--") {
        (None, text.find('\n').unwrap_or(text.len()))
    } else if text.starts_with("(*") {
        (None, remark_length(text.as_bytes())?)
    } else if first.is_ascii_alphabetic() {
        let end = run(0, |byte| byte.is_ascii_alphanumeric() || *byte == b'_');
        (Some(Token::Word(text[..end].into())), end)
    } else if first.is_ascii_digit() {
        let mut end = run(0, u8::is_ascii_digit);
        if !text[end..].starts_with('.') {
            return Some((Some(Token::Integer(text[..end].parse().ok()?)), end));
        }
        end = run(end + 1, u8::is_ascii_digit);
        if text[end..].starts_with(['e', 'E']) {
            // Past the `E` and the sign or first digit.
            end = run(end + 2, u8::is_ascii_digit);
        }
        (Some(Token::Real(text[..end].parse().ok()?)), end)
    } else if first == b'\'' {
        // A doubled quote stands for one, so the string ends after the last of several quoted runs.
        let mut end = 0;
        while text[end..].starts_with('\'') {
            end += text[end + 1..].find('\'')? + 2;
        }
        (
            Some(Token::String(text[1..end - 1].replace("''", "'"))),
            end,
        )
    } else {
        let symbol = SYMBOLS.iter().find(|symbol| text.starts_with(**symbol))?;
        (Some(Token::Symbol(symbol)), symbol.len())
    })
}

/// Remarks nest.
fn remark_length(text: &[u8]) -> Option<usize> {
    let mut depth = 1;
    let mut at = 2;
    while depth > 0 {
        (depth, at) = match text.get(at..at + 2)? {
            b"(*" => (depth + 1, at + 2),
            b"*)" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}
