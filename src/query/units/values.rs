//! The unit of one value, and its number in SI.

use super::{Ambiguous, Scope, Unit, Units, assigned_units};
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Instance, Value};
use crate::query::materials::MaterialFacts;
use crate::query::properties::Property;
use crate::text::Quoted;
use std::borrow::Cow;

impl Ambiguous {
    pub fn about(self, what: &str, instance: Instance<'_>) -> Error {
        let message = format!(
            "{} of {instance} may be in {}; the file does not say which",
            Quoted(what),
            self.0.join(" or ")
        );
        Error::new(ErrorKind::Unit, message)
    }
}

/// A unit that a value names itself. If the file has lost that, the value has none.
fn named(unit: Value<'_>) -> Cow<'static, Unit> {
    Cow::Owned(unit.as_instance().map(Unit::new).unwrap_or_default())
}

impl<'m> Units<'m> {
    /// The contexts that one property may belong to. Those of a material are its users'.
    pub fn scope_of(&self, property: &Property<'m>) -> Scope<'_> {
        let owner = property.owner();
        if self.has_several_contexts()
            && owner.is_material_or_profile()
            && let Some(scope) =
                MaterialFacts::new(owner.model, self).scope(property.property_set())
        {
            return scope.clone();
        }
        self.scope(owner, property.object())
    }

    /// The unit of an attribute whose value is of the type `value_type`.
    pub fn of_attribute(
        &self,
        instance: Instance<'m>,
        attribute: &str,
        value_type: Option<&str>,
    ) -> Result<Cow<'_, Unit>, Ambiguous> {
        let Some(value_type) = value_type else {
            return Ok(Cow::default());
        };
        match instance.unit_beside(attribute) {
            Some(unit) => Ok(named(unit)),
            None => self
                .of_measure(value_type, &self.scope(instance, instance))
                .map(Cow::Borrowed),
        }
    }

    /// As [`of_property`](Self::of_property), for the first column of a table.
    pub fn of_defining_value(
        &self,
        property: &Property<'m>,
        value_type: Option<&str>,
        scope: &Scope<'_>,
    ) -> Result<Cow<'_, Unit>, Ambiguous> {
        match property.instance().unit_beside("DefiningValues") {
            Some(unit) => Ok(named(unit)),
            None => self
                .of_measure(value_type.unwrap_or_default(), scope)
                .map(Cow::Borrowed),
        }
    }
}

impl Property<'_> {
    /// The unit of its value: its own, or else that of the project or library. `None` for text, a
    /// ratio or a count, and where the file assigns no unit.
    ///
    /// # Errors
    /// If several units could apply, and they differ.
    pub fn unit(&self) -> Result<Option<Unit>> {
        Ok(Some(self.any_unit()?).filter(|unit| unit.index.is_some()))
    }

    /// Its number in SI, as in the `si_number` column of the tables. `None` if it is not one number,
    /// or has no unit that converts.
    ///
    /// # Errors
    /// As [`unit`](Self::unit).
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let motor = model.instances_of("IfcElectricMotor")?.next().unwrap();
    /// let weight = motor.property("Qto_ElectricMotorBaseQuantities", "GrossWeight").unwrap();
    /// assert_eq!(weight.si_value()?, Some(48.5));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn si_value(&self) -> Result<Option<f64>> {
        match self.value().number() {
            Some(number) => Ok(self.any_unit()?.to_si(number)),
            None => Ok(None),
        }
    }

    pub(crate) fn any_unit(&self) -> Result<Unit> {
        let units = Units::new(self.owner().model);
        let unit = units.of_property(self, self.value_type(&self.value()), &units.scope_of(self));
        let name = || format!("{}.{}", self.set_name(), self.name());
        unit.map(Cow::into_owned)
            .map_err(|ambiguous| ambiguous.about(&name(), self.object()))
    }
}

impl Instance<'_> {
    /// The number in an attribute, in SI: a door's `OverallWidth` in metres. `None` if it is unset,
    /// or has no unit that converts.
    ///
    /// # Errors
    /// If there is no such attribute, it holds something other than one number, or several units
    /// could apply.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let storey = model.instances_of("IfcBuildingStorey")?.next().unwrap();
    /// assert_eq!(storey.si_value("Elevation")?, Some(-3.2));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn si_value(self, attribute: &str) -> Result<Option<f64>> {
        let declared = self.entity().attribute_or_error(attribute)?;
        let value = self.value(declared.position);
        let value_type = match &value {
            Value::Unset => return Ok(None),
            Value::Typed(typed) => Some(typed.type_name()),
            _ => declared.value_type().name(),
        };
        let Some(number) = value.as_f64() else {
            let message = format!("{attribute} of {self} is {value}, which is not a number");
            return Err(Error::new(ErrorKind::Type, message));
        };
        let units = Units::new(self.model);
        let unit = units.of_attribute(self, attribute, value_type);
        Ok(unit
            .map_err(|ambiguous| ambiguous.about(attribute, self))?
            .to_si(number))
    }

    /// For a project or library, the units that it assigns.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let project = model.instances_of("IfcProject")?.next().unwrap();
    /// assert!(project.units().iter().any(|unit| unit.symbol() == Some("kg")));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn units(self) -> Vec<Unit> {
        assigned_units(self).into_iter().map(Unit::new).collect()
    }
}

impl<'m> Instance<'m> {
    /// The unit that the instance itself gives to the numbers in an attribute, if it does.
    pub(crate) fn unit_beside(self, attribute: &str) -> Option<Value<'m>> {
        let unit = match attribute {
            "ValueComponent" => self.get("UnitComponent"),
            "DefiningValues" => self.get("DefiningUnit"),
            "ListValues" if !self.is_a("IfcProperty") => self
                .model
                .describers(self.index)
                .find_map(|series| series.get("Unit")),
            "Eastings" | "Northings" | "OrthogonalHeight" => {
                self.target("TargetCRS")?.get("MapUnit")
            }
            "FirstCoordinate" | "SecondCoordinate" | "Height" if self.is_a("IfcRigidOperation") => {
                let system = self.target("TargetCRS")?;
                let geographic = if attribute == "Height" {
                    "HeightUnit"
                } else {
                    "AngleUnit"
                };
                system.get("MapUnit").or_else(|| system.get(geographic))
            }
            _ => self.own_unit(),
        };
        unit.filter(|unit| !unit.is_unset())
    }
}
