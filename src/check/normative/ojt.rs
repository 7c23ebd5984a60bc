//! The types of objects.

use super::rule::prelude::*;

pub(super) const RULES: &[Rule] = &[Rule {
    code: "OJT001",
    version: 3,
    kind: Agreement,
    releases: &[IFC4, IFC4X3],
    sentence: "USERDEFINED comes with the user's word, and an object leaves its predefined type to a type that has one.",
    check: Each(&["IfcObject", "IfcTypeObject"], ojt001),
}];

fn ojt001<'m>(run: &mut Run<'_, 'm>, it: Instance<'m>) {
    let Some(own) = it.text("PredefinedType") else {
        return;
    };
    let types = it.through("IsTypedBy", "RelatingType");
    let holder = ["ObjectType", "ElementType", "ProcessType", "ResourceType"]
        .into_iter()
        .find(|name| it.get(name).is_some());
    if let Some(holder) =
        holder.filter(|name| own == "USERDEFINED" && types.is_empty() && !it.has(name))
    {
        run.fail(
            it,
            format!("it is USERDEFINED, but has no {holder}; say there what it is"),
        );
    }
    if let Some(of_type) = types.iter().find(|it| {
        it.text("PredefinedType")
            .is_some_and(|it| it != "NOTDEFINED")
    }) {
        run.fail(
            it,
            format!("{of_type} gives it a PredefinedType, and it has {own} of its own; unset that"),
        );
    }
}
