//! Reads the JSON form, an instance at a time.
//!
//! [`pieces`] cuts the text into values as it comes, and [`top_level`] gathers those that are no
//! instances. This file reads the instances. The other modules have the rest of the [`Reader`]:
//! [`envelope`], [`value`], and [`kept`] for text of other formats, which [`carried`] checks.

mod carried;
mod envelope;
mod kept;
mod pieces;
mod top_level;
mod value;

use super::looks_like_ifc_json;
use crate::error::{Error, ErrorKind, Result};
use crate::format::options::ReadOptions;
use crate::model::builder::{Builder, Claim, Declaration, Site};
use crate::model::encoder::Encoder;
use crate::model::store::flag;
use crate::model::warning::WarningKind;
use crate::schema::Release;
use crate::text::{Position, Quoted};
use pieces::{Piece, Pieces};
use serde::Deserialize;
use serde_json::Value;
use std::collections::BTreeMap;
use std::io::Read;
use top_level::TopLevel;

/// What is wrong with the JSON. It becomes a syntax error, at the instance if it is in one.
type Fault = String;

/// All that is needed of an instance to pass over it.
#[derive(Deserialize)]
struct Head<'t> {
    #[serde(rename = "type")]
    entity: &'t str,
    id: Option<&'t str>,
}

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
    let mut pieces = Pieces::new(input, Position::START);
    let mut top = TopLevel::default();
    let is_at_instances = top.read(&mut pieces)?;
    let mut reader = if is_at_instances && !top.names_release() {
        // The keys may come in any order. So the rest of the file is read once for the release, and
        // again for the instances.
        let (mut rest, start) = pieces.into_spool()?;
        let mut pieces = Pieces::new(&mut rest, start);
        pieces.each_item(options.limits, &mut |piece| {
            top.has_ifc_names = top.has_ifc_names || looks_like_ifc_json(piece.text.as_bytes());
            Ok(())
        })?;
        top.read(&mut pieces)?;
        rest.rewind()?;
        Reader::of_instances(&mut Pieces::new(&mut rest, start), &top, options, release)?
    } else {
        let reader = Reader::of_instances(&mut pieces, &top, options, release)?;
        top.read(&mut pieces)?;
        reader
    };
    reader.envelope(top.envelope()?).map_err(fault)?;
    Ok(reader.builder)
}

impl Reader {
    /// Reads the array of instances, which is next. Fails if `top` has met none.
    fn of_instances(
        pieces: &mut Pieces<'_>,
        top: &TopLevel,
        options: &ReadOptions,
        release: Option<Release>,
    ) -> Result<Self> {
        let stated = top.envelope()?.release;
        let release = release.map_or_else(|| stated.parse(), Ok)?;
        let mut reader = Self {
            builder: Builder::new(release, options.limits),
            fields: Encoder::default(),
            line: 0,
            site: None,
        };
        reader.builder.claim = Claim::Exact;
        reader.builder.skip_geometry(options.kept_geometry.as_ref());
        pieces.each_item(options.limits, &mut |Piece { text, start }| {
            reader.line = start.line;
            if options.kept_geometry.is_some() && reader.skip(text).is_some() {
                return Ok(());
            }
            let read = reader.instance(text);
            read.map_err(|error| error.at(start.line, start.column))
        })?;
        Ok(reader)
    }

    /// Passes over the instance if it is geometry. `None` if it must be read, as a faulty one must.
    fn skip(&mut self, source: &str) -> Option<()> {
        let head: Head<'_> = serde_json::from_str(source).ok()?;
        let Declaration::Entity(entity) = self.builder.declaration(head.entity.as_bytes()) else {
            return None;
        };
        let id = head.id.map(|id| self.id(id)).transpose().ok()?;
        let is_to_skip = self.builder.is_to_skip(entity, id);
        is_to_skip.then(|| self.builder.skip(entity, id))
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
