//! The clock, timers and tasks that a client runs on.

#[cfg(all(feature = "browser", target_arch = "wasm32"))]
mod browser;
#[cfg(all(feature = "tokio", not(target_arch = "wasm32")))]
pub(crate) mod tokio;

use std::sync::Arc;
use std::time::Duration;

#[cfg(all(feature = "browser", target_arch = "wasm32"))]
pub use self::browser::BrowserExecutor;
#[cfg(all(feature = "tokio", not(target_arch = "wasm32")))]
pub use self::tokio::TokioExecutor;

/// A boxed future that can move between threads.
pub type BoxFuture<'a, T> = std::pin::Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// A boxed `Stream`, of the `futures` crates, that can move between threads.
pub type BoxStream<'a, T> = futures_util::stream::BoxStream<'a, T>;

/// A change in a program's surroundings, to which a client reacts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Signal {
    /// The user came back to the window.
    Focus,
    /// The network is back.
    Online,
    /// The network is gone.
    Offline,
    /// The window can no longer be seen, until the next [`Focus`](Self::Focus).
    Hidden,
}

/// A clock, timers and tasks. Implement it to run a client on another runtime, or on a clock of your own.
pub trait Executor: Send + Sync + 'static {
    /// The wall-clock time, in milliseconds since 1970.
    fn now(&self) -> u64;

    /// A future that is ready `duration` after this call.
    fn sleep(&self, duration: Duration) -> BoxFuture<'static, ()>;

    /// Runs `task` to its end in the background. It must not poll the task itself.
    fn spawn(&self, task: BoxFuture<'static, ()>);

    /// Changes of focus and connectivity from now on, where the platform reports them. Each client asks once.
    fn signals(&self) -> Option<BoxStream<'static, Signal>> {
        None
    }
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

    fn signals(&self) -> Option<BoxStream<'static, Signal>> {
        (**self).signals()
    }
}

/// The executor of this target, if its feature is on.
pub(crate) fn built_in() -> Option<Arc<dyn Executor>> {
    std::cfg_select! {
        all(feature = "tokio", not(target_arch = "wasm32")) => { Some(Arc::new(TokioExecutor::new())) }
        all(feature = "browser", target_arch = "wasm32") => { Some(Arc::new(BrowserExecutor::new())) }
        _ => { None }
    }
}
