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
