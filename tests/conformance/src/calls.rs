//! Calls and queries without their types, so that one interpreter serves all.

use std::any::Any;
use std::marker::PhantomData;
use std::time::Duration;

use normkit::http::Response;
use normkit::testing::{Harness, Mock, Reply, Sent, Started};
use normkit::{
    Arg, Call, Client, Effect, Endpoint, Error, Model, PatchOf, Polling, Query, Read, State, Write,
};
use serde::Serialize;
use serde_json::Value;

use super::instances::{Parts, Seen};
use super::scenario::Outcome;

/// Some fields of a `T`. The scenarios write values that no typed caller would, such as a PUT
/// without a required field, and expect them to be taken as they are.
#[derive(Serialize)]
#[serde(transparent, bound = "")]
pub struct Subset<'a, T>(&'a Value, #[serde(skip)] PhantomData<T>);

pub fn subset<T>(fields: &Value) -> Subset<'_, T> {
    Subset(fields, PhantomData)
}

impl<T> Arg<T> for Subset<'_, T> {}
impl<T> PatchOf<T> for Subset<'_, T> {}

pub trait Shown: Model + Serialize + Parts {}

impl<T: Model + Serialize + Parts> Shown for T {}

/// What can be done with any call.
pub trait Sending {
    /// Its output is how the call ended, as a scenario writes it.
    fn fetch(&self, harness: &Harness) -> Started<Value>;
    fn set_response(&self, client: &Client, response: Response);
    fn answer(&self, mock: &Mock, response: Response, delay: Duration);
    fn intercept(&self, mock: &Mock, json: Value, delay: Duration);
}

/// What can be done with a read.
pub trait Reading {
    fn ensure(&self, client: &Client);
    fn invalidate(&self, client: &Client);
    fn invalidate_all(&self, client: &Client);
    fn expire_all(&self, client: &Client);
    fn poll(&self, client: &Client, period: Duration) -> Polling;
    fn retain(&self, client: &Client) -> Box<dyn Any>;
}

/// The status, and the value or the error.
type Look = dyn Fn(&Client) -> Outcome<(&'static str, Seen)>;

pub struct AnyCall {
    pub look: Box<Look>,
    pub sending: Box<dyn Sending>,
    reading: Option<Box<dyn Reading>>,
}

impl AnyCall {
    pub fn reading(&self) -> Outcome<&dyn Reading> {
        self.reading
            .as_deref()
            .ok_or_else(|| "the endpoint is no read".to_owned())
    }
}

pub fn read(endpoint: impl Endpoint<Output: Shown, Error = (), Effect = Read>) -> AnyCall {
    let call = endpoint.into_call().strict_content_type();
    AnyCall {
        sending: Box::new(call.clone()),
        reading: Some(Box::new(call.clone())),
        look: Box::new(move |client| seen(client.peek(call.clone()))),
    }
}

pub fn write(endpoint: impl Endpoint<Output: Shown, Error = (), Effect = Write>) -> AnyCall {
    let call = endpoint.into_call().strict_content_type().keep_outcome();
    AnyCall {
        sending: Box::new(call.clone()),
        reading: None,
        look: Box::new(move |client| seen(client.last_outcome(call.clone()))),
    }
}

fn seen<O: Shown>(state: State<O>) -> Outcome<(&'static str, Seen)> {
    let mut nothing = Seen::default();
    Ok(match state {
        State::Missing => ("missing", nothing),
        State::Fresh(value) => ("fresh", Seen::of(value)?),
        State::Stale(value) => ("stale", Seen::of(value)?),
        State::Failed(error) => {
            nothing.json = shown(&error);
            ("error", nothing)
        }
    })
}

fn shown(error: &Error) -> Value {
    match error {
        Error::Status(response) => response.status().into(),
        Error::Decode { .. } => "invalid".into(),
        Error::Transport(_) => "network".into(),
        Error::Reset => "reset".into(),
        other => other.to_string().into(),
    }
}

impl<O: Model, F: Effect> Sending for Call<O, (), F> {
    fn fetch(&self, harness: &Harness) -> Started<Value> {
        let fetching = harness.client().fetch(self.clone());
        harness.start(async {
            fetching
                .await
                .map_or_else(|error| shown(&error), |_| "ok".into())
        })
    }

    fn set_response(&self, client: &Client, response: Response) {
        // An error is stored like a value, and later steps look at it.
        let _ = client.set_http_response(self.clone(), response);
    }

    fn answer(&self, mock: &Mock, response: Response, delay: Duration) {
        mock.answer(self.clone(), Reply::response(response).after(delay));
    }

    fn intercept(&self, mock: &Mock, json: Value, delay: Duration) {
        mock.intercept(self.clone(), move |sent| {
            Reply::json(&overlaid(json.clone(), sent)).after(delay)
        });
    }
}

/// `json` with the request's arguments laid over it, and then its body.
fn overlaid(mut json: Value, sent: &Sent) -> Value {
    if let Value::Object(fields) = &mut json {
        let names = sent
            .request()
            .arguments()
            .iter()
            .map(|argument| argument.name());
        fields.extend(names.filter_map(|name| Some((name.to_owned(), sent.argument(name)?))));
        fields.extend(sent.json::<serde_json::Map<_, _>>().unwrap_or_default());
    }
    json
}

impl<O: Model> Reading for Call<O> {
    fn ensure(&self, client: &Client) {
        client.prefetch(self.clone());
    }

    fn invalidate(&self, client: &Client) {
        client.invalidate(self.clone());
    }

    fn invalidate_all(&self, client: &Client) {
        client.invalidate_all(self.clone());
    }

    fn expire_all(&self, client: &Client) {
        client.expire_all(self.clone());
    }

    fn poll(&self, client: &Client, period: Duration) -> Polling {
        client.poll(self.clone(), period)
    }

    fn retain(&self, client: &Client) -> Box<dyn Any> {
        Box::new(client.observe(self.clone()))
    }
}

pub type AnyQuery = Box<dyn Querying>;

pub trait Querying {
    fn read(&self, client: &Client) -> Outcome<Seen>;
    fn set(&self, client: &Client, value: &Value) -> Outcome;
}

/// A query, and the one that its value is worked out from, through which it is written.
pub fn query<T: Shown, Source: Model>(value: Query<T>, source: Query<Source>) -> AnyQuery {
    Box::new((value, source))
}

pub fn stored<T: Shown>(value: Query<T>) -> AnyQuery {
    query(value.clone(), value)
}

impl<T: Shown, Source: Model> Querying for (Query<T>, Query<Source>) {
    fn read(&self, client: &Client) -> Outcome<Seen> {
        let value = client
            .try_query(self.0.clone())
            .map_err(|error| error.to_string())?;
        value.map_or_else(|| Ok(Seen::default()), Seen::of)
    }

    fn set(&self, client: &Client, value: &Value) -> Outcome {
        client
            .set(self.1.clone(), subset(value))
            .map_err(|error| error.to_string())
    }
}
