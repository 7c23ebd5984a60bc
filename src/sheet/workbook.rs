//! Reads the sheets of an `.xlsx` workbook.

use super::{Page, Row, Sheet, SheetCell};
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt;
use crate::limits::Limits;
use crate::model::number::{real_to_string, tidied, whole};
use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use foldhash::HashMap;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Cursor, Read};

type Book<'b> = Xlsx<Cursor<&'b [u8]>>;

fn damaged(error: impl Display) -> Error {
    let message =
        format!("it is damaged, or is no .xlsx workbook ({error}); save it again as .xlsx or CSV");
    Error::new(ErrorKind::Syntax, message)
}

/// The bytes that the workbook may still give.
struct Budget {
    left: u64,
    limits: Limits,
}

impl Budget {
    fn new(bytes: &[u8], limits: Limits) -> Self {
        let left = limits.most_unpacked(bytes.len() as u64);
        Self { left, limits }
    }

    fn spend(&mut self, bytes: u64) -> Result<()> {
        self.left = self.left.checked_sub(bytes).ok_or_else(|| {
            let what = "the workbook has a higher ratio of unpacked to packed size than";
            Limits::exceeded(what, self.limits.max_zip_ratio, Some("max-zip-ratio"))
        })?;
        Ok(())
    }

    /// One shared text or merged cell can stand in a million places, so each use counts.
    fn spend_on(&mut self, cell: &SheetCell) -> Result<()> {
        const SMALLEST_CELL: usize = "<c><v>1</v></c>".len();
        let size = match cell {
            SheetCell::Text(text) => text.len(),
            _ => 0,
        };
        self.spend((SMALLEST_CELL + size) as u64)
    }
}

pub(super) fn read(bytes: &[u8], limits: Limits) -> Result<Sheet> {
    check_size(bytes, Budget::new(bytes, limits))?;
    let mut book = Book::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut budget = Budget::new(bytes, limits);
    let (mut pages, mut passed_over) = (Vec::new(), Vec::new());
    for sheet in book.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let rows = rows(&mut book, &sheet.name, &mut budget)?;
        let (is_empty, is_hidden) = (rows.is_empty(), sheet.visible != SheetVisible::Visible);
        match Page::new(Some(sheet.name.clone()), rows) {
            Some(_) if is_hidden => passed_over.push((sheet.name, "it is hidden")),
            Some(mut page) => {
                for merged in book
                    .merge_cells_by_sheet_name(&sheet.name)
                    .map_err(damaged)?
                {
                    spread(&mut page, merged, &mut budget)?;
                }
                pages.push(page);
            }
            None if is_empty || is_hidden => {}
            None => passed_over.push((sheet.name, "no column in it is headed global_id")),
        }
    }
    if let [only] = &mut pages[..] {
        only.name = None;
    }
    Ok(Sheet {
        passed_over,
        ..Sheet::of(pages)?
    })
}

/// The sizes that an archive states may be lies, so each part is unpacked to nowhere first.
fn check_size(bytes: &[u8], mut budget: Budget) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    for at in 0..archive.len() {
        interrupt::checkpoint();
        let part = archive.by_index(at).map_err(damaged)?;
        let mut bounded = part.take(budget.left.saturating_add(1));
        budget.spend(io::copy(&mut bounded, &mut io::sink()).map_err(damaged)?)?;
    }
    Ok(())
}

/// Cell by cell, as a whole range would take memory for all that lies between two far corners.
fn rows(book: &mut Book<'_>, name: &str, budget: &mut Budget) -> Result<Vec<Row>> {
    let formats = formats(book, name)?;
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let mut rows = BTreeMap::<u32, Vec<_>>::new();
    while let Some(found) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        let cell = match found.value {
            DataRef::Empty if found.formula.is_some() => SheetCell::Unreadable(
                "a formula that was never worked out; open and save the workbook in a spreadsheet program".into(),
            ),
            value => match (cell(value), formats.get(&found.pos)) {
                (SheetCell::Number(number), Some(format)) => format.show(number),
                (cell, _) => cell,
            },
        };
        if cell != SheetCell::Empty {
            budget.spend_on(&cell)?;
            interrupt::checkpoint_at(found.pos.0);
            rows.entry(found.pos.0)
                .or_default()
                .push((found.pos.1, cell));
        }
    }
    let row = |(number, mut cells): (u32, Vec<(u32, SheetCell)>)| {
        cells.sort_by_key(|(column, _)| *column);
        cells.dedup_by_key(|(column, _)| *column);
        Row {
            number,
            cells,
            width: None,
        }
    };
    Ok(rows.into_iter().map(row).collect())
}

