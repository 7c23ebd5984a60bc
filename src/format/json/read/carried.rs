//! Checks the XML and STEP that a JSON file carries as kept text.
//!
//! Such text goes back into its own format as it is, so it must not be able to break out of its
//! place there. Each `check_` function gives a message if it could.

use crate::format::step::kept::is_parameter;
use crate::format::xml::tokenizer::{is_one_element, undeclared_prefixes};
use crate::text::Quoted;
use std::collections::BTreeSet;

/// For the content of an XML element.
pub(super) fn check_xml(text: &str) -> Result<(), String> {
    if is_one_element(&format!("<x>{text}</x>")) {
        return Ok(());
    }
    Err(format!("the kept XML {} is ill-formed", Quoted(text)))
}

/// For attributes of an XML tag, with a space before the first.
pub(super) fn check_attributes(text: &str) -> Result<(), String> {
    // With a `>`, the text could end the tag and go on as content.
    let stays_in_tag = (text.is_empty() || text.starts_with(' ')) && !text.contains('>');
    if stays_in_tag && is_one_element(&format!("<x{text} />")) {
        return Ok(());
    }
    Err(format!(
        "the kept XML attributes {} are ill-formed",
        Quoted(text)
    ))
}

/// For a parameter of a STEP instance.
pub(super) fn check_step(text: &str) -> Result<(), String> {
    if is_parameter(text) {
        return Ok(());
    }
    Err(format!("the kept STEP {} is ill-formed", Quoted(text)))
}

/// The prefixes that XML attributes or content use without declaring them.
pub(super) fn prefixes_to_declare(text: &str) -> BTreeSet<String> {
    if !text.contains(':') {
        return BTreeSet::new();
    }
    let element = if check_attributes(text).is_ok() {
        format!("<x{text}/>")
    } else {
        format!("<x>{text}</x>")
    };
    undeclared_prefixes(&element)
}
