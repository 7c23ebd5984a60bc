//! A copy of some of a model's instances, as a model of its own. They keep their order and file ids.

use super::Model;
use super::document::Document;
use super::encoder::{Encoder, redirect_in_place};
use super::format::Format;
use super::revise::Revision;
use super::store::{Slot, Store, flag};
use super::tape::{Item, Stored, Target, key};
use foldhash::HashMap;

/// Which instances to copy, and how much of each.
pub(crate) trait Choice {
    /// In rising order.
    fn members(&self) -> &[u32];

    /// Whether the copy of this member is to have no fields at all.
    fn is_hollow(&self, index: u32) -> bool;

    /// The references that stay in this field of `source`, if they are known without a search of it.
    fn few_kept(&self, source: u32, key: u8) -> Option<&[u32]>;

    /// Whether a reference in this field of `source` stays. Only one to a member may.
    fn keeps(&self, source: u32, key: u8, target: u32) -> bool;
}

impl Model {
    /// The copy of `choice.members()[n]` has the index `n`.
    pub(crate) fn subset(&self, choice: &impl Choice, document: Document) -> Self {
        // Zeroed memory costs nothing until it is touched, so a small subset is quick.
        let mut places = vec![0; self.store.slots.len()];
        for (place, index) in (0..).zip(choice.members()) {
            places[*index as usize] = place;
        }
        let mut store = Store {
            slots: Vec::with_capacity(choice.members().len()),
            next_number: self.store.next_number,
            large_numbers: self.store.large_numbers.clone(),
            ..Store::default()
        };
        let mut has_dangling = false;
        let mut fields = Encoder::default();
        for (place, &index) in (0..).zip(choice.members()) {
            let Slot {
                entity,
                number,
                mut flags,
                ..
            } = self.store.slot(index);
            fields.truncate(0);
            if choice.is_hollow(index) {
                flags = flag::ANONYMOUS;
            } else {
                for (key, value) in self.store.record(index) {
                    if let Some(kept) = choice.few_kept(index, key) {
                        fields.key(key);
                        let list = fields.open_list();
                        kept.iter()
                            .for_each(|it| fields.reference(places[*it as usize]));
                        fields.close_list(list, kept.len() as u32);
                        continue;
                    }
                    has_dangling |= !self.store.names.is_empty() && value.has_dangling();
                    let keeps = |target| choice.keeps(index, key, target);
                    if copy_field(key, value, keeps, &places, &mut fields) {
                        self.unset_if_emptied(index, key, &mut fields);
                    }
                }
            }
            store.slots.push(Slot::new(entity, number, flags, 0));
            store.set_record(place, fields.since(0));
        }
        // There may be a name for every instance, but only a dangling reference needs them.
        if has_dangling || !self.store.kept_ids.is_empty() {
            store.names.clone_from(&self.store.names);
            store.kept_ids.clone_from(&self.store.kept_ids);
        }
        Self::assemble(self.tables, store, document, Vec::new())
    }

    /// Adds copies of these instances of another model of the same release, in this order, without
    /// their file ids. `places` has the index here of each instance that a kept reference leads to.
    pub(crate) fn append_copies(
        &mut self,
        source: &Self,
        members: &[u32],
        places: &[u32],
        keeps: impl Fn(u32, u8, u32) -> bool,
    ) {
        self.forget_indices();
        let mut fields = Encoder::default();
        let mut missing = HashMap::default();
        // Only ifcXML gives ids to values.
        let may_have_ids = source.source_format() != Some(Format::Step);
        for &index in members {
            fields.truncate(0);
            let mut has_dangling = false;
            let record = source.store.record(index);
            for (key, value) in record.filter(|(key, _)| *key != key::NAME && *key < key::INVERSE) {
                has_dangling |= value.has_dangling();
                if copy_field(
                    key,
                    value,
                    |target| keeps(index, key, target),
                    places,
                    &mut fields,
                ) {
                    source.unset_if_emptied(index, key, &mut fields);
                }
            }
            if may_have_ids {
                fields = fields.without_ids();
            }
            let copy = self.append(source.store.entity(index), fields.since(0));
            if source.is_irregular(index) {
                self.mark_irregular(copy);
            }
            if has_dangling {
                self.renumber_dangling(copy, &mut missing);
            }
        }
    }

    /// The id that a copied reference misses may be that of an instance here, so it gets one that is not.
    fn renumber_dangling(&mut self, index: u32, missing: &mut HashMap<Target, u32>) {
        let mut targets = Vec::new();
        for (_, value) in self.store.record(index) {
            value.each_reference(|item| {
                if let Item::Dangling(target, _) = item {
                    targets.push(target);
                }
            });
        }
        for target in targets {
            missing
                .entry(target)
                .or_insert_with(|| self.store.fresh_number());
        }
        self.revise(index, &mut |found| match found.item {
            Item::Dangling(target, entity) => {
                Revision::Dangling(Target::Number(missing[&target]), entity)
            }
            _ => Revision::Keep,
        });
    }

    /// Takes the last field off again if it is an optional list with nothing left in it.
    fn unset_if_emptied(&self, index: u32, key: u8, fields: &mut Encoder) {
        let mut attributes = self.tables.attributes_of(self.store.entity(index));
        let is_optional = attributes
            .nth(key.into())
            .is_some_and(|row| row.is_optional);
        if let Some((last, value)) = fields.record_at(0).last()
            && last == key
            && is_optional
            && value.item().is_nothing()
        {
            fields.truncate(fields.offset_of(value) - 1);
        }
    }
}

/// Returns whether any reference was dropped.
#[inline]
fn copy_field(
    key: u8,
    value: Stored<'_>,
    keeps: impl Fn(u32) -> bool,
    places: &[u32],
    fields: &mut Encoder,
) -> bool {
    let mut has_references = false;
    let mut drops_any = false;
    value.each_reference(|item| {
        if let Item::Reference(target) = item {
            has_references = true;
            drops_any |= !keeps(target);
        }
    });
    if drops_any {
        fields.revised_field(key, value, &mut |found| match found.item {
            Item::Reference(target) if keeps(target) => {
                Revision::Reference(places[target as usize])
            }
            item => Revision::drop_if(item.as_reference().is_some()),
        });
        return true;
    }
    // The usual case, in which no value needs decoding.
    fields.key(key);
    let start = fields.len();
    fields.copy(value);
    if has_references {
        let copied = &mut fields.bytes_mut()[start..];
        redirect_in_place(copied, |target| places[target as usize]);
    }
    false
}
