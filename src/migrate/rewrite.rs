//! Carries a plan out: every record anew, in the target's terms.
//!
//! An instance that cannot be without something that goes must go too, and so may those that refer
//! to it. That is rare, so the records are written on the chance, and again if it has happened.

use super::changes::{Fate, Mapping, says_nothing};
use super::notes::Notes;
use super::plan::{New, Plan, Values};
use super::value::{Converter, Trouble};
use crate::model::document::{Document, RootElement};
use crate::model::successor::Successor;
use crate::model::tape::{Stored, key};
use crate::model::{Instance, Model};
use crate::parallel;
use crate::schema::tables::{EntityId, MAX_ATTRIBUTES, Shape, TypeId, plain};
use foldhash::HashMap;
use std::convert::Infallible;
use std::ops::Range;

/// What all records of one hop share.
struct Tools {
    types: Vec<TypeId>,
    /// By the old entity and the new.
    mappings: HashMap<(EntityId, EntityId), Mapping>,
}

struct Rewriter<'p, 'm> {
    plan: &'p Plan<'m>,
    tools: &'p Tools,
    values: Converter<'p, 'm>,
    notes: Notes,
    /// The instances that have lost something mandatory, each with the reason.
    emptied: Vec<(u32, Trouble)>,
}

/// The record that is being written. Each set has a bit for each new position.
struct Draft<'m> {
    source: Instance<'m>,
    entity: EntityId,
    written: u32,
    /// Those that had a value, none of which is left.
    dropped: u32,
    cause: Trouble,
}

pub(super) fn apply(mut plan: Plan<'_>, notes: &mut Notes) -> Model {
    let tools = Tools::new(&plan);
    let (successor, found) = loop {
        let (successor, found, emptied) = write_all(&plan, &tools);
        if emptied.is_empty() {
            break (successor, found);
        }
        drop(successor);
        let_go(&mut plan, &tools, emptied);
    };
    let mut document = Document {
        label: None,
        stated_schema: None,
        namespace: None,
        is_release_pinned: false,
        ..plan.model.document.clone()
    };
    // The others name the old schema.
    document
        .container
        .retain(|name, _| name == "id" || name == "description");
    document
        .root_element
        .take_if(|_| !successor.is_live(RootElement::INDEX));
    notes.append(plan.notes);
    notes.append(found);
    successor.finish(plan.changes.new, document)
}

impl Tools {
    fn new(plan: &Plan<'_>) -> Self {
        let changes = &plan.changes;
        let mut mappings = HashMap::default();
        for (index, new) in plan.model.all_indices().zip(&plan.entities) {
            if *new != EntityId::NONE {
                let old = plan.model.entity_at(index);
                mappings
                    .entry((old, *new))
                    .or_insert_with(|| changes.mapping(old, *new));
            }
        }
        Self {
            types: changes
                .old
                .type_ids()
                .map(|it| changes.defined_type(it))
                .collect(),
            mappings,
        }
    }
}

fn write_all<'m>(plan: &Plan<'m>, tools: &Tools) -> (Successor<'m>, Notes, Vec<(u32, Trouble)>) {
    let old = plan.model;
    let mut successor = Successor::of(old, plan.entities.len());
    let mut notes = Notes::default();
    let mut emptied = Vec::new();
    let write = |(): &mut (), batch: &Range<u32>| {
        let mut rewriter = Rewriter::new(plan, tools);
        let ends = Vec::from_iter(batch.clone().map(|index| rewriter.record(index)));
        (rewriter.values.out, ends, rewriter.notes, rewriter.emptied)
    };
    let mut batches = old.batches();
    batches.push(old.all_indices().end..plan.entities.len() as u32);
    let Ok(()) = parallel::in_order(
        &batches,
        || (),
        write,
        |(fields, ends, found, empty)| {
            let mut start = 0;
            for end in ends {
                let entity = plan.entities[successor.next_index()].known();
                successor.push(entity, &fields.since(start)[..end - start]);
                start = end;
            }
            notes.append(found);
            emptied.extend(empty);
            Ok::<_, Infallible>(())
        },
    );
    (successor, notes, emptied)
}

