//! Request bodies.

use normkit::{Date, File};
use normkit_cases::wire;

use crate::support::{Server, round_trip, sent};

#[tokio::test]
async fn form_body() {
    use normkit_cases::form_body::plots::claim_plot::{self, Body};
    let size = claim_plot::BodySize::new().w(3).h(8);
    let body = Body::new("Peas & 2+2")
        .shed(false)
        .crops(["leek", "bean"])
        .size(size);
    let request = sent(normkit_cases::form_body::plots::claim_plot(&body)).await;
    assert_eq!(request.line, "POST /plots");
    assert_eq!(
        request.header("content-type"),
        Some("application/x-www-form-urlencoded")
    );
    assert_eq!(
        request.text(),
        "name=Peas+%26+2%2B2&shed=false&crops=leek&crops=bean&size%5Bw%5D=3&size%5Bh%5D=8"
    );
}

#[tokio::test]
async fn multipart_upload() {
    use normkit_cases::multipart_upload::entries::submit_entry;
    let body = submit_entry::Body::new(File::new("dawn.png", [0x89, 0x50, 0x00, 0xff]), "Dawn")
        .drafts([b"one", b"two"])
        .year(2030)
        .camera(submit_entry::BodyCamera::new().iso(200));
    let request = sent(submit_entry(&body)).await;
    assert_eq!(request.line, "POST /entries");
    let expected: [(&str, Option<&str>, &[u8]); 6] = [
        (
            r#"name="picture"; filename="dawn.png""#,
            Some("image/png"),
            &[0x89, 0x50, 0x00, 0xff],
        ),
        (r#"name="drafts""#, Some("application/octet-stream"), b"one"),
        (r#"name="drafts""#, Some("application/octet-stream"), b"two"),
        (r#"name="title""#, None, b"Dawn"),
        (r#"name="year""#, None, b"2030"),
        (
            r#"name="camera""#,
            Some("application/json"),
            br#"{"iso":200}"#,
        ),
    ];
    let parts = request.parts();
    assert_eq!(parts.len(), expected.len());
    for ((head, content), (name, content_type, bytes)) in parts.iter().zip(expected) {
        let stated = head
            .lines()
            .find_map(|line| line.strip_prefix("content-type: "));
        assert!(head.contains(name), "{head}");
        // A part without a type is plain text.
        assert_eq!(
            (
                stated.filter(|stated| !stated.starts_with("text/plain")),
                &content[..]
            ),
            (content_type, bytes)
        );
    }
}

#[tokio::test]
async fn patch_defaults() {
    use normkit_cases::patch_defaults::{rooms::edit_room, types::RoomEdit};
    let request = sent(edit_room("hall", &RoomEdit::new().label("Hall"))).await;
    assert_eq!(
        (request.line.as_str(), request.text()),
        ("PATCH /rooms/hall", r#"{"label":"Hall"}"#)
    );
    let request = sent(edit_room(
        "hall",
        &RoomEdit::new().target(19).sensors([""; 0]),
    ))
    .await;
    assert_eq!(request.text(), r#"{"target":19,"sensors":[]}"#);
}

#[tokio::test]
async fn patch_null_vs_absent() {
    use normkit_cases::patch_null_vs_absent::chores::edit_chore;
    use normkit_cases::patch_null_vs_absent::types::{Chore, ChoreEdit};
    for (edit, json) in [
        (ChoreEdit::new(), "{}"),
        (ChoreEdit::new().due(None), r#"{"due":null}"#),
        (
            ChoreEdit::new().due(Date::from("2031-05-06")),
            r#"{"due":"2031-05-06"}"#,
        ),
    ] {
        let request = sent(edit_chore(4, &edit)).await;
        assert_eq!(
            (request.line.as_str(), request.text()),
            ("PATCH /chores/4", json)
        );
    }
    assert_eq!(
        round_trip::<Chore>(r#"{"id":4,"title":"sweep","due":null}"#).due,
        None
    );
}

#[tokio::test]
async fn read_write_only() {
    use normkit_cases::read_write_only::{lockers, types::locker::LockerInput};
    let server = Server::start();
    server.answer(201, r#"{"id":9,"openedCount":0,"label":"A1"}"#);
    let locker = server
        .client()
        .fetch(lockers::create_locker(&LockerInput::new("A1", "0000")))
        .await
        .unwrap();
    let request = server.last();
    assert_eq!(
        (request.line.as_str(), request.text()),
        ("POST /lockers", r#"{"label":"A1","pin":"0000"}"#)
    );
    assert_eq!((locker.id, locker.opened_count, &locker.pin), (9, 0, &None));
}

#[tokio::test]
async fn read_only_fields_are_left_out_at_any_depth_and_constants_filled_in() {
    use normkit_cases::shapes::orders;
    use normkit_cases::shapes::types::{line::LineInput, order::OrderInput};
    let request = sent(orders::add_order(&OrderInput::new([LineInput::new("a1")]))).await;
    assert_eq!(request.text(), r#"{"version":"v2","lines":[{"sku":"a1"}]}"#);
}

#[tokio::test]
async fn text_bytes_and_lists_go_under_their_own_media_types() {
    let sizes = [wire::types::Size::new(1, 2)];
    for (request, content_type, body) in [
        (
            sent(wire::calls::note("n", "# Hi")).await,
            "text/markdown",
            "# Hi",
        ),
        (
            sent(wire::calls::archive(b"PK")).await,
            "application/zip",
            "PK",
        ),
        (
            sent(wire::calls::xml("<size/>")).await,
            "application/xml",
            "<size/>",
        ),
        (
            sent(wire::calls::sizes(&sizes)).await,
            "application/json",
            r#"[{"w":1,"h":2}]"#,
        ),
    ] {
        assert_eq!(
            (request.header("content-type"), request.text()),
            (Some(content_type), body)
        );
    }
}

#[tokio::test]
async fn a_schema_with_a_file_is_uploaded_as_one_and_read_as_text() {
    let server = Server::start();
    server.answer(200, r#"{"image":"scans/1.png"}"#);
    let output = server
        .client()
        .send(wire::calls::scan(&wire::calls::scan::Body::new([0xff])))
        .await
        .unwrap();
    assert_eq!(server.last().parts()[0].1, [0xff]);
    assert_eq!(
        output,
        wire::calls::scan::Output::Ok(wire::types::Scan {
            image: "scans/1.png".into()
        })
    );
}
