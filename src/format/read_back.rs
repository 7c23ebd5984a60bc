//! Says what a written file will not give back.
//!
//! A sound value reads back as itself by construction. One that was not understood may not: `5` where
//! a string belongs comes back from XML as the string. Rather than foresee every such case, the few
//! instances that hold any are written once more, read by the real reader, and compared.

use super::options::{ReadOptions, WriteOptions};
use super::step::write::{number_of, number_of_missing};
use super::xml::long_list::Shortcut;
use super::{step, xml};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Limits;
use crate::model::part::Part;
use crate::model::store::flag;
use crate::model::tape::{self, Annotation, Entry, Item, Kept};
use crate::model::warning::{Place, WarningKind, Warnings};
use crate::model::{Format, Instance, Model, Value};
use crate::text::Quoted;
use foldhash::{HashMap, HashSet};

/// Bounds the memory that the check takes.
const INSTANCES_AT_A_TIME: usize = 2048;

/// Adds a warning for each value that comes back changed, unless the writer's `warnings` name it already.
pub(super) fn check(model: &Model, format: Format, warnings: &mut Warnings) -> Result<()> {
    let store = model.store();
    check_instances(model, store.live(store.all()), format, warnings)?;
    if !model.document.kept.is_empty() {
        Check::new(model, format, warnings).fragments()?;
    }
    Ok(())
}

/// As [`check`], for these instances alone.
pub(super) fn check_instances(
    model: &Model,
    indices: impl Iterator<Item = u32>,
    format: Format,
    warnings: &mut Warnings,
) -> Result<()> {
    let mut check = Check::new(model, format, warnings);
    let store = model.store();
    let irregular: Vec<_> = indices
        .filter(|index| store.slot(*index).has(flag::IRREGULAR))
        .collect();
    for indices in irregular.chunks(INSTANCES_AT_A_TIME) {
        let again = check.read_back(Part::Instances(indices))?;
        let by_id: HashMap<_, _> = again
            .instances()
            .map(|instance| (again.store().id(instance.index), instance))
            .collect();
        for index in indices {
            let id = check
                .written_id(Item::Reference(*index))
                .unwrap_or_default();
            check.instance(model.at(*index), by_id.get(id.as_str()).copied());
        }
    }
    Ok(())
}

/// The instances and attributes that have a warning of loss.
fn named_losses(warnings: &Warnings) -> HashSet<(u32, &'static str)> {
    let mut named = HashSet::default();
    for warning in &warnings.0 {
        if matches!(
            warning.kind(),
            WarningKind::LeftOut | WarningKind::ValueChanged
        ) {
            for place in warning.places() {
                named.extend(place.instance.map(|id| (id.index, place.attribute)));
            }
        }
    }
    named
}

/// A value as the model has it and as it comes back, described for a message.
struct Change {
    before: String,
    after: String,
}

struct Check<'m> {
    model: &'m Model,
    format: Format,
    /// What the writer has warned of, which needs no second warning.
    named: HashSet<(u32, &'static str)>,
    warnings: &'m mut Warnings,
}

impl<'m> Check<'m> {
    fn new(model: &'m Model, format: Format, warnings: &'m mut Warnings) -> Self {
        Self {
            model,
            format,
            named: named_losses(warnings),
            warnings,
        }
    }

    /// Writes the part as a document of its own, and reads that.
    fn read_back(&self, part: Part<'_>) -> Result<Model> {
        let mut text = Vec::new();
        // The model may have been read under wider limits than the defaults.
        let limits = Limits {
            max_value_size: usize::MAX,
            max_depth: usize::MAX,
            ..Limits::default()
        };
        let options = ReadOptions::new().limits(limits);
        let release = Some(self.model.release());
        let read = if self.format == Format::Step {
            step::write::write(self.model, part, &mut text)?;
            step::read::read(&mut &text[..], &options, release)
        } else {
            xml::write::write(self.model, part, &mut text, &WriteOptions::new())?;
            xml::read::read(&mut &text[..], &options, release, &mut Shortcut::Closed)
        };
        read.map(|builder| builder.finish()).map_err(|error| {
            if error.kind() == ErrorKind::NotIfc {
                return error;
            }
            let message = format!(
                "content that was kept without being understood would make the output \
                 unreadable ({}); write JSON, and correct it there",
                error.message()
            );
            Error::new(ErrorKind::WouldLoseData, message)
        })
    }

    /// The id that a reference has in the output, as ifcXML spells it.
    fn written_id(&self, reference: Item<'_>) -> Option<String> {
        let store = self.model.store();
        match (self.format, reference) {
            (Format::Step, Item::Reference(index)) => Some(format!("i{}", number_of(store, index))),
            (Format::Step, Item::Dangling(target, _)) => {
                Some(format!("i{}", number_of_missing(self.model, target)))
            }
            _ => self.model.id_in(reference).map(String::from),
        }
    }

