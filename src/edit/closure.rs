//! All that some objects need in order to be valid, and to mean the same, in another model.
//!
//! An instance that is taken brings what it uses and what describes it. An object also brings its
//! type, its features and the groups that it is in. A relationship comes once both its ends have something that is there, and
//! its lists are cut to that.
//!
//! For an import, an instance may have a *twin*: one in the other model that stands for it. Then it
//! is a member, so that references to it can be kept, but it brings nothing.

use super::roles::{Kind, Role, is_hierarchical};
use crate::model::memos::Sieve;
use crate::model::subset::Choice;
use crate::model::tape::{Item, Items, key};
use crate::model::{Instance, Model};
use crate::query::Relation;
use crate::query::placement::Frame;
use crate::query::relations::Relations;
use foldhash::{HashMap, HashSet};

/// The states of an instance, each of which includes those before it but `TWIN`.
mod state {
    pub const ABSENT: u8 = 0;
    pub const TWIN: u8 = 1;
    pub const TAKEN: u8 = 2;
    /// With its parts.
    pub const WHOLE: u8 = 3;
    /// With its contents or members too.
    pub const CHOSEN: u8 = 4;
}

/// A list with more members than this is not searched for the few that are taken.
const LONG_LIST: usize = 64;

/// The referrers that describe an instance.
const DESCRIBERS: Sieve = Sieve {
    name: "describers",
    passes: |model, (source, key)| model.role(source).subject == Some(key),
};

/// The referrers that are objects.
pub(super) const OWNERS: Sieve = Sieve {
    name: "owners",
    passes: |model, (source, _)| model.role(source).kind == Kind::Object,
};

/// How far a closure goes beyond what the objects themselves need.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// The wholes and spatial elements that they are in.
    pub parents: bool,
    /// All subcontexts and the map conversion of a context, and not only those that are used.
    pub whole_contexts: bool,
}

pub(super) type FindTwin<'f> = dyn FnMut(Instance<'_>) -> Option<u32> + 'f;

pub(super) struct Closure<'m> {
    model: &'m Model,
    roles: &'static [Role],
    states: Vec<u8>,
    members: Vec<u32>,
    /// Each member's twin, if it has one.
    pub twins: HashMap<u32, u32>,
    /// The ids that members mention, and that no instance has.
    pub missing_ids: HashSet<String>,
    /// For each instance that describes a long list, the members of that which are taken.
    listed: HashMap<u32, Vec<u32>>,
    /// The relationships of taken objects that were not wanted when they were met.
    passed: HashSet<u32>,
}

pub(super) struct Search<'m, 'f> {
    found: Closure<'m>,
    reach: Reach,
    find_twin: &'f mut FindTwin<'f>,
    /// Each instance whose state has risen, with the state that it had.
    pending: Vec<(u32, u8)>,
    /// Members that must have a referrer. They wait, as most get one anyway.
    needy: Vec<u32>,
    /// The twins that were chosen, and those of them whose contents are yet to be.
    chosen_twins: HashSet<u32>,
    pending_twins: Vec<u32>,
}

impl<'m, 'f> Search<'m, 'f> {
    pub fn new(model: &'m Model, reach: Reach, find_twin: &'f mut FindTwin<'f>) -> Self {
        Self {
            found: Closure {
                model,
                roles: Role::all(model.release()),
                states: vec![state::ABSENT; model.index_count()],
                members: Vec::new(),
                twins: HashMap::default(),
                missing_ids: HashSet::default(),
                listed: HashMap::default(),
                passed: HashSet::default(),
            },
            reach,
            find_twin,
            pending: Vec::new(),
            needy: Vec::new(),
            chosen_twins: HashSet::default(),
            pending_twins: Vec::new(),
        }
    }

    /// An object with its parts, a spatial element with its contents, or a group with its members.
    pub fn choose(&mut self, index: u32) {
        self.raise(index, state::CHOSEN);
    }

    /// An instance with no more than it needs.
    pub fn take(&mut self, index: u32) {
        self.raise(index, state::TAKEN);
    }

