//! What clients send and show under each edition, where a spec's methods or types mislead.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use normkit::http::{Options, Retry};
use normkit::{Endpoint, Model, Read};
use normkit_codegen::{Generator, OperationSettings};
use normkit_inferred::{first, second, verified};
use serde_json::{Value, json};

use crate::support::{Test, body, ok, shown, wire};

const NOTHING: [&str; 0] = [];

/// Lets every check that is due be sent.
fn rest(test: &Test) {
    test.harness.advance(Duration::from_secs(31));
}

/// Each answer has the next number.
fn raffle() -> Test {
    let (test, drawn) = (Test::new(), AtomicU32::new(0));
    test.serve(move |_, _, _| {
        let number = (drawn.fetch_add(1, Ordering::Relaxed) + 1).to_string();
        ok(&json!({"ticket": number, "codes": [number], "ok": true}))
    });
    test
}

#[test]
fn a_get_that_acts_is_never_cached_shared_or_repeated() {
    use second::acts::{raffle, session_revoke, tickets};
    let test = self::raffle();
    let client = test.harness.client();
    let draw = || client.mutate(raffle::get_raffle_draw());
    let both = [test.harness.start(draw()), test.harness.start(draw())];
    test.harness.settle();
    let tickets = both.map(|it| wire(&it.output().unwrap().unwrap())["ticket"].clone());
    assert_eq!(tickets, ["1", "2"]);

    let codes = test
        .harness
        .run(client.mutate(tickets::get_tickets_generate_codes()));
    assert_eq!(wire(&codes.unwrap())["codes"], json!(["3"]));
    test.harness
        .run(client.mutate(session_revoke::get_session_revoke()))
        .unwrap();
    rest(&test);
    assert_eq!(test.requests().len(), 4);
}

#[test]
fn a_get_that_acts_is_not_retried() {
    let test = Test::with(|builder| builder.options(Options::new().retry(Retry::times(3))));
    test.respond("GET /raffle/draw", crate::support::empty(503));
    let client = test.harness.client();
    let _second = test
        .harness
        .start(client.mutate(second::acts::raffle::get_raffle_draw()));
    let _verified = test
        .harness
        .start(client.get(verified::acts::raffle::get_raffle_draw()));
    rest(&test);
    assert_eq!(test.requests(), ["GET /raffle/draw"; 2]);
}

#[test]
fn with_verify_alone_a_get_that_acts_keeps_its_type_and_is_sent_as_a_mutation() {
    use verified::acts::{raffle::get_raffle_draw, tickets::get_tickets_generate_codes};
    let test = raffle();
    let codes = test.watch(get_tickets_generate_codes());
    assert_eq!(test.get(get_raffle_draw())["ticket"], "2");
    assert_eq!(test.get(get_raffle_draw())["ticket"], "3");
    rest(&test);
    assert_eq!(
        wire(codes.current().value().unwrap())["codes"],
        json!(["1"])
    );
    assert_eq!(test.requests().len(), 3);
}

#[test]
fn with_no_settings_a_get_that_acts_is_left_out_of_checks() {
    let test = Test::with(|builder| builder.verify(true));
    test.on("GET /raffle/draw", json!({"ticket": "1"}));
    test.on("POST /owls/release", Value::Null);
    let _ticket = test.watch(first::acts::raffle::get_raffle_draw());
    test.fetch(first::owls::owls::post_owls_release());
    rest(&test);
    assert_eq!(test.requests(), ["GET /raffle/draw", "POST /owls/release"]);
}

/// Watches the list, and has `add` put milk on it twice.
fn shop<E>(list: E, add: impl Fn(&Test))
where
    E: Endpoint<Output: Model + serde::Serialize, Effect = Read>,
{
    let (test, count) = (Test::new(), AtomicU32::new(0));
    test.serve(move |method, _, _| {
        let added = u32::from(method == "POST");
        let ids = 0..count.fetch_add(added, Ordering::Relaxed) + added;
        ok(&ids.map(|id| json!({"id": id, "name": "milk"})).collect())
    });
    let items = test.watch(list);
    add(&test);
    add(&test);
    rest(&test);
    assert_eq!(shown(&items).as_array().unwrap().len(), 2);
    let posts = test
        .requests()
        .into_iter()
        .filter(|it| it.starts_with("POST"));
    assert_eq!(Vec::from_iter(posts), ["POST /shopping/list?name=milk"; 2]);
}

#[test]
fn a_post_beside_a_get_with_the_same_answer_is_a_mutation() {
    use second::shopping::shopping::{post_shopping_list, show_items};
    shop(show_items(), |test| {
        let added = test.harness.client().mutate(post_shopping_list("milk"));
        test.harness.run(added).unwrap();
    });
}

