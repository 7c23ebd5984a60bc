//! Gives the model what stands around the instances: the header, and kept fragments.

use super::carried;
use super::{Fault, Reader};
use crate::format::json::{Envelope, KeptFragment};
use crate::format::step::kept::{is_header_statement, is_statement_of};
use crate::model::document::{CONTAINER_ATTRIBUTES, Fragment, FragmentPlace};
use crate::model::tape::Kept;
use crate::schema::Release;
use crate::schema::label::Label;
use crate::text::Quoted;

impl Reader {
    /// It comes after the instances, as its keys may. Its warnings still come before theirs.
    pub(super) fn envelope(&mut self, envelope: Envelope) -> Result<(), Fault> {
        let release = self.builder.tables.release;
        let of_instances = std::mem::take(&mut self.builder.warnings);
        (self.site, self.line) = (None, 0);
        for text in &envelope.header.step_statements {
            if !is_header_statement(text) {
                return Err(format!("{} is not a STEP header statement", Quoted(text)));
            }
        }
        for name in envelope.container.keys() {
            if !CONTAINER_ATTRIBUTES.contains(&name.as_str()) {
                return Err(format!("the container has no attribute {}", Quoted(name)));
            }
        }
        for fragment in envelope.kept {
            let fragment = self.checked_fragment(fragment, release)?;
            // STEP's anchors and references are sound, so they get no warning.
            if !matches!(
                fragment.place,
                FragmentPlace::Anchor | FragmentPlace::Reference
            ) {
                self.keep(fragment.kind, &fragment.text);
            }
            self.builder.keep_fragment(fragment);
        }
        self.builder.warnings.append(of_instances);
        // No instance may be given the container's id.
        if let Some(id) = envelope.container.get("id") {
            self.builder.target(id);
        }
        let document = &mut self.builder.document;
        document.restore_label(envelope.file_schema.as_deref(), release);
        // The writer states a label that the release implies only to say that the release is pinned.
        document.is_release_pinned = document.label == Some(Label::of(release));
        document.namespace = release.official_namespace(envelope.namespace.as_deref());
        document.header = envelope.header;
        document.container = envelope.container;
        Ok(())
    }

    /// The fragment, if its text can stand in its place.
    fn checked_fragment(
        &self,
        fragment: KeptFragment,
        release: Release,
    ) -> Result<Fragment, Fault> {
        const MISPLACED: &str =
            "a kept fragment needs either \"xml\" or \"step\", of a kind that its place can hold";
        let place = fragment.place;
        let (kind, text) = match (fragment.xml, fragment.step) {
            (Some(text), None) => (Kept::Xml, text),
            (None, Some(text)) => (Kept::Step, text),
            _ => return Err(MISPLACED.into()),
        };
        match (kind, place) {
            (Kept::Xml, FragmentPlace::RootAttributes) => carried::check_attributes(&text)?,
            (Kept::Xml, FragmentPlace::Header | FragmentPlace::Body) => carried::check_xml(&text)?,
            (Kept::Step, _) if is_statement_of(place, &text, release) => {}
            (Kept::Step, FragmentPlace::Body) => {
                return Err(format!(
                    "the kept STEP {} is not one instance of an unknown entity",
                    Quoted(&text)
                ));
            }
            _ => return Err(MISPLACED.into()),
        }
        Ok(Fragment {
            place,
            kind,
            text,
            line: 0,
        })
    }
}
