//! An instance as a struct of the user's own.
//!
//! | Module | Job |
//! |---|---|
//! | `member` | what the name of a field stands for, and its value |
//! | `entries` | an instance as keys and values |
//! | `giver` | one value, as the type asks for it |
//! | `units` | a number in SI or in degrees |
//! | `buffers` | the types that do not say what they want: `flatten`, untagged enums, some adapters |
//! | `strict`, `trace` | the fields that can never match |

mod buffers;
mod entries;
mod giver;
mod member;
mod strict;
mod trace;
mod units;

pub(super) use giver::Giver;

use super::de;
use super::objections::{self, Ground, Objection};
use crate::error::{Error, ErrorKind, Result};
use crate::model::tape::Item;
use crate::model::{Id, Instance, Model};
use crate::query::units::Units;
use crate::schema::tables::EntityId;
use buffers::Plan;
use giver::Datum;
use serde::Deserialize;
use std::any::TypeId;
use std::cell::{Cell, RefCell};
use std::sync::OnceLock;

impl Model {
    /// Every instance of an entity and its subtypes, as a struct of your own.
    ///
    /// A field can name an attribute, an inverse, a property, or a way to other instances such as
    /// `$storey`; see [`Instance::deserialize`].
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Named<'m> {
    ///     name: &'m str,
    /// }
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Motor<'m> {
    ///     #[serde(rename = "Pset_ElectricMotorTypeCommon.MaximumPowerOutput")]
    ///     power: Option<f64>,
    ///     #[serde(rename = "$whole", borrow)]
    ///     part_of: Option<Named<'m>>,
    /// }
    ///
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let (_, motor) = model.project::<Motor>("IfcElectricMotor")?.next().unwrap()?;
    /// assert_eq!(motor.power, Some(5500.0));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model's release has no such entity.
    pub fn project<'m, T: Deserialize<'m>>(
        &'m self,
        entity: &str,
    ) -> Result<impl Iterator<Item = Result<(Id, T)>> + use<'m, T>> {
        let units = OnceLock::new();
        let row = move |instance: Instance<'m>| {
            let value = project(instance, &units, |giver| T::deserialize(giver))?;
            Ok((instance.id(), value))
        };
        Ok(self.instances_of(entity)?.map(row))
    }

    /// As [`project`](Self::project), but first makes sure that each field, at any depth, can match.
    ///
    /// With `project`, an optional field whose name is misspelt is `None` in every row.
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Door {
    ///     overal_width: Option<f64>,
    /// }
    ///
    /// let model = ifcxml::Model::new(ifcxml::Release::Ifc4);
    /// let error = model.project_strict::<Door>("IfcDoor").err().unwrap();
    /// assert!(error.message().ends_with("the nearest is overall_width"));
    /// ```
    ///
    /// # Errors
    /// As `project`; if a field can never match; and if Serde hides some of the fields, as it does
    /// those of a struct with `flatten` and those of an untagged enum.
    pub fn project_strict<'m, T: Deserialize<'m>>(
        &'m self,
        entity: &str,
    ) -> Result<impl Iterator<Item = Result<(Id, T)>> + use<'m, T>> {
        let root = self.release().entity_or_error(entity)?;
        strict::check(self, root, &|tracer| T::deserialize(tracer).map(drop))?;
        self.project(entity)
    }
}

impl<'m> Instance<'m> {
    /// The instance as a struct of your own, with fields for just what you need.
    ///
    /// | The field's name | It is given |
    /// |---|---|
    /// | `global_id`, in any letter case | the attribute |
    /// | `fills_voids` | the inverse |
    /// | `"Pset_DoorCommon.FireRating"` | the value of the [`property`](Self::property), in the file's unit |
    /// | `"$storey"`, `"$type"`, `"$container"`, `"$whole"` | that instance |
    /// | `"$materials"`, `"$classifications"`, `"$ports"`, `"$systems"` | those instances |
    ///
    /// A field that is a struct follows a reference, and one that is an [`Id`] keeps it. Strings may
    /// be borrowed. Serde's attributes work as usual, `flatten` and `untagged` included, and
    /// [`with`](crate::with) has adapters for units.
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Tagged<'m> {
    ///     global_id: &'m str,
    ///     tag: Option<String>,
    /// }
    ///
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let pump: Tagged = model.instances_of("IfcPump")?.next().unwrap().deserialize()?;
    /// assert_eq!((pump.global_id.len(), pump.tag.as_deref()), (22, Some("P-01")));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a field cannot hold its value, or is not an `Option` and has none.
    pub fn deserialize<T: Deserialize<'m>>(self) -> Result<T> {
        project(self, &OnceLock::new(), |giver| T::deserialize(giver))
    }
}

