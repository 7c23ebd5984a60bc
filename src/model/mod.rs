//! The instance store, and the untyped views of it.
//!
//! | Part | Module | Job |
//! |---|---|---|
//! | storage | [`tape`], [`encoder`] | values as bytes: reading them, and writing them |
//! | | [`store`] | a slot for each instance, which points into the tape |
//! | | [`document`], [`kept`] | what stands around the instances, and text that was not understood |
//! | | [`number`], [`binary`], [`global_id`] | the scalars that need code of their own |
//! | | [`as_text`], [`node`] | Serde for the scalars that are written as text, and any Serde value as a tree |
//! | | [`sparse`] | Serde for a struct whose empty fields are left out of JSON |
//! | reading | [`builder`], [`owners`] | a model under construction, and linking it |
//! | | [`warning`], [`misfits`] | what a reader reports, and the evidence for another release |
//! | | [`partial`] | a model that was read without its geometry, and what it refuses |
//! | use | [`id`], [`instance`], [`value`] | the public views |
//! | | [`records`] | what the rest of the library reads instances through |
//! | | [`origin`] | which model an id is from |
//! | | [`indices`], [`referrers`], `populations` | finding instances by id or entity, and who points to whom |
//! | | [`memos`] | slow answers, kept until the next edit |
//! | changing | [`edit`], [`long_lists`] | changes that keep the indices in step |
//! | | [`journal`] | undoing a change that fails halfway |
//! | | [`revise`], [`subset`], `successor` | altered copies of values, of a part of the model, and of all of it |
//! | writing | [`format`](mod@format), [`part`] | the names of the formats, and how much to write |
//!
//! Nothing here parses or writes a file.

mod as_text;
mod binary;
pub(crate) mod builder;
pub(crate) mod document;
mod edit;
pub(crate) mod encoder;
mod format;
mod global_id;
pub(crate) mod id;
mod indices;
mod instance;
mod journal;
pub(crate) mod kept;
mod long_lists;
pub(crate) mod memos;
pub(crate) mod misfits;
pub(crate) mod node;
pub(crate) mod number;
pub(crate) mod origin;
pub(crate) mod owners;
pub(crate) mod part;
pub(crate) mod partial;
#[cfg(any(feature = "migrate", feature = "normative"))]
pub(crate) mod populations;
mod records;
mod referrers;
pub(crate) mod revise;
pub(crate) mod sparse;
pub(crate) mod store;
pub(crate) mod subset;
#[cfg(feature = "migrate")]
pub(crate) mod successor;
pub(crate) mod tape;
mod value;
pub(crate) mod warning;

pub use binary::Binary;
pub(crate) use binary::{bit_len, has_clean_padding};
pub use document::Header;
pub use format::Format;
pub use global_id::GlobalId;
pub use id::Id;
pub use instance::Instance;
pub use value::{List, Typed, Value};

use crate::error::{Error, ErrorKind, Result};
use crate::interrupt;
use crate::schema::label::{Label, ReleaseNote};
use crate::schema::tables::Tables;
use crate::schema::{Entity, Release};
use document::Document;
use indices::Indices;
use journal::Journal;
use origin::Origins;
use std::borrow::Cow;
use std::fmt;
use store::Store;
use tape::Item;
use warning::Warning;

/// All the instances of one IFC file, of any release and from any format.
///
/// Start with [`open`](Self::open) or [`new`](Self::new), and end with [`save`](Self::save). In between
/// there are two ways to the instances:
///
/// - [`all`](Self::all), [`get`](Self::get), [`set`](Self::set) and [`add`](Self::add) work with the structs
///   of one release, such as `ifc4::IfcPump`.
/// - [`instances_of`](Self::instances_of) and [`select`](Self::select) give [`Instance`]s, which work in
///   every release, and know their storey, type and properties.
///
/// A model keeps what the file said, even where that is invalid. [`validate`](Self::validate) finds the
/// faults, and [`warnings`](Self::warnings) lists what reading repaired.
///
/// ```
/// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// for pump in model.instances_of("IfcPump")? {
///     assert_eq!(pump.name(), Some("Primary pump"));
///     assert_eq!(pump.get("PredefinedType").and_then(|value| value.as_str()), Some("CIRCULATOR"));
/// }
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub struct Model {
    pub(crate) tables: &'static Tables,
    store: Store,
    pub(crate) document: Document,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) origins: Origins,
    indices: Indices,
    /// How to undo the edit that is under way, if one is.
    journal: Option<Journal>,
}

impl Model {
    /// An empty model.
    ///
    /// ```
    /// let model = ifcxml::Model::new(ifcxml::Release::Ifc4x3);
    /// assert!(model.is_empty());
    /// assert_eq!(model.source_format(), None);
    /// ```
    pub fn new(release: Release) -> Self {
        Self::assemble(
            release.tables(),
            Store::default(),
            Document::default(),
            Vec::new(),
        )
    }

