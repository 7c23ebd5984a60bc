//! Units as people write them.

use crate::model::Instance;

#[derive(Clone, Copy)]
pub(super) struct Prefix {
    literal: &'static str,
    pub symbol: &'static str,
    /// Of ten.
    pub power: i32,
}

impl Prefix {
    const NONE: Self = Self::new("", "", 0);

    const fn new(literal: &'static str, symbol: &'static str, power: i32) -> Self {
        Self {
            literal,
            symbol,
            power,
        }
    }
}

pub(super) const PREFIXES: [Prefix; 16] = [
    Prefix::new("EXA", "E", 18),
    Prefix::new("PETA", "P", 15),
    Prefix::new("TERA", "T", 12),
    Prefix::new("GIGA", "G", 9),
    Prefix::new("MEGA", "M", 6),
    Prefix::new("KILO", "k", 3),
    Prefix::new("HECTO", "h", 2),
    Prefix::new("DECA", "da", 1),
    Prefix::new("DECI", "d", -1),
    Prefix::new("CENTI", "c", -2),
    Prefix::new("MILLI", "m", -3),
    Prefix::new("MICRO", "µ", -6),
    Prefix::new("NANO", "n", -9),
    Prefix::new("PICO", "p", -12),
    Prefix::new("FEMTO", "f", -15),
    Prefix::new("ATTO", "a", -18),
];

/// Each literal of `IfcSIUnitName`, and its symbol.
pub(super) const NAMES: [(&str, &str); 30] = [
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

/// An `IfcSIUnit`'s prefix; `None` if it has one that is not known.
pub(super) fn prefix(unit: Instance<'_>) -> Option<Prefix> {
    let prefix = unit.get("Prefix")?;
    if prefix.is_unset() {
        return Some(Prefix::NONE);
    }
    let literal = prefix.as_str()?;
    PREFIXES
        .iter()
        .find(|known| known.literal == literal)
        .copied()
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
    Some([prefix(unit)?.symbol, symbol].concat())
}
