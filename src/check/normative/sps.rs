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
        sentence: "Each spatial element is a part of something that can hold it, and it and the project have only parts that they can hold.",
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

/// Each entity, and those that it may be a part of. Read the other way, it gives the parts that an entity
/// may have. Either way an instance follows only the row of its nearest entity: an IfcBuilding is an
/// IfcFacility, but it has a row of its own.
const WHOLES: [(&str, &[&str]); 16] = [
    ("IfcSite", &["IfcProject", "IfcSite"]),
    ("IfcBuilding", &["IfcProject", "IfcSite", "IfcBuilding"]),
    ("IfcBuildingStorey", &["IfcBuilding", "IfcBuildingStorey"]),
    ("IfcFacility", &["IfcProject", "IfcSite", "IfcFacility"]),
    ("IfcBridge", &["IfcProject", "IfcSite", "IfcBridge"]),
    (
        "IfcMarineFacility",
        &["IfcProject", "IfcSite", "IfcMarineFacility"],
    ),
    ("IfcRailway", &["IfcProject", "IfcSite", "IfcRailway"]),
    ("IfcRoad", &["IfcProject", "IfcSite", "IfcRoad"]),
    (
        "IfcFacilityPartCommon",
        &["IfcFacility", "IfcFacilityPartCommon"],
    ),
    ("IfcBridgePart", &["IfcBridge", "IfcBridgePart"]),
    ("IfcMarinePart", &["IfcMarineFacility", "IfcMarinePart"]),
    ("IfcRailwayPart", &["IfcRailway", "IfcRailwayPart"]),
    ("IfcRoadPart", &["IfcRoad", "IfcRoadPart"]),
    (
        "IfcSpace",
        &[
            "IfcProject",
            "IfcSite",
            "IfcBuilding",
            "IfcBuildingStorey",
            "IfcSpace",
            "IfcFacility",
            "IfcBridge",
            "IfcMarineFacility",
            "IfcRailway",
            "IfcRoad",
            "IfcFacilityPartCommon",
            "IfcBridgePart",
            "IfcMarinePart",
            "IfcRailwayPart",
            "IfcRoadPart",
        ],
    ),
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
    // The definition's step looks at the wholes that a building has, so one that has none passes.
    for building in buildings
        .into_iter()
        .filter(|it| it.aggregators().iter().any(|it| !it.is_a(wanted)))
    {
        run.fail(
            building,
            format!("it is no part of the {wanted}; aggregate it there"),
        );
    }
}

/// What `row` gives for the nearest of an instance's entities that has a row, less what the release lacks.
fn nearest_row(
    instance: Instance<'_>,
    row: impl Fn(&str) -> Vec<&'static str>,
) -> Option<Vec<&'static str>> {
    let entity = instance.entity();
    let lineage = std::iter::once(entity).chain(entity.supertypes());
    let mut names = lineage.map(|it| row(it.name())).find(|it| !it.is_empty())?;
    names.retain(|name| entity.release().entity(name).is_some());
    Some(names)
}

fn allowed_wholes(part: Instance<'_>) -> Option<Vec<&'static str>> {
    nearest_row(part, |entity| {
        let row = WHOLES.iter().find(|(name, _)| *name == entity);
        row.map(|(_, wholes)| wholes.to_vec()).unwrap_or_default()
    })
}

fn allowed_parts(whole: Instance<'_>) -> Option<Vec<&'static str>> {
    nearest_row(whole, |entity| {
        let rows = WHOLES.iter().filter(|(_, wholes)| wholes.contains(&entity));
        rows.map(|(part, _)| *part).collect()
    })
}

fn sps002<'m>(run: &mut Run<'_, 'm>, it: Instance<'m>) {
    if let Some(allowed) = allowed_wholes(it) {
        let wholes = it.aggregators();
        let wrong = wholes.iter().find(|whole| !whole.is_any_of(&allowed));
        if wholes.is_empty() || wrong.is_some() {
            let found = wrong.map_or("nothing".into(), Instance::to_string);
            let wanted = alternatives(&allowed);
            run.fail(
                it,
                format!("it is a part of {found}; aggregate it in an {wanted}"),
            );
        }
    }
    let Some(allowed) = allowed_parts(it) else {
        return;
    };
    for part in it
        .first_aggregated()
        .into_iter()
        .filter(|it| !it.is_any_of(&allowed))
    {
        // A spatial element in a whole that its own row forbids is reported above.
        let is_reported = part.is_a("IfcSpatialElement")
            && allowed_wholes(part).is_some_and(|wholes| !it.is_any_of(&wholes));
        let advice = if part.is_a("IfcElement") {
            "contain it in a spatial element, in place of aggregating it".into()
        } else {
            format!("aggregate only an {} there", alternatives(&allowed))
        };
        if !is_reported {
            run.fail(
                part,
                format!("it is a part of {it}, which cannot have such a part; {advice}"),
            );
        }
    }
}

fn containers(product: Instance<'_>) -> Vec<Instance<'_>> {
    product.beyond("ContainedInStructure")
}

fn sps003<'m>(run: &mut Run<'_, 'm>, element: Instance<'m>) {
    if let (Some(whole), Some(container)) = (
        element.beyond("Decomposes").first(),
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
        let hosts = product.nesters();
        (!hosts.iter().any(|it| it.is_a("IfcAnnotation")), true)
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
    let applies = place.is_a("IfcBuildingStorey") || run.model.release() != IFC2X3;
    if applies && place.has("Representation") {
        run.fail(
            place,
            "it has a shape of its own; give that to an element in it",
        );
    }
}
