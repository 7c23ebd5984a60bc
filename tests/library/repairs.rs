//! What has one clear meaning, or holds no data, gets a warning and blocks no conversion.

use crate::support::*;
use ifcxml::{Format, Model, Value};
use pretty_assertions::assert_eq;

#[track_caller]
fn assert_repaired(model: &Model, kind: &str, expected: &[&str]) {
    assert_eq!(names(model.warnings()), [kind], "{expected:?}");
    assert_eq!(data(model), expected);
    assert_converts(model);
    assert!(model.validate().findings().iter().any(|finding| {
        finding
            .message
            .contains(&model.warnings()[0].places()[0].detail)
    }));
}

#[test]
fn step_values() {
    for (given, kind, repaired) in [
        (
            "IFCMATERIALLAYER($,1.,$,$,$,$,30.0)",
            "real_for_integer",
            "IFCMATERIALLAYER($,1.,$,$,$,$,30)",
        ),
        (
            "IFCINDEXEDPOLYGONALFACE((1.,2.E0,3))",
            "real_for_integer",
            "IFCINDEXEDPOLYGONALFACE((1,2,3))",
        ),
        (
            "IFCTABLEROW((IFCINTEGER(-4.)),$)",
            "real_for_integer",
            "IFCTABLEROW((IFCINTEGER(-4)),$)",
        ),
        (
            "IFCMATERIAL('a',$,$,$)",
            "empty_parameter",
            "IFCMATERIAL('a',$,$)",
        ),
        (
            "IFCMATERIAL('a',$,$,'',(),*,)",
            "empty_parameter",
            "IFCMATERIAL('a',$,$)",
        ),
        ("IFCPOLYLINE(#1)", "missing_brackets", "IFCPOLYLINE((#1))"),
        (
            "IFCPERSON($,$,$,'Ann',$,$,$,$)",
            "missing_brackets",
            "IFCPERSON($,$,$,('Ann'),$,$,$,$)",
        ),
        (
            "IFCTABLEROW(IFCLABEL('a'),$)",
            "missing_brackets",
            "IFCTABLEROW((IFCLABEL('a')),$)",
        ),
        (
            "IFCCARTESIANPOINTLIST3D((1.,2.,3.))",
            "missing_brackets",
            "IFCCARTESIANPOINTLIST3D(((1.,2.,3.)))",
        ),
        (
            "IFCTRIMMEDCURVE($,(0.5),$,$,$)",
            "missing_type",
            "IFCTRIMMEDCURVE($,(IFCPARAMETERVALUE(0.5)),$,$,$)",
        ),
        (
            "IFCTABLEROW($,.TRUE.)",
            "spelt_logical",
            "IFCTABLEROW($,.T.)",
        ),
        ("IFCTABLEROW($,'')", "empty_value", "IFCTABLEROW($,$)"),
        ("IFCTABLEROW(,..)", "empty_value", "IFCTABLEROW($,$)"),
        ("IFCCIRCLE((),'')", "empty_value", "IFCCIRCLE($,$)"),
        (
            "IFCMEASUREWITHUNIT(IFCREAL(),$)",
            "empty_value",
            "IFCMEASUREWITHUNIT($,$)",
        ),
        (
            "IFCMEASUREWITHUNIT(IFCLABEL($),$)",
            "empty_value",
            "IFCMEASUREWITHUNIT($,$)",
        ),
        (
            "IFCDIRECTION((1.,2.,))",
            "empty_content",
            "IFCDIRECTION((1.,2.))",
        ),
    ] {
        let model = step(&format!("#1={given};"));
        assert_repaired(&model, kind, &[&format!("#1={repaired};")]);
        assert!(!model.validate().is_valid(), "{given}");
    }
}

