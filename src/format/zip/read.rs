//! Opens the model in an ifcZIP, within the limit on how far it may unpack.

use super::entries::{Candidate, candidates, entry_name};
use super::{Source, Zip, damaged, duplicate_names};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::model::document::Archive;
use crate::model::warning::{WarningKind, Warnings};
use crate::text::{Quoted, alternatives};
use rawzip::CompressionMethod as Method;
use std::ffi::OsStr;
use std::io::{self, Cursor, Read};
use zip::{ZipArchive, ZipWriter};

/// An archive whose model has been chosen.
pub(crate) struct Opened<'s> {
    zip: Zip<'s>,
    model: usize,
    /// The names of the models that were not chosen, unless the user did the choosing.
    passed_over: Vec<String>,
    /// The size of the whole archive, which unlike those in its headers cannot lie.
    size: u64,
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

/// The entry that is the model when the user has named none, or none that is there.
fn choose<'c>(models: &'c [Candidate], missing: Option<&OsStr>) -> Result<&'c Candidate> {
    let problem = match (missing, models) {
        (_, []) => {
            let message = "this is a ZIP archive, but there is no ifcXML or STEP file in it";
            return Err(Error::new(ErrorKind::NotIfc, message));
        }
        (Some(name), _) => format!("has no entry {}", Quoted(&name.to_string_lossy())),
        (None, [first, second, ..]) if first.rank == second.rank => {
            "holds more than one model".into()
        }
        (None, [first, ..]) => return Ok(first),
    };
    let names = listed(models.iter().map(|model| model.name.clone()));
    let message = format!("the ifcZIP {problem}; with --entry, choose {names}");
    Err(Error::new(ErrorKind::Usage, message))
}

impl<'s> Opened<'s> {
    /// Chooses the entry of the `wanted` name, or else the likeliest.
    pub fn new(input: &'s mut dyn Source, wanted: Option<&OsStr>) -> Result<Self> {
        let size = input.seek(io::SeekFrom::End(0))?;
        let mut zip: Zip<'s> =
            ZipArchive::new(Box::new(input) as Box<dyn Source>).map_err(damaged)?;
        let mut shadowed = Vec::new();
        if zip.has_duplicate_names() {
            let mended = duplicate_names::make_distinct(&mut zip.into_inner())?;
            let copy: Box<dyn Source> = Box::new(Cursor::new(mended.bytes));
            zip = ZipArchive::new(copy).map_err(damaged)?;
            shadowed = mended.shadowed;
        }
        let models = candidates(&mut zip, &shadowed)?;
        let mut passed_over = Vec::new();
        let model = match wanted.and_then(|name| find_entry(&mut zip, name)) {
            Some(index) => index,
            None => {
                let index = choose(&models, wanted)?.index;
                passed_over.extend(models.into_iter().skip(1).map(|model| model.name));
                index
            }
        };
        Ok(Self {
            zip,
            model,
            passed_over,
            size,
        })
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

    /// The model's bytes, from their start each time that this is called.
    pub fn model(&mut self, limits: Limits) -> Result<impl Read> {
        self.check_readable()?;
        let entry = self.zip.by_index(self.model).map_err(damaged)?;
        let allowed = limits.most_unpacked(entry.compressed_size().min(self.size));
        let entry = Bounded {
            allowed,
            limits,
            entry,
        };
        // The stated size lets an honest archive be refused at once. `Bounded` catches one that lies.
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
            // Entries that share their bytes would make the copy far larger than the archive.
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

/// By the bytes of its name, or by the name as messages show it.
fn find_entry(zip: &mut Zip<'_>, wanted: &OsStr) -> Option<usize> {
    let by_bytes = zip
        .file_names_raw()
        .position(|name| name == wanted.as_encoded_bytes());
    by_bytes.or_else(|| {
        (0..zip.len()).find(|index| entry_name(zip, *index).is_ok_and(|name| *name == *wanted))
    })
}

/// An entry that fails once it has given too many bytes.
///
/// Its errors are ours inside an `io::Error`, from which `Error::from` takes them out again.
struct Bounded<R> {
    entry: R,
    /// How many more bytes it may give.
    allowed: u64,
    limits: Limits,
}

impl<R> Bounded<R> {
    fn too_large(&self) -> Error {
        Limits::exceeded(
            "the model in the ifcZIP has a higher ratio of unpacked to packed size than",
            self.limits.max_zip_ratio,
            Some("max-zip-ratio"),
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
