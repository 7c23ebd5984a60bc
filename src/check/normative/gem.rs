//! Geometry: shells, curves, representations and contexts.

use super::rule::prelude::*;
use super::shapes::{
    area_vector, distance, items, length, listed, picked, point_list, repeated, representations,
    shown, stored,
};
use super::shells::Shell;
use crate::model::Value;
use crate::model::tape::Item;
use crate::query::relations::without_repeats;

pub(super) const RULES: &[Rule] = &[
    Rule {
        code: "GEM001",
        version: 4,
        kind: Proposition,
        releases: ALL,
        sentence: "In a faceted Brep or a closed mesh, two faces meet at each edge, and run along it in opposite directions.",
        check: Each(
            &[
                "IfcClosedShell",
                "IfcTriangulatedFaceSet",
                "IfcPolygonalFaceSet",
            ],
            gem001,
        ),
    },
    Rule {
        code: "GEM002",
        version: 2,
        kind: Proposition,
        releases: ALL,
        sentence: "A space has a Body that is a swept solid, clipping, tessellation or Brep, and with a Brep a FootPrint too.",
        check: Each(&["IfcSpace"], gem002),
    },
    Rule {
        code: "GEM003",
        version: 1,
        kind: Proposition,
        releases: ALL,
        sentence: "No two representations of a product have the same identifier.",
        check: Each(&["IfcProduct"], gem003),
    },
    Rule {
        code: "GEM004",
        version: 3,
        kind: Proposition,
        releases: ALL,
        sentence: "A product's representations have the identifiers and types that the standard lists.",
        check: Each(&["IfcProduct"], gem004),
    },
    Rule {
        code: "GEM011",
        version: 2,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "Where a composite curve represents a product other than an alignment, its segments are all of one entity, which in a gradient or reference curve is IfcCurveSegment.",
        check: Whole(gem011),
    },
    Rule {
        code: "GEM051",
        version: 2,
        kind: Practice,
        releases: ALL,
        sentence: "A project or library should have geometric contexts, each of the type Model, Plan or NotDefined.",
        check: Whole(gem051),
    },
    Rule {
        code: "GEM052",
        version: 2,
        kind: Practice,
        releases: &[IFC4, IFC4X3],
        sentence: "A context should have a subcontext, and each of those an identifier that the standard lists.",
        check: Each(&["IfcGeometricRepresentationContext"], gem052),
    },
    Rule {
        code: "GEM111",
        version: 1,
        kind: Agreement,
        releases: ALL,
        sentence: "A loop or polyline has no point twice, but a closed polyline ends on the very instance that it starts on.",
        check: Each(&["IfcPolyLoop", "IfcPolyline"], gem111),
    },
    Rule {
        code: "GEM112",
        version: 1,
        kind: Agreement,
        releases: ALL,
        sentence: "In an indexed poly curve, no point is the same as the one before it.",
        check: Each(&["IfcIndexedPolyCurve"], gem112),
    },
    Rule {
        code: "GEM113",
        version: 2,
        kind: Agreement,
        releases: ALL,
        sentence: "The three points of an arc are not in a line.",
        check: Each(&["IfcIndexedPolyCurve"], gem113),
    },
];

const IDENTIFIERS: [&str; 11] = [
    "Annotation",
    "Axis",
    "Body",
    "Box",
    "Clearance",
    "CoG",
    "FootPrint",
    "Lighting",
    "Profile",
    "Reference",
    "Surface",
];
const TOPOLOGY_TYPES: [&str; 6] = ["Edge", "Face", "Path", "Shell", "Undefined", "Vertex"];

/// The types of shape that each release added.
const SHAPE_TYPES: [(Release, &[&str]); 3] = [
    (
        IFC2X3,
        &[
            "AdvancedSweptSolid",
            "Annotation2D",
            "BoundingBox",
            "Brep",
            "CSG",
            "Clipping",
            "Curve2D",
            "GeometricCurveSet",
            "GeometricSet",
            "MappedRepresentation",
            "SectionedSpine",
            "SolidModel",
            "SurfaceModel",
            "SweptSolid",
        ],
    ),
    (
        Release::Ifc4Final,
        &[
            "AdvancedBrep",
            "AdvancedSurface",
            "Curve",
            "Curve3D",
            "FillArea",
            "LightSource",
            "Point",
            "PointCloud",
            "Surface",
            "Surface2D",
            "Surface3D",
            "Tessellation",
            "Text",
        ],
    ),
    (Release::Ifc4x3Final, &["SectionedSurface", "Segment"]),
];

fn identifiers(release: Release) -> Vec<&'static str> {
    IDENTIFIERS
        .into_iter()
        .chain(release.is_akin_to(IFC4X3).then_some("Body-Fallback"))
        .collect()
}

