//! Decides what one change of one record does to one list.
//!
//! A list is edited where the record is known to join or leave it, and marked as stale wherever it
//! may still differ from the server's.

use normkit_store::StaleReason::{Membership, Position, Shifted};

use super::change::{ChangeKind, ListEffect, MemberEdit, Members, RecordChange};
use super::filter::{Filter, FilterSource, Match};
use super::path::PathRelation;
use super::spec::{ListSpec, Order};
use crate::json;
use crate::schema::Fields;

const NOTHING: ListEffect = ListEffect {
    edit: None,
    stale: None,
};

pub(super) fn decide(
    list: &ListSpec,
    change: &RecordChange<'_>,
    members: &Members<'_>,
) -> ListEffect {
    let decision = Decision {
        list,
        change,
        members,
    };
    let effect = match change.kind {
        ChangeKind::Deleted => decision.for_deleted(),
        ChangeKind::Removed => decision.for_removed(),
        _ if members.position.is_some() && !decision.is_added_again() => decision.for_member(),
        _ => decision.for_outsider(),
    };
    ListEffect {
        stale: effect.stale.filter(|_| !list.is_shared),
        ..effect
    }
}

pub(super) struct Decision<'a> {
    pub(super) list: &'a ListSpec,
    pub(super) change: &'a RecordChange<'a>,
    pub(super) members: &'a Members<'a>,
}

