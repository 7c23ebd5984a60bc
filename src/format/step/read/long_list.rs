//! Reads the items of a huge list as they come, so that its text is never held whole.
//!
//! A statement is parsed only once it has ended. Until then, a spare reader looks at which attribute it
//! breaks off in. If that is a list, the items after the first are encoded and cut out of the text, for
//! as long as they give nothing to warn of. The true reader later finds them at the gap.

use super::Reader;
use crate::format::step::statements::{Cursor, Statements};
use crate::model::encoder::Encoder;
use crate::model::tape::Target;
use crate::schema::tables::Shape;

/// In place of an offset, where no gap is to come.
pub(super) const NO_GAP: usize = usize::MAX;

/// The items that were cut out of the statement that is next.
pub(super) struct LongList {
    /// Where they were.
    gap: usize,
    item: Shape,
    items: Encoder,
    count: u32,
    /// Its instance will be passed over.
    is_skipped: bool,
}

impl Reader {
    /// Cuts what it can out of the unfinished instance, if that has more than `long` bytes.
    #[cold]
    pub(super) fn shorten(&mut self, statements: &mut Statements, long: usize) {
        self.extend_long_list(statements);
        let mut cursor = statements.unfinished();
        if cursor.text.len() > long
            && let Some(list) = self.find_long_list(&mut cursor)
            && self
                .long_lists
                .back()
                .is_none_or(|last| last.gap < list.gap)
        {
            self.gap = self.gap.min(list.gap);
            self.long_lists.push_back(list);
            self.extend_long_list(statements);
        }
    }

    /// Writes the items that belong at the gap, and returns how many they are.
    #[cold]
    pub(super) fn fill_gap(&mut self) -> u32 {
        let list = self.long_lists.pop_front();
        self.gap = self.long_lists.front().map_or(NO_GAP, |next| next.gap);
        list.map_or(0, |list| {
            self.fields.append(list.items);
            list.count
        })
    }

    fn spare(&self) -> Self {
        Self::new(Some(self.builder.tables.release), self.builder.limits)
    }

    fn find_long_list(&self, cursor: &mut Cursor<'_>) -> Option<LongList> {
        let mut spare = self.spare();
        // Where such a string ends depends on the text that follows it.
        let has_shift = memchr::memmem::find(cursor.text, br"\S\").is_some();
        if has_shift || cursor.peek() != b'#' || spare.instance(cursor).is_ok() {
            return None;
        }
        let current = spare.current.filter(|_| !spare.is_skimming)?;
        let tables = spare.builder.tables;
        let entity = spare.builder.store.entity(current.instance);
        // The text may break off just after a surplus parameter.
        let attribute = tables.attributes_of(entity).nth(current.position)?;
        let item = tables.aggregate(attribute.ty)?.item.shape;
        let id = spare.builder.store.slot(current.instance).id();
        // A name is known by its index in the spare reader, which means nothing to this one.
        let number = Some(id).filter(|id| matches!(id, Target::Number(_)));
        cursor.at = current.start;
        (cursor.take(b'(') && self.spare().is_plain_item(cursor, item)).then(|| LongList {
            gap: cursor.at,
            item,
            items: Encoder::default(),
            count: 0,
            is_skipped: number.is_some() && self.builder.is_to_skip(entity, number),
        })
    }

    fn extend_long_list(&mut self, statements: &mut Statements) {
        let mut spare = self.spare();
        let Some(list) = self.long_lists.back_mut() else {
            return;
        };
        let mut cursor = statements.unfinished();
        cursor.at = list.gap;
        let mut end = list.gap;
        let mut length = 0;
        while cursor.take(b',') && spare.is_plain_item(&mut cursor, list.item) {
            end = cursor.at;
            length = spare.fields.len();
            list.count += 1;
            if !list.is_skipped {
                let highest = &mut self.builder.store.next_number;
                *highest = spare.builder.store.next_number.max(*highest);
            }
        }
        spare
            .fields
            .truncate(if list.is_skipped { 0 } else { length });
        list.items.append(spare.fields);
        statements.cut_out(list.gap..end);
    }

    /// Reads an item, and says whether it is whole, has no fault, and has another after it.
    fn is_plain_item(&mut self, cursor: &mut Cursor<'_>, item: Shape) -> bool {
        let start = cursor.at;
        self.parameter(cursor, Some(item), 1).is_ok()
            // The end of a string can depend on text that has not come yet.
            && !cursor.text[start..cursor.at].contains(&b'\'')
            && cursor.rest().starts_with(b",")
            && self.builder.warnings.0.is_empty()
            && self.builder.store.names.is_empty()
    }
}
