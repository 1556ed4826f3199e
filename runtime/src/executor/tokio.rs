use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

use tokio::runtime::{Builder, Handle};

use super::{BoxFuture, Executor};

/// Runs on the caller's Tokio runtime, which needs its time and I/O drivers. A caller that is on
/// none gets one background thread, started on first use and shared by the process.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct TokioExecutor;

impl TokioExecutor {
    /// The executor.
    pub fn new() -> Self {
        Self
    }
}

impl Executor for TokioExecutor {
    fn now(&self) -> u64 {
        SystemTime::UNIX_EPOCH
            .elapsed()
            .map_or(0, |elapsed| elapsed.as_millis() as u64)
    }

    fn sleep(&self, duration: Duration) -> BoxFuture<'static, ()> {
        Box::pin(in_runtime(|| tokio::time::sleep(duration)))
    }

    fn spawn(&self, task: BoxFuture<'static, ()>) {
        in_runtime(|| drop(tokio::spawn(task)));
    }
}

/// Calls `action` in the caller's Tokio runtime or, if there is none, in the background one.
pub(crate) fn in_runtime<T>(action: impl FnOnce() -> T) -> T {
    static BACKGROUND: LazyLock<Handle> = LazyLock::new(|| {
        let runtime = Builder::new_current_thread().enable_all().build();
        let runtime = runtime.expect("the system refused the resources for a Tokio runtime");
        let handle = runtime.handle().clone();
        let run = move || runtime.block_on(std::future::pending::<()>());
        let thread = std::thread::Builder::new()
            .name("normkit".to_owned())
            .spawn(run);
        thread.expect("the system refused a thread for the Tokio runtime");
        handle
    });
    let _entered = Handle::try_current().is_err().then(|| BACKGROUND.enter());
    action()
}
