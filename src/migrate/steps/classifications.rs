//! IFC2X3's notations, their facets and the items of a system all become classification references.

use crate::migrate::plan::{New, Plan};
use foldhash::HashMap;

const REFERENCE: &str = "IfcClassificationReference";

pub(super) fn run(plan: &mut Plan<'_>) {
    let mut items = HashMap::default();
    for item in plan.all("IfcClassificationItem") {
        plan.retype(item, REFERENCE);
        plan.rename(item, "Title", "Name");
        plan.rename(item, "ItemOf", "ReferencedSource");
        if let Some(facet) = item.target("Notation") {
            plan.take(item, "Notation");
            plan.set(item, "Identification", New::of(facet, "NotationValue"));
            // A facet that two systems share says no more than its code.
            items
                .entry(facet.index)
                .and_modify(|it| *it = None)
                .or_insert(Some(item.index));
        }
    }
    for relation in plan.all("IfcClassificationItemRelationship") {
        for child in relation
            .targets("RelatedItems")
            .into_iter()
            .filter(|it| it.is_a("IfcClassificationItem"))
        {
            let system = relation
                .target("RelatingItem")
                .and_then(|it| it.target("ItemOf"));
            if child
                .target("ItemOf")
                .is_some_and(|own| Some(own) != system)
            {
                plan.notes.loss(
                    child,
                    &["IfcClassificationItem.ItemOf, where its parent has another"],
                );
            }
            plan.set(child, "ReferencedSource", New::of(relation, "RelatingItem"));
        }
        plan.replace(
            relation,
            New::List(Vec::new()),
            "became the source of its items",
        );
    }
    for facet in plan.all("IfcClassificationNotationFacet") {
        match items.get(&facet.index) {
            Some(Some(item)) => plan.replace(facet, New::Reference(*item), "gave way to its item"),
            _ => {
                plan.retype(facet, REFERENCE);
                plan.rename(facet, "NotationValue", "Identification");
            }
        }
    }
    for notation in plan.all("IfcClassificationNotation") {
        let facets = notation
            .targets("NotationFacets")
            .into_iter()
            .map(|it| it.index);
        plan.replace(notation, New::references(facets), "gave way to its facets");
    }
    one_relationship_for_each_facet(plan);
}

fn one_relationship_for_each_facet(plan: &mut Plan<'_>) {
    for relation in plan.all("IfcRelAssociatesClassification") {
        let facets = relation
            .target("RelatingClassification")
            .map(|it| it.targets("NotationFacets"));
        for (nth, facet) in facets.into_iter().flatten().enumerate() {
            let reference = New::Reference(facet.index);
            if nth == 0 {
                plan.set(relation, "RelatingClassification", reference);
                continue;
            }
            let copied = ["Name", "Description", "RelatedObjects"]
                .map(|name| (name, New::of(relation, name)));
            let values = [&copied[..], &[("RelatingClassification", reference)]].concat();
            plan.create_rooted(relation, "IfcRelAssociatesClassification", nth, values);
        }
    }
}
