//! Mapped items.

use super::rule::prelude::*;

pub(super) const RULES: &[Rule] = &[Rule {
    code: "MPD001",
    version: 1,
    kind: Agreement,
    releases: ALL,
    sentence: "The representations that one representation maps have its identifier, and all have one type.",
    check: Each(&["IfcShapeRepresentation"], mpd001),
}];

fn mpd001<'m>(run: &mut Run<'_, 'm>, representation: Instance<'m>) {
    let sources = representation
        .targets("Items")
        .into_iter()
        .filter_map(|it| it.target("MappingSource"));
    let mapped = Vec::from_iter(sources.filter_map(|it| it.target("MappedRepresentation")));
    let Some(first) = mapped.first() else {
        return;
    };
    for (attribute, model) in [
        ("RepresentationIdentifier", representation),
        ("RepresentationType", *first),
    ] {
        if let Some(other) = mapped
            .iter()
            .find(|it| it.text(attribute) != model.text(attribute))
        {
            let [found, wanted] = [*other, model].map(|it| stated(it.text(attribute)));
            run.fail(representation, format!("it maps {other}, whose {attribute} is {found}, while that of {model} is {wanted}; make them the same"));
        }
    }
}
