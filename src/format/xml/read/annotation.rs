//! Keeps XML attributes that are not understood, as text to put back into a start tag.
//!
//! Those on an instance's element go into its extras. Those on a value's element become an
//! annotation of that value, which can only be put around it once the value is complete. The text
//! declares the prefixes that it uses, since it will not be written under the declarations that it
//! was read under.

use super::Reader;
use super::plumbing::Role;
use crate::error::{Error, ErrorKind, Result};
use crate::format::xml::chunk::{Element, Name};
use crate::format::xml::escape::push_attribute;
use crate::format::xml::namespaces::is_foreign;
use crate::format::xml::{XSI, stand_in_namespace};
use crate::model::kept::bare_id;
use crate::model::tape::{self, Annotation, Kept, key};
use crate::model::warning::WarningKind;
use crate::text::Quoted;

pub(super) struct PendingAnnotation {
    /// The number of frames around the element, which is how its end is recognised.
    depth: usize,
    /// Where its value starts in the reader's `fields`.
    value_start: usize,
    attributes: Vec<u8>,
}

/// A name that is kept will be written, so it has to be one.
pub(super) fn check_name(name: Name<'_>) -> Result<()> {
    let message = || {
        format!(
            "the XML is ill-formed: {} is not a name; if `<` is meant as text, write &lt;",
            Quoted(name.qualified())
        )
    };
    if name.is_well_formed() {
        Ok(())
    } else {
        Err(Error::new(ErrorKind::Syntax, message()))
    }
}

impl Reader {
    /// The chosen attributes as text, with the namespace declarations that they and `own_prefix`
    /// need.
    pub(super) fn attributes_as_text(
        &mut self,
        element: Element<'_>,
        own_prefix: Option<&str>,
        chosen: &[bool],
        is_whole_element: bool,
    ) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        let mut prefixes = Vec::from_iter(own_prefix);
        for ((name, value), _) in element
            .attributes()
            .zip(chosen)
            .filter(|(_, is_chosen)| **is_chosen)
        {
            check_name(name)?;
            let colon = if name.has_prefix() { ":" } else { "" };
            let prefix = self.stored_prefix(element, name.prefix(), is_whole_element);
            let stored = [prefix, colon, name.local()].concat();
            push_attribute(&stored, value, &mut text);
            if name.has_prefix() && !prefixes.contains(&name.prefix()) {
                prefixes.push(name.prefix());
            }
            // No instance may be given an id that kept text has or refers to.
            if matches!(self.role(name), Role::Id | Role::Reference) {
                self.builder.target(bare_id(value));
            }
        }
        for prefix in prefixes {
            match (prefix, self.namespaces.uri(prefix)) {
                // In kept text `xsi` has its usual meaning unless the text itself says otherwise.
                ("xsi", Some(XSI) | None) if !self.fragment.has_declared_xsi() => {}
                ("xsi", None) => drop(push_attribute("xmlns:xsi", XSI, &mut text)),
                ("xml", _) | ("", None) => {}
                ("", Some(uri)) => drop(push_attribute("xmlns", uri, &mut text)),
                (_, uri) => {
                    let uri = uri.map_or_else(|| stand_in_namespace(prefix), String::from);
                    let prefix = self.stored_prefix(element, prefix, is_whole_element);
                    push_attribute(&format!("xmlns:{prefix}"), &uri, &mut text);
                }
            }
        }
        Ok(text)
    }

    /// How kept text spells a prefix. Stored files have `ifc_` for an `ifc` that means something
    /// else, and kept text is compared as text, so their sources must give the same spelling. The
    /// writer does not rely on it: where a kept prefix is one of its own, it takes another.
    fn stored_prefix<'p>(
        &self,
        element: Element<'_>,
        prefix: &'p str,
        is_whole_element: bool,
    ) -> &'p str {
        let uri = self.namespaces.uri(prefix);
        let stored = match prefix {
            _ if is_whole_element && uri.is_some() => return prefix,
            "ifc" if uri.is_none_or(is_foreign) => "ifc_",
            "ex" if uri.is_none_or(is_foreign) => "ex_",
            "xsi" if uri.is_some_and(|uri| uri != XSI) => "xsi_",
            _ => return prefix,
        };
        let is_in_use = element
            .attributes()
            .any(|(name, _)| name.prefix() == stored);
        if is_in_use { prefix } else { stored }
    }

    /// For each of the element's attributes, whether it is wanted.
    pub(super) fn choose(
        &self,
        element: Element<'_>,
        wanted: impl Fn(Role, Name<'_>) -> bool,
    ) -> Vec<bool> {
        element
            .attributes()
            .map(|(name, _)| wanted(self.role(name), name))
            .collect()
    }

    /// Warns of each attribute that `is_unknown` picks, and returns as text those that are not
    /// blank.
    pub(super) fn unknown_attributes(
        &mut self,
        element: Element<'_>,
        is_unknown: impl Fn(Role, Name<'_>) -> bool,
    ) -> Result<Vec<u8>> {
        let mut chosen = self.choose(element, is_unknown);
        for ((name, value), is_chosen) in element
            .attributes()
            .zip(&mut chosen)
            .filter(|(_, is_chosen)| **is_chosen)
        {
            check_name(name)?;
            let kind = match name.qualified() {
                _ if value.trim_ascii().is_empty() => WarningKind::EmptyContent,
                "path" => WarningKind::Path,
                _ => WarningKind::UnknownAttribute,
            };
            *is_chosen = kind != WarningKind::EmptyContent;
            self.warn(kind, element, |context| {
                format!("{}={}{context}", name.qualified(), Quoted(value))
            });
        }
        self.attributes_as_text(element, None, &chosen, false)
    }

    /// Keeps the id and unknown attributes of an element whose value is about to be written.
    #[cold]
    pub(super) fn annotate_when_complete(&mut self, element: Element<'_>) -> Result<()> {
        // The XSD lets any value have an id, so that needs no warning.
        let ids = self.choose(element, |role, _| role == Role::Id);
        let mut attributes = self.attributes_as_text(element, None, &ids, false)?;
        attributes.extend(self.unknown_attributes(element, |role, _| role == Role::Other)?);
        if attributes.is_empty() {
            return Ok(());
        }
        self.annotations.push(PendingAnnotation {
            depth: self.frames.len(),
            value_start: self.fields.len(),
            attributes,
        });
        Ok(())
    }

    /// Annotates the value of the element that has just ended, if that element left attributes
    /// waiting.
    #[cold]
    pub(super) fn apply_annotation(&mut self) {
        let depth = self.frames.len();
        let Some(pending) = self.annotations.pop_if(|pending| pending.depth == depth) else {
            return;
        };
        let annotation = Annotation {
            attributes: &pending.attributes,
            content: b"",
        };
        if !self.fields.value_at(pending.value_start).has_own_element() {
            self.fields.annotate(pending.value_start, annotation);
        } else if !annotation.is_only_an_id() {
            // The writer has one element for the value, and that has its own attributes.
            self.keep_homeless_attributes(&pending.attributes);
        }
    }

    /// Keeps the attributes of an element that the writer will not write, on a child of the current
    /// instance.
    pub(super) fn keep_homeless_attributes(&mut self, attributes: &[u8]) {
        self.extras.key(key::XML_CHILD);
        self.extras.kept(Kept::Xml, &as_element(attributes));
    }
}

/// An element that is only there to hold these attributes.
pub(super) fn as_element(attributes: &[u8]) -> String {
    format!("<attributes{}/>", tape::text(attributes))
}
