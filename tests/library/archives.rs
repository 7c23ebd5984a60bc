//! ifcZIP.

use crate::support::*;
use ifcxml::{ErrorKind, Format, Model, Policy, ReadOptions, WarningKind, WriteOptions};
use pretty_assertions::assert_eq;
use rawzip::path::EntryPath;
use rawzip::{CompressionMethod, DataDescriptorOutput};
use std::fs;
use std::io::{Cursor, Read, Write};
use zip::write::SimpleFileOptions;

pub fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(*name, SimpleFileOptions::DEFAULT).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// An archive of materials, with any bytes as names. `pack` gives an entry's bytes for the `method`.
fn packed(
    entries: &[(&[u8], &str)],
    method: CompressionMethod,
    pack: fn(&[u8]) -> Vec<u8>,
) -> Vec<u8> {
    let mut zip = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, material) in entries {
        let text = step_text("IFC4", &format!("#1=IFCMATERIAL('{material}',$,$);"));
        let (mut entry, _) = zip
            .new_file(EntryPath::verbatim(*name))
            .compression_method(method)
            .start()
            .unwrap();
        entry.write_all(&pack(text.as_bytes())).unwrap();
        entry
            .finish(DataDescriptorOutput::new(
                rawzip::crc32(text.as_bytes()),
                text.len() as u64,
            ))
            .unwrap();
    }
    zip.finish().unwrap()
}

fn stored(entries: &[(&[u8], &str)]) -> Vec<u8> {
    packed(entries, CompressionMethod::STORE, <[u8]>::to_vec)
}

fn material(archive: &[u8], entry: &str) -> String {
    let model = Model::from_bytes_with(archive, &ReadOptions::new().entry(entry)).unwrap();
    assert_eq!(kinds(&model), []);
    first(&model, "IfcMaterial").name().unwrap().into()
}

fn zipped_again(model: &Model, format: Format) -> Vec<u8> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("out.ifczip");
    model
        .save_with(&path, &WriteOptions::new().format(format))
        .unwrap();
    fs::read(path).unwrap()
}

fn entry_names(archive: &[u8]) -> Vec<Vec<u8>> {
    let archive = rawzip::ZipArchive::from_slice(archive).unwrap();
    archive
        .entries()
        .map(|entry| entry.unwrap().file_path().as_bytes().to_vec())
        .collect()
}

#[test]
fn an_ifczip_keeps_its_other_entries() {
    let text = xml_text("<IfcWall/>");
    let entries: [(&str, &[u8]); 3] = [
        ("notes.xml", b"<notes/>"),
        ("docs/a.pdf", b"%PDF"),
        ("house.xml", text.as_bytes()),
    ];
    let directory = tempfile::tempdir().unwrap();
    let model = Model::from_bytes(zipped(&entries)).unwrap();
    let path = directory.path().join("out.ifczip");
    assert_eq!(
        model
            .save_with(&path, &WriteOptions::new().format(Format::Step))
            .unwrap(),
        []
    );
    let mut zip = zip::ZipArchive::new(fs::File::open(&path).unwrap()).unwrap();
    let mut document = String::new();
    zip.by_name("docs/a.pdf")
        .unwrap()
        .read_to_string(&mut document)
        .unwrap();
    assert_eq!(
        (zip.len(), &*document, zip.by_name("house.ifc").is_ok()),
        (3, "%PDF", true)
    );
    assert_eq!(Model::open(&path).unwrap().len(), 1);
    assert_eq!(
        try_write(&model, &WriteOptions::new().policy(Policy::Strict))
            .unwrap()
            .1,
        [WarningKind::ArchiveEntries]
    );
}

#[test]
fn an_ifczip_with_no_model_or_two_says_so() {
    let text = xml_text("");
    assert_eq!(
        Model::from_bytes(zipped(&[("a.txt", b"x")]))
            .unwrap_err()
            .kind(),
        ErrorKind::NotIfc
    );
    let error = Model::from_bytes(zipped(&[
        ("a.ifcxml", text.as_bytes()),
        ("b.ifcxml", text.as_bytes()),
    ]))
    .unwrap_err();
    assert_has(error.message(), "more than one model");
}

