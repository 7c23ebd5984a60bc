//! What must hold for any bytes at all.

use ifcxml::{Format, Model, Table, TableFormat, Warning, WarningKind, WriteOptions};
use std::hint::black_box;
use std::num::NonZeroUsize;

fn written(model: &Model, format: Format) -> Option<(String, Vec<Warning>)> {
    let mut bytes = Vec::new();
    let warnings = model
        .write(&mut bytes, &WriteOptions::new().format(format))
        .ok()?;
    Some((
        String::from_utf8(bytes).expect("the output is not UTF-8"),
        warnings,
    ))
}

fn has(warnings: &[Warning], kind: WarningKind) -> bool {
    warnings.iter().any(|warning| warning.kind() == kind)
}

/// Nothing panics, and what is accepted comes back the same from every format that takes it,
/// unless the writer names what changes.
pub fn check(bytes: &[u8], source: Format) {
    // Starting threads would take most of the time.
    ifcxml::set_thread_limit(Some(NonZeroUsize::MIN));
    let Some(model) = Model::from_bytes(bytes)
        .ok()
        .filter(|model| model.source_format() == Some(source))
    else {
        return;
    };
    drop(black_box(model.validate().merge(model.validate_concepts())));
    for table in [Table::Elements, Table::Properties, Table::Relations] {
        table
            .write(TableFormat::Csv, std::io::sink(), |table| {
                table.add("", &model)
            })
            .expect("the export failed");
    }
    for format in [Format::Xml, Format::Step, Format::Json] {
        let Some((text, warnings)) = written(&model, format) else {
            continue;
        };
        let again = Model::from_bytes(&text)
            .unwrap_or_else(|error| panic!("our {format} is refused: {error}\n{text}"));
        if has(&warnings, WarningKind::ValueChanged) {
            continue;
        }
        assert_eq!(
            model.diff(&again),
            [],
            "our {format} holds another model:\n{text}"
        );
        let (second, _) = written(&again, format).unwrap_or_default();
        // A typed NaN is written as a nil element, which is read as unset and then left out.
        let nil_values = |text: &str| text.matches("-wrapper xsi:nil").count();
        if nil_values(&second) < nil_values(&text) {
            continue;
        }
        assert!(
            second == text,
            "a second pass changes our {format}:\n{text}\n{second}"
        );
    }
}
