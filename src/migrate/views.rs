//! The model view definitions that the header names. Each is of one release, and no other.

use super::notes::Notes;
use crate::model::document::{Header, view_definition};
use crate::model::warning::WarningKind;
use crate::schema::Release;

/// What buildingSMART's own examples write where they claim no view.
const NO_VIEW: &str = "notYetAssigned";

/// IFC4X3's views. Each widens the one of IFC4 that has this name and a version after it.
const SUCCESSORS: [&str; 2] = ["ReferenceView", "DesignTransferView"];

pub(super) fn update(header: &mut Header, old: Release, new: Release, notes: &mut Notes) {
    if old.is_akin_to(new) {
        return;
    }
    for description in &mut header.description {
        let Some(stated) = view_definition(description).map(String::from) else {
            continue;
        };
        let names = stated
            .split_once('[')
            .unwrap_or_default()
            .1
            .trim_end_matches(']')
            .trim();
        // IFC2X3's views allow shapes that the Reference View does not, so to claim it would be a guess.
        let is_named = |view: &&str| {
            old != Release::Ifc2x3 && names.split(',').any(|it| it.trim().starts_with(view))
        };
        let successors = Vec::from_iter(SUCCESSORS.into_iter().filter(is_named)).join(", ");
        let views = if successors.is_empty() {
            NO_VIEW
        } else {
            &successors
        };
        if !names.is_empty() && views != names {
            *description = description.replacen(&stated, &format!("ViewDefinition [{views}]"), 1);
            let sentence = format!("the header's view definition {names} became {views}");
            notes.say(WarningKind::Migrated, None, sentence);
        }
    }
}
