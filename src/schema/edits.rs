//! The editions of IFC4X3 differ in a few rows, so each is stored as edits to the tables of the last.

/// Replaces `removed` rows of a base table, from row `at` on.
pub(crate) struct Edit<T: 'static> {
    pub at: usize,
    pub removed: usize,
    pub rows: &'static [T],
}

/// Applies edits that are in order and do not overlap. The result is leaked, as it is made once for a static.
pub(crate) fn edited<T: Copy>(base: &[T], edits: &[Edit<T>]) -> &'static [T] {
    let mut rows = Vec::with_capacity(base.len());
    let mut copied_to = 0;
    for edit in edits {
        rows.extend_from_slice(&base[copied_to..edit.at]);
        rows.extend_from_slice(edit.rows);
        copied_to = edit.at + edit.removed;
    }
    rows.extend_from_slice(&base[copied_to..]);
    rows.leak()
}
