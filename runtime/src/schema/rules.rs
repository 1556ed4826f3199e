use std::borrow::Cow;
use std::fmt;

use super::Fields;

/// Which collection a list is stored in, and which collections an [`Edit`](crate::Edit) reaches.
///
/// By default all lists of one item type share a table, each list is keyed by all of its call's
/// arguments, and an edit reaches every list whose key agrees with its own arguments or body.
///
/// ```
/// use normkit::{CollectionRules, Fields};
///
/// let rules = CollectionRules::new()
///     .non_filter(&["sort", "page_*"])
///     .nest_key(|user, _field| Fields::new().with("userId", &user.get::<u64>("id")));
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct CollectionRules {
    pub(crate) name: Option<Cow<'static, str>>,
    args_key: Option<fn(&Fields) -> Fields>,
    pub(crate) nest_key: Option<fn(&Fields, &str) -> Fields>,
    non_filter: NonFilter,
    filter: Option<fn(&Fields, &Fields) -> bool>,
}

#[derive(Clone, Copy)]
enum NonFilter {
    Patterns(&'static [&'static str]),
    Predicate(fn(&str) -> bool),
}

impl Default for NonFilter {
    fn default() -> Self {
        Self::Patterns(&["order*"])
    }
}

impl CollectionRules {
    /// The default rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps these lists apart from other lists of the same items: followers from following.
    pub fn name(mut self, name: impl Into<Cow<'static, str>>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Makes a list's key from its call's arguments.
    pub fn args_key(mut self, key: fn(&Fields) -> Fields) -> Self {
        self.args_key = Some(key);
        self
    }

    /// Makes the key of a list inside an entity, from that entity's fields and the field's name.
    ///
    /// Without it such a list belongs to its entity alone, and no edit reaches it.
    pub fn nest_key(mut self, key: fn(&Fields, &str) -> Fields) -> Self {
        self.nest_key = Some(key);
        self
    }

    /// Names the arguments that order or present a list without deciding what is in it.
    ///
    /// A `*` stands for any text. The default is `order*`.
    pub fn non_filter(mut self, patterns: &'static [&'static str]) -> Self {
        self.non_filter = NonFilter::Patterns(patterns);
        self
    }

    /// Like [`non_filter`](Self::non_filter), with a predicate over names.
    pub fn non_filter_with(mut self, is_non_filter: fn(&str) -> bool) -> Self {
        self.non_filter = NonFilter::Predicate(is_non_filter);
        self
    }

    /// Decides whether an edit reaches a list, given the list's key and the edit's fields: its
    /// arguments overlaid with its body, or for a move the item's fields.
    ///
    /// A key's values are all text.
    pub fn filter(mut self, matches: fn(&Fields, &Fields) -> bool) -> Self {
        self.filter = Some(matches);
        self
    }

    pub(crate) fn key_for(&self, arguments: &Fields) -> String {
        match self.args_key {
            Some(key) => key(arguments).to_key(),
            None => arguments.to_key(),
        }
    }

    pub(crate) fn is_filter(&self, name: &str) -> bool {
        !match self.non_filter {
            // It only keeps the lists of one route apart.
            _ if name == "$request" => true,
            NonFilter::Patterns(patterns) => patterns.iter().any(|pattern| glob(pattern, name)),
            NonFilter::Predicate(is_non_filter) => is_non_filter(name),
        }
    }

    /// Whether a key's entry of this name keeps an edit out unless they agree.
    pub(crate) fn must_agree(&self, name: &str) -> bool {
        self.filter.is_none() && self.is_filter(name)
    }

    /// Whether each entry of `key` agrees with one of `sources`.
    pub(crate) fn matches(&self, key: &str, sources: &[&Fields]) -> bool {
        if let Some(filter) = self.filter {
            let fields = sources
                .iter()
                .fold(Fields::new(), |fields, top| fields.overlaid(top));
            return filter(&Fields::parse(key), &fields);
        }
        crate::json::members(key).all(|(name, value)| {
            let wanted = crate::json::scalar_text(value);
            !self.is_filter(&name) || sources.iter().any(|source| source.text(&name) == wanted)
        })
    }
}

fn glob(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else {
        return pattern == name;
    };
    name.strip_prefix(start).is_some_and(|name| {
        (0..=name.len())
            .filter_map(|at| name.get(at..))
            .any(|tail| glob(rest, tail))
    })
}

impl fmt::Debug for CollectionRules {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("CollectionRules")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}
