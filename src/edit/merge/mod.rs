//! Adding all of one model to another.
//!
//! The later model, the *source*, is first given the target's addendum, units and coordinates, so that
//! the two can be compared as they stand. `joins` then finds the instances of the target that stand
//! for some of the source's, its *twins*, going by each one's `fingerprint`. `relationships` decides
//! what becomes of each relationship that touches a twin, and `copy` adds all that is left.

mod copy;
mod fingerprint;
mod joins;
mod relationships;

use super::import::translate::translate;
use super::rescale::Rescaler;
use super::shift::{self, Anchor};
use super::value::NewValue;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;
use crate::model::document::FragmentPlace;
use crate::model::warning::{Warning, WarningKind, Warnings};
use crate::query::georeference::{Conversion, Georeference};
use crate::query::placement::Frame;
use crate::query::units::{Scope, Units};
use crate::schema::Release;
use joins::Joins;
use std::borrow::Cow;

impl Model {
    /// Adds everything in another model to this one, under this one's project, in its units and
    /// coordinates. The warnings say what was joined, and what had to be assumed or changed.
    ///
    /// | In `other` | Becomes |
    /// |---|---|
    /// | a site, building or storey whose GlobalId is here | that one |
    /// | a storey with the name and the elevation of one here | that one |
    /// | an object with the GlobalId and the content of one here | that one |
    /// | a type, material or style that is equal to one here | that one |
    /// | another object whose GlobalId is here | a copy with a new GlobalId |
    ///
    /// ```
    /// let cabin = ifcxml::Model::open("testdata/cabin.ifc")?;
    /// let mut doors = cabin.extract(cabin.instances_of("IfcDoor")?)?;
    /// doors.merge(&cabin.extract(cabin.instances_of("IfcWall")?)?)?;
    /// assert_eq!(doors.instances_of("IfcBuildingStorey")?.count(), 1);
    /// assert!(doors.instances_of("IfcWall")?.count() > 0 && doors.validate().is_valid());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the models are of different releases or in different coordinate reference systems, if a
    /// number cannot be converted, or if `other` has instances that were not understood. This model
    /// is then as it was.
    pub fn merge(&mut self, other: &Self) -> Result<Vec<Warning>> {
        for model in [other, &*self] {
            model.refuse_if_partial("merge the models")?;
        }
        let mut warnings = Warnings::default();
        let merged = self.merge_now(other, &mut warnings);
        merged.map_err(|error| error.prefixed("cannot merge the models"))?;
        Ok(warnings.0)
    }

    fn merge_now(&mut self, other: &Self, warnings: &mut Warnings) -> Result<()> {
        refuse_other_release(self.release(), other.release())?;
        refuse_unknown_instances(other)?;
        // Properties can name their units, so most models need no more. To find out which units this
        // one can spare takes a pass over all its numbers.
        let mut units = Vec::new();
        let mut attempt = Warnings::default();
        let mut source = match self.adapted(other, &units, &mut attempt) {
            Err(error) if error.kind() == ErrorKind::Unit => {
                (units, attempt) = (self.units_to_adopt(other), Warnings::default());
                self.adapted(other, &units, &mut attempt)?
            }
            source => source?,
        };
        warnings.append(attempt);
        let mut joins = Joins::find(&source, self, warnings);
        joins.new_units = units.iter().map(|(_, index)| *index).collect();
        let moves = joins.moves(&source, self);
        if !moves.is_empty() {
            source.to_mut().move_placements(moves)?;
        }
        let plan = copy::Plan::new(&source, self, joins, warnings)?;
        let place = self.place_to_adopt(other);
        self.atomically(|target| plan.carry_out(&source, target))?;
        // It is refused only if this model cannot have one, and then the warning so far holds.
        if place.is_some_and(|place| self.set_georeference(&place).is_ok()) {
            warnings.note(
                WarningKind::AssumedPosition,
                "the merged model is now at that place".into(),
            );
        }

        let document = &other.document;
        let kept = document
            .kept
            .iter()
            .filter(|it| it.place == FragmentPlace::Body);
        self.document.kept.extend(kept.cloned());
        self.document
            .undeclared_prefixes
            .extend(document.undeclared_prefixes.iter().cloned());
        for name in document.archive.iter().flat_map(|it| &it.other_entries) {
            warnings.note(WarningKind::EntriesLeftBehind, name.clone());
        }
        Ok(())
    }

    /// The other model's place on the map, if this one has none. A third model can then be put beside it.
    fn place_to_adopt(&self, other: &Self) -> Option<Georeference> {
        let is_plain = |model: &Self| model.world_system() == Frame::IDENTITY;
        let lacks_one = self.population_of("IfcProject").next().is_some()
            && self.georeference().ok()?.is_none();
        let mut place = other
            .georeference()
            .ok()?
            .filter(|_| lacks_one && is_plain(self) && is_plain(other))?;
        if let Some((theirs, ours)) = other.true_north().zip(self.true_north()) {
            place.rotation -= ours - theirs;
        }
        Some(place)
    }

