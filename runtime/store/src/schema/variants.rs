use std::borrow::Cow;
use std::fmt;

use serde::Deserializer;

use super::fit::{UNLISTED, loss};
use super::handoff::{self, Child};
use super::{Fields, Kind, Node, Schema, Shape};
use crate::json::{self, DecodeError};

/// Stands beside the tag where an internally tagged variant holds an entity.
pub(crate) const REFERENCE_MEMBER: &str = "$normkit";

/// The variants of an enum, and how one is chosen.
pub struct VariantsShape {
    pub(crate) selector: Selector,
    pub(crate) variants: Vec<Variant>,
}

#[derive(Clone, Copy)]
pub(crate) enum Selector {
    // Serde's four representations.
    External,
    Internal(&'static str),
    Adjacent(&'static str, &'static str),
    Untagged,
    // Those of `#[derive(Union)]`.
    Field(&'static str),
    Function(fn(&Fields) -> Option<String>),
    BestFit,
}

pub(crate) struct Variant {
    tags: &'static [&'static str],
    pub(crate) node: &'static Node,
    is_other: bool,
}

impl VariantsShape {
    fn new(selector: Selector) -> Self {
        Self {
            selector,
            variants: Vec::new(),
        }
    }

    /// Serde's default: an object whose one member is named after the variant.
    pub fn external() -> Self {
        Self::new(Selector::External)
    }

    /// `#[serde(tag = "..")]`.
    pub fn internal(tag: &'static str) -> Self {
        Self::new(Selector::Internal(tag))
    }

    /// `#[serde(tag = "..", content = "..")]`.
    pub fn adjacent(tag: &'static str, content: &'static str) -> Self {
        Self::new(Selector::Adjacent(tag, content))
    }

    /// `#[serde(untagged)]`.
    pub fn untagged() -> Self {
        Self::new(Selector::Untagged)
    }

    /// A union whose members keep this tag field as their own.
    #[doc(hidden)]
    pub fn union_by_field(tag: &'static str) -> Self {
        Self::new(Selector::Field(tag))
    }

    /// A union whose tag a function works out.
    #[doc(hidden)]
    pub fn union_by_function(tag: fn(&Fields) -> Option<String>) -> Self {
        Self::new(Selector::Function(tag))
    }

    /// A union in which the member that loses the least wins.
    #[doc(hidden)]
    pub fn union_by_fit() -> Self {
        Self::new(Selector::BestFit)
    }

    /// Adds a variant, with the tags that choose it, each as plain text.
    #[must_use]
    pub fn variant(self, tags: &'static [&'static str], content: Shape) -> Self {
        self.push(tags, Node::unnamed(content), false)
    }

