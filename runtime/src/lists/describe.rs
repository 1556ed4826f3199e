//! Describes a list by the request that read it, and notes that beside the stored collection.
//!
//! A [`Listing`] says what each argument means. Without one that is inferred from the argument's
//! name and the item's fields, for the updates of derived resources.

use std::sync::Arc;

use super::filter::{Filter, FilterSource};
use super::key::{FoundCollection, collections_in};
use super::listing::{Listing, Role};
use super::path::RequestPath;
use super::rules::{field_names, is_filter, route_in};
use super::spec::{ListSpec, Order};
use super::words::{is_direction, is_hidden_state, is_page, is_sort};
use crate::StaleReason;
use crate::http::{Argument, Location, Method, Request};
use crate::schema::CollectionRules;
use crate::store::{CallOrder, KeyRule, Node, Row, RowEdit, Rows, Severity, SlotId, Target, Value};

/// A stored list's description.
pub(super) struct DescribedList {
    pub(super) spec: ListSpec,
    pub(super) path: RequestPath,
}

/// The note on a list that has a `Listing`. Every edit of its items updates it.
pub(super) struct Declared(pub(super) Arc<DescribedList>);

/// The note on any other list that is keyed by its route.
pub(super) struct Inferred(pub(super) Arc<DescribedList>);

/// A read whose output holds collections.
pub(crate) struct ListRead<'a> {
    pub(crate) output: &'static Node,
    /// Without the arguments of its paging.
    pub(crate) request: Request,
    pub(crate) listing: Option<Listing>,
    pub(crate) rules: &'a CollectionRules,
    pub(crate) renames: &'a [(&'static str, &'static str)],
    /// Whether the first page and the last are loaded, if the call has paging.
    pub(crate) is_whole: Option<bool>,
}

/// The topic that is marked by each update of a derived resource.
pub(super) fn update_topic(item_name: &str) -> String {
    format!("updates of {item_name}")
}

/// Describes the collections in a result. One that an edit may have overtaken is marked as stale.
pub(crate) fn note_lists(rows: &mut Rows<'_>, result: &Row, read: &ListRead<'_>) {
    let (order, collections) = (result.stamp.order, collections_in(read.output));
    for slot in SlotId::all_in(&result.text) {
        let Some(item_name) = rows.get(slot).item_name.map(str::to_owned) else {
            continue;
        };
        let is_noted =
            rows.note::<Declared>(slot).is_some() || rows.note::<Inferred>(slot).is_some();
        let is_restored = order == CallOrder::OLDEST;
        let mut found = (collections.iter()).filter(|found| found.item.item_name() == item_name);
        let Some(collection) = found.next().filter(|_| !(is_restored && is_noted)) else {
            continue;
        };
        let (note, topic): (Value, _) = match read.listing {
            Some(_) if collection.is_map => continue,
            Some(listing) => (Arc::new(Declared(read.declared(listing).into())), item_name),
            None if route_in(rows.get(slot).key.as_str()).is_some() => {
                let inferred = Inferred(read.inferred(collection).into());
                (Arc::new(inferred), update_topic(&item_name))
            }
            None => continue,
        };
        rows.edit(slot, RowEdit::Note(note));
        // The server may have answered before or after an edit that ended meanwhile.
        let is_from_this_call = (rows.get(slot).row).is_some_and(|row| row.stamp.order <= order);
        if !is_restored && is_from_this_call && rows.is_marked_since(&topic, order) {
            rows.mark(Target::Row(slot), Severity::Stale, StaleReason::Race);
        }
    }
}

impl ListRead<'_> {
    fn declared(&self, listing: Listing) -> DescribedList {
        let mut list = self.describe(listing.implicit.to_vec(), |it| listing.role_of(it.name()));
        let spec = &mut list.spec;
        spec.is_counted = listing.is_counted;
        spec.has_unknown_filter |= listing.is_selective;
        spec.is_partial |= !self.is_whole.unwrap_or(listing.paged_by.is_empty());
        if let (Order::Unknown, Some(fields)) = (&spec.order, listing.order) {
            spec.order = Order::By(words(fields).collect());
        }
        list
    }

    fn inferred(&self, collection: &FoundCollection) -> DescribedList {
        let implicit = field_names(collection.item).filter(|name| is_hidden_state(name));
        let mut list = self.describe(implicit.collect(), |it| {
            self.infer_role(it, collection.item)
        });
        list.spec.is_counted = collection.has_siblings;
        list.spec.is_partial |= self.is_whole == Some(false);
        if collection.is_map {
            list.spec.order = Order::SetByEdit;
        }
        list
    }

    fn infer_role(&self, argument: &Argument, item: &'static Node) -> Role {
        let renamed = self
            .renames
            .iter()
            .find(|(from, _)| *from == argument.name());
        let name = renamed.map_or(argument.name(), |(_, to)| to);
        // In `/users/:id/todos`, the `id` is not a todo's.
        let is_own_key = item
            .target()
            .entity()
            .is_some_and(|entity| matches!(entity.key, KeyRule::Fields(&[key]) if key == name));
        let is_filter =
            is_filter(self.rules, name) && !(is_own_key && argument.location() == Location::Path);
        match field_names(item).find(|field| *field == name) {
            Some(field) if is_filter => Role::Filter(field),
            _ if is_sort(name) => Role::Sort,
            _ if is_page(name) => Role::Page,
            _ if is_filter => Role::Unknown,
            _ => Role::Ignored,
        }
    }

    fn describe(
        &self,
        implicit: Vec<&'static str>,
        role_of: impl Fn(&Argument) -> Role,
    ) -> DescribedList {
        let request = &self.request;
        let mut spec = ListSpec {
            implicit,
            has_unknown_filter: request.method() != Method::GET || request.has_query_string(),
            ..ListSpec::default()
        };
        let (mut sort_words, mut has_plain_parent) = (Vec::new(), false);
        for argument in request.arguments() {
            let is_in_path = argument.location() == Location::Path;
            match role_of(argument) {
                Role::Filter(field) if !argument.is_sensitive() => {
                    let source = match argument.location() {
                        Location::Path => FilterSource::Path,
                        _ => FilterSource::Query,
                    };
                    spec.filters.push(Filter {
                        field: field.to_owned(),
                        wanted: argument.json().to_owned(),
                        source,
                    });
                    spec.implicit.retain(|other| *other != field);
                    spec.is_under_field |= is_in_path;
                }
                Role::Sort => sort_words.extend(words(&argument.text())),
                Role::Page => {
                    has_plain_parent |= is_in_path;
                    spec.is_partial = true;
                }
                _ if is_in_path => has_plain_parent = true,
                Role::Ignored => {}
                _ => spec.has_unknown_filter |= argument.location() == Location::Query,
            }
        }
        spec.is_under_field &= !has_plain_parent;
        sort_words.retain(|word| !is_direction(word));
        if !sort_words.is_empty() {
            spec.order = Order::By(sort_words);
        }
        let path = RequestPath::of(request);
        DescribedList { spec, path }
    }
}

fn words(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '.'));
    words.filter(|word| !word.is_empty()).map(String::from)
}
