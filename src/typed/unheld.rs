//! Lists what a model has and the Serde types have no place for, so that none of it goes in silence.

use crate::error::{Error, ErrorKind, Result};
use crate::model::document::{Fragment, FragmentPlace};
use crate::model::tape::{self, Entry, Item, Kept};
use crate::model::warning::Place;
use crate::model::{Instance, Model};
use crate::schema::tables::Shape;
use crate::text::Quoted;

pub(super) fn place(instance: Instance<'_>, detail: String) -> Place {
    let line = instance.line().unwrap_or(0);
    Place {
        instance: Some(instance.id()),
        ..Place::new(line, 0, None, detail)
    }
}

/// The text that the model keeps outside any instance.
pub(super) fn outside_instances(model: &Model) -> Vec<Place> {
    let listed = |kept: &Fragment| {
        let owner = match kept.place {
            FragmentPlace::RootAttributes => " on the root element",
            _ => "",
        };
        let detail = format!("{}{owner}", Quoted(kept.text.trim()));
        Place::new(kept.line, 0, None, detail)
    };
    model.document.kept.iter().map(listed).collect()
}

/// Adds what the instance's struct lacks. `missing` has a bit for each attribute that decoding left out.
pub(super) fn list(instance: Instance<'_>, missing: u32, unheld: &mut Vec<Place>) {
    let record = instance.model.record_at(instance.index);
    for (position, value) in record.attributes() {
        if missing >> position & 1 == 1 || value.has_dangling() || has_annotation(value.into()) {
            unheld.push(attribute(instance, position, value.into()));
        }
    }
    for (_, value) in record.extras() {
        let text = if let Item::Kept(Kept::Xml | Kept::Step, text) = value.item() {
            tape::text(text).trim()
        } else {
            "an inverse's listing"
        };
        unheld.push(place(instance, format!("{} in {instance}", Quoted(text))));
    }
}

fn attribute(instance: Instance<'_>, position: usize, value: Entry<'_>) -> Place {
    let tables = instance.model.tables;
    let row = tables.attribute(instance.entity_id(), position);
    let more = match (value.item, row.ty.shape) {
        _ if has_annotation(value) => " with its extra XML".into(),
        (Item::Kept(..) | Item::Text(_), Shape::Enumeration(id)) => {
            let allowed = tables.type_row(id).literals.join(", ");
            format!(" and not one of {}", allowed.to_ascii_lowercase())
        }
        _ => String::new(),
    };
    let name = row.name;
    let shown = instance.value(position);
    place(
        instance,
        format!("{name} of {instance}, which is {shown}{more}"),
    )
}

/// Whether the value, or any within it, came with XML of its own other than an id.
fn has_annotation(value: Entry<'_>) -> bool {
    value
        .annotation
        .is_some_and(|annotation| !annotation.is_only_an_id())
        || match value.item {
            Item::Typed(_, inner) => has_annotation(inner.into()),
            Item::List(items) => items.entries().any(has_annotation),
            _ => false,
        }
}

/// Visits each reference in the instance's attributes, with the attribute's name.
pub(super) fn each_reference(instance: Instance<'_>, mut visit: impl FnMut(&str, Item<'_>)) {
    let model = instance.model;
    for (position, value) in model.record_at(instance.index).attributes() {
        let name = model.tables.attribute(instance.entity_id(), position).name;
        value.each_reference(|item| visit(name, item));
    }
}

pub(super) fn reference(instance: Instance<'_>, attribute: &str, target: u32) -> Place {
    let target = instance.model.at(target);
    place(
        instance,
        format!("the reference to {target} in {attribute} of {instance}"),
    )
}

/// Fails if there is anything that the `holder` cannot hold, and names the first few.
pub(super) fn refuse(holder: &str, unheld: &[Place], advice: &str) -> Result<()> {
    const SHOWN: usize = 5;
    let Some(first) = unheld.first() else {
        return Ok(());
    };
    let shown: Vec<_> = unheld
        .iter()
        .take(SHOWN)
        .map(|place| place.detail.as_str())
        .collect();
    let more = match unheld.len() - shown.len() {
        0 => String::new(),
        more => format!("; and {more} more"),
    };
    let message = format!("{holder} cannot hold {}{more}. {advice}", shown.join("; "));
    Err(Error::new(ErrorKind::WouldLoseData, message).at(first.line.unwrap_or(0), 0))
}
