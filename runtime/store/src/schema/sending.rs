//! Tells the `Serialize` impls of relations that they are writing a request's body.
//!
//! A read fills in every relation that the store can. A server must get back only what it sent, or
//! it may apply the cached records inside.

use std::any::type_name;
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use super::Key;

/// The forms in which responses have given the relations in one field. Values share it, since an
/// unchanged record keeps its instance whatever later responses show.
#[derive(Clone, Default)]
pub(crate) struct Forms(Arc<AtomicU8>);

#[derive(Clone, Copy)]
pub(crate) enum Form {
    Key = 1,
    Object = 2,
}

impl Forms {
    #[inline]
    pub(crate) fn add(&self, form: Form) {
        if !self.has(form) {
            self.0.fetch_or(form as u8, Ordering::Relaxed);
        }
    }

    #[inline]
    pub(crate) fn has(&self, form: Form) -> bool {
        self.0.load(Ordering::Relaxed) & form as u8 != 0
    }
}

/// What a body's JSON no longer shows of the value that it was written from.
#[derive(Clone, Default)]
pub struct BodySource {
    pub(crate) type_name: &'static str,
    /// The type's name and the key of each record in it that is just as a store gave it.
    pub(crate) stored: Vec<(&'static str, Key)>,
}

thread_local! {
    static BODY: RefCell<Option<BodySource>> = const { RefCell::new(None) };
}

/// Runs `serialize`, which writes a `T` as a request's body or as a part of one.
pub fn as_body<T: ?Sized, R>(serialize: impl FnOnce() -> R) -> (R, BodySource) {
    struct Restore(Option<BodySource>);

    impl Drop for Restore {
        fn drop(&mut self) {
            BODY.set(self.0.take());
        }
    }

    let _restore = Restore(BODY.replace(Some(BodySource {
        type_name: type_name::<T>(),
        stored: Vec::new(),
    })));
    (serialize(), BODY.take().unwrap_or_default())
}

pub(super) fn is_active() -> bool {
    BODY.with_borrow(Option::is_some)
}

pub(super) fn note_stored(type_name: &'static str, key: &Key) {
    BODY.with_borrow_mut(|body| {
        if let Some(body) = body {
            body.stored.push((type_name, key.clone()));
        }
    });
}
