//! Which characters must not reach a terminal.

/// Control characters start escape sequences, and the bidirectional ones reorder what is shown.
pub(crate) fn steers_a_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Whether such a character, other than one of ASCII's first 32, can start with this byte in UTF-8.
#[inline(always)]
pub(crate) fn may_start_steering(byte: u8) -> bool {
    (byte == 0x7f) | (byte == 0xc2) | (byte == 0xe2)
}
