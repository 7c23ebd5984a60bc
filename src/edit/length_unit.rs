//! Giving a model another unit of length.

use super::closure::{Reach, Search};
use super::project::LengthUnit;
use super::rescale::Rescaler;
use super::roles::Kind;
use super::value::NewValue;
use crate::error::{Error, ErrorKind, Result};
use crate::model::encoder::Encoder;
use crate::model::number::tidied;
use crate::model::revise::Revision;
use crate::model::subset::Choice;
use crate::model::tape::key;
use crate::model::warning::{Warning, WarningKind, Warnings};
use crate::model::{Instance, Model, Value};
use crate::query::georeference::Conversion;
use crate::query::units::{Scale, Units};
use foldhash::HashSet;

const LENGTH: &str = "IfcLengthMeasure";

/// A number of a map conversion, and what it must be afterwards.
struct MapNumber {
    holder: u32,
    name: &'static str,
    number: Option<f64>,
}

impl Model {
    /// Converts every length to another unit, which becomes the project's. Everything else stays:
    /// GlobalIds, file ids, sizes and positions in metres, and the place on the map.
    ///
    /// Areas and volumes keep their units, and so does a property that names its own. A library with
    /// another length unit than the project's keeps that.
    ///
    /// ```
    /// let mut model = ifcxml::Model::open("testdata/cabin.ifc")?; // in millimetres
    /// model.convert_length_unit(ifcxml::LengthUnit::Metre)?;
    /// let door = model.instances_of("IfcDoor")?.next().unwrap();
    /// assert_eq!(door.get("OverallWidth").unwrap().as_f64(), Some(0.9));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model has no project or library, or has a number whose unit cannot be told.
    pub fn convert_length_unit(&mut self, unit: LengthUnit) -> Result<Vec<Warning>> {
        self.refuse_if_partial("convert its length unit")?;
        let mut warnings = Warnings::default();
        let converted = self.convert_lengths(unit, &mut warnings);
        converted.map_err(|error| error.prefixed("cannot convert the length unit"))?;
        Ok(warnings.0)
    }

    fn convert_lengths(&mut self, unit: LengthUnit, warnings: &mut Warnings) -> Result<()> {
        let metres = self.metres_per_unit()?;
        let units = Units::new(self);
        let scope = units.default_scope();
        let mains = Vec::from_iter(units.contexts_in(&scope).iter().map(|it| it.index));
        if mains.is_empty() {
            let message = "the model has no project to have a unit; use create_project";
            return Err(Error::new(ErrorKind::Usage, message));
        }
        let from = units
            .of_measure(LENGTH, &scope)
            .ok()
            .and_then(|it| it.scale);
        if from.is_none() {
            warnings.note(
                WarningKind::AssumedUnit,
                "the model had no LENGTHUNIT".into(),
            );
        } else if is_near(metres, unit.metres()) {
            return Ok(());
        }
        let exempt = self.in_other_length_units(metres)?;
        let map_numbers = self.map_numbers_for(unit.metres())?;
        let newest = self
            .instances()
            .max_by_key(|it| it.step_number())
            .map(|it| it.index);
        let old_unit = units
            .of_measure(LENGTH, &scope)
            .ok()
            .and_then(|it| it.index);
        let systems = self.systems_in_the_projects_unit()?;
        self.atomically(|model| {
            let new = model.make_length_unit(unit)?;
            let to = Scale::of(model.at(new)).unwrap_or(Scale::ONE);
            let rescaler = Rescaler::of_lengths(from.unwrap_or(Scale::ONE), to);
            rescaler.run(model, &|index| !exempt.contains(&index), warnings)?;
            map_numbers
                .into_iter()
                .try_for_each(|it| model.put_map_number(it))?;
            let replaced = model.assign_length_unit(&mains, metres, new)?;
            model.settle_map_units(&systems, old_unit, newest)?;
            match replaced[..] {
                [old] => model.hand_over_unit(old, new, Some(old) == newest),
                _ => model.sweep(replaced),
            }
        })
    }

