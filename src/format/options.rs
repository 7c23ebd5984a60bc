//! How to read and how to write.

use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::model::Format;
use crate::model::builder::Doubts;
use crate::model::warning::{Outcome, Place, Warning};
use crate::schema::Release;
use crate::text::counted;
use std::ffi::OsString;

/// What to do about faults in the input, and about data that the output cannot carry.
///
/// ```
/// use ifcxml::{ErrorKind, Format, Model, Policy, WriteOptions};
///
/// let model = Model::from_bytes(r#"<ifcXML><IfcMaterial Name="Oak" Grade="A"/></ifcXML>"#)?;
///
/// // `Grade` is not in the schema. It is kept, but STEP has no place for it.
/// let step = WriteOptions::new().format(Format::Step);
/// let error = model.write(Vec::new(), &step).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::WouldLoseData);
/// assert_eq!(model.write(Vec::new(), &step.policy(Policy::Lossy))?.len(), 1);
/// # Ok::<(), ifcxml::Error>(())
/// ```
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
        let refused = warnings
            .iter()
            .find(|warning| !self.allows(warning.kind().outcome()));
        if let Some(warning) = refused
            && let Some(place) = warning.places().first()
        {
            return Err(refusal(warning, place));
        }
        Ok(())
    }

    fn allows(self, outcome: Outcome) -> bool {
        match outcome {
            Outcome::Notice => true,
            Outcome::LeftOut => self == Self::Lossy,
            _ => self != Self::Strict,
        }
    }
}

/// The error for a warning that is not allowed, which names its first `place` and the way round it.
fn refusal(warning: &Warning, place: &Place) -> Error {
    let detail = &place.detail;
    let others = match warning.count() {
        ..=1 => String::new(),
        count => format!(" (and {})", counted(count - 1, "more place")),
    };
    if warning.kind().outcome() != Outcome::LeftOut {
        let summary = warning.kind().summary();
        let message = format!(
            "{detail}{others}; this is refused by --strict, and without it gives the warning: {summary}"
        );
        let error = Error::new(ErrorKind::Strict, message);
        return error.at(place.line.unwrap_or(0), place.column.unwrap_or(0));
    }
    // The error will name the output, so a line of the input cannot be its position.
    let line = match place.line {
        Some(line) => format!(", from line {line} of the input"),
        None => String::new(),
    };
    let advice = "use --lossy (Policy::Lossy) to leave such data out, \
                  or write JSON, which carries everything";
    let message = format!("the output format cannot carry {detail}{line}{others}; {advice}");
    Error::new(ErrorKind::WouldLoseData, message)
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
    /// The release of an ifcXML fragment that names none.
    pub(crate) assumed_release: Option<Release>,
    pub(crate) encoding: Option<String>,
    pub(crate) entry: Option<OsString>,
    pub(crate) limits: Limits,
    /// If geometry is passed over, the instances of it that are read all the same.
    pub(crate) kept_geometry: Option<Doubts>,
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

    /// With `false`, representations and their items are passed over, points and directions included.
    /// That saves most of the time and memory, and leaves objects, properties and materials whole.
    ///
    /// The model is then [partial](crate::Model::is_partial). What needs geometry, such as a
    /// position, saving or validating, is an error of kind [`ErrorKind::Partial`].
    ///
    /// ```
    /// use ifcxml::{ErrorKind, Model, ReadOptions};
    ///
    /// let data = Model::open_with("testdata/cabin.ifc", &ReadOptions::new().geometry(false))?;
    /// let door = data.instances_of("IfcDoor")?.next().unwrap();
    /// assert!(door.storey().is_some());
    /// assert_eq!(door.world_placement().unwrap_err().kind(), ErrorKind::Partial);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn geometry(self, is_read: bool) -> Self {
        Self {
            kept_geometry: (!is_read).then(Doubts::default),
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
///
/// ```
/// use ifcxml::{Format, Model, WriteOptions};
///
/// let model = Model::open("testdata/plant-room.ifcxml")?;
/// let mut json = Vec::new();
/// model.write(&mut json, &WriteOptions::new().format(Format::Json))?;
/// assert!(json.starts_with(br#"{"format":"ifcxml-json""#));
/// # Ok::<(), ifcxml::Error>(())
/// ```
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
