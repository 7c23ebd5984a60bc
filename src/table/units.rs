//! The unit of a property: its own, or else the project's for its kind of measure.

use crate::{Instance, Model};
use foldhash::HashMap;
use std::borrow::Cow;

const PREFIXES: &str = "EXA E PETA P TERA T GIGA G MEGA M KILO k HECTO h DECA da DECI d CENTI c MILLI m MICRO µ NANO n PICO p FEMTO f ATTO a";
const NAMES: &str = "AMPERE A BECQUEREL Bq CANDELA cd COULOMB C CUBIC_METRE m3 DEGREE_CELSIUS °C FARAD F GRAM g GRAY Gy HENRY H HERTZ Hz \
    JOULE J KELVIN K LUMEN lm LUX lx METRE m MOLE mol NEWTON N OHM Ω PASCAL Pa RADIAN rad SECOND s SIEMENS S SIEVERT Sv SQUARE_METRE m2 \
    STERADIAN sr TESLA T VOLT V WATT W WEBER Wb";

/// The project's units by the name of each type that they measure.
pub(super) struct Units(HashMap<&'static str, String>);

impl Units {
    pub fn new(model: &Model) -> Self {
        let projects = model.instances_of("IfcProject").into_iter().flatten().take(1);
        let units = projects
            .flat_map(|project| project.targets("UnitsInContext"))
            .flat_map(|assignment| assignment.targets("Units"));
        let by_kind: HashMap<_, _> = units
            .filter_map(|unit| Some((unit.text("UnitType").unwrap_or("MONETARYUNIT"), symbol(unit)?)))
            .collect();
        let of_type = |id| {
            model
                .tables
                .type_lineage(id)
                .find_map(|id| by_kind.get(&*unit_type(model.tables.type_row(id).name)?))
        };
        Self(
            (0..)
                .zip(model.tables.types)
                .filter_map(|(id, row)| Some((row.name, of_type(id)?.clone())))
                .collect(),
        )
    }

    pub fn of(&self, property: Instance<'_>, value_type: Option<&str>) -> Option<Cow<'_, str>> {
        let own = |holder: Instance<'_>, name| symbol(holder.get(name)?.as_instance()?);
        let of_enumeration = || own(property.get("EnumerationReference")?.as_instance()?, "Unit");
        let own = own(property, "Unit").or_else(|| own(property, "DefinedUnit")).or_else(of_enumeration);
        own.map(Cow::from).or_else(|| self.0.get(value_type?).map(Cow::from))
    }
}

/// `LENGTHUNIT` for `IfcLengthMeasure`.
fn unit_type(measure: &str) -> Option<String> {
    let kind = match measure.strip_prefix("Ifc")?.strip_suffix("Measure")? {
        "ThermalConductivity" => "ThermalConductance",
        "SectionalAreaIntegral" => "SectionAreaIntegral",
        kind => kind,
    };
    Some(kind.to_ascii_uppercase() + "UNIT")
}

fn look_up(table: &'static str, literal: &str) -> Option<&'static str> {
    table
        .split(' ')
        .step_by(2)
        .zip(table.split(' ').skip(1).step_by(2))
        .find(|(known, _)| *known == literal)
        .map(|(_, symbol)| symbol)
}

fn symbol(unit: Instance<'_>) -> Option<String> {
    if unit.entity().name() != "IfcDerivedUnit" {
        return named(unit);
    }
    let factor = |element: Instance<'_>| {
        let (name, exponent) =
            (named(element.get("Unit")?.as_instance()?)?, element.get("Exponent")?.as_i64()?);
        Some(if exponent == 1 { name } else { format!("{name}^{exponent}") })
    };
    Some(unit.targets("Elements").into_iter().map(factor).collect::<Option<Vec<_>>>()?.join("*"))
}

fn named(unit: Instance<'_>) -> Option<String> {
    match unit.entity().name() {
        "IfcSIUnit" => Some(
            [
                unit.text("Prefix").and_then(|prefix| look_up(PREFIXES, prefix)).unwrap_or_default(),
                look_up(NAMES, unit.name()?)?,
            ]
            .concat(),
        ),
        _ => unit.name().or(unit.text("Currency")).map(String::from),
    }
}
