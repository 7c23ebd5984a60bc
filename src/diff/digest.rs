//! A digest of some content, and the two ways to combine digests.
//!
//! Equal digests are taken for equal content, with no second look. The hash is seeded alike every
//! time, so that digests of two models can be compared.

use foldhash::quality::FixedState;
use std::hash::{BuildHasher, Hash};

/// By how much less each item of a list weighs than the next. It is no round number, so that moving
/// an amount from one coordinate to another seldom leaves the weight the same.
const WEIGHT_DECAY: f64 = 0.754_877_666;

/// The shape of every real number.
const SHAPE_OF_REALS: u64 = 1;

#[derive(Clone, Copy, Default)]
pub(super) struct Digest {
    pub exact: u64,
    /// The same with the real numbers left out.
    pub shape: u64,
    /// A weighted sum of the real numbers, so that instances which are nearly equal sort together.
    pub weight: f64,
}

pub(super) fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

impl Digest {
    /// For anything but a real number.
    #[inline]
    pub fn of(value: impl Hash) -> Self {
        Self::from_hash(hash(value))
    }

    #[inline]
    pub fn from_hash(hash: u64) -> Self {
        Self {
            exact: hash,
            shape: hash,
            weight: 0.0,
        }
    }

    #[inline]
    pub fn of_real(number: f64) -> Self {
        Self {
            // Adding zero turns -0.0 into 0.0.
            exact: hash((number + 0.0).to_bits()),
            shape: SHAPE_OF_REALS,
            weight: if number.is_finite() { number } else { 0.0 },
        }
    }

    /// This value as that of the attribute whose name has this hash.
    #[inline]
    pub fn named(self, name: u64) -> Self {
        // Each name has its own factor from 1 to 2, so that swapping two values changes the weight.
        const FACTORS: u64 = 1024;
        let factor = 1.0 + (name % FACTORS) as f64 / FACTORS as f64;
        Self {
            weight: self.weight * factor,
            ..Self::from_hash(name).then(self)
        }
    }

    /// The two in this order.
    #[inline]
    pub fn then(self, next: Self) -> Self {
        Self {
            exact: hash((self.exact, next.exact)),
            shape: hash((self.shape, next.shape)),
            weight: self.weight * WEIGHT_DECAY + next.weight,
        }
    }

    /// The two in any order.
    #[inline]
    pub fn and(self, other: Self) -> Self {
        Self {
            exact: self.exact.wrapping_add(other.exact),
            shape: self.shape.wrapping_add(other.shape),
            weight: self.weight + other.weight,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(x: f64, y: f64) -> Digest {
        Digest::of_real(x).then(Digest::of_real(y))
    }

    #[test]
    fn order_counts_in_a_list_and_not_in_a_set() {
        let (a, b) = (Digest::of("a"), Digest::of("b"));
        assert_ne!(a.then(b).exact, b.then(a).exact);
        assert_eq!(a.and(b).exact, b.and(a).exact);
        // Two equal members must not cancel out, as they would with XOR.
        assert_ne!(a.and(a).exact, b.and(b).exact);
    }

    #[test]
    fn points_have_one_shape_and_differ_in_weight() {
        let (here, mirrored) = (point(1.0, 2.0), point(2.0, 1.0));
        assert_eq!(here.shape, mirrored.shape);
        assert_ne!(here.exact, mirrored.exact);
        assert_ne!(here.weight, mirrored.weight);
    }

    #[test]
    fn the_sign_of_zero_is_no_difference_and_every_weight_can_be_sorted() {
        assert_eq!(point(-0.0, 1.0).exact, point(0.0, 1.0).exact);
        assert_eq!(point(f64::NAN, f64::INFINITY).weight, 0.0);
    }
}
