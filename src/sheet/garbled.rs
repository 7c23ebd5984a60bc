//! Text that a spreadsheet has garbled, by opening CSV in UTF-8 as a Windows code page.

use encoding_rs::{Encoding, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

/// What the text was, for each code page in which it can be garbled UTF-8: `Tür` for `TÃ¼r`.
pub(crate) fn originals(text: &str) -> impl Iterator<Item = String> {
    let pages = [WINDOWS_1252, WINDOWS_1250, WINDOWS_1251].into_iter();
    pages
        .filter(|_| !text.is_ascii())
        .filter_map(|page| original(text, page))
}

fn original(text: &str, page: &'static Encoding) -> Option<String> {
    let byte = |character: char| match u32::from(character) {
        // LibreOffice keeps a byte that the code page lacks as a private character.
        private @ 0xF180..=0xF1FF => Some(private as u8),
        _ => match page.encode(character.encode_utf8(&mut [0; 4])) {
            (bytes, _, false) => bytes.first().copied(),
            _ => None,
        },
    };
    String::from_utf8(text.chars().map(byte).collect::<Option<_>>()?).ok()
}

/// Whether it is `old` after such garbling, or after saving in a code page that lacks some of its letters.
pub(crate) fn is_garbled(text: &str, old: &str) -> bool {
    let is_kept = |(new, old): (char, char)| new == old || new == '?' && !old.is_ascii();
    let has_lost_letters = || {
        text.chars().count() == old.chars().count() && text.chars().zip(old.chars()).all(is_kept)
    };
    !old.is_ascii() && (originals(text).any(|it| it == old) || has_lost_letters())
}
