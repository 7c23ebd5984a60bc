//! Attributes of IFC2X3 that lead to another object, where IFC4 has a relationship.

use crate::migrate::plan::{New, Plan};

struct Assignment {
    entity: &'static str,
    attribute: &'static str,
    relationship: &'static str,
    relating: &'static str,
    /// Whether the object that had the attribute is at the relating end.
    is_from_relating: bool,
    name: &'static str,
}

const ALL: [Assignment; 3] = [
    Assignment {
        entity: "IfcMove",
        attribute: "MoveFrom",
        relationship: "IfcRelAssignsToProcess",
        relating: "RelatingProcess",
        is_from_relating: true,
        name: "MoveFrom",
    },
    Assignment {
        entity: "IfcMove",
        attribute: "MoveTo",
        relationship: "IfcRelAssignsToProduct",
        relating: "RelatingProduct",
        is_from_relating: false,
        name: "MoveTo",
    },
    Assignment {
        entity: "IfcStructuralAction",
        attribute: "CausedBy",
        relationship: "IfcRelAssignsToProduct",
        relating: "RelatingProduct",
        is_from_relating: true,
        name: "Causes",
    },
];

pub(super) fn run(plan: &mut Plan<'_>) {
    for it in ALL {
        for object in plan.all(it.entity) {
            if object.target(it.attribute).is_none() || plan.entity_of(object).is_none() {
                continue;
            }
            let (own, other) = (
                New::Reference(object.index),
                plan.take(object, it.attribute),
            );
            let (relating, related) = if it.is_from_relating {
                (own, other)
            } else {
                (other, own)
            };
            let values = vec![
                ("Name", New::text(it.name)),
                (it.relating, relating),
                ("RelatedObjects", New::List(vec![related])),
            ];
            plan.create_rooted(object, it.relationship, it.attribute, values);
        }
    }
}
