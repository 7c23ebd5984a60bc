//! Which release a file is read as, and which name it is written under.

use crate::support::*;
use ifcxml::{Format, Model, ReadOptions, Release, Severity};
use pretty_assertions::assert_eq;

const ID: &str = "'0000000000000000000001'";
const POINTS: &str = "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(2.,0.,0.),(0.,2.,0.)),$);";

fn labelled(schema: &str, data: &str) -> Model {
    Model::from_bytes(step_text(schema, data)).unwrap()
}

fn errors(model: &Model) -> String {
    let errors = model
        .validate()
        .into_iter()
        .filter(|finding| finding.severity == Severity::Error);
    errors.map(|finding| finding.message + "\n").collect()
}

/// The release and the name in STEP survive every format.
#[track_caller]
fn assert_stays(model: &Model, release: &str, schema: &str) {
    assert_converts(model);
    for format in [Format::Xml, Format::Step, Format::Json] {
        let again = through(model, format);
        assert_eq!(again.release().name(), release, "{format}");
        assert_has(
            &write(&again, Format::Step),
            &format!("FILE_SCHEMA(('{schema}'));"),
        );
    }
}

#[test]
fn a_published_name_governs_and_what_contradicts_it_is_an_error() {
    for (schema, data, evidence, advice) in [
        (
            "IFC4",
            format!("#1=IFCRAIL({ID},$,$,$,$,$,$,$,$);"),
            "IfcRail",
            "--schema IFC4X3_ADD2 would fit",
        ),
        (
            "IFC2X3",
            format!("#1=IFCPUMP({ID},$,$,$,$,$,$,$,$);"),
            "IfcPump",
            "--schema IFC4_ADD2_TC1 would fit",
        ),
        (
            "IFC4",
            "#1=IFCCALENDARDATE(1,2,2020);".into(),
            "IfcCalendarDate",
            "--schema IFC2X3 would fit",
        ),
        (
            "IFC4X3_TC1",
            "#1=IFCGEOGRAPHICCRS('a',$,$,$,$,$);".into(),
            "IfcGeographicCRS",
            "IFC4X3_ADD2 would fit",
        ),
        (
            "IFC4X3_ADD2",
            format!("{POINTS}#2=IFCTRIANGULATEDFACESET(#1,.T.,$,((1,2,3)),$);"),
            "IfcTriangulatedFaceSet.Normals",
            "--schema IFC4X3_FINAL would fit",
        ),
    ] {
        let model = labelled(schema, &data);
        assert_has(&errors(&model), evidence);
        assert_has(&errors(&model), advice);
        assert_has(
            &write(&model, Format::Step),
            &format!("FILE_SCHEMA(('{schema}'));"),
        );
        assert_eq!(through(&model, Format::Step).release(), model.release());
    }
}

#[test]
fn a_stray_entity_among_content_that_fits_is_not_said_to_fit_elsewhere() {
    let model = labelled(
        "IFC2X3",
        &format!("#1=IFCCALENDARDATE(1,2,2020);#2=IFCRAIL({ID},$,$,$,$,$,$,$,$);"),
    );
    assert_eq!(model.release(), Release::Ifc2x3);
    assert_has(
        &errors(&model),
        "IfcRail; --schema IFC4X3_ADD2 would fit that, but not the rest",
    );
}

#[test]
fn each_edition_of_ifc4x3_is_read_by_its_own_schema_and_keeps_its_name() {
    for (schema, release, data) in [
        (
            "IFC4X3",
            "IFC4X3_FINAL",
            format!("{POINTS}#2=IFCTRIANGULATEDFACESET(#1,.T.,$,((1,2,3)),$);"),
        ),
        (
            "IFC4X3",
            "IFC4X3_FINAL",
            format!("#1=IFCKERB({ID},$,$,$,$,$,$,$,.T.);"),
        ),
        (
            "IFC4X3",
            "IFC4X3_FINAL",
            "#1=IFCMATERIAL('Ash',$,$);".into(),
        ),
        (
            "IFC4X3_TC1",
            "IFC4X3_TC1",
            "#1=IFCPROJECTEDCRS('a',$,$,'b',$,$,$);".into(),
        ),
        (
            "IFC4X3_ADD1",
            "IFC4X3_ADD1",
            "#1=IFCGEOGRAPHICCRS('a',$,$,$,#2);#2=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);".into(),
        ),
    ] {
        let model = labelled(schema, &data);
        assert_eq!(
            (kinds(&model), errors(&model)),
            (vec![], String::new()),
            "{data}"
        );
        assert_eq!(model.release().schema_name(), "IFC4X3_ADD2");
        assert_stays(&model, release, schema);
    }
}

