//! A struct's `new` and `with_…` methods.

/// Each parameter comes with the function below that turns it into the value of its field.
macro_rules! builder {
    (
        $name:ident;
        new { $($argument:ident: $argument_type:ty => $convert_argument:ident,)* }
        $($method:ident $field:ident: $ty:ty => $convert:ident,)*
    ) => {
        impl $name {
            /// A value with the mandatory attributes, for [`Model::add`]. That fills in the GlobalId
            /// and the owner history, where the entity needs them.
            #[inline]
            #[must_use]
            #[allow(clippy::too_many_arguments, reason = "there is one for each mandatory attribute")]
            #[allow(clippy::needless_update, reason = "some entities have no other attribute")]
            pub fn new($($argument: $argument_type),*) -> Self {
                Self { $($argument: $convert_argument($argument),)* ..Self::default() }
            }
            $(
                /// Sets the field of this name.
                #[inline]
                #[must_use]
                pub fn $method(mut self, $field: $ty) -> Self {
                    self.$field = $convert($field);
                    self
                }
            )*
        }
    };
}

pub(crate) use builder;

pub(crate) fn one<T>(value: impl Into<T>) -> Option<T> {
    Some(value.into())
}

pub(crate) fn list<T>(items: impl IntoIterator<Item = impl Into<T>>) -> Option<Vec<T>> {
    Some(items.into_iter().map(Into::into).collect())
}

pub(crate) fn rows<T>(
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<T>>>,
) -> Option<Vec<Vec<T>>> {
    rows.into_iter().map(list).collect()
}
