//! The releases of IFC, and the names that files know them by.

use super::link;
use super::tables::Tables;
use crate::error::{Error, ErrorKind};
use std::cmp::Ordering;
use std::sync::OnceLock;
use std::{fmt, str::FromStr};

/// A release of IFC, down to the addendum or edition. Older ones compare as less.
///
/// ```
/// use ifcxml::Release;
///
/// let release: Release = "IFC4_ADD1".parse()?;
/// assert_eq!(release.schema_name(), "IFC4");
/// assert!(release.entity("IfcEngine").is_some());
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Release {
    /// IFC2X3 TC1.
    Ifc2x3,
    /// IFC4 as first published.
    Ifc4Final,
    /// IFC4 ADD1.
    Ifc4Add1,
    /// IFC4 ADD2 TC1, which is what "IFC4" means today.
    Ifc4,
    /// IFC4X1.
    Ifc4x1,
    /// IFC4X2.
    Ifc4x2,
    /// IFC4X3 ADD2, which is what "IFC4X3" means today.
    Ifc4x3,
    // New variants go last, so that the others keep their numbers. `ALL` has the order in time.
    /// IFC4X3 as first published.
    Ifc4x3Final,
    /// IFC4X3 TC1.
    Ifc4x3Tc1,
    /// IFC4X3 ADD1.
    Ifc4x3Add1,
}

use Release::*;

impl Release {
    /// Every release, oldest first.
    pub const ALL: &'static [Self] = &[
        Ifc2x3,
        Ifc4Final,
        Ifc4Add1,
        Ifc4,
        Ifc4x1,
        Ifc4x2,
        Ifc4x3Final,
        Ifc4x3Tc1,
        Ifc4x3Add1,
        Ifc4x3,
    ];

    /// The name with its addendum, such as `IFC4_ADD1`. This is what `Display` prints.
    pub fn name(self) -> &'static str {
        match self {
            Ifc4Final => "IFC4_FINAL",
            Ifc4Add1 => "IFC4_ADD1",
            Ifc4 => "IFC4_ADD2_TC1",
            Ifc4x3Final => "IFC4X3_FINAL",
            Ifc4x3Tc1 => "IFC4X3_TC1",
            Ifc4x3Add1 => "IFC4X3_ADD1",
            _ => self.schema_name(),
        }
    }

    /// The name that the addenda or editions of one release share: that of the last one's EXPRESS schema.
    pub fn schema_name(self) -> &'static str {
        match self {
            Ifc2x3 => "IFC2X3",
            Ifc4Final | Ifc4Add1 | Ifc4 => "IFC4",
            Ifc4x1 => "IFC4X1",
            Ifc4x2 => "IFC4X2",
            Ifc4x3Final | Ifc4x3Tc1 | Ifc4x3Add1 | Ifc4x3 => "IFC4X3_ADD2",
        }
    }

    /// Its index in [`ALL`](Self::ALL).
    pub(crate) fn place_in_time(self) -> usize {
        Self::ALL
            .iter()
            .position(|known| *known == self)
            .unwrap_or_default()
    }

    /// Whether the two are addenda or editions of one release.
    pub(crate) fn is_akin_to(self, other: Self) -> bool {
        self.schema_name() == other.schema_name()
    }

    /// The XML namespace that a model of this release is written in unless it came with another official one.
    pub fn namespace(self) -> &'static str {
        self.official_namespaces()[0]
    }

    /// The URI, if it is one of this release's.
    pub(crate) fn official_namespace(self, uri: Option<&str>) -> Option<&'static str> {
        self.official_namespaces()
            .iter()
            .copied()
            .find(|official| Some(*official) == uri)
    }

    fn official_namespaces(self) -> &'static [&'static str] {
        match self {
            Ifc2x3 => &["http://www.iai-tech.org/ifcXML/IFC2x3/FINAL"],
            Ifc4Final => &["http://www.buildingsmart-tech.org/ifcXML/IFC4/final"],
            Ifc4Add1 => &["http://www.buildingsmart-tech.org/ifcXML/IFC4/Add1"],
            Ifc4 => &[
                "http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2",
                "http://www.buildingsmart-tech.org/ifc/IFC4/Add2TC1",
                "https://standards.buildingsmart.org/IFC/RELEASE/IFC4/ADD2_TC1/XML",
            ],
            Ifc4x1 => &["http://www.buildingsmart-tech.org/ifc/IFC4x1/final"],
            Ifc4x2 => &["http://www.buildingsmart-tech.org/ifc/review/IFC4x2/unspecifiedrelease"],
            Ifc4x3Final | Ifc4x3Tc1 | Ifc4x3Add1 | Ifc4x3 => {
                &["https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2"]
            }
        }
    }

    /// The release that a namespace, schema location or schema name hints at.
    pub(crate) fn from_clue(clue: &str) -> Option<Self> {
        // `IFC/RELEASE/IFC4/3`, `IFC4_3` and `IFC4.3` all become `IFC4X3`.
        let clue = clue.to_ascii_uppercase().replace(['/', '_', '.'], "X");
        let has = |part: &str| clue.contains(part);
        // In order: `IFC2X4` was the name of the drafts of IFC4, and any other `IFC2X` is read as IFC2X3.
        let patterns = [
            ("IFC4X3", Ifc4x3),
            ("IFC4X2", Ifc4x2),
            ("IFC4X1", Ifc4x1),
            ("IFC2X4", Ifc4Final),
            ("IFC2X", Ifc2x3),
        ];
        match patterns.into_iter().find(|(part, _)| has(part)) {
            Some((_, Ifc4x3)) if has("ADD2") => Some(Ifc4x3),
            Some((_, Ifc4x3)) if has("ADD1") => Some(Ifc4x3Add1),
            Some((_, Ifc4x3)) if has("TC1") => Some(Ifc4x3Tc1),
            Some((_, release)) => Some(release),
            None if !has("IFC4") => None,
            None if has("ADD1") => Some(Ifc4Add1),
            None if has("FINAL") && !has("ADD2") => Some(Ifc4Final),
            None => Some(Ifc4),
        }
    }

    /// The release whose numbers its entities and types have. The editions of IFC4X3 are all written
    /// in the XSD of the last, and with its numbers the writer can hold one against the other.
    pub(super) fn numbered_as(self) -> Self {
        if self.is_akin_to(Ifc4x3) {
            Ifc4x3
        } else {
            self
        }
    }

    #[inline]
    pub(crate) fn tables(self) -> &'static Tables {
        static TABLES: PerRelease<Tables> = PerRelease::new();
        TABLES.get(self, link::tables)
    }
}