    /// Makes the way back give the instances that there were, as far as that can be told.
    ///
    /// A unit that nothing else uses hands its id to the `new` one. But if it is the model's newest
    /// instance, then a conversion made it because the old one had other users, and that is still here.
    fn hand_over_unit(&mut self, old: u32, new: u32, is_newest: bool) -> Result<()> {
        if self.referrers().of(old).next().is_some() {
            return Ok(());
        }
        let metres = metres_of(self.at(new)).unwrap_or_default();
        let is_equal = |it: &Instance<'_>| {
            it.index != old
                && it.index < new
                && metres_of(*it).is_some_and(|it| is_near(it, metres))
        };
        let earlier = self
            .population_of("IfcNamedUnit")
            .filter(|_| is_newest)
            .find(is_equal)
            .map(|it| it.index);
        let mut unused = Vec::from_iter(self.at(old).references().map(|it| it.index));
        if earlier.is_none() {
            let mut fields = Encoder::default();
            let id = self.record_at(old).filter(|(key, _)| *key == key::NAME);
            self.record_at(new)
                .chain(id)
                .for_each(|(key, value)| fields.field(key, value));
            self.replace_entity(old, self.entity_at(new), fields.since(0));
        }
        for user in Vec::from_iter(self.referrers().sources_of(new)) {
            self.redirect(user, new, earlier.unwrap_or(old));
        }
        unused.extend([old, new]);
        self.sweep(unused)
    }

    /// Puts the unit in the place of each context's that is `metres` long. The main contexts get it in
    /// any case. Returns the units that it has replaced.
    fn assign_length_unit(&mut self, mains: &[u32], metres: f64, new: u32) -> Result<Vec<u32>> {
        let libraries = self.population_of("IfcProjectLibrary").map(|it| it.index);
        let mut unused = Vec::new();
        for context in Vec::from_iter(mains.iter().copied().chain(libraries)) {
            let assignment = self.at(context).target("UnitsInContext");
            let units = assignment.map(|it| it.targets("Units")).unwrap_or_default();
            let lengths = Vec::from_iter(
                units
                    .into_iter()
                    .filter_map(|it| Some((it.index, metres_of(it)?))),
            );
            let old = Vec::from_iter(
                lengths
                    .iter()
                    .filter(|it| is_near(it.1, metres))
                    .map(|it| it.0),
            );
            match assignment.map(|it| it.index) {
                Some(assignment) if !lengths.is_empty() => {
                    self.revise(assignment, &mut |found| match found.item.as_reference() {
                        Some(unit) if old.first() == Some(&unit) => Revision::Reference(new),
                        unit => Revision::drop_if(unit.is_some_and(|it| old.contains(&it))),
                    });
                    unused.extend(old);
                }
                _ if !mains.contains(&context) => {}
                Some(assignment) => self.add_member(assignment, 0, new),
                None => {
                    let assignment = self.make(
                        "IfcUnitAssignment",
                        &[("Units", [NewValue::at(new)].into())],
                    )?;
                    self.put(context, "UnitsInContext", &NewValue::at(assignment))?;
                }
            }
        }
        Ok(unused)
    }

    /// All that belongs to the libraries whose length unit is not `metres` long.
    fn in_other_length_units(&self, metres: f64) -> Result<HashSet<u32>> {
        let units = Units::new(self);
        let has_other_unit = |object: Instance<'_>| {
            let unit = units.of_measure(LENGTH, &units.scope(object, object)).ok();
            unit.and_then(|it| it.to_si(1.0))
                .is_some_and(|it| !is_near(it, metres))
        };
        if !self.population_of("IfcProjectLibrary").any(has_other_unit) {
            return Ok(HashSet::default());
        }
        let is_described =
            |it: &Instance<'_>| matches!(self.role(it.index).kind, Kind::Object | Kind::Definition);
        let roots = self.population_of("IfcRoot").filter(is_described);
        let roots = roots.filter(|it| {
            self.role(it.index).kind == Kind::Object || units.scope_of_set(*it).is_some()
        });
        let (others, own): (Vec<_>, Vec<_>) = roots.partition(|it| has_other_unit(*it));
        let [others, own] =
            [(&others, &own), (&own, &others)].map(|(chosen, rest)| self.needed_by(chosen, rest));
        let has_length = |index: &&u32| Rescaler::has_length(self.at(**index));
        match others.intersection(&own).filter(has_length).min() {
            None => Ok(others.difference(&own).copied().collect()),
            Some(shared) => {
                let message = format!(
                    "{} is used both in the project and in a library with another length unit; \
                     give each its own, or import the library's types into the project first",
                    self.at(*shared)
                );
                Err(Error::new(ErrorKind::Unit, message))
            }
        }
    }

    /// What these objects and sets use, short of the `rest` and of the contexts.
    fn needed_by(&self, chosen: &[Instance<'_>], rest: &[Instance<'_>]) -> HashSet<u32> {
        let rest: HashSet<_> = rest.iter().map(|it| it.index).collect();
        let is_outside =
            |it: &Instance<'_>| rest.contains(&it.index) || it.is_a("IfcRepresentationContext");
        let mut stop = |it: Instance<'_>| Some(it).filter(is_outside).map(|it| it.index);
        let reach = Reach {
            parents: false,
            whole_contexts: false,
        };
        let mut search = Search::new(self, reach, &mut stop);
        chosen.iter().for_each(|it| search.take(it.index));
        let closure = search.finish();
        closure
            .members()
            .iter()
            .copied()
            .filter(|it| closure.is_taken(*it))
            .collect()
    }

    /// The coordinate reference systems that state no `MapUnit`, and so have the project's.
    fn systems_in_the_projects_unit(&self) -> Result<Vec<u32>> {
        let mut systems = Vec::new();
        for conversion in Conversion::all(self)
            .iter()
            .filter(|it| it.holder.is_a("IfcMapConversion"))
        {
            let has_none = conversion.scale()?.unit.is_none();
            systems.extend(
                conversion
                    .system
                    .filter(|it| has_none && it.get("MapUnit").is_some())
                    .map(|it| it.index),
            );
        }
        Ok(systems)
    }

    /// Gives those systems a copy of the old unit. On the way back, that copy is the model's newest
    /// instance and says no more than the project's unit does, so it goes again.
    fn settle_map_units(
        &mut self,
        systems: &[u32],
        old: Option<u32>,
        newest: Option<u32>,
    ) -> Result<()> {
        if !systems.is_empty() {
            let copy = match old {
                Some(old) => self.duplicate(old, &[]),
                None => self.make_length_unit(LengthUnit::Metre)?,
            };
            return systems
                .iter()
                .try_for_each(|it| self.put(*it, "MapUnit", &NewValue::at(copy)));
        }
        let project = self.metres_per_unit()?;
        let is_needless = |it: &u32| {
            self.is_live(*it) && metres_of(self.at(*it)).is_some_and(|it| is_near(it, project))
        };
        let Some(copy) = newest.filter(is_needless) else {
            return Ok(());
        };
        let systems = self
            .at(copy)
            .referrers()
            .filter(|it| it.is_a("IfcProjectedCRS"));
        for system in Vec::from_iter(systems.map(|it| it.index)) {
            self.put(system, "MapUnit", &NewValue::Unset)?;
        }
        self.sweep([copy])
    }

    /// What keeps the model at its spot on the map, once its unit is `metres` long.
    fn map_numbers_for(&self, metres: f64) -> Result<Vec<MapNumber>> {
        let factor = self.metres_per_unit()? / metres;
        let mut numbers = Vec::new();
        for conversion in Conversion::all(self) {
            // The numbers of a rigid operation are converted as any others are.
            if conversion.holder.is_a("IfcRigidOperation") {
                continue;
            }
            let (holder, mut scale) = (conversion.holder.index, conversion.scale()?);
            // A map that had the project's unit keeps it. The sets have no sure way to say so, but a
            // Scale that leads to metres is understood.
            let old = self.metres_per_unit()?;
            let can_keep_unit = if conversion.is_in_sets() {
                old == 1.0
            } else {
                conversion.system.is_some()
            };
            scale.unit = scale.unit.or(can_keep_unit.then_some(old));
            for name in conversion.offset_names() {
                let number = conversion.number(name)?;
                let number =
                    number.map(|it| scale.unit.map_or_else(|| tidied(it * factor), |_| it));
                numbers.push(MapNumber {
                    holder,
                    name,
                    number,
                });
            }
            if let Some(unit) = scale.unit {
                let number = tidied(scale.factor * metres / unit);
                // A file that leaves out the default axis leaves out the default scale too.
                let is_implied = number == 1.0
                    && !conversion.is_in_sets()
                    && conversion.number("XAxisAbscissa")?.is_none();
                let (name, number) = ("Scale", Some(number).filter(|_| !is_implied));
                numbers.push(MapNumber {
                    holder,
                    name,
                    number,
                });
            }
        }
        Ok(numbers)
    }

    fn put_map_number(
        &mut self,
        MapNumber {
            holder,
            name,
            number,
        }: MapNumber,
    ) -> Result<()> {
        let place = Conversion::place_of(self.at(holder), name);
        match (place.map(|(it, attribute)| (it.index, attribute)), number) {
            (Some((index, attribute)), _) if index == holder => {
                self.put(index, attribute, &number.into())
            }
            (Some((property, attribute)), Some(number)) => {
                let type_name = match self.at(property).get(attribute) {
                    Some(Value::Typed(old)) if old.value().as_i64().is_none() => old.type_name(),
                    _ => "IfcReal",
                };
                self.put(property, attribute, &NewValue::typed(type_name, number))
            }
            (None, Some(number)) => {
                let property = self.make_single_value(
                    name,
                    NewValue::typed("IfcReal", number),
                    NewValue::Unset,
                )?;
                let members = self
                    .at(holder)
                    .entity()
                    .attribute_or_error("HasProperties")?;
                self.add_member(holder, members.position, property);
                Ok(())
            }
            (_, None) => Ok(()),
        }
    }
}

/// `None` unless it is a unit of length.
fn metres_of(unit: Instance<'_>) -> Option<f64> {
    let scale = Scale::of(unit).filter(|_| unit.text("UnitType") == Some("LENGTHUNIT"))?;
    Some(scale.apply(1.0))
}

fn is_near(metres: f64, other: f64) -> bool {
    (metres / other - 1.0).abs() < 1e-12
}