    fn warn(&mut self, instance: Instance<'_>, attribute: &'static str, before: &str, after: &str) {
        if !self.named.contains(&(instance.index, attribute)) {
            self.warnings.add(WarningKind::ValueChanged, || {
                let mut place = Place::in_attribute(instance, attribute, before);
                place.detail += &format!(" comes back as {after}");
                place
            });
        }
    }

    fn instance(&mut self, instance: Instance<'_>, again: Option<Instance<'_>>) {
        let Some(again) = again.filter(|again| again.entity() == instance.entity()) else {
            return self.warn(instance, "", "what was not understood", "another instance");
        };
        for attribute in instance.entity().attributes() {
            let before = instance
                .model
                .store()
                .value(instance.index, attribute.position);
            let after = again.model.store().value(again.index, attribute.position);
            let mut changes = Vec::new();
            self.compare(before.into(), after.into(), again.model, &mut changes);
            for Change { before, after } in changes {
                self.warn(instance, attribute.name(), &before, &after);
            }
        }
        let before = instance.model.kept_text(instance.index);
        let after = again.model.kept_text(again.index);
        if before != after {
            let after = if after.is_empty() {
                "something else".into()
            } else {
                Quoted(&after).to_string()
            };
            self.warn(instance, "", &Quoted(&before).to_string(), &after);
        }
    }

    /// Adds a description of each value that differs, before and after.
    fn compare(
        &self,
        before: Entry<'_>,
        after: Entry<'_>,
        again: &Model,
        changes: &mut Vec<Change>,
    ) {
        let ours = annotation_text(before.annotation);
        let theirs = annotation_text(after.annotation);
        if ours != theirs {
            changes.push(Change {
                before: format!("the XML {}", Quoted(&ours)),
                after: Quoted(&theirs).to_string(),
            });
        }
        match (before.item, after.item) {
            (a, b) if a.is_nothing() && b.is_nothing() => {}
            (Item::Typed(a, x), Item::Typed(b, y)) if a == b => {
                self.compare(x.into(), y.into(), again, changes)
            }
            (Item::List(a), Item::List(b)) if a.len() == b.len() => {
                for (a, b) in a.entries().zip(b.entries()) {
                    self.compare(a, b, again, changes);
                }
            }
            // Most targets are not in the part and dangle when it is read, so references go by id.
            (a, b)
                if a.is_reference()
                    && self.written_id(a).as_deref() == again.id_in(b).as_deref() => {}
            (a, b) if a.is_same_scalar(b) => {}
            (a, b) => changes.push(Change {
                before: describe(self.model, a),
                after: describe(again, b),
            }),
        }
    }

    /// Checks what is kept outside any instance.
    fn fragments(&mut self) -> Result<()> {
        let again = match self.read_back(Part::Fragments) {
            // Nothing in them has turned into an instance.
            Err(error) if error.kind() == ErrorKind::NotIfc => return Ok(()),
            read => read?,
        };
        let kept: HashSet<_> = again
            .document
            .kept
            .iter()
            .flat_map(|fragment| fragment.pieces())
            .collect();
        let kind = if self.format == Format::Step {
            Kept::Step
        } else {
            Kept::Xml
        };
        // A reference with content is judged only once its target is known, and it has none here.
        let is_reference = |text: &str| {
            text.split('>')
                .next()
                .is_some_and(|tag| tag.contains(" ref=\""))
        };
        // The writer has warned of the fragments of the other format.
        let fragments = self.model.document.kept.iter();
        for fragment in fragments.filter(|fragment| fragment.kind == kind) {
            if !fragment.pieces().all(|piece| kept.contains(piece)) && !is_reference(&fragment.text)
            {
                let detail = format!(
                    "{}, which was not understood, comes back as something else",
                    Quoted(&fragment.text)
                );
                self.warnings.add(WarningKind::ValueChanged, || {
                    Place::new(fragment.line, 0, None, detail)
                });
            }
        }
        Ok(())
    }
}

/// An id alone is no data, and nor is the entity that a reference states.
fn annotation_text(annotation: Option<Annotation<'_>>) -> String {
    annotation
        .filter(|annotation| !annotation.is_only_an_id())
        .map_or_else(String::new, |annotation| {
            [annotation.own_attributes(), tape::text(annotation.content)].concat()
        })
}

/// With its kind, since a value that changed may print alike before and after.
fn describe(model: &Model, item: Item<'_>) -> String {
    let value = Value::new(model, item);
    let kind = match item {
        Item::Integer(_) => "the integer ",
        Item::Decimal(_) | Item::Real(_) => "the real ",
        Item::Boolean(_) | Item::Unknown => "the logical ",
        Item::Text(_) => "the string ",
        Item::Literal(..) | Item::Kept(Kept::Literal, _) => "the literal ",
        Item::Kept(Kept::Text, _) => "text that STEP cannot carry, ",
        Item::List(_) => "the list ",
        _ => "",
    };
    format!("{kind}{value}")
}
