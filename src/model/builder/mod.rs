//! What every reader shares: a model under construction, whose references are still ids.
//!
//! For each instance, a reader calls [`Builder::begin`], encodes the fields, and hands them to the
//! store. A reference may come before its target, so it is written by id. When the file has been read,
//! [`Builder::finish`] makes the model: [`link`] turns ids into indices, and [`point_back`] fills in
//! the pointers that ifcXML only implies. A reader that works on several cores joins [`portion`]s.
//! One that passes over geometry tells [`skipping`].

mod link;
mod point_back;
mod portion;
mod skipping;

pub(crate) use portion::Portion;
pub(crate) use skipping::Doubts;

use super::Model;
use super::document::{Document, Fragment};
use super::encoder::Encoder;
use super::kept::{ids_in_step, ids_in_xml, references_in_xml};
use super::misfits::Misfits;
use super::owners::{Listing, SkippedListing};
use super::store::{Slot, Store, flag, id_number, large_number};
use super::tape::{Kept, Target, key};
use super::warning::{Outcome, Place, WarningKind, Warnings};
use crate::error::Result;
use crate::limits::Limits;
use crate::schema::Release;
use crate::schema::label::{Label, ReleaseNote};
use crate::schema::tables::{EntityId, Tables, TypeId};
use foldhash::HashMap;
use skipping::Skipped;
use std::fmt::Display;

/// Names that a file makes up must not fill a cache without end.
const MOST_CACHED_NAMES: usize = 4096;

/// A model that is being read.
pub(crate) struct Builder {
    pub tables: &'static Tables,
    pub store: Store,
    pub document: Document,
    pub warnings: Warnings,
    pub claim: Claim,
    pub misfits: Misfits,
    /// An entity has been looked up in another letter case. Until then, no name needs a second look.
    pub has_miscased_entity: bool,
    /// For the XML reader to judge once the model is finished. The loader takes them out first.
    pub reference_contents: Vec<ReferenceContent>,
    pub listings: Vec<Listing>,
    pub skipped_listings: Vec<SkippedListing>,
    /// `None` if all geometry is read.
    kept_geometry: Option<Doubts>,
    skipped: Skipped,
    /// The index of each id in `Store::names`.
    name_indices: HashMap<Box<str>, u32>,
    /// Names as the file spells them. Hashing one is cheaper than searching the tables for it.
    declarations: HashMap<Box<[u8]>, Declaration>,
    pub limits: Limits,
}

/// What a name in a file stands for.
#[derive(Clone, Copy)]
pub(crate) enum Declaration {
    Entity(EntityId),
    Type(TypeId),
    Unknown,
}

/// The attribute that a reader is in.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub instance: u32,
    pub attribute: &'static str,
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
            store: Store::default(),
            document: Document::default(),
            warnings: Warnings::default(),
            claim: Claim::Hinted,
            misfits: Misfits::default(),
            has_miscased_entity: false,
            reference_contents: Vec::new(),
            listings: Vec::new(),
            skipped_listings: Vec::new(),
            kept_geometry: None,
            skipped: Skipped::default(),
            name_indices: HashMap::default(),
            declarations: HashMap::default(),
            limits,
        }
    }

    /// Has no effect once there are instances.
    pub fn set_release(&mut self, release: Release) {
        if !self.has_met_an_instance() {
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
        // Only instances with this flag are read back after writing.
        if let Some(index) = instance.filter(|_| kind.outcome() == Outcome::Kept) {
            self.flag(index, flag::IRREGULAR);
        }
        self.warnings.add(kind, place);
    }

    /// Warns of `what`, and says in which attribute it stands: "`what` in IfcWall.Name".
    ///
    /// `line_and_column` is called only if the place is wanted, as a column takes counting.
    #[cold]
    pub fn warn_at(
        &mut self,
        kind: WarningKind,
        site: Option<Site>,
        what: impl Display,
        line_and_column: impl FnOnce() -> (u32, u32),
    ) {
        let instance = site.map(|site| site.instance);
        let entity = instance.map(|index| self.tables.entity(self.store.entity(index)).name);
        let attribute = site.map_or("", |site| site.attribute);
        self.warn(kind, instance, || {
            let detail = match entity {
                Some(entity) => format!("{what} in {entity}.{attribute}"),
                None => what.to_string(),
            };
            let (line, column) = line_and_column();
            Place::new(line, column, instance, detail).of_attribute(attribute)
        });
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
        let found = if let Some(entity) = self.tables.find_entity(name) {
            self.has_miscased_entity |= self.tables.entity(entity).name != name;
            Declaration::Entity(entity)
        } else if let Some(id) = self.tables.find_type(without_wrapper(name)) {
            Declaration::Type(id)
        } else {
            Declaration::Unknown
        };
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

    /// The same for a number that [`id_number`] gave, which leaves room for the next.
    #[inline]
    pub fn numbered(&mut self, number: u32) -> Target {
        self.store.next_number = self.store.next_number.max(number + 1);
        Target::Number(number)
    }

    fn named(&mut self, id: &str) -> Target {
        if let Some(index) = self.name_indices.get(id) {
            return Target::Name(*index);
        }
        let index = self.store.names.len() as u32;
        self.store.names.push(id.into());
        self.store.large_numbers.extend(large_number(id));
        self.name_indices.insert(id.into(), index);
        Target::Name(index)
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
            for id in ids_in_step(text) {
                self.target(&id);
            }
            return;
        }
        for id in references_in_xml(text) {
            self.target(id);
        }
        for id in ids_in_xml(text) {
            let target = self.target(id);
            self.store.kept_ids.insert(target);
        }
    }

    /// Adds an instance, whose fields go into `fields` and then to [`Store::set_record`].
    ///
    /// If any is a reference by id, the reader must also flag the instance as `UNLINKED`.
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
            return Err(self.limits.too_many_instances());
        }
        let (number, flags) = match id {
            Some(Target::Number(number)) => (number, 0),
            Some(Target::Name(name)) => {
                fields.key(key::NAME);
                fields.text(&self.store.names[name as usize]);
                // The slot holds the name's index until linking is done with it.
                (name, flag::NAMED)
            }
            None => (0, flag::ANONYMOUS),
        };
        self.store
            .slots
            .push(Slot::new(entity, number, flags, line));
        Ok(index as u32)
    }

    /// Gives an instance that was begun its fields, all of whose references are indices already.
    pub fn set_fields(&mut self, index: u32, fields: &[u8]) {
        self.store.set_record(index, fields);
    }

    #[inline]
    pub fn flag(&mut self, index: u32, flags: u8) {
        self.store.slots[index as usize].flags |= flags;
    }

    /// Takes out those whose target was read, and so can be compared with them.
    pub fn take_reference_contents(&mut self) -> Vec<ReferenceContent> {
        let mut contents = std::mem::take(&mut self.reference_contents);
        contents.retain(|content| self.skipped.get(content.target).is_none());
        contents
    }

    /// Links the instances, and makes the model.
    pub fn finish(self) -> Model {
        self.finish_with_doubts().0
    }

    /// The same, with the geometry that should not have been passed over.
    pub fn finish_with_doubts(mut self) -> (Model, Doubts) {
        self.doubt_shared_ids();
        let ids = self.index_ids();
        self.link_references(&ids);
        self.point_back_to_owners(&ids);
        drop(ids);
        // Last, as it overwrites the indices of names that the slots hold.
        self.number_the_rest();
        let doubts = self.doubts();
        let model = Model::assemble(self.tables, self.store, self.document, self.warnings.0);
        (model, doubts)
    }
}
