//! Text and numbers out of the tape's bytes. A fault here is a bug, which debug builds assert against.

/// The text in bytes that are known to be UTF-8, as all text was when it was put on the tape.
#[cfg_attr(debug_assertions, track_caller)]
pub(crate) fn text(bytes: &[u8]) -> &str {
    let text = str::from_utf8(bytes);
    debug_assert!(text.is_ok(), "the tape is corrupt: text is not UTF-8");
    text.unwrap_or_default()
}

#[inline]
pub(super) fn array<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    let array = bytes[at..].first_chunk();
    debug_assert!(array.is_some(), "the tape is corrupt: a value is cut short");
    array.copied().unwrap_or([0; N])
}

#[inline]
pub(super) fn u16_at(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes(array(bytes, at))
}

#[inline]
pub(super) fn u32_at(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(array(bytes, at))
}

/// The number in the `length` bytes after the tag.
#[inline]
pub(super) fn payload(bytes: &[u8], length: u8) -> u64 {
    debug_assert!(
        usize::from(length) < bytes.len(),
        "the tape is corrupt: a value is cut short"
    );
    // One load and a mask beat a loop. Only at the very end of the bytes are there fewer than eight.
    if let Some(word) = bytes[1..].first_chunk::<8>() {
        let beyond = u64::MAX.checked_shl(8 * u32::from(length)).unwrap_or(0);
        return u64::from_le_bytes(*word) & !beyond;
    }
    let highest_first = bytes[1..=usize::from(length)].iter().rev();
    highest_first.fold(0, |number, byte| number << 8 | u64::from(*byte))
}
