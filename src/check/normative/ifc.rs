//! The file as a whole: its schema, what is deprecated there, and what nothing uses.

use super::rule::prelude::*;
use crate::check::concepts::deprecation;
use crate::model::tape::Item;
use crate::schema::tables::InverseRow;
use crate::schema::usage::deprecated::{self, Deprecated};

pub(super) const RULES: &[Rule] = &[
    Rule {
        code: "IFC101",
        version: 1,
        kind: Agreement,
        releases: ALL,
        sentence: "The file names one of the official schemas: IFC2X3, IFC4 or IFC4X3_ADD2.",
        check: Whole(ifc101),
    },
    Rule {
        code: "IFC102",
        version: 5,
        kind: Agreement,
        releases: ALL,
        sentence: "Nothing deprecated is used: no such entity, attribute, literal or property set.",
        check: Whole(ifc102),
    },
    Rule {
        code: "IFC106",
        version: 1,
        kind: Practice,
        releases: ALL,
        sentence: "Each instance without a GlobalId should serve one that has one.",
        check: Whole(ifc106),
    },
];

/// The inverses whose members serve the instance that they point to.
const SERVING: [&str; 11] = [
    "HasColours",
    "HasCoordinateOperation",
    "HasProperties",
    "HasRepresentation",
    "HasShapeAspects",
    "HasSubContexts",
    "HasTextures",
    "LayerAssignment",
    "LayerAssignments",
    "StyledByItem",
    "WellKnownText",
];

/// The inverses that lead from a resource to its relationships with other resources.
const RELATING: [&str; 15] = [
    "ApprovedResources",
    "ExternalReferenceForResources",
    "HasApprovals",
    "HasConstraints",
    "HasExternalReference",
    "HasExternalReferences",
    "IsPointedTo",
    "IsPointer",
    "IsRelatedBy",
    "IsRelatedWith",
    "PropertiesForConstraint",
    "PropertyDependsOn",
    "PropertyForDependance",
    "Relates",
    "RelatesTo",
];

fn ifc101(run: &mut Run<'_, '_>) {
    let label = run.model.release_note().label.name();
    let name = run.model.document.stated_schema.as_deref().unwrap_or(label);
    let is_official = |name| {
        ALL.iter()
            .any(|it| it.schema_name().eq_ignore_ascii_case(name))
    };
    if !is_official(name) {
        let advice = if is_official(label) {
            format!("convert the file, which then names {label}")
        } else {
            "migrate the model to IFC4X3_ADD2".into()
        };
        run.fail_model(format!(
            "The schema is {}, which is no official one; {advice}",
            Quoted(name)
        ));
    }
}

fn ifc102(run: &mut Run<'_, '_>) {
    for (entity, what) in deprecated::all_in(run.model.release()) {
        match what {
            Deprecated::Entity => {
                for it in run.own(entity) {
                    let advice = deprecation(it).unwrap_or_else(|| {
                        let advice = match entity {
                            "IfcPresentationStyleAssignment" => "list its styles in its place",
                            _ => "use what has taken its place, or leave it out",
                        };
                        format!("{entity} is deprecated; {advice}")
                    });
                    run.fail(it, advice);
                }
            }
            Deprecated::Attribute(name) => {
                for it in run.all(entity).into_iter().filter(|it| it.has(name)) {
                    run.fail(
                        it,
                        format!(
                            "{name} is deprecated; unset it, and keep what it says in a property"
                        ),
                    );
                }
            }
            Deprecated::Value(name, value) => {
                for it in run
                    .all(entity)
                    .into_iter()
                    .filter(|it| it.text(name) == Some(value))
                {
                    run.fail(
                        it,
                        format!("the {name} {value} is deprecated; give it another"),
                    );
                }
            }
        }
    }
}

fn ifc106(run: &mut Run<'_, '_>) {
    let model = run.model;
    let tables = model.tables;
    let serving = |entity| {
        Vec::from_iter(
            tables
                .inverses_of(entity)
                .filter(|row| SERVING.contains(&row.name) || RELATING.contains(&row.name)),
        )
    };
    let serving: Vec<Vec<&InverseRow>> = tables.entity_ids().map(serving).collect();
    let of_kind = |name| {
        let mut is_of_kind = vec![false; tables.entities.len()];
        for entity in model.release().entities() {
            is_of_kind[entity.id.index()] = entity.is_a(name);
        }
        is_of_kind
    };
    let starts = of_kind("IfcRoot");
    // Such a relationship is in use if one of its ends is, but it does not put the other end to use.
    let stops = of_kind("IfcResourceLevelRelationship");
    let is_start = |index| starts[model.entity_at(index).index()];
    let mut is_reached = Vec::from_iter(model.all_indices().map(is_start));
    let mut waiting = Vec::from_iter(model.live_indices().filter(|it| is_reached[*it as usize]));
    while let Some(index) = waiting.pop() {
        if stops[model.entity_at(index).index()] {
            continue;
        }
        let mut reach = |other: u32| {
            if !std::mem::replace(&mut is_reached[other as usize], true) {
                waiting.push(other);
            }
        };
        for (_, value) in model.record_at(index).attributes() {
            value.each_reference(|item: Item<'_>| {
                item.as_reference().into_iter().for_each(&mut reach)
            });
        }
        for row in &serving[model.entity_at(index).index()] {
            model
                .pointing_at(index, row.source, row.position)
                .for_each(&mut reach);
        }
    }
    for unused in model
        .instances()
        .filter(|it| !is_reached[it.index as usize])
    {
        run.fail(
            unused,
            "nothing with a GlobalId uses it, however indirectly; tie it to what it is for, or else remove it",
        );
    }
}
