use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Content, Effect, Endpoint, Error, Paging, Read, Statuses, Write};
use crate::executor::BoxFuture;
use crate::http::{Failure, Method, Options, Request, Response};
use crate::json::{self, DecodeError};
use crate::lists::{Edit, EditSpec, Listing};
use crate::store::{Value, WriteOptions};
use crate::{CollectionRules, Entity, Model, NewId, Ref, Transaction, View};

/// A request with its types and its settings: what every [`Endpoint`] turns into.
///
/// `O` is the output, `E` the documented error body, and `F` the effect: [`Read`], for
/// [`client.get`](crate::Client::get), or [`Write`], for
/// [`client.mutate`](crate::Client::mutate).
///
/// ```
/// use std::time::Duration;
/// use normkit::{Call, Method, Request};
///
/// fn version() -> Call<String> {
///     Call::new(Request::pattern(Method::GET, "/version")).lifetime(Duration::from_secs(3600))
/// }
/// ```
#[must_use = "a call does nothing until a client is given it"]
pub struct Call<O, E = (), F = Read> {
    pub(crate) config: CallConfig,
    types: PhantomData<Types<O, E, F>>,
}

type Types<O, E, F> = fn() -> (O, E, F);
type Function = Arc<dyn Fn() -> BoxFuture<'static, Result<Response, Error>> + Send + Sync>;
type ExpectedResponse = Arc<dyn Fn(&mut View<'_>) -> Option<String> + Send + Sync>;
type Hook = Arc<dyn Fn(&mut Transaction<'_>, &Value) -> Result<(), DecodeError> + Send + Sync>;

/// A `Call` without its types. All the work is done on this, so that little code is generic.
#[derive(Clone)]
pub(crate) struct CallConfig {
    pub(crate) request: Request,
    /// Answers in the place of the transport.
    pub(crate) function: Option<Function>,
    pub(crate) is_read: bool,
    /// Whether its response or error is stored under its key.
    pub(crate) keeps_outcome: bool,
    /// Whether calls that differ only in their bodies have different keys, as reads do.
    pub(crate) is_keyed_by_body: bool,
    pub(crate) content: Content,
    pub(crate) needs_json_label: bool,
    /// The limit on nesting of the client that makes the call.
    pub(crate) nesting: usize,
    pub(crate) outputs: Statuses,
    pub(crate) errors: Statuses,
    pub(crate) write: WriteOptions,
    pub(crate) edits: Vec<EditSpec>,
    pub(crate) renames: Vec<(&'static str, &'static str)>,
    pub(crate) body_at: Option<&'static str>,
    pub(crate) may_infer: bool,
    pub(crate) page_argument: Option<&'static str>,
    pub(crate) lifetime: Option<Duration>,
    pub(crate) error_lifetime: Option<Duration>,
    pub(crate) error_policy: ErrorPolicy,
    pub(crate) is_invalid_if_stale: bool,
    pub(crate) poll_period: Option<Duration>,
    pub(crate) is_optimistic: Option<bool>,
    pub(crate) expected_response: Option<ExpectedResponse>,
    pub(crate) hooks: Vec<Hook>,
    pub(crate) expired_routes: Vec<String>,
    pub(crate) affected_routes: Vec<&'static str>,
    pub(crate) varies_with: &'static [&'static str],
    /// The item types whose edits mark this read as stale.
    pub(crate) follows: Vec<String>,
    pub(crate) listing: Option<Listing>,
    pub(crate) paging: Option<Paging>,
    pub(crate) most_pages: u32,
    pub(crate) verify: Option<bool>,
}

/// Which errors are *soft*: hidden while there is a value to show.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum ErrorPolicy {
    /// Transport failures, and statuses from 500 up. For a [verified](Call::verify) read, all but
    /// 404 and 410, and 401 and 403 outside a background check.
    #[default]
    SoftIfTransient,
    /// Every error.
    Soft,
    /// No error.
    Hard,
    /// Those for which the function says so.
    SoftIf(fn(&Error) -> bool),
}