#[test]
fn with_no_edition_such_a_post_keeps_its_type_and_is_sent_as_a_mutation() {
    use first::shopping::shopping::{post_shopping_list, show_items};
    shop(show_items(), |test| {
        _ = test.get(post_shopping_list("milk"))
    });
}

#[test]
fn with_no_edition_a_watcher_of_such_a_post_sends_it_once() {
    use first::shopping::shopping::post_shopping_list;
    let test = Test::with(|builder| builder.verify(true));
    let items = json!([{"id": 1, "name": "milk"}]);
    test.on("POST /shopping/list?name=milk", items.clone());
    test.on("POST /shopping/list?name=tea", json!([]));
    test.harness.client().prefetch(post_shopping_list("milk"));
    let added = test.watch(post_shopping_list("milk"));
    test.fetch(post_shopping_list("tea"));
    test.harness.client().expire(post_shopping_list("milk"));
    test.harness.advance(Duration::from_secs(3600));
    assert_eq!(wire(added.current().value().unwrap()), items);
    assert_eq!(test.requests().len(), 2);
}

fn mail() -> Test {
    let test = Test::new();
    test.serve(|_, url, _| {
        let text = if url.contains("format=html") {
            "<b>hi</b>"
        } else {
            "hi"
        };
        let message = json!({"id": "m", "text": text});
        ok(&if url.starts_with("/messages/") {
            message
        } else {
            json!([message])
        })
    });
    test
}

#[test]
fn another_format_neither_answers_nor_overwrites_an_items_read() {
    macro_rules! check {
        ($api:path) => {{
            use $api::{get_message, list_messages};
            let test = mail();
            let plain = test.watch(get_message("m"));
            let html = test.watch(get_message("m").format("html"));
            let list = test.watch(list_messages().text_format("html"));
            assert_eq!(shown(&html)["text"], "<b>hi</b>");
            assert_eq!(shown(&list)[0]["text"], "<b>hi</b>");
            assert_eq!(shown(&plain)["text"], "hi");
        }};
    }
    check!(first::mail::mail);
    check!(second::mail::mail);
}

#[test]
fn an_items_parameter_keeps_its_answer_apart_unless_it_is_known_to_be_harmless() {
    use second::mail::mail::get_message;
    let test = Test::new();
    let says = |line, text| test.on(line, json!({"id": "m", "text": text}));
    says("GET /messages/m", "hi");
    let plain = test.watch(get_message("m"));

    says("GET /messages/m", "an older text");
    assert_eq!(
        test.get(get_message("m").x_revision("3"))["text"],
        "an older text"
    );
    assert_eq!(shown(&plain)["text"], "hi");

    says("GET /messages/m?alt=json", "edited");
    test.fetch(get_message("m").x_request_id("r").alt(body(json!("json"))));
    assert_eq!(shown(&plain)["text"], "edited");
}

/// Two owls, until one is released.
fn aviary(test: Test) -> Test {
    let count = AtomicU32::new(2);
    test.serve(move |_, url, sent| match url {
        "/owls/count" => ok(&json!({"count": count.load(Ordering::Relaxed)})),
        "/owls/get" => ok(&json!({"id": sent["id"], "name": "Hoot"})),
        "/owls/list" => ok(&json!([{"id": "a", "name": "Hoot"}])),
        _ => {
            count.fetch_sub(1, Ordering::Relaxed);
            crate::support::empty(204)
        }
    });
    test
}

#[test]
fn a_post_that_reads_is_cached_and_watched_and_makes_nothing_stale() {
    use second::owls::owls::{post_owls_count, post_owls_get, post_owls_list, post_owls_release};
    let test = aviary(Test::new());
    let _list = test.watch(post_owls_list(&json!({})));
    let count = test.watch(post_owls_count(&json!({})));
    for id in ["a", "b", "a"] {
        assert_eq!(test.get(post_owls_get(&body(json!({"id": id}))))["id"], id);
    }
    rest(&test);
    let reads = [
        "POST /owls/list",
        "POST /owls/count",
        "POST /owls/get",
        "POST /owls/get",
    ];
    assert_eq!(test.requests(), reads);

    test.fetch(post_owls_release());
    rest(&test);
    assert_eq!(shown(&count), json!({"count": 1}));
}

