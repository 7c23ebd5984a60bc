//! How to read and how to write.

use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::model::Format;
use crate::model::warning::{Outcome, Warning};
use crate::schema::Release;
use crate::text::counted;
use std::ffi::OsString;

/// What to do about faults in the input, and about data that the output cannot carry.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Policy {
    /// Repair what has one clear meaning, keep what is not understood, and refuse to lose anything.
    #[default]
    Lossless,
    /// Refuse whatever would be a warning.
    Strict,
    /// As `Lossless`, but leave out and list what the output cannot carry.
    Lossy,
}

impl Policy {
    /// Turns the first warning that this policy does not allow into an error.
    pub(crate) fn enforce(self, warnings: &[Warning]) -> Result<()> {
        let refused = |warning: &&Warning| match warning.kind().outcome() {
            Outcome::Notice => false,
            Outcome::LeftOut => self != Self::Lossy,
            _ => self == Self::Strict,
        };
        let Some(warning) = warnings.iter().find(refused) else {
            return Ok(());
        };
        let Some(place) = warning.places().first() else {
            return Ok(());
        };
        let others = if warning.count() > 1 {
            format!(" (and {})", counted(warning.count() - 1, "more place"))
        } else {
            String::new()
        };
        let error = if warning.kind().outcome() == Outcome::LeftOut {
            let line = place
                .line
                .map(|line| format!(", from line {line} of the input"))
                .unwrap_or_default();
            let advice = "use --lossy (Policy::Lossy) to leave such data out, or write JSON, which carries everything";
            Error::new(
                ErrorKind::WouldLoseData,
                format!(
                    "the output format cannot carry {}{line}{others}; {advice}",
                    place.detail
                ),
            )
        } else {
            let message = format!(
                "{}{others} is refused by --strict; without it, {}",
                place.detail,
                warning.kind().summary()
            );
            Error::new(ErrorKind::Strict, message)
                .at(place.line.unwrap_or(0), place.column.unwrap_or(0))
        };
        Err(error)
    }
}

/// How to read a model.
///
/// ```
/// use ifcxml::{Model, Policy, ReadOptions};
///
/// let options = ReadOptions::new().policy(Policy::Strict);
/// let model = Model::open_with("testdata/plant-room.ifcxml", &options)?;
/// assert!(model.warnings().is_empty());
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct ReadOptions {
    pub(crate) policy: Policy,
    pub(crate) release: Option<Release>,
    pub(crate) encoding: Option<String>,
    pub(crate) entry: Option<OsString>,
    pub(crate) limits: Limits,
}

impl ReadOptions {
    /// The defaults: lossless, with the release and encoding taken from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// What to do about faults in the input.
    pub fn policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Reads the input as this release, whatever it says. Nothing is migrated.
    pub fn release(self, release: Release) -> Self {
        Self {
            release: Some(release),
            ..self
        }
    }

    /// Reads the input in this encoding, such as `windows-1251`, unless it has a byte-order mark.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self {
            encoding: Some(label.into()),
            ..self
        }
    }

    /// Reads the entry of this name if the input is an ifcZIP, which may hold several models.
    pub fn entry(self, name: impl Into<OsString>) -> Self {
        Self {
            entry: Some(name.into()),
            ..self
        }
    }

    /// Bounds on the input.
    pub fn limits(self, limits: Limits) -> Self {
        Self {
            limits: limits.capped(),
            ..self
        }
    }
}

/// How to write a model.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct WriteOptions {
    pub(crate) policy: Policy,
    pub(crate) format: Option<Format>,
    pub(crate) namespace: Option<String>,
}

impl WriteOptions {
    /// The defaults: lossless, in the format of the file's extension, or ifcXML where there is no file.
    pub fn new() -> Self {
        Self::default()
    }

    /// What to do about data that the output has no place for.
    pub fn policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// Writes this format whatever the extension. For an `.ifczip`, it is the format inside.
    pub fn format(self, format: Format) -> Self {
        Self {
            format: Some(format),
            ..self
        }
    }

    /// Writes ifcXML in this namespace.
    pub fn namespace(self, uri: impl Into<String>) -> Self {
        Self {
            namespace: Some(uri.into()),
            ..self
        }
    }
}
