//! An alignment's three layouts, and the curves that represent them.

use super::run::Lookups;
use super::shapes::items;
use crate::model::Instance;
use crate::query::relations::without_repeats;

/// The horizontal, the vertical and the cant: each one's entity, that of its segments' parameters, and
/// that of its curve.
pub(super) const LAYOUTS: [[&str; 3]; 3] = [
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

pub(super) fn nested(host: Instance<'_>) -> Vec<Instance<'_>> {
    host.through("IsNestedBy", "RelatedObjects")
}

pub(super) fn row_of(layout: Instance<'_>) -> Option<[&'static str; 3]> {
    LAYOUTS
        .into_iter()
        .find(|[entity, ..]| layout.is_exactly(entity))
}

/// How many it nests of each layout.
pub(super) fn layout_counts(alignment: Instance<'_>) -> [usize; 3] {
    let nested = nested(alignment);
    LAYOUTS.map(|[entity, ..]| nested.iter().filter(|it| it.is_exactly(entity)).count())
}

pub(super) fn segments(layout: Instance<'_>) -> Vec<Instance<'_>> {
    nested(layout)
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

/// The curves in a product's representations, and those that they are built on; each once.
pub(super) fn curves(product: Instance<'_>) -> Vec<Instance<'_>> {
    let chains = items(product).into_iter().flat_map(|item| {
        let chain = std::iter::successors(Some(item), |it| {
            it.target("BaseCurve").or(it.target("BasisCurve"))
        });
        chain.take(LAYOUTS.len() + 1)
    });
    without_repeats(chains.collect())
}

/// Those that represent a layout: its own, and its alignment's of the layout's kind.
pub(super) fn curves_of_layout(layout: Instance<'_>) -> Vec<Instance<'_>> {
    let products = [layout]
        .into_iter()
        .chain(layout.through("Nests", "RelatingObject"));
    let is_of_kind =
        |curve: &Instance<'_>| row_of(layout).is_some_and(|[.., entity]| curve.is_exactly(entity));
    without_repeats(products.flat_map(curves).filter(is_of_kind).collect())
}
