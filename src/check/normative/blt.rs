//! Built elements: doors, windows and stairs.

use super::rule::prelude::*;

pub(super) const RULES: &[Rule] = &[
    Rule {
        code: "BLT001",
        version: 1,
        kind: Agreement,
        releases: ALL,
        sentence: "A door names its own operation only with USERDEFINED, and leaves the operation to its type if it has one.",
        check: Each(&["IfcDoor", "IfcDoorType"], blt001),
    },
    Rule {
        code: "BLT002",
        version: 1,
        kind: Agreement,
        releases: ALL,
        sentence: "A window names its own partitioning only with USERDEFINED, and leaves the partitioning to its type if it has one.",
        check: Each(&["IfcWindow", "IfcWindowType"], blt002),
    },
    Rule {
        code: "BLT003",
        version: 2,
        kind: Practice,
        releases: ALL,
        sentence: "A stair's parts should be flights, slabs and railings.",
        check: Each(&["IfcStair"], blt003),
    },
];

fn expect_stated_once(run: &mut Run<'_, '_>, it: Instance<'_>, attribute: &str, of_type: &str) {
    let types = it.type_objects();
    if types.is_empty()
        && it.has(&format!("UserDefined{attribute}"))
        && it.text(attribute) != Some("USERDEFINED")
    {
        let found = stated(it.text(attribute));
        run.fail(it, format!("it has a UserDefined{attribute}, but its {attribute} is {found}; make that USERDEFINED"));
    }
    if let Some(own) = it
        .text(attribute)
        .filter(|_| types.iter().any(|it| it.is_a(of_type)))
    {
        run.fail(
            it,
            format!("it has a type, and the {attribute} {own} of its own; unset that"),
        );
    }
}

fn blt001<'m>(run: &mut Run<'_, 'm>, door: Instance<'m>) {
    expect_stated_once(run, door, "OperationType", "IfcDoorType");
}

fn blt002<'m>(run: &mut Run<'_, 'm>, window: Instance<'m>) {
    expect_stated_once(run, window, "PartitioningType", "IfcWindowType");
}

fn blt003<'m>(run: &mut Run<'_, 'm>, stair: Instance<'m>) {
    for part in stair
        .first_aggregated()
        .into_iter()
        .filter(|it| !it.is_any_of(&["IfcStairFlight", "IfcSlab", "IfcRailing"]))
    {
        run.fail(
            stair,
            format!("{part} is a part of it; aggregate only flights, slabs and railings"),
        );
    }
}
