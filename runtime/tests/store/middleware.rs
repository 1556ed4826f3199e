//! The chain that sees every action.

use std::sync::{Arc, Mutex};

use normkit::middleware::{Action, ActionKind, Middleware, Next, ResetOnUnauthorized};
use normkit::testing::{Harness, Reply};
use normkit::{Client, Error};
use serde_json::json;

use crate::api::*;

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<String>>>);

impl Log {
    fn push(&self, line: impl ToString) {
        self.0.lock().unwrap().push(line.to_string());
    }

    fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

impl Middleware for Log {
    fn start(&self, _: &Client) {
        self.push("start");
    }

    fn handle(&self, _: &Client, action: &Action<'_>, next: Next<'_>) {
        self.push(format!("{action:?}"));
        next.run();
    }

    fn stop(&self) {
        self.push("stop");
    }
}

struct Swallow(ActionKind);

impl Middleware for Swallow {
    fn handle(&self, _: &Client, action: &Action<'_>, next: Next<'_>) {
        if action.kind() != self.0 {
            next.run();
        }
    }
}

#[test]
fn it_sees_every_action_from_start_to_stop() {
    let log = Log::default();
    let test = Harness::with(|client| client.middleware(log.clone()));
    let client = test.client();
    test.mock().answer(get_task(1), Reply::ok(&task(1, 1, "a")));
    test.mock().answer(get_task(2), Reply::status(404));
    let _ = [1, 2].map(|id| test.run(client.fetch(get_task(id))));
    drop(test.start(client.fetch(get_task(3))));
    client.delete(stored_task(1));
    client.invalidate(get_task(1));
    client.expire_all(get_task(1));
    drop(client.poll(get_task(2), seconds(1)));
    client.restore(&client.save()).unwrap();
    client.sweep();
    client.reset();
    drop(test);
    let expected = "start|Fetch GET /tasks/1|Response GET /tasks/1|Fetch GET /tasks/2|Error GET /tasks/2|Fetch GET /tasks/3|\
        Cancel GET /tasks/3|Write|Invalidate GET /tasks/1|Expire GET /tasks/:id|Subscribe GET /tasks/2|\
        Unsubscribe GET /tasks/2|Restore|Sweep|Reset|stop";
    assert_eq!(log.take().join("|"), expected);
}

#[test]
fn a_swallowed_action_reaches_neither_later_middleware_nor_the_store() {
    let log = Log::default();
    let test = Harness::with(|client| {
        client
            .middleware(Swallow(ActionKind::Fetch))
            .middleware(log.clone())
    });
    assert!(matches!(
        test.run(test.client().get(tasks())),
        Err(Error::Cancelled)
    ));
    assert_eq!(test.sent(), NO_REQUESTS);
    assert!(!log.take().iter().any(|line| line.starts_with("Fetch")));

    let test = Harness::with(|client| client.middleware(Swallow(ActionKind::Response)));
    test.client().set(stored_task(1), task(1, 1, "a")).unwrap();
    test.mock()
        .answer(patch_task(1, json!({})), Reply::ok(&task(1, 1, "answer")));
    let answer = test
        .run(
            test.client()
                .fetch(patch_task(1, json!({"title": "guess"})).optimistic(true)),
        )
        .unwrap();
    assert_eq!(
        (&*answer.title, &*test.shown(get_task(1)).title),
        ("answer", "a")
    );
}

#[test]
fn it_may_issue_other_actions() {
    struct RefreshListsAfterPosts;
    impl Middleware for RefreshListsAfterPosts {
        fn handle(&self, client: &Client, action: &Action<'_>, next: Next<'_>) {
            next.run();
            if action.kind() == ActionKind::Response && action.route() == Some("POST /tasks") {
                client.expire_all(tasks());
            }
        }
    }
    let test = Harness::with(|client| client.middleware(RefreshListsAfterPosts));
    test.load(tasks(), json!([]));
    test.load(create_task(json!({})), task(1, 1, "a"));
    assert!(test.client().peek(tasks()).is_stale());
}

#[test]
fn status_401_resets_once_and_again_after_a_success() {
    let test = Harness::with(|client| client.middleware(ResetOnUnauthorized::new()));
    for _ in 0..2 {
        test.load(tasks(), [task(1, 1, "a")]);
        test.mock().answer(tasks(), Reply::status(401));
        let list = test.client().watch(tasks());
        assert_eq!(
            test.run(test.client().fetch(tasks())).unwrap_err().status(),
            Some(401)
        );
        assert_eq!(test.client().query(stored_task(1)), None);
        assert_eq!(
            (test.sent().len(), list.current().error().unwrap().status()),
            (2, Some(401))
        );
    }
}

#[test]
fn tracing_has_a_span_for_each_call_and_no_credential() {
    #[derive(Clone, Default)]
    struct Output(Arc<Mutex<Vec<u8>>>);
    impl std::io::Write for Output {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.lock().unwrap().write(bytes)
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let output = Output::default();
    let writer = output.clone();
    let subscriber = tracing_subscriber::fmt()
        .with_writer(move || writer.clone())
        .with_span_events(tracing_subscriber::fmt::format::FmtSpan::CLOSE);
    tracing::subscriber::with_default(subscriber.finish(), || {
        let test = Harness::with(|client| client.middleware(normkit::middleware::Tracing::new()));
        let call = || get_task(1).args(json!({"api_key": "hunter2"}));
        test.mock().answer(call(), Reply::status(404));
        test.run(test.client().get(call())).unwrap_err();
        test.client().expire(call());
        test.run(test.client().get(call())).unwrap_err();
        let _watch = test.client().watch(call().verify(true));
        test.mock().answer(call(), Reply::ok(&task(1, 1, "a")));
        test.mock().answer(delete_task(2), Reply::status(204));
        test.run(test.client().mutate(delete_task(2))).unwrap();
    });
    let text = String::from_utf8(output.0.lock().unwrap().clone()).unwrap();
    for wanted in [
        "call{route=\"GET /tasks/:id\"",
        "status=404",
        "reason=requested",
        "a call failed",
        "reason=check",
        "a check found a difference",
        "give DELETE /tasks/:id `expires",
        "close",
    ] {
        assert!(text.contains(wanted), "{wanted} is not in {text}");
    }
    assert!(!text.contains("hunter2"), "{text}");
}
