//! Rows as an Excel workbook. It is held in memory until it is finished.

use super::columns::{Cell, Column, Kind};
use super::sink::failure;
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt;
use crate::text::Quoted;
use rust_xlsxwriter::utility::{cell_range_absolute, row_col_to_cell};
use rust_xlsxwriter::{DataValidation, Format, Formula, Worksheet};
use std::io::Write;

/// Excel's limits. The header is one of the rows, and characters are counted in UTF-16.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: usize = 1 << 14;
const LONGEST_TEXT: usize = 32_767;

/// In characters. A heading needs room for the button of its filter.
const WIDEST_COLUMN: usize = 60;
const FILTER_BUTTON: usize = 4;
const NUMBER_WIDTH: usize = 12;

/// The hidden sheet with the drop-down lists that do not fit in a rule of their own.
const LISTS: &str = "lists";

pub(crate) struct Workbook {
    finished: Vec<Worksheet>,
    sheet: Worksheet,
    columns: Vec<Column>,
    widths: Vec<usize>,
    /// How many the current sheet has, with its header.
    rows: u32,
    lists: Vec<Vec<String>>,
}

fn beyond_excel(what: String, advice: &str) -> Error {
    let message = format!("{what}; {advice}, or write another format such as CSV");
    Error::new(ErrorKind::Limit, message)
}

impl Workbook {
    /// One whose first sheet has this name and these columns.
    pub fn new(name: &str, columns: &[Column]) -> Result<Self> {
        let mut workbook = Self {
            finished: Vec::new(),
            sheet: Worksheet::new(),
            columns: Vec::new(),
            widths: Vec::new(),
            rows: 0,
            lists: Vec::new(),
        };
        workbook.start_sheet(name, columns)?;
        Ok(workbook)
    }

    #[cfg(feature = "report")]
    pub fn next_sheet(&mut self, name: &str, columns: &[Column]) -> Result<()> {
        self.finish_sheet()?;
        self.start_sheet(name, columns)
    }

    fn start_sheet(&mut self, name: &str, columns: &[Column]) -> Result<()> {
        if columns.len() > MOST_COLUMNS {
            let what = format!(
                "a workbook holds {MOST_COLUMNS} columns, and the table has {}",
                columns.len()
            );
            return Err(beyond_excel(what, "choose some with --columns"));
        }
        self.sheet
            .set_name(name)
            .map_err(failure)?
            .set_freeze_panes(1, 0)
            .map_err(failure)?;
        (self.columns, self.rows) = (columns.into(), 0);
        self.widths = columns
            .iter()
            .map(|it| width(&it.name) + FILTER_BUTTON)
            .collect();
        let heading = Format::new().set_bold().set_background_color("#E7ECF2");
        for (at, column) in (0..).zip(columns) {
            self.check_length(at, &column.name)?;
            self.sheet
                .write_string_with_format(0, at, &*column.name, &heading)
                .map_err(failure)?;
            // Otherwise Excel would make a number of 007 and a date of 1-2, as they are typed.
            let typed_as = match column.form.kind {
                Kind::Text => "@",
                Kind::Date => "yyyy-mm-dd",
                _ => continue,
            };
            self.sheet
                .set_column_format(at, &Format::new().set_num_format(typed_as))
                .map_err(failure)?;
        }
        self.rows = 1;
        Ok(())
    }

