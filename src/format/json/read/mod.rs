//! Reads the JSON form. Its keys may come in any order, so the text is held whole.
//!
//! The top level is first cut into raw pieces, and each instance is parsed only in its turn, so there
//! is never a tree of the whole file. This file has that loop and the instances. The child modules
//! have the rest of the [`Reader`]: [`envelope`], [`value`], and [`kept`] for text of other formats,
//! which [`carried`] checks.

mod carried;
mod envelope;
mod kept;
mod value;

use super::Envelope;
use crate::error::{Error, ErrorKind, Result};
use crate::format::options::ReadOptions;
use crate::limits::Limits;
use crate::model::builder::{Builder, Claim, Declaration, Site};
use crate::model::encoder::Encoder;
use crate::model::store::flag;
use crate::model::warning::WarningKind;
use crate::schema::Release;
use crate::text::{Locator, Quoted};
use serde_json::Value;
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::io::Read;

/// What is wrong with the JSON. It becomes a syntax error, at the instance if it is in one.
type Fault = String;

/// The top-level object, with its values not yet parsed.
type Parts<'t> = BTreeMap<String, &'t RawValue>;

struct Reader {
    builder: Builder,
    /// The fields of the instance being read.
    fields: Encoder,
    /// The line on which that instance starts. Nothing inside it has a position of its own.
    line: u32,
    site: Option<Site>,
}

fn fault(message: impl Into<Fault>) -> Error {
    Error::new(ErrorKind::Syntax, message)
}

/// Without serde_json's position, which for an instance counts from its start and not the file's.
fn syntax_error(error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let message = message
        .rsplit_once(" at line ")
        .map_or(&*message, |(message, _)| message);
    fault(format!("the JSON is ill-formed or cut short: {message}"))
}

/// Reads the input, as `release` if that is given.
pub(crate) fn read(
    input: &mut dyn Read,
    options: &ReadOptions,
    release: Option<Release>,
) -> Result<Builder> {
    let mut text = Vec::new();
    input.read_to_end(&mut text)?;
    if let Err(error) = str::from_utf8(&text) {
        let (line, column) = Locator::default().line_and_column(&text, error.valid_up_to());
        let message = "the bytes here are not UTF-8; save the file as that, or name its \
            encoding with --encoding";
        return Err(fault(message).at(line, column));
    }
    let located = |error: serde_json::Error| {
        syntax_error(&error).at(error.line() as u32, error.column() as u32)
    };
    let parts: Parts<'_> = serde_json::from_slice(&text).map_err(located)?;
    // First, so that JSON of another kind is named as that, and not by the key that it lacks.
    envelope::check_version(&parts)?;
    let envelope: Envelope = serde_json::from_slice(&text).map_err(located)?;
    let release = release.map_or_else(|| envelope.release.parse(), Ok)?;
    let mut reader = Reader {
        builder: Builder::new(release, options.limits),
        fields: Encoder::default(),
        line: 0,
        site: None,
    };
    reader.builder.claim = Claim::Exact;
    reader.envelope(envelope, release).map_err(fault)?;
    reader.instances(&text, &parts, options.limits)?;
    Ok(reader.builder)
}

impl Reader {
    /// `parts` are slices of `text`.
    fn instances(&mut self, text: &[u8], parts: &Parts<'_>, limits: Limits) -> Result<()> {
        let instances: Vec<&RawValue> = parts
            .get("instances")
            .and_then(|list| serde_json::from_str(list.get()).ok())
            .ok_or_else(|| fault("the JSON needs an array named \"instances\""))?;
        let mut locator = Locator::default();
        for instance in instances {
            let source = instance.get();
            let offset = source.as_ptr().addr() - text.as_ptr().addr();
            let (line, column) = locator.line_and_column(text, offset);
            if source.len() > limits.max_value_size {
                return Err(limits.value_too_large().at(line, column));
            }
            self.line = line;
            self.instance(source)
                .map_err(|error| error.at(line, column))?;
        }
        Ok(())
    }

    fn instance(&mut self, source: &str) -> Result<()> {
        let mut object: BTreeMap<String, Value> =
            serde_json::from_str(source).map_err(|error| syntax_error(&error))?;
        let Some(Value::String(name)) = object.remove("type") else {
            return Err(fault("an instance needs a \"type\""));
        };
        let Declaration::Entity(entity) = self.builder.declaration(name.as_bytes()) else {
            return Err(fault(format!(
                "{} has no entity {}; correct it or the \"release\"",
                self.builder.tables.release,
                Quoted(&name)
            )));
        };
        let id = match object.remove("id") {
            Some(Value::String(id)) => Some(self.id(&id).map_err(fault)?),
            None => None,
            Some(_) => return Err(fault("an \"id\" is a string, such as \"i12\"")),
        };
        self.fields.truncate(0);
        let index = self
            .builder
            .begin(entity, id, self.line, &mut self.fields)?;
        let kept = object.remove("kept");
        self.attributes(index, &name, object).map_err(fault)?;
        self.extras(index, kept).map_err(fault)?;
        self.builder.flag(index, flag::UNLINKED);
        self.builder.store.set_record(index, self.fields.since(0));
        Ok(())
    }

    /// `name` is the entity as the file spells it.
    fn attributes(
        &mut self,
        instance: u32,
        name: &str,
        object: BTreeMap<String, Value>,
    ) -> Result<(), Fault> {
        let tables = self.builder.tables;
        let entity = self.builder.store.entity(instance);
        // A bit for each position. Keys in two letter cases can name one attribute.
        let mut given = 0u32;
        for (key, value) in object {
            let is_explicit = |position: &usize| !tables.entity(entity).derives(*position);
            let Some(position) = tables.find_attribute(entity, &key).filter(is_explicit) else {
                return Err(format!(
                    "{name} has no explicit attribute {}; correct or remove it",
                    Quoted(&key)
                ));
            };
            let row = tables.attribute(entity, position);
            let attribute = row.name;
            self.site = Some(Site {
                instance,
                attribute,
            });
            if given & (1 << position) != 0 {
                return Err(format!("{name}.{attribute} is given twice; remove one"));
            }
            given |= 1 << position;
            if key != attribute {
                self.warn(WarningKind::LetterCase, &key);
            }
            self.fields.key(position as u8);
            self.value(&value, Some(row.ty), 0)
                .map_err(|message| format!("in {name}.{key}: {message}"))?;
        }
        Ok(())
    }

    fn warn(&mut self, kind: WarningKind, text: &str) {
        self.builder
            .warn_at(kind, self.site, Quoted(text), || (self.line, 0));
    }
}
