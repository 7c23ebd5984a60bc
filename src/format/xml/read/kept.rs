//! Keeps what is not understood as XML text that stands on its own in any output.

use super::instance::Parent;
use super::plumbing::{Plumbing, Role};
use super::{Frame, Reader};
use crate::error::{Error, ErrorKind, Result};
use crate::format::xml::chunk::{Element, Name};
use crate::format::xml::escape::{Context, escape, push_attribute};
use crate::format::xml::{XSI, stand_in_namespace};
use crate::model::builder::{Declaration, ReferenceContent, without_wrapper};
use crate::model::document::{self, FragmentPlace};
use crate::model::encoder::Encoder;
use crate::model::kept::looks_like_entity;
use crate::model::misfits::Misfit;
use crate::model::tape::{self, Annotation, Kept, Target, key};
use crate::model::warning::{Place, WarningKind};
use crate::schema::tables::EntityId;
use crate::text::Quoted;

/// Where a fragment goes once it is complete.
#[derive(Clone, Copy, Default)]
pub(super) enum Destination {
    Document(FragmentPlace),
    /// An extra child of the current instance.
    #[default]
    Child,
    /// In place of a value or list item.
    Value,
    /// Under this inverse of the current instance.
    Listing(u8),
    /// The fragment is the content of this reference.
    Reference(Target, EntityId, Parent),
}

#[derive(Default)]
pub(super) struct Fragment {
    text: Vec<u8>,
    /// The end tag of each open element.
    end_tags: Vec<String>,
    /// For each, whether the text so far leaves a foreign default namespace in scope.
    foreign_defaults: Vec<bool>,
    /// For a reference, its other attributes.
    attributes: Vec<u8>,
    /// For a reference, where its warning belongs.
    place: Option<Place>,
    destination: Destination,
    line: u32,
}

pub(super) struct PendingAnnotation {
    depth: usize,
    value_start: usize,
    attributes: Vec<u8>,
}

pub(super) fn describe_reference(id: &str, context: &str) -> String {
    format!("the content of the reference to {}{context}", Quoted(id))
}

