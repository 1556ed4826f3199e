//! Hands the store of a server-rendered page to the browser.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::client::Client;
use crate::endpoint::Error;
use crate::executor::BoxFuture;
use crate::http::{Failure, Response};
use crate::store::{Answer, ResultKey};
use crate::{SnapshotError, json};

/// How long the browser shows a read that failed on the server. It must outlast hydration, which
/// expects the same view that the server rendered.
const FAILURE_LIFETIME: Duration = Duration::from_secs(10);

/// A client that serves the rendering of one page on a server.
#[derive(Debug)]
pub struct ServerPage {
    client: Client,
    /// The store's version when it was last saved.
    saved_at: Option<[u64; 3]>,
}

#[derive(Serialize, Deserialize)]
struct FailedRead {
    route: String,
    key: String,
    is_soft: bool,
    response: Option<FailedResponse>,
}

#[derive(Serialize, Deserialize)]
struct FailedResponse {
    status: u16,
    content_type: Option<String>,
    body: String,
}

impl ServerPage {
    /// Gives the client to one page. Its reads do not poll from now on.
    ///
    /// # Panics
    /// If the client has rendered a page before, since that page's data would leak into this one.
    #[track_caller]
    pub fn claim(client: &Client) -> Self {
        let was_claimed = client.locked(|state| std::mem::replace(&mut state.has_page, true));
        assert!(
            !was_claimed,
            "this client has rendered a page before, so one user would get another's data; build a client for each request"
        );
        Self {
            client: client.clone(),
            saved_at: None,
        }
    }

    /// The store and its failed reads, as text without `<`.
    pub fn save(&self) -> String {
        let failures: Vec<_> = self.client.locked(|state| {
            let failed = state.store.inspect().results().filter_map(|(key, result)| {
                let error = result.outcome.error?;
                Some(FailedRead {
                    route: key.group,
                    key: key.key,
                    is_soft: result.outcome.is_soft,
                    response: error.downcast_ref().and_then(FailedResponse::of),
                })
            });
            failed.collect()
        });
        let failures = json::to_text(&failures).unwrap_or_default();
        let store = String::from_utf8(self.client.save()).unwrap_or_default();
        format!("{}\n{store}", failures.replace('<', "\\u003c"))
    }

    /// Like [`save`](Self::save), but `None` if the store is unchanged since the last call.
    pub fn save_if_changed(&mut self) -> Option<String> {
        let now = self.client.locked(|state| state.store.inspect().version());
        (self.saved_at.replace(now) != Some(now)).then(|| self.save())
    }

    /// Adds what [`save`](Self::save) gave to the browser's client. A bad text changes nothing.
    pub fn restore(client: &Client, text: &str) -> Result<(), SnapshotError> {
        let (failures, store) = text.split_once('\n').ok_or(SnapshotError::NotASnapshot)?;
        let failures: Vec<FailedRead> = json::decode_foreign(failures, json::DEFAULT_NESTING)
            .map_err(|error| SnapshotError::Damaged(error.to_string()))?;
        client.restore(store.as_bytes())?;
        client.locked(|state| {
            for failed in failures {
                let (group, key, is_soft) = (failed.route, failed.key, failed.is_soft);
                let stamp = state.start_now().stamp(state.now + FAILURE_LIFETIME);
                let error = Arc::new(FailedResponse::error(failed.response));
                let answer = Answer::Failure(error, is_soft, stamp);
                state.with_rows(|rows| rows.record(&ResultKey { group, key }, answer));
            }
        });
        Ok(())
    }

    /// A pause on the client's own timers, for a binding that waits for hydration to end.
    pub fn pause(client: &Client, duration: Duration) -> BoxFuture<'static, ()> {
        client.executor().sleep(duration)
    }
}

impl FailedResponse {
    /// Addresses, headers and the bodies of server faults stay on the server.
    fn of(error: &Error) -> Option<Self> {
        let Error::Status(response) = error else {
            return None;
        };
        let body = (response.status() < 500).then(|| response.text());
        Some(Self {
            status: response.status(),
            content_type: response.content_type().map(str::to_owned),
            body: body.unwrap_or_default(),
        })
    }

    fn error(failed: Option<Self>) -> Error {
        let Some(failed) = failed else {
            return Error::Transport(Failure::transport("the server could not load this"));
        };
        let response = Response::new(failed.status, failed.body);
        Error::Status(match failed.content_type {
            Some(content_type) => response.with_header("content-type", content_type),
            None => response,
        })
    }
}
