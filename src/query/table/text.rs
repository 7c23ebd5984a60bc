//! Rows as CSV and as JSON Lines.

use super::columns::{Cell, Column};
use crate::model::number::{parse_real, print_real};
use std::borrow::Cow;

/// A schedule's names come from the model, so they are guarded like any other text.
pub(super) fn csv_header(columns: &[Column]) -> csv::Result<Vec<u8>> {
    let names = columns.iter().map(|column| Some(&*column.name).into());
    csv(columns, &Vec::from_iter(names))
}

/// Whether a spreadsheet would run this text. A negative number is safe.
fn is_formula(text: &str) -> bool {
    let is_negative_number = text.starts_with('-') && parse_real(text).is_some();
    text.trim_start_matches([' ', '\n'])
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
        && !is_negative_number
}

/// Text for a cell of CSV. A spreadsheet takes what starts with an apostrophe for text.
pub(crate) fn guarded(text: &str) -> Cow<'_, str> {
    match is_formula(text) {
        true => format!("'{text}").into(),
        false => text.into(),
    }
}

/// The text that [`guarded`] made this of.
#[cfg(feature = "spreadsheets")]
pub(crate) fn unguarded(text: &str) -> &str {
    let rest = text.strip_prefix('\'');
    rest.filter(|it| is_formula(it)).unwrap_or(text)
}

pub(super) fn csv(columns: &[Column], cells: &[Cell<'_>]) -> csv::Result<Vec<u8>> {
    if cells.is_empty() {
        return Ok(Vec::new());
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut record = csv::ByteRecord::new();
    let mut number = Vec::new();
    for row in cells.chunks(columns.len()) {
        record.clear();
        for cell in row {
            match cell {
                Cell::Null => record.push_field(b""),
                Cell::Text(text) => record.push_field(guarded(text).as_bytes()),
                Cell::Number(value) => {
                    number.clear();
                    print_real(*value, &mut number);
                    record.push_field(&number);
                }
            }
        }
        writer.write_byte_record(&record)?;
    }
    Ok(writer.into_inner().map_err(|error| error.into_error())?)
}

pub(super) fn json_lines(columns: &[Column], cells: &[Cell<'_>]) -> serde_json::Result<Vec<u8>> {
    let mut out = Vec::new();
    if cells.is_empty() {
        return Ok(out);
    }
    let keys = columns
        .iter()
        .map(|column| serde_json::to_vec(&column.name));
    let keys = keys.collect::<Result<Vec<_>, _>>()?;
    for row in cells.chunks(columns.len()) {
        for (at, (key, cell)) in keys.iter().zip(row).enumerate() {
            out.push(if at == 0 { b'{' } else { b',' });
            out.extend_from_slice(key);
            out.push(b':');
            match cell {
                Cell::Null => out.extend_from_slice(b"null"),
                Cell::Text(text) if columns[at].is_boolean => out.extend(text.bytes()),
                Cell::Text(text) => serde_json::to_writer(&mut out, text)?,
                Cell::Number(number) => serde_json::to_writer(&mut out, number)?,
            }
        }
        out.extend_from_slice(b"}\n");
    }
    Ok(out)
}
