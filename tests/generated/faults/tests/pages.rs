//! A list of several pages is fetched again.

use std::time::Duration;

use normkit::Endpoint;
use normkit_faults::messages::resources::Messages;
use normkit_faults::messages::types::NewMessage;
use serde_json::json;

use crate::support::{Test, column, fresh, ok};

/// Messages from `newest` down to 1, by cursor in pages of three.
fn feed(newest: i64) -> Test<i64> {
    Test::new(newest, |newest, request| {
        let message = |id| json!({"id": id, "text": "message"});
        match request.route() {
            "GET /messages" => {
                let cursor = request.argument::<String>("cursor");
                let first = cursor.map_or(*newest, |cursor| cursor.parse::<i64>().unwrap() - 1);
                let items: Vec<_> = (1..=first).rev().take(3).map(message).collect();
                let next = (first > 3).then(|| (first - 2).to_string());
                ok(json!({"items": items, "next_cursor": next}))
            }
            "POST /messages" => {
                *newest += 1;
                ok(message(*newest))
            }
            _ => request.unexpected(),
        }
    })
}

#[test]
fn last_loaded_item_falls_off() {
    let test = feed(6);
    let list = test.watch(Messages::list());
    test.run(test.client().load_more(Messages::list())).unwrap();
    let ids = || column(&fresh(&list)["items"], "id");
    assert_eq!(ids(), json!([6, 5, 4, 3, 2, 1]));

    test.mutate(Messages::create(&NewMessage::new("message")));
    assert_eq!(ids(), json!([7, 6, 5, 4, 3, 2, 1]));
}

#[test]
fn long_list_refetches_every_page() {
    let test = feed(300);
    let limited = || Messages::list().into_call().max_pages(5);
    let list = test.watch(limited());
    for _ in 1..50 {
        test.run(test.client().load_more(limited())).unwrap();
    }
    test.requests();

    test.advance(Duration::from_secs(61));
    test.client().revalidate();
    assert_eq!(test.requests().len(), 5);
    // What is kept is five pages in a row.
    let ids = column(&fresh(&list)["items"], "id");
    let first = ids[0].as_i64().unwrap();
    assert_eq!(ids, json!(Vec::from_iter((first - 14..=first).rev())));
}
