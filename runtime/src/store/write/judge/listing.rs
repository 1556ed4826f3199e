//! What a list's arguments mean, and so which records belong in it.

use crate::http::{Location, Request};
use crate::json::{self, JsonKind};

/// Says what the arguments of a list mean, so that [judged](crate::Edit::judged) edits can tell
/// whether they change it.
///
/// A query argument that is not named here picks items in an unknown way: a list that has one goes
/// stale at every change of its records.
///
/// ```
/// let listing = normkit::Listing::new()
///     .filters(&["owner", "done"])
///     .sort(&["ordering"])
///     .paged_by(&["page"])
///     .counted();
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Listing {
    filters: &'static [&'static str],
    filters_on: &'static [(&'static str, &'static str)],
    implicit: &'static [&'static str],
    sort: &'static [&'static str],
    order: Option<&'static str>,
    pub(crate) paged_by: &'static [&'static str],
    ignored: &'static [&'static str],
    pub(super) is_counted: bool,
    is_selective: bool,
}

impl Listing {
    /// A list of every record under its path, in an order that the store learns from its items.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the arguments that keep the items whose field of the same name equals them.
    pub fn filters(self, filters: &'static [&'static str]) -> Self {
        Self { filters, ..self }
    }

    /// Like [`filters`](Self::filters), with pairs of an argument and its field. A dot leads into
    /// a nested object, and a nested entity stands for its key.
    pub fn filters_on(self, filters_on: &'static [(&'static str, &'static str)]) -> Self {
        Self { filters_on, ..self }
    }

    /// Names the fields on which the server may filter when no argument does, such as `archived`.
    pub fn implicit(self, implicit: &'static [&'static str]) -> Self {
        Self { implicit, ..self }
    }

    /// Names the arguments whose values are the fields to sort by, or a direction.
    pub fn sort(self, sort: &'static [&'static str]) -> Self {
        Self { sort, ..self }
    }

    /// Names the fields, joined by commas, by which the server sorts unless an argument says otherwise.
    pub fn order(self, fields: &'static str) -> Self {
        Self {
            order: Some(fields),
            ..self
        }
    }

    /// Says that the server gives only a part of the list, and names the arguments that pick it.
    pub fn paged_by(self, paged_by: &'static [&'static str]) -> Self {
        Self { paged_by, ..self }
    }

    /// Names the arguments that change neither the items nor their order.
    pub fn ignore(self, ignored: &'static [&'static str]) -> Self {
        Self { ignored, ..self }
    }

    /// Says that the envelope depends on which items there are, as a count does.
    pub fn counted(self) -> Self {
        Self {
            is_counted: true,
            ..self
        }
    }

    /// Says that the route itself picks items by their fields, as `/todos/overdue` does.
    pub fn selective(self) -> Self {
        Self {
            is_selective: true,
            ..self
        }
    }

    fn field_of(&self, argument: &str) -> Option<&'static str> {
        let same = self.filters.iter().map(|name| (*name, *name));
        let mut pairs = same.chain(self.filters_on.iter().copied());
        pairs
            .find(|(name, _)| *name == argument)
            .map(|(_, field)| field)
    }
}

/// Whether a record belongs in a list. The least of several is their conjunction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    No,
    Unknown,
    Yes,
}

/// Where a call was sent.
#[derive(Debug, Default)]
pub(crate) struct Site {
    /// The segments of its path.
    segments: Vec<String>,
    /// Whether each segment of its template is a parameter.
    is_parameter: Vec<bool>,
    headers: Vec<(String, String)>,
}

/// How a mutation's path lies to a list's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nearness {
    /// It is the list's own, or goes on from it.
    Home,
    /// It is the same under another parent.
    Sibling,
    Elsewhere,
}

pub(super) fn segments(path: &str) -> impl Iterator<Item = &str> {
    let path = path.split(['?', '#']).next().unwrap_or_default();
    let named = path.split('/').filter(|segment| !segment.is_empty());
    named.map(|segment| segment.strip_suffix(".json").unwrap_or(segment))
}

pub(super) fn is_parameter(segment: &str) -> bool {
    segment.starts_with(['{', ':'])
}

impl Site {
    pub(crate) fn of(request: &Request) -> Self {
        let headers = request
            .arguments()
            .iter()
            .filter(|argument| argument.location() == Location::Header && !argument.is_sensitive());
        Self {
            segments: segments(&request.own_url().unwrap_or_default())
                .map(String::from)
                .collect(),
            is_parameter: segments(request.template()).map(is_parameter).collect(),
            headers: headers
                .map(|header| (header.name().to_owned(), header.json().to_owned()))
                .collect(),
        }
    }

    pub(super) fn nearness(&self, list: &Self) -> Nearness {
        // A header such as a tenant's id may pick another list at the same path.
        let disagrees = |(name, value): &(String, String)| {
            list.headers
                .iter()
                .any(|(other, theirs)| other == name && theirs != value)
        };
        let is_alike = |(at, segment): (usize, &String)| {
            let is_open = |site: &Self| site.is_parameter.get(at) == Some(&true);
            self.segments.get(at) == Some(segment) || (is_open(self) && is_open(list))
        };
        match () {
            () if self.headers.iter().any(disagrees) => Nearness::Elsewhere,
            () if self.segments.starts_with(&list.segments) && self.depth_below(list) <= 1 => {
                Nearness::Home
            }
            () if list.segments.iter().enumerate().all(is_alike) && self.depth_below(list) <= 1 => {
                Nearness::Sibling
            }
            () => Nearness::Elsewhere,
        }
    }

