//! The indices of a model, and the lookups that they serve.
//!
//! Each is built on first use, as converting a file may need none of them. [`edit`](super::edit)
//! keeps those that have been built in step. All follow from the store, so dropping them is safe.

use super::Model;
use super::id::Id;
use super::instance::Instance;
use super::long_lists::LongList;
use super::memos::Memos;
use super::referrers::Referrers;
use super::store::id_number;
use crate::schema::tables::{EntityId, Tables};
use foldhash::{HashMap, HashSet};
use std::sync::OnceLock;

#[derive(Clone, Default)]
pub(super) struct Indices {
    pub referrers: OnceLock<Referrers>,
    /// Without the representation items that no inverse leads to. Points, loops and faces hold most
    /// references, so this is quick to build. It serves until the first edit.
    few_referrers: OnceLock<Referrers>,
    /// By entity, whether its instances are in `few_referrers`.
    sources_of_few: OnceLock<Vec<bool>>,
    is_edited: bool,
    /// An entry may be out of date, so what it leads to must be checked.
    pub global_ids: OnceLock<HashMap<Box<str>, u32>>,
    file_ids: OnceLock<FileIds>,
    /// By entity, its instances and those of its subtypes, removed ones too.
    populations: OnceLock<Vec<OnceLock<Vec<u32>>>>,
    /// The ids that kept text refers to, whose instances cannot be removed.
    pub ids_in_kept_text: OnceLock<HashSet<String>>,
    /// By the instance that has the list.
    pub long_lists: HashMap<u32, LongList>,
    pub memos: Memos,
}

impl Indices {
    /// For an edit, the referrers that it must keep in step.
    pub fn edited_referrers(&mut self) -> Option<&mut Referrers> {
        self.is_edited = true;
        self.memos = Memos::default();
        self.few_referrers.take();
        self.referrers.get_mut()
    }
}

fn sources_of_few(tables: &Tables) -> Vec<bool> {
    let mut is_source = vec![true; tables.entities.len()];
    if let Some(item) = tables.find_entity("IfcRepresentationItem") {
        tables
            .subtree(item)
            .for_each(|it| is_source[it.index()] = false);
    }
    for inverse in tables.inverses {
        if !is_source[inverse.source.index()] {
            tables
                .subtree(inverse.source)
                .for_each(|it| is_source[it.index()] = true);
        }
    }
    is_source
}

#[derive(Clone)]
struct FileIds {
    /// Every instance, sorted by number.
    numbered: Vec<u32>,
    named: HashMap<Box<str>, u32>,
}

