//! Faults in the EXPRESS files, corrected before they are parsed. `docs/validation.md` lists them too.

use anyhow::{Result, ensure};

const IFC4_TO_4X2: &[&str] = &["ifc4_final", "ifc4_add1", "ifc4", "ifc4x1", "ifc4x2"];
const IFC4X3: &[&str] = &["ifc4x3_final", "ifc4x3_tc1", "ifc4x3_add1", "ifc4x3"];

/// The releases, the wrong text, and the right text.
const ERRATA: &[(&[&str], &str, &str)] = &[
    (IFC4_TO_4X2, "IFCTRANFORMERTYPE", "IFCTRANSFORMERTYPE"),
    (IFC4_TO_4X2, "IFCSWEPTDISCSOLID", "IFCSWEPTDISKSOLID"),
    (IFC4X3, "IFCSWEPTDISCSOLID", "IFCSWEPTDISKSOLID"),
    (&["ifc4_final"], "IFCTESSELATEDITEM", "IFCTESSELLATEDITEM"),
    // The entity was removed, so nothing is of its type.
    (
        &["ifc4x3_final"],
        "'IFC4X3.IFCCURVESEGMENT2D' IN TYPEOF(Curve)",
        "FALSE",
    ),
    (
        &["ifc4x3_tc1"],
        "'IFC4X3_TC1.IFCCURVESEGMENT2D' IN TYPEOF(Curve)",
        "FALSE",
    ),
    (
        &["ifc4x3_add1"],
        "'IFC4X3_ADD1.IFCCURVESEGMENT2D' IN TYPEOF(Curve)",
        "FALSE",
    ),
    (
        &["ifc4x3"],
        "'IFC4X3_ADD2.IFCCURVESEGMENT2D' IN TYPEOF(Curve)",
        "FALSE",
    ),
    // So were the styles of doors and windows, which the first IFC4X3 still tests for.
    (
        &["ifc4x3_final"],
        "'IFC4X3.IFCDOORSTYLE' IN TYPEOF(SELF\\IfcPropertySetDefinition.DefinesType[1])",
        "FALSE",
    ),
    (
        &["ifc4x3_final"],
        "'IFC4X3.IFCWINDOWSTYLE' IN TYPEOF(SELF\\IfcPropertySetDefinition.DefinesType[1])",
        "FALSE",
    ),
    (&["ifc4x3_final"], "'IFC4X3.IFCDOORSTYLE',", ""),
    (&["ifc4x3_final"], "'IFC4X3.IFCWINDOWSTYLE',", ""),
    // These functions do not exist. Every subtype derives Dim itself, so they are never needed.
    (
        &["ifc2x3", "ifc4_final", "ifc4_add1"],
        "IfcPointDimension(self)",
        "?",
    ),
    (&["ifc2x3"], "IfcSurfaceDimension(self)", "?"),
    // The dimensions of a capacitance, and of the farad.
    (
        &["ifc2x3"],
        "(-2, 1, 4, 1, 0, 0, 0)",
        "(-2, -1, 4, 2, 0, 0, 0)",
    ),
    (
        &["ifc2x3"],
        "(-2, -1, 4, 1, 0, 0, 0)",
        "(-2, -1, 4, 2, 0, 0, 0)",
    ),
];

pub fn apply(module: &str, mut source: String) -> Result<String> {
    for (_, wrong, right) in ERRATA
        .iter()
        .filter(|(releases, ..)| releases.contains(&module))
    {
        ensure!(
            source.contains(wrong),
            "the erratum for {wrong} no longer applies"
        );
        source = source.replace(wrong, right);
    }
    Ok(source)
}
