//! Copying an object from one model into another.
//!
//! The object's [closure](super::closure) is first copied into a model of its own, the *stage*, in
//! which each instance that the target has already is a hollow stand-in. The stage can be changed
//! freely: `translate` gives it the target's addendum, `rescale` its units, and `shift` its coordinates. Only then
//! can `twins` tell which materials and styles the target has too. `graft` adds what is left, and
//! `strays` joins it to what came before.

pub(super) mod graft;
mod strays;
pub(super) mod translate;
pub(super) mod twins;

use super::closure::{Closure, Reach, Search};
use super::left_behind;
use super::rescale::Rescaler;
use super::shift::{self, Anchor};
use crate::error::{Error, ErrorKind, Result};
use crate::model::document::Document;
use crate::model::subset::Choice;
use crate::model::warning::{Warning, WarningKind, Warnings};
use crate::model::{Id, Instance, Model};
use crate::query::placement::Frame;
use crate::query::units::{Scope, Units};
use crate::text::Quoted;
use foldhash::HashMap;
use strays::Stray;
use twins::Twins;

/// The part of the source that is to be imported, as a model.
struct Stage {
    model: Model,
    root: u32,
    /// The instance of the target that each stand-in is for.
    twins: HashMap<u32, u32>,
    strays: Vec<Stray>,
}

impl Model {
    /// Copies an object or a type from another model, such as a product from a catalogue, with its
    /// parts, geometry, type, properties and materials. Returns its id here.
    ///
    /// An object or type with the same GlobalId here is used as it is, and not copied again; so are
    /// equal sets, materials and styles. If the storey or whole that it was in is here, the copy
    /// is in that, and placed relative to it. Otherwise it has the world position that it had, and is in
    /// no place until you [`contain`](Self::contain) it.
    ///
    /// Its systems, zones and groups come too, with the members that are here. A storey or a group that
    /// is here already is given what it lacks.
    ///
    /// Numbers are converted to this model's units. If both models are [on the map](Self::georeference),
    /// the copy stays at its spot there. A model without a project gets the source's.
    ///
    /// What was assumed or left behind is added to this model's [`warnings`](Self::warnings).
    ///
    /// # Errors
    /// If the models are of different releases or in different coordinate reference systems, a number
    /// cannot be converted, or a reference leads nowhere.
    ///
    /// ```
    /// use ifcxml::{LengthUnit, Model, Release};
    ///
    /// let catalogue = Model::open("testdata/cabin.ifc")?; // in millimetres
    /// let door = catalogue.instances_of("IfcDoor")?.next().unwrap();
    ///
    /// let mut model = Model::new(Release::Ifc4);
    /// model.create_project("Barn", LengthUnit::Metre)?;
    /// let copy = model.import(&catalogue, door)?;
    /// assert_eq!(model.instance(copy).unwrap().get("OverallWidth").unwrap().as_f64(), Some(0.9));
    /// assert_eq!(model.import(&catalogue, door)?, copy);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn import(&mut self, source: &Self, object: impl Into<Id>) -> Result<Id> {
        let (copy, new) = self.import_with_warnings(source, object)?;
        let mut warnings = Warnings(std::mem::take(&mut self.warnings));
        warnings.append(Warnings(new));
        self.warnings = warnings.0;
        Ok(copy)
    }

    /// As [`import`](Self::import), but gives this call's warnings, and does not keep them.
    ///
    /// # Errors
    /// As `import`.
    pub fn import_with_warnings(
        &mut self,
        source: &Self,
        object: impl Into<Id>,
    ) -> Result<(Id, Vec<Warning>)> {
        let object = source.object(object.into())?;
        for model in [source, &*self] {
            model.refuse_if_partial(format_args!("import {object}"))?;
        }
        let mut warnings = Warnings::default();
        let imported = self.import_object(object, &mut warnings);
        let index =
            imported.map_err(|error| error.prefixed(format_args!("cannot import {object}")))?;
        Ok((self.at(index).id(), warnings.0))
    }

    fn import_object(&mut self, object: Instance<'_>, warnings: &mut Warnings) -> Result<u32> {
        let theirs = object.model.release();
        if theirs.schema_name() != self.release().schema_name() {
            let message = format!("it is of {theirs}, and this model is {}", self.release());
            return Err(Error::new(ErrorKind::Release, message));
        }
        if object.is_a("IfcContext") || object.is_a("IfcProject") {
            let message =
                "a model keeps its own project and units; import the objects and types in it";
            return Err(Error::new(ErrorKind::Usage, message));
        }
        let twins = Twins::new(self);
        if let Some(present) = twins.by_identity(object) {
            twins.check_kind(object, present)?;
            if !object.is_collection() {
                note_if_repeated(object, warnings);
                return Ok(present);
            }
        }
        let reach = Reach {
            parents: false,
            whole_contexts: twins.context.is_none(),
        };
        let stage = self.stage(object, reach, &twins, warnings)?;
        let mut find_twin = |instance: Instance<'_>| twins.by_content(instance, &stage.twins);
        let mut search = Search::new(&stage.model, reach, &mut find_twin);
        search.choose(stage.root);
        if reach.whole_contexts {
            stage.model.take_contexts(&mut search);
        }
        let closure = search.finish();
        let context = twins.context;
        let root = self.atomically(|target| {
            let root = graft::graft(target, &stage, &closure, context)?;
            stage
                .strays
                .iter()
                .try_for_each(|stray| stray.return_home(target))?;
            Ok(root)
        })?;
        let prefixes = &object.model.document.undeclared_prefixes;
        self.document
            .undeclared_prefixes
            .extend(prefixes.iter().cloned());
        Ok(root)
    }

    fn stage(
        &self,
        object: Instance<'_>,
        reach: Reach,
        twins: &Twins<'_>,
        warnings: &mut Warnings,
    ) -> Result<Stage> {
        let source = object.model;
        let units = Units::new(source);
        let mut find_twin = |instance: Instance<'_>| twins.by_identity(instance);
        let mut search = Search::new(source, reach, &mut find_twin);
        search.choose(object.index);
        if reach.whole_contexts {
            source.take_contexts(&mut search);
        }
        let scope = scope_of(search.run(), &units);
        // A property may have to name its unit. Those that none does are left behind on the stage.
        for unit in units.all_in(&scope) {
            search.take(unit.index);
        }
        let closure = search.finish();
        for index in closure.members() {
            if let Some(twin) = closure.twins.get(index) {
                twins.check_kind(source.at(*index), *twin)?;
                note_if_repeated(source.at(*index), warnings);
            }
        }
        left_behind::note(closure.left_behind(), warnings);

        // Messages spell an id as the source does.
        let document = Document {
            format: source.source_format(),
            ..Document::default()
        };
        let place = |index| closure.place_of(index).unwrap_or_default();
        let mut model = source.subset(&closure, document);
        refuse_loose_ids(&model)?;
        model.dissolve_placements(&closure.orphaned_placements())?;
        if twins.context.is_some() {
            let ours = Units::new(self);
            Rescaler::between((&units, &scope), &ours, &|unit| closure.place_of(unit)).run(
                &mut model,
                &|_| true,
                warnings,
            )?;
            let has_placements = model.population_of("IfcObjectPlacement").next().is_some();
            if has_placements && let Some(shift) = shift::between(source, self, warnings)? {
                let moves = self.moves_on_stage(&model, source, &closure, shift)?;
                model.move_placements(moves)?;
            }
        }
        if model.release() != self.release() {
            model = translate::translate(&model, self.release())?;
        }
        Ok(Stage {
            model,
            root: place(object.index),
            strays: Stray::all(&closure, self),
            twins: closure
                .twins
                .iter()
                .map(|(index, twin)| (place(*index), *twin))
                .collect(),
        })
    }
}