fn check_name(name: Name<'_>) -> Result<()> {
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
    /// The chosen attributes as text, with the namespace declarations that they and `own_prefix` need.
    fn attributes_as_text(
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
            match self.substitute_prefix(name.prefix(), is_whole_element) {
                Some(prefix) => {
                    push_attribute(&format!("{prefix}:{}", name.local()), value, &mut text)
                }
                None => push_attribute(name.qualified(), value, &mut text),
            };
            if name.has_prefix() && !prefixes.contains(&name.prefix()) {
                prefixes.push(name.prefix());
            }
            if matches!(self.role(name), Role::Id | Role::Reference) {
                self.builder
                    .target(value.trim_ascii().trim_start_matches('#'));
            }
        }
        for prefix in prefixes {
            match (prefix, self.namespaces.uri(prefix)) {
                ("xsi", Some(XSI) | None) | ("xml", _) | ("", None) => {}
                ("", Some(uri)) => drop(push_attribute("xmlns", uri, &mut text)),
                (_, uri) => {
                    let uri = uri.map_or_else(|| stand_in_namespace(prefix), String::from);
                    let substitute = self.substitute_prefix(prefix, is_whole_element);
                    push_attribute(
                        &format!("xmlns:{}", substitute.unwrap_or(prefix)),
                        &uri,
                        &mut text,
                    );
                }
            }
        }
        Ok(text)
    }

    /// The writer declares these prefixes and uses them, so one that means something else must make way.
    fn substitute_prefix(&self, prefix: &str, is_whole_element: bool) -> Option<&'static str> {
        let uri = self.namespaces.uri(prefix);
        if is_whole_element && uri.is_some() {
            return None;
        }
        let is_other = uri.is_none_or(super::namespaces::is_foreign);
        match prefix {
            "ifc" if is_other => Some("ifc_"),
            "ex" if is_other => Some("ex_"),
            "xsi" if uri.is_some_and(|uri| uri != XSI) => Some("xsi_"),
            _ => None,
        }
    }

    fn choose(&self, element: Element<'_>, wanted: impl Fn(Role, Name<'_>) -> bool) -> Vec<bool> {
        element
            .attributes()
            .map(|(name, _)| wanted(self.role(name), name))
            .collect()
    }

    /// Warns of each attribute that `is_unknown` picks, and returns them as text.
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
        let mut attributes = self.attributes_as_text(
            element,
            None,
            &self.choose(element, |role, _| role == Role::Id),
            false,
        )?;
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

    #[cold]
    pub(super) fn apply_annotation(&mut self) {
        let depth = self.frames.len();
        let Some(pending) = self.annotations.pop_if(|pending| pending.depth == depth) else {
            return;
        };
        if self.fields.value_at(pending.value_start).has_own_element() {
            // The writer has one element for the value, and that has its own attributes.
            if (Annotation {
                attributes: &pending.attributes,
                content: b"",
            })
            .is_only_an_id()
            {
                return;
            }
            self.extras.key(key::XML_CHILD);
            return self.extras.kept(
                Kept::Xml,
                &format!("<attributes{}/>", tape::text(&pending.attributes)),
            );
        }
        self.fields.annotate(
            pending.value_start,
            Annotation {
                attributes: &pending.attributes,
                content: b"",
            },
        );
    }

    #[cold]
    pub(super) fn keep_unknown(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
        destination: Destination,
    ) -> Result<()> {
        let name = plumbing.type_name.unwrap_or(element.name().local());
        if !plumbing.is_foreign && !name.contains('-') && self.is_unknown_ifc_name(name) {
            let release = self.builder.tables.release;
            self.warn(WarningKind::UnknownEntity, element, |context| {
                format!("{name}{context}, which {release} lacks")
            });
        } else {
            self.warn(WarningKind::UnknownElement, element, |context| {
                format!("<{}>{context}", element.name().qualified())
            });
        }
        self.keep(element, destination)
    }

    fn is_unknown_ifc_name(&mut self, name: &str) -> bool {
        looks_like_entity(name)
            && matches!(
                self.builder.declaration(name.as_bytes()),
                Declaration::Unknown
            )
    }

    /// Everything in kept content counts against this reading, or else a release that knows less
    /// of a file, and so sees fewer of its faults, would seem to fit it better.
    fn count_misfits(&mut self, element: Element<'_>) {
        let values = element
            .attributes()
            .filter(|(name, _)| self.role(*name) == Role::Other)
            .count();
        self.builder.misfits.count += 1 + values;
        let stated = element
            .attributes()
            .find(|(name, _)| self.role(*name) == Role::Type);
        let name = stated.map_or(element.name().local(), |(_, name)| {
            name.rsplit(':').next().unwrap_or(name).trim_ascii()
        });
        if self.is_unknown_ifc_name(name) {
            self.builder
                .misfits
                .add(Misfit::Name(without_wrapper(name).into()));
        }
    }

    #[cold]
    pub(super) fn warn_of_needless_id(&mut self, element: Element<'_>) {
        self.warn(WarningKind::RepeatedContent, element, |context| {
            format!(
                "the id of <{}>{context}, which is no instance",
                element.name().qualified()
            )
        });
    }

    pub(super) fn keep(&mut self, element: Element<'_>, destination: Destination) -> Result<()> {
        self.fragment.destination = destination;
        self.fragment.line = self.line(element);
        self.keep_child(element)
    }

    pub(super) fn keep_child(&mut self, element: Element<'_>) -> Result<()> {
        let name = element.name();
        check_name(name)?;
        let foreign_prefix =
            Some(name.prefix()).filter(|prefix| self.namespaces.is_foreign(prefix));
        if foreign_prefix.is_none() {
            self.count_misfits(element);
        }
        let name = if foreign_prefix.is_some() {
            name.qualified()
        } else {
            name.local()
        };
        // A list has taken note of its item's position, and the writer may number the items anew.
        let is_item = self.fragment.end_tags.is_empty()
            && matches!(self.fragment.destination, Destination::Value);
        let chosen = self.choose(element, |role, _| {
            role != Role::Namespace && !(is_item && role == Role::Position)
        });
        let mut attributes = self.attributes_as_text(element, foreign_prefix, &chosen, true)?;
        self.fragment
            .foreign_defaults
            .truncate(self.fragment.end_tags.len());
        let is_within_foreign = self.fragment.foreign_defaults.last() == Some(&true);
        if is_within_foreign && foreign_prefix.is_none() {
            push_attribute("xmlns", "", &mut attributes);
        }
        let is_foreign =
            foreign_prefix.is_some_and(|prefix| prefix.is_empty() || is_within_foreign);
        self.fragment
            .foreign_defaults
            .resize(self.fragment.end_tags.len(), false);
        self.fragment.foreign_defaults.push(is_foreign);
        let is_empty = element.text() == Some("");
        let start_tag: [&[u8]; 4] = [
            b"<",
            name.as_bytes(),
            &attributes,
            if is_empty { b"/>" } else { b">" },
        ];
        self.fragment.text.extend(start_tag.concat());
        self.enter_kept(
            element,
            if is_empty {
                String::new()
            } else {
                format!("</{name}>")
            },
        );
        Ok(())
    }

    fn enter_kept(&mut self, element: Element<'_>, end_tag: String) {
        escape(
            element.text().unwrap_or_default().as_bytes(),
            Context::Text,
            &mut self.fragment.text,
        );
        self.fragment.end_tags.push(end_tag);
        self.frames.push(Frame::Kept);
    }

    #[cold]
    pub(super) fn keep_reference(
        &mut self,
        element: Element<'_>,
        id: &str,
        entity: EntityId,
        parent: Parent,
    ) -> Result<()> {
        let target = self.builder.target(id);
        let describe = |context: &str| describe_reference(id, context);
        self.fragment.place = Some(super::place(
            &mut self.locator,
            self.builder.tables,
            self.instances.last(),
            element,
            describe,
        ));
        let chosen = self.choose(element, |role, _| matches!(role, Role::Id | Role::Other));
        self.fragment.attributes = self.attributes_as_text(element, None, &chosen, false)?;
        if entity != EntityId::NONE {
            let stated = Annotation::stating(self.builder.tables.entity(entity).name);
            self.fragment.attributes.splice(..0, stated.bytes());
        }
        self.fragment.destination = Destination::Reference(target, entity, parent);
        self.enter_kept(element, String::new());
        if !element.has_content() {
            self.fragment.text.clear();
        }
        Ok(())
    }

    #[cold]
    pub(super) fn close_kept(&mut self) {
        let end_tag = self.fragment.end_tags.pop().unwrap_or_default();
        self.fragment.text.extend(end_tag.bytes());
        if self.fragment.end_tags.is_empty() {
            self.deliver();
        }
    }

    fn deliver(&mut self) {
        let Fragment {
            text,
            attributes,
            place,
            destination,
            line,
            ..
        } = std::mem::take(&mut self.fragment);
        let annotation = Annotation {
            attributes: &attributes,
            content: &text,
        };
        let annotated = |target, entity| {
            move |out: &mut Encoder| {
                let start = out.len();
                out.unlinked(target, entity);
                out.annotate(start, annotation);
            }
        };
        let text = tape::text(&text);
        match (destination, place) {
            (Destination::Reference(target, entity, _), Some(place)) => {
                let attributes = tape::text(&attributes).into();
                let content = ReferenceContent {
                    target,
                    entity,
                    attributes,
                    content: text.into(),
                    place,
                };
                self.builder.reference_contents.push(content);
            }
            _ => self.builder.note_ids_in(Kept::Xml, text),
        }
        match destination {
            Destination::Document(place) => {
                self.builder.document.kept.push(document::Fragment {
                    place,
                    kind: Kept::Xml,
                    text: text.into(),
                    line,
                });
            }
            Destination::Value => self.fields.kept(Kept::Xml, text),
            Destination::Child => {
                self.extras.key(key::XML_CHILD);
                self.extras.kept(Kept::Xml, text);
            }
            Destination::Listing(inverse) => {
                self.extras.key(key::INVERSE + inverse);
                self.extras.kept(Kept::Xml, text);
            }
            Destination::Reference(target, entity, Parent::Inverse(inverse)) => {
                self.extras.key(key::INVERSE + inverse);
                annotated(target, entity)(&mut self.extras);
            }
            Destination::Reference(target, entity, parent) => {
                self.place(parent, annotated(target, entity))
            }
        }
    }

    /// Text where only elements belong.
    #[cold]
    pub(super) fn stray_text(&mut self, element: Element<'_>) {
        let text = element.text().unwrap_or_default();
        let destination = match self.frames.last() {
            Some(Frame::Kept) => {
                escape(text.as_bytes(), Context::Text, &mut self.fragment.text);
                return;
            }
            Some(Frame::Ignored) => return,
            Some(Frame::Header) => Destination::Document(FragmentPlace::Header),
            _ if self.instances.is_empty() => Destination::Document(FragmentPlace::Body),
            _ => Destination::Child,
        };
        self.warn(WarningKind::UnknownElement, element, |context| {
            format!("the text {}{context}", Quoted(text.trim_ascii()))
        });
        self.fragment.destination = destination;
        self.fragment.line = self.line(element);
        escape(
            text.trim_ascii().as_bytes(),
            Context::Text,
            &mut self.fragment.text,
        );
        self.deliver();
    }
}
