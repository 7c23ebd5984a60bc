//! Entities that only stood between a style and its use.

use crate::migrate::plan::{New, Plan};
use crate::model::tape::{Entry, Item};

pub(super) fn run(plan: &mut Plan<'_>) {
    let tables = plan.model.tables;
    for assignment in plan.all("IfcPresentationStyleAssignment") {
        let styles = match New::of(assignment, "Styles") {
            New::Old(
                Entry {
                    item: Item::List(items),
                    ..
                },
                ty,
            ) => {
                let item = tables.aggregate(ty).map_or(ty, |row| row.item);
                items.entries().map(|entry| New::Old(entry, item)).collect()
            }
            _ => Vec::new(),
        };
        plan.replace(assignment, New::List(styles), "gave way to its styles");
    }
    for factor in plan.all("IfcOneDirectionRepeatFactor") {
        // Only tiles use the one with two directions, and those have no counterpart.
        if !factor.is_a("IfcTwoDirectionRepeatFactor") {
            plan.replace(
                factor,
                New::of(factor, "RepeatFactor"),
                "gave way to its vector",
            );
        }
    }
}
