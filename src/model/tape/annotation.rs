//! XML that stood on or in a value's element, and is kept beside the value.

use super::bytes::text;

/// What a value's XML element held besides the value.
#[derive(Clone, Copy, Default)]
pub(crate) struct Annotation<'t> {
    pub attributes: &'t [u8],
    pub content: &'t [u8],
}

impl<'t> Annotation<'t> {
    const STATED: &'static str = " xsi:type=\"";

    /// What a reference holds belongs to the entity that it states, which need not be its target's.
    /// This text in front of its attributes records that entity.
    pub fn stating(entity: &str) -> String {
        format!("{}{entity}\"", Self::STATED)
    }

    /// The entity that is recorded, and the other attributes.
    pub fn split_stated(self) -> Option<(&'t str, &'t str)> {
        text(self.attributes)
            .strip_prefix(Self::STATED)?
            .split_once('"')
    }

    /// The attributes that the element had, without that record.
    pub fn own_attributes(self) -> &'t str {
        self.split_stated()
            .map_or(text(self.attributes), |(_, rest)| rest)
    }

    /// An id on a value is no more data than an instance's id is.
    pub fn is_only_an_id(self) -> bool {
        let value = self
            .attributes
            .strip_prefix(b" id=\"")
            .and_then(|rest| rest.strip_suffix(b"\""));
        self.content.is_empty() && value.is_some_and(|value| !value.contains(&b'"'))
    }
}
