//! Pushed messages as writes to the store, and the executor's signals.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::stream;
use normkit::executor::{BoxFuture, BoxStream, Executor, Signal, TokioExecutor};
use normkit::http::{Headers, Options, Response};
use normkit::stream::Event;
use normkit::{
    Bytes, Call, Client, Collection, DecodeError, Download, Edit, Entity, Events, Ingest, Query,
    State, Transaction, Watch,
};
use serde::{Deserialize, Serialize};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use crate::support::{Caller, HOME, Mock, get, mocked};

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
struct Todo {
    id: u8,
    title: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Change {
    Created(Todo),
    Updated(Todo),
    Deleted { id: u8 },
    Broken(Todo),
}

fn apply(store: &mut Transaction<'_>, event: Event<Change>) -> Result<(), DecodeError> {
    match event.data {
        Change::Created(todo) => store.edit(Edit::push(), &todo)?,
        Change::Updated(todo) => store.set(Todo::by_id(todo.id), &todo)?,
        Change::Deleted { id } => store.delete(Todo::by_id(id)),
        Change::Broken(todo) => {
            store.set(Todo::by_id(todo.id), &todo)?;
            store.patch(
                Query::<Todo>::new(),
                &serde_json::json!({"title": "no key"}),
            )?;
        }
    }
    Ok(())
}

fn list() -> Call<Collection<Todo>> {
    Call::new(get("/todos"))
}

/// A client that watches a list and a count, and the server's end of its event stream.
struct Scene {
    client: Client,
    mock: Arc<Mock>,
    connection: Arc<Mutex<Option<UnboundedSender<Bytes>>>>,
    list: Watch<State<Collection<Todo>>>,
    _count: Watch<State<u8>>,
}

impl Scene {
    async fn new() -> (Self, Ingest<Change>) {
        let connection = Arc::new(Mutex::new(None));
        let slot = connection.clone();
        let (Caller(client), mock) = mocked(Options::new(), move |_, request| {
            match request.request().template() {
                "/todos" => Ok(Response::new(200, r#"[{"id":1,"title":"a"}]"#).into()),
                "/count" => Ok(Response::new(200, "1").into()),
                _ => {
                    let (sender, mut chunks) = unbounded_channel();
                    *slot.lock().unwrap() = Some(sender);
                    let body = stream::poll_fn(move |context| {
                        chunks.poll_recv(context).map(|chunk| chunk.map(Ok))
                    });
                    Ok(Download::new(
                        200,
                        Headers::from_iter([("content-type", "text/event-stream")]),
                        body,
                    ))
                }
            }
        });
        let events = client
            .send(Call::<Events<()>>::new(get("/events")))
            .await
            .unwrap();
        let ingest = client.ingest(events.by_name(), apply);
        let (list, _count) = (
            client.watch(list()),
            client.watch(Call::<u8>::new(get("/count"))),
        );
        rest().await;
        (
            Self {
                client,
                mock,
                connection,
                list,
                _count,
            },
            ingest,
        )
    }

    async fn push(&self, text: &str) {
        self.connection
            .lock()
            .unwrap()
            .as_ref()
            .unwrap()
            .send(format!("{text}\n\n").into())
            .unwrap();
        rest().await;
    }

    async fn hang_up(&self) {
        self.connection.lock().unwrap().take();
        rest().await;
    }

    fn titles(&self) -> String {
        self.list
            .current()
            .value()
            .unwrap()
            .iter()
            .map(|todo| todo.title.as_str())
            .collect()
    }

    /// How often the list and the count were fetched.
    fn fetches(&self) -> [usize; 2] {
        ["/todos", "/count"].map(|path| {
            self.mock
                .sent()
                .iter()
                .filter(|sent| sent.request().template() == path)
                .count()
        })
    }
}

async fn rest() {
    tokio::time::sleep(Duration::from_secs(1)).await;
}

#[tokio::test(start_paused = true)]
async fn messages_reach_every_view_without_a_request() {
    let (scene, ingest) = Scene::new().await;
    let guard = ingest.spawn();
    for (message, titles) in [
        ("event: created\ndata: {\"id\":2,\"title\":\"b\"}", "ab"),
        ("event: updated\ndata: {\"id\":1,\"title\":\"c\"}", "cb"),
        ("event: deleted\ndata: {\"id\":2}", "c"),
    ] {
        scene.push(message).await;
        assert_eq!(scene.titles(), titles);
    }
    assert_eq!(scene.client.query(Todo::by_id(1)).unwrap().title, "c");
    assert_eq!(scene.fetches(), [1, 1]);

    drop(guard);
    rest().await;
    assert!(
        scene
            .connection
            .lock()
            .unwrap()
            .as_ref()
            .unwrap()
            .is_closed()
    );
}

#[tokio::test(start_paused = true)]
async fn a_reconnection_refetches_what_is_watched() {
    let (scene, ingest) = Scene::new().await;
    let _guard = ingest.spawn();
    scene.push("id: 1").await;
    scene.hang_up().await;
    assert_eq!(scene.fetches(), [2, 2]);
}

#[tokio::test(start_paused = true)]
async fn a_gap_can_be_narrowed_or_bridged() {
    let (scene, ingest) = Scene::new().await;
    let _guard = ingest.covers(list()).trust_resume().spawn();
    scene.hang_up().await;
    assert_eq!(scene.fetches(), [2, 1]);
    scene.push("id: 1").await;
    scene.hang_up().await;
    assert_eq!(scene.fetches(), [2, 1]);
}

#[tokio::test(start_paused = true)]
async fn a_message_that_cannot_be_applied_leaves_nothing_and_counts_as_missed() {
    let (scene, ingest) = Scene::new().await;
    let (report, mut errors) = unbounded_channel();
    let _guard = ingest
        .on_error(move |error| report.send(error.to_string()).unwrap())
        .spawn();
    scene.push("event: created\ndata: {\"id\":").await;
    assert!(errors.try_recv().unwrap().contains("cannot be decoded"));
    scene
        .push("event: broken\ndata: {\"id\":9,\"title\":\"x\"}")
        .await;
    assert!(errors.try_recv().unwrap().contains("cannot be stored"));
    assert!(scene.client.query(Todo::by_id(9)).is_none());
    scene
        .push("event: created\ndata: {\"id\":2,\"title\":\"b\"}")
        .await;
    assert_eq!((scene.titles().as_str(), scene.fetches()), ("ab", [3, 3]));
}

struct Signalling(Mutex<Option<UnboundedReceiver<Signal>>>);

impl Executor for Signalling {
    fn now(&self) -> u64 {
        0
    }

    fn sleep(&self, duration: Duration) -> BoxFuture<'static, ()> {
        TokioExecutor::new().sleep(duration)
    }

    fn spawn(&self, task: BoxFuture<'static, ()>) {
        TokioExecutor::new().spawn(task);
    }

    fn signals(&self) -> Option<BoxStream<'static, Signal>> {
        let mut signals = self.0.lock().unwrap().take()?;
        Some(Box::pin(stream::poll_fn(move |context| {
            signals.poll_recv(context)
        })))
    }
}

#[tokio::test(start_paused = true)]
async fn signals_reach_the_client_and_do_not_keep_it_alive() {
    let (signal, signals) = unbounded_channel();
    let client = Client::builder(HOME)
        .executor(Signalling(Mutex::new(Some(signals))))
        .build()
        .unwrap();
    for (sent, is_online) in [
        (Signal::Offline, false),
        (Signal::Focus, false),
        (Signal::Online, true),
    ] {
        signal.send(sent).unwrap();
        rest().await;
        assert_eq!(client.is_online(), is_online);
    }
    let weak = client.downgrade();
    drop(client);
    assert!(weak.upgrade().is_none());
}