impl ErrorPolicy {
    pub(crate) fn is_soft(self, error: &Error) -> bool {
        match self {
            Self::SoftIfTransient => error.is_transient(),
            Self::Soft => true,
            Self::Hard => false,
            Self::SoftIf(is_soft) => is_soft(error),
        }
    }
}

impl CallConfig {
    fn new(request: Request, is_read: bool, content: Content) -> Self {
        Self {
            request,
            function: None,
            is_read,
            keeps_outcome: is_read,
            is_keyed_by_body: is_read,
            content,
            needs_json_label: false,
            nesting: json::DEFAULT_NESTING,
            outputs: Statuses::one(&[]),
            errors: Statuses::one(&[]),
            write: WriteOptions::default(),
            edits: Vec::new(),
            renames: Vec::new(),
            body_at: None,
            may_infer: false,
            page_argument: None,
            lifetime: None,
            error_lifetime: None,
            error_policy: ErrorPolicy::default(),
            is_invalid_if_stale: false,
            poll_period: None,
            is_optimistic: None,
            expected_response: None,
            hooks: Vec::new(),
            expired_routes: Vec::new(),
            affected_routes: Vec::new(),
            varies_with: &[],
            follows: Vec::new(),
            listing: None,
            paging: None,
            most_pages: u32::MAX,
            verify: None,
        }
    }
}

impl<O: 'static, E, F: Effect> Call<O, E, F> {
    /// A call that sends `request`.
    ///
    /// The body is read as JSON, unless `O` is `()`, [`Text`](crate::Text), [`Bytes`](crate::Bytes),
    /// [`Payload`](crate::Payload) or [`Download`](crate::Download).
    pub fn new(request: Request) -> Self {
        Self {
            config: CallConfig::new(request, F::IS_READ, Content::of::<O>()),
            types: PhantomData,
        }
    }

    /// A call that runs an async function, and is cached and normalized like any other.
    ///
    /// `name` and `arguments`, a struct or a map, must tell apart all calls whose answers differ.
    pub fn from_fn<A, Run, Running>(name: &str, arguments: &A, function: Run) -> Self
    where
        A: Serialize + ?Sized,
        O: Serialize,
        E: 'static,
        Run: Fn() -> Running + Send + Sync + 'static,
        Running: Future<Output = Result<O, Error<E>>> + Send + 'static,
    {
        let request = Request::new(Method::new("CALL"), name)
            .json(arguments)
            .args(arguments);
        let mut call = Self::new(request).errors(Statuses::one(&["default"]));
        call.config.content = Content::Json;
        call.config.function = Some(Arc::new(move || {
            let running = function();
            Box::pin(async move {
                let text = json::to_text(&running.await.map_err(Error::untyped)?);
                let text = text.map_err(|error| Failure::request(format!("the output {error}")))?;
                Ok(Response::new(200, text))
            })
        }));
        call
    }
}

impl<O, E, F> Call<O, E, F> {
    pub(super) fn with(mut self, change: impl FnOnce(&mut CallConfig)) -> Self {
        change(&mut self.config);
        self
    }

    /// The request that the call sends.
    pub fn request(&self) -> &Request {
        &self.config.request
    }

    /// Changes the request: its arguments, headers or body.
    pub fn map_request(mut self, change: impl FnOnce(Request) -> Request) -> Self {
        self.config.request = change(self.config.request);
        self
    }

    /// Sets a base URL, headers, credentials, a timeout, retries or a post-processor for this call.
    pub fn options(self, options: impl Into<Options>) -> Self {
        self.map_request(|request| request.options(options.into()))
    }

    /// Says which statuses are successes. Without it, every 2xx carries the output.
    pub fn outputs(self, statuses: Statuses) -> Self {
        self.with(|config| config.outputs = statuses)
    }

