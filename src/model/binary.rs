//! EXPRESS's BINARY, held as STEP writes it, both on the tape and in the public type.

use super::as_text::serde_as_text;
use super::encoder::Encoder;
use super::tape;
use crate::error::{Error, ErrorKind, Result};
use crate::text::Quoted;
use std::fmt;
use std::str::FromStr;

/// A string of bits. It prints, parses and serialises as in STEP: the number of unused leading
/// bits, then hexadecimal digits.
///
/// ```
/// let binary = ifcxml::Binary::from_bytes(&[0xFF, 0x01]);
/// assert_eq!(binary.to_string(), "0FF01");
/// assert_eq!("31F".parse::<ifcxml::Binary>()?.bit_len(), 5);
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Binary(
    /// A digit from 0 to 3, then upper-case hexadecimal digits with at least that many bits.
    String,
);

serde_as_text!(Binary);

impl Binary {
    /// The text of an `Item::Binary`, which the encoder has checked.
    pub(super) fn from_tape(text: &[u8]) -> Self {
        Self(tape::text(text).into())
    }

    /// The bits of these bytes.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let digits: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        Self(format!("0{digits}"))
    }

    /// The bits as bytes, with zeros in front if they do not fill the first one.
    pub fn to_bytes(&self) -> Vec<u8> {
        let byte = |pair: &[u8]| u8::from_str_radix(tape::text(pair), 16).unwrap_or(0);
        self.0.as_bytes()[1..].rchunks(2).rev().map(byte).collect()
    }

    /// The number of bits.
    pub fn bit_len(&self) -> usize {
        bit_len(self.0.as_bytes())
    }
}

/// The number of bits in an `Item::Binary`.
pub(crate) fn bit_len(binary: &[u8]) -> usize {
    4 * (binary.len() - 1) - usize::from(binary[0] - b'0')
}

/// Whether the unused leading bits of an `Item::Binary` are zero, as they should be.
pub(crate) fn has_clean_padding(binary: &[u8]) -> bool {
    let first = binary
        .get(1)
        .and_then(|digit| char::from(*digit).to_digit(16));
    first.is_none_or(|digit| digit >> (4 - (binary[0] - b'0')) == 0)
}

impl FromStr for Binary {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // The encoder has the one definition of a sound binary.
        if Encoder::default().step_binary(text) {
            return Ok(Self(text.to_ascii_uppercase()));
        }
        let message = format!(
            "{} is no binary, which is a digit from 0 to 3 and then hexadecimal digits",
            Quoted(text)
        );
        Err(Error::new(ErrorKind::Type, message))
    }
}

impl fmt::Display for Binary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
