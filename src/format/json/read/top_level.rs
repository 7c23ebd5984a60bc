//! The members of the top-level object, apart from the array of instances.

use super::fault;
use super::pieces::{Pieces, located};
use crate::error::{Error, ErrorKind, Result};
use crate::format::json::{Envelope, FORMAT, IFC_JSON, KEYS, VERSION, looks_like_ifc_json};
use crate::text::{Position, Quoted};
use serde::Deserialize;
use serde::de::value::MapDeserializer;
use serde_json::Value;
use serde_json::value::RawValue;
use std::collections::BTreeMap;

const INSTANCES: &str = "instances";

#[derive(Default)]
pub(super) struct TopLevel {
    /// Each value, not yet parsed, and where it starts.
    parts: BTreeMap<String, (Box<RawValue>, Position)>,
    has_begun: bool,
    has_instances: bool,
    /// The first key that came twice.
    repeated: Option<String>,
    /// Some value suggests that the file is ifcJSON, should it not be ours.
    pub has_ifc_names: bool,
}

impl TopLevel {
    /// Reads members up to the array of instances, and says whether it met that or the end of the file.
    pub fn read(&mut self, pieces: &mut Pieces<'_>) -> Result<bool> {
        loop {
            let is_first = !std::mem::replace(&mut self.has_begun, true);
            if is_first {
                pieces.expect(b'{', "`{`")?;
            }
            if pieces.take(b'}')? {
                return match pieces.peek()? {
                    None => Ok(false),
                    Some(_) => Err(pieces.unexpected("the end of the file")),
                };
            }
            if !is_first {
                pieces.expect(b',', "`,` or `}`")?;
            }
            let key = read_key(pieces)?;
            if self.parts.contains_key(&key) || key == INSTANCES && self.has_instances {
                self.repeated.get_or_insert(key.clone());
            } else if key == INSTANCES && pieces.peek()? == Some(b'[') {
                self.has_instances = true;
                return Ok(true);
            }
            let piece = pieces.value(None)?;
            self.has_ifc_names |= looks_like_ifc_json(piece.text.as_bytes());
            let raw = RawValue::from_string(piece.text.into());
            let raw = raw.map_err(|error| located(&error, piece.start))?;
            self.parts.entry(key).or_insert((raw, piece.start));
        }
    }

    /// Whether all has come that reading an instance needs.
    pub fn names_release(&self) -> bool {
        let needed = ["format", "version", "release"];
        needed.iter().all(|key| self.parts.contains_key(*key))
    }

    /// What the members so far say.
    pub fn envelope(&self) -> Result<Envelope> {
        // First, so that JSON of another kind is named as that, and not by the key that it lacks.
        self.check_version()?;
        let mut current = Position::START;
        let members = self.parts.iter().map(|(key, (value, start))| {
            current = *start;
            (key.as_str(), &**value)
        });
        let envelope = Envelope::deserialize(MapDeserializer::new(members));
        let envelope = envelope.map_err(|error| located(&error, current))?;
        match self.has_instances {
            true => Ok(envelope),
            false => Err(fault("the JSON needs an array named \"instances\"")),
        }
    }

    /// Refuses JSON that is not of this form, in the version and with the keys that are known.
    fn check_version(&self) -> Result<()> {
        let part = |name| serde_json::from_str::<Value>(self.parts.get(name)?.0.get()).ok();
        if part("format").is_none_or(|format| format != FORMAT) {
            return Err(self.not_our_form());
        }
        let version = part("version").and_then(|version| version.as_u64());
        if version != Some(VERSION.into()) {
            let advice = match version {
                Some(later) if later > VERSION.into() => "a later one needs a newer ifcxml".into(),
                _ => format!("write \"version\": {VERSION}"),
            };
            return Err(fault(format!(
                "only version {VERSION} of the JSON form is known; {advice}"
            )));
        }
        let unknown = self.parts.keys().find(|key| !KEYS.contains(&key.as_str()));
        let message = match (unknown, &self.repeated) {
            (Some(key), _) => format!("the JSON form has no key {}; remove it", Quoted(key)),
            (_, Some(key)) => format!("the key {} is given twice; remove one", Quoted(key)),
            _ => return Ok(()),
        };
        Err(fault(message))
    }

    fn not_our_form(&self) -> Error {
        if self.has_ifc_names {
            return Error::new(ErrorKind::NotIfc, IFC_JSON);
        }
        let message = format!(
            "this is JSON but not this crate's form of a model, which has \"format\": \"{FORMAT}\""
        );
        Error::new(ErrorKind::NotIfc, message)
    }
}

/// Reads a key and its colon.
fn read_key(pieces: &mut Pieces<'_>) -> Result<String> {
    if pieces.peek()? != Some(b'"') {
        return Err(pieces.unexpected("a key in double quotes"));
    }
    let piece = pieces.value(None)?;
    let key = serde_json::from_str(piece.text).map_err(|error| located(&error, piece.start))?;
    pieces.expect(b':', "`:`")?;
    Ok(key)
}
