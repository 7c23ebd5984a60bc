//! The tables that buildingSMART's rules name, held against what our rules accept.

use crate::workspace::{Tally, Workspace};
use anyhow::{Context, Result, ensure};
use ifcxml::schema::Entity;
use ifcxml::{Model, Release};
use std::collections::BTreeSet;
use std::fs;

const RELEASES: [(&str, Release); 3] = [
    ("IFC2X3", Release::Ifc2x3),
    ("IFC4", Release::Ifc4),
    ("IFC4X3", Release::Ifc4x3),
];

/// A table, its rule, the first of `RELEASES` that has it, and a model with `?` for a value.
const LISTS: [(&str, &str, usize, &str); 4] = [
    (
        "valid_ShapeRepresentationIdentifier",
        "GEM004",
        1,
        "#3=IFCSHAPEREPRESENTATION($,'?',$,$);",
    ),
    (
        "valid_ShapeRepresentationType",
        "GEM004",
        0,
        "#3=IFCSHAPEREPRESENTATION($,$,'?',$);",
    ),
    (
        "valid_TopologyRepresentationType",
        "GEM004",
        0,
        "#3=IFCTOPOLOGYREPRESENTATION($,$,'?',$);",
    ),
    (
        "valid_ContextIdentifier",
        "GEM052",
        1,
        "#3=IFCGEOMETRICREPRESENTATIONSUBCONTEXT('?');",
    ),
];
const PRODUCT: &str = "#1=IFCWALL($,$,$,$,$,$,#2);#2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3));";

pub fn run(workspace: &Workspace, tally: &mut Tally) {
    for (table, code, first, data) in LISTS {
        tally.check(
            table,
            list(workspace, table, code, &RELEASES[first..], data),
        );
    }
    tally.check("valid_ProjectDeclaration", declarations(workspace));
    tally.check("valid_ConversionBasedUnits", units(workspace));
    tally.check("spatial_CompositionTable", composition(workspace));
}

fn rows(workspace: &Workspace, table: &str) -> Result<Vec<Vec<String>>> {
    let text = fs::read_to_string(
        workspace
            .shared
            .join(format!("normative/tables/{table}.csv")),
    )?;
    let cells = |row: &str| Vec::from_iter(row.split(',').map(|it| it.trim().to_owned()));
    let rows = Vec::from_iter(text.lines().map(cells));
    ensure!(rows.len() > 1, "{table} is empty");
    Ok(rows)
}

/// The ids of the instances that break a rule. Parameters at the end of an instance may be left out.
fn breaking(release: Release, code: &str, data: &str) -> Result<BTreeSet<String>> {
    let model = Model::from_bytes(format!(
        "ISO-10303-21;HEADER;FILE_SCHEMA(('{}'));ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;",
        release.schema_name()
    ))?;
    let findings = model.validate_normative().into_iter();
    Ok(findings
        .filter(|it| it.is_of(code))
        .filter_map(|it| it.id)
        .collect())
}

/// Each release accepts its own values, and none that only another release has.
fn list(
    workspace: &Workspace,
    table: &str,
    code: &str,
    releases: &[(&str, Release)],
    data: &str,
) -> Result<()> {
    let mut lists = Vec::new();
    for (folder, _) in releases {
        let rows = rows(workspace, &format!("{folder}/{table}"))?;
        lists.push(BTreeSet::from_iter(
            rows.into_iter().map(|mut it| it.remove(0)),
        ));
    }
    for ((_, release), own) in releases.iter().zip(&lists) {
        for value in lists.iter().flatten().chain([&"Other".to_owned()]) {
            let model = format!("{PRODUCT}{}", data.replace('?', value));
            let passes = breaking(*release, code, &model)?.is_empty();
            ensure!(passes == own.contains(value), "{release}: {value}");
        }
    }
    Ok(())
}

fn concrete(release: Release, supertype: &str) -> Vec<Entity> {
    let entities = release.entities();
    entities
        .filter(|it| it.is_a(supertype) && !it.is_abstract())
        .collect()
}

fn declarations(workspace: &Workspace) -> Result<()> {
    for (folder, release) in &RELEASES[1..] {
        let rows = rows(workspace, &format!("{folder}/valid_ProjectDeclaration"))?;
        for entity in [
            concrete(*release, "IfcObjectDefinition"),
            concrete(*release, "IfcPropertyDefinition"),
        ]
        .concat()
        {
            let name = entity.name().to_uppercase();
            let model =
                format!("#1=IFCPROJECT($);#2={name}($);#3=IFCRELDECLARES($,$,$,$,#1,(#2));");
            let passes = breaking(*release, "PJS002", &model)?.is_empty();
            ensure!(
                passes == rows.iter().any(|it| entity.is_a(&it[0])),
                "{release}: {entity}"
            );
        }
    }
    Ok(())
}

fn units(workspace: &Workspace) -> Result<()> {
    for row in &rows(workspace, "valid_ConversionBasedUnits")?[1..] {
        let [name, kind, factor, prefix, base, ..] = &row[..] else {
            anyhow::bail!("bad row: {row:?}");
        };
        let prefix = if prefix.is_empty() {
            "$".into()
        } else {
            format!(".{prefix}.")
        };
        for (error, passes) in [
            (-1.1e-6, false),
            (-0.9e-6, true),
            (0.9e-6, true),
            (1.1e-6, false),
        ] {
            let factor = factor.parse::<f64>()? * (1.0 + error);
            let model = format!(
                "#1=IFCPROJECT($,$,$,$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));
                #3=IFCCONVERSIONBASEDUNIT($,.{kind}.,'{name}',#4);#4=IFCMEASUREWITHUNIT(IFCREAL({factor:.15E}),#5);
                #5=IFCSIUNIT(*,.{kind}.,{prefix},.{base}.);"
            );
            let found = breaking(Release::Ifc4, "PJS001", &model)?;
            ensure!(found.is_empty() == passes, "{name}: {factor}");
        }
    }
    Ok(())
}

/// Every spatial entity and a few others, as a part of every spatial entity and of the project.
fn composition(workspace: &Workspace) -> Result<()> {
    let rows = &rows(workspace, "spatial_CompositionTable")?[1..];
    // Whether the rows that have the nearest entity of `own` in one column allow `other` in the other.
    let allows = |column: usize, own: Entity, other: Entity| {
        let mut lineage = [own].into_iter().chain(own.supertypes());
        let nearest = lineage.find(|it| rows.iter().any(|row| row[column] == it.name()));
        nearest.is_none_or(|it| {
            let mut rows = rows.iter().filter(|row| row[column] == it.name());
            rows.any(|row| other.is_a(&row[1 - column]))
        })
    };
    for (_, release) in &RELEASES[1..] {
        let spatial = concrete(*release, "IfcSpatialElement");
        let project = release.entity("IfcProject").context("no project")?;
        let others = ["IfcWall", "IfcAlignment"].map(|it| release.entity(it));
        for whole in spatial.iter().copied().chain([project]) {
            for part in spatial.iter().copied().chain(others.into_iter().flatten()) {
                let [of_whole, of_part] = [whole, part].map(|it| it.name().to_uppercase());
                let model = format!(
                    "#1={of_whole}($);#2={of_part}($);#3=IFCRELAGGREGATES($,$,$,$,#1,(#2));"
                );
                let passes = !breaking(*release, "SPS002", &model)?.contains("i2");
                let may_be_in = !spatial.contains(&part) || allows(0, part, whole);
                ensure!(
                    passes == (may_be_in && allows(1, whole, part)),
                    "{release}: {part} in {whole}"
                );
            }
        }
    }
    Ok(())
}
