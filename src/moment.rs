//! XML Schema's dates, times and durations: which texts are such values, and how they are ordered
//! (XML Schema 1.0, part 2, sections 3.2.6 to 3.2.9).
//!
//! Both orders are partial. Where the standard says that two values cannot be compared, neither is the
//! earlier.

#![cfg_attr(
    not(feature = "ids"),
    expect(dead_code, reason = "only IDS orders durations")
)]

use std::cmp::Ordering;

const DAY: i128 = 86_400;
/// Seconds are counted in these parts. Further digits of a fraction are ignored.
const PARTS: i128 = 10i128.pow(FRACTION_DIGITS as u32);
const FRACTION_DIGITS: usize = 15;
/// Keeps every sum of seconds far within an `i128`.
const MOST_DIGITS: usize = 12;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum MomentKind {
    Date,
    Time,
    DateTime,
}

impl MomentKind {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Date => "a date such as 2026-01-31",
            Self::Time => "a time such as 14:30:00",
            Self::DateTime => "a date and time such as 2026-01-31T14:30:00",
        }
    }
}

/// An `xs:date`, `xs:time` or `xs:dateTime`.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Moment {
    pub kind: MomentKind,
    /// In UTC if it has a zone. A date stands for its start.
    parts: i128,
    has_zone: bool,
}

fn number(digits: &str) -> Option<i128> {
    let is_numeral = digits.len() <= MOST_DIGITS && digits.bytes().all(|it| it.is_ascii_digit());
    is_numeral.then(|| digits.parse().ok())?
}

fn two_digits(digits: &str, most: i128) -> Option<i128> {
    number(digits).filter(|it| digits.len() == 2 && *it <= most)
}

/// The digits after a point, in parts of a second.
fn fraction(digits: &str) -> Option<i128> {
    let is_numeral = !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit());
    is_numeral.then(|| {
        format!("{digits:0<FRACTION_DIGITS$.FRACTION_DIGITS$}")
            .parse()
            .ok()
    })?
}

/// The days before a month, which is counted from January of the year 0.
fn days_before(months: i128) -> i128 {
    // With years that start in March, the leap day is the last of its year.
    let (year, month) = ((months - 2).div_euclid(12), (months - 2).rem_euclid(12));
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * month + 2) / 5
}

/// The number of the day `[-]YYYY-MM-DD`, if there is such a day.
fn day(date: &str) -> Option<i128> {
    let (sign, date) = date.strip_prefix('-').map_or((1, date), |it| (-1, it));
    let (year, rest) = date.split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    let is_padded_right = year.len() == 4 || year.len() > 4 && !year.starts_with('0');
    let year = sign * number(year).filter(|it| is_padded_right && *it > 0)?;
    let month = year * 12 + two_digits(month, 12).filter(|it| *it > 0)? - 1;
    let day = two_digits(day, days_before(month + 1) - days_before(month))?;
    (day > 0).then(|| days_before(month) + day)
}

/// `hh:mm:ss[.s]`, in parts of a second.
fn time_of_day(time: &str) -> Option<i128> {
    let (time, digits) = time.split_once('.').unwrap_or((time, "0"));
    let (hours, rest) = time.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':')?;
    let seconds =
        two_digits(hours, 24)? * 3600 + two_digits(minutes, 59)? * 60 + two_digits(seconds, 59)?;
    // 24:00:00 is the end of a day.
    Some(seconds * PARTS + fraction(digits)?).filter(|it| *it <= DAY * PARTS)
}

/// The text without its zone, and the seconds by which that is ahead of UTC.
fn split_zone(text: &str) -> Option<(&str, Option<i128>)> {
    if let Some(rest) = text.strip_suffix('Z') {
        return Some((rest, Some(0)));
    }
    let (rest, zone) = text.split_at_checked(text.len().saturating_sub("+00:00".len()))?;
    let sign = match zone.as_bytes() {
        [b'+', _, _, b':', _, _] => 1,
        [b'-', _, _, b':', _, _] => -1,
        _ => return Some((text, None)),
    };
    let (hours, minutes) = zone[1..].split_once(':')?;
    let seconds = two_digits(hours, 14)? * 3600 + two_digits(minutes, 59)? * 60;
    (seconds <= WIDEST_ZONE).then_some((rest, Some(sign * seconds)))
}

const WIDEST_ZONE: i128 = 14 * 3600;

impl Moment {
    pub fn parse(text: &str) -> Option<Self> {
        let (text, zone) = split_zone(text)?;
        let (kind, parts) = match text.split_once('T') {
            Some((date, time)) => (
                MomentKind::DateTime,
                day(date)? * DAY * PARTS + time_of_day(time)?,
            ),
            None if text.contains(':') => (MomentKind::Time, time_of_day(text)? % (DAY * PARTS)),
            None => (MomentKind::Date, day(text)? * DAY * PARTS),
        };
        Some(Self {
            kind,
            parts: parts - zone.unwrap_or(0) * PARTS,
            has_zone: zone.is_some(),
        })
    }

    /// A date counts as its midnight.
    #[cfg(feature = "spreadsheets")]
    pub fn is_same_instant(self, other: Self) -> bool {
        (self.parts, self.has_zone) == (other.parts, other.has_zone)
    }

    pub fn is_date_time(text: &str) -> bool {
        Self::parse(text).is_some_and(|it| it.kind == MomentKind::DateTime)
    }

