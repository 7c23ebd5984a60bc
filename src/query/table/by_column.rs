//! A batch of rows, column by column, as Parquet and Arrow want it.

use super::columns::{Cell, Column};
use std::borrow::Cow;

/// The values of one column in a batch of rows. [`Table::by_columns`](super::Table::by_columns) gives them.
#[derive(Debug, Clone)]
pub struct TableColumn {
    name: Cow<'static, str>,
    is_numeric: bool,
    is_boolean: bool,
    /// One for each row: 1 where it has a value, which is Parquet's definition level.
    pub(super) levels: Vec<i16>,
    pub(super) numbers: Vec<f64>,
    pub(super) text: String,
    /// Where each string ends in `text`.
    pub(super) ends: Vec<usize>,
}

impl TableColumn {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it has numbers, and not text.
    pub fn is_numeric(&self) -> bool {
        self.is_numeric
    }

    /// Whether its text is only ever `true` or `false`, which [`booleans`](Self::booleans) gives as such.
    pub fn is_boolean(&self) -> bool {
        self.is_boolean
    }

    /// The truth value in each row. Only a column that [`is_boolean`](Self::is_boolean) has any.
    pub fn booleans(&self) -> impl ExactSizeIterator<Item = Option<bool>> {
        let texts = self.texts();
        texts.map(|text| text.filter(|_| self.is_boolean)?.parse().ok())
    }

    /// The number in each row. A column of text has none.
    pub fn numbers(&self) -> impl ExactSizeIterator<Item = Option<f64>> {
        self.spread(self.numbers.iter().copied())
    }

    /// The text in each row. A column of numbers has none.
    pub fn texts(&self) -> impl ExactSizeIterator<Item = Option<&str>> {
        let starts = std::iter::once(&0).chain(&self.ends);
        self.spread(
            starts
                .zip(&self.ends)
                .map(|(start, end)| &self.text[*start..*end]),
        )
    }

    fn spread<T>(
        &self,
        mut values: impl Iterator<Item = T>,
    ) -> impl ExactSizeIterator<Item = Option<T>> {
        self.levels
            .iter()
            .map(move |level| (*level > 0).then(|| values.next())?)
    }
}

impl TableColumn {
    /// One with this many rows, and no value yet.
    pub(super) fn new(column: &Column, rows: usize) -> Self {
        Self {
            name: column.name.clone(),
            is_numeric: column.is_numeric,
            is_boolean: column.is_boolean,
            levels: vec![0; rows],
            numbers: Vec::new(),
            text: String::new(),
            ends: Vec::new(),
        }
    }

    /// Rows must be filled in order, and each at most once.
    pub(super) fn fill(&mut self, row: usize, cell: &Cell<'_>) {
        match cell {
            Cell::Null => return,
            Cell::Number(number) => self.numbers.push(*number),
            Cell::Text(text) => {
                self.text.push_str(text);
                self.ends.push(self.text.len());
            }
        }
        self.levels[row] = 1;
    }
}

pub(super) fn by_column(columns: &[Column], cells: &[Cell<'_>]) -> Vec<TableColumn> {
    let gather = |(at, column): (usize, &Column)| {
        let mut values = TableColumn::new(column, cells.len() / columns.len());
        let own = cells.iter().skip(at).step_by(columns.len());
        own.enumerate()
            .for_each(|(row, cell)| values.fill(row, cell));
        values
    };
    columns.iter().enumerate().map(gather).collect()
}
