//! Whatever an app and its network do, the views end right and the requests stop.

use std::time::Duration;

use normkit::http::Response;
use normkit::testing::Sent;
use serde_json::json;

use super::*;

/// Each task's title is the number of mutations that the server has applied.
fn answer(request: &Sent, applied: &mut u64) -> Response {
    let row = |id| task(id, 1, &applied.to_string());
    let body = match request.argument("id") {
        _ if request.method() != Method::GET => {
            *applied += 1;
            json!(task(0, 1, &applied.to_string()))
        }
        Some(id) => json!(row(id)),
        None => json!([row(0), row(1), row(2)]),
    };
    Response::new(200, body.to_string())
}

fn watch_any(test: &Harness, rng: &mut fastrand::Rng) -> Watch<Option<String>> {
    match rng.u64(..4) {
        3 => (test.client().watch(tasks())).field(|list| list[list.len() - 1].title.clone()),
        id => (test.client().watch(get_task(id))).field(|task| task.title.clone()),
    }
}

#[test]
fn fuzz_every_view_is_right_within_the_bound_once_the_server_answers() {
    for seed in 0..rounds(300) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (limit, is_optimistic) = (rng.usize(1..4), rng.bool());
        let test = verified_with(|builder| builder.max_refetches(limit).optimistic(is_optimistic));
        let (client, mut applied) = (test.client(), 0);
        let (mut watches, mut calls) = (Vec::new(), Vec::new());
        // The server's answer is fixed when it gets a request, and arrives at any later time.
        let mut answers: Vec<(Sent, Response)> = Vec::new();
        let mut serve = |answers: &mut Vec<_>| {
            for request in test.mock().take_requests() {
                answers.push((request.clone(), answer(&request, &mut applied)));
            }
            applied
        };
        for _ in 0..120 {
            match rng.u8(..24) {
                0..3 => watches.push(watch_any(&test, &mut rng)),
                3 if !watches.is_empty() => drop(watches.swap_remove(rng.usize(..watches.len()))),
                4..7 => {
                    calls.push(test.start(client.mutate(patch_task(0, json!({"done": false})))))
                }
                7 if !calls.is_empty() => drop(calls.swap_remove(rng.usize(..calls.len()))),
                8 => calls.push(test.start(client.get(get_task(rng.u64(..3))))),
                9 => client.set_online(rng.bool()),
                10 => client.set_visible(rng.bool()),
                11 => match rng.u8(..5) {
                    0 => client.reset(),
                    1 => drop(client.sweep()),
                    2 => client.invalidate(tasks()),
                    3 => client.revalidate(),
                    _ => client.expire(get_task(1)),
                },
                12 => test.advance(Duration::from_millis(rng.u64(..20_000))),
                13 if !answers.is_empty() => {
                    answers.swap_remove(rng.usize(..answers.len())).0.fail()
                }
                _ if !answers.is_empty() => {
                    let (request, response) = answers.swap_remove(rng.usize(..answers.len()));
                    request.respond(response);
                }
                _ => {}
            }
            serve(&mut answers);
        }
        client.set_online(true);
        client.set_visible(true);
        let (mut requests, mut last) = (0, 0);
        for _ in 0..300 {
            test.advance(Duration::from_millis(100));
            last = serve(&mut answers);
            requests += answers.len();
            answers
                .drain(..)
                .for_each(|(request, response)| request.respond(response));
        }
        assert!(requests < 60, "seed {seed}: {requests} requests");
        for title in watches.iter().map(Watch::current) {
            assert_eq!(title, Some(last.to_string()), "seed {seed}");
        }
        test.advance(seconds(600));
        assert_eq!(test.sent(), NO_REQUESTS, "seed {seed}");
    }
}
