use std::sync::{Arc, Mutex};

use futures_util::{StreamExt, stream};
use normkit::http::{Failure, FailureKind, Headers, Options, Response, Retry};
use normkit::stream::StreamError;
use normkit::{Bytes, Download, Events, Json, Text};
use serde::Deserialize;

use crate::support::{Answer, get, mocked, post, status};

const SSE: &str = "text/event-stream";

fn chunked(content_type: &str, body: &str, size: usize) -> Download {
    let chunks: Vec<_> = body
        .as_bytes()
        .chunks(size)
        .map(|chunk| Ok(Bytes::from(chunk)))
        .collect();
    Download::new(
        200,
        Headers::from_iter([("content-type", content_type)]),
        stream::iter(chunks),
    )
}

fn sse(body: &str) -> Answer {
    Ok(chunked(SSE, body, 1000))
}

fn broken(body: &str) -> Answer {
    let chunks = [
        Ok(Bytes::from(body)),
        Err(Failure::new(FailureKind::Transport, "cut")),
    ];
    Ok(Download::new(
        200,
        Headers::from_iter([("content-type", SSE)]),
        stream::iter(chunks),
    ))
}

/// Each item as `name/id/data`, or as its error.
async fn read(events: Events<Text>) -> Vec<String> {
    let show = |item: Result<normkit::stream::Event<Text>, StreamError>| match item {
        Ok(event) => format!(
            "{}/{}/{}",
            event.name(),
            event.id().unwrap_or("-"),
            event.data
        ),
        Err(error) => error.to_string(),
    };
    events.map(show).collect().await
}

#[tokio::test]
async fn events_follow_the_html_standard_however_they_are_cut() {
    let body = "\u{FEFF}data: YHOO\ndata: +2\n\n: comment\n\nevent: add\ndata:é\nid: 1\n\ndata:  third\n\nid\ndata\n\ndata\ndata\n\nevent: lost\n\nid: a\0b\nother: x\ndata: \"q\"\n\ndata: unfinished\n";
    for line_break in ["\n", "\r", "\r\n"] {
        for size in [1, 2, 3, 7, 1000] {
            assert_eq!(
                read(Events::new(chunked(
                    SSE,
                    &body.replace('\n', line_break),
                    size
                )))
                .await,
                [
                    "message/-/YHOO\n+2",
                    "add/1/é",
                    "message/1/ third",
                    "message/-/",
                    "message/-/\n",
                    "message/-/\"q\""
                ],
                "{line_break:?} in chunks of {size}"
            );
        }
    }
}

#[tokio::test]
async fn json_lines_and_sequences_are_typed() {
    for (content_type, body) in [
        ("application/x-ndjson", "[1]\r\n\n[2]\n[3]"),
        ("application/json-seq", "\x1E[1]\n\x1E[\n2\n]\n\x1E[3]\n"),
    ] {
        for size in [1, 1000] {
            let items = Events::<[u8; 1]>::new(chunked(content_type, body, size))
                .map(|event| event.unwrap().data[0]);
            assert_eq!(items.collect::<Vec<_>>().await, [1, 2, 3]);
        }
    }
}

#[tokio::test]
async fn a_message_that_does_not_fit_costs_only_itself() {
    let mut events =
        Events::<u8>::new(sse("data: x\n\ndata: 2\n\ndata: [DONE]\n\ndata: 3\n\n").unwrap())
            .ending_at("[DONE]");
    assert!(
        matches!(events.event().await, Err(StreamError::Undecodable { text, .. }) if text == "x")
    );
    assert_eq!(events.event().await.unwrap().unwrap().data, 2);
    assert!(events.event().await.unwrap().is_none() && events.event().await.unwrap().is_none());
}

#[tokio::test]
async fn an_events_name_can_pick_the_variant() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Change {
        Deleted {
            id: u8,
        },
        Note(String),
        Ping,
        #[serde(other)]
        Unknown,
    }
    let body = "event: deleted\ndata: {\"id\":1}\n\nevent: note\ndata: hi\n\nevent: ping\ndata: 5\n\nevent: new\ndata: {}\n\nevent: deleted\ndata: {}\n\n";
    let events = Events::<Json>::new(sse(body).unwrap()).by_name::<Change>();
    let changes: Vec<_> = events
        .map(|event| event.ok().map(|event| event.data))
        .collect()
        .await;
    assert_eq!(
        changes,
        [
            Some(Change::Deleted { id: 1 }),
            Some(Change::Note("hi".into())),
            Some(Change::Ping),
            Some(Change::Unknown),
            None
        ]
    );
}