/// The number formats that change what a person takes a cell to say.
#[derive(Clone, Copy)]
enum Format {
    Percent,
    /// With zeros in front, up to this many digits.
    Padded(u8),
}

impl Format {
    fn of(code: &str) -> Option<Self> {
        // A percent sign in quotes or after a backslash is only printed, and multiplies nothing.
        let mut outside_quotes = code.split('"').step_by(2);
        if outside_quotes.any(|it| it.replace(r"\%", "").contains('%')) {
            return Some(Self::Percent);
        }
        let digits = u8::try_from(code.len()).ok().filter(|it| *it > 1);
        digits
            .filter(|_| code.bytes().all(|it| it == b'0'))
            .map(Self::Padded)
    }

    fn show(self, number: f64) -> SheetCell {
        let text = match (self, whole(number)) {
            (Self::Percent, _) => real_to_string(tidied(number * 100.0)) + "%",
            (Self::Padded(digits), Some(whole @ 0..)) => format!("{whole:00$}", digits.into()),
            _ => return SheetCell::Number(number),
        };
        SheetCell::Formatted(number, text)
    }
}

/// By row and column. The reader gives formats only in a pass of their own, which most workbooks are spared.
fn formats(book: &mut Book<'_>, name: &str) -> Result<HashMap<(u32, u32), Format>> {
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let codes = reader.styles().iter().map(|it| it.number_format.as_ref());
    let by_style = Vec::from_iter(codes.map(|it| Format::of(&it?.format_code)));
    let mut formats = HashMap::default();
    if by_style.iter().any(Option::is_some) {
        while let Some((row, column, style)) = reader.next_style_id().map_err(damaged)? {
            let format = by_style.get(style).copied().flatten();
            formats.extend(format.map(|it| ((row, column), it)));
        }
    }
    Ok(formats)
}

fn cell(value: DataRef<'_>) -> SheetCell {
    match value {
        DataRef::Empty | DataRef::SharedString("") => SheetCell::Empty,
        DataRef::String(text) if text.is_empty() => SheetCell::Empty,
        DataRef::String(text) | DataRef::DurationIso(text) => SheetCell::Text(text),
        DataRef::SharedString(text) => SheetCell::Text(text.into()),
        DataRef::Int(number) => SheetCell::Number(number as f64),
        DataRef::Float(number) => SheetCell::Number(number),
        DataRef::Bool(truth) => SheetCell::Boolean(truth),
        DataRef::DateTimeIso(text) => SheetCell::Date(text),
        DataRef::DateTime(moment) => date(moment),
        DataRef::Error(error) => SheetCell::Unreadable(format!("the error {error}")),
    }
}

fn date(moment: ExcelDateTime) -> SheetCell {
    /// Days are counted from 1900, and the last is the end of the year 9999.
    const DAYS: std::ops::Range<f64> = 0.0..2_958_466.0;
    if moment.is_duration() || !DAYS.contains(&moment.as_f64()) {
        return SheetCell::Unreadable("a time span; format it as a number or as text".into());
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let mut time = format!("{hour:02}:{minute:02}:{second:02}");
    time.extend((milli > 0).then(|| format!(".{milli:03}")));
    SheetCell::Date(match &*time {
        _ if moment.as_f64() < 1.0 => time,
        "00:00:00" => date,
        _ => format!("{date}T{time}"),
    })
}

/// A merged cell is stored in its first corner, but is read as the value of every row that it spans.
/// The other columns that it covers must not pass for emptied.
fn spread(page: &mut Page, merged: Dimensions, budget: &mut Budget) -> Result<()> {
    let ((top, left), (bottom, right)) = (merged.start, merged.end);
    let first = page.rows.partition_point(|it| it.number < top);
    let Some(corner) = page.rows.get(first).filter(|it| it.number == top) else {
        return Ok(());
    };
    let value = corner.cell(left).clone();
    let headed = page.header.cells.iter().map(|(column, _)| *column);
    let columns = Vec::from_iter(headed.filter(|it| (left..=right).contains(it)));
    for row in page.rows[first..]
        .iter_mut()
        .take_while(|it| it.number <= bottom)
    {
        budget.spend(1)?;
        for column in columns.iter().filter(|_| value != SheetCell::Empty) {
            let cell = match *column == left {
                true => value.clone(),
                false => SheetCell::Unreadable("merged with the cell to its left".into()),
            };
            budget.spend_on(&cell)?;
            if let Err(at) = row.cells.binary_search_by_key(column, |it| it.0) {
                row.cells.insert(at, (*column, cell));
            }
        }
    }
    Ok(())
}