    /// Follows all that has been asked for so far.
    pub fn run(&mut self) -> &Closure<'m> {
        loop {
            if let Some((index, before)) = self.pending.pop() {
                self.visit(index, before);
            } else if let Some(index) = self.pending_twins.pop() {
                self.follow_parts(self.found.model.at(index), state::CHOSEN);
            } else if let Some(index) = self.needy.pop() {
                self.give_referrer(index);
            } else {
                return &self.found;
            }
        }
    }

    pub fn finish(mut self) -> Closure<'m> {
        self.run();
        self.found.members.sort_unstable();
        self.found
            .listed
            .values_mut()
            .for_each(|members| members.sort_unstable());
        self.found
    }

    fn raise(&mut self, index: u32, wanted: u8) {
        let before = self.found.state(index);
        if before >= wanted {
            return;
        }
        if self.has_twin(index) {
            // It may have come earlier with only some of what is in it.
            if wanted == state::CHOSEN
                && self.found.model.at(index).is_collection()
                && self.chosen_twins.insert(index)
            {
                self.pending_twins.push(index);
            }
            return;
        }
        if before == state::ABSENT {
            self.found.members.push(index);
        }
        self.found.states[index as usize] = wanted;
        self.pending.push((index, before));
    }

    fn has_twin(&mut self, index: u32) -> bool {
        let found = &mut self.found;
        if found.state(index) == state::ABSENT
            && let Some(twin) = (self.find_twin)(found.model.at(index))
        {
            found.states[index as usize] = state::TWIN;
            found.members.push(index);
            found.twins.insert(index, twin);
        }
        found.state(index) == state::TWIN
    }

    fn visit(&mut self, index: u32, before: u8) {
        let role = self.found.role(index);
        if before == state::ABSENT {
            self.follow_references(index, role);
            self.follow_referrers(index, role);
            if role.needs_referrer {
                self.needy.push(index);
            }
        }
        if role.kind == Kind::Object {
            let object = self.found.model.at(index);
            if before == state::ABSENT {
                self.follow_needs(object);
            }
            self.follow_parts(object, self.found.state(index));
        }
    }

    fn follow_references(&mut self, index: u32, role: Role) {
        let model = self.found.model;
        for (key, value) in model.record_at(index) {
            let is_list = || matches!(value.item(), Item::List(_));
            let may_describe = key >= key::INVERSE || role.subject == Some(key) && is_list();
            if may_describe && model.describes(index, key) {
                continue;
            }
            value.each_reference(|item| match item {
                Item::Reference(target)
                    if role.kind != Kind::Relationship || self.is_brought(target) =>
                {
                    self.take(target)
                }
                Item::Dangling(..) => self
                    .found
                    .missing_ids
                    .extend(model.id_in(item).map(String::from)),
                _ => {}
            });
        }
        if model.is_irregular(index) {
            model
                .ids_in_kept_text_of(index)
                .into_iter()
                .for_each(|id| self.mention(id));
        }
    }

    /// Takes the instance that kept text names.
    pub fn mention(&mut self, id: String) {
        match self.found.model.by_file_id(&id) {
            Some(instance) => self.take(instance.index),
            None => drop(self.found.missing_ids.insert(id)),
        }
    }

    /// Whether a relationship brings this target along, and does not wait for it.
    fn is_brought(&self, target: u32) -> bool {
        matches!(
            self.found.role(target).kind,
            Kind::Resource | Kind::Definition
        )
    }

    fn follow_referrers(&mut self, index: u32, role: Role) {
        let model = self.found.model;
        if role.kind == Kind::Resource && role.stands_alone && !self.reach.whole_contexts {
            return;
        }
        let referrers = match role.kind {
            Kind::Object => model.referrers().of(index).collect(),
            _ => model.sifted_referrers(index, DESCRIBERS),
        };
        for (source, key) in referrers {
            let theirs = self.found.role(source);
            let is_subject = theirs.subject == Some(key);
            if is_subject && self.found.list_length(source, key) > LONG_LIST {
                self.found.listed.entry(source).or_default().push(index);
            }
            let is_wanted = match theirs.kind {
                _ if self.found.state(source) != state::ABSENT => continue,
                Kind::Relationship => role.kind != Kind::Resource && self.has_its_ends(source),
                _ => is_subject,
            };
            if is_wanted {
                self.take(source);
            } else if theirs.kind == Kind::Relationship && role.kind == Kind::Object {
                // That a storey or a type has other objects too is no news.
                if is_subject || !is_hierarchical(model.at(source)) {
                    self.found.passed.insert(source);
                }
            }
        }
    }

    /// Whether each end, and each mandatory list of objects, will have something in it.
    fn has_its_ends(&mut self, relationship: u32) -> bool {
        let model = self.found.model;
        let entity = model.entity_at(relationship);
        let Some(relation) = Relation::of(model.tables, entity) else {
            return false;
        };
        // The relating end comes first, as it is one instance and the other may be thousands.
        let ends = [relation.relating, relation.related].map(usize::from);
        let others = model.tables.attributes_of(entity).enumerate();
        let others = others.filter(|(at, row)| !row.is_optional && !ends.contains(at));
        ends.into_iter()
            .chain(others.map(|(at, _)| at))
            .all(|position| {
                let is_subject = position == usize::from(relation.related);
                match model.attribute_at(relationship, position).item() {
                    Item::List(items) if is_subject => self.has_a_subject(relationship, items),
                    _ => {
                        let targets = model.at(relationship).targets_at(position);
                        let mut is_there = |target: &Instance<'_>| {
                            self.is_brought(target.index)
                                || self.found.is_taken(target.index)
                                || self.has_twin(target.index)
                        };
                        targets.is_empty() || targets.iter().any(&mut is_there)
                    }
                }
            })
    }

    fn has_a_subject(&mut self, relationship: u32, items: Items<'_>) -> bool {
        let is_long = items.len() > LONG_LIST;
        let mut members = items.filter_map(Item::as_reference);
        if self.found.lists_twins(relationship) {
            // Every twin has to be found, so that it stays in the list.
            let there = members.filter(|it| self.found.is_taken(*it) || self.has_twin(*it));
            return there.count() > 0;
        }
        match is_long {
            true => self.found.listed.contains_key(&relationship),
            false => members.any(|it| self.found.is_taken(it)),
        }
    }

    fn follow_needs(&mut self, object: Instance<'_>) {
        let relations = Relations::of(object);
        for needed in object.relating(&relations.typing).chain(object.features()) {
            self.raise(needed.index, state::WHOLE);
        }
        if object.needs_parts() {
            self.raise(object.index, state::WHOLE);
        }
        let mut needed = Vec::from_iter(object.relating(&relations.mirroring));
        needed.extend(object.groups());
        if self.reach.parents {
            needed.extend(object.parents());
            needed.extend(object.relating(&relations.declaration));
            // A project's libraries are among its contexts. They come without what they declare.
            let declared = object.related(&relations.declaration);
            needed.extend(declared.filter(|it| it.is_a("IfcProjectLibrary")));
        }
        // A part has the openings of its whole. A spatial element is invalid without its whole.
        if self.reach.parents || object.is_a("IfcSpatialStructureElement") {
            needed.extend(object.owners());
        }
        // A library that declares a set gives it its units.
        for set in object
            .property_sets()
            .into_iter()
            .filter(|_| self.reach.parents)
        {
            needed.extend(set.relating(&relations.declaration));
        }
        needed
            .into_iter()
            .for_each(|needed| self.take(needed.index));
    }

    fn follow_parts(&mut self, object: Instance<'_>, state: u8) {
        let mut parts = Vec::new();
        if state >= state::WHOLE {
            parts = object.components();
        }
        if state == state::CHOSEN {
            parts.extend(object.contents());
            parts.extend(object.members());
        }
        parts
            .into_iter()
            .for_each(|part| self.raise(part.index, state));
    }

    /// Meets the inverses that must not be empty, such as an opening's wall.
    fn give_referrer(&mut self, index: u32) {
        let model = self.found.model;
        let instance = model.at(index);
        // The copy does without a placement that none of its products has, if that can be worked out.
        if instance.is_a("IfcObjectPlacement") && Frame::of(instance).is_ok() {
            return;
        }
        let is_axis = instance.is_a("IfcGridAxis");
        for inverse in model.tables.inverses_of(instance.entity_id()) {
            let members = || model.pointing_at(index, inverse.source, inverse.position);
            let is_needed = inverse.min > 0 || is_axis && inverse.name.starts_with("PartOf");
            if is_needed
                && !members().any(|member| self.found.is_taken(member))
                && let Some(member) = members().next()
            {
                self.take_with_ends(model.at(member));
            }
        }
    }

    fn take_with_ends(&mut self, instance: Instance<'_>) {
        self.take(instance.index);
        if self.found.role(instance.index).kind == Kind::Relationship {
            for end in instance.references() {
                // An element that an import has brought is not completed by a later one.
                let is_whole = !self.reach.parents && end.is_a("IfcElement");
                self.raise(
                    end.index,
                    if is_whole { state::WHOLE } else { state::TAKEN },
                );
            }
        }
    }
}

