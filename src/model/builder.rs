//! What every reader shares: a model under construction, whose references are still ids.

use super::Model;
use super::document::{Document, Fragment};
use super::encoder::Encoder;
use super::kept::{ids_in_step, ids_in_xml, references_in_xml};
use super::misfits::Misfits;
use super::owners::Listing;
use super::store::{Slot, Store, flag, id_number, large_number};
use super::tape::{Kept, Target, key};
use crate::error::Result;
use crate::limits::Limits;
use crate::model::warning::{Outcome, Place, WarningKind, Warnings};
use crate::schema::Release;
use crate::schema::label::{Label, ReleaseNote};
use crate::schema::tables::{EntityId, Tables, TypeId};
use foldhash::HashMap;

/// Names that a file makes up must not fill a cache without end.
const MOST_CACHED_NAMES: usize = 4096;

pub(crate) struct Builder {
    pub tables: &'static Tables,
    pub store: Store,
    pub document: Document,
    pub warnings: Warnings,
    pub claim: Claim,
    pub misfits: Misfits,
    /// An entity has been looked up in another letter case. Until then, no name needs a second look.
    pub has_miscased_entity: bool,
    pub reference_contents: Vec<ReferenceContent>,
    pub listings: Vec<Listing>,
    name_indices: HashMap<Box<str>, u32>,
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

/// How firmly a file says which release it is of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Claim {
    /// By an XML namespace or an unpublished name, which exporters get wrong, or not at all.
    Hinted,
    /// By a published `FILE_SCHEMA`, which leaves open only what files label alike.
    Labelled(Label),
    /// By a note or key that we wrote.
    Exact,
}

/// An ifcXML reference that has more in it, which can be judged only once its target is known.
pub(crate) struct ReferenceContent {
    pub target: Target,
    /// The entity that the element states, or `EntityId::NONE`.
    pub entity: EntityId,
    /// As the reference's annotation has them.
    pub attributes: String,
    pub content: String,
    /// Its instance is the one that holds the reference, if any does.
    pub place: Place,
}

/// The name without ifcXML's `-wrapper`, in any letter case.
pub(crate) fn without_wrapper(name: &str) -> &str {
    match name.rsplit_once('-') {
        Some((bare, suffix)) if suffix.eq_ignore_ascii_case("wrapper") => bare,
        _ => name,
    }
}

impl Builder {
    pub fn new(release: Release, limits: Limits) -> Self {
        Self {
            tables: release.tables(),
            store: Store {
                next_number: 1,
                ..Store::default()
            },
            document: Document::default(),
            warnings: Warnings::default(),
            claim: Claim::Hinted,
            misfits: Misfits::default(),
            has_miscased_entity: false,
            reference_contents: Vec::new(),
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

    /// Takes the release and the label from a note that we wrote.
    pub fn follow(&mut self, note: ReleaseNote) {
        self.set_release(note.release);
        self.claim = Claim::Exact;
        self.document.label = Some(note.label);
    }

    /// Adds a warning of a reader's. `instance` is the one being read.
    #[cold]
    pub fn warn(
        &mut self,
        kind: WarningKind,
        instance: Option<u32>,
        place: impl FnOnce() -> Place,
    ) {
        if let Some(index) = instance.filter(|_| kind.outcome() == Outcome::Kept) {
            self.flag(index, flag::IRREGULAR);
        }
        self.warnings.add(kind, place);
    }

    /// Looks up an entity or type in any letter case, and with or without `-wrapper`.
    #[inline]
    pub fn declaration(&mut self, name: &[u8]) -> Declaration {
        self.declarations
            .get(name)
            .copied()
            .unwrap_or_else(|| self.look_up(name))
    }

    #[cold]
    fn look_up(&mut self, bytes: &[u8]) -> Declaration {
        let name = str::from_utf8(bytes).unwrap_or_default();
        let as_type = || {
            self.tables
                .find_type(without_wrapper(name))
                .map(Declaration::Type)
        };
        let found = self
            .tables
            .find_entity(name)
            .map(Declaration::Entity)
            .or_else(as_type)
            .unwrap_or(Declaration::Unknown);
        self.has_miscased_entity |=
            matches!(found, Declaration::Entity(id) if self.tables.entity(id).name != name);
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
            self.store.large_numbers.extend(large_number(id));
            self.name_indices.insert(id.into(), index);
            index
        }))
    }

    /// Keeps text that stands outside any instance.
    pub fn keep_fragment(&mut self, fragment: Fragment) {
        self.note_ids_in(fragment.kind, &fragment.text);
        for id in fragment.defined_ids() {
            let target = self.target(&id);
            self.store.kept_ids.insert(target);
        }
        self.document.kept.push(fragment);
    }

    /// Keeps fresh ids clear of those that kept text mentions, and remembers those that its XML defines.
    pub fn note_ids_in(&mut self, kind: Kept, text: &str) {
        if kind == Kept::Step {
            ids_in_step(text).for_each(|id| _ = self.target(&id));
            return;
        }
        references_in_xml(text).for_each(|id| _ = self.target(id));
        for id in ids_in_xml(text) {
            let target = self.target(id);
            self.store.kept_ids.insert(target);
        }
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
        self.store
            .slots
            .push(Slot::new(entity, number, flags, line));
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