#[test]
fn with_verify_alone_a_post_that_reads_keeps_its_type_and_sets_off_nothing() {
    use verified::owls::owls::{post_owls_count, post_owls_get, post_owls_list};
    let test = aviary(Test::new());
    let client = test.harness.client();
    let list = test.watch(post_owls_list(&json!({})));
    test.harness
        .run(client.mutate(post_owls_get(&body(json!({"id": "a"})))))
        .unwrap();
    test.harness
        .run(client.mutate(post_owls_count(&json!({}))))
        .unwrap();
    rest(&test);
    assert!(list.current().is_fresh());
    assert_eq!(
        test.requests(),
        ["POST /owls/list", "POST /owls/get", "POST /owls/count"]
    );
}

#[test]
fn calls_carry_their_own_verify_settings() {
    macro_rules! checked {
        ($api:path, client verifies: $verifies:literal) => {{
            use $api::{post_owls_count, post_owls_list, post_owls_release};
            let test = aviary(Test::with(|builder| builder.verify($verifies)));
            let _list = test.watch(post_owls_list(&json!({})));
            let _count = test.watch(post_owls_count(&json!({})));
            test.fetch(post_owls_release());
            rest(&test);
            let mut checks = test.requests().split_off(3);
            checks.sort();
            checks
        }};
    }
    let (count, list) = ("POST /owls/count", "POST /owls/list");
    assert_eq!(
        checked!(second::owls::owls, client verifies: false),
        [count, list]
    );
    assert_eq!(
        checked!(second::owls_exempt::owls, client verifies: true),
        [list]
    );
    assert_eq!(
        checked!(second::owls_off::owls, client verifies: true),
        NOTHING
    );
    assert_eq!(
        checked!(second::owls_opted_in::owls, client verifies: false),
        [count]
    );
}

#[test]
fn first_is_an_offset_beside_max() {
    let test = Test::new();
    test.on("GET /moths?max=2", json!([{"id": "a"}, {"id": "b"}]));
    test.on("GET /moths?max=2&first=2", json!([{"id": "c"}]));
    let (client, list) = (
        test.harness.client(),
        second::moths::moths::get_moths().max(2),
    );
    let moths = test.watch(&list);
    test.harness.run(client.load_more(&list)).unwrap();
    assert_eq!(
        shown(&moths),
        json!([{"id": "a"}, {"id": "b"}, {"id": "c"}])
    );
    assert!(!client.has_more(&list));
}

#[test]
fn an_envelopes_only_list_is_its_page_and_max_pages_limits_what_is_kept() {
    let test = Test::new();
    for (query, name, next) in [
        ("", "a", "1"),
        ("?cursor=1", "b", "2"),
        ("?cursor=2", "c", "3"),
    ] {
        let page = json!({"members": [name], "page_info": {"next_cursor": next}});
        test.on(&format!("GET /moths.names{query}"), page);
    }
    let (client, list) = (
        test.harness.client(),
        second::moths::moths_names::get_moths_names(),
    );
    let names = test.watch(&list);
    test.harness.run(client.load_more(&list)).unwrap();
    test.harness.run(client.load_more(&list)).unwrap();
    assert_eq!(shown(&names)["members"], json!(["a", "b"]));
    assert!(!client.has_more(&list));
    test.fetch(&list);
    assert_eq!(shown(&names)["members"], json!(["a", "b"]));
}

#[test]
fn max_pages_needs_a_paged_list_and_a_page() {
    let refusal = |spec, name, pages| {
        let settings = OperationSettings::new().max_pages(pages);
        let generator = Generator::new(format!("specs/edition/{spec}.yaml"));
        generator
            .edition(2)
            .operation(name, settings)
            .analyze()
            .unwrap_err()
            .to_string()
    };
    assert!(refusal("ferries", "GET /ferries/{id}", 2).contains("which is no paged list"));
    assert!(refusal("moths", "GET /moths", 0).contains("at least one page"));
}

#[test]
fn a_list_described_as_one_record_gets_a_warning_whose_overlay_repairs_it() {
    let generator = Generator::new("specs/edition/ferries.yaml").edition(2);
    let api = generator.analyze().unwrap();
    let actions = api.warnings()[0].message().rsplit('`').nth(1).unwrap();
    let overlay = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("ferries-overlay.yaml");
    std::fs::write(&overlay, format!("overlay: 1.0.0\n{actions}\n")).unwrap();

    let api = generator.overlay(overlay).analyze().unwrap();
    assert!(api.warnings().is_empty(), "{:?}", api.warnings());
    let list = &serde_json::from_str::<Value>(&api.to_json()).unwrap()["operations"][0];
    assert_eq!(
        (&list["role"], &list["paging"]),
        (&json!("list"), &json!("page number"))
    );
}
