//! What XML itself demands, of what we read and of what we write.

use crate::support::*;
use ifcxml::{ErrorKind, Format, Model, Policy, ReadOptions};
use pretty_assertions::assert_eq;

fn declaring(encoding: &str, name: &[u8]) -> ifcxml::Result<Model> {
    let text = format!(
        "<?xml version='1.0' encoding='{encoding}'?>{}",
        xml_text("<IfcMaterial Name='@'/>")
    );
    let (before, after) = text.split_once('@').unwrap();
    Model::from_bytes([before.as_bytes(), name, after.as_bytes()].concat())
}

#[test]
fn a_declared_encoding_is_the_one_of_that_name() {
    for (encoding, bytes, text, warnings) in [
        ("ISO-8859-1", &b"\xE4\x80\x9F"[..], "ä\u{80}\u{9f}", &[][..]),
        ("windows-1252", b"\xE4\x80", "ä€", &[]),
        ("ISO-8859-9", b"\xF0\x80", "ğ\u{80}", &[]),
        ("US-ASCII", b"plain", "plain", &[]),
        ("US-ASCII", "Süd".as_bytes(), "Süd", &["encoding"]),
    ] {
        let model = declaring(encoding, bytes).unwrap();
        assert_eq!(first(&model, "IfcMaterial").name(), Some(text));
        assert_eq!(names(model.warnings()), warnings);
    }
    assert_has(
        declaring("ascii", b"S\xFCd").unwrap_err().message(),
        "--encoding",
    );
}

#[test]
fn a_mark_that_contradicts_the_declaration_gets_a_warning() {
    let marked = |encoding| {
        format!(
            "\u{feff}<?xml version='1.0' encoding='{encoding}'?>{}",
            xml_text("")
        )
    };
    let wide = |text: String| {
        text.encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect::<Vec<_>>()
    };
    let warns =
        |bytes: Vec<u8>| names(Model::from_bytes(bytes).unwrap().warnings()) == ["encoding"];
    assert!(warns(marked("ISO-8859-1").into()) && warns(wide(marked("UTF-8"))));
    assert!(!warns(marked("utf-8").into()) && !warns(wide(marked("UTF-16"))));
}

#[test]
fn ill_formed_input_with_a_clear_meaning_gets_a_warning_at_its_place() {
    let sound = xml_text("<IfcWall/>");
    let prologs = [
        "<?xml version='1.0'?><?xml version='1.0'?>",
        " <?xml version='1.0'?>",
        "<!-- first --><?xml version='1.0'?>",
        "<?xml encoding='UTF-8'?>",
        "<?xml version='1.0' standalone='maybe'?>",
        "<?XML version='1.0'?>",
        "<![CDATA[ ]]>",
    ];
    let bodies = [
        "<!-- one -- two --><IfcWall/>",
        "<IfcWall/><!-- three --->",
        "<IfcWall><Name>x]]>y</Name></IfcWall>",
        "<IfcWall/><?a:b c?>",
        "<v:IfcWall/>",
        "<:IfcWall/>",
        "<IfcWall><v:Name>x</v:Name></IfcWall>",
        "<IfcWall v:nil='false'/>",
        "<IfcWall xmlns:v=''/>",
        "<IfcWall xmlns:1v='urn:v'/>",
        "<IfcWall xmlns:xml='urn:v'/>",
        "<IfcWall xmlns:xmlns='urn:v'/>",
    ];
    let undeclared_xsi = xml_text("<IfcWall xsi:nil='false'/>").replace(XSI, "");
    let texts = prologs
        .map(|prolog| (format!("{prolog}{sound}"), 1))
        .into_iter()
        .chain(bodies.map(|body| (xml_text(body), 2)));
    for (text, line) in texts.chain([(undeclared_xsi, 2)]) {
        let model = Model::from_bytes(&text).unwrap();
        assert_eq!(
            (model.len(), names(model.warnings())),
            (1, vec!["ill_formed".into()]),
            "{text}"
        );
        let error =
            Model::from_bytes_with(&text, &ReadOptions::new().policy(Policy::Strict)).unwrap_err();
        assert_eq!(
            (error.kind(), error.line()),
            (ErrorKind::Strict, Some(line)),
            "{text}"
        );
    }
    let lookalikes = "<!-- a - b ]]> --><?xml-stylesheet x?><IfcWall Tag=']]>'><Name>]]&gt; ]]<!---->></Name></IfcWall>";
    assert_eq!(kinds(&xml(lookalikes)), []);
}

