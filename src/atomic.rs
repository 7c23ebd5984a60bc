//! Replaces a file all at once or not at all.
//!
//! The content goes into a temporary file in the same directory, which is then renamed over the old
//! one. On Linux that file has no name until it is complete, so nothing is left however the process
//! ends. Elsewhere it has one, which is registered for [`discard_unfinished_saves`]. A pipe or device
//! cannot be renamed over, and gets a copy of the finished content instead.

use crate::error::{Error, Result};
use std::fs::{self, File, Metadata};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::TempPath;

const STDOUT: i32 = 1;
const STDERR: i32 = 2;

/// The temporary files that have a name; `None` once they have been discarded.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

/// Removes the temporary file of every save that is under way. Those saves, and all later ones, fail.
///
/// It is for a program's Ctrl-C handler to call before it exits. On Linux there is seldom anything
/// to remove, as a file has no name there until it is complete.
///
/// ```standalone_crate
/// # let directory = tempfile::tempdir()?;
/// # let path = directory.path().join("empty.ifc");
/// let model = ifcxml::Model::new(ifcxml::Release::Ifc4);
/// ifcxml::discard_unfinished_saves();
/// assert!(model.save(&path).is_err());
/// assert!(!path.exists());
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub fn discard_unfinished_saves() {
    for path in unfinished().take().unwrap_or_default() {
        // The program is ending, and can do no more about a file that will not go.
        let _ = fs::remove_file(path);
    }
}

fn unfinished() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has `write` fill a temporary file, which takes the place of `path` only if that succeeds.
pub(crate) fn replace_file<T>(
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<T>,
) -> Result<T> {
    let outcome = match destination(path) {
        Ok(Destination::File(path, existing)) => replace(&path, existing.as_ref(), write),
        Ok(Destination::Stream(stream)) => pour(&stream, write),
        Err(error) => Err(error.into()),
    };
    outcome.map_err(|error: Error| error.in_file(path))
}

enum Destination {
    /// At the end of any symbolic links, since it is the file that changes and not the link.
    File(PathBuf, Option<Metadata>),
    /// A pipe, a device, or a descriptor such as `/dev/stdout`, whatever that is open on.
    Stream(PathBuf),
}

fn directory_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Whether the path is one of a process's open descriptors: in `/dev/fd` or `/proc/…/fd`.
fn is_descriptor(path: &Path) -> bool {
    fs::canonicalize(directory_of(path)).is_ok_and(|directory| {
        directory.ends_with("fd")
            && (directory.starts_with("/dev") || directory.starts_with("/proc"))
    })
}

/// The number of the descriptor, if the path names one of this very process.
fn own_descriptor(path: &Path) -> Option<i32> {
    let is_own = fs::canonicalize("/dev/fd").ok()? == fs::canonicalize(directory_of(path)).ok()?;
    path.file_name()?.to_str()?.parse().ok().filter(|_| is_own)
}

fn destination(path: &Path) -> io::Result<Destination> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if is_descriptor(&path) {
            return Ok(Destination::Stream(path));
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => {
                path = directory_of(&path).join(fs::read_link(&path)?)
            }
            Ok(found) if !found.is_file() => return Ok(Destination::Stream(path)),
            found => return Ok(Destination::File(path, found.ok())),
        }
    }
    Err(io::Error::other(
        "its symbolic links go round in a circle; correct them",
    ))
}

/// A stream cannot be replaced, so it gets the result once that is whole, after what it has already.
fn pour<T>(path: &Path, write: impl FnOnce(&mut File) -> Result<T>) -> Result<T> {
    let mut spool = tempfile::tempfile()?;
    let written = write(&mut spool)?;
    spool.rewind()?;
    // Opening our own descriptor again would give it a position of its own, apart from the shell's.
    let mut stream: Box<dyn Write> = match own_descriptor(path) {
        Some(STDOUT) => Box::new(io::stdout().lock()),
        Some(STDERR) => Box::new(io::stderr().lock()),
        Some(number) if let Some(copy) = linux::duplicate(number) => Box::new(copy),
        _ => Box::new(File::options().append(true).open(path)?),
    };
    io::copy(&mut spool, &mut stream)?;
    stream.flush()?;
    Ok(written)
}

fn replace<T>(
    path: &Path,
    existing: Option<&Metadata>,
    write: impl FnOnce(&mut File) -> Result<T>,
) -> Result<T> {
    if let Some(metadata) = existing {
        check_writable(path, metadata)?;
    }
    let mut temporary = Temporary::new(directory_of(path))?;
    if let Some(metadata) = existing {
        keep_owner(&temporary.file, metadata);
        temporary.file.set_permissions(metadata.permissions())?;
    }
    let written = write(&mut temporary.file)?;
    if existing.is_some() {
        // The old content may go only once the new is on the disk.
        temporary.file.sync_data()?;
    }
    temporary.persist(path)?;
    Ok(written)
}

