//! The coherent SI unit for each `UnitType`: the one whose numbers need no conversion.

use super::unit_kind;
use crate::schema::Release;

#[derive(Clone, Copy)]
pub(crate) enum Coherent {
    /// An `IfcSIUnit`: its prefix and its name.
    Named(Option<&'static str>, &'static str),
    /// An `IfcDerivedUnit`: the `UnitType` of each factor, with its exponent.
    Derived(&'static [(&'static str, i32)]),
}

const M: &str = "LENGTHUNIT";
const KG: &str = "MASSUNIT";
const S: &str = "TIMEUNIT";
const K: &str = "THERMODYNAMICTEMPERATUREUNIT";
const RAD: &str = "PLANEANGLEUNIT";
const N: &str = "FORCEUNIT";
const PA: &str = "PRESSUREUNIT";
const J: &str = "ENERGYUNIT";
const W: &str = "POWERUNIT";

impl Coherent {
    /// `None` for what SI has no measure of, such as money, pH and decibels.
    pub fn of_kind(kind: &str) -> Option<Self> {
        let stem = kind.strip_suffix("UNIT")?;
        let prefix = (kind == KG).then_some("KILO");
        let named = name_of(stem).map(|name| Self::Named(prefix, name));
        named.or_else(|| factors_of(stem).map(Self::Derived))
    }
}

/// The `UnitType` of a defined type whose numbers mean nothing without a unit, and have one in SI.
pub(crate) fn si_kind(release: Release, value_type: &str) -> Option<&'static str> {
    // IFC2X3 gives these two in decibels.
    let is_level = release == Release::Ifc2x3 && value_type.starts_with("IfcSound");
    unit_kind(release, value_type).filter(|kind| !is_level && Coherent::of_kind(kind).is_some())
}

fn name_of(stem: &str) -> Option<&'static str> {
    Some(match stem {
        "ABSORBEDDOSE" => "GRAY",
        "AMOUNTOFSUBSTANCE" => "MOLE",
        "AREA" => "SQUARE_METRE",
        "DOSEEQUIVALENT" => "SIEVERT",
        "ELECTRICCAPACITANCE" => "FARAD",
        "ELECTRICCHARGE" => "COULOMB",
        "ELECTRICCONDUCTANCE" => "SIEMENS",
        "ELECTRICCURRENT" => "AMPERE",
        "ELECTRICRESISTANCE" => "OHM",
        "ELECTRICVOLTAGE" => "VOLT",
        "ENERGY" => "JOULE",
        "FORCE" => "NEWTON",
        "FREQUENCY" => "HERTZ",
        "ILLUMINANCE" => "LUX",
        "INDUCTANCE" => "HENRY",
        "LENGTH" => "METRE",
        "LUMINOUSFLUX" => "LUMEN",
        "LUMINOUSINTENSITY" => "CANDELA",
        "MAGNETICFLUX" => "WEBER",
        "MAGNETICFLUXDENSITY" => "TESLA",
        "MASS" => "GRAM",
        "PLANEANGLE" => "RADIAN",
        "POWER" => "WATT",
        "PRESSURE" => "PASCAL",
        "RADIOACTIVITY" => "BECQUEREL",
        "SOLIDANGLE" => "STERADIAN",
        "THERMODYNAMICTEMPERATURE" => "KELVIN",
        "TIME" => "SECOND",
        "VOLUME" => "CUBIC_METRE",
        _ => return None,
    })
}

