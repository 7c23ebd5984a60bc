//! What stands around the instances: the root, the header, and the clues to the release.
//!
//! In the IFC4 layout the root, `ifcXML`, is the container of the instances. In the Part 28 layout
//! the root is `iso_10303_28`, and the container is a `uos` inside it. The release is chosen at the
//! first container's start tag, from what has been seen by then, since no instance can be read
//! without it.
//!
//! A fragment has no envelope: its root is an instance's own element, and the release is chosen there.

use super::Reader;
use super::annotation::as_element;
use super::frame::{Destination, Frame, Parent};
use super::plumbing::{Plumbing, Role};
use crate::error::{Error, ErrorKind, Result};
use crate::format::step::kept::is_header_statement;
use crate::format::xml::chunk::{Element, Name};
use crate::format::xml::header;
use crate::model::Header;
use crate::model::builder::{Builder, Declaration};
use crate::model::document::{CONTAINER_ATTRIBUTES, Fragment, FragmentPlace, RootElement};
use crate::model::kept::looks_like_entity;
use crate::model::tape::{self, Kept};
use crate::model::warning::WarningKind;
use crate::schema::Release;
use crate::schema::label::{Label, ReleaseNote};
use crate::text::Quoted;

#[derive(Default)]
pub(super) struct Envelope {
    /// The release that the caller chose.
    forced: Option<Release>,
    /// The release that the caller expects, for a fragment that names none.
    assumed: Option<Release>,
    /// The release that an `express` element names.
    stated: Option<Release>,
    /// The release that the root of the Part 28 layout hints at.
    root_clue: Option<Release>,
    /// What our own processing instruction says, where the namespace cannot.
    note: Option<ReleaseNote>,
    pub is_part28: bool,
    has_container: bool,
    header: header::Shown,
    /// The whole header, from our own processing instruction.
    carried_header: Option<Header>,
}

impl Envelope {
    pub fn new(forced: Option<Release>, assumed: Option<Release>) -> Self {
        Self {
            forced,
            assumed,
            ..Self::default()
        }
    }
}

fn not_ifcxml(reason: &str) -> Error {
    Error::new(
        ErrorKind::NotIfc,
        format!("this is XML but not ifcXML: {reason}"),
    )
}

/// Whether any release has an entity of this name.
fn is_entity(name: &str) -> bool {
    let has_it = |release: &Release| release.entity(name).is_some();
    looks_like_entity(name) && Release::ALL.iter().any(has_it)
}

impl Reader {
    pub(super) fn root(&mut self, element: Element<'_>, plumbing: &Plumbing<'_>) -> Result<()> {
        self.namespaces.adopt(element.name().prefix());
        match element.name().local().to_ascii_lowercase().as_str() {
            _ if self.is_named(element, "ifcXML") => self.container(element),
            _ if self.is_named(element, "uos") => {
                self.envelope.is_part28 = true;
                self.container(element)
            }
            _ if self.is_named(element, "iso_10303_28") => {
                self.envelope.is_part28 = true;
                self.envelope.root_clue = self.clue(element);
                self.keep_root_attributes(element, |name| name == "version")?;
                self.frames.push(Frame::Envelope);
                Ok(())
            }
            name if is_entity(name) && !plumbing.is_foreign => {
                self.fragment_root(element, plumbing)
            }
            name if is_entity(name) => Err(not_ifcxml(&format!(
                "its root, {}, is in a namespace that is none of IFC's; correct or remove that",
                Quoted(element.name().qualified())
            ))),
            other => {
                let hint = if other == "ifc" {
                    "; it looks like IfcConvert's XML tree, \
                     so convert the IFC file it was made from"
                } else {
                    ""
                };
                Err(not_ifcxml(&format!(
                    "its root is {}, not ifcXML, iso_10303_28 or an IFC entity{hint}",
                    Quoted(element.name().qualified())
                )))
            }
        }
    }

    fn fragment_root(&mut self, element: Element<'_>, plumbing: &Plumbing<'_>) -> Result<()> {
        let namespace = self.namespaces.uri(element.name().prefix());
        let has_namespace = namespace.is_some_and(|uri| !uri.is_empty());
        // Its other attributes are an instance's values, and a Name may well mention a release.
        let clue = self.clue_among(element, |name| self.role(name) != Role::Other);
        let is_named = self.choose_release(clue, self.envelope.assumed);
        if has_namespace || self.envelope.assumed.is_none() {
            self.note_namespace(element, is_named);
        }
        self.envelope.is_part28 = self.builder.tables.release == Release::Ifc2x3;
        self.builder.document.root_element = Some(RootElement { has_namespace });
        self.in_container(element, plumbing)
    }

    fn clue(&self, element: Element<'_>) -> Option<Release> {
        self.clue_among(element, |_| true)
    }