impl<'m> Closure<'m> {
    fn role(&self, index: u32) -> Role {
        self.roles[self.model.entity_at(index).index()]
    }

    fn state(&self, index: u32) -> u8 {
        self.states[index as usize]
    }

    /// Whether it is a member that has no twin.
    pub fn is_taken(&self, index: u32) -> bool {
        self.state(index) >= state::TAKEN
    }

    /// The objects among those, in no order until the search is finished.
    pub fn objects(&self) -> impl Iterator<Item = Instance<'m>> {
        let members = self.members.iter().copied();
        members
            .filter(|index| self.is_taken(*index) && self.role(*index).kind == Kind::Object)
            .map(|index| self.model.at(index))
    }

    /// How many items the field has, if it is a list.
    fn list_length(&self, index: u32, key: u8) -> usize {
        match self.model.attribute_at(index, key.into()).item() {
            Item::List(items) => items.len(),
            _ => 0,
        }
    }

    /// Whether twins count in the list that an instance describes.
    ///
    /// A twin is as its own model has it, so no list gives it more sets or materials, or another
    /// place or type. But a new system has it as a member, and serves it.
    fn lists_twins(&self, index: u32) -> bool {
        let instance = self.model.at(index);
        let relation = Relation::of(self.model.tables, instance.entity_id());
        let relating = relation.and_then(|it| instance.value(it.relating.into()).as_instance());
        relating
            .is_some_and(|it| self.role(it.index).kind == Kind::Object && self.is_taken(it.index))
            && !is_hierarchical(instance)
    }

    /// The relationships of taken objects that are not taken themselves.
    pub fn left_behind(&self) -> impl Iterator<Item = Instance<'m>> {
        let passed = self.passed.iter().filter(|index| !self.is_taken(**index));
        passed.map(|index| self.model.at(*index))
    }

    /// The index of a member's copy.
    pub fn place_of(&self, index: u32) -> Option<u32> {
        self.members.binary_search(&index).ok().map(|at| at as u32)
    }

    /// The copies of the placements that will have lost their products.
    pub fn orphaned_placements(&self) -> Vec<u32> {
        let model = self.model;
        let placement = model.tables.find_entity("IfcObjectPlacement");
        let is_orphan = |index: u32| {
            let products = model.sifted_referrers(index, OWNERS);
            !products.is_empty() && !products.iter().any(|(product, _)| self.is_taken(*product))
        };
        let members = (0..).zip(self.members.iter().copied());
        members
            .filter(|(_, index)| placement.is_some_and(|it| model.at(*index).is_of(it)))
            .filter(|(_, index)| self.is_taken(*index) && is_orphan(*index))
            .map(|(place, _)| place)
            .collect()
    }
}