    /// Says which statuses carry the error body.
    pub fn errors(self, statuses: Statuses) -> Self {
        self.with(|config| config.errors = statuses)
    }

    /// Refuses a JSON output that the server labels as something else, or not at all. Without it,
    /// any body that parses is taken. A status listed with [`Statuses::each`] is read as listed.
    pub fn strict_content_type(self) -> Self {
        self.with(|config| config.needs_json_label = true)
    }

    /// Sets how long the response's data stays fresh.
    pub fn lifetime(self, lifetime: Duration) -> Self {
        self.with(|config| config.lifetime = Some(lifetime))
    }

    /// Lets the store see the argument `from` as `to`: the name of a key field, an index, a scope
    /// or a filter. One argument may be given several names.
    pub fn rename_argument(self, from: &'static str, to: &'static str) -> Self {
        self.with(|config| config.renames.push((from, to)))
    }

    /// Sets the rules of the collection in the output.
    pub fn collection(self, rules: CollectionRules) -> Self {
        self.with(|config| config.write.rules = rules)
    }

    /// Takes the response's top-level records as complete: a field of their type that is left out
    /// is cleared, rather than kept.
    pub fn replace(self) -> Self {
        self.with(|config| config.write.replaces = true)
    }

    /// Keeps the response out of the tables, so that it neither changes other views nor follows them.
    pub fn unnormalized(self) -> Self {
        self.with(|config| config.write.is_unnormalized = true)
    }

    /// Marks every read of a route as stale once this call succeeds. A route is a method and a
    /// path as [`Request::route`] gives them: `"GET /search"`.
    pub fn expires(self, route: impl Into<String>) -> Self {
        self.with(|config| config.expired_routes.push(route.into()))
    }

    /// Says whether reads are checked against the server after mutations, so that no view depends on
    /// a prediction. This overrides [the client's setting](crate::ClientBuilder::verify).
    ///
    /// A read is checked after a mutation if either is verified, unless either says `false`. So
    /// `false` exempts a read that is costly, or a mutation whose effects are all declared.
    pub fn verify(self, is_verified: bool) -> Self {
        self.with(|config| config.verify = Some(is_verified))
    }

    /// Makes further writes in the same transaction as each response or optimistic update.
    ///
    /// If the hook fails, so does the call, and nothing is stored.
    pub fn transaction(
        self,
        hook: impl Fn(&mut Transaction<'_>, &Ref<O>) -> Result<(), DecodeError> + Send + Sync + 'static,
    ) -> Self
    where
        O: Model,
    {
        let erased = move |transaction: &mut Transaction<'_>, value: &Value| {
            Ref::downcast(Arc::clone(value)).map_or(Ok(()), |output| hook(transaction, &output))
        };
        self.with(|config| config.hooks.push(Arc::new(erased)))
    }
}

impl<O, E> Call<O, E, Read> {
    /// Says that the call acts, although it must keep a read's type. Prefer [`Write`] if it need not.
    ///
    /// Each [`get`](crate::Client::get) sends it, and each watcher sends it once. Nothing shares,
    /// retries, prefetches or refetches it, and it counts as a mutation.
    pub fn sent_as_mutation(self) -> Self {
        self.with(|config| config.is_read = false)
    }

    /// Says that the arguments name the output, so that the store can answer before this call was
    /// ever made: an entity by its key or an index, a collection by its key.
    ///
    /// That is right for `/users/:id`, and wrong for `/users/:id/manager`.
    pub fn inferred(self) -> Self {
        self.with(|config| config.may_infer = true)
    }

    /// Makes this call, when it has `argument`, a further page of the same call without it.
    ///
    /// Its items are appended to that list, and its envelope becomes the list's. A failure goes to
    /// the caller alone.
    pub fn page_of(self, argument: &'static str) -> Self {
        self.with(|config| config.page_argument = Some(argument))
    }

