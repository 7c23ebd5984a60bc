//! Reading and printing real numbers.

use std::io::Write;

/// A number of at most 15 significant digits, kept as it was written.
///
/// Such a number is the shortest text for its double, so it can be stored, and printed again,
/// without ever being converted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Decimal {
    pub is_negative: bool,
    pub digits: u64,
    /// How many of the digits stand after the point.
    pub scale: u8,
}

/// Every power of ten that a double holds exactly.
const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

impl Decimal {
    /// The plain decimal that `text` starts with, and its length. The caller checks what follows.
    #[inline]
    pub fn parse(text: &[u8]) -> Option<(Self, usize)> {
        let is_negative = text.first() == Some(&b'-');
        let start = usize::from(is_negative);
        let mut digits = 0;
        let point = take_digits(text, start, &mut digits);
        let (end, mut scale) = if text.get(point) == Some(&b'.') {
            let end = take_digits(text, point + 1, &mut digits);
            (end, end - point - 1)
        } else {
            (point, 0)
        };
        if point == start || point - start + scale > 19 {
            return None;
        }
        while scale > 0 && digits % 10 == 0 {
            digits = digits / 10;
            scale = scale - 1;
        }
        (digits < 1_000_000_000_000_000).then_some((
            Self {
                is_negative,
                digits,
                scale: scale as u8,
            },
            end,
        ))
    }

    /// Exact operands and one rounding give the nearest double.
    pub fn to_f64(self) -> f64 {
        let size = self.digits as f64 / POWERS[usize::from(self.scale)];
        if self.is_negative { -size } else { size }
    }

    /// Prints what [`print_real`] would print for the same number.
    #[inline]
    pub fn print(self, out: &mut Vec<u8>) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(self.digits).as_bytes();
        let scale = usize::from(self.scale);
        if scale > digits.len() + 4 {
            return print_real(self.to_f64(), out);
        }
        if self.is_negative {
            out.push(b'-');
        }
        if scale >= digits.len() {
            out.extend_from_slice(&b"0.0000"[..2 + scale - digits.len()]);
            return out.extend_from_slice(digits);
        }
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        out.extend_from_slice(whole);
        if scale > 0 {
            out.push(b'.');
            out.extend_from_slice(fraction);
        }
    }
}

#[inline]
fn take_digits(text: &[u8], mut at: usize, digits: &mut u64) -> usize {
    while let Some(digit @ 0..=9) = text.get(at).map(|byte| byte.wrapping_sub(b'0')) {
        *digits = digits.wrapping_mul(10).wrapping_add(digit.into());
        at += 1;
    }
    at
}

/// Any finite number in the usual notations; not the names of infinity and NaN.
pub(crate) fn parse_real(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The integer that a real is exactly, as far as a double can tell.
pub(crate) fn whole(number: f64) -> Option<i64> {
    const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    (number.fract() == 0.0 && number.abs() < EXACT_BELOW).then_some(number as i64)
}

/// Whether it is a number in digits. One that is kept as text is too large to hold, but any format can carry it.
pub(crate) fn is_numeral(text: &str) -> bool {
    text.trim_start_matches(['-', '+'])
        .starts_with(|first: char| first.is_ascii_digit())
        && text.parse::<f64>().is_ok()
}

/// The length of the NaN or infinity that `text` starts with, in any spelling that a runtime prints:
/// `-nan(ind)`, `1.#INF00E+000`, `Infinity`. STEP writers add a point to whatever lacks one.
pub(crate) fn non_finite_length(text: &[u8]) -> Option<usize> {
    const NAMES: [&str; 11] = [
        "infinity", "inf", "nanq", "nans", "nan%", "nan", "qnan", "snan", "∞", "1.#", "1,#",
    ];
    let run = |from: usize, belongs: fn(&u8) -> bool| {
        from + text[from..].iter().take_while(|byte| belongs(byte)).count()
    };
    let sign = usize::from(matches!(text.first(), Some(b'-' | b'+')));
    let starts_with = |name: &&str| {
        text.get(sign..sign + name.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(name.as_bytes()))
    };
    let name = NAMES.into_iter().find(starts_with)?;
    let mut end = sign + name.len();
    if name.ends_with('#') {
        end = run(end, u8::is_ascii_alphanumeric);
    } else if text.get(end) == Some(&b'(') {
        end = run(end + 1, |byte| {
            byte.is_ascii_alphanumeric() || *byte == b'_'
        });
        end += text.get(end).filter(|byte| **byte == b')').map(|_| 1)?;
    }
    end = run(end, |byte| {
        matches!(byte, b'.' | b'0'..=b'9' | b'e' | b'E' | b'+' | b'-')
    });
    text.get(end)
        .is_none_or(|next| !next.is_ascii_alphabetic() && *next != b'_')
        .then_some(end)
}

/// The shortest text that reads back as the same bits, as `xs:double` spells it.
pub(crate) fn print_real(number: f64, out: &mut Vec<u8>) {
    if number.is_infinite() {
        return out.extend_from_slice(if number < 0.0 { b"-INF" } else { b"INF" });
    }
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(number);
    out.extend_from_slice(text.strip_suffix(".0").unwrap_or(text).as_bytes());
}

/// As [`print_real`], but with the point and capital E that STEP demands: `1.E-05`.
pub(crate) fn restyle_for_step(out: &mut Vec<u8>, start: usize) {
    let exponent = out[start..]
        .iter()
        .position(|byte| *byte == b'e')
        .map(|at| out.split_off(start + at));
    if !out[start..].contains(&b'.') {
        out.push(b'.');
    }
    if let Some(exponent) =
        exponent.and_then(|text| str::from_utf8(&text[1..]).ok()?.parse::<i32>().ok())
    {
        // Writing to a Vec cannot fail.
        let _ = write!(
            out,
            "E{}{:02}",
            if exponent < 0 { "-" } else { "" },
            exponent.abs()
        );
    }
}

pub(crate) fn print_integer(number: impl itoa::Integer, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

pub(crate) fn real_to_string(number: f64) -> String {
    let mut text = Vec::new();
    print_real(number, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    proptest! {
        #![proptest_config(Config { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn a_decimal_is_its_double(text in r"-?[0-9]{1,16}(\.0{0,8}[0-9]{0,16})?|-?0\.0{0,12}[0-9]{0,15}") {
            if let Some((decimal, length)) = Decimal::parse(text.as_bytes()) {
                let number: f64 = text.parse().unwrap();
                let mut printed = Vec::new();
                decimal.print(&mut printed);
                prop_assert_eq!(length, text.len());
                prop_assert_eq!(decimal.to_f64().to_bits(), number.to_bits());
                prop_assert_eq!(String::from_utf8(printed).unwrap(), real_to_string(number));
            }
        }
    }
}
