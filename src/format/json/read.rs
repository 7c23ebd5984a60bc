//! Reads the JSON form. Its keys may come in any order, so the text is held whole.

use super::value::Fault;
use super::{Envelope, FORMAT, IFC_JSON, VERSION, looks_like_ifc_json};
use crate::error::{Error, ErrorKind, Result};
use crate::format::checks::KeptChecks;
use crate::format::options::ReadOptions;
use crate::model::builder::{Builder, Claim, Declaration, ReferenceContent};
use crate::model::document::{CONTAINER_ATTRIBUTES, Fragment, FragmentPlace};
use crate::model::encoder::Encoder;
use crate::model::kept::{ids_in_xml, references_in_xml};
use crate::model::owners::{Listing, Member};
use crate::model::store::flag;
use crate::model::tape::{Item, Kept, Target, key};
use crate::model::warning::{Place, WarningKind};
use crate::schema::Release;
use crate::schema::label::Label;
use crate::schema::tables::EntityId;
use crate::text::{Locator, Quoted};
use serde_json::Value;
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::io::Read;

pub(super) struct Reader {
    pub builder: Builder,
    pub fields: Encoder,
    pub checks: &'static KeptChecks,
    line: u32,
    /// The instance being read, and its attribute.
    current: Option<(u32, &'static str)>,
}

fn syntax_error(error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let message = message
        .rsplit_once(" at line ")
        .map_or(&*message, |(message, _)| message);
    Error::new(
        ErrorKind::Syntax,
        format!("the JSON is ill-formed or cut short: {message}"),
    )
}

/// Reads the input, as `release` if that is given.
pub(crate) fn read(
    input: &mut dyn Read,
    options: &ReadOptions,
    release: Option<Release>,
    checks: &'static KeptChecks,
) -> Result<Builder> {
    let mut text = Vec::new();
    input.read_to_end(&mut text)?;
    if let Err(error) = str::from_utf8(&text) {
        let (line, column) = Locator::default().line_and_column(&text, error.valid_up_to());
        let message = "the bytes here are not UTF-8; save the file as that, or name its encoding with --encoding";
        return Err(Error::new(ErrorKind::Syntax, message).at(line, column));
    }
    let located = |error: serde_json::Error| {
        syntax_error(&error).at(error.line() as u32, error.column() as u32)
    };
    let parts: BTreeMap<String, &RawValue> = serde_json::from_slice(&text).map_err(located)?;
    check_version(&parts)?;
    let envelope: Envelope = serde_json::from_slice(&text).map_err(located)?;
    let release = release.map_or_else(|| envelope.release.parse(), Ok)?;
    let mut reader = Reader {
        builder: Builder::new(release, options.limits),
        fields: Encoder::default(),
        checks,
        line: 0,
        current: None,
    };
    reader.builder.claim = Claim::Exact;
    reader
        .envelope(envelope, release)
        .map_err(|message| Error::new(ErrorKind::Syntax, message))?;
    let instances = parts
        .get("instances")
        .and_then(|list| serde_json::from_str::<Vec<&RawValue>>(list.get()).ok());
    let mut locator = Locator::default();
    for instance in instances.ok_or_else(|| {
        Error::new(
            ErrorKind::Syntax,
            "the JSON needs an array named \"instances\"",
        )
    })? {
        let (line, column) =
            locator.line_and_column(&text, instance.get().as_ptr().addr() - text.as_ptr().addr());
        reader.line = line;
        let read = match instance.get().len() > options.limits.max_value_size {
            true => Err(options.limits.value_too_large()),
            false => serde_json::from_str(instance.get())
                .map_err(|error| syntax_error(&error))
                .and_then(|value| reader.instance(value)),
        };
        read.map_err(|error| error.at(line, column))?;
    }
    Ok(reader.builder)
}

fn check_version(parts: &BTreeMap<String, &RawValue>) -> Result<()> {
    let part = |name| {
        parts
            .get(name)
            .and_then(|raw| serde_json::from_str::<Value>(raw.get()).ok())
    };
    if part("format").is_none_or(|format| format != FORMAT) {
        let is_ifc_json = parts
            .values()
            .any(|raw| looks_like_ifc_json(raw.get().as_bytes()));
        let message = match is_ifc_json {
            true => IFC_JSON.into(),
            false => format!(
                "this is JSON but not this crate's form of a model, which has \"format\": \"{FORMAT}\""
            ),
        };
        return Err(Error::new(ErrorKind::NotIfc, message));
    }
    let version = part("version").and_then(|version| version.as_u64());
    if version != Some(VERSION.into()) {
        let advice = match version {
            Some(later) if later > VERSION.into() => "a later one needs a newer ifcxml".into(),
            _ => format!("write \"version\": {VERSION}"),
        };
        return Err(Error::new(
            ErrorKind::Syntax,
            format!("only version {VERSION} of the JSON form is known; {advice}"),
        ));
    }
    let known = [
        "format",
        "version",
        "release",
        "file_schema",
        "namespace",
        "header",
        "container",
        "kept",
        "instances",
    ];
    match parts.keys().find(|key| !known.contains(&key.as_str())) {
        Some(key) => Err(Error::new(
            ErrorKind::Syntax,
            format!("the JSON form has no key {}; remove it", Quoted(key)),
        )),
        None => Ok(()),
    }
}

impl Reader {
    fn envelope(&mut self, envelope: Envelope, release: Release) -> Result<(), Fault> {
        if let Some(text) = envelope
            .header
            .step_statements
            .iter()
            .find(|text| !(self.checks.is_header_statement)(text))
        {
            return Err(format!("{} is not a STEP header statement", Quoted(text)));
        }
        if let Some(name) = envelope
            .container
            .keys()
            .find(|name| !CONTAINER_ATTRIBUTES.contains(&name.as_str()))
        {
            return Err(format!("the container has no attribute {}", Quoted(name)));
        }
        for fragment in envelope.kept {
            let (kind, text) = match (fragment.place, fragment.xml, fragment.step) {
                (FragmentPlace::RootAttributes, Some(text), None) => (
                    Kept::Xml,
                    self.checks.check_attributes(&text).map(|()| text)?,
                ),
                (FragmentPlace::Header | FragmentPlace::Body, Some(text), None) => {
                    (Kept::Xml, self.checks.check_xml(&text).map(|()| text)?)
                }
                (place, None, Some(text))
                    if (self.checks.is_statement_of)(place, &text, release) =>
                {
                    (Kept::Step, text)
                }
                (FragmentPlace::Body, None, Some(text)) => {
                    return Err(format!(
                        "the kept STEP {} is not one instance of an unknown entity",
                        Quoted(&text)
                    ));
                }
                _ => {
                    return Err(
                        "a kept fragment needs either \"xml\" or \"step\", of a kind that its place can hold"
                            .into(),
                    );
                }
            };
            if !matches!(
                fragment.place,
                FragmentPlace::Anchor | FragmentPlace::Reference
            ) {
                self.keep(kind, &text);
            }
            self.builder.keep_fragment(Fragment {
                place: fragment.place,
                kind,
                text,
                line: 0,
            });
        }
        envelope
            .container
            .get("id")
            .map(|id| self.builder.target(id));
        let document = &mut self.builder.document;
        document.restore_label(envelope.file_schema.as_deref(), release);
        document.is_release_pinned = document.label == Some(Label::of(release));
        document.namespace = release.official_namespace(envelope.namespace.as_deref());
        document.header = envelope.header;
        document.container = envelope.container;
        Ok(())
    }

