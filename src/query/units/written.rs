//! Units as people type them, in a query or a heading: `mm`, `m²`, `kg/m3`, `W/(m2*K)`.

use super::Unit;
use super::coherent::Coherent;
use super::si::{FAHRENHEIT, Scale};
use super::symbol::{NAMES, PREFIXES};
use crate::model::number::parse_real;
use std::f64::consts::PI;

/// The exponents of m, kg, s, A, K, mol, cd and rad. An angle counts, so that degrees are no ratio.
type Dimensions = [i32; 8];

/// No unit of IFC has an exponent near this.
const LARGEST_EXPONENT: i32 = 12;

/// Units outside SI: their spellings, their size, and the SI unit that the size is in.
const OTHERS: [(&[&str], f64, &str); 21] = [
    (&["in", "inch", "inches"], 25.4, "mm"),
    (&["ft", "foot", "feet"], 304.8, "mm"),
    (&["yd", "yard"], 914.4, "mm"),
    (&["mi", "mile"], 1609.344, "m"),
    (&["metre", "meter"], 1.0, "m"),
    (&["ha"], 10_000.0, "m2"),
    (&["l", "L", "litre", "liter"], 1.0, "dm3"),
    (&["ml", "mL"], 1.0, "cm3"),
    (&["t", "tonne"], 1000.0, "kg"),
    (&["lb", "pound"], 0.453_592_37, "kg"),
    (&["min", "minute"], 60.0, "s"),
    (&["h", "hr", "hour"], 3600.0, "s"),
    (&["d", "day"], 86_400.0, "s"),
    (&["°", "deg", "degree", "degrees"], PI / 180.0, "rad"),
    (&["bar"], 100.0, "kPa"),
    (&["psi"], 6_894.757_293_168, "Pa"),
    (&["Wh"], 3.6, "kJ"),
    (&["kWh"], 3.6, "MJ"),
    (&["Nm"], 1.0, "J"),
    (&["kNm"], 1.0, "kJ"),
    (&["ohm"], 1.0, "Ω"),
];

/// A unit that was read from text.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Written {
    pub scale: Scale,
    dimensions: Dimensions,
}

