//! `describe` against the entity pages, and both plant rooms against their ConceptRoots.

use crate::arguments;
use crate::workspace::{PLANT_ROOM, PLANT_ROOM_EXAMPLE, Tally, Workspace};
use anyhow::{Context, Result, ensure};
use ifcxml::{FindingKind, Instance, Model, ModelView};
use regex_lite::Regex;
use serde_json::Value;
use std::collections::BTreeSet;

/// Each entity, and the release that its page is from.
const PAGES: [(&str, &str); 5] = [
    ("IfcEngine", "IFC4X2"),
    ("IfcElectricGenerator", "IFC4X2"),
    ("IfcElectricMotor", "IFC4"),
    ("IfcFlowMovingDevice", "IFC4"),
    ("IfcBurnerType", "IFC4"),
];

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let mut roots = 0;
    for (entity, schema) in PAGES {
        let page =
            std::fs::read_to_string(workspace.shared.join(format!("entity-pages/{entity}.txt")))?;
        let description = workspace
            .json(arguments!["describe", entity, "--schema", schema])?
            .remove(0);
        tally.check(
            &format!("the description of {entity}"),
            agrees(entity, &description, &page),
        );
        if let Some(root) = Regex::new("(?s)<ConceptRoot.*</ConceptRoot>")?.find(&page) {
            roots += 1;
            check_concepts(entity, root.as_str(), tally)?;
        }
    }
    ensure!(roots == 3, "{roots} pages have a ConceptRoot");
    let xml = workspace.scratch.join("plant-room-example.ifcxml");
    workspace.convert(PLANT_ROOM_EXAMPLE.as_ref(), &xml)?;
    let (findings, is_valid) = workspace.json_and_success(arguments![
        "validate",
        xml,
        "--xsd",
        "--concepts",
        "--normative"
    ])?;
    tally.expect(
        "the example's plant room",
        is_valid,
        format_args!("{findings:?}"),
    );
    Ok(())
}

/// The groups of each match, with spaces between.
fn found(pattern: &str, page: &str) -> Result<BTreeSet<String>> {
    let groups = |found: regex_lite::Captures<'_>| {
        found
            .iter()
            .skip(1)
            .flatten()
            .map(|group| group.as_str())
            .collect::<Vec<_>>()
            .join(" ")
    };
    Ok(Regex::new(pattern)?
        .captures_iter(page)
        .map(groups)
        .collect())
}

/// These fields of each row, with spaces between.
fn listed(rows: &Value, fields: &[&str]) -> BTreeSet<String> {
    let shown = |value: &Value| match value {
        Value::Null => "?".to_owned(),
        value => value.as_str().map_or(value.to_string(), String::from),
    };
    let row = |row: &Value| {
        fields
            .iter()
            .map(|field| shown(&row[field]))
            .collect::<Vec<_>>()
            .join(" ")
    };
    rows.as_array().into_iter().flatten().map(row).collect()
}

fn agrees(entity: &str, description: &Value, page: &str) -> Result<()> {
    // Some pages have lost the lines between their columns, so all of them do here.
    let page = page
        .replace(" | ", "")
        .replace("&apos;", "'")
        .replace('\u{a0}', " ");
    let own = |rows: &Value, field: &str| -> Value {
        let is_own = |row: &&Value| {
            row[field].as_str().and_then(|name| name.split('.').next()) == Some(entity)
        };
        rows.as_array()
            .into_iter()
            .flatten()
            .filter(is_own)
            .cloned()
            .collect()
    };
    let (_, express) = page
        .split_once(&format!("ENTITY {entity}"))
        .context("the page has no EXPRESS")?;
    let clauses = express
        .split_once("WHERE")
        .map_or("", |(_, clauses)| clauses);
    let rules = found(r"(?m)^\s*(\w+) : ", clauses)?
        .into_iter()
        .map(|label| format!("{entity}.{label}"))
        .collect();
    // The pages give an aggregate's bounds in a column of their own.
    let bounds = Regex::new(r"\w+ \[.*\] OF (UNIQUE )?")?;
    let attributes = listed(&description["attributes"], &["number", "name", "type"]);
    let attributes = attributes
        .iter()
        .map(|row| bounds.replace(row, "").into_owned())
        .collect();
    let mut inverses = listed(
        &description["inverses"],
        &["name", "entity", "attribute", "min", "max"],
    );
    if page.contains("Definitions applying to Reference View") {
        // This page leaves out ReferencedBy, which EXPRESS gives every IfcTypeProduct.
        inverses.retain(|row| !row.contains("IfcRelAssignsToProduct"));
    }
    let comparisons = [
        (
            found(
                r"(?m)^(\d+)([A-Z]\w+?)(Ifc[A-Za-z]+?)(?:\?|\[| |Assignment|X$)",
                &page,
            )?,
            attributes,
        ),
        (
            found(r"(?m)^([A-Z]\w+?)(Ifc\w+)\s@(\w+?)\s?S\[(\d):(.)\]", &page)?,
            inverses,
        ),
        (
            rules,
            listed(&own(&description["rules"], "name"), &["name"]),
        ),
        (
            found(r"setName\[Value\]='(\w+)'", &page)?,
            listed(&own(&description["property_sets"], "applies_to"), &["name"]),
        ),
        (
            found(
                r"PortName\[Value\]='(\w+)' AND SystemType\[Value\]='(\w+)' AND Flow\[Value\]='(\w+)'",
                &page,
            )?,
            listed(&description["ports"], &["name", "system_type", "flow"]),
        ),
    ];
    let [(attributes, _), (inverses, _), ..] = &comparisons;
    ensure!(
        !attributes.is_empty() && !inverses.is_empty(),
        "the page's tables were not found"
    );
    for (theirs, ours) in &comparisons {
        ensure!(
            theirs == ours,
            "only on one side: {:?}",
            theirs.symmetric_difference(ours).collect::<Vec<_>>()
        );
    }
    has_names(description, &page)?;
    has_changes(description, &page)
}

