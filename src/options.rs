//! How to read and how to write.

use crate::text::counted;
use crate::{Error, ErrorKind, Outcome, Release, Result, Warning};
use std::ffi::OsString;
use std::path::Path;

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
        let Some(warning) = warnings.iter().find(refused) else { return Ok(()) };
        let Some(place) = warning.places().first() else { return Ok(()) };
        let others = if warning.count() > 1 {
            format!(" (and {})", counted(warning.count() - 1, "more place"))
        } else {
            String::new()
        };
        let error = if warning.kind().outcome() == Outcome::LeftOut {
            let line = place.line.map(|line| format!(", from line {line} of the input")).unwrap_or_default();
            let advice =
                "use --lossy (Policy::Lossy) to leave such data out, or write JSON, which carries everything";
            Error::new(
                ErrorKind::WouldLoseData,
                format!("the output format cannot carry {}{line}{others}; {advice}", place.detail),
            )
        } else {
            let message = format!(
                "{}{others} is refused by --strict; without it, {}",
                place.detail,
                warning.kind().summary()
            );
            Error::new(ErrorKind::Strict, message).at(place.line.unwrap_or(0), place.column.unwrap_or(0))
        };
        Err(error)
    }
}

/// A way to write a model down.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Format {
    /// ifcXML, in the layout that the release's XSD prescribes.
    Xml,
    /// STEP (ISO 10303-21), the usual `.ifc` file.
    Step,
    /// This crate's JSON form.
    Json,
}

impl Format {
    /// The format that a file name's extension stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "ifcxml" | "xml" | "ifx" => Some(Self::Xml),
            "ifc" | "stp" | "step" | "p21" => Some(Self::Step),
            "json" => Some(Self::Json),
            _ => None,
        }
    }
}

/// Bounds on the input, far above any real file. Input beyond one is refused with [`ErrorKind::Limit`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How deeply XML elements may nest: 100,000.
    pub max_depth: usize,
    /// The bytes in one XML tag, text or STEP instance: 256 MiB. More than 512 MiB counts as that.
    pub max_value_size: usize,
    /// The number of instances: 200 million. More than 1,000 million counts as that.
    pub max_instances: usize,
    /// How many times its packed size the model in an ifcZIP may be, once past 16 MiB: 200.
    pub max_zip_ratio: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_depth: 100_000, max_value_size: 256 << 20, max_instances: 200_000_000, max_zip_ratio: 200 }
    }
}

impl Limits {
    /// The limits cut down to what the store's 32-bit fields can hold.
    pub(crate) fn capped(self) -> Self {
        Self {
            max_value_size: self.max_value_size.min(512 << 20),
            max_instances: self.max_instances.min(1_000_000_000),
            ..self
        }
    }

    pub(crate) fn exceeded(what: &str, limit: usize, flag: &str) -> Error {
        Error::new(
            ErrorKind::Limit,
            format!("{what} the limit of {limit}; if the file is sound, raise it with --{flag}"),
        )
    }

    pub(crate) fn value_too_large(self) -> Error {
        Self::exceeded("one value has more bytes than", self.max_value_size, "max-value-size")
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
        Self { release: Some(release), ..self }
    }

    /// Reads the input in this encoding, such as `windows-1251`, unless it has a byte-order mark.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Reads the entry of this name if the input is an ifcZIP, which may hold several models.
    pub fn entry(self, name: impl Into<OsString>) -> Self {
        Self { entry: Some(name.into()), ..self }
    }

    /// Bounds on the input.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits: limits.capped(), ..self }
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
        Self { format: Some(format), ..self }
    }

    /// Writes ifcXML in this namespace.
    pub fn namespace(self, uri: impl Into<String>) -> Self {
        Self { namespace: Some(uri.into()), ..self }
    }
}
