//! ifcZIP: a ZIP archive with one model in it, and perhaps the documents that it names.

use super::{encoding, sniff};
use crate::model::document::Archive;
use crate::text::Quoted;
use crate::{Error, ErrorKind, Limits, Result};
use std::io::{self, Cursor, Read, Seek, Write};
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

/// Any entry may unpack to this size, whatever its ratio.
const FREE_BYTES: u64 = 16 << 20;

pub(super) struct Opened<R> {
    zip: ZipArchive<R>,
    model: usize,
    /// The size of the whole archive, which unlike those in its headers cannot lie.
    size: u64,
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Syntax,
        format!(
            "the ifcZIP is damaged, cut short or encrypted ({error}); unpack it with another tool, or get a new copy"
        ),
    )
}

fn failed(error: ZipError) -> Error {
    io::Error::from(error).into()
}

impl<R: Read + Seek> Opened<R> {
    pub fn new(mut input: R) -> Result<Self> {
        let size = input.seek(io::SeekFrom::End(0))?;
        let mut zip = ZipArchive::new(input).map_err(damaged)?;
        let mut models = Vec::new();
        for index in 0..zip.len() {
            let name = entry_name(&mut zip, index)?;
            let has_model_name =
                name.to_ascii_lowercase().ends_with(".ifc") || name.to_ascii_lowercase().ends_with(".ifcxml");
            let head = match zip.by_index(index) {
                Ok(entry) => encoding::decode(entry, None).map(|text| text.head).unwrap_or_default(),
                Err(error) if has_model_name => return Err(damaged(error)),
                Err(_) => continue,
            };
            let is_model = sniff::looks_like_model(&head);
            if is_model || has_model_name && !name.starts_with("__MACOSX") {
                models.push(((!is_model, !has_model_name, name.matches('/').count()), index, name));
            }
        }
        models.sort();
        match &models[..] {
            [] => Err(Error::new(
                ErrorKind::NotIfc,
                "this is a ZIP archive, but there is no ifcXML or STEP file in it",
            )),
            [first, second, ..] if first.0 == second.0 => {
                let message = format!(
                    "the ifcZIP holds more than one model ({} and {}); unpack it and choose",
                    Quoted(&first.2),
                    Quoted(&second.2)
                );
                Err(Error::new(ErrorKind::Usage, message))
            }
            [(_, model, _), ..] => Ok(Self { zip, model: *model, size }),
        }
    }

    pub fn model(&mut self, limits: Limits) -> Result<impl Read> {
        let entry = self.zip.by_index(self.model).map_err(damaged)?;
        let allowed = entry
            .compressed_size()
            .min(self.size)
            .saturating_mul(limits.max_zip_ratio as u64)
            .max(FREE_BYTES);
        let entry = Bounded { allowed, limits, entry };
        if entry.entry.size() > allowed { Err(entry.too_large()) } else { Ok(entry) }
    }

    /// The other entries, still packed.
    pub fn into_rest(mut self) -> Result<Archive> {
        let (mut others, mut other_entries, mut copied) =
            (ZipWriter::new(Cursor::new(Vec::new())), Vec::new(), 0u64);
        for index in (0..self.zip.len()).filter(|index| *index != self.model) {
            other_entries.push(entry_name(&mut self.zip, index)?);
            let entry = self.zip.by_index_raw(index).map_err(damaged)?;
            copied = copied.saturating_add(entry.compressed_size());
            if copied > self.size {
                return Err(damaged("its entries overlap"));
            }
            others.raw_copy_file(entry).map_err(damaged)?;
        }
        let others_zipped = others.finish().map_err(damaged)?.into_inner().into();
        Ok(Archive { model_entry: entry_name(&mut self.zip, self.model)?, other_entries, others_zipped })
    }
}

fn entry_name(zip: &mut ZipArchive<impl Read + Seek>, index: usize) -> Result<String> {
    Ok(zip.by_index_raw(index).map_err(damaged)?.name().map_err(damaged)?.into_owned())
}

struct Bounded<R> {
    entry: R,
    allowed: u64,
    limits: Limits,
}

impl<R> Bounded<R> {
    fn too_large(&self) -> Error {
        Limits::exceeded(
            "the model in the ifcZIP unpacks to more times its size than",
            self.limits.max_zip_ratio,
            "max-zip-ratio",
        )
    }
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.entry.read(out).map_err(|error| io::Error::other(damaged(error)))?;
        self.allowed =
            self.allowed.checked_sub(count as u64).ok_or_else(|| io::Error::other(self.too_large()))?;
        Ok(count)
    }
}

/// Writes an archive of the model, as `name`, and of the entries that came with it.
pub(super) fn write<T>(
    out: impl Write + Seek,
    name: &str,
    is_large: bool,
    rest: Option<&Archive>,
    write_model: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let mut zip = ZipWriter::new(out);
    zip.start_file(name, SimpleFileOptions::DEFAULT.large_file(is_large)).map_err(failed)?;
    let written = write_model(&mut zip)?;
    if let Some(rest) = rest {
        let mut others = ZipArchive::new(Cursor::new(&rest.others_zipped[..])).map_err(failed)?;
        (0..others.len())
            .try_for_each(|index| zip.raw_copy_file(others.by_index_raw(index)?))
            .map_err(failed)?;
    }
    zip.finish().map_err(failed)?;
    Ok(written)
}
