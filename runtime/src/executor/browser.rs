use std::time::Duration;

use futures_util::{StreamExt, future::ready, stream};
use js_sys::Date;
use send_wrapper::SendWrapper;
use wasm_bindgen::prelude::*;

use super::{BoxFuture, BoxStream, Executor, Signal};
use crate::js::{Callback, Listener, property};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = setTimeout)]
    fn set_timeout(callback: &js_sys::Function, millis: f64) -> JsValue;
    #[wasm_bindgen(js_name = clearTimeout)]
    fn clear_timeout(handle: &JsValue);
}

/// The browser's clock, timers and task queue, and its focus and connectivity events.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct BrowserExecutor;

impl BrowserExecutor {
    /// The executor.
    pub fn new() -> Self {
        Self
    }
}

impl Executor for BrowserExecutor {
    fn now(&self) -> u64 {
        Date::now() as u64
    }

    fn sleep(&self, duration: Duration) -> BoxFuture<'static, ()> {
        /// A longer delay overflows, and fires at once.
        const LONGEST: f64 = i32::MAX as f64;
        let end = Date::now() + duration.as_secs_f64() * 1000.0;
        Box::pin(SendWrapper::new(async move {
            loop {
                let mut callback = Callback::new();
                let delay = (end - Date::now()).ceil().clamp(0.0, LONGEST);
                let _timer = Timer(set_timeout(callback.function(), delay));
                callback.calls.next().await;
                if Date::now() >= end {
                    return;
                }
            }
        }))
    }

    fn spawn(&self, task: BoxFuture<'static, ()>) {
        wasm_bindgen_futures::spawn_local(task);
    }

    fn signals(&self) -> Option<BoxStream<'static, Signal>> {
        let global = JsValue::from(js_sys::global());
        let is_offline = property(&property(&global, "navigator"), "onLine") == false;
        let types = &["focus", "visibilitychange", "online", "offline"];
        let events = Listener::new(global.clone().dyn_into().ok()?, types);
        let is_hidden = move || property(&property(&global, "document"), "hidden").is_truthy();
        let first = [
            is_offline.then_some(Signal::Offline),
            is_hidden().then_some(Signal::Hidden),
        ];
        let signal = move |event: JsValue| match property(&event, "type").as_string()?.as_str() {
            "online" => Some(Signal::Online),
            "offline" => Some(Signal::Offline),
            _ if is_hidden() => Some(Signal::Hidden),
            _ => Some(Signal::Focus),
        };
        let later = events.filter_map(move |event| ready(signal(event)));
        let first = stream::iter(first.into_iter().flatten());
        Some(Box::pin(SendWrapper::new(first.chain(later))))
    }
}

struct Timer(JsValue);

impl Drop for Timer {
    fn drop(&mut self) {
        clear_timeout(&self.0);
    }
}