    fn instance(&mut self, mut object: BTreeMap<String, Value>) -> Result<()> {
        let fault = |message: String| Error::new(ErrorKind::Syntax, message);
        let tables = self.builder.tables;
        let Some(Value::String(name)) = object.remove("type") else {
            return Err(fault("an instance needs a \"type\"".into()));
        };
        let Declaration::Entity(entity) = self.builder.declaration(name.as_bytes()) else {
            return Err(fault(format!(
                "{} has no entity {}; correct it or the \"release\"",
                tables.release,
                Quoted(&name)
            )));
        };
        let id = match object.remove("id") {
            Some(Value::String(id)) => Some(self.id(&id).map_err(fault)?),
            None => None,
            Some(_) => return Err(fault("an \"id\" is a string, such as \"i12\"".into())),
        };
        self.fields.truncate(0);
        let index = self
            .builder
            .begin(entity, id, self.line, &mut self.fields)?;
        let kept = object.remove("kept");
        let mut given = 0u32;
        for (key, value) in object {
            let position = tables
                .find_attribute(entity, &key)
                .filter(|position| !tables.entity(entity).derives(*position));
            let position = position.ok_or_else(|| {
                fault(format!(
                    "{name} has no explicit attribute {}; correct or remove it",
                    Quoted(&key)
                ))
            })?;
            let attribute = tables.attribute(entity, position);
            self.current = Some((index, attribute.name));
            if given >> position & 1 == 1 {
                return Err(fault(format!(
                    "{name}.{} is given twice; remove one",
                    attribute.name
                )));
            }
            given |= 1 << position;
            if key != attribute.name {
                self.warn(WarningKind::LetterCase, &key);
            }
            self.fields.key(position as u8);
            self.value(&value, Some(attribute.ty), 0)
                .map_err(|message| fault(format!("in {name}.{key}: {message}")))?;
        }
        self.current = Some((index, "kept"));
        match kept {
            Some(Value::Array(extras)) => extras
                .iter()
                .try_for_each(|extra| self.extra(index, extra))
                .map_err(fault)?,
            Some(_) => return Err(fault("\"kept\" is an array".into())),
            None => {}
        }
        self.builder.flag(index, flag::UNLINKED);
        self.builder.store.set_record(index, self.fields.since(0));
        Ok(())
    }

