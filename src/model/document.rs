//! What a file holds around its instances: the header, and what is needed to write it again as it came.

use super::format::Format;
use super::sparse::serialize_sparsely;
use super::tape::Kept;
use crate::schema::Release;
use crate::schema::label::Label;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// What the XSDs allow on the element around the instances.
pub(crate) const CONTAINER_ATTRIBUTES: [&str; 5] =
    ["id", "express", "configuration", "edo", "description"];

/// The header of a file. STEP and ifcXML have the same fields, apart from those noted.
///
/// ```
/// let mut model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
/// assert_eq!(model.header().name.as_deref(), Some("Plant room"));
///
/// model.header_mut().authors.push("A. Planner".into());
/// let mut xml = Vec::new();
/// model.write(&mut xml, &ifcxml::WriteOptions::new())?;
/// assert_eq!(ifcxml::Model::from_bytes(xml)?.header(), model.header());
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Header {
    /// The name of the file or project.
    pub name: Option<String>,
    /// When the file was written, in ISO 8601.
    pub time_stamp: Option<String>,
    /// Who wrote it.
    pub authors: Vec<String>,
    /// Who they work for.
    pub organizations: Vec<String>,
    /// The toolkit that wrote it.
    pub preprocessor_version: Option<String>,
    /// The application that the data came from.
    pub originating_system: Option<String>,
    /// Who approved it.
    pub authorization: Option<String>,
    /// STEP's description, which names the view definition; `documentation` in ifcXML.
    pub description: Vec<String>,
    /// STEP's implementation level, where it is not the usual `2;1`.
    pub implementation_level: Option<String>,
    /// Any further statements in a STEP header, as they stood.
    pub(crate) step_statements: Vec<String>,
}

serialize_sparsely!(Header {
    name unless Option::is_none,
    time_stamp unless Option::is_none,
    authors unless Vec::is_empty,
    organizations unless Vec::is_empty,
    preprocessor_version unless Option::is_none,
    originating_system unless Option::is_none,
    authorization unless Option::is_none,
    description unless Vec::is_empty,
    implementation_level unless Option::is_none,
    step_statements unless Vec::is_empty,
});

/// `ViewDefinition [CoordinationView]`, out of a description that may say more.
pub(crate) fn view_definition(description: &str) -> Option<&str> {
    let rest = &description[description.find("ViewDefinition")?..];
    Some(&rest[..=rest.find(']')?])
}

/// Everything that a model remembers of its file besides the instances.
#[derive(Clone, Default)]
pub(crate) struct Document {
    pub header: Header,
    pub format: Option<Format>,
    /// The schema name that the file stated, which STEP output keeps.
    pub label: Option<Label>,
    /// The name in `FILE_SCHEMA` as it stood, published or not.
    pub stated_schema: Option<String>,
    /// The content suggests another release than the model's, so ifcXML output must insist on it.
    pub is_release_pinned: bool,
    /// The official namespace that the file was in.
    pub namespace: Option<&'static str>,
    /// The attributes of the element around the instances. Each is one of [`CONTAINER_ATTRIBUTES`].
    pub container: BTreeMap<String, String>,
    pub kept: Vec<Fragment>,
    /// The prefixes that kept XML uses and does not declare.
    pub undeclared_prefixes: BTreeSet<String>,
    pub archive: Option<Archive>,
    /// Set if the file had no envelope, and its root was an instance's own element.
    pub root_element: Option<RootElement>,
    /// The file was read without its geometry.
    pub is_partial: bool,
}

/// The root of an ifcXML fragment.
#[derive(Clone, Copy)]
pub(crate) struct RootElement {
    pub has_namespace: bool,
}

impl RootElement {
    /// Its instance. Instances are numbered in the order in which they begin.
    pub const INDEX: u32 = 0;
}

impl Document {
    /// Takes the label from a schema name that we stored, unless files of `release` never bear it.
    pub fn restore_label(&mut self, file_schema: Option<&str>, release: Release) {
        let label = file_schema.and_then(Label::find);
        self.label = label.filter(|label| label.covers(release));
    }
}

/// Source text outside any instance that is kept without being understood.
#[derive(Clone)]
pub(crate) struct Fragment {
    pub place: FragmentPlace,
    pub kind: Kept,
    pub text: String,
    pub line: u32,
}

/// Where a [`Fragment`] stood. The names are part of the JSON form.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FragmentPlace {
    RootAttributes,
    Header,
    Body,
    /// A statement of STEP's ANCHOR section.
    Anchor,
    /// A statement of STEP's REFERENCE section.
    Reference,
}

/// The ifcZIP that a model came in, without the model.
#[derive(Clone)]
pub(crate) struct Archive {
    /// As bytes, since an archive need not say which encoding its names are in.
    pub model_entry: Box<[u8]>,
    /// The names of the other entries, for messages.
    pub other_entries: Vec<String>,
    /// An archive of those entries, still packed. Clones of the model share it.
    pub others_zipped: Arc<[u8]>,
}
