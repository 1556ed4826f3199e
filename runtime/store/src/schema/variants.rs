use std::borrow::Cow;
use std::fmt;

use super::fit::{UNLISTED, loss};
use super::{Fields, Kind, Node, Shape};
use crate::json;

/// The member that holds the marker when an internally tagged variant is an entity.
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
    // The three ways in which `#[derive(Union)]` chooses.
    Field(&'static str),
    Function(fn(&Fields) -> Option<String>),
    BestFit,
}

#[derive(Clone, Copy)]
pub struct Variant {
    tags: &'static [&'static str],
    pub(crate) node: &'static Node,
    is_other: bool,
}

impl Variant {
    pub(crate) fn new(node: &'static Node) -> Self {
        Self {
            tags: &[],
            node,
            is_other: false,
        }
    }

    /// Sets the tags that choose this variant, each as plain text.
    pub fn tagged(self, tags: &'static [&'static str]) -> Self {
        Self { tags, ..self }
    }

    /// Makes this the fallback, for values that no other variant takes.
    pub fn other(mut self) -> Self {
        self.is_other = true;
        self
    }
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

    /// Adds a variant, with the tags that choose it, each as plain text.
    #[must_use]
    pub fn variant(mut self, tags: &'static [&'static str], content: Shape) -> Self {
        let variant = Variant::new(Node::unnamed(content));
        self.variants.push(variant.tagged(tags));
        self
    }
}

#[doc(hidden)]
impl VariantsShape {
    /// A union whose members keep this tag field as their own.
    pub fn union_by_field(tag: &'static str) -> Self {
        Self::new(Selector::Field(tag))
    }

    /// A union whose tag a function works out.
    pub fn union_by_function(tag: fn(&Fields) -> Option<String>) -> Self {
        Self::new(Selector::Function(tag))
    }

    /// A union that chooses the member which drops the least of the value.
    pub fn union_by_fit() -> Self {
        Self::new(Selector::BestFit)
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = &'static Node> {
        self.variants.iter().map(|variant| variant.node)
    }

    pub(crate) fn is_union(&self) -> bool {
        matches!(
            self.selector,
            Selector::Field(_) | Selector::Function(_) | Selector::BestFit
        )
    }

    pub(crate) fn named(&self, tag: &str) -> Option<usize> {
        self.variants.iter().position(|it| it.tags.contains(&tag))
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

    pub(super) fn is_tagged(&self) -> bool {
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
            // Serde takes the first variant that parses, and a wrong tag or constant does not.
            fitting.sort_by_key(|(loss, _)| *loss >= UNLISTED);
        }
        let ranked = fitting.into_iter().map(|(_, index)| index);
        ranked.chain(self.other()).collect()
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

impl fmt::Debug for VariantsShape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tags = self.variants.iter().map(|variant| variant.tags);
        formatter.debug_list().entries(tags).finish()
    }
}
