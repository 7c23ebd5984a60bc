//! `set_property` and `remove_property` change one object, and keep the model valid.

use crate::support::editing::*;
use crate::support::tables::rows;
use crate::support::{data, rooted};
use ifcxml::ErrorKind::{Type, Usage};
use ifcxml::{Id, Model, NewValue, Release, Table};

const WALL: &str = "Pset_WallCommon";

/// The kind, type, value and unit of each row of one object that has this property.
fn row(model: &Model, object: Id, property: &str) -> String {
    let name = model.instance(object).unwrap().name().unwrap();
    let all = rows(
        Table::Properties,
        model,
        "name property kind value_type value unit",
    );
    let start = format!("{name}|{property}|");
    Vec::from_iter(all.iter().filter_map(|row| row.strip_prefix(&start))).join(" and ")
}

#[test]
fn a_shared_set_and_a_shared_property_are_copied_first() {
    let mut model = cabin();
    let [west, south, door] = [40, 50, 70].map(|number| id(&model, number));
    let before = [south, door].map(|object| properties(&model, object));
    model.set_property(west, WALL, "IsExternal", false).unwrap();
    assert_eq!(
        properties(&model, west),
        [
            "Pset_WallCommon.IsExternal = false",
            "Pset_WallCommon.LoadBearing = true",
            "Qto_WallBaseQuantities.Length = 4000"
        ]
    );
    assert_eq!(
        [south, door].map(|object| properties(&model, object)),
        before
    );

    // The south wall now has the set to itself, but shares the property with the door's type.
    model
        .set_property(south, WALL, "IsExternal", false)
        .unwrap();
    assert_eq!(properties(&model, door), before[1]);
    assert_eq!(count(&model, "IfcPropertySet"), 3);
    assert_sound(&model);
}

#[test]
fn nothing_is_copied_without_need() {
    let mut model = cabin();
    let before = data(&model);
    model
        .set_property(id(&model, 40), WALL, "IsExternal", true)
        .unwrap();
    assert_eq!(data(&model), before);
    model
        .set_property(id(&model, 40), "Qto_WallBaseQuantities", "Length", 4100)
        .unwrap();
    assert_eq!(model.len(), before.len());
}

