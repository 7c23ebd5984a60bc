//! Which unit a value has, and its number in SI.

use crate::support::tables::*;
use crate::support::*;
use ifcxml::{Model, Table, TableFormat};
use pretty_assertions::assert_eq;

const MILLIMETRE: &str = "IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)";
const METRE: &str = "IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)";

/// A context numbered `#{n}0`, whose one unit is `#{n}2`.
fn context(n: u8, entity: &str, unit: &str) -> String {
    format!(
        "#{n}0={entity}(@,$,'c',$,$,$,$,$,#{n}1);#{n}1=IFCUNITASSIGNMENT((#{n}2));#{n}2={unit};"
    )
}

/// The slab `#1`, with one property.
fn slab(value: &str, unit: &str) -> String {
    format!(
        "#1=IFCSLAB(@,$,'slab',$,$,$,$,$,$);#2=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#3);
        #3=IFCPROPERTYSET(@,$,'Own',$,(#4));#4=IFCPROPERTYSINGLEVALUE('P',$,{value},{unit});"
    )
}

/// The type `#5` of the slab, with a length.
const SLAB_TYPE: &str = "#5=IFCSLABTYPE(@,$,'type',$,$,(#6),$,$,$,.FLOOR.);#6=IFCPROPERTYSET(@,$,'Typical',$,(#7));
    #7=IFCPROPERTYSINGLEVALUE('Depth',$,IFCPOSITIVELENGTHMEASURE(180.),$);#8=IFCRELDEFINESBYTYPE(@,$,$,$,(#1),#5);";

fn declares(number: u8, context: &str, what: &str) -> String {
    format!("#{number}=IFCRELDECLARES(@,$,$,$,{context},({what}));")
}

/// The name, unit and SI number of each row, with types; and the warnings.
fn units_of(parts: &[&str]) -> (Vec<String>, String) {
    let model: Model = rooted("IFC4", &parts.concat());
    let mut bytes = Vec::new();
    let warnings = Table::Properties.write(TableFormat::JsonLines, &mut bytes, |table| {
        table.include_types();
        table.add("model", &model).map(|_| table.take_warnings())
    });
    (
        columns_of(&bytes, "name unit si_number"),
        printed(&warnings.unwrap()),
    )
}

#[test]
fn a_type_has_the_units_of_its_library_and_its_occurrence_those_of_the_project() {
    let found = units_of(&[
        &context(1, "IFCPROJECT", METRE),
        &context(2, "IFCPROJECTLIBRARY", MILLIMETRE),
        &slab("IFCLENGTHMEASURE(4.)", "$"),
        SLAB_TYPE,
        &declares(90, "#20", "#5"),
    ]);
    assert_eq!(
        (found.0.join(" "), found.1),
        ("slab|mm|0.18 slab|m|4.0 type|mm|0.18".into(), String::new())
    );
}

#[test]
fn a_file_may_have_only_a_library_and_a_library_may_lack_a_unit() {
    let length = slab("IFCLENGTHMEASURE(4.)", "$");
    assert_eq!(
        units_of(&[&context(2, "IFCPROJECTLIBRARY", MILLIMETRE), &length]).0,
        ["slab|mm|0.004"]
    );
    let found = units_of(&[
        &context(1, "IFCPROJECT", MILLIMETRE),
        &context(2, "IFCPROJECTLIBRARY", "IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.)"),
        &length,
        &declares(90, "#20", "#1"),
        &declares(91, "#10", "#20"),
    ]);
    assert_eq!(found.0, ["slab|mm|0.004"]);
}

#[test]
fn among_projects_the_one_above_the_object_counts_and_without_one_the_unit_is_ambiguous() {
    let [first, second] = [
        context(1, "IFCPROJECT", METRE),
        context(2, "IFCPROJECT", MILLIMETRE),
    ];
    let length = slab("IFCLENGTHMEASURE(4.)", "$");
    let placed = "#30=IFCSITE(@,$,$,$,$,$,$,$,$,$,$,$,$,$);#31=IFCRELAGGREGATES(@,$,$,$,#20,(#30));
        #32=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,$,(#1),#30);";
    let found = units_of(&[&first, &second, &length, placed, SLAB_TYPE]);
    assert_eq!(found.0, ["slab|mm|0.18", "slab|mm|0.004", "type|mm|0.18"]);
    let (found, warnings) = units_of(&[&first, &second, &length]);
    assert_eq!(found, ["slab||"]);
    assert_has(
        &warnings,
        r#""Own.P", which may be in m or mm, in IfcSlab #1"#,
    );
    let agreeing = units_of(&[&first, &context(2, "IFCPROJECT", METRE), &length]);
    assert_eq!(
        (agreeing.0.concat(), agreeing.1),
        ("slab|m|4.0".into(), String::new())
    );
}

#[test]
fn two_units_of_one_kind_are_ambiguous_and_a_lost_unit_is_not_the_projects() {
    let twice = context(1, "IFCPROJECT", METRE).replace("(#12)", "(#12,#13)")
        + &format!("#13={MILLIMETRE};");
    let (found, warnings) = units_of(&[&twice, &slab("IFCLENGTHMEASURE(4.)", "$")]);
    assert_eq!(
        (found.concat(), warnings.is_empty()),
        ("slab||".into(), false)
    );
    assert_eq!(
        units_of(&[
            &context(1, "IFCPROJECT", METRE),
            &slab("IFCLENGTHMEASURE(4.)", "#99")
        ])
        .0,
        ["slab||"]
    );
}

