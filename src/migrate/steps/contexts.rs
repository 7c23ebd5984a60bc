//! IFC2X3 let true north have three numbers, of which the last should be zero. Since IFC4 it has two.

use crate::migrate::plan::{New, Plan};
use crate::query::georeference::north_as_by_revit;
use crate::schema::Release;

/// Exporters leave noise of about this size where they mean zero.
const ROUNDING: f64 = 1e-9;

pub(super) fn run(plan: &mut Plan<'_>) {
    for context in plan.all("IfcGeometricRepresentationContext") {
        let north = context.target("TrueNorth");
        let ratios = north.and_then(|it| it.get("DirectionRatios")?.as_list());
        let [Some(x), Some(y), Some(z)] =
            Vec::from_iter(ratios.into_iter().flatten().map(|it| it.as_f64()))[..]
        else {
            continue;
        };
        let by_revit = north_as_by_revit(&[x, y, z]);
        if by_revit.is_some() {
            let sentence = "true north (2., x, y), as Revit 2013 and 2014 write it, became (x, y)";
            plan.notes.change(context, &[sentence]);
        } else if plan.model.release() != Release::Ifc2x3 {
            continue;
        } else if z.abs() > ROUNDING * x.hypot(y) {
            plan.notes.loss(context, &["the slope of a true north"]);
        }
        // The old direction may be some placement's too.
        let ratios = New::List(by_revit.unwrap_or([x, y]).map(New::Real).into());
        let north = plan.create(context, "IfcDirection", vec![("DirectionRatios", ratios)]);
        plan.set(context, "TrueNorth", New::Reference(north));
    }
}
