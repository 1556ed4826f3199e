//! Recognizes how a list is paged, from its parameters, its envelope and its headers.

use super::parameters::{self, OFFSETS, PAGE_NUMBERS, SIZES};
use crate::config::{PagingSettings, unknown};
use crate::diagnostic::Error;
use crate::infer::payload::Payload;
use crate::infer::shapes::{self, Class};
use crate::infer::words::{flat, flat_leaf, has_word, is_among};
use crate::model::{Field, Model, Operation, Parameter, Place, Type, TypeId};

const TOTALS: &[&str] = &[
    "total",
    "totalcount",
    "totalitems",
    "totalresults",
    "totalentries",
    "totalelements",
    "totalrecords",
    "totalsize",
    "totalhits",
    "hydratotalitems",
];
const PAGE_COUNTS: &[&str] = &[
    "totalpages",
    "pagecount",
    "pages",
    "lastpage",
    "numpages",
    "nbpages",
    "numberofpages",
];
const MORE_FLAGS: &[&str] = &[
    "hasmore",
    "hasnext",
    "hasnextpage",
    "more",
    "hasmoreitems",
    "hasmoreresults",
    "moreitems",
    "istruncated",
];
const CURSOR_FIELDS: &[&str] = &[
    "cursor",
    "endcursor",
    "after",
    "continue",
    "continuation",
    "continuationtoken",
    "marker",
    "paginationtoken",
    "pagetoken",
    "paginationkey",
];

/// A scalar of the envelope, beside the items.
struct Leaf<'m> {
    path: String,
    field: &'m Field,
    class: Option<Class>,
}

fn leaves<'m>(model: &'m Model, id: TypeId, start: &str, found: &mut Vec<Leaf<'m>>) {
    const DEEPEST: usize = 3;
    for field in shapes::fields(model, id) {
        let path = format!("{start}{}", field.wire);
        let class = shapes::class(model, &field.ty);
        if class.is_some() || field.ty == Type::Any {
            found.push(Leaf { path, field, class });
        } else if start.matches('.').count() < DEEPEST {
            for inner in shapes::alternatives(model, &field.ty) {
                leaves(model, inner, &format!("{path}."), found);
            }
        }
    }
}

fn envelope<'m>(model: &'m Model, payload: &Payload) -> Vec<Leaf<'m>> {
    let mut found = Vec::new();
    payload
        .path
        .first()
        .into_iter()
        .for_each(|(root, _)| leaves(model, *root, "", &mut found));
    found.sort_by_key(|leaf| leaf.path.matches('.').count());
    found
}

