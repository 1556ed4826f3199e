#[cfg(feature = "websocket")]
mod socket;

use futures_util::{StreamExt, TryStreamExt, stream};
use js_sys::{Array, Promise, Uint8Array};
use send_wrapper::SendWrapper;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    AbortController, ReadableStreamDefaultReader, RequestCache, RequestCredentials, RequestInit,
    RequestMode, RequestRedirect, ResponseType,
};

use super::shared::{check_segments, header_text};
use super::{Outgoing, Transport, origin};
use crate::executor::BoxFuture;
use crate::http::{Download, Failure, Headers};
use crate::js::property;
use crate::value::Bytes;

// On the global object, so that they work in workers too.
#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = fetch, catch)]
    fn global_fetch(url: &str, init: &RequestInit) -> Result<Promise, JsValue>;
}

/// The browser's `fetch` and `WebSocket`. The base URL may be a path on the page's origin.
///
/// A browser follows redirects itself, and would carry a key in a custom header to another
/// origin. So a request with such a key follows redirects only within the page's own origin.
#[derive(Debug, Clone, Copy, Default)]
pub struct BrowserTransport {
    include_cookies: bool,
}

impl BrowserTransport {
    /// The default transport, which sends the browser's cookies to the page's own origin only.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sends the browser's cookies to other origins too.
    #[must_use]
    pub fn include_cookies(mut self) -> Self {
        self.include_cookies = true;
        self
    }

    async fn fetch(self, request: Outgoing) -> Result<Download, Failure> {
        check_segments(&request)?;
        #[cfg(feature = "websocket")]
        if request.is_websocket() {
            return socket::open(&request).await;
        }
        let refused = |_| request.request.locate(&"the browser refuses its headers");
        let abort = AbortOnDrop(Some(AbortController::new().map_err(refused)?));
        let init = self.init(&request).map_err(refused)?;
        init.set_signal(abort.0.as_ref().map(AbortController::signal).as_ref());
        if let Some(body) = request.body.clone() {
            // Few browsers can stream an upload.
            let unreadable =
                |error| Failure::transport("the body cannot be read").with_source(error);
            let (mut chunks, mut bytes) = (body.into_chunks(), Vec::new());
            while let Some(chunk) = chunks.try_next().await.map_err(unreadable)? {
                bytes.extend_from_slice(&chunk);
            }
            init.set_body(&Uint8Array::from(&*bytes));
        }

        // The browser's own message may quote the URL, and so a credential.
        let origin = origin(&request.url);
        let failed = |_| {
            Failure::transport(format!(
                "no answer from {origin}; the browser's console says why"
            ))
        };
        let promise = global_fetch(&request.url, &init).map_err(failed)?;
        let response = JsFuture::from(promise).await.map_err(failed)?;
        let response: web_sys::Response = response.unchecked_into();
        if response.type_() == ResponseType::Opaqueredirect {
            return Err(Failure::transport(format!(
                "{origin} redirected a request with a key in a header; give the final URL"
            )));
        }
        let reader = response
            .body()
            .map(|body| body.get_reader().unchecked_into());
        let body = SendWrapper::new(stream::try_unfold((reader, abort), next_chunk).boxed_local());
        let mut download = Download::new(response.status(), headers(&response), body);
        if response.redirected() {
            download.head.url = response.url().into();
        }
        Ok(download)
    }

    fn init(self, request: &Outgoing) -> Result<RequestInit, JsValue> {
        let init = RequestInit::new();
        init.set_method(request.method.as_str());
        let headers = web_sys::Headers::new()?;
        for (name, value) in request.headers.iter() {
            // `fetch` takes one character for each byte.
            headers.append(name, &value.bytes().map(char::from).collect::<String>())?;
        }
        init.set_headers(&headers);
        if self.include_cookies {
            init.set_credentials(RequestCredentials::Include);
        }
        if request.request.parts().bypasses_cache {
            init.set_cache(RequestCache::NoCache);
        }
        if request.has_key_header {
            if origin(&request.url) == page_origin() {
                init.set_mode(RequestMode::SameOrigin);
            } else {
                init.set_redirect(RequestRedirect::Manual);
            }
        }
        Ok(init)
    }
}

impl Transport for BrowserTransport {
    fn send(&self, request: Outgoing) -> BoxFuture<'static, Result<Download, Failure>> {
        Box::pin(SendWrapper::new(self.fetch(request)))
    }
}

struct AbortOnDrop(Option<AbortController>);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        if let Some(controller) = &self.0 {
            controller.abort();
        }
    }
}

type Reading = (Option<ReadableStreamDefaultReader>, AbortOnDrop);

async fn next_chunk((reader, mut abort): Reading) -> Result<Option<(Bytes, Reading)>, Failure> {
    if let Some(open) = &reader {
        let result = JsFuture::from(open.read())
            .await
            .map_err(|_| Failure::transport("the answer broke off"))?;
        if let Ok(chunk) = property(&result, "value").dyn_into::<Uint8Array>() {
            return Ok(Some((chunk.to_vec().into(), (reader, abort))));
        }
    }
    abort.0 = None;
    Ok(None)
}

fn headers(response: &web_sys::Response) -> Headers {
    let field = |entry: JsValue| {
        let entry: Array = entry.unchecked_into();
        let [name, value] = [0, 1].map(|at| entry.get(at).as_string().unwrap_or_default());
        // `fetch` gives one character for each byte.
        let bytes: Vec<u8> = value.chars().map(|byte| byte as u8).collect();
        (name, header_text(&bytes))
    };
    Array::from(&response.headers()).iter().map(field).collect()
}

pub(super) fn page_origin() -> String {
    property(&js_sys::global(), "origin")
        .as_string()
        .unwrap_or_default()
}
