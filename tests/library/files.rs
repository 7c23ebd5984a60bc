//! Files as people save them.

use crate::archives::zipped;
use crate::support::*;
use ifcxml::{ErrorKind, Format, Model, ReadOptions, WarningKind};
use pretty_assertions::assert_eq;
use std::fs;

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn marks_encodings_and_line_endings_change_nothing() {
    let clean = xml("<IfcMaterial id='i1' Name='Grün €'/>\n<IfcWall id='i2'/>");
    for format in [Format::Xml, Format::Step, Format::Json] {
        // Without its encoding, the XML declaration is true of every variant.
        let text = write(&clean, format).replace(" encoding=\"UTF-8\"", "");
        let marked = format!("\u{feff}{text}");
        for variant in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!(
                "\n\r\n  {}\n\n",
                text.replace("<?xml version=\"1.0\"?>", "")
            )
            .into_bytes(),
        ] {
            let model = Model::from_bytes(&variant).unwrap();
            assert_eq!(
                (listing(&model), kinds(&model)),
                (listing(&clean), vec![]),
                "{format}"
            );
        }
    }
}

#[test]
fn lines_are_counted_with_any_line_ending() {
    for ending in ["\n", "\r\n", "\r"] {
        let model = Model::from_bytes(xml_text("\n\n<IfcWall/>").replace('\n', ending)).unwrap();
        assert_eq!(first(&model, "IfcWall").line(), Some(4));
    }
}

#[test]
fn a_legacy_code_page_is_read_if_declared_or_named_and_refused_if_not() {
    let bytes = |declaration: &str| {
        let text = format!("{declaration}{}", xml_text("<IfcMaterial Name='Бетон'/>"));
        encoding_rs::WINDOWS_1251.encode(&text).0.into_owned()
    };
    let declared =
        Model::from_bytes(bytes("<?xml version='1.0' encoding='windows-1251'?>")).unwrap();
    let named = Model::from_bytes_with(bytes(""), &ReadOptions::new().encoding("cp1251")).unwrap();
    assert_eq!(
        [
            first(&declared, "IfcMaterial").name(),
            first(&named, "IfcMaterial").name()
        ],
        [Some("Бетон"); 2]
    );
    let error = Model::from_bytes(bytes("")).unwrap_err();
    assert_eq!((error.line(), error.column()), (Some(2), Some(20)));
    assert_has(error.message(), "--encoding");
    let mislabelled = Model::from_bytes(format!(
        "<?xml version='1.0' encoding='utf-16'?>{}",
        xml_text("")
    ))
    .unwrap();
    assert_eq!(kinds(&mislabelled), [WarningKind::Encoding]);
}

#[test]
fn content_decides_what_is_read_and_the_extension_what_is_written() {
    let directory = tempfile::tempdir().unwrap();
    let model = Model::open(PLANT_ROOM).unwrap();
    for (name, format) in [
        ("a.IfcXML", Format::Xml),
        ("a.IFC", Format::Step),
        ("a.json", Format::Json),
        ("a.IFCZIP", Format::Xml),
    ] {
        let path = directory.path().join(name);
        let renamed = directory.path().join("wrong.ifc");
        model.save(&path).unwrap();
        fs::rename(&path, &renamed).unwrap();
        assert_eq!(
            Model::open(&renamed)
                .map(|read| (read.source_format(), read.len()))
                .unwrap(),
            (Some(format), model.len())
        );
    }
    assert_eq!(
        model
            .save(directory.path().join("a.txt"))
            .unwrap_err()
            .kind(),
        ErrorKind::Usage
    );
}

#[test]
fn a_file_cut_at_any_byte_is_an_error() {
    let model = xml(
        "<IfcMaterial id='i1' Name='Grün'/><IfcPolyline><Points><IfcCartesianPoint Coordinates='1 2'/></Points></IfcPolyline>",
    );
    let texts = [Format::Xml, Format::Step, Format::Json]
        .map(|format| write(&model, format).trim_end().as_bytes().to_vec());
    for whole in texts.iter().chain([&zipped(&[("a.ifc", &texts[1])])]) {
        assert_eq!(Model::from_bytes(whole).unwrap().len(), 3);
        for length in 0..whole.len() {
            assert!(
                Model::from_bytes(&whole[..length]).is_err(),
                "{}",
                String::from_utf8_lossy(&whole[..length])
            );
        }
    }
}
