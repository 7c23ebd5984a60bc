//! The patterns of a query, which are Python's and match from the start of a text.

use crate::text::classes::class;
use regex_lite::Regex;

/// The error says what is wrong with it.
pub(super) fn compile(source: &str) -> Result<Regex, String> {
    // Alone first, as a stray bracket could otherwise close the group that is put around it.
    let translated = translate(source);
    let refusal = |error| format!("the pattern cannot be used: {error}");
    Regex::new(&translated).map_err(refusal)?;
    let has_case = |it: char| !it.is_ascii() && (it.is_lowercase() || it.is_uppercase());
    if source.contains("(?i") && source.contains(has_case) {
        return Err("(?i) is supported only for A to Z; write both cases, as in [Üü]".into());
    }
    Regex::new(&format!(r"\A(?:{translated})")).map_err(refusal)
}

/// Python's `\w` and `\s` know every script, and its `\Z` is the end of the text.
fn translate(source: &str) -> String {
    let mut out = String::new();
    let mut is_in_brackets = false;
    let mut characters = source.chars();
    while let Some(character) = characters.next() {
        if character != '\\' {
            is_in_brackets = character == '[' || is_in_brackets && character != ']';
            out.push(character);
            continue;
        }
        let escaped = characters.next();
        let members = match escaped {
            Some('w') => class("word"),
            Some('W') => class("^word"),
            Some('s') => class("space"),
            _ => None,
        };
        match (members, escaped) {
            (Some(members), _) if is_in_brackets => out += members,
            (Some(members), _) => out += &format!("[{members}]"),
            (_, Some('Z')) => out += r"\z",
            // These are plain characters in Python, and the ends of words in regex-lite.
            (_, Some(plain @ ('<' | '>'))) => out.push(plain),
            _ => out.extend(['\\'].into_iter().chain(escaped)),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_as_python_s_match_does() {
        let cases = [
            (r"D\d", "D12", true),
            (r"\d", "D12", false),
            (r"a|b", "xb", false),
            (r"\w+\Z", "Tür", true),
            (r"T\W", "Tür", false),
            (r"[\w-]+$", "Außen-Tür", true),
            (r"(?i)door", "DOOR 1", true),
            (r"a\/b\>", "a/b>", true),
        ];
        for (source, text, expected) in cases {
            assert_eq!(
                compile(source).unwrap().is_match(text),
                expected,
                "{source}"
            );
        }
        for source in ["a)(b", "(?=a)", r"(a)\1", "(?i)tür", "a\\"] {
            assert!(compile(source).is_err(), "{source}");
        }
    }
}
