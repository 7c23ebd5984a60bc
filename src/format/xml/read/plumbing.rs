//! The XML attributes that carry ids, types and positions, and not the values of an instance.
//!
//! Every element comes through here, so the usual one takes a single pass over its attributes. That
//! pass also notices what is unusual: a namespace declaration, an undeclared prefix, a wrong letter
//! case. Only then is that dealt with, and the pass made again.

use super::Reader;
use crate::error::{Error, ErrorKind, Result};
use crate::format::xml::chunk::{Element, Name};
use crate::format::xml::markup;
use crate::model::kept::bare_id;
use crate::model::warning::WarningKind;
use crate::text::Quoted;
use foldhash::HashSet;

/// What one element's plumbing says. A blank id, reference or type counts as absent.
#[derive(Default)]
pub(super) struct Plumbing<'c> {
    pub id: Option<&'c str>,
    /// `ref` or `href`, without a leading `#`.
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

/// What an XML attribute is for.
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
    /// A value of the instance, or something unknown.
    Other,
}

impl Plumbing<'_> {
    /// Whether the element says anything that only an instance, or a reference to one, would.
    #[inline]
    pub fn suggests_instance(&self) -> bool {
        self.id.is_some() || self.reference.is_some() || self.type_name.is_some() || self.has_others
    }
}

