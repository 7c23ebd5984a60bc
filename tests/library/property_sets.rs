//! Property sets as a user's own structs.

use crate::support::editing::*;
use crate::support::*;
use ifcxml::{Bounded, ErrorKind, Id, Model, Release};
use pretty_assertions::assert_eq;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

/// Defines a struct for a set.
macro_rules! set {
    ($name:ident = $set:literal { $($field:ident: $ty:ty),* }) => {
        #[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
        #[serde(rename = $set, rename_all = "PascalCase")]
        struct $name { $($field: $ty),* }
    };
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
struct IfcLengthMeasure(f64);

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "IfcThermalTransmittanceMeasure")]
struct UValue(f64);

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Finish {
    Matt,
    HighGloss,
}

set!(Layer = "Coat" { thickness: IfcLengthMeasure, colour: Option<String> });
set!(Asset = "Acme_Asset" {
    serial_number: String, count: u32, share: f32, is_new: bool, finish: Option<Finish>,
    clearance: IfcLengthMeasure, u_value: UValue, tags: Vec<String>, span: Bounded<IfcLengthMeasure>,
    curve: Vec<(IfcLengthMeasure, f64)>, top: Layer, material: Option<Id>
});
set!(Wall = "Pset_WallCommon" {
    is_external: Option<bool>, thermal_transmittance: Option<f64>, fire_rating: Option<String>
});
set!(Width = "Own" { width: f64 });

fn asset(material: Id) -> Asset {
    let length = IfcLengthMeasure;
    Asset {
        serial_number: "A-7".into(),
        count: 3,
        share: 0.1,
        is_new: true,
        finish: Some(Finish::HighGloss),
        clearance: length(1.005),
        u_value: UValue(0.24),
        tags: vec!["a".into(), "b".into()],
        span: (length(0.5)..=length(2.0)).into(),
        curve: vec![(length(0.1), 1.5), (length(0.2), 2.5)],
        top: Layer {
            thickness: length(0.002),
            colour: Some("Red".into()),
        },
        material: Some(material),
    }
}

/// A wall, #1, with one set of these properties, in a project with these units.
fn wall_with(set: &str, units: &[&str], properties: &[&str]) -> Model {
    let numbered = |start: usize, records: &[&str]| {
        let numbers = Vec::from_iter((start..start + records.len()).map(|it| format!("#{it}")));
        let lines = numbers
            .iter()
            .zip(records)
            .map(|(number, it)| format!("{number}={it};"));
        (numbers.join(","), String::from_iter(lines))
    };
    let ((unit_ids, units), (ids, properties)) = (numbered(10, units), numbered(20, properties));
    let data = format!(
        "#1=IFCWALL(@,$,'W',$,$,$,$,$,$);#2=IFCPROPERTYSET(@,$,'{set}',$,({ids}));
        #3=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#2);#4=IFCUNITASSIGNMENT(({unit_ids}));
        #5=IFCPROJECT(@,$,'P',$,$,$,$,$,#4);{units}
        {properties}"
    );
    rooted("IFC4", &data)
}

const MILLIMETRE: &str = "IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)";

fn single(name: &str, value: &str) -> String {
    format!("IFCPROPERTYSINGLEVALUE('{name}',$,{value},$)")
}

fn read<T: DeserializeOwned>(model: &Model) -> ifcxml::Result<T> {
    model.property_set(id(model, 1)).map(Option::unwrap)
}

#[track_caller]
fn assert_unreadable<T: DeserializeOwned + Debug>(model: &Model, kind: ErrorKind, part: &str) {
    let error = read::<T>(model).unwrap_err();
    assert!(
        error.kind() == kind && error.message().contains(part),
        "{error:?}"
    );
}

