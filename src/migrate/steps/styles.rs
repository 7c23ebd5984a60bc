//! Entities that only stood between a style and its use.

use super::is_set;
use crate::migrate::plan::{New, Plan};

pub(super) fn run(plan: &mut Plan<'_>) {
    for assignment in plan.all("IfcPresentationStyleAssignment") {
        let styles = New::items_of(assignment, "Styles");
        plan.replace(assignment, New::List(styles), "gave way to its styles");
    }
    for area in plan.all("IfcAnnotationFillAreaOccurrence") {
        // It says which coordinates that point is in.
        if is_set(area, "GlobalOrLocal") && !is_set(area, "FillStyleTarget") {
            plan.take(area, "GlobalOrLocal");
            let sentence = "a fill area's GlobalOrLocal means nothing without a FillStyleTarget, and was dropped";
            plan.notes.change(area, &[sentence]);
        }
    }
    for surface in plan.all("IfcAnnotationSurface") {
        if surface.target("Item").is_some() && !is_set(surface, "TextureCoordinates") {
            plan.replace(surface, New::of(surface, "Item"), "gave way to its item");
        }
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
