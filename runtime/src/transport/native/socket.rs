//! A WebSocket on a connection that reqwest has upgraded, so that it shares proxies and TLS.

use std::future::ready;

use futures_util::{SinkExt, StreamExt, stream};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::handshake::{client::generate_key, derive_accept_key};
use tokio_tungstenite::tungstenite::protocol::{Role, WebSocketConfig};
use tokio_tungstenite::tungstenite::{Error, Message};

use super::{download, headers, to_failure};
use crate::executor::tokio::in_runtime;
use crate::http::{Download, Failure, FailureKind};
use crate::value::Bytes;

pub(super) async fn open(
    request: reqwest::RequestBuilder,
    origin: String,
    limit: u64,
) -> Result<Download, Failure> {
    let key = generate_key();
    let request = request
        .header("connection", "upgrade")
        .header("upgrade", "websocket")
        .header("sec-websocket-version", "13")
        .header("sec-websocket-key", &key);
    let failed = |error| to_failure(error, &format!("no WebSocket to {origin}"));
    let response = request.send().await.map_err(failed)?;
    if response.status().as_u16() >= 300 {
        return Ok(download(response, origin));
    }
    let headers = headers(&response);
    if headers.get("sec-websocket-accept") != Some(&derive_accept_key(key.as_bytes())) {
        return Err(Failure::transport(format!(
            "{origin} did not agree to a WebSocket"
        )));
    }
    let limit = Some(limit.try_into().unwrap_or(usize::MAX));
    let config = WebSocketConfig::default()
        .max_message_size(limit)
        .max_frame_size(limit);
    let connection = response.upgrade().await.map_err(failed)?;
    let socket = WebSocketStream::from_raw_socket(connection, Role::Client, Some(config)).await;
    let (mut sink, mut source) = socket.split();

    let (outbox, mut queued) = tokio::sync::mpsc::unbounded_channel::<String>();
    tokio::spawn(async move {
        // A failed write also fails the reading half, which reports it.
        while let Some(text) = queued.recv().await
            && sink.send(Message::text(text)).await.is_ok()
        {}
        let _ = sink.close().await;
    });
    // The socket stays open while it is read, even if the writer is dropped.
    let keep_open = outbox.clone();
    let messages = stream::poll_fn(move |context| {
        let _ = &keep_open;
        in_runtime(|| source.poll_next_unpin(context))
    });
    let messages = messages.filter_map(|message| ready(content(message)));
    Ok(Download::new(200, headers, messages).with_writer(move |text| drop(outbox.send(text))))
}

fn content(message: Result<Message, Error>) -> Option<Result<Bytes, Failure>> {
    match message {
        Ok(message @ (Message::Text(_) | Message::Binary(_))) => {
            Some(Ok(Bytes::from_shared(message.into_data())))
        }
        Ok(_) => None,
        Err(Error::Capacity(_)) => Some(Err(Failure::new(
            FailureKind::Limit,
            "a message is too large; raise `max_event_size`",
        ))),
        Err(error) => Some(Err(Failure::transport(format!(
            "the WebSocket broke off: {error}"
        )))),
    }
}
