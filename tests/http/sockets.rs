use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc;
use std::time::Duration;

use normkit::Events;
use normkit::http::{FailureKind, Options, Retry, Scheme};
use normkit::stream::StreamError;
use tungstenite::Message;
use tungstenite::handshake::server::{Request, Response};

use crate::loopback::listen;
use crate::support::{Caller, get};

fn caller(port: u16, options: Options) -> Caller {
    Caller::new(&format!("http://127.0.0.1:{port}"), options)
}

#[tokio::test]
async fn a_socket_is_authorized_and_greeted_on_each_connection() {
    let (log, heard) = mpsc::channel();
    let connections = AtomicUsize::new(0);
    let port = listen(move |connection| {
        let note_key = |request: &Request, response: Response| {
            log.send(format!(
                "{} {:?}",
                request.uri(),
                request.headers()["authorization"]
            ))
            .unwrap();
            Ok(response)
        };
        let mut socket = tungstenite::accept_hdr(connection, note_key).unwrap();
        log.send(socket.read().unwrap().to_string()).unwrap();
        if connections.fetch_add(1, SeqCst) == 0 {
            // Dropped without a closing handshake.
            return socket.send(Message::text("1")).unwrap();
        }
        socket.send(Message::Ping("there?".into())).unwrap();
        assert_eq!(socket.read().unwrap(), Message::Pong("there?".into()));
        socket.send(Message::binary("2")).unwrap();
        let echo = socket.read().unwrap();
        socket.send(echo).unwrap();
        log.send(format!("closed: {}", socket.read().unwrap().is_close()))
            .unwrap();
    });
    let caller = caller(port, Options::new().authorize(Scheme::bearer(), "t"));
    let download = caller
        .download(get("/live").query("a", &1).websocket())
        .await
        .unwrap();
    let mut events = Events::<u8>::new(download)
        .reconnect(Retry::FOREVER.backoff(Duration::ZERO, Duration::ZERO));
    let writer = events.writer();
    writer.greet("subscribe");
    assert_eq!(events.event().await.unwrap().unwrap().data, 1);
    assert_eq!(events.event().await.unwrap().unwrap().data, 2);
    writer.send("3").unwrap();
    assert_eq!(events.event().await.unwrap().unwrap().data, 3);
    drop(events);
    assert!(writer.send("4").is_err());

    let heard = tokio::task::spawn_blocking(move || heard.iter().take(5).collect::<Vec<_>>())
        .await
        .unwrap();
    let opening = r#"/live?a=1 "Bearer t""#;
    assert_eq!(
        heard,
        [opening, "subscribe", opening, "subscribe", "closed: true"]
    );
}

#[tokio::test]
async fn a_large_message_is_refused() {
    let port = listen(|connection| {
        drop(
            tungstenite::accept(connection)
                .unwrap()
                .send(Message::text("1".repeat(101))),
        )
    });
    let download = caller(port, Options::new().max_event_size(100))
        .download(get("/").websocket())
        .await
        .unwrap();
    let outcome = Events::<u8>::new(download).event().await;
    assert!(
        matches!(outcome, Err(StreamError::Failed(failure)) if failure.kind() == FailureKind::Limit)
    );
}

#[tokio::test]
async fn an_ordinary_page_is_no_socket() {
    let port = listen(|mut connection| {
        crate::loopback::read_request(&mut connection).unwrap();
        connection
            .write_all(b"HTTP/1.1 200 OK\r\ncontent-length: 0\r\n\r\n")
            .unwrap();
    });
    let failure = caller(port, Options::new())
        .download(get("/").websocket())
        .await
        .unwrap_err();
    assert!(
        failure.to_string().contains("did not agree to a WebSocket"),
        "{failure}"
    );
}
