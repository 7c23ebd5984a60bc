//! The XML and STEP that JSON carries inside instances.
//!
//! Reading it must leave the model as its own format's reader would: with a warning, with its ids
//! taken, and with its prefixes noted for the XML writer to declare.

use super::carried;
use super::{Fault, Reader};
use crate::model::builder::{ReferenceContent, Site};
use crate::model::kept::{ids_in_xml, references_in_xml};
use crate::model::owners::{Listing, Member};
use crate::model::tape::{Item, Kept, Target, key};
use crate::model::warning::{Place, WarningKind};
use crate::schema::tables::EntityId;
use crate::text::Quoted;
use serde_json::Value;

const UNKNOWN_EXTRA: &str =
    r#"an item of "kept" needs one of "xml", "xml_attributes", "step" and "inverse""#;

impl Reader {
    /// Reads an instance's `kept`, if it has one.
    pub(super) fn extras(&mut self, instance: u32, kept: Option<Value>) -> Result<(), Fault> {
        self.site = Some(Site {
            instance,
            attribute: "kept",
        });
        let extras = match kept {
            Some(Value::Array(extras)) => extras,
            Some(_) => return Err("\"kept\" is an array".into()),
            None => return Ok(()),
        };
        for extra in &extras {
            match extra["inverse"].as_str() {
                Some(inverse) => self.listing(instance, inverse, &extra["value"])?,
                None => self.extra_text(extra)?,
            }
        }
        Ok(())
    }

    /// Reads what is listed under the inverse of this name.
    fn listing(&mut self, owner: u32, name: &str, value: &Value) -> Result<(), Fault> {
        let entity = self.builder.store.entity(owner);
        let Some(position) = self.builder.tables.inverse_position(entity, name) else {
            return Err(format!("there is no inverse {}", Quoted(name)));
        };
        let inverse = position as u8;
        self.fields.key(key::INVERSE + inverse);
        let start = self.fields.len();
        self.value(value, None, 0)?;
        match self.fields.value_at(start).item() {
            // Before linking, every reference dangles.
            Item::Dangling(target, stated) => self.builder.listings.push(Listing {
                owner,
                inverse,
                member: Member::ById(target, stated),
                is_kept: true,
            }),
            Item::Kept(Kept::Xml, _) => {}
            _ => return Err("a listing under an inverse is a reference or kept XML".into()),
        }
        Ok(())
    }

    fn extra_text(&mut self, extra: &Value) -> Result<(), Fault> {
        match ["xml_attributes", "xml", "step"].map(|name| extra[name].as_str()) {
            [Some(text), None, None] => {
                carried::check_attributes(text)?;
                self.fields.key(key::XML_ATTRIBUTES);
                self.kept_value(Kept::Xml, text);
            }
            [None, Some(text), None] => {
                carried::check_xml(text)?;
                self.fields.key(key::XML_CHILD);
                self.kept_value(Kept::Xml, text);
            }
            [None, None, Some(text)] => {
                carried::check_step(text)?;
                self.fields.key(key::STEP_PARAMETER);
                self.kept_value(Kept::Step, text);
            }
            _ => return Err(UNKNOWN_EXTRA.into()),
        }
        Ok(())
    }

    /// Writes source text, which has been checked, as a value.
    pub(super) fn kept_value(&mut self, kind: Kept, text: &str) {
        self.keep(kind, text);
        self.fields.kept(kind, text);
    }

    /// Warns of kept source text, and takes note of the ids in it.
    pub(super) fn keep(&mut self, kind: Kept, text: &str) {
        self.builder.note_ids_in(kind, text);
        if kind == Kept::Xml {
            self.note_prefixes(text);
        }
        self.warn(WarningKind::UnknownElement, text);
    }

    /// The same for what a value's element had besides the value.
    pub(super) fn keep_annotation(&mut self, attributes: &str, content: &str) {
        self.note_names(attributes, content);
        self.warn(WarningKind::UnknownElement, &[attributes, content].concat());
    }

    /// The same on a reference, where it may turn out only to repeat the target.
    pub(super) fn keep_on_reference(
        &mut self,
        target: Target,
        entity: EntityId,
        attributes: &str,
        content: &str,
    ) {
        self.note_names(attributes, content);
        let detail = format!(
            "the reference to {}",
            Quoted(&self.builder.store.target_id(target))
        );
        let place = Place::new(self.line, 0, self.site.map(|site| site.instance), detail);
        let content = ReferenceContent {
            target,
            entity,
            attributes: attributes.into(),
            content: content.into(),
            place,
        };
        self.builder.reference_contents.push(content);
    }

    /// The ids in an annotation are those of no instance, but must not be given to one.
    fn note_names(&mut self, attributes: &str, content: &str) {
        for text in [attributes, content] {
            for id in ids_in_xml(text).chain(references_in_xml(text)) {
                self.builder.target(id);
            }
            self.note_prefixes(text);
        }
    }

    /// `text` is attributes or content.
    fn note_prefixes(&mut self, text: &str) {
        let prefixes = carried::prefixes_to_declare(text);
        self.builder.document.undeclared_prefixes.extend(prefixes);
    }
}
