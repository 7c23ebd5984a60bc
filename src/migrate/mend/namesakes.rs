//! Joins the property sets of one object that have one name, which IFC4 forbids.
//!
//! Each of them may be other objects' too, and those must not gain a property. So objects that have the
//! same sets are treated together, and a set is changed only if it is theirs alone.

use crate::edit::NewValue;
use crate::error::Result;
use crate::migrate::editor::Editor;
use crate::model::{Instance, Model};
use foldhash::HashMap;
use std::collections::BTreeMap;

const MEMBERS: &str = "HasProperties";
const GIVEN: &str = "RelatingPropertyDefinition";

/// Whether one property says all that another does, and so can stand for both.
pub(super) fn says_all_of(one: Instance<'_>, other: Instance<'_>) -> bool {
    let mut pairs = one.attributes().zip(other.attributes());
    one.entity() == other.entity()
        && pairs.all(|((attribute, own), (_, theirs))| {
            // With no unit, a number is in the project's.
            let is_silent = theirs.is_unset() && !attribute.name().ends_with("Unit");
            is_silent || own.content() == theirs.content()
        })
}

/// Only sets whose name `is_wanted` are joined.
pub(in crate::migrate) fn join(
    editor: &mut Editor<'_>,
    objects: &[u32],
    is_wanted: &dyn Fn(&str) -> bool,
) -> Result<()> {
    let mut groups = BTreeMap::<Vec<u32>, Vec<u32>>::new();
    let mut holder_counts = HashMap::default();
    for object in objects.iter().map(|it| editor.model.at(*it)) {
        for sets in namesakes(object, is_wanted) {
            for set in &sets {
                let count = || editor.model.at(*set).holders().len();
                holder_counts.entry(*set).or_insert_with(count);
            }
            groups.entry(sets).or_default().push(object.index);
        }
    }
    for (sets, objects) in groups {
        let name = editor.model.at(sets[0]).set_name().to_owned();
        let members = match members_of_all(editor.model, &sets) {
            Ok(members) => members,
            Err(reason) => {
                let sentence =
                    format!("an object's sets named {name} cannot be joined, as {reason}");
                objects
                    .iter()
                    .for_each(|it| editor.notes.gap(editor.model.at(*it), sentence.clone()));
                continue;
            }
        };
        let own = sets.iter().find(|it| holder_counts[*it] == objects.len());
        let joined = match own {
            Some(set) => *set,
            None => give_copy(editor, sets[0], &objects)?,
        };
        let description = descriptions(editor.model, &sets);
        if !description.is_empty() {
            editor
                .model
                .put(joined, "Description", &description.into())?;
        }
        let repeats = Vec::from_iter(sets.iter().flat_map(|it| editor.model.members_of(*it)));
        let members = Vec::from_iter(members.into_iter().map(NewValue::at));
        editor.model.put(joined, MEMBERS, &members.into())?;
        for set in sets.iter().filter(|it| **it != joined) {
            objects
                .iter()
                .try_for_each(|it| take_away(editor, *set, *it))?;
            holder_counts
                .entry(*set)
                .and_modify(|it| *it -= objects.len());
            hand_over_associations(editor, *set, joined, holder_counts[set] == 0)?;
            editor.drop_if_unused(*set);
        }
        for member in repeats {
            editor.drop_if_unused(member);
        }
        for object in objects {
            editor.say(
                object,
                format!("an object's sets named {name} were joined into one"),
            );
        }
    }
    Ok(())
}

