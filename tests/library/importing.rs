//! `import`.

use crate::support::editing::*;
use crate::support::tables::rows;
use crate::support::{assert_has, data, first, through};
use ifcxml::{ErrorKind, Format, LengthUnit, Model, ReadOptions, Release, Table};

fn project(release: Release, unit: LengthUnit) -> Model {
    let mut model = Model::new(release);
    model.create_project("Target", unit).unwrap();
    model
}

fn imported(source: &Model, number: u32) -> Model {
    let mut target = project(Release::Ifc4, LengthUnit::Metre);
    target.import(source, id(source, number)).unwrap();
    assert_sound(&target);
    target
}

#[test]
fn an_object_comes_with_its_type_and_in_the_targets_units() {
    let source = cabin();
    let target = imported(&source, 70);
    let door = named(&target, "Front door");
    assert_eq!(door.get("OverallWidth").unwrap().as_f64(), Some(0.9));
    assert_eq!(position(door), [10.0, 21.0, 0.5]);
    assert_eq!(
        properties(&target, door.id()),
        properties(&source, id(&source, 70))
    );
    assert_has(&data(&target).join("\n"), ",0.9,0.14);");
    let counts = [
        "IfcProject",
        "IfcBuildingStorey",
        "IfcRepresentationContext",
        "IfcStyledItem",
        "IfcUnitAssignment",
    ];
    assert_eq!(counts.map(|entity| count(&target, entity)), [1, 0, 2, 1, 1]);
    assert_eq!(
        count(&target, "IfcSIUnit"),
        count(&project(Release::Ifc4, LengthUnit::Metre), "IfcSIUnit")
    );
}

#[test]
fn what_is_there_already_is_used_again() {
    let second =
        "#200=IFCDOOR(@,$,'Back door',$,$,#201,#202,$,$,$,$,$,$);#201=IFCLOCALPLACEMENT(#31,#13);
        #202=IFCPRODUCTDEFINITIONSHAPE($,$,(#203));#204=IFCMAPPEDITEM(#80,#75);
        #203=IFCSHAPEREPRESENTATION(#11,'Body','MappedRepresentation',(#204));";
    let source = cabin_with(&[("(#70),#79", "(#70,#200),#79")], second);
    let mut target = imported(&source, 70);
    for number in [200, 40, 50] {
        target.import(&source, id(&source, number)).unwrap();
    }
    let once = [
        "IfcDoorType",
        "IfcRelDefinesByType",
        "IfcRepresentationMap",
        "IfcMaterial",
        "IfcMaterialLayerSet",
        "IfcPresentationLayerAssignment",
        "IfcRelFillsElement",
    ];
    assert_eq!(once.map(|entity| count(&target, entity)), [1; 7]);
    assert_eq!(count(&target, "IfcPropertySet"), 2);
    assert_eq!(first(&target, "IfcDoorType").occurrences().len(), 2);
    assert_sound(&target);

    let before = data(&target);
    assert_eq!(
        target.import(&source, id(&source, 70)).unwrap(),
        named(&target, "Front door").id()
    );
    assert_eq!(data(&target), before);
}

#[test]
fn a_material_of_the_same_name_with_other_properties_is_another() {
    let density = "#200=IFCPROPERTYSINGLEVALUE('Grade',$,IFCLABEL('C24'),$);#201=IFCMATERIALPROPERTIES('Wood',$,(#200),#110);";
    let graded = cabin_with(&[], density);
    let mut target = imported(&cabin(), 79);
    target.import(&graded, id(&graded, 50)).unwrap();
    assert_eq!(count(&target, "IfcMaterial"), 2);
    assert!(rows(Table::Materials, &target, "name value").contains(&"South wall|C24".into()));
}

#[test]
fn what_was_removed_goes_back_to_its_place_in_every_release() {
    for release in RELEASES {
        let source = hut(release);
        for name in ["Door", "Wall", "Opening"] {
            let mut target = source.clone();
            target.remove_deep(named(&source, name)).unwrap();
            target.import(&source, named(&source, name)).unwrap();
            assert_eq!(
                position(named(&target, name)),
                position(named(&source, name))
            );
            assert_eq!(
                named(&target, name).storey().unwrap().name(),
                Some("Storey")
            );
            assert_eq!(
                count(&target, "IfcRelationship"),
                count(&source, "IfcRelationship")
            );
            assert_sound(&target);
        }
        for mut target in [Model::new(release), project(release, LengthUnit::Inch)] {
            target.import(&source, named(&source, "Storey")).unwrap();
            assert_eq!(position(named(&target, "Door")), [1.0, 5.0, 3.0]);
            assert_eq!(count(&target, "IfcProject"), 1);
            assert_sound(&target);
        }
    }
}

