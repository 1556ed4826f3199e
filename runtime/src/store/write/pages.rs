//! Joins a further page to a list that is no collection.

use super::lists::{array, without_repeats};
use crate::endpoint::Paging;
use crate::json::{self, JsonKind};
use crate::store::{SlotId, Stamp, Store};

impl Store {
    /// `earlier` is the result as it was before the page replaced it.
    pub(crate) fn keep_earlier_pages(
        &mut self,
        result: SlotId,
        earlier: &str,
        paging: &Paging,
        stamp: Stamp,
    ) {
        let (Some(row), Some(old)) = (self.row(result), paging.items_in(earlier)) else {
            return;
        };
        let new = paging.items_in(&row.text).unwrap_or("null");
        let items = match (json::kind(old), json::kind(new)) {
            (_, JsonKind::Marker) => return,
            // The page has null for no items.
            (JsonKind::Marker, _) => old.to_owned(),
            _ => without_repeats(&array(json::items(old).chain(json::items(new)))).into_owned(),
        };
        let text = paging.with_items(&row.text, earlier, &items);
        let _ = self.transact(|store| {
            store.edit_result(result, text, stamp);
            Ok(())
        });
    }
}