#[test]
fn deflate64_is_read() {
    let as_one_final_block = |bytes: &[u8]| {
        let length = bytes.len() as u16;
        [
            &[1][..],
            &length.to_le_bytes(),
            &(!length).to_le_bytes(),
            bytes,
        ]
        .concat()
    };
    let model = Model::from_bytes(packed(
        &[(b"a.ifc", "Oak")],
        CompressionMethod::DEFLATE64,
        as_one_final_block,
    ));
    assert_eq!(first(&model.unwrap(), "IfcMaterial").name(), Some("Oak"));
}

#[test]
fn a_method_that_is_not_read_is_named_and_not_called_damage() {
    for (method, name) in [
        (CompressionMethod::BZIP2, "bzip2"),
        (CompressionMethod::LZMA, "lzma"),
    ] {
        let error =
            Model::from_bytes(packed(&[(b"a.ifc", "Oak")], method, <[u8]>::to_vec)).unwrap_err();
        assert!(
            error.message().contains(name) && !error.message().contains("damaged"),
            "{error}"
        );
    }
}

#[test]
fn a_model_that_is_passed_over_is_named_and_can_be_chosen() {
    for (entries, passed_over) in [
        ([(&b"old/b.ifc"[..], "Ash"), (b"a.ifc", "Oak")], "old/b.ifc"),
        ([(b"b.bak", "Ash"), (b"a.ifc", "Oak")], "b.bak"),
        ([(b"a.ifc", "Ash"), (b"a.ifc", "Oak")], "a (1).ifc"),
    ] {
        let archive = stored(&entries);
        let model = Model::from_bytes(&archive).unwrap();
        assert_eq!(first(&model, "IfcMaterial").name(), Some("Oak"));
        assert_eq!(names(model.warnings()), ["other_models"]);
        assert_has(&printed(model.warnings()), passed_over);
        for archive in [archive, zipped_again(&model, Format::Step)] {
            assert_eq!(
                [material(&archive, "a.ifc"), material(&archive, passed_over)],
                ["Oak", "Ash"]
            );
        }
    }
}

#[test]
fn an_entry_that_is_not_there_is_an_error_that_lists_the_models() {
    let archive = stored(&[(b"a.ifc", "Oak"), (b"b.ifc", "Ash")]);
    let error = Model::from_bytes_with(&archive, &ReadOptions::new().entry("c.ifc")).unwrap_err();
    assert_has(error.message(), r#""a.ifc" or "b.ifc""#);
    assert_eq!(material(&archive, "b.ifc"), "Ash");
}

#[test]
fn names_keep_their_bytes() {
    let model_name = b"\x8c\x9a\x95\xa8.ifc";
    let other_name = b"\x90\x7d/\x96\xca.bak";
    let model = Model::from_bytes(stored(&[(model_name, "Oak"), (other_name, "Ash")])).unwrap();
    assert_eq!(
        entry_names(&zipped_again(&model, Format::Step)),
        [&model_name[..], other_name]
    );
    assert_eq!(
        entry_names(&zipped_again(&model, Format::Xml))[0],
        b"\x8c\x9a\x95\xa8.ifcxml"
    );
}

#[test]
fn a_converted_model_does_not_take_the_name_of_another_entry() {
    let archive = zipped(&[
        ("a.ifc", step_text("IFC4", "").as_bytes()),
        ("a.json", b"{}"),
    ]);
    let again = zipped_again(&Model::from_bytes(archive).unwrap(), Format::Json);
    assert_eq!(entry_names(&again), [&b"a (2).json"[..], b"a.json"]);
}

#[test]
fn an_output_that_would_open_as_another_model_says_so() {
    let directory = tempfile::tempdir().unwrap();
    let save = |entry: &str| {
        let archive = stored(&[(b"top.ifc", "Ash"), (b"old/deep.ifc", "Oak")]);
        let model = Model::from_bytes_with(archive, &ReadOptions::new().entry(entry)).unwrap();
        printed(&model.save(directory.path().join("out.ifczip")).unwrap())
    };
    assert_eq!(save("top.ifc"), "");
    assert_has(&save("old/deep.ifc"), r#"only with --entry "old/deep.ifc""#);
}
