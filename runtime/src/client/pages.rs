//! Lists that come in pages: loading more, and streaming every item.

use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::{Stream, StreamExt, stream};

use super::Client;
use super::calls::{Stored, typed};
use super::in_flight::Answer;
use super::local::read;
use super::lock::ClientState;
use super::verify::Revalidation;
use crate::endpoint::{CallConfig, Endpoint, Error, Page, Prepared, Progress, ReadOnly};
use crate::store::{Mark, Node};
use crate::{Model, StaleReason};

/// A stream's call, how far it has read, and the items left of its last page.
type ItemsState<T> = (Client, CallConfig, Progress, VecDeque<T>);

impl Client {
    /// Adds the next page to a [paged](crate::Call::paging) list, and gives the whole list.
    ///
    /// Every watcher of the list sees the new items, and the envelope becomes that of the last
    /// page. A failure goes to the caller alone. A list that is not in the store gets its first
    /// page, and one that has no more is given as it is.
    pub fn load_more<E>(&self, list: E) -> impl Future<Output = Stored<E>> + Send + 'static + use<E>
    where
        E: Endpoint<Output: Model, Effect: ReadOnly>,
    {
        let (client, config) = (self.clone(), list.into_call().config);
        async move {
            let (errors, node) = (config.errors, Node::of::<E::Output>());
            typed(client.load_page(config, node).await, errors)
        }
    }

    /// Whether the list is in the store, and [`load_more`](Self::load_more) may add to it.
    pub fn has_more<E: Endpoint<Output: Model, Effect: ReadOnly>>(&self, list: E) -> bool {
        let call = self.prepare(list);
        self.locked(|state| state.progress(&call))
            .is_some_and(|progress| progress.has_more() && progress.pages < call.config.most_pages)
    }

    /// Streams every item of a list, asking for each page when the one before is used up.
    ///
    /// Like [`send`](Self::send), it neither reads nor changes the store, so a long list takes the
    /// memory of one page. The stream ends after an error.
    pub fn items<E>(&self, list: E) -> Items<<E::Output as Page>::Item, E::Error>
    where
        E: Endpoint<Output: Model + Page, Effect: ReadOnly>,
    {
        let (client, config) = (self.clone(), self.with_settings(list.into_call().config));
        let start = (client, config, Progress::default(), VecDeque::new());
        let next_item = |(client, config, mut progress, mut items): ItemsState<_>| async move {
            let typed = |error: Error| error.typed(config.errors);
            while items.is_empty() {
                let page = client
                    .next_page(&config, &mut progress, &mut Revalidation::default())
                    .await;
                let Some((response, is_new)) = page.map_err(typed)? else {
                    return Ok(None);
                };
                let page: E::Output = config.decode(&response).map_err(typed)?;
                items.extend(page.items().iter().filter(|_| is_new).cloned());
            }
            let item = items.pop_front();
            Ok(item.map(|item| (item, (client, config, progress, items))))
        };
        Items(Box::pin(stream::try_unfold(start, next_item).fuse()))
    }

    async fn load_page(&self, config: CallConfig, node: &'static Node) -> Answer {
        /// A mutation may overtake a page, which must then be asked for again.
        const ATTEMPTS: usize = 3;
        let list = self.prepare_config(config.clone(), node);
        let stored = || self.locked(|it| (it.progress(&list), read(&mut it.view(), &list)));
        let (Some(paging), (Some(start), _)) = (config.paging, stored()) else {
            return self.get_value(config, node).await;
        };
        for _ in (0..ATTEMPTS).filter(|_| start.pages < config.most_pages) {
            let (Some(now), reading) = stored() else {
                break;
            };
            let is_behind = self.locked(|state| state.is_behind(&list, &reading));
            let is_intact = reading.mark.is_none()
                && reading.error.is_none()
                && reading.value.is_some()
                && !is_behind;
            let has_shifted = list.config.verify == Some(true)
                && reading
                    .mark
                    .is_some_and(|mark| mark.reason == StaleReason::Shifted);
            if now.pages > start.pages && has_shifted {
                break;
            } else if now.pages > start.pages || (is_intact && !now.has_more()) {
                return match reading.value {
                    Some(value) => Ok(value),
                    None => break,
                };
            }
            let (mut call, mut cause) = (list.clone(), None);
            let next = is_intact.then(|| now.request(&paging, &list.config.request));
            match next.transpose()?.flatten() {
                Some(request) => (call.page_key, call.progress) = (Some(request.key()), Some(now)),
                // The items may have shifted between pages, so all are asked for again.
                None => {
                    let order = self.locked(|state| state.start_now().order);
                    let reason = reading.mark.map_or(StaleReason::Shifted, |it| it.reason);
                    (call.least_pages, cause) = (start.pages + 1, Some(Mark { order, reason }));
                }
            }
            let answer = self.begin(Arc::new(call), cause).await;
            let has_ended = || stored().0.is_some_and(|now| !now.has_more());
            if let Err(error) = answer
                && !(matches!(error, Error::Cancelled) && has_ended())
            {
                return Err(error);
            }
        }
        self.get_value(config, node).await
    }
}

impl ClientState {
    /// How far a stored list has been read.
    pub(super) fn progress(&mut self, list: &Prepared) -> Option<Progress> {
        Progress::parse(&self.view().result_info(&list.key).outcome.next_page?)
    }
}

/// Every item of a list, page by page. See [`Client::items`].
#[must_use = "a stream does nothing until it is polled"]
pub struct Items<T, E>(Pin<Box<dyn Stream<Item = Result<T, Error<E>>> + Send>>);

impl<T, E> Items<T, E> {
    /// The next item, or `None` after the last.
    pub async fn next(&mut self) -> Option<Result<T, Error<E>>> {
        self.0.next().await
    }

    /// All the items that are left, or the first error.
    pub async fn into_vec(mut self) -> Result<Vec<T>, Error<E>> {
        let mut items = Vec::new();
        while let Some(item) = self.next().await {
            items.push(item?);
        }
        Ok(items)
    }
}

impl<T, E> Stream for Items<T, E> {
    type Item = Result<T, Error<E>>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.as_mut().poll_next(context)
    }
}

crate::opaque_debug!(Items<T, E>);