#[test]
fn one_attribute_under_two_prefixes_is_refused() {
    let error = Model::from_bytes(xml_text(
        "<IfcWall xmlns:a='urn:v' xmlns:b='urn:v' a:x='1' b:x='2'/>",
    ))
    .unwrap_err();
    assert_has(error.message(), "given twice");
}

#[test]
fn a_prefix_that_nobody_declared_is_declared_in_the_output() {
    let stored = r#"{"format":"ifcxml-json","version":1,"release":"IFC4","instances":[
        {"id":"i1","type":"IfcWall","kept":[{"xml_attributes":" v:size=\"1\""},{"xml":"<a w:b=\"2\"/>"}]}]}"#;
    for model in [
        xml(r#"<IfcWall v:size="1"><a w:b="2" ex:c="3"/></IfcWall>"#),
        Model::from_bytes(stored).unwrap(),
    ] {
        assert_has(&write(&model, Format::Xml), r#"v:size="1""#);
        assert!(!names(through(&model, Format::Xml).warnings()).contains(&"ill_formed".into()));
    }
}

#[test]
fn a_binary_that_is_padded_wrongly_gets_a_warning_and_ours_are_whole_bytes() {
    let texture = |element: &str| xml(&format!("<IfcBlobTexture>{element}</IfcBlobTexture>"));
    for model in [
        texture("<RasterCode>1ab</RasterCode>"),
        texture(r#"<RasterCode extraBits="3">F0</RasterCode>"#),
        step("#1=IFCBLOBTEXTURE($,$,$,$,$,$,\"3F0\");"),
    ] {
        assert_eq!(names(model.warnings()), ["binary_padding"]);
        assert_converts(&model);
    }
    let odd = step("#1=IFCBLOBTEXTURE($,$,$,$,$,$,\"15BC\");");
    assert_has(
        &stable_xml(&odd),
        r#"<RasterCode extraBits="5">05BC</RasterCode>"#,
    );
    assert_eq!(
        (
            data(&through(&odd, Format::Xml)),
            kinds(&through(&odd, Format::Xml))
        ),
        (data(&odd), vec![])
    );
}

#[test]
fn an_id_that_is_no_name_is_written_with_a_warning() {
    for (id, is_sound) in [
        ("17", false),
        ("a$b", false),
        ("a:b", false),
        ("_a-1.ü", true),
    ] {
        let (text, warnings) =
            written(&xml(&format!(r#"<IfcWall id="{id}"/>"#)), Format::Xml).unwrap();
        assert_has(&text, id);
        assert_eq!(
            printed(&warnings).contains("the XSD will reject it"),
            !is_sound,
            "{id}"
        );
    }
}

#[test]
fn a_byte_that_its_code_page_lacks_gets_a_warning() {
    for (byte, expected) in [(0x80, vec![]), (0x81, vec!["encoding"])] {
        let text = format!(
            "<?xml version='1.0' encoding='windows-1252'?>{}",
            xml_text("<IfcWall Name='~'/>")
        );
        let bytes: Vec<_> = text
            .bytes()
            .map(|found| if found == b'~' { byte } else { found })
            .collect();
        assert_eq!(
            names(Model::from_bytes(bytes).unwrap().warnings()),
            expected
        );
    }
}

#[test]
fn a_reference_that_is_given_twice_blocks_nothing_unless_it_differs() {
    let placed = |second: &str| {
        xml(&format!(
            r#"<IfcCartesianPoint id="a"/><IfcCartesianPoint id="b"/>
            <IfcAxis2Placement2D><Location ref="a"/><Location ref="{second}"/></IfcAxis2Placement2D>"#
        ))
    };
    assert_eq!(names(placed("a").warnings()), ["repeated_content"]);
    assert_converts(&placed("a"));
    assert_eq!(names(placed("b").warnings()), ["unknown_element"]);
}

#[test]
fn a_first_child_keeps_its_prefix_where_a_chunk_ends() {
    // The long text leaves nowhere to cut but just before its element.
    for length in [1, 300_000] {
        let model = xml(&format!(
            r#"<IfcWall xmlns:v="urn:v"><ObjectPlacement><v:note>{}</v:note></ObjectPlacement></IfcWall>"#,
            "x".repeat(length)
        ));
        assert_eq!(model.len(), 1, "{length}");
    }
}
