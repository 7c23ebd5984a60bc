//! ifcZIP: a ZIP archive with one model in it, and perhaps the documents that it names.
//!
//! [`read`] unpacks the model as a stream and copies the other entries still packed, so that
//! [`write`](mod@write) can put them back. [`entries`] says which entry is the model, for both of them.
//! [`duplicate_names`] first mends an archive that has one name twice.

mod duplicate_names;
pub(super) mod entries;
mod fuse;
pub(super) mod read;
pub(super) mod write;

use super::spool::Source;
use crate::error::{Error, ErrorKind};
use std::fmt::Display;
use zip::ZipArchive;

type Zip<'s> = ZipArchive<Box<dyn Source + 's>>;

fn damaged(error: impl Display) -> Error {
    let advice = "unpack it with another tool, or get a new copy";
    let message = format!("the ifcZIP is damaged or cut short ({error}); {advice}");
    Error::new(ErrorKind::Syntax, message)
}