/// The proper spelling of a name that is plumbing in another letter case.
#[inline(always)]
fn respelt(name: Name<'_>) -> Option<&'static str> {
    let local = name.local_bytes();
    // Nearly every attribute of every instance comes here, and nearly all leave at this test.
    let proper = match (local.first()?.to_ascii_lowercase(), local.len()) {
        (b'i', 2) if !name.has_prefix() => "id",
        (b'r', 3) => "ref",
        (b'n', 3) => "nil",
        (b'p', 3) => "pos",
        (b'h', 4) => "href",
        (b't', 4) if name.has_prefix() => "type",
        (b'c', 5) => "cType",
        (b'i', 8) => "itemType",
        (b'a', 9) => "arraySize",
        (b'e', 9) => "extraBits",
        (b's', 14) => "schemaLocation",
        _ => return None,
    };
    (local.eq_ignore_ascii_case(proper.as_bytes()) && local != proper.as_bytes()).then_some(proper)
}

#[inline(always)]
fn without_prefix(name: &str) -> &str {
    let colon = name.bytes().position(|byte| byte == b':');
    &name[colon.map_or(0, |at| at + 1)..]
}

impl Reader {
    /// Goes by the local name, since exporters put plumbing into any of IFC's namespaces or none.
    #[inline]
    pub(super) fn role(&self, name: Name<'_>) -> Role {
        let local = match self.forgives_case {
            true => respelt(name).map_or(name.local_bytes(), str::as_bytes),
            false => name.local_bytes(),
        };
        let role = match local {
            // The attributes of the schema start with a capital, and no plumbing does.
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
        let found = element.attributes().find(|(name, _)| {
            name.local().eq_ignore_ascii_case(local) && self.role(*name) == Role::Hint
        });
        found.map(|(_, value)| value)
    }

    /// Also brings the element's namespace declarations into scope.
    #[inline]
    pub(super) fn plumbing<'c>(&mut self, element: Element<'c>) -> Result<Plumbing<'c>> {
        self.forgives_case = false;
        let (mut plumbing, is_unusual) = self.sort_attributes(element);
        if is_unusual {
            self.declare_namespaces(element)?;
            self.check_prefixes(element)?;
            self.forgive_case(element);
            plumbing = self.sort_attributes(element).0;
        }
        let name = element.name();
        if name.has_prefix() && !self.namespaces.is_declared(name.prefix()) {
            self.warn_of_prefix(element, name);
        }
        plumbing.is_foreign = self.namespaces.is_foreign(name.prefix());
        Ok(plumbing)
    }

    fn declare_namespaces(&mut self, element: Element<'_>) -> Result<()> {
        for (name, uri) in element.attributes() {
            let Some(prefix) = name.declared_prefix() else {
                continue;
            };
            match markup::in_binding(name.has_prefix().then_some(prefix), uri) {
                Some(lapse) => self.warn(WarningKind::IllFormed, element, |_| {
                    format!("{lapse}: {}", name.qualified())
                }),
                None => self.namespaces.declare(prefix, uri, self.frames.len())?,
            }
        }
        Ok(())
    }

    /// Warns of undeclared prefixes, and refuses an attribute that is there under two.
    fn check_prefixes(&mut self, element: Element<'_>) -> Result<()> {
        let names = || {
            element
                .attributes()
                .map(|(name, _)| name)
                .filter(|name| name.has_prefix() && name.prefix() != "xmlns")
        };
        for name in names() {
            if !self.namespaces.is_declared(name.prefix()) {
                self.warn_of_prefix(element, name);
            }
        }
        let mut seen = HashSet::default();
        let is_repeat = |name: &Name<'_>| {
            self.namespaces
                .uri(name.prefix())
                .is_some_and(|uri| !seen.insert((uri, name.local().to_owned())))
        };
        if self.namespaces.has_aliases
            && let Some(name) = names().find(is_repeat)
        {
            let name = Quoted(name.qualified());
            let message =
                format!("the attribute {name} is given twice, under two prefixes; remove one");
            return Err(Error::new(ErrorKind::Syntax, message));
        }
        Ok(())
    }

    #[cold]
    fn warn_of_prefix(&mut self, element: Element<'_>, name: Name<'_>) {
        self.warn(WarningKind::IllFormed, element, |_| {
            format!(
                "{}, whose prefix has no xmlns declaration",
                Quoted(name.qualified())
            )
        });
    }

    /// Takes `ID` for `id` and so on, unless that could mean something else.
    fn forgive_case(&mut self, element: Element<'_>) {
        let respellings: Vec<_> = element
            .attributes()
            .filter(|(name, _)| {
                name.prefix() != "xmlns"
                    && !(name.has_prefix() && self.namespaces.is_foreign(name.prefix()))
            })
            .filter_map(|(name, _)| Some((name.local(), respelt(name)?)))
            .collect();
        if respellings.is_empty() {
            return;
        }
        // `Id` is an attribute of people and organisations in IFC2X3, and their exporters keep the
        // habit.
        let mut entities = element
            .attribute("type")
            .into_iter()
            .chain([element.name().local()]);
        let may_have_own_id =
            entities.any(|name| name.ends_with("Person") || name.ends_with("Organization"));
        let is_clear = |(given, proper): &(&str, &str)| {
            let spellings = element
                .attributes()
                .filter(|(name, _)| name.local().eq_ignore_ascii_case(proper));
            spellings.count() == 1 && !(*given == "Id" && may_have_own_id)
        };
        self.forgives_case = respellings.iter().all(is_clear);
        if self.forgives_case {
            respellings
                .into_iter()
                .for_each(|(given, proper)| self.check_letter_case(element, given, proper));
        }
    }

    /// Also says whether anything needs a closer look.
    #[inline(always)]
    fn sort_attributes<'c>(&self, element: Element<'c>) -> (Plumbing<'c>, bool) {
        let mut plumbing = Plumbing::default();
        let mut is_unusual = false;
        let mut prefixed = 0;
        let given = |value: &'c str| Some(value.trim_ascii()).filter(|value| !value.is_empty());
        for (name, value) in element.attributes() {
            if name.has_prefix() {
                prefixed += 1;
                is_unusual |= !self.namespaces.is_declared(name.prefix());
            }
            match self.role(name) {
                Role::Other => {
                    plumbing.has_others = true;
                    is_unusual |= respelt(name).is_some();
                }
                Role::Id => plumbing.id = given(value),
                Role::Reference => {
                    plumbing.reference = plumbing.reference.or(given(bare_id(value)))
                }
                Role::Type => plumbing.type_name = given(without_prefix(value)),
                Role::Position => plumbing.position = Some(value),
                Role::Nil => {
                    plumbing.is_nil = matches!(value.trim_ascii(), "true" | "1" | "True" | "TRUE")
                }
                Role::Namespace => is_unusual = true,
                Role::Hint => {}
            }
        }
        // With two prefixes for one namespace, an attribute may be there twice.
        is_unusual |= prefixed > 1 && self.namespaces.has_aliases;
        (plumbing, is_unusual)
    }
}
