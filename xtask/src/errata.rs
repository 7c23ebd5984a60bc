//! Faults in the EXPRESS files, corrected before they are parsed. `docs/validation.md` lists them too.

use anyhow::{Result, ensure};

const IFC4_TO_4X2: &[&str] = &["ifc4_final", "ifc4_add1", "ifc4", "ifc4x1", "ifc4x2"];
const IFC4X3: &[&str] = &["ifc4x3_final", "ifc4x3_tc1", "ifc4x3_add1", "ifc4x3"];

struct Erratum {
    releases: &'static [&'static str],
    wrong: &'static str,
    right: &'static str,
}

const ERRATA: &[Erratum] = &[
    Erratum {
        releases: IFC4_TO_4X2,
        wrong: "IFCTRANFORMERTYPE",
        right: "IFCTRANSFORMERTYPE",
    },
    Erratum {
        releases: IFC4_TO_4X2,
        wrong: "IFCSWEPTDISCSOLID",
        right: "IFCSWEPTDISKSOLID",
    },
    Erratum {
        releases: IFC4X3,
        wrong: "IFCSWEPTDISCSOLID",
        right: "IFCSWEPTDISKSOLID",
    },
    Erratum {
        releases: &["ifc4_final"],
        wrong: "IFCTESSELATEDITEM",
        right: "IFCTESSELLATEDITEM",
    },
    // The entity was removed, so nothing is of its type.
    Erratum {
        releases: &["ifc4x3_final"],
        wrong: "'IFC4X3.IFCCURVESEGMENT2D' IN TYPEOF(Curve)",
        right: "FALSE",
    },
    Erratum {
        releases: &["ifc4x3_tc1"],
        wrong: "'IFC4X3_TC1.IFCCURVESEGMENT2D' IN TYPEOF(Curve)",
        right: "FALSE",
    },
    Erratum {
        releases: &["ifc4x3_add1"],
        wrong: "'IFC4X3_ADD1.IFCCURVESEGMENT2D' IN TYPEOF(Curve)",
        right: "FALSE",
    },
    Erratum {
        releases: &["ifc4x3"],
        wrong: "'IFC4X3_ADD2.IFCCURVESEGMENT2D' IN TYPEOF(Curve)",
        right: "FALSE",
    },
    // So were the styles of doors and windows, which the first IFC4X3 still tests for.
    Erratum {
        releases: &["ifc4x3_final"],
        wrong: "'IFC4X3.IFCDOORSTYLE' IN TYPEOF(SELF\\IfcPropertySetDefinition.DefinesType[1])",
        right: "FALSE",
    },
    Erratum {
        releases: &["ifc4x3_final"],
        wrong: "'IFC4X3.IFCWINDOWSTYLE' IN TYPEOF(SELF\\IfcPropertySetDefinition.DefinesType[1])",
        right: "FALSE",
    },
    Erratum {
        releases: &["ifc4x3_final"],
        wrong: "'IFC4X3.IFCDOORSTYLE',",
        right: "",
    },
    Erratum {
        releases: &["ifc4x3_final"],
        wrong: "'IFC4X3.IFCWINDOWSTYLE',",
        right: "",
    },
    // These functions do not exist. Every subtype derives Dim itself, so they are never needed.
    Erratum {
        releases: &["ifc2x3", "ifc4_final", "ifc4_add1"],
        wrong: "IfcPointDimension(self)",
        right: "?",
    },
    Erratum {
        releases: &["ifc2x3"],
        wrong: "IfcSurfaceDimension(self)",
        right: "?",
    },
    // The dimensions of a capacitance, and of the farad.
    Erratum {
        releases: &["ifc2x3"],
        wrong: "(-2, 1, 4, 1, 0, 0, 0)",
        right: "(-2, -1, 4, 2, 0, 0, 0)",
    },
    Erratum {
        releases: &["ifc2x3"],
        wrong: "(-2, -1, 4, 1, 0, 0, 0)",
        right: "(-2, -1, 4, 2, 0, 0, 0)",
    },
];

pub fn apply(module: &str, mut source: String) -> Result<String> {
    for Erratum { wrong, right, .. } in ERRATA
        .iter()
        .filter(|erratum| erratum.releases.contains(&module))
    {
        ensure!(
            source.contains(wrong),
            "the erratum for {wrong} no longer applies"
        );
        source = source.replace(wrong, right);
    }
    Ok(source)
}
