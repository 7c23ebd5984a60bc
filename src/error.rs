//! The one error type.
//!
//! An error is made where the fault is found, and gains its position and its file on the way out.

use crate::text::Printable;
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// `Result` with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job could not be done, and where in which file.
///
/// If the operating system refused, its own words are the error's `source`. `{}` leaves them out, so
/// that a reporter which prints each source does not say them twice. `{:#}` and `{:?}` have them.
///
/// ```
/// use std::error::Error as _;
///
/// let error = ifcxml::Model::from_bytes("<ifcXML>\n<IfcWall></ifcXML>").unwrap_err();
/// assert_eq!((error.kind(), error.line()), (ifcxml::ErrorKind::Syntax, Some(2)));
///
/// let error = ifcxml::Model::open("no such file.ifc").unwrap_err();
/// assert!(error.source().is_some_and(|source| source.is::<std::io::Error>()));
/// ```
pub struct Error(Box<Details>);

/// Boxed, so that a `Result` on a hot path stays small.
struct Details {
    kind: ErrorKind,
    message: String,
    path: Option<PathBuf>,
    line: Option<u32>,
    column: Option<u32>,
    source: Option<io::Error>,
}

/// The broad cause of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading or writing bytes failed.
    Io,
    /// The input is ill-formed or truncated.
    Syntax,
    /// The input is not IFC.
    NotIfc,
    /// The input is beyond one of the [`Limits`](crate::Limits).
    Limit,
    /// There was a warning, and the [`Policy`](crate::Policy) is strict.
    Strict,
    /// The target cannot carry some of the data.
    WouldLoseData,
    /// A value is not of the type asked for, or not of the type that the schema declares.
    Type,
    /// A type of one release was used with a model of another.
    Release,
    /// The instance is not in the model.
    NotFound,
    /// The instance cannot be removed, because others refer to it.
    StillReferenced,
    /// An argument makes no sense.
    Usage,
    /// A value's unit is ambiguous, or cannot be converted.
    Unit,
    /// A placement is faulty, or needs the geometry of a curve.
    Placement,
    /// The change would leave another instance invalid.
    WouldInvalidate,
    /// The job needs geometry, and the model was [read without it](crate::ReadOptions::geometry).
    Partial,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            path: None,
            line: None,
            column: None,
            source: None,
        }))
    }

    /// Gives the error a position, unless it has one: the first to know it knows it best.
    ///
    /// Zero stands for a line or column that is not known.
    pub(crate) fn at(mut self, line: u32, column: u32) -> Self {
        if self.0.line.is_none() {
            self.0.line = (line > 0).then_some(line);
            self.0.column = (column > 0).then_some(column);
        }
        self
    }

    /// Puts what the error is about before its message.
    #[cold]
    pub(crate) fn prefixed(mut self, subject: impl fmt::Display) -> Self {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }

    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.path.get_or_insert_with(|| path.to_owned());
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, without the file and position that `Display` puts before it.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file that was being read or written.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The line in the input, from 1.
    pub fn line(&self) -> Option<u32> {
        self.0.line
    }

    /// The character in that line, from 1.
    pub fn column(&self) -> Option<u32> {
        self.0.column
    }

    /// The operating system's reason, for an error of kind [`ErrorKind::Io`].
    pub fn io_error_kind(&self) -> Option<io::ErrorKind> {
        self.0.source.as_ref().map(io::Error::kind)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{}: ", Printable(&path.to_string_lossy()))?;
        }
        match (self.line(), self.column()) {
            (Some(line), Some(column)) => write!(f, "line {line}, column {column}: ")?,
            (Some(line), None) => write!(f, "line {line}: ")?,
            _ => {}
        }
        match self.io_error_kind().filter(|_| !f.alternate()) {
            Some(io::ErrorKind::NotFound) => f.write_str("the file or its folder does not exist"),
            Some(io::ErrorKind::Other) => f.write_str("reading or writing failed"),
            Some(kind) => write!(f, "reading or writing failed ({kind:?})"),
            None => Printable(self.message()).fmt(f),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self:#}", self.kind())
    }
}

impl std::error::Error for Error {
    /// The operating system's error, for an error of kind [`ErrorKind::Io`].
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_ref().map(|source| source as _)
    }
}

impl From<io::Error> for Error {
    fn from(source: io::Error) -> Self {
        // A `Read` of ours, such as the one that bounds a ZIP entry, can fail only with an
        // `io::Error`, so it puts its own error inside one.
        source.downcast::<Self>().unwrap_or_else(|source| {
            let mut error = Self::new(ErrorKind::Io, source.to_string());
            error.0.source = Some(source);
            error
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::error::Error as _;

    #[test]
    fn the_source_is_said_once_by_a_chain_and_once_by_the_alternate_form() {
        for kind in [
            io::ErrorKind::NotFound,
            io::ErrorKind::Other,
            io::ErrorKind::StorageFull,
        ] {
            let error = Error::from(io::Error::new(kind, "the reason")).in_file(Path::new("a.ifc"));
            let chain = format!("{error}: {}", error.source().unwrap());
            assert!(chain.starts_with("a.ifc: "), "{chain}");
            assert_eq!(chain.matches("the reason").count(), 1, "{chain}");
            assert_eq!(format!("{error:#}"), "a.ifc: the reason");
            assert_eq!(format!("{error:?}"), "Io: a.ifc: the reason");
        }
    }
}
