//! The builder calls on `Call` that tell the store what an operation does.

use std::time::Duration;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::config::{PagingSettings, ParameterRole};
use crate::emit::scope::{Scope, ident};
use crate::model::{EditFacts, EditKind, ListingFacts, Operation};

/// Method calls that follow `Call::new(self.0)`.
pub(in crate::emit) fn call_steps(operation: &Operation, scope: &mut Scope<'_>) -> TokenStream {
    let facts = &operation.facts;
    let mut steps = TokenStream::new();
    let flag = |is_set: bool, name: &str| {
        let name = ident(name);
        is_set.then(|| quote!(.#name()))
    };
    steps.extend(
        facts
            .renames
            .iter()
            .map(|(from, to)| quote!(.rename_argument(#from, #to))),
    );
    steps.extend(flag(facts.is_served_from_store, "inferred"));
    steps.extend(flag(facts.replaces, "replace"));
    steps.extend(flag(facts.unnormalized.is_some(), "unnormalized"));
    steps.extend(names("varies_with", &facts.varies_with));
    if let Some(own) = &facts.listing {
        let listing = listing(own, facts.paging.as_ref(), scope);
        steps.extend(quote!(.listing(#listing)));
    } else if facts.has_collection && facts.unnormalized.is_none() {
        let (rules, route) = (scope.runtime("CollectionRules"), operation.route());
        steps.extend(quote!(.collection(#rules::new().name(#route))));
    }
    if let Some(own) = &facts.paging {
        let paging = paging(own, scope);
        steps.extend(quote!(.paging(#paging)));
    }
    for id in &facts.follows {
        let entity = scope.named(*id);
        steps.extend(quote!(.follows::<#entity>()));
    }
    steps.extend(facts.body_at.iter().map(|place| quote!(.body_at(#place))));
    steps.extend(facts.edits.iter().map(|own| edit(own, scope)));
    steps.extend(
        facts
            .disables_optimistic_update
            .then(|| quote!(.optimistic(false))),
    );
    steps.extend(facts.affects.iter().map(|route| quote!(.affects(#route))));
    steps.extend(facts.expires.iter().map(|route| quote!(.expires(#route))));
    for (method, period) in [("lifetime", facts.lifetime), ("poll_every", facts.poll)] {
        let method = ident(method);
        steps.extend(
            period
                .map(|period| duration(period, scope))
                .map(|period| quote!(.#method(#period))),
        );
    }
    let pages = facts.max_pages.map(Literal::u32_unsuffixed);
    steps.extend(pages.map(|pages| quote!(.max_pages(#pages))));
    steps.extend(flag(facts.is_sent_as_mutation, "sent_as_mutation"));
    steps.extend(facts.verify.map(|verifies| quote!(.verify(#verifies))));
    steps
}

/// A step that takes a slice of names, unless there are none.
fn names(method: &str, names: &[impl AsRef<str>]) -> Option<TokenStream> {
    let (method, texts) = (ident(method), names.iter().map(AsRef::as_ref));
    (!names.is_empty()).then(|| quote!(.#method(&[#(#texts),*])))
}

fn duration(period: Duration, scope: &mut Scope<'_>) -> TokenStream {
    let (unit, count) = match period.subsec_millis() {
        0 => ("from_secs", u128::from(period.as_secs())),
        _ => ("from_millis", period.as_millis()),
    };
    let (duration, unit, count) = (
        scope.import("std::time", "Duration"),
        ident(unit),
        Literal::u128_unsuffixed(count),
    );
    quote!(#duration::#unit(#count))
}

fn edit(edit: &EditFacts, scope: &mut Scope<'_>) -> TokenStream {
    let kind = match &edit.kind {
        EditKind::Create => quote!(push().conservative()),
        EditKind::Update => quote!(update().conservative()),
        EditKind::Patch => quote!(partial_update().conservative()),
        EditKind::Delete => quote!(delete_by_arguments().conservative()),
        EditKind::Touch => quote!(touch()),
        EditKind::TouchParent(names) => {
            let pairs = names.iter().map(|(from, to)| quote!((#from, #to)));
            quote!(touch_by(&[#(#pairs),*]))
        }
        EditKind::TouchLists => quote!(touch_lists()),
        EditKind::TouchReferring(field) => quote!(touch_referring(#field)),
    };
    let (edit, entity) = (scope.runtime("Edit"), scope.named(edit.entity));
    quote!(.edit(#edit::<#entity>::#kind))
}

fn listing(
    listing: &ListingFacts,
    paging: Option<&PagingSettings>,
    scope: &mut Scope<'_>,
) -> TokenStream {
    let with_role = |role| {
        listing
            .parameters
            .iter()
            .filter(move |(_, own, _)| *own == role)
    };
    let named = |role| with_role(role).map(|(name, ..)| name).collect::<Vec<_>>();
    let (same, other): (Vec<_>, Vec<_>) =
        with_role(ParameterRole::Filter).partition(|(name, _, field)| name == field);
    let same: Vec<_> = same.into_iter().map(|(name, ..)| name).collect();
    let pairs = other.iter().map(|(name, _, field)| quote!((#name, #field)));
    // `Paging` already declares its own parameters, so the listing leaves them out.
    let is_paging_parameter = |name: &String| {
        paging.is_some_and(|own| {
            [&own.page, &own.offset, &own.cursor, &own.size]
                .into_iter()
                .flatten()
                .any(|own| own == name)
        })
    };
    let mut paged_by = named(ParameterRole::Page);
    paged_by.retain(|name| !is_paging_parameter(name));
    let steps = [
        names("filters", &same),
        (!other.is_empty()).then(|| quote!(.filters_on(&[#(#pairs),*]))),
        names("implicit", &listing.implicit),
        names("sort", &named(ParameterRole::Sort)),
        listing.order.as_ref().map(|fields| quote!(.order(#fields))),
        names("paged_by", &paged_by),
        names("ignore", &named(ParameterRole::Ignore)),
        listing.is_counted.then(|| quote!(.counted())),
        listing.is_selective.then(|| quote!(.selective())),
    ];
    let listing = scope.runtime("Listing");
    quote!(#listing::new() #(#steps)*)
}

fn paging(paging: &PagingSettings, scope: &mut Scope<'_>) -> TokenStream {
    let style = match paging {
        PagingSettings {
            page: Some(name), ..
        } => quote!(page(#name)),
        PagingSettings {
            offset: Some(name), ..
        } => quote!(offset(#name)),
        PagingSettings {
            cursor: Some(name),
            next: Some(place),
            ..
        } => quote!(cursor(#name, #place)),
        PagingSettings {
            cursor: Some(name),
            next_header: Some(header),
            ..
        } => quote!(cursor_header(#name, #header)),
        PagingSettings {
            cursor: Some(name),
            last: Some(field),
            ..
        } => quote!(after_last(#name, #field)),
        PagingSettings {
            next_url: Some(place),
            ..
        } => quote!(next_url(#place)),
        _ => quote!(link_header()),
    };
    let first = paging.first.map(Literal::u64_unsuffixed).into_iter();
    let places = [
        ("size", &paging.size),
        ("items", &paging.items),
        ("total", &paging.total),
        ("total_pages", &paging.total_pages),
        ("has_more", &paging.has_more),
    ];
    let steps = places.map(|(method, name)| {
        let method = ident(method);
        name.as_ref().map(|name| quote!(.#method(#name)))
    });
    let paging = scope.runtime("Paging");
    quote!(#paging::#style #(.first(#first))* #(#steps)*)
}