#[test]
fn content_tells_apart_the_editions_that_are_all_labelled_ifc4x3() {
    for (data, evidence) in [
        (
            format!("{POINTS}#2=IFCTRIANGULATEDFACESET(#1,$,.T.,((1,2,3)),$);"),
            "IfcTriangulatedFaceSet",
        ),
        (
            "#1=IFCGEOGRAPHICCRS('a',$,$,$,$,$);".into(),
            "IfcGeographicCRS",
        ),
        (
            format!("{POINTS}#2=IFCINDEXEDPOLYCURVE(#1,$,$);"),
            "IfcIndexedPolyCurve without SelfIntersect",
        ),
        (
            "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCURIREFERENCE('b'),$);".into(),
            "IfcURIReference",
        ),
    ] {
        let model = labelled("IFC4X3", &data);
        assert_eq!(
            (names(model.warnings()), errors(&model)),
            (vec!["release".into()], String::new()),
            "{data}"
        );
        assert_has(&printed(model.warnings()), evidence);
        assert_stays(&model, "IFC4X3_ADD2", "IFC4X3");
    }
}

#[test]
fn the_flag_ifc4x3_means_the_last_edition() {
    assert_eq!("IFC4X3".parse::<Release>().unwrap(), Release::Ifc4x3);
    assert!(Release::ALL.is_sorted() && Release::ALL.last() == Some(&Release::Ifc4x3));
    assert!(
        Release::ALL
            .iter()
            .all(|release| release.name().parse::<Release>().unwrap() == *release)
    );
}

#[test]
fn an_edition_has_exactly_its_own_entities_and_types() {
    let has = |release: &str, name: &str| {
        let release: Release = release.parse().unwrap();
        let listed = release.entities().any(|entity| entity.name() == name)
            || release.named_types().any(|ty| ty.name() == Some(name));
        assert_eq!(
            listed,
            release.entity(name).is_some() || release.named_type(name).is_some()
        );
        listed
    };
    let editions = ["IFC4X3_FINAL", "IFC4X3_TC1", "IFC4X3_ADD1", "IFC4X3_ADD2"];
    assert_eq!(
        editions.map(|release| has(release, "IfcRigidOperation")),
        [false, false, true, true]
    );
    assert_eq!(
        editions.map(|release| has(release, "IfcKerbTypeEnum")),
        [false, true, true, true]
    );
    assert_eq!(
        editions.map(|release| has(release, "IfcObjectTypeEnum")),
        [true, false, false, false]
    );
    let operation = "IFC4X3_TC1"
        .parse::<Release>()
        .unwrap()
        .entity("IfcCoordinateOperation")
        .unwrap();
    assert_eq!(
        operation
            .subtypes()
            .map(|entity| entity.name())
            .collect::<Vec<_>>(),
        ["IfcMapConversion"]
    );
}

#[test]
fn an_edition_has_its_own_rules() {
    let data =
        format!("#1=IFCACTOR({ID},$,$,$,$,$);#2=IFCRELASSIGNSTOGROUP($,$,$,$,(#1),.PRODUCT.,$);");
    assert_has(
        &errors(&labelled("IFC4X3", &data)),
        "of the kind that RelatedObjectsType names",
    );
    let unnamed = "#1=IFCPROJECTEDCRS($,$,$,$,$,$,$);";
    let rules = |schema| {
        labelled(schema, unnamed)
            .validate()
            .into_iter()
            .filter_map(|found| found.rule)
            .collect::<Vec<_>>()
    };
    assert_eq!(rules("IFC4X3_TC1"), ["IfcCoordinateReferenceSystem.Name"]);
    assert_eq!(
        rules("IFC4X3_ADD1"),
        ["IfcCoordinateReferenceSystem.NameOrWKT"]
    );
}

#[test]
fn an_attribute_that_only_an_edition_has_is_beyond_the_xsd() {
    let (_, warnings) = written(
        &labelled("IFC4X3", &format!("#1=IFCKERB({ID},$,$,$,$,$,$,$,.T.);")),
        Format::Xml,
    )
    .unwrap();
    assert_eq!(names(&warnings), ["value_not_in_xsd"]);
    assert_has(&printed(&warnings), "Mountable");
}

