use crate::support::*;
use ifcxml::{ErrorKind, Format, Model, Release, Value, WarningKind, WriteOptions};
use pretty_assertions::assert_eq;

fn named(written: &[u8]) -> Model {
    let text = step_text("IFC4", "#1=IFCMATERIAL('@',$,$);");
    let (before, after) = text.split_once('@').unwrap();
    Model::from_bytes([before.as_bytes(), written, after.as_bytes()].concat()).unwrap()
}

#[test]
fn every_escape_is_decoded() {
    for (written, text) in [
        (r"\X2\00E4D83DDE00\X0\", "ä😀"),
        (r"\X4\0001F600\X0\", "😀"),
        (r"\X\E4\S\d", "ää"),
        (r"\PE\\S\P", "а"),
        (r"a\S\'b \S\''c", "a§b §c"),
        (r"it''s \\ ;/* */", r"it's \ ;/* */"),
        ("gr\r\nün", "grün"),
    ] {
        let model = named(written.as_bytes());
        assert_eq!(
            (first(&model, "IfcMaterial").name(), kinds(&model)),
            (Some(text), vec![])
        );
        assert!(write(&model, Format::Step).is_ascii());
        assert_eq!(
            first(&through(&model, Format::Step), "IfcMaterial").name(),
            Some(text)
        );
    }
}

#[test]
fn a_bad_escape_or_a_legacy_byte_is_a_warning() {
    for (written, text, kind) in [
        (
            &br"C:\dir\X2\12"[..],
            r"C:\dir\X2\12",
            WarningKind::BadEscape,
        ),
        (b"\xE4\x80", "ä€", WarningKind::Encoding),
    ] {
        let model = named(written);
        assert_eq!(
            (first(&model, "IfcMaterial").name(), kinds(&model)),
            (Some(text), vec![kind])
        );
    }
}

#[test]
fn comments_space_case_stars_and_binaries() {
    let model = step(
        "/* ; ' */ #1 = IfcSIUnit ( * , /**/ .lengthunit. ,\n$, .METRE. ) ;#02=IFCPIXELTEXTURE(.T.,.F.,$,$,$,1,1,1,(\"0ff\"));",
    );
    assert_eq!(
        data(&model),
        [
            "#1=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);",
            "#2=IFCPIXELTEXTURE(.T.,.F.,$,$,$,1,1,1,(\"0FF\"));"
        ]
    );
    assert_eq!(
        (kinds(&model), first(&model, "IfcSIUnit").file_id().unwrap()),
        (vec![], "i1".into())
    );
}

#[test]
fn faults_with_one_meaning_are_repaired() {
    for (given, repaired, kind) in [
        (
            "#1=IFCCIRCLE($,2);",
            "#1=IFCCIRCLE($,2.);",
            WarningKind::IntegerForReal,
        ),
        (
            "#1=IFCCIRCLE($,-1.#IND);",
            "#1=IFCCIRCLE($,$);",
            WarningKind::NotANumber,
        ),
        (
            "#1=IFCCIRCLE($,NAN(SNAN));",
            "#1=IFCCIRCLE($,$);",
            WarningKind::NotANumber,
        ),
        (
            "#1=IFCCIRCLE($);",
            "#1=IFCCIRCLE($,$);",
            WarningKind::MissingParameter,
        ),
        (
            "#1=IFCCIRCLE(*,1.);",
            "#1=IFCCIRCLE($,1.);",
            WarningKind::DerivedMarker,
        ),
        (
            "#1=IFCCIRCLE($,IFCREAL(1.));",
            "#1=IFCCIRCLE($,1.);",
            WarningKind::NeedlessType,
        ),
    ] {
        assert_eq!(
            (data(&step(given)), kinds(&step(given))),
            (vec![repaired.into()], vec![kind])
        );
    }
}

#[test]
fn what_is_not_understood_survives_in_step_and_json() {
    for (given, kind, fits_xml) in [
        ("#1=IFCCIRCLE($,'wide');", WarningKind::BadValue, true),
        ("#1=IFCSIUNIT(*,.WARP.,$,$);", WarningKind::BadValue, true),
        ("#1=IFCCIRCLE(#9,1.);", WarningKind::DanglingReference, true),
        ("#1=IFCCIRCLE($,(1.));", WarningKind::BadValue, false),
        (
            "#1=IFCCIRCLE(IFCORBIT(1.),1.);",
            WarningKind::BadValue,
            false,
        ),
        (
            "#1=IFCCIRCLE($,1.,('x',2));",
            WarningKind::ExtraParameter,
            false,
        ),
        (
            "#1=IFCSPACESHIP('a;b',#1);",
            WarningKind::UnknownEntity,
            false,
        ),
        ("#1=(A(1)B());", WarningKind::UnknownEntity, false),
    ] {
        let model = step(given);
        assert_eq!(
            (data(&through(&model, Format::Json)), kinds(&model)),
            (vec![given.into()], vec![kind])
        );
        assert_eq!(
            try_write(&model, &WriteOptions::new()).is_ok(),
            fits_xml,
            "{given}"
        );
    }
}

#[test]
fn the_whole_header_comes_back_from_either_xml_layout() {
    for schema in ["IFC4", "IFC2X3"] {
        let text = format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('ViewDefinition [A]','Option ?>'),'2;2');\n\
             FILE_NAME('50%.ifc','last week',('Ann','Bo'),(''),'kit','','me');\nFILE_SCHEMA(('{schema}'));\n\
             SECTION_LANGUAGE($,'en');\nENDSEC;\nDATA;\nENDSEC;\nEND-ISO-10303-21;\n"
        );
        let as_xml = stable_xml(&Model::from_bytes(&text).unwrap());
        assert_has(&as_xml, "author>Ann, Bo</");
        assert_eq!(
            write(&Model::from_bytes(&as_xml).unwrap(), Format::Step),
            text
        );
        let edited = Model::from_bytes(as_xml.replace(">Ann, Bo<", ">Cy<")).unwrap();
        assert_eq!(
            (
                &edited.header().authors[..],
                edited.header().description.len()
            ),
            (&["Cy".to_owned()][..], 2)
        );
    }
}

