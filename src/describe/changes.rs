//! What changed from each release to the next, worked out from the tables.

use super::facts::{Change, Description};
use crate::schema::Release;

/// One part of a declaration.
struct Part {
    name: &'static str,
    /// What there is to compare about it.
    facts: String,
}

fn parts(found: &Description) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut add = |name, facts: &str| {
        parts.push(Part {
            name,
            facts: facts.into(),
        })
    };
    if let Some(supertype) = found.supertypes.first() {
        add("the supertype", supertype);
    }
    if found.kind == "entity" {
        add(
            found.name,
            if found.is_abstract {
                "abstract"
            } else {
                "concrete"
            },
        );
    }
    if let Some(underlying) = &found.underlying {
        add("the underlying type", underlying);
    }
    for attribute in &found.attributes {
        let optional = if attribute.optional { "optional " } else { "" };
        add(attribute.name, &format!("{optional}{}", attribute.r#type));
    }
    for inverse in &found.inverses {
        add(
            inverse.name,
            &format!("{} {}", inverse.cardinality(), inverse.entity),
        );
    }
    for property in &found.properties {
        add(property.name, property.r#type.unwrap_or("untyped"));
    }
    for value in &found.values {
        add(value, "");
    }
    parts
}

pub(super) fn of(name: &'static str) -> Vec<Change> {
    let version = |release: &Release| {
        (
            release.name(),
            Description::find(name, *release).as_ref().map(parts),
        )
    };
    let versions: Vec<_> = Release::ALL.iter().map(version).collect();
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
        match (before, after) {
            (None, None) => {}
            (None, Some(_)) => note(name, "added", None),
            (Some(_), None) => note(name, "removed", None),
            (Some(before), Some(after)) => compare(before, after, note),
        }
    }
    changes
}

fn compare(
    before: &[Part],
    after: &[Part],
    mut note: impl FnMut(&str, &'static str, Option<String>),
) {
    for new in after {
        match before.iter().find(|old| old.name == new.name) {
            None => note(new.name, "added", None),
            Some(old) if old.facts != new.facts => {
                let detail = format!("{} became {}", old.facts, new.facts);
                note(new.name, "modified", Some(detail));
            }
            Some(_) => {}
        }
    }
    for old in before {
        if after.iter().all(|new| new.name != old.name) {
            note(old.name, "removed", None);
        }
    }
}
