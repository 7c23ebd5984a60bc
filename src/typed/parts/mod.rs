//! What the generated types are made of.
//!
//! | Module | Job |
//! |---|---|
//! | `macros` | the macros that the generated files call |
//! | `record` | a struct's `Deserialize` |
//! | `fields` | a struct's fields by position |
//! | `group` | the `Any…` enums |
//! | `convert` | conversions between structs and groups |
//! | `builder` | a struct's `new` and `with_…` methods |
//! | `inverse` | the methods for inverse attributes |
//! | `literal` | an enumeration's `Deserialize` |
//! | `xml_serde` | structs and groups through `quick_xml::de` |

#[cfg(feature = "builders")]
pub(super) mod builder;
mod convert;
mod fields;
mod group;
mod inverse;
mod literal;
pub(super) mod macros;
mod record;
mod xml_serde;