impl Decision<'_> {
    /// A deleted record is hidden in every list, so only counts and pages are left to mend.
    fn for_deleted(&self) -> ListEffect {
        match self.was() {
            _ if self.members.position.is_some() => NOTHING.stale_if(self.can_shift(), Shifted),
            _ if self.change.relation == PathRelation::Sibling => NOTHING,
            Some(was) => NOTHING.stale_if(self.list.is_partial && was != Match::No, Shifted),
            // The path may have named it in another way than by its key.
            None => NOTHING.stale_if(true, Membership),
        }
    }

    fn for_removed(&self) -> ListEffect {
        match self.membership(self.change.after) {
            Match::No => NOTHING,
            Match::Yes if self.is_addressed() => ListEffect::edit(MemberEdit::Remove)
                .stale_if(self.change.relation != PathRelation::Same, Membership),
            _ => NOTHING.stale_if(true, Membership),
        }
    }

    fn for_member(&self) -> ListEffect {
        let now = self.membership(self.change.after);
        if !self.change.was_stored && !self.list.is_shared {
            // It had been deleted, and shows again where it stood then.
            return NOTHING.stale_if(true, Position);
        }
        if now == Match::No {
            return ListEffect::edit(MemberEdit::Remove).stale_if(self.can_shift(), Shifted);
        }
        // An edit that places its item says all that changes, so it takes a sign to mark the list.
        let is_unsure = now == Match::Unlikely || (now == Match::Unknown && !self.is_set_by_edit());
        NOTHING
            .stale_if(is_unsure && self.has_filter_changed(), Membership)
            .stale_if(self.may_have_moved(), Position)
    }

    fn for_outsider(&self) -> ListEffect {
        let (list, change) = (self.list, self.change);
        let is_created = change.kind == ChangeKind::Created;
        let is_new = is_created || (change.kind == ChangeKind::Upserted && !change.was_stored);
        let has_new_parent = (list.filters.iter())
            .any(|filter| filter.source == FilterSource::Path && change.has_changed(&filter.field));
        if change.relation == PathRelation::Sibling && (is_new || !has_new_parent) {
            return NOTHING;
        }
        let (was, now) = (self.was(), self.membership(change.after));
        if now == Match::No {
            // The removal dates the list, so that an older answer cannot bring the record into it.
            if list.is_shared && was == Some(Match::Yes) {
                return ListEffect::edit(MemberEdit::Remove);
            }
            // It may have left from a page that is not loaded.
            let may_have_left = !is_new && was != Some(Match::No);
            return NOTHING.stale_if(list.is_partial && may_have_left, Shifted);
        }
        let is_entering = is_created
            || was == Some(Match::No)
            || (self.is_set_by_edit() && (was.is_none() || self.has_filter_changed()));
        if !is_entering && !is_new && !self.has_filter_changed() {
            return NOTHING.stale_if(list.is_partial && self.may_have_moved(), Position);
        }
        if now != Match::Yes || !is_entering || !self.is_addressed() {
            return NOTHING.stale_if(true, Membership);
        }
        self.insertion()
    }

    fn insertion(&self) -> ListEffect {
        let is_elsewhere = self.change.relation != PathRelation::Same;
        if self.is_set_by_edit() {
            return ListEffect::edit(MemberEdit::Add).stale_if(is_elsewhere, Membership);
        }
        let can_be_exact = !is_elsewhere && !self.can_shift();
        let exact = self.exact_position().filter(|_| can_be_exact);
        let position = exact.unwrap_or_else(|| self.likely_position());
        ListEffect::edit(MemberEdit::InsertAt(position))
            .stale_if(is_elsewhere, Membership)
            .stale_if(self.can_shift(), Shifted)
            .stale_if(exact.is_none(), Position)
    }

    /// Whether the edit places a member as it would a newcomer, which `join_with` can observe.
    fn is_added_again(&self) -> bool {
        let has_begun_to_match =
            || self.was() != Some(Match::Yes) && self.membership(self.change.after) == Match::Yes;
        self.is_set_by_edit()
            && (self.change.kind == ChangeKind::Created
                || (self.list.is_shared && has_begun_to_match()))
    }

    fn is_set_by_edit(&self) -> bool {
        self.list.order == Order::SetByEdit
    }

    /// Whether the mutation is likely to be about this list, and not only about its type.
    fn is_addressed(&self) -> bool {
        use PathRelation::{Likely, Same};
        matches!(self.change.relation, Same | Likely) || self.list.is_under_field
    }

    /// Whether one item more or less changes a count or the boundaries of pages.
    fn can_shift(&self) -> bool {
        self.list.is_partial || self.list.is_counted
    }

    /// Whether something changed that may decide if the record belongs.
    fn has_filter_changed(&self) -> bool {
        let fields = self.list.filters.iter().map(|filter| &*filter.field);
        let mut fields = fields.chain(self.list.implicit.iter().copied());
        self.list.has_unknown_filter || fields.any(|field| self.change.has_changed(field))
    }

    fn was(&self) -> Option<Match> {
        self.change.before.map(|row| self.membership(&[row]))
    }

    /// Whether a record with these fields belongs in the list.
    fn membership(&self, sources: &[&str]) -> Match {
        let list = self.list;
        if let Some((accepts, key)) = &list.custom_filter {
            let parsed = sources.iter().map(|source| Fields::parse(source));
            let fields = parsed.fold(Fields::new(), |fields, top| fields.overlaid(&top));
            return if accepts(key, &fields) {
                Match::Yes
            } else {
                Match::No
            };
        }
        let by_filters = list.filters.iter().map(|it| self.by_filter(it, sources));
        let by_examples = list.implicit.iter().map(|it| self.by_example(it, sources));
        let unknown = list.has_unknown_filter.then_some(Match::Unknown);
        match by_filters.chain(by_examples).chain(unknown).min() {
            None | Some(Match::Yes) => Match::Yes,
            Some(_) if list.is_shared => Match::No,
            Some(least) => least,
        }
    }

    fn by_filter(&self, filter: &Filter, sources: &[&str]) -> Match {
        let (change, members) = (self.change, self.members);
        let is_created_here =
            change.kind == ChangeKind::Created && change.relation == PathRelation::Same;
        if filter.source == FilterSource::Path && is_created_here {
            return Match::Yes;
        }
        // A filter that the list's own items do not pass is no test of equality.
        let fails = |row: &str| match filter.source {
            FilterSource::Key { .. } => self.compare(filter, &[row]) == Match::No,
            _ => self.compare(filter, &[row]) != Match::Yes,
        };
        let own_past = change.before.filter(|_| members.position.is_some());
        match self.compare(filter, sources) {
            Match::No if members.others().chain(own_past).any(fails) => Match::Unlikely,
            found => found,
        }
    }

    /// Sources that disagree leave it open, but for a shared list any one of them is enough.
    fn compare(&self, filter: &Filter, sources: &[&str]) -> Match {
        let values = sources.iter().filter_map(|source| filter.value_in(source));
        let matches = values.map(|value| filter.test(&(self.members.with_keys)(value)));
        let combined = matches.reduce(|left, right| match () {
            () if self.list.is_shared || left == right => left.max(right),
            () => Match::Unknown,
        });
        combined.unwrap_or(filter.when_absent())
    }

    /// Whatever the server filters on, it accepts the values that the list already has.
    fn by_example(&self, field: &str, sources: &[&str]) -> Match {
        let value = sources.iter().find_map(|row| json::field(row, field));
        let is_unset = self.change.kind == ChangeKind::Created
            && value.is_none_or(|value| matches!(value, "null" | "false"));
        let is_seen = (self.members.others()).any(|other| json::field(other, field) == value);
        if is_seen || (is_unset && self.members.rows.is_empty()) {
            Match::Yes
        } else {
            Match::Unknown
        }
    }
}