/// Takes the emptied instances out of the plan, and all that cannot be without them.
fn let_go(plan: &mut Plan<'_>, tools: &Tools, mut emptied: Vec<(u32, Trouble)>) {
    while !emptied.is_empty() {
        let mut affected = Vec::new();
        for (index, cause) in emptied {
            plan.entities[index as usize] = EntityId::NONE;
            if !plan.model.is_live(index) {
                continue;
            }
            let instance = plan.model.at(index);
            if cause <= Trouble::Nothing {
                plan.replace(
                    instance,
                    New::List(Vec::new()),
                    "had nothing left to say, and was dropped",
                );
            }
            affected.extend(instance.referrers().map(|it| it.index));
        }
        affected.sort_unstable();
        affected.dedup();
        let mut rewriter = Rewriter::new(plan, tools);
        for index in affected {
            rewriter.record(index);
        }
        emptied = rewriter.emptied;
    }
}

impl<'p, 'm> Rewriter<'p, 'm> {
    fn new(plan: &'p Plan<'m>, tools: &'p Tools) -> Self {
        Self {
            plan,
            tools,
            values: Converter::new(plan, &tools.types),
            notes: Notes::default(),
            emptied: Vec::new(),
        }
    }

    /// Writes the fields of an old or new instance, and returns where they end.
    fn record(&mut self, index: u32) -> usize {
        let start = self.values.out.len();
        let source = self.fields(index);
        if !self.values.too_narrow.is_empty() {
            // A list's items, or a range's bounds, must be of one type. So they change it together.
            let said = (
                std::mem::take(&mut self.notes),
                std::mem::take(&mut self.emptied),
            );
            self.values.out.truncate(start);
            self.fields(index);
            (self.notes, self.emptied) = said;
            for id in self.values.too_narrow.drain(..) {
                let name = self.plan.changes.old.type_row(id).name;
                self.notes.change(
                    source,
                    &[name, " is now too narrow, and gave way to a wider type"],
                );
            }
        }
        for names in self.values.renamed.drain(..) {
            self.notes.change(source, &[names[0], " became ", names[1]]);
        }
        self.values.out.len()
    }