#[test]
fn every_kind_of_field_is_stored_in_the_models_units_and_read_back_in_si() {
    for release in RELEASES {
        let mut model = hut(release);
        let [wall, door] = ["Wall", "Door"].map(|name| named(&model, name).id());
        let given = asset(model.create("IfcMaterial", [("Name", "Oak")]).unwrap());
        model.set_property_set(wall, &given).unwrap();
        let stored = [
            "Clearance = 1005",
            "Count = 3",
            "Curve = (100, 200) gives (1.5, 2.5)",
            "Finish = \"HighGloss\"",
            "IsNew = true",
            "Material = IfcMaterial \"Oak\"",
            "SerialNumber = \"A-7\"",
            "Share = 0.1",
            "Span = 500 to 2000",
            "Tags = \"a\", \"b\"",
            "Top.Colour = \"Red\"",
            "Top.Thickness = 2",
            "UValue = 0.24",
        ];
        assert_eq!(
            properties(&model, wall),
            stored.map(|it| format!("Acme_Asset.{it}"))
        );
        assert_eq!(count(&model, "IfcComplexProperty"), 1);
        assert_eq!(model.property_set(wall).unwrap(), Some(given.clone()));
        assert_eq!(model.property_set::<Asset>(door).unwrap(), None);
        assert_sound(&model);

        // The project has no unit for it, so the property states one.
        let u_value = named(&model, "Wall")
            .property("Acme_Asset", "UValue")
            .unwrap();
        assert_eq!(
            u_value.unit().unwrap().unwrap().symbol(),
            Some("W*m^-2*K^-1")
        );

        let before = write(&model, ifcxml::Format::Step);
        model.set_property_set(wall, &given).unwrap();
        assert_eq!(write(&model, ifcxml::Format::Step), before);
    }
}

#[test]
fn an_object_reads_its_own_values_over_its_types_and_writes_only_its_own() {
    for release in RELEASES {
        let mut model = hut(release);
        let [one, two] = ["A", "B"].map(|it| model.create("IfcWall", [("Name", it)]).unwrap());
        let kind = model.create("IfcWallType", [("Name", "Brick")]).unwrap();
        model.assign_type(kind, [one, two]).unwrap();
        let of_type = Wall {
            is_external: Some(true),
            fire_rating: Some("F30".into()),
            ..Wall::default()
        };
        model.set_property_set(kind, &of_type).unwrap();
        let own = Wall {
            fire_rating: Some("F90".into()),
            ..Wall::default()
        };
        model.set_property_set(one, &own).unwrap();
        model.set_property_set(two, &Wall::default()).unwrap();

        let merged = Wall {
            is_external: Some(true),
            ..own
        };
        assert_eq!(model.property_set(one).unwrap(), Some(merged));
        assert_eq!(model.property_set(two).unwrap(), Some(of_type));
        assert_eq!(count(&model, "IfcPropertySet"), 2);
        assert_sound(&model);
    }
}

#[test]
fn a_property_keeps_its_own_unit_and_its_type() {
    let width = "IFCPROPERTYSINGLEVALUE('WIDTH',$,IFCPOSITIVELENGTHMEASURE(10.),#31);
        #31=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.)";
    let mut model = wall_with("Own", &[MILLIMETRE], &[width]);
    assert_eq!(read::<Width>(&model).unwrap().width, 0.1);
    model
        .set_property_set(id(&model, 1), &Width { width: 0.25 })
        .unwrap();
    assert_has(
        &data(&model).join(""),
        "('WIDTH',$,IFCPOSITIVELENGTHMEASURE(25.),#31)",
    );
}

