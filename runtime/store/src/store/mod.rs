//! The public store.

mod standalone;

use std::any::Any;
use std::sync::Arc;

use serde::Serialize;

use self::standalone::Standalone;
use crate::engine::{Lookup, Query, SnapshotError, Transaction, View};
use crate::json::DecodeError;
use crate::schema::relation::Ref;
use crate::schema::{Arg, Model, Value};

type Written = Result<(), DecodeError>;

/// Keeps one copy of each record, so that one write shows in every list and relation.
///
/// Make one with [`new`](Self::new), or get a client's from `Client::store`. Either way no method
/// makes a request. Clones are cheap and share everything.
///
/// The store is locked while a closure of yours runs in `view`, `update` or `transaction`. Using
/// the store itself from there panics, so use what the closure is given.
#[derive(Clone)]
pub struct Store(#[doc(hidden)] pub Arc<dyn Host>);

/// Stops a [subscription](Store::subscribe) when it is dropped.
#[must_use = "a subscription stops when it is dropped"]
pub struct Subscription {
    _guard: Box<dyn Any + Send + Sync>,
}

#[doc(hidden)]
pub type Listener = Box<dyn Fn(Option<Value>) + Send + Sync>;

/// Owns an [`Engine`](crate::engine::Engine): it locks it, dates its writes and runs its listeners.
#[doc(hidden)]
pub trait Host: Send + Sync {
    fn view(&self, read: &mut dyn FnMut(&mut View<'_>));
    fn transaction(&self, write: &mut dyn FnMut(&mut Transaction<'_>) -> Written) -> Written;
    /// The subscription lasts as long as what this gives.
    fn subscribe(&self, lookup: Lookup, listener: Listener) -> Box<dyn Any + Send + Sync>;
    fn collect_garbage(&self) -> usize;
    fn save(&self) -> Vec<u8>;
    fn restore(&self, bytes: &[u8]) -> Result<(), SnapshotError>;
}

impl Store {
    /// An empty store. It has no clock, so nothing in it expires.
    pub fn new() -> Self {
        Self(Arc::new(Standalone::default()))
    }

    /// The query's value, if the store has one.
    pub fn query<T: Send + Sync + 'static>(&self, query: Query<T>) -> Option<Ref<T>> {
        self.view(|view| view.query(query))
    }

    /// Makes several reads that agree with each other, since no write comes between them.
    pub fn view<T>(&self, read: impl FnOnce(&mut View<'_>) -> T) -> T {
        let (mut read, mut output) = (Some(read), None);
        self.0
            .view(&mut |view| output = read.take().map(|read| read(view)));
        output.expect("the host has run the read")
    }

    /// Makes several writes as one. If `write` fails or panics, none takes effect.
    pub fn transaction(&self, write: impl FnOnce(&mut Transaction<'_>) -> Written) -> Written {
        let mut write = Some(write);
        self.0
            .transaction(&mut |it| write.take().map_or(Ok(()), |write| write(it)))
    }

    /// [`Transaction::set`], on its own.
    pub fn set<T: Model>(&self, query: Query<T>, value: impl Arg<T>) -> Written {
        self.transaction(|transaction| transaction.set(query, value))
    }

    /// [`Transaction::set_json`], on its own.
    pub fn set_json<T: Model>(&self, query: Query<T>, json: &str) -> Written {
        self.transaction(|transaction| transaction.set_json(query, json))
    }

    /// [`Transaction::patch`], on its own.
    pub fn patch<T: Model, P: Serialize + ?Sized>(&self, query: Query<T>, fields: &P) -> Written {
        self.transaction(|transaction| transaction.patch(query, fields))
    }

    /// [`Transaction::update`], on its own.
    pub fn update<T: Model + Serialize + Clone>(
        &self,
        query: Query<T>,
        change: impl FnOnce(&mut T),
    ) -> Written {
        self.transaction(|transaction| transaction.update(query, change))
    }

    /// [`Transaction::delete`], on its own.
    pub fn delete<T: Model>(&self, query: Query<T>) {
        let _ = self.transaction(|transaction| {
            transaction.delete(query);
            Ok(())
        });
    }

    /// Calls `listener` with the query's value now, and again whenever that changes.
    ///
    /// It runs on a thread that wrote, after the store is unlocked, so it may use the store.
    pub fn subscribe<T: Send + Sync + 'static>(
        &self,
        query: Query<T>,
        listener: impl Fn(Option<Ref<T>>) + Send + Sync + 'static,
    ) -> Subscription {
        let listener =
            Box::new(move |value: Option<Value>| listener(value.and_then(Ref::downcast)));
        Subscription {
            _guard: self.0.subscribe(query.into_lookup(), listener),
        }
    }

    /// Frees the data that no subscription reads, and tells how many rows went.
    ///
    /// Drafts stay, and so does whatever the remaining data refers to. A client's store also keeps
    /// what it got recently.
    pub fn collect_garbage(&self) -> usize {
        self.0.collect_garbage()
    }

    /// The confirmed data as UTF-8 text without `<`. Every later release can restore it.
    pub fn save(&self) -> Vec<u8> {
        self.0.save()
    }

    /// Adds what [`save`](Self::save) gave. Where the store already has a record, that one stays.
    ///
    /// Damaged bytes, or those of a later format, are refused and change nothing.
    pub fn restore(&self, bytes: &[u8]) -> Result<(), SnapshotError> {
        self.0.restore(bytes)
    }
}

impl Default for Store {
    fn default() -> Self {
        Self::new()
    }
}

crate::opaque_debug!(Store);

crate::opaque_debug!(Subscription);
