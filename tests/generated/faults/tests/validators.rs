//! Entity tags make refetches cheap, and guard writes.

use std::time::Duration;

use normkit_faults::documents::resources::Documents;
use normkit_faults::documents::types::DocumentEdit;
use serde_json::json;

use crate::support::{Test, body, fresh, ok, status};

/// Each text that document 1 has had, and the statuses that its reads were answered with.
struct History {
    texts: Vec<String>,
    reads: Vec<u16>,
}

fn documents() -> Test<History> {
    let history = History {
        texts: vec!["first".to_owned()],
        reads: Vec::new(),
    };
    Test::new(history, |History { texts, reads }, request| {
        let tag = |texts: &[String]| format!("\"v{}\"", texts.len());
        let names_latest = |header| request.header(header) == Some(&tag(texts));
        let response = match request.route() {
            "GET /documents/1" if names_latest("if-none-match") => status(304),
            "GET /documents/1" => ok(json!({"id": 1, "text": texts.last()})),
            "PATCH /documents/1" if names_latest("if-match") => {
                texts.push(body(request.body["text"].clone()));
                ok(json!({"id": 1, "text": texts.last()}))
            }
            "PATCH /documents/1" => return status(412),
            _ => request.unexpected(),
        };
        if request.route().starts_with("GET") {
            reads.push(response.status());
        }
        response.with_header("etag", tag(texts))
    })
}

#[test]
fn etag_not_used() {
    let test = documents();
    let mut page = test.watch(Documents::get(1));
    let first = test.next(&mut page).value().cloned().unwrap();

    test.advance(Duration::from_secs(61));
    test.client().revalidate();
    test.settle();
    assert_eq!(fresh(&page)["text"], "first");
    assert!(normkit::Ref::ptr_eq(
        &first,
        page.current().value().unwrap()
    ));

    // The 304 gave the document a new lifetime.
    test.advance(Duration::from_secs(59));
    assert_eq!(test.get(Documents::get(1))["text"], "first");
    assert_eq!(test.server().reads, [200, 304]);
}

#[test]
fn a_412_refetches_the_record_and_its_new_tag_lets_the_write_through() {
    let test = documents();
    let page = test.watch(Documents::get(1));
    let save = || {
        let tag = test.client().etag(Documents::get(1)).unwrap();
        let edit = Documents::partial_update(1, &DocumentEdit::new().text("mine"));
        test.run(test.client().mutate(edit.if_match(tag)))
    };

    test.server().texts.push("theirs".to_owned());
    assert_eq!(save().unwrap_err().status(), Some(412));
    assert_eq!(fresh(&page)["text"], "theirs");

    save().unwrap();
    assert_eq!(fresh(&page)["text"], "mine");
}