impl Written {
    /// The units that a slip of the pen is likeliest to be meant for.
    pub const COMMON: [&str; 20] = [
        "mm", "cm", "m", "in", "ft", "m2", "m3", "kg", "deg", "°C", "min", "kW", "kPa", "kN", "V",
        "A", "W", "l/s", "m3/h", "kg/m3",
    ];
    const ONE: Self = Self {
        scale: Scale::ONE,
        dimensions: [0; 8],
    };

    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        if let Some(simple) = Self::simple(text).or_else(|| Self::in_words(text)) {
            return Some(simple);
        }
        // All that follows a slash divides, so W/m2*K is what W/(m2*K) is.
        let (above, below) = text.split_once('/').unwrap_or((text, ""));
        let is_complete =
            text.contains(char::is_alphabetic) && !above.is_empty() && !text.ends_with(['/', '^']);
        let above = if above == "1" { "" } else { above };
        let product = Self::ONE.with_factors(above, 1)?.with_factors(below, -1)?;
        is_complete.then_some(product)
    }

    /// What turns a number of this unit into one of `unit`, if both measure the same.
    pub fn towards(self, unit: &Unit) -> Option<Scale> {
        let of_symbol = || Some(Self::parse(unit.symbol()?)?.dimensions);
        let dimensions = match unit.kind {
            Some(kind) => dimensions_of_kind(kind).or_else(of_symbol)?,
            None => Self::ONE.dimensions,
        };
        let scale = unit.scale.filter(|_| dimensions == self.dimensions)?;
        Some(self.scale.towards(scale))
    }

    /// Whether it is a unit for this `UnitType`; for `None`, whether it is a mere ratio.
    pub fn measures(self, kind: Option<&str>) -> bool {
        kind.map_or(Some(Self::ONE.dimensions), dimensions_of_kind) == Some(self.dimensions)
    }

    fn with_factors(mut self, mut rest: &str, sign: i32) -> Option<Self> {
        let is_filler = |it: char| "*·./() ".contains(it);
        let is_of_exponent = |it: char| it.is_ascii_digit() || "^-²³".contains(it);
        loop {
            rest = rest.trim_start_matches(is_filler);
            if rest.is_empty() {
                return Some(self);
            }
            let end = rest.find(|it| is_filler(it) || is_of_exponent(it));
            let (name, after) = rest.split_at(end.unwrap_or(rest.len()));
            rest = after.trim_start_matches(is_of_exponent);
            let exponent = exponent(&after[..after.len() - rest.len()])?;
            self = self.times(Self::simple(name)?, sign * exponent)?;
        }
    }

    fn times(mut self, other: Self, exponent: i32) -> Option<Self> {
        for (own, other) in self.dimensions.iter_mut().zip(other.dimensions) {
            *own = Some(*own + other * exponent).filter(|it| it.abs() <= LARGEST_EXPONENT)?;
        }
        self.scale = self.scale.times(other.scale, exponent)?;
        Some(self)
    }

    /// A unit that is no product.
    fn simple(text: &str) -> Option<Self> {
        let of_si = |text: &str, power| {
            let (name, _) = NAMES.iter().find(|(_, symbol)| *symbol == text)?;
            Some(Self {
                scale: Scale::of_si_name(name, power),
                dimensions: dimensions_of_name(name),
            })
        };
        let other = || {
            // Short symbols differ by their letter case, and words do not.
            let is_it = |it: &&str| *it == text || it.len() > 3 && it.eq_ignore_ascii_case(text);
            let (_, size, unit) = OTHERS.iter().find(|(names, ..)| names.iter().any(is_it))?;
            let unit = Self::simple(unit)?;
            let scale = Scale::new(*size, 0).times(unit.scale, 1)?;
            Some(Self { scale, ..unit })
        };
        let prefixed = || {
            let mut prefixes = PREFIXES.iter();
            prefixes.find_map(|it| of_si(text.strip_prefix(it.symbol)?, it.power))
        };
        match text {
            "%" => Some(Self {
                scale: Scale::new(1.0, -2),
                ..Self::ONE
            }),
            "degC" => Self::simple("°C"),
            "°F" | "degF" => Some(Self {
                scale: FAHRENHEIT,
                ..Self::simple("K")?
            }),
            _ => of_si(text, 0).or_else(other).or_else(prefixed),
        }
    }

    /// Files name their own units in words, such as `SQUARE FOOT`.
    fn in_words(text: &str) -> Option<Self> {
        let (first, name) = text.split_once([' ', '_'])?;
        let exponent = match &*first.to_ascii_lowercase() {
            "square" => 2,
            "cubic" => 3,
            _ => return None,
        };
        Self::ONE.times(Self::simple(name)?, exponent)
    }
}

/// `2`, `²`, `^-1`, or both as in `m3^-1`.
fn exponent(text: &str) -> Option<i32> {
    let mut product = 1;
    for part in text.split('^').filter(|it| !it.is_empty()) {
        let factor: i8 = match part {
            "²" => 2,
            "³" => 3,
            digits => digits.parse().ok()?,
        };
        product = Some(product * i32::from(factor)).filter(|it| it.abs() <= LARGEST_EXPONENT)?;
    }
    Some(product)
}

fn dimensions_of_kind(kind: &str) -> Option<Dimensions> {
    match Coherent::of_kind(kind)? {
        Coherent::Named(_, name) => Some(dimensions_of_name(name)),
        Coherent::Derived(factors) => {
            let mut sum = Dimensions::default();
            for (kind, exponent) in factors {
                let factor = dimensions_of_kind(kind)?;
                sum = std::array::from_fn(|at| sum[at] + factor[at] * exponent);
            }
            Some(sum)
        }
    }
}

