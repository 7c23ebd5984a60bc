//! XML's rules for declarations, comments, instructions and namespace declarations, which quick-xml
//! leaves unchecked. Each function says what is wrong, if anything is.

use super::escape::is_name;

/// How a rule is broken, if it is. The meaning stays clear, so this is only worth a warning.
pub(crate) type Lapse = Option<&'static str>;

/// `content` is what stands between `<?` and `?>`.
pub(super) fn in_declaration(content: &str, is_first: bool) -> Lapse {
    if !is_first {
        return Some("an XML declaration that is not the very first thing in the file");
    }
    (!is_declaration(content))
        .then_some("an XML declaration that is not version, then perhaps encoding and standalone")
}

fn is_declaration(content: &str) -> bool {
    let Some(mut rest) = content.strip_prefix("xml") else {
        return false;
    };
    let version = take_setting(&mut rest, "version");
    let encoding = take_setting(&mut rest, "encoding");
    let standalone = take_setting(&mut rest, "standalone");
    version.is_some_and(is_version)
        && encoding.is_none_or(is_encoding_name)
        && matches!(standalone, None | Some("yes" | "no"))
        && rest.trim_ascii().is_empty()
}

/// If `rest` starts with white space and `name="value"`, moves past that and returns the value.
fn take_setting<'t>(rest: &mut &'t str, name: &str) -> Option<&'t str> {
    let spaced = rest.strip_prefix(|next: char| next.is_ascii_whitespace())?;
    let after_name = spaced.trim_ascii_start().strip_prefix(name)?;
    let after_equals = after_name.trim_ascii_start().strip_prefix('=')?;
    let mut quoted = after_equals.trim_ascii_start().chars();
    let quote = quoted.next().filter(|next| matches!(next, '"' | '\''))?;
    let (value, after) = quoted.as_str().split_once(quote)?;
    *rest = after;
    Some(value)
}

fn is_version(text: &str) -> bool {
    text.strip_prefix("1.")
        .is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|byte| byte.is_ascii_digit()))
}

fn is_encoding_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}

pub(super) fn in_comment(content: &str) -> Lapse {
    (content.contains("--") || content.ends_with('-')).then_some("`--` inside a comment")
}

pub(super) fn in_instruction(content: &str) -> Lapse {
    let target = content
        .split(|next: char| next.is_ascii_whitespace())
        .next()
        .unwrap_or_default();
    let is_sound = is_name(target) && !target.eq_ignore_ascii_case("xml");
    (!is_sound).then_some("a processing instruction whose name is not allowed")
}

/// `prefix` is `None` for the default namespace.
pub(crate) fn in_binding(prefix: Option<&str>, uri: &str) -> Lapse {
    const XML: &str = "http://www.w3.org/XML/1998/namespace";
    const XMLNS: &str = "http://www.w3.org/2000/xmlns/";
    match prefix {
        Some(prefix) if !is_name(prefix) => Some("a namespace prefix that is not a name"),
        Some(_) if uri.is_empty() => Some("a prefix that is bound to no namespace"),
        _ if prefix == Some("xmlns") || uri == XMLNS || (prefix == Some("xml")) != (uri == XML) => {
            Some("a binding of a prefix or namespace that XML reserves")
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_declaration_has_its_settings_in_order() {
        for sound in [
            "xml version='1.0'",
            "xml\nversion = \"1.10\" encoding='ISO_8859-1' standalone='no' ",
            "xml version='1.0' standalone='yes'",
        ] {
            assert!(is_declaration(sound), "{sound}");
        }
        for faulty in [
            "xml encoding='UTF-8'",
            "xml version='1.'",
            "xml version='2.0'",
            "xml version='1.0\"",
            "xml version='1.0'encoding='UTF-8'",
            "xml version='1.0' encoding='8859'",
            "xml version='1.0' standalone='true'",
            "xml version='1.0' standalone='no' encoding='UTF-8'",
        ] {
            assert!(!is_declaration(faulty), "{faulty}");
        }
    }
}
