//! ifcZIP: a ZIP archive with one model in it, and perhaps the documents that it names.

mod duplicate_names;

use super::{encoding, sniff};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::model::document::Archive;
use crate::model::warning::{WarningKind, Warnings};
use crate::text::{Quoted, alternatives};
use rawzip::CompressionMethod as Method;
use std::ffi::OsStr;
use std::io::{self, Cursor, Read, Seek, Write};
use zip::result::ZipError;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

/// Any entry may unpack to this size, whatever its ratio.
const FREE_BYTES: u64 = 16 << 20;

pub(super) trait Source: Read + Seek {}

impl<T: Read + Seek> Source for T {}

type Zip<'s> = ZipArchive<Box<dyn Source + 's>>;

pub(super) struct Opened<'s> {
    zip: Zip<'s>,
    model: usize,
    /// The names of the models that were not chosen, unless the user did the choosing.
    passed_over: Vec<String>,
    /// The size of the whole archive, which unlike those in its headers cannot lie.
    size: u64,
}

/// An entry that may be the model. Less is likelier.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    has_other_content: bool,
    has_other_name: bool,
    folders: usize,
    /// A later entry has its name.
    is_shadowed: bool,
}

pub(super) fn damaged(error: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Syntax,
        format!(
            "the ifcZIP is damaged or cut short ({error}); unpack it with another tool, or get a new copy"
        ),
    )
}

fn failed(error: ZipError) -> Error {
    io::Error::from(error).into()
}

/// The stem, and the extension with its dot. In no encoding of names is a dot's byte part of another character.
pub(super) fn split_extension(name: &[u8]) -> (&[u8], &[u8]) {
    let dot = name
        .iter()
        .rposition(|byte| matches!(byte, b'.' | b'/'))
        .filter(|at| name[*at] == b'.');
    name.split_at(dot.unwrap_or(name.len()))
}

/// `name` itself, or else the first of `model (2).ifc` and so on that is not taken.
fn free_name(name: &[u8], mut is_taken: impl FnMut(&[u8]) -> bool) -> Vec<u8> {
    let (stem, extension) = split_extension(name);
    let numbered =
        (2u64..).map(|number| [stem, format!(" ({number})").as_bytes(), extension].concat());
    std::iter::once(name.to_vec())
        .chain(numbered)
        .find(|name| !is_taken(name))
        .unwrap_or_default()
}

fn listed(names: impl Iterator<Item = String>) -> String {
    const MOST_SHOWN: usize = 20;
    let mut names: Vec<_> = names.map(|name| format!("\"{name}\"")).collect();
    if names.len() > MOST_SHOWN {
        let more = names.drain(MOST_SHOWN..).count();
        names.push(format!("{more} more"));
    }
    alternatives(&names)
}

/// The entries that may be a model, the likeliest first, with their indices and names.
fn candidates(zip: &mut Zip<'_>, shadowed: &[usize]) -> Result<Vec<(Rank, usize, String)>> {
    let mut found = Vec::new();
    for index in 0..zip.len() {
        let name = entry_name(zip, index)?;
        let extension = split_extension(name.as_bytes()).1.to_ascii_lowercase();
        let has_model_name = matches!(&extension[..], b".ifc" | b".ifcxml" | b".ifczip")
            && !name.starts_with("__MACOSX");
        let is_model = match zip.by_index(index) {
            Ok(entry) => {
                encoding::decode(entry, None).is_ok_and(|text| sniff::looks_like_model(&text.head))
            }
            Err(_) => false,
        };
        if is_model || has_model_name {
            let rank = Rank {
                has_other_content: !is_model,
                has_other_name: !has_model_name || extension == b".ifczip",
                folders: name.matches('/').count(),
                is_shadowed: shadowed.binary_search(&index).is_ok(),
            };
            found.push((rank, index, name));
        }
    }
    found.sort();
    Ok(found)
}

impl<'s> Opened<'s> {
    pub fn new(input: &'s mut dyn Source, wanted: Option<&OsStr>) -> Result<Self> {
        let size = input.seek(io::SeekFrom::End(0))?;
        let mut zip: Zip<'s> =
            ZipArchive::new(Box::new(input) as Box<dyn Source>).map_err(damaged)?;
        let mut shadowed = Vec::new();
        if zip.has_duplicate_names() {
            let bytes;
            (bytes, shadowed) = duplicate_names::make_distinct(&mut zip.into_inner())?;
            zip = ZipArchive::new(Box::new(Cursor::new(bytes)) as Box<dyn Source>)
                .map_err(damaged)?;
        }
        let models = candidates(&mut zip, &shadowed)?;
        let names = || models.iter().map(|(_, _, name)| name.clone());
        let usage = |message| Err(Error::new(ErrorKind::Usage, message));
        match (wanted, &models[..]) {
            (Some(wanted), _) if let Some(model) = find_entry(&mut zip, wanted) => Ok(Self {
                zip,
                model,
                passed_over: Vec::new(),
                size,
            }),
            (_, []) => Err(Error::new(
                ErrorKind::NotIfc,
                "this is a ZIP archive, but there is no ifcXML or STEP file in it",
            )),
            (Some(wanted), _) => usage(format!(
                "the ifcZIP has no entry {}; with --entry, choose {}",
                Quoted(&wanted.to_string_lossy()),
                listed(names())
            )),
            (None, [first, second, ..]) if first.0 == second.0 => usage(format!(
                "the ifcZIP holds more than one model; with --entry, choose {}",
                listed(names())
            )),
            (None, [(_, model, _), ..]) => Ok(Self {
                zip,
                model: *model,
                passed_over: names().skip(1).collect(),
                size,
            }),
        }
    }

