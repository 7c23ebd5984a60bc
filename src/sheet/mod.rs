//! A table that a person has edited, read from a workbook or from CSV. It knows nothing of models.
//!
//! `workbook` and `delimited` read the two forms into rows, among which this file finds the header.
//! `numbers` and `dates` read those as people write them, and `garbled` knows what a wrong encoding does.

pub(crate) mod dates;
mod delimited;
pub(crate) mod garbled;
pub(crate) mod numbers;
mod workbook;

use crate::error::{Error, ErrorKind, Result};
use crate::format::options::ReadOptions;
use crate::text::Printable;
use encoding_rs::Encoding;
use std::path::Path;

/// A table with a `global_id` column, for [`Model::apply`](crate::Model::apply).
///
/// ```
/// let sheet = ifcxml::Sheet::from_bytes("global_id;Tag\n2jDpBcQ$LiPxVPW2maoSa1;D-02\n")?;
/// let mut model = ifcxml::Model::open("testdata/cabin.ifc")?;
/// let applied = model.apply(&sheet)?;
/// assert_eq!(applied.changes[0].new.as_deref(), Some("D-02"));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Sheet {
    /// A workbook's sheets that have such a column. There is at least one.
    pub(crate) pages: Vec<Page>,
    /// For CSV, what separates the cells. Those are then all text, whatever they were in the spreadsheet.
    pub(crate) delimiter: Option<u8>,
    /// The encoding of CSV, if nothing states it.
    pub(crate) guessed_encoding: Option<&'static Encoding>,
    /// The name of each other sheet that may have been meant, and why it was not read.
    pub(crate) passed_over: Vec<(String, &'static str)>,
}

/// One cell of a [`Sheet`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum SheetCell {
    /// It has nothing.
    Empty,
    /// Text, which may also spell a number, a date or a truth value.
    Text(String),
    /// A number.
    Number(f64),
    /// A number whose format shows it as other digits, and that text: 0.25 as `25%`, or 7 as `007`.
    Formatted(f64, String),
    /// True or false.
    Boolean(bool),
    /// A date, a time or both, in ISO 8601.
    Date(String),
    /// What has no value, such as a formula's error, in words.
    Unreadable(String),
}

#[derive(Debug, Clone)]
pub(crate) struct Page {
    /// `None` if it is the only one.
    name: Option<String>,
    pub header: Row,
    /// The column of the GlobalIds.
    pub key: u32,
    pub rows: Vec<Row>,
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    /// From 0, as are the columns.
    pub number: u32,
    /// Those that are not empty, in the order of their columns.
    pub cells: Vec<(u32, SheetCell)>,
    /// For CSV, how many cells its line has.
    pub width: Option<u32>,
}

impl Row {
    fn new(number: u32, cells: impl IntoIterator<Item = SheetCell>) -> Self {
        let is_filled = |(_, cell): &(u32, SheetCell)| match cell {
            SheetCell::Text(text) => !text.is_empty(),
            cell => *cell != SheetCell::Empty,
        };
        Self {
            number,
            cells: (0..).zip(cells).filter(is_filled).collect(),
            width: None,
        }
    }

    pub fn cell(&self, column: u32) -> &SheetCell {
        let found = self.cells.binary_search_by_key(&column, |(at, _)| *at);
        found.map_or(&SheetCell::Empty, |at| &self.cells[at].1)
    }

    /// If this is a header, its column of GlobalIds.
    fn key(&self) -> Option<u32> {
        ["globalid", "ifcguid", "guid"]
            .into_iter()
            .find_map(|name| {
                let is_it =
                    |cell: &SheetCell| matches!(cell, SheetCell::Text(it) if loosely(it) == name);
                self.cells.iter().find(|it| is_it(&it.1)).map(|it| it.0)
            })
    }
}

impl SheetCell {
    pub(crate) fn is_blank(&self) -> bool {
        match self {
            Self::Text(text) => text.trim().is_empty(),
            other => *other == Self::Empty,
        }
    }
}

