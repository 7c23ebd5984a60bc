//! Reading and setting a georeference, and importing across the map.

use crate::support::editing::*;
use crate::support::*;
use ifcxml::{ErrorKind, Format, Georeference, LengthUnit, Model, Release, WarningKind};
use pretty_assertions::assert_eq;

const CONVERSION: &str = "#9=IFCMAPCONVERSION(#5,#8,500100.,180000.,0.,1.,0.,1.);";
const IN_MILLIMETRES: (&str, &str) = ("IFCUNITASSIGNMENT((#2))", "IFCUNITASSIGNMENT((#90))");
const MILLIMETRE: &str = "#90=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);";

fn place(east: f64, north: f64, rotation: f64) -> Georeference {
    let mut place = Georeference::new("EPSG:27700", east, north);
    place.rotation = rotation;
    place
}

fn import(target: &mut Model, source: &Model, name: &str) -> [f64; 3] {
    let copy = target.import(source, named(source, name)).unwrap();
    assert_sound(target);
    position(target.instance(copy).unwrap())
}

#[test]
fn it_is_set_read_and_replaced_in_every_release() {
    for &release in Release::ALL {
        let mut model = hut(release);
        assert_eq!(model.georeference().unwrap(), None);
        model.set_georeference(&place(1.0, 2.0, 0.0)).unwrap();
        let size = model.len();
        let mut wanted = place(500_000.25, 180_000.0, -35.5);
        (wanted.orthogonal_height, wanted.scale) = (12.5, 0.9996);
        model.set_georeference(&wanted).unwrap();
        assert_sound(&model);
        assert_eq!(model.len(), size, "{release}");
        assert_eq!(
            through(&model, Format::Step).georeference().unwrap(),
            Some(wanted),
            "{release}"
        );
    }
    let mut empty = Model::new(Release::Ifc4);
    let error = empty.set_georeference(&place(0.0, 0.0, 0.0)).unwrap_err();
    assert_has(error.message(), "create_project");
}

#[test]
fn each_way_of_writing_the_scale_means_the_same() {
    let no_map_unit = ("$,$,$,$,$,#2)", "$,$,$,$,$,$)");
    for (east, scale, has_map_unit) in [
        ("500100.,180000.", "0.001", true),
        ("500100.,180000.", "$", true),
        ("500100.,180000.", "1000.", true),
        ("500100.,180000.", "0.001", false),
        ("500100000.,180000000.", "1.", false),
    ] {
        let conversion = format!("#9=IFCMAPCONVERSION(#5,#8,{east},0.,1.,0.,{scale});");
        let mut changes = vec![IN_MILLIMETRES, (CONVERSION, &conversion)];
        changes.extend((!has_map_unit).then_some(no_map_unit));
        let mut model = sample_with("mep", &changes, MILLIMETRE);
        let expected = Some(place(500_100.0, 180_000.0, 0.0));
        assert_eq!(model.georeference().unwrap(), expected, "{conversion}");
        model.convert_length_unit(LengthUnit::Foot).unwrap();
        let found = model.georeference().unwrap().unwrap();
        assert!(
            (found.eastings - 500_100.0).abs() < 1e-6 && (found.scale - 1.0).abs() < 1e-12,
            "{found}"
        );
    }
}

#[test]
fn an_import_stays_at_its_spot_on_the_map() {
    let (mut arch, mep) = (sample("arch"), sample("mep"));
    assert_eq!(import(&mut arch.clone(), &mep, "P1"), [100.0, 0.0, 0.0]);
    import(&mut arch, &mep, "B");
    assert_eq!(position(named(&arch, "P1")), [100.0, 0.0, 0.0]);
    assert_eq!(count(&arch, "IfcMapConversion"), 1);
}

#[test]
fn a_turned_map_and_other_units_are_respected_in_every_release() {
    for &release in Release::ALL {
        let mut source = hut(release);
        source
            .set_georeference(&place(1000.0, 2000.0, 90.0))
            .unwrap();
        let mut target = Model::new(release);
        target.create_project("Target", LengthUnit::Foot).unwrap();
        target
            .set_georeference(&place(900.0, 2000.0, 180.0))
            .unwrap();
        let wall = first(&source, "IfcWall");
        let [x, y, z] = position(wall);
        let copy = target.import(&source, wall).unwrap();
        // On the map it is at (1000 - y, 2000 + x).
        assert_eq!(
            position(target.instance(copy).unwrap()),
            [y - 100.0, -x, z],
            "{release}"
        );
    }
}

#[test]
fn what_joins_a_storey_that_is_here_still_stays_at_its_spot() {
    let mut target = sample_with(
        "arch",
        &[("0A00000000000000000012", "0M00000000000000000012")],
        "",
    );
    assert_eq!(import(&mut target, &sample("mep"), "P1"), [100.0, 0.0, 0.0]);
    assert_eq!(named(&target, "P1").storey(), Some(named(&target, "L0")));
}

#[test]
fn without_a_map_true_north_stays_north() {
    let unmapped = |name, north, more: &[(&str, &str)]| {
        let changes = [
            ("#9=IFCMAPCONVERSION", "/*"),
            (",0.,1.,0.,1.);", "*/"),
            ("IFCDIRECTION((0.,1.))", north),
        ];
        sample_with(name, &[&changes, more].concat(), "")
    };
    let moved = [(
        "#17=IFCCARTESIANPOINT((0.,0.,0.))",
        "#17=IFCCARTESIANPOINT((5.,0.,0.))",
    )];
    // The source's north is along its x axis, in the second case as Revit 2014 writes it.
    for north in ["IFCDIRECTION((1.,0.))", "IFCDIRECTION((2.,1.,0.))"] {
        let (mut target, source) = (
            unmapped("arch", "IFCDIRECTION((0.,1.))", &[]),
            unmapped("mep", north, &moved),
        );
        assert_eq!(import(&mut target, &source, "P1"), [0.0, 5.0, 0.0]);
    }
    let (mut target, source) = (
        sample("arch"),
        unmapped("mep", "IFCDIRECTION((0.,1.))", &moved),
    );
    assert_eq!(import(&mut target, &source, "P1"), [5.0, 0.0, 0.0]);
    assert_has(
        &said(target.warnings(), WarningKind::AssumedPosition),
        "the added model is not on the map",
    );
}

#[test]
fn another_coordinate_system_is_refused() {
    let source = sample_with("mep", &[("EPSG:27700", "EPSG:25832")], "");
    let mut target = sample("arch");
    let errors = [
        target.import(&source, named(&source, "P1")).unwrap_err(),
        target.merge(&source).unwrap_err(),
    ];
    for error in errors {
        assert_eq!(error.kind(), ErrorKind::Placement);
        assert_has(
            error.message(),
            r#""EPSG:25832", this model's is "EPSG:27700""#,
        );
    }
    assert!(target.diff(&sample("arch")).is_empty());
}
