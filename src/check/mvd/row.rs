//! One way to bind the parameters of a rule to values of a model.

use crate::model::{Instance, Value};

/// The place of a parameter in the rows of one selector.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Column(pub usize);

impl Column {
    /// The instance that is being checked.
    pub const SELF: Self = Self(0);

    pub fn index(self) -> usize {
        self.0
    }
}

/// A cell for each column of its selector; `None` where the model has no value.
pub(super) type Row<'m> = Vec<Option<Cell<'m>>>;

/// The value of one parameter.
#[derive(Clone)]
pub(super) struct Cell<'m> {
    pub value: Value<'m>,
    /// The size of the aggregate that it is an item of.
    pub size: Option<usize>,
    /// The name of its attribute's type.
    pub declared: Option<&'static str>,
}

impl<'m> From<Instance<'m>> for Cell<'m> {
    fn from(instance: Instance<'m>) -> Self {
        Self {
            value: Value::Instance(instance),
            size: None,
            declared: None,
        }
    }
}
