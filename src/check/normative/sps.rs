//! The spatial structure.

use super::rule::prelude::*;

pub(super) const RULES: &[Rule] = &[
    Rule {
        code: "SPS001",
        version: 2,
        kind: Agreement,
        releases: &[IFC2X3],
        sentence: "In Coordination View 2.0, a model has at most one site and at least one building, and each building is a part of the site or else of the project.",
        check: Whole(sps001),
    },
    Rule {
        code: "SPS002",
        version: 3,
        kind: Agreement,
        releases: &[IFC4, IFC4X3],
        sentence: "Each spatial element is a part of something that can hold it, and the project's only other parts are alignments.",
        check: Each(&["IfcSpatialElement", "IfcProject"], sps002),
    },
    Rule {
        code: "SPS003",
        version: 1,
        kind: Agreement,
        releases: ALL,
        sentence: "An element that is a part of something is not also contained in a spatial element.",
        check: Each(&["IfcElement"], sps003),
    },
    Rule {
        code: "SPS005",
        version: 2,
        kind: Agreement,
        releases: ALL,
        sentence: "An element has its place in exactly one way: it is contained, aggregated or nested, adheres, or voids.",
        check: Each(&["IfcElement"], sps005),
    },
    Rule {
        code: "SPS007",
        version: 6,
        kind: Agreement,
        releases: ALL,
        sentence: "Elements, grids and annotations are contained in the spatial structure unless they are parts, and nothing else is.",
        check: Each(&["IfcProduct"], sps007),
    },
    Rule {
        code: "SPS008",
        version: 1,
        kind: Practice,
        releases: ALL,
        sentence: "A storey, site, bridge, road, railway or marine facility should have no shape of its own.",
        check: Each(
            &[
                "IfcBuildingStorey",
                "IfcSite",
                "IfcBridge",
                "IfcMarineFacility",
                "IfcRailway",
                "IfcRoad",
            ],
            sps008,
        ),
    },
];

/// Each entity, and those that it may be a part of. Subtypes count on both sides.
const WHOLES: [(&str, &[&str]); 12] = [
    ("IfcSite", &["IfcProject", "IfcSite"]),
    ("IfcBuilding", &["IfcProject", "IfcSite", "IfcBuilding"]),
    ("IfcBuildingStorey", &["IfcBuilding", "IfcBuildingStorey"]),
    ("IfcFacility", &["IfcProject", "IfcSite", "IfcFacility"]),
    (
        "IfcFacilityPartCommon",
        &["IfcFacility", "IfcFacilityPartCommon"],
    ),
    ("IfcBridgePart", &["IfcBridge", "IfcBridgePart"]),
    ("IfcMarinePart", &["IfcMarineFacility", "IfcMarinePart"]),
    ("IfcRailwayPart", &["IfcRailway", "IfcRailwayPart"]),
    ("IfcRoadPart", &["IfcRoad", "IfcRoadPart"]),
    ("IfcSpace", &["IfcProject", "IfcSpatialStructureElement"]),
    (
        "IfcExternalSpatialElement",
        &["IfcProject", "IfcSite", "IfcExternalSpatialElement"],
    ),
    ("IfcAlignment", &["IfcProject"]),
];

fn sps001(run: &mut Run<'_, '_>) {
    if !run
        .model
        .header()
        .description
        .iter()
        .any(|it| it.contains("CoordinationView_V2.0"))
    {
        return;
    }
    let (sites, buildings) = (run.all("IfcSite"), run.all("IfcBuilding"));
    for site in sites.iter().skip(1) {
        run.fail(*site, format!("{} is a site too; keep one", sites[0]));
    }
    if buildings.is_empty() {
        run.fail_model("The model has no IfcBuilding; add one");
    }
    let wanted = if sites.is_empty() {
        "IfcProject"
    } else {
        "IfcSite"
    };
    for building in buildings
        .into_iter()
        .filter(|it| !it.aggregators().iter().any(|it| it.is_a(wanted)))
    {
        run.fail(
            building,
            format!("it is no part of the {wanted}; aggregate it there"),
        );
    }
}

