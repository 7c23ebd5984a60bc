//! A whole document as one Serde type.
//!
//! A document is read and written by way of a `Model`. Unlike a model it has no place for what the
//! types cannot hold, so reading refuses such a file rather than lose part of it.

use super::reference::Ref;
use super::ser::encode;
use super::{EntityType, sealed};
use crate::error::{Error, ErrorKind, Result};
use crate::format::options::{ReadOptions, WriteOptions};
use crate::limits::Limits;
use crate::model::builder::Builder;
use crate::model::document::CONTAINER_ATTRIBUTES;
use crate::model::tape::{self, Entry, Item, Kept};
use crate::model::{Header, Id, Instance, Model};
use crate::schema::Release;
use crate::schema::label::Label;
use crate::text::Quoted;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::{Read, Write};

/// Every instance of a file as a value of `E`. Each typed module names its own as `IfcXml`.
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifcxml::ifc4::{IfcCartesianPoint, IfcPolyline, IfcXml};
///
/// let mut document = IfcXml::default();
/// let point = document.push(IfcCartesianPoint { coordinates: Some(vec![0.0, 1.5]) });
/// document.push(IfcPolyline { points: Some(vec![point, point]) });
/// assert!(ifcxml::to_string(&document)?.contains(r#"Coordinates="0 1.5""#));
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Document<E> {
    /// The file's header.
    pub header: Header,
    /// The instances in the order of the file, each under the [`Id`] that references to it have.
    pub instances: BTreeMap<Id, E>,
    #[serde(default)]
    source: Source,
}

/// What is needed to write the file again as it came.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Source {
    release: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file_schema: Option<String>,
    namespace: Option<String>,
    container: BTreeMap<String, String>,
    file_ids: BTreeMap<Id, String>,
    /// Above every [`Id`] that the document has had, so that none is reused.
    next_id: u32,
}

impl<E> Default for Document<E> {
    fn default() -> Self {
        Self {
            header: Header::default(),
            instances: BTreeMap::new(),
            source: Source::default(),
        }
    }
}

impl<E: EntityType> Document<E> {
    /// Adds an instance.
    pub fn push<T: Into<E>>(&mut self, value: T) -> Ref<T> {
        // `instances` is public, so it may have ids that `next_id` has not seen.
        let after_last = self
            .instances
            .last_key_value()
            .map_or(0, |(id, _)| id.0.saturating_add(1));
        let id = Id(self.source.next_id.max(after_last));
        self.source.next_id = id.0.saturating_add(1);
        self.instances.insert(id, value.into());
        id.cast()
    }

    /// The typed form of a whole model.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let document = ifcxml::ifc4::IfcXml::from_model(&model)?;
    /// assert_eq!(document.instances.len(), model.len());
    /// assert_eq!(document.to_model()?.len(), model.len());
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model is of another release, or has anything that the types cannot hold; the message
    /// says what. A [`Model`] holds all of it.
    pub fn from_model(model: &Model) -> Result<Self> {
        model.entities_of(E::NAME, E::RELEASE, true)?;
        let mut unheld: Vec<_> = model
            .document
            .kept
            .iter()
            .map(|fragment| Unheld {
                line: fragment.line,
                what: Quoted(&fragment.text).to_string(),
            })
            .collect();
        let mut instances = Vec::with_capacity(model.len());
        for instance in model.instances() {
            let decoded = model.decode::<E>(instance.index)?;
            list_unheld(instance, decoded.missing, &mut unheld);
            instances.push((instance.id(), decoded.value));
        }
        refuse_unheld(&unheld)?;
        let source = Source {
            release: Some(model.release().name().into()),
            file_schema: model
                .document
                .label
                .filter(|label| *label != Label::of(model.release()))
                .map(|label| label.name().into()),
            namespace: model.document.namespace.map(String::from),
            container: model.document.container.clone(),
            file_ids: model
                .instances()
                .filter_map(|instance| Some((instance.id(), instance.file_id()?.into_owned())))
                .collect(),
            next_id: model.store.all().end,
        };
        Ok(Self {
            header: model.header().clone(),
            instances: instances.into_iter().collect(),
            source,
        })
    }

    /// The model that this document stands for.
    ///
    /// # Errors
    /// If a reference is to an instance that is not in the document.
    pub fn to_model(&self) -> Result<Model> {
        let source = &self.source;
        let stated = source
            .release
            .as_deref()
            .and_then(|name| name.parse::<Release>().ok());
        let release = stated
            .filter(|release| release.schema_name() == E::RELEASE.schema_name())
            .unwrap_or(E::RELEASE);
        let mut builder = Builder::new(release, Limits::default());
        // A document's ids may have gaps, and a new model's indices have none.
        let ids: Vec<Id> = self.instances.keys().copied().collect();
        let renumber = |index| ids.binary_search(&Id(index)).ok().map(|at| at as u32);
        for (id, value) in &self.instances {
            let mut encoded = encode(value, builder.tables, &renumber)?;
            // A dangling reference may name its target by a number that only its own model knows.
            if encoded
                .fields
                .record_at(0)
                .any(|(_, value)| value.has_dangling())
            {
                return Err(Error::new(
                    ErrorKind::NotFound,
                    "the document has a dangling reference that came from a model; remove it",
                ));
            }
            let file_id = source.file_ids.get(id).map(|id| builder.target(id));
            let index = builder.begin(encoded.entity, file_id, 0, &mut encoded.fields)?;
            builder.store.set_record(index, encoded.fields.since(0));
        }
        builder
            .document
            .restore_label(source.file_schema.as_deref(), release);
        builder.document.header = self.header.clone();
        builder.document.namespace = release.official_namespace(source.namespace.as_deref());
        builder.document.container = source.container.clone();
        builder
            .document
            .container
            .retain(|name, _| CONTAINER_ATTRIBUTES.contains(&name.as_str()));
        Ok(builder.finish())
    }
}