impl Model {
    /// How each placement on the stage must move in order to stay at its spot on the map.
    fn moves_on_stage(
        &self,
        stage: &Self,
        source: &Self,
        closure: &Closure<'_>,
        shift: Frame,
    ) -> Result<Vec<(u32, Frame)>> {
        let factor = source.metres_per_unit()? / self.metres_per_unit()?;
        let original = |copy: Instance<'_>| closure.members()[copy.index as usize];
        let movement = |placement| match Anchor::of(placement)? {
            _ if !closure.is_taken(original(placement)) => None,
            Anchor::World => Some(shift),
            Anchor::Placement(above) => {
                let twin = self.at(*closure.twins.get(&original(above))?);
                let theirs = Frame::in_world(source.at(original(above))).ok()?;
                Some(
                    Frame::in_world(twin)
                        .ok()?
                        .inverse()
                        .carry(shift.carry(theirs.scaled(factor))),
                )
            }
        };
        let placements = stage.population_of("IfcObjectPlacement");
        Ok(placements
            .filter_map(|it| Some((it.index, movement(it)?)))
            .collect())
    }
}

/// For an object of the source that is taken to be one that is here.
fn note_if_repeated(object: Instance<'_>, warnings: &mut Warnings) {
    if let Some(global_id) = object
        .global_id()
        .filter(|it| object.model.repeats_global_id(it))
    {
        let detail = format!("{object} has {global_id}, which is here already");
        warnings.note(WarningKind::NotImported, detail);
    }
}

/// The contexts that any of the objects, or of their sets, belongs to.
fn scope_of<'m>(closure: &Closure<'m>, units: &Units<'m>) -> Scope<'static> {
    let mut all = Scope::EMPTY;
    for object in closure.objects() {
        all.add(&units.scope(object, object));
        let sets = object
            .property_sets()
            .into_iter()
            .filter(|set| closure.is_taken(set.index));
        sets.filter_map(|set| units.scope_of_set(set))
            .for_each(|scope| all.add(&scope));
    }
    all
}

/// Other content that was not understood is copied as it stands.
fn refuse_loose_ids(stage: &Model) -> Result<()> {
    for instance in stage.instances() {
        if let Some(id) = stage.first_loose_id(instance.index) {
            let message = format!(
                "{instance} names the id {}, which is missing or is in content that was not understood; \
                 mend that in the source, with set_attribute or unset",
                Quoted(&id)
            );
            return Err(Error::new(ErrorKind::WouldLoseData, message));
        }
    }
    Ok(())
}
