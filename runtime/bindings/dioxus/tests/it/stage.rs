use std::cell::RefCell;

use dioxus::core::{NoOpMutations, VirtualDom};
use dioxus::prelude::*;
use normkit::Client;
use normkit::testing::Harness;
use normkit_dioxus::use_client_provider;

thread_local! {
    static RENDERS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

pub fn note_render(name: impl ToString) {
    RENDERS.with_borrow_mut(|renders| renders.push(name.to_string()));
}

/// The renders noted since this was last asked.
pub fn take_renders() -> Vec<String> {
    RENDERS.take()
}

/// A component under a provider, both boundaries, and a signal of an id.
pub struct Stage {
    pub dom: VirtualDom,
    pub harness: Harness,
}

#[derive(Clone)]
struct Cast(Client, fn() -> Element);

pub fn use_id() -> Option<u32> {
    use_context::<Signal<Option<u32>>>()()
}

fn root() -> Element {
    let Cast(client, component) = use_context();
    use_client_provider(|| client);
    use_context_provider(|| Signal::new(None::<u32>));
    #[allow(non_snake_case)]
    let Tested = component;
    rsx! {
        ErrorBoundary { handle_error: |_| rsx! { "failed" },
            SuspenseBoundary { fallback: |_| rsx! { "suspended" }, Tested {} }
        }
    }
}

impl Stage {
    pub fn new(harness: Harness, component: fn() -> Element) -> Self {
        Self::with(harness, component, |dom| dom)
    }

    pub fn with(
        harness: Harness,
        component: fn() -> Element,
        prepare: impl FnOnce(VirtualDom) -> VirtualDom,
    ) -> Self {
        let cast = Cast(harness.client().clone(), component);
        let mut dom = prepare(VirtualDom::new(root).with_root_context(cast));
        dom.rebuild_in_place();
        Self { dom, harness }
    }

    pub fn set_id(&self, id: Option<u32>) {
        let set = || consume_context::<Signal<Option<u32>>>().set(id);
        self.dom.in_scope(ScopeId::APP, set);
    }

    /// The page, once the client's tasks and Dioxus's are idle.
    pub fn html(&mut self) -> String {
        for _ in 0..5 {
            self.harness.settle();
            self.dom.render_immediate(&mut NoOpMutations);
        }
        dioxus_ssr::render(&self.dom)
    }

    pub fn answer(&self, request: &str, body: &impl serde::Serialize) {
        self.harness.open_request(request).respond_json(body);
    }
}
