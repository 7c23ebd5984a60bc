//! How a unit converts to the coherent SI unit of its kind: m, m², kg, K, rad and so on.

use super::symbol::prefix;
use crate::model::Instance;

/// Units are defined two or three deep; a faulty file has a cycle or a lattice of them.
const MOST_UNITS: usize = 64;

/// The share by which two scales may differ and still be one.
const ROUNDING: f64 = 1e-9;
/// The share by which a file may have rounded a well-known constant.
const AS_WRITTEN: f64 = 1e-3;

/// `number * factor * 10^power + shift`. The power stands apart so that 240 mm is 0.24 m exactly.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    factor: f64,
    power: i32,
    shift: f64,
}

const CELSIUS: Scale = Scale {
    factor: 1.0,
    power: 0,
    shift: 273.15,
};
pub(super) const FAHRENHEIT: Scale = Scale {
    factor: 1.0 / 1.8,
    power: 0,
    shift: 459.67 / 1.8,
};

impl Scale {
    pub const ONE: Self = Self {
        factor: 1.0,
        power: 0,
        shift: 0.0,
    };
    pub const TEN: Self = Self {
        power: 1,
        ..Self::ONE
    };

    /// `None` for money, a context-dependent unit, or one whose definition is faulty.
    pub fn of(unit: Instance<'_>) -> Option<Self> {
        let mut budget = MOST_UNITS;
        scale(unit, &mut budget)
    }

    /// That of a literal of `IfcSIUnitName`, whose prefix is this power of ten.
    pub(super) fn of_si_name(name: &str, power: i32) -> Self {
        let power = match name {
            // The prefix belongs to the metre: MILLI SQUARE_METRE is mm².
            "SQUARE_METRE" => 2 * power,
            "CUBIC_METRE" => 3 * power,
            // The coherent unit is the kilogram.
            "GRAM" => power - 3,
            "DEGREE_CELSIUS" => return Self { power, ..CELSIUS },
            _ => power,
        };
        Self::new(1.0, power)
    }

    pub(super) fn new(factor: f64, power: i32) -> Self {
        Self {
            factor,
            power,
            shift: 0.0,
        }
    }

    /// A temperature in a product, as in W/(m·°C), is a difference, so nothing is shifted.
    pub(super) fn times(self, other: Self, exponent: i32) -> Option<Self> {
        Some(Self::new(
            self.factor * other.factor.powi(exponent),
            self.power.checked_add(other.power.checked_mul(exponent)?)?,
        ))
    }

    pub fn apply(self, number: f64) -> f64 {
        // No negative power of ten is exact as a float, so the positive one divides.
        let ten_to_the = 10f64.powi(self.power.saturating_abs());
        let scaled = number * self.factor;
        self.shift
            + if self.power < 0 {
                scaled / ten_to_the
            } else {
                scaled * ten_to_the
            }
    }

    /// The number in this unit that [`apply`](Self::apply) turns into `si`. Of those that do, it
    /// has the fewest digits, so 1.005 m is 1005 mm and not 1004.9999999999999.
    pub fn undo(self, si: f64) -> f64 {
        let exact = Self::ONE.towards(self).apply(si);
        let rounded = |digits| format!("{exact:.digits$e}").parse().ok();
        // Dividing may miss it by the last bit.
        let nearby = [exact, exact.next_up(), exact.next_down()];
        let mut candidates = (0..f64::DIGITS as usize).filter_map(rounded).chain(nearby);
        candidates.find(|it| self.apply(*it) == si).unwrap_or(exact)
    }

    /// What turns a number of this unit into one of `other`.
    pub fn towards(self, other: Self) -> Self {
        let unshifted = Self {
            shift: 0.0,
            ..other
        };
        Self {
            factor: self.factor / other.factor,
            power: self.power.saturating_sub(other.power),
            shift: (self.shift - other.shift) / unshifted.apply(1.0),
        }
    }

    pub fn is_shifted(self) -> bool {
        self.shift != 0.0
    }

    pub fn agrees_with(self, other: Self) -> bool {
        // Two points fix a line.
        [0.0, 1.0]
            .into_iter()
            .all(|number| is_near(self.apply(number), other.apply(number), ROUNDING))
    }
}

