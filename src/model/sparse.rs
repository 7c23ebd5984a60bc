//! `Serialize` for a struct whose empty fields are left out of JSON.
//!
//! Serde's `skip_serializing_if` leaves them out of every format. But one that does not name its
//! fields, such as postcard or bincode, then cannot tell which are missing.

/// Every field is listed, in order. One with `unless` is left out of a format that is for people to
/// read when that test holds, and those after `never` are left out of all.
macro_rules! serialize_sparsely {
    ($name:ident { $($field:ident $(unless $is_empty:path)?,)* } $(never $($skipped:ident),+)?) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
                use serde::ser::SerializeStruct;
                let Self { $($field,)* $($($skipped: _),+)? } = self;
                let may_leave_out = to.is_human_readable();
                $(let $field = Some($field)$(.filter(|it| !(may_leave_out && $is_empty(it))))?;)*
                let count = 0 $(+ usize::from($field.is_some()))*;
                let mut fields = to.serialize_struct(stringify!($name), count)?;
                $(match $field {
                    Some(value) => fields.serialize_field(stringify!($field), value)?,
                    None => fields.skip_field(stringify!($field))?,
                })*
                fields.end()
            }
        }
    };
}

pub(crate) use serialize_sparsely;