    /// A moment without a zone may be in any, so beside one with a zone it is earlier or later only by
    /// more than 14 hours.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        let gap = self.parts - other.parts;
        let is_certain = self.has_zone == other.has_zone || gap.abs() > WIDEST_ZONE * PARTS;
        (self.kind == other.kind && is_certain).then(|| gap.cmp(&0))
    }
}

/// An `xs:duration`. It may have weeks too, as an `IfcDuration` may.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Duration {
    months: i128,
    parts: i128,
}

/// The sum of fields such as `1Y6M`, given each letter's size in their order.
fn sum_of_fields(mut fields: &str, sizes: &[(char, [i128; 2])]) -> Option<[i128; 2]> {
    let mut sum = [0, 0];
    for (letter, [months, seconds]) in sizes {
        if let Some((count, rest)) = fields.split_once(*letter) {
            let (whole, digits) = count.split_once('.').unwrap_or((count, "0"));
            let (whole, fraction) = (number(whole)?, fraction(digits)?);
            // Months differ in length, so a part of one has none.
            if *months > 0 && fraction > 0 {
                return None;
            }
            sum = [
                sum[0] + whole * months,
                sum[1] + (whole * PARTS + fraction) * seconds,
            ];
            fields = rest;
        }
    }
    fields.is_empty().then_some(sum)
}

impl Duration {
    pub fn parse(text: &str) -> Option<Self> {
        const OF_DATE: &[(char, [i128; 2])] = &[
            ('Y', [12, 0]),
            ('M', [1, 0]),
            ('W', [0, 7 * DAY]),
            ('D', [0, DAY]),
        ];
        const OF_TIME: &[(char, [i128; 2])] = &[('H', [0, 3600]), ('M', [0, 60]), ('S', [0, 1])];
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let fields = text
            .strip_prefix(['+', '-'])
            .unwrap_or(text)
            .strip_prefix('P')?;
        if fields.is_empty() || fields.ends_with('T') {
            return None;
        }
        let (date, time) = fields.split_once('T').unwrap_or((fields, ""));
        let ([months, of_date], [_, of_time]) =
            (sum_of_fields(date, OF_DATE)?, sum_of_fields(time, OF_TIME)?);
        Some(Self {
            months: sign * months,
            parts: sign * (of_date + of_time),
        })
    }

    /// One is the longer only if it is from each of the standard's four starting months, so a month is
    /// neither more nor less than 30 days.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        const STARTS: [i128; 4] = [1696 * 12 + 8, 1697 * 12 + 1, 1903 * 12 + 2, 1903 * 12 + 6];
        let end = |it: Self, start| days_before(start + it.months) * DAY * PARTS + it.parts;
        let [first, others @ ..] = STARTS.map(|start| end(self, start).cmp(&end(other, start)));
        others.iter().all(|it| *it == first).then_some(first)
    }
}

#[cfg(test)]
mod tests {
    use super::{Duration, Moment};
    use std::cmp::Ordering::{Equal, Greater, Less};

    #[test]
    fn moments_are_ordered_in_utc() {
        for (a, b, order) in [
            (
                "2024-01-01T23:00:00-05:00",
                "2024-01-02T03:00:00Z",
                Some(Greater),
            ),
            (
                "2024-01-01T12:00:00.50",
                "2024-01-01T12:00:00.5",
                Some(Equal),
            ),
            (
                "2024-01-01T12:00:00.5",
                "2024-01-01T12:00:00",
                Some(Greater),
            ),
            ("2024-02-29T24:00:00", "2024-03-01T00:00:00", Some(Equal)),
            ("2023-12-31T24:00:00", "2024-01-01T00:00:00", Some(Equal)),
            ("9999-12-31", "10000-01-01", Some(Less)),
            ("-0002-01-01", "-0001-01-01", Some(Less)),
            ("2024-01-02+14:00", "2024-01-01-10:00", Some(Equal)),
            ("09:00:00+02:00", "08:00:00Z", Some(Less)),
            ("2024-01-01T14:00:00", "2024-01-01T00:00:00Z", None),
            ("2024-01-01T14:00:01", "2024-01-01T00:00:00Z", Some(Greater)),
            ("2024-01-01T00:00:00", "2020-01-01", None),
        ] {
            let [a, b] = [a, b].map(|it| Moment::parse(it).unwrap());
            assert_eq!(a.compare(b), order, "{a:?} {b:?}");
        }
        for text in [
            "YYYY-MM-DD",
            "2024-13-01",
            "2100-02-29",
            "2024-01-01 ",
            "12:00",
            "é2024-01-01",
            "24:00:01",
        ] {
            assert_eq!(Moment::parse(text), None, "{text}");
        }
    }

    #[test]
    fn durations_are_ordered_only_where_the_length_of_a_month_plays_no_part() {
        for (a, b, order) in [
            ("P1M", "P27D", Some(Greater)),
            ("P1M", "P30D", None),
            ("P1M", "P32D", Some(Less)),
            ("P1Y", "P365D", None),
            ("P1Y", "P12M", Some(Equal)),
            ("P1W", "PT168H", Some(Equal)),
            ("PT1.5H", "PT90M", Some(Equal)),
            ("-P1D", "PT0S", Some(Less)),
        ] {
            let [a, b] = [a, b].map(|it| Duration::parse(it).unwrap());
            assert_eq!(a.compare(b), order, "{a:?} {b:?}");
        }
        for text in [
            "P", "PT", "P1DT", "P1e3D", "P-1D", "P1D1Y", "--P1D", "P0.5Y", "1D",
        ] {
            assert_eq!(Duration::parse(text), None, "{text}");
        }
    }
}
