//! Moving a model to a newer release.
//!
//! A model goes to IFC4 if it is older, and from there to IFC4X3. Each such hop has these parts:
//!
//! | Module | Job |
//! |---|---|
//! | `changes` | what the generator derived from the two schemas |
//! | `plan`, `steps/` | what else becomes of which instance: a hand-written step for each topic |
//! | `rewrite`, `value` | every record in the new release's terms, by both of those |
//! | `standard_sets/` | the members of `Pset_` and `Qto_` sets, in the places that the new release has for them |
//!
//! Whatever neither `changes` nor a step accounts for has no counterpart, so a step that passes something
//! over loses nothing in silence. These follow the last hop:
//!
//! | Module | Job |
//! |---|---|
//! | `views` | the view definition in the header |
//! | `new_errors`, `mend/` | finding the errors that the source had not, and mending or announcing each |
//!
//! `editor` changes a model that is already rewritten, `global_ids` identifies what is added, and `notes`
//! counts all that happens.

mod changes;
mod editor;
mod global_ids;
mod mend;
mod new_errors;
mod notes;
mod plan;
mod rewrite;
mod standard_sets;
mod steps;
mod value;
mod views;

use crate::error::{Error, ErrorKind, Result};
use crate::format::options::Policy;
use crate::model::Model;
use crate::model::warning::Warning;
use crate::schema::Release;
use editor::Editor;
use notes::Notes;
use plan::Plan;

const TARGETS: [Release; 2] = [Release::Ifc4, Release::Ifc4x3];

impl Model {
    /// This model in [`Release::Ifc4`] or [`Release::Ifc4x3`], and what changed, by kind and with counts.
    ///
    /// Instances keep their file ids and GlobalIds, and the result is the same each time.
    /// Each error that only the new model has is mended or named in a warning.
    /// `docs/migration.md` says what becomes of what.
    ///
    /// ```
    /// use ifcxml::{Model, Policy, Release};
    ///
    /// let old = Model::open("testdata/annex.ifc")?;
    /// let (new, changes) = old.migrate(Release::Ifc4, Policy::Lossless)?;
    /// assert_eq!(new.instances_of("IfcDoorType")?.count(), 1);
    /// assert!(changes[0].to_string().contains("IfcDoorStyle became IfcDoorType: 1"));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the release is another, or is older than the model's. If something has no counterpart,
    /// unless the policy is [`Policy::Lossy`], which leaves that out and lists it. With
    /// [`Policy::Strict`], also if the new model has an error that this one has not.
    pub fn migrate(&self, release: Release, policy: Policy) -> Result<(Self, Vec<Warning>)> {
        self.refuse_if_partial("migrate it")?;
        let own = self.release();
        if release < own {
            let message = format!("the model is {own}, and cannot be migrated down to {release}");
            return Err(Error::new(ErrorKind::Release, message));
        }
        if !TARGETS.contains(&release) {
            let message =
                format!("a model can be migrated to IFC4 or IFC4X3, but not to {release}");
            return Err(Error::new(ErrorKind::Release, message));
        }
        let mut notes = Notes::default();
        let mut migrated: Option<Self> = None;
        for target in TARGETS.into_iter().filter(|it| own < *it && *it <= release) {
            migrated = Some(hop(migrated.as_ref().unwrap_or(self), target, &mut notes)?);
        }
        if let Some(new) = &mut migrated {
            views::update(new.header_mut(), own, release, &mut notes);
            settle_errors(self, new, &mut notes)?;
            standard_sets::announce(self, new, &mut notes);
        }
        let warnings = notes.into_warnings(release, policy)?;
        Ok((migrated.unwrap_or_else(|| self.clone()), warnings))
    }
}

/// The model in the next of the targets.
fn hop(old: &Model, target: Release, notes: &mut Notes) -> Result<Model> {
    let mut plan = Plan::new(old, target);
    steps::run(&mut plan);
    let mut new = rewrite::apply(plan, notes);
    standard_sets::run(&mut Editor::new(&mut new, notes), old.release())?;
    // Once a model has been edited, it would index even its points for the next inverse.
    new.forget_indices();
    Ok(new)
}

/// Mends the errors that only the new model has, or else announces them.
fn settle_errors(old: &Model, model: &mut Model, notes: &mut Notes) -> Result<()> {
    let mut errors = new_errors::find(old, model);
    let first_added = model.all_indices().end;
    let mut editor = Editor::new(model, notes);
    mend::run(&mut editor, &errors)?;
    let mut suspects = editor.changed;
    if !suspects.is_empty() {
        suspects.extend(errors.iter().map(|it| it.index));
        errors = new_errors::find_among(old, model, &|it| {
            it >= first_added || suspects.contains(&it)
        });
    }
    new_errors::announce(model, &errors, notes);
    Ok(())
}
