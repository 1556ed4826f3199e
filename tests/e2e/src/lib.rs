//! What the drivers share: a client that counts its requests, and checks that print their outcome.

pub mod screen;
pub mod series;

use std::fmt::Debug;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use normkit::executor::BoxFuture;
use normkit::http::{Download, Failure, Options};
use normkit::transport::{Outgoing, ReqwestTransport, Transport};
use normkit::{Client, Ref, State, Watch};

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Declares the module `api`, the client that `cargo xtask e2e` has generated for this driver.
#[macro_export]
macro_rules! include_client {
    () => {
        include!(env!(
            "NORMKIT_E2E_CLIENT",
            "run this driver with `cargo xtask e2e`"
        ));
    };
}

/// Runs one check, and prints its name and outcome as a line of JSON.
pub async fn check(name: &str, body: impl Future<Output = Result>) {
    let outcome = tokio::time::timeout(Duration::from_secs(300), body).await;
    let outcome = outcome.unwrap_or_else(|_| Err("it never ended".into()));
    println!(
        "{}",
        serde_json::json!([name, outcome.map_err(|error| error.to_string())])
    );
}

#[track_caller]
pub fn same<A: PartialEq<B> + Debug, B: Debug>(found: A, expected: B) -> Result {
    if found == expected {
        return Ok(());
    }
    Err(format!(
        "line {}: expected {expected:?}, found {found:?}",
        std::panic::Location::caller().line()
    )
    .into())
}

/// The server's URL, followed by `path`.
pub fn base_url(path: &str) -> String {
    std::env::args()
        .nth(1)
        .expect("the first argument is the server's URL")
        + path
}

/// The real transport, noting each request.
#[derive(Clone, Default)]
pub struct Wire {
    inner: ReqwestTransport,
    sent: Arc<Mutex<Vec<String>>>,
}

impl Wire {
    pub fn client(path: &str, options: Options) -> Result<(Client, Self)> {
        let wire = Self::default();
        Ok((
            Client::builder(base_url(path))
                .options(options)
                .transport(wire.clone())
                .build()?,
            wire,
        ))
    }

    /// The requests since the last call, as `METHOD /path?query` and sorted, once background work
    /// has had time to send its own.
    pub async fn requests(&self) -> Vec<String> {
        tokio::time::sleep(Duration::from_millis(200)).await;
        let mut requests = self.take();
        requests.sort();
        requests
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.sent.lock().unwrap())
    }
}

impl Transport for Wire {
    fn send(
        &self,
        request: Outgoing,
    ) -> BoxFuture<'static, std::result::Result<Download, Failure>> {
        let path = request.url().trim_start_matches(&base_url(""));
        self.sent
            .lock()
            .unwrap()
            .push(format!("{} {path}", request.method()));
        self.inner.send(request)
    }
}

pub const NO_REQUESTS: [&str; 0] = [];

/// What a watch shows once it has nothing left to fetch: a value, or the status of its error.
pub async fn settled<T, E>(watch: &Watch<State<T, E>>) -> Result<std::result::Result<Ref<T>, u16>>
where
    T: Send + Sync + 'static,
    E: Debug + Send + Sync + 'static,
{
    let deadline = Instant::now() + Duration::from_secs(30);
    while Instant::now() < deadline {
        match watch.current() {
            State::Fresh(value) => return Ok(Ok(value)),
            State::Failed(error) => return Ok(Err(error.status().ok_or(error)?)),
            State::Missing | State::Stale(_) => tokio::time::sleep(Duration::from_millis(5)).await,
        }
    }
    Err("a watched read stayed stale or missing".into())
}

/// The value that a watch [settles](settled) on.
pub async fn shown<T, E>(watch: &Watch<State<T, E>>) -> Result<Ref<T>>
where
    T: Send + Sync + 'static,
    E: Debug + Send + Sync + 'static,
{
    Ok(settled(watch)
        .await?
        .map_err(|status| format!("a watched read failed with the status {status}"))?)
}
