//! Alignments: their layouts, and the agreement of those with their curves.

use super::alignment::{
    counted_curves, curves_of_layout, is_long, kind_of, layout_counts, pieces_of, row_of, segments,
};
use super::rule::prelude::*;
use super::shapes::{items, representations};
use foldhash::HashSet;

pub(super) const RULES: &[Rule] = &[
    Rule {
        code: "ALB002",
        version: 1,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "An alignment's only parts are alignments, and a layout nests only segments of its own kind.",
        check: Each(
            &[
                "IfcAlignment",
                "IfcAlignmentHorizontal",
                "IfcAlignmentVertical",
                "IfcAlignmentCant",
            ],
            alb002,
        ),
    },
    Rule {
        code: "ALB003",
        version: 1,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "An alignment nests nothing but layouts and referents.",
        check: Each(&["IfcAlignment"], alb003),
    },
    Rule {
        code: "ALB004",
        version: 1,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "An alignment is a part of the project, or of an alignment that is.",
        check: Each(&["IfcAlignment"], alb004),
    },
    Rule {
        code: "ALB010",
        version: 2,
        kind: Practice,
        releases: &[IFC4X3],
        sentence: "An alignment with a horizontal layout should nest a referent.",
        check: Each(&["IfcAlignment"], alb010),
    },
    Rule {
        code: "ALB012",
        version: 2,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "A vertical segment has a radius only if it is an arc, and a parabola's follows from its length and gradients.",
        check: Each(&["IfcAlignmentVertical"], alb012),
    },
    Rule {
        code: "ALB015",
        version: 2,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "The last segment of a layout has no length.",
        check: Each(
            &[
                "IfcAlignmentHorizontal",
                "IfcAlignmentVertical",
                "IfcAlignmentCant",
            ],
            alb015,
        ),
    },
    Rule {
        code: "ALB021",
        version: 2,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "An alignment's curve is of the kind that its layouts call for.",
        check: Each(&["IfcAlignment"], alb021),
    },
    Rule {
        code: "ALB022",
        version: 1,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "A layout's curve has a segment for each of the layout's.",
        check: Each(
            &[
                "IfcAlignmentHorizontal",
                "IfcAlignmentVertical",
                "IfcAlignmentCant",
            ],
            alb022,
        ),
    },
    Rule {
        code: "ALB023",
        version: 2,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "Each segment of a layout is represented by a curve of its own kind.",
        check: Each(
            &[
                "IfcAlignmentSegment",
                "IfcAlignmentHorizontal",
                "IfcAlignmentVertical",
                "IfcAlignmentCant",
            ],
            alb023,
        ),
    },
    Rule {
        code: "ALB030",
        version: 1,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "An alignment's placement is local.",
        check: Each(&["IfcAlignment"], alb030),
    },
    Rule {
        code: "ALB031",
        version: 1,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "An alignment on its own has a horizontal layout, perhaps a vertical one, and with that perhaps a cant.",
        check: Each(&["IfcAlignment"], alb031),
    },
    Rule {
        code: "ALB032",
        version: 1,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "A parent alignment has only a horizontal layout, and each child a vertical one and perhaps a cant.",
        check: Each(&["IfcAlignment"], alb032),
    },
];

fn alb002<'m>(run: &mut Run<'_, 'm>, it: Instance<'m>) {
    let Some([_, parameters, _]) = row_of(it) else {
        for part in it
            .aggregated()
            .into_iter()
            .filter(|part| !part.is_a("IfcAlignment"))
        {
            run.fail(
                it,
                format!("{part} is a part of it; aggregate only alignments, and nest the rest"),
            );
        }
        return;
    };
    for member in it.nested() {
        if !member.is_exactly("IfcAlignmentSegment") {
            run.fail(
                it,
                format!("it nests {member}; nest only alignment segments in a layout"),
            );
        } else if let Some(other) = member
            .target("DesignParameters")
            .filter(|it| !it.is_exactly(parameters))
        {
            run.fail(
                member,
                format!(
                    "its parameters are {other}; in an {}, give it an {parameters}",
                    it.entity()
                ),
            );
        }
    }
}

fn alb003<'m>(run: &mut Run<'_, 'm>, alignment: Instance<'m>) {
    for member in alignment
        .nested()
        .into_iter()
        .filter(|it| row_of(*it).is_none() && !it.is_a("IfcReferent"))
    {
        run.fail(
            alignment,
            format!("it nests {member}; nest only layouts and referents"),
        );
    }
}

