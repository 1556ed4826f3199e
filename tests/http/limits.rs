//! The stated limits, against answers without end and under a cap on memory.

use std::io::Write;

use futures_util::stream;
use normkit::http::{Failure, FailureKind, Headers, Options, Response, Style};
use normkit::stream::StreamError;
use normkit::{Bytes, Call, Download, Events, Json, Method, Request, Text};
use serde_json::Value;

use crate::loopback::server;
use crate::support::{Caller, HOME, get, mocked, outgoing, post};

const MIB: usize = 1 << 20;

/// Room for one body of the default limit, and for the tests that run beside it.
#[global_allocator]
static ALLOCATOR: cap::Cap<std::alloc::System> = cap::Cap::new(std::alloc::System, 192 * MIB);

#[track_caller]
fn assert_limit(failure: &Failure, bytes: usize) {
    assert_eq!(failure.kind(), FailureKind::Limit);
    assert!(
        failure.to_string().contains(&format!("than {bytes} bytes")),
        "{failure}"
    );
}

#[tokio::test]
async fn the_default_limits_hold_under_a_memory_cap() {
    let chunk = Bytes::from(vec![b'x'; 999_999]);
    let (caller, _) = mocked(Options::new(), move |_, _| {
        let headers = Headers::from_iter([("content-type", "text/event-stream")]);
        Ok(Download::new(
            200,
            headers,
            stream::repeat(Ok(chunk.clone())),
        ))
    });
    assert_limit(&caller.send(get("/")).await.unwrap_err(), 128 * MIB);
    let mut events = Events::<Text>::new(caller.download(get("/")).await.unwrap());
    let Err(StreamError::Failed(failure)) = events.event().await else {
        panic!("the message was let in");
    };
    assert_limit(&failure, 16 * MIB);
}

#[tokio::test]
async fn a_body_that_inflates_without_end_is_refused() {
    let (url, _) = server(|out| {
        out.write_all(b"HTTP/1.1 200 OK\r\ncontent-encoding: gzip\r\n\r\n")?;
        let mut zipped = flate2::write::GzEncoder::new(out, flate2::Compression::fast());
        loop {
            zipped.write_all(&[b' '; 1 << 16])?;
            zipped.flush()?;
        }
    });
    let caller = Caller::new(&url, Options::new().max_response_size(MIB as u64));
    assert_limit(&caller.send(get("/")).await.unwrap_err(), MIB);
}

#[tokio::test]
async fn a_declared_length_past_the_limit_is_refused_at_the_first_byte() {
    let (caller, _) = mocked(Options::new().max_response_size(10), |_, request| {
        let body = if request.method() == Method::HEAD {
            ""
        } else {
            "x"
        };
        Ok(Response::new(200, body)
            .with_header("content-length", "11")
            .into())
    });
    assert_limit(&caller.send(get("/")).await.unwrap_err(), 10);
    assert!(caller.send(Request::new(Method::HEAD, "/")).await.is_ok());
}

#[tokio::test]
async fn a_message_obeys_the_clients_nesting_limit() {
    let (_, mock) = mocked(Options::new(), |_, _| {
        Ok(Response::new(200, format!("[[[1]]]\n{}\n[[1]]\n", "[".repeat(100_000))).into())
    });
    let client = Caller::builder(HOME, Options::new())
        .transport(mock)
        .max_nesting(2);
    let call = Call::<Events<Json>>::new(get("/"));
    let mut events = client.build().unwrap().send(call).await.unwrap();
    for _ in 0..2 {
        let error = events.event().await.unwrap_err().to_string();
        assert!(error.contains("max_nesting"), "{error}");
    }
    assert_eq!(
        events.event().await.unwrap().unwrap().data.to_string(),
        "[[1]]"
    );
}

#[tokio::test]
async fn a_value_that_nests_too_deeply_is_refused_rather_than_cut_off() {
    // Each request holds an object, and lists within it down to `levels`.
    let requests = |levels: usize| {
        let lists = (1..levels).fold(Value::from("leaf"), |inner, _| Value::Array(vec![inner]));
        let value = Value::from_iter([("deep", lists)]);
        [
            post("/").query("q", &value),
            post("/").header("x-deep", &value),
            post("/").arg("q", &value),
            post("/").args(&value),
            post("/").query_string(&value, Style::FORM),
            post("/").form(&value),
            post("/").form_field("f", &value),
            post("/").multipart(&value),
            post("/").multipart_field("f", &value),
        ]
    };
    for request in requests(1024) {
        let sent = outgoing(Options::new(), request).await.unwrap();
        let header = sent.headers().get("x-deep").unwrap_or_default();
        let body = String::from_utf8_lossy(sent.body().map_or(&[], |body| body.bytes()));
        assert!([sent.url(), header, &body].concat().contains("leaf"));
    }
    for request in requests(1025) {
        let failure = outgoing(Options::new(), request).await.unwrap_err();
        assert_eq!(failure.kind(), FailureKind::Request);
        assert!(failure.to_string().contains("1024 levels"), "{failure}");
    }
}
