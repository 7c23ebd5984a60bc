//! Finds all that the target needs of the source, and adds it.
//!
//! That is every object without a twin, the relationships that are news, and whatever nothing refers
//! to, each with what it uses. What only twins use stays behind, since the target has its like.

use super::fingerprint::Fingerprints;
use super::joins::Joins;
use super::relationships::Fate;
use crate::edit::import::graft::{adopt_context, free_name, namesake_layer, world_of};
use crate::edit::import::twins::{SHARED, Twins, clash};
use crate::edit::roles::Kind;
use crate::error::Result;
use crate::model::encoder::Encoder;
use crate::model::revise::Revision;
use crate::model::tape::Item;
use crate::model::warning::{WarningKind, Warnings};
use crate::model::{GlobalId, Instance, Model};
use crate::schema::Entity;
use crate::schema::rules::Program;
use crate::schema::tables::EntityId;
use foldhash::{HashMap, HashSet};

/// In place of an index in the target, for an instance that has not been met, and one to be copied.
const UNMET: u32 = u32::MAX;
const TAKEN: u32 = u32::MAX - 1;

/// How the twin of an instance is found, if it is no object.
#[derive(Clone, Copy, PartialEq)]
enum Lookup {
    Never,
    Content,
    /// Its GlobalId and its content.
    Set,
    Context,
    Application,
}

pub(super) struct Planner<'m, 'w> {
    pub source: &'m Model,
    pub target: &'m Model,
    pub joins: Joins,
    pub theirs: Fingerprints<'m>,
    pub ours: Fingerprints<'m>,
    pub warnings: &'w mut Warnings,
    /// By entity.
    lookups: Vec<Lookup>,
    /// For each entity that has been asked for, its instances in the target by their fingerprints.
    by_content: HashMap<EntityId, HashMap<u64, u32>>,
    pending: Vec<u32>,
    plan: Plan,
}

#[derive(Default)]
pub(super) struct Plan {
    /// By index in the source, that in the target.
    places: Vec<u32>,
    members: Vec<u32>,
    /// The members that a copied relationship or attachment loses: its index, and theirs.
    dropped: HashSet<(u32, u32)>,
    /// An instance of the target, the position of its list, and the instances of the source that join it.
    joining: Vec<(u32, u8, Vec<u32>)>,
    /// An instance of the source, and an attribute that its copy must have otherwise, so as to be unique.
    renamed: Vec<(u32, &'static str, String)>,
    additions: Vec<(u32, usize)>,
    context: Option<u32>,
}

fn lookup_for(entity: Entity) -> Lookup {
    match () {
        () if SHARED.iter().any(|name| entity.is_a(name)) => Lookup::Content,
        () if entity.is_a("IfcPropertyDefinition") => Lookup::Set,
        () if entity.is_a("IfcGeometricRepresentationContext") => Lookup::Context,
        () if entity.is_a("IfcApplication") => Lookup::Application,
        () => Lookup::Never,
    }
}

impl Plan {
    pub fn new(
        source: &Model,
        target: &Model,
        joins: Joins,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let release = source.release();
        let mut plan = Self {
            places: vec![UNMET; source.index_count()],
            context: joins.context,
            additions: joins.additions.clone(),
            ..Self::default()
        };
        joins
            .twins
            .iter()
            .for_each(|(index, twin)| plan.places[*index as usize] = *twin);
        let mut planner = Planner {
            source,
            target,
            joins,
            theirs: Fingerprints::new(source),
            ours: Fingerprints::new(target),
            warnings,
            lookups: source
                .tables
                .entity_ids()
                .map(|id| lookup_for(Entity { release, id }))
                .collect(),
            by_content: HashMap::default(),
            pending: Vec::new(),
            plan,
        };
        planner.take_all();
        planner.number();
        planner.rename()?;
        Ok(planner.plan)
    }

