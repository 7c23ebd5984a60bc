//! Swept solids and their profiles.

use super::rule::prelude::*;
use super::shapes::point;

pub(super) const RULES: &[Rule] = &[
    Rule {
        code: "SWE001",
        version: 4,
        kind: Proposition,
        releases: ALL,
        sentence: "The outline of a profile does not cross itself.",
        check: Needs(CURVES),
    },
    Rule {
        code: "SWE002",
        version: 3,
        kind: Proposition,
        releases: ALL,
        sentence: "A derived profile does not mirror its parent, and a tapered solid has no mirrored profile at all.",
        check: Each(
            &[
                "IfcDerivedProfileDef",
                "IfcExtrudedAreaSolidTapered",
                "IfcRevolvedAreaSolidTapered",
            ],
            swe002,
        ),
    },
];

fn mirrors(operator: Instance<'_>) -> bool {
    // An axis that is not given is at a right angle to the other, and counter-clockwise from the first.
    let turn = match ["Axis1", "Axis2"].map(|it| operator.target(it).and_then(point)) {
        [Some(x), Some(y)] => x[0] * y[1] - x[1] * y[0],
        _ => 1.0,
    };
    let scale = operator.number("Scale").unwrap_or(1.0);
    turn * scale * operator.number("Scale2").unwrap_or(scale) <= 0.0
}

fn swe002<'m>(run: &mut Run<'_, 'm>, it: Instance<'m>) {
    // IFC2X3 has no other way to mirror a profile.
    if run.model.release() > IFC2X3
        && it.is_exactly("IfcDerivedProfileDef")
        && it.target("Operator").is_some_and(mirrors)
    {
        run.fail(it, "its operator mirrors; use an IfcMirroredProfileDef");
    }
    for profile in ["SweptArea", "EndSweptArea"]
        .into_iter()
        .filter_map(|name| it.target(name))
    {
        if profile.is_a("IfcMirroredProfileDef") || profile.target("Operator").is_some_and(mirrors)
        {
            run.fail(
                it,
                format!("it is tapered, and {profile} is mirrored; draw that profile as it is"),
            );
        }
    }
}
