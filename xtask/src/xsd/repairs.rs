//! Where our XSDs depart from the official ones; `docs/xsd.md` gives the reasons.

use super::read::{Element, Xsd};
use anyhow::{Context, Result, ensure};

/// The declarations that the structural comparison expects to differ.
pub fn expected_differences(module: &str) -> &'static [&'static str] {
    match module {
        "ifc4" => &["group IfcCurveOnSurface"],
        "ifc4x3" => &[
            "complexType IfcOrientedEdge-temp",
            "complexType IfcTextureCoordinateIndicesWithVoids",
            "element IfcMirroredProfileDef",
        ],
        _ => &[],
    }
}

/// Rows of any length cannot be told apart in one XML attribute, so they become elements.
pub fn give_texture_voids_rows(xsd: &mut Xsd) -> Result<()> {
    let found =
        xsd.complex_types.get_mut("IfcTextureCoordinateIndicesWithVoids").context("nothing to repair")?;
    let name = String::from("InnerTexCoordIndices");
    ensure!(found.attributes.remove(&name), "{name} needs no repair any more");
    found.elements.push(Element {
        name,
        is_direct: false,
        is_required: true,
        is_nillable: false,
        repeats: false,
        has_rows: true,
    });
    Ok(())
}
