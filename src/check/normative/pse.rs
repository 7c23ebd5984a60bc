//! Property sets.

use super::rule::prelude::*;
use super::standard_sets;

pub(super) const RULES: &[Rule] = &[
    Rule {
        code: "PSE001",
        version: 3,
        kind: Agreement,
        releases: ALL,
        sentence: "A set whose name starts with Pset_ is one of the standard's, has its properties, types and enumerated values, and is on what it applies to.",
        check: Whole(pse001),
    },
    Rule {
        code: "PSE002",
        version: 1,
        kind: Practice,
        releases: ALL,
        sentence: "The name of a set of one's own should not start like Pset_.",
        check: Each(&["IfcPropertySet"], pse002),
    },
];

fn pse001(run: &mut Run<'_, '_>) {
    standard_sets::check(run, "IfcPropertySet", "Pset_");
}

fn pse002<'m>(run: &mut Run<'_, 'm>, set: Instance<'m>) {
    let name = set.name().unwrap_or_default();
    if !name.starts_with("Pset_")
        && name
            .get(.."pset".len())
            .is_some_and(|it| it.eq_ignore_ascii_case("pset"))
    {
        run.fail(
            set,
            "its name looks like that of a standard set; give it a prefix of your own",
        );
    }
}