#[test]
fn what_could_mean_two_things_is_not_repaired() {
    for given in [
        "#1=IFCMATERIALLAYER($,1.,$,$,$,$,2.5);",
        "#1=IFCSTRUCTURALLOADCONFIGURATION($,(),(1.,2.));",
        "#1=IFCCARTESIANPOINTLIST3D((1.,2.,3.,4.,5.,6.));",
        "#1=IFCDIRECTION('north');",
    ] {
        let model = Model::from_bytes(step_text("IFC4X2", given)).unwrap();
        assert!(
            names(model.warnings()).contains(&"bad_value".into()),
            "{given}"
        );
        assert_has(&data(&model)[0], given.trim_end_matches([')', ';']));
    }
    assert_eq!(
        data(&step("#1=IFCMATERIAL('a',$,$,$,7);")),
        ["#1=IFCMATERIAL('a',$,$,$,7);"]
    );
}

#[test]
fn xml_values() {
    for (given, kind, repaired) in [
        (
            r#"<IfcTableRow IsHeading=" "/>"#,
            "empty_value",
            "IFCTABLEROW($,$)",
        ),
        (
            r#"<IfcSIUnit Prefix="" Name="metre"/>"#,
            "empty_value",
            "IFCSIUNIT(*,$,$,.METRE.)",
        ),
        (
            "<IfcSIUnit><Prefix/></IfcSIUnit>",
            "empty_value",
            "IFCSIUNIT(*,$,$,$)",
        ),
        (
            "<IfcMeasureWithUnit><ValueComponent><IfcLogical-wrapper/></ValueComponent></IfcMeasureWithUnit>",
            "empty_value",
            "IFCMEASUREWITHUNIT($,$)",
        ),
        (
            r#"<IfcCircle Position="" Colour="" path=""/>"#,
            "empty_content",
            "IFCCIRCLE($,$)",
        ),
        (
            r#"<IfcCircle Radius="2"><Radius>2.0</Radius><Radius/></IfcCircle>"#,
            "repeated_content",
            "IFCCIRCLE($,2.)",
        ),
        (
            r#"<IfcIndexedPolygonalFace CoordIndex="1.0 2,0 3E0"/>"#,
            "real_for_integer",
            "IFCINDEXEDPOLYGONALFACE((1,2,3))",
        ),
    ] {
        assert_repaired(&xml(given), kind, &[&format!("#1={repaired};")]);
    }
}

