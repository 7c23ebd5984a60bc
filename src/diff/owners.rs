//! Reports each difference on the objects that own the instance it is in.

use super::compare::Local;
use super::digest::Side;
use super::{Change, ChangeKind};
use crate::model::tape::Item;
use crate::schema::tables::MAX_ATTRIBUTES;
use crate::{Instance, Model};
use foldhash::{HashMap, HashSet};
use std::collections::VecDeque;

/// No real path is this long; a faulty chain may be, and would make the paths of its changes quadratic.
const MOST_STEPS: usize = 64;

/// Attributes that point to something which serves the whole model, or has an owner of its own.
const NOT_OWNING: [&str; 4] = ["OwnerHistory", "PlacementRelTo", "ContextOfItems", "Unit"];

struct Finder<'s, 'm> {
    side: &'s Side<'m>,
    /// For a long list, the place of each instance in it.
    places: HashMap<(u32, u8), HashMap<u32, usize>>,
}

pub(super) fn attribute(side: &Side<'_>, locals: Vec<Local>) -> Vec<Change> {
    let (mut finder, mut changes) = (Finder { side, places: HashMap::default() }, Vec::new());
    for same_instance in locals.chunk_by(|a, b| a.index == b.index) {
        for (owner, way) in finder.owners(side.model.at(same_instance[0].index)) {
            let change = |local: &Local| {
                Change::of(ChangeKind::Changed, Some(owner)).with_values(
                    format!("{way}{}", local.path),
                    local.before.clone(),
                    local.after.clone(),
                )
            };
            changes.extend(same_instance.iter().map(|local| (owner.index, change(local))));
        }
    }
    changes.sort_by_key(|(owner, _)| *owner);
    changes.into_iter().map(|(_, change)| change).collect()
}

/// What the property sets that were removed or added mean for the objects that both models have.
pub(super) fn of_whole_sets(models: [&Model; 2], unpaired: [&[u32]; 2]) -> Vec<Change> {
    let (mut changes, added) = (Vec::new(), HashSet::from_iter(unpaired[1].iter().copied()));
    for (own, other) in [(0, 1), (1, 0)] {
        let sets = unpaired[own]
            .iter()
            .map(|index| models[own].at(*index))
            .filter(|set| set.is_a("IfcPropertySetDefinition"));
        for (set, holder) in sets.flat_map(|set| holders(set).into_iter().map(move |holder| (set, holder))) {
            let Some(partner) = holder.global_id().and_then(|id| models[other].by_global_id(id)) else {
                continue;
            };
            let theirs = partner.properties();
            for property in holder.properties().iter().filter(|property| property.property_set() == set) {
                let twin = theirs
                    .iter()
                    .rfind(|twin| (twin.set_name(), twin.name()) == (property.set_name(), property.name()));
                // A set that was replaced is reported once, from the new one.
                if own == 0 && twin.is_some_and(|twin| added.contains(&twin.property_set().index)) {
                    continue;
                }
                let mut values =
                    [Some(property), twin].map(|found| found.map(|found| found.value().to_string()));
                values.swap(0, own);
                let ([before, after], path) =
                    (values, format!("{}.{}", property.set_name(), property.name()));
                let change = Change::of(ChangeKind::Changed, Some([partner, holder][own]));
                changes.extend((before != after).then(|| change.with_values(path, before, after)));
            }
        }
    }
    changes
}

impl<'m> Finder<'_, 'm> {
    /// The nearest objects above an instance, each with the path down to it. If there are none, the topmost instance.
    fn owners(&mut self, start: Instance<'m>) -> Vec<(Instance<'m>, String)> {
        let (mut queue, mut seen) =
            (VecDeque::from([(start, String::new(), 0)]), HashSet::from_iter([start.index]));
        let (mut owners, mut topmost) = (Vec::new(), None);
        while let Some((instance, path, steps)) = queue.pop_front() {
            let is_set = instance.global_id().is_some() && instance.is_a("IfcPropertySetDefinition");
            let parents = match (instance.global_id(), is_set) {
                // A material or classification belongs to the objects that it is associated with.
                (Some(_), _) if steps > 0 && instance.is_a("IfcRelAssociates") => instance
                    .targets("RelatedObjects")
                    .into_iter()
                    .map(|object| (object, "HasAssociations".into()))
                    .collect(),
                (Some(_), false) => {
                    owners.push((instance, path));
                    continue;
                }
                _ if steps == MOST_STEPS => Vec::new(),
                (_, true) => holders(instance)
                    .into_iter()
                    .map(|holder| (holder, instance.name().unwrap_or(instance.entity().name()).to_owned()))
                    .collect(),
                (None, _) => self.parents(instance),
            };
            if parents.is_empty() && topmost.is_none() {
                topmost = Some((instance, path.clone()));
            }
            queue.extend(
                parents
                    .into_iter()
                    .filter(|(parent, _)| seen.insert(parent.index))
                    .map(|(parent, step)| (parent, format!("{step}.{path}"), steps + 1)),
            );
        }
        if owners.is_empty() { vec![topmost.unwrap_or((start, String::new()))] } else { owners }
    }

    /// What refers to the instance, each with the step that leads down to it.
    fn parents(&mut self, instance: Instance<'m>) -> Vec<(Instance<'m>, String)> {
        let model = self.side.model;
        let mut parents = Vec::new();
        for (index, key) in
            model.referrers().of(instance.index).filter(|(_, key)| usize::from(*key) < MAX_ATTRIBUTES)
        {
            let name = model.tables.attribute(model.store.entity(index), key.into()).name;
            let step = match (name, model.store.value(index, key.into()).item()) {
                _ if NOT_OWNING.contains(&name) => continue,
                ("HasProperties" | "Quantities" | "HasQuantities", _) if let Some(own) = instance.name() => {
                    own.to_owned()
                }
                (_, Item::List(items)) => {
                    let places =
                        || items.enumerate().filter_map(|(at, item)| Some((item.as_reference()?, at)));
                    let place = match items.len() {
                        ..32 => places().find(|(member, _)| *member == instance.index).map(|(_, at)| at),
                        _ => self
                            .places
                            .entry((index, key))
                            .or_insert_with(|| places().collect())
                            .get(&instance.index)
                            .copied(),
                    };
                    place.map_or_else(|| name.to_owned(), |at| format!("{name}[{at}]"))
                }
                _ => name.to_owned(),
            };
            parents.push((model.at(index), step));
        }
        parents
    }
}

/// The objects and types that have a property set.
fn holders(set: Instance<'_>) -> Vec<Instance<'_>> {
    let through = |referrer: Instance<'_>| referrer.entity().name() == "IfcRelDefinesByProperties";
    set.referrers()
        .flat_map(|referrer| {
            if through(referrer) {
                referrer.targets("RelatedObjects")
            } else {
                Vec::from_iter(referrer.is_a("IfcTypeObject").then_some(referrer))
            }
        })
        .collect()
}
