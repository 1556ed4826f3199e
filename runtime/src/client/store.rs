//! The client as the host of its store.

use std::any::Any;
use std::sync::{Arc, Weak};

use serde::Serialize;

use super::Client;
use super::lock::ClientState;
use super::middleware::{Action, ActionKind};
use super::verify::Checking;
use super::watch::Watch;
use crate::store::{Host, Listener, Lookup, Rows, Snapshot, Stamp, guarded};
use crate::{Arg, DecodeError, Model, Query, Ref, SnapshotError, Store, Transaction, View};

pub(super) type Written = Result<(), DecodeError>;

impl Host for Client {
    fn view(&self, read: &mut dyn FnMut(&mut View<'_>)) {
        self.view(read);
    }

    fn transaction(&self, write: &mut dyn FnMut(&mut Transaction<'_>) -> Written) -> Written {
        self.transaction(write)
    }

    fn subscribe(&self, lookup: Lookup, listener: Listener) -> Box<dyn Any + Send + Sync> {
        let subscription = Arc::new((self.watch_lookup(lookup, |value| value), listener));
        let deliver = |subscription: &Weak<(Watch<_>, Listener)>| {
            if let Some((watch, listener)) = subscription.upgrade().as_deref() {
                listener(watch.current());
            }
        };
        let weak = Arc::downgrade(&subscription);
        subscription.0.on_change(move || deliver(&weak));
        deliver(&Arc::downgrade(&subscription));
        Box::new(subscription)
    }

    fn collect_garbage(&self) -> usize {
        self.sweep()
    }

    fn save(&self) -> Vec<u8> {
        self.save()
    }

    fn restore(&self, bytes: &[u8]) -> Result<(), SnapshotError> {
        self.restore(bytes)
    }
}

impl Client {
    /// The client's store, for reads and writes that make no request.
    ///
    /// Its writes count as newer than every call in flight, and have the default lifetime.
    pub fn store(&self) -> Store {
        Store(Arc::new(self.clone()))
    }

    /// The query's value, if the store has one.
    pub fn query<T: Send + Sync + 'static>(&self, query: Query<T>) -> Option<Ref<T>> {
        self.try_query(query).ok().flatten()
    }

    /// Like [`query`](Self::query), but says so if the rows cannot be shown as the type: when they
    /// form a cycle, or too long a chain, through [`Ref`].
    pub fn try_query<T: Send + Sync + 'static>(
        &self,
        query: Query<T>,
    ) -> Result<Option<Ref<T>>, DecodeError> {
        let lookup = query.into_lookup();
        let value = self.view(|view| view.look_up(&lookup))?;
        Ok(value.and_then(Ref::downcast))
    }

    /// The store as bytes, for a warm start or for handing a rendered page its data.
    ///
    /// They hold the confirmed data with its ages, and no credential, error or pending optimistic
    /// update, nor a verified response that says `no-store`. They are UTF-8 text without `<`. Every later release can restore them.
    pub fn save(&self) -> Vec<u8> {
        let snapshot = |state: &mut ClientState| {
            state
                .store
                .snapshot(state.verifier.last_verified_mutation())
        };
        self.locked(snapshot).to_bytes()
    }

    /// Adds what [`save`](Self::save) gave, and notifies the watchers that it affects.
    ///
    /// Records and results that the store already has are kept. Damaged bytes, or those of
    /// a later format, are refused and change nothing.
    pub fn restore(&self, bytes: &[u8]) -> Result<(), SnapshotError> {
        let snapshot = Snapshot::from_bytes(bytes)?;
        self.dispatch(Action::new(ActionKind::Restore), || {
            self.locked(|state| {
                state.store.restore(&snapshot);
                let watchers = state.watchers.all.values();
                let watched = Vec::from_iter(watchers.filter_map(|it| it.source.read().cloned()));
                for call in watched {
                    state.describe_restored_lists(&call);
                }
            });
        });
        Ok(())
    }

    /// Empties the store, as when the user changes.
    ///
    /// Waiting reads fail with [`Error::Reset`](crate::Error::Reset), and responses to earlier
    /// calls are not stored, though a mutation's caller still gets its own. Watchers lose their
    /// values and refetch, with a new token if the client has a
    /// [refreshing](crate::http::Credential::refreshing) credential.
    pub fn reset(&self) {
        self.dispatch(Action::new(ActionKind::Reset), || {
            self.0.sender.forget_tokens();
            self.locked(|state| {
                state.reset_order = state.start_now().order;
                let emptied = state.store.clear();
                state.drop_afterwards(emptied);
                state.fail_waiting_reads();
                state.verifier.sources.forget_records();
                state.prune_validators();
                state
                    .watchers
                    .all
                    .values_mut()
                    .for_each(|it| it.checking = Checking::default());
                state.watchers.revalidate();
            });
        });
    }

    /// Collects garbage now, and returns the number of rows removed.
    ///
    /// Data is removed once it is older than both two minutes and twice its lifetime, unless it is
    /// watched or other live data refers to it.
    pub fn sweep(&self) -> usize {
        let sweep = || self.locked(ClientState::sweep);
        self.dispatch(Action::new(ActionKind::Sweep), sweep)
            .unwrap_or(0)
    }
}

/// Superseded by the methods of [`Client::store`], since these names look like HTTP requests.
#[doc(hidden)]
impl Client {
    pub fn view<T>(&self, read: impl FnOnce(&mut View<'_>) -> T) -> T {
        self.locked(|state| read(&mut state.view()))
    }

    pub fn transaction(&self, write: impl FnOnce(&mut Transaction<'_>) -> Written) -> Written {
        let perform = |state: &mut ClientState| {
            let stamp = state
                .start_now()
                .stamp(state.now + self.0.settings.lifetime);
            state.store.transact(stamp, write)
        };
        self.dispatch(Action::new(ActionKind::Write), || self.locked(perform))
            .unwrap_or(Ok(()))
    }

    pub fn set<T: Model>(&self, query: Query<T>, value: impl Arg<T>) -> Written {
        self.transaction(|transaction| transaction.set(query, value))
    }

    pub fn patch<T: Model, P: Serialize + ?Sized>(&self, query: Query<T>, fields: &P) -> Written {
        self.transaction(|transaction| transaction.patch(query, fields))
    }

    pub fn update<T: Model + Serialize + Clone>(
        &self,
        query: Query<T>,
        change: impl FnOnce(&mut T),
    ) -> Written {
        self.transaction(|transaction| transaction.update(query, change))
    }

    pub fn delete<T: Model>(&self, query: Query<T>) {
        self.store().delete(query);
    }
}

impl ClientState {
    /// Runs a transaction that only marks or describes rows, and so needs no order or lifetime.
    pub(super) fn with_rows(&mut self, work: impl FnOnce(&mut Rows<'_>)) {
        let stamp = Stamp {
            started: self.now,
            ..Stamp::default()
        };
        let _ = self.store.transact(stamp, |transaction| {
            work(transaction.rows());
            Ok(())
        });
    }

    pub(super) fn sweep(&mut self) -> usize {
        self.last_sweep = self.now;
        let (watchers, now) = (&self.watchers.all, self.now);
        let freed = self.store.sweep(now, |store| {
            for (id, watcher) in watchers {
                let _ = guarded(|| Ok(watcher.source.read_in(store.view(now, Some(*id)))));
            }
        });
        let watched = watchers.values().filter_map(|it| it.source.read());
        self.verifier.sources.sweep(watched.map(|call| &**call));
        self.prune_validators();
        freed
    }
}
