//! The types of objects.

use super::rule::prelude::*;

pub(super) const RULES: &[Rule] = &[Rule {
    code: "OJT001",
    version: 3,
    kind: Agreement,
    releases: &[IFC4, IFC4X3],
    sentence: "USERDEFINED comes with the user's word, and an object leaves its predefined type to its type, unless the type's is NOTDEFINED.",
    check: Each(&["IfcObject", "IfcTypeObject"], ojt001),
}];

fn ojt001<'m>(run: &mut Run<'_, 'm>, it: Instance<'m>) {
    let Some(own) = it.text("PredefinedType") else {
        return;
    };
    let types = it.type_objects();
    // EXPRESS has the same rule for the types of processes and resources, and the definition leaves those out.
    let holder = if it.is_a("IfcObject") {
        "ObjectType"
    } else {
        "ElementType"
    };
    if own == "USERDEFINED" && types.is_empty() && it.get(holder).is_some() && !it.has(holder) {
        run.fail(
            it,
            format!("it is USERDEFINED, but has no {holder}; say there what it is"),
        );
    }
    // Only NOTDEFINED leaves the choice to the occurrence. A type that has no literal does not.
    for of_type in types {
        let advice = match of_type.get("PredefinedType").map(|it| it.as_str()) {
            None | Some(Some("NOTDEFINED")) => continue,
            Some(Some(_)) => format!(
                "{of_type} gives it a PredefinedType, and it has {own} of its own; unset that"
            ),
            Some(None) => format!(
                "it has the PredefinedType {own} of its own, and that of {of_type} is not set; move it to the type, or make the type's NOTDEFINED"
            ),
        };
        return run.fail(it, advice);
    }
}
