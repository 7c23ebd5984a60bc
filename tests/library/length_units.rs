//! `convert_length_unit`.

use crate::support::editing::*;
use crate::support::*;
use ifcxml::{DiffOptions, Georeference, LengthUnit, Model, Release, WarningKind};
use pretty_assertions::assert_eq;

fn is_the_same(one: &Model, other: &Model) -> bool {
    one.diff_with(other, &DiffOptions::new().tolerance(1e-9))
        .is_empty()
}

#[test]
fn lengths_change_and_all_else_stays() {
    let mut model = sample("arch");
    assert_eq!(
        model.convert_length_unit(LengthUnit::Millimetre).unwrap(),
        []
    );
    assert_sound(&model);
    let text = data(&model).join("\n");
    for part in [
        "#1=IFCPROJECT('0A00000000000000000001'",
        "'DR-001',2100.,1010.,",
        "IFCLENGTHMEASURE(1010.)",
        "'Model',3,0.01,",
        "#9=IFCMAPCONVERSION(#5,#8,500000.,180000.,0.,1.,0.,0.001);",
        "#2=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);",
    ] {
        assert_has(&text, part);
    }
    model.convert_length_unit(LengthUnit::Metre).unwrap();
    assert_eq!(data(&model), data(&sample("arch")));
}

#[test]
fn there_and_back_gives_the_same_model_in_every_release() {
    for &release in Release::ALL {
        let mut model = hut(release);
        model.convert_length_unit(LengthUnit::Millimetre).unwrap();
        let place = Georeference::new("EPSG:27700", 5e5, 2e5);
        model.set_georeference(&place).unwrap();
        let mut converted = model.clone();
        converted.convert_length_unit(LengthUnit::Inch).unwrap();
        assert_sound(&converted);
        assert!(!is_the_same(&model, &converted));
        assert_eq!(converted.georeference().unwrap(), Some(place), "{release}");
        assert_eq!(
            position(first(&converted, "IfcWall")),
            position(first(&model, "IfcWall"))
        );
        converted
            .convert_length_unit(LengthUnit::Millimetre)
            .unwrap();
        assert!(
            is_the_same(&model, &converted),
            "{:?}",
            model.diff(&converted)
        );
    }
}

#[test]
fn a_property_and_a_library_with_units_of_their_own_keep_their_numbers() {
    let library = "#80=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);#81=IFCUNITASSIGNMENT((#80));
#82=IFCPROJECTLIBRARY('0A00000000000000000082',$,'Shop',$,$,$,$,$,#81);
#83=IFCDOORTYPE('0A00000000000000000083',$,'T',$,$,(#84),$,$,$,.DOOR.,.NOTDEFINED.,$,$);
#84=IFCPROPERTYSET('0A00000000000000000084',$,'Size',$,(#85));
#85=IFCPROPERTYSINGLEVALUE('Width',$,IFCLENGTHMEASURE(90.),$);
#86=IFCRELDECLARES('0A00000000000000000086',$,$,$,#82,(#83));";
    let mut model = sample_with(
        "arch",
        &[("IFCLENGTHMEASURE(1.01),$", "IFCLENGTHMEASURE(1.01),#2")],
        library,
    );
    model.convert_length_unit(LengthUnit::Millimetre).unwrap();
    let width = |name, set| {
        named(&model, name)
            .property(set, "Width")
            .unwrap()
            .si_value()
            .unwrap()
    };
    assert_eq!(
        (width("D1", "Dimensions"), width("T", "Size")),
        (Some(1.01), Some(0.9))
    );
    assert_has(&data(&model).join("\n"), "IFCLENGTHMEASURE(90.)");
}

#[test]
fn a_model_with_no_length_unit_is_taken_to_be_in_metres_with_a_warning() {
    let mut model = sample("shared-segment");
    let warnings = model.convert_length_unit(LengthUnit::Centimetre).unwrap();
    assert_has(&said(&warnings, WarningKind::AssumedUnit), "LENGTHUNIT");
    assert_has(&data(&model).join("\n"), "IFCLENGTHMEASURE(1000.)");
    assert_eq!(first(&model, "IfcProject").units()[0].symbol(), Some("cm"));
}

#[test]
fn a_column_of_a_table_with_a_unit_of_its_own_keeps_its_numbers() {
    let table = "#80=IFCTABLE($,(#81),(#82,#83));#81=IFCTABLEROW((IFCLENGTHMEASURE(2.),IFCLENGTHMEASURE(3.)),$);
#82=IFCTABLECOLUMN($,'Own',$,#2,$);#83=IFCTABLECOLUMN($,'Plain',$,$,$);";
    let mut model = sample_with("arch", &[], table);
    model.convert_length_unit(LengthUnit::Centimetre).unwrap();
    assert_has(
        &data(&model).join("\n"),
        "(IFCLENGTHMEASURE(2.),IFCLENGTHMEASURE(300.))",
    );
}

#[test]
fn a_map_that_states_no_unit_keeps_its_numbers() {
    let original = sample_with("arch", &[("$,$,$,$,$,#2)", "$,$,$,$,$,$)")], "");
    let mut model = original.clone();
    model.convert_length_unit(LengthUnit::Millimetre).unwrap();
    assert_has(&data(&model).join("\n"), "500000.,180000.,0.,1.,0.,0.001)");
    assert_eq!(
        model.georeference().unwrap(),
        original.georeference().unwrap()
    );
    let mut model = through(&model, ifcxml::Format::Step);
    model.convert_length_unit(LengthUnit::Metre).unwrap();
    assert_eq!(data(&model), data(&original));
}
