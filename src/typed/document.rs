//! A whole document as one Serde type.
//!
//! A document is read and written by way of a `Model`. Unlike a model it has no place for what the
//! types cannot hold, so reading refuses such a file rather than lose part of it, unless
//! the caller takes the list of what is lost.

use super::reference::Ref;
use super::ser::encode;
use super::xml_root::{Convert, XmlRoot};
use super::{EntityType, guesses, sealed, unheld};
use crate::error::{Error, ErrorKind, Result};
use crate::format::options::WriteOptions;
use crate::limits::Limits;
use crate::model::builder::Builder;
use crate::model::document::CONTAINER_ATTRIBUTES;
use crate::model::id;
use crate::model::origin::{Origin, Origins};
use crate::model::sparse::serialize_sparsely;
use crate::model::tape::Item;
use crate::model::warning::Place;
use crate::model::{Header, Id, Model};
use crate::schema::Release;
use crate::schema::label::Label;
use serde::{Deserialize, Deserializer, Serialize, de};
use std::borrow::Cow;
use std::collections::{BTreeMap, btree_map};
use std::io::Write;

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
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Document<E> {
    /// The file's header.
    pub header: Header,
    /// The instances in the order of the file, each under the [`Id`] that references to it have.
    pub instances: BTreeMap<Id, E>,
    source: Source,
}

impl<'de, E: Deserialize<'de>> Deserialize<'de> for Document<E> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(
            remote = "Document",
            rename = "Document",
            expecting = "struct Document"
        )]
        struct Fields<E> {
            header: Header,
            instances: BTreeMap<Id, E>,
            #[serde(default)]
            source: Source,
        }
        // A generated type introduces its document to `from_str` too.
        if const { guesses::is_from_str::<D>() } {
            E::deserialize(from)?;
            return Err(de::Error::custom(
                "only a document of generated types is read from text",
            ));
        }
        Fields::deserialize(from)
    }
}

impl<E> IntoIterator for Document<E> {
    type Item = (Id, E);
    type IntoIter = btree_map::IntoIter<Id, E>;

    fn into_iter(self) -> Self::IntoIter {
        self.instances.into_iter()
    }
}

impl<'d, E> IntoIterator for &'d Document<E> {
    type Item = (&'d Id, &'d E);
    type IntoIter = btree_map::Iter<'d, Id, E>;

    fn into_iter(self) -> Self::IntoIter {
        self.instances.iter()
    }
}

/// What is needed to write the file again as it came.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default)]
struct Source {
    release: Option<String>,
    file_schema: Option<String>,
    namespace: Option<String>,
    container: BTreeMap<String, String>,
    file_ids: BTreeMap<Id, String>,
    /// Above every [`Id`] that the document has had, so that none is reused.
    next_id: u32,
}

serialize_sparsely!(Source {
    release,
    file_schema unless Option::is_none,
    namespace, container, file_ids, next_id,
});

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
            .map_or(0, |(id, _)| id.index.saturating_add(1));
        // A new origin each time, so that clones of the document never give out the same id.
        let id = Id {
            index: self.source.next_id.max(after_last),
            origin: Origin::fresh(),
        };
        self.source.next_id = id.index.saturating_add(1);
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
    /// says what. A [`Model`] holds all of it, and
    /// [`from_model_lossy`](Self::from_model_lossy) gives the rest.
    pub fn from_model(model: &Model) -> Result<Self> {
        model.entities_of(E::NAME, E::RELEASE, true)?;
        model.refuse_if_partial("make a document of it")?;
        let mut unheld = unheld::outside_instances(model);
        let mut decoded = decode_all(model, &mut unheld);
        if let Some((_, error)) = decoded.failures.pop_first() {
            return Err(error);
        }
        let advice = "Read the file into a Model, which keeps everything; \
            IfcXml::from_model_lossy then gives the rest, and lists what it leaves out";
        unheld::refuse("the typed document", &unheld, advice)?;
        Ok(Self::assemble(model, decoded.instances))
    }

    /// As much of a model as the types can hold, and a list of all that they cannot.
    ///
    /// An attribute that cannot be held is `None`, and a reference that leads nowhere is taken out.
    /// Each [`Place::instance`] is an [`Id`] in the model, and the same in the document.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// let xml = r#"<ifcXML><IfcCircle id="i1" Radius="wide"/></ifcXML>"#;
    /// let model = ifcxml::Model::from_bytes(xml)?;
    /// let (document, left_out) = ifcxml::ifc4::IfcXml::from_model_lossy(&model)?;
    /// assert_eq!(document.instances.len(), 1);
    /// assert_eq!(left_out[0].detail, r#"Radius of IfcCircle i1, which is "wide""#);
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model is of another release.
    pub fn from_model_lossy(model: &Model) -> Result<(Self, Vec<Place>)> {
        model.entities_of(E::NAME, E::RELEASE, true)?;
        model.refuse_if_partial("make a document of it")?;
        let mut unheld = unheld::outside_instances(model);
        let mut decoded = decode_all(model, &mut unheld);
        decoded.drop_broken_references(model, &mut unheld)?;
        unheld.sort_by_key(|place| place.line);
        Ok((Self::assemble(model, decoded.instances), unheld))
    }

    fn assemble(model: &Model, instances: Vec<(Id, E)>) -> Self {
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
            next_id: model.all_indices().end,
        };
        Self {
            header: model.header().clone(),
            instances: instances.into_iter().collect(),
            source,
        }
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
        let renumber = |id| position_of(&ids, id);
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
            builder.set_fields(index, encoded.fields.since(0));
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
        let mut model = builder.finish();
        model.origins = Origins::inheriting(ids.into_iter());
        Ok(model)
    }
}

