//! Measures how well a value fits a type, without decoding it.

use super::{Container, Hint, Kind, Node, ObjectShape, Selector};
use crate::json::{self, JsonKind};

/// Looking deeper costs more than it tells, and recursive unions would multiply the work.
const LEVELS: u8 = 4;

/// A constant that the type does not list weighs more than any number of lost fields.
pub(super) const UNLISTED: u32 = 1 << 16;

/// A type that says nothing of its form should lose to one that fits exactly.
const SHAPELESS: u32 = 1;

/// What reading `text` as `node` would lose; `None` if it cannot be read at all.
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
        (Kind::List(item), JsonKind::Array) => {
            total(json::items(text).map(|text| (*item, text)), levels)
        }
        (Kind::Tuple(items), JsonKind::Array) if json::items(text).count() == items.len() => {
            total(items.iter().copied().zip(json::items(text)), deeper)
        }
        (Kind::Map(value), JsonKind::Object) => {
            Some(total(json::members(text).map(|(_, text)| (*value, text)), deeper)? + SHAPELESS)
        }
        (Kind::Collection(collection), JsonKind::Array) if !collection.is_map => total(
            json::items(text).map(|text| (collection.item, text)),
            deeper,
        ),
        (Kind::Collection(collection), JsonKind::Object) if collection.is_map => Some(SHAPELESS),
        (Kind::Object(object), JsonKind::Object) => object_loss(object, text, deeper),
        (Kind::Entity(entity), JsonKind::Object) => object_loss(&entity.object, text, deeper),
        (Kind::Variants(inner), _) => match inner.selector {
            Selector::Untagged | Selector::BestFit => inner
                .nodes()
                .filter_map(|node| loss_within(node, text, deeper))
                .min(),
            _ => {
                let tag = inner.tag_of(text).or_else(|| json::scalar_text(text));
                Some(if tag.is_some_and(|tag| inner.named(&tag).is_some()) {
                    0
                } else {
                    UNLISTED
                })
            }
        },
        _ => None,
    }
}

fn total<'a>(mut parts: impl Iterator<Item = (&'static Node, &'a str)>, levels: u8) -> Option<u32> {
    parts.try_fold(0_u32, |sum, (node, text)| {
        Some(
            sum.saturating_add(loss_within(node, text, levels)?)
                .min(u32::MAX / 2),
        )
    })
}

fn plain_loss(hint: Hint, found: JsonKind, text: &str) -> Option<u32> {
    match (hint, found) {
        (Hint::Any, _) => Some(SHAPELESS),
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
    let mut required = object
        .fields()
        .iter()
        .filter(|field| field.is_required())
        .count();
    let mut sum = 0_u32;
    for (name, value) in json::members(text) {
        let Some(field) = object.get(&name) else {
            // A field with no name to go under is worse than one with a vague type.
            sum = sum.saturating_add(2 * SHAPELESS);
            continue;
        };
        required = required.saturating_sub(usize::from(field.is_required()));
        // Types are often more lenient than their shapes say, so decoding has the last word.
        sum = sum.saturating_add(loss_within(field.node, value, levels).unwrap_or(UNLISTED));
    }
    (required == 0).then_some(sum)
}