    /// The cells of whole rows.
    pub fn add_rows(&mut self, cells: &[Cell<'_>]) -> Result<()> {
        for row in cells.chunks(self.columns.len()) {
            if self.rows == MOST_ROWS {
                let what = format!("a workbook holds {MOST_ROWS} rows, and the table has more");
                return Err(beyond_excel(what, "take fewer objects or models"));
            }
            interrupt::checkpoint_at(self.rows);
            (0..)
                .zip(row)
                .try_for_each(|(at, cell)| self.add_cell(at, cell))?;
            self.rows += 1;
        }
        Ok(())
    }

    fn add_cell(&mut self, at: u16, cell: &Cell<'_>) -> Result<()> {
        let is_truth = self.columns[usize::from(at)].form.kind == Kind::Truth;
        let needed = match cell {
            Cell::Null => return Ok(()),
            Cell::Number(number) => {
                self.sheet
                    .write_number(self.rows, at, *number)
                    .map_err(failure)?;
                NUMBER_WIDTH
            }
            Cell::Text(text) if is_truth && let Ok(truth) = text.parse() => {
                self.sheet
                    .write_boolean(self.rows, at, truth)
                    .map_err(failure)?;
                text.len()
            }
            Cell::Text(text) => {
                self.check_length(at, text)?;
                self.sheet
                    .write_string(self.rows, at, &**text)
                    .map_err(failure)?;
                width(text)
            }
        };
        let widest = &mut self.widths[usize::from(at)];
        *widest = needed.max(*widest);
        Ok(())
    }

    fn check_length(&self, at: u16, text: &str) -> Result<()> {
        if text.len() <= LONGEST_TEXT || text.encode_utf16().count() <= LONGEST_TEXT {
            return Ok(());
        }
        let what = format!(
            "a workbook's cell holds {LONGEST_TEXT} characters, and {} in the column {} has more",
            row_col_to_cell(self.rows, at),
            Quoted(&self.columns[usize::from(at)].name)
        );
        Err(beyond_excel(what, "leave that row or column out"))
    }

    fn finish_sheet(&mut self) -> Result<()> {
        let mut sheet = std::mem::take(&mut self.sheet);
        let last_row = self.rows - 1;
        sheet
            .autofilter(0, 0, last_row, self.columns.len() as u16 - 1)
            .map_err(failure)?;
        for (at, column) in (0..).zip(std::mem::take(&mut self.columns)) {
            let width = self.widths[usize::from(at)].min(WIDEST_COLUMN);
            sheet
                .set_column_width(at, width as f64 + 1.0)
                .map_err(failure)?;
            if !column.form.choices.is_empty() && last_row > 0 {
                let list = self.drop_down(column.form.choices);
                sheet
                    .add_data_validation(1, at, last_row, at, &list)
                    .map_err(failure)?;
            }
        }
        self.finished.push(sheet);
        Ok(())
    }

    fn drop_down(&mut self, choices: Vec<String>) -> DataValidation {
        // A list within the rule is part of a formula, so it is for plain words only.
        let is_plain = |it: &String| it.chars().all(|it| it.is_alphanumeric() || it == '_');
        if choices.iter().all(is_plain)
            && let Ok(list) = DataValidation::new().allow_list_strings(&choices)
        {
            return list;
        }
        let column = self.lists.len() as u16;
        let range = cell_range_absolute(0, column, choices.len() as u32 - 1, column);
        self.lists.push(choices);
        DataValidation::new().allow_list_formula(Formula::new(format!("={LISTS}!{range}")))
    }

    pub fn finish(mut self, out: &mut dyn Write) -> Result<()> {
        self.finish_sheet()?;
        let mut book = rust_xlsxwriter::Workbook::new();
        self.finished
            .into_iter()
            .for_each(|it| book.push_worksheet(it));
        if !self.lists.is_empty() {
            let sheet = book
                .add_worksheet()
                .set_name(LISTS)
                .map_err(failure)?
                .set_hidden(true);
            for (at, choices) in (0..).zip(self.lists) {
                sheet.write_column(0, at, choices).map_err(failure)?;
            }
        }
        Ok(out.write_all(&book.save_to_buffer().map_err(failure)?)?)
    }
}

/// Capitals and the characters of East Asia are wider than the digit by which Excel measures.
fn width(text: &str) -> usize {
    let tenths = text.chars().take(WIDEST_COLUMN).map(|it| match it {
        '\u{2E80}'.. => 20,
        _ if it.is_uppercase() => 13,
        _ => 10,
    });
    tenths.sum::<usize>().div_ceil(10)
}
