//! Cuts a STEP instance or list into its parameters.
//!
//! The generator cannot use the library, and the conformance run must not trust it, so both include
//! this file. It is for well-formed text without comments.

/// What stands between the outermost parentheses, cut at the commas of that level.
pub fn parameters(text: &str) -> Vec<&str> {
    let Some((inner, _)) = text
        .split_once('(')
        .and_then(|(_, rest)| rest.rsplit_once(')'))
    else {
        return Vec::new();
    };
    let mut depth = 0;
    let mut is_quoted = false;
    let splits = |character| {
        match character {
            // A doubled apostrophe within a string turns this twice, and so needs no case of its own.
            '\'' => is_quoted = !is_quoted,
            '(' if !is_quoted => depth += 1,
            ')' if !is_quoted => depth -= 1,
            _ => {}
        }
        character == ',' && depth == 0 && !is_quoted
    };
    inner.split(splits).map(str::trim).collect()
}
