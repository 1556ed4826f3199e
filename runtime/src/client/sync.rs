//! Locks. `--cfg normkit_shuttle` swaps in shuttle's `Mutex`, so that tests can explore schedules.

#[cfg(normkit_shuttle)]
pub(super) use shuttle::{
    sync::{Mutex, MutexGuard},
    thread_local,
};
#[cfg(not(normkit_shuttle))]
pub(super) use std::{
    sync::{Mutex, MutexGuard},
    thread_local,
};

/// Locks a standard mutex. Poisoning is ignored, so that one panic in user code causes no others.
pub(crate) fn lock<T: ?Sized>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(|error| error.into_inner())
}