#[test]
fn a_measure_without_a_unit_is_an_error_and_never_a_guess() {
    let u_value = single(
        "ThermalTransmittance",
        "IFCTHERMALTRANSMITTANCEMEASURE(0.3)",
    );
    let mut model = wall_with("Pset_WallCommon", &[MILLIMETRE], &[&u_value]);
    let message = "cannot read Pset_WallCommon of IfcWall #1 \"W\": in ThermalTransmittance: \
        IfcThermalTransmittanceMeasure(0.3) has no value in SI, as the model has no THERMALTRANSMITTANCEUNIT";
    assert_unreadable::<Wall>(&model, ErrorKind::Unit, message);
    // A struct without that field does not mind, and writing settles the unit.
    set!(Outside = "Pset_WallCommon" { is_external: Option<bool> });
    assert_eq!(read::<Outside>(&model).unwrap(), Outside::default());
    let given = Wall {
        thermal_transmittance: Some(0.3),
        ..Wall::default()
    };
    model.set_property_set(id(&model, 1), &given).unwrap();
    assert_eq!(read::<Wall>(&model).unwrap(), given);

    let width = single("Width", "IFCLENGTHMEASURE(5.)");
    let two = [MILLIMETRE, "IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)"];
    assert_unreadable::<Width>(
        &wall_with("Own", &two, &[&width]),
        ErrorKind::Unit,
        "mm or m",
    );
}

#[test]
fn a_number_written_before_the_project_exists_keeps_its_meaning() {
    let mut model = Model::new(Release::Ifc4);
    let wall = model.create("IfcWall", [("Name", "W")]).unwrap();
    set!(Lengths = "Qto_WallBaseQuantities" { length: f64, height: f64 });
    let given = Lengths {
        length: 4.0,
        height: 2.5,
    };
    model.set_property_set(wall, &given).unwrap();
    assert_eq!(count(&model, "IfcSIUnit"), 1);
    model.create_project("P", ifcxml::LengthUnit::Foot).unwrap();
    assert_eq!(model.property_set(wall).unwrap(), Some(given));
}

#[test]
fn a_value_of_the_wrong_type_is_an_error_that_names_its_property() {
    for (property, part) in [
        (
            single("IsExternal", "IFCLABEL('yes')"),
            "in IsExternal: invalid type: string",
        ),
        (
            single("FireRating", "IFCINTEGER(60)"),
            "in FireRating: invalid type: integer",
        ),
        (
            single("ThermalTransmittance", "IFCREAL(0.3)"),
            "expected an IfcThermalTransmittanceMeasure, found IfcReal(0.3)",
        ),
        (
            single("ThermalTransmittance", "IFCLENGTHMEASURE(3.)"),
            "found IfcLengthMeasure(3",
        ),
        (single("IsExternal", "IFCLOGICAL(.U.)"), "in IsExternal"),
        (
            "IFCPROPERTYLISTVALUE('FireRating',$,(IFCLABEL('a'),IFCLABEL('b')),$)".into(),
            "in FireRating: expected a string, found 2 values",
        ),
        (
            "IFCPROPERTYBOUNDEDVALUE('FireRating',$,IFCLABEL('a'),$,$,$)".into(),
            "found a range",
        ),
    ] {
        let model = wall_with("Pset_WallCommon", &[MILLIMETRE], &[&property]);
        assert_unreadable::<Wall>(&model, ErrorKind::Type, part);
        assert_eq!(read::<Wall>(&model).unwrap_err().line(), Some(11));
    }
    set!(Clearance = "Own" { width: IfcLengthMeasure });
    let model = wall_with("Own", &[MILLIMETRE], &[&single("Width", "IFCREAL(5.)")]);
    assert_unreadable::<Clearance>(&model, ErrorKind::Type, "expected an IfcLengthMeasure");
    assert_eq!(read::<Width>(&model).unwrap().width, 5.0);
}

#[test]
fn names_match_loosely_unless_that_leaves_a_choice() {
    let [lower, upper] = ["width", "WIDTH"].map(|it| single(it, "IFCREAL(5.)"));
    let mut model = wall_with("Own", &[MILLIMETRE], &[&lower, &upper]);
    assert_unreadable::<Width>(&model, ErrorKind::Usage, "could be \"width\" or \"WIDTH\"");
    let wall = id(&model, 1);
    assert_refused(&mut model, ErrorKind::Usage, "could be", |it| {
        it.set_property_set(wall, &Width::default())
    });

    let unset = wall_with("Own", &[MILLIMETRE], &[&single("Width", "$")]);
    assert_unreadable::<Width>(&unset, ErrorKind::Type, "missing field `Width`");
    assert_unreadable::<std::collections::BTreeMap<String, f64>>(
        &unset,
        ErrorKind::Usage,
        "a struct",
    );
}

