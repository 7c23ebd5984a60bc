//! Replaces a file all at once or not at all.

use crate::Result;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::Path;

/// Has `write` fill a temporary file, which takes the place of `path` only if that succeeds.
pub(crate) fn replace_file<T>(path: &Path, write: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    replace(path, write).map_err(|error| error.in_file(path))
}

fn replace<T>(path: &Path, write: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A pipe or a device cannot be replaced, so it gets the result once that is whole.
        let mut spool = tempfile::tempfile()?;
        let written = write(&mut spool)?;
        spool.rewind()?;
        io::copy(&mut spool, &mut File::options().write(true).open(path)?)?;
        return Ok(written);
    }
    // Through a symbolic link, it is the file that changes and not the link.
    let path = if existing.is_some() { &fs::canonicalize(path)? } else { path };
    let directory = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened by hand, so that a new file gets the usual permissions and not tempfile's private ones.
    let create = |path: &Path| File::options().write(true).read(true).create_new(true).open(path);
    let mut temporary =
        tempfile::Builder::new().prefix(".ifcxml-").suffix(".tmp").make_in(directory, create)?;
    if let Some(metadata) = &existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    let written = write(temporary.as_file_mut())?;
    if existing.is_some() {
        // The old content may go only once the new is on the disk.
        temporary.as_file().sync_data()?;
    }
    temporary.persist(path).map_err(io::Error::from)?;
    Ok(written)
}