pub(super) fn infer(
    model: &Model,
    operation: &Operation,
    payload: &Payload,
) -> Option<PagingSettings> {
    let query = || {
        operation
            .parameters
            .iter()
            .filter(|parameter| parameter.place == Place::Query)
    };
    let is_number = |parameter: &Parameter| {
        matches!(
            shapes::class(model, &parameter.ty),
            Some(Class::Integer | Class::Float)
        )
    };
    let named = |names: &[&str]| {
        names
            .iter()
            .find_map(|name| query().find(|parameter| flat(&parameter.wire) == *name))
    };
    let leaves = envelope(model, payload);
    let place = |names: &[&str], classes: &[Class]| {
        let is_it = |leaf: &&Leaf<'_>| {
            names.contains(&flat_leaf(&leaf.path).as_str())
                && leaf.class.is_some_and(|class| classes.contains(&class))
        };
        leaves.iter().find(is_it).map(|leaf| leaf.path.clone())
    };
    let headers = || {
        operation
            .responses
            .iter()
            .filter(|response| response.is_success)
            .flat_map(|response| &response.headers)
    };

    let is_next = |leaf: &&Leaf<'_>| {
        has_word(&leaf.path, &["next", "nextlink", "nextpage"])
            && leaf.class != Some(Class::Bool)
            && !has_word(&leaf.path, &["sync", "method", "rel", "title", "type"])
    };
    let nexts: Vec<_> = leaves.iter().filter(is_next).collect();
    let is_cursor_leaf = |leaf: &&Leaf<'_>| {
        CURSOR_FIELDS.contains(&flat_leaf(&leaf.path).as_str())
            && !has_word(&leaf.path, &["prev", "previous", "self", "current"])
    };
    let token = nexts
        .iter()
        .copied()
        .find(|leaf| !is_url(leaf))
        .or_else(|| leaves.iter().find(is_cursor_leaf));
    let url = nexts.iter().copied().find(|leaf| is_url(leaf));

    // Some documents type every parameter as text.
    let is_opaque = |parameter: &Parameter| {
        !is_number(parameter)
            && (token.is_some() || parameters::says(parameter, &["token", "cursor", "opaque"]))
    };
    let (page, offset) = (named(PAGE_NUMBERS), named(OFFSETS));
    // `first` is a size when it stands alone, and an offset beside another size.
    let other_sizes = Vec::from_iter(SIZES.iter().copied().filter(|name| *name != "first"));
    let first_item = named(&["first"]).filter(|parameter| {
        model.options.wider_paging && is_number(parameter) && named(&other_sizes).is_some()
    });
    let offset = offset.or(first_item);
    let sizes = first_item.map_or(SIZES, |_| &other_sizes);
    let cursor = query().find(|parameter| parameters::is_cursor(parameter));
    let cursor = cursor
        .or(page
            .into_iter()
            .chain(offset)
            .find(|parameter| is_opaque(parameter)))
        .or(named(&["after", "token"]).filter(|_| token.is_some()));
    let page = page.filter(|parameter| !is_opaque(parameter));
    let size =
        named(sizes).filter(|parameter| is_number(parameter) || flat(&parameter.wire).len() > 4);
    let offset = offset.filter(|parameter| {
        !is_opaque(parameter)
            && (flat(&parameter.wire) != "start" || (is_number(parameter) && size.is_some()))
    });

    let mut paging = PagingSettings {
        size: size.map(|parameter| parameter.wire.clone()),
        items: Some(payload.place()).filter(|place| !place.is_empty()),
        has_more: place(MORE_FLAGS, &[Class::Bool]),
        ..PagingSettings::new()
    };
    let bare_next = token.filter(|leaf| {
        flat_leaf(&leaf.path) == "next" && leaf.class == Some(Class::Text) && cursor.is_none()
    });
    let in_header = headers().find(|name| has_word(name, &["next", "cursor", "continuation"]));
    let key = payload
        .item
        .id()
        .and_then(|item| shapes::own_id(model, item, &[]));
    let takes_key = |parameter: &&Parameter| {
        is_among(&parameter.wire, &["startingafter", "afterid"])
            || (flat(&parameter.wire) == "after" && paging.has_more.is_some())
    };

    if let (Some(cursor), Some(token)) = (cursor, token) {
        (paging.cursor, paging.next) = (Some(cursor.wire.clone()), Some(token.path.clone()));
    } else if let Some(url) = url.or(bare_next) {
        paging.next_url = Some(url.path.clone());
    } else if headers().any(|name| is_among(name, &["link"])) {
        paging.link_header = Some(true);
    } else if let (Some(cursor), Some(header)) = (cursor, in_header) {
        (paging.cursor, paging.next_header) = (Some(cursor.wire.clone()), Some(header.clone()));
    } else if let (Some(cursor), Some(key)) = (query().find(takes_key), key) {
        (paging.cursor, paging.last) = (Some(cursor.wire.clone()), Some(key.wire.clone()));
    } else if let Some(number) = page.or(offset) {
        let numbers = [Class::Integer, Class::Float];
        paging.has_more = paging
            .has_more
            .or_else(|| nexts.first().map(|leaf| leaf.path.clone()));
        paging.total = place(TOTALS, &numbers);
        if page.is_some() {
            (paging.page, paging.total_pages) =
                (Some(number.wire.clone()), place(PAGE_COUNTS, &numbers));
        } else {
            paging.offset = Some(number.wire.clone());
        }
        paging.first = first(number).filter(|first| *first != u64::from(page.is_some()));
    } else if in_header.is_some()
        || cursor
            .is_some_and(|cursor| has_word(&cursor.wire, &["token", "cursor"]) && leaves.is_empty())
    {
        // The body has no room for the cursor, so it must come in a header.
        paging.link_header = Some(true);
    } else {
        return None;
    }
    Some(paging)
}