fn dimensions_of_name(name: &str) -> Dimensions {
    let start: &[i32] = match name {
        "METRE" => &[1],
        "SQUARE_METRE" => &[2],
        "CUBIC_METRE" => &[3],
        "GRAM" => &[0, 1],
        "SECOND" => &[0, 0, 1],
        "AMPERE" => &[0, 0, 0, 1],
        "KELVIN" | "DEGREE_CELSIUS" => &[0, 0, 0, 0, 1],
        "MOLE" => &[0, 0, 0, 0, 0, 1],
        "CANDELA" => &[0, 0, 0, 0, 0, 0, 1],
        "RADIAN" => &[0, 0, 0, 0, 0, 0, 0, 1],
        "STERADIAN" => &[0, 0, 0, 0, 0, 0, 0, 2],
        "LUMEN" => &[0, 0, 0, 0, 0, 0, 1, 2],
        "LUX" => &[-2, 0, 0, 0, 0, 0, 1, 2],
        "HERTZ" | "BECQUEREL" => &[0, 0, -1],
        "NEWTON" => &[1, 1, -2],
        "PASCAL" => &[-1, 1, -2],
        "JOULE" => &[2, 1, -2],
        "WATT" => &[2, 1, -3],
        "GRAY" | "SIEVERT" => &[2, 0, -2],
        "COULOMB" => &[0, 0, 1, 1],
        "VOLT" => &[2, 1, -3, -1],
        "FARAD" => &[-2, -1, 4, 2],
        "OHM" => &[2, 1, -3, -2],
        "SIEMENS" => &[-2, -1, 3, 2],
        "WEBER" => &[2, 1, -2, -1],
        "TESLA" => &[0, 1, -2, -1],
        "HENRY" => &[2, 1, -2, -2],
        _ => &[],
    };
    std::array::from_fn(|at| start.get(at).copied().unwrap_or(0))
}

/// The number that a text starts with, and what follows it.
pub(crate) fn split_number(text: &str) -> Option<(f64, &str)> {
    /// Keeps the search below short, whatever the text.
    const LONGEST_NUMBER: usize = 64;
    let is_of_number = |it: &u8| it.is_ascii_digit() || b"+-.eE".contains(it);
    let longest = text.bytes().take(LONGEST_NUMBER).take_while(is_of_number);
    (1..=longest.count()).rev().find_map(|end| {
        let number = parse_real(&text[..end]).filter(|it| it.is_finite())?;
        Some((number, text[end..].trim()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_has_its_size_and_measures_its_kind() {
        let cases = [
            ("mm", 0.001, "LENGTHUNIT"),
            ("FOOT", 0.3048, "LENGTHUNIT"),
            ("mm²", 1e-6, "AREAUNIT"),
            ("ft2", 0.092_903_04, "AREAUNIT"),
            ("SQUARE FOOT", 0.092_903_04, "AREAUNIT"),
            ("l", 0.001, "VOLUMEUNIT"),
            ("min", 60.0, "TIMEUNIT"),
            ("g", 0.001, "MASSUNIT"),
            ("kWh", 3.6e6, "ENERGYUNIT"),
            ("N/mm2", 1e6, "PRESSUREUNIT"),
            ("m3/h", 1.0 / 3600.0, "VOLUMETRICFLOWRATEUNIT"),
            ("kg*m3^-1", 1.0, "MASSDENSITYUNIT"),
            ("W/(m2*°C)", 1.0, "THERMALTRANSMITTANCEUNIT"),
            ("W/m²K", 1.0, "THERMALTRANSMITTANCEUNIT"),
            ("1/min", 1.0 / 60.0, "FREQUENCYUNIT"),
            ("°C", 274.15, "THERMODYNAMICTEMPERATUREUNIT"),
            ("deg", PI / 180.0, "PLANEANGLEUNIT"),
        ];
        for (text, size, kind) in cases {
            let unit = Written::parse(text).unwrap();
            assert!((unit.scale.apply(1.0) / size - 1.0).abs() < 1e-12, "{text}");
            assert!(unit.measures(Some(kind)), "{text}");
            assert!(!unit.measures(None) && !unit.measures(Some("POWERUNIT")));
        }
        for text in ["", "HR", "m/", "/s", "m99", "mn", "2", "m^", "()"] {
            assert!(Written::parse(text).is_none(), "{text}");
        }
    }

    #[test]
    fn every_name_of_si_has_dimensions() {
        for (name, _) in NAMES {
            assert_ne!(dimensions_of_name(name), [0; 8], "{name}");
        }
    }
}