/// What one attempt to read an instance shares.
struct Session<'s, 'm> {
    /// For the deserializer of single values.
    values: de::Session<'m>,
    units: &'s OnceLock<Units<'m>>,
    /// How to give values to the parts of the type that buffer them.
    plan: Option<&'s RefCell<Plan>>,
    /// Whether the type has asked for a value without saying what it wants.
    may_buffer: Cell<bool>,
    /// Whether the attempt was given up, for want of a plan or of a part of the plan.
    needs_plan: Cell<bool>,
    /// The member of the outermost instance at which an error arose.
    failed: Cell<Option<&'static str>>,
    /// The entity of geometry that was not read, if a reference to it was given out. Only a `Ref` takes one.
    gave_skipped: Cell<Option<EntityId>>,
    /// Why a number in a buffer is not in the measure that was asked for.
    unconverted: Cell<Option<Error>>,
}

impl<'s, 'm> Session<'s, 'm> {
    fn new(model: &'m Model, units: &'s OnceLock<Units<'m>>) -> Self {
        Self {
            values: de::Session::new(model),
            units,
            plan: None,
            may_buffer: Cell::new(false),
            needs_plan: Cell::new(false),
            failed: Cell::new(None),
            gave_skipped: Cell::new(None),
            unconverted: Cell::new(None),
        }
    }

    fn outermost(&'s self, instance: Instance<'m>) -> Giver<'s, 'm> {
        Giver {
            session: self,
            datum: Datum::Stored(Item::Reference(instance.index)),
            source: None,
            stated_type: None,
            is_defining: false,
        }
    }

    /// The result of an attempt, with the true cause in place of an error that only follows from it.
    fn conclude(&self, result: Result<()>, heard: &[Objection]) -> Result<()> {
        let is_refused = |_: &EntityId| heard.iter().any(|it| it.ground == Ground::Other);
        let lacked = self.values.lacked.get();
        if let Some(entity) = lacked.or(self.gave_skipped.get().filter(is_refused)) {
            return Err(self.values.model.cannot_follow(entity));
        }
        let ends_in_adapter = matches!(heard, [.., asking, _] if asking.ground.measure().is_some());
        result.map_err(|error| {
            self.unconverted
                .take()
                .filter(|_| ends_in_adapter)
                .unwrap_or(error)
        })
    }

    /// A deserializer can stop only with an error. No user sees this one.
    fn ask_for_plan(&self) -> Error {
        self.needs_plan.set(true);
        Error::new(ErrorKind::Usage, "it is not yet known what the type wants")
    }
}

/// Reads the instance with `read`, which is called more than once if the type buffers its values.
pub(super) fn project<'m, T, R: Fn(Giver<'_, 'm>) -> Result<T>>(
    instance: Instance<'m>,
    units: &OnceLock<Units<'m>>,
    read: R,
) -> Result<T> {
    let mut value = None;
    run(instance, units, typeid::of::<T>(), &mut |giver| {
        value = Some(read(giver)?);
        Ok(())
    })?;
    Ok(value.expect("the last attempt succeeded"))
}

/// Reads into a place of its own. The last call is the one that counts.
type Attempt<'a, 'm> = &'a mut dyn FnMut(Giver<'_, 'm>) -> Result<()>;

fn run<'m>(
    instance: Instance<'m>,
    units: &OnceLock<Units<'m>>,
    rust_type: TypeId,
    attempt: Attempt<'_, 'm>,
) -> Result<()> {
    if !buffers::has_plan(rust_type) {
        let session = Session::new(instance.model, units);
        let (result, heard) = objections::during(|| attempt(session.outermost(instance)));
        // A buffer that drew no objection was content with the values as they are.
        if !(session.needs_plan.get() || session.may_buffer.get() && !heard.is_empty()) {
            let result = session.conclude(result, &heard);
            return result.map_err(|error| instance.blame(error, session.failed.get()));
        }
    }
    buffers::run(instance, units, rust_type, attempt)
}