#[tokio::test(start_paused = true)]
async fn a_stream_resumes_from_its_last_whole_event() {
    let (caller, mock) = mocked(Options::new(), |n, _| match n {
        0 => sse("retry: 4000\ndata: a\n\n"),
        1 => broken("id: 7\ndata: b\n\nid: 8\ndata: half"),
        2 => Err(Failure::new(FailureKind::Transport, "down")),
        3 => Ok(Response::new(503, "")
            .with_header("retry-after", "60")
            .into()),
        4 => sse("data: c\n\n"),
        _ => status(204),
    });
    let resumed = Arc::new(Mutex::new(Vec::new()));
    let log = resumed.clone();
    let events = Events::new(caller.download(get("/")).await.unwrap()).reconnect(Retry::FOREVER);
    assert_eq!(
        read(events.on_reconnect(move |resumed| log.lock().unwrap().push(resumed))).await,
        ["message/-/a", "message/7/b", "message/7/c"]
    );
    assert_eq!(*resumed.lock().unwrap(), [false, true]);
    let ids: Vec<_> = mock
        .sent()
        .iter()
        .map(|sent| {
            sent.headers()
                .get("last-event-id")
                .unwrap_or("-")
                .to_owned()
        })
        .collect();
    assert_eq!(ids, ["-", "-", "7", "7", "7", "7"]);
    for (pair, full) in mock
        .millis()
        .windows(2)
        .zip([4000, 4000, 8000, 60000, 4000])
    {
        assert!(
            (full * 3 / 4..=full + 1).contains(&(pair[1] - pair[0])),
            "{:?}",
            mock.millis()
        );
    }
}

#[tokio::test(start_paused = true)]
async fn reconnecting_has_its_ends() {
    for (request, retry, later, sent, last) in [
        (get("/"), Retry::NEVER, 200, 1, "cut"),
        (post("/"), Retry::FOREVER, 200, 1, "cut"),
        (
            get("/"),
            Retry::FOREVER,
            403,
            2,
            "the server answered a reconnection with the status 403",
        ),
        (
            get("/"),
            Retry::times(2),
            502,
            3,
            "the server answered a reconnection with the status 502",
        ),
    ] {
        let (caller, mock) = mocked(Options::new(), move |n, _| {
            if n == 0 {
                broken("data: a\n\n")
            } else {
                status(later)
            }
        });
        let events = Events::new(caller.download(request).await.unwrap()).reconnect(retry);
        assert_eq!(read(events).await, ["message/-/a", last]);
        assert_eq!(mock.sent().len(), sent);
    }
}

#[tokio::test(start_paused = true)]
async fn an_endless_message_is_refused() {
    for (content_type, piece) in [(SSE, "data: x\n"), (SSE, "x"), ("application/jsonl", "x")] {
        let (caller, mock) = mocked(Options::new().max_event_size(100), move |_, _| {
            Ok(Download::new(
                200,
                Headers::from_iter([("content-type", content_type)]),
                stream::repeat(Ok(Bytes::from(piece))),
            ))
        });
        let mut events =
            Events::<Text>::new(caller.download(get("/")).await.unwrap()).reconnect(Retry::FOREVER);
        assert!(
            matches!(events.event().await, Err(StreamError::Failed(failure)) if failure.kind() == FailureKind::Limit)
        );
        assert!(events.next().await.is_none());
        assert_eq!(mock.sent().len(), 1);
    }
}

#[tokio::test(start_paused = true)]
async fn a_page_or_another_format_is_never_read_as_messages() {
    let (caller, _) = mocked(Options::new(), |n, _| match n {
        0 | 2 => Ok(chunked("Text/HTML; charset=utf-8", "<h1>\n", 9)),
        1 => sse("data: a\x1E\n\n"),
        _ => Ok(chunked("application/json", "{}\n", 9)),
    });
    let events = async || Events::new(caller.download(get("/")).await.unwrap());
    let refusal =
        |label: &str| format!("expected a stream of messages, but the content type is {label:?}");
    assert_eq!(
        read(events().await).await,
        [refusal("Text/HTML; charset=utf-8")]
    );
    let reconnecting = events()
        .await
        .reconnect(Retry::times(2))
        .on_reconnect(|_| panic!("no stream was opened"));
    assert_eq!(
        read(reconnecting).await,
        ["message/-/a\x1E".to_owned(), refusal("application/json")]
    );
}

#[tokio::test(start_paused = true)]
async fn a_given_last_id_lasts_until_the_server_clears_it() {
    let (caller, mock) = mocked(Options::new(), |n, _| match n {
        0 => sse("data: a\n\n"),
        1 => sse("id\ndata: b\n\n"),
        _ => status(204),
    });
    let download = caller
        .download(get("/").header("Last-Event-ID", "5"))
        .await
        .unwrap();
    assert_eq!(
        read(Events::new(download).reconnect(Retry::FOREVER)).await,
        ["message/5/a", "message/-/b"]
    );
    let resuming = "GET http://home.test/api/ [last-event-id: 5]";
    assert_eq!(
        mock.lines(),
        [resuming, resuming, "GET http://home.test/api/"]
    );
}