const DEGREES: &str = "#6=IFCCONVERSIONBASEDUNIT(#7,.PLANEANGLEUNIT.,'degree',#8);#7=IFCDIMENSIONALEXPONENTS(0,0,0,0,0,0,0);
    #8=IFCMEASUREWITHUNIT(IFCPLANEANGLEMEASURE(0.017453292519943295),#9);#9=IFCSIUNIT";

fn with_curve(curve: &str) -> Model {
    let shape = "#200=IFCSHAPEREPRESENTATION(#11,'Axis','Curve',(#201));";
    cabin_with(
        &[("#6=IFCSIUNIT", DEGREES), ("$,$,(#53)", "$,$,(#53,#200)")],
        &format!("{shape}{curve}"),
    )
}

#[test]
fn a_parameter_is_converted_as_its_curve_demands() {
    let trimmed = "#201=IFCTRIMMEDCURVE(#202,(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(180.)),.T.,.PARAMETER.);";
    let text =
        |basis: &str| data(&imported(&with_curve(&format!("{trimmed}{basis}")), 50)).join("\n");
    assert_has(
        &text("#202=IFCCIRCLE(#47,500.);"),
        "IFCPARAMETERVALUE(3.14159265358979)",
    );
    let line = text("#202=IFCLINE(#12,#203);#203=IFCVECTOR(#14,1.);");
    assert_has(&line, "IFCPARAMETERVALUE(180.)");
    assert_has(&line, ",0.001);");
}

#[test]
fn a_property_names_its_unit_where_converting_could_be_wrong() {
    let source = cabin_with(
        &[("(#3,#4,#5,#6)", "(#3,#200,#201,#202)"), ("(#101,#102)", "(#203,#204,#205,#206)")],
        "#200=IFCMONETARYUNIT('EUR');#201=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
        #202=IFCSIUNIT(*,.POWERUNIT.,.KILO.,.WATT.);#207=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);
        #203=IFCPROPERTYSINGLEVALUE('Price',$,IFCMONETARYMEASURE(300.),$);
        #204=IFCPROPERTYSINGLEVALUE('Warmth',$,IFCTHERMODYNAMICTEMPERATUREMEASURE(20.),$);
        #205=IFCPROPERTYSINGLEVALUE('Heater',$,IFCPOWERMEASURE(0.07),$);
        #206=IFCPROPERTYSINGLEVALUE('Gap',$,IFCLENGTHMEASURE(2.),#207);",
    );
    assert_eq!(
        rows(
            Table::Properties,
            &imported(&source, 70),
            "property value unit"
        ),
        ["Price|300|EUR", "Warmth|20|°C", "Heater|70|W", "Gap|2|cm"]
    );
}

#[test]
fn a_name_that_must_be_unique_stays_so() {
    let with_enumeration = |values: &str| {
        let enumeration = format!("#200=IFCPROPERTYENUMERATION('Finish',({values}),$);");
        let property =
            "#101=IFCPROPERTYENUMERATEDVALUE('Finish',$,(IFCLABEL('oiled')),#200);#99=IFC";
        cabin_with(&[("#101=IFC", property)], &enumeration)
    };
    let mut target = imported(&with_enumeration("IFCLABEL('oiled')"), 79);
    let other = with_enumeration("IFCLABEL('oiled'),IFCLABEL('raw')");
    target.import(&other, id(&other, 50)).unwrap();
    let names = target
        .instances_of("IfcPropertyEnumeration")
        .unwrap()
        .filter_map(|it| it.name());
    assert_eq!(Vec::from_iter(names), ["Finish", "Finish (2)"]);
    assert_sound(&target);
}

#[test]
fn a_context_of_a_new_kind_joins_the_project() {
    let source = cabin_with(
        &[
            ("CONTEXT($,'Model',3,1.E-05", "CONTEXT($,'Design',3,0.1"),
            ("'Body','Model'", "'Body','Design'"),
        ],
        "",
    );
    let target = imported(&source, 50);
    let contexts = first(&target, "IfcProject")
        .get("RepresentationContexts")
        .unwrap();
    assert_eq!(contexts.as_list().unwrap().len(), 2);
}