#[test]
fn what_our_own_checks_would_report_is_refused_whole() {
    set!(Misnamed = "Pset_WallComon" { is_external: bool });
    set!(Misspelt = "Pset_WallCommon" { is_external: bool, fire_ratin: String });
    set!(Mistyped = "Pset_WallCommon" { is_external: bool, fire_rating: IfcLengthMeasure });
    set!(Status = "Pset_WallCommon" { is_external: bool, status: String });
    set!(Lengths = "Qto_WallBaseQuantities" { length: f64 });
    set!(Mixing = "Pset_ValveTypeMixing" { mixer_control: Option<String> });

    let mut model = hut(Release::Ifc4);
    let [wall, door] = ["Wall", "Door"].map(|name| named(&model, name).id());
    let [kind, valve] =
        ["IfcWallType", "IfcValve"].map(|it| model.create(it, [("Name", "x")]).unwrap());
    let mut refused = |kind, part, call: &dyn Fn(&mut Model) -> ifcxml::Result<()>| {
        assert_refused(&mut model, kind, part, call)
    };
    let invalid = ErrorKind::WouldInvalidate;
    refused(invalid, "applies only to IfcWall", &|it| {
        it.set_property_set(door, &Wall::default())
    });
    refused(invalid, "only for occurrences", &|it| {
        it.set_property_set(kind, &Lengths::default())
    });
    refused(invalid, "predefined type MIXING", &|it| {
        it.set_property_set(valve, &Mixing::default())
    });
    refused(invalid, "perhaps Pset_WallCommon", &|it| {
        it.set_property_set(wall, &Misnamed::default())
    });
    refused(invalid, "perhaps FireRating", &|it| {
        it.set_property_set(wall, &Misspelt::default())
    });
    refused(invalid, "must be an IfcLabel", &|it| {
        it.set_property_set(wall, &Mistyped::default())
    });
    refused(ErrorKind::Type, "one of \"NEW\"", &|it| {
        it.set_property_set(wall, &Status::default())
    });
    refused(ErrorKind::Type, "negative", &|it| {
        it.set_property_set(wall, &Lengths { length: -1.0 })
    });
    refused(ErrorKind::Type, "no number", &|it| {
        it.set_property_set(wall, &Width { width: f64::NAN })
    });
    refused(ErrorKind::Type, "named fields", &|it| {
        it.set_property_set(wall, &[1, 2])
    });

    let foreign = asset(first(&hut(Release::Ifc4), "IfcWall").id());
    refused(ErrorKind::NotFound, "another model", &|it| {
        it.set_property_set(wall, &foreign)
    });
}

#[test]
fn a_range_or_a_table_that_the_release_cannot_hold_is_refused() {
    set!(Ranges = "Own" { span: Bounded<f64>, curve: Option<Vec<(f64, f64)>> });
    let mut model = hut(Release::Ifc2x3);
    let wall = named(&model, "Wall").id();
    let span = Bounded::from(1.0..=2.0);
    for (span, curve, part) in [
        (
            Bounded {
                set_point: Some(1.5),
                ..span
            },
            None,
            "no set point in IFC2X3",
        ),
        (
            Bounded {
                lower: Some(3.0),
                ..span
            },
            None,
            "above the upper bound",
        ),
        (span, Some(vec![(1.0, 1.0), (1.0, 2.0)]), "DefiningValues"),
    ] {
        assert_refused(&mut model, ErrorKind::Type, part, |it| {
            it.set_property_set(wall, &Ranges { span, curve })
        });
    }

    model
        .set_property_set(wall, &Ranges { span, curve: None })
        .unwrap();
    set!(Flat = "Own" { span: f64 });
    assert_refused(&mut model, ErrorKind::Type, "must be a Bounded", |it| {
        it.set_property_set(wall, &Flat::default())
    });
}

