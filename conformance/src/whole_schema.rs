//! Every concrete entity of every release, fully populated, against the XSDs.

use crate::judges::{differences, reference_xsd, xsd_errors};
use crate::listing::listing;
use crate::samples;
use crate::workspace::{Tally, Workspace};
use anyhow::{Result, ensure};
use ifcxml::{Model, ReadOptions, Release};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// The entities that no valid document can hold whole; `docs/xsd.md` gives the reason. The earlier
/// editions of IFC4X3 have no XSD of their own, so there it is enough that the writer and xmllint agree.
fn beyond_xsd(release: Release) -> Option<BTreeSet<&'static str>> {
    Some(match release {
        Release::Ifc2x3 | Release::Ifc4Add1 => [].into(),
        // The samples take an enumeration's first literal, which is the one that this XSD lacks.
        Release::Ifc4Final => ["IfcSensor", "IfcSensorType"].into(),
        Release::Ifc4x3Final | Release::Ifc4x3Tc1 | Release::Ifc4x3Add1 => return None,
        _ => ["IfcRelDefinesByObject"].into(),
    })
}

fn our_xsd(release: Release) -> PathBuf {
    let name = match release {
        Release::Ifc4Final | Release::Ifc4Add1 => release.name(),
        _ => release.schema_name(),
    };
    format!("xsd/{name}.xsd").into()
}

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let mut jobs = Vec::new();
    let mut releases = Vec::new();
    let mut pairs = Vec::new();
    for &release in Release::ALL {
        let step = workspace.scratch.join(format!("{release}.ifc"));
        let xml = workspace.scratch.join(format!("{release}.ifcxml"));
        fs::write(&step, samples::whole_schema(release))?;
        let model = Model::open_with(&step, &ReadOptions::new().release(release))?;
        let warnings = model.save(&xml)?;
        let warned = warnings
            .iter()
            .flat_map(|warning| warning.all_places())
            .filter_map(|place| model.instance(place.instance?));
        let warned: BTreeSet<_> = warned.map(|instance| instance.entity().name()).collect();
        tally.check(
            &format!("{release} reads back"),
            reads_back(&model, &xml, &warned),
        );
        println!(
            "   {release}: {} entities; beyond the XSD: {warned:?}",
            model.entity_counts().count()
        );
        for xsd in BTreeSet::from([reference_xsd(workspace, release), our_xsd(release)]) {
            jobs.push((xsd, xml.clone()));
            releases.push((release, warned.clone()));
        }
        // The checker knows only the last addendum or edition of a release.
        if release.schema_name().parse::<Release>()? == release {
            pairs.push((step, xml));
        }
    }
    for (((xsd, xml), (release, warned)), errors) in
        jobs.iter().zip(releases).zip(xsd_errors(workspace, &jobs)?)
    {
        tally.check(
            &format!("{release} against {}", xsd.display()),
            only_warned_entities_fail(&warned, xml, &errors),
        );
    }
    for ((step, _), difference) in pairs.iter().zip(differences(workspace, &pairs)?) {
        tally.check(
            &format!("{} as ifcXML", step.display()),
            difference.map_or(Ok(()), |text| Err(anyhow::anyhow!(text))),
        );
    }
    Ok(())
}

fn reads_back(model: &Model, xml: &Path, warned: &BTreeSet<&str>) -> Result<()> {
    let again = Model::open(xml)?;
    ensure!(
        model.warnings().is_empty() && again.warnings().is_empty(),
        "{:?} {:?}",
        model.warnings(),
        again.warnings()
    );
    ensure!(
        beyond_xsd(model.release()).is_none_or(|listed| *warned == listed),
        "the writer warned of {warned:?}"
    );
    ensure!(listing(model) == listing(&again), "the model changed");
    Ok(())
}

fn only_warned_entities_fail(
    warned: &BTreeSet<&str>,
    xml: &Path,
    errors: &[(usize, String)],
) -> Result<()> {
    let model = Model::open(xml)?;
    let entity_at = |line: usize| {
        model
            .instances()
            .take_while(|instance| instance.line() <= Some(line as u32))
            .last()
    };
    let failing: BTreeSet<_> = errors
        .iter()
        .map(|(line, _)| entity_at(*line).map_or("the root", |instance| instance.entity().name()))
        .collect();
    ensure!(
        failing == *warned,
        "xmllint rejects {failing:?}: {:?}",
        &errors[..errors.len().min(5)]
    );
    Ok(())
}
