//! IFC2X3 has a few generic entities for services and furniture, and only their type says what they are.

use crate::migrate::plan::{New, Plan};
use crate::model::Instance;
use crate::schema::Release;
use crate::schema::usage::{entity_in_ifc4, split_target};
use foldhash::HashMap;

pub(super) fn run(plan: &mut Plan<'_>) {
    applicable_occurrences(plan);
    if plan.model.release() != Release::Ifc2x3 {
        return;
    }
    // `None` for one whose types disagree.
    let mut entities = HashMap::<u32, Option<&str>>::default();
    for relation in plan.all("IfcRelDefinesByType") {
        let Some(of_type) = relation.target("RelatingType") else {
            continue;
        };
        for occurrence in relation.targets("RelatedObjects") {
            let entity = entity_for(plan, occurrence, of_type);
            let known = entities.entry(occurrence.index).or_insert(entity);
            *known = known.filter(|known| Some(*known) == entity);
        }
    }
    for (index, entity) in entities {
        if let Some(entity) = entity {
            plan.retype(plan.model.at(index), entity);
        }
    }
}

/// A type names the entities that it is for in text, such as `IfcWallStandardCase, IfcSlab/FLOOR`.
fn applicable_occurrences(plan: &mut Plan<'_>) {
    const ATTRIBUTE: &str = "ApplicableOccurrence";
    for of_type in plan.all("IfcTypeObject") {
        let Some(old) = of_type.text(ATTRIBUTE) else {
            continue;
        };
        let renamed = |item: &str| {
            let name = split_target(item).0.trim();
            let entity = plan.changes.old.find_entity(name)?;
            let new = plan
                .changes
                .new
                .entity(plan.changes.entity(entity).known()?)
                .name;
            (!new.eq_ignore_ascii_case(name)).then(|| item.replacen(name, new, 1))
        };
        let items = old.split(',').map(|it| renamed(it).unwrap_or(it.into()));
        let new = Vec::from_iter(items).join(",");
        if new != old {
            plan.set(of_type, ATTRIBUTE, New::Text(new));
            let sentence = "IfcTypeObject.ApplicableOccurrence was given the new name of an entity";
            plan.notes.change(of_type, &[sentence]);
        }
    }
}

fn entity_for(
    plan: &Plan<'_>,
    occurrence: Instance<'_>,
    of_type: Instance<'_>,
) -> Option<&'static str> {
    let own = occurrence.entity().name();
    // An entity that is more than generic, such as a distribution point, has a counterpart of its own.
    if plan.entity_of(occurrence) != Some(own) {
        return None;
    }
    let new_type = plan.entity_of(of_type)?;
    // In IFC2X3 a mechanical fastener is a kind of fastener, and may be given as one.
    if (own, new_type) == ("IfcFastener", "IfcMechanicalFastenerType") {
        return Some("IfcMechanicalFastener");
    }
    if new_type == of_type.entity().name() {
        return Some(entity_in_ifc4(occurrence.entity(), of_type.entity())?.name());
    }
    // The type has become another entity itself, as those of gas terminals and printers do.
    new_type
        .strip_suffix("Type")
        .filter(|_| own == "IfcFlowTerminal" && of_type.is_a("IfcFlowTerminalType"))
}
