//! What every reader shares: a model under construction, whose references are still ids.

use super::document::Document;
use super::encoder::Encoder;
use super::owners::Listing;
use super::store::{Slot, Store, flag, id_number};
use super::tape::{Target, key};
use crate::schema::tables::{EntityId, Tables, TypeId};
use crate::warning::Warnings;
use crate::{Limits, Model, Release, Result};
use foldhash::{HashMap, HashSet};

/// Names that a file makes up must not fill a cache without end.
const MOST_CACHED_NAMES: usize = 4096;

pub(crate) struct Builder {
    pub tables: &'static Tables,
    pub store: Store,
    pub document: Document,
    pub warnings: Warnings,
    pub misfits: Misfits,
    pub listings: Vec<Listing>,
    pub(super) name_indices: HashMap<Box<str>, u32>,
    declarations: HashMap<Box<[u8]>, Declaration>,
    limits: Limits,
}

/// What a name in a file stands for.
#[derive(Clone, Copy)]
pub(crate) enum Declaration {
    Entity(EntityId),
    Type(TypeId),
    Unknown,
}

/// The evidence that a file may be of another release than it says.
#[derive(Default)]
pub(crate) struct Misfits {
    pub count: usize,
    /// Entities that the release lacks, or else with the attribute or number of parameters that they lack.
    pub names: HashSet<(Box<str>, Option<Box<str>>)>,
}

impl Misfits {
    /// How many of the names this release has.
    pub fn known_to(&self, release: Release, stated: Release) -> usize {
        let tables = release.tables();
        let is_known =
            |(entity, member): &&(Box<str>, Option<Box<str>>)| match (tables.find_entity(entity), member) {
                (Some(entity), Some(count)) if let Ok(count) = count.parse::<usize>() => {
                    release.schema_name() == stated.schema_name()
                        && tables.attributes_of(entity).len() == count
                }
                (Some(entity), Some(name)) => tables
                    .attribute_position(entity, name)
                    .or(tables.inverse_position(entity, name))
                    .is_some(),
                (entity, _) => entity.is_some(),
            };
        self.names.iter().filter(is_known).count()
    }

    pub fn fit_some_release(&self) -> bool {
        Release::ALL.iter().any(|release| self.known_to(*release, *release) > 0)
    }

    pub fn add(&mut self, entity: &str, attribute: Option<&str>) {
        self.count += 1;
        if self.names.len() < MOST_CACHED_NAMES {
            self.names.insert((entity.into(), attribute.map(Box::from)));
        }
    }
}

impl Builder {
    pub fn new(release: Release, limits: Limits) -> Self {
        Self {
            tables: release.tables(),
            store: Store { next_number: 1, ..Store::default() },
            document: Document::default(),
            warnings: Warnings::default(),
            misfits: Misfits::default(),
            listings: Vec::new(),
            name_indices: HashMap::default(),
            declarations: HashMap::default(),
            limits,
        }
    }

    /// Has no effect once there are instances.
    pub fn set_release(&mut self, release: Release) {
        if self.store.slots.is_empty() {
            self.tables = release.tables();
            self.declarations.clear();
        }
    }

    /// Looks up an entity or type in any letter case, and with or without `-wrapper`.
    #[inline]
    pub fn declaration(&mut self, name: &[u8]) -> Declaration {
        self.declarations.get(name).copied().unwrap_or_else(|| self.look_up(name))
    }

    #[cold]
    fn look_up(&mut self, bytes: &[u8]) -> Declaration {
        let name = str::from_utf8(bytes).unwrap_or_default();
        let as_type =
            || self.tables.find_type(name.strip_suffix("-wrapper").unwrap_or(name)).map(Declaration::Type);
        let found = self
            .tables
            .find_entity(name)
            .map(Declaration::Entity)
            .or_else(as_type)
            .unwrap_or(Declaration::Unknown);
        if self.declarations.len() < MOST_CACHED_NAMES {
            self.declarations.insert(bytes.into(), found);
        }
        found
    }

    /// Takes note of an id as ifcXML spells it, so that no fresh id will be the same.
    #[inline]
    pub fn target(&mut self, id: &str) -> Target {
        match id.as_bytes().strip_prefix(b"i").and_then(id_number) {
            Some(number) => self.numbered(number),
            None => self.named(id),
        }
    }

    #[inline]
    pub fn numbered(&mut self, number: u32) -> Target {
        self.store.next_number = self.store.next_number.max(number + 1);
        Target::Number(number)
    }

    fn named(&mut self, id: &str) -> Target {
        Target::Name(self.name_indices.get(id).copied().unwrap_or_else(|| {
            let index = self.store.names.len() as u32;
            self.store.names.push(id.into());
            self.name_indices.insert(id.into(), index);
            index
        }))
    }

    /// Adds an instance, whose fields go into `fields` and then to [`Store::set_record`].
    #[inline]
    pub fn begin(
        &mut self,
        entity: EntityId,
        id: Option<Target>,
        line: u32,
        fields: &mut Encoder,
    ) -> Result<u32> {
        let index = self.store.slots.len();
        if index >= self.limits.max_instances {
            return Err(Limits::exceeded(
                "there are more instances than",
                self.limits.max_instances,
                "max-instances",
            ));
        }
        let (number, flags) = match id {
            Some(Target::Number(number)) => (number, 0),
            Some(Target::Name(name)) => {
                fields.key(key::NAME);
                fields.text(&self.store.names[name as usize]);
                (name, flag::NAMED)
            }
            None => (0, flag::ANONYMOUS),
        };
        self.store.slots.push(Slot::new(entity, number, flags, line));
        Ok(index as u32)
    }

    #[inline]
    pub fn flag(&mut self, index: u32, flags: u8) {
        self.store.slots[index as usize].flags |= flags;
    }

    pub fn finish(mut self) -> Model {
        let ids = self.index_ids();
        self.link_references(&ids);
        self.point_back_to_owners(&ids);
        drop(ids);
        self.number_the_rest();
        Model::assemble(self.tables, self.store, self.document, self.warnings.0)
    }
}
