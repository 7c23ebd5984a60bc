//! What a reader needs to know of the other formats, to check the kept content that its file carries.
//!
//! JSON carries kept XML and kept STEP, and ifcXML carries STEP's extra header statements. Such text
//! goes back into its own format as it is, so it must not be able to break out of its place there.
//! Only that format's parser can tell, and no format imports another. So the questions are declared
//! here, [`kept`](super::kept) answers them, and the loader hands the answers to the readers.

use crate::model::document::FragmentPlace;
use crate::schema::Release;
use crate::text::Quoted;
use std::collections::BTreeSet;

/// Whether the text and a semicolon make one statement of a STEP header.
pub(crate) type HeaderCheck = fn(&str) -> bool;

/// The questions that only a format's own parser can answer.
pub(crate) struct KeptChecks {
    /// Whether the text is one well-formed XML element, with nothing around it.
    pub is_one_element: fn(&str) -> bool,
    /// The prefixes that a well-formed XML element uses without declaring them.
    pub undeclared_prefixes: fn(&str) -> BTreeSet<String>,
    /// Whether the text is one STEP parameter.
    pub is_parameter: fn(&str) -> bool,
    /// Whether the STEP reader would keep the statement in this place.
    pub is_statement_of: fn(FragmentPlace, &str, Release) -> bool,
    pub is_header_statement: HeaderCheck,
}

/// Each `check_` method gives a message if the text cannot stand in its place.
impl KeptChecks {
    /// For the content of an XML element.
    pub fn check_xml(&self, text: &str) -> Result<(), String> {
        if (self.is_one_element)(&format!("<x>{text}</x>")) {
            return Ok(());
        }
        Err(format!("the kept XML {} is ill-formed", Quoted(text)))
    }

    /// For attributes of an XML tag, with a space before the first.
    pub fn check_attributes(&self, text: &str) -> Result<(), String> {
        // With a `>`, the text could end the tag and go on as content.
        let stays_in_tag = (text.is_empty() || text.starts_with(' ')) && !text.contains('>');
        if stays_in_tag && (self.is_one_element)(&format!("<x{text} />")) {
            return Ok(());
        }
        Err(format!(
            "the kept XML attributes {} are ill-formed",
            Quoted(text)
        ))
    }

    /// For a parameter of a STEP instance.
    pub fn check_step(&self, text: &str) -> Result<(), String> {
        if (self.is_parameter)(text) {
            return Ok(());
        }
        Err(format!("the kept STEP {} is ill-formed", Quoted(text)))
    }

    /// The prefixes that XML attributes or content use without declaring them.
    pub fn prefixes_to_declare(&self, text: &str) -> BTreeSet<String> {
        if !text.contains(':') {
            return BTreeSet::new();
        }
        let element = if self.check_attributes(text).is_ok() {
            format!("<x{text}/>")
        } else {
            format!("<x>{text}</x>")
        };
        (self.undeclared_prefixes)(&element)
    }
}
