//! Many views that stay open through a script of mutations. After each mutation, and
//! `Client::settled`, every view must equal an uncached read by a second client.

use std::collections::BTreeSet;
use std::fmt::Debug;

use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;
use normkit::http::Options;
use normkit::{Client, Endpoint, Model, ReadOnly, State, Write};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::series::to_json;
use crate::{Result, Wire, check};

const FEWEST_VIEWS: usize = 15;
const FEWEST_MUTATIONS: usize = 25;

/// A read's value, or the status of its error.
type Answer = std::result::Result<Value, u16>;
type Ask = LocalBoxFuture<'static, Result<Answer>>;
type AskForItem = Box<dyn Fn(&Value) -> Ask>;

/// A read that can be watched, repeated and compared.
pub trait Viewable:
    Endpoint<Output: Model + Serialize, Error: Debug, Effect: ReadOnly> + Clone + 'static
{
}

impl<E> Viewable for E where
    E: Endpoint<Output: Model + Serialize, Error: Debug, Effect: ReadOnly> + Clone + 'static
{
}

struct View {
    name: String,
    shown: Box<dyn Fn() -> Result<Answer>>,
    ask: Box<dyn Fn() -> Ask>,
    /// For a list of stubs, the read of the item that a row stands for.
    ask_for_item: Option<AskForItem>,
    /// What the server answered last.
    latest: Option<Answer>,
    changes: usize,
}

pub struct Screen {
    client: Client,
    wire: Wire,
    /// It shares nothing with `client`, and only sends.
    witness: Client,
    clock_fields: &'static [&'static str],
    views: Vec<View>,
    mutations: BTreeSet<String>,
    operations: BTreeSet<String>,
    /// The reads that followed mutations, and those that refetching every view would have sent.
    reads: (usize, usize),
}

/// A request's body, of whatever type the operation takes.
#[track_caller]
pub fn body<B: DeserializeOwned>(value: Value) -> B {
    serde_json::from_value(value).expect("the body fits the operation")
}

impl Screen {
    pub fn new(path: &str, options: Options) -> Result<Self> {
        let (client, wire) = Wire::client(path, options.clone())?;
        Ok(Self {
            client,
            wire,
            witness: Wire::client(path, options)?.0,
            clock_fields: &[],
            views: Vec::new(),
            mutations: BTreeSet::new(),
            operations: BTreeSet::new(),
            reads: (0, 0),
        })
    }

    /// Names the fields that the server computes from the time of day, which no two reads share.
    pub fn clock_fields(mut self, clock_fields: &'static [&'static str]) -> Self {
        self.clock_fields = clock_fields;
        self
    }

    /// Opens a view, which stays open to the end.
    pub fn watch(&mut self, name: &str, read: impl Viewable) {
        self.open(name, read, None);
    }

    /// Opens a list whose rows omit or blank some fields of their items. A row of the view may
    /// show such a field, since it is the same record, but only as the item's own read has it now.
    pub fn watch_stubs<I: Viewable>(
        &mut self,
        name: &str,
        list: impl Viewable,
        item: impl Fn(&Value) -> I + 'static,
    ) {
        let witness = self.witness.clone();
        let ask_for_item = move |row: &Value| ask(&witness, item(row));
        self.open(name, list, Some(Box::new(ask_for_item)));
    }

    /// Expects the next mutation to give a view's record another key, and the view to follow it.
    /// From then on, the view is compared with `read`.
    pub fn expect_move(&mut self, name: &str, read: impl Viewable) {
        let view = self.views.iter_mut().find(|view| view.name == name);
        let witness = self.witness.clone();
        view.expect("the view is open").ask = Box::new(move || ask(&witness, read.clone()));
    }

    fn open(&mut self, name: &str, read: impl Viewable, ask_for_item: Option<AskForItem>) {
        let (watch, witness) = (self.client.watch(read.clone()), self.witness.clone());
        let (client, watched) = (self.client.clone(), read.clone());
        let shown = move || match watch.current() {
            State::Fresh(value) => Ok(Ok(to_json(&value))),
            State::Failed(error) => Ok(Err(error.status().ok_or(error)?)),
            State::Stale(_) => {
                let (reason, error) = (client.stale_reason(watched.clone()), watch.last_error());
                Err(
                    format!("it is stale for the reason {reason:?}, with the error {error:?}")
                        .into(),
                )
            }
            State::Missing => Err("it is missing".into()),
        };
        self.views.push(View {
            name: name.to_owned(),
            shown: Box::new(shown),
            ask: Box::new(move || ask(&witness, read.clone())),
            ask_for_item,
            latest: None,
            changes: 0,
        });
    }

    /// Makes a mutation, which must succeed and change a view, and checks every view.
    /// Gives the response.
    pub async fn mutate<E>(&mut self, name: &str, mutation: E) -> Result<Value>
    where
        E: Endpoint<Output: Model + Serialize, Error: Debug, Effect = Write>,
    {
        self.step(name, mutation, true).await
    }

    /// As [`mutate`](Self::mutate), for a mutation that must leave every view as it is.
    pub async fn mutate_unseen<E>(&mut self, name: &str, mutation: E) -> Result<Value>
    where
        E: Endpoint<Output: Model + Serialize, Error: Debug, Effect = Write>,
    {
        self.step(name, mutation, false).await
    }

    async fn step<E>(&mut self, name: &str, mutation: E, is_seen: bool) -> Result<Value>
    where
        E: Endpoint<Output: Model + Serialize, Error: Debug, Effect = Write>,
    {
        let mut faults = Vec::new();
        if self.views.iter().any(|view| view.latest.is_none()) {
            faults = self.compare().await?;
            faults
                .iter_mut()
                .for_each(|it| it.insert_str(0, "before it, "));
        }
        let changes_before = self.changes();
        self.wire.take();

        let call = mutation.into_call();
        self.operations.insert(call.request().route());
        self.mutations.insert(name.to_owned());
        let response = self.client.mutate(call).await;
        let response = response.map_err(|error| format!("cannot {name}: {error}"))?;
        faults.extend(self.compare().await?);

        let (changed, reads) = (self.changes() - changes_before, self.wire.take().len() - 1);
        self.reads = (self.reads.0 + reads, self.reads.1 + self.views.len());
        if is_seen != (changed > 0) {
            faults.push(format!(
                "the script did not expect {changed} views to change"
            ));
        }
        let name = format!("{name}: {changed} views changed, {reads} reads");
        check(&name, async { none_of(&faults) }).await;
        Ok(to_json(&response))
    }

    /// Waits for the client to settle, and says what is wrong with each view that is.
    async fn compare(&mut self) -> Result<Vec<String>> {
        let mut faults = Vec::new();
        if let Err(unsettled) = self.client.settled().await {
            faults.push(format!("the client did not settle: {unsettled}"));
        }
        // All are read before the server is asked, which would give late refetches time to end.
        let shown: Vec<_> = self.views.iter().map(|view| (view.shown)()).collect();
        for (view, shown) in self.views.iter_mut().zip(shown) {
            let timeless = |answer: Answer| answer.map(|it| without(it, self.clock_fields));
            let answer = timeless((view.ask)().await?);
            let fault = match shown.map(timeless) {
                Ok(shown) => view.fault(&shown, answer.clone()).await?,
                Err(error) => Some(error.to_string()),
            };
            faults.extend(fault.map(|fault| format!("{}: {fault}", view.name)));
            view.changes += usize::from(view.latest.as_ref().is_some_and(|it| *it != answer));
            view.latest = Some(answer);
        }
        Ok(faults)
    }

    fn changes(&self) -> usize {
        self.views.iter().map(|view| view.changes).sum()
    }

    /// Checks that the script ran to its end and tested enough, and prints its figures.
    pub async fn finish(self, script: Result) {
        let (views, mutations) = (self.views.len(), self.mutations.len());
        let mut faults = Vec::from_iter(script.err().map(|error| error.to_string()));
        if views < FEWEST_VIEWS || mutations < FEWEST_MUTATIONS {
            faults.push("there are too few views or mutations".to_owned());
        }
        let unchanged = self.views.iter().filter(|view| view.changes == 0);
        faults.extend(unchanged.map(|view| format!("{}: it never changed", view.name)));
        let figures = format!(
            "{views} views changed {} times in {mutations} mutations of {} operations; \
             {} reads were sent, where refetching every view takes {}",
            self.changes(),
            self.operations.len(),
            self.reads.0,
            self.reads.1,
        );
        check(&figures, async { none_of(&faults) }).await;
    }
}

