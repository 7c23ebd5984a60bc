//! Where our XSDs depart from the official ones; `docs/xsd.md` gives the reasons.

use super::read::{Element, Xsd};
use anyhow::{Context, Result, ensure};

/// The declarations that the structural comparison expects to differ.
pub fn expected_differences(module: &str) -> &'static [&'static str] {
    match module {
        "ifc4" => &["group IfcCurveOnSurface"],
        "ifc4x3" => &[
            "complexType IfcDerivedProfileDef",
            "complexType IfcEdge",
            "complexType IfcGeometricRepresentationContext",
            "complexType IfcNamedUnit",
            "complexType IfcOrientedEdge-temp",
            "complexType IfcTextureCoordinateIndicesWithVoids",
            "element IfcMirroredProfileDef",
        ],
        _ => &[],
    }
}

pub fn repair_ifc4x3(xsd: &mut Xsd) -> Result<()> {
    make_dropped_elements_optional(xsd);
    give_texture_voids_rows(xsd)
}

/// A restriction may only drop an element that its base does not require.
fn make_dropped_elements_optional(xsd: &mut Xsd) {
    let restrictions = xsd.complex_types.values().filter(|found| found.restricts);
    let kept: Vec<_> = restrictions
        .filter_map(|found| Some((found.base.clone()?, found.elements.clone())))
        .collect();
    for (base, kept) in kept {
        for element in xsd
            .complex_types
            .get_mut(&base)
            .into_iter()
            .flat_map(|base| &mut base.elements)
        {
            element.is_required &= kept.iter().any(|own| own.name == element.name);
        }
    }
}

/// Rows of any length cannot be told apart in one XML attribute, so they become elements.
fn give_texture_voids_rows(xsd: &mut Xsd) -> Result<()> {
    let found = xsd
        .complex_types
        .get_mut("IfcTextureCoordinateIndicesWithVoids")
        .context("nothing to repair")?;
    let name = String::from("InnerTexCoordIndices");
    ensure!(
        found.attributes.remove(&name),
        "{name} needs no repair any more"
    );
    found.elements.push(Element {
        name,
        is_direct: false,
        is_required: true,
        is_nillable: false,
        repeats: false,
        has_rows: true,
        is_unique_list: false,
    });
    Ok(())
}
