//! The settings by which a call keeps lists and other reads up to date.

use super::{Call, CallConfig, Paging, Prepared, Progress, Read};
use crate::http::Request;
use crate::lists::{EditKind, ListRead, Listing, Reach, Touched};
use crate::schema::Model;
use crate::store::Node;

impl<O, E, F> Call<O, E, F> {
    /// Names the arguments that change the values in the response, as `fields`, `expand` and
    /// `locale` do.
    ///
    /// With any of them the call is [unnormalized](Self::unnormalized). Such a read goes stale at
    /// every [`Edit`](crate::Edit), and such a mutation makes its records stale.
    pub fn varies_with(self, arguments: &'static [&'static str]) -> Self {
        self.with(|config| config.varies_with = arguments)
    }

    /// Like [`expires`](Self::expires), for only the reads whose path parameters agree with this
    /// call's. The route's last segment may be `*`, for all routes that go on from there.
    pub fn affects(self, route: &'static str) -> Self {
        self.with(|config| config.affected_routes.push(route))
    }
}

impl<O, E> Call<O, E, Read> {
    /// Lets every [`Edit`](crate::Edit) of its items keep the collection in the output up to date. The
    /// collection is this route's alone.
    pub fn listing(mut self, listing: Listing) -> Self {
        let route = self.config.request.route();
        let rules = &mut self.config.write.rules;
        // The table's name has the route, so the key need not.
        rules.name.get_or_insert(route.into());
        rules.is_shared = true;
        self.config.listing = Some(listing);
        self
    }

    /// Says how the list is split into pages, for [`load_more`](crate::Client::load_more) and
    /// [`items`](crate::Client::items). Whenever it is fetched again, so are all its loaded pages.
    pub fn paging(self, paging: Paging) -> Self {
        self.with(|config| config.paging = Some(paging))
    }

    /// Limits the pages that a [paged](Self::paging) list keeps, and so fetches again. Once it has that
    /// many, [`load_more`](crate::Client::load_more) adds none. [`items`](crate::Client::items) has no limit.
    pub fn max_pages(self, pages: u32) -> Self {
        self.with(|config| config.most_pages = pages.max(1))
    }

    /// Makes the read stale at every [`Edit`](crate::Edit) of `T`: for a count, a
    /// report, or a list that no [`Listing`] can describe.
    pub fn follows<T: Model>(self) -> Self {
        self.with(|config| config.follows.push(Node::of::<T>().item_name()))
    }
}

impl CallConfig {
    pub(super) fn has_varying_argument(&self) -> bool {
        let is_set = |name: &&str| self.request.argument(name).is_some();
        self.varies_with.iter().any(is_set)
    }

    /// Applies `varies_with`, once the request's arguments are final.
    pub(super) fn resolve_varying_arguments(&mut self) {
        if self.has_varying_argument() {
            self.write.is_unnormalized = true;
            // Such an argument may ask for a dry run, so a delete only marks its record as stale.
            for edit in &mut self.edits {
                if edit.reach == Reach::Everything && edit.kind.deletes() {
                    edit.kind = EditKind::Touch(Touched::Named);
                }
            }
        }
    }
}

impl Prepared {
    /// The call as a read of lists, if it is one.
    pub(crate) fn as_list_read(&self, progress: Option<&Progress>) -> Option<ListRead<'_>> {
        let config = &self.config;
        (config.is_read && self.node.holds_collections()).then(|| {
            let position = config.paging.as_ref().and_then(Paging::argument);
            let is_from_start = position.is_none_or(|name| config.request.argument(name).is_none());
            let has_ended = progress.is_some_and(|it| !it.has_more());
            let size = config.paging.and_then(|paging| paging.size);
            let page_argument = config.page_argument.filter(|_| config.listing.is_none());
            let paging_arguments = [position, size, page_argument].into_iter().flatten();
            ListRead {
                output: self.node,
                request: paging_arguments.fold(config.request.clone(), Request::without),
                listing: config.listing,
                rules: &config.write.rules,
                renames: &config.renames,
                is_whole: (config.paging.map(|_| has_ended && is_from_start))
                    .or(page_argument.map(|_| false)),
            }
        })
    }
}
