//! Differences that are in no instance: the schema, and text that was kept between instances.

use super::change::{Change, ChangeKind, NOT_UNDERSTOOD};
use super::pairing::pair_by;
use crate::model::Model;
use crate::model::document::{Fragment, FragmentPlace};

pub(super) fn changes(old: &Model, new: &Model) -> Vec<Change> {
    let mut changes = Vec::new();
    let old_schema = old.release().schema_name();
    let new_schema = new.release().schema_name();
    if old_schema != new_schema {
        changes.push(change("schema", Some(old_schema), Some(new_schema)));
    }
    let mut removed = kept_text(old);
    let mut added = kept_text(new);
    pair_by(&mut removed, &mut added, |_, text| Some(text));
    for text in removed {
        changes.push(change(NOT_UNDERSTOOD, Some(text), None));
    }
    for text in added {
        changes.push(change(NOT_UNDERSTOOD, None, Some(text)));
    }
    changes
}

/// `Model::diff` cannot fail, so this stands for the error if geometry is missing.
pub(super) fn refusal(old: &Model, new: &Model) -> Option<Change> {
    let job = "compare it with another";
    let error = old
        .refuse_if_partial(job)
        .and(new.refuse_if_partial(job))
        .err()?;
    Some(Change {
        after: Some(error.message().into()),
        ..Change::of(ChangeKind::NotCompared, None)
    })
}

fn change(path: &str, before: Option<&str>, after: Option<&str>) -> Change {
    let before = before.map(String::from);
    let after = after.map(String::from);
    Change::of(ChangeKind::Changed, None).with_values(path.into(), before, after)
}

/// Without that of the header, since headers are not compared.
fn kept_text(model: &Model) -> Vec<&str> {
    let is_header = |place| matches!(place, FragmentPlace::RootAttributes | FragmentPlace::Header);
    let fragments = model.document.kept.iter();
    fragments
        .filter(|fragment| !is_header(fragment.place))
        .flat_map(Fragment::pieces)
        .collect()
}
