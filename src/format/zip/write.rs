//! Packs a model, with the entries that came with it.

use super::entries::{candidates, entry_name, numbered};
use super::fuse::Fused;
use super::{Source, Zip};
use crate::error::{Error, Result};
use crate::model::document::Archive;
use std::cell::Cell;
use std::io::{self, Cursor, Seek, Write};
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

/// The index at which [`write()`] puts the model.
const MODEL: usize = 0;

/// An archive that we are making is not damaged input, so its errors are those of I/O.
fn failed(error: ZipError) -> Error {
    io::Error::from(error).into()
}

/// `name` itself, or else the first of `model (2).ifc` and so on that is not taken.
fn free_name(name: &[u8], is_taken: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    let mut free = name.to_vec();
    let mut number = 1;
    while is_taken(&free) {
        number += 1;
        free = numbered(name, number);
    }
    free
}

/// The name of the model in an archive that was just written, if another entry would be read
/// in its place or ties with it.
pub(crate) fn outranked_model(archive: &mut dyn Source) -> Result<Option<String>> {
    let mut zip: Zip<'_> = ZipArchive::new(Box::new(archive) as Box<dyn Source>).map_err(failed)?;
    match &candidates(&mut zip, &[])?[..] {
        [first, second, ..] if first.index != MODEL || first.rank == second.rank => {
            entry_name(&mut zip, MODEL).map(Some)
        }
        _ => Ok(None),
    }
}

/// Writes an archive of the model, as `name`, and of the entries that came with it.
///
/// `is_large` must be set if the model may come to 4 GB.
pub(crate) fn write<T>(
    out: impl Write + Seek,
    name: &[u8],
    is_large: bool,
    rest: Option<&Archive>,
    write_model: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let others = rest.map(|rest| ZipArchive::new(Cursor::new(&rest.others_zipped[..])));
    let others = others.transpose().map_err(failed)?;
    let name = free_name(name, |name| {
        others
            .iter()
            .flat_map(ZipArchive::file_names_raw)
            .any(|taken| taken == name)
    });
    let is_blown = Cell::new(false);
    let mut zip = ZipWriter::new(Fused::new(out, &is_blown));
    let options = SimpleFileOptions::DEFAULT.large_file(is_large).name(&name);
    let fill = || {
        zip.start_file_with_options(options).map_err(failed)?;
        let written = write_model(&mut zip)?;
        if let Some(mut others) = others {
            (0..others.len())
                .try_for_each(|index| zip.raw_copy_file(others.by_index_raw(index)?))
                .map_err(failed)?;
            zip.set_raw_comment(others.comment().into())
                .map_err(failed)?;
        }
        Ok(written)
    };
    let written = fill().inspect_err(|_: &Error| is_blown.set(true))?;
    zip.finish().map_err(failed)?;
    Ok(written)
}
