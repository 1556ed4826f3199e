//! Describing and reading unions.

use serde::Deserializer;
use serde::de::DeserializeOwned;

use crate::json::{self, DecodeError};
use crate::schema::{self, Node, Schema, Shape, VariantsShape};

/// What a union's variant may hold.
pub trait UnionMember: Schema + DeserializeOwned + Send + Sync {}

impl<T: Schema + DeserializeOwned + Send + Sync> UnionMember for T {}

/// One member, and when it is chosen.
#[derive(Clone, Copy)]
pub struct Member {
    node: fn() -> &'static Node,
    /// The member that takes whatever is left has none.
    tags: Option<&'static [&'static str]>,
}

/// The member that holds a `T`.
pub fn member<T: Schema + DeserializeOwned + Send + Sync>() -> Member {
    Member {
        node: Node::of::<T>,
        tags: None,
    }
}

impl Member {
    /// Sets the tags that choose it, each as plain text.
    pub fn tagged(self, tags: &'static [&'static str]) -> Self {
        Self {
            tags: Some(tags),
            ..self
        }
    }

    /// Lets it take whatever no other member does.
    pub fn other(self) -> Self {
        Self { tags: None, ..self }
    }
}

/// The shape of a union.
pub fn union(start: VariantsShape, members: &[Member]) -> Shape {
    Shape::variants(members.iter().fold(start, |union, member| {
        union.push(
            member.tags.unwrap_or_default(),
            (member.node)(),
            member.tags.is_none(),
        )
    }))
}

/// Decodes a union, given a function that decodes one member by its position.
pub fn deserialize_union<'de, T: Schema, D: Deserializer<'de>>(
    deserializer: D,
    member: fn(usize, &str) -> Result<T, DecodeError>,
) -> Result<T, D::Error> {
    schema::deserialize_union(deserializer, member)
}

/// Decodes one member from the text that `deserialize_union` offers.
pub fn decode_member<M: DeserializeOwned, T>(
    text: &str,
    wrap: fn(M) -> T,
) -> Result<T, DecodeError> {
    json::decode(text).map(wrap)
}

/// The outcome for a position past the last member.
pub fn no_member<T>(_text: &str) -> Result<T, DecodeError> {
    Err(DecodeError::new("no member fits"))
}
