//! IfcOpenShell's validation cases: each must pass, or fail for the reason in its name, as STEP and as ifcXML.

use crate::arguments;
use crate::workspace::{Tally, Workspace};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// A part of a `fail-` file's name, and the rule or kind that must be among its errors.
const REASONS: &[(&str, &str)] = &[
    ("box-alignment", "IfcBoxAlignment.WR1"),
    ("Address-USERDEFINED", "IfcAddress.WR1"),
    ("actor-role", "IfcActorRole.WR1"),
    ("annotation-curve", "IfcAnnotationCurveOccurrence.WR31"),
    ("voids-3d-inner", "IfcArbitraryProfileDefWithVoids.WR2"),
    ("voids-3d-outer", "IfcArbitraryClosedProfileDef.WR1"),
    ("voids-inner-line", "IfcArbitraryProfileDefWithVoids.WR3"),
    ("fail-attr-too-few", "parameter_count"),
    ("2d-axis", "IfcAxis2Placement3D.WR2"),
    ("2d-ref", "IfcAxis2Placement3D.WR3"),
    ("only-axis", "IfcAxis2Placement3D.WR5"),
    ("parallel-axes", "IfcAxis2Placement3D.WR4"),
    ("bspline", "IfcBSplineCurve.WR41"),
    ("conv-unit", "IfcNamedUnit.WR1"),
    ("cshape", "IfcCShapeProfileDef.WR3"),
    ("derived", "derived_marker"),
    ("duplicated-guids", "IfcRoot.UR1"),
    ("extrusion-depth", "IfcPositiveLengthMeasure.WR1"),
    ("extrusion-dir", "IfcDirection.MagnitudeGreaterZero"),
    ("font", "IfcTextStyleFontModel.MeasureOfFontSize"),
    ("group-0", "IfcGroup.IsGroupedBy"),
    ("header", "header"),
    (
        "selected-enumeration",
        "IfcPresentationStyleAssignment.Styles",
    ),
    ("lining", "IfcWindowLiningProperties.WR31"),
    ("poly-curve", "IfcIndexedPolyCurve.Consecutive"),
    ("property-same", "IfcPropertySet.WR32"),
    ("shaperep", "IfcShapeRepresentation.WR24"),
    ("latitude-1-", "IfcCompoundPlaneAngleMeasure.WR1"),
    ("latitude-14", "IfcCompoundPlaneAngleMeasure.WR4"),
    ("latitude-7", "IfcCompoundPlaneAngleMeasure.WR2"),
    ("latitude-9", "IfcCompoundPlaneAngleMeasure.WR3"),
    ("wall-mls", "IfcWallStandardCase.WR1"),
    ("zone", "IfcZone.WR1"),
];

/// `pass-` files that pass the check they were written for, but break EXPRESS in these other ways.
/// IfcOpenShell's full validation rejects them too, as the `peer-rules` check shows.
const INVALID_ELSEWHERE: &[(&str, &str)] = &[
    ("conv-unit", "IfcNamedUnit.UnitType"),
    ("lining", "IfcWindowType.PredefinedType"),
    ("lining", "IfcWindowType.PartitioningType"),
    ("guids-ifc2x3", "IfcBuildingElementProxy.WR1"),
    ("guids-ifc4x3", "IfcBuildingElementProxy.HasObjectName"),
    ("placement", "IfcObjectPlacement.PlacesObject"),
    ("shaperep", "IfcProductDefinitionShape.ShapeOfProduct"),
    ("latitude", "IfcSpatialStructureElement.CompositionType"),
    ("zone", "IfcSpatialStructureElement.CompositionType"),
    ("zone", "IfcSpace.InteriorOrExteriorSpace"),
];

/// Faults of STEP's syntax, which ifcXML cannot express.
const ONLY_IN_STEP: [&str; 3] = ["parameter_count", "derived_marker", "header"];

/// The reasons of all the rows that fit a file's name.
fn listed(table: &[(&str, &str)], name: &str) -> BTreeSet<String> {
    let rows = table.iter().filter(|(part, _)| name.contains(part));
    rows.map(|(_, reason)| (*reason).to_owned()).collect()
}

pub fn files(workspace: &Workspace) -> Result<Vec<PathBuf>> {
    let paths =
        std::fs::read_dir(workspace.shared.join("corpus/rules"))?.map(|entry| Ok(entry?.path()));
    let mut paths: Vec<_> = paths.collect::<Result<_>>()?;
    paths.sort();
    ensure!(!paths.is_empty(), "there are no cases");
    Ok(paths)
}

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let mut exceptions = 0;
    for path in files(workspace)? {
        let name = path
            .file_name()
            .context("a case has no name")?
            .to_string_lossy();
        exceptions +=
            usize::from(name.starts_with("pass-") && !listed(INVALID_ELSEWHERE, &name).is_empty());
        tally.check(&name, check(workspace, &path, &name));
    }
    println!("   {exceptions} pass- files are invalid in a way that their name does not cover");
    Ok(())
}

/// The rule of each error; its kind if it has none, or is a fault of STEP's syntax.
fn errors(workspace: &Workspace, path: &Path) -> Result<BTreeSet<String>> {
    let (findings, is_success) = workspace.json_and_success(arguments!["validate", path])?;
    let errors = findings
        .iter()
        .filter(|finding| finding["severity"] == "error");
    let errors: BTreeSet<_> = errors
        .filter_map(|finding| {
            let kind = finding["kind"].as_str()?;
            finding["rule"]
                .as_str()
                .filter(|_| !ONLY_IN_STEP.contains(&kind))
                .or(Some(kind))
        })
        .map(String::from)
        .collect();
    ensure!(
        is_success == errors.is_empty(),
        "its exit status does not fit the errors {errors:?}"
    );
    Ok(errors)
}

fn check(workspace: &Workspace, path: &Path, name: &str) -> Result<()> {
    let mut found = errors(workspace, path)?;
    if name.starts_with("pass-") {
        ensure!(
            found == listed(INVALID_ELSEWHERE, name),
            "it has the errors {found:?}"
        );
    } else {
        let reasons = listed(REASONS, name);
        ensure!(
            !reasons.is_empty() && reasons.is_subset(&found),
            "it has the errors {found:?}, and not {reasons:?}"
        );
    }
    let xml = workspace.beside(path, "ifcxml");
    workspace.convert(path, &xml)?;
    found.retain(|reason| !ONLY_IN_STEP.contains(&reason.as_str()));
    let in_xml = errors(workspace, &xml)?;
    ensure!(
        in_xml == found,
        "as ifcXML it has the errors {in_xml:?}, and not {found:?}"
    );
    Ok(())
}