#[test]
fn an_addendum_of_ifc4_survives_step() {
    let text = r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/final">
        <IfcStairFlight NumberOfRiser="12"/><IfcMaterialLayer LayerThickness="1" Priority="1"/></ifcXML>"#;
    assert_stays(&Model::from_bytes(text).unwrap(), "IFC4_FINAL", "IFC4");
}

#[test]
fn xml_is_judged_by_what_lies_inside_unknown_elements_too() {
    let segment = r#"<IfcAlignmentSegment Slope="1"><DesignParameters xsi:type="IfcAlignmentVerticalSegment"/></IfcAlignmentSegment>"#;
    let text = format!(
        r#"<ifcXML xmlns="{}" {XSI}><IfcAlignmentVertical><IsNestedBy><IfcRelNests><RelatedObjects>{}
        </RelatedObjects></IfcRelNests></IsNestedBy></IfcAlignmentVertical></ifcXML>"#,
        Release::Ifc4x1.namespace(),
        segment.repeat(3)
    );
    let model = Model::from_bytes(text).unwrap();
    assert_eq!((model.release(), model.len()), (Release::Ifc4x3, 8));
    assert_has(
        &printed(model.warnings()),
        "no place for IfcAlignmentSegment, IfcAlignmentVertical, IfcAlignmentVerticalSegment",
    );
}

#[test]
fn a_stray_literal_does_not_move_xml_to_another_release() {
    assert_eq!(
        xml(r#"<IfcWall PredefinedType="retainingwall"/>"#).release(),
        Release::Ifc4
    );
}

#[test]
fn a_release_that_was_insisted_on_is_read_back_whatever_the_content_suggests() {
    let options = ReadOptions::new().release(Release::Ifc4);
    let model = Model::from_bytes_with(xml_text("<IfcWall/><IfcRoad/>"), &options).unwrap();
    let again = Model::from_bytes(stable_xml(&model)).unwrap();
    assert_eq!(
        (again.release(), again.diff(&model)),
        (Release::Ifc4, vec![])
    );
}

#[test]
fn a_note_yields_to_a_name_or_namespace_that_was_changed_since() {
    let model = labelled("IFC4X3_TC1", "#1=IFCMATERIAL('Ash',$,$);");
    let moved = write(&model, Format::Xml).replace(Release::Ifc4x3.namespace(), ADD2);
    assert_eq!(Model::from_bytes(moved).unwrap().release(), Release::Ifc4);
    let renamed = write(&Model::new(Release::Ifc4Add1), Format::Step).replace("'IFC4'", "'IFC4X1'");
    assert_eq!(
        Model::from_bytes(renamed).unwrap().release(),
        Release::Ifc4x1
    );
}

#[test]
fn a_type_that_the_xsd_of_ifc4x3_lacks_in_a_select_gets_a_warning() {
    let segment = |release: Release, length: &str| {
        let text = step_text(
            "IFC4X3",
            &format!("#1=IFCCURVESEGMENT($,$,$,{length}(2.),$);"),
        );
        let model = Model::from_bytes_with(text, &ReadOptions::new().release(release)).unwrap();
        names(&written(&model, Format::Xml).unwrap().1)
    };
    for release in [Release::Ifc4x3Tc1, Release::Ifc4x3] {
        assert_eq!(
            segment(release, "IFCNONNEGATIVELENGTHMEASURE"),
            ["value_not_in_xsd"]
        );
        assert_eq!(segment(release, "IFCPARAMETERVALUE"), [""; 0]);
    }
}

#[test]
fn no_number_of_styles_outvotes_a_product() {
    let styles =
        String::from_iter((2..500).map(|id| format!("#{id}=IFCPRESENTATIONSTYLEASSIGNMENT(());")));
    let road = "#1=IFCROAD('0000000000000000000001',$,$,$,$,$,$,$,$);";
    let read =
        |schema, data: String| Model::from_bytes(crate::support::step_text(schema, &data)).unwrap();
    let model = read("IFC4X3_RC2", format!("{road}{styles}"));
    assert_eq!(model.instances_of("IfcRoad").unwrap().count(), 1);
    // Without a product to lose, the styles decide.
    assert_eq!(read("IFC4X3_RC2", styles).release(), Release::Ifc4);
    // And a product draws a file away from the release that its name suggests, against a few styles.
    let few = "#2=IFCPRESENTATIONSTYLEASSIGNMENT(());#3=IFCPRESENTATIONSTYLEASSIGNMENT(());";
    assert!(
        read("IFC4_RC4", format!("{road}{few}"))
            .instances_of("IfcRoad")
            .is_ok()
    );
}
