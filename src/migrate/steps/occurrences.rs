//! IFC2X3 has a few generic entities for services and furniture, and only their type says what they are.

use crate::migrate::plan::Plan;
use crate::model::Instance;
use crate::schema::Release;
use crate::schema::usage::entity_in_ifc4;
use foldhash::HashMap;

pub(super) fn run(plan: &mut Plan<'_>) {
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
    if new_type == of_type.entity().name() {
        return Some(entity_in_ifc4(occurrence.entity(), of_type.entity())?.name());
    }
    // The types of electric heaters and gas terminals are gone themselves.
    new_type
        .strip_suffix("Type")
        .filter(|_| own == "IfcFlowTerminal" && of_type.is_a("IfcFlowTerminalType"))
}
