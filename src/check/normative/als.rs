//! The shapes of alignments, of their layouts and of their segments.

use super::alignment::{is_long, pieces_of};
use super::gem::expect_uniform_segments;
use super::rule::prelude::*;
use super::shapes::{items, representations};
use crate::model::Value;
use crate::query::relations::without_repeats;
use foldhash::HashSet;

pub(super) const RULES: &[Rule] = &[
    Rule {
        code: "ALS004",
        version: 2,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "A segment's representation is an Axis of the type Segment, made of curve segments.",
        check: Each(&["IfcAlignmentSegment"], als004),
    },
    Rule {
        code: "ALS005",
        version: 3,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "An alignment's representation is an Axis or a 2D FootPrint, made of curves that suit its type.",
        check: Each(&["IfcAlignment"], als005),
    },
    Rule {
        code: "ALS006",
        version: 1,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "A horizontal layout's representation is a 2D Axis, made of composite or poly curves.",
        check: Each(&["IfcAlignmentHorizontal"], als006),
    },
    Rule {
        code: "ALS007",
        version: 2,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "A vertical layout's representation is a 3D Axis, made of gradient curves.",
        check: Each(&["IfcAlignmentVertical"], als007),
    },
    Rule {
        code: "ALS008",
        version: 1,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "A cant's representation is a 3D Axis, made of segmented reference curves.",
        check: Each(&["IfcAlignmentCant"], als008),
    },
    Rule {
        code: "ALS010",
        version: 1,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "A segment's representation has one item, or two for a Helmert curve.",
        check: Each(&["IfcAlignmentSegment"], als010),
    },
    Rule {
        code: "ALS011",
        version: 3,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "The segments of an alignment's curve are all of one entity, which above the horizontal is IfcCurveSegment.",
        check: Each(&["IfcAlignment"], als011),
    },
    Rule {
        code: "ALS012",
        version: 1,
        kind: Proposition,
        releases: &[IFC4X3],
        sentence: "The segments of an alignment's curve give their start and length as lengths.",
        check: Whole(als012),
    },
    Rule {
        code: "ALS015",
        version: 3,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "An alignment's curve ends with a discontinuous segment of no length.",
        check: Each(&["IfcAlignment"], als015),
    },
    Rule {
        code: "ALS016",
        version: 3,
        kind: Practice,
        releases: &[IFC4X3],
        sentence: "Each horizontal segment should start where the one before it ends, and in its direction.",
        check: Needs(CURVES),
    },
    Rule {
        code: "ALS017",
        version: 4,
        kind: Practice,
        releases: &[IFC4X3],
        sentence: "Each vertical segment should start where the one before it ends, and with its gradient.",
        check: Needs(CURVES),
    },
];

fn expect_items(
    run: &mut Run<'_, '_>,
    product: Instance<'_>,
    representation: Instance<'_>,
    allowed: &[&str],
) {
    for item in representation
        .targets("Items")
        .into_iter()
        .filter(|it| !allowed.contains(&it.entity().name()))
    {
        run.fail(
            product,
            format!("{item} represents it; use an {}", alternatives(allowed)),
        );
    }
}

fn expect_axis(run: &mut Run<'_, '_>, product: Instance<'_>, of_type: &str, items: &[&str]) {
    for representation in representations(product) {
        run.expect_text(
            product,
            representation,
            "RepresentationIdentifier",
            &["Axis"],
        );
        run.expect_text(product, representation, "RepresentationType", &[of_type]);
        expect_items(run, product, representation, items);
    }
}

fn als004<'m>(run: &mut Run<'_, 'm>, segment: Instance<'m>) {
    expect_axis(run, segment, "Segment", &["IfcCurveSegment"]);
}

fn als005<'m>(run: &mut Run<'_, 'm>, alignment: Instance<'m>) {
    for representation in representations(alignment) {
        run.expect_text(
            alignment,
            representation,
            "RepresentationIdentifier",
            &["Axis", "FootPrint"],
        );
        let names =
            ["RepresentationIdentifier", "RepresentationType"].map(|it| representation.text(it));
        if names[0] == Some("FootPrint") {
            run.expect_text(
                alignment,
                representation,
                "RepresentationType",
                &["Curve2D"],
            );
        }
        let composites: &[&str] = match names {
            [Some("Axis"), Some("Curve2D")] => &["IfcCompositeCurve"],
            [Some("Axis"), Some("Curve3D")] => &["IfcGradientCurve", "IfcSegmentedReferenceCurve"],
            _ => &[
                "IfcCompositeCurve",
                "IfcGradientCurve",
                "IfcSegmentedReferenceCurve",
            ],
        };
        let others = [
            "IfcIndexedPolyCurve",
            "IfcPolyline",
            "IfcOffsetCurveByDistances",
        ];
        expect_items(
            run,
            alignment,
            representation,
            &[composites, &others].concat(),
        );
    }
}