    /// How many parameters its path has beyond the list's, or more than one if a literal follows them.
    fn depth_below(&self, list: &Self) -> usize {
        match self.is_parameter.get(list.segments.len()..) {
            Some([]) => 0,
            Some([true]) => 1,
            _ => 2,
        }
    }

    /// Whether it is an action on an item of the list, such as `/pets/5/adopt` on `/pets`.
    pub(super) fn is_beneath(&self, list: &Self) -> bool {
        self.segments.starts_with(&list.segments)
    }
}

/// One stored list: its listing, with the values of its arguments.
pub(crate) struct ListCall {
    pub(super) listing: Listing,
    pub(super) site: Site,
    pub(super) filters: Vec<Filter>,
    pub(super) implicit: Vec<&'static str>,
    /// The words of its sort arguments, if it has any.
    pub(super) sort: Option<Vec<String>>,
    /// Something that the store cannot judge picks its items.
    pub(super) is_opaque: bool,
    /// It has path parameters, and each is a filter.
    pub(super) is_under_field: bool,
    /// It holds every item, and not just some pages.
    pub(super) is_whole: bool,
}

pub(super) struct Filter {
    pub(super) field: &'static str,
    /// The argument, as JSON.
    wanted: String,
    pub(super) is_in_path: bool,
}

impl ListCall {
    pub(crate) fn new(listing: Listing, request: &Request, is_whole: bool) -> Self {
        let mut list = Self {
            listing,
            site: Site::of(request),
            filters: Vec::new(),
            implicit: listing.implicit.to_vec(),
            sort: None,
            is_opaque: listing.is_selective
                || request.json_body().is_some()
                || request.has_query_string(),
            is_under_field: false,
            is_whole,
        };
        let mut has_plain_parent = false;
        for argument in request.arguments() {
            let (name, location) = (argument.name(), argument.location());
            if let Some(field) = listing.field_of(name).filter(|_| !argument.is_sensitive()) {
                let (wanted, is_in_path) = (argument.json().to_owned(), location == Location::Path);
                list.filters.push(Filter {
                    field,
                    wanted,
                    is_in_path,
                });
                list.implicit.retain(|other| *other != field);
                list.is_under_field |= is_in_path;
            } else if listing.sort.contains(&name) {
                list.sort
                    .get_or_insert_default()
                    .extend(words(&argument.text()));
            } else if location == Location::Path {
                has_plain_parent = true;
            } else if location == Location::Query {
                list.is_opaque |=
                    !listing.paged_by.contains(&name) && !listing.ignored.contains(&name);
            }
        }
        list.is_under_field &= !has_plain_parent;
        let is_direction = |word: &String| {
            ["asc", "desc", "ascending", "descending", "true", "false"]
                .contains(&word.to_lowercase().as_str())
        };
        list.sort
            .iter_mut()
            .for_each(|words| words.retain(|word| !is_direction(word)));
        if list.sort.as_ref().is_none_or(Vec::is_empty) {
            list.sort = listing.order.map(|fields| words(fields).collect());
        }
        list
    }
}

fn words(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '.'));
    words.filter(|word| !word.is_empty()).map(String::from)
}

impl Filter {
    /// `value` is the JSON of the record's field.
    pub(super) fn admits(&self, value: Option<&str>) -> Verdict {
        let (Some(value), wanted) = (value, self.wanted.as_str()) else {
            return Verdict::Unknown;
        };
        let texts = |json| match json::kind(json) {
            JsonKind::Array => json::items(json)
                .map(json::scalar_text)
                .collect::<Option<Vec<_>>>(),
            JsonKind::Null => Some(Vec::new()),
            _ => json::scalar_text(json).map(|text| vec![text]),
        };
        let (Some(had), Some(asked)) = (texts(value), texts(wanted)) else {
            return Verdict::Unknown;
        };
        let found = asked.iter().filter(|text| had.contains(text)).count();
        // Of several tags, a server may want any or all.
        if found > 0 && (found == asked.len() || json::kind(value) != JsonKind::Array) {
            return Verdict::Yes;
        }
        let is_text = |json: &str| json.contains('"');
        let may_mean_more = |text: &str| {
            let text = text.to_lowercase();
            [
                "", "all", "any", "both", "me", "self", "current", "none", "null",
            ]
            .contains(&text.as_str())
                || text.starts_with(['-', '~', '@', '^'])
                || text.contains([',', '*', '%', '|', '!', '<', '>', '=', ':'])
                || [
                    "eq.", "neq.", "gt.", "gte.", "lt.", "lte.", "in.", "is.", "not.",
                ]
                .iter()
                .any(|operator| text.starts_with(operator))
                || had.iter().any(|had| had.to_lowercase().contains(&text))
        };
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        // A name may be given for a numbered record, and `1` for `true`.
        let is_comparable = is_text(value) == is_text(wanted)
            || had.iter().chain(&asked).all(|text| is_digits(text));
        let is_exact = |text: &str| {
            !is_text(wanted)
                || (is_digits(text) && !text.is_empty() && !is_text(value))
                || !may_mean_more(text)
        };
        if found == 0
            && !asked.is_empty()
            && (is_comparable || had.is_empty())
            && asked.iter().all(|text| is_exact(text))
        {
            Verdict::No
        } else {
            Verdict::Unknown
        }
    }
}