/// The indices of the object's sets, for each name that several have.
fn namesakes(object: Instance<'_>, is_wanted: &dyn Fn(&str) -> bool) -> Vec<Vec<u32>> {
    // One relationship may give several sets, and a set cannot be taken from just one of its objects.
    let in_bundle = |set: &Instance<'_>| {
        let mut all = object
            .inverse("IsDefinedBy")
            .into_iter()
            .flatten()
            .map(|it| it.targets(GIVEN));
        all.any(|given| given.len() > 1 && given.contains(set))
    };
    let mut by_name = BTreeMap::<&str, Vec<Instance<'_>>>::new();
    for set in object.property_sets() {
        if let Some(name) = set.name().filter(|it| is_wanted(it))
            && set.members_position().is_some()
        {
            by_name.entry(name).or_default().push(set);
        }
    }
    let several = by_name.into_values().filter(|sets| {
        let is_joinable = |it: &Instance<'_>| it.is_a("IfcPropertySet") && !in_bundle(it);
        sets.len() > 1 && sets.iter().all(is_joinable)
    });
    let sorted = |sets: Vec<Instance<'_>>| {
        let mut indices = Vec::from_iter(sets.iter().map(|it| it.index));
        indices.sort_unstable();
        indices
    };
    several.map(sorted).collect()
}

/// One property for each name, or else the reason why there is no such list.
fn members_of_all(model: &Model, sets: &[u32]) -> Result<Vec<u32>, String> {
    let faulty = || String::from("one of them is faulty");
    let mut places = HashMap::default();
    let mut members = Vec::<Instance<'_>>::new();
    for set in sets.iter().map(|it| model.at(*it)) {
        let items = set.get(MEMBERS).and_then(|it| it.as_list());
        for member in items
            .filter(|_| !model.is_irregular(set.index))
            .ok_or_else(faulty)?
        {
            let member = member.as_instance().ok_or_else(faulty)?;
            let place = *places.entry(member.name()).or_insert(members.len());
            match members.get_mut(place) {
                None => members.push(member),
                Some(earlier) if says_all_of(*earlier, member) => {}
                Some(earlier) if says_all_of(member, *earlier) => *earlier = member,
                Some(_) => {
                    return Err(format!(
                        "they disagree on {}",
                        member.name().unwrap_or_default()
                    ));
                }
            }
        }
    }
    Ok(members.iter().map(|it| it.index).collect())
}

/// The documents, classifications and the like of a set are the joined set's too.
fn hand_over_associations(
    editor: &mut Editor<'_>,
    set: u32,
    joined: u32,
    is_unused: bool,
) -> Result<()> {
    let associations = editor
        .model
        .at(set)
        .inverse("HasAssociations")
        .into_iter()
        .flatten();
    for association in Vec::from_iter(associations.map(|it| it.index)) {
        editor.add(association, "RelatedObjects", joined);
        if is_unused {
            editor.remove(association, "RelatedObjects", set)?;
        }
    }
    Ok(())
}

fn descriptions(model: &Model, sets: &[u32]) -> String {
    let mut all = Vec::new();
    for text in sets
        .iter()
        .filter_map(|it| model.at(*it).text("Description"))
    {
        if !text.is_empty() && !all.contains(&text) {
            all.push(text);
        }
    }
    all.join("; ")
}

/// Gives the objects a copy of a set that they all have.
fn give_copy(editor: &mut Editor<'_>, set: u32, objects: &[u32]) -> Result<u32> {
    let copy = editor.model.copy_with_descriptions(set);
    let role = format!("for {}", editor.model.xml_id_at(objects[0]));
    let global_id = editor.identify(copy, set, &role)?;
    let mut relation = None;
    for object in objects {
        let first = editor.model.definitions_of(*object, set).first().copied();
        match (first, relation) {
            (None, _) => editor.add(*object, "HasPropertySets", copy),
            (Some(_), Some(relation)) => editor.add(relation, "RelatedObjects", *object),
            (Some(original), None) => {
                let new = editor.model.copy_for_one(original, *object);
                editor.model.redirect(new, set, copy);
                editor.identify(new, original, &global_id)?;
                relation = Some(new);
            }
        }
    }
    Ok(copy)
}

fn take_away(editor: &mut Editor<'_>, set: u32, object: u32) -> Result<()> {
    for relation in editor.model.definitions_of(object, set) {
        editor.remove(relation, "RelatedObjects", object)?;
    }
    editor.remove(object, "HasPropertySets", set)
}
