//! The adapters `Si`, `Degrees` and `Uuid`.

use crate::support::projecting::*;
use crate::support::*;
use ifcxml::with::{Degrees, Si, Uuid};
use ifcxml::{ErrorKind, LengthUnit, Model, Release};
use pretty_assertions::assert_eq;
use serde::{Deserialize, Serialize};
use serde_with::{DefaultOnError, PickFirst, serde_as};

const UNITS: &str = "
#90=IFCPROJECT(@,$,$,$,$,$,$,$,#91);
#91=IFCUNITASSIGNMENT((#92,#93));
#92=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#93=IFCCONVERSIONBASEDUNIT($,.PLANEANGLEUNIT.,'DEGREE',#94);
#94=IFCMEASUREWITHUNIT(IFCPLANEANGLEMEASURE(0.0174532925199433),#95);
#95=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);
#96=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);";

const DOOR: &str = "
#1=IFCDOOR('0xScRe4drECQ4DMSqUjd6d',$,$,$,$,$,$,$,$,900.,$,$,$);
#2=IFCPROPERTYSET(@,$,'Acme',$,(#3,#4,#5,#6,#7));
#3=IFCPROPERTYSINGLEVALUE('Gap',$,IFCLENGTHMEASURE(5.),#96);
#4=IFCPROPERTYSINGLEVALUE('Swing',$,IFCPLANEANGLEMEASURE(30.),$);
#5=IFCPROPERTYSINGLEVALUE('Turn',$,IFCPLANEANGLEMEASURE(3.141592653589793),#95);
#6=IFCPROPERTYLISTVALUE('Hinges',$,(IFCLENGTHMEASURE(250.),IFCLENGTHMEASURE(1500.)),$);
#7=IFCPROPERTYTABLEVALUE('Sag',$,(IFCLENGTHMEASURE(50.)),(IFCLENGTHMEASURE(2.)),$,#96,$,$);
#8=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#2);";

#[serde_as]
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Door {
    #[serde_as(as = "Uuid")]
    global_id: String,
    #[serde_as(as = "Option<Si>")]
    overall_width: Option<f64>,
    #[serde_as(as = "Option<Si>")]
    overall_height: Option<f64>,
    #[serde_as(as = "Si")]
    #[serde(rename = "Acme.Gap")]
    gap: f64,
    #[serde_as(as = "Degrees")]
    #[serde(rename = "Acme.Swing")]
    swing: f64,
    #[serde_as(as = "Degrees")]
    #[serde(rename = "Acme.Turn")]
    turn: f64,
    #[serde_as(as = "Vec<Si>")]
    #[serde(rename = "Acme.Hinges")]
    hinges: Vec<f64>,
    #[serde_as(as = "Vec<(Si, Si)>")]
    #[serde(rename = "Acme.Sag")]
    sag: Vec<(f64, f64)>,
}

fn door() -> Door {
    Door {
        global_id: "3b7266e8-127d-4e31-a10d-59cd1eb671a7".into(),
        overall_width: Some(0.9),
        overall_height: None,
        gap: 0.05,
        swing: 30.0,
        turn: 180.0,
        hinges: vec![0.25, 1.5],
        sag: vec![(0.5, 0.002)],
    }
}

#[test]
fn attributes_and_properties_are_converted_from_their_own_units() {
    let model = rooted("IFC4", &[DOOR, UNITS].concat());
    assert_eq!(alike::<Door>(&model, "IfcDoor"), [door()]);
}

