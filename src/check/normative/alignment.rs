//! An alignment's three layouts, and the curves that represent them.

use super::run::Lookups;
use super::shapes::items;
use crate::model::Instance;
use crate::query::relations::without_repeats;

/// The horizontal, the vertical and the cant: each one's entity, that of its segments' parameters, and
/// that of its curve.
const LAYOUTS: [[&str; 3]; 3] = [
    [
        "IfcAlignmentHorizontal",
        "IfcAlignmentHorizontalSegment",
        "IfcCompositeCurve",
    ],
    [
        "IfcAlignmentVertical",
        "IfcAlignmentVerticalSegment",
        "IfcGradientCurve",
    ],
    [
        "IfcAlignmentCant",
        "IfcAlignmentCantSegment",
        "IfcSegmentedReferenceCurve",
    ],
];

pub(super) fn row_of(layout: Instance<'_>) -> Option<[&'static str; 3]> {
    LAYOUTS
        .into_iter()
        .find(|[entity, ..]| layout.is_exactly(entity))
}

/// How many it nests of each layout.
pub(super) fn layout_counts(alignment: Instance<'_>) -> [usize; 3] {
    let nested = alignment.nested();
    LAYOUTS.map(|[entity, ..]| nested.iter().filter(|it| it.is_exactly(entity)).count())
}

pub(super) fn segments(layout: Instance<'_>) -> Vec<Instance<'_>> {
    layout
        .nested()
        .into_iter()
        .filter(|it| it.is_exactly("IfcAlignmentSegment"))
        .collect()
}

/// A segment's kind of geometry, such as `CLOTHOID`.
pub(super) fn kind_of(segment: Instance<'_>) -> Option<&str> {
    segment.target("DesignParameters")?.text("PredefinedType")
}

/// How many curve segments represent it. A Helmert curve is two parabolas of curvature.
pub(super) fn pieces_of(segment: Instance<'_>) -> usize {
    1 + usize::from(kind_of(segment) == Some("HELMERTCURVE"))
}

/// Whether a segment is longer than the rounding that a length of zero may have.
pub(super) fn is_long(length: f64) -> bool {
    length.abs() > 1e-12
}

/// The curves in a product's representations, and those that they are built on.
fn with_base_curves(product: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
    items(product).into_iter().flat_map(|item| {
        std::iter::successors(Some(item), |it| it.target("BaseCurve")).take(LAYOUTS.len())
    })
}

fn alignments_of(layout: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
    let hosts = layout.nesters().into_iter();
    hosts.filter(|it| it.is_a("IfcAlignment"))
}

/// Those of the curves that are of the layout's kind, each once.
fn of_kind<'m>(
    layout: Instance<'m>,
    curves: impl Iterator<Item = Instance<'m>>,
) -> Vec<Instance<'m>> {
    let entity = row_of(layout).map(|[.., entity]| entity);
    without_repeats(
        curves
            .filter(|it| Some(it.entity().name()) == entity)
            .collect(),
    )
}

/// The curves that represent a layout: its own, and its alignment's of the layout's kind.
pub(super) fn curves_of_layout(layout: Instance<'_>) -> Vec<Instance<'_>> {
    let of_alignments = alignments_of(layout).flat_map(with_base_curves);
    of_kind(layout, items(layout).into_iter().chain(of_alignments))
}

/// The curves whose segments ALB022 counts: the items of the layout's alignment, and the gradient
/// curve that a reference curve among them is built on.
pub(super) fn counted_curves(layout: Instance<'_>) -> Vec<Instance<'_>> {
    let curves = alignments_of(layout).flat_map(items).flat_map(|item| {
        let gradient = item.target("BaseCurve");
        [
            Some(item),
            gradient.filter(|it| it.is_a("IfcGradientCurve")),
        ]
    });
    of_kind(layout, curves.flatten())
}
