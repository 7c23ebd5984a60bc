//! Reading and printing numbers.
//!
//! Most reals in a file are short decimals, which are kept as a [`Decimal`] and never converted. The
//! rest become doubles. Both print alike, so nothing outside shows which form a number had.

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

/// The most digits that cannot overflow a `u64`.
const MOST_DIGITS_READ: usize = 19;
/// The first number of 16 digits. Below it, no two decimals are the same double.
const DIGITS_BELOW: u64 = 1_000_000_000_000_000;
/// With more zeros than this after the point, [`print_real`] uses an exponent.
const MOST_LEADING_ZEROS: usize = 4;

impl Decimal {
    /// Of the digits that are read, one at least stands before the point.
    pub const MAX_SCALE: u8 = MOST_DIGITS_READ as u8 - 1;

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
        if point == start || point - start + scale > MOST_DIGITS_READ {
            return None;
        }
        // `1.50` and `1.5` must be the same decimal.
        while scale > 0 && digits % 10 == 0 {
            digits /= 10;
            scale -= 1;
        }
        let decimal = Self {
            is_negative,
            digits,
            scale: scale as u8,
        };
        (digits < DIGITS_BELOW).then_some((decimal, end))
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
        if scale > digits.len() + MOST_LEADING_ZEROS {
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

/// Adds the digits from `at` to `digits`, and returns where they end. The sum may wrap: the caller
/// counts the digits afterwards, which keeps a check out of this loop.
#[inline(always)]
pub(crate) fn take_digits(text: &[u8], mut at: usize, digits: &mut u64) -> usize {
    const SHIFTS: [u64; 9] = [
        1,
        10,
        100,
        1000,
        10_000,
        100_000,
        1_000_000,
        10_000_000,
        100_000_000,
    ];
    // Eight at a time, since the end of a loop over single digits is a branch that is often mispredicted.
    while let Some(word) = text.get(at..).and_then(|rest| rest.first_chunk()) {
        let (value, count) = leading_digits(*word);
        *digits = digits.wrapping_mul(SHIFTS[count]).wrapping_add(value);
        at += count;
        if count < word.len() {
            return at;
        }
    }
    while let Some(digit @ 0..=9) = text.get(at).map(|byte| byte.wrapping_sub(b'0')) {
        *digits = digits.wrapping_mul(10).wrapping_add(digit.into());
        at += 1;
    }
    at
}

/// The number that the bytes start with, and how many digits it has.
#[inline(always)]
fn leading_digits(bytes: [u8; 8]) -> (u64, usize) {
    const EACH_BYTE: u64 = u64::MAX / 0xFF;
    let values = u64::from_le_bytes(bytes) ^ (EACH_BYTE * u64::from(b'0'));
    // A value above nine gets its top bit set. A carry can spoil only bytes after the first such.
    let others = (values.wrapping_add(EACH_BYTE * (0x80 - 10)) | values) & (EACH_BYTE * 0x80);
    let count = others.trailing_zeros() / 8;
    // The shift drops what follows the digits, and puts zeros before them.
    let ones = values.checked_shl(64 - 8 * count).unwrap_or(0);
    // Each step joins neighbours: into pairs of digits, fours, and all eight.
    let pairs = (ones * 10 + (ones >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    let all = fours.wrapping_mul(10_000).wrapping_add(fours >> 32) & 0xFFFF_FFFF;
    (all, count as usize)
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

/// Rounds off the last bit or two of a product, so that 0.07 m is 70 mm and not 70.00000000000001.
pub(crate) fn tidied(number: f64) -> f64 {
    rounded(number, f64::DIGITS)
}

/// To this many significant digits, which are at most 15.
pub(crate) fn rounded(number: f64, digits: u32) -> f64 {
    /// The powers of ten up to this are exact, so that dividing by one rounds rightly.
    const MOST_EXACT: f64 = 22.0;
    let decimals = f64::from(digits - 1) - number.abs().log10().floor();
    if (0.0..=MOST_EXACT).contains(&decimals) {
        let power = 10f64.powi(decimals as i32);
        return (number * power).round() / power;
    }
    match number {
        0.0 => number,
        _ => format!("{number:.*e}", digits as usize - 1)
            .parse()
            .unwrap_or(number),
    }
}

/// Whether it is a number in digits. One that is kept as text is too large to hold, but any format
/// can carry it.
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
    // Microsoft's runtime prints `1.#QNAN0`, and C allows a payload, as in `nan(ind)`.
    if name.ends_with('#') {
        end = run(end, u8::is_ascii_alphanumeric);
    } else if text.get(end) == Some(&b'(') {
        end = run(end + 1, |byte| {
            byte.is_ascii_alphanumeric() || *byte == b'_'
        });
        if text.get(end) != Some(&b')') {
            return None;
        }
        end += 1;
    }
    end = run(end, |byte| {
        matches!(byte, b'.' | b'0'..=b'9' | b'e' | b'E' | b'+' | b'-')
    });
    // A word that only starts so, such as `INFRA`, is no number.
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

/// Gives the number that was printed at `start` the point and capital E that STEP demands: `1.E-05`.
pub(crate) fn restyle_for_step(out: &mut Vec<u8>, start: usize) {
    let exponent = out[start..]
        .iter()
        .position(|byte| *byte == b'e')
        .map(|at| out.split_off(start + at));
    if !out[start..].contains(&b'.') {
        out.push(b'.');
    }
    let power = exponent.and_then(|text| str::from_utf8(&text[1..]).ok()?.parse::<i32>().ok());
    if let Some(power) = power {
        let sign = if power < 0 { "-" } else { "" };
        // Writing to a Vec cannot fail.
        let _ = write!(out, "E{sign}{:02}", power.abs());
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

    #[test]
    fn a_decimal_has_no_trailing_zeros_and_stops_where_the_digits_do() {
        let decimal = Decimal {
            is_negative: true,
            digits: 125,
            scale: 1,
        };
        assert_eq!(Decimal::parse(b"-12.500E3"), Some((decimal, 7)));
    }

    #[test]
    fn what_a_decimal_cannot_hold_is_left_to_the_double() {
        // The last is 2 to the 64th, whose digits wrap round to zero.
        for text in [
            "",
            "-",
            ".5",
            "+1",
            "1000000000000000",
            "18446744073709551616",
        ] {
            assert_eq!(Decimal::parse(text.as_bytes()), None, "{text}");
        }
        let (smallest, _) = Decimal::parse(b"0.000000000000000001").unwrap();
        assert_eq!(smallest.scale, Decimal::MAX_SCALE);
        assert_eq!(Decimal::parse(b"0.0000000000000000001"), None);
    }

    #[test]
    fn a_real_is_whole_only_while_a_double_can_tell() {
        assert_eq!(whole(-3.0), Some(-3));
        assert_eq!(whole(9_007_199_254_740_991.0), Some((1 << 53) - 1));
        for number in [0.5, 9_007_199_254_740_992.0, f64::INFINITY, f64::NAN] {
            assert_eq!(whole(number), None, "{number}");
        }
    }

    #[test]
    fn a_number_beyond_a_double_is_a_numeral_but_no_real() {
        assert_eq!(parse_real("1e999"), None);
        assert!(is_numeral("-1e999"));
        for text in ["inf", "NaN", "1x", ""] {
            assert!(!is_numeral(text) && parse_real(text).is_none(), "{text}");
        }
    }

    #[test]
    fn nan_and_infinity_are_found_as_runtimes_print_them() {
        for text in ["NaN", "-nan(ind).", "1.#INF00E+000", "+Infinity", "-∞"] {
            let parameters = format!("{text},1.)");
            assert_eq!(
                non_finite_length(parameters.as_bytes()),
                Some(text.len()),
                "{text}"
            );
        }
        for text in ["", "-", "INFRA", "nan_", "nan(ind", "1.5"] {
            assert_eq!(non_finite_length(text.as_bytes()), None, "{text}");
        }
    }

    #[test]
    fn step_gets_a_point_and_a_capital_exponent() {
        for (number, expected) in [
            (2.0, "2."),
            (-0.25, "-0.25"),
            (1e-7, "1.E-07"),
            (1.5e300, "1.5E300"),
        ] {
            // What stands before the number must not be taken for its point or exponent.
            let mut out = b"e.".to_vec();
            print_real(number, &mut out);
            restyle_for_step(&mut out, 2);
            assert_eq!(str::from_utf8(&out[2..]), Ok(expected));
        }
    }

    proptest! {
        #![proptest_config(Config {
            cases: 20_000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn a_decimal_is_its_double(
            text in r"-?[0-9]{1,16}(\.0{0,8}[0-9]{0,16})?|-?0\.0{0,12}[0-9]{0,15}"
        ) {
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
