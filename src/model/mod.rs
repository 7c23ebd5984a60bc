//! The instance store, and the untyped views of it.

pub(crate) mod builder;
pub(crate) mod document;
mod edit;
pub(crate) mod encoder;
mod format;
mod global_id;
mod instance;
pub(crate) mod kept;
mod link;
pub(crate) mod misfits;
pub(crate) mod number;
pub(crate) mod owners;
pub(crate) mod part;
mod referrers;
pub(crate) mod store;
pub(crate) mod tape;
mod value;
pub(crate) mod warning;

pub use document::Header;
pub use format::Format;
pub use global_id::GlobalId;
pub use instance::{Id, Instance};
pub use value::{Binary, List, Typed, Value};
pub(crate) use value::{bit_len, has_clean_padding};

use crate::error::{Error, ErrorKind, Result};
use crate::model::warning::Warning;
use crate::schema::label::{Label, ReleaseNote};
use crate::schema::tables::{EntityId, Tables};
use crate::schema::{Entity, Release};
use document::Document;
use foldhash::HashMap;
use referrers::Referrers;
use std::borrow::Cow;
use std::fmt;
use std::sync::OnceLock;
use store::Store;

/// The instances of one IFC file, of any release, whatever format it was in.
///
/// A model holds the EXPRESS view: each instance has its explicit attributes, and inverses are
/// worked out from those. It keeps what the file said even where that is invalid.
///
/// ```
/// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// for pump in model.instances_of("IfcPump")? {
///     assert_eq!(pump.name(), Some("Primary pump"));
///     assert_eq!(pump.get("PredefinedType").and_then(|value| value.as_str()), Some("CIRCULATOR"));
/// }
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    pub(crate) tables: &'static Tables,
    pub(crate) store: Store,
    pub(crate) document: Document,
    pub(crate) warnings: Vec<Warning>,
    referrers: OnceLock<Referrers>,
    global_ids: OnceLock<HashMap<Box<str>, u32>>,
    ids_in_kept_text: OnceLock<foldhash::HashSet<String>>,
}

impl Model {
    /// An empty model.
    pub fn new(release: Release) -> Self {
        Self::assemble(
            release.tables(),
            Store {
                next_number: 1,
                ..Store::default()
            },
            Document::default(),
            Vec::new(),
        )
    }

    fn assemble(
        tables: &'static Tables,
        store: Store,
        document: Document,
        warnings: Vec<Warning>,
    ) -> Self {
        Self {
            tables,
            store,
            document,
            warnings,
            referrers: OnceLock::new(),
            global_ids: OnceLock::new(),
            ids_in_kept_text: OnceLock::new(),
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
    pub fn instances(&self) -> impl Iterator<Item = Instance<'_>> {
        self.store
            .live(self.store.all())
            .map(|index| self.at(index))
    }

    /// The instances of the entity of this name and of its subtypes.
    ///
    /// # Errors
    /// If the model's release has no such entity.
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

    /// The instance with this [`Id`], unless it has been removed.
    pub fn instance(&self, id: impl Into<Id>) -> Option<Instance<'_>> {
        let Id(index) = id.into();
        self.store.contains(index).then(|| self.at(index))
    }

    /// The instance with this GlobalId; if several have it, one of them.
    pub fn by_global_id(&self, global_id: &str) -> Option<Instance<'_>> {
        let index = self.global_ids.get_or_init(|| {
            let instances = self
                .store
                .all()
                .rev()
                .filter_map(|index| self.instance(Id(index)));
            instances
                .filter_map(|instance| Some((instance.global_id()?.into(), instance.id().0)))
                .collect()
        });
        let has_it = |instance: &Instance<'_>| instance.global_id() == Some(global_id);
        // An edit may have taken it from the indexed instance while another still has it.
        self.instance(Id(*index.get(global_id)?))
            .filter(has_it)
            .or_else(|| self.instances().find(has_it))
    }

    pub(crate) fn release_note(&self) -> ReleaseNote {
        let release = self.release();
        ReleaseNote {
            release,
            label: self.document.label.unwrap_or(Label::of(release)),
        }
    }

    /// The id that a reference names, as ifcXML spells it.
    pub(crate) fn id_in(&self, reference: tape::Item<'_>) -> Option<Cow<'_, str>> {
        match reference {
            tape::Item::Reference(index) => Some(self.store.id(index)),
            tape::Item::Dangling(target, _) => Some(self.store.target_id(target)),
            _ => None,
        }
    }

    pub(crate) fn at(&self, index: u32) -> Instance<'_> {
        Instance { model: self, index }
    }

    pub(crate) fn referrers(&self) -> &Referrers {
        self.referrers.get_or_init(|| Referrers::new(&self.store))
    }

    /// The instances of `source` whose attribute at `position` refers to this one: an inverse.
    #[inline]
    pub(crate) fn pointing_at(
        &self,
        index: u32,
        source: EntityId,
        position: u8,
    ) -> impl Iterator<Item = u32> {
        let fits = move |(referrer, key): &(u32, u8)| {
            *key == position && self.tables.is_a(self.store.entity(*referrer), source)
        };
        self.referrers()
            .of(index)
            .filter(fits)
            .map(|(referrer, _)| referrer)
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