impl Page {
    /// `None` if no row is a header. What is above the header is a title, and is dropped.
    fn new(name: Option<String>, mut rows: Vec<Row>) -> Option<Self> {
        let (at, key) = rows
            .iter()
            .enumerate()
            .find_map(|(at, row)| Some((at, row.key()?)))?;
        let header = rows.drain(..=at).next_back()?;
        // A header may be repeated, as for each printed page.
        rows.retain(|row| row.cells != header.cells && !row.cells.iter().all(|it| it.1.is_blank()));
        Some(Self {
            name,
            header,
            key,
            rows,
        })
    }

    /// As a spreadsheet shows it: `C5`, or `Doors!C5`.
    pub fn address(&self, row: &Row, column: u32) -> String {
        let mut letters = Vec::new();
        let mut rest = u64::from(column) + 1;
        while rest > 0 {
            letters.push(char::from(b'A' + ((rest - 1) % 26) as u8));
            rest = (rest - 1) / 26;
        }
        let page = self.name.iter().map(|it| format!("{}!", Printable(it)));
        let mut address = String::from_iter(page);
        address.extend(letters.into_iter().rev());
        format!("{address}{}", u64::from(row.number) + 1)
    }
}

/// A heading without what people vary: letter case, spaces and underscores.
pub(crate) fn loosely(heading: &str) -> String {
    let kept = heading
        .chars()
        .filter(|it| !it.is_whitespace() && !"_\u{feff}".contains(*it));
    kept.flat_map(char::to_lowercase).collect()
}

fn no_header() -> Error {
    let message = "no column is headed global_id, so the rows cannot be matched with objects; \
                   start from what `ifcxml export --table schedule` writes";
    Error::new(ErrorKind::Syntax, message)
}

impl Sheet {
    /// Reads an `.xlsx` workbook or CSV, whatever the file is called.
    ///
    /// # Errors
    /// If the file cannot be read, is neither, or has no `global_id` column.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &ReadOptions::new())
    }

    /// As [`open`](Self::open). Of the options, the encoding counts for CSV, and the limit on the ratio
    /// of unpacked to packed size for a workbook.
    pub fn open_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let file = std::fs::File::open(path).map_err(Error::from);
        let sheet = file.and_then(|file| Self::read(file, options));
        sheet.map_err(|error| error.in_file(path))
    }

    /// As [`open`](Self::open), from memory.
    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self> {
        Self::read(bytes.as_ref(), &ReadOptions::new())
    }

    /// As [`open_with`](Self::open_with), from a stream.
    pub fn read(mut reader: impl std::io::Read, options: &ReadOptions) -> Result<Self> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        match bytes[..] {
            [b'P', b'K', 3 | 5, ..] => workbook::read(&bytes, options.limits),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Err(Error::new(
                ErrorKind::Syntax,
                "it is an old .xls workbook, or has a password; save it as .xlsx without one",
            )),
            _ => delimited::read(&bytes, options.encoding.as_deref()),
        }
    }

    /// A sheet from a data frame or the like. In addresses, the headings are row 1.
    ///
    /// # Errors
    /// If no heading is `global_id`.
    pub fn from_rows(
        headings: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = SheetCell>>,
    ) -> Result<Self> {
        let header = Row::new(0, headings.into_iter().map(|it| SheetCell::Text(it.into())));
        header.key().ok_or_else(no_header)?;
        let rows = (1..)
            .zip(rows)
            .map(|(number, cells)| Row::new(number, cells));
        let page = Page::new(None, std::iter::once(header).chain(rows).collect());
        Self::of(Vec::from_iter(page))
    }

    fn of(pages: Vec<Page>) -> Result<Self> {
        if pages.is_empty() {
            return Err(no_header());
        }
        Ok(Self {
            pages,
            delimiter: None,
            guessed_encoding: None,
            passed_over: Vec::new(),
        })
    }
}