    /// Returns the old instance that they come from.
    fn fields(&mut self, index: u32) -> Instance<'m> {
        let plan = self.plan;
        let created = index
            .checked_sub(plan.model.all_indices().end)
            .map(|at| &plan.created[at as usize]);
        let source = created.map_or(plan.model.at(index), |(source, _)| *source);
        let entity = plan.entities[index as usize];
        let mut draft = Draft {
            source,
            entity,
            written: 0,
            dropped: 0,
            cause: Trouble::None,
        };
        match created {
            _ if entity == EntityId::NONE => self.gone(index),
            Some((_, values)) => self.given(&mut draft, values),
            None => self.migrated(&mut draft),
        }
        source
    }

    fn gone(&mut self, index: u32) {
        if self.plan.model.is_live(index) && !self.plan.stand_ins.contains_key(&index) {
            let instance = self.plan.model.at(index);
            let has_counterpart = self.plan.changes.entity(instance.entity_id()) != EntityId::NONE;
            let why = if has_counterpart {
                " that cannot be without what is left out"
            } else {
                ""
            };
            self.notes.loss(instance, &[instance.entity().name(), why]);
        }
    }

    fn migrated(&mut self, draft: &mut Draft<'m>) {
        let (old, new) = (self.plan.changes.old, self.plan.changes.new);
        let source = draft.source;
        let old_entity = source.entity_id();
        let mapping = &self.tools.mappings[&(old_entity, draft.entity)];
        let (old_name, new_name) = (old.entity(old_entity).name, new.entity(draft.entity).name);
        if old_name != new_name {
            self.notes.change(source, &[old_name, " became ", new_name]);
        }
        let edit = self.plan.edits.get(&source.index);
        let values = edit.map_or(&[][..], |edit| &edit.values);
        for (key, value) in source.model.record_at(source.index) {
            let position = usize::from(key);
            if position >= MAX_ATTRIBUTES {
                self.extra(draft, key, value);
                continue;
            }
            if value.is_absent() || edit.is_some_and(|edit| edit.taken >> position & 1 == 1) {
                continue;
            }
            let attribute = old.attribute(old_entity, position);
            let owner = || old.entity(attribute.entity).name;
            match mapping.fates[position] {
                Fate::Moves(to) => {
                    let name = new.attribute(draft.entity, to.into()).name;
                    if values.iter().any(|(given, _)| *given == name) {
                        continue;
                    }
                    if name != attribute.name {
                        self.notes
                            .change(source, &[owner(), ".", attribute.name, " became ", name]);
                    }
                    self.field(draft, to.into(), &New::Old(value.into(), attribute.ty));
                }
                Fate::Ends(silent) if !says_nothing(&source.value(position), silent) => {
                    self.notes.loss(source, &[owner(), ".", attribute.name])
                }
                Fate::IsRedundant if !says_nothing(&source.value(position), None) => {
                    let how = " only repeated what the model says elsewhere, and was dropped";
                    self.notes
                        .change(source, &[owner(), ".", attribute.name, how])
                }
                Fate::Ends(_) | Fate::IsRedundant => {}
            }
        }
        if let Some(edit) = edit {
            self.given(draft, &edit.values);
        }
        self.complete(draft, mapping);
    }

    /// The id, and what was kept without being understood.
    fn extra(&mut self, draft: &Draft<'m>, key: u8, value: Stored<'m>) {
        let (old, new) = (self.plan.changes.old, self.plan.changes.new);
        let Some(position) = key.checked_sub(key::INVERSE) else {
            return self.values.out.field(key, value);
        };
        let name = old.inverse(draft.source.entity_id(), position.into()).name;
        let start = self.values.out.len();
        let is_kept = new
            .inverse_position(draft.entity, name)
            .is_some_and(|position| {
                self.values.out.key(key::INVERSE + position as u8);
                // No type takes what is listed, so it is copied as any faulty value is.
                let any = plain(Shape::Entity(EntityId::from_bits(0)));
                self.values.old(value.into(), any, any)
            });
        if !is_kept {
            self.values.out.truncate(start);
            self.notes
                .loss(draft.source, &["a listing under ", name, " that was kept"]);
        }
    }

    fn given(&mut self, draft: &mut Draft<'m>, values: &Values<'m>) {
        for (name, value) in values {
            let position = self.plan.changes.new.attribute_position(draft.entity, name);
            debug_assert!(position.is_some(), "{} gets a {name}", draft.source);
            let is_absent = matches!(value, New::Old(entry, _) if entry.item.is_unset());
            if let Some(position) = position.filter(|_| !is_absent) {
                self.field(draft, position, value);
            }
        }
    }

    fn field(&mut self, draft: &mut Draft<'m>, position: usize, value: &New<'m>) {
        let new = self.plan.changes.new;
        let attribute = new.attribute(draft.entity, position);
        let start = self.values.out.len();
        self.values.out.key(position as u8);
        let is_written = self.values.value(value, attribute.ty);
        let trouble = std::mem::take(&mut self.values.trouble);
        let owner = || new.entity(attribute.entity).name;
        if is_written {
            draft.written |= 1 << position;
        } else {
            self.values.out.truncate(start);
            if !attribute.is_optional && trouble != Trouble::None {
                draft.dropped |= 1 << position;
                draft.cause = draft.cause.max(trouble);
            }
        }
        if trouble == Trouble::Lost {
            self.notes.loss(
                draft.source,
                &[
                    "a value, or a part of one, that ",
                    owner(),
                    ".",
                    attribute.name,
                    " cannot have",
                ],
            );
        }
    }

    /// Sees to the attributes that need a value and have none.
    fn complete(&mut self, draft: &mut Draft<'m>, mapping: &Mapping) {
        let new = self.plan.changes.new;
        let name = new.entity(draft.entity).name;
        for (position, literal) in &mapping.defaults {
            if draft.written >> position & 1 == 0 {
                self.field(draft, *position, &New::text(literal));
                let attribute = new.attribute(draft.entity, *position).name;
                self.notes.change(
                    draft.source,
                    &[name, ".", attribute, " was given ", literal],
                );
            }
        }
        let lacking = mapping.demanded & !draft.written;
        // An object is worth more than its being valid.
        if lacking & draft.dropped != 0 && !draft.source.is_a("IfcObjectDefinition") {
            self.emptied.push((draft.source.index, draft.cause));
        }
    }
}