    pub(crate) fn push(
        mut self,
        tags: &'static [&'static str],
        node: &'static Node,
        is_other: bool,
    ) -> Self {
        self.variants.push(Variant {
            tags,
            node,
            is_other,
        });
        self
    }

    #[doc(hidden)]
    pub fn nodes(&self) -> impl Iterator<Item = &'static Node> {
        self.variants.iter().map(|variant| variant.node)
    }

    pub(crate) fn is_union(&self) -> bool {
        matches!(
            self.selector,
            Selector::Field(_) | Selector::Function(_) | Selector::BestFit
        )
    }

    pub(crate) fn named(&self, tag: &str) -> Option<usize> {
        self.variants
            .iter()
            .position(|variant| variant.tags.contains(&tag))
    }

    pub(crate) fn first_tag(&self, index: usize) -> Option<&'static str> {
        self.variants[index].tags.first().copied()
    }

    /// The tag of the value that `text` starts with.
    pub(crate) fn tag_of<'a>(&self, text: &'a str) -> Option<Cow<'a, str>> {
        match self.selector {
            Selector::External => json::members(text).next().map(|(name, _)| name),
            Selector::Internal(tag) | Selector::Adjacent(tag, _) | Selector::Field(tag) => {
                json::scalar_text(json::field(text, tag)?)
            }
            Selector::Function(tag) => tag(&Fields::parse(text)).map(Cow::Owned),
            Selector::Untagged | Selector::BestFit => None,
        }
    }

    fn is_tagged(&self) -> bool {
        !matches!(self.selector, Selector::Untagged | Selector::BestFit)
    }

    fn other(&self) -> Option<usize> {
        self.variants.iter().position(|variant| variant.is_other)
    }

    fn by_tag(&self, text: &str) -> Option<usize> {
        let named = self.tag_of(text).and_then(|tag| self.named(&tag));
        named.or_else(|| self.other())
    }

    /// The variants that `text` may be, the likeliest first.
    pub(crate) fn candidates(&self, text: &str) -> Vec<usize> {
        if self.is_tagged() {
            return Vec::from_iter(self.by_tag(text));
        }
        let mut fitting: Vec<_> = (self.variants.iter().enumerate())
            .filter(|(_, variant)| !variant.is_other)
            .filter_map(|(index, variant)| Some((loss(variant.node, text)?, index)))
            .collect();
        if matches!(self.selector, Selector::BestFit) {
            fitting.sort_unstable();
        } else {
            // Serde takes the first that parses, which one with a wrong tag or constant will not.
            fitting.sort_by_key(|(loss, _)| *loss >= UNLISTED);
        }
        fitting
            .into_iter()
            .map(|(_, index)| index)
            .chain(self.other())
            .collect()
    }

    /// The variant that decoding `text` would give.
    pub(crate) fn choose(&self, text: &str) -> Option<usize> {
        if self.is_tagged() {
            return self.by_tag(text);
        }
        let candidates = self.candidates(text);
        let (last, likelier) = candidates.split_last()?;
        let accepts = |index: &&usize| self.variants[**index].node.unwrapped().accepts(text);
        Some(*likelier.iter().find(accepts).unwrap_or(last))
    }

    /// The variant that a stored row of `table` is read as.
    pub(crate) fn choose_for_row(&self, table: &str, row: Option<&str>) -> Option<usize> {
        let holds = |index: &usize| holds_table(self.variants[*index].node, table);
        let mut holders = (0..self.variants.len()).filter(holds);
        let first = holders.next()?;
        // Several members may share a table, and then the row's own fields decide.
        let by_fields = holders
            .next()
            .and(row)
            .and_then(|row| self.candidates(row).into_iter().find(holds));
        Some(by_fields.unwrap_or(first))
    }
}

pub(crate) fn holds_table(node: &'static Node, table: &str) -> bool {
    node.alternatives().iter().any(|node| match node.kind() {
        Kind::Entity(entity) => entity.table_name() == table,
        Kind::Collection(_) => table.starts_with(['[', '{']),
        _ => false,
    })
}

/// Decodes a union, given a function that decodes one member by its position.
pub(crate) fn deserialize_union<'de, T: Schema, D: Deserializer<'de>>(
    deserializer: D,
    member: fn(usize, &str) -> Result<T, DecodeError>,
) -> Result<T, D::Error> {
    let text = json::capture(deserializer)?;
    let mut value = None;
    let mut attempt =
        |index: usize, text: &str| member(index, text).map(|found| value = Some(found));
    let outcome = try_members(Node::nested::<T>, &text, &mut attempt);
    value.ok_or_else(|| {
        outcome
            .err()
            .unwrap_or_else(|| DecodeError::new("no member fits"))
            .relay()
    })
}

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
        Some(Child::Members(members)) => members
            .iter()
            .map(|(index, text)| (*index, &**text))
            .collect(),
        _ => union
            .candidates(text)
            .into_iter()
            .map(|index| (index, text))
            .collect(),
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

impl fmt::Debug for VariantsShape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_list()
            .entries(self.variants.iter().map(|variant| variant.tags))
            .finish()
    }
}
