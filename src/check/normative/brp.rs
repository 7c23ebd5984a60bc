//! Boundary representations.

use super::rule::prelude::*;
use super::shapes::{area_vector, difference, dot, length, listed, member, members, shown, stored};
use super::shells::Shell;
use crate::query::placement::Vector;

pub(super) const RULES: &[Rule] = &[
    Rule {
        code: "BRP002",
        version: 2,
        kind: Proposition,
        releases: ALL,
        sentence: "A shell is all in one piece.",
        check: Each(&["IfcConnectedFaceSet"], brp002),
    },
    Rule {
        code: "BRP003",
        version: 2,
        kind: Proposition,
        releases: ALL,
        sentence: "A face with no surface of its own is flat, within the precision of its context.",
        check: Each(&["IfcFace"], brp003),
    },
];

fn brp002<'m>(run: &mut Run<'_, 'm>, shell: Instance<'m>) {
    if let Some(pieces @ 2..) = run.shell(shell).map(Shell::pieces) {
        run.fail(
            shell,
            format!("its faces are in {pieces} pieces that do not touch; make a shell of each"),
        );
    }
}

fn brp003<'m>(run: &mut Run<'_, 'm>, face: Instance<'m>) {
    if !face.is_exactly("IfcFace") {
        return;
    }
    let polygon_of = |bound| member(bound, "Bound");
    let corners = members(face, "Bounds").filter_map(polygon_of);
    let corners: usize = corners.map(|it| listed(stored(it, "Polygon")).len()).sum();
    // Three points are always in a plane.
    if corners <= 3 {
        return;
    }
    let mut loops = Vec::new();
    for bound in members(face, "Bounds") {
        let place = if bound.is_exactly("IfcFaceOuterBound") {
            0
        } else {
            loops.len()
        };
        if let Some(polygon) = polygon_of(bound).and_then(|it| run.points().of(it, "Polygon")) {
            loops.insert(place, polygon);
        }
    }
    let Some(outer) = loops.first().filter(|it| it.len() >= 3) else {
        return;
    };
    // The plane has the outer loop's mean normal, and goes through the mean of its points.
    let normal = normal_of(outer);
    let height = |point: &[f64; 3]| dot(difference(*point, outer[0]), normal) / length(normal);
    let mean = outer.iter().map(height).sum::<f64>() / outer.len() as f64;
    let off_plane_at = |precision| {
        let mut offsets = loops
            .iter()
            .flatten()
            .map(|it| (it, (height(it) - mean).abs()));
        let (point, offset) = offsets.find(|(_, offset)| *offset > precision)?;
        Some((point, offset, precision))
    };
    if let Some((point, offset, precision)) = run.precisions().too_far(face, off_plane_at) {
        let point = shown(*point);
        run.fail(face, format!("{point} is {offset:.1e} off its plane, and the precision is {precision:e}; cut it into triangles"));
    }
}

/// The halves of a loop that crosses itself may cancel. Then its widest triangle gives the normal.
fn normal_of(polygon: &[Vector]) -> Vector {
    const CANCELLED: f64 = 1e-6;
    let mean = area_vector(polygon);
    let triangles = polygon
        .windows(2)
        .map(|pair| area_vector(&[polygon[0], pair[0], pair[1]]));
    let widest = triangles.max_by(|a, b| dot(*a, *a).total_cmp(&dot(*b, *b)));
    widest
        .filter(|it| length(mean) < CANCELLED * length(*it))
        .unwrap_or(mean)
}
