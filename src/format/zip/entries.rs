//! The names of an archive's entries, and which of them may be the model.

use super::{Zip, damaged};
use crate::error::Result;
use crate::format::{encoding, sniff};
use crate::sort;

/// How likely an entry is to be the model. Less is likelier, and each field outweighs those after it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    has_other_content: bool,
    has_other_name: bool,
    folders: usize,
    /// A later entry has its name.
    is_shadowed: bool,
}

/// An entry that looks like a model, by its content or by its name.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    pub rank: Rank,
    pub index: usize,
    pub name: String,
}

/// The stem, and the extension with its dot. In no encoding of names is a dot's byte part of another character.
pub(crate) fn split_extension(name: &[u8]) -> (&[u8], &[u8]) {
    let dot = name
        .iter()
        .rposition(|byte| matches!(byte, b'.' | b'/'))
        .filter(|at| name[*at] == b'.');
    name.split_at(dot.unwrap_or(name.len()))
}

/// `model (2).ifc` for `model.ifc` and 2.
pub(super) fn numbered(name: &[u8], number: u64) -> Vec<u8> {
    let (stem, extension) = split_extension(name);
    [stem, format!(" ({number})").as_bytes(), extension].concat()
}

/// The name as messages show it.
pub(super) fn entry_name(zip: &mut Zip<'_>, index: usize) -> Result<String> {
    let entry = zip.by_index_raw(index).map_err(damaged)?;
    Ok(entry.name().map_err(damaged)?.into_owned())
}

/// Only the head of the entry is unpacked.
fn starts_as_model(zip: &mut Zip<'_>, index: usize) -> bool {
    let Ok(entry) = zip.by_index(index) else {
        return false;
    };
    encoding::decode(entry, None).is_ok_and(|text| sniff::looks_like_model(&text.head))
}

/// The entries that may be a model, the likeliest first. `shadowed` is sorted.
pub(super) fn candidates(zip: &mut Zip<'_>, shadowed: &[usize]) -> Result<Vec<Candidate>> {
    let mut found = Vec::new();
    for index in 0..zip.len() {
        let name = entry_name(zip, index)?;
        let (_, extension) = split_extension(name.as_bytes());
        let extension = extension.to_ascii_lowercase();
        // macOS adds a folder of metadata, with an entry named after each file.
        let has_model_name = matches!(&extension[..], b".ifc" | b".ifcxml" | b".ifczip")
            && !name.starts_with("__MACOSX");
        let is_model = starts_as_model(zip, index);
        if is_model || has_model_name {
            let rank = Rank {
                has_other_content: !is_model,
                has_other_name: !has_model_name || extension == b".ifczip",
                folders: name.matches('/').count(),
                is_shadowed: shadowed.binary_search(&index).is_ok(),
            };
            found.push(Candidate { rank, index, name });
        }
    }
    sort::ascending(&mut found);
    Ok(found)
}