fn alb004<'m>(run: &mut Run<'_, 'm>, alignment: Instance<'m>) {
    let mut seen = HashSet::default();
    let mut waiting = vec![alignment];
    while let Some(next) = waiting.pop() {
        if next.is_a("IfcProject") {
            return;
        }
        waiting.extend(
            next.aggregators()
                .into_iter()
                .filter(|it| seen.insert(it.index)),
        );
    }
    run.fail(
        alignment,
        "it is no part of the project; aggregate it there, or in an alignment that is",
    );
}

fn alb010<'m>(run: &mut Run<'_, 'm>, alignment: Instance<'m>) {
    if layout_counts(alignment)[0] > 0
        && !alignment.nested().iter().any(|it| it.is_a("IfcReferent"))
    {
        run.fail(
            alignment,
            "it nests no IfcReferent; add one for its first station",
        );
    }
}

fn alb012<'m>(run: &mut Run<'_, 'm>, layout: Instance<'m>) {
    /// In the model's length unit, however large the radius is.
    const TOLERANCE: f64 = 1e-3;
    for segment in segments(layout)
        .into_iter()
        .filter_map(|it| it.target("DesignParameters"))
    {
        let Some(radius) = segment.number("RadiusOfCurvature") else {
            continue;
        };
        let numbers =
            ["HorizontalLength", "StartGradient", "EndGradient"].map(|it| segment.number(it));
        match (segment.text("PredefinedType"), numbers) {
            (Some("PARABOLICARC"), [Some(length), Some(start), Some(end)]) => {
                let expected = length / (end - start);
                if !expected.is_finite() {
                    run.fail(
                        segment,
                        "its gradients are equal, so it has no radius; make it a CONSTANTGRADIENT",
                    );
                } else if (radius - expected).abs() > TOLERANCE {
                    run.fail(segment, format!("its RadiusOfCurvature is {radius}; by its length and gradients, make it {expected}"));
                }
            }
            (Some("PARABOLICARC" | "CIRCULARARC"), _) => {}
            _ => run.fail(
                segment,
                format!("it is no arc, but has the radius {radius}; unset RadiusOfCurvature"),
            ),
        }
    }
}

fn alb015<'m>(run: &mut Run<'_, 'm>, layout: Instance<'m>) {
    let last = segments(layout)
        .last()
        .and_then(|it| it.target("DesignParameters"));
    let length = last.and_then(|it| it.number("SegmentLength").or(it.number("HorizontalLength")));
    if let Some(length) = length.filter(|it| is_long(*it)) {
        run.fail(
            layout,
            format!("its last segment is {length} long; end it with one of length 0"),
        );
    }
}

fn alb021<'m>(run: &mut Run<'_, 'm>, alignment: Instance<'m>) {
    let [horizontal, vertical, cant] = layout_counts(alignment).map(|count| count > 0);
    for representation in representations(alignment)
        .into_iter()
        .filter(|_| horizontal || vertical || cant)
    {
        let is_axis = representation.text("RepresentationIdentifier") == Some("Axis");
        for curve in representation.targets("Items") {
            let advice = match curve.entity().name() {
                "IfcSegmentedReferenceCurve" if !cant => {
                    "it has no cant; add that layout, or use an IfcGradientCurve"
                }
                // A reference curve is built on a gradient curve.
                "IfcGradientCurve" | "IfcSegmentedReferenceCurve" if !vertical => {
                    "it has no vertical layout; add one, or use an IfcCompositeCurve"
                }
                "IfcGradientCurve" if cant => "it has a cant; use an IfcSegmentedReferenceCurve",
                "IfcCompositeCurve" if is_axis && (vertical || cant) => {
                    "it is more than horizontal; make that its FootPrint, and give it an Axis in 3D"
                }
                _ => continue,
            };
            run.fail(alignment, format!("{curve} represents it, but {advice}"));
        }
    }
}

fn alb022<'m>(run: &mut Run<'_, 'm>, layout: Instance<'m>) {
    let expected: usize = segments(layout).into_iter().map(pieces_of).sum();
    for curve in counted_curves(layout) {
        let found = curve.targets("Segments").len();
        if found != expected {
            run.fail(layout, format!("its segments call for {expected} in {curve}, which has {found}; make the two agree"));
        }
    }
}