    /// The other model's units of the kinds that this one has neither a unit nor a number of.
    fn units_to_adopt(&self, other: &Self) -> Vec<(&'static str, u32)> {
        let assigned = |model: &Self| {
            let units = Units::new(model);
            let contexts = units.contexts_in(&units.default_scope());
            let all = contexts.first().map(|it| it.units()).unwrap_or_default();
            Vec::from_iter(
                all.iter()
                    .filter_map(|unit| Some((unit.kind()?, unit.index?))),
            )
        };
        let (ours, mut theirs, in_use) = (
            assigned(self),
            assigned(other),
            Rescaler::kinds_in_use(self),
        );
        theirs.retain(|(kind, _)| {
            !ours.is_empty() && !in_use.contains(kind) && ours.iter().all(|(own, _)| own != kind)
        });
        theirs
    }

    /// The other model in this one's addendum, coordinates and units, but for those that are `adopted`.
    fn adapted<'o>(
        &self,
        other: &'o Self,
        adopted: &[(&'static str, u32)],
        warnings: &mut Warnings,
    ) -> Result<Cow<'o, Self>> {
        let mut source = Cow::Borrowed(other);
        let (theirs, ours) = (Units::new(other), Units::new(self));
        let has_context = |units: &Units<'_>| !units.contexts_in(&units.default_scope()).is_empty();
        if has_context(&ours) {
            let shift = shift::between(other, self, warnings)?;
            if Conversion::all(other).iter().any(Conversion::is_in_sets) {
                source.to_mut().remove_georeference()?;
            }
            if !Rescaler::between((&theirs, &theirs.default_scope()), &ours, &Some)
                .is_idle(other.release())
            {
                let mut scope = Scope::EMPTY;
                scope.add(&theirs.default_scope());
                other
                    .population_of("IfcProjectLibrary")
                    .for_each(|it| scope.add(&theirs.scope(it, it)));
                let kinds = Vec::from_iter(adopted.iter().map(|(kind, _)| *kind));
                Rescaler::between((&theirs, &scope), &ours, &Some)
                    .except(&kinds)
                    .run(source.to_mut(), &|_| true, warnings)?;
                source.to_mut().let_libraries_follow_the_project()?;
            }
            if let Some(shift) = shift {
                let placements = other.population_of("IfcObjectPlacement");
                let outermost =
                    placements.filter(|it| matches!(Anchor::of(*it), Some(Anchor::World)));
                source
                    .to_mut()
                    .move_placements(outermost.map(|it| (it.index, shift)).collect())?;
            }
        }
        if source.release() != self.release() {
            source = Cow::Owned(translate(&source, self.release())?);
        }
        Ok(source)
    }

    /// Their numbers have been converted along with the project's.
    fn let_libraries_follow_the_project(&mut self) -> Result<()> {
        for library in Vec::from_iter(self.population_of("IfcProjectLibrary").map(|it| it.index)) {
            let units = self.at(library).target("UnitsInContext").map(|it| it.index);
            self.put(library, "UnitsInContext", &NewValue::Unset)?;
            self.sweep(units)?;
        }
        Ok(())
    }
}

fn refuse_other_release(ours: Release, theirs: Release) -> Result<()> {
    if ours.schema_name() == theirs.schema_name() {
        return Ok(());
    }
    let (first, later) = (ours.schema_name(), theirs.schema_name());
    let older = if ours.place_in_time() < theirs.place_in_time() {
        first
    } else {
        later
    };
    let newer = if older == first { later } else { first };
    let advice = match newer {
        "IFC4" | "IFC4X3" => format!("convert the {older} model first, with --migrate {newer}"),
        _ => "convert both first, with --migrate IFC4X3".into(),
    };
    Err(Error::new(
        ErrorKind::Release,
        format!("one is {first} and the other {later}; {advice}"),
    ))
}

/// Text that was kept as it stands cannot be given new ids.
fn refuse_unknown_instances(source: &Model) -> Result<()> {
    let fragments = source.document.kept.iter();
    let mut with_ids =
        fragments.filter(|it| !(it.defined_ids().is_empty() && it.mentioned_ids().is_empty()));
    let irregular = || {
        source
            .instances()
            .find(|it| !source.ids_in_kept_text_of(it.index).is_empty())
    };
    let Some(line) = with_ids
        .next()
        .map(|it| it.line)
        .or_else(|| Some(irregular()?.line().unwrap_or(0)))
    else {
        return Ok(());
    };
    let message = "the later one has content that was not understood, whose ids cannot be changed; \
        make it the first model, or take the content out";
    Err(Error::new(ErrorKind::WouldLoseData, message).at(line, 0))
}
