//! Adds the stage's new instances to the target.
//!
//! Most are appended as they are. But a type, a storey or a layer lists its objects in one instance,
//! so one of those that the target has already takes the new members instead.

use super::Stage;
use super::twins::clash;
use crate::edit::closure::Closure;
use crate::edit::roles::Kind;
use crate::edit::value::NewValue;
use crate::error::{Error, ErrorKind, Result};
use crate::model::encoder::Encoder;
use crate::model::revise::{Found, Revision};
use crate::model::subset::Choice;
use crate::model::tape::{Item, key};
use crate::model::{GlobalId, Instance, Model};
use crate::query::Relation;
use foldhash::HashMap;

/// A relationship with no more attributes than this has only its name and its ends.
const PLAIN_RELATIONSHIP: usize = 6;

enum Fate {
    Append,
    /// Its members join those of this instance of the target.
    Merge(u32),
    /// It is between an object that is there already and a new one, and the old one has no room for it.
    Skip,
}

/// Returns the root's copy. `context` is the target's project or library.
pub(super) fn graft(
    target: &mut Model,
    stage: &Stage,
    closure: &Closure<'_>,
    context: Option<u32>,
) -> Result<u32> {
    let mut places = closure.twins.clone();
    let mut appended = Vec::new();
    let mut merged = Vec::new();
    for &index in closure
        .members()
        .iter()
        .filter(|index| closure.is_taken(**index))
    {
        let instance = stage.model.at(index);
        match fate(target, instance, &closure.twins) {
            Fate::Append => {
                places.insert(index, target.all_indices().end + appended.len() as u32);
                appended.push((instance, renaming(target, instance)?));
            }
            Fate::Merge(existing) => merged.push((instance, existing)),
            Fate::Skip => {}
        }
    }
    let place_of = |source, key, index| {
        places
            .get(&index)
            .copied()
            .filter(|_| closure.keeps(source, key, index))
    };
    let world = world_of(target);
    for (instance, _) in &appended {
        let fields = fields_of(*instance, &place_of);
        let copy = target.append(instance.entity_id(), fields.since(0));
        if stage.model.is_irregular(instance.index) {
            target.mark_irregular(copy);
        }
    }
    for (instance, existing) in merged {
        let subject = stage.model.role(instance.index).subject.unwrap_or_default();
        let members = instance.targets_at(subject.into()).into_iter();
        for member in members.filter_map(|member| place_of(instance.index, subject, member.index)) {
            target.add_member(existing, subject.into(), member);
        }
    }
    for (instance, renaming) in appended {
        let copy = places[&instance.index];
        if let Some((attribute, name)) = renaming {
            target.put(copy, attribute, &name.into())?;
        }
        if let Some(context) =
            context.filter(|_| instance.entity().name() == "IfcGeometricRepresentationContext")
        {
            adopt_context(target, context, copy, world.as_slice())?;
        }
    }
    Ok(places[&stage.root])
}

/// All but its id in the source, and its listings there.
fn fields_of(instance: Instance<'_>, place_of: &dyn Fn(u32, u8, u32) -> Option<u32>) -> Encoder {
    let mut redirect = |found: Found<'_>| match found.item {
        Item::Reference(index) => {
            place_of(instance.index, found.key, index).map_or(Revision::Drop, Revision::Reference)
        }
        _ => Revision::Keep,
    };
    let record = instance.model.record_at(instance.index);
    let mut fields = Encoder::default();
    for (key, value) in record.filter(|(key, _)| *key != key::NAME && *key < key::INVERSE) {
        fields.revised_field(key, value, &mut redirect);
    }
    fields.without_ids()
}

fn fate(target: &Model, instance: Instance<'_>, twins: &HashMap<u32, u32>) -> Fate {
    if instance.is_a("IfcPresentationLayerAssignment") {
        return namesake_layer(target, instance).map_or(Fate::Append, Fate::Merge);
    }
    let relation = Relation::of(target.tables, instance.entity_id());
    let Some(relation) =
        relation.filter(|_| instance.model.role(instance.index).kind == Kind::Relationship)
    else {
        return Fate::Append;
    };
    let twin_at = |position: u8| {
        let end = instance.value(position.into()).as_instance()?;
        Some(target.at(*twins.get(&end.index)?))
    };
    let is_full =
        |position| twin_at(position).is_some_and(|twin| has_no_room(twin, relation, position));
    let has_list = instance.value(relation.related.into()).as_list().is_some();
    let relating = twin_at(relation.relating).filter(|_| has_list);
    if let Some(existing) = relating.and_then(|it| host_for(instance, relation, it)) {
        return Fate::Merge(existing);
    }
    match is_full(relation.relating) || is_full(relation.related) {
        true => Fate::Skip,
        false => Fate::Append,
    }
}

