//! `serde` for the values that have one written form.

/// Writes a type as its `Display` and reads it through its `FromStr`, so that every check holds.
macro_rules! serde_as_text {
    ($name:ty $(, $parameter:ident: $bound:path)?) => {
        #[cfg(feature = "serde")]
        impl$(<$parameter: $bound>)? serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        #[cfg(feature = "serde")]
        impl<'de $(, $parameter: $bound)?> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                <alloc::string::String as serde::Deserialize>::deserialize(from)?
                    .parse()
                    .map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use serde_as_text;

/// Writes a type as the JSON of `$write`, and reads it with `$read` where that is given.
macro_rules! serde_as_json {
    ($name:ty, $write:expr $(, $read:expr)?) => {
        #[cfg(feature = "serde")]
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serde::Serialize::serialize(&$write(self), serializer)
            }
        }

        $(#[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                let json: $crate::values::json::Json = serde::Deserialize::deserialize(from)?;
                $read(&json).map_err(serde::de::Error::custom)
            }
        })?
    };
}
pub(crate) use serde_as_json;