#[test]
fn a_predefined_set_is_read_and_written_by_its_attributes() {
    set!(Lining = "Lining" { lining_depth: f64 });
    let mut model = hut(Release::Ifc4);
    let given = [
        ("Name", ifcxml::NewValue::from("Lining")),
        ("LiningDepth", 90.into()),
    ];
    let set = model.create("IfcDoorLiningProperties", given).unwrap();
    let given = [
        ("Name", ifcxml::NewValue::from("D")),
        ("HasPropertySets", [set].into()),
    ];
    let kind = model.create("IfcDoorType", given).unwrap();
    assert_eq!(
        model.property_set(kind).unwrap(),
        Some(Lining { lining_depth: 0.09 })
    );
    model
        .set_property_set(kind, &Lining { lining_depth: 0.12 })
        .unwrap();
    assert_eq!(properties(&model, kind), ["Lining.LiningDepth = 120"]);
}

#[test]
fn a_range_keeps_the_values_that_a_struct_does_not_give() {
    set!(Limits = "Limits" { lower: f64, upper: f64 });
    set!(Own = "Own" { span: Limits });
    set!(Whole = "Own" { span: Bounded<f64> });
    set!(Standard = "Own" { span: std::ops::Range<f64> });
    let span = "IFCPROPERTYBOUNDEDVALUE('Span',$,IFCLENGTHMEASURE(90.),IFCLENGTHMEASURE(10.),$,$)";
    let mut model = wall_with("Own", &[MILLIMETRE], &[span]);
    let wall = id(&model, 1);
    let aim = Bounded {
        set_point: Some(0.05),
        ..Bounded::default()
    };
    model.set_property_set(wall, &Whole { span: aim }).unwrap();
    assert_eq!(properties(&model, wall), ["Own.Span = 10 to 90, set at 50"]);

    // Whatever struct can read a range writes one too.
    assert_eq!(
        read::<Own>(&model).unwrap().span,
        Limits {
            lower: 0.01,
            upper: 0.09
        }
    );
    model
        .set_property_set(
            wall,
            &Own {
                span: Limits {
                    lower: 0.02,
                    upper: 0.08,
                },
            },
        )
        .unwrap();
    assert_eq!(read::<Standard>(&model).unwrap().span, 0.02..0.08);
    model
        .set_property_set(wall, &Standard { span: 0.03..0.07 })
        .unwrap();
    assert_eq!(properties(&model, wall), ["Own.Span = 30 to 70, set at 50"]);

    let mut model = wall_with("Own", &["IFCSIUNIT(*,.TIMEUNIT.,$,.SECOND.)"], &[span]);
    let wall = id(&model, 1);
    assert_refused(&mut model, ErrorKind::Unit, "no known unit", |it| {
        it.set_property_set(wall, &Whole { span: aim })
    });
}

#[test]
fn a_struct_and_a_plain_value_do_not_take_each_others_place() {
    set!(Nested = "Own" { width: Layer });
    let mut model = wall_with("Own", &[MILLIMETRE], &[&single("Width", "IFCREAL(5.)")]);
    let wall = id(&model, 1);
    assert_refused(&mut model, ErrorKind::Type, "no complex", |it| {
        it.set_property_set(wall, &Nested::default())
    });

    model.remove_property(wall, "Own", "Width").unwrap();
    model.set_property_set(wall, &Nested::default()).unwrap();
    assert_unreadable::<Width>(
        &model,
        ErrorKind::Type,
        "in Width: expected f64, found a complex property",
    );
    assert_refused(&mut model, ErrorKind::Type, "is a complex", |it| {
        it.set_property_set(wall, &Width::default())
    });
}

