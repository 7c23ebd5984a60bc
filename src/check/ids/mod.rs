//! Information Delivery Specifications: IDS 1.0.
//!
//! An IDS is read and audited once, with no model at hand, and can then check any number of models.
//!
//! | Module | Job |
//! |---|---|
//! | `specification` | what an IDS says |
//! | `constraint` | one value or restriction |
//! | `pattern`, `alphabet` | XSD's regular expressions, and what keeps them small |
//! | `read`, `read_constraint` | reading those, and recovering what older or careless files mean |
//! | `audit` | the names that IFC lacks, and the values that can never match |
//! | `facts` | what a facet can ask of one instance, each worked out once |
//! | `judge`, `wording` | whether an instance meets a facet; what was asked, and what was found |
//! | `fields` | the same without sentences, for programs |
//! | `run` | which specifications apply to which instances, and the findings |

mod alphabet;
mod audit;
mod constraint;
mod facts;
mod fields;
mod judge;
mod pattern;
mod read;
mod read_constraint;
mod run;
mod specification;
mod wording;

use super::{Finding, Validation};
use crate::error::{Error, Result};
use crate::format::encoding;
use crate::format::options::ReadOptions;
use crate::format::xml::tree;
use crate::model::Model;
use specification::Specification;
use std::fmt;
use std::io::Read;
use std::path::Path;

/// An Information Delivery Specification: what a client says that a model must hold.
///
/// ```
/// use ifcxml::{Ids, Model};
///
/// let ids = Ids::open("testdata/cabin.ids")?;
/// assert!(ids.faults().is_empty());
///
/// let validation = Model::open("testdata/cabin.ifc")?.validate_ids(&ids);
/// assert!(!validation.is_valid());
/// assert_eq!(validation.tallies()[0].to_string(), "Doors are rated for fire: 1 applicable, 1 passed, 0 failed");
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Clone)]
pub struct Ids {
    title: Option<String>,
    file: Option<String>,
    specifications: Vec<Specification>,
    faults: Vec<Finding>,
}

impl Ids {
    /// Reads an IDS file, and checks its specifications against the schemas of IFC.
    ///
    /// # Errors
    /// If the file cannot be read, is ill-formed, or has no specification. What is wrong with one
    /// specification is among the [`faults`](Self::faults).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &ReadOptions::new())
    }

    /// As [`open`](Self::open), with the limits and any encoding of these options.
    pub fn open_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        std::fs::File::open(path)
            .map_err(Error::from)
            .and_then(|mut file| Self::read(&mut file, options))
            .map(|ids| ids.with_file_name(&path.to_string_lossy()))
            .map_err(|error| error.in_file(path))
    }

    /// As [`open`](Self::open), from the bytes of a file.
    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self> {
        Self::read(&mut bytes.as_ref(), &ReadOptions::new())
    }

    fn read(input: &mut dyn Read, options: &ReadOptions) -> Result<Self> {
        let mut text = encoding::decode(input, options.encoding.as_deref())?;
        let root = tree::parse(&mut text, options.limits)?;
        read::document(&root, text.faults())
    }

    /// Gives it the name of its file, by which a report calls it. [`open`](Self::open) does that itself.
    #[must_use]
    pub fn with_file_name(self, name: &str) -> Self {
        let file = Some(name.into());
        Self { file, ..self }
    }

    /// What a report says was checked.
    fn label(&self) -> String {
        let title = self.title.as_ref().map(|title| format!(" \"{title}\""));
        let file = self.file.as_ref().map(|file| format!(" in {file}"));
        format!(
            "the IDS{}{}",
            title.unwrap_or_default(),
            file.unwrap_or_default()
        )
    }

    /// Its title.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// What is wrong with the IDS itself, each with its line there and its specification as the rule.
    ///
    /// A warning says how something irregular was taken, or that a value can never match, in which case
    /// its requirement fails for every instance. A specification with an error cannot be checked, so no
    /// model meets it.
    pub fn faults(&self) -> &[Finding] {
        &self.faults
    }

    pub(super) fn rule_names(&self) -> impl Iterator<Item = String> {
        self.specifications.iter().map(|it| it.name.clone())
    }
}

impl fmt::Debug for Ids {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ids")
            .field("title", &self.title)
            .field("specifications", &self.specifications.len())
            .finish_non_exhaustive()
    }
}

impl Model {
    /// Checks every specification of an IDS. There is a finding for each requirement that an instance
    /// fails, and a [tally](Validation::tallies) for each specification. [`Ids`] has an example.
    pub fn validate_ids(&self, ids: &Ids) -> Validation {
        if let Some(refusal) = self.refusal_to_check("an IDS") {
            return refusal;
        }
        let (findings, tallies) = run::check(self, ids);
        Validation {
            tallies,
            ..Validation::of(self, ids.label(), findings)
        }
    }
}
