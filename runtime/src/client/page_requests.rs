//! Sends the requests of a paged list: one further page, or all that are loaded.

use foldhash::{HashMap, HashSet};

use super::Client;
use super::verify::Revalidation;
use crate::endpoint::{CallConfig, Error, Paging, Prepared, Progress};
use crate::http::Response;
use crate::store::{self, Rows, Search, SlotId};
use crate::{json, lists};

impl Client {
    /// The page after `progress`, and whether its items are new; `None` at the end.
    pub(super) async fn next_page(
        &self,
        config: &CallConfig,
        progress: &mut Progress,
        revalidation: &mut Revalidation,
    ) -> Result<Option<(Response, bool)>, Error> {
        let first = self.outgoing(config)?;
        let request = match &config.paging {
            _ if progress.pages == 0 => Some(first),
            Some(paging) => progress.request(paging, &first)?,
            None => None,
        };
        let Some(request) = request else {
            return Ok(None);
        };
        let response = revalidation.send(self, config, request.clone()).await?;
        if progress.is_unsure() && matches!(response.status(), 404 | 416) {
            progress.end();
            return Ok(None);
        }
        let is_new = config.advance(progress, &request, &response)?;
        Ok(Some((response, is_new)))
    }

    /// Requests one further page of a list, or refetches all its loaded pages. Returns the call
    /// with its new progress, and the pages joined into one response.
    pub(super) async fn transmit_pages(
        &self,
        call: &Prepared,
        paging: &Paging,
        revalidation: &mut Revalidation,
    ) -> Result<(Prepared, Response), Error> {
        let mut done = call.clone();
        let progress = done.progress.get_or_insert_default();
        let (mut pages, mut has_restarted) = (Vec::new(), false);
        while let Some(page) = self.next_page(&call.config, progress, revalidation).await? {
            pages.push(page);
            if call.page_key.is_some() {
                break;
            }
            let (stored, is_verified) =
                self.locked(|state| (state.progress(call), state.verifier.covers(&call.config)));
            if is_verified && progress.has_shifted && !std::mem::replace(&mut has_restarted, true) {
                (*progress, pages) = Default::default();
                continue;
            }
            let kept = stored
                .as_ref()
                .map_or(0, |it| it.pages)
                .min(call.config.most_pages);
            let may_add_one =
                is_verified && progress.pages == kept && kept < call.config.most_pages;
            let has_lost_items = |stored: Progress| {
                !stored.has_more()
                    || (stored.pages > 1 && !self.has_last_shown(call, paging, &pages))
            };
            if progress.pages >= kept.max(call.least_pages)
                && !(may_add_one && progress.has_more() && stored.is_some_and(has_lost_items))
            {
                break;
            }
        }
        let (last, first) = match &pages[..] {
            [(only, true)] => return Ok((done, only.clone())),
            [.., (last, _)] => (last, &pages[0].0),
            [] => return Err(self.end_list(call, progress)),
        };
        let text = |response| call.config.page_text(response);
        let new_pages = pages.iter().filter(|(_, is_new)| *is_new);
        let texts: Vec<_> = new_pages.map(|it| text(&it.0)).collect::<Result<_, _>>()?;
        let lists = texts.iter().filter_map(|page| paging.items_in(page));
        let items = self.without_moved(call, lists);
        progress.always_overlaps = HashSet::from_iter(&items).len() < items.len();
        let items = json::array(items);
        let joined = paging.with_items(&text(last)?, &text(first)?, &items);
        let response = last.clone().with_status(first.status()).with_body(joined);
        Ok((done, response))
    }

    /// The items of all pages. A record that changed between two pages keeps its later place.
    fn without_moved<'a>(
        &self,
        call: &Prepared,
        pages: impl Iterator<Item = &'a str>,
    ) -> Vec<&'a str> {
        let numbered = |(page, list)| json::items(list).map(move |item| (page, item));
        let mut items = Vec::from_iter(pages.enumerate().flat_map(numbered));
        if let Some(item) = lists::item_of(call.node).filter(|_| call.config.write.is_lossless) {
            let drop_moved = |rows: &mut Rows<'_>| {
                let mut latest = HashMap::default();
                items.reverse();
                items.retain(|&(page, text)| {
                    let record = rows.find(Search::Named(item, text, &call.arguments)).pop();
                    let later = record.map(|record| *latest.entry(record).or_insert((page, text)));
                    later.is_none_or(|(its_page, its_text)| its_page == page || its_text == text)
                });
                items.reverse();
            };
            self.locked(|state| state.with_rows(drop_moved));
        }
        items.into_iter().map(|(_, item)| item).collect()
    }

    /// Whether the pages hold the last record that the stored list shows, as far as can be told.
    fn has_last_shown(&self, call: &Prepared, paging: &Paging, pages: &[(Response, bool)]) -> bool {
        let texts = pages
            .iter()
            .filter_map(|(page, _)| call.config.page_text(page).ok());
        let (texts, mut has_it) = (Vec::from_iter(texts), None);
        let find = |rows: &mut Rows<'_>| {
            let (item, result) = (
                lists::item_of(call.node)?,
                rows.view().result_info(&call.key).row?,
            );
            let list = rows
                .get(SlotId::in_marker(paging.items_in(&result.text)?)?)
                .row?;
            let last = SlotId::all_in(&list.text)
                .filter(|it| rows.get(*it).row.is_some())
                .last()?;
            let mut items = texts
                .iter()
                .rev()
                .filter_map(|page| paging.items_in(page))
                .flat_map(json::items);
            Some(items.any(|text| rows.find(Search::Named(item, text, &call.arguments)) == [last]))
        };
        self.locked(|state| state.with_rows(|rows| has_it = find(rows)));
        has_it.unwrap_or(true)
    }

    /// Records that a list has ended, since the server refused a page that might not have existed.
    fn end_list(&self, call: &Prepared, ended: &Progress) -> Error {
        self.locked(|state| {
            if state.progress(call).map(|stored| stored.pages) == Some(ended.pages) {
                let answer = store::Answer::NextPage(ended.to_text());
                state.with_rows(|rows| rows.record(&call.key, answer));
            }
        });
        Error::Cancelled
    }
}
