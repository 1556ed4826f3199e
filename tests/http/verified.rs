//! Checks and conditional requests on the built-in transport, the real clock and several threads.

use std::io::Write as _;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use normkit::{Call, Client, Write};

use crate::loopback::{listen, read_request};
use crate::support::{get, post};

#[derive(Default)]
struct Counts {
    votes: AtomicU64,
    not_modified: AtomicU64,
}

/// `POST /vote` adds to `GET /votes`, which has an entity tag. Any other `POST` changes nothing.
fn start() -> (Client, Arc<Counts>) {
    let counts = Arc::new(Counts::default());
    let served = Arc::clone(&counts);
    let port = listen(move |mut connection| {
        let request = read_request(&mut connection).unwrap_or_default();
        let votes = served.votes.load(SeqCst);
        let (status, body) = if request.starts_with("POST") {
            (served.votes).fetch_add(request.starts_with("POST /vote ").into(), SeqCst);
            (204, String::new())
        } else if request.contains(&format!("if-none-match: \"{votes}\"\r\n")) {
            served.not_modified.fetch_add(1, SeqCst);
            (304, String::new())
        } else {
            (200, votes.to_string())
        };
        let head = format!("HTTP/1.1 {status} -\r\nconnection: close\r\netag: \"{votes}\"");
        let _ = write!(
            connection,
            "{head}\r\ncontent-length: {}\r\n\r\n{body}",
            body.len()
        );
    });
    let builder = Client::builder(format!("http://127.0.0.1:{port}"));
    (builder.verify(true).build().unwrap(), counts)
}

fn votes() -> Call<u64> {
    Call::new(get("/votes"))
}

fn act(path: &str) -> Call<(), (), Write> {
    Call::new(post(path))
}

#[tokio::test]
async fn a_check_that_finds_nothing_costs_a_304_and_wakes_nobody() {
    let (client, counts) = start();
    let mut watch = client.watch(votes());
    watch.ready().await.unwrap();
    client.mutate(act("/other")).await.unwrap();
    client.settled().await.unwrap();
    assert_eq!(counts.not_modified.load(SeqCst), 1);
    assert!(!watch.has_changed() && watch.current().is_fresh());
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn every_task_reads_its_writes_and_the_view_ends_right() {
    let (client, _) = start();
    let watch = client.watch(votes());
    let voter = |client: Client| async move {
        let mut seen = 0;
        for _ in 0..10 {
            client.mutate(act("/vote")).await.unwrap();
            let now = *client.get(votes()).await.unwrap();
            assert!(now > seen, "{now} after {seen}");
            seen = now;
        }
    };
    let tasks = Vec::from_iter((0..8).map(|_| tokio::spawn(voter(client.clone()))));
    for task in tasks {
        task.await.unwrap();
    }
    client.settled().await.unwrap();
    assert_eq!(watch.current().value().map(|votes| **votes), Some(80));
}