    pub fn carry_out(self, source: &Model, target: &mut Model) -> Result<()> {
        let (world, first_new) = (world_of(target), target.all_indices().end);
        let place = |index: u32| self.places[index as usize];
        let keeps = |index, key, member| {
            let is_dropped = || {
                source.role(index).subject == Some(key) && self.dropped.contains(&(index, member))
            };
            place(member) != UNMET && (self.dropped.is_empty() || !is_dropped())
        };
        target.append_copies(source, &self.members, &self.places, keeps);
        for (host, position, members) in &self.joining {
            members
                .iter()
                .for_each(|it| target.add_member(*host, (*position).into(), place(*it)));
        }
        for (index, attribute, name) in &self.renamed {
            target.put(place(*index), attribute, &name.into())?;
        }
        for &(index, position) in &self.additions {
            let mut field = Encoder::default();
            field.revised_field(
                0,
                source.attribute_at(index, position),
                &mut |found| match found.item {
                    Item::Reference(it) => Revision::Reference(place(it)),
                    item => Revision::drop_if(item.is_reference()),
                },
            );
            target.set_field(
                place(index),
                position,
                field.without_ids().record_at(0).get(0),
            );
        }
        let contexts = source.population_of("IfcGeometricRepresentationContext");
        let contexts = contexts
            .filter(|it| it.get("ParentContext").is_none())
            .map(|it| place(it.index));
        for (project, context) in contexts
            .filter(|it| (first_new..TAKEN).contains(it))
            .filter_map(|it| Some((self.context?, it)))
        {
            adopt_context(target, project, context, &world)?;
        }
        Ok(())
    }
}

impl<'m> Planner<'m, '_> {
    /// `None` if it has none.
    pub fn twin_of(&mut self, index: u32) -> Option<u32> {
        if self.plan.places[index as usize] == UNMET
            && let Some(twin) = self.look_up(self.source.at(index))
        {
            self.plan.places[index as usize] = twin;
        }
        Some(self.plan.places[index as usize]).filter(|place| *place < TAKEN)
    }

    fn look_up(&mut self, new: Instance<'m>) -> Option<u32> {
        let target = self.target;
        match self.lookups[new.entity_id().index()] {
            Lookup::Never => None,
            Lookup::Context => Some(Twins::new(target).representation_context(new)?.index),
            Lookup::Application => Some(clash(target, new)?.index),
            Lookup::Set => {
                let old = target.by_global_id(new.global_id()?)?.index;
                (self.ours.of(old) == self.theirs.of(new.index)).then_some(old)
            }
            Lookup::Content => {
                let known = self.by_content.entry(new.entity_id()).or_insert_with(|| {
                    let all = Vec::from_iter(target.population_of(new.entity().name()));
                    // Backwards, so that the first of several is the one that stays.
                    all.iter()
                        .rev()
                        .map(|old| (self.ours.of(old.index), old.index))
                        .collect()
                });
                known.get(&self.theirs.of(new.index)).copied()
            }
        }
    }

    fn take(&mut self, index: u32) {
        if self.twin_of(index).is_none() && self.plan.places[index as usize] == UNMET {
            self.plan.places[index as usize] = TAKEN;
            self.pending.push(index);
        }
    }

    fn take_all(&mut self) {
        let source = self.source;
        let mut is_used = vec![false; source.index_count()];
        let mut attachments = Vec::new();
        for index in source.live_indices() {
            let role = source.role(index);
            for (position, value) in source.record_at(index).attributes() {
                let is_subject = role.subject == Some(position as u8) && !value.item().is_nothing();
                if is_subject && role.kind == Kind::Resource {
                    attachments.push(index);
                }
                value.each_reference(|item| {
                    if let Some(target) = item.as_reference().filter(|_| !is_subject) {
                        is_used[target as usize] = true;
                    }
                });
            }
        }
        // An attachment that nothing uses only describes, and comes with what it describes.
        attachments.retain(|it| !is_used[*it as usize] && !source.role(*it).stands_alone);
        attachments
            .iter()
            .for_each(|it| is_used[*it as usize] = true);
        for index in source.live_indices() {
            match source.role(index) {
                role if role.kind == Kind::Relationship => self.take_relationship(source.at(index)),
                role if role.stands_alone || !is_used[index as usize] => self.take(index),
                _ => {}
            }
        }
        for (index, position) in self.plan.additions.clone() {
            source
                .at(index)
                .targets_at(position)
                .into_iter()
                .for_each(|it| self.take(it.index));
        }
        let project = self.plan.context.map(|index| self.target.at(index));
        if let Some(assignment) = project.and_then(|it| it.target("UnitsInContext")) {
            let units = std::mem::take(&mut self.joins.new_units);
            units.iter().for_each(|it| self.take(*it));
            self.plan.joining.push((assignment.index, 0, units));
        }
        self.follow(&HashSet::default());
        self.take_attachments(attachments);
    }

    fn take_relationship(&mut self, new: Instance<'m>) {
        match self.fate(new) {
            Fate::Copy(dropped) => {
                self.plan
                    .dropped
                    .extend(dropped.into_iter().map(|it| (new.index, it)));
                self.take(new.index);
            }
            Fate::Join(host, members) => {
                members.iter().for_each(|it| self.take(*it));
                let position = self.source.role(new.index).subject.unwrap_or_default();
                self.plan.joining.push((host, position, members));
            }
            Fate::Skip => {}
        }
    }

