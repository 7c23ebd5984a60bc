use ifcxml::{Model, Table, TableFormat};
use serde_json::Value;

pub fn export(table: Table, format: TableFormat, model: &Model) -> Vec<u8> {
    let mut bytes = Vec::new();
    let fill = |table: &mut ifcxml::TableWriter<'_>| table.add("model", model);
    table.write(format, &mut bytes, fill).unwrap();
    bytes
}

/// These columns of each row of JSON Lines, with bars between.
pub fn columns_of(json_lines: &[u8], columns: &str) -> Vec<String> {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let rows = serde_json::Deserializer::from_slice(json_lines)
        .into_iter::<Value>()
        .map(Result::unwrap);
    rows.map(|row| {
        columns
            .split(' ')
            .map(|column| cell(row.get(column).unwrap()))
            .collect::<Vec<_>>()
            .join("|")
    })
    .collect()
}

pub fn rows(table: Table, model: &Model, columns: &str) -> Vec<String> {
    columns_of(&export(table, TableFormat::JsonLines, model), columns)
}
