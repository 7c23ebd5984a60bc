use crate::support::*;
use ifcxml::{ErrorKind, Format, Model};
use pretty_assertions::assert_eq;

fn document(instances: &str) -> String {
    format!(
        "{{\"instances\": [\n{instances}\n], \"release\": \"IFC4\", \"version\": 1, \"format\": \"ifcxml-json\"}}"
    )
}

#[test]
fn the_documented_form_is_read_and_written() {
    let lines = [
        r#"{"id":"i1","type":"IfcPropertySingleValue","Name":"Power","NominalValue":{"type":"IfcPowerMeasure","value":5500.0},"Unit":{"ref":"i2"}}"#,
        r#"{"id":"i2","type":"IfcSIUnit","UnitType":"POWERUNIT","Name":"WATT"}"#,
    ];
    let model = Model::from_bytes(document(&lines.join(",\n"))).unwrap();
    assert_eq!(
        data(&model),
        [
            "#1=IFCPROPERTYSINGLEVALUE('Power',$,IFCPOWERMEASURE(5500.),#2);",
            "#2=IFCSIUNIT(*,.POWERUNIT.,$,.WATT.);"
        ]
    );
    assert_has(&write(&model, Format::Json), &lines.join(","));
}

#[test]
fn a_stored_version_1_file_opens_whole() {
    let stored = std::fs::read_to_string("testdata/every-form.v1.json").unwrap();
    assert_eq!(
        write(&Model::from_bytes(&stored).unwrap(), Format::Json),
        stored
    );
}

#[test]
fn faults_are_refused_with_the_line_of_the_instance() {
    for (instance, cause) in [
        (r#"{"type":"IfcWal"}"#, "no entity"),
        (r#"{"type":"IfcWall","Nmae":"x"}"#, "no explicit attribute"),
        (r#"{"type":"IfcWall","Name":{"x":1}}"#, "is no value"),
        (
            r#"{"type":"IfcWall","kept":[{"xml":"</IfcWall>"}]}"#,
            "ill-formed",
        ),
        (
            r#"{"type":"IfcWall","kept":[{"step":"1);#2=X("}]}"#,
            "ill-formed",
        ),
    ] {
        let error = Model::from_bytes(document(instance)).unwrap_err();
        assert_eq!(
            (error.kind(), error.line()),
            (ErrorKind::Syntax, Some(2)),
            "{error}"
        );
        assert_has(error.message(), cause);
    }
    assert_eq!(
        Model::from_bytes(r#"{"type":"ifcJSON"}"#)
            .unwrap_err()
            .kind(),
        ErrorKind::NotIfc
    );
    assert_has(
        Model::from_bytes(document("").replace(": 1", ": 2"))
            .unwrap_err()
            .message(),
        "newer ifcxml",
    );
}

#[test]
fn ifcjson_is_refused_by_name() {
    for text in [
        r#"{"type":"ifcJSON","data":[]}"#,
        r#"{"DATA":[{"type":"IfcWall"}]}"#,
        r#"[{"type":"IfcWall"}]"#,
    ] {
        assert_has(
            Model::from_bytes(text).unwrap_err().message(),
            "this is ifcJSON, which is not read; export the model as STEP",
        );
    }
    assert!(
        !Model::from_bytes(r#"{"name":"package"}"#)
            .unwrap_err()
            .message()
            .contains("ifcJSON")
    );
}

#[test]
fn hand_written_kept_text_that_would_be_understood_is_named_or_refused() {
    let model = |kept: &str| {
        Model::from_bytes(document(&format!(
            r#"{{"id":"i1","type":"IfcMaterial",{kept}}}"#
        )))
        .unwrap()
    };
    let (_, warnings) = written(
        &model(r#""kept":[{"xml":"<Name>Oak</Name>"}]"#),
        Format::Xml,
    )
    .unwrap();
    assert_has(
        &printed(&warnings),
        r#"in Name of IfcMaterial i1 comes back as the string "Oak""#,
    );
    assert_eq!(
        names(
            &written(&model(r#""Name":{"step":"'Oak'"}"#), Format::Step)
                .unwrap()
                .1
        ),
        ["value_changed"]
    );
    let twice = model(r#""Name":"Ash","kept":[{"xml_attributes":" Name=\"Oak\""}]"#);
    assert_has(
        written(&twice, Format::Xml).unwrap_err().message(),
        "would make the output unreadable",
    );
}

#[test]
fn what_was_stored_without_a_repair_gets_it_on_reading() {
    let instances = r#"{"id":"i1","type":"IfcMaterial","Name":"Oak"},
        {"id":"i2","type":"IfcMaterialLayer","IsVentilated":{"bad_value":""},"Priority":{"bad_value":"20.0"},
         "Material":{"value":{"ref":"i1"},"xml_attributes":" Name=\"Oak\"","xml_content":""}}"#;
    let model = Model::from_bytes(document(instances)).unwrap();
    assert_eq!(
        names(model.warnings()),
        ["empty_value", "repeated_content", "real_for_integer"]
    );
    assert_eq!(data(&model)[1], "#2=IFCMATERIALLAYER(#1,$,$,$,$,$,20);");
}

#[test]
fn keys_may_follow_the_instances_but_may_not_repeat() {
    let start =
        r#"{"format":"ifcxml-json","version":1,"release":"IFC4","instances":[{"type":"IfcWall"}]"#;
    let model = Model::from_bytes(format!(r#"{start},"header":{{"name":"Late"}}}}"#)).unwrap();
    assert_eq!(
        (model.len(), model.header().name.as_deref()),
        (1, Some("Late"))
    );
    for (end, part) in [
        (
            r#","instances":[]}"#,
            r#"the key "instances" is given twice"#,
        ),
        (
            r#","release":"IFC2X3"}"#,
            r#"the key "release" is given twice"#,
        ),
        (r#","colour":1}"#, r#"no key "colour""#),
        (",}", "expected a key"),
        ("}{", "expected the end of the file"),
        ("", "cut short"),
    ] {
        let error = Model::from_bytes(format!("{start}{end}")).unwrap_err();
        assert_has(error.message(), part);
    }
}
