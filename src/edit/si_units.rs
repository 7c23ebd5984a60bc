//! Making units of SI.

use super::value::NewValue;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Instance, Model};
use crate::query::units::{Coherent, Scale};

impl Model {
    pub(super) fn make_si_unit(
        &mut self,
        kind: &str,
        prefix: Option<&str>,
        name: &str,
    ) -> Result<u32> {
        let attributes = [
            ("UnitType", kind.into()),
            ("Prefix", prefix.into()),
            ("Name", name.into()),
        ];
        self.make("IfcSIUnit", &attributes)
    }

    /// A new unit of this `UnitType`, whose numbers are in SI as they stand.
    pub(super) fn make_coherent_unit(&mut self, kind: &str) -> Result<u32> {
        let factors = match Coherent::of_kind(kind) {
            Some(Coherent::Named(prefix, name)) => return self.make_si_unit(kind, prefix, name),
            Some(Coherent::Derived(factors)) => factors,
            None => return Err(Error::new(ErrorKind::Unit, format!("SI has no {kind}"))),
        };
        let mut elements = Vec::new();
        for (kind, exponent) in factors {
            let unit = NewValue::at(self.coherent_unit(kind)?);
            let attributes = [("Unit", unit), ("Exponent", (*exponent).into())];
            elements.push(NewValue::at(
                self.make("IfcDerivedUnitElement", &attributes)?,
            ));
        }
        self.make(
            "IfcDerivedUnit",
            &[("Elements", elements.into()), ("UnitType", kind.into())],
        )
    }

    /// The same, but one that the model has if there is one.
    pub(super) fn coherent_unit(&mut self, kind: &str) -> Result<u32> {
        let is_it = |unit: &Instance<'_>| {
            unit.text("UnitType") == Some(kind)
                && Scale::of(*unit).is_some_and(|scale| scale.agrees_with(Scale::ONE))
        };
        let entities = ["IfcSIUnit", "IfcDerivedUnit"].into_iter();
        let known = entities
            .flat_map(|entity| self.population_of(entity))
            .find(is_it);
        match known {
            Some(unit) => Ok(unit.index),
            None => self.make_coherent_unit(kind),
        }
    }
}
