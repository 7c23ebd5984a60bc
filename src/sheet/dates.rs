//! Dates and times as people write them, turned into ISO 8601.

use crate::moment::Moment;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Each thing that the text can mean. `02/01/2026` has two, and what is no date has none.
pub(crate) fn readings(text: &str) -> Vec<String> {
    let text = text.trim();
    if Moment::parse(text).is_some() {
        return vec![text.into()];
    }
    let (date, time) = match text.find(':') {
        Some(colon) => {
            let date = text[..colon].trim_end_matches(|it: char| it.is_ascii_digit());
            let Some(time) = time(&text[date.len()..]) else {
                return Vec::new();
            };
            (date.trim_end_matches([' ', 'T', ',']), Some(time))
        }
        None => (text, None),
    };
    let mut all = match (date, time) {
        ("", time) => Vec::from_iter(time),
        (_, None) => dates(date),
        (_, Some(time)) => dates(date)
            .iter()
            .map(|it| format!("{it}T{time}"))
            .collect(),
    };
    all.retain(|it| Moment::parse(it).is_some());
    all.dedup();
    all
}

/// Whether a spreadsheet may have made this date of a code such as `1-2` or `1.10`.
pub(crate) fn is_made_of(date: &str, code: &str) -> bool {
    /// How months start in the common languages, where that is not as in English.
    const OTHER_MONTHS: [(&str, u32); 16] = [
        ("ene", 1),
        ("gen", 1),
        ("fév", 2),
        ("mär", 3),
        ("mrz", 3),
        ("avr", 4),
        ("abr", 4),
        ("mai", 5),
        ("juin", 6),
        ("juil", 7),
        ("ago", 8),
        ("aoû", 8),
        ("okt", 10),
        ("dez", 12),
        ("déc", 12),
        ("dic", 12),
    ];
    let number = |part: &str| {
        let lower = part.to_lowercase();
        let other = OTHER_MONTHS
            .iter()
            .find(|it| lower.starts_with(it.0) && lower.len() <= "juil".len() + 1);
        let number = other
            .map(|it| it.1)
            .or(month_number(part).and_then(|it| it.try_into().ok()));
        // A year may have gained or lost its century.
        number.map(|it| if it >= 1900 { it % 100 } else { it })
    };
    let numbers = |text: &str| -> Option<Vec<u32>> {
        let parts = text.split(['/', '-', '.', ' ']).filter(|it| !it.is_empty());
        parts.map(number).collect()
    };
    let Some((mut made, given)) = numbers(date).zip(numbers(code)) else {
        return false;
    };
    let is_date = date.contains(char::is_alphabetic) || !readings(date).is_empty();
    let is_there = |number: &u32| {
        made.iter()
            .position(|it| it == number)
            .map(|at| made.remove(at))
            .is_some()
    };
    is_date
        && !code.contains(char::is_alphabetic)
        && (2..=3).contains(&given.len())
        && given.iter().all(is_there)
}

fn time(text: &str) -> Option<String> {
    let lower = text.to_ascii_lowercase();
    let half = [("am", 0), ("pm", 12)]
        .into_iter()
        .find(|it| lower.ends_with(it.0));
    let text = text[..text.len() - half.map_or(0, |it| it.0.len())].trim_end();
    let (hours, rest) = text.split_once(':')?;
    let hours: u8 = hours.parse().ok()?;
    let hours = match half {
        Some((_, added)) => Some(hours).filter(|it| (1..=12).contains(it))? % 12 + added,
        None => hours,
    };
    let seconds = if rest.len() == 2 { ":00" } else { "" };
    Some(format!("{hours:02}:{rest}{seconds}"))
}

fn dates(text: &str) -> Vec<String> {
    let parts = text
        .split(['/', '-', '.', ',', ' '])
        .filter(|it| !it.is_empty());
    let [first, second, third] = Vec::from_iter(parts)[..] else {
        return Vec::new();
    };
    let is_word = |part: &str| part.starts_with(char::is_alphabetic);
    let orders = match () {
        _ if first.len() == 4 && !is_word(first) => vec![[first, second, third]],
        _ if is_word(first) => vec![[third, first, second]],
        // Those who write dots put the day first.
        _ if is_word(second) || text.contains('.') => vec![[third, second, first]],
        _ => vec![[third, second, first], [third, first, second]],
    };
    let iso = |[year, month, day]: [&str; 3]| {
        let (month, day) = (month_number(month)?, day.parse::<u8>().ok()?);
        Some(format!("{year}-{month:02}-{day:02}"))
    };
    orders.into_iter().filter_map(iso).collect()
}

fn month_number(text: &str) -> Option<usize> {
    let lower = text.to_ascii_lowercase();
    let named = MONTHS
        .iter()
        .position(|it| lower.len() >= 3 && it.starts_with(&lower));
    named.map(|at| at + 1).or(text.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_has_each_meaning_that_it_can_have() {
        let cases = [
            ("2026-01-02", "2026-01-02"),
            ("2026/1/2", "2026-01-02"),
            ("2.1.2026", "2026-01-02"),
            ("02/01/2026", "2026-01-02 2026-02-01"),
            ("13/01/2026", "2026-01-13"),
            ("1/13/2026 1:05 PM", "2026-01-13T13:05:00"),
            ("3/3/2026", "2026-03-03"),
            ("2 Jan 2026", "2026-01-02"),
            ("June 2, 2026", "2026-06-02"),
            ("2026-01-02 08:30:15", "2026-01-02T08:30:15"),
            ("8:30", "08:30:00"),
            ("02/01/26", ""),
            ("2026-02-30", ""),
            ("soon", ""),
            ("ü:ü", ""),
        ];
        for (text, expected) in cases {
            assert_eq!(readings(text).join(" "), expected, "{text}");
        }
    }
}
