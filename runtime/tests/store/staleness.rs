//! Each way of going stale has a reason, which the client tells and its refetch carries.

use std::sync::{Arc, Mutex};

use normkit::middleware::{Action, ActionKind, Middleware, Next};
use normkit::testing::Harness;
use normkit::{Call, Client, Edit, Method, StaleReason, Write};
use serde_json::json;

use crate::api::*;

/// The reasons of the refetches so far.
#[derive(Clone, Default)]
struct Refetches(Arc<Mutex<Vec<StaleReason>>>);

impl Middleware for Refetches {
    fn handle(&self, _: &Client, action: &Action<'_>, next: Next<'_>) {
        let reason = action
            .stale_reason()
            .filter(|_| action.kind() == ActionKind::Fetch);
        self.0.lock().unwrap().extend(reason);
        next.run();
    }
}

fn post() -> Call<(), (), Write> {
    write(Method::POST, "/tasks/:id/poke", json!({})).args(json!({"id": 1}))
}

/// The reason that task 1 has after `cause`, and those of its watcher's refetches.
fn reasons(cause: impl FnOnce(&Harness)) -> (Option<StaleReason>, Vec<StaleReason>) {
    let refetches = Refetches::default();
    let test = Harness::with(|client| client.middleware(refetches.clone()));
    let read = || get_task(1).follows::<u8>();
    test.load(read(), task(1, 1, "a"));
    let _watch = test.client().watch(read());
    assert_eq!(test.client().stale_reason(read()), None);
    cause(&test);
    test.clock().run_until_idle();
    let reason = test.client().stale_reason(read());
    (reason, refetches.0.lock().unwrap().clone())
}

#[test]
fn a_mark_and_its_refetch_have_one_reason() {
    use StaleReason::*;
    let answered = |call: Call<(), (), Write>| move |test: &Harness| drop(test.load(call, ()));
    let aged = |test: &Harness| {
        test.advance(seconds(61));
        test.client().revalidate();
    };
    let found = [
        (Expired, reasons(aged)),
        (Requested, reasons(|test| test.client().expire(get_task(1)))),
        (
            Requested,
            reasons(|test| test.client().invalidate_all(get_task(1))),
        ),
        (
            Affected,
            reasons(answered(post().expires("GET /tasks/:id"))),
        ),
        (
            Affected,
            reasons(answered(post().affects("GET /tasks/:id"))),
        ),
        (
            Followed,
            reasons(answered(post().edit(Edit::<u8>::update()))),
        ),
        (
            Touched,
            reasons(answered(post().edit(Edit::<Task>::touch()))),
        ),
    ];
    for (reason, found) in found {
        assert_eq!(found, (Some(reason), vec![reason]));
    }
}

#[test]
fn a_recheck_leaves_the_value_fresh_and_its_refetch_says_why() {
    let patch =
        |test: &Harness| test.start(test.client().mutate(patch_task(1, json!({"title": "b"}))));
    let lost = reasons(|test| {
        let _call = patch(test);
        test.reply_status("PATCH /tasks/1", 504);
    });
    assert_eq!(lost, (None, vec![StaleReason::UnknownOutcome]));
    let raced = reasons(|test| {
        let (_call, _read) = (patch(test), test.start(test.client().fetch(get_task(1))));
        test.reply("GET /tasks/1", task(1, 1, "a"));
        test.reply("PATCH /tasks/1", task(1, 1, "b"));
    });
    assert_eq!(raced, (None, vec![StaleReason::Race]));
}

#[test]
fn a_mark_outlives_a_save_and_ends_with_a_later_answer() {
    let (saved, test) = (with_two_tasks(), Harness::new());
    saved.client().expire(tasks());
    test.client().restore(&saved.client().save()).unwrap();
    assert_eq!(
        test.client().stale_reason(tasks()),
        Some(StaleReason::Restored)
    );
    test.load(tasks(), [task(1, 1, "a")]);
    assert_eq!(test.client().stale_reason(tasks()), None);
}
