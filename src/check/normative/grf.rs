//! Georeferencing.

use super::rule::prelude::*;
use crate::model::Value;

pub(super) const RULES: &[Rule] = &[
    Rule {
        code: "GRF001",
        version: 2,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "Every context has the same coordinate operation, or none has one.",
        check: Whole(grf001),
    },
    Rule {
        code: "GRF003",
        version: 1,
        kind: Practice,
        releases: &[IFC4, IFC4X3],
        sentence: "A model with a building or other facility should have a coordinate reference system.",
        check: Whole(grf003),
    },
    Rule {
        code: "GRF004",
        version: 1,
        kind: Agreement,
        releases: &[IFC4, IFC4X3],
        sentence: "A reference system whose name starts with EPSG: has a code of that register.",
        check: Needs(REGISTER),
    },
    Rule {
        code: "GRF005",
        version: 1,
        kind: Practice,
        releases: &[IFC4, IFC4X3],
        sentence: "A map conversion's scale should convert the project's lengths to those of its reference system.",
        check: Needs(REGISTER),
    },
    Rule {
        code: "GRF006",
        version: 2,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "A reference system has either an EPSG code for its name, or the name WKT and well-known text.",
        check: Each(&["IfcCoordinateReferenceSystem"], grf006),
    },
    Rule {
        code: "GRF007",
        version: 1,
        kind: Agreement,
        releases: &[IFC4, IFC4X3],
        sentence: "A vertical datum names a reference system that has heights.",
        check: Needs(REGISTER),
    },
    Rule {
        code: "GRF008",
        version: 1,
        kind: Agreement,
        releases: &[IFC4X3],
        sentence: "A rigid operation's coordinates are plain lengths or angles.",
        check: Each(&["IfcRigidOperation"], grf008),
    },
];

fn grf001(run: &mut Run<'_, '_>) {
    let operations = |context: Instance<'_>| {
        let all = context
            .inverse("HasCoordinateOperation")
            .into_iter()
            .flatten();
        Vec::from_iter(all.map(|operation| {
            let values = operation
                .attributes()
                .filter(|(attribute, _)| attribute.name() != "SourceCRS");
            (
                operation.entity().name(),
                Vec::from_iter(values.map(|(_, value)| value.content())),
            )
        }))
    };
    let mut contexts = run.own("IfcGeometricRepresentationContext");
    let Some(first) = contexts.next() else {
        return;
    };
    let wanted = operations(first);
    for other in contexts.filter(|it| operations(*it) != wanted) {
        run.fail(
            other,
            format!("its coordinate operation is not that of {first}; give both the same"),
        );
    }
}

fn grf003(run: &mut Run<'_, '_>) {
    if run.all("IfcCoordinateReferenceSystem").is_empty() {
        for facility in run.all(if run.model.release().is_akin_to(IFC4) {
            "IfcBuilding"
        } else {
            "IfcFacility"
        }) {
            run.fail(facility, "the model does not say where on earth it is; add an IfcProjectedCRS and a map conversion");
        }
    }
}

fn grf006<'m>(run: &mut Run<'_, 'm>, system: Instance<'m>) {
    let name = system.name();
    if system.has("WellKnownText") {
        run.expect_text(system, system, "Name", &["WKT"]);
    } else if !name.is_some_and(|it| it.starts_with("EPSG:")) {
        run.fail(system, "it has neither an EPSG code nor well-known text; name it as in EPSG:25832, or WKT with an IfcWellKnownText");
    }
}

fn grf008<'m>(run: &mut Run<'_, 'm>, operation: Instance<'m>) {
    for attribute in ["FirstCoordinate", "SecondCoordinate"] {
        if let Some(Value::Typed(value)) = operation.get(attribute)
            && !matches!(
                value.type_name(),
                "IfcLengthMeasure" | "IfcPlaneAngleMeasure"
            )
        {
            run.fail(
                operation,
                format!(
                    "its {attribute} is an {}; make it an IfcLengthMeasure or IfcPlaneAngleMeasure",
                    value.type_name()
                ),
            );
        }
    }
}
