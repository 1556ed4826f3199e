//! JavaScript's callbacks as streams, for the browser's transport and executor.

use std::pin::Pin;
use std::task::{Context, Poll};

use futures_channel::mpsc::{self, UnboundedReceiver};
use futures_util::{Stream, StreamExt};
use js_sys::{Function, Reflect};
use wasm_bindgen::prelude::*;
use web_sys::EventTarget;

/// `object[name]`, or `undefined`.
pub(crate) fn property(object: &JsValue, name: &str) -> JsValue {
    if object.is_object() {
        Reflect::get(object, &name.into()).unwrap_or_default()
    } else {
        JsValue::UNDEFINED
    }
}

/// A JavaScript function, and the stream of the arguments that it is called with.
pub(crate) struct Callback {
    closure: Closure<dyn Fn(JsValue)>,
    pub(crate) calls: UnboundedReceiver<JsValue>,
}

impl Callback {
    pub(crate) fn new() -> Self {
        let (sender, calls) = mpsc::unbounded();
        let closure = Closure::new(move |argument| drop(sender.unbounded_send(argument)));
        Self { closure, calls }
    }

    pub(crate) fn function(&self) -> &Function {
        self.closure.as_ref().unchecked_ref()
    }
}

/// A stream of the events of some types on one target. Dropping it removes the event listeners.
pub(crate) struct Listener {
    target: EventTarget,
    types: &'static [&'static str],
    callback: Callback,
}

impl Listener {
    pub(crate) fn new(target: EventTarget, types: &'static [&'static str]) -> Self {
        let callback = Callback::new();
        for name in types {
            // Adding and removing throw only for arguments of the wrong type.
            let _ = target.add_event_listener_with_callback(name, callback.function());
        }
        Self {
            target,
            types,
            callback,
        }
    }
}

impl Stream for Listener {
    type Item = JsValue;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<JsValue>> {
        self.callback.calls.poll_next_unpin(context)
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let function = self.callback.function();
        for name in self.types {
            let _ = self
                .target
                .remove_event_listener_with_callback(name, function);
        }
    }
}
