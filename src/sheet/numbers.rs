//! Numbers as people write them: `1234.5`, `1.234,5`, `1 234,5`, `900 mm`.

use super::{Sheet, SheetCell};
use crate::model::number::parse_real;

/// What may stand between groups of three digits, besides the mark that is not the decimal one.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Certain(f64),
    /// Such as `1.234`: with a decimal mark, or with a mark for thousands.
    Either {
        mark: char,
        decimal: f64,
        whole: f64,
    },
}

impl Reading {
    /// `None` if the sheet's decimal mark does not settle it.
    pub fn with_mark(self, decimal_mark: Option<char>) -> Option<f64> {
        match self {
            Self::Certain(number) => Some(number),
            Self::Either { mark, decimal, .. } => (Some(mark) == decimal_mark).then_some(decimal),
        }
    }

    pub fn candidates(self) -> [f64; 2] {
        match self {
            Self::Certain(number) => [number; 2],
            Self::Either { decimal, whole, .. } => [decimal, whole],
        }
    }
}

/// The number that a text starts with, and the rest, which may be a unit.
pub(crate) fn read(text: &str) -> Option<(Reading, &str)> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
    let sign = if text.starts_with(['-', '−']) {
        "-"
    } else {
        ""
    };
    let is_of_digits = |it: char| it.is_ascii_digit() || ".,".contains(it) || SPACERS.contains(&it);
    let after = unsigned.trim_start_matches(is_of_digits);
    let digits = unsigned[..unsigned.len() - after.len()].trim_end_matches(SPACERS);
    let (exponent, rest) = split_exponent(&unsigned[digits.len()..]);
    let with_mark = |mark: char| {
        let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
        let is_plain = fraction.bytes().all(|it| it.is_ascii_digit());
        let whole = ungrouped(whole).filter(|_| is_plain)?;
        parse_real(&format!("{sign}{whole}.{fraction}{exponent}"))
    };
    let reading = match (with_mark('.'), with_mark(',')) {
        (Some(point), Some(comma)) if point != comma => {
            let has_point = digits.contains('.');
            let (mark, decimal, whole) = if has_point {
                ('.', point, comma)
            } else {
                (',', comma, point)
            };
            match exponent {
                "" => Reading::Either {
                    mark,
                    decimal,
                    whole,
                },
                _ => Reading::Certain(decimal),
            }
        }
        (point, comma) => Reading::Certain(point.or(comma)?),
    };
    Some((reading, rest.trim()))
}

fn split_exponent(text: &str) -> (&str, &str) {
    let signed = text.strip_prefix(['e', 'E']).unwrap_or_default();
    let digits = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    let rest = digits.trim_start_matches(|it: char| it.is_ascii_digit());
    match rest.len() < digits.len() {
        true => text.split_at(text.len() - rest.len()),
        false => ("", text),
    }
}

/// The digits alone, if any marks stand where those for thousands do.
fn ungrouped(whole: &str) -> Option<String> {
    let Some(mark) = whole.chars().find(|it| !it.is_ascii_digit()) else {
        return Some(whole.into());
    };
    let groups = Vec::from_iter(whole.split(mark));
    let is_sound = (1..=3).contains(&groups[0].len())
        && !whole.starts_with('0')
        && groups[1..].iter().all(|it| it.len() == 3);
    Some(groups.concat()).filter(|it| is_sound && it.bytes().all(|it| it.is_ascii_digit()))
}

/// The decimal mark of a text that is a number, and can be read in only one way.
fn mark_in(cell: &SheetCell) -> Option<char> {
    let SheetCell::Text(text) = cell else {
        return None;
    };
    let mark = text.chars().rfind(|it| ".,".contains(*it))?;
    let is_certain = matches!(read(text)?, (Reading::Certain(number), "") if number.fract() != 0.0);
    is_certain.then_some(mark)
}

impl Sheet {
    /// The decimal mark that the sheet's own numbers show, if they agree. `1.2` may also be a room's
    /// number, so a point counts only in a column with a unit.
    pub(crate) fn decimal_mark(&self) -> Option<char> {
        let (mut has_point, mut has_comma) = (false, false);
        for page in &self.pages {
            let has_unit = |column| matches!(page.header.cell(column), SheetCell::Text(it) if it.trim_end().ends_with(']'));
            for (column, cell) in page.rows.iter().flat_map(|it| &it.cells) {
                let mark = mark_in(cell);
                has_point |= mark == Some('.') && has_unit(*column);
                // Between commas, one in a cell is more likely a list's, unless a unit says otherwise.
                has_comma |=
                    mark == Some(',') && (self.delimiter == Some(b';') || has_unit(*column));
            }
        }
        match (has_point, has_comma) {
            (false, true) => Some(','),
            (true, false) => Some('.'),
            (false, false) if matches!(self.delimiter, None | Some(b',')) => Some('.'),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_in_every_way_that_it_can_be() {
        let cases = [
            ("12", [12.0; 2], ""),
            ("-0,125", [-0.125; 2], ""),
            (".5", [0.5; 2], ""),
            ("1234.567", [1234.567; 2], ""),
            ("1.234", [1.234, 1234.0], ""),
            ("−1,234 m", [-1.234, -1234.0], "m"),
            ("1.234,5", [1234.5; 2], ""),
            ("1,234,567", [1_234_567.0; 2], ""),
            ("1\u{a0}234,5mm", [1234.5; 2], "mm"),
            ("1'234.5", [1234.5; 2], ""),
            ("1,234E-05", [1.234e-5; 2], ""),
            ("5 EUR", [5.0; 2], "EUR"),
            ("5EUR", [5.0; 2], "EUR"),
        ];
        for (text, numbers, unit) in cases {
            let (reading, rest) = read(text).unwrap();
            assert_eq!((reading.candidates(), rest), (numbers, unit), "{text}");
        }
        for text in [
            "", "n/a", "-", "1.2.3", "1 2", "12,34,5", "1e999", "- 5", ".",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