pub(in crate::edit) fn namesake_layer(target: &Model, layer: Instance<'_>) -> Option<u32> {
    let mut layers = target.population_of(layer.entity().name());
    let namesake = layers.find(|it| it.entity() == layer.entity() && it.name() == layer.name());
    namesake.map(|it| it.index)
}

/// The relationship of `relating`, which is in the target, that is to take the members of a new one.
pub(in crate::edit) fn host_for(
    new: Instance<'_>,
    relation: Relation,
    relating: Instance<'_>,
) -> Option<u32> {
    let target = relating.model;
    let is_its = |it: &Instance<'_>| {
        it.entity_id() == relation.entity
            && it.value(relation.relating.into()).as_instance() == Some(relating)
    };
    let same = new.global_id().and_then(|id| target.by_global_id(id));
    let alike = || {
        let mut found = target.pointing_at(relating.index, relation.entity, relation.relating);
        found.find(|it| target.entity_at(*it) == relation.entity)
    };
    let is_plain = new.entity().attributes().len() == PLAIN_RELATIONSHIP;
    let must_share = || is_plain || has_no_room(relating, relation, relation.relating);
    same.filter(is_its)
        .map(|it| it.index)
        .or_else(|| alike().filter(|_| must_share()))
}

/// Whether one more relationship with this instance at that end would be too many for it.
pub(in crate::edit) fn has_no_room(instance: Instance<'_>, relation: Relation, end: u8) -> bool {
    let model = instance.model;
    model
        .tables
        .inverses_of(instance.entity_id())
        .any(|inverse| {
            let members = || {
                model
                    .pointing_at(instance.index, inverse.source, end)
                    .count()
            };
            inverse.position == end
                && model.tables.is_a(relation.entity, inverse.source)
                && inverse.max.is_some_and(|max| members() >= max as usize)
        })
}

/// The attribute in which the copy must differ so as to be unique, and its value there.
fn renaming(target: &Model, instance: Instance<'_>) -> Result<Option<(&'static str, String)>> {
    // Only a relationship, or a set with other content, gets this far with a GlobalId that is taken.
    if instance
        .global_id()
        .is_some_and(|id| target.by_global_id(id).is_some())
    {
        return Ok(Some(("GlobalId", GlobalId::random().into())));
    }
    free_name(target, instance)
}

/// The same for an attribute that is not the GlobalId.
pub(in crate::edit) fn free_name(
    target: &Model,
    instance: Instance<'_>,
) -> Result<Option<(&'static str, String)>> {
    let Some(other) = clash(target, instance) else {
        return Ok(None);
    };
    if !instance.is_a("IfcPropertyEnumeration") {
        let message =
            format!("{instance} has an identifier that must be unique, and {other} has it too");
        return Err(Error::new(ErrorKind::WouldInvalidate, message));
    }
    let is_free = |name: &String| {
        target
            .population_of("IfcPropertyEnumeration")
            .all(|it| it.name() != Some(name))
    };
    let mut names =
        (2..).map(|number| format!("{} ({number})", instance.name().unwrap_or_default()));
    Ok(names.find(is_free).map(|name| ("Name", name)))
}

/// The attributes that all of a model's contexts must agree on, if it has any.
pub(in crate::edit) fn world_of(target: &Model) -> Vec<(&'static str, NewValue)> {
    let mut contexts = target.population_of("IfcGeometricRepresentationContext");
    let first = contexts.find(|context| context.target("WorldCoordinateSystem").is_some());
    let shared = ["WorldCoordinateSystem", "Precision", "TrueNorth"].into_iter();
    shared
        .filter_map(|name| Some((name, first?.get(name)?.into())))
        .collect()
}

/// Makes a context of a kind that the target lacked one of its project's.
pub(in crate::edit) fn adopt_context(
    target: &mut Model,
    project: u32,
    context: u32,
    world: &[(&str, NewValue)],
) -> Result<()> {
    let before = Vec::from_iter(target.at(context).references().map(|it| it.index));
    for (attribute, value) in world {
        target.put(context, attribute, value)?;
    }
    let contexts = target
        .at(project)
        .entity()
        .attribute_or_error("RepresentationContexts")?;
    target.add_member(project, contexts.position, context);
    target.sweep(before)
}
