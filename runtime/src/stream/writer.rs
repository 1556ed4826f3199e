use std::fmt;
use std::sync::{Arc, Mutex};

use crate::store::lock;

use crate::http::{Failure, WriteMessage};

/// Sends text messages over the WebSocket of a stream of [`Events`](super::Events), across reconnections.
#[derive(Clone)]
pub struct Writer(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    connection: Option<WriteMessage>,
    greetings: Vec<String>,
}

impl Writer {
    pub(super) fn new() -> Self {
        Self(Arc::default())
    }

    /// Sends `message` on the current connection, and fails if there is none.
    pub fn send(&self, message: impl Into<String>) -> Result<(), Failure> {
        let connection = lock(&self.0).connection.clone();
        let write = connection.ok_or_else(|| Failure::transport("no WebSocket is open"))?;
        write(message.into());
        Ok(())
    }

    /// Sends `message` now and on every later connection: a subscription, say.
    pub fn greet(&self, message: impl Into<String>) {
        let message = message.into();
        let connection = {
            let mut state = lock(&self.0);
            state.greetings.push(message.clone());
            state.connection.clone()
        };
        if let Some(write) = connection {
            write(message);
        }
    }

    /// Switches to `connection`, and sends the greetings on it.
    pub(super) fn connect(&self, connection: Option<WriteMessage>) {
        let mut state = lock(&self.0);
        // The transport's code, which includes dropping the old connection, runs outside the lock.
        let _old = std::mem::replace(&mut state.connection, connection.clone());
        let greetings = state.greetings.clone();
        drop(state);
        if let Some(write) = connection {
            greetings.into_iter().for_each(|message| write(message));
        }
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer")
            .field("is_open", &lock(&self.0).connection.is_some())
            .finish()
    }
}
