//! One difference, as callers see it.

use crate::model::Instance;
use crate::text::{Printable, Quoted};
use serde::Serialize;
use std::fmt;

/// The path of content that was kept without being understood.
pub(super) const NOT_UNDERSTOOD: &str = "(not understood)";

/// How an instance differs. `Display` gives the name in lower case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum ChangeKind {
    /// Only the second model has it.
    Added,
    /// Only the first model has it.
    Removed,
    /// Both have it, but a value in it or in what it owns differs.
    Changed,
    /// One of the models was read without geometry, so nothing was compared. It is the only change
    /// then, and its `after` says so.
    #[serde(rename = "not_compared")]
    #[strum(serialize = "not compared")]
    NotCompared,
}

/// One difference. It prints as a line for people, and serialises as
/// the objects of `ifcxml diff --format json`.
///
/// ```
/// use ifcxml::{ChangeKind, Model};
///
/// let text = std::fs::read_to_string("testdata/plant-room.ifcxml")?;
/// let after = Model::from_bytes(text.replace("P-01", "P-02"))?;
/// let change = &Model::from_bytes(&text)?.diff(&after)[0];
/// assert_eq!(change.kind, ChangeKind::Changed);
/// assert_eq!(change.entity, Some("IfcPump"));
/// assert!(change.to_string().ends_with(r#"Tag: "P-01" -> "P-02""#));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// How the instance differs.
    #[serde(rename = "change")]
    pub kind: ChangeKind,
    /// Its entity; `None` for a difference of the models as a whole.
    pub entity: Option<&'static str>,
    /// Its id in the second file, or if it was removed, in the first.
    pub id: Option<String>,
    /// Its GlobalId.
    pub global_id: Option<String>,
    /// Its Name.
    pub name: Option<String>,
    /// Its line in that file.
    pub line: Option<u32>,
    /// The way from it to the value: `ObjectPlacement.RelativePlacement.Location.Coordinates[0]`.
    pub path: Option<String>,
    /// The value in the first model; `None` if there is none.
    pub before: Option<String>,
    /// The value in the second model; `None` if there is none.
    pub after: Option<String>,
}

impl Change {
    pub(super) fn of(kind: ChangeKind, instance: Option<Instance<'_>>) -> Self {
        Self {
            kind,
            entity: instance.map(|instance| instance.entity().name()),
            id: instance.and_then(Instance::file_id).map(String::from),
            global_id: instance.and_then(Instance::global_id).map(String::from),
            name: instance.and_then(Instance::name).map(String::from),
            line: instance.and_then(Instance::line),
            path: None,
            before: None,
            after: None,
        }
    }

    pub(super) fn with_values(
        self,
        path: String,
        before: Option<String>,
        after: Option<String>,
    ) -> Self {
        Self {
            path: Some(path),
            before,
            after,
            ..self
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (ChangeKind::NotCompared, Some(reason)) = (self.kind, &self.after) {
            return write!(f, "error: {reason}");
        }
        write!(f, "{} {}", self.kind, self.entity.unwrap_or("model"))?;
        if let Some(id) = self.global_id.as_ref().or(self.id.as_ref()) {
            write!(f, " {}", Printable(id))?;
        }
        if let Some(name) = &self.name {
            write!(f, " {}", Quoted(name))?;
        }
        if let Some(path) = &self.path {
            let before = Printable(self.before.as_deref().unwrap_or("nothing"));
            let after = Printable(self.after.as_deref().unwrap_or("nothing"));
            write!(f, ": {}: {before} -> {after}", Printable(path))?;
        }
        Ok(())
    }
}
