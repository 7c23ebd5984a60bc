//! Holds a stream so that it can be read again: a short one in memory, a long one in a temporary file.
//!
//! The file has no name, so nobody else can open it and it cannot be left behind. Where there is no
//! room for it, memory serves after all.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};

const MOST_IN_MEMORY: usize = 1 << 20;

/// Input that can be read more than once.
pub(crate) trait Source: Read + Seek {}

impl<T: Read + Seek> Source for T {}

/// The source is boxed, as it is either the input or a mended copy of it.
#[derive(Default)]
pub(crate) struct Spool {
    /// The start of the stream, and its length.
    file: Option<(File, u64)>,
    /// The rest.
    held: Vec<u8>,
    has_no_room: bool,
}

fn temporary_file() -> Option<File> {
    // Passing a limit on the size of files is no error to recover from, but a signal that kills.
    #[cfg(target_os = "linux")]
    if rustix::process::getrlimit(rustix::process::Resource::Fsize)
        .current
        .is_some()
    {
        return None;
    }
    tempfile::tempfile().ok()
}

impl Spool {
    pub fn of(stream: &mut dyn Read) -> io::Result<Box<dyn Source>> {
        let mut spool = Self::default();
        io::copy(stream, &mut spool)?;
        spool.into_source()
    }

    /// All that was written, from its start.
    pub fn into_source(mut self) -> io::Result<Box<dyn Source>> {
        if self.file.is_some() {
            self.empty_memory()?;
        }
        let mut source: Box<dyn Source> = match self.file {
            Some((file, _)) => Box::new(file),
            None => Box::new(Cursor::new(self.held)),
        };
        source.rewind()?;
        Ok(source)
    }

    fn empty_memory(&mut self) -> io::Result<()> {
        let file = self.file.take();
        let Some((mut file, length)) = file.or_else(|| Some((temporary_file()?, 0))) else {
            self.has_no_room = true;
            return Ok(());
        };
        if file.write_all(&self.held).is_ok() {
            self.file = Some((file, length + self.held.len() as u64));
            self.held.clear();
            return Ok(());
        }
        self.has_no_room = true;
        let mut whole = Vec::new();
        file.rewind()?;
        file.take(length).read_to_end(&mut whole)?;
        whole.append(&mut self.held);
        self.held = whole;
        Ok(())
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.held.extend_from_slice(bytes);
        if self.held.len() > MOST_IN_MEMORY && !self.has_no_room {
            self.empty_memory()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_stream_leaves_memory_and_comes_back_whole_even_if_the_disk_fills() {
        let stream = Vec::from_iter((0..3 * MOST_IN_MEMORY + 5).map(|at| (at % 251) as u8));
        let (start, rest) = stream.split_at(2 * MOST_IN_MEMORY);
        for fills in [false, true] {
            let mut spool = Spool::default();
            spool.write_all(start).unwrap();
            assert!(spool.held.is_empty());
            // A file that is open only for reading fails as a full disk does.
            let copy = tempfile::NamedTempFile::new().unwrap();
            if fills {
                std::fs::write(&copy, start).unwrap();
                spool.file = Some((File::open(&copy).unwrap(), start.len() as u64));
            }
            rest.chunks(4096)
                .for_each(|it| spool.write_all(it).unwrap());
            assert_eq!(spool.has_no_room, fills);
            let mut again = Vec::new();
            spool
                .into_source()
                .unwrap()
                .read_to_end(&mut again)
                .unwrap();
            assert!(again == stream);
        }
    }
}
