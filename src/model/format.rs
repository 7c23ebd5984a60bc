//! The forms of IFC. A model remembers the one that it was read from, as messages spell ids that way.

use std::path::Path;

/// A way to write a model down.
///
/// ```
/// use ifcxml::{Format, Model};
///
/// assert_eq!(Format::from_path("house.IFC"), Some(Format::Step));
/// assert_eq!("json".parse(), Ok(Format::Json));
/// let model = Model::open("testdata/plant-room.ifcxml")?;
/// assert_eq!(model.source_format(), Some(Format::Xml));
/// # Ok::<(), ifcxml::Error>(())
/// ```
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
        let extension = path.as_ref().extension()?.to_str()?;
        match extension.to_ascii_lowercase().as_str() {
            "ifcxml" | "xml" | "ifx" => Some(Self::Xml),
            "ifc" | "stp" | "step" | "p21" => Some(Self::Step),
            "json" => Some(Self::Json),
            _ => None,
        }
    }
}