/// Whether the unit is surely of another dimension than this `UnitType`. Many of the other types share
/// a dimension, as pressure and elasticity do, and files rightly mix those.
pub(super) fn contradicts(unit: Instance<'_>, kind: &str) -> bool {
    const DISTINCT: [&str; 7] = [
        "AREAUNIT",
        "LENGTHUNIT",
        "MASSUNIT",
        "PLANEANGLEUNIT",
        "THERMODYNAMICTEMPERATUREUNIT",
        "TIMEUNIT",
        "VOLUMEUNIT",
    ];
    unit.text("UnitType")
        .is_some_and(|own| own != kind && DISTINCT.contains(&own) && DISTINCT.contains(&kind))
}

fn is_near(number: f64, other: f64, share: f64) -> bool {
    (number - other).abs() <= share * other.abs()
}

fn scale(unit: Instance<'_>, budget: &mut usize) -> Option<Scale> {
    *budget = budget.checked_sub(1)?;
    match unit.entity().name() {
        "IfcSIUnit" => prefixed(unit),
        "IfcDerivedUnit" => derived(unit, budget),
        _ => converted(unit, budget),
    }
}

fn prefixed(unit: Instance<'_>) -> Option<Scale> {
    Some(Scale::of_si_name(unit.name()?, prefix(unit)?.power))
}

fn derived(unit: Instance<'_>, budget: &mut usize) -> Option<Scale> {
    let mut elements = unit
        .get("Elements")?
        .as_list()
        .filter(|elements| elements.len() > 0)?;
    elements.try_fold(Scale::ONE, |product, element| {
        let element = element.as_instance()?;
        let exponent = i32::try_from(element.get("Exponent")?.as_i64()?).ok()?;
        let part = scale(element.get("Unit")?.as_instance()?, budget)?;
        product.times(part, exponent)
    })
}

fn converted(unit: Instance<'_>, budget: &mut usize) -> Option<Scale> {
    let measure = unit.get("ConversionFactor")?.as_instance()?;
    let factor = measure.number("ValueComponent")?;
    let base = measure.get("UnitComponent")?.as_instance()?;
    let base = scale(base, budget).filter(|_| {
        !unit
            .text("UnitType")
            .is_some_and(|kind| contradicts(base, kind))
    })?;
    let offset = unit
        .get("ConversionOffset")
        .and_then(|offset| offset.as_f64())
        .unwrap_or(0.0);
    // As in the standard's example, the offset is what this unit reads where its base reads zero.
    let literal = Scale {
        factor: factor * base.factor,
        power: base.power,
        shift: base.apply(-offset * factor),
    };
    let is_temperature = unit.text("UnitType") == Some("THERMODYNAMICTEMPERATUREUNIT");
    Some(
        is_temperature
            .then(|| known_temperature(unit, factor, offset))
            .flatten()
            .unwrap_or(literal),
    )
}

/// The releases' examples of Fahrenheit contradict each other and the text, files follow each, and
/// IFC2X3 has no offset at all. The name or the numbers leave no doubt of what is meant.
fn known_temperature(unit: Instance<'_>, factor: f64, offset: f64) -> Option<Scale> {
    let is_about = |number: f64, known: &[f64]| {
        known
            .iter()
            .any(|known| is_near(number.abs(), *known, AS_WRITTEN))
    };
    let name = unit.name().unwrap_or_default().to_lowercase();
    let fahrenheit_offsets = [459.67, 459.67 / 1.8, 32.0, 32.0 / 1.8];
    if name.contains("fahrenheit")
        || is_about(factor, &[1.8, 1.0 / 1.8]) && is_about(offset, &fahrenheit_offsets)
    {
        return Some(FAHRENHEIT);
    }
    (factor == 1.0 && (name.contains("celsius") || is_about(offset, &[273.15]))).then_some(CELSIUS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_comes_back_from_si_as_it_was_written() {
        let milli = Scale {
            power: -3,
            ..Scale::ONE
        };
        let foot = Scale {
            factor: 0.3048,
            ..Scale::ONE
        };
        for scale in [milli, foot, CELSIUS, FAHRENHEIT, Scale::ONE] {
            for number in [1005.0, 20.0, -17.3, 0.1, 123_456.789] {
                assert_eq!(scale.undo(scale.apply(number)), number, "{scale:?}");
            }
        }
        assert_eq!(CELSIUS.undo(273.15), 0.0);
        assert_eq!(foot.apply(foot.undo(1.0)), 1.0);
    }
}
