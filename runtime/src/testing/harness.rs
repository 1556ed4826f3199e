use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use futures_util::future::{AbortHandle, Abortable};

use super::{Fixture, ManualClock, Mock, Reply, Sent, lock};
use crate::endpoint::Endpoint;
use crate::executor::Executor;
use crate::schema::Model;
use crate::{Client, ClientBuilder, Watch};

/// A wait that outlasts this many timers counts as stuck, since polling would fire timers for ever.
const MAX_TIMERS: u32 = 100_000;

/// A fresh client on a [`Mock`] and a [`ManualClock`], for one test.
///
/// Where a real wait would hang, it panics and names the requests that are open.
#[derive(Debug)]
pub struct Harness {
    client: Client,
    mock: Mock,
    clock: ManualClock,
}

/// A future that a [`Harness`] runs in the background. Dropping this cancels it.
#[must_use = "dropping it cancels the future"]
pub struct Started<T> {
    output: Arc<Mutex<Option<T>>>,
    task: AbortHandle,
    clock: ManualClock,
}

struct WakeFlag(AtomicBool);

impl Wake for WakeFlag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::SeqCst);
    }
}

impl Harness {
    /// A harness whose client has the default settings, and no base URL.
    pub fn new() -> Self {
        Self::with(|builder| builder)
    }

    /// A harness whose client has these settings.
    ///
    /// # Panics
    /// If they are faulty.
    pub fn with(configure: impl FnOnce(ClientBuilder) -> ClientBuilder) -> Self {
        let clock = ManualClock::new();
        let mock = Mock::on(clock.clone());
        let builder = Client::builder("").transport(mock.clone());
        let client = configure(builder.executor(clock.clone()))
            .build()
            .unwrap_or_else(|error| panic!("cannot build the client: {error}"));
        Self {
            client,
            mock,
            clock,
        }
    }

    /// The client under test.
    pub fn client(&self) -> &Client {
        &self.client
    }

    /// Its transport, once all ready work has run, so that the log is up to date.
    pub fn mock(&self) -> &Mock {
        self.clock.run_until_idle();
        &self.mock
    }

    /// Its clock.
    pub fn clock(&self) -> &ManualClock {
        &self.clock
    }

    /// Stores a reply as if its call had just been made.
    pub fn preload<E: Endpoint<Output: Model>>(
        &self,
        endpoint: E,
        reply: Reply<E::Output, E::Error>,
    ) {
        Fixture::new(endpoint, reply).preload(&self.client);
    }

    /// Moves time on, and runs whatever that sets off.
    pub fn advance(&self, duration: Duration) {
        self.clock.advance(duration);
    }

    /// Runs everything that can run, moving time on through the mock's delays.
    pub fn settle(&self) {
        self.clock.run_until_idle();
        for _ in 0..MAX_TIMERS {
            if !self.mock.has_delayed_answers() || !self.clock.fire_next_timer(u64::MAX) {
                return;
            }
        }
        self.stuck();
    }

    /// Runs a future to its end, moving time on as far as it needs.
    #[track_caller]
    pub fn run<T>(&self, future: impl Future<Output = T>) -> T {
        let (mut future, woken) = (pin!(future), Arc::new(WakeFlag(AtomicBool::new(true))));
        let waker = Waker::from(Arc::clone(&woken));
        let mut timers = 0..MAX_TIMERS;
        loop {
            self.clock.run_until_idle();
            if woken.0.swap(false, Ordering::SeqCst) {
                if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(&waker))
                {
                    self.clock.run_until_idle();
                    return output;
                }
            } else if timers.next().is_none() || !self.clock.fire_next_timer(u64::MAX) {
                self.stuck();
            }
        }
    }

    /// Waits for the watch's next state.
    #[track_caller]
    pub fn next<S: Clone + Send + 'static>(&self, watch: &mut Watch<S>) -> S {
        self.run(watch.changed())
    }

    /// Starts a future and runs it until it waits, so that the test can look at the state meanwhile.
    pub fn start<T: Send + 'static>(
        &self,
        future: impl Future<Output = T> + Send + 'static,
    ) -> Started<T> {
        let (output, (task, registration)) = (Arc::new(Mutex::new(None)), AbortHandle::new_pair());
        let slot = Arc::clone(&output);
        self.clock.spawn(Box::pin(async move {
            let output = Abortable::new(future, registration).await.ok();
            *lock(&slot) = output;
        }));
        self.clock.run_until_idle();
        Started {
            output,
            task,
            clock: self.clock.clone(),
        }
    }

    /// The latest open request that reads `line`, such as `"PATCH /todos/5"`, to be answered.
    ///
    /// # Panics
    /// If there is none.
    #[track_caller]
    pub fn open_request(&self, line: &str) -> Sent {
        let open = self.mock().open_requests();
        match open.iter().rfind(|sent| **sent == line) {
            Some(sent) => sent.clone(),
            None => panic!("no request {line:?} is open; these are: {open:?}"),
        }
    }

    #[track_caller]
    fn stuck(&self) -> ! {
        panic!(
            "the wait would never end; the requests without an answer are {:?}",
            self.mock.open_requests()
        )
    }
}

impl Default for Harness {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for Harness {
    fn drop(&mut self) {
        self.clock.drop_tasks();
    }
}

impl<T> Started<T> {
    /// The output, if the future has ended once all ready work has run. It is given once.
    pub fn output(&self) -> Option<T> {
        self.clock.run_until_idle();
        lock(&self.output).take()
    }
}

impl<T> Drop for Started<T> {
    fn drop(&mut self) {
        self.task.abort();
        if !std::thread::panicking() {
            self.clock.run_until_idle();
        }
    }
}

crate::opaque_debug!(Started<T>);