#[test]
fn a_table_that_overrides_its_types_keeps_how_it_is_interpolated() {
    set!(Curve = "Own" { curve: Vec<(f64, f64)> });
    set!(Flat = "Own" { curve: Vec<f64> });
    let mut model = rooted(
        "IFC4",
        "#1=IFCWALL(@,$,$,$,$,$,$,$,$);#2=IFCWALLTYPE(@,$,'T',$,$,(#3),$,$,$,.NOTDEFINED.);
        #3=IFCPROPERTYSET(@,$,'Own',$,(#4));#5=IFCRELDEFINESBYTYPE(@,$,$,$,(#1),#2);
        #4=IFCPROPERTYTABLEVALUE('Curve',$,(IFCREAL(1.)),(IFCREAL(2.)),$,$,$,.LOG_LOG.);",
    );
    assert_unreadable::<Flat>(&model, ErrorKind::Type, "found a table");
    model
        .set_property_set(
            id(&model, 1),
            &Curve {
                curve: vec![(1.0, 3.0)],
            },
        )
        .unwrap();
    assert_eq!(data(&model).join("").matches(".LOG_LOG.").count(), 2);
}

#[test]
fn spaces_and_a_kindred_measure_are_no_obstacle_but_a_forgotten_rename_is() {
    set!(Serial = "Own" { serial_number: String });
    let mut model = wall_with(
        "Own",
        &[MILLIMETRE],
        &[&single("Serial Number", "IFCLABEL('a')")],
    );
    let wall = id(&model, 1);
    assert_eq!(read::<Serial>(&model).unwrap().serial_number, "a");
    model
        .set_property_set(
            wall,
            &Serial {
                serial_number: "b".into(),
            },
        )
        .unwrap();
    assert_eq!(properties(&model, wall), ["Own.Serial Number = \"b\""]);

    set!(Pump = "Pset_PumpTypeCommon" { connection_size: IfcLengthMeasure });
    let pump = model.create("IfcPump", [("Name", "P")]).unwrap();
    model
        .set_property_set(
            pump,
            &Pump {
                connection_size: IfcLengthMeasure(0.05),
            },
        )
        .unwrap();
    assert_has(&data(&model).join(""), "IFCPOSITIVELENGTHMEASURE(50.)");

    set!(Unnamed = "PsetWallCommon" { is_external: bool });
    let advice = r#"add #[serde(rename = "Pset_WallCommon")]"#;
    assert_unreadable::<Unnamed>(&model, ErrorKind::Usage, advice);
    assert_refused(&mut model, ErrorKind::Usage, advice, |it| {
        it.set_property_set(wall, &Unnamed::default())
    });
}

#[test]
fn every_measure_that_si_has_gets_a_valid_unit_of_its_own_where_the_model_has_none() {
    /// A newtype whose name is known only at run time.
    struct Measure(&'static str);

    impl Serialize for Measure {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.serialize_newtype_struct(self.0, &2)
        }
    }

    #[derive(Serialize)]
    #[serde(rename = "Own", rename_all = "PascalCase")]
    struct Given {
        width: Measure,
    }

    for release in RELEASES {
        let mut model = Model::new(release);
        let mut with_unit = 0;
        for declared in release
            .named_types()
            .filter(|it| it.kind() == ifcxml::schema::TypeKind::Real)
        {
            let name = declared.name().unwrap();
            let wall = model.create("IfcWall", [("Name", name)]).unwrap();
            // Some are no values of a property, and some cannot be 2.
            if model
                .set_property_set(
                    wall,
                    &Given {
                        width: Measure(name),
                    },
                )
                .is_ok()
            {
                assert_eq!(
                    model.property_set(wall).unwrap(),
                    Some(Width { width: 2.0 }),
                    "{name}"
                );
                let property = model
                    .instance(wall)
                    .unwrap()
                    .property("Own", "Width")
                    .unwrap();
                with_unit += usize::from(property.unit().unwrap().is_some());
            }
        }
        assert!(with_unit >= 70, "{with_unit}");
        assert_sound(&model);
    }
}
