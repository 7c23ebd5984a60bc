pub mod editing;
#[cfg(feature = "ids")]
pub mod ids;
pub mod listing;
#[cfg(feature = "migrate")]
pub mod migrating;
pub mod projecting;
pub mod samples;
#[cfg(any(feature = "ids", feature = "normative"))]
pub mod sketch;
pub mod tables;

use ifcxml::{Format, Instance, Model, Warning, WarningKind, WriteOptions};
pub use listing::listing;

pub const PLANT_ROOM: &str = "testdata/plant-room.ifcxml";
pub const ADD2: &str = "http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2";
pub const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;

/// An IFC4 document whose body starts on line 2.
pub fn xml_text(body: &str) -> String {
    format!("<ifcXML xmlns=\"{ADD2}\" xmlns:ifc=\"{ADD2}\" {XSI}>\n{body}\n</ifcXML>")
}

pub fn xml(body: &str) -> Model {
    Model::from_bytes(xml_text(body)).unwrap()
}

/// XML without a declaration, as it may be saved: with each kind of line end, in each of four encodings.
pub fn saved_otherwise(text: &str) -> Vec<Vec<u8>> {
    let encoded = |text: String| {
        let marked = format!("\u{feff}{text}");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}");
        [
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            latin.chars().map(|it| it as u8).collect(),
            marked.into_bytes(),
        ]
    };
    ["\n", "\r\n", "\r"]
        .into_iter()
        .flat_map(|end| encoded(text.replace('\n', end)))
        .collect()
}

/// A STEP file whose data starts on line 8.
pub fn step_text(schema: &str, data: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

pub fn step(data: &str) -> Model {
    Model::from_bytes(step_text("IFC4", data)).unwrap()
}

/// STEP in which each `@` stands for a new GlobalId.
pub fn rooted(schema: &str, data: &str) -> Model {
    let piece = |(at, piece)| {
        if at == 0 {
            String::from(piece)
        } else {
            format!("'{at:022}'{piece}")
        }
    };
    Model::from_bytes(step_text(
        schema,
        &data.split('@').enumerate().map(piece).collect::<String>(),
    ))
    .unwrap()
}

pub fn try_write(
    model: &Model,
    options: &WriteOptions,
) -> ifcxml::Result<(String, Vec<WarningKind>)> {
    let mut bytes = Vec::new();
    let warnings = model.write(&mut bytes, options)?;
    Ok((
        String::from_utf8(bytes).unwrap(),
        warnings.iter().map(|warning| warning.kind()).collect(),
    ))
}

pub fn write(model: &Model, format: Format) -> String {
    try_write(model, &WriteOptions::new().format(format))
        .unwrap()
        .0
}

pub fn through(model: &Model, format: Format) -> Model {
    Model::from_bytes(write(model, format)).unwrap()
}

/// The lines of the DATA section that the model has in STEP.
pub fn data(model: &Model) -> Vec<String> {
    write(model, Format::Step)
        .lines()
        .filter(|line| line.starts_with('#'))
        .map(String::from)
        .collect()
}

pub fn kinds(model: &Model) -> Vec<WarningKind> {
    model
        .warnings()
        .iter()
        .map(|warning| warning.kind())
        .collect()
}

pub fn first<'m>(model: &'m Model, entity: &str) -> Instance<'m> {
    model.instances_of(entity).unwrap().next().unwrap()
}

/// Writes ifcXML, checks that a second pass and one through JSON give the same, and returns it.
pub fn stable_xml(model: &Model) -> String {
    let text = write(model, Format::Xml);
    pretty_assertions::assert_eq!(write(&Model::from_bytes(&text).unwrap(), Format::Xml), text);
    pretty_assertions::assert_eq!(write(&through(model, Format::Json), Format::Xml), text);
    text
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    let squeezed = |text: &str| text.replace(['\n', '\t'], "");
    assert!(
        squeezed(text).contains(&squeezed(part)),
        "{part}\nis not in\n{text}"
    );
}

/// The plant room with one piece of its text replaced.
pub fn plant_room_with(from: &str, to: &str) -> Model {
    let text = std::fs::read_to_string(PLANT_ROOM).unwrap();
    assert_eq!(text.matches(from).count(), 1, "{from}");
    Model::from_bytes(text.replace(from, to)).unwrap()
}

/// The kinds of these warnings, as the command names them.
pub fn names(warnings: &[Warning]) -> Vec<String> {
    warnings
        .iter()
        .map(|warning| warning.kind().to_string())
        .collect()
}

/// These warnings as the command prints them.
pub fn printed(warnings: &[Warning]) -> String {
    warnings
        .iter()
        .map(|warning| format!("{warning}\n"))
        .collect()
}

/// The text of the model in a format, and the writer's warnings.
pub fn written(model: &Model, format: Format) -> ifcxml::Result<(String, Vec<Warning>)> {
    let mut bytes = Vec::new();
    let warnings = model.write(&mut bytes, &WriteOptions::new().format(format))?;
    Ok((String::from_utf8(bytes).unwrap(), warnings))
}

/// Every format takes the model without `--lossy`, and gives it back.
#[track_caller]
pub fn assert_converts(model: &Model) {
    for format in [Format::Xml, Format::Step, Format::Json] {
        let again = through(model, format);
        pretty_assertions::assert_eq!(
            (again.release(), model.diff(&again)),
            (model.release(), vec![]),
            "{format}"
        );
    }
}
