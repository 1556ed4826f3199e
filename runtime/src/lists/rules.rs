//! Describes a list by its key and an edit's `CollectionRules`.

use std::borrow::Cow;

use super::filter::{Filter, FilterSource};
use super::spec::{ListSpec, Order};
use crate::json;
use crate::schema::{CollectionRules, Fields};
use crate::store::{Node, NonFilter, ORIGIN_ENTRY};

/// The entry of a described list's key that holds its whole request.
pub(crate) const REQUEST_ENTRY: &str = "$request";

/// The path template in a list's key. A shared list has none.
pub(super) fn route_in(key: &str) -> Option<Cow<'_, str>> {
    json::scalar_text(json::field(key, ORIGIN_ENTRY)?)
}

pub(super) fn is_filter(rules: &CollectionRules, name: &str) -> bool {
    !match rules.non_filter.unwrap_or(NonFilter::Patterns(&["order*"])) {
        // They only keep lists apart.
        _ if name == REQUEST_ENTRY || name == ORIGIN_ENTRY => true,
        NonFilter::Patterns(patterns) => patterns.iter().any(|pattern| glob(pattern, name)),
        NonFilter::Predicate(is_non_filter) => is_non_filter(name),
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

/// The names of an item's fields; for a union, those of every member.
pub(super) fn field_names(item: &'static Node) -> impl Iterator<Item = &'static str> {
    let objects = item.alternatives().iter().filter_map(|node| node.object());
    objects
        .flat_map(|object| object.fields())
        .map(|field| field.name)
}

impl ListSpec {
    pub(super) fn of_key(key: &str, rules: &CollectionRules, item: &'static Node) -> Self {
        let entries = json::members(key).filter(|(name, _)| is_filter(rules, name));
        let filters = entries.map(|(name, wanted)| Filter {
            source: FilterSource::Key {
                is_field: field_names(item).any(|field| field == name),
            },
            field: name.into_owned(),
            wanted: wanted.to_owned(),
        });
        Self {
            filters: filters.collect(),
            custom_filter: rules.filter.map(|filter| (filter, Fields::parse(key))),
            is_shared: rules.is_shared || route_in(key).is_none(),
            order: Order::SetByEdit,
            ..Self::default()
        }
    }
}
