//! STEP's string escapes.

use encoding_rs::{
    Encoding, ISO_8859_2, ISO_8859_3, ISO_8859_4, ISO_8859_5, ISO_8859_6, ISO_8859_7, ISO_8859_8,
    WINDOWS_1252, WINDOWS_1254,
};

/// The offset of the quote that closes a string whose content starts at `start`.
#[inline]
pub(super) fn closing_quote(text: &[u8], start: usize) -> Option<usize> {
    let mut at = start;
    loop {
        at += memchr::memchr(b'\'', text.get(at..)?)?;
        // After `\S\` a quote is a character, which some exporters double and some do not.
        let is_shifted = text[start..at].ends_with(b"\\S\\");
        at += match &text[at + 1..] {
            [b'\'', b',' | b')', ..] if is_shifted => 1,
            [b'\'', ..] => 2,
            [next, ..] if is_shifted && !matches!(next, b',' | b')') => 1,
            _ => return Some(at),
        };
    }
}

#[derive(Default)]
pub(super) struct Faults {
    pub has_bad_escape: bool,
    pub is_not_utf8: bool,
}

/// Appends the string that stands between the quotes.
pub(super) fn decode(raw: &[u8], out: &mut String) -> Faults {
    let mut faults = Faults::default();
    let text = str::from_utf8(raw).map(Into::into).unwrap_or_else(|_| {
        faults.is_not_utf8 = true;
        WINDOWS_1252.decode_without_bom_handling(raw).0
    });
    // A line break in the file is no part of the string, even inside an escape.
    let text = if text.contains(['\r', '\n']) { text.replace(['\r', '\n'], "").into() } else { text };
    let (mut rest, mut page) = (&*text, None);
    while let Some(at) = rest.find(['\\', '\'']) {
        out.push_str(&rest[..at]);
        rest = &rest[at..];
        let length = out.len();
        rest = escape(rest, &mut page, out).unwrap_or_else(|| {
            faults.has_bad_escape = true;
            out.truncate(length);
            out.push_str(&rest[..1]);
            &rest[1..]
        });
    }
    out.push_str(rest);
    faults
}

fn hexadecimal(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |number, digit| Some(number << 4 | char::from(*digit).to_digit(16)?))
}

/// Appends what the escape at the start of `text` means, and returns what follows it.
fn escape<'t>(text: &'t str, page: &mut Option<&'static Encoding>, out: &mut String) -> Option<&'t str> {
    let length = match text.as_bytes() {
        [first @ (b'\\' | b'\''), second, ..] if first == second => {
            out.push(char::from(*first));
            2
        }
        [b'\\', b'S', b'\\', low @ b' '..=b'~', rest @ ..] => {
            match page {
                Some(encoding) => {
                    out.push_str(&encoding.decode_without_bom_handling_and_without_replacement(&[low + 128])?)
                }
                None => out.push(char::from(low + 128)),
            }
            4 + usize::from(*low == b'\'' && rest.starts_with(b"'"))
        }
        [b'\\', b'P', part @ b'A'..=b'I', b'\\', ..] => {
            let pages = [
                ISO_8859_2,
                ISO_8859_3,
                ISO_8859_4,
                ISO_8859_5,
                ISO_8859_6,
                ISO_8859_7,
                ISO_8859_8,
                WINDOWS_1254,
            ];
            *page = part.checked_sub(b'B').map(|at| pages[usize::from(at)]);
            4
        }
        [b'\\', b'X', b'\\', high, low, ..] => {
            out.push(char::from_u32(hexadecimal(&[*high, *low])?)?);
            5
        }
        [b'\\', b'X', size @ (b'2' | b'4'), b'\\', rest @ ..] => {
            let (count, width) = (
                rest.iter().take_while(|digit| digit.is_ascii_hexdigit()).count(),
                2 * usize::from(size - b'0'),
            );
            if count % width != 0 || !rest[count..].starts_with(b"\\X0\\") {
                return None;
            }
            let codes = rest[..count].chunks(width).filter_map(hexadecimal);
            let characters: Option<String> = match size {
                b'2' => char::decode_utf16(codes.map(|code| code as u16)).map(Result::ok).collect(),
                _ => codes.map(char::from_u32).collect(),
            };
            out.push_str(&characters?);
            count + 8
        }
        _ => return None,
    };
    text.get(length..)
}

/// Whether a string stands for itself.
#[inline]
pub(super) fn is_plain(text: &[u8]) -> bool {
    text.iter().fold(true, |is_plain, byte| {
        is_plain & (b' '..=b'~').contains(byte) & (*byte != b'\\') & (*byte != b'\'')
    })
}

/// Appends a string in quotes, in ASCII.
pub(super) fn encode(text: &[u8], out: &mut Vec<u8>) {
    out.push(b'\'');
    if is_plain(text) {
        out.extend_from_slice(text);
    } else {
        let mut open_width = 0;
        for character in crate::model::tape::text(text).chars() {
            let width = match character {
                ' '..='~' => 0,
                ..='\u{ffff}' => 4,
                _ => 8,
            };
            switch_width(&mut open_width, width, out);
            match character {
                '\\' | '\'' => out.extend([character as u8; 2]),
                ' '..='~' => out.push(character as u8),
                _ => out.extend(format!("{:0width$X}", u32::from(character)).bytes()),
            }
        }
        switch_width(&mut open_width, 0, out);
    }
    out.push(b'\'');
}

/// Closes and opens runs of hexadecimal characters.
fn switch_width(open: &mut usize, wanted: usize, out: &mut Vec<u8>) {
    if *open != wanted && *open != 0 {
        out.extend_from_slice(b"\\X0\\");
    }
    if *open != wanted && wanted != 0 {
        out.extend_from_slice(if wanted == 4 { b"\\X2\\" } else { b"\\X4\\" });
    }
    *open = wanted;
}