impl Model {
    /// The instance with this GlobalId; if several have it, one of them.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let engine = model.by_global_id("2y9Pf34qY6Nb3wWD25RQ4F").unwrap();
    /// assert_eq!(engine.name(), Some("Genset engine"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn by_global_id(&self, global_id: &str) -> Option<Instance<'_>> {
        let index = self
            .indices
            .global_ids
            .get_or_init(|| self.index_global_ids());
        let has_it = |instance: &Instance<'_>| instance.global_id() == Some(global_id);
        // An edit may have taken it from the indexed instance while another still has it.
        self.instance(Id::unbound(*index.get(global_id)?))
            .filter(has_it)
            .or_else(|| self.population_of("IfcRoot").find(has_it))
    }

    fn index_global_ids(&self) -> HashMap<Box<str>, u32> {
        // Backwards, so that the first of several with one GlobalId is the one that stays.
        let indices = self.store.live(self.store.all()).rev();
        indices
            .filter_map(|index| Some((self.at(index).global_id()?.into(), index)))
            .collect()
    }

    /// The instance with this id in the file, spelt as in ifcXML (`i11`), as in STEP (`#11`) or bare.
    /// One that has no id yet is found by the one that writing and the tables give it.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// assert_eq!(model.by_file_id("i11").unwrap().name(), Some("Genset engine"));
    /// assert_eq!(model.by_file_id("#11"), model.by_file_id("i11"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn by_file_id(&self, id: &str) -> Option<Instance<'_>> {
        let ids = self.indices.file_ids.get_or_init(|| self.index_file_ids());
        if let Some(index) = ids.named.get(id) {
            return self.instance(Id::unbound(*index));
        }
        let digits = id.strip_prefix(['i', '#']);
        let index = match digits.and_then(|digits| id_number(digits.as_bytes())) {
            Some(number) => {
                let is_unnamed = |it: &Instance<'_>| self.store.name(it.index).is_none();
                return self.by_step_number(number).filter(is_unnamed);
            }
            None => match id.strip_prefix('#') {
                Some(digits) => *ids.named.get(&*format!("i{digits}"))?,
                None if id.parse::<u64>().is_ok() => return self.by_file_id(&format!("#{id}")),
                None => return None,
            },
        };
        self.instance(Id::unbound(index))
    }

    /// The instance with this [`step_number`](Instance::step_number).
    pub fn by_step_number(&self, number: u32) -> Option<Instance<'_>> {
        let ids = self.indices.file_ids.get_or_init(|| self.index_file_ids());
        let number_of = |index: &u32| self.store.slot(*index).number;
        let at = ids.numbered.binary_search_by_key(&number, number_of).ok()?;
        self.instance(Id::unbound(ids.numbered[at]))
    }

    fn index_file_ids(&self) -> FileIds {
        let mut numbered = Vec::from_iter(self.store.all());
        let mut named = HashMap::default();
        for index in self.store.all() {
            named.extend(self.store.name(index).map(|name| (name.into(), index)));
        }
        numbered.sort_by_key(|index| self.store.slot(*index).number);
        FileIds { numbered, named }
    }

    /// As [`instances_of`](Self::instances_of), for callers that come again and again: only the
    /// first call searches the model. An entity that the release lacks has no instances.
    pub(crate) fn population_of(
        &self,
        entity: &str,
    ) -> impl Iterator<Item = Instance<'_>> + use<'_> {
        let search = |entity: EntityId| {
            let is_of = |index: &u32| self.tables.is_a(self.store.entity(*index), entity);
            self.store.all().filter(is_of).collect()
        };
        let all = &self.indices.populations;
        let all = all.get_or_init(|| vec![OnceLock::new(); self.tables.entities.len()]);
        let found = self.tables.find_entity(entity).map_or(&[][..], |entity| {
            all[entity.index()].get_or_init(|| search(entity))
        });
        let live = found.iter().filter(|index| self.store.contains(**index));
        live.map(|index| self.at(*index))
    }

    /// Gives the instances, in order, the [`step_number`](Instance::step_number)s that they had in the
    /// model whose JSON form this one was read from. That form has the ids, but not the numbers of ids
    /// such as `north`. It is for the Python package's pickles, and does nothing with numbers that do not fit.
    #[doc(hidden)]
    pub fn restore_step_numbers(&mut self, numbers: &[u32]) {
        let indices = Vec::from_iter(self.store.live(self.store.all()));
        let mut seen = HashSet::default();
        let fits = |(index, number): (&u32, &u32)| {
            let is_in_id = self.store.name(*index).is_none();
            (!is_in_id || self.store.slot(*index).number == *number)
                && *number < u32::MAX
                && seen.insert(*number)
        };
        if indices.len() != numbers.len() || !indices.iter().zip(numbers).all(fits) {
            return;
        }
        for (index, number) in indices.into_iter().zip(numbers) {
            self.store.slots[index as usize].number = *number;
            self.store.next_number = self.store.next_number.max(number + 1);
        }
        self.indices.file_ids.take();
    }

    /// Adds a new instance to the indices that do not depend on its record.
    pub(super) fn index_slot(&mut self, index: u32) {
        // Its number is fresh, so it is the largest.
        if let Some(ids) = self.indices.file_ids.get_mut() {
            ids.numbered.push(index);
        }
        if let Some(populations) = self.indices.populations.get_mut() {
            for entity in self.tables.lineage(self.store.entity(index)) {
                if let Some(population) = populations[entity.index()].get_mut() {
                    population.push(index);
                }
            }
        }
    }

    pub(crate) fn referrers(&self) -> &Referrers {
        let referrers = &self.indices.referrers;
        referrers.get_or_init(|| Referrers::new(&self.store, |_| true))
    }

    fn sources_of_few(&self) -> &[bool] {
        self.indices
            .sources_of_few
            .get_or_init(|| sources_of_few(self.tables))
    }

    /// The cheapest index that has at least the referrers in `few_referrers`.
    #[inline]
    pub(crate) fn few_or_more_referrers(&self) -> &Referrers {
        let indices = &self.indices;
        if indices.is_edited || indices.referrers.get().is_some() {
            return self.referrers();
        }
        indices.few_referrers.get_or_init(|| {
            let is_source = self.sources_of_few();
            Referrers::new(&self.store, |entity| is_source[entity.index()])
        })
    }

    /// An index that has at least the referrers that are of this entity.
    #[inline]
    fn referrers_among(&self, source: EntityId) -> &Referrers {
        if self.sources_of_few()[source.index()] {
            self.few_or_more_referrers()
        } else {
            self.referrers()
        }
    }

    /// The referrers of an instance without the mass of geometry, which no full index is built for.
    pub(crate) fn describers(&self, index: u32) -> impl Iterator<Item = Instance<'_>> {
        let is_source = self.sources_of_few();
        self.few_or_more_referrers()
            .sources_of(index)
            .filter(|it| is_source[self.store.entity(*it).index()])
            .map(|it| self.at(it))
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
        self.referrers_among(source)
            .of(index)
            .filter(fits)
            .map(|(referrer, _)| referrer)
    }
}

impl Model {
    /// Whether asking for an instance's referrers would be quick.
    pub(crate) fn has_indexed_referrers(&self) -> bool {
        self.indices.referrers.get().is_some() || self.indices.few_referrers.get().is_some()
    }

    /// To be called before so many changes that to index them one by one would be slower than to
    /// index the model anew.
    pub(crate) fn forget_indices(&mut self) {
        self.indices = Indices::default();
    }

    /// Follows an instance that has become another entity.
    pub(super) fn index_new_entity(&mut self, index: u32) {
        let entity = self.store.entity(index);
        let populations = self.indices.populations.get_mut().into_iter().flatten();
        for (owner, population) in self.tables.entity_ids().zip(populations) {
            let Some(population) = population.get_mut() else {
                continue;
            };
            match (
                population.binary_search(&index),
                self.tables.is_a(entity, owner),
            ) {
                (Ok(at), false) => drop(population.remove(at)),
                (Err(at), true) => population.insert(at, index),
                _ => {}
            }
        }
    }
}
