//! Every guess at which format a generated type is being read from.
//!
//! Serde has no way to ask that, and two released behaviours need it. In both, a wrong guess ends in an
//! error, never in a wrong value.
//!
//! **`quick_xml::de`** gives a generated struct what `from_str` gives, and knows nothing of ifcXML's
//! lists or `xsi:type`; see `parts::xml_serde`. The crate does not turn on quick-xml's `serialize`
//! feature, and a program may use another version, so its types can be known only by name.
//!
//! | If we wrongly think that | then |
//! |---|---|
//! | it is not quick-xml | the struct is given keys such as `@Name`, and refuses them as strays |
//! | it is quick-xml | the keys lack their `@`, so a value is taken for a child element, and refused |
//! | a nested element is the root | quick-xml refuses to give its name |
//!
//! Taking the root for a nested element would leave its name unchecked. So an element is the root
//! unless it is known not to be.
//!
//! **`from_str`** takes any type, and must know a generated one, which refuses what it cannot hold.
//! It asks with a deserializer of its own, and any other that is taken for that gets an error.
//!
//! The guesses by size are constants. So a program compiles, for each of hundreds of structs, only the
//! way of reading that it uses.

/// Whether `D` is the deserializer of `from_str`, which no other has reason to be aligned like.
pub(super) const fn is_from_str<D>() -> bool {
    align_of::<D>() == align_of::<super::introduction::Root<'_, '_>>()
}

#[cfg(any(
    feature = "ifc2x3",
    feature = "ifc4",
    feature = "ifc4x2",
    feature = "ifc4x3"
))]
#[cfg(not(test))]
pub(super) mod quick_xml {
    use std::any::type_name;

    /// False for the errors of a model and of serde_json, which are boxed.
    pub const fn may_have_error<E>() -> bool {
        size_of::<E>() > size_of::<usize>()
    }

    /// It goes by the error type, since adapters and buffers pass that on.
    pub fn has_error<E>() -> bool {
        type_name::<E>().starts_with("quick_xml::")
    }

    /// Whether this deserializer, whose error is quick-xml's, stands for the outermost element.
    pub fn is_at_root<D>() -> bool {
        let name = type_name::<D>().trim_start_matches("&mut ");
        let outermost_type = name.split('<').next().unwrap_or(name);
        outermost_type.starts_with("quick_xml::") && !outermost_type.contains("::map::")
    }
}
