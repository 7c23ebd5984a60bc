//! XML's rules for declarations, comments, instructions and namespace declarations, which quick-xml leaves
//! unchecked. Each function says what is wrong, if anything is.

use super::escape::is_name;
use regex_lite::Regex;
use std::sync::LazyLock;

pub(super) type Lapse = Option<&'static str>;

/// `content` is what stands between `<?` and `?>`.
pub(super) fn in_declaration(content: &str, is_first: bool) -> Lapse {
    static GRAMMAR: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let pair =
            |name: &str, value: &str| format!(r#"(\s+{name}\s*=\s*("({value})"|'({value})'))"#);
        let version = pair("version", r"1\.[0-9]+");
        let encoding = pair("encoding", "[A-Za-z][A-Za-z0-9._-]*");
        let standalone = pair("standalone", "yes|no");
        Regex::new(&format!(r"^xml{version}{encoding}?{standalone}?\s*$")).ok()
    });
    if !is_first {
        return Some("an XML declaration that is not the very first thing in the file");
    }
    let is_sound = GRAMMAR
        .as_ref()
        .is_some_and(|grammar| grammar.is_match(content));
    (!is_sound)
        .then_some("an XML declaration that is not version, then perhaps encoding and standalone")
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
pub(super) fn in_binding(prefix: Option<&str>, uri: &str) -> Lapse {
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