    /// Sets how long an error is remembered before a read tries again.
    pub fn error_lifetime(self, lifetime: Duration) -> Self {
        self.with(|config| config.error_lifetime = Some(lifetime))
    }

    /// Says which errors stay hidden while there is a value to show.
    pub fn error_policy(self, policy: ErrorPolicy) -> Self {
        self.with(|config| config.error_policy = policy)
    }

    /// Treats an expired value as missing, so that it is never shown.
    pub fn invalid_if_stale(self) -> Self {
        self.with(|config| config.is_invalid_if_stale = true)
    }

    /// Repeats the call at this period while it is [watched](crate::Client::watch).
    pub fn poll_every(self, period: Duration) -> Self {
        self.with(|config| config.poll_period = Some(period))
    }
}

impl<O, E> Call<O, E, Write> {
    /// Adds what the call does to records and collections, beyond storing its response.
    pub fn edit<T>(self, edit: Edit<T>) -> Self {
        self.with(|config| config.edits.push(edit.0))
    }

    /// Stores the response or the error as a read's would be, for
    /// [`last_outcome`](crate::Client::last_outcome). A saved store then holds it too, so do not
    /// keep an answer that carries a secret.
    pub fn keep_outcome(self) -> Self {
        self.with(|config| config.keeps_outcome = true)
    }

    /// Says where in the request's body the record's fields are, such as `"data"`.
    pub fn body_at(self, path: &'static str) -> Self {
        self.with(|config| config.body_at = Some(path))
    }

    /// Shows the call's [edits](Self::edit) at once, and rolls them back if it fails. This
    /// overrides [the client's setting](crate::ClientBuilder::optimistic).
    pub fn optimistic(self, is_optimistic: bool) -> Self {
        self.with(|config| config.is_optimistic = Some(is_optimistic))
    }

    /// Makes the call optimistic, with a function that gives the expected response, or `None` for
    /// no update. The function runs again whenever the confirmed data changes, so it must be pure.
    pub fn optimistic_response(
        self,
        expected: impl Fn(&mut View<'_>) -> Option<O> + Send + Sync + 'static,
    ) -> Self
    where
        O: Serialize,
    {
        let erased = move |view: &mut View<'_>| json::to_text(&expected(view)?).ok();
        self.optimistic(true)
            .with(|config| config.expected_response = Some(Arc::new(erased)))
    }

    /// The earlier name of [`optimistic_response`](Self::optimistic_response).
    #[doc(hidden)]
    pub fn guess(self, guess: impl Fn(&mut View<'_>) -> Option<O> + Send + Sync + 'static) -> Self
    where
        O: Serialize,
    {
        self.optimistic_response(guess)
    }

    /// Says that the call saves a draft. The record in the response takes the draft's place in
    /// every list and relation, and the draft's id leads to it from then on.
    ///
    /// A field of the body that holds the draft's id is not sent. Where the response has the record
    /// inside a parent or among others, it is the new `T` that is most like what was sent. If none
    /// can be told to be it, the draft stays unsaved.
    pub fn saves<T: Entity>(self, draft: &NewId<T>) -> Self {
        let draft = crate::store::Draft {
            key: draft.key().clone(),
            node: crate::store::Node::of::<T>(),
            body: "".into(),
        };
        self.with(|config| config.write.saves = Some(draft))
    }
}

impl<O, E, F> Endpoint for Call<O, E, F>
where
    O: Send + 'static,
    E: DeserializeOwned + Send + Sync + 'static,
    F: Effect,
{
    type Output = O;
    type Error = E;
    type Effect = F;

    fn into_call(self) -> Self {
        self
    }
}

impl<O, E, F> Clone for Call<O, E, F> {
    fn clone(&self) -> Self {
        Self {
            config: self.config.clone(),
            types: PhantomData,
        }
    }
}

impl<O, E, F> fmt::Debug for Call<O, E, F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("Call")
            .field(&self.config.request)
            .finish()
    }
}