#[test]
fn the_release_follows_the_schema_name_and_then_the_content() {
    let read = |schema, data| Model::from_bytes(step_text(schema, data));
    assert_eq!(kinds(&read("IFC4X3", "").unwrap()), []);
    assert_eq!(
        read("IFC4X3_RC1", "")
            .map(|model| (model.release(), kinds(&model)))
            .unwrap(),
        (Release::Ifc4x3, vec![WarningKind::Release])
    );
    assert_eq!(
        read(
            "IFC4",
            "#1=IFCTRIANGULATEDFACESET($,$,$,((1,2,3)),((1,2,3)));"
        )
        .unwrap()
        .release(),
        Release::Ifc4Add1
    );
    assert_eq!(
        read("AUTOMOTIVE_DESIGN", "#1=PRODUCT('a');")
            .unwrap_err()
            .kind(),
        ErrorKind::NotIfc
    );
}

#[test]
fn a_syntax_error_has_its_line_and_column() {
    let error = Model::from_bytes(step_text(
        "IFC4",
        "#1=IFCCIRCLE($,1.);\n#2=IFCCIRCLE($ 1.);",
    ))
    .unwrap_err();
    assert_eq!(
        (error.kind(), error.line(), error.column()),
        (ErrorKind::Syntax, Some(9), Some(16))
    );
}

#[test]
fn other_ids_become_numbers_with_a_notice() {
    let model =
        xml(r#"<IfcCircle id="c"><Position><IfcAxis2Placement2D id="i5"/></Position></IfcCircle>"#);
    assert_eq!(
        try_write(&model, &WriteOptions::new().format(Format::Step))
            .unwrap()
            .1,
        [WarningKind::IdsRenumbered]
    );
    assert_eq!(data(&model)[0], "#6=IFCCIRCLE(#5,$);");
    assert!(matches!(
        first(&model, "IfcCircle").get("Position"),
        Some(Value::Instance(_))
    ));
}

#[test]
fn a_string_in_double_quotes_is_kept_as_it_stands() {
    let line = "#1=IFCMATERIAL(\"Cast iron\",$,$);";
    assert_eq!(data(&step(line)), [line]);
}
