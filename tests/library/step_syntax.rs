//! The corners of ISO 10303-21.

use crate::support::*;
use ifcxml::{ErrorKind, FindingKind, Format, Model, Policy, WriteOptions};
use pretty_assertions::assert_eq;

#[test]
fn a_line_break_may_fall_anywhere() {
    let text = step_text(
        "IFC4",
        r#"/* it's */#12=IFCCARTESIANPOINT((12.5,-3.E-07));#345=IFCTABLEROW((IFCLABEL('it''s \X2\00FC\X0\ \S\', a'),IFCBINARY("0FF")),.T.);
        #6=IFCPOLYLINE((#12,#12));#7=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"#,
    );
    let expected = write(&Model::from_bytes(&text).unwrap(), Format::Step);
    let joined = text.replace('\n', "");
    for (width, ending) in (1..=40).zip(["\n", "\r\n", "\r"].into_iter().cycle()) {
        let wrapped = joined
            .as_bytes()
            .chunks(width)
            .collect::<Vec<_>>()
            .join(ending.as_bytes());
        let model = Model::from_bytes(wrapped).unwrap();
        assert_eq!(
            (write(&model, Format::Step), kinds(&model)),
            (expected.clone(), vec![]),
            "at {width}"
        );
        assert_eq!(
            first(&model, "IfcSIUnit").line(),
            Some(joined.find("#7=").unwrap() as u32 / width as u32 + 1)
        );
    }
}

