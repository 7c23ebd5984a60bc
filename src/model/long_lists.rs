//! Adding a member to a list of references, and taking one out.
//!
//! One relationship may list a hundred thousand objects. To encode it again for each one that comes
//! or goes would take quadratic time and tape. So a long list is written once more with room to spare,
//! and from then on is changed where it lies. It is the only thing on the tape that ever is.

use super::Model;
use super::encoder::Encoder;
use super::referrers::Edge;
use super::revise::Revision;
use super::tape::layout::{header, tag};
use super::tape::{Item, Items};
use foldhash::HashMap;

/// A list with fewer items is simply encoded again.
const LONG: usize = 64;
/// The bytes of a reference, with its tag.
const ITEM_SIZE: usize = 5;
/// Where the count is in the header of a long list.
const COUNT_OFFSET: usize = 5;

/// A list of distinct references, followed by `UNSET` bytes that its size counts and its count does not.
#[derive(Clone)]
pub(super) struct LongList {
    position: usize,
    /// The offset of its tag on the tape.
    start: usize,
    capacity: usize,
    /// Where in the list each member is.
    places: HashMap<u32, usize>,
}

impl LongList {
    fn offset_of(&self, place: usize) -> usize {
        self.start + header::LONG_LIST + ITEM_SIZE * place
    }
}

impl Model {
    /// Adds an instance at the end of a list, unless it is in it. An unset attribute becomes a list.
    pub(crate) fn add_member(&mut self, index: u32, position: usize, member: u32) {
        let Some(mut list) = self.take_long_list(index, position) else {
            return self.add_by_encoding(index, position, member);
        };
        if !list.places.contains_key(&member) {
            self.write_item(&list, list.places.len(), Some(member));
            list.places.insert(member, list.places.len());
            if let Some(referrers) = self.indices.edited_referrers() {
                referrers.add(edge(index, position, member));
            }
        }
        self.put_long_list(index, list);
    }

    /// Takes an instance out of a list. In a long set, the last member takes its place.
    pub(crate) fn remove_member(&mut self, index: u32, position: usize, member: u32) {
        let declared = self.tables.attribute(self.store.entity(index), position).ty;
        let is_set = self
            .tables
            .aggregate(declared)
            .is_some_and(|row| !row.is_ordered());
        let list = is_set.then(|| self.take_long_list(index, position));
        let Some(mut list) = list.flatten() else {
            return self.revise(index, &mut |found| {
                let is_it = found.item.as_reference() == Some(member);
                Revision::drop_if(is_it && usize::from(found.key) == position)
            });
        };
        if let Some(place) = list.places.remove(&member) {
            let last = list.places.len();
            let moved = self.store.value_at(list.offset_of(last)).item();
            if let Some(moved) = moved.as_reference().filter(|_| place != last) {
                self.write_item(&list, place, Some(moved));
                list.places.insert(moved, place);
            }
            self.write_item(&list, last, None);
            if let Some(referrers) = self.indices.edited_referrers() {
                referrers.remove(edge(index, position, member));
            }
        }
        self.put_long_list(index, list);
    }

    fn items(&self, index: u32, position: usize) -> Items<'_> {
        match self.store.value(index, position).item() {
            Item::List(items) => items,
            _ => Items::EMPTY,
        }
    }

    fn add_by_encoding(&mut self, index: u32, position: usize, member: u32) {
        if !self
            .items(index, position)
            .any(|item| item.as_reference() == Some(member))
        {
            self.add_new_members(index, position, &[member]);
        }
    }

    /// Adds instances that are not in the list yet, and encodes it once for them all.
    pub(crate) fn add_new_members(&mut self, index: u32, position: usize, members: &[u32]) {
        let items = self.items(index, position);
        let mut value = Encoder::default();
        let list = value.open_list();
        items.values().for_each(|item| value.copy(item));
        members.iter().for_each(|member| value.reference(*member));
        value.close_list(list, (items.len() + members.len()) as u32);
        if let Some(annotation) = self.store.value(index, position).annotation() {
            value.annotate(0, annotation);
        }
        self.set_field(index, position, value.value_at(0));
    }

    /// The list, with room for one more. `None` if it is short, or is not all distinct references.
    fn take_long_list(&mut self, index: u32, position: usize) -> Option<LongList> {
        let known = self.indices.long_lists.remove(&index);
        known
            .filter(|list| list.position == position && list.places.len() < list.capacity)
            .or_else(|| self.make_room(index, position))
    }

    fn put_long_list(&mut self, index: u32, list: LongList) {
        let count = (list.places.len() as u32).to_le_bytes();
        let offset = list.start + COUNT_OFFSET;
        self.tape_mut(offset..offset + count.len())
            .copy_from_slice(&count);
        self.indices.long_lists.insert(index, list);
    }

    fn make_room(&mut self, index: u32, position: usize) -> Option<LongList> {
        let items = self.items(index, position);
        let is_annotated = self.store.value(index, position).annotation().is_some();
        if items.len() < LONG || is_annotated {
            return None;
        }
        let mut places = HashMap::default();
        let mut value = Encoder::default();
        let list = value.open_list();
        for entry in items.entries() {
            let member = entry.item.as_reference()?;
            if entry.annotation.is_some() || places.insert(member, places.len()).is_some() {
                return None;
            }
            value.reference(member);
        }
        let capacity = 2 * places.len();
        (0..ITEM_SIZE * places.len()).for_each(|_| value.unset());
        value.close_list(list, places.len() as u32);
        self.set_field(index, position, value.value_at(0));
        Some(LongList {
            position,
            start: self.store.offset_of(self.store.value(index, position)),
            capacity,
            places,
        })
    }

    fn write_item(&mut self, list: &LongList, place: usize, member: Option<u32>) {
        let item = self.tape_mut(list.offset_of(place)..list.offset_of(place + 1));
        item.fill(tag::UNSET);
        if let Some(member) = member {
            item[0] = tag::REFERENCE;
            item[1..].copy_from_slice(&member.to_le_bytes());
        }
    }
}

fn edge(source: u32, position: usize, target: u32) -> Edge {
    Edge {
        target,
        source,
        key: position as u8,
    }
}
