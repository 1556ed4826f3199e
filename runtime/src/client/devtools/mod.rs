//! Shows what a client holds and does: its tables, its queries, its pending optimistic updates,
//! and a log of its actions with what each changed.
//!
//! ```
//! # let harness = normkit::testing::Harness::new();
//! # let client = harness.client();
//! let devtools = client.devtools();
//! println!("{}", devtools.report().to_json());
//! ```

mod gather;
mod log;
pub mod panel;
mod report;

use std::sync::Arc;

pub(super) use self::log::Log;
pub use self::report::{
    ActionReport, ChangeReport, QueryReport, QueryStatus, Report, RowReport, TableReport,
};
use super::Client;
use super::middleware::{Action, ActionKind};
use crate::store::{ResultKey, Severity, StoredRow, Target};
use crate::{Json, StaleReason};

/// Inspects one client. Get it from [`Client::devtools`].
#[derive(Clone, Debug)]
pub struct Devtools {
    client: Client,
    log: Arc<Log>,
}

impl Client {
    /// The client's devtools. Its actions are logged from the first call of this method.
    pub fn devtools(&self) -> Devtools {
        let log = Arc::clone(self.0.log.get_or_init(Arc::default));
        let observer = Arc::clone(&log);
        let observe = move |old: StoredRow<'_>, new: StoredRow<'_>| observer.note_change(old, new);
        self.locked(|state| state.store.observe(observe));
        Devtools {
            client: self.clone(),
            log,
        }
    }

    pub(super) fn logged<T>(&self, action: &Action<'_>, perform: impl FnOnce() -> T) -> T {
        let _open = self.0.log.get().map(|log| log.open(action, self.now().0));
        perform()
    }
}

impl Devtools {
    /// Everything, as it is now.
    pub fn report(&self) -> Report {
        self.search("")
    }

    /// The rows, queries and actions with `text` in a name, a key or a value, ignoring case.
    pub fn search(&self, text: &str) -> Report {
        self.gather(text, usize::MAX)
    }

    fn gather(&self, text: &str, most_rows: usize) -> Report {
        let filter = gather::Filter::new(text, most_rows);
        self.client
            .locked(|state| gather::report(state, &self.log, &filter))
    }

    /// [Invalidates](Client::invalidate) a query of a report. A cache-only query is left alone.
    pub fn invalidate(&self, query: &QueryReport) {
        let Some(route) = &query.route else { return };
        let action = Action {
            route: Some(route),
            key: Some(&query.key),
            ..Action::new(ActionKind::Invalidate)
        };
        let (group, key) = (route.clone(), query.key.clone());
        let target = Target::Result(&ResultKey { group, key });
        (self.client).mark(action, target, Severity::Invalid, StaleReason::Requested);
    }

    /// [Empties the store](Client::reset).
    pub fn reset(&self) {
        self.client.reset();
    }

    /// Empties the log.
    pub fn clear_log(&self) {
        self.log.clear();
    }
}

/// Text that nests too deeply to be a value is shown as a string.
fn to_value(text: String) -> Json {
    text.parse().unwrap_or_else(|_| Json::from(text))
}
