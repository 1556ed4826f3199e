//! The browser's WebSocket, as a stream.

use std::task::Poll;

use futures_util::{StreamExt, stream};
use js_sys::{Array, Uint8Array};
use send_wrapper::SendWrapper;
use wasm_bindgen::prelude::*;
use web_sys::{BinaryType, WebSocket};

use super::page_origin;
use crate::http::{Download, Failure, Headers, url};
use crate::js::{Listener, property};
use crate::transport::Outgoing;
use crate::value::Bytes;

struct CloseOnDrop(WebSocket);

impl Drop for CloseOnDrop {
    fn drop(&mut self) {
        let _ = self.0.close();
    }
}

pub(super) async fn open(request: &Outgoing) -> Result<Download, Failure> {
    let whole = if url::is_local(&request.url) {
        page_origin() + &request.url
    } else {
        request.url.clone()
    };
    let lists = request.headers.get_all("sec-websocket-protocol");
    let protocols = lists.flat_map(|list| list.split(','));
    let protocols: Array = protocols.map(|name| JsValue::from(name.trim())).collect();
    let address = format!("ws{}", whole.get("http".len()..).unwrap_or_default());
    let socket = WebSocket::new_with_str_sequence(&address, &protocols);
    let refused = |_| {
        request
            .request
            .locate(&"the browser refuses its URL or protocols")
    };
    let socket = CloseOnDrop(socket.map_err(refused)?);
    socket.0.set_binary_type(BinaryType::Arraybuffer);
    // An `error` event is always followed by `close`.
    let mut events = Listener::new(socket.0.clone().into(), &["open", "message", "close"]);

    if property(&events.next().await.unwrap_or_default(), "type") != "open" {
        return Err(Failure::transport(format!(
            "no WebSocket to {}; the browser's console says why",
            url::origin(&whole)
        )));
    }
    let writer = SendWrapper::new(socket.0.clone());
    let messages = stream::poll_fn(move |context| -> Poll<Option<_>> {
        let _open_while_read = &socket;
        events
            .poll_next_unpin(context)
            .map(|event| content(&event?))
    });
    // A failed write also closes the socket, which the reading side reports.
    let write = move |text: String| drop(writer.send_with_str(&text));
    Ok(Download::new(200, Headers::new(), SendWrapper::new(messages)).with_writer(write))
}

fn content(event: &JsValue) -> Option<Result<Bytes, Failure>> {
    if property(event, "type") == "close" {
        return property(event, "wasClean")
            .is_falsy()
            .then(|| Err(Failure::transport("the WebSocket broke off")));
    }
    let data = property(event, "data");
    Some(Ok(match data.as_string() {
        Some(text) => text.into(),
        None => Uint8Array::new(&data).to_vec().into(),
    }))
}
