//! Units as people write them.

use crate::model::Instance;

/// Each prefix, its symbol and its power of ten.
const PREFIXES: [(&str, &str, i32); 16] = [
    ("EXA", "E", 18),
    ("PETA", "P", 15),
    ("TERA", "T", 12),
    ("GIGA", "G", 9),
    ("MEGA", "M", 6),
    ("KILO", "k", 3),
    ("HECTO", "h", 2),
    ("DECA", "da", 1),
    ("DECI", "d", -1),
    ("CENTI", "c", -2),
    ("MILLI", "m", -3),
    ("MICRO", "µ", -6),
    ("NANO", "n", -9),
    ("PICO", "p", -12),
    ("FEMTO", "f", -15),
    ("ATTO", "a", -18),
];

const NAMES: [(&str, &str); 30] = [
    ("AMPERE", "A"),
    ("BECQUEREL", "Bq"),
    ("CANDELA", "cd"),
    ("COULOMB", "C"),
    ("CUBIC_METRE", "m3"),
    ("DEGREE_CELSIUS", "°C"),
    ("FARAD", "F"),
    ("GRAM", "g"),
    ("GRAY", "Gy"),
    ("HENRY", "H"),
    ("HERTZ", "Hz"),
    ("JOULE", "J"),
    ("KELVIN", "K"),
    ("LUMEN", "lm"),
    ("LUX", "lx"),
    ("METRE", "m"),
    ("MOLE", "mol"),
    ("NEWTON", "N"),
    ("OHM", "Ω"),
    ("PASCAL", "Pa"),
    ("RADIAN", "rad"),
    ("SECOND", "s"),
    ("SIEMENS", "S"),
    ("SIEVERT", "Sv"),
    ("SQUARE_METRE", "m2"),
    ("STERADIAN", "sr"),
    ("TESLA", "T"),
    ("VOLT", "V"),
    ("WATT", "W"),
    ("WEBER", "Wb"),
];

/// The symbol and power of ten of an `IfcSIUnit`'s prefix; `None` if it has one that is not known.
pub(super) fn prefix(unit: Instance<'_>) -> Option<(&'static str, i32)> {
    let prefix = unit.get("Prefix")?;
    if prefix.is_unset() {
        return Some(("", 0));
    }
    PREFIXES
        .iter()
        .find(|(name, ..)| Some(*name) == prefix.as_str())
        .map(|(_, symbol, power)| (*symbol, *power))
}

/// `mm`, `inch`, `kg*m3^-1` or `EUR`.
pub(crate) fn symbol(unit: Instance<'_>) -> Option<String> {
    if unit.entity().name() != "IfcDerivedUnit" {
        return named(unit);
    }
    let factor = |element: Instance<'_>| {
        let name = named(element.get("Unit")?.as_instance()?)?;
        let exponent = element.get("Exponent")?.as_i64()?;
        Some(if exponent == 1 {
            name
        } else {
            format!("{name}^{exponent}")
        })
    };
    Some(
        unit.targets("Elements")
            .into_iter()
            .map(factor)
            .collect::<Option<Vec<_>>>()?
            .join("*"),
    )
}

fn named(unit: Instance<'_>) -> Option<String> {
    if unit.entity().name() != "IfcSIUnit" {
        return unit.name().or(unit.text("Currency")).map(String::from);
    }
    let (_, symbol) = NAMES.iter().find(|(name, _)| Some(*name) == unit.name())?;
    Some([prefix(unit)?.0, symbol].concat())
}
