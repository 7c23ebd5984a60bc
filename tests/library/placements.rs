//! `world_placement`, and single values in SI.

use crate::support::editing::*;
use ifcxml::ErrorKind;

#[test]
fn a_chain_of_placements_is_one_matrix_in_metres() {
    let matrix = named(&cabin(), "Front door").world_placement().unwrap();
    assert_eq!(
        matrix,
        [
            [0.0, -1.0, 0.0, 10.0],
            [1.0, 0.0, 0.0, 21.0],
            [0.0, 0.0, 1.0, 0.5],
            [0.0, 0.0, 0.0, 1.0]
        ]
    );
}

#[test]
fn axes_are_built_as_the_standard_builds_them() {
    let axes_of = |placement: &str| {
        let model = cabin_with(
            &[(
                "#51=IFCLOCALPLACEMENT(#31,#13)",
                "#51=IFCLOCALPLACEMENT($,#200)",
            )],
            placement,
        );
        let matrix = named(&model, "South wall").world_placement().unwrap();
        [0, 1, 2].map(|column| [0, 1, 2].map(|row| (matrix[row][column] * 1e9).round() / 1e9))
    };
    let (x, y, z) = ([1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]);
    // A direction of reference that leans is projected, and one of any length is normalised.
    assert_eq!(
        axes_of("#200=IFCAXIS2PLACEMENT3D(#12,#14,#201);#201=IFCDIRECTION((5.,0.,3.));"),
        [x, y, z]
    );
    assert_eq!(
        axes_of("#200=IFCAXIS2PLACEMENT3D(#12,#201,$);#201=IFCDIRECTION((2.,0.,0.));"),
        [y, z, x]
    );
    assert_eq!(
        axes_of("#200=IFCAXIS2PLACEMENT2D(#48,#201);#201=IFCDIRECTION((0.,1.));"),
        [y, [-1.0, 0.0, 0.0], z]
    );
}

#[test]
fn a_placement_that_cannot_be_worked_out_says_why() {
    let cases = [
        (
            "#21=IFCLOCALPLACEMENT($,#22)",
            "#21=IFCGRIDPLACEMENT($,$)",
            ErrorKind::Placement,
            "geometry of curves",
        ),
        (
            "#21=IFCLOCALPLACEMENT($,",
            "#21=IFCLOCALPLACEMENT(#61,",
            ErrorKind::Placement,
            "relative to itself",
        ),
        (
            "#21=IFCLOCALPLACEMENT($,",
            "#21=IFCLOCALPLACEMENT(#999,",
            ErrorKind::Placement,
            "i999",
        ),
        (
            "(#12,#14,#15)",
            "(#12,#14,#14)",
            ErrorKind::Placement,
            "no sound location and axes",
        ),
        (
            "$,$,#71,#72",
            "$,$,$,#72",
            ErrorKind::NotFound,
            "no placement",
        ),
        (
            "#4=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.)",
            "#4=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)",
            ErrorKind::Unit,
            "mm or m",
        ),
    ];
    for (from, to, kind, part) in cases {
        let error = named(&cabin_with(&[(from, to)], ""), "Front door")
            .world_placement()
            .unwrap_err();
        assert!(
            error.kind() == kind && error.message().contains(part),
            "{error:?}"
        );
    }
}

#[test]
fn attributes_and_properties_come_in_si() {
    let model = cabin_with(
        &[],
        "#200=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(2.),#201);#201=IFCSIUNIT(*,.LENGTHUNIT.,.KILO.,.METRE.);",
    );
    let si = |id: &str, attribute| {
        model
            .by_file_id(id)
            .unwrap()
            .si_value(attribute)
            .map_err(|error| error.kind())
    };
    assert_eq!(si("#70", "OverallWidth"), Ok(Some(0.9)));
    assert_eq!(si("#200", "ValueComponent"), Ok(Some(2000.0)));
    assert_eq!(si("#20", "ElevationOfTerrain"), Ok(None));
    assert_eq!(
        [si("#70", "Name"), si("#70", "Width")],
        [Err(ErrorKind::Type), Err(ErrorKind::Usage)]
    );

    let wall = named(&model, "West wall");
    let length = wall.property("Qto_WallBaseQuantities", "Length").unwrap();
    assert_eq!(length.unit().unwrap().unwrap().to_string(), "mm");
    assert_eq!(length.si_value().unwrap(), Some(4.0));
    let flag = wall.property("Pset_WallCommon", "IsExternal").unwrap();
    assert!(flag.unit().unwrap().is_none() && flag.si_value().unwrap().is_none());
}

#[test]
fn a_deep_chain_gives_the_new_position_after_an_edit() {
    let placement = |at: u32| format!("#{at}=IFCLOCALPLACEMENT(#{},#2);", at - 1);
    let chain = String::from_iter((4..104).map(placement));
    let mut model = crate::support::step(&format!(
        "#1=IFCCARTESIANPOINT((1.,0.,0.));#2=IFCAXIS2PLACEMENT3D(#1,$,$);#3=IFCLOCALPLACEMENT($,#2);{chain}
         #200=IFCWALL($,$,'Far',$,$,#103,$,$,$);#201=IFCWALL($,$,'Near',$,$,#52,$,$,$);"
    ));
    let xs = |model: &ifcxml::Model| ["Far", "Near"].map(|name| position(named(model, name))[0]);
    assert_eq!(xs(&model), [101.0, 50.0]);
    model
        .set_attribute(id(&model, 1), "Coordinates", [2.0, 0.0, 0.0])
        .unwrap();
    assert_eq!(xs(&model), [202.0, 100.0]);
}
