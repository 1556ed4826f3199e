use std::collections::HashSet;
use std::sync::{Arc, Mutex, PoisonError};

use dioxus::core::ReactiveContext;

/// The components, memos and effects that have read something, and run again when it changes.
///
/// Unlike a signal, it may be notified from any thread, and during a render.
#[derive(Clone, Default)]
pub(crate) struct Readers(Arc<Mutex<HashSet<ReactiveContext>>>);

impl Readers {
    pub(crate) fn track(&self) {
        if let Some(reader) = ReactiveContext::current() {
            reader.subscribe(Arc::clone(&self.0));
        }
    }

    pub(crate) fn notify(&self) {
        self.notify_except(None);
    }

    /// For a change that the running component has made, and will see by itself.
    pub(crate) fn notify_others(&self) {
        self.notify_except(ReactiveContext::current());
    }

    fn notify_except(&self, spared: Option<ReactiveContext>) {
        let readers = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let due = Vec::from_iter(readers.iter().copied().filter(|it| Some(*it) != spared));
        drop(readers);
        for reader in due {
            reader.mark_dirty();
        }
    }
}
