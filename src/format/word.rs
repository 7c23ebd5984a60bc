//! Tests on eight bytes at once, read as a little-endian number. Each test sets the top bit of the
//! first byte that matches, and of none before it. It may set that of later bytes wrongly, so only
//! the lowest set bit means anything. That stays true when tests are joined with `|`.

/// Multiplying by this repeats a byte eight times.
const ONES: u64 = u64::from_le_bytes([1; 8]);
const TOP_BITS: u64 = ONES * 0x80;

/// Matches a byte below `limit`, which is at most 0x80. Subtracting takes such a byte round to
/// where its top bit is set, and `!word` rules out the bytes that had it set before.
#[inline(always)]
pub fn below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(limit)) & !word & TOP_BITS
}

/// Matches a byte above `limit`, which is below 0x80. Adding takes such a byte to where its top
/// bit is set, if it was not before.
#[inline(always)]
pub fn above(word: u64, limit: u8) -> u64 {
    (word.wrapping_add(ONES * u64::from(0x7F - limit)) | word) & TOP_BITS
}

/// After the exclusive or, the bytes that were equal are zero.
#[inline(always)]
pub fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ (ONES * u64::from(byte)), 1)
}

/// The offset of the first match at or after `at`. Past its end `text` reads as zeros, and
/// `matches` must match a zero, or this would never return.
#[inline(always)]
pub fn find(text: &[u8], mut at: usize, matches: impl Fn(u64) -> u64) -> usize {
    loop {
        let rest = text.get(at..).unwrap_or_default();
        let word = rest
            .first_chunk()
            .map_or_else(|| padded(rest), |word| u64::from_le_bytes(*word));
        match matches(word) {
            0 => at += 8,
            found => return at + found.trailing_zeros() as usize / 8,
        }
    }
}

#[cold]
fn padded(rest: &[u8]) -> u64 {
    rest.iter()
        .rev()
        .fold(0, |word, byte| word << 8 | u64::from(*byte))
}