fn allowed_wholes(part: Instance<'_>) -> Vec<&'static str> {
    let rows = WHOLES.iter().filter(|(entity, _)| part.is_a(entity));
    let mut wholes = Vec::from_iter(rows.flat_map(|(_, wholes)| *wholes).copied());
    wholes.sort_unstable();
    wholes.dedup();
    wholes
}

fn sps002<'m>(run: &mut Run<'_, 'm>, it: Instance<'m>) {
    let allowed = allowed_wholes(it);
    let wholes = it.aggregators();
    if !allowed.is_empty()
        && (wholes.is_empty() || wholes.iter().any(|whole| !whole.is_any_of(&allowed)))
    {
        let found = wholes
            .iter()
            .find(|whole| !whole.is_any_of(&allowed))
            .map_or("nothing".into(), Instance::to_string);
        run.fail(
            it,
            format!(
                "it is a part of {found}; aggregate it in an {}",
                alternatives(&allowed)
            ),
        );
    }
    // Only the project is held to its parts. A spatial element among them is reported for itself.
    let is_stray = |part: &Instance<'_>| it.is_a("IfcProject") && allowed_wholes(*part).is_empty();
    for part in it.aggregated().into_iter().filter(is_stray) {
        run.fail(
            part,
            "it is a part of the project, which it cannot be; put it in the spatial structure",
        );
    }
}

fn containers(product: Instance<'_>) -> Vec<Instance<'_>> {
    product.through("ContainedInStructure", "RelatingStructure")
}

fn sps003<'m>(run: &mut Run<'_, 'm>, element: Instance<'m>) {
    if let (Some(whole), Some(container)) = (
        element.through("Decomposes", "RelatingObject").first(),
        containers(element).first(),
    ) {
        run.fail(element, format!("it is a part of {whole}, and is contained in {container} too; contain only the whole"));
    }
}

fn sps005<'m>(run: &mut Run<'_, 'm>, element: Instance<'m>) {
    let ways = [
        "ContainedInStructure",
        "Decomposes",
        "Nests",
        "AdheresToElement",
        "VoidsElements",
    ];
    match &Vec::from_iter(ways.into_iter().filter(|it| element.has(it)))[..] {
        [] if element.is_a("IfcFeatureElementSubtraction") => {
            run.fail(element, "it voids nothing; tie it to its element with an IfcRelVoidsElement")
        }
        [] if element.has("ProjectsElements") => {
            run.fail(element, "projecting from an element gives it no place; contain it in a spatial element too")
        }
        [] => run.fail(element, "it has no place in the model; contain it in a spatial element, or make it a part of an element"),
        [_] => {}
        several => run.fail(element, format!("it has its place through {}; keep one of those", several.join(" and "))),
    }
}

fn sps007<'m>(run: &mut Run<'_, 'm>, product: Instance<'m>) {
    let containers = containers(product);
    let is_element = product.is_a("IfcElement");
    let is_annotation = product.is_a("IfcAnnotation");
    let (is_needed, is_allowed) = if is_element {
        let is_part = product.aggregators().iter().any(|it| it.is_a("IfcElement"));
        (
            !product.is_a("IfcFeatureElement") && !product.has("Decomposes"),
            !is_part,
        )
    } else if is_annotation {
        let hosts = ["Nests", "Decomposes"]
            .map(|it| product.inverse(it))
            .into_iter()
            .flatten()
            .flatten();
        let mut hosts = hosts
            .filter(|it| it.is_exactly("IfcRelNests"))
            .filter_map(|it| it.target("RelatingObject"));
        (!hosts.any(|it| it.is_a("IfcAnnotation")), true)
    } else {
        (product.is_a("IfcGrid"), product.is_a("IfcGrid"))
    };
    if is_needed
        && !containers
            .iter()
            .any(|it| it.is_a("IfcSpatialStructureElement"))
    {
        // SPS005 forbids containing what is nested.
        let advice = if is_element && product.has("Nests") {
            "aggregate it in its host, in place of nesting it"
        } else {
            "contain it in one"
        };
        run.fail(
            product,
            format!("it is in no storey or other part of the spatial structure; {advice}"),
        );
    }
    if let Some(container) = containers.first().filter(|_| !is_allowed) {
        let what = if is_element {
            "a part of an element".into()
        } else {
            format!("an {}", product.entity())
        };
        run.fail(
            product,
            format!("it is contained in {container}, which {what} must not be; take it out"),
        );
    }
}

fn sps008<'m>(run: &mut Run<'_, 'm>, place: Instance<'m>) {
    let release = run.model.release();
    let applies =
        place.is_a("IfcBuildingStorey") || release.is_akin_to(IFC4X3) || release.is_akin_to(IFC4);
    if applies && place.has("Representation") {
        run.fail(
            place,
            "it has a shape of its own; give that to an element in it",
        );
    }
}
