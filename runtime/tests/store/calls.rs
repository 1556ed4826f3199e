//! Kinds of endpoint, errors, and cancelling.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use normkit::http::{Options, Response, Retry};
use normkit::testing::{Harness, Reply};
use normkit::{
    Bytes, Call, Download, Error, ErrorPolicy, Method, Ref, Request, Schema, Statuses, Text,
};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::api::*;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Problem {
    why: String,
}

#[test]
fn errors_are_told_apart() {
    let call = || {
        Call::<Task, Problem>::new(Request::pattern(Method::GET, "/task"))
            .errors(Statuses::one(&["4XX"]))
    };
    let test = Harness::new();
    let failure = |reply| {
        test.mock().answer(call(), reply);
        test.run(test.client().fetch(call())).unwrap_err()
    };
    let problem = Problem { why: "gone".into() };
    assert_eq!(failure(Reply::error(404, &problem)).body(), Some(&problem));
    assert_eq!(
        test.client().peek(call()).error().unwrap().body(),
        Some(&problem)
    );
    assert!(
        matches!(failure(Reply::error(500, &problem)), Error::Status(response) if response.status() == 500)
    );
    assert!(
        matches!(failure(Reply::response(Response::new(404, "<h1>"))), Error::Status(response) if response.text() == "<h1>")
    );
    assert!(matches!(
        failure(Reply::network_failure()),
        Error::Transport(_)
    ));
    let Error::Decode {
        error, response, ..
    } = failure(Reply::json(&json!({"id": 1, "owner": []})))
    else {
        panic!()
    };
    assert_eq!(
        (error.path(), response.text()),
        ("owner", r#"{"id":1,"owner":[]}"#.to_owned())
    );
    let page = Response::new(200, "<html>").with_header("content-type", "text/html");
    assert!(
        failure(Reply::response(page))
            .to_string()
            .ends_with("expected JSON, but the body is \"text/html\"")
    );
    assert!(matches!(
        test.run(test.client().get(read::<Task>("/tasks/:id"))),
        Err(Error::Request(_))
    ));
}

#[test]
fn nesting_has_a_limit_that_can_be_set() {
    let nested =
        |levels| Reply::response(Response::new(200, "[".repeat(levels) + &"]".repeat(levels)));
    let accepts = |test: &Harness, levels| {
        test.mock()
            .answer(read::<normkit::Json>("/deep"), nested(levels));
        let stored = test
            .run(test.client().fetch(read::<normkit::Json>("/deep")))
            .is_ok();
        assert_eq!(
            test.run(test.client().send(read::<normkit::Json>("/deep")))
                .is_ok(),
            stored
        );
        stored
    };
    assert_eq!(
        [128, 129, 1_000_000].map(|levels| accepts(&Harness::new(), levels)),
        [true, false, false]
    );
    assert_eq!(
        [8, 9].map(|levels| accepts(&Harness::with(|client| client.max_nesting(8)), levels)),
        [true, false]
    );
}

#[test]
fn an_errors_body_obeys_the_limit_on_nesting() {
    let call = || {
        Call::<Task, normkit::Json>::new(Request::pattern(Method::GET, "/task"))
            .errors(Statuses::one(&["4XX"]))
    };
    let is_decoded = |limit, levels| {
        let test = Harness::with(|client| client.max_nesting(limit));
        let body = "[".repeat(levels) + &"]".repeat(levels);
        test.mock()
            .answer(call(), Reply::response(Response::new(400, body)));
        let client = test.client();
        [
            test.run(client.fetch(call())).unwrap_err(),
            test.run(client.send(call())).unwrap_err(),
            client.peek(call()).error().unwrap().clone(),
        ]
        .map(|error| matches!(error, Error::Api { .. }))
    };
    assert_eq!(is_decoded(8, 8), [true; 3]);
    assert_eq!(is_decoded(8, 9), [false; 3]);
    assert_eq!(is_decoded(200, 200), [true; 3]);
}

#[test]
fn send_skips_the_store() {
    let test = with_two_tasks();
    let response = Response::new(200, serde_json::to_vec(&task(1, 1, "raw")).unwrap())
        .with_header("etag", "7");
    test.mock().answer(get_task(1), Reply::response(response));
    let exchange = test.run(test.client().exchange(get_task(1))).unwrap();
    assert_eq!(
        (&*exchange.output().title, exchange.headers().get("etag")),
        ("raw", Some("7"))
    );
    assert_eq!(test.shown(get_task(1)).title, "a");
}

#[test]
fn text_bytes_and_streams() {
    let test = Harness::new();
    test.mock()
        .answer(read::<Bytes>("/file"), Reply::ok(&[0xff, 0].into()));
    test.mock()
        .answer(read::<Text>("/text"), Reply::ok(&"say \"hi\"".into()));
    assert_eq!(
        **test.run(test.client().get(read::<Bytes>("/file"))).unwrap(),
        [0xff, 0]
    );
    assert_eq!(
        *test.run(test.client().get(read::<Text>("/text"))).unwrap(),
        "say \"hi\""
    );
    let mut download = test
        .run(test.client().send(read::<Download>("/file")))
        .unwrap();
    assert_eq!(*test.run(download.chunk()).unwrap().unwrap(), [0xff, 0]);
    test.mock().answer(
        read::<Text>("/file"),
        Reply::response(Response::new(404, "none")),
    );
    assert_eq!(
        test.run(test.client().send(read::<Download>("/file")))
            .unwrap_err()
            .response()
            .unwrap()
            .text(),
        "none"
    );
}

#[test]
fn graphql_over_post_is_a_cached_read() {
    #[derive(Serialize, Deserialize, Schema)]
    struct Data {
        task: Ref<Task>,
    }
    let query = |id: u64| {
        let body = json!({"query": "query($id: ID!) { task(id: $id) { id owner title done } }", "variables": {"id": id}});
        let unwrap_data = |_: &Request, response: Response| {
            let data =
                serde_json::from_slice::<serde_json::Value>(response.body()).unwrap()["data"]
                    .to_string();
            response.with_body(data)
        };
        Call::<Data>::new(Request::pattern(Method::POST, "/graphql").json(&body))
            .options(Options::new().post_process(unwrap_data))
    };
    let test = Harness::new();
    test.mock().intercept(query(0), |sent| {
        let id = sent.json::<serde_json::Value>().unwrap()["variables"]["id"]
            .as_u64()
            .unwrap();
        Reply::json(&json!({"data": {"task": task(id, 1, "t")}}))
    });
    assert_eq!(
        [1, 2, 1].map(|id| test.run(test.client().get(query(id))).unwrap().task.id),
        [1, 2, 1]
    );
    assert_eq!(test.sent().len(), 2);
    assert_eq!(test.shown(get_task(2)).title, "t");
}

#[test]
fn any_async_function_is_an_endpoint() {
    let runs = Arc::new(AtomicUsize::new(0));
    let from_disk = |id: u64| {
        let runs = runs.clone();
        Call::<Task, Problem>::from_fn("disk", &json!({"id": id}), move || {
            runs.fetch_add(1, Ordering::Relaxed);
            async move {
                if id < 9 {
                    Ok(task(id, 1, "disk"))
                } else {
                    Err(Error::api(404, Problem { why: "no".into() }))
                }
            }
        })
    };
    let test = with_two_tasks();
    assert_eq!(
        [1, 3, 1].map(|id| test.run(test.client().get(from_disk(id))).unwrap().id),
        [1, 3, 1]
    );
    assert_eq!(titles(&test.shown(tasks())), ["disk", "b"]);
    assert_eq!(
        test.run(test.client().get(from_disk(2).inferred()))
            .unwrap()
            .title,
        "b"
    );
    assert_eq!(
        test.run(test.client().get(from_disk(9)))
            .unwrap_err()
            .body()
            .unwrap()
            .why,
        "no"
    );
    assert_eq!((runs.load(Ordering::Relaxed), test.sent().len()), (3, 0));
}

#[test]
fn headers_for_every_call_and_for_one() {
    let test = Harness::with(|client| {
        client.options(
            Options::new()
                .header("X-App", "all")
                .header("X-Mode", "all"),
        )
    });
    let _call = test.start(
        test.client()
            .fetch(tasks().options(Options::new().header("X-Mode", "one"))),
    );
    let sent = test.open_request("GET /tasks");
    assert_eq!(
        (sent.headers().get("x-app"), sent.headers().get("x-mode")),
        (Some("all"), Some("one"))
    );
}

#[test]
fn only_reads_are_retried() {
    let test = Harness::with(|client| client.options(Options::new().retry(Retry::times(3))));
    let mut failures = 2;
    test.mock().intercept(get_task(0), move |_| {
        failures -= 1;
        if failures < 0 {
            Reply::ok(&task(1, 1, "a"))
        } else {
            Reply::response(Response::new(503, "").with_header("retry-after", "7"))
        }
    });
    let call = test.start(test.client().get(get_task(1)));
    test.advance(seconds(13));
    assert_eq!((test.sent().len(), call.output().is_some()), (2, false));
    test.advance(seconds(1));
    assert!(call.output().unwrap().is_ok());

    test.mock().answer(delete_task(1), Reply::status(503));
    assert_eq!(
        test.run(test.client().fetch(delete_task(1)))
            .unwrap_err()
            .status(),
        Some(503)
    );
    assert_eq!(test.sent(), ["GET /tasks/1", "DELETE /tasks/1"]);
}

#[test]
fn a_timeout_takes_back_the_optimistic_update() {
    let test = with_two_tasks();
    let call = patch_task(1, json!({"title": "x"}))
        .optimistic(true)
        .options(Options::new().timeout(seconds(5)));
    assert!(matches!(
        test.run(test.client().fetch(call)),
        Err(Error::Transport(_))
    ));
    assert_eq!(test.shown(get_task(1)).title, "a");
}

#[test]
fn a_shared_request_lives_while_anyone_waits() {
    let test = Harness::new();
    let [first, second] = [(); 2].map(|()| test.start(test.client().get(tasks())));
    let request = test.open_request("GET /tasks");
    drop(first);
    assert!(request.is_open());
    request.respond_json(&[task(1, 1, "a")]);
    assert_eq!(second.output().unwrap().unwrap().len(), 1);

    let (call, watch) = (
        test.start(test.client().get(get_task(2))),
        test.client().watch(get_task(2)),
    );
    let request = test.open_request("GET /tasks/2");
    drop(call);
    assert!(request.is_open());
    drop(watch);
    test.settle();
    assert!(!request.is_open());
    assert_eq!(test.sent(), ["GET /tasks", "GET /tasks/2"]);
}

#[test]
fn prefetches_run_side_by_side() {
    let test = with_two_tasks();
    for id in [1, 3, 4] {
        test.client().prefetch(get_task(id));
    }
    assert_eq!(
        test.mock().open_requests(),
        ["GET /tasks/3", "GET /tasks/4"]
    );
    let joined = test.start(test.client().get(get_task(4)));
    test.reply("GET /tasks/4", task(4, 1, "d"));
    assert_eq!(
        (joined.output().unwrap().unwrap().id, test.sent().len()),
        (4, 2)
    );
}

#[test]
fn get_falls_back_on_old_data_only_after_a_soft_error() {
    let after = |status, policy| {
        let test = with_two_tasks();
        test.advance(seconds(61));
        test.mock().answer(tasks(), Reply::status(status));
        test.run(test.client().get(tasks().error_policy(policy)))
            .map(|list| list.len())
            .map_err(|error| error.status())
    };
    assert_eq!(
        [
            after(503, ErrorPolicy::default()),
            after(403, ErrorPolicy::default())
        ],
        [Ok(2), Err(Some(403))]
    );
    assert_eq!(
        after(
            429,
            ErrorPolicy::SoftIf(|error| error.status() == Some(429))
        ),
        Ok(2)
    );
}

#[test]
fn optimism_is_one_switch() {
    let test = Harness::with(|client| client.optimistic(true));
    test.load(tasks(), [task(1, 1, "a"), task(2, 1, "b")]);
    let _calls = (
        test.start(test.client().fetch(delete_task(1))),
        test.start(test.client().fetch(delete_task(2).optimistic(false))),
    );
    assert_eq!(titles(&test.shown(tasks())), ["b"]);
}

#[test]
fn the_client_and_its_futures_cross_threads() {
    fn assert_shareable<T: Clone + Send + Sync + 'static>(_: &T) {}
    let test = with_two_tasks();
    assert_shareable(test.client());
    let future = test.client().get(get_task(2));
    let title = std::thread::spawn(|| Harness::new().run(future).unwrap().title.clone());
    assert_eq!(title.join().unwrap(), "b");
}

#[test]
fn an_error_shows_the_servers_reason_unless_it_is_about_credentials() {
    let options = normkit::http::Options::new().header("authorization", "Bearer s3cret");
    let test = Harness::with(|client| client.options(options));
    let shown = |status, body: serde_json::Value| {
        let reply = Reply::json_with_status(status, &body);
        test.mock().answer(get_task(1), reply);
        let error = test.run(test.client().fetch(get_task(1))).unwrap_err();
        error.to_string()
    };
    let nested = json!({"error": {"message": "no\ntitle"}});
    assert!(shown(422, nested).ends_with(r#"status 422: "no\ntitle""#));
    assert!(shown(500, json!({"message": "x".repeat(9000)})).len() < 300);
    assert!(shown(400, json!({"message": "s3cret has expired"})).ends_with("status 400"));
    assert!(shown(401, json!({"message": "bad key k3y"})).ends_with("status 401"));
}

#[test]
fn a_reset_drops_the_last_users_token() {
    use normkit::http::{Credential, Options, Scheme};
    let user = std::sync::Arc::new(std::sync::Mutex::new("first"));
    let session = std::sync::Arc::clone(&user);
    let credential = Credential::refreshing(move || {
        std::future::ready(Ok::<_, std::io::Error>(session.lock().unwrap().to_string()))
    });
    let options = Options::new().authorize(Scheme::bearer(), credential);
    let test = Harness::with(|builder| builder.options(options));
    let _watch = test.client().watch(tasks());
    for (next, sent) in [("second", "Bearer first"), ("third", "Bearer second")] {
        let request = test.open_request("GET /tasks");
        assert_eq!(request.headers().get("authorization"), Some(sent));
        test.reply("GET /tasks", [task(1, 1, "a")]);
        *user.lock().unwrap() = next;
        test.client().reset();
    }
}
