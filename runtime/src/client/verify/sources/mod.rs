//! Tells whole records from stubs, by what each route has been seen to give.
//!
//! A list and an item often share a schema although the list leaves fields out, or blanks them.

mod compare;

use foldhash::{HashMap, HashSet};

use self::compare::is_blank;
use super::learning::hash;
use crate::endpoint::{Paging, Prepared};
use crate::http::Location;
use crate::json;
use crate::store::{CallOrder, Received, Rows, SlotId, StoredRecord};

/// Beyond these, all profiles are forgotten, and a profile's further fields are not noted.
const MOST_PROFILES: usize = 2048;
const MOST_FIELDS: usize = 512;

#[derive(Default)]
pub(in crate::client) struct Sources {
    profiles: HashMap<ProfileId, Profile>,
    /// The last response to write each record, since the last mutation.
    writers: HashMap<SlotId, Writer>,
}

/// Names one form of a table's records: a route, its query, and whether they are nested in others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ProfileId(u64);

#[derive(Default)]
struct Profile {
    form: u64,
    /// It has been seen since the last sweep.
    is_recent: bool,
    /// The fields that it has given a value for, in any record.
    given: HashSet<Box<str>>,
    /// The fields that it left blank while another route gave a value.
    blanked: HashSet<Box<str>>,
    /// The fields in which it has twice contradicted an item's read in the same way, as when it
    /// shortens a text or shows a user as strangers see them.
    altered: HashSet<Box<str>>,
    /// A digest of each contradiction. One alone may be a change that someone else has made.
    contradictions: HashSet<u64>,
    /// Whether it gave the same text as each other profile, whenever both gave one record.
    agrees: HashMap<ProfileId, bool>,
}

#[derive(Clone, Copy)]
struct Writer {
    profile: ProfileId,
    /// The row has this order until something else writes it.
    order: CallOrder,
    /// The order up to which the response includes all mutations.
    as_of: CallOrder,
    /// It gave all that the row holds, and not as a part of another record.
    is_whole: bool,
    is_mutation: bool,
    /// It is the record's own read.
    is_item: bool,
}

/// A response that has just been merged into the store.
pub(super) struct Arrival<'a> {
    pub(super) call: &'a Prepared,
    pub(super) order: CallOrder,
    pub(super) rows: &'a [Received],
    /// It is a read of one record, and so the authority on that record.
    pub(super) is_item: bool,
    /// The responses from this order on saw the same state of the server as this one, if any did.
    pub(super) comparable_from: Option<CallOrder>,
    /// The records that are watched by their own reads.
    pub(super) watched: &'a dyn Fn(&mut Rows<'_>) -> Vec<SlotId>,
}

/// Digests all that may choose the form of a response's records.
fn form_of(call: &Prepared) -> u64 {
    let (config, paging) = (&call.config, call.config.paging.as_ref());
    let position = paging.and_then(Paging::argument).or(config.page_argument);
    let arguments = config.request.arguments().iter();
    let chosen =
        arguments.filter(|it| it.location() == Location::Query && Some(it.name()) != position);
    let chosen = chosen.map(|argument| hash((argument.name(), argument.json())));
    let body = config.is_read.then(|| config.body());
    hash((&call.key.group, chosen.fold(0, u64::wrapping_add), body))
}

impl ProfileId {
    fn new(form: u64, table: &str, is_top_level: bool) -> Self {
        Self(hash((form, table, is_top_level)))
    }
}

impl Sources {
    /// The order up to which `record`, written by another response, answers the item's read.
    pub(super) fn supply(
        &self,
        item: &Prepared,
        record: &StoredRecord,
        has_own_answer: bool,
    ) -> Option<CallOrder> {
        let writer = self.writers.get(&record.slot)?;
        let own = ProfileId::new(form_of(item), &record.table, true);
        let is_trusted = writer.is_mutation && (has_own_answer || record.has_all_fields);
        let is_whole = Some(writer.order) == record.written_by
            && writer.is_whole
            && self.stands_in(writer.profile, own).unwrap_or(is_trusted);
        is_whole.then_some(writer.as_of)
    }

