//! Serde for the types that are written as their `Display` and read by their `FromStr`.

/// Implements `Serialize` and `Deserialize` for a type that has `Display` and `FromStr`.
///
/// It reads by way of a `String`, since some formats give text as bytes, which `DisplayFromStr` refuses.
macro_rules! serde_as_text {
    ($name:ident) => {
        serde_with::serde_conv!(AsText, $name, $name::to_string, |text: String| {
            text.parse::<$name>()
        });

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(
                &self,
                to: S,
            ) -> std::result::Result<S::Ok, S::Error> {
                AsText::serialize(self, to)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(
                from: D,
            ) -> std::result::Result<Self, D::Error> {
                AsText::deserialize(from)
            }
        }
    };
}

pub(super) use serde_as_text;
