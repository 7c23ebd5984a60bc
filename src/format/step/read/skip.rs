//! Passes over an instance of geometry, when a file is read without that.

use super::Reader;
use super::long_list::NO_GAP;
use crate::error::Result;
use crate::format::step::statements::Cursor;
use crate::format::word;
use crate::model::tape::Target;
use crate::schema::tables::EntityId;

/// The offset of the semicolon after parameters that have no string and no comment.
///
/// An `=` on the way would be that of the next instance, which a lost semicolon must not hide.
#[inline]
fn end_of_plain_parameters(text: &[u8], start: usize) -> Option<usize> {
    let stop = word::find(text, start, |word| {
        word::equal(word, b';')
            | word::equal(word, b'=')
            | word::equal(word, b'\'')
            | word::equal(word, b'/')
            | word::equal(word, 0)
    });
    matches!(text.get(start..=stop)?, [b'(', .., b')', b';']).then_some(stop)
}

impl Reader {
    /// Moves the cursor from the entity's name to the semicolon.
    #[inline]
    pub(super) fn skip(
        &mut self,
        cursor: &mut Cursor<'_>,
        entity: EntityId,
        id: Target,
    ) -> Result<()> {
        self.builder.skip(entity, Some(id));
        if self.gap != NO_GAP {
            self.long_lists.clear();
            self.gap = NO_GAP;
        }
        match end_of_plain_parameters(cursor.text, cursor.at) {
            Some(end) => cursor.at = end,
            None if cursor.peek() == b'(' => {
                // The quick way does not see references, so they must not count here either.
                let next_number = self.builder.store.next_number;
                self.skim(cursor, 0)?;
                self.builder.store.next_number = next_number;
            }
            None => return Err(cursor.unexpected("`(`")),
        }
        Ok(())
    }
}
