//! The one seam for locks. `--cfg normkit_shuttle` swaps in shuttle's, which explores schedules.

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