fn is_url(leaf: &Leaf<'_>) -> bool {
    let described = leaf
        .field
        .docs
        .description
        .as_deref()
        .is_some_and(|text| !text.is_empty() && has_word(text, &["url", "uri", "link"]));
    let is_named = has_word(
        &leaf.path,
        &["url", "uri", "href", "link", "links", "nextlink"],
    );
    let is_token = has_word(
        &leaf.field.wire,
        &["token", "cursor", "marker", "offset", "after", "id"],
    );
    matches!(leaf.class, Some(Class::Text) | None) && !is_token && (is_named || described)
}

/// The number of the first page or item, if the spec states it.
fn first(parameter: &Parameter) -> Option<u64> {
    let default = parameter
        .docs
        .default
        .as_deref()
        .and_then(|text| text.trim_matches('"').parse().ok());
    let based = |words: [&str; 2], number| {
        let phrases =
            words.map(|word| ["-based", " based", "-indexed"].map(|end| format!("{word}{end}")));
        let starts = [
            "starts at",
            "starting at",
            "starting from",
            "starts from",
            "first page is",
        ]
        .map(|start| format!("{start} {number}"));
        let phrases: Vec<_> = phrases
            .iter()
            .flatten()
            .chain(&starts)
            .map(String::as_str)
            .collect();
        parameters::says(parameter, &phrases).then_some(number)
    };
    // Generated documents give every integer a default of 0.
    based(["1", "one"], 1)
        .or_else(|| based(["0", "zero"], 0))
        .or(default.filter(|number| *number <= 1))
}

/// Checks the user's `paging` settings against the operation.
pub(super) fn checked(
    model: &Model,
    operation: &Operation,
    payload: &Payload,
    given: &PagingSettings,
) -> Result<PagingSettings, Error> {
    let route = operation.route();
    let styles = [&given.page, &given.offset, &given.cursor, &given.next_url]
        .into_iter()
        .flatten()
        .count()
        + usize::from(given.link_header == Some(true));
    let sources = [&given.next, &given.next_header, &given.last]
        .into_iter()
        .flatten()
        .count();
    if styles != 1 {
        return Err(
            Error::new(format!("the paging of `{route}` needs exactly one style"))
                .help("set one of `page`, `offset`, `cursor`, `next_url` and `link_header`"),
        );
    }
    if sources != usize::from(given.cursor.is_some()) {
        return Err(Error::new(format!(
            "the paging of `{route}` must say where its cursor comes from"
        ))
        .help("set `cursor` together with one of `next`, `next_header` and `last`"));
    }
    let known = || {
        operation
            .parameters
            .iter()
            .map(|parameter| parameter.wire.as_str())
    };
    for name in [&given.page, &given.offset, &given.cursor, &given.size]
        .into_iter()
        .flatten()
    {
        if known().all(|other| other != name) {
            return Err(unknown(
                format!("`{route}` has no parameter `{name}`"),
                name,
                known(),
            ));
        }
    }
    let leaves = envelope(model, payload);
    for place in [
        &given.next_url,
        &given.next,
        &given.total,
        &given.total_pages,
        &given.has_more,
    ]
    .into_iter()
    .flatten()
    {
        // What lies beneath untyped JSON cannot be checked.
        let is_loose = |(at, _): (usize, &str)| {
            payload
                .path
                .first()
                .and_then(|(root, _)| shapes::field_at(model, *root, &place[..at]))
                .is_some_and(|field| matches!(field.ty.non_null(), Type::Any | Type::Map(_)))
        };
        if leaves.iter().all(|leaf| leaf.path != *place) && !place.match_indices('.').any(is_loose)
        {
            return Err(unknown(
                format!("the response of `{route}` has no `{place}`"),
                place,
                leaves.iter().map(|leaf| leaf.path.as_str()),
            ));
        }
    }
    if let (Some(field), Some(item)) = (&given.last, payload.item.id())
        && shapes::field_at(model, item, field).is_none()
    {
        let known = shapes::fields(model, item)
            .iter()
            .map(|field| field.wire.as_str());
        return Err(unknown(
            format!("the items of `{route}` have no property `{field}`"),
            field,
            known,
        ));
    }
    Ok(PagingSettings {
        items: Some(payload.place()).filter(|place| !place.is_empty()),
        ..given.clone()
    })
}