#[test]
fn every_kind_of_unit_converts_to_si() {
    let si = |kind: &str, prefix: &str, name: &str| {
        format!("IFCSIUNIT(*,.{kind}UNIT.,{prefix},.{name}.)")
    };
    let kelvin = si("THERMODYNAMICTEMPERATURE", "$", "KELVIN");
    let celsius = si("THERMODYNAMICTEMPERATURE", "$", "DEGREE_CELSIUS");
    let based = |factor: f64, base: &str| {
        format!(
            "IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'u',#40);#40=IFCMEASUREWITHUNIT(IFCREAL({factor:?}),#41);#41={base}"
        )
    };
    let shifted = |factor: f64, base: &str, offset: f64| {
        format!(
            "IFCCONVERSIONBASEDUNITWITHOFFSET($,.THERMODYNAMICTEMPERATUREUNIT.,'u',#40,{offset:?});
            #40=IFCMEASUREWITHUNIT(IFCREAL({factor:?}),#41);#41={base}"
        )
    };
    let quotient = |kind: &str, above: &str, below: &str| {
        format!(
            "IFCDERIVEDUNIT((#40,#41),.{kind}UNIT.,$);#40=IFCDERIVEDUNITELEMENT(#42,1);
            #41=IFCDERIVEDUNITELEMENT(#43,-1);#42={above};#43={below}"
        )
    };
    let gram = si("MASS", "$", "GRAM");
    let temperature = "THERMODYNAMICTEMPERATURE";
    for (measure, unit, expected) in [
        ("AREA", si("AREA", ".CENTI.", "SQUARE_METRE"), Some(0.005)),
        ("VOLUME", si("VOLUME", ".DECI.", "CUBIC_METRE"), Some(0.05)),
        ("MASS", gram.clone(), Some(0.05)),
        ("MASS", si("MASS", ".KILO.", "GRAM"), Some(50.0)),
        ("POWER", si("POWER", ".KILO.", "WATT"), Some(50_000.0)),
        ("LENGTH", based(25.4, MILLIMETRE), Some(1.27)),
        (temperature, celsius.clone(), Some(323.15)),
        (temperature, shifted(1.0 / 1.8, &kelvin, -459.67), Some(283.15)),
        (temperature, shifted(1.8, &kelvin, -459.67), Some(283.15)),
        (temperature, shifted(0.8f64.recip(), &celsius, 10.0), Some(323.15)),
        (
            "MASSDENSITY",
            quotient("MASSDENSITY", &gram, &si("VOLUME", ".CENTI.", "CUBIC_METRE")),
            Some(50_000.0),
        ),
        ("TEMPERATUREGRADIENT", quotient("TEMPERATUREGRADIENT", &celsius, MILLIMETRE), Some(50_000.0)),
        ("POSITIVERATIO", METRE.into(), Some(50.0)),
        ("PRESSURE", METRE.into(), None),
        ("MONETARY", "IFCMONETARYUNIT('CHF')".into(), None),
        ("LENGTH", "IFCCONTEXTDEPENDENTUNIT($,.LENGTHUNIT.,'brick')".into(), None),
        (
            "LENGTH",
            "IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'u',#40);#40=IFCMEASUREWITHUNIT(IFCREAL(2.),#12)".into(),
            None,
        ),
    ] {
        let (rows, _) =
            units_of(&[&context(1, "IFCPROJECT", &unit), &slab(&format!("IFC{measure}MEASURE(50.)"), "$")]);
        let found = rows[0].rsplit('|').next().unwrap().parse::<f64>().ok();
        let rounded = |number: f64| format!("{number:.9e}");
        assert_eq!(found.map(rounded), expected.map(rounded), "{unit}");
    }
}

#[test]
fn a_layer_has_one_thickness_whoever_uses_it() {
    let thicknesses = |more: &str| {
        let layers =
            "#40=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#5),#41);#41=IFCMATERIALLAYERSET((#42),$,$);
            #42=IFCMATERIALLAYER($,0.2,$,$,$,$,$);#43=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#1),#44);
            #44=IFCMATERIALLAYERSETUSAGE(#41,.AXIS3.,.POSITIVE.,0.,$);";
        let contexts =
            context(1, "IFCPROJECT", MILLIMETRE) + &context(2, "IFCPROJECTLIBRARY", METRE);
        let data = [
            &contexts,
            &slab("$", "$"),
            SLAB_TYPE,
            &declares(90, "#20", "#5"),
            layers,
            more,
        ]
        .concat();
        rows(
            Table::Materials,
            &rooted("IFC4", &data),
            "thickness_unit si_thickness",
        )
    };
    assert_eq!(thicknesses(""), ["m|0.2"]);
    let stranger =
        "#50=IFCROOF(@,$,$,$,$,$,$,$,$);#51=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#50),#41);";
    assert_eq!(thicknesses(stranger), ["|", "|"]);
}

#[test]
fn a_unit_of_another_dimension_gives_no_si_number() {
    let found = units_of(&[
        &context(1, "IFCPROJECT", MILLIMETRE),
        &slab("IFCAREAMEASURE(4.)", "#12"),
    ]);
    assert_eq!(found.0, ["slab|mm|"]);
}
