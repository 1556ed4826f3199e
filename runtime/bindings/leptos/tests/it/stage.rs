use std::sync::{Arc, Mutex};

use any_spawner::Executor;
use leptos::prelude::*;
use normkit::testing::Harness;
use normkit_leptos::provide_client;

/// Runs the client's tasks and Leptos's until both are idle.
pub async fn settle(harness: &Harness) {
    for _ in 0..10 {
        harness.settle();
        tokio::task::yield_now().await;
    }
}

/// An app's root, which lives until it is dropped.
pub fn mount(harness: &Harness) -> Owner {
    let _ = Executor::init_tokio();
    let owner = Owner::new();
    owner.set();
    provide_client(harness.client().clone());
    owner
}

/// What a reactive view has shown, one entry for each run.
pub struct Shown(Arc<Mutex<Vec<String>>>);

impl Shown {
    pub fn by(view: impl Fn() -> String + Send + Sync + 'static) -> Self {
        let runs = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&runs);
        Effect::new_isomorphic(move || {
            let text = view();
            log.lock().unwrap().push(text);
        });
        Self(runs)
    }

    /// The runs since this was last asked.
    pub async fn next(&self, harness: &Harness) -> Vec<String> {
        settle(harness).await;
        std::mem::take(&mut self.0.lock().unwrap())
    }
}