#[test]
fn addenda_of_one_release_mix() {
    let options = ReadOptions::new().release(Release::Ifc4Add1);
    let source = Model::open_with(CABIN, &options).unwrap();
    let target = imported(&source, 70);
    assert_eq!(named(&target, "Front door").predefined_type(), Some("DOOR"));
    assert_eq!(
        properties(&target, named(&target, "Front door").id()),
        properties(&source, id(&source, 70))
    );
    assert_eq!(through(&target, Format::Xml).release(), Release::Ifc4);
}

#[test]
fn what_cannot_be_imported_rightly_is_refused() {
    let swept = "#201=IFCSWEPTDISKSOLID(#202,5.,$,0.,91.);#202=IFCCOMPOSITECURVE((#203),.F.);
        #203=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#204);#205=IFCCIRCLE(#13,5.);
        #204=IFCTRIMMEDCURVE(#205,(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(90.)),.T.,.PARAMETER.);";
    let mut target = project(Release::Ifc4, LengthUnit::Foot);
    let cases = [
        (cabin(), 1, ErrorKind::Usage, "its own project"),
        (
            cabin_with(&[("(#3,#4,#5,#6)", "(#4)")], ""),
            50,
            ErrorKind::Unit,
            "assigns no LENGTHUNIT",
        ),
        (
            with_curve(swept),
            50,
            ErrorKind::Unit,
            "parameter of a curve",
        ),
        (
            cabin_with(&[("(#54)", "(#54,#999)")], ""),
            50,
            ErrorKind::WouldLoseData,
            "i999",
        ),
        (hut(Release::Ifc2x3), 0, ErrorKind::Release, "IFC2X3"),
    ];
    for (source, number, kind, part) in cases {
        let object = if number == 0 {
            named(&source, "Door").id()
        } else {
            id(&source, number)
        };
        assert_refused(&mut target, kind, part, |target| {
            target.import(&source, object)
        });
    }
    let source = cabin();
    let type_id = source.by_file_id("#79").unwrap().global_id().unwrap();
    target.create("IfcSlab", [("GlobalId", type_id)]).unwrap();
    assert_refused(&mut target, ErrorKind::Type, "IfcSlab", |target| {
        target.import(&source, id(&source, 70))
    });
}

#[test]
fn a_set_that_was_edited_here_is_not_given_to_the_next_object() {
    let source = cabin();
    let mut target = imported(&source, 40);
    let west = named(&target, "West wall").id();
    target
        .set_property(west, "Pset_WallCommon", "LoadBearing", false)
        .unwrap();
    let south = target.import(&source, id(&source, 50)).unwrap();
    assert_eq!(
        properties(&target, south),
        properties(&source, id(&source, 50))
    );
    assert_sound(&target);
}

#[test]
fn what_came_before_its_storey_joins_that() {
    let source = cabin();
    let mut target = imported(&source, 50);
    target.import(&source, id(&source, 30)).unwrap();
    assert_eq!(named(&target, "Ground floor").contents().len(), 3);
    assert_eq!(position(named(&target, "South wall")), [10.0, 20.0, 0.5]);
    assert_sound(&target);
}

#[test]
fn what_was_not_understood_comes_along_unless_it_has_an_id() {
    let pump = |inside: &str| {
        crate::support::xml(&format!(
            r#"<IfcPumpType GlobalId="0xScRe4drECQ4DMSqUjd6d" Colour="red" PredefinedType="odd">{inside}</IfcPumpType>"#
        ))
    };
    let mut target = project(Release::Ifc4, LengthUnit::Metre);
    let source = pump(r#"<Note ref="i1"/>"#);
    assert_refused(&mut target, ErrorKind::WouldLoseData, "i1", |it| {
        it.import(&source, first(&source, "IfcPumpType"))
    });
    let source = pump("");
    target
        .import(&source, first(&source, "IfcPumpType"))
        .unwrap();
    let text = crate::support::write(&target, Format::Xml);
    assert!(text.contains(r#"Colour="red""#) && text.contains(r#"PredefinedType="odd""#));
}
