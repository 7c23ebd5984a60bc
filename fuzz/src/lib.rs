//! What must hold for any bytes at all.

use ifcxml::{Format, Model, Table, TableFormat, WriteOptions};

fn written(model: &Model, format: Format) -> Option<String> {
    let mut bytes = Vec::new();
    model.write(&mut bytes, &WriteOptions::new().format(format)).ok()?;
    Some(String::from_utf8(bytes).expect("the output is not UTF-8"))
}

/// Nothing panics, and what is accepted comes back the same from every format that takes it.
pub fn check(bytes: &[u8], format: Format) {
    let Some(model) = Model::from_bytes(bytes).ok().filter(|model| model.source_format() == Some(format))
    else {
        return;
    };
    model.validate().merge(model.validate_concepts());
    for table in [Table::Elements, Table::Properties, Table::Relations] {
        table
            .write(TableFormat::Csv, std::io::sink(), |table| table.add("", &model))
            .expect("the export failed");
    }
    for format in [Format::Xml, Format::Step, Format::Json] {
        let Some(text) = written(&model, format) else { continue };
        let again = Model::from_bytes(&text)
            .unwrap_or_else(|error| panic!("our {format} is refused: {error}\n{text}"));
        assert_eq!(model.diff(&again), [], "our {format} holds another model:\n{text}");
        let second = written(&again, format).unwrap_or_default();
        assert!(second == text, "a second pass changes our {format}:\n{text}\n{second}");
    }
}