    /// The element's own namespace counts first, then the default one, then any other attribute
    /// that `may_tell`.
    fn clue_among(
        &self,
        element: Element<'_>,
        may_tell: impl Fn(Name<'_>) -> bool,
    ) -> Option<Release> {
        let namespaces = [element.name().prefix(), ""]
            .into_iter()
            .filter_map(|prefix| self.namespaces.uri(prefix));
        let others = element.attributes().filter(|(name, _)| {
            !matches!(name.qualified(), "id" | "description") && may_tell(*name)
        });
        namespaces
            .chain(others.map(|(_, value)| value))
            .find_map(Release::from_clue)
    }

    pub(super) fn in_envelope(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
    ) -> Result<()> {
        if self.is_named(element, "uos") {
            self.container(element)
        } else if self.is_named(element, "express") {
            self.envelope.stated = element
                .attribute("schema_name")
                .and_then(Release::from_clue);
            self.ignore(element)
        } else if self.is_named(element, "schema_population")
            || self.is_named(element, "configuration")
        {
            self.ignore(element)
        } else {
            self.in_container(element, plumbing)
        }
    }

    /// A file may have several. All their instances go into one model, and the first speaks for it.
    fn container(&mut self, element: Element<'_>) -> Result<()> {
        self.namespaces.adopt(element.name().prefix());
        let is_first = !std::mem::replace(&mut self.envelope.has_container, true);
        if self.namespaces.is_foreign("") && self.envelope.is_part28 {
            self.namespaces.adopt("");
        }
        if is_first {
            let is_named = self.choose_release(self.clue(element), None);
            self.note_namespace(element, is_named);
            let allowed = |name: &str| CONTAINER_ATTRIBUTES.contains(&name);
            let kept = element
                .attributes()
                .filter(|(name, value)| allowed(name.qualified()) && !value.is_empty());
            self.builder.document.container = kept
                .map(|(name, value)| (name.local().into(), value.into()))
                .collect();
            if let Some(id) = element.attribute("id") {
                // No instance may be given this id.
                self.builder.target(id);
            }
            // `schema` points to the `express` element, which the release replaces.
            self.keep_root_attributes(element, |name| allowed(name) || name == "schema")?;
        }
        self.frames.push(Frame::Container);
        Ok(())
    }

    /// The caller's choice counts first, then our own note, the `express` element, the container's
    /// `clue` and the root's. Returns whether there was any of those. If not, the release is the
    /// `assumed` one, or else the layout's.
    fn choose_release(&mut self, clue: Option<Release>, assumed: Option<Release>) -> bool {
        let envelope = &self.envelope;
        let found = envelope
            .forced
            .or(envelope.stated)
            .or(clue)
            .or(envelope.root_clue);
        let release = found.or(assumed).unwrap_or(if envelope.is_part28 {
            Release::Ifc2x3
        } else {
            Release::Ifc4
        });
        // A note counts unless the namespace has since been changed to another release's.
        let is_current =
            |note: &ReleaseNote| found.is_none_or(|found| found.is_akin_to(note.release));
        let note = envelope
            .note
            .filter(is_current)
            .filter(|_| envelope.forced.is_none());
        let release = note.map_or(release, |note| note.release);
        self.builder.set_release(release);
        if let Some(note) = note {
            self.builder.follow(note);
            // Nothing else would have made us write a note that only repeats the namespace.
            self.builder.document.is_release_pinned =
                found == Some(release) && note.label == Label::of(release);
        }
        found.is_some() || note.is_some()
    }

    /// Remembers which of the release's official namespaces the file has, or warns that it has
    /// none.
    fn note_namespace(&mut self, element: Element<'_>, is_named: bool) {
        let release = self.builder.tables.release;
        let prefixes = if self.envelope.is_part28 {
            ["", "ifc", element.name().prefix()]
        } else {
            [element.name().prefix(); 3]
        };
        let uris: Vec<_> = prefixes
            .into_iter()
            .filter_map(|prefix| self.namespaces.uri(prefix))
            .map(String::from)
            .collect();
        self.builder.document.namespace = uris
            .iter()
            .find_map(|uri| release.official_namespace(Some(uri)));
        if !is_named {
            self.warn(WarningKind::Release, element, |_| {
                format!("no release is named, so the file was read as {release}")
            });
        } else if self.builder.document.namespace.is_none() && self.envelope.forced.is_none() {
            let uri = uris.first().map_or("no namespace", String::as_str);
            self.warn(WarningKind::Namespace, element, |_| {
                format!("{uri}, where {release} has {}", release.namespace())
            });
        }
    }

    /// The writer has room for one element's unknown attributes on its root. Any later ones go into
    /// the body.
    fn keep_root_attributes(
        &mut self,
        element: Element<'_>,
        is_known: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let is_first = !self
            .builder
            .document
            .kept
            .iter()
            .any(|fragment| fragment.place == FragmentPlace::RootAttributes);
        // GeometryGym misspells xmlns.
        let is_known = |name: &str| is_known(name) || name == "xlmns";
        let text = self.unknown_attributes(element, |role, name| {
            role == Role::Other && !is_known(name.qualified())
        })?;
        if !text.is_empty() {
            let (place, text) = match is_first {
                true => (FragmentPlace::RootAttributes, tape::text(&text).to_owned()),
                false => (FragmentPlace::Body, as_element(&text)),
            };
            let line = self.line(element);
            self.builder.document.kept.push(Fragment {
                place,
                kind: Kept::Xml,
                text,
                line,
            });
        }
        Ok(())
    }

    /// An element at the top level: the header, an instance, or something to keep.
    #[inline]
    pub(super) fn in_container(
        &mut self,
        element: Element<'_>,
        plumbing: &Plumbing<'_>,
    ) -> Result<()> {
        if !plumbing.is_foreign
            && (self.is_named(element, "header") || self.is_named(element, "iso_10303_28_header"))
        {
            self.frames.push(Frame::Header);
            if element
                .text()
                .is_some_and(|text| !text.trim_ascii().is_empty())
            {
                self.stray_text(element);
            }
            return Ok(());
        }
        let names_entity = matches!(
            self.builder.declaration(element.name().local_bytes()),
            Declaration::Entity(_)
        );
        let names_entity = names_entity && !plumbing.is_foreign;
        match plumbing.reference {
            Some(_) if !names_entity => self.keep_unknown(
                element,
                plumbing,
                Destination::Document(FragmentPlace::Body),
            ),
            Some(_) if element.has_content() || plumbing.has_others => {
                self.named_instance(element, plumbing, Parent::Document)
            }
            Some(id) => {
                self.warn(WarningKind::StrayReference, element, |_| {
                    format!("the reference to {}", Quoted(id))
                });
                Ok(())
            }
            None if plumbing.is_nil
                && !plumbing.suggests_instance()
                && !element.has_content()
                && names_entity =>
            {
                Ok(())
            }
            None => self.named_instance(element, plumbing, Parent::Document),
        }
    }

    pub(super) fn in_header(&mut self, element: Element<'_>) -> Result<()> {
        let field = header::FIELDS
            .iter()
            .position(|field| self.is_named(element, field));
        let field = field.map(|at| &mut self.envelope.header[at]);
        match (field, element.text()) {
            (Some(field @ None), Some(text)) => *field = Some(text.into()),
            // An unknown field, a second of its name, or one with elements in it.
            _ => {
                self.warn(WarningKind::UnknownElement, element, |_| {
                    format!("<{}> in the header", element.name().qualified())
                });
                return self.keep(element, Destination::Document(FragmentPlace::Header));
            }
        }
        Ok(())
    }

    /// Reads our own two processing instructions, and passes over any other.
    pub(super) fn instruction(&mut self, element: Element<'_>) {
        self.envelope.note = self
            .envelope
            .note
            .or_else(|| ReleaseNote::parse(element.text()?));
        let Some(json) = element
            .text()
            .and_then(|text| text.strip_prefix(header::INSTRUCTION_TARGET))
        else {
            return;
        };
        // From bytes, as the JSON form is, so that both share one copy of the code for a header.
        match serde_json::from_slice::<Header>(json.as_bytes()) {
            Ok(header)
                if header
                    .step_statements
                    .iter()
                    .all(|text| is_header_statement(text)) =>
            {
                self.envelope.carried_header = Some(header);
            }
            _ => self.warn(WarningKind::Header, element, |_| {
                format!("the damaged {} instruction", header::INSTRUCTION_TARGET)
            }),
        }
    }

    pub(super) fn finish(mut self) -> Result<Builder> {
        // A file without instances is sound if its container is empty, or if it holds entities of
        // another release.
        let has_unknown = self
            .builder
            .document
            .kept
            .iter()
            .any(|fragment| fragment.place == FragmentPlace::Body);
        if !self.builder.has_met_an_instance()
            && (has_unknown || !self.envelope.has_container)
            && !self
                .builder
                .misfits
                .fit_some_release(self.builder.tables.release)
        {
            let is_reference = self.builder.document.root_element.is_some() && !has_unknown;
            return Err(not_ifcxml(if is_reference {
                "it has no instance, as its one element is a reference or nil; a Fragment needs the instance itself"
            } else {
                "it has no instance of any IFC entity"
            }));
        }
        let Envelope {
            header,
            carried_header,
            is_part28,
            ..
        } = self.envelope;
        self.builder.document.header = header::restore(header, carried_header, is_part28);
        Ok(self.builder)
    }
}