fn gem001<'m>(run: &mut Run<'_, 'm>, it: Instance<'m>) {
    let mesh;
    let shell = match it.get("Closed") {
        None if run.bounds_faceted_brep(it) => run.shell(it),
        Some(Value::Boolean(true)) => {
            mesh = Shell::of_mesh(it);
            if mesh.is_none() {
                return run.fail_to_index(it);
            }
            mesh.as_ref()
        }
        _ => None,
    };
    // Two curved edges may join the same two vertices, so their ends do not tell them apart.
    let Some(shell) = shell.filter(|it| !it.has_curved_edges) else {
        return;
    };
    let ends = |(a, b): &(u32, u32)| u64::from(*a.min(b)) << 32 | u64::from(*a.max(b));
    let mut edges = shell.edges.clone();
    edges.sort_unstable_by_key(ends);
    let uses = edges.chunk_by(|a, b| ends(a) == ends(b));
    let faulty = Vec::from_iter(uses.filter(|it| !matches!(it, [a, b] if a != b)));
    if let Some(first) = faulty.first() {
        let [from, to] =
            [first[0].0, first[0].1].map(|vertex| shown(shell.vertices[vertex as usize]));
        let how = match first.len() {
            1 => "by one face only; close the gap".into(),
            2 => "twice in one direction; turn one of its faces over".into(),
            count => format!("{count} times; split the solid there"),
        };
        run.fail(
            it,
            format!(
                "it has {}; that from {from} to {to} is used {how}",
                counted(faulty.len(), "faulty edge")
            ),
        );
    }
}

fn gem002<'m>(run: &mut Run<'_, 'm>, space: Instance<'m>) {
    const TYPES: [&str; 4] = ["SweptSolid", "Clipping", "Brep", "Tessellation"];
    let all = representations(space);
    let identified = |identifier| {
        let all = all.iter();
        all.filter(move |it| it.text("RepresentationIdentifier") == Some(identifier))
    };
    let Some(first) = identified("Body").next() else {
        return run.fail(space, "it has no Body representation; give it one");
    };
    // A second Body is for GEM003 to report. Here any one of them counts.
    let types = Vec::from_iter(identified("Body").filter_map(|it| it.text("RepresentationType")));
    if !types.iter().any(|it| TYPES.contains(it)) {
        run.expect_text(space, *first, "RepresentationType", &TYPES);
    }
    if types.contains(&"Brep") && identified("FootPrint").next().is_none() {
        run.fail(
            space,
            "its Body is a Brep, and it has no FootPrint representation; give it one",
        );
    }
}

fn gem003<'m>(run: &mut Run<'_, 'm>, product: Instance<'m>) {
    let mut identifiers = Vec::from_iter(
        representations(product)
            .into_iter()
            .filter_map(|it| it.text("RepresentationIdentifier")),
    );
    identifiers.sort_unstable();
    for same in identifiers
        .chunk_by(|a, b| a == b)
        .filter(|it| it.len() > 1)
    {
        run.fail(
            product,
            format!(
                "{} of its representations are {}; merge them",
                same.len(),
                Quoted(same[0])
            ),
        );
    }
}

fn gem004<'m>(run: &mut Run<'_, 'm>, product: Instance<'m>) {
    let release = run.model.release();
    for it in representations(product) {
        if release > IFC2X3 && it.has("RepresentationIdentifier") {
            run.expect_text(
                product,
                it,
                "RepresentationIdentifier",
                &identifiers(release),
            );
        }
        let shapes = SHAPE_TYPES
            .iter()
            .filter(|(since, _)| *since <= release)
            .flat_map(|(_, names)| *names);
        match it.entity().name() {
            _ if !it.has("RepresentationType") => {}
            "IfcShapeRepresentation" => run.expect_text(
                product,
                it,
                "RepresentationType",
                &Vec::from_iter(shapes.copied()),
            ),
            "IfcTopologyRepresentation" => {
                run.expect_text(product, it, "RepresentationType", &TOPOLOGY_TYPES)
            }
            _ => {}
        }
    }
}

pub(super) fn expect_uniform_segments(run: &mut Run<'_, '_>, curve: Instance<'_>) {
    let segments = curve.targets("Segments");
    let wanted = match segments.first() {
        Some(first) if !curve.is_any_of(&["IfcGradientCurve", "IfcSegmentedReferenceCurve"]) => {
            first.entity().name()
        }
        _ => "IfcCurveSegment",
    };
    if let Some(other) = segments.iter().find(|it| !it.is_exactly(wanted)) {
        run.fail(
            curve,
            format!("{other} is one of its segments; make each an {wanted}"),
        );
    }
}

