//! How far a list has been read, and what to ask for next.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Paging, Style};
use crate::digest::digest;
use crate::http::{Failure, FailureKind, Request, Response};
use crate::json::{self, JsonKind};

/// The state of a paged list. Snapshots hold it as JSON, so a new field needs a default.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Progress {
    pub(crate) pages: u32,
    next: Next,
    /// The items so far, and those before the first page that was asked for.
    count: u64,
    largest_page: u64,
    /// The digests of the positions so far, and of the last page's items.
    seen: Vec<String>,
    last_items: String,
    /// The total that the last page gave.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    total: Option<String>,
    /// The last page gave another total than the one before it.
    #[serde(skip)]
    pub(crate) has_shifted: bool,
    /// Pages that were fetched together had an item in common, so that is no sign of a change.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) always_overlaps: bool,
    /// The next page's URL. It may hold a credential, so snapshots leave it out.
    #[serde(skip)]
    link: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
enum Next {
    #[default]
    End,
    Number(u64),
    /// A page or offset that may be past the end, since the server gave no total.
    Unsure(u64),
    Cursor(String),
    Link,
    /// The server has led back to a page that it gave before.
    Loop,
}

impl Progress {
    /// The JSON, and then the link on a line of its own. A snapshot keeps only the first line.
    pub(crate) fn to_text(&self) -> String {
        let saved = json::to_text(self).unwrap_or_default();
        match &self.link {
            Some(link) => format!("{saved}\n{link}"),
            None => saved,
        }
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut lines = text.splitn(2, '\n');
        let mut progress: Self = json::decode(lines.next()?).ok()?;
        progress.link = lines.next().map(String::from);
        Some(progress)
    }

    pub(crate) fn has_more(&self) -> bool {
        self.next != Next::End
    }

    /// Whether the next page may not exist, so that a 404 for it only ends the list.
    pub(crate) fn is_unsure(&self) -> bool {
        matches!(self.next, Next::Unsure(_))
    }

    pub(crate) fn end(&mut self) {
        self.next = Next::End;
    }

    /// The request for the next page. There is none at the end, or if a snapshot lost its link.
    pub(crate) fn request(
        &self,
        paging: &Paging,
        list: &Request,
    ) -> Result<Option<Request>, Failure> {
        let (list, argument) = (list.clone(), paging.argument().unwrap_or_default());
        Ok(match &self.next {
            Next::End => None,
            Next::Number(number) | Next::Unsure(number) => Some(list.arg(argument, number)),
            Next::Cursor(cursor) => Some(list.arg(argument, cursor)),
            Next::Link => self.link.as_ref().map(|link| list.follow(link)),
            Next::Loop => {
                let (route, page) = (list.route(), self.pages);
                let message = format!(
                    "the pages of {route} never end: page {page} leads back to an earlier one"
                );
                return Err(Failure::new(FailureKind::Limit, message));
            }
        })
    }

    /// Records the page that `request` gave, whose JSON is `text`. Returns whether its items are
    /// new: a server that ignores the position gives the same ones again.
    pub(crate) fn advance(
        &mut self,
        paging: &Paging,
        request: &Request,
        response: &Response,
        text: &str,
    ) -> bool {
        let items = paging.items_in(text).unwrap_or("[]");
        let count = json::items(items).count() as u64;
        let items_digest = digest(&[items.as_bytes()]);
        let is_repeat = count > 0 && items_digest == self.last_items;
        if count > 0 {
            self.last_items = items_digest;
        }
        if self.pages == 0 {
            let start = paging.argument().and_then(|name| request.argument(name));
            self.seen
                .extend(start.map(|start| digest(&[start.text().as_bytes()])));
        }
        let header = |name| response.headers().get(name).map(Cow::from);
        let is_last = paging
            .has_more
            .is_some_and(|path| !is_truthy(json::field(text, path)));
        let total = paging.total.and_then(|path| text_at(text, path));
        let total = total.or_else(|| header("x-total-count")).map(String::from);
        self.has_shifted = total.is_some() && self.total.is_some() && total != self.total;
        (self.total, self.link) = (total, None);
        self.next = match paging.style {
            _ if is_last || (is_repeat && self.is_unsure()) => Next::End,
            Style::Page(_) | Style::Offset(_) if is_repeat => Next::Loop,
            Style::Page(_) | Style::Offset(_) => {
                self.next_number(paging, request, response, text, count)
            }
            Style::Cursor(_, path) => self.next_cursor(text_at(text, path)),
            Style::CursorHeader(_, name) => self.next_cursor(header(name)),
            Style::AfterLast(_, field) => {
                let last = json::items(items).last();
                let value = last.and_then(|item| json::field(item, field));
                self.next_position(value.and_then(json::scalar_text), false)
            }
            Style::NextUrl(path) => self.next_position(text_at(text, path), true),
            Style::LinkHeader => {
                let fallback = header("next-page").filter(|link| link.contains(['/', '?']));
                self.next_position(response.link("next").map(Cow::from).or(fallback), true)
            }
        };
        self.pages = self.pages.saturating_add(1);
        !is_repeat
    }

