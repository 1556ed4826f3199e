//! Describing and reading unions.

use std::iter::{repeat, zip};

use serde::Deserializer;
use serde::de::DeserializeOwned;

use crate::json::{self, DecodeError};
use crate::schema::handoff::{self, Child};
use crate::schema::{Kind, Node, Schema, Selector, Shape, Variant, VariantsShape};

/// What a union's variant may hold.
pub trait UnionMember: Schema + DeserializeOwned + Send + Sync {}

impl<T: Schema + DeserializeOwned + Send + Sync> UnionMember for T {}

/// The member that holds a `T`.
pub fn member<T: Schema + DeserializeOwned + Send + Sync>() -> Variant {
    Variant::new(Node::of::<T>())
}

/// The shape of a union.
pub fn union(mut union: VariantsShape, members: &[Variant]) -> Shape {
    union.variants.extend(members);
    Shape::variants(union)
}

/// Decodes a union, given a function that decodes one member by its position.
pub fn deserialize_union<'de, T: Schema, D: Deserializer<'de>>(
    deserializer: D,
    member: fn(usize, &str) -> Result<T, DecodeError>,
) -> Result<T, D::Error> {
    let text = json::capture(deserializer)?;
    let mut value = None;
    let mut attempt = |index, text: &str| member(index, text).map(|found| value = Some(found));
    try_members(Node::nested::<T>, &text, &mut attempt).map_err(DecodeError::relay)?;
    Ok(value.expect("a successful attempt sets the value"))
}

/// Calls `attempt` on each candidate until one succeeds. Not generic, so all unions share the code.
fn try_members(
    node: fn() -> &'static Node,
    text: &str,
    attempt: &mut dyn FnMut(usize, &str) -> Result<(), DecodeError>,
) -> Result<(), DecodeError> {
    let prepared = handoff::child(text);
    if let Some(Child::Member(index, _)) = prepared {
        return attempt(index, text);
    }
    let node = node();
    let Kind::Variants(union) = node.kind() else {
        return Err(DecodeError::new("not a union"));
    };
    let candidates: Vec<(usize, &str)> = match &prepared {
        Some(Child::Members(members)) => members.iter().map(|(at, text)| (*at, &**text)).collect(),
        _ => zip(union.candidates(text), repeat(text)).collect(),
    };
    let mut first_error = None;
    for (index, text) in candidates {
        match attempt(index, text) {
            Ok(()) => return Ok(()),
            Err(error) => first_error.get_or_insert(error),
        };
    }
    Err(first_error.unwrap_or_else(|| {
        let name = node.name();
        DecodeError::new(match (union.tag_of(text), union.selector) {
            (Some(tag), _) => format!("no member of `{name}` has the tag {tag:?}"),
            (None, Selector::Field(tag)) => format!("missing field `{tag}`"),
            (None, _) => format!("the value fits no member of `{name}`"),
        })
    }))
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
