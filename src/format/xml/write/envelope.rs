//! The root element, the header, and what is kept outside any instance, in each layout.

use super::Writer;
use crate::format::xml::PART28;
use crate::format::xml::escape::{Context, escape, push_attribute};
use crate::format::xml::{XSI, header, stand_in_namespace};
use crate::model::document::FragmentPlace;
use crate::model::tape::Kept;
use crate::model::warning::{Place, WarningKind};
use crate::schema::Release;
use crate::schema::label::Label;
use crate::text::Quoted;

impl Writer<'_> {
    /// Everything before the first instance.
    pub(super) fn prologue(mut self, namespace: &str) -> Self {
        self.put("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
        if let Some(content) = header::instruction(self.model.header(), self.is_part28) {
            self.put(&format!("\n<?{} {content}?>", header::INSTRUCTION_TARGET));
        }
        if let Some(note) = self.release_note_beside(namespace) {
            self.put(&format!("\n{note}"));
        }
        self.root(namespace);
        self.header();
        if self.is_part28 {
            self.container();
        }
        self
    }

    fn root(&mut self, namespace: &str) {
        self.start_tag(0, &self.root_name());
        let kept = self
            .fragments
            .iter()
            .find(|fragment| fragment.place == FragmentPlace::RootAttributes);
        let kept = kept.map_or("", |fragment| &fragment.text);
        for (name, value) in self.root_attributes(namespace) {
            // The kept attributes declare the prefixes that they use, and none may be there twice.
            if !kept.contains(&format!(" {name}=\"")) {
                push_attribute(&name, &value, &mut self.out);
            }
        }
        self.put(kept);
        self.put(">");
    }

    fn root_name(&self) -> String {
        if self.is_part28 {
            format!("{}:iso_10303_28", self.prefixes.ex.name)
        } else {
            "ifcXML".into()
        }
    }

    /// The names and values of the root's attributes, but for those that were kept.
    pub(super) fn root_attributes(&self, namespace: &str) -> Vec<(String, String)> {
        let binding = |prefix: &str, uri: &str| (format!("xmlns:{prefix}"), uri.to_owned());
        let prefixes = self.prefixes;
        let mut attributes = vec![
            ("xmlns".into(), namespace.into()),
            binding(&prefixes.ifc.name, namespace),
            binding("xsi", XSI),
        ];
        if !prefixes.xsi.is_usual {
            attributes.push(binding(&prefixes.xsi.name, XSI));
        }
        if self.is_part28 {
            attributes.push(binding(&prefixes.ex.name, PART28));
            attributes.push(("version".into(), "2.0".into()));
        } else {
            let container = self.container_attributes();
            attributes.extend(container.map(|(name, value)| (name.into(), value.into())));
        }
        let undeclared = self.model.document.undeclared_prefixes.iter();
        let stand_ins: Vec<_> = undeclared
            .map(|prefix| binding(prefix, &stand_in_namespace(prefix)))
            .filter(|(name, _)| attributes.iter().all(|(own, _)| own != name))
            .collect();
        attributes.extend(stand_ins);
        attributes
    }

    /// The start tag of the Part 28 layout's `uos`, which must have an id.
    fn container(&mut self) {
        self.start_tag(0, "uos");
        for (name, value) in self.container_attributes() {
            push_attribute(name, value, &mut self.out);
        }
        if self.container_attributes().all(|(name, _)| name != "id") {
            push_attribute("id", &self.unused_container_id(), &mut self.out);
        }
        self.put(">");
    }

    /// The instruction that states the release, if the namespace alone would not bring back the
    /// release and its name in STEP.
    pub(super) fn release_note_beside(&mut self, namespace: &str) -> Option<String> {
        self.check_namespace(namespace);
        let note = self.model.release_note();
        let is_needed = self.model.document.is_release_pinned
            || note.label != Label::of(note.release)
            || Release::from_clue(namespace) != Some(note.release);
        is_needed.then(|| format!("<?{note}?>"))
    }

    /// Warns of another release's namespace, which readers believe, ours too.
    fn check_namespace(&mut self, namespace: &str) {
        let own = self.model.release();
        if let Some(other) = Release::from_clue(namespace).filter(|it| !it.is_akin_to(own)) {
            self.warnings.add(WarningKind::ValueChanged, || {
                let detail = format!(
                    "the release {own}, as the namespace is that of {other}; \
                     leave out --namespace, or use --migrate to change the release"
                );
                Place::new(0, 0, None, detail)
            });
        }
    }

    fn unused_container_id(&self) -> String {
        let mut id = String::from("uos_1");
        while self.model.store().names.iter().any(|name| **name == id) {
            id.push('_');
        }
        id
    }

    /// Writes nothing if the header would be empty.
    fn header(&mut self) {
        let (prefix, local) = if self.is_part28 {
            (format!("{}:", self.prefixes.ex.name), "iso_10303_28_header")
        } else {
            (String::new(), "header")
        };
        let name = &format!("{prefix}{local}");
        let start = self.out.len();
        self.start_tag(0, name);
        self.put(">");
        let content_start = self.out.len();
        for (field, text) in header::FIELDS
            .iter()
            .zip(header::show(self.model.header(), self.is_part28))
        {
            if let Some(text) = text {
                self.start_tag(1, &format!("{prefix}{field}>"));
                let text_start = self.out.len();
                escape(text.as_bytes(), Context::Text, &mut self.out);
                self.close_text(&format!("{prefix}{field}"), text_start);
            }
        }
        self.fragments(FragmentPlace::Header, 1);
        if self.out.len() == content_start {
            self.out.truncate(start)
        } else {
            self.close(0, name, content_start)
        }
    }

    fn fragments(&mut self, place: FragmentPlace, depth: usize) {
        for fragment in self
            .fragments
            .iter()
            .filter(|fragment| fragment.place == place)
        {
            if fragment.kind == Kept::Xml {
                self.indent(depth);
                self.put_kept_content(&fragment.text);
            } else {
                let detail = || format!("the STEP statement {}", Quoted(&fragment.text));
                self.warnings.add(WarningKind::LeftOut, || {
                    Place::new(fragment.line, 0, None, detail())
                });
            }
        }
    }

    /// Everything after the last instance.
    pub(super) fn epilogue(mut self) -> Self {
        // The last two hold only STEP, and are here for their warnings.
        for place in [
            FragmentPlace::Body,
            FragmentPlace::Anchor,
            FragmentPlace::Reference,
        ] {
            self.fragments(place, 0);
        }
        if self.is_part28 {
            self.put("\n</uos>");
        }
        self.put(&format!("\n</{}>\n", self.root_name()));
        self
    }
}

impl<'m> Writer<'m> {
    /// Those that this layout's XSD allows. The others describe the Part 28 envelope, and go with
    /// it.
    fn container_attributes(&self) -> impl Iterator<Item = (&'m str, &'m str)> + use<'m> {
        let is_part28 = self.is_part28;
        let all = self.model.document.container.iter();
        all.map(|(name, value)| (name.as_str(), value.as_str()))
            .filter(move |(name, _)| is_part28 || !matches!(*name, "edo" | "description"))
    }
}