/// Where the target of a reference is among a document's sorted keys.
fn position_of(keys: &[Id], target: Id) -> Result<u32> {
    match keys.binary_search(&target) {
        Ok(at) if keys[at].origin.agrees_with(target.origin) => Ok(at as u32),
        Ok(_) => Err(id::foreign()),
        Err(_) => Err(Error::new(
            ErrorKind::NotFound,
            "a reference is to an instance that is not there; remove the reference too",
        )),
    }
}

/// Decodes every instance, and gives the failure of each that is no `E`.
fn decode_all<E: EntityType>(model: &Model, unheld: &mut Vec<Place>) -> Decoded<E> {
    let mut decoded = Decoded {
        instances: Vec::with_capacity(model.len()),
        failures: BTreeMap::new(),
    };
    for instance in model.instances() {
        match model.decode::<E>(instance.index) {
            Ok(partial) => {
                unheld::list(instance, partial.missing, unheld);
                decoded.instances.push((instance.id(), partial.value));
            }
            Err(error) => {
                unheld.push(unheld::place(instance, instance.to_string()));
                decoded.failures.insert(instance.index, error);
            }
        }
    }
    decoded
}

struct Decoded<E> {
    instances: Vec<(Id, E)>,
    /// By the instance's index.
    failures: BTreeMap<u32, Error>,
}

impl<E: EntityType> Decoded<E> {
    /// Takes out the references that lead to none of the instances, since a document with one
    /// could not be written.
    fn drop_broken_references(&mut self, model: &Model, unheld: &mut Vec<Place>) -> Result<()> {
        let is_broken = |item: Item<'_>| match item {
            Item::Reference(target) => self.failures.contains_key(&target),
            item => matches!(item, Item::Dangling(..)),
        };
        let mut mended = Cow::Borrowed(model);
        for (id, value) in &mut self.instances {
            let instance = model.at(id.index);
            let mut has_broken = false;
            unheld::each_reference(instance, |attribute, item| {
                has_broken |= is_broken(item);
                // Those that dangled in the model are on the list already.
                if let Some(target) = item.as_reference().filter(|_| is_broken(item)) {
                    unheld.push(unheld::reference(instance, attribute, target));
                }
            });
            if has_broken {
                mended.to_mut().drop_references(instance.index, &is_broken);
                *value = mended.decode::<E>(instance.index)?.value;
            }
        }
        Ok(())
    }
}

/// The `IfcXml` type of a typed module.
pub trait WholeDocument: XmlRoot + sealed::Sealed + Sized {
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

impl<E: EntityType> XmlRoot for Document<E> {}

impl<E: EntityType> Convert for Document<E> {
    const ASSUMED_RELEASE: Release = E::RELEASE;

    fn from_parsed(model: Model) -> Result<Self> {
        Self::from_model(&model)
    }

    fn write_xml(&self, out: &mut dyn Write) -> Result<()> {
        self.to_model()?.write(out, &WriteOptions::new()).map(drop)
    }
}