/// Something in a model that the types have no place for.
struct Unheld {
    line: u32,
    what: String,
}

/// `missing` has a bit for each attribute that decoding left out.
fn list_unheld(instance: Instance<'_>, missing: u32, unheld: &mut Vec<Unheld>) {
    let model = instance.model;
    let line = instance.line().unwrap_or(0);
    let record = model.store.record(instance.index);
    for (position, value) in record.attributes() {
        if missing >> position & 1 == 1 || value.has_dangling() || has_annotation(value.into()) {
            let name = model.tables.attribute(instance.entity_id(), position).name;
            let more = if has_annotation(value.into()) {
                " with its extra XML"
            } else {
                ""
            };
            let what = format!(
                "{name} of {instance}, which is {}{more}",
                instance.value(position)
            );
            unheld.push(Unheld { line, what });
        }
    }
    for (_, value) in record.extras() {
        let text = if let Item::Kept(Kept::Xml | Kept::Step, text) = value.item() {
            tape::text(text).trim()
        } else {
            "an inverse's listing"
        };
        let what = format!("{} in {instance}", Quoted(text));
        unheld.push(Unheld { line, what });
    }
}

/// Whether the value, or any within it, came with XML of its own other than an id.
fn has_annotation(value: Entry<'_>) -> bool {
    value
        .annotation
        .is_some_and(|annotation| !annotation.is_only_an_id())
        || match value.item {
            Item::Typed(_, inner) => has_annotation(inner.into()),
            Item::List(items) => items.entries().any(has_annotation),
            _ => false,
        }
}

fn refuse_unheld(unheld: &[Unheld]) -> Result<()> {
    const SHOWN: usize = 5;
    let Some(first) = unheld.first() else {
        return Ok(());
    };
    let shown: Vec<_> = unheld
        .iter()
        .take(SHOWN)
        .map(|unheld| unheld.what.as_str())
        .collect();
    let more = if unheld.len() > SHOWN {
        format!("; and {} more", unheld.len() - SHOWN)
    } else {
        String::new()
    };
    let message = format!(
        "the typed document cannot hold {}{more}. Read the file into a Model, which keeps everything",
        shown.join("; ")
    );
    Err(Error::new(ErrorKind::WouldLoseData, message).at(first.line, 0))
}

/// The `IfcXml` type of a typed module.
pub trait WholeDocument: sealed::Sealed + Sized {
    #[doc(hidden)]
    fn read_from(model: &Model) -> Result<Self>;
    #[doc(hidden)]
    fn as_model(&self) -> Result<Model>;
}

impl<E: EntityType> sealed::Sealed for Document<E> {}

impl<E: EntityType> WholeDocument for Document<E> {
    fn read_from(model: &Model) -> Result<Self> {
        Self::from_model(model)
    }

    fn as_model(&self) -> Result<Model> {
        self.to_model()
    }
}

/// Reads a whole document from text in any format. To see the warnings, use [`Document::from_model`].
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifcxml::ifc4::{AnyEntity, IfcXml};
///
/// let text = std::fs::read_to_string("testdata/plant-room.ifcxml").unwrap();
/// let document: IfcXml = ifcxml::from_str(&text)?;
/// let mut instances = document.instances.values();
/// assert!(instances.any(|instance| matches!(instance, AnyEntity::IfcEngine(_))));
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
///
/// # Errors
/// As [`Model::open`] and [`Document::from_model`].
pub fn from_str<D: WholeDocument>(text: &str) -> Result<D> {
    D::read_from(&Model::from_bytes_with(
        text,
        &ReadOptions::new().encoding("utf-8"),
    )?)
}

/// As [`from_str`], from a stream in any encoding.
pub fn from_reader<D: WholeDocument>(reader: impl Read) -> Result<D> {
    D::read_from(&Model::read(reader, &ReadOptions::new())?)
}

/// Writes a whole document as ifcXML. To see the warnings, use [`Document::to_model`].
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifcxml::ifc4::{IfcMaterial, IfcXml};
///
/// let mut document = IfcXml::default();
/// document.push(IfcMaterial { name: Some("Oak".into()), ..Default::default() });
/// assert!(ifcxml::to_string(&document)?.contains(r#"Name="Oak""#));
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
///
/// # Errors
/// As [`Document::to_model`] and [`Model::write`].
pub fn to_string<D: WholeDocument>(document: &D) -> Result<String> {
    let mut bytes = Vec::new();
    to_writer(&mut bytes, document)?;
    String::from_utf8(bytes).map_err(|error| Error::new(ErrorKind::Type, error.to_string()))
}

/// As [`to_string`], to a stream.
pub fn to_writer<D: WholeDocument>(writer: impl Write, document: &D) -> Result<()> {
    document
        .as_model()?
        .write(writer, &WriteOptions::new())
        .map(drop)
}
