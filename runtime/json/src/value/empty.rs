//! Reading null as an empty list or map.

use serde::{Deserialize, Deserializer};

/// Reads null as an empty value, for `#[serde(deserialize_with = "normkit::null_as_empty")]`.
///
/// Many servers write an empty list or map as null, whatever their documents say.
///
/// # Errors
///
/// If the value is neither null nor a `T`.
pub fn null_as_empty<'de, D, T>(deserializer: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de> + Default,
{
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}