fn factors_of(stem: &str) -> Option<&'static [(&'static str, i32)]> {
    Some(match stem {
        "ACCELERATION" => &[(M, 1), (S, -2)],
        "ANGULARVELOCITY" => &[(RAD, 1), (S, -1)],
        "AREADENSITY" => &[(KG, 1), (M, -2)],
        "CURVATURE" => &[(RAD, 1), (M, -1)],
        "DYNAMICVISCOSITY" => &[(PA, 1), (S, 1)],
        "HEATFLUXDENSITY" => &[(W, 1), (M, -2)],
        "HEATINGVALUE" => &[(J, 1), (KG, -1)],
        "INTEGERCOUNTRATE" | "ROTATIONALFREQUENCY" => &[(S, -1)],
        "IONCONCENTRATION" | "MASSDENSITY" => &[(KG, 1), (M, -3)],
        "ISOTHERMALMOISTURECAPACITY" => &[(M, 3), (KG, -1)],
        "KINEMATICVISCOSITY" => &[(M, 2), (S, -1)],
        "LINEARFORCE" | "LINEARSTIFFNESS" => &[(N, 1), (M, -1)],
        // A newton metre for each metre. A derived unit must be more than one factor to the power of one.
        "LINEARMOMENT" => &[(KG, 1), (M, 1), (S, -2)],
        "LINEARVELOCITY" => &[(M, 1), (S, -1)],
        "LUMINOUSINTENSITYDISTRIBUTION" => {
            &[("LUMINOUSINTENSITYUNIT", 1), ("LUMINOUSFLUXUNIT", -1)]
        }
        "MASSFLOWRATE" => &[(KG, 1), (S, -1)],
        "MASSPERLENGTH" => &[(KG, 1), (M, -1)],
        "MODULUSOFELASTICITY"
        | "MODULUSOFLINEARSUBGRADEREACTION"
        | "PLANARFORCE"
        | "SHEARMODULUS"
        | "SOUNDPRESSURE" => &[(N, 1), (M, -2)],
        "MODULUSOFROTATIONALSUBGRADEREACTION" => &[(N, 1), (RAD, -1)],
        "MODULUSOFSUBGRADEREACTION" => &[(N, 1), (M, -3)],
        "MOISTUREDIFFUSIVITY" | "VOLUMETRICFLOWRATE" => &[(M, 3), (S, -1)],
        "MOLECULARWEIGHT" => &[(KG, 1), ("AMOUNTOFSUBSTANCEUNIT", -1)],
        "MOMENTOFINERTIA" => &[(M, 4)],
        "ROTATIONALMASS" => &[(KG, 1), (M, 2)],
        "ROTATIONALSTIFFNESS" => &[(N, 1), (M, 1), (RAD, -1)],
        "SECTIONAREAINTEGRAL" => &[(M, 5)],
        "SECTIONMODULUS" => &[(M, 3)],
        "SOUNDPOWER" => &[(J, 1), (S, -1)],
        "SPECIFICHEATCAPACITY" => &[(J, 1), (KG, -1), (K, -1)],
        "TEMPERATUREGRADIENT" => &[(K, 1), (M, -1)],
        "TEMPERATURERATEOFCHANGE" => &[(K, 1), (S, -1)],
        "THERMALADMITTANCE" | "THERMALTRANSMITTANCE" => &[(W, 1), (M, -2), (K, -1)],
        "THERMALCONDUCTANCE" => &[(W, 1), (M, -1), (K, -1)],
        "THERMALEXPANSIONCOEFFICIENT" => &[(K, -1)],
        "THERMALRESISTANCE" => &[(M, 2), (K, 1), (W, -1)],
        "TORQUE" => &[(N, 1), (M, 1)],
        "VAPORPERMEABILITY" => &[(KG, 1), (S, -1), (M, -1), (PA, -1)],
        "WARPINGCONSTANT" => &[(M, 6)],
        "WARPINGMOMENT" => &[(N, 1), (M, 2)],
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schema::TypeKind;

    #[test]
    fn every_unit_type_has_a_coherent_unit_unless_si_has_no_measure_of_it() {
        let mut without = Vec::new();
        for enumeration in ["IfcUnitEnum", "IfcDerivedUnitEnum"] {
            let kind = Release::Ifc4x3.named_type(enumeration).unwrap().kind();
            let TypeKind::Enumeration(kinds) = kind else {
                panic!("{enumeration} is {kind:?}");
            };
            without.extend(
                kinds
                    .iter()
                    .copied()
                    .filter(|it| Coherent::of_kind(it).is_none()),
            );
        }
        let expected = "USERDEFINED COMPOUNDPLANEANGLEUNIT PHUNIT SOUNDPOWERLEVELUNIT \
            SOUNDPRESSURELEVELUNIT USERDEFINED";
        assert_eq!(without.join(" "), expected);
        let sound = |release| si_kind(release, "IfcSoundPowerMeasure");
        assert_eq!(
            [Release::Ifc2x3, Release::Ifc4].map(sound),
            [None, Some("SOUNDPOWERUNIT")]
        );
    }
}
