//! IFC2X3 let true north have three numbers, of which the last was zero. Since IFC4 it has two.

use crate::migrate::plan::{New, Plan};
use crate::schema::Release;

pub(super) fn run(plan: &mut Plan<'_>) {
    if plan.model.release() != Release::Ifc2x3 {
        return;
    }
    for context in plan.all("IfcGeometricRepresentationContext") {
        let ratios = context
            .target("TrueNorth")
            .and_then(|it| it.get("DirectionRatios")?.as_list());
        if let [Some(x), Some(y), Some(0.0)] =
            Vec::from_iter(ratios.into_iter().flatten().map(|it| it.as_f64()))[..]
        {
            // The old direction may be some placement's too.
            let values = vec![(
                "DirectionRatios",
                New::List(vec![New::Real(x), New::Real(y)]),
            )];
            let north = plan.create(context, "IfcDirection", values);
            plan.set(context, "TrueNorth", New::Reference(north));
        }
    }
}