impl View {
    async fn fault(&self, shown: &Answer, answer: Answer) -> Result<Option<String>> {
        let (shown, mut expected) = match (shown, answer) {
            (Ok(shown), Ok(expected)) => (shown, expected),
            (shown, answer) if *shown == answer => return Ok(None),
            (shown, answer) => return Ok(Some(format!("it shows {shown:?}, not {answer:?}"))),
        };
        if let (Some(ask_for_item), Value::Array(stubs)) = (&self.ask_for_item, &mut expected) {
            for (stub, row) in stubs.iter_mut().zip(shown.as_array().into_iter().flatten()) {
                if stub != row {
                    fill(stub, row, &ask_for_item(stub).await?.unwrap_or_default());
                }
            }
        }
        Ok(difference("$", shown, &expected))
    }
}

fn ask(witness: &Client, read: impl Viewable) -> Ask {
    let answer = witness.send(read).map(|answer| match answer {
        Ok(value) => Ok(Ok(to_json(&value))),
        Err(error) => Ok(Err(error.status().ok_or(error)?)),
    });
    answer.boxed_local()
}

/// Gives `stub` the item's value for each field that it omits or blanks, and that `row` shows.
fn fill(stub: &mut Value, row: &Value, item: &Value) {
    for (field, shown) in row.as_object().into_iter().flatten() {
        if stub.get(field).is_none_or(|it| it == "" && it != shown) {
            stub[field] = item[field].clone();
        }
    }
}

fn without(value: Value, fields: &[&str]) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(|it| without(it, fields)).collect(),
        Value::Object(members) => members
            .into_iter()
            .filter(|(name, _)| !fields.contains(&name.as_str()))
            .map(|(name, member)| (name, without(member, fields)))
            .collect(),
        scalar => scalar,
    }
}

/// The first place at which two values differ, and how.
fn difference(place: &str, shown: &Value, expected: &Value) -> Option<String> {
    if shown == expected {
        return None;
    }
    let deeper = match (shown, expected) {
        (Value::Array(ours), Value::Array(theirs)) if ours.len() == theirs.len() => (0..ours.len())
            .find_map(|at| difference(&format!("{place}[{at}]"), &ours[at], &theirs[at])),
        (Value::Object(ours), Value::Object(theirs)) => (ours.keys().chain(theirs.keys()))
            .find_map(|at| difference(&format!("{place}.{at}"), &shown[at], &expected[at])),
        _ => None,
    };
    deeper.or_else(|| Some(format!("{place} is {shown}, but the server has {expected}")))
}

fn none_of(faults: &[String]) -> Result {
    match faults {
        [] => Ok(()),
        _ => Err(faults.join("\n").into()),
    }
}