#[test]
fn an_unknown_element_with_nothing_in_it_stays_in_xml_and_does_not_block_step() {
    let model = xml(
        r#"<header><licence/></header><IfcCircle id="i1"><Dim/><Flag xsi:nil="true"/></IfcCircle>"#,
    );
    assert_has(&stable_xml(&model), r#"<Dim/><Flag xsi:nil="true"/>"#);
    assert_eq!(
        names(&written(&model, Format::Step).unwrap().1),
        ["empty_content"]
    );
    assert_converts(&model);
    assert!(written(&xml("<IfcCircle><IfcStar/></IfcCircle>"), Format::Step).is_err());
}

#[test]
fn any_name_may_be_in_any_letter_case() {
    let expected = [
        "#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL('b'),#2);",
        "#2=IFCSIUNIT(*,$,$,.METRE.);",
        "#3=IFCGROUP($,$,$,$,$);",
        "#4=IFCRELNESTS($,$,$,$,#3,$);",
    ];
    let sound = xml_text(
        r#"<header><author>Ann</author></header><IfcPropertySingleValue id="i1" Name="a">
        <NominalValue><IfcLabel-wrapper>b</IfcLabel-wrapper></NominalValue><Unit xsi:type="IfcSIUnit" ref="i2"/></IfcPropertySingleValue>
        <IfcSIUnit id="i2" Name="metre"/><IfcGroup id="i3"><IsNestedBy><IfcRelNests id="i4"/></IsNestedBy></IfcGroup>"#,
    );
    for name in [
        " Name=",
        "NominalValue>",
        "IfcLabel",
        "-wrapper",
        "IsNestedBy",
        "IfcSIUnit",
        " id=",
        " ref=",
        ":type",
        "header",
        "author",
        "ifcXML ",
    ] {
        let mut text = sound.replace(name, &name.to_uppercase());
        if name == "ifcXML " {
            text = text.replace("</ifcXML", "</IFCXML");
        }
        let model = Model::from_bytes(text).unwrap();
        assert_repaired(&model, "letter_case", &expected);
        assert_eq!(model.header().authors, ["Ann"], "{name}");
    }
}

#[test]
fn the_right_spelling_wins_and_a_persons_id_is_not_taken_for_the_instances() {
    let both = xml(r#"<IfcMaterial name="a" Name="b"/>"#);
    assert_eq!(
        (first(&both, "IfcMaterial").name(), names(both.warnings())),
        (Some("b"), vec!["unknown_attribute".into()])
    );
    let text = r#"<ifcXML xmlns="http://www.iai-tech.org/ifcXML/IFC2x3/FINAL"><IfcPerson Id="ann"/></ifcXML>"#;
    assert_eq!(
        first(&Model::from_bytes(text).unwrap(), "IfcPerson").get("Id"),
        Some(Value::Text("ann"))
    );
}

#[test]
fn every_spelling_of_nan_and_infinity_is_unset() {
    let spellings = "nan -nan nan. -nan(ind). NAN(0x7ff8) NaNQ qnan 1.#IND -1.#IND00 1.#QNAN0 1.#INF -1.#INF00E+000 \
                     1.#J inf -inf. +Inf Infinity -Infinity. nan.0 ∞";
    for spelling in spellings.split(' ') {
        for model in [
            step(&format!(
                "#1=IFCCIRCLE($,{spelling});#2=IFCMEASUREWITHUNIT(IFCREAL({spelling}),$);"
            )),
            xml(&format!(
                r#"<IfcCircle Radius="{spelling}"/><IfcMeasureWithUnit><ValueComponent>
                <IfcReal-wrapper>{spelling}</IfcReal-wrapper></ValueComponent></IfcMeasureWithUnit>"#
            )),
        ] {
            assert_repaired(
                &model,
                "not_a_number",
                &["#1=IFCCIRCLE($,$);", "#2=IFCMEASUREWITHUNIT($,$);"],
            );
        }
    }
    assert_eq!(
        names(xml(r#"<IfcCircle Radius="nano"/>"#).warnings()),
        ["bad_value"]
    );
}

#[test]
fn the_infinity_that_xml_has_stays_there_and_is_named_when_step_unsets_it() {
    let model = xml(r#"<IfcCircle Radius="-INF"/>"#);
    assert_has(&stable_xml(&model), r#"Radius="-INF""#);
    let (text, warnings) = written(&model, Format::Step).unwrap();
    assert_has(&text, "IFCCIRCLE($,$)");
    assert_has(
        &printed(&warnings),
        "an infinite number, which became unset, in Radius",
    );
}

#[test]
fn a_gap_in_a_list_gets_a_warning_in_step() {
    let (text, warnings) = written(
        &xml(r#"<IfcDirection DirectionRatios="NaN 1"/>"#),
        Format::Step,
    )
    .unwrap();
    assert_has(&text, "(($,1.))");
    assert_has(
        &printed(&warnings),
        "gap, written as `$`, which other programs may reject",
    );
}

#[test]
fn a_number_too_large_to_hold_goes_through_as_it_stands() {
    for given in [
        "#1=IFCCIRCLE($,1.79769313486232E+308);",
        "#1=IFCINDEXEDPOLYGONALFACE((1,2,99999999999999999999));",
    ] {
        assert_eq!(data(&through(&step(given), Format::Xml)), [given]);
    }
}

const TARGETS: &str = r#"<IfcSIUnit id="i1" UnitType="lengthunit" Name="metre"/><IfcSIUnit id="i2" Name="second"/>
    <IfcDerivedUnit id="i3" UserDefinedType="Speed"><Elements>
      <IfcDerivedUnitElement id="i4" Exponent="1"><Unit ref="i1"/></IfcDerivedUnitElement>
      <IfcDerivedUnitElement id="i5" Exponent="-1"><Unit ref="i2"/></IfcDerivedUnitElement>
    </Elements></IfcDerivedUnit>"#;

fn referring(attributes: &str, content: &str) -> [Model; 2] {
    let holder = format!(
        r#"<IfcUnitAssignment id="i6"><Units><IfcDerivedUnit ref="i3" {attributes}>{content}</IfcDerivedUnit></Units></IfcUnitAssignment>"#
    );
    [
        xml(&format!("{TARGETS}{holder}")),
        xml(&format!("{holder}{TARGETS}")),
    ]
}

#[test]
fn content_on_a_reference_that_adds_nothing_is_ignored() {
    let element = |inner: &str| {
        format!("<Elements><IfcDerivedUnitElement {inner}</IfcDerivedUnitElement></Elements>")
    };
    for (attributes, content) in [
        (r#"UserDefinedType="" Colour="""#, String::new()),
        (r#"id="again""#, String::new()),
        (r#"UserDefinedType="Speed""#, String::new()),
        (
            "",
            "<UserDefinedType>Speed</UserDefinedType><Elements/>".into(),
        ),
        ("", element(r#"><Unit xsi:type="IfcSIUnit"/>"#)),
        ("", element(r#"Exponent="-1"><Unit ref="i2"/>"#)),
        (
            "",
            element(r#"id="i4" Exponent="+1"><Unit xsi:type="IfcSIUnit" Name="METRE"/>"#),
        ),
    ] {
        for (model, bare) in referring(attributes, &content)
            .iter()
            .zip(referring("", ""))
        {
            assert_eq!(
                names(model.warnings()),
                ["repeated_content"],
                "{attributes} {content}"
            );
            assert_eq!(stable_xml(model), stable_xml(&bare));
            assert_converts(model);
        }
    }
}

#[test]
fn content_on_a_reference_that_says_more_is_kept() {
    for (attributes, content) in [
        (r#"UserDefinedType="Pace""#, ""),
        (r#"UnitType="userdefined""#, ""),
        (r#"Colour="red""#, ""),
        (
            "",
            r#"<Elements><IfcDerivedUnitElement Exponent="2"/></Elements>"#,
        ),
        (
            "",
            r#"<Elements><IfcDerivedUnitElement Exponent="1"><Unit ref="i2"/></IfcDerivedUnitElement></Elements>"#,
        ),
        ("", "words"),
    ] {
        for model in referring(attributes, content) {
            assert_eq!(
                names(model.warnings()),
                ["reference_with_content"],
                "{attributes} {content}"
            );
            assert_has(&stable_xml(&model), &format!("{attributes}{content}"));
            assert!(written(&model, Format::Step).is_err());
        }
    }
}

#[test]
fn repeated_content_is_ignored_under_an_inverse_and_at_the_top_level_too() {
    let model = xml(
        r#"<IfcGroup id="i1" Name="a"><IsNestedBy><IfcRelNests ref="i2" Name="b"/></IsNestedBy></IfcGroup>
        <IfcRelNests id="i2" Name="b"/><IfcGroup ref="i1" Name="a"><IsNestedBy><IfcRelNests Name="b"/></IsNestedBy></IfcGroup>"#,
    );
    assert_repaired(
        &model,
        "repeated_content",
        &[
            "#1=IFCGROUP($,$,'a',$,$);",
            "#2=IFCRELNESTS($,$,'b',$,#1,$);",
        ],
    );
    let other = r#"<IfcGroup ref="i1"><IsNestedBy><IfcRelNests Name="c"/></IsNestedBy></IfcGroup>"#;
    assert_has(
        &stable_xml(&xml(&format!(r#"<IfcGroup id="i1"/>{other}"#))),
        other,
    );
}
