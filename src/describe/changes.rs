//! What changed from each release to the next, worked out from the tables.

use super::Description;
use crate::schema::Release;
use serde::Serialize;

#[derive(Clone, Serialize)]
pub(super) struct Change {
    pub release: &'static str,
    pub item: String,
    /// `added`, `removed` or `modified`.
    pub change: &'static str,
    pub detail: Option<String>,
}

/// Each part of a declaration, with what there is to compare about it.
fn parts(found: &Description) -> Vec<(String, String)> {
    let attributes = found.attributes.iter().map(|part| {
        (
            part.name,
            format!(
                "{}{}",
                if part.optional { "optional " } else { "" },
                part.r#type
            ),
        )
    });
    let inverses = found
        .inverses
        .iter()
        .map(|part| (part.name, format!("{} {}", part.cardinality(), part.entity)));
    let properties = found
        .properties
        .iter()
        .map(|part| (part.name, part.r#type.unwrap_or("untyped").into()));
    let whole = [
        found
            .supertypes
            .first()
            .map(|name| ("the supertype", (*name).into())),
        (found.kind == "entity").then(|| {
            (
                found.name,
                if found.is_abstract {
                    "abstract"
                } else {
                    "concrete"
                }
                .into(),
            )
        }),
        found
            .underlying
            .clone()
            .map(|underlying| ("the underlying type", underlying)),
    ];
    let values = found.values.iter().map(|value| (*value, String::new()));
    whole
        .into_iter()
        .flatten()
        .chain(attributes)
        .chain(inverses)
        .chain(properties)
        .chain(values)
        .map(|(name, facts)| (name.into(), facts))
        .collect()
}

pub(super) fn of(name: &'static str) -> Vec<Change> {
    let versions: Vec<_> = Release::ALL
        .iter()
        .map(|release| {
            (
                release.name(),
                Description::find(name, *release).map(|found| parts(&found)),
            )
        })
        .collect();
    let mut changes = Vec::new();
    for [(_, before), (release, after)] in versions.array_windows() {
        let mut note = |item: &str, change, detail| {
            changes.push(Change {
                release,
                item: item.into(),
                change,
                detail,
            })
        };
        let (Some(before), Some(after)) = (before, after) else {
            if before.is_some() != after.is_some() {
                note(
                    name,
                    if after.is_some() { "added" } else { "removed" },
                    None,
                );
            }
            continue;
        };
        for (item, new) in after {
            match before.iter().find(|(known, _)| known == item) {
                None => note(item, "added", None),
                Some((_, old)) if old != new => {
                    note(item, "modified", Some(format!("{old} became {new}")))
                }
                Some(_) => {}
            }
        }
        before
            .iter()
            .filter(|(item, _)| after.iter().all(|(known, _)| known != item))
            .for_each(|(item, _)| note(item, "removed", None));
    }
    changes
}
