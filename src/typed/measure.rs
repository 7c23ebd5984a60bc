//! The units in which an adapter can ask for a number.

use crate::error::{Error, ErrorKind, Result};
use crate::model::Value;
use crate::query::units::Unit;

const PLANE_ANGLE: &str = "PLANEANGLEUNIT";

/// The type of a latitude or a longitude: degrees, minutes, seconds and millionths of a second.
pub(super) const COMPOUND_ANGLE: &str = "IfcCompoundPlaneAngleMeasure";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Si,
    Degrees,
}

impl Measure {
    pub const ALL: [Self; 2] = [Self::Si, Self::Degrees];

    /// The name of the newtype that its adapter asks a deserializer for.
    pub fn serde_name(self) -> &'static str {
        match self {
            Self::Si => "$ifcxml::Si",
            Self::Degrees => "$ifcxml::Degrees",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        let mut all = Self::ALL.into_iter();
        all.find(|measure| measure.serde_name() == name)
    }

    /// The number for a value that the file has as `found`, with a unit of this `kind`.
    pub fn of(self, found: &Value<'_>, kind: Option<&str>, in_si: f64) -> Result<f64> {
        // Files round the size of a degree, some to four digits.
        const AS_WRITTEN: f64 = 1e-3;
        if self == Self::Si {
            return Ok(in_si);
        }
        if kind != Some(PLANE_ANGLE) {
            let message = format!("expected a plane angle, found {found}");
            return Err(Error::new(ErrorKind::Type, message));
        }
        // What is in degrees already is given as it stands, so that 30 is not 30.000000000000004.
        let degrees = in_si.to_degrees();
        let is_the_same = |written: &f64| (degrees - written).abs() <= AS_WRITTEN * written.abs();
        Ok(found.as_f64().filter(is_the_same).unwrap_or(degrees))
    }

    /// The number for a value of the type [`COMPOUND_ANGLE`].
    pub fn of_compound_angle(self, found: &Value<'_>) -> Result<f64> {
        const PER_DEGREE: [f64; 4] = [1.0, 60.0, 3600.0, 3600e6];
        let parts = found.as_list().into_iter().flatten();
        let parts: Vec<_> = Option::from_iter(parts.map(|it| it.as_f64())).unwrap_or_default();
        // With mixed signs, (-87, 38, 0) may be meant as -87.63 or as -86.37.
        let has_one_sign = parts.iter().all(|it| *it >= 0.0) || parts.iter().all(|it| *it <= 0.0);
        if !(has_one_sign && (1..=PER_DEGREE.len()).contains(&parts.len())) {
            let message =
                format!("expected degrees, minutes and seconds of one sign, found {found}");
            return Err(Error::new(ErrorKind::Type, message));
        }
        let degrees: f64 = parts
            .iter()
            .zip(PER_DEGREE)
            .map(|(part, per)| part / per)
            .sum();
        Ok(match self {
            Self::Si => degrees.to_radians(),
            Self::Degrees => degrees,
        })
    }
}

/// The error for a number whose unit is missing, or does not convert.
#[cold]
pub(super) fn without_unit(found: &Value<'_>, kind: Option<&str>, unit: &Unit) -> Error {
    let reason = match unit.index {
        Some(_) => format!("its unit, {unit}, does not convert to SI"),
        None => format!("the model has no {} for it", kind.unwrap_or("unit")),
    };
    let message = format!("{found} has no value in SI, as {reason}");
    Error::new(ErrorKind::Unit, message)
}
