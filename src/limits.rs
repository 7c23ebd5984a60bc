//! The bounds that keep a faulty or hostile input from using up memory.

use crate::error::{Error, ErrorKind};

/// Bounds on the input, far above any real file. Input beyond one is refused with [`ErrorKind::Limit`].
///
/// ```
/// use ifcxml::{ErrorKind, Limits, Model, ReadOptions};
///
/// let mut limits = Limits::default();
/// limits.max_instances = 10;
/// let options = ReadOptions::new().limits(limits);
/// let error = Model::open_with("testdata/plant-room.ifcxml", &options).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Limit);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How deeply XML elements may nest: 100,000.
    pub max_depth: usize,
    /// The bytes in one XML tag, text or STEP instance: 256 MiB. More than 512 MiB counts as that.
    pub max_value_size: usize,
    /// The number of instances: 200 million. More than 1,000 million counts as that.
    pub max_instances: usize,
    /// How many times its packed size the model in an ifcZIP, or a workbook, may be, once past 16 MiB: 200.
    pub max_zip_ratio: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_depth: 100_000,
            max_value_size: 256 << 20,
            max_instances: 200_000_000,
            max_zip_ratio: 200,
        }
    }
}

impl Limits {
    /// For text that is in memory already, or that this crate has written of a model that is.
    pub(crate) fn widest() -> Self {
        let most = usize::MAX;
        Self {
            max_depth: most,
            max_value_size: most,
            max_instances: most,
            max_zip_ratio: most,
        }
        .capped()
    }

    /// The limits cut down to what the store's 32-bit fields can hold.
    pub(crate) fn capped(self) -> Self {
        Self {
            max_value_size: self.max_value_size.min(LARGEST_VALUE),
            max_instances: self.max_instances.min(MOST_INSTANCES),
            ..self
        }
    }

    /// `what` ends in "than". `flag` is the command's option for the limit, if that can be raised.
    pub(crate) fn exceeded(what: &str, limit: usize, flag: Option<&str>) -> Error {
        let advice = match flag {
            Some(flag) => format!("; if the file is sound, raise it with --{flag}"),
            None => ", which cannot be raised".into(),
        };
        Error::new(
            ErrorKind::Limit,
            format!("{what} the limit of {limit}{advice}"),
        )
    }

    /// The bytes that this many packed ones may unpack to.
    pub(crate) fn most_unpacked(self, packed: u64) -> u64 {
        /// Anything may unpack to this size, whatever its ratio.
        const FREE_BYTES: u64 = 16 << 20;
        let by_ratio = packed.saturating_mul(self.max_zip_ratio as u64);
        by_ratio.max(FREE_BYTES)
    }

    pub(crate) fn value_too_large(self) -> Error {
        let flag = (self.max_value_size < LARGEST_VALUE).then_some("max-value-size");
        Self::exceeded("one value has more bytes than", self.max_value_size, flag)
    }

    pub(crate) fn too_many_instances(self) -> Error {
        let flag = (self.max_instances < MOST_INSTANCES).then_some("max-instances");
        Self::exceeded("there are more instances than", self.max_instances, flag)
    }
}

const LARGEST_VALUE: usize = 512 << 20;
const MOST_INSTANCES: usize = 1_000_000_000;

#[cfg(test)]
mod tests {
    use super::Limits;

    #[test]
    fn a_limit_at_its_cap_names_no_option() {
        for error in [Limits::too_many_instances, Limits::value_too_large] {
            assert!(
                error(Limits::default())
                    .to_string()
                    .contains("raise it with --max-")
            );
            assert!(
                error(Limits::widest())
                    .to_string()
                    .ends_with("cannot be raised")
            );
        }
    }
}
