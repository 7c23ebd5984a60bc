//! Exporters put content on references. What is empty, or repeats the target, is dropped; the rest
//! is kept.
//!
//! The content is read as an instance of its own, by the same reader, and then held against the
//! target.

use crate::format::options::ReadOptions;
use crate::format::xml::XSI;
use crate::format::xml::escape::push_attribute;
use crate::format::xml::long_list::Shortcut;
use crate::model::Model;
use crate::model::builder::ReferenceContent;
use crate::model::document::{Fragment, FragmentPlace};
use crate::model::tape::{self, Annotation, Entry, Item, Items, Kept, key};
use crate::model::warning::{WarningKind, Warnings};
use crate::schema::tables::{EntityId, Shape, Ty, plain};
use foldhash::{HashMap, HashSet};
use std::collections::BTreeMap;

/// Content that lies deeper, or takes more steps for each of its bytes to compare, is kept.
const MAX_DEPTH: usize = 32;
const STEPS_PER_BYTE: usize = 64;

/// A reference with its annotation, as text.
#[derive(PartialEq, Eq, Hash)]
struct Annotated {
    id: String,
    attributes: String,
    content: String,
}

/// Gives each reference with content its warning, and drops the content if it adds nothing.
pub(crate) fn settle_reference_contents(model: &mut Model, contents: Vec<ReferenceContent>) {
    if contents.is_empty() {
        return;
    }
    let mut warnings = Warnings(std::mem::take(&mut model.warnings));
    let targets = find_targets(model, &contents);
    // By holder and in order, so that the model does not depend on a hash.
    let mut needless = BTreeMap::<u32, HashSet<Annotated>>::new();
    for content in contents {
        let id = model.store().target_id(content.target).into_owned();
        let holder = content.place.instance.map(|holder| holder.index);
        let kind = if adds_nothing(model, &content, targets.get(&id).copied()) {
            if let Some(holder) = holder {
                let annotated = Annotated {
                    id,
                    attributes: content.attributes,
                    content: content.content,
                };
                needless.entry(holder).or_default().insert(annotated);
            }
            WarningKind::RepeatedContent
        } else {
            match holder {
                Some(holder) => model.mark_irregular(holder),
                None => keep_in_document(model, &id, &content),
            }
            WarningKind::ReferenceWithContent
        };
        warnings.add(kind, || content.place);
    }
    for (holder, needless) in needless {
        model.drop_annotations(holder, &|id, annotation| {
            needless.contains(&Annotated {
                id: id.into(),
                attributes: tape::text(annotation.attributes).into(),
                content: tape::text(annotation.content).into(),
            })
        });
    }
    model.warnings = warnings.0;
}

/// The instance for each id that these references name, where there is one.
fn find_targets(model: &Model, contents: &[ReferenceContent]) -> HashMap<String, u32> {
    let wanted: HashSet<_> = contents
        .iter()
        .map(|content| model.store().target_id(content.target))
        .collect();
    model
        .instances()
        .filter_map(|instance| Some((instance.file_id()?, instance.index)))
        .filter(|(id, _)| wanted.contains(id))
        .map(|(id, index)| (id.into_owned(), index))
        .collect()
}

fn own_attributes(content: &ReferenceContent) -> &str {
    Annotation {
        attributes: content.attributes.as_bytes(),
        content: b"",
    }
    .own_attributes()
}

/// A reference at the top level has no instance to hold it, so it is kept as a whole element.
fn keep_in_document(model: &mut Model, id: &str, content: &ReferenceContent) {
    let name = if content.entity == EntityId::NONE {
        "Entity"
    } else {
        model.tables.entity(content.entity).name
    };
    let mut reference = Vec::new();
    push_attribute("ref", id, &mut reference);
    let start = format!(
        "<{name}{}{}",
        tape::text(&reference),
        own_attributes(content)
    );
    let text = match &*content.content {
        "" => format!("{start}/>"),
        inner => format!("{start}>{inner}</{name}>"),
    };
    let line = content.place.line.unwrap_or(0);
    model.document.kept.push(Fragment {
        place: FragmentPlace::Body,
        kind: Kept::Xml,
        text,
        line,
    });
}

/// Whether the content says only what the target does. Without a target it must say nothing at all.
fn adds_nothing(model: &Model, content: &ReferenceContent, target: Option<u32>) -> bool {
    let entity = target.map_or(content.entity, |target| model.store().entity(target));
    if entity == EntityId::NONE {
        return false;
    }
    let name = model.tables.entity(entity).name;
    let text = format!(
        "<ifcXML xmlns:xsi=\"{XSI}\"><{name}{}>{}</{name}></ifcXML>",
        own_attributes(content),
        content.content
    );
    let Ok(builder) = super::read(
        &mut text.as_bytes(),
        &ReadOptions::new(),
        Some(model.release()),
        &mut Shortcut::Closed,
    ) else {
        return false;
    };
    let copy = builder.finish();
    let mut comparison = Comparison {
        copy: &copy,
        model,
        open: Vec::new(),
        steps: STEPS_PER_BYTE * text.len(),
    };
    !copy.is_empty() && comparison.instance(0, target)
}

