//! Finds the names that anonymising took out in the text that it left.

use super::anonymize::PLACEHOLDER;
use crate::model::tape::{self, Item};
use crate::model::warning::{WarningKind, Warnings};
use crate::model::{Header, Instance, Model};
use crate::text::Quoted;
use std::collections::BTreeMap;

/// A name with fewer letters than this, such as initials, counts only as a whole word.
const DISTINCT: usize = 3;

/// Each name in lower case, and as it was written.
#[derive(Default)]
pub(super) struct Names(BTreeMap<String, String>);

fn each_text<'t>(item: Item<'t>, visit: &mut dyn FnMut(&'t str)) {
    match item {
        Item::Text(text) | Item::Kept(_, text) => visit(tape::text(text)),
        Item::Typed(_, inner) => each_text(inner.item(), visit),
        // A list of numbers may have millions.
        Item::List(items)
            if items
                .clone()
                .next()
                .is_some_and(|first| first.as_real().is_none() && !first.is_reference()) =>
        {
            items.for_each(|item| each_text(item, visit));
        }
        _ => {}
    }
}

impl Names {
    fn add(&mut self, name: &str) {
        let name = name.trim();
        if name.chars().any(char::is_alphabetic) && name != PLACEHOLDER {
            self.0.insert(name.to_lowercase(), name.into());
        }
    }

    pub fn add_those_in(&mut self, instance: Instance<'_>) {
        for (_, value) in instance.model.record_at(instance.index).attributes() {
            each_text(value.item(), &mut |text| self.add(text));
        }
    }

    pub fn add_those_of(&mut self, header: &Header) {
        let single = [
            &header.name,
            &header.authorization,
            &header.originating_system,
            &header.preprocessor_version,
        ];
        let all = single
            .into_iter()
            .flatten()
            .chain(&header.authors)
            .chain(&header.organizations);
        all.for_each(|name| self.add(name));
    }

    fn found_in(&self, text: &str) -> impl Iterator<Item = &str> {
        let text = text.to_lowercase();
        let is_in = move |name: &str| match name.chars().count() < DISTINCT {
            true => text
                .split(|it: char| !it.is_alphanumeric())
                .any(|word| word == name),
            false => text.contains(name),
        };
        self.0
            .iter()
            .filter(move |(name, _)| is_in(name))
            .map(|(_, name)| name.as_str())
    }

    /// One warning for each name and attribute, with the first few instances.
    pub fn report_in(&self, model: &Model, warnings: &mut Warnings) {
        const SHOWN: usize = 3;
        let mut places = BTreeMap::<_, Vec<_>>::new();
        for instance in model.instances().filter(|_| !self.0.is_empty()) {
            let attribute = |key: u8| {
                instance
                    .entity()
                    .attributes()
                    .nth(key.into())
                    .map_or("the id or kept text", |it| it.name())
            };
            let mut look = |text: &str, key: u8| {
                for name in self.found_in(text).filter(|_| text != PLACEHOLDER) {
                    places
                        .entry((name, instance.entity().name(), attribute(key)))
                        .or_default()
                        .push(instance);
                }
            };
            for (key, value) in model.record_at(instance.index) {
                each_text(value.item(), &mut |text| look(text, key));
            }
            if model.is_irregular(instance.index) {
                look(&model.all_kept_text(instance.index), u8::MAX);
            }
        }
        let mut note = |name, place: String| {
            warnings.note(
                WarningKind::NameRemains,
                format!("{} is in {place}", Quoted(name)),
            )
        };
        for ((name, _, attribute), mut instances) in places {
            instances.dedup();
            let shown =
                Vec::from_iter(instances.iter().take(SHOWN).map(Instance::to_string)).join(", ");
            let more = instances
                .len()
                .checked_sub(SHOWN + 1)
                .map(|more| format!(" and {} more", more + 1));
            note(
                name,
                format!("{attribute} of {shown}{}", more.unwrap_or_default()),
            );
        }
        for fragment in &model.document.kept {
            self.found_in(&fragment.text).for_each(|name| {
                note(
                    name,
                    format!(
                        "the content at line {}, which was not understood",
                        fragment.line
                    ),
                )
            });
        }
        for view in &model.header().description {
            self.found_in(view)
                .for_each(|name| note(name, "the header's view definition".into()));
        }
    }
}
