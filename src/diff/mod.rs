//! What differs between two models, whatever their formats, ids, order and nesting.
//!
//! `digest` hashes each instance with all its parts, `pairing` decides which instance is which,
//! `compare` descends into the pairs that differ, and `owners` puts each difference on its objects.

mod aliases;
mod attachments;
mod compare;
mod digest;
mod owners;
mod pairing;
mod placements;
mod resources;
mod sets;

use crate::model::document::{Fragment, FragmentPlace};
use crate::model::{Instance, Model};
use crate::text::{Printable, Quoted};
use serde::Serialize;
use std::fmt;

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
}

/// One difference. It prints as a line for people, and serialises as the objects of `ifcxml diff --format json`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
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

/// How to compare models.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct DiffOptions {
    tolerance: f64,
    is_by_content: bool,
}

impl DiffOptions {
    /// The defaults: numbers must be equal.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes real numbers that differ by no more than this for the same.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self {
            tolerance: tolerance.max(0.0),
            ..self
        }
    }

    /// Matches property sets and relationships by what they hold and whom they serve, whatever their
    /// GlobalIds, for exporters that make new ones each time.
    pub fn by_content(self, is_by_content: bool) -> Self {
        Self {
            is_by_content,
            ..self
        }
    }
}

impl Change {
    fn of(kind: ChangeKind, instance: Option<Instance<'_>>) -> Self {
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

    fn with_values(self, path: String, before: Option<String>, after: Option<String>) -> Self {
        Self {
            path: Some(path),
            before,
            after,
            ..self
        }
    }
}

impl Model {
    /// The changes that lead from this model to `other`; none if they hold the same instances.
    ///
    /// Objects are matched by GlobalId and the rest by content. A changed property or coordinate
    /// is reported on each element that owns it. Headers are not compared.
    ///
    /// ```
    /// let text = std::fs::read_to_string("testdata/plant-room.ifcxml")?;
    /// let before = ifcxml::Model::from_bytes(&text)?;
    /// let changes = before.diff(&ifcxml::Model::from_bytes(text.replace(">5500<", ">7500<"))?);
    /// assert_eq!(changes[0].name.as_deref(), Some("Pump motor"));
    /// assert_eq!(changes[0].path.as_deref(), Some("Pset_ElectricMotorTypeCommon.MaximumPowerOutput.NominalValue"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn diff(&self, other: &Self) -> Vec<Change> {
        self.diff_with(other, &DiffOptions::new())
    }

    /// As [`diff`](Self::diff), with options.
    pub fn diff_with(&self, other: &Self, options: &DiffOptions) -> Vec<Change> {
        let (mut old, mut new) = crate::parallel::both(
            self.len() > 10_000,
            || digest::Side::new(self, options.is_by_content),
            || digest::Side::new(other, options.is_by_content),
        );
        if options.is_by_content {
            aliases::assign(&mut old, &mut new);
        }
        let mut changes = differences_of_the_whole(self, other);
        changes.extend(pairing::changes(&old, &new, options.tolerance));
        changes.extend(placements::changes(&old, &new));
        if changes.is_empty() {
            resources::changes(&old, &new)
        } else {
            changes
        }
    }
}

fn differences_of_the_whole(old: &Model, new: &Model) -> Vec<Change> {
    let change = |path: &str, before: Option<&str>, after: Option<&str>| {
        Change::of(ChangeKind::Changed, None).with_values(
            path.into(),
            before.map(String::from),
            after.map(String::from),
        )
    };
    let schemas = [old, new].map(|model| model.release().schema_name());
    let mut changes = Vec::from_iter(
        (schemas[0] != schemas[1]).then(|| change("schema", Some(schemas[0]), Some(schemas[1]))),
    );
    let [mut before, mut after] = [old, new].map(|model| {
        let is_header =
            |place| matches!(place, FragmentPlace::RootAttributes | FragmentPlace::Header);
        model
            .document
            .kept
            .iter()
            .filter(|fragment| !is_header(fragment.place))
            .flat_map(Fragment::pieces)
            .collect::<Vec<_>>()
    });
    pairing::pair_by(&mut before, &mut after, false, |_, text| Some(text));
    changes.extend(
        before
            .into_iter()
            .map(|text| change(NOT_UNDERSTOOD, Some(text), None)),
    );
    changes.extend(
        after
            .into_iter()
            .map(|text| change(NOT_UNDERSTOOD, None, Some(text))),
    );
    changes
}

/// The path of content that was kept without being understood.
const NOT_UNDERSTOOD: &str = "(not understood)";

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind, self.entity.unwrap_or("model"))?;
        self.global_id
            .iter()
            .chain(&self.id)
            .take(1)
            .try_for_each(|id| write!(f, " {}", Printable(id)))?;
        self.name
            .iter()
            .try_for_each(|name| write!(f, " {}", Quoted(name)))?;
        let [before, after] = [&self.before, &self.after]
            .map(|value| Printable(value.as_deref().unwrap_or("nothing")));
        self.path
            .iter()
            .try_for_each(|path| write!(f, ": {}: {before} -> {after}", Printable(path)))
    }
}