/// The entities of the curves that can represent a kind of segment.
fn parent_curves(kind: &str) -> &'static [&'static str] {
    match kind {
        "LINE" => &["IfcLine", "IfcPolyline"],
        "CONSTANTGRADIENT" | "CONSTANTCANT" => &["IfcLine"],
        "CIRCULARARC" => &["IfcCircle"],
        "CLOTHOID" | "LINEARTRANSITION" => &["IfcClothoid"],
        "CUBIC" | "PARABOLICARC" => &["IfcPolynomialCurve"],
        "HELMERTCURVE" => &["IfcSecondOrderPolynomialSpiral"],
        "BLOSSCURVE" => &["IfcThirdOrderPolynomialSpiral"],
        "COSINECURVE" => &["IfcCosineSpiral"],
        "SINECURVE" => &["IfcSineSpiral"],
        "VIENNESEBEND" => &["IfcSeventhOrderPolynomialSpiral"],
        _ => &[],
    }
}

fn alb023<'m>(run: &mut Run<'_, 'm>, it: Instance<'m>) {
    if row_of(it).is_none() {
        for piece in items(it) {
            expect_same_kind(run, it, piece);
        }
        return;
    }
    let repeated = |segment| std::iter::repeat_n(segment, pieces_of(segment));
    let wanted = Vec::from_iter(segments(it).into_iter().flat_map(repeated));
    for curve in curves_of_layout(it) {
        let pieces = curve.targets("Segments");
        if pieces.len() == wanted.len() {
            for (segment, piece) in wanted.iter().zip(pieces) {
                expect_same_kind(run, *segment, piece);
            }
        } else {
            let (wanted, found) = (wanted.len(), pieces.len());
            run.fail(it, format!("its segments cannot be paired with those of {curve}, as they call for {wanted} and that has {found}; make the two agree"));
        }
    }
}

fn expect_same_kind(run: &mut Run<'_, '_>, segment: Instance<'_>, piece: Instance<'_>) {
    let Some((kind, parent)) = kind_of(segment).zip(piece.target("ParentCurve")) else {
        return;
    };
    let allowed = parent_curves(kind);
    if !allowed.is_empty() && !parent.is_any_of(allowed) {
        let (found, wanted) = (parent.entity(), alternatives(allowed));
        run.fail(
            segment,
            format!("it is a {kind}, but {piece} follows an {found}; use an {wanted}"),
        );
    }
}

fn alb030<'m>(run: &mut Run<'_, 'm>, alignment: Instance<'m>) {
    if let Some(placement) = alignment
        .target("ObjectPlacement")
        .filter(|it| !it.is_a("IfcLocalPlacement"))
    {
        run.fail(
            alignment,
            format!("it is placed by {placement}; use an IfcLocalPlacement"),
        );
    }
}

fn alignments(objects: Vec<Instance<'_>>) -> Vec<Instance<'_>> {
    objects
        .into_iter()
        .filter(|it| it.is_a("IfcAlignment"))
        .collect()
}

/// One that nests nothing has only a curve, and is passed over.
fn expect_layouts(
    run: &mut Run<'_, '_>,
    alignment: Instance<'_>,
    allowed: &[[usize; 3]],
    advice: &str,
) {
    let counts @ [horizontal, vertical, cant] = layout_counts(alignment);
    if alignment.has("IsNestedBy") && !allowed.contains(&counts) {
        run.fail(alignment, format!("it has {horizontal} horizontal, {vertical} vertical and {cant} cant layouts; {advice}"));
    }
}

fn alb031<'m>(run: &mut Run<'_, 'm>, alignment: Instance<'m>) {
    if alignments(alignment.aggregators()).is_empty()
        && alignments(alignment.aggregated()).is_empty()
    {
        let advice = "give it one horizontal, at most one vertical, and a cant only with that";
        expect_layouts(run, alignment, &[[1, 0, 0], [1, 1, 0], [1, 1, 1]], advice);
    }
}

fn alb032<'m>(run: &mut Run<'_, 'm>, parent: Instance<'m>) {
    let children = alignments(parent.aggregated());
    if !children.is_empty() {
        expect_layouts(
            run,
            parent,
            &[[1, 0, 0]],
            "give a parent just one horizontal",
        );
    }
    for child in children {
        expect_layouts(
            run,
            child,
            &[[0, 1, 0], [0, 1, 1]],
            "give a child one vertical, and at most one cant",
        );
        if let Some(grandchild) = alignments(child.aggregated()).first() {
            run.fail(
                child,
                format!(
                    "it is a child, and has {grandchild} as its own; aggregate that in the parent"
                ),
            );
        }
    }
}