/// Each method says whether a part of `copy` tells nothing that its counterpart in `model` does
/// not.
struct Comparison<'m> {
    copy: &'m Model,
    model: &'m Model,
    /// The pairs being compared, which a relationship under an inverse points back to.
    open: Vec<(u32, Option<u32>)>,
    /// How many more values may be compared. Matching the members of sets could otherwise take
    /// exponential time.
    steps: usize,
}

impl<'m> Comparison<'m> {
    fn instance(&mut self, copy: u32, original: Option<u32>) -> bool {
        if let Some((_, counterpart)) = self.open.iter().find(|(open, _)| *open == copy) {
            return original.is_none() || *counterpart == original;
        }
        let is_same_entity = |original| {
            self.model.tables.is_a(
                self.model.store().entity(original),
                self.copy.store().entity(copy),
            )
        };
        if self.open.len() == MAX_DEPTH || !original.is_none_or(is_same_entity) {
            return false;
        }
        self.open.push((copy, original));
        let holds = self.attributes(copy, original)
            && self.kept_text(copy, original)
            && self.inverses(copy, original);
        self.open.pop();
        holds
    }

    fn attributes(&mut self, copy: u32, original: Option<u32>) -> bool {
        let entity = self.copy.store().entity(copy);
        self.copy
            .store()
            .record(copy)
            .attributes()
            .all(|(position, value)| {
                let counterpart = original.map_or(Item::Unset, |index| {
                    self.model.store().value(index, position).item()
                });
                self.value(
                    value.into(),
                    counterpart,
                    self.copy.tables.attribute(entity, position).ty,
                )
            })
    }

    fn kept_text(&self, copy: u32, original: Option<u32>) -> bool {
        let text = self.copy.kept_text(copy);
        text.is_empty() || original.is_some_and(|original| self.model.kept_text(original) == text)
    }

    fn inverses(&mut self, copy: u32, original: Option<u32>) -> bool {
        let copy_model = self.copy;
        let model = self.model;
        let entity = copy_model.store().entity(copy);
        copy_model
            .tables
            .inverses_of(entity)
            .enumerate()
            .all(|(at, row)| {
                let counterparts = || {
                    original
                        .into_iter()
                        .flat_map(|index| model.pointing_at(index, row.source, row.position))
                };
                // What is nested in this instance comes after it. Whatever points here from before
                // is its owner.
                let nested = copy_model
                    .pointing_at(copy, row.source, row.position)
                    .filter(|member| *member > copy);
                let listed = copy_model
                    .store()
                    .record(copy)
                    .filter(|(key, _)| *key == key::INVERSE + at as u8);
                let mut members = nested
                    .map(|member| Entry::plain(Item::Reference(member)))
                    .chain(listed.map(|(_, value)| value.into()));
                let ty = plain(Shape::Entity(row.source));
                members.all(|member| self.is_among(member, counterparts().map(Item::Reference), ty))
            })
    }

    /// Unset is tried first, since a member that says nothing needs no counterpart.
    fn is_among(
        &mut self,
        copy: Entry<'m>,
        originals: impl Iterator<Item = Item<'m>>,
        ty: Ty,
    ) -> bool {
        std::iter::once(Item::Unset)
            .chain(originals)
            .take(self.steps)
            .any(|original| self.value(copy, original, ty))
    }

    fn value(&mut self, copy: Entry<'m>, original: Item<'m>, ty: Ty) -> bool {
        self.steps = self.steps.saturating_sub(1);
        if self.steps == 0
            || copy
                .annotation
                .is_some_and(|annotation| !annotation.is_only_an_id())
        {
            return false;
        }
        let tables = self.model.tables;
        match (copy.item, original) {
            (Item::Unset | Item::Nil(_) | Item::Text(b""), _) => true,
            (Item::Reference(copy), _) => {
                let counterpart = original.as_reference();
                counterpart.is_some() && self.instance(copy, counterpart)
                    // An instance with nothing in it says nothing, unless others can refer to it.
                    || self.copy.at(copy).file_id().is_none() && self.instance(copy, None)
            }
            (Item::Dangling(..), _) => self.copy.id_in(copy.item) == self.model.id_in(original),
            (Item::Typed(id, inner), Item::Typed(other, original)) if id == other => {
                self.value(inner.into(), original.item(), tables.ty(id))
            }
            (Item::Typed(id, inner), _) => self.value(inner.into(), Item::Unset, tables.ty(id)),
            (Item::List(items), Item::List(originals)) => self.list(items, originals, ty),
            (Item::List(items), _) => self.list(items, Items::EMPTY, ty),
            (copy, _) => copy.is_same_scalar(original),
        }
    }

    /// Part of a set repeats it. Part of a list is another list.
    fn list(&mut self, items: Items<'m>, originals: Items<'m>, ty: Ty) -> bool {
        let declared = self.model.tables.aggregate(ty);
        let item_type = declared.map_or(ty, |declared| declared.item);
        let in_order = items.len() == originals.len()
            && items
                .entries()
                .zip(originals)
                .all(|(item, original)| self.value(item, original, item_type));
        let among = if declared.is_some_and(|declared| !declared.is_ordered()) {
            originals
        } else {
            Items::EMPTY
        };
        in_order
            || items
                .entries()
                .all(|item| self.is_among(item, among, item_type))
    }
}
