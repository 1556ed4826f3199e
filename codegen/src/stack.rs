//! Runs a step on a thread whose stack is large enough for deeply nested schemas.

use crate::diagnostic::Error;

/// Every step recurses over schemas. The memory is reserved, and used only as needed.
const STACK_BYTES: usize = 128 << 20;

pub(crate) fn on_large_stack<T: Send>(
    step: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .name("normkit".to_owned())
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, step);
        let thread =
            thread.map_err(|error| Error::new(format!("cannot start a thread: {error}")))?;
        thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
