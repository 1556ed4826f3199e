//! Measures how well a value fits a type, without decoding it.

use std::iter::{repeat, zip};

use super::{Container, Hint, Kind, Node, ObjectShape};
use crate::json::{self, JsonKind};

/// How deep values are compared. More levels would multiply the work for recursive unions.
const LEVELS: u8 = 4;

/// The loss for a constant that the type does not list. It outweighs any number of dropped fields.
pub(super) const UNLISTED: u32 = 1 << 16;

/// The loss for a type that takes any JSON, so that a type which fits exactly is preferred.
const UNTYPED: u32 = 1;

/// A score for the data lost in reading `text` as `node`: 0 is a perfect fit, and `None` no fit.
pub(super) fn loss(node: &'static Node, text: &str) -> Option<u32> {
    loss_within(node, text, LEVELS)
}

impl ObjectShape {
    /// The first plain field whose value in `text` is of another kind than its type's.
    pub(crate) fn first_mistyped_field(&self, text: &str) -> Option<&'static str> {
        json::members(text).find_map(|(name, value)| {
            let field = self.get(&name).filter(|field| field.node.is_plain())?;
            loss(field.node, value).is_none().then_some(field.name)
        })
    }
}

fn loss_within(node: &'static Node, text: &str, levels: u8) -> Option<u32> {
    let found = json::kind(text);
    let Some(deeper) = levels.checked_sub(1).filter(|_| found != JsonKind::Marker) else {
        return Some(0);
    };
    let is_key = matches!(found, JsonKind::String | JsonKind::Number);
    match (node.kind(), found) {
        (Kind::Plain(hint), _) => plain_loss(*hint, found, text),
        (Kind::Optional(_), JsonKind::Null)
        | (Kind::Scalar | Kind::Lazy(Container::List | Container::Map, _), _) => Some(0),
        (Kind::Link(_) | Kind::Id(_) | Kind::Lazy(..), _) if is_key => Some(0),
        (
            Kind::Same(inner) | Kind::Optional(inner) | Kind::Link(inner) | Kind::Lazy(_, inner),
            _,
        ) => loss_within(inner, text, levels),
        (Kind::List(item), JsonKind::Array) => total(zip(repeat(*item), json::items(text)), levels),
        (Kind::Tuple(items), JsonKind::Array) if json::items(text).count() == items.len() => {
            total(zip(items.iter().copied(), json::items(text)), deeper)
        }
        (Kind::Map(value), JsonKind::Object) => {
            Some(total(json::members(text).map(|(_, text)| (*value, text)), deeper)? + UNTYPED)
        }
        (Kind::Collection(collection), JsonKind::Array) if !collection.is_map => {
            total(zip(repeat(collection.item), json::items(text)), deeper)
        }
        (Kind::Collection(collection), JsonKind::Object) if collection.is_map => Some(UNTYPED),
        (Kind::Object(object), JsonKind::Object) => object_loss(object, text, deeper),
        (Kind::Entity(entity), JsonKind::Object) => object_loss(&entity.object, text, deeper),
        (Kind::Variants(inner), _) if inner.is_tagged() => {
            let tag = inner.tag_of(text).or_else(|| json::scalar_text(text));
            let is_listed = tag.is_some_and(|tag| inner.named(&tag).is_some());
            Some(if is_listed { 0 } else { UNLISTED })
        }
        (Kind::Variants(inner), _) => {
            let loss_as = |node| loss_within(node, text, deeper);
            inner.nodes().filter_map(loss_as).min()
        }
        _ => None,
    }
}

fn total<'a>(mut parts: impl Iterator<Item = (&'static Node, &'a str)>, levels: u8) -> Option<u32> {
    parts.try_fold(0_u32, |sum, (node, text)| {
        let loss = loss_within(node, text, levels)?;
        Some(sum.saturating_add(loss).min(u32::MAX / 2))
    })
}

fn plain_loss(hint: Hint, found: JsonKind, text: &str) -> Option<u32> {
    match (hint, found) {
        (Hint::Any, _) => Some(UNTYPED),
        (Hint::Choice(constants), _) => {
            let is_listed = constants.iter().any(|constant| json::equal(constant, text));
            Some(if is_listed { 0 } else { UNLISTED })
        }
        (Hint::Null, JsonKind::Null)
        | (Hint::Bool, JsonKind::Bool)
        | (Hint::Text, JsonKind::String)
        | (Hint::ExactNumber, JsonKind::Number) => Some(0),
        // `5` read as a float is written back as `5.0`.
        (Hint::Number, JsonKind::Number) => Some(u32::from(!text.contains(['.', 'e', 'E']))),
        (Hint::Integer { .. }, JsonKind::Number) => Some(u32::from(text.contains(['.', 'e', 'E']))),
        _ => None,
    }
}

fn object_loss(object: &ObjectShape, text: &str, levels: u8) -> Option<u32> {
    let fields = object.fields().iter();
    let mut required = fields.filter(|field| field.is_required()).count();
    let mut sum = 0_u32;
    for (name, value) in json::members(text) {
        let Some(field) = object.get(&name) else {
            // A member that would be dropped is worse than one that would be kept untyped.
            sum = sum.saturating_add(2 * UNTYPED);
            continue;
        };
        required = required.saturating_sub(usize::from(field.is_required()));
        // A `Deserialize` impl may accept more than its shape says, so this only lowers the rank.
        sum = sum.saturating_add(loss_within(field.node, value, levels).unwrap_or(UNLISTED));
    }
    (required == 0).then_some(sum)
}
