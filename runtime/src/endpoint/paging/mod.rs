//! How a list is split into pages.

mod progress;

use std::borrow::Cow;

pub(crate) use self::progress::Progress;
use crate::json::{self, JsonKind, ObjectWriter};
use crate::store::without_repeats;
use crate::{Collection, Ref};

/// Says how to ask for the next page of a list, and how to tell that there is none.
///
/// Give it to [`Call::paging`](crate::Call::paging). A *place* is a path into the response: names
/// joined by dots.
///
/// ```
/// use normkit::Paging;
///
/// let numbered = Paging::page("page").size("per_page").items("data").total("meta.total");
/// let by_cursor = Paging::cursor("after", "next_cursor").items("results");
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Paging {
    style: Style,
    first: Option<u64>,
    pub(crate) size: Option<&'static str>,
    items: Option<&'static str>,
    total: Option<&'static str>,
    total_pages: Option<&'static str>,
    has_more: Option<&'static str>,
}

/// Where a variant names the argument that takes the position, that name comes first.
#[derive(Clone, Copy, Debug)]
enum Style {
    Page(&'static str),
    Offset(&'static str),
    Cursor(&'static str, &'static str),
    CursorHeader(&'static str, &'static str),
    AfterLast(&'static str, &'static str),
    NextUrl(&'static str),
    LinkHeader,
}

impl Paging {
    const fn new(style: Style) -> Self {
        Self {
            style,
            first: None,
            size: None,
            items: None,
            total: None,
            total_pages: None,
            has_more: None,
        }
    }

    /// `argument` numbers the pages, from 1 unless [`first`](Self::first) says otherwise.
    pub const fn page(argument: &'static str) -> Self {
        Self::new(Style::Page(argument))
    }

    /// `argument` counts the items to skip.
    pub const fn offset(argument: &'static str) -> Self {
        Self::new(Style::Offset(argument))
    }

    /// `argument` takes the cursor that each page has at `place`. One that is a URL is followed.
    pub const fn cursor(argument: &'static str, place: &'static str) -> Self {
        Self::new(Style::Cursor(argument, place))
    }

    /// `argument` takes the cursor that each page has in `header`. One that is a URL is followed.
    pub const fn cursor_header(argument: &'static str, header: &'static str) -> Self {
        Self::new(Style::CursorHeader(argument, header))
    }

    /// `argument` takes `field` of the last item so far.
    pub const fn after_last(argument: &'static str, field: &'static str) -> Self {
        Self::new(Style::AfterLast(argument, field))
    }

    /// Each page has the next one's URL at `place`. Another origin gets no credentials.
    pub const fn next_url(place: &'static str) -> Self {
        Self::new(Style::NextUrl(place))
    }

    /// Each page has the next one's URL in its `Link` header, or else in `Next-Page`. Another
    /// origin gets no credentials.
    pub const fn link_header() -> Self {
        Self::new(Style::LinkHeader)
    }

    /// Sets the number of the first page, or the offset of the first item.
    pub const fn first(mut self, number: u64) -> Self {
        self.first = Some(number);
        self
    }

    /// Names the argument that sets the size of a page.
    pub const fn size(mut self, argument: &'static str) -> Self {
        self.size = Some(argument);
        self
    }

    /// Says where the items are. Without it they are the response, or the first list in it.
    pub const fn items(mut self, place: &'static str) -> Self {
        self.items = Some(place);
        self
    }

    /// Says where the number of all items is.
    pub const fn total(mut self, place: &'static str) -> Self {
        self.total = Some(place);
        self
    }

    /// Says where the number of pages is.
    pub const fn total_pages(mut self, place: &'static str) -> Self {
        self.total_pages = Some(place);
        self
    }

    /// Says where there is a value that is false, null, empty or absent on the last page.
    pub const fn has_more(mut self, place: &'static str) -> Self {
        self.has_more = Some(place);
        self
    }

    /// The argument that takes the position, if there is one.
    pub(crate) fn argument(&self) -> Option<&'static str> {
        match self.style {
            Style::Page(name)
            | Style::Offset(name)
            | Style::Cursor(name, _)
            | Style::CursorHeader(name, _)
            | Style::AfterLast(name, _) => Some(name),
            Style::NextUrl(_) | Style::LinkHeader => None,
        }
    }

    /// The path of the items in a response. Empty if the response itself is the list.
    fn place_in<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let is_list = |value: &str| matches!(json::kind(value), JsonKind::Array | JsonKind::Marker);
        let first_list = || Some(json::members(text).find(|(_, value)| is_list(value))?.0);
        let named = self.items.map(Cow::Borrowed);
        named.or_else(first_list).unwrap_or_default()
    }

    pub(crate) fn items_in<'a>(&self, text: &'a str) -> Option<&'a str> {
        match &*self.place_in(text) {
            "" => Some(text.trim_ascii_start()).filter(|text| json::kind(text) != JsonKind::Object),
            place => json::field(text, place),
        }
    }

    /// Prepends the items of the `earlier` result to the stored `page`. `None` if the items are a
    /// collection, which the store appends to by itself.
    pub(crate) fn join(&self, earlier: &str, page: &str) -> Option<String> {
        let old = self.items_in(earlier)?;
        let new = self.items_in(page).unwrap_or("null");
        let items = match (json::kind(old), json::kind(new)) {
            (_, JsonKind::Marker) => return None,
            // The page has null for no items.
            (JsonKind::Marker, _) => old.to_owned(),
            _ => {
                without_repeats(&json::array(json::items(old).chain(json::items(new)))).into_owned()
            }
        };
        Some(self.with_items(page, earlier, &items))
    }

    /// The page `text` with other items. `example` is a page that has some, to show their place.
    pub(crate) fn with_items(&self, text: &str, example: &str, items: &str) -> String {
        put(text, &self.place_in(example), items)
    }
}

fn put(text: &str, place: &str, value: &str) -> String {
    if place.is_empty() {
        return value.to_owned();
    }
    let is_name = json::members(text).any(|(name, _)| name == place);
    let (name, rest) = place
        .split_once('.')
        .filter(|_| !is_name)
        .unwrap_or((place, ""));
    let mut members: Vec<_> = json::members(text)
        .map(|(name, value)| (name, Cow::Borrowed(value)))
        .collect();
    match members.iter_mut().find(|(other, _)| other == name) {
        Some((_, old)) => *old = put(old, rest, value).into(),
        None => members.push((name.into(), put("{}", rest, value).into())),
    }
    ObjectWriter::of(members)
}

/// An output that holds the items of one page, for [`Client::items`](crate::Client::items).
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say where its items are",
    note = "implement `Page` for it, with `fn items(&self) -> &[Self::Item] {{ &self.data }}`"
)]
pub trait Page {
    /// One item.
    type Item: Clone + Send + 'static;

    /// The items, in order.
    fn items(&self) -> &[Self::Item];
}

impl<T: Send + Sync + 'static> Page for Collection<T> {
    type Item = Ref<T>;

    fn items(&self) -> &[Ref<T>] {
        self
    }
}

impl<T: Clone + Send + 'static> Page for Vec<T> {
    type Item = T;

    fn items(&self) -> &[T] {
        self
    }
}

impl<P: Page> Page for Option<P> {
    type Item = P::Item;

    fn items(&self) -> &[P::Item] {
        self.as_ref().map_or(&[], P::items)
    }
}

impl<P: Page> Page for crate::Maybe<P> {
    type Item = P::Item;

    fn items(&self) -> &[P::Item] {
        self.value().map_or(&[], P::items)
    }
}
