use std::borrow::Cow;
use std::sync::Arc;

use super::Fields;

/// Which collection a list is stored in, and which collections a client's `Edit` reaches.
///
/// By default a list is keyed by its route and its arguments. An edit changes the lists at or above
/// its own path whose arguments agree with the record. One that it may have changed goes stale: a
/// list of another route, or with an argument that is no field, such as `limit`.
///
/// Any rule but [`non_filter`](Self::non_filter) makes the lists [shared](Self::shared).
///
/// ```
/// use normkit_store::{CollectionRules, Fields};
///
/// let rules = CollectionRules::new()
///     .non_filter(&["sort", "page_*"])
///     .nest_key(|user, _field| Fields::new().with("userId", &user.get::<u64>("id")));
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct CollectionRules {
    args_key: Option<fn(&Fields) -> Fields>,
    pub(crate) nest_key: Option<fn(&Fields, &str) -> Fields>,
    #[doc(hidden)]
    pub name: Option<Cow<'static, str>>,
    #[doc(hidden)]
    pub is_shared: bool,
    /// Where the lists come from. Unless they are shared, it is a part of their keys.
    #[doc(hidden)]
    pub origin: Option<Arc<str>>,
    // The store never reads these two; the client's list engine does.
    #[doc(hidden)]
    pub non_filter: Option<NonFilter>,
    #[doc(hidden)]
    pub filter: Option<fn(&Fields, &Fields) -> bool>,
}

/// The entry of a collection's key that holds its origin. Saved stores have this name.
#[doc(hidden)]
pub const ORIGIN_ENTRY: &str = "$route";

#[doc(hidden)]
#[derive(Clone, Copy)]
pub enum NonFilter {
    Patterns(&'static [&'static str]),
    Predicate(fn(&str) -> bool),
}

impl CollectionRules {
    /// The default rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keys lists by their arguments alone, so that routes with equal arguments give one list.
    ///
    /// An edit then changes each list whose key agrees with the edit's arguments or body, from
    /// whatever path, and makes none stale.
    pub fn shared(mut self) -> Self {
        self.is_shared = true;
        self
    }

    /// Shares these lists only with others of this name.
    pub fn name(mut self, name: impl Into<Cow<'static, str>>) -> Self {
        self.name = Some(name.into());
        self.shared()
    }

    /// Makes a list's key from its call's arguments.
    pub fn args_key(mut self, key: fn(&Fields) -> Fields) -> Self {
        self.args_key = Some(key);
        self.shared()
    }

    /// Makes the key of a list inside an entity, from that entity's fields and the field's name.
    ///
    /// Without it such a list belongs to its entity alone, and no edit reaches it.
    pub fn nest_key(mut self, key: fn(&Fields, &str) -> Fields) -> Self {
        self.nest_key = Some(key);
        self.shared()
    }

    /// Names the arguments that order or present a list without deciding what is in it.
    ///
    /// A `*` stands for any text. The default is `order*`.
    pub fn non_filter(mut self, patterns: &'static [&'static str]) -> Self {
        self.non_filter = Some(NonFilter::Patterns(patterns));
        self
    }

    /// Like [`non_filter`](Self::non_filter), with a predicate over names.
    pub fn non_filter_with(mut self, is_non_filter: fn(&str) -> bool) -> Self {
        self.non_filter = Some(NonFilter::Predicate(is_non_filter));
        self
    }

    /// Decides whether an edit reaches a list, given the list's key and the edit's fields: its
    /// arguments overlaid with its body, or for a move the item's fields.
    ///
    /// A key's values are all text.
    pub fn filter(mut self, matches: fn(&Fields, &Fields) -> bool) -> Self {
        self.filter = Some(matches);
        self.shared()
    }

    /// The key of the collection that these arguments name.
    #[doc(hidden)]
    pub fn key_for(&self, arguments: &Fields) -> String {
        match (self.args_key, &self.origin) {
            (Some(key), _) => key(arguments).to_key(),
            (None, Some(origin)) if !self.is_shared => {
                arguments.clone().with(ORIGIN_ENTRY, &**origin).to_key()
            }
            (None, _) => arguments.to_key(),
        }
    }

    /// These rules of a field, with the origin of the enclosing call's rules.
    #[doc(hidden)]
    pub fn within(mut self, outer: &Self) -> Self {
        self.origin.clone_from(&outer.origin);
        self
    }
}

crate::opaque_debug!(CollectionRules, |it| name = it.name);