/// A value for each release, made on first use: most programs meet only one.
pub(crate) struct PerRelease<T>([OnceLock<T>; Release::ALL.len()]);

impl<T> PerRelease<T> {
    pub const fn new() -> Self {
        Self([const { OnceLock::new() }; Release::ALL.len()])
    }

    #[inline]
    pub fn get(&self, release: Release, make: impl FnOnce(Release) -> T) -> &T {
        self.0[release as usize].get_or_init(|| make(release))
    }
}

impl Ord for Release {
    fn cmp(&self, other: &Self) -> Ordering {
        self.place_in_time().cmp(&other.place_in_time())
    }
}

impl PartialOrd for Release {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Release {
    type Err = Error;

    /// Takes a release's name or its schema name, in any letter case.
    fn from_str(name: &str) -> Result<Self, Error> {
        let found = match name.to_ascii_uppercase().as_str() {
            "IFC4" | "IFC4_ADD2" => Some(Ifc4),
            "IFC4X3" => Some(Ifc4x3),
            "IFC2X3_TC1" => Some(Ifc2x3),
            name => Self::ALL
                .iter()
                .copied()
                .find(|release| release.name() == name),
        };
        found.ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|release| release.name()).collect();
            Error::new(
                ErrorKind::Usage,
                format!(
                    "{name} is not a release of IFC; use IFC4 or one of {}",
                    known.join(", ")
                ),
            )
        })
    }
}
