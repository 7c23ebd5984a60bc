//! The placement of objects.

use super::rule::prelude::*;

pub(super) const RULES: &[Rule] = &[Rule {
    code: "OJP001",
    version: 3,
    kind: Agreement,
    releases: &[IFC2X3, IFC4],
    sentence: "An element that is a part of another is placed locally, relative to that one's placement.",
    check: Each(&["IfcElement"], ojp001),
}];

fn ojp001<'m>(run: &mut Run<'_, 'm>, part: Instance<'m>) {
    let Some(placement) = part.target("ObjectPlacement") else {
        return;
    };
    for whole in part
        .aggregators()
        .into_iter()
        .filter(|it| it.is_a("IfcElement"))
    {
        if !placement.is_a("IfcLocalPlacement") {
            run.fail(part, format!("it is a part of {whole}, and is placed by {placement}; use an IfcLocalPlacement"));
        } else if placement.target("PlacementRelTo") != whole.target("ObjectPlacement") {
            run.fail(part, format!("it is a part of {whole}, but is not placed relative to that; point PlacementRelTo at its placement"));
        }
    }
}
