//! In IFC2X3 a virtual space boundary need have no element. Since IFC4 it has a virtual one.

use super::is_set;
use crate::migrate::plan::{New, Plan};
use crate::schema::Release;

pub(super) fn run(plan: &mut Plan<'_>) {
    if plan.model.release() != Release::Ifc2x3 {
        return;
    }
    for boundary in plan.all("IfcRelSpaceBoundary") {
        // The model does not say which boundaries are two sides of one element, so each gets its own.
        if boundary.text("PhysicalOrVirtualBoundary") == Some("VIRTUAL")
            && !is_set(boundary, "RelatedBuildingElement")
        {
            let element = plan.create_rooted(boundary, "IfcVirtualElement", 0, Vec::new());
            plan.set(boundary, "RelatedBuildingElement", New::Reference(element));
        }
    }
}