#[test]
fn a_types_value_is_overridden_and_comes_back() {
    let mut model = cabin();
    let [door, door_type] = [70, 79].map(|number| id(&model, number));
    let before = data(&model);
    model
        .set_property(door, "Pset_DoorCommon", "FireRating", "EI60")
        .unwrap();
    assert_eq!(row(&model, door, "FireRating"), "single|IfcLabel|EI60|");
    assert!(
        properties(&model, door_type).contains(&r#"Pset_DoorCommon.FireRating = "EI30""#.into())
    );
    assert_sound(&model);

    assert!(
        model
            .remove_property(door, "Pset_DoorCommon", "FireRating")
            .unwrap()
    );
    assert_eq!(data(&model), before);
    assert_refused(&mut model, Usage, "Plank door 900", |it| {
        it.remove_property(door, "Pset_DoorCommon", "FireRating")
    });

    model
        .set_property(door_type, "Pset_DoorCommon", "IsExternal", false)
        .unwrap();
    assert_eq!(row(&model, door, "IsExternal"), "single|IfcBoolean|false|");
    assert_eq!(
        row(&model, id(&model, 40), "IsExternal"),
        "single|IfcBoolean|true|"
    );
}

#[test]
fn the_template_gives_the_type_and_the_kind() {
    let mut model = cabin();
    let wall = id(&model, 40);
    let cases: [(_, _, NewValue, _); 9] = [
        (
            WALL,
            "ThermalTransmittance",
            1.into(),
            "single|IfcThermalTransmittanceMeasure|1|",
        ),
        (WALL, "Reference", "W1".into(), "single|IfcIdentifier|W1|"),
        (
            WALL,
            "Status",
            "new".into(),
            r#"enumerated|IfcLabel|["NEW"]|"#,
        ),
        (
            "Qto_WallBaseQuantities",
            "NetVolume",
            1.5.into(),
            "quantity|IfcVolumeMeasure|1.5|m3",
        ),
        (
            "Pset_PumpTypeCommon",
            "FlowRateRange",
            [1, 2].into(),
            r#"bounded|IfcMassFlowRateMeasure|{"lower":1.0,"set_point":null,"upper":2.0}|"#,
        ),
        ("Own", "Count", 3.into(), "single|IfcInteger|3|"),
        ("Own", "Sizes", [1.5, 2.0].into(), "list|IfcReal|[1.5,2.0]|"),
        (
            "Own",
            "Gap",
            NewValue::typed("IfcLengthMeasure", 12),
            "single|IfcLengthMeasure|12|mm",
        ),
        (
            "Qto_Own",
            "Painted",
            NewValue::typed("IfcAreaMeasure", 9),
            "quantity|IfcAreaMeasure|9|m2",
        ),
    ];
    for (set, name, value, expected) in cases {
        model.set_property(wall, set, name, value).unwrap();
        assert_eq!(row(&model, wall, name), expected);
    }
    model.set_property(wall, "Own", "Gap", 15.5).unwrap();
    assert_eq!(row(&model, wall, "Gap"), "single|IfcLengthMeasure|15.5|mm");
    model.set_property(wall, "Own", "Sizes", 4).unwrap();
    assert_eq!(row(&model, wall, "Sizes"), "list|IfcReal|[4.0]|");
    model
        .set_property(wall, "Own", "Count", ["a", "b"])
        .unwrap();
    assert_eq!(row(&model, wall, "Count"), r#"list|IfcLabel|["a","b"]|"#);
    assert_sound(&model);
}

#[test]
fn a_value_that_does_not_fit_is_refused() {
    let mut model = cabin();
    let [wall, point] = [40, 12].map(|number| id(&model, number));
    let cases: [(_, _, NewValue, _); 7] = [
        (WALL, "IsExternal", "yes".into(), "IfcBoolean"),
        (WALL, "IsExternal", [true, false].into(), "one value"),
        (WALL, "Status", "old".into(), r#"one of "NEW", "EXISTING""#),
        ("Qto_WallBaseQuantities", "Length", (-1).into(), "negative"),
        (
            "Qto_WallBaseQuantities",
            "Length",
            "long".into(),
            "a number",
        ),
        ("Qto_Own", "Size", 1.into(), "say which"),
        (
            "Own",
            "Gap",
            NewValue::typed("IfcLenghtMeasure", 1),
            "perhaps IfcLengthMeasure",
        ),
    ];
    for (set, name, value, part) in cases {
        assert_refused(&mut model, Type, part, |model| {
            model.set_property(wall, set, name, value)
        });
    }
    assert_refused(&mut model, Type, "no object", |model| {
        model.set_property(point, "A", "B", 1)
    });
    assert_refused(&mut model, Usage, "must have a name", |model| {
        model.set_property(wall, "", "B", 1)
    });
}

#[test]
fn a_propertys_own_unit_stays_while_it_measures_the_same() {
    let unit = "#200=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);";
    let mut model = cabin_with(
        &[(
            "'FireRating',$,IFCLABEL('EI30'),$",
            "'Gap',$,IFCLENGTHMEASURE(2.),#200",
        )],
        unit,
    );
    let [door, door_type] = [70, 79].map(|number| id(&model, number));
    model
        .set_property(door, "Pset_DoorCommon", "Gap", 3)
        .unwrap();
    assert_eq!(row(&model, door, "Gap"), "single|IfcLengthMeasure|3|cm");
    for object in [door, door_type] {
        model
            .set_property(object, "Pset_DoorCommon", "Gap", "none")
            .unwrap();
    }
    assert_eq!(row(&model, door, "Gap"), "single|IfcLabel|none|");
    assert_eq!(model.by_file_id("#200"), None);
}

#[test]
fn members_of_complex_properties_and_quantities_are_unshared_too() {
    let mut model = cabin_with(
        &[
            ("(#107));", "(#107,#200));"),
            ("(#40),#106", "(#40,#50),#106"),
            ("(#101,#102)", "(#101,#203)"),
        ],
        "#200=IFCPHYSICALCOMPLEXQUANTITY('Core',$,(#201,#202),'layer',$,$);
        #201=IFCQUANTITYLENGTH('Width',$,$,100.,$);
        #202=IFCQUANTITYLENGTH('Height',$,$,2400.,$);
        #203=IFCCOMPLEXPROPERTY('Lock',$,'hardware',(#102,#104));",
    );
    let [west, south, door] = [40, 50, 70].map(|number| id(&model, number));
    let set = "Qto_WallBaseQuantities";
    model.set_property(west, set, "Core.Width", 120).unwrap();
    assert_eq!(
        [west, south].map(|wall| row(&model, wall, "Core.Width")),
        [
            "quantity|IfcLengthMeasure|120|mm",
            "quantity|IfcLengthMeasure|100|mm"
        ]
    );
    assert_refused(&mut model, Type, "complex", |model| {
        model.set_property(west, set, "Core", 1)
    });

    model
        .set_property(door, "Pset_DoorCommon", "Lock.FireRating", "none")
        .unwrap();
    model
        .set_property(door, "Pset_DoorCommon", "Lock.LoadBearing", false)
        .unwrap();
    assert_eq!(
        properties(&model, door),
        [
            "Pset_DoorCommon.IsExternal = true",
            r#"Pset_DoorCommon.Lock.FireRating = "none""#,
            "Pset_DoorCommon.Lock.LoadBearing = false"
        ]
    );
    assert_sound(&model);

    for name in ["Core.Width", "Core.Height"] {
        assert!(model.remove_property(south, set, name).unwrap());
    }
    assert_eq!(count(&model, "IfcPhysicalComplexQuantity"), 1);
    assert_eq!(
        row(&model, west, "Core.Height"),
        "quantity|IfcLengthMeasure|2400|mm"
    );
    assert_sound(&model);
}

#[test]
fn every_set_of_that_name_changes_and_a_copy_keeps_its_template() {
    let mut model = cabin_with(
        &[(
            "(#40,#50),#103",
            "(#40,#50),IFCPROPERTYSETDEFINITIONSET((#103,#200))",
        )],
        "#200=IFCPROPERTYSET(@,$,'Pset_WallCommon',$,(#104));
        #201=IFCSIMPLEPROPERTYTEMPLATE(@,$,'LoadBearing',$,$,$,$,$,$,$,$,$);
        #202=IFCPROPERTYSETTEMPLATE(@,$,'Pset_WallCommon',$,$,$,(#201));
        #203=IFCRELDEFINESBYTEMPLATE(@,$,$,$,(#200),#202);",
    );
    let [west, south] = [40, 50].map(|number| id(&model, number));
    model
        .set_property(west, WALL, "LoadBearing", false)
        .unwrap();
    assert_eq!(row(&model, west, "LoadBearing"), "single|IfcBoolean|false|");
    assert_eq!(row(&model, south, "LoadBearing"), "single|IfcBoolean|true|");
    let templated = model
        .by_file_id("#203")
        .unwrap()
        .get("RelatedPropertySets")
        .unwrap();
    assert_eq!(templated.as_list().unwrap().len(), 2);
    assert!(model.remove_property(south, WALL, "LoadBearing").unwrap());
    assert_eq!(
        properties(&model, south),
        ["Pset_WallCommon.IsExternal = true"]
    );
}

#[test]
fn an_override_of_ifc2x3_is_changed_and_not_the_set_below_it() {
    let mut model = rooted(
        "IFC2X3",
        "#1=IFCWALL(@,$,'A',$,$,$,$,$);#2=IFCWALL(@,$,'B',$,$,$,$,$);
        #3=IFCPROPERTYSINGLEVALUE('X',$,IFCINTEGER(1),$);#4=IFCPROPERTYSINGLEVALUE('Y',$,IFCINTEGER(1),$);
        #5=IFCPROPERTYSET(@,$,'S',$,(#3,#4));#6=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#2),#5);
        #7=IFCPROPERTYSINGLEVALUE('X',$,IFCINTEGER(2),$);#8=IFCRELOVERRIDESPROPERTIES(@,$,$,$,(#1),#5,(#7));",
    );
    let [a, b] = [1, 2].map(|number| id(&model, number));
    let mut other = model.clone();
    model.set_property(a, "S", "X", 3).unwrap();
    assert_eq!(
        [a, b].map(|it| properties(&model, it)),
        [["S.X = 3", "S.Y = 1"], ["S.X = 1", "S.Y = 1"]]
    );
    other.remove_property(a, "S", "Y").unwrap();
    assert_eq!(properties(&other, a), ["S.X = 2"]);
}

#[test]
fn a_predefined_set_has_its_attribute_changed() {
    let lining = "#200=IFCDOORLININGPROPERTIES(@,$,'Lining',$,100.,20.,$,$,$,$,$,$,$,$,$,$,$);";
    let mut model = cabin_with(&[("(#100),", "(#100,#200),")], lining);
    let [door, door_type] = [70, 79].map(|number| id(&model, number));
    model
        .set_property(door_type, "Lining", "LiningDepth", 120)
        .unwrap();
    assert_eq!(
        row(&model, door, "LiningDepth"),
        "attribute|IfcPositiveLengthMeasure|120|mm"
    );
    assert_refused(&mut model, Type, "set_attribute", |it| {
        it.set_property(door, "Lining", "LiningDepth", 1)
    });
}

#[test]
fn a_property_comes_and_goes_without_a_trace_in_every_release() {
    for release in Release::ALL {
        let mut model = hut(*release);
        let wall = named(&model, "Wall").id();
        let brick = model.create("IfcWallType", [("Name", "Brick")]).unwrap();
        let before = data(&model);
        for object in [wall, brick] {
            model
                .set_property(object, WALL, "IsExternal", true)
                .unwrap();
            assert_eq!(
                properties(&model, object),
                ["Pset_WallCommon.IsExternal = true"]
            );
            assert_sound(&model);
            assert!(model.remove_property(object, WALL, "IsExternal").unwrap());
            assert!(!model.remove_property(object, WALL, "IsExternal").unwrap());
        }
        assert_eq!(data(&model), before);
    }
}

#[test]
fn nothing_stale_stays_and_nothing_else_is_dropped() {
    let mut model = cabin_with(
        &[
            ("4000.,$);", "4000.,'2*2000');"),
            ("(#101,#104)", "(#200,#201,#202)"),
        ],
        "#200=IFCPROPERTYBOUNDEDVALUE('Range',$,IFCREAL(20.),IFCREAL(10.),$,IFCREAL(15.));
        #201=IFCPROPERTYTABLEVALUE('Table',$,(IFCREAL(1.)),(IFCREAL(2.)),$,$,$,$);
        #202=IFCPROPERTYSINGLEVALUE('Gap',$,IFCLENGTHMEASURE(5.),$);",
    );
    let wall = id(&model, 40);
    model
        .set_property(wall, "Qto_WallBaseQuantities", "Length", 7000)
        .unwrap();
    assert!(
        model
            .by_file_id("107")
            .unwrap()
            .get("Formula")
            .unwrap()
            .is_unset()
    );
    model.set_property(wall, WALL, "Range", [11, 19]).unwrap();
    assert!(
        properties(&model, wall).contains(&"Pset_WallCommon.Range = 11 to 19, set at 15".into())
    );
    let cases: [(_, NewValue, _, _); 4] = [
        ("Range", [30, 5].into(), Type, "above the upper"),
        ("Table", 3.into(), Type, "a table"),
        ("Gap", "600".into(), Type, "not its text"),
        ("isexternal", true.into(), Usage, "spells it IsExternal"),
    ];
    for (name, value, kind, part) in cases {
        assert_refused(&mut model, kind, part, |model| {
            model.set_property(wall, WALL, name, value)
        });
    }
}

#[test]
fn a_material_and_a_profile_have_properties_of_their_own() {
    for release in RELEASES {
        let mut model = hut(release);
        let [oak, ash] =
            ["Oak", "Ash"].map(|it| model.create("IfcMaterial", [("Name", it)]).unwrap());
        model.set_property(oak, "Timber", "Grade", "C24").unwrap();
        model.set_property(oak, "Timber", "Grade", "C30").unwrap();
        model.set_property(oak, "Timber", "Dried", true).unwrap();
        assert_eq!(
            properties(&model, oak),
            ["Timber.Dried = true", "Timber.Grade = \"C30\""]
        );
        assert_eq!(properties(&model, ash), [""; 0]);
        assert_sound(&model);
        for name in ["Grade", "Dried"] {
            assert!(model.remove_property(oak, "Timber", name).unwrap());
        }
        assert_eq!(count(&model, "IfcMaterialProperties"), 0);
        assert!(model.instance(oak).is_some());
    }
    let mut model = hut(ifcxml::Release::Ifc4);
    let profile = model
        .create("IfcProfileDef", [("ProfileType", "AREA")])
        .unwrap();
    model
        .set_property(profile, "Pset_ProfileMechanical", "Perimeter", 40)
        .unwrap();
    let perimeter = model
        .instance(profile)
        .unwrap()
        .property("Pset_ProfileMechanical", "Perimeter");
    assert_eq!(perimeter.unwrap().si_value().unwrap(), Some(0.04));
}

#[test]
#[cfg(feature = "normative")]
fn a_new_standard_quantity_set_passes_the_normative_rule_on_those() {
    for release in RELEASES {
        let mut model = hut(release);
        let wall = named(&model, "Wall").id();
        model
            .set_property(wall, "Qto_WallBaseQuantities", "Length", 4000)
            .unwrap();
        let validation = model.validate_normative();
        let broken = validation.findings().iter().find(|it| it.is_of("QTY001"));
        assert_eq!(broken, None);
    }
}