fn als006<'m>(run: &mut Run<'_, 'm>, layout: Instance<'m>) {
    expect_axis(
        run,
        layout,
        "Curve2D",
        &["IfcCompositeCurve", "IfcIndexedPolyCurve", "IfcPolyline"],
    );
}

/// The steps of these two rules, unlike those of ALS004 and ALS006, ignore letter case and pass over
/// a name that is not set.
fn expect_axis_in_3d(run: &mut Run<'_, '_>, layout: Instance<'_>, curve: &str) {
    for representation in representations(layout) {
        for (attribute, wanted) in [
            ("RepresentationIdentifier", "Axis"),
            ("RepresentationType", "Curve3D"),
        ] {
            let found = representation.text(attribute);
            if found.is_some_and(|it| !it.eq_ignore_ascii_case(wanted)) {
                run.fail_text(layout, representation, attribute, &[wanted]);
            }
        }
        expect_items(run, layout, representation, &[curve]);
    }
}

fn als007<'m>(run: &mut Run<'_, 'm>, layout: Instance<'m>) {
    expect_axis_in_3d(run, layout, "IfcGradientCurve");
}

fn als008<'m>(run: &mut Run<'_, 'm>, layout: Instance<'m>) {
    expect_axis_in_3d(run, layout, "IfcSegmentedReferenceCurve");
}

fn als010<'m>(run: &mut Run<'_, 'm>, segment: Instance<'m>) {
    for representation in representations(segment) {
        let (found, expected) = (representation.targets("Items").len(), pieces_of(segment));
        if found != expected {
            run.fail(
                segment,
                format!(
                    "{representation} has {}; give it {expected}",
                    counted(found, "item")
                ),
            );
        }
    }
}

fn als011<'m>(run: &mut Run<'_, 'm>, alignment: Instance<'m>) {
    let items = items(alignment);
    // Of the curves that the items are built on, the definition takes only a horizontal one.
    let bases = items.iter().filter_map(|it| it.target("BaseCurve"));
    let bases = Vec::from_iter(bases.filter(|it| it.is_exactly("IfcCompositeCurve")));
    for curve in without_repeats([items, bases].concat()) {
        if curve.is_a("IfcCompositeCurve") {
            expect_uniform_segments(run, curve);
        }
    }
}

/// The curve segments that the representations of alignments refer to, however indirectly.
fn curve_segments<'m>(run: &Run<'_, 'm>) -> Vec<Instance<'m>> {
    let mut waiting = Vec::from_iter(run.all("IfcAlignment").into_iter().flat_map(items));
    let mut seen = HashSet::default();
    let mut segments = Vec::new();
    while let Some(next) = waiting.pop() {
        if seen.insert(next.index) {
            segments.extend(next.is_a("IfcCurveSegment").then_some(next));
            waiting.extend(next.references());
        }
    }
    segments
}

fn als012(run: &mut Run<'_, '_>) {
    for segment in curve_segments(run) {
        for attribute in ["SegmentStart", "SegmentLength"] {
            if let Some(Value::Typed(value)) = segment.get(attribute)
                && value.type_name() != "IfcLengthMeasure"
            {
                run.fail(
                    segment,
                    format!(
                        "its {attribute} is an {}; make it an IfcLengthMeasure",
                        value.type_name()
                    ),
                );
            }
        }
    }
}

fn als015<'m>(run: &mut Run<'_, 'm>, alignment: Instance<'m>) {
    for last in items(alignment)
        .into_iter()
        .filter_map(|it| it.targets("Segments").pop())
    {
        if let Some(length) = last.number("SegmentLength").filter(|it| is_long(*it)) {
            run.fail(last, format!("it ends the curve of {alignment}, and is {length} long; add a segment of length 0"));
        }
        run.expect_text(last, last, "Transition", &["DISCONTINUOUS"]);
    }
}
