//! Runs each check against `server.mjs`, and posts their outcomes to it.

use std::error::Error;
use std::fmt::Debug;
use std::time::Duration;

use futures_util::{StreamExt, TryStreamExt};
use normkit::executor::{BrowserExecutor, Executor};
use normkit::http::{FailureKind, Options, Retry, Scheme};
use normkit::{Call, Client, Events, File, Json, Method, Request, Write};

type Outcome = Result<(), Box<dyn Error>>;

macro_rules! run {
    ($($check:ident),*) => {
        [$((stringify!($check).replace('_', " "), $check().await.map_err(|error| error.to_string()))),*]
    };
}

fn main() {
    wasm_bindgen_futures::spawn_local(async {
        let report = run!(
            a_call_goes_to_the_pages_origin,
            a_file_is_uploaded,
            failures_are_told_apart,
            a_key_stays_at_its_origin,
            events_resume,
            a_socket_reconnects,
            focus_refetches_what_is_stale,
            polling_pauses_while_offline,
            no_check_is_answered_by_the_http_cache
        );
        let request = Request::new(Method::POST, "/report").json(&report);
        let client = Client::new("").expect("the page's origin is a base URL");
        client
            .send(Call::<(), (), Write>::new(request))
            .await
            .expect("the server takes the report");
    });
}

fn same<T: PartialEq + Debug>(found: T, expected: T) -> Outcome {
    if found == expected {
        Ok(())
    } else {
        Err(format!("expected {expected:?}, found {found:?}").into())
    }
}

fn get(path: &str) -> Request {
    Request::new(Method::GET, path)
}

async fn call(request: Request) -> Result<Json, normkit::Error> {
    Client::new("/api")?.send(Call::<Json>::new(request)).await
}

async fn failure(request: Request) -> Option<FailureKind> {
    match call(request).await {
        Err(normkit::Error::Transport(failure) | normkit::Error::Request(failure)) => {
            Some(failure.kind())
        }
        _ => None,
    }
}

async fn pause(millis: u64) {
    BrowserExecutor::new()
        .sleep(Duration::from_millis(millis))
        .await;
}

fn dispatch(event: &str) {
    js_sys::eval(&format!("dispatchEvent(new Event('{event}'))")).expect("the script runs");
}

async fn a_call_goes_to_the_pages_origin() -> Outcome {
    let request = Request::new(Method::PATCH, "/echo")
        .query("q", "é &")
        .header("X-Name", "a")
        .json("é");
    let exchange = Client::new("/api")?
        .exchange(Call::<Json, (), Write>::new(request))
        .await?;
    let echo = exchange.output();
    let seen = [
        &echo["method"],
        &echo["url"],
        &echo["headers"]["x-name"],
        &echo["body"],
    ];
    same(
        seen.map(Json::as_str),
        ["PATCH", "/api/echo?q=%C3%A9%20%26", "a", "\"é\""].map(Some),
    )?;
    same(
        exchange.response().link("next").as_deref(),
        Some("/api/echo?page=2"),
    )
}

async fn a_file_is_uploaded() -> Outcome {
    let echo = call(
        Request::new(Method::POST, "/echo").multipart_field("f", &File::new("a.txt", "hello")),
    )
    .await?;
    let boundary = echo["headers"]["content-type"]
        .as_str()
        .and_then(|value| value.split_once('='))
        .ok_or("no boundary")?
        .1;
    same(
        echo["body"]
            .as_str()
            .is_some_and(|body| body.ends_with(&format!("\r\n\r\nhello\r\n--{boundary}--\r\n"))),
        true,
    )
}

async fn failures_are_told_apart() -> Outcome {
    same(failure(get("/cut")).await, Some(FailureKind::Transport))?;
    same(
        failure(get("/{a}").path("a", "..")).await,
        Some(FailureKind::Request),
    )?;
    same(
        failure(get("/echo").options(Options::new().max_response_size(5))).await,
        Some(FailureKind::Limit),
    )?;
    same(
        failure(get("/silent").options(Options::new().timeout(Duration::from_millis(500)))).await,
        Some(FailureKind::Timeout),
    )?;
    pause(300).await;
    same(&call(get("/counts")).await?["hung up"], &Json::from(1))
}

async fn a_key_stays_at_its_origin() -> Outcome {
    let other = call(get("/other")).await?.decode::<String>()?;
    let key = || Options::new().authorize(Scheme::header("X-Key"), "k");
    let redirect = |to: &str| get("/redirect").query("to", to);
    same(
        &call(redirect("/api/echo").options(key())).await?["headers"]["x-key"],
        &Json::from("k"),
    )?;
    let away = redirect(&format!("{other}/echo"));
    same(&call(away.clone()).await?["url"], &Json::from("/api/echo"))?;
    same(
        failure(away.clone().options(key())).await,
        Some(FailureKind::Transport),
    )?;
    same(
        failure(away.options(key().base_url(other))).await,
        Some(FailureKind::Transport),
    )?;
    let counts = call(get("/counts")).await?;
    same(
        [
            &counts["key at other /api/echo"],
            &counts["key at other /api/redirect"],
        ],
        [&Json::Null, &Json::from(1)],
    )
}

async fn events_resume() -> Outcome {
    let events = Client::new("/api")?
        .send(Call::<Events<u8>>::new(get("/events")))
        .await?;
    same(
        events
            .reconnect(Retry::FOREVER)
            .map_ok(|event| event.data)
            .try_collect()
            .await?,
        vec![1, 2],
    )
}

async fn a_socket_reconnects() -> Outcome {
    let events = Client::new("/api")?
        .send(Call::<Events<u8>>::new(get("/socket").websocket()))
        .await?;
    events.writer().greet("7");
    same(
        events
            .reconnect(Retry::FOREVER)
            .map_ok(|event| event.data)
            .take(2)
            .try_collect()
            .await?,
        vec![7, 7],
    )
}

async fn focus_refetches_what_is_stale() -> Outcome {
    let client = Client::builder("/api")
        .lifetime(Duration::from_millis(50))
        .build()?;
    let mut watch = client.watch(Call::<u8>::new(get("/count").query("name", "focus")));
    watch.ready().await?;
    pause(200).await;
    same(*watch.ready().await?, 1)?;
    dispatch("focus");
    pause(500).await;
    same(*watch.ready().await?, 2)
}

async fn polling_pauses_while_offline() -> Outcome {
    let client = Client::new("/api")?;
    let polled =
        Call::<u8>::new(get("/count").query("name", "poll")).poll_every(Duration::from_millis(50));
    let mut watch = client.watch(polled);
    while *watch.ready().await? < 2 {
        watch.changed().await;
    }
    dispatch("offline");
    pause(300).await;
    let paused_at = *watch.ready().await?;
    pause(300).await;
    same(
        (client.is_online(), *watch.ready().await?),
        (false, paused_at),
    )?;
    dispatch("online");
    pause(500).await;
    same(*watch.ready().await? > paused_at, true)
}

async fn no_check_is_answered_by_the_http_cache() -> Outcome {
    let count = |name| Call::<u8>::new(get("/cached").query("name", name));
    let client = Client::new("/api")?;
    client.fetch(count("plain")).await?;
    same(*client.fetch(count("plain")).await?, 1)?;

    let mut watch = client.watch(count("verified").verify(true));
    watch.ready().await?;
    let mutation = Call::<Json, (), Write>::new(Request::new(Method::POST, "/echo"));
    client.mutate(mutation).await?;
    client.settled().await?;
    same(*watch.ready().await?, 2)
}