    /// Takes what the pending instances use. Those that are `describing` do not bring their subjects.
    fn follow(&mut self, describing: &HashSet<u32>) {
        let source = self.source;
        while let Some(index) = self.pending.pop() {
            let subject = source
                .role(index)
                .subject
                .filter(|_| describing.contains(&index));
            for (position, value) in source.record_at(index).attributes() {
                if subject != Some(position as u8) {
                    value.each_reference(|item| {
                        item.as_reference().into_iter().for_each(|it| self.take(it))
                    });
                }
            }
        }
    }

    fn take_attachments(&mut self, mut waiting: Vec<u32>) {
        let source = self.source;
        let subjects = |index: u32| {
            source
                .at(index)
                .targets_at(source.role(index).subject.unwrap_or_default().into())
        };
        let describing: HashSet<_> = waiting.iter().copied().collect();
        // A new context takes the place on the map that the target's have.
        waiting.retain(|it| {
            self.plan.context.is_none() || !source.at(*it).is_a("IfcCoordinateOperation")
        });
        let mut layers = Vec::new();
        loop {
            let is_due = |it: &mut u32| {
                subjects(*it)
                    .iter()
                    .any(|it| self.plan.places[it.index as usize] == TAKEN)
            };
            let due = Vec::from_iter(waiting.extract_if(.., is_due));
            if due.is_empty() {
                break;
            }
            for index in due {
                let is_layer = source.at(index).is_a("IfcPresentationLayerAssignment");
                match is_layer
                    .then(|| namesake_layer(self.target, source.at(index)))
                    .flatten()
                {
                    Some(host) => layers.push((index, host)),
                    None => self.take(index),
                }
            }
            self.follow(&describing);
        }
        let is_taken = |plan: &Plan, index: u32| plan.places[index as usize] == TAKEN;
        for index in describing
            .into_iter()
            .filter(|it| is_taken(&self.plan, *it))
            .collect::<Vec<_>>()
        {
            let others = Vec::from_iter(
                subjects(index)
                    .into_iter()
                    .filter(|it| !is_taken(&self.plan, it.index)),
            );
            self.plan
                .dropped
                .extend(others.into_iter().map(|it| (index, it.index)));
        }
        for (layer, host) in layers {
            let items = subjects(layer)
                .into_iter()
                .map(|it| it.index)
                .filter(|it| is_taken(&self.plan, *it));
            let position = source.role(layer).subject.unwrap_or_default();
            let items = items.collect();
            self.plan.joining.push((host, position, items));
        }
    }

    /// Gives each instance that is taken its index in the target.
    fn number(&mut self) {
        let first = self.target.all_indices().end;
        for (index, place) in (0..)
            .zip(&mut self.plan.places)
            .filter(|(_, place)| **place == TAKEN)
        {
            *place = first + self.plan.members.len() as u32;
            self.plan.members.push(index);
        }
    }

    fn rename(&mut self) -> Result<()> {
        let (source, target) = (self.source, self.target);
        let tables = source.tables;
        let clauses = Program::of(source.release()).uniques.iter();
        let unique = clauses.filter(|it| tables.entity(it.entity).name != "IfcRoot");
        let has_unique: HashSet<_> = unique.flat_map(|it| tables.subtree(it.entity)).collect();
        let mut given = HashSet::default();
        for new in self.plan.members.iter().map(|index| source.at(*index)) {
            if has_unique.contains(&new.entity_id()) {
                self.plan.renamed.extend(
                    free_name(target, new)?.map(|(attribute, name)| (new.index, attribute, name)),
                );
            }
            let kind = source.role(new.index).kind;
            let global_id = (kind != Kind::Resource).then(|| new.global_id()).flatten();
            let Some((global_id, old)) =
                global_id.and_then(|it| Some((it, target.by_global_id(it)?)))
            else {
                continue;
            };
            let is_free = |it: &String| {
                target
                    .by_global_id(it)
                    .or(source.by_global_id(it))
                    .is_none()
                    && given.insert(it.clone())
            };
            let mut candidates =
                (0..).map(|number| GlobalId::derived(&format!("{global_id} {number}")).to_string());
            let fresh = candidates.find(is_free).unwrap_or_default();
            // Nobody goes by the GlobalId of a set or a relationship.
            if kind == Kind::Object {
                let detail = format!(
                    "the later model's {new} differs from the first's {old} in its content or position; it had {global_id}, and now has {fresh}"
                );
                self.warnings.note(WarningKind::GlobalIdChanged, detail);
            }
            self.plan.renamed.push((new.index, "GlobalId", fresh));
        }
        Ok(())
    }
}