    /// Whether the records of `source` are known to be, or known not to be, those of `item`.
    fn stands_in(&self, source: ProfileId, item: ProfileId) -> Option<bool> {
        let (profile, own) = (self.profiles.get(&source)?, self.profiles.get(&item)?);
        Some(*profile.agrees.get(&item)? && own.given.is_subset(&profile.given))
    }

    /// Whether an answer to `list` is likely to answer `item`, a read of a record in `table`, too.
    pub(in crate::client) fn may_answer(
        &self,
        list: &Prepared,
        item: &Prepared,
        table: &str,
    ) -> bool {
        let [list, item] = [list, item].map(|call| ProfileId::new(form_of(call), table, true));
        self.stands_in(list, item) == Some(true)
    }

    /// Whether nothing has yet shown if the record, as it was written, answers the item's read.
    pub(in crate::client) fn is_unproven(&self, item: &Prepared, record: &StoredRecord) -> bool {
        let own = ProfileId::new(form_of(item), &record.table, true);
        let writer = self.writers.get(&record.slot);
        writer.is_some_and(|it| it.is_whole && self.stands_in(it.profile, own).is_none())
    }

    /// Only the response of the mutation that has just ended, if it was alone, is still current.
    pub(super) fn end_mutation(&mut self, began: CallOrder, ended: CallOrder) {
        self.writers.retain(|_, writer| {
            writer.as_of = ended;
            writer.order == began
        });
    }

    pub(in crate::client) fn forget_records(&mut self) {
        self.writers = HashMap::default();
    }

    /// Forgets the profiles that are neither watched nor recent, unless they are known to blank.
    pub(in crate::client) fn sweep<'a>(&mut self, watched: impl Iterator<Item = &'a Prepared>) {
        self.forget_records();
        if self.profiles.is_empty() {
            return;
        }
        let watched: HashSet<_> = watched.map(form_of).collect();
        self.profiles.retain(|_, it| {
            std::mem::take(&mut it.is_recent)
                || watched.contains(&it.form)
                || !it.blanked.is_empty()
        });
        let kept: HashSet<_> = self.profiles.keys().copied().collect();
        for profile in self.profiles.values_mut() {
            profile.agrees.retain(|other, _| kept.contains(other));
        }
    }

    /// Learns from a response, and undoes what its stubs did to fuller records.
    pub(super) fn receive(&mut self, rows: &mut Rows<'_>, arrival: &Arrival<'_>) {
        if self.profiles.len() >= MOST_PROFILES {
            *self = Self::default();
        }
        let (form, order) = (form_of(arrival.call), arrival.order);
        let lists = arrival.rows.iter().filter(|it| !it.is_record);
        let lists: HashMap<_, _> = lists.map(|list| (list.slot, list)).collect();
        let records = arrival.rows.iter().filter(|it| it.is_record);
        let profile_of =
            |it: &Received| ProfileId::new(form, rows.get(it.slot).table, it.is_top_level);
        let records = Vec::from_iter(records.map(|it| (it, profile_of(it))));
        for (record, profile) in &records {
            let profile = self.profiles.entry(*profile).or_default();
            (profile.form, profile.is_recent) = (form, true);
            let given = &mut profile.given;
            for (name, value) in json::members(&record.text) {
                if !given.contains(&*name) && !is_blank(value, &lists) && given.len() < MOST_FIELDS
                {
                    given.insert(name.into());
                }
            }
        }
        let mut watched = None;
        for (record, profile) in records {
            let Some(row) = rows.get(record.slot).row else {
                continue;
            };
            let is_latest = row.stamp.order == order;
            let mut is_watched = || {
                let watched = watched.get_or_insert_with(|| (arrival.watched)(rows));
                watched.contains(&record.slot)
            };
            let (is_whole, repairs) =
                self.compare(arrival, record, profile, &lists, &mut is_watched);
            repairs.apply(rows, record.slot, &lists);
            let is_mutation = !arrival.call.config.is_read;
            let writer = Writer {
                profile,
                order,
                as_of: order,
                is_whole: is_whole && record.is_top_level,
                is_mutation,
                is_item: arrival.is_item && record.is_top_level,
            };
            // Of two mutations that overlap, either may have been the last on the server.
            if is_latest && (!is_mutation || arrival.comparable_from.is_some()) {
                self.writers.insert(record.slot, writer);
            }
        }
    }
}
