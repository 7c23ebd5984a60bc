//! A Bézier curve is a B-spline whose knots IFC2X3 left unsaid.

use crate::migrate::plan::{New, Plan};

pub(super) fn run(plan: &mut Plan<'_>) {
    for curve in plan.all("IfcBezierCurve") {
        let spans = curve.targets("ControlPointsList").len() as i64 - 1;
        let degree = curve.get("Degree").and_then(|it| it.as_i64());
        let Some(degree) =
            degree.filter(|degree| (1..=spans).contains(degree) && spans % degree == 0)
        else {
            plan.notes.loss(
                curve,
                &["a Bézier curve whose points do not suit its degree"],
            );
            continue;
        };
        // The knots are the whole numbers. Each piece ends on a control point.
        let pieces = spans / degree;
        let multiplicity = |knot| New::Integer(degree + i64::from(knot == 0 || knot == pieces));
        let is_rational = curve.is_a("IfcRationalBezierCurve");
        plan.retype(
            curve,
            if is_rational {
                "IfcRationalBSplineCurveWithKnots"
            } else {
                "IfcBSplineCurveWithKnots"
            },
        );
        plan.set(
            curve,
            "KnotMultiplicities",
            New::List((0..=pieces).map(multiplicity).collect()),
        );
        plan.set(
            curve,
            "Knots",
            New::List((0..=pieces).map(|knot| New::Real(knot as f64)).collect()),
        );
        plan.set(curve, "KnotSpec", New::text("PIECEWISE_BEZIER_KNOTS"));
    }
}