fn has_names(description: &Value, page: &str) -> Result<()> {
    // One page was saved in the wrong encoding, so only ASCII is compared.
    let ascii = |text: &str| text.replace(|character: char| !character.is_ascii(), "");
    let top = ascii(&page.lines().take(6).collect::<String>());
    for language in ["en", "de", "fr"] {
        let name = description["names"][language]
            .as_str()
            .context("a name is missing")?;
        ensure!(
            top.contains(&ascii(name)),
            "the page does not have the name {name}"
        );
    }
    Ok(())
}

fn has_changes(description: &Value, page: &str) -> Result<()> {
    let changes = listed(&description["changes"], &["release", "item", "change"]);
    for (item, release) in [
        ("HasCoverings", "IFC4_ADD1"),
        ("PositionedRelativeTo", "IFC4X2"),
    ] {
        ensure!(
            !page.contains(&format!("{item}ADDED"))
                || changes.contains(&format!("{release} {item} added")),
            "{item}: {changes:?}"
        );
    }
    Ok(())
}

fn check_concepts(entity: &str, root: &str, tally: &mut Tally) -> Result<()> {
    let view = ModelView::from_bytes(root)?;
    let broken_concepts = |model: &Model| -> Vec<_> {
        model
            .validate_view(&view)
            .into_iter()
            .map(|finding| (finding.kind, finding.rule.unwrap_or_default()))
            .collect()
    };
    for path in [PLANT_ROOM, PLANT_ROOM_EXAMPLE] {
        let model = Model::open(path)?;
        ensure!(
            model.instances_of(entity)?.next().is_some(),
            "{path} has no {entity}"
        );
        let whole = broken_concepts(&model);
        tally.expect(
            &format!("the {entity} of {path}"),
            whole.is_empty(),
            format_args!("{whole:?}"),
        );
    }
    let concepts = found(r#"<Concept uuid="[^"]*" name="([^"]*)""#, root)?;
    ensure!(concepts.len() >= 5, "the concepts were not found");
    for concept in concepts {
        let mut model = Model::open(PLANT_ROOM)?;
        let element = model
            .instances_of(entity)?
            .next()
            .context("the plant room lacks an entity")?;
        let needed = needed_for(&concept, element)
            .context("the plant room lacks a concept")?
            .id();
        model.remove_and_unlink(needed)?;
        let broken = broken_concepts(&model);
        let is_alone = broken == [(FindingKind::Concept, format!("{entity}.{concept}"))];
        tally.expect(
            &format!("{entity} without {concept}"),
            is_alone,
            format_args!("{broken:?}"),
        );
    }
    Ok(())
}

/// An instance without which the element breaks the concept.
fn needed_for<'m>(concept: &str, element: Instance<'m>) -> Option<Instance<'m>> {
    let set = |entity| {
        let mut sets = element
            .referrers()
            .filter_map(|relation| relation.get("RelatingPropertyDefinition")?.as_instance());
        sets.find(|set| set.is_a(entity))
    };
    match concept {
        "Object Typing" => element.type_object(),
        "Property Sets for Objects" => set("IfcPropertySet"),
        "Quantity Sets" => set("IfcElementQuantity"),
        "Material" => element
            .referrers()
            .find(|relation| relation.is_a("IfcRelAssociatesMaterial")),
        "Composition" => element.parts().first().copied(),
        "Port" => element.ports().last().copied(),
        _ => None,
    }
}
