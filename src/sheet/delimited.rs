//! Reads CSV, with any common delimiter and in any common encoding.

use super::{Page, Row, Sheet, SheetCell, no_header};
use crate::error::{Error, ErrorKind, Result};
use crate::format::encoding::evident_encoding;
use crate::interrupt;
use crate::text::Quoted;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// The header is searched for in this many rows.
const LONGEST_TITLE: usize = 1000;

/// A last line that is added. If it is not read as a row of its own, a quote was left open.
const END: &str = "\0end";

pub(super) fn read(bytes: &[u8], label: Option<&str>) -> Result<Sheet> {
    let (mut text, guessed_encoding) = decode(bytes, label)?;
    text.extend(["\n", END]);
    // With the wrong delimiter, only a header of one column can be found. So the widest counts.
    let header_with = |delimiter: u8| {
        let header = rows(&text, delimiter)
            .take(LONGEST_TITLE)
            .find(|it| it.key().is_some())?;
        Some((header.width, delimiter == b',', delimiter))
    };
    let (.., delimiter) = DELIMITERS
        .into_iter()
        .filter_map(header_with)
        .max()
        .ok_or_else(no_header)?;
    let mut rows = Vec::from_iter(rows(&text, delimiter));
    if let Some(last) = rows.pop()
        && last.cells != [(0, SheetCell::Text(END.into()))]
    {
        let message = format!(
            "a quote in row {} is never closed; the file may be cut short",
            last.number + 1
        );
        return Err(Error::new(ErrorKind::Syntax, message));
    }
    Ok(Sheet {
        delimiter: Some(delimiter),
        guessed_encoding,
        ..Sheet::of(Vec::from_iter(Page::new(None, rows)))?
    })
}

/// The text, and its encoding if that had to be guessed.
fn decode(bytes: &[u8], label: Option<&str>) -> Result<(String, Option<&'static Encoding>)> {
    let named = |label: &str| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            let message = format!(
                "the encoding {} is not known; name one such as windows-1252",
                Quoted(label)
            );
            Error::new(ErrorKind::Usage, message)
        })
    };
    let (encoding, mark, is_guessed) = match (evident_encoding(bytes)?, label) {
        (Some((encoding, mark)), _) => (encoding, mark, false),
        (None, Some(label)) => (named(label)?, 0, false),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0, false),
        _ => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            (detector.guess(None, Utf8Detection::Deny), 0, true)
        }
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    let text = text.ok_or_else(|| {
        let message = format!(
            "the text is not all in {}; save it as UTF-8 or .xlsx, or name its encoding with --sheet-encoding",
            encoding.name()
        );
        Error::new(ErrorKind::Syntax, message)
    })?;
    // Old programs end a text file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');
    Ok((text.into(), is_guessed.then_some(encoding)))
}

/// Rows are numbered as a spreadsheet does it: an empty line counts, and a line break in quotes does not.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new();
    reader
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    let mut number = 0;
    // Text is read from memory and is UTF-8, so no record fails.
    let records = reader.from_reader(text.as_bytes()).into_records().flatten();
    records.map(move |record| {
        let start = record.position().map_or(0, |it| it.byte() as usize);
        number += empty_lines_at(text.as_bytes(), start);
        interrupt::checkpoint_at(number);
        let cells = record.iter().map(|it| SheetCell::Text(it.into()));
        let row = Row {
            width: Some(record.len() as u32),
            ..Row::new(number, cells)
        };
        number += 1;
        row
    })
}

/// The reader passes over these, and says that the next record starts where the last one ended.
fn empty_lines_at(text: &[u8], start: usize) -> u32 {
    let breaks = (start..text.len()).take_while(|at| b"\r\n".contains(&text[*at]));
    let ends_a_pair = |at: &usize| text[*at] == b'\n' && text[..*at].ends_with(b"\r");
    breaks.filter(|at| !ends_a_pair(at)).count() as u32
}
