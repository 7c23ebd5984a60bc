//! The exit status.

/// How a command ended, from best to worst. The number is the exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    /// Validation found errors, or the models differ.
    Negative = 1,
    Failed = 2,
}
