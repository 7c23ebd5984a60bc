//! Where the tables of a report go: to CSV in which no text is a formula, or to a workbook's sheets.

use crate::error::Result;
use crate::query::table::text::guarded;
#[cfg(feature = "spreadsheets")]
use crate::query::table::{
    columns::{Cell, Column, Kind},
    workbook::Workbook,
};
use std::io::{self, Write};

pub(super) enum Rows<'w> {
    Csv(Box<csv::Writer<&'w mut dyn Write>>),
    /// It has no workbook before the first table.
    #[cfg(feature = "spreadsheets")]
    Sheets(Option<Box<Workbook>>, Vec<Column>, &'w mut dyn Write),
}

impl<'w> Rows<'w> {
    pub fn csv(out: &'w mut dyn Write) -> Self {
        Self::Csv(Box::new(csv::Writer::from_writer(out)))
    }

    #[cfg_attr(not(feature = "spreadsheets"), expect(unused_variables))]
    pub fn workbook(out: &'w mut dyn Write) -> Result<Self> {
        #[cfg(feature = "spreadsheets")]
        return Ok(Self::Sheets(None, Vec::new(), out));
        #[cfg(not(feature = "spreadsheets"))]
        Err(crate::query::table::sink::no_workbooks())
    }

    /// Starts a table, of whose `columns` the `numeric` ones hold numbers.
    #[cfg_attr(not(feature = "spreadsheets"), expect(unused_variables))]
    pub fn start(&mut self, name: &str, columns: &[&'static str], numeric: &[&str]) -> Result<()> {
        match self {
            Self::Csv(_) => self.add(columns),
            #[cfg(feature = "spreadsheets")]
            Self::Sheets(workbook, current, _) => {
                let kind = |name| {
                    if numeric.contains(name) {
                        Kind::Number
                    } else {
                        Kind::Text
                    }
                };
                *current = columns.iter().map(|it| Column::new(it, kind(it))).collect();
                match workbook {
                    Some(workbook) => workbook.next_sheet(name, current)?,
                    None => *workbook = Some(Box::new(Workbook::new(name, current)?)),
                }
                Ok(())
            }
        }
    }

    pub fn add(&mut self, cells: &[&str]) -> Result<()> {
        match self {
            Self::Csv(writer) => {
                let cells = Vec::from_iter(cells.iter().map(|it| guarded(it)));
                let written = writer.write_record(cells.iter().map(|cell| cell.as_bytes()));
                Ok(written.map_err(io::Error::from)?)
            }
            #[cfg(feature = "spreadsheets")]
            Self::Sheets(workbook, columns, _) => {
                let cell = |(text, column): (&&str, &Column)| match column.is_numeric {
                    true => Cell::number(text.parse().ok()),
                    false => Some((*text).to_owned()).into(),
                };
                let cells = Vec::from_iter(cells.iter().zip(&*columns).map(cell));
                workbook.iter_mut().try_for_each(|it| it.add_rows(&cells))
            }
        }
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Csv(mut writer) => Ok(writer.flush()?),
            #[cfg(feature = "spreadsheets")]
            Self::Sheets(workbook, _, out) => workbook.map_or(Ok(()), |it| it.finish(out)),
        }
    }
}
