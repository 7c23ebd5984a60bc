//! A ZIP archive may hold two entries of one name, as appending to it leaves them. The `zip` crate shows
//! only the last, so such an archive is first packed again under distinct names.

use super::entries::numbered;
use super::{Source, damaged};
use crate::error::Result;
use foldhash::{HashMap, HashSet};
use rawzip::path::EntryPath;
use rawzip::{DataDescriptorOutput, ZipArchive, ZipArchiveWriter};
use std::io::Write;

/// An archive in which no two entries have one name.
pub(super) struct Mended {
    pub bytes: Vec<u8>,
    /// The indices of the entries that were renamed, in order.
    pub shadowed: Vec<usize>,
}

/// A name is marked as UTF-8 only if the original was, so that it is decoded as that would be.
fn entry_path(name: Vec<u8>, is_marked_utf8: bool) -> EntryPath<'static> {
    match String::from_utf8(name) {
        Ok(name) if is_marked_utf8 => EntryPath::conformant(name),
        Ok(name) => EntryPath::verbatim(name.into_bytes()),
        Err(error) => EntryPath::verbatim(error.into_bytes()),
    }
}

/// Numbers each entry that a later one hides, as `model (1).ifc`. Nothing is unpacked.
pub(super) fn make_distinct(input: &mut dyn Source) -> Result<Mended> {
    let mut bytes = Vec::new();
    input.rewind()?;
    input.read_to_end(&mut bytes)?;
    let archive = ZipArchive::from_slice(&bytes).map_err(damaged)?;
    let records = archive
        .entries()
        .collect::<Result<Vec<_>, _>>()
        .map_err(damaged)?;
    let names = || records.iter().map(|record| record.file_path().as_bytes());
    let last_of: HashMap<_, _> = names().zip(0..).collect();
    let mut taken: HashSet<_> = names().map(Vec::from).collect();
    let mut shadowed = Vec::new();
    // One count serves all names, so that many entries of one name do not take quadratic time.
    let mut number = 0;
    let mut copied = 0;
    let mut written = 0;
    let mut out = ZipArchiveWriter::new(Vec::new());
    for (index, (record, own_name)) in records.iter().zip(names()).enumerate() {
        let mut name = own_name.to_vec();
        if last_of[own_name] != index {
            if record.is_dir() {
                continue;
            }
            while !taken.insert(name.clone()) {
                number += 1;
                name = numbered(own_name, number);
            }
            shadowed.push(written);
        }
        written += 1;
        let packed = archive
            .get_entry(record.wayfinder())
            .map_err(damaged)?
            .data();
        copied += packed.len();
        if copied > bytes.len() {
            return Err(damaged("its entries overlap"));
        }
        let path = entry_path(name, record.flags().is_utf8());
        let file = out
            .new_file(path)
            .compression_method(record.compression_method());
        let (mut entry, _) = file
            .encrypted(record.flags().is_encrypted())
            .start()
            .map_err(damaged)?;
        entry.write_all(packed)?;
        entry
            .finish(DataDescriptorOutput::new(
                record.crc32(),
                record.uncompressed_size_hint(),
            ))
            .map_err(damaged)?;
    }
    out.set_comment(archive.comment().as_bytes());
    Ok(Mended {
        bytes: out.finish().map_err(damaged)?,
        shadowed,
    })
}