    /// Says why an entry cannot be unpacked, where that is not for being damaged.
    fn check_readable(&mut self) -> Result<()> {
        let name = entry_name(&mut self.zip, self.model)?;
        let entry = self.zip.by_index_raw(self.model).map_err(damaged)?;
        #[expect(
            deprecated,
            reason = "the crate has no other way to a method that it was built without"
        )]
        let method = Method::new(entry.compression().to_u16());
        let reason = match method {
            _ if entry.encrypted() => "is encrypted".into(),
            Method::STORE | Method::DEFLATE | Method::DEFLATE64 => return Ok(()),
            _ => match method.name() {
                Some(known) => {
                    format!("is packed with {}, which is not read", known.to_lowercase())
                }
                None => format!(
                    "is packed with method {}, which is not read",
                    method.as_u16()
                ),
            },
        };
        let advice = "unpack it with another tool, or pack it again with Deflate";
        Err(Error::new(
            ErrorKind::Syntax,
            format!(
                "the entry {} of the ifcZIP {reason}; {advice}",
                Quoted(&name)
            ),
        ))
    }

    pub fn model(&mut self, limits: Limits) -> Result<impl Read> {
        self.check_readable()?;
        let entry = self.zip.by_index(self.model).map_err(damaged)?;
        let allowed = entry
            .compressed_size()
            .min(self.size)
            .saturating_mul(limits.max_zip_ratio as u64)
            .max(FREE_BYTES);
        let entry = Bounded {
            allowed,
            limits,
            entry,
        };
        if entry.entry.size() > allowed {
            Err(entry.too_large())
        } else {
            Ok(entry)
        }
    }

    /// The other entries, still packed.
    pub fn into_rest(mut self, warnings: &mut Warnings) -> Result<Archive> {
        if !self.passed_over.is_empty() {
            let read = entry_name(&mut self.zip, self.model)?;
            let others = listed(std::mem::take(&mut self.passed_over).into_iter());
            warnings.note(
                WarningKind::OtherModels,
                format!("\"{read}\" was read, and not {others}"),
            );
        }
        let mut others = ZipWriter::new(Cursor::new(Vec::new()));
        let mut other_entries = Vec::new();
        let mut copied = 0u64;
        for index in (0..self.zip.len()).filter(|index| *index != self.model) {
            other_entries.push(entry_name(&mut self.zip, index)?);
            let entry = self.zip.by_index_raw(index).map_err(damaged)?;
            copied = copied.saturating_add(entry.compressed_size());
            if copied > self.size {
                return Err(damaged("its entries overlap"));
            }
            others.raw_copy_file(entry).map_err(damaged)?;
        }
        others
            .set_raw_comment(self.zip.comment().into())
            .map_err(damaged)?;
        let model_entry = self
            .zip
            .by_index_raw(self.model)
            .map_err(damaged)?
            .name_raw()
            .into();
        let others_zipped = others.finish().map_err(damaged)?.into_inner().into();
        Ok(Archive {
            model_entry,
            other_entries,
            others_zipped,
        })
    }
}

fn entry_name(zip: &mut ZipArchive<impl Read + Seek>, index: usize) -> Result<String> {
    Ok(zip
        .by_index_raw(index)
        .map_err(damaged)?
        .name()
        .map_err(damaged)?
        .into_owned())
}

/// By the bytes of its name, or by the name as messages show it.
fn find_entry(zip: &mut Zip<'_>, wanted: &OsStr) -> Option<usize> {
    let by_bytes = zip
        .file_names_raw()
        .position(|name| name == wanted.as_encoded_bytes());
    by_bytes.or_else(|| {
        (0..zip.len()).find(|index| entry_name(zip, *index).is_ok_and(|name| *name == *wanted))
    })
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
        let count = self
            .entry
            .read(out)
            .map_err(|error| io::Error::other(damaged(error)))?;
        self.allowed = self
            .allowed
            .checked_sub(count as u64)
            .ok_or_else(|| io::Error::other(self.too_large()))?;
        Ok(count)
    }
}

/// The name of the model that [`write`] put first, if another entry would be read in its place or ties with it.
pub(super) fn outranked_model(archive: &mut dyn Source) -> Result<Option<String>> {
    let mut zip: Zip<'_> = ZipArchive::new(Box::new(archive) as Box<dyn Source>).map_err(failed)?;
    let is_chosen = match &candidates(&mut zip, &[])?[..] {
        [first, second, ..] => first.1 == 0 && first.0 != second.0,
        _ => true,
    };
    (!is_chosen).then(|| entry_name(&mut zip, 0)).transpose()
}

/// Writes an archive of the model, as `name`, and of the entries that came with it.
pub(super) fn write<T>(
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
    let mut zip = ZipWriter::new(out);
    zip.start_file_with_options(SimpleFileOptions::DEFAULT.large_file(is_large).name(&name))
        .map_err(failed)?;
    let written = write_model(&mut zip)?;
    if let Some(mut others) = others {
        (0..others.len())
            .try_for_each(|index| zip.raw_copy_file(others.by_index_raw(index)?))
            .map_err(failed)?;
        zip.set_raw_comment(others.comment().into())
            .map_err(failed)?;
    }
    zip.finish().map_err(failed)?;
    Ok(written)
}
