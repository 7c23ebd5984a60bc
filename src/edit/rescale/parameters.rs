//! What an `IfcParameterValue` measures. Its type does not say: that depends on its curve or surface.

use crate::model::Instance;

/// A faulty curve may be made of itself.
const MOST_CURVES: usize = 1000;

/// How the names start of the entities whose parameters are knots, normals or texture coordinates.
const UNITLESS: [&str; 4] = [
    "IfcBSpline",
    "IfcRationalBSpline",
    "IfcTexture",
    "IfcTriangulated",
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Parameter {
    /// A line's is a multiple of its vector, which is converted. Other curves count their pieces.
    Pure,
    Angle,
    Length,
    /// A sum of pure numbers and angles, along a curve of lines and arcs.
    PartlyAngle,
    Unknown,
}

impl Parameter {
    /// That of the parameters in an instance.
    pub fn of(instance: Instance<'_>) -> Self {
        let name = instance.entity().name();
        let curve = instance
            .target("BasisCurve")
            .or_else(|| instance.target("Directrix"))
            .or_else(|| instance.target("ParentCurve"));
        match curve {
            Some(curve) => Self::along(curve),
            None if UNITLESS.iter().any(|stem| name.starts_with(stem)) => Self::Pure,
            None if is_on_plane(instance) => Self::Length,
            None => Self::Unknown,
        }
    }

    /// That of a position on a curve, which follows from all the curves that it is made of.
    fn along(curve: Instance<'_>) -> Self {
        let mut budget = MOST_CURVES;
        let mut pending = vec![curve];
        let mut is_composite = false;
        let mut has_angle = false;
        while let Some(curve) = pending.pop() {
            budget -= 1;
            match curve.entity().name() {
                _ if budget == 0 => return Self::Unknown,
                "IfcCircle" | "IfcEllipse" => has_angle = true,
                "IfcLine" | "IfcPolyline" => {}
                _ if curve.is_a("IfcBSplineCurve") => {}
                "IfcTrimmedCurve" | "IfcOffsetCurve2D" | "IfcOffsetCurve3D" => {
                    pending.extend(curve.target("BasisCurve"))
                }
                "IfcCompositeCurveSegment" => pending.extend(curve.target("ParentCurve")),
                "IfcCompositeCurve" | "Ifc2DCompositeCurve" => {
                    is_composite = true;
                    pending.extend(curve.targets("Segments"));
                }
                "IfcIndexedPolyCurve" => {
                    is_composite = true;
                    // Only a curve that lists its segments can have arcs.
                    has_angle |= curve.get("Segments").is_some_and(|it| !it.is_unset());
                }
                _ => return Self::Unknown,
            }
        }
        match (has_angle, is_composite) {
            (false, _) => Self::Pure,
            (true, false) => Self::Angle,
            (true, true) => Self::PartlyAngle,
        }
    }
}

fn is_on_plane(instance: Instance<'_>) -> bool {
    instance
        .target("BasisSurface")
        .is_some_and(|surface| surface.is_a("IfcPlane"))
}

/// Whether it has numbers whose unit neither their type nor [`Parameter`] gives.
pub(super) fn hides_units(instance: Instance<'_>) -> bool {
    match instance.entity().name() {
        "IfcPcurve" => !is_on_plane(instance),
        "IfcPolynomialCurve" => true,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;

    /// What the trimming parameters on the curve `#2` measure.
    fn on(curve: &str) -> Parameter {
        let model = Model::from_bytes(format!(
            "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;
            #1=IFCTRIMMEDCURVE(#2,$,$,$,$); #2={curve};
            #3=IFCCOMPOSITECURVESEGMENT($,$,#5); #4=IFCCOMPOSITECURVESEGMENT($,$,#6);
            #5=IFCPOLYLINE($); #6=IFCCIRCLE($,1.);
            ENDSEC;END-ISO-10303-21;"
        ));
        Parameter::of(model.unwrap().at(0))
    }

    #[test]
    fn a_parameter_is_an_angle_as_far_as_its_curve_is_made_of_arcs() {
        assert_eq!(on("IFCLINE($,$)"), Parameter::Pure);
        assert_eq!(on("IFCOFFSETCURVE2D(#6,1.,$)"), Parameter::Angle);
        assert_eq!(on("IFCCOMPOSITECURVE((#3),$)"), Parameter::Pure);
        assert_eq!(on("IFCCOMPOSITECURVE((#3,#4),$)"), Parameter::PartlyAngle);
    }

    #[test]
    fn a_curve_that_is_made_of_itself_has_no_known_parameter() {
        assert_eq!(on("IFCOFFSETCURVE2D(#2,1.,$)"), Parameter::Unknown);
    }
}
