//! JavaScript's callbacks as streams, for the browser's transport and executor.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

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
    calls: Rc<RefCell<Calls>>,
    closure: Closure<dyn Fn(JsValue)>,
}

#[derive(Default)]
struct Calls {
    arguments: VecDeque<JsValue>,
    waker: Option<Waker>,
}

impl Callback {
    pub(crate) fn new() -> Self {
        let calls = Rc::new(RefCell::new(Calls::default()));
        let shared = calls.clone();
        let closure = Closure::<dyn Fn(JsValue)>::new(move |argument| {
            shared.borrow_mut().arguments.push_back(argument);
            let waker = shared.borrow_mut().waker.take();
            waker.into_iter().for_each(Waker::wake);
        });
        Self { calls, closure }
    }

    pub(crate) fn function(&self) -> &Function {
        self.closure.as_ref().unchecked_ref()
    }
}

impl Stream for Callback {
    type Item = JsValue;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<JsValue>> {
        let mut calls = self.calls.borrow_mut();
        calls.waker = Some(context.waker().clone());
        calls
            .arguments
            .pop_front()
            .map_or(Poll::Pending, |argument| Poll::Ready(Some(argument)))
    }
}

/// The events of some types on one target, until it is dropped.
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
        self.callback.poll_next_unpin(context)
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        for name in self.types {
            let _ = self
                .target
                .remove_event_listener_with_callback(name, self.callback.function());
        }
    }
}
