//! The numbers in the tables of the [tape](super), for those who read it and those who write it.

use crate::model::number::Decimal;
use crate::schema::tables::MAX_ATTRIBUTES;

/// Keys below [`MAX_ATTRIBUTES`] are positions of attributes.
pub(crate) mod key {
    use crate::schema::tables;

    /// An id that is not `i` and a number.
    pub const NAME: u8 = 32;
    pub const XML_ATTRIBUTES: u8 = 33;
    pub const XML_CHILD: u8 = 34;
    pub const STEP_PARAMETER: u8 = 35;
    /// Plus an inverse's position: a listing under it that no pointer accounts for.
    pub const INVERSE: u8 = tables::INVERSE;
    pub const END: u8 = 255;
}

// `Record::extras` and `Record::spread` rely on the id's key lying between attributes and extras.
const _: () = assert!(key::NAME as usize == MAX_ATTRIBUTES);

/// The first byte of a value. Ranges of these are matched, so their order matters.
pub(in crate::model) mod tag {
    use super::Decimal;

    pub const UNSET: u8 = 0;
    pub const FALSE: u8 = 1;
    pub const TRUE: u8 = 2;
    pub const UNKNOWN: u8 = 3;
    pub const NIL: u8 = 4;
    pub const REAL: u8 = 5;
    pub const LITERAL: u8 = 6;
    pub const REFERENCE: u8 = 7;
    /// A reference that was `BY_NUMBER` or `BY_NAME`, and so has their size.
    pub const LINKED: u8 = 8;
    pub const BY_NUMBER: u8 = 9;
    pub const BY_NAME: u8 = 10;
    pub const TEXT: u8 = 11;
    pub const BINARY: u8 = 12;
    pub const KEPT_LITERAL: u8 = 13;
    pub const KEPT_TEXT: u8 = 14;
    pub const KEPT_XML: u8 = 15;
    pub const KEPT_STEP: u8 = 16;
    pub const TYPED: u8 = 17;
    /// A row width, then a flat list.
    pub const ROWS: u8 = 18;
    /// Kept XML attributes, kept XML content, then the value whose element had them.
    pub const ANNOTATED: u8 = 19;
    /// A size in bytes and a count, then the items. A plain list holds no reference.
    pub const SHORT_LIST: u8 = 20;
    pub const SHORT_PLAIN_LIST: u8 = 21;
    pub const LONG_LIST: u8 = 22;
    pub const LONG_PLAIN_LIST: u8 = 23;
    /// Plus the number of bytes that follow.
    pub const POSITIVE: u8 = 24;
    pub const NEGATIVE: u8 = 33;
    /// Plus eight times the scale, plus the number of bytes that follow.
    pub const DECIMAL: u8 = 64;

    /// An integer takes from 0 to 8 bytes, so each sign has this many tags.
    pub const PER_SIGN: u8 = 9;
    /// A decimal's 15 digits and sign take from 0 to 7 bytes, so each scale has this many tags.
    pub const PER_SCALE: u8 = 8;

    /// Whether the encoder has a use for this byte as a tag.
    pub const fn is_known(tag: u8) -> bool {
        const AFTER_INTEGERS: u8 = NEGATIVE + PER_SIGN;
        const AFTER_DECIMALS: u8 = DECIMAL + PER_SCALE * (Decimal::MAX_SCALE + 1);
        matches!(tag, ..AFTER_INTEGERS | DECIMAL..AFTER_DECIMALS)
    }
}

/// The bytes that stand before what a value holds, its tag included.
pub(in crate::model) mod header {
    pub const SHORT_STRING: usize = 2;
    pub const LONG_STRING: usize = 6;
    pub const TYPED: usize = 3;
    pub const ROWS: usize = 5;
    pub const SHORT_LIST: usize = 3;
    pub const LONG_LIST: usize = 9;
}

/// In place of a string's length, says that the length follows in four bytes.
pub(in crate::model) const LONG_STRING: u8 = 255;

/// In [`SIZES`], a value whose tag does not give its size.
pub(super) const VARIABLE: u8 = 0;

/// The size of a value by its tag. Finding an attribute steps over those before it, so this is a table.
pub(super) const SIZES: [u8; 256] = {
    let mut sizes = [VARIABLE; 256];
    let mut at = 0;
    while at < 256 {
        sizes[at] = match at as u8 {
            tag::UNSET..=tag::UNKNOWN => 1,
            tag::NIL => 3,
            tag::REAL => 9,
            tag::LITERAL => 4,
            tag::REFERENCE => 5,
            tag::LINKED..=tag::BY_NAME => 7,
            tag @ tag::POSITIVE..tag::DECIMAL => 1 + (tag - tag::POSITIVE) % tag::PER_SIGN,
            tag @ tag::DECIMAL.. => 1 + tag % tag::PER_SCALE,
            _ => VARIABLE,
        };
        at += 1;
    }
    sizes
};