impl Choice for Closure<'_> {
    fn members(&self) -> &[u32] {
        &self.members
    }

    fn is_hollow(&self, index: u32) -> bool {
        self.state(index) == state::TWIN
    }

    fn few_kept(&self, source: u32, key: u8) -> Option<&[u32]> {
        /// Where more than one in this many are kept, the list is searched, and keeps its order.
        const FEW: usize = 8;
        let members = self.listed.get(&source)?;
        let tables = self.model.tables;
        let is_set = || {
            let ty = tables
                .attribute(self.model.entity_at(source), key.into())
                .ty;
            tables.aggregate(ty).is_some_and(|row| !row.is_ordered())
        };
        let applies = self.role(source).subject == Some(key)
            && members.len() * FEW < self.list_length(source, key)
            && is_set()
            && (self.twins.is_empty() || !self.lists_twins(source));
        applies.then_some(members)
    }

    fn keeps(&self, source: u32, key: u8, target: u32) -> bool {
        match self.state(target) {
            state::ABSENT => false,
            state::TWIN => {
                let value = self.model.attribute_at(source, key.into()).item();
                let is_listed =
                    self.role(source).subject == Some(key) && matches!(value, Item::List(_));
                let is_cut =
                    is_listed && self.model.describes(source, key) && !self.lists_twins(source);
                key < key::INVERSE && !is_cut
            }
            _ => true,
        }
    }
}