    fn assemble(
        tables: &'static Tables,
        store: Store,
        document: Document,
        mut warnings: Vec<Warning>,
    ) -> Self {
        let origins = Origins::new();
        for place in warnings.iter_mut().flat_map(|warning| &mut warning.places) {
            place.instance = place.instance.map(|id| origins.id(id.index));
        }
        Self {
            tables,
            store,
            document,
            warnings,
            origins,
            indices: Indices::default(),
            journal: None,
        }
    }

    /// The release whose schema the instances follow.
    pub fn release(&self) -> Release {
        self.tables.release
    }

    /// The format that the model was read from; `None` for a new one.
    pub fn source_format(&self) -> Option<Format> {
        self.document.format
    }

    /// The number of instances.
    pub fn len(&self) -> usize {
        self.store.slots.len() - self.store.removed
    }

    /// Whether there are no instances.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The file's header.
    pub fn header(&self) -> &Header {
        &self.document.header
    }

    /// The file's header, to change it.
    pub fn header_mut(&mut self) -> &mut Header {
        &mut self.document.header
    }

    /// What reading repaired, or kept without understanding it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Every instance, in the order of the file.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// assert_eq!(model.instances().count(), model.len());
    /// assert!(model.instances().next().unwrap().is_a("IfcProject"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn instances(&self) -> impl Iterator<Item = Instance<'_>> {
        self.store
            .live(self.store.all())
            .inspect(|index| interrupt::checkpoint_at(*index))
            .map(|index| self.at(index))
    }

    /// The instances of the entity of this name and of its subtypes.
    ///
    /// # Errors
    /// If the model's release has no such entity.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// assert_eq!(model.instances_of("IfcEnergyConversionDevice")?.count(), 4);
    /// assert!(model.instances_of("IfcUnicorn").is_err());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn instances_of(
        &self,
        entity: &str,
    ) -> Result<impl Iterator<Item = Instance<'_>> + use<'_>> {
        let missing = || {
            Error::new(
                ErrorKind::Release,
                format!("{} has no entity {entity}", self.release()),
            )
        };
        let wanted = self.tables.find_entity(entity).ok_or_else(missing)?;
        Ok(self
            .instances()
            .filter(move |instance| self.tables.is_a(instance.entity_id(), wanted)))
    }

    /// How many instances each entity has, not counting those of its subtypes. Entities with none are left out.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let units = model.entity_counts().find(|(entity, _)| entity.name() == "IfcSIUnit");
    /// assert_eq!(units.map(|(_, count)| count), Some(3));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn entity_counts(&self) -> impl Iterator<Item = (Entity, usize)> + use<> {
        let mut counts = vec![0; self.tables.entities.len()];
        self.instances()
            .for_each(|instance| counts[instance.entity_id().index()] += 1);
        let counted = self
            .release()
            .entities()
            .map(move |entity| (entity, counts[entity.id.index()]));
        counted.filter(|(_, count)| *count > 0)
    }

    /// The instance with this [`Id`], unless it has been removed or the id is from another model.
    pub fn instance(&self, id: impl Into<Id>) -> Option<Instance<'_>> {
        let id = id.into();
        let is_here = self.store.contains(id.index) && !self.origins.is_foreign(id);
        is_here.then(|| self.at(id.index))
    }

    /// The release, and the schema name that STEP output bears.
    pub(crate) fn release_note(&self) -> ReleaseNote {
        let release = self.release();
        ReleaseNote {
            release,
            label: self.document.label.unwrap_or(Label::of(release)),
        }
    }

    /// The id that a reference names, as ifcXML spells it.
    pub(crate) fn id_in(&self, reference: Item<'_>) -> Option<Cow<'_, str>> {
        match reference {
            Item::Reference(index) => Some(self.store.id(index)),
            Item::Dangling(target, _) => Some(self.store.target_id(target)),
            _ => None,
        }
    }

    /// The instance at an index that is known to be in the model.
    pub(crate) fn at(&self, index: u32) -> Instance<'_> {
        Instance { model: self, index }
    }
}

impl<'m> IntoIterator for &'m Model {
    type Item = Instance<'m>;
    type IntoIter = Box<dyn Iterator<Item = Instance<'m>> + Send + 'm>;

    /// As [`Model::instances`].
    fn into_iter(self) -> Self::IntoIter {
        Box::new(self.instances())
    }
}

impl Clone for Model {
    /// The ids of the instances so far are valid in both. Those that either adds later are its own.
    fn clone(&self) -> Self {
        Self {
            tables: self.tables,
            store: self.store.clone(),
            document: self.document.clone(),
            warnings: self.warnings.clone(),
            origins: self.origins.forked(self.store.all().end),
            indices: self.indices.clone(),
            journal: None,
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("release", &self.release())
            .field("instances", &self.len())
            .finish_non_exhaustive()
    }
}
