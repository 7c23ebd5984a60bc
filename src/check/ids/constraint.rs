//! A simple value or a restriction, and whether a value of a model meets it.
//!
//! The model's value says how the two are compared: text as text, and a number as a number. So a
//! restriction's `base` plays no part.

use super::pattern::Pattern;
use crate::moment::{Duration, Moment};
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use std::cmp::Ordering;
use std::hash::BuildHasher;

/// Two numbers are equal if they differ by no more than this, and this share of the one asked for.
const TOLERANCE: f64 = 1e-6;

/// The share of a number that converting it to SI may cost: 34 inches come to 0.8635999999999999 m.
const CONVERSION_ERROR: f64 = 8.0 * f64::EPSILON;

/// A value of a model, as far as an IDS can ask about it.
#[derive(Clone, Copy)]
pub(super) enum Datum<'d> {
    Text(&'d str),
    Boolean(bool),
    /// An `IfcLogical` that is true or false. IDS has it as a string, and gives no spelling.
    Logical(bool),
    Integer(i64),
    /// In SI, as the model has it.
    Real(f64),
    /// In SI after a conversion, which may have changed its last digits.
    Converted(f64),
    /// A number whose unit is ambiguous or faulty.
    Unconverted,
    /// An instance, a list, or what was not understood. It is a value, but equals none.
    Opaque,
}

/// Every part that it has must hold.
#[derive(Clone, Default)]
pub(super) struct Constraint {
    pub line: u32,
    pub choices: Option<Choices>,
    /// Alternatives.
    pub patterns: Vec<Pattern>,
    pub bounds: Vec<Bound>,
    /// Of text, in characters.
    pub shortest: Option<usize>,
    pub longest: Option<usize>,
    pub total_digits: Option<usize>,
    pub fraction_digits: Option<usize>,
}

