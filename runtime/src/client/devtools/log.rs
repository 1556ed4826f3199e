//! Remembers the latest actions, and the rows that each changed.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::Mutex;

use super::{ActionReport, ChangeReport, to_value};
use crate::client::middleware::{Action, ActionKind};
use crate::store::StoredRow;
use crate::store::lock;
use crate::{Json, JsonObject};

const MOST_ACTIONS: usize = 200;
const MOST_CHANGES: usize = 50;

thread_local! {
    /// The address of a log, and the number in it of the action that this thread is performing.
    static PERFORMING: Cell<Option<(usize, u64)>> = const { Cell::new(None) };
}

#[derive(Debug, Default)]
pub(crate) struct Log(Mutex<Entries>);

#[derive(Debug, Default)]
struct Entries {
    actions: VecDeque<ActionReport>,
    count: u64,
    /// Fetches with a pending optimistic update, kept here after they drop out of `actions`.
    pending: Vec<ActionReport>,
    /// Changes made outside any action. A cancelled call's update is rolled back just before its action.
    unclaimed: Option<ActionReport>,
}

/// Ends an action when dropped.
pub(super) struct Open(Option<(usize, u64)>);

impl Drop for Open {
    fn drop(&mut self) {
        let _ = PERFORMING.try_with(|performing| performing.set(self.0));
    }
}

impl Log {
    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    pub(super) fn open(&self, action: &Action<'_>, time: u64) -> Open {
        let mut entries = lock(&self.0);
        let mut base = entries.unclaimed.take().unwrap_or_else(cleanup);
        if action.kind() != ActionKind::Cancel && base.changed > 0 {
            let unclaimed = std::mem::replace(&mut base, cleanup());
            entries.push(ActionReport { time, ..unclaimed });
        }
        if let Some(call) = action.call_id() {
            entries.pending.retain(|fetch| fetch.call != Some(call));
        }
        let number = entries.push(ActionReport {
            kind: format!("{:?}", action.kind()).to_lowercase(),
            time,
            call: action.call_id(),
            key: action.key().or(action.route()).map(str::to_owned),
            reason: action.stale_reason(),
            advice: action.advice(),
            status: action.response().map(|response| response.status()),
            error: action.error().map(crate::Error::summary),
            ..base
        });
        Open(PERFORMING.replace(Some((self.address(), number))))
    }

    pub(super) fn note_change(&self, old: StoredRow<'_>, new: StoredRow<'_>) {
        let performing = PERFORMING.get().filter(|(log, _)| *log == self.address());
        let mut entries = lock(&self.0);
        let action = match performing {
            Some((_, number)) => entries.actions.iter_mut().rfind(|it| it.number == number),
            None => Some(entries.unclaimed.get_or_insert_with(cleanup)),
        };
        let Some(action) = action else { return };
        action.changed += 1;
        if action.changes.len() < MOST_CHANGES {
            let (before, after) = difference(old.json().map(to_value), new.json().map(to_value));
            action.changes.push(ChangeReport {
                table: new.table().to_owned(),
                key: new.key(),
                before,
                after,
            });
        }
    }

    pub(super) fn actions(&self, keep: impl Fn(&ActionReport) -> bool) -> Vec<ActionReport> {
        let entries = lock(&self.0);
        let kept = entries.actions.iter().filter(|action| keep(action));
        kept.cloned().collect()
    }

    /// The action that started the call, if the log was on by then.
    pub(super) fn fetch_of(&self, call: u64) -> Option<ActionReport> {
        let entries = lock(&self.0);
        let mut all = entries.pending.iter().chain(&entries.actions);
        all.find(|action| action.call == Some(call)).cloned()
    }

    pub(super) fn clear(&self) {
        let mut entries = lock(&self.0);
        while !entries.actions.is_empty() {
            entries.drop_oldest();
        }
    }
}

impl Entries {
    fn push(&mut self, action: ActionReport) -> u64 {
        if self.actions.len() == MOST_ACTIONS {
            self.drop_oldest();
        }
        self.count += 1;
        let number = self.count;
        self.actions.push_back(ActionReport { number, ..action });
        number
    }

    fn drop_oldest(&mut self) {
        let Some(oldest) = self.actions.pop_front() else {
            return;
        };
        let has_ended = || self.actions.iter().any(|later| later.call == oldest.call);
        if oldest.kind == "fetch" && oldest.changed > 0 && !has_ended() {
            self.pending.push(oldest);
        }
    }
}

fn cleanup() -> ActionReport {
    ActionReport {
        kind: "cleanup".to_owned(),
        ..ActionReport::default()
    }
}

/// Leaves out the fields that two objects share.
fn difference(before: Option<Json>, after: Option<Json>) -> (Option<Json>, Option<Json>) {
    let (Some(Json::Object(old)), Some(Json::Object(new))) = (&before, &after) else {
        return (before, after);
    };
    let only = |these: &JsonObject, others: &JsonObject| {
        let differing = these
            .iter()
            .filter(|(name, value)| others.get(name) != Some(value));
        let fields = differing.map(|(name, value)| (name, value.clone()));
        Some(Json::Object(fields.collect()))
    };
    (only(old, new), only(new, old))
}