fn gem011(run: &mut Run<'_, '_>) {
    if run.all("IfcCompositeCurve").is_empty() {
        return;
    }
    // ALS011 has the curves of alignments.
    let products = run.all("IfcProduct").into_iter();
    let items = products
        .filter(|it| !it.is_a("IfcAlignment"))
        .flat_map(items);
    for curve in without_repeats(items.filter(|it| it.is_a("IfcCompositeCurve")).collect()) {
        expect_uniform_segments(run, curve);
    }
}

fn gem051(run: &mut Run<'_, '_>) {
    for owner in run.all(if run.model.release() == IFC2X3 {
        "IfcProject"
    } else {
        "IfcContext"
    }) {
        let contexts = owner.targets("RepresentationContexts");
        if contexts.is_empty() {
            run.fail(
                owner,
                "it has no representation context; give it an IfcGeometricRepresentationContext",
            );
        }
        for context in contexts {
            if !context.is_a("IfcGeometricRepresentationContext") {
                run.fail(
                    owner,
                    format!(
                        "{context} is one of its contexts; use an IfcGeometricRepresentationContext"
                    ),
                );
            }
            run.expect_text(
                context,
                context,
                "ContextType",
                &["Model", "Plan", "NotDefined"],
            );
        }
    }
}

fn gem052<'m>(run: &mut Run<'_, 'm>, context: Instance<'m>) {
    if context.is_exactly("IfcGeometricRepresentationSubContext") {
        run.expect_text(
            context,
            context,
            "ContextIdentifier",
            &identifiers(run.model.release()),
        );
    } else if !context.has("HasSubContexts") {
        run.fail(
            context,
            "it has no subcontext; add one for each kind of representation, such as Body",
        );
    }
}

fn gem111<'m>(run: &mut Run<'_, 'm>, it: Instance<'m>) {
    let is_loop = it.is_exactly("IfcPolyLoop");
    let Some(points) = run
        .points()
        .of(it, if is_loop { "Polygon" } else { "Points" })
    else {
        return;
    };
    let faults_at = |precision| {
        let mut faults = Vec::new();
        let mut points = &points[..];
        if let [first, .., last] = *points
            && !is_loop
            && distance(first, last) < precision
        {
            points = &points[..points.len() - 1];
            let instances = it.targets("Points");
            if instances.first() != instances.last() {
                faults.push("it is closed, but ends on another instance than it starts on; use the first point again".into());
            }
        }
        faults.extend(repeated(points, precision).map(|(a, b)| {
            let place = shown(points[a - 1]);
            format!("its points {a} and {b} are both at {place}; leave one out")
        }));
        (!faults.is_empty()).then_some(faults)
    };
    for fault in run
        .precisions()
        .too_near(it, faults_at)
        .into_iter()
        .flatten()
    {
        run.fail(it, fault);
    }
}

/// The points of each segment, and whether that is an arc. A curve without segments is one line.
fn segments_of(curve: Instance<'_>) -> Vec<(Vec<[f64; 3]>, bool)> {
    let points = point_list(curve, "Points").unwrap_or_default();
    if !curve.has("Segments") {
        return vec![(points, false)];
    }
    let is_arc = |segment| matches!(segment, Item::Typed(id, _) if curve.model.tables.type_row(id).name == "IfcArcIndex");
    listed(stored(curve, "Segments"))
        .filter_map(|it| Some((picked(it, &points)?, is_arc(it))))
        .collect()
}

fn gem112<'m>(run: &mut Run<'_, 'm>, curve: Instance<'m>) {
    let segments = segments_of(curve);
    if segments.len() < listed(stored(curve, "Segments")).count() {
        run.fail_to_index(curve);
    }
    let pair_at = |precision| {
        let mut pairs = segments.iter().flat_map(|(points, _)| points.windows(2));
        pairs.find(|it| distance(it[0], it[1]) < precision)
    };
    if let Some(pair) = run.precisions().too_near(curve, pair_at) {
        run.fail(
            curve,
            format!(
                "two points in a row are at {}; leave one out",
                shown(pair[0])
            ),
        );
    }
}

fn gem113<'m>(run: &mut Run<'_, 'm>, curve: Instance<'m>) {
    for (points, is_arc) in segments_of(curve) {
        let (true, &[start, middle, end]) = (is_arc, &points[..]) else {
            continue;
        };
        // Twice the area over the chord is how far the middle point is off it.
        let is_straight =
            |precision| length(area_vector(&points)) <= precision * distance(start, end);
        let found = run
            .precisions()
            .too_near(curve, |it| is_straight(it).then_some(middle));
        if let Some(middle) = found.map(shown) {
            run.fail(
                curve,
                format!("its arc through {middle} is straight; make that a line"),
            );
        }
    }
}
