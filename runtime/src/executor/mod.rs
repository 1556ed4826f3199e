//! The clock, timers and tasks that a client runs on.

#[cfg(all(feature = "tokio", not(target_arch = "wasm32")))]
pub(crate) mod tokio;

use std::sync::Arc;
use std::time::Duration;

#[cfg(all(feature = "tokio", not(target_arch = "wasm32")))]
pub use self::tokio::TokioExecutor;

/// A boxed future that can move between threads.
pub type BoxFuture<'a, T> = std::pin::Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// A clock, timers and tasks. Implement it to run a client on another runtime, or on a clock of your own.
pub trait Executor: Send + Sync + 'static {
    /// The wall-clock time, in milliseconds since 1970.
    fn now(&self) -> u64;

    /// A future that is ready `duration` after this call.
    fn sleep(&self, duration: Duration) -> BoxFuture<'static, ()>;

    /// Runs `task` to its end in the background. It must not poll the task itself.
    fn spawn(&self, task: BoxFuture<'static, ()>);
}

impl<T: Executor + ?Sized> Executor for Arc<T> {
    fn now(&self) -> u64 {
        (**self).now()
    }

    fn sleep(&self, duration: Duration) -> BoxFuture<'static, ()> {
        (**self).sleep(duration)
    }

    fn spawn(&self, task: BoxFuture<'static, ()>) {
        (**self).spawn(task);
    }
}

/// The executor of this target, if its feature is on.
pub(crate) fn built_in() -> Option<Arc<dyn Executor>> {
    std::cfg_select! {
        all(feature = "tokio", not(target_arch = "wasm32")) => { Some(Arc::new(TokioExecutor::new())) }
        _ => { None }
    }
}
