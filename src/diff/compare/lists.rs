//! Decides which item of one list or set is which of the other, and compares those.

use super::{Comparer, Declared, Step};
use crate::diff::digest::Digest;
use crate::diff::pairing::{Both, Which, pair_by};
use crate::model::tape::{Item, Items};
use crate::schema::tables::Ty;
use foldhash::HashMap;

#[derive(Clone, Copy)]
struct Entry<'m> {
    /// Its place in its list, which a path shows.
    at: usize,
    value: Declared<'m>,
}

impl<'m> Comparer<'_, 'm> {
    pub(super) fn lists(&mut self, lists: Both<Items<'m>>, types: Both<Ty>) {
        let aggregates =
            Both::from_fn(|which| self.sides[which].model.tables.aggregate(types[which]));
        // A faulty file may have a list where none is declared. Its order counts.
        let is_ordered = aggregates.new.is_none_or(|list| list.is_ordered());
        let is_same_length = lists.old.len() == lists.new.len();
        let entries = |which, items: Items<'m>| {
            let ty = aggregates[which].map_or(types[which], |list| list.item);
            items.enumerate().map(move |(at, item)| Entry {
                at,
                value: Declared { item, ty },
            })
        };
        let old = entries(Which::Old, lists.old);
        let new = entries(Which::New, lists.new);
        // Coordinates take this way, which allocates nothing.
        if is_ordered && is_same_length {
            for (old, new) in old.zip(new) {
                self.entries(Both { old, new });
            }
            return;
        }
        let mut old: Vec<_> = old.collect();
        let mut new: Vec<_> = new.collect();
        let pairs = if is_ordered {
            self.pair_in_order(&mut old, &mut new)
        } else {
            self.pair_in_any_order(&mut old, &mut new)
        };
        for pair in pairs {
            self.entries(pair);
        }
        for Entry { at, value } in old {
            self.within(Step::Index(at), |comparer| {
                comparer.note(Some(value.item), None)
            });
        }
        for Entry { at, value } in new {
            self.within(Step::Index(at), |comparer| {
                comparer.note(None, Some(value.item))
            });
        }
    }

    fn entries(&mut self, pair: Both<Entry<'m>>) {
        let values = pair.map(|entry| entry.value);
        self.within(Step::Index(pair.new.at), |comparer| comparer.values(values));
    }

    fn digest(&self, which: Which, entry: Entry<'m>) -> Digest {
        self.sides[which].item(entry.value.item, entry.value.ty)
    }

    /// What is the same at the end has stayed, and the rest is paired from the start. So one item that
    /// was put in or taken out is one change, wherever it stands.
    fn pair_in_order(
        &self,
        old: &mut Vec<Entry<'m>>,
        new: &mut Vec<Entry<'m>>,
    ) -> Vec<Both<Entry<'m>>> {
        while let (Some(before), Some(after)) = (old.last(), new.last())
            && self.digest(Which::Old, *before).exact == self.digest(Which::New, *after).exact
        {
            old.pop();
            new.pop();
        }
        let common = old.len().min(new.len());
        let pairs = old.drain(..common).zip(new.drain(..common));
        pairs.map(|(old, new)| Both { old, new }).collect()
    }

    /// Equal items cancel out. Then similar parts are paired, and plain values that differ only in numbers.
    fn pair_in_any_order(
        &self,
        old: &mut Vec<Entry<'m>>,
        new: &mut Vec<Entry<'m>>,
    ) -> Vec<Both<Entry<'m>>> {
        pair_by(old, new, |which, entry| {
            Some(self.digest(which, entry).exact)
        });

        let parts = |which: Which, entries: &[Entry<'m>]| -> Vec<u32> {
            let targets = entries
                .iter()
                .filter_map(|entry| entry.value.item.as_reference());
            targets
                .filter(|index| !self.sides[which].is_identified(*index))
                .collect()
        };
        let similar = self.pair_similar(&mut parts(Which::Old, old), &mut parts(Which::New, new));
        let partners: HashMap<_, _> = similar.iter().map(|pair| (pair.old, pair.new)).collect();
        let mut pairs = pair_by(old, new, |which, entry| match (which, entry.value.item) {
            (Which::Old, Item::Reference(index)) => partners.get(&index).copied(),
            (Which::New, Item::Reference(index)) => Some(index),
            _ => None,
        });

        pairs.extend(pair_by(old, new, |which, entry| {
            (!entry.value.item.is_reference()).then(|| self.digest(which, entry).shape)
        }));
        pairs
    }
}