/// The values of an enumeration, or the one simple value. There may be thousands.
#[derive(Clone)]
pub(super) struct Choices {
    /// In the order of the file.
    pub texts: Vec<Box<str>>,
    /// The places in `texts`, by the text's hash. A binary search would miss the cache at every step.
    places: HashTable<u32>,
    hasher: RandomState,
    /// Those that are numbers of either kind, sorted.
    integers: Vec<i64>,
    reals: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Bound {
    pub text: String,
    pub limit: Limit,
    /// The limit if it is an integer, which a float may not hold exactly.
    whole: Option<i64>,
    /// How a value must compare with the limit.
    pub side: Ordering,
    pub is_inclusive: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Limit {
    Number(f64),
    Moment(Moment),
    Duration(Duration),
    /// None of those, so no value is within it.
    Faulty,
}

/// As XSD spells a double, which has no `inf` and no comma.
pub(super) fn real(text: &str) -> Option<f64> {
    let is_numeral = |byte: u8| byte.is_ascii_digit() || b"+-.eE".contains(&byte);
    match text.trim() {
        "INF" | "+INF" => Some(f64::INFINITY),
        "-INF" => Some(f64::NEG_INFINITY),
        text => text.bytes().all(is_numeral).then(|| text.parse().ok())?,
    }
}

pub(super) fn integer(text: &str) -> Option<i64> {
    text.trim().parse().ok()
}

pub(super) fn boolean(text: &str) -> Option<bool> {
    match text.trim() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

impl Limit {
    pub fn parse(text: &str) -> Self {
        let number = real(text).map(Self::Number);
        number
            .or_else(|| Duration::parse(text).map(Self::Duration))
            .or_else(|| Moment::parse(text).map(Self::Moment))
            .unwrap_or(Self::Faulty)
    }
}

impl Bound {
    pub fn new(text: &str, side: Ordering, is_inclusive: bool) -> Self {
        Self {
            text: text.into(),
            limit: Limit::parse(text),
            whole: integer(text),
            side,
            is_inclusive,
        }
    }

    /// How a value compares with the limit, if it does at all.
    pub fn compare(&self, datum: Datum<'_>) -> Option<Ordering> {
        match (self.limit, datum) {
            (Limit::Number(limit), Datum::Converted(number))
                if (number - limit).abs() < CONVERSION_ERROR * limit.abs() =>
            {
                Some(Ordering::Equal)
            }
            (Limit::Number(limit), Datum::Real(number) | Datum::Converted(number)) => {
                number.partial_cmp(&limit)
            }
            (Limit::Number(limit), Datum::Integer(number)) => match self.whole {
                Some(exact) => Some(number.cmp(&exact)),
                None => (number as f64).partial_cmp(&limit),
            },
            (Limit::Duration(limit), Datum::Text(text)) => Duration::parse(text)?.compare(limit),
            (Limit::Moment(limit), Datum::Text(text)) => Moment::parse(text)?.compare(limit),
            _ => None,
        }
    }

    /// Whether the value is of the limit's kind, and still may be on either side of it.
    pub fn is_undecided(&self, datum: Datum<'_>) -> bool {
        let Datum::Text(text) = datum else {
            return false;
        };
        match (self.limit, Limit::parse(text)) {
            (Limit::Moment(limit), Limit::Moment(value)) => {
                limit.kind == value.kind && value.compare(limit).is_none()
            }
            (Limit::Duration(limit), Limit::Duration(value)) => value.compare(limit).is_none(),
            _ => false,
        }
    }

    /// A range has no [`TOLERANCE`].
    pub fn admits(&self, datum: Datum<'_>) -> bool {
        self.compare(datum)
            .is_some_and(|order| order == self.side || self.is_inclusive && order.is_eq())
    }
}

impl Choices {
    pub fn new(texts: Vec<Box<str>>) -> Self {
        let hasher = RandomState::default();
        let hash = |at: &u32| hasher.hash_one(&*texts[*at as usize]);
        let mut places = HashTable::with_capacity(texts.len());
        for (text, at) in texts.iter().zip(0..) {
            let is_same = |other: &u32| texts[*other as usize] == *text;
            places.entry(hash(&at), is_same, hash).or_insert(at);
        }
        let mut integers = Vec::from_iter(texts.iter().filter_map(|text| integer(text)));
        integers.sort_unstable();
        let mut reals = Vec::from_iter(texts.iter().filter_map(|text| real(text)));
        reals.sort_unstable_by(f64::total_cmp);
        Self {
            texts,
            places,
            hasher,
            integers,
            reals,
        }
    }

    fn has_text(&self, text: &str) -> bool {
        match &self.texts[..] {
            [only] => **only == *text,
            texts => {
                let is_it = |at: &u32| *texts[*at as usize] == *text;
                self.places
                    .find(self.hasher.hash_one(text), is_it)
                    .is_some()
            }
        }
    }

    fn has(&self, datum: Datum<'_>) -> bool {
        match datum {
            Datum::Text(text) => self.has_text(text),
            Datum::Boolean(value) | Datum::Logical(value) => {
                self.texts.iter().any(|text| boolean(text) == Some(value))
            }
            Datum::Integer(number) => self.integers.binary_search(&number).is_ok(),
            Datum::Real(number) | Datum::Converted(number) => {
                let above = self.reals.partition_point(|wanted| *wanted < number);
                let mut neighbours = self.reals.iter().skip(above.saturating_sub(1)).take(2);
                neighbours.any(|wanted| is_equal(number, *wanted))
            }
            Datum::Unconverted | Datum::Opaque => false,
        }
    }
}

fn is_equal(number: f64, wanted: f64) -> bool {
    // A number on the very edge passes, though neither it nor the edge is exact as a float.
    let rounding = 4.0 * f64::EPSILON * wanted.abs().max(TOLERANCE);
    let is_near = (number - wanted).abs() <= wanted.abs() * TOLERANCE + TOLERANCE + rounding;
    number == wanted || is_near && wanted.is_finite()
}

/// How many digits a number has in all, and how many of those follow the point.
fn digits(number: f64) -> (usize, usize) {
    let plain = number.abs().to_string();
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    (
        whole.trim_start_matches('0').len() + fraction.len(),
        fraction.len(),
    )
}

/// Without the digits after the fifteenth, which may come from converting to SI.
fn rounded(number: f64) -> f64 {
    let rounded = format!("{number:.14e}").parse().ok();
    rounded.filter(|it: &f64| it.is_finite()).unwrap_or(number)
}

impl Constraint {
    pub fn admits(&self, datum: Datum<'_>) -> bool {
        let spellings: &[&str] = match datum {
            Datum::Logical(true) => &["true", "TRUE", "True"],
            Datum::Logical(false) => &["false", "FALSE", "False"],
            _ => &[],
        };
        let is_chosen = self.choices.as_ref().is_none_or(|it| it.has(datum));
        is_chosen && self.admits_apart_from_choices(datum)
            || spellings.iter().any(|it| self.admits_text(it))
    }

    /// Whether it has a bound that values must be above, or else one that they must be below.
    pub fn has_bound(&self, side: Ordering) -> bool {
        self.bounds.iter().any(|it| it.side == side)
    }

    pub fn admits_apart_from_choices(&self, datum: Datum<'_>) -> bool {
        let has_digits = |number: f64| {
            let (total, fraction) = digits(number);
            self.total_digits.is_none_or(|most| total <= most)
                && self.fraction_digits.is_none_or(|most| fraction <= most)
        };
        let has_form = match datum {
            Datum::Text(text) => !self.counts_digits() && self.has_form(text),
            Datum::Real(number) => {
                !self.needs_text() && (!self.counts_digits() || has_digits(number))
            }
            Datum::Converted(number) => {
                !self.needs_text() && (!self.counts_digits() || has_digits(rounded(number)))
            }
            Datum::Integer(number) => {
                !self.needs_text() && (!self.counts_digits() || has_digits(number as f64))
            }
            Datum::Boolean(_) | Datum::Logical(_) => !self.needs_text() && !self.counts_digits(),
            Datum::Unconverted | Datum::Opaque => false,
        };
        has_form && self.bounds.iter().all(|bound| bound.admits(datum))
    }

    pub fn admits_text(&self, text: &str) -> bool {
        self.admits(Datum::Text(text))
    }

    fn has_form(&self, text: &str) -> bool {
        let length = || text.chars().count();
        self.shortest.is_none_or(|shortest| length() >= shortest)
            && self.longest.is_none_or(|longest| length() <= longest)
            && (self.patterns.is_empty()
                || self.patterns.iter().any(|pattern| pattern.matches(text)))
    }

    pub fn needs_text(&self) -> bool {
        !self.patterns.is_empty() || self.shortest.is_some() || self.longest.is_some()
    }

    pub fn counts_digits(&self) -> bool {
        self.total_digits.is_some() || self.fraction_digits.is_some()
    }

    /// The values that it lists; none for a pattern or a range.
    pub fn listed(&self) -> &[Box<str>] {
        self.choices.as_ref().map_or(&[], |choices| &choices.texts)
    }
}
