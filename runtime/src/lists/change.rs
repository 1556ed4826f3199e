//! What `decide` takes beside a list's description, and what it gives.

use std::borrow::Cow;

use super::path::PathRelation;
use crate::StaleReason;
use crate::json;
use crate::schema::{Fields, Key};

pub(super) static NO_FIELDS: Fields = Fields::new();

/// What a mutation did to one record.
#[derive(Clone, Copy)]
pub(super) struct RecordChange<'a> {
    pub(super) kind: ChangeKind,
    /// An item without a key has no row.
    pub(super) key: Option<&'a Key>,
    /// Its row before, if that tells what changed.
    pub(super) before: Option<&'a str>,
    /// Whether the store had it at all.
    pub(super) was_stored: bool,
    /// The JSON objects that tell its fields now: its row, or the request and the response.
    pub(super) after: &'a [&'a str],
    /// Fields that count as changed whatever `before` says, since the request sets them.
    pub(super) requested: &'a Fields,
    /// Where the mutation was sent, seen from the list.
    pub(super) relation: PathRelation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ChangeKind {
    Created,
    /// It was created or updated, as by a `PUT`.
    Upserted,
    Updated,
    /// It was taken out of the lists that it matches, and still exists.
    Removed,
    Deleted,
}

impl RecordChange<'_> {
    pub(super) fn row(&self) -> &str {
        self.after.last().copied().unwrap_or_default()
    }

    pub(super) fn has_changed(&self, field: &str) -> bool {
        let Some(before) = self.before.filter(|_| !self.requested.contains(field)) else {
            return true;
        };
        match (json::field(before, field), json::field(self.row(), field)) {
            (Some(old), Some(new)) => old != new && !json::equal(old, new),
            (old, new) => old != new,
        }
    }
}

/// What a list holds.
pub(super) struct Members<'a> {
    /// Where the changed record stands, if it is a member.
    pub(super) position: Option<usize>,
    /// Each member's key and row. They are left out where the order is set by edits.
    pub(super) rows: &'a [(&'a Key, &'a str)],
    /// No list of this route shows that the server sorts by something other than the key.
    pub(super) may_be_by_key: bool,
    /// Gives a value of a row with each nested record as its key.
    pub(super) with_keys: &'a dyn Fn(&str) -> Cow<'_, str>,
}

impl Members<'_> {
    /// For a list whose order is set by edits, and sources that hold no markers.
    pub(super) fn unlisted(position: Option<usize>) -> Self {
        Self {
            position,
            rows: &[],
            may_be_by_key: false,
            with_keys: &|text| Cow::Borrowed(text),
        }
    }

    /// The rows of all but the changed record.
    pub(super) fn others(&self) -> impl Iterator<Item = &str> {
        let rows = self.rows.iter().enumerate();
        rows.filter(|(at, _)| Some(*at) != self.position)
            .map(|(_, (_, row))| *row)
    }
}

/// What to do to a list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ListEffect {
    pub(super) edit: Option<MemberEdit>,
    /// Why the list may differ from the server's, even after that edit.
    pub(super) stale: Option<StaleReason>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MemberEdit {
    /// The record goes where its `Edit` says.
    Add,
    InsertAt(usize),
    Remove,
}

impl ListEffect {
    pub(super) fn edit(edit: MemberEdit) -> Self {
        Self {
            edit: Some(edit),
            stale: None,
        }
    }

    /// Adds a reason to mark the list as stale, unless it has one.
    pub(super) fn stale_if(self, is_stale: bool, reason: StaleReason) -> Self {
        Self {
            stale: self.stale.or(is_stale.then_some(reason)),
            ..self
        }
    }
}
