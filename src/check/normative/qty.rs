//! Quantity sets.

use super::rule::prelude::*;
use super::standard_sets;
use crate::schema::usage::STANDARD_MEASUREMENT;

pub(super) const RULES: &[Rule] = &[Rule {
    code: "QTY001",
    version: 1,
    kind: Agreement,
    releases: ALL,
    sentence: "A set whose name starts with Qto_ is one of the standard's, has its quantities, is measured as BaseQuantities, and is on what it applies to.",
    check: Whole(qty001),
}];

fn qty001(run: &mut Run<'_, '_>) {
    standard_sets::check(run, "IfcElementQuantity", "Qto_");
    for set in run
        .all("IfcElementQuantity")
        .into_iter()
        .filter(|it| it.name().is_some_and(|it| it.starts_with("Qto_")))
    {
        run.expect_text(set, set, "MethodOfMeasurement", &[STANDARD_MEASUREMENT]);
    }
}