    /// Some servers give a whole URL as the cursor.
    fn next_cursor(&mut self, cursor: Option<Cow<'_, str>>) -> Next {
        let is_link = cursor.as_ref().is_some_and(|cursor| {
            cursor.starts_with("http://")
                || cursor.starts_with("https://")
                || (cursor.starts_with(['/', '?']) && cursor.contains('?'))
        });
        self.next_position(cursor, is_link)
    }

    fn next_position(&mut self, position: Option<Cow<'_, str>>, is_link: bool) -> Next {
        let Some(position) = position.filter(|position| !position.is_empty()) else {
            return Next::End;
        };
        let digest = digest(&[position.as_bytes()]);
        if self.seen.contains(&digest) {
            return Next::Loop;
        }
        self.seen.push(digest);
        if !is_link {
            return Next::Cursor(position.into());
        }
        self.link = Some(position.into());
        Next::Link
    }

    /// The page number or offset that follows a page of `count` items.
    fn next_number(
        &mut self,
        paging: &Paging,
        request: &Request,
        response: &Response,
        text: &str,
        count: u64,
    ) -> Next {
        let argument = |name: Option<&str>| request.argument(name?)?.text().parse::<u64>().ok();
        let field = |path: Option<&str>| text_at(text, path?)?.parse::<u64>().ok();
        let is_offset = matches!(paging.style, Style::Offset(_));
        let first = paging.first.unwrap_or(u64::from(!is_offset));
        let own = argument(paging.argument()).unwrap_or(first);
        let size = argument(paging.size);
        let before = own.saturating_sub(first);
        if self.pages == 0 {
            // Skipped pages count as this one does, since the server may cap the size asked for.
            self.count = before.saturating_mul(if is_offset { 1 } else { count });
        }
        self.count = self.count.saturating_add(count);
        // Servers cap sizes at round numbers, so such a page may be full.
        let may_be_capped = count >= 10 && count.is_multiple_of(5);
        let is_short =
            count < self.largest_page || (size.is_some_and(|size| count < size) && !may_be_capped);
        self.largest_page = self.largest_page.max(count);

        let by_pages = field(paging.total_pages)
            .filter(|_| !is_offset)
            .map(|pages| before.saturating_add(1) < pages);
        let by_total = field(paging.total)
            .map(|total| self.count < total && !(is_short && before > 0 && self.pages == 0));
        let by_link = (!response.links().is_empty()).then(|| response.link("next").is_some());
        let by_flag = paging.has_more.map(|_| true);
        let next = own.saturating_add(if is_offset { count } else { 1 });
        match by_flag.or(by_pages).or(by_total).or(by_link) {
            _ if count == 0 => Next::End,
            Some(true) => Next::Number(next),
            None if !is_short => Next::Unsure(next),
            Some(false) | None => Next::End,
        }
    }
}

/// The string or number at `path`.
fn text_at<'a>(text: &'a str, path: &str) -> Option<Cow<'a, str>> {
    json::scalar_text(json::field(text, path).filter(|value| json::kind(value) != JsonKind::Bool)?)
}

fn is_truthy(value: Option<&str>) -> bool {
    value.is_some_and(|value| !matches!(value, "null" | "false" | "\"\"" | "0"))
}
