//! GlobalIds: 128 bits as 22 characters.

use super::as_text::serde_as_text;
use crate::error::{Error, ErrorKind};
use crate::text::Quoted;
use std::{fmt, str::FromStr};
use uuid::Uuid;

const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";

const LENGTH: usize = 22;
const BITS_PER_DIGIT: usize = 6;
/// 22 digits would hold 132 bits, so the first has only two.
const LARGEST_FIRST_DIGIT: u8 = 3;

/// In [`VALUES`], a byte that is no digit.
const NO_DIGIT: u8 = u8::MAX;

/// The value of each byte as a digit.
const VALUES: [u8; 256] = {
    let mut values = [NO_DIGIT; 256];
    let mut value = 0;
    while value < DIGITS.len() {
        values[DIGITS[value] as usize] = value as u8;
        value += 1;
    }
    values
};

/// The identifier of an `IfcRoot`: a UUID in IFC's own base 64.
///
/// ```
/// use ifcxml::GlobalId;
///
/// let id: GlobalId = "0xScRe4drECQ4DMSqUjd6d".parse()?;
/// assert_eq!(id.to_uuid().to_string(), "3b7266e8-127d-4e31-a10d-59cd1eb671a7");
/// assert_eq!(GlobalId::from_uuid(id.to_uuid()), id);
///
/// let fresh: String = GlobalId::random().into();
/// assert_eq!(fresh.len(), 22);
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GlobalId(u128);

serde_as_text!(GlobalId);

impl GlobalId {
    /// A new one, from a random UUID.
    pub fn random() -> Self {
        Self::from_uuid(Uuid::new_v4())
    }

    /// The GlobalId for a UUID.
    pub fn from_uuid(uuid: Uuid) -> Self {
        Self(uuid.as_u128())
    }

    /// The UUID that this stands for.
    pub fn to_uuid(self) -> Uuid {
        Uuid::from_u128(self.0)
    }

    pub(crate) fn decode(text: &[u8]) -> Option<Self> {
        let text = <&[u8; LENGTH]>::try_from(text).ok()?;
        let digits = text.map(|digit| VALUES[usize::from(digit)]);
        let is_sound =
            digits[0] <= LARGEST_FIRST_DIGIT && digits.iter().all(|digit| *digit != NO_DIGIT);
        let append = |bits: u128, digit: &u8| bits << BITS_PER_DIGIT | u128::from(*digit);
        is_sound.then(|| Self(digits.iter().fold(0, append)))
    }
}

impl FromStr for GlobalId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let message = || {
            format!(
                "{} is not a GlobalId, which is 22 of 0-9, A-Z, a-z, _ and $, and starts \
                 with 0 to 3",
                Quoted(text)
            )
        };
        Self::decode(text.as_bytes()).ok_or_else(|| Error::new(ErrorKind::Type, message()))
    }
}

impl fmt::Display for GlobalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digit = |at: usize| {
            let bits = (self.0 >> (BITS_PER_DIGIT * at)) as usize;
            char::from(DIGITS[bits % DIGITS.len()])
        };
        let text: String = (0..LENGTH).rev().map(digit).collect();
        f.pad(&text)
    }
}

impl fmt::Debug for GlobalId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GlobalId({self})")
    }
}

impl From<GlobalId> for String {
    fn from(id: GlobalId) -> Self {
        id.to_string()
    }
}

impl GlobalId {
    /// One that follows from the seed alone, on every run and in every version.
    pub(crate) fn derived(seed: &str) -> Self {
        // The constants of the 128-bit FNV-1a hash.
        const OFFSET: u128 = 0x6c62272e07bb014262b821756295c58d;
        const PRIME: u128 = 0x0000000001000000000000000000013b;
        let step = |hash: u128, byte: u8| (hash ^ u128::from(byte)).wrapping_mul(PRIME);
        // Twice over, so that the seed's last byte reaches the first digits too.
        let hash = seed.bytes().chain(seed.bytes()).fold(OFFSET, step);
        Self::from_uuid(uuid::Builder::from_custom_bytes(hash.to_be_bytes()).into_uuid())
    }
}
