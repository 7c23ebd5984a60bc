//! Linear placements.

use super::rule::prelude::*;

pub(super) const RULES: &[Rule] = &[Rule {
    code: "LIP002",
    version: 1,
    kind: Practice,
    releases: &[IFC4X3],
    sentence: "A linear placement should also have the Cartesian position that it comes to.",
    check: Needs(CURVES),
}];
