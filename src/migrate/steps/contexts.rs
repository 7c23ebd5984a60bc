//! IFC2X3 let true north have three numbers, of which the last should be zero. Since IFC4 it has two.

use crate::migrate::plan::{New, Plan};
use crate::schema::Release;

/// Exporters leave noise of about this size where they mean zero.
const ROUNDING: f64 = 1e-9;

pub(super) fn run(plan: &mut Plan<'_>) {
    if plan.model.release() != Release::Ifc2x3 {
        return;
    }
    for context in plan.all("IfcGeometricRepresentationContext") {
        let ratios = context
            .target("TrueNorth")
            .and_then(|it| it.get("DirectionRatios")?.as_list());
        if let [Some(x), Some(y), Some(z)] =
            Vec::from_iter(ratios.into_iter().flatten().map(|it| it.as_f64()))[..]
        {
            if z.abs() > ROUNDING * x.hypot(y) {
                plan.notes.loss(context, &["the slope of a true north"]);
            }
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