#[test]
fn every_string_directive_is_decoded() {
    for (given, text) in [
        (r"see \S\', page 2", "see §, page 2"),
        (r"(\S\')", "(§)"),
        (r"\S\',", "§,"),
        (r"\S\');", "§);"),
        (r"ends with \S\'", "ends with §"),
        (r"\X2\00FC\X0\\S\', 1", "ü§, 1"),
        (r"one\N\ line\F\", "one line"),
        (r"\\N\\", r"\N\"),
        (r"\X2\0041D83C\X0\\X2\DFE00042\X0\", "A🏠B"),
        (r"\X4\0000D83C0000DFE0\X0\", "🏠"),
    ] {
        let model = step(&format!(
            "#1=IFCMATERIAL('{given}',$,'x');#2=IFCMATERIAL('b',$,$);"
        ));
        assert_eq!(
            (
                first(&model, "IfcMaterial").name(),
                model.len(),
                kinds(&model)
            ),
            (Some(text), 2, vec![])
        );
    }
    assert_eq!(
        data(&step(r#"#1=\N\IFCMATERIAL('a',\F\$,$);"#)),
        ["#1=IFCMATERIAL('a',$,$);"]
    );
}

#[test]
fn what_only_looks_like_a_directive_stays_whole() {
    for given in [r"\X2\D83C\X0\\X2\0041\X0\", r"C:\S\"] {
        for rest in ["$,$", "'x',$"] {
            let model = step(&format!(
                "#1=IFCMATERIAL('{given}',{rest});#2=IFCMATERIAL('b',$,$);"
            ));
            let expected = given.replace(r"\X2\0041\X0\", "A");
            assert_eq!(
                (first(&model, "IfcMaterial").name(), model.len()),
                (Some(&*expected), 2)
            );
            assert_eq!(names(model.warnings()), ["bad_escape"]);
        }
    }
}

#[test]
fn instance_numbers_have_64_bits() {
    let lines = [
        "#3000000001=IFCCARTESIANPOINT((0.,0.));",
        "#18446744073709551615=IFCPOLYLINE((#3000000001,#9000000000));",
        "#3000000000=IFCVERTEXPOINT(#3000000001);",
    ];
    let model = step(&lines.concat());
    for format in [Format::Xml, Format::Step, Format::Json] {
        let again = through(&model, format);
        assert_eq!(
            (data(&again), written(&again, Format::Step).unwrap().1),
            (lines.map(String::from).into(), vec![])
        );
    }
    let beside =
        xml(r#"<IfcWall id="i3000000000"/><IfcWall id="i3000000002"/><IfcWall/><IfcWall/>"#);
    let again = through(&beside, Format::Step);
    assert_eq!((again.len(), kinds(&again)), (4, vec![]));
}

#[test]
fn no_instance_is_numbered_zero() {
    for model in [
        step("#0=IFCCARTESIANPOINT((0.,0.));#1=IFCVERTEXPOINT(#0);"),
        xml(
            r#"<IfcCartesianPoint id="i0" Coordinates="0 0"/><IfcVertexPoint id="i1"><VertexGeometry ref="i0"/></IfcVertexPoint>"#,
        ),
    ] {
        assert_eq!(
            data(&model),
            ["#2=IFCCARTESIANPOINT((0.,0.));", "#1=IFCVERTEXPOINT(#2);"]
        );
        assert_eq!(
            names(&written(&model, Format::Step).unwrap().1),
            ["ids_renumbered"]
        );
        assert_has(&write(&model, Format::Xml), r#"id="i0""#);
    }
}

#[test]
fn anchors_and_references_are_kept() {
    let sections = "ANCHOR;\n<it's;a>=#1{note:'a;b'};\nENDSEC;\nREFERENCE;\n#9=<other.ifc/*#p>;\n@2=<b.ifc#v>;\nENDSEC;\nDATA;";
    let text = step_text("IFC4", "#1=IFCVERTEXPOINT(#9);").replace("DATA;", sections);
    let model = Model::from_bytes(&text).unwrap();
    assert_eq!((kinds(&model), model.validate().is_valid()), (vec![], true));
    assert_eq!(write(&through(&model, Format::Json), Format::Step), text);
    assert_eq!(
        written(&model, Format::Xml).unwrap_err().kind(),
        ErrorKind::WouldLoseData
    );
    let warnings = model
        .write(std::io::sink(), &WriteOptions::new().policy(Policy::Lossy))
        .unwrap();
    assert_has(&printed(&warnings), "other.ifc");
    for line in ["#1=IFCCIRCLE($,@2);", "#1=IFCCIRCLE(#ORIGIN,@PI);"] {
        assert_eq!(data(&step(line)), [line]);
    }
}

#[test]
fn signatures_and_the_names_of_data_sections_are_named_as_left_out() {
    let text = step_text(
        "IFC4",
        "#1=IFCMATERIAL('a',$,$);\nENDSEC;\nDATA('more',('IFC4'));\n#2=IFCMATERIAL('b',$,$);",
    );
    let model =
        Model::from_bytes(text + "SIGNATURE\nAb+/9=\nENDSEC;\nSIGNATURE;Cd==ENDSEC;").unwrap();
    assert_eq!(
        (
            model.len(),
            names(model.warnings()),
            model.warnings()[0].count()
        ),
        (2, vec!["step_section".into()], 3)
    );
    assert_has(&printed(model.warnings()), "'more'");
    assert_has(&printed(model.warnings()), "SIGNATURE");
}

#[test]
fn text_after_the_end_is_ignored_unless_it_may_be_more_of_a_model() {
    let text = step_text("IFC4", "#1=IFCMATERIAL('a',$,$);");
    for trailer in ["Done in 2 s", "it's over; really", "END-ISO-10303-21;"] {
        let model = Model::from_bytes(text.clone() + trailer).unwrap();
        assert_eq!(
            (model.len(), names(model.warnings())),
            (1, vec!["trailing_text".into()])
        );
    }
    for (trailer, cause) in [
        (&*text, "a second model"),
        ("ok #2=IFCMATERIAL('b',$,$);", "an instance"),
    ] {
        let error = Model::from_bytes(text.clone() + trailer).unwrap_err();
        assert_eq!(error.line(), Some(11));
        assert_has(error.message(), cause);
    }
}

#[test]
fn kept_text_is_not_judged_and_a_reference_to_it_is_not_missing() {
    let complex =
        step(r"#1=(IFCNAMEDUNIT(*,.MASSUNIT.)IFCSIUNIT(nan,'\q'));#2=IFCDERIVEDUNITELEMENT(#1,2);");
    let unknown = xml(
        r#"<IfcWarpUnit id="u"/><IfcDerivedUnitElement Exponent="2"><Unit ref="u"/></IfcDerivedUnitElement>"#,
    );
    for model in [
        through(&complex, Format::Json),
        through(&unknown, Format::Json),
        complex,
        unknown,
    ] {
        let found: Vec<_> = model
            .validate()
            .into_iter()
            .map(|finding| finding.kind)
            .collect();
        assert_eq!(found, [FindingKind::UnknownContent]);
    }
}

#[test]
fn a_shifted_apostrophe_is_a_section_sign_even_before_what_looks_like_the_next_instance() {
    let names = |data| {
        let model = crate::support::step(data);
        Vec::from_iter(model.instances().map(|it| it.name().unwrap().to_owned()))
    };
    assert_eq!(names(r"#1=IFCMATERIAL('(\S\');#7',$,$);"), ["(§);#7"]);
    assert_eq!(
        names(r"#1=IFCMATERIAL('\S\',$);ENDSEC;',$,$);"),
        ["§,$);ENDSEC;"]
    );
    // Where the standard's reading cannot be right, it is a path whose backslashes were not escaped.
    let path = r"#1=IFCMATERIAL('C:\S\',$,$);#2=IFCMATERIAL('Oak',$,$);";
    assert_eq!(names(path), [r"C:\S\", "Oak"]);
}
