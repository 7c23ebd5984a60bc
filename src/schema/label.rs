//! The published names of the EXPRESS schemas, as STEP's `FILE_SCHEMA` gives them.

use super::release::Release;
use std::fmt;

/// A published schema name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Label(&'static str);

/// Exporters put the first edition's name on every edition of IFC4X3.
const ANY_IFC4X3: Label = Label("IFC4X3");

impl Label {
    pub fn of(release: Release) -> Self {
        match release {
            Release::Ifc4x3Final => ANY_IFC4X3,
            Release::Ifc4x3Tc1 | Release::Ifc4x3Add1 => Self(release.name()),
            _ => Self(release.schema_name()),
        }
    }

    /// In any letter case.
    pub fn find(name: &str) -> Option<Self> {
        Release::ALL
            .iter()
            .map(|release| Self::of(*release))
            .find(|label| label.0.eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        self.0
    }

    /// The release that it means unless the content says otherwise: the last one published under it.
    pub fn usual_release(self) -> Release {
        let last = Release::ALL
            .iter()
            .rfind(|release| Self::of(**release) == self);
        last.copied().unwrap_or(Release::Ifc4)
    }

    /// Whether files of this release bear the label.
    pub fn covers(self, release: Release) -> bool {
        Self::of(release) == self
            || self.covers_later_editions() && release.is_akin_to(Release::Ifc4x3)
    }

    pub fn covers_later_editions(self) -> bool {
        self == ANY_IFC4X3
    }
}

/// A release and the label that its STEP form bears. Where a namespace or `FILE_SCHEMA` would not give
/// both back, we write this beside it: `ifcxml-release IFC4_ADD1 IFC4`.
#[derive(Clone, Copy)]
pub(crate) struct ReleaseNote {
    pub release: Release,
    pub label: Label,
}

impl ReleaseNote {
    pub const KEYWORD: &str = "ifcxml-release";

    /// The note that `text` starts with.
    pub fn parse(text: &str) -> Option<Self> {
        let mut words = text.strip_prefix(Self::KEYWORD)?.split_ascii_whitespace();
        let release = words.next()?.parse().ok()?;
        let label = Label::find(words.next()?)?;
        label.covers(release).then_some(Self { release, label })
    }
}

impl fmt::Display for ReleaseNote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", Self::KEYWORD, self.release, self.label.0)
    }
}
