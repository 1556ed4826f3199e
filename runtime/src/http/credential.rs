use std::error::Error;
use std::fmt;
use std::sync::{Arc, Mutex};

use futures_util::future::{BoxFuture, FutureExt, Shared};

use super::Failure;
use crate::store::lock;
use crate::value::unique_id;

/// A key, a token, or a user name and password. `Debug` never shows it.
///
/// Any string converts into one.
#[derive(Clone)]
pub struct Credential(Source);

#[derive(Clone)]
enum Source {
    Fixed(Secret),
    Refreshing(Arc<Refresher>),
}

/// The value of a credential at one moment.
#[derive(Clone)]
pub(crate) struct Secret {
    pub(crate) text: Arc<str>,
    pub(super) is_basic: bool,
    /// Where a refreshed token came from, and its generation there.
    issuer: Option<(Arc<Refresher>, u64)>,
}

type Fetch = BoxFuture<'static, Result<String, Failure>>;

struct Refresher {
    id: u128,
    fetch: Arc<dyn Fn() -> Fetch + Send + Sync>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Rises whenever the token is dropped, so that a late 401 cannot drop a newer one.
    generation: u64,
    /// The current token, or the fetch of it. `None` until a call needs one.
    token: Option<Shared<Fetch>>,
}

impl Credential {
    /// A user name and password, for [`Scheme::basic`](super::Scheme::basic).
    pub fn basic(user: &str, password: &str) -> Self {
        Self::fixed(&format!("{user}:{password}"), true)
    }

    /// A token that `fetch` provides: before the first call, and again whenever a server answers
    /// 401, after which that call is sent once more. Calls at the same time share one fetch.
    /// [`Client::reset`](crate::Client::reset) drops the token.
    ///
    /// `fetch` must not make a call that needs this same credential.
    pub fn refreshing<F, Fut, E>(fetch: F) -> Self
    where
        F: Fn() -> Fut + Send + Sync + 'static,
        Fut: Future<Output = Result<String, E>> + Send + 'static,
        E: Into<Box<dyn Error + Send + Sync>>,
    {
        let explain =
            |error: E| Failure::transport("the token could not be refreshed").with_source(error);
        Self(Source::Refreshing(Arc::new(Refresher {
            id: unique_id(),
            fetch: Arc::new(move || fetch().map(move |token| token.map_err(explain)).boxed()),
            state: Mutex::default(),
        })))
    }

    /// Gives a [refreshing](Credential::refreshing) credential a token to use until it is refused.
    /// A fixed credential is replaced by it.
    #[must_use]
    pub fn starting_with(self, token: impl Into<String>) -> Self {
        let Source::Refreshing(refresher) = &self.0 else {
            return token.into().into();
        };
        let mut state = lock(&refresher.state);
        state.generation += 1;
        state.token = Some(std::future::ready(Ok(token.into())).boxed().shared());
        drop(state);
        self
    }

    /// Drops a refreshing credential's token, so that the next call fetches one.
    pub(crate) fn forget_token(&self) {
        if let Source::Refreshing(refresher) = &self.0 {
            let generation = lock(&refresher.state).generation;
            refresher.invalidate(generation);
        }
    }

    fn fixed(text: &str, is_basic: bool) -> Self {
        Self(Source::Fixed(Secret {
            text: text.into(),
            is_basic,
            issuer: None,
        }))
    }

    pub(crate) async fn secret(&self) -> Result<Secret, Failure> {
        let refresher = match &self.0 {
            Source::Fixed(secret) => return Ok(secret.clone()),
            Source::Refreshing(refresher) => refresher,
        };
        let (generation, token) = {
            let mut state = lock(&refresher.state);
            // The user's function first runs when this future is polled, outside the lock.
            let fetch = refresher.fetch.clone();
            let start = || async move { fetch().await }.boxed().shared();
            (
                state.generation,
                state.token.get_or_insert_with(start).clone(),
            )
        };
        let mut guard = FetchGuard {
            refresher,
            generation,
            token,
            succeeded: false,
        };
        let text = (&mut guard.token).await?;
        guard.succeeded = true;
        Ok(Secret {
            text: text.into(),
            is_basic: false,
            issuer: Some((refresher.clone(), generation)),
        })
    }

    /// Text that differs between credentials. It may hold the secret.
    pub(super) fn identity(&self) -> String {
        match &self.0 {
            Source::Fixed(secret) if secret.is_basic => format!("basic {}", secret.text),
            Source::Fixed(secret) => format!("fixed {}", secret.text),
            Source::Refreshing(refresher) => format!("refreshing {}", refresher.id),
        }
    }
}

impl Secret {
    /// Drops this token, which a server has refused. Returns whether a new one can be fetched.
    pub(crate) fn invalidate(&self) -> bool {
        if let Some((refresher, generation)) = &self.issuer {
            refresher.invalidate(*generation);
        }
        self.issuer.is_some()
    }
}

/// Drops a fetch that fails or panics, or that its last caller abandons (say, after a timeout), so
/// that the next call starts a new one.
struct FetchGuard<'a> {
    refresher: &'a Refresher,
    generation: u64,
    token: Shared<Fetch>,
    succeeded: bool,
}

impl Drop for FetchGuard<'_> {
    fn drop(&mut self) {
        // The state holds one handle, and this call another, until the fetch ends.
        let others_wait = self.token.strong_count().is_some_and(|handles| handles > 2);
        let is_good = self.succeeded || matches!(self.token.peek(), Some(Ok(_)));
        if !is_good && (!others_wait || std::thread::panicking()) {
            self.refresher.invalidate(self.generation);
        }
    }
}

impl Refresher {
    /// Drops the token of `generation`, unless a newer one has replaced it.
    fn invalidate(&self, generation: u64) {
        let mut state = lock(&self.state);
        if state.generation == generation {
            state.generation += 1;
            let token = state.token.take();
            // The fetch is the user's code, so it is dropped outside the lock.
            drop(state);
            drop(token);
        }
    }
}

impl From<&str> for Credential {
    fn from(text: &str) -> Self {
        Self::fixed(text, false)
    }
}

impl From<&String> for Credential {
    fn from(text: &String) -> Self {
        Self::fixed(text, false)
    }
}

impl From<String> for Credential {
    fn from(text: String) -> Self {
        Self::fixed(&text, false)
    }
}

impl fmt::Debug for Credential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Credential(...)")
    }
}
