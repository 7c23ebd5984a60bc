//! The XML attributes that carry ids, types and positions, and not the values of an instance.

use super::Reader;
use crate::Result;
use crate::xml::chunk::{Element, Name};

#[derive(Default)]
pub(super) struct Plumbing<'c> {
    pub id: Option<&'c str>,
    pub reference: Option<&'c str>,
    /// `xsi:type`, without its prefix.
    pub type_name: Option<&'c str>,
    pub position: Option<&'c str>,
    pub is_nil: bool,
    /// The element has attributes besides its plumbing.
    pub has_others: bool,
    /// The element is in somebody else's namespace.
    pub is_foreign: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Id,
    Reference,
    Type,
    Position,
    Nil,
    Namespace,
    /// Says nothing that the schema does not, or is looked up where it is needed.
    Hint,
    Other,
}

impl Plumbing<'_> {
    /// Whether the element says anything that only an instance, or a reference to one, would.
    #[inline]
    pub fn suggests_instance(&self) -> bool {
        self.id.is_some() || self.reference.is_some() || self.type_name.is_some() || self.has_others
    }
}

impl Reader {
    #[inline]
    pub(super) fn role(&self, name: Name<'_>) -> Role {
        let role = match name.local_bytes() {
            [b'A'..=b'Z', ..] if !name.has_prefix() => return Role::Other,
            b"id" if !name.has_prefix() => return Role::Id,
            b"ref" | b"href" => Role::Reference,
            b"type" if name.has_prefix() => Role::Type,
            b"nil" => Role::Nil,
            b"pos" => Role::Position,
            b"cType"
            | b"itemType"
            | b"arraySize"
            | b"extraBits"
            | b"schemaLocation"
            | b"noNamespaceSchemaLocation" => Role::Hint,
            _ => Role::Other,
        };
        match name.prefix() {
            "xmlns" => Role::Namespace,
            "" if role == Role::Other && name.local() == "xmlns" => Role::Namespace,
            "" | "xsi" => role,
            "xlink" if role == Role::Reference => role,
            prefix if self.namespaces.is_foreign(prefix) => Role::Other,
            _ => role,
        }
    }

    /// The value of a hint, unless it is in a namespace of somebody else's.
    pub(super) fn hint<'c>(&self, element: Element<'c>, local: &str) -> Option<&'c str> {
        let found =
            element.attributes().find(|(name, _)| name.local() == local && self.role(*name) == Role::Hint);
        found.map(|(_, value)| value)
    }

    /// Also brings the element's namespace declarations into scope.
    #[inline]
    pub(super) fn plumbing<'c>(&mut self, element: Element<'c>) -> Result<Plumbing<'c>> {
        let (mut plumbing, mut declares) = self.sort_attributes(element);
        if declares {
            for (name, uri) in element.attributes() {
                if let Some(prefix) = name.declared_prefix() {
                    self.namespaces.declare(prefix, uri, self.frames.len())?;
                }
            }
            (plumbing, declares) = self.sort_attributes(element);
            debug_assert!(declares);
        }
        plumbing.is_foreign = self.namespaces.is_foreign(element.name().prefix());
        Ok(plumbing)
    }

    #[inline(always)]
    fn sort_attributes<'c>(&self, element: Element<'c>) -> (Plumbing<'c>, bool) {
        let (mut plumbing, mut declares) = (Plumbing::default(), false);
        let given = |value: &'c str| Some(value.trim_ascii()).filter(|value| !value.is_empty());
        for (name, value) in element.attributes() {
            match self.role(name) {
                Role::Other => plumbing.has_others = true,
                Role::Id => plumbing.id = given(value),
                Role::Reference => {
                    plumbing.reference = plumbing.reference.or(given(value.trim_start_matches('#')))
                }
                Role::Type => {
                    plumbing.type_name =
                        given(&value[value.bytes().position(|byte| byte == b':').map_or(0, |at| at + 1)..])
                }
                Role::Position => plumbing.position = Some(value),
                Role::Nil => plumbing.is_nil = matches!(value.trim_ascii(), "true" | "1"),
                Role::Namespace => declares = true,
                Role::Hint => {}
            }
        }
        (plumbing, declares)
    }
}
