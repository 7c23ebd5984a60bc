//! In IFC4 a surface feature is a part of its element. In IFC4X3 it must adhere to it.

use crate::migrate::plan::{New, Plan};
use crate::schema::Release;

const ADHESION: &str = "IfcRelAdheresToElement";

pub(super) fn run(plan: &mut Plan<'_>) {
    if !(Release::Ifc4..=Release::Ifc4x2).contains(&plan.model.release())
        || plan.all("IfcSurfaceFeature").is_empty()
    {
        return;
    }
    for aggregation in plan.all("IfcRelAggregates") {
        let members = aggregation.targets("RelatedObjects").into_iter();
        let (features, parts): (Vec<_>, Vec<_>) =
            members.partition(|it| it.is_a("IfcSurfaceFeature"));
        let is_of_element = aggregation
            .target("RelatingObject")
            .is_some_and(|it| it.is_a("IfcElement"));
        if features.is_empty() || !is_of_element {
            continue;
        }
        let features = New::references(features.iter().map(|it| it.index));
        if parts.is_empty() {
            plan.retype(aggregation, ADHESION);
            plan.rename(aggregation, "RelatingObject", "RelatingElement");
            plan.rename(aggregation, "RelatedObjects", "RelatedSurfaceFeatures");
        } else {
            plan.set(
                aggregation,
                "RelatedObjects",
                New::references(parts.iter().map(|it| it.index)),
            );
            let element = New::of(aggregation, "RelatingObject");
            plan.create_rooted(
                aggregation,
                ADHESION,
                0,
                vec![
                    ("RelatingElement", element),
                    ("RelatedSurfaceFeatures", features),
                ],
            );
        }
    }
}
