//! A grid placement lies in the coordinates of its grid. Before IFC4X3 that went without saying.

use super::is_set;
use crate::migrate::plan::{New, Plan};
use crate::model::Instance;
use crate::schema::Release;
use foldhash::HashMap;

pub(super) fn run(plan: &mut Plan<'_>) {
    if !(Release::Ifc4..=Release::Ifc4x2).contains(&plan.model.release()) {
        return;
    }
    let mut grids = HashMap::default();
    for grid in plan.all("IfcGrid") {
        let axes = ["UAxes", "VAxes", "WAxes"].map(|it| grid.targets(it));
        grids.extend(axes.concat().into_iter().map(|axis| (axis.index, grid)));
    }
    for placement in plan.all("IfcGridPlacement") {
        let axes = placement
            .target("PlacementLocation")
            .map(|it| it.targets("IntersectingAxes"));
        let grid = axes
            .iter()
            .flatten()
            .find_map(|axis| grids.get(&axis.index));
        let frame = grid.and_then(|it: &Instance<'_>| it.target("ObjectPlacement"));
        if let Some(frame) = frame.filter(|it| *it != placement)
            && !is_set(placement, "PlacementRelTo")
        {
            plan.set(placement, "PlacementRelTo", New::Reference(frame.index));
            let sentence = "IfcGridPlacement.PlacementRelTo was given the placement of its grid";
            plan.notes.change(placement, &[sentence]);
        }
    }
}
