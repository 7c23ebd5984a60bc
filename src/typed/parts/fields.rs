//! A struct's fields by attribute position, which is the same in every subtype.
//!
//! With this, a group's accessors need no arm for each of its members, and a struct's `Debug` needs
//! no code for each of its fields.

use crate::schema::tables::MAX_ATTRIBUTES;
use std::any::Any;
use std::fmt;

/// The `Option` in a field of a generated struct.
pub(crate) trait Field: Any + fmt::Debug {}

impl<T: Any + fmt::Debug> Field for Option<T> {}

/// Both methods give `None` for an attribute that the entity derives, and so has no field for.
pub(crate) trait Fields: fmt::Debug {
    fn field(&self, position: usize) -> Option<&dyn Field>;
    fn field_mut(&mut self, position: usize) -> Option<&mut dyn Any>;
}

/// Prints what a derived `Debug` would. `names` has the struct's name, and then those of its fields.
pub(crate) fn debug_struct(
    entity: &dyn Fields,
    names: &str,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let mut names = names.split_ascii_whitespace();
    let mut out = f.debug_struct(names.next().unwrap_or_default());
    let values = (0..MAX_ATTRIBUTES).filter_map(|position| entity.field(position));
    for (name, value) in names.zip(values) {
        out.field(name.trim_start_matches("r#"), value);
    }
    out.finish()
}
