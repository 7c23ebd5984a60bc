//! Tidying a model before it is published.

mod anonymize;
mod global_ids;
mod purge;
mod remaining_names;

use crate::error::Result;
use crate::model::Model;
use crate::model::warning::{Warning, Warnings};

/// What [`Model::clean`] is to do. By default it does nothing.
#[derive(Debug, Clone, Copy, Default)]
#[must_use]
pub struct CleanOptions {
    purge: bool,
    anonymize: bool,
    global_ids: bool,
}

impl CleanOptions {
    /// None of the three.
    pub fn new() -> Self {
        Self::default()
    }

    /// Removes what nothing uses: types without occurrences, sets, materials, styles and geometry.
    /// Objects stay, and so does whatever a project or a library declares.
    pub fn purge(self, purge: bool) -> Self {
        Self { purge, ..self }
    }

    /// Removes people, organisations, applications and addresses, and the header's names and paths.
    /// Other text is not changed, but the warnings say where it has one of those names.
    pub fn anonymize(self, anonymize: bool) -> Self {
        Self { anonymize, ..self }
    }

    /// Gives a new GlobalId to each instance whose own is missing, malformed, or that of an earlier
    /// one. The same model always gets the same new ones.
    pub fn global_ids(self, global_ids: bool) -> Self {
        Self { global_ids, ..self }
    }
}

impl Model {
    /// Tidies the model, and says in the warnings what it did.
    ///
    /// ```
    /// let mut model = ifcxml::Model::open("testdata/cabin.ifc")?;
    /// let spare = model.create("IfcMaterial", [("Name", "Spare")])?;
    /// let done = model.clean(&ifcxml::CleanOptions::new().purge(true))?;
    /// assert!(model.instance(spare).is_none() && done[0].to_string().contains("1 IfcMaterial"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model was read without geometry, or if content that was not understood refers to a
    /// person or an address. The model is then as it was.
    pub fn clean(&mut self, options: &CleanOptions) -> Result<Vec<Warning>> {
        self.refuse_if_partial("clean it")?;
        let mut warnings = Warnings::default();
        // The steps undo their own parts, and undoing does not nest. So they work on a copy.
        let mut model = self.clone();
        if options.purge {
            model.purge(&mut warnings)?;
        }
        if options.global_ids {
            model.mend_global_ids(&mut warnings)?;
        }
        if options.anonymize {
            model
                .anonymize(&mut warnings)
                .map_err(|error| error.prefixed("cannot anonymise the model"))?;
        }
        *self = model;
        Ok(warnings.0)
    }
}
