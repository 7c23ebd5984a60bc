//! Tells formats apart by their first bytes.

use super::json;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Format;

/// How many bytes [`is_zip`] needs.
pub(super) const ZIP_MAGIC_SIZE: u64 = 4;

/// How much of the start is searched for STEP's first word, which line breaks may stretch.
const START_SIZE: usize = 64;

/// An archive starts with an entry, or if it is empty with its end record.
pub(super) fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// STEP may have a line break anywhere.
fn unwrapped(text: &[u8]) -> Vec<u8> {
    text.iter()
        .copied()
        .filter(|byte| !matches!(byte, b'\r' | b'\n'))
        .collect()
}

fn starts_as_step(start: &[u8]) -> bool {
    const STANDARD: &[u8] = b"ISO-10303";
    let first_word = start.get(..STANDARD.len());
    start.starts_with(b"/*") || first_word.is_some_and(|word| word.eq_ignore_ascii_case(STANDARD))
}

/// The format of UTF-8 text that starts so. The error says what the file is instead, if that can be told.
pub(super) fn format(head: &[u8]) -> Result<Format> {
    let head = head.trim_ascii_start();
    let start = unwrapped(&head[..head.len().min(START_SIZE)]);
    let reason = match &start[..] {
        [b'<', ..] => return Ok(Format::Xml),
        [b'{', ..] => return Ok(Format::Json),
        _ if starts_as_step(&start) => return Ok(Format::Step),
        [b'[', ..] if json::looks_like_ifc_json(head) => {
            return Err(Error::new(ErrorKind::NotIfc, json::IFC_JSON).at(1, 1));
        }
        [] => "it is empty",
        _ if is_zip(head) => "it is an archive inside an archive, so unpack it first",
        [0x1F, 0x8B, ..] => "it is packed with gzip, so unpack it first",
        _ if head.starts_with(b"version https://git-lfs") => {
            "it is a Git LFS pointer, so fetch the file with `git lfs pull`"
        }
        _ => "it starts neither as XML, nor as STEP (`ISO-10303-21;`), JSON or ZIP",
    };
    Err(Error::new(ErrorKind::NotIfc, format!("this is not IFC: {reason}")).at(1, 1))
}

/// Whether an entry of an archive starts as a model does, and not as any other document.
pub(super) fn looks_like_model(head: &[u8]) -> bool {
    let text = unwrapped(head);
    let has = |part: &[u8]| memchr::memmem::find(&text, part).is_some();
    match format(head) {
        Ok(Format::Xml) => {
            let has_root = has(b"<ifcXML") || has(b":ifcXML") || has(b"iso_10303_28");
            // An XSD that is packed with the model has those names too.
            has_root && !has(b"targetNamespace")
        }
        // A long header may put FILE_SCHEMA beyond the head.
        Ok(Format::Step) => has(b"ISO-10303-21") && (has(b"'IFC") || !has(b"FILE_SCHEMA")),
        Ok(Format::Json) => has(b"ifcxml-json"),
        Err(_) => false,
    }
}