/// Renaming asks only the directory, so the file has to be asked here.
fn check_writable(path: &Path, metadata: &Metadata) -> io::Result<()> {
    let is_denied = |error: io::Error| error.kind() == io::ErrorKind::PermissionDenied;
    if metadata.permissions().readonly()
        || File::options().write(true).open(path).is_err_and(is_denied)
    {
        let message = "the file is read-only; make it writable, or choose another name";
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, message));
    }
    Ok(())
}

/// Only root may give a file away, and only a member may give it to a group, so this does what it can.
#[cfg(unix)]
fn keep_owner(file: &File, metadata: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, Some(metadata.uid()), Some(metadata.gid()))
        .or_else(|_| fchown(file, None, Some(metadata.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) {}

struct Temporary {
    file: File,
    /// A file without a name vanishes however the process ends.
    name: Option<TempPath>,
}

fn interrupted() -> io::Error {
    io::Error::other("the save was interrupted")
}

/// Has `create` make something under a free name, and registers that.
fn make_named<T>(
    directory: &Path,
    create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    // The lock is held until the name is registered, so that a discard cannot miss the file.
    let mut unfinished = unfinished();
    let paths = unfinished.as_mut().ok_or_else(interrupted)?;
    let made = tempfile::Builder::new()
        .prefix(".ifcxml-")
        .suffix(".tmp")
        .make_in(directory, create)?;
    paths.push(made.path().to_owned());
    Ok(made.into_parts())
}

impl Temporary {
    fn new(directory: &Path) -> io::Result<Self> {
        match linux::create_unnamed(directory) {
            Some(file) => Ok(Self { file, name: None }),
            None => Self::named(directory),
        }
    }

    fn named(directory: &Path) -> io::Result<Self> {
        // Opened by hand, so that a new file gets the usual permissions and not tempfile's private ones.
        let create = |path: &Path| {
            File::options()
                .write(true)
                .read(true)
                .create_new(true)
                .open(path)
        };
        make_named(directory, create).map(|(file, name)| Self {
            file,
            name: Some(name),
        })
    }

    fn persist(mut self, path: &Path) -> io::Result<()> {
        let name = match self.name.take() {
            Some(name) => name,
            // A link cannot replace a file, so it gets a free name first and is renamed from that.
            None => make_named(directory_of(path), |name| linux::link(&self.file, name))?.1,
        };
        // Held through the rename, so that a discard comes wholly before it or wholly after.
        let mut unfinished = unfinished();
        unfinished
            .as_mut()
            .ok_or_else(interrupted)?
            .retain(|known| *known != *name);
        Ok(name.persist(path)?)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some(name) = self.name.take()
            && let Some(paths) = &mut *unfinished()
        {
            paths.retain(|known| *known != *name);
            // This removes the file, while the lock is still held.
            drop(name);
        }
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use rustix::process::{self, PidfdFlags, PidfdGetfdFlags};
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// `None` where the file system cannot do it, or there is no `/proc` to link it through.
    pub fn create_unnamed(directory: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(directory, flags, Mode::from_raw_mode(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(
            CWD,
            handle(file),
            CWD,
            name,
            AtFlags::SYMLINK_FOLLOW,
        )?)
    }

    /// `dup`, by the one way that needs no `unsafe`. Some containers forbid it.
    pub fn duplicate(descriptor: i32) -> Option<File> {
        let process = process::pidfd_open(process::getpid(), PidfdFlags::empty()).ok()?;
        process::pidfd_getfd(process, descriptor, PidfdGetfdFlags::empty())
            .ok()
            .map(File::from)
    }
}

#[cfg(not(target_os = "linux"))]
mod linux {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create_unnamed(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Elsewhere, opening `/dev/fd/3` duplicates it.
    pub fn duplicate(_: i32) -> Option<File> {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The only test in this binary that saves, as discarding is for good.
    #[test]
    fn a_named_temporary_file_is_persisted_dropped_or_discarded() {
        let directory = tempfile::tempdir().unwrap();
        let count = || fs::read_dir(&directory).unwrap().count();
        Temporary::named(directory.path())
            .unwrap()
            .persist(&directory.path().join("kept"))
            .unwrap();
        drop(Temporary::named(directory.path()).unwrap());
        let under_way = Temporary::named(directory.path()).unwrap();
        assert_eq!(count(), 2);
        discard_unfinished_saves();
        assert_eq!(count(), 1);
        assert!(under_way.persist(&directory.path().join("late")).is_err());
        assert_eq!(count(), 1);
    }
}
