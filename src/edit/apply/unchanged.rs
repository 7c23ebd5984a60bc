//! Whether a cell is still what was exported, after a spreadsheet program has had its way with it.

use super::convert::{text_of, truth};
use crate::model::number::parse_real;
use crate::moment::Moment;
use crate::query::table::columns::Cell;
use crate::query::table::text::unguarded;
use crate::query::units::Scale;
use crate::sheet::garbled::is_garbled;
use crate::sheet::{Sheet, SheetCell, dates, numbers};
use encoding_rs::Encoding;

/// Spreadsheets keep 15 digits of a number.
const ROUNDING: f64 = 1e-14;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Likeness {
    Same,
    /// It differs as a spreadsheet would make it differ, as `1` does from `001`. A person may have meant
    /// it, so it is left alone and told of.
    Respelt,
    Different,
}

/// Reads the cells of one sheet.
pub(super) struct Reader<'s> {
    pub sheet: &'s Sheet,
    pub decimal_mark: Option<char>,
}

impl<'s> Reader<'s> {
    pub fn new(sheet: &'s Sheet) -> Self {
        Self {
            sheet,
            decimal_mark: sheet.decimal_mark(),
        }
    }

    /// `scale` turns the model's number into one of the column's unit, if that is another.
    pub fn likeness(&self, cell: &SheetCell, old: &Cell<'_>, scale: Option<Scale>) -> Likeness {
        let is_same = match old {
            Cell::Null => cell.is_blank(),
            Cell::Number(old) => {
                return self.of_number(cell, *old, scale);
            }
            Cell::Text(old) if cell.is_blank() => old.trim().is_empty(),
            Cell::Text(old) => return self.of_text(cell, old),
        };
        if is_same {
            Likeness::Same
        } else {
            Likeness::Different
        }
    }

    fn of_number(&self, cell: &SheetCell, old: f64, scale: Option<Scale>) -> Likeness {
        let (old, is_converted) = (scale.map_or(old, |it| it.apply(old)), scale.is_some());
        let is_near = |number: f64| (number - old).abs() <= ROUNDING * old.abs();
        match cell {
            SheetCell::Number(number) if is_near(*number) => Likeness::Same,
            SheetCell::Formatted(number, _) if !is_converted && is_near(*number) => Likeness::Same,
            SheetCell::Text(text) if let Some((reading, "")) = numbers::read(text) => match reading
                .with_mark(self.decimal_mark)
            {
                Some(number) if is_near(number) || is_as_shown(text, number, old) => Likeness::Same,
                None if reading.candidates().into_iter().any(is_near) => Likeness::Same,
                _ => Likeness::Different,
            },
            _ => Likeness::Different,
        }
    }

    fn of_text(&self, cell: &SheetCell, old: &str) -> Likeness {
        let text = text_of(cell);
        let lines = |text: &str| text.replace("\r\n", "\n").replace('\r', "\n");
        let is_text = matches!(cell, SheetCell::Text(_));
        let is_old =
            |text: &str| text == old || old.contains(['\r', '\n']) && lines(text) == lines(old);
        if [&*text, text.trim(), unguarded(&text)]
            .into_iter()
            .any(is_old)
        {
            return Likeness::Same;
        }
        if let SheetCell::Boolean(value) = cell
            && truth(old) == Some(*value)
        {
            return Likeness::Same;
        }
        // Text in a workbook is as it was typed, so only another type of cell can have been respelt.
        let may_be_respelt = !is_text || self.sheet.delimiter.is_some();
        if may_be_respelt && is_respelt(cell, &text, old) || is_text && is_garbled(&text, old) {
            return Likeness::Respelt;
        }
        Likeness::Different
    }

    /// The encoding in which the cell would be the model's text, if the sheet's was guessed otherwise.
    pub fn better_encoding(&self, cell: &SheetCell, old: &Cell<'_>) -> Option<&'static str> {
        const LABELS: [&str; 14] = [
            "windows-1252",
            "windows-1250",
            "windows-1251",
            "windows-1253",
            "windows-1254",
            "windows-1255",
            "windows-1256",
            "windows-1257",
            "macintosh",
            "shift_jis",
            "gbk",
            "big5",
            "euc-kr",
            "utf-8",
        ];
        let (SheetCell::Text(text), Cell::Text(old)) = (cell, old) else {
            return None;
        };
        let (bytes, ..) = self
            .sheet
            .guessed_encoding
            .filter(|_| !old.is_ascii())?
            .encode(text);
        LABELS.into_iter().find(|label| {
            let encoding = Encoding::for_label(label.as_bytes());
            encoding.is_some_and(|it| it.decode_without_bom_handling(&bytes).0 == **old)
        })
    }
}

/// CSV is saved with numbers as they are shown: to about ten digits, or to three before an exponent.
fn is_as_shown(text: &str, number: f64, old: f64) -> bool {
    let (mantissa, exponent) = text.trim().split_once('E').unwrap_or((text.trim(), ""));
    let digits = || mantissa.bytes().filter(u8::is_ascii_digit);
    let significant = digits().skip_while(|it| *it == b'0').count();
    let is_cut = digits().count() >= 10 && mantissa.contains(['.', ',']);
    let is_scientific = exponent.len() >= "+00".len() && significant >= 3;
    let last_digit = 10f64.powf(number.abs().log10().floor() + 1.0 - significant as f64);
    (is_cut || is_scientific) && (number - old).abs() <= 0.51 * last_digit
}

/// Whether a spreadsheet, opening CSV, makes this cell of the text `old`.
fn is_respelt(cell: &SheetCell, text: &str, old: &str) -> bool {
    let old = old.trim();
    // In accounts, a number in brackets is negative.
    let bracketed = old.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
    if dates::is_made_of(text, old) || bracketed.is_some() && bracketed == text.strip_prefix('-') {
        return true;
    }
    if let Some((was, rest @ ("" | "%"))) = numbers::read(old) {
        let factor = if rest.is_empty() { 1.0 } else { 0.01 };
        let is_old = |number: f64| {
            let mut all = was.candidates().into_iter().map(|it| it * factor);
            all.any(|it| {
                (number - it).abs() <= ROUNDING * it.abs() || is_as_shown(text, number, it)
            })
        };
        return match cell {
            SheetCell::Number(number) => is_old(*number),
            SheetCell::Formatted(number, _) if text.ends_with('%') => is_old(*number),
            // It drops zeros, and adds none, so `001` for `1` is an edit.
            _ if text.ends_with("0%") => text
                .trim_end_matches('%')
                .parse()
                .is_ok_and(|it: f64| is_old(it * 0.01)),
            _ => {
                let is_shorter = text.len() < old.len() || text.contains('E');
                is_shorter && parse_real(&text.replace(',', ".")).is_some_and(is_old)
            }
        };
    }
    if let Some(was) = Moment::parse(old).or_else(|| Moment::parse(dates::readings(old).first()?)) {
        let mut readings = dates::readings(text).into_iter();
        return readings.any(|it| Moment::parse(&it).is_some_and(|it| it.is_same_instant(was)));
    }
    // It writes a truth value in capitals, and in its own language.
    let is_capitals = text.len() > "YES".len() && !text.contains(char::is_lowercase);
    is_capitals
        && old
            .to_lowercase()
            .parse::<bool>()
            .is_ok_and(|it| truth(text) == Some(it))
}