    fn extra(&mut self, owner: u32, extra: &Value) -> Result<(), Fault> {
        let tables = self.builder.tables;
        let entity = self.builder.store.entity(owner);
        if let Some(name) = extra["inverse"].as_str() {
            let inverse = tables
                .inverse_position(entity, name)
                .ok_or_else(|| format!("there is no inverse {}", Quoted(name)))?
                as u8;
            self.fields.key(key::INVERSE + inverse);
            let start = self.fields.len();
            self.value(&extra["value"], None, 0)?;
            return match self.fields.value_at(start).item() {
                Item::Dangling(target, entity) => {
                    self.builder.listings.push(Listing {
                        owner,
                        inverse,
                        member: Member::ById(target, entity),
                        is_kept: true,
                    });
                    Ok(())
                }
                Item::Kept(Kept::Xml, _) => Ok(()),
                _ => Err("a listing under an inverse is a reference or kept XML".into()),
            };
        }
        let (key, kind, text) =
            match (extra["xml_attributes"].as_str(), extra["xml"].as_str(), extra["step"].as_str()) {
                (Some(text), None, None) => {
                    self.checks.check_attributes(text).map(|()| (key::XML_ATTRIBUTES, Kept::Xml, text))?
                }
                (None, Some(text), None) => self.checks.check_xml(text).map(|()| (key::XML_CHILD, Kept::Xml, text))?,
                (None, None, Some(text)) => {
                    self.checks.check_step(text).map(|()| (key::STEP_PARAMETER, Kept::Step, text))?
                }
                _ => return Err(
                    "an item of \"kept\" needs one of \"xml\", \"xml_attributes\", \"step\" and \"inverse\""
                        .into(),
                ),
            };
        self.keep(kind, text);
        self.fields.key(key);
        self.fields.kept(kind, text);
        Ok(())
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
        let place = Place::new(self.line, 0, self.current.map(|(index, _)| index), detail);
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
            ids_in_xml(text)
                .chain(references_in_xml(text))
                .for_each(|id| _ = self.builder.target(id));
            self.note_prefixes(text);
        }
    }

    /// `text` is attributes or content.
    fn note_prefixes(&mut self, text: &str) {
        let prefixes = self.checks.prefixes_to_declare(text);
        self.builder.document.undeclared_prefixes.extend(prefixes);
    }

    pub(super) fn warn(&mut self, kind: WarningKind, text: &str) {
        let instance = self.current.map(|(index, _)| index);
        let site = self.current.map(|(index, attribute)| {
            (
                self.builder
                    .tables
                    .entity(self.builder.store.entity(index))
                    .name,
                attribute,
            )
        });
        self.builder.warn(kind, instance, || {
            let context = site
                .map(|(entity, attribute)| format!(" in {entity}.{attribute}"))
                .unwrap_or_default();
            Place::new(self.line, 0, instance, format!("{}{context}", Quoted(text)))
                .of_attribute(site.unwrap_or_default().1)
        });
    }
}