#[test]
fn a_row_comes_back_the_same_from_other_formats() {
    let text = serde_json::to_string(&door()).unwrap();
    assert_has(&text, r#""overall_width":0.9,"#);
    assert_eq!(serde_json::from_str::<Door>(&text).unwrap(), door());
    assert_eq!(
        serde_json::from_str::<Flat<Door>>(&text).unwrap().inner,
        door()
    );
    let bytes = postcard::to_stdvec(&door()).unwrap();
    assert_eq!(postcard::from_bytes::<Door>(&bytes).unwrap(), door());
}

#[test]
fn coordinates_a_latitude_and_a_selects_content_are_converted() {
    #[serde_as]
    #[derive(Debug, PartialEq, Deserialize)]
    struct Point {
        #[serde_as(as = "Vec<Si>")]
        coordinates: Vec<f64>,
    }
    #[serde_as]
    #[derive(Debug, PartialEq, Deserialize)]
    struct Site {
        #[serde_as(as = "Degrees")]
        ref_latitude: f64,
    }
    #[serde_as]
    #[derive(Debug, PartialEq, Deserialize)]
    enum Nominal {
        IfcLengthMeasure(#[serde_as(as = "Si")] f64),
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Single {
        nominal_value: Nominal,
    }
    let data = "#1=IFCCARTESIANPOINT((1000.,2.5));\n#2=IFCSITE(@,$,$,$,$,$,$,$,$,(-33,-52,-30),$,$,$,$);\n\
        #3=IFCPROPERTYSINGLEVALUE('Gap',$,IFCLENGTHMEASURE(5.),$);";
    let model = rooted("IFC4", &[data, UNITS].concat());
    assert_eq!(
        alike::<Point>(&model, "IfcCartesianPoint")[0].coordinates,
        [1.0, 0.0025]
    );
    assert_eq!(alike::<Site>(&model, "IfcSite")[0].ref_latitude, -33.875);
    let single = alike::<Single>(&model, "IfcPropertySingleValue").remove(0);
    assert_eq!(single.nominal_value, Nominal::IfcLengthMeasure(0.005));

    let model = rooted("IFC4", &data.replace("-52,-30", "52,30"));
    assert_has(refusal::<Site>(&model, "IfcSite").message(), "of one sign");
}

#[test]
fn a_number_that_cannot_be_converted_is_an_error() {
    #[serde_as]
    #[derive(Debug, Deserialize)]
    struct Wide {
        #[serde_as(as = "Option<Si>")]
        #[serde(rename = "overall_width")]
        _width: Option<f64>,
    }
    #[serde_as]
    #[derive(Debug, Deserialize)]
    struct Turned {
        #[serde_as(as = "Option<Degrees>")]
        #[serde(rename = "overall_width")]
        _width: Option<f64>,
    }
    let error = refusal::<Wide>(&rooted("IFC4", DOOR), "IfcDoor");
    assert_eq!(error.kind(), ErrorKind::Unit);
    assert_has(error.message(), "in OverallWidth of IfcDoor #1");
    assert_has(error.message(), "the model has no LENGTHUNIT");
    let error = refusal::<Turned>(&rooted("IFC4", &[DOOR, UNITS].concat()), "IfcDoor");
    assert_has(error.message(), "expected a plane angle");
}

#[test]
fn they_work_in_a_property_sets_struct_both_ways() {
    #[serde_as]
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(rename = "Pset_SlabCommon")]
    struct Slab {
        #[serde_as(as = "Degrees")]
        pitch_angle: f64,
    }
    #[serde_as]
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(rename = "Qto_SlabBaseQuantities")]
    struct Quantities {
        #[serde_as(as = "Si")]
        width: f64,
    }
    let mut model = Model::new(Release::Ifc4);
    model
        .create_project("House", LengthUnit::Millimetre)
        .unwrap();
    let slab = model.create("IfcSlab", [("Name", "Roof")]).unwrap();
    model
        .set_property_set(slab, &Slab { pitch_angle: 90.0 })
        .unwrap();
    model
        .set_property_set(slab, &Quantities { width: 0.25 })
        .unwrap();

    let pitch = first(&model, "IfcSlab").property("Pset_SlabCommon", "PitchAngle");
    let radians = pitch.unwrap().si_value().unwrap().unwrap();
    assert!((radians - std::f64::consts::FRAC_PI_2).abs() < 1e-12);
    assert_eq!(
        model.property_set(slab).unwrap(),
        Some(Slab { pitch_angle: 90.0 })
    );
    assert_eq!(
        model.property_set(slab).unwrap(),
        Some(Quantities { width: 0.25 })
    );
}

#[test]
fn what_is_no_global_id_is_no_uuid() {
    let model = rooted(
        "IFC4",
        &[DOOR, UNITS]
            .concat()
            .replace("0xScRe4drECQ4DMSqUjd6d", "x"),
    );
    assert_has(
        refusal::<Door>(&model, "IfcDoor").message(),
        "is not a GlobalId",
    );
}

#[test]
fn one_attribute_fills_two_fields_and_an_adapter_may_fall_back() {
    #[serde_as]
    #[derive(Debug, PartialEq, Deserialize)]
    struct Door {
        #[serde(rename = "OverallWidth")]
        raw: Option<f64>,
        #[serde_as(as = "DefaultOnError<Option<Si>>")]
        overall_width: Option<f64>,
        #[serde_as(as = "PickFirst<(Degrees, Si)>")]
        #[serde(rename = "Acme.Gap")]
        gap: f64,
        #[serde_as(as = "Vec<(Si, _)>")]
        #[serde(rename = "Acme.Sag")]
        sag: Vec<(f64, f64)>,
    }
    let door = |overall_width| Door {
        raw: Some(900.0),
        overall_width,
        gap: 0.05,
        sag: vec![(0.5, 2.0)],
    };
    let model = rooted("IFC4", &[DOOR, UNITS].concat());
    assert_eq!(alike::<Door>(&model, "IfcDoor"), [door(Some(0.9))]);
    let without_metres = rooted(
        "IFC4",
        &[DOOR, &UNITS.replace("(#92,#93)", "(#93)")].concat(),
    );
    assert_eq!(alike::<Door>(&without_metres, "IfcDoor"), [door(None)]);

    #[serde_as]
    #[derive(Debug, PartialEq, Deserialize)]
    struct Sagging {
        #[serde_as(as = "Vec<(_, Si)>")]
        #[serde(rename = "Acme.Sag")]
        sag: Vec<(f64, f64)>,
    }
    assert_eq!(alike::<Sagging>(&model, "IfcDoor")[0].sag, [(50.0, 0.002)]);
}
