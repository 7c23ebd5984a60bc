//! The project: its units, what it declares, and GlobalIds.

use super::rule::prelude::*;
use crate::model::GlobalId;
use crate::query::units::Unit;

pub(super) const RULES: &[Rule] = &[
    Rule {
        code: "PJS001",
        version: 2,
        kind: Agreement,
        releases: ALL,
        sentence: "A project's converted units stand on SI units, and have the standard's names and factors.",
        check: Each(&["IfcProject"], pjs001),
    },
    Rule {
        code: "PJS002",
        version: 2,
        kind: Agreement,
        releases: ALL,
        sentence: "A project declares only actors, controls, groups, processes, resources, types, templates and libraries.",
        check: Each(&["IfcProject"], pjs002),
    },
    Rule {
        code: "PJS003",
        version: 1,
        kind: Agreement,
        releases: ALL,
        sentence: "A GlobalId is 22 digits of IFC's base 64, of which the first is at most 3.",
        check: Each(&["IfcRoot"], pjs003),
    },
    Rule {
        code: "PJS101",
        version: 1,
        kind: Practice,
        releases: ALL,
        sentence: "A model should have exactly one project.",
        check: Whole(pjs101),
    },
];

/// The units that the standard names, each with its kind and its size in SI.
const UNITS: [(&str, &str, f64); 33] = [
    ("inch", "LENGTHUNIT", 0.0254),
    ("foot", "LENGTHUNIT", 0.3048),
    ("US survey foot", "LENGTHUNIT", 0.30480060960122),
    ("yard", "LENGTHUNIT", 0.9144),
    ("mile", "LENGTHUNIT", 1609.344),
    ("square inch", "AREAUNIT", 0.00064516),
    ("square foot", "AREAUNIT", 0.09290304),
    ("square yard", "AREAUNIT", 0.83612736),
    ("acre", "AREAUNIT", 4046.873),
    ("square mile", "AREAUNIT", 2589988.0),
    ("cubic inch", "VOLUMEUNIT", 1.638706e-05),
    ("cubic foot", "VOLUMEUNIT", 0.028316846592),
    ("cubic yard", "VOLUMEUNIT", 0.7645549),
    ("litre", "VOLUMEUNIT", 0.001),
    ("fluid ounce UK", "VOLUMEUNIT", 2.84130625e-05),
    ("fluid ounce US", "VOLUMEUNIT", 2.957353e-05),
    ("pint UK", "VOLUMEUNIT", 0.000568),
    ("pint US", "VOLUMEUNIT", 0.0004731765),
    ("gallon UK", "VOLUMEUNIT", 0.004546),
    ("gallon US", "VOLUMEUNIT", 0.003785412),
    ("degree", "PLANEANGLEUNIT", std::f64::consts::PI / 180.0),
    ("ounce", "MASSUNIT", 0.028349523125),
    ("pound", "MASSUNIT", 0.45359237),
    ("ton UK", "MASSUNIT", 1016.0469088),
    ("ton US", "MASSUNIT", 907.18474),
    ("lbf", "FORCEUNIT", 4.4482216153),
    ("kip", "FORCEUNIT", 4448.2216153),
    ("psi", "PRESSUREUNIT", 6894.7572932),
    ("ksi", "PRESSUREUNIT", 6894757.2932),
    ("minute", "TIMEUNIT", 60.0),
    ("hour", "TIMEUNIT", 3600.0),
    ("day", "TIMEUNIT", 86400.0),
    ("btu", "ENERGYUNIT", 1055.056),
];

/// The kinds of unit that must be among those, each with the SI unit that it stands on.
const NAMED_KINDS: [(&str, &str); 4] = [
    ("LENGTHUNIT", "METRE"),
    ("AREAUNIT", "SQUARE_METRE"),
    ("VOLUMEUNIT", "CUBIC_METRE"),
    ("PLANEANGLEUNIT", "RADIAN"),
];

/// The standard gives some factors to seven digits. A survey foot differs from a foot in the sixth.
const ROUNDING: f64 = 1e-6;

fn pjs001<'m>(run: &mut Run<'_, 'm>, project: Instance<'m>) {
    let units = project
        .target("UnitsInContext")
        .map(|it| it.targets("Units"));
    for unit in units
        .into_iter()
        .flatten()
        .filter(|it| it.is_exactly("IfcConversionBasedUnit"))
    {
        let kind = unit.text("UnitType").unwrap_or_default();
        let named_kind = NAMED_KINDS.iter().find(|(name, _)| *name == kind);
        let known = UNITS
            .iter()
            .find(|(name, ..)| unit.name().is_some_and(|it| it.eq_ignore_ascii_case(name)));
        if let Some((name, listed_kind, _)) = known.filter(|it| it.1 != kind) {
            run.fail(unit, format!("it is a {kind}, but the standard's {name} is a {listed_kind}; give it another name"));
            continue;
        }
        if named_kind.is_some() && known.is_none() {
            let names = Vec::from_iter(UNITS.iter().filter(|it| it.1 == kind).map(|it| it.0));
            run.fail(
                unit,
                format!(
                    "the standard has no {kind} of this name; use {}",
                    alternatives(&names)
                ),
            );
        }
        let Some((factor, base)) = unit
            .target("ConversionFactor")
            .and_then(|it| it.number("ValueComponent").zip(it.target("UnitComponent")))
        else {
            continue;
        };
        if !base.is_a("IfcSIUnit") {
            run.fail(
                unit,
                format!("it is converted from {base}; convert it from an IfcSIUnit"),
            );
        } else if let Some((_, name)) = named_kind {
            run.expect_text(unit, base, "Name", &[name]);
        }
        if let Some(((name, _, size), own)) = known.zip(Unit::new(base).to_si(factor))
            && (own - size).abs() > ROUNDING * size.max(own.abs())
        {
            // Fewer digits hide the noise of the multiplication.
            let own = own as f32;
            run.fail(unit, format!("it is {own} in SI, but the standard's {name} is {size}; correct its ConversionFactor"));
        }
    }
}

fn pjs002<'m>(run: &mut Run<'_, 'm>, project: Instance<'m>) {
    let allowed = [
        "IfcActor",
        "IfcControl",
        "IfcGroup",
        "IfcProcess",
        "IfcProjectLibrary",
        "IfcPropertySetTemplate",
        "IfcResource",
        "IfcTypeObject",
    ];
    for declared in project
        .beyond("Declares")
        .into_iter()
        .filter(|it| !it.is_any_of(&allowed))
    {
        run.fail(declared, "the project declares it, which it may not; tie it in by containment or aggregation alone");
    }
}

fn pjs003<'m>(run: &mut Run<'_, 'm>, it: Instance<'m>) {
    if let Some(text) = it
        .text("GlobalId")
        .filter(|it| GlobalId::decode(it.as_bytes()).is_none())
    {
        run.fail(
            it,
            format!(
                "its GlobalId is {}; give it 22 of 0-9, A-Z, a-z, _ and $, with 0 to 3 first",
                Quoted(text)
            ),
        );
    }
}

fn pjs101(run: &mut Run<'_, '_>) {
    match run.all("IfcProject")[..] {
        [] => run.fail_model("The model has no IfcProject; add one"),
        [first, ref others @ ..] => others
            .iter()
            .for_each(|it| run.fail(*it, format!("{first} is a project too; keep one in a file"))),
    }
}
