//! Checks a start tag: its namespace declarations, `xsi:type`, `xsi:nil`, and the attributes of its type.

use super::children::Declared;
use super::grammar::Grammar;
use super::lexical::{Atom, SimpleType};
use super::types::{Attribute, Space, Type, TypeName, Value};
use super::walk::{Rule, Walk};
use crate::error::Result;
use crate::format::xml::chunk::{Element, Name};
use crate::format::xml::markup;
use crate::text::{Printable, Quoted, suggestion};

/// What must be known of a tag before its element's type is.
pub(super) struct Tag<'c> {
    /// Empty if it has none.
    pub id: &'c str,
    /// Only then can it have `xsi:type` or `xsi:nil`.
    has_prefixed: bool,
}

impl Walk {
    /// Also brings the tag's namespace declarations into scope, as they hold for its own names.
    #[inline]
    pub(super) fn read_tag<'c>(&mut self, element: Element<'c>) -> Result<Tag<'c>> {
        let mut tag = Tag {
            id: "",
            has_prefixed: false,
        };
        for (name, value) in element.attributes() {
            match (name.prefix(), name.local_bytes()) {
                ("", b"id") => tag.id = value.trim_ascii(),
                ("", b"xmlns") => self.declare(element, None, value)?,
                ("", _) => {}
                ("xmlns", _) => self.declare(element, Some(name.local()), value)?,
                _ => tag.has_prefixed = true,
            }
        }
        Ok(tag)
    }

    fn declare(&mut self, element: Element<'_>, prefix: Option<&str>, uri: &str) -> Result<()> {
        if let Some(lapse) = markup::in_binding(prefix, uri) {
            self.fault_at(
                element,
                Rule::Namespace,
                format!("XML does not allow {lapse}"),
            );
            return Ok(());
        }
        self.namespaces
            .declare(prefix.unwrap_or_default(), uri, self.frames.len())
    }

    /// Gives the element's frame, which is the innermost, its type.
    #[inline]
    pub(super) fn check_tag(&mut self, element: Element<'_>, tag: &Tag<'_>, declared: Declared) {
        let mut stated_type = None;
        let mut nil = None;
        for (name, value) in element.attributes().take_while(|_| tag.has_prefixed) {
            let slot = match name.local_bytes() {
                b"type" => &mut stated_type,
                b"nil" => &mut nil,
                _ => continue,
            };
            if name.has_prefix()
                && self.space_of(name.prefix()) == Some(Space::Instance)
                && slot.replace(value).is_some()
            {
                self.given_twice(element, name);
            }
        }
        let Some((grammar, ty)) =
            self.grammar
                .zip(self.actual_type(element, declared, stated_type))
        else {
            self.ids.insert(tag.id);
            return;
        };
        let innermost = self.frames.len() - 1;
        self.frames[innermost].ty = Some(ty);
        if matches!(ty.name, TypeName::Entity(_)) && !tag.id.is_empty() {
            self.frames[innermost].instance = Some(innermost);
        }
        if let Some(nil) = nil {
            self.frames[innermost].is_nil = self.is_nil(element, declared, nil);
        }
        self.check_attributes(grammar, element, ty);
    }

    /// The type to judge the element by, or `None` after reporting why there is none.
    #[inline]
    fn actual_type(
        &mut self,
        element: Element<'_>,
        declared: Declared,
        stated: Option<&str>,
    ) -> Option<&'static Type> {
        let grammar = self.grammar?;
        if declared.is_abstract {
            self.fault(
                element,
                Rule::Content,
                "is abstract; write the element of one of its subtypes",
            );
            return None;
        }
        let ty = match stated.map(|name| self.stated_type(grammar, declared.ty, name)) {
            None => declared.ty,
            Some(Ok(ty)) => ty,
            Some(Err(reason)) => {
                let stated = Quoted(stated.unwrap_or_default());
                self.fault(
                    element,
                    Rule::XsiType,
                    format_args!("has the xsi:type {stated}, {reason}"),
                );
                return None;
            }
        };
        if let TypeName::Entity(entity) = ty.name
            && let row = grammar.tables.entity(entity)
            && row.is_abstract
        {
            let complaint = format_args!(
                "is of the abstract type {}; name one of its subtypes with xsi:type",
                row.name
            );
            self.fault(element, Rule::XsiType, complaint);
            return None;
        }
        Some(ty)
    }

    /// The namespace and local part of a name that is an attribute's value.
    #[inline]
    fn resolve<'n>(&self, name: &'n str) -> Option<(Space, &'n str)> {
        let name = name.trim_ascii();
        match name.bytes().position(|byte| byte == b':') {
            Some(0) => None,
            Some(colon) => Some((self.space_of(&name[..colon])?, &name[colon + 1..])),
            None => Some((self.space_of("")?, name)),
        }
    }

    /// The type that `xsi:type` names, which must be the declared one or be derived from it.
    #[inline]
    fn stated_type(
        &self,
        grammar: &'static Grammar,
        declared: &'static Type,
        name: &str,
    ) -> Result<&'static Type, String> {
        let tables = grammar.tables;
        let (space, local) = self
            .resolve(name)
            .ok_or("whose prefix has no xmlns declaration")?;
        let entity = || grammar.entity_named(local).filter(|_| space == Space::Ifc);
        let named = || grammar.type_named(local).filter(|_| space == Space::Ifc);
        let base = match declared.name {
            TypeName::Anonymous => {
                return Err("but its type has no name, so it may have none".into());
            }
            TypeName::Entity(base) => match entity() {
                Some(id) if tables.is_a(id, base) => return Ok(grammar.entity(id)),
                _ => tables.entity(base).name,
            },
            TypeName::Named(base) => match named() {
                Some(id) if tables.type_lineage(id).any(|it| it == base) => {
                    return Ok(grammar.named_type(id));
                }
                _ => tables.type_row(base).name,
            },
            TypeName::Other(base_space, base) => match named() {
                _ if (space, local) == (base_space, base) => return Ok(declared),
                Some(id) if grammar.is_derived_from(id, base_space, base) => {
                    return Ok(grammar.named_type(id));
                }
                _ => base,
            },
        };
        Err(
            if space != Space::Ifc && grammar.entity_named(local).is_some() {
                format!(
                    "which is not in the namespace \"{}\"; give it that namespace's prefix",
                    self.uri_of(Space::Ifc)
                )
            } else {
                format!("which is neither {base} nor a type of this XSD that is derived from it")
            },
        )
    }

    fn is_nil(&mut self, element: Element<'_>, declared: Declared, value: &str) -> bool {
        let is_nil = matches!(value.trim_ascii(), "true" | "1");
        if !declared.is_nillable {
            self.fault(
                element,
                Rule::XsiNil,
                "is not nillable, so it may not have xsi:nil",
            );
        } else if !is_nil && !matches!(value.trim_ascii(), "false" | "0") {
            let complaint = format_args!(
                "has the xsi:nil {}, which must be true or false",
                Quoted(value)
            );
            self.fault(element, Rule::XsiNil, complaint);
        }
        is_nil
    }

    #[inline]
    fn check_attributes(&mut self, grammar: &Grammar, element: Element<'_>, ty: &'static Type) {
        let mut given = 0u64;
        for (name, value) in element.attributes() {
            let space = match name.prefix() {
                "" => Some(Space::None),
                "xmlns" => continue,
                prefix => self.space_of(prefix),
            };
            let local = name.local_bytes();
            match (space, local) {
                (Some(Space::None), b"xmlns") => continue,
                (
                    Some(Space::Instance),
                    b"type" | b"nil" | b"schemaLocation" | b"noNamespaceSchemaLocation",
                ) => continue,
                _ => {}
            }
            let is_it =
                |known: &Attribute| known.name.as_bytes() == local && Some(known.space) == space;
            let Some(at) = ty.attributes.iter().position(is_it) else {
                self.unknown_attribute(element, name, ty);
                continue;
            };
            if given >> at & 1 == 1 {
                self.given_twice(element, name);
            }
            given |= 1 << at;
            self.check_value(grammar, element, &ty.attributes[at], value);
        }
        // Only the root and the container of IFC2X3 require any, and each has it first.
        if let Some(first) = ty.attributes.first()
            && first.is_required
            && given & 1 == 0
        {
            self.fault(
                element,
                Rule::Attribute,
                format_args!("lacks the attribute {}", first.name),
            );
        }
    }

    #[inline]
    fn check_value(
        &mut self,
        grammar: &Grammar,
        element: Element<'_>,
        attribute: &Attribute,
        value: &str,
    ) {
        let fixed = |right: &str| format!("is {}, but can only be {right} here", Quoted(value));
        let checked = match &attribute.value {
            Value::Of(simple) => simple.check(value, grammar.tables),
            Value::Words(words) if value.split_ascii_whitespace().eq(words.iter().copied()) => {
                Ok(())
            }
            Value::Words(words) => Err(fixed(&format!("\"{}\"", words.join(" ")))),
            Value::Name(space, name) if self.resolve(value) == Some((*space, name)) => Ok(()),
            Value::Name(space, name) => Err(fixed(&format!(
                "{name} of the namespace \"{}\"",
                self.uri_of(*space)
            ))),
        };
        let id = value.trim_ascii();
        match (checked, &attribute.value) {
            (Err(complaint), _) => {
                let message = format!(
                    "the attribute {} of {} {complaint}",
                    attribute.name,
                    self.innermost()
                );
                self.fault_at(element, Rule::Value, message);
            }
            (Ok(()), Value::Of(SimpleType::One(Atom::Id))) if !self.ids.insert(id) => {
                let complaint = format_args!(
                    "has the id {}, which an earlier element has too",
                    Quoted(id)
                );
                self.fault(element, Rule::Id, complaint);
            }
            (Ok(()), Value::Of(SimpleType::One(Atom::IdReference))) => self.refer(element, id),
            _ => {}
        }
    }

    #[cold]
    fn given_twice(&mut self, element: Element<'_>, name: Name<'_>) {
        let complaint = format_args!(
            "has the attribute {} under two prefixes",
            Printable(name.local())
        );
        self.fault(element, Rule::Namespace, complaint);
    }

    #[cold]
    fn unknown_attribute(&mut self, element: Element<'_>, name: Name<'_>, ty: &Type) {
        if self.space_of(name.prefix()).is_none() {
            return self.undeclared_prefix(element, name.qualified());
        }
        let local = name.local();
        let advice = match ty.attributes.iter().find(|known| known.name == local) {
            Some(known) if known.space == Space::None => "; write it without a prefix".into(),
            Some(known) => format!("; give it a prefix for \"{}\"", self.uri_of(known.space)),
            None if matches!(local, "nil" | "type") => format!("; perhaps xsi:{local} is meant"),
            None if ty.child_names().any(|child| child == local) => {
                "; it is a child element there".into()
            }
            None => suggestion(local, ty.attributes.iter().map(|known| known.name)),
        };
        let complaint = format_args!(
            "may not have the attribute {}{advice}",
            Printable(name.qualified())
        );
        self.fault(element, Rule::Attribute, complaint);
    }
}
