//! Responses, by status and by media type.

use normkit_cases::wire;

use crate::support::Server;

#[tokio::test]
async fn empty_bodies() {
    use normkit_cases::empty_bodies::hives;
    let server = Server::start();
    let client = server.client();
    server.answer(200, "");
    client.send(hives::hive_exists(2)).await.unwrap();
    client.send(hives::inspect_hive(2)).await.unwrap();
    let request = server.last();
    assert_eq!(
        (
            request.line.as_str(),
            request.header("content-type"),
            request.text()
        ),
        ("POST /hives/2/inspect", None, "")
    );
    server.answer(200, "OK");
    client
        .fetch(hives::inspect_hive(2).body(&hives::inspect_hive::Body::new().note("calm")))
        .await
        .unwrap();
    assert_eq!(server.last().text(), r#"{"note":"calm"}"#);
    server.answer(204, "");
    client.fetch(hives::remove_hive(2)).await.unwrap();
}

#[tokio::test]
async fn error_responses() {
    use normkit_cases::error_responses::crossings::{get_crossing, get_crossing::Error};
    use normkit_cases::error_responses::types::{Fault, Refusal, Wait};
    let server = Server::start();
    let client = server.client();
    server.answer(200, r#"{"id":1}"#);
    client.get(get_crossing(1)).await.unwrap();
    for (status, json, expected) in [
        (
            429,
            r#"{"seconds":30}"#,
            Error::TooManyRequests(Wait { seconds: 30 }),
        ),
        (
            403,
            r#"{"why":"storm"}"#,
            Error::ClientError(Refusal {
                why: "storm".into(),
            }),
        ),
        (404, "", Error::NotFound),
        (
            500,
            r#"{"id":"f1"}"#,
            Error::Default(Fault { id: "f1".into() }),
        ),
    ] {
        server.answer(status, json);
        assert_eq!(
            client.fetch(get_crossing(1)).await.unwrap_err().body(),
            Some(&expected)
        );
    }
    server.answer_with(502, "text/html", b"<h1>down</h1>");
    let error = client.send(get_crossing(1)).await.unwrap_err();
    let response = error.response().unwrap();
    assert_eq!(
        (response.status(), response.text().as_str()),
        (502, "<h1>down</h1>")
    );
}

#[tokio::test]
async fn json_media_types() {
    use normkit_cases::json_media_types::lights::{edit_light, get_light};
    let server = Server::start();
    let client = server.client();
    server.answer_with(
        200,
        "application/json; charset=utf-8",
        br#"{"id":1,"range":20}"#,
    );
    assert_eq!(client.get(get_light(1)).await.unwrap().range, Some(20));
    assert_eq!(
        server.last().header("accept"),
        Some("application/json; charset=utf-8")
    );

    let edit = edit_light(1, &edit_light::Body::new().range(20));
    server.answer_with(
        200,
        "application/vnd.coast.v2+json",
        br#"{"id":1,"range":20}"#,
    );
    assert_eq!(client.fetch(edit.clone()).await.unwrap().range, Some(20));
    let request = server.last();
    assert_eq!(
        (request.line.as_str(), request.text()),
        ("PATCH /lights/1", r#"{"range":20}"#)
    );
    assert_eq!(
        request.header("content-type"),
        Some("application/merge-patch+json")
    );

    server.answer_with(422, "application/problem+json", br#"{"title":"too far"}"#);
    let error = client.fetch(edit).await.unwrap_err();
    assert_eq!(error.body().unwrap().title.as_deref(), Some("too far"));
}

#[tokio::test]
async fn multiple_success_responses() {
    use normkit_cases::multiple_success_responses::posters::{save_poster, save_poster::Output};
    use normkit_cases::multiple_success_responses::types::{Poster, Ticket};
    let server = Server::start();
    let client = server.client();
    let save = async |status, json| {
        server.answer(status, json);
        Output::clone(&client.fetch(save_poster(3, &Poster::new(3))).await.unwrap())
    };
    let fair = r#"{"id":3,"title":"Fair"}"#;
    assert!(
        matches!(save(200, fair).await, Output::Ok(poster) if poster.title.as_deref() == Some("Fair"))
    );
    assert!(matches!(save(201, fair).await, Output::Created(poster) if poster.id == 3));
    let ticket = save(202, r#"{"id":3,"waitSeconds":40}"#).await;
    assert_eq!(
        ticket,
        Output::Accepted(Ticket {
            id: 3,
            wait_seconds: Some(40)
        })
    );
    assert_eq!(save(204, "").await, Output::NoContent);
}

#[tokio::test]
async fn text_and_bytes_are_not_read_as_json() {
    let server = Server::start();
    let client = server.client();
    server.answer_with(200, "text/plain", b"\"saved");
    assert_eq!(
        client.send(wire::calls::note("n", "")).await.unwrap(),
        "\"saved"
    );
    server.answer_with(400, "text/plain", b"too short");
    assert_eq!(
        *client
            .send(wire::calls::note("n", ""))
            .await
            .unwrap_err()
            .body()
            .unwrap(),
        "too short"
    );

    server.answer_with(200, "image/jpeg", &[0xff, 0xd8]);
    let image = client.send(wire::calls::object("a", 1)).await.unwrap();
    assert_eq!(
        (image.content_type(), &image.bytes()[..]),
        (Some("image/jpeg"), &[0xff, 0xd8][..])
    );
    assert_eq!(
        server.last().header("accept"),
        Some("image/png, image/jpeg")
    );

    server.answer_with(200, "application/zip", b"PK");
    let mut download = client.send(wire::calls::archive(b"")).await.unwrap();
    assert_eq!(&download.chunk().await.unwrap().unwrap()[..], b"PK");

    server.answer_with(202, "text/plain", b"queued");
    let output = client
        .send(wire::calls::scan(&wire::calls::scan::Body::new([0])))
        .await
        .unwrap();
    assert_eq!(output, wire::calls::scan::Output::Accepted("queued".into()));
}

#[tokio::test]
async fn a_lone_default_response_is_the_success_and_excuses_no_failure() {
    let server = Server::start();
    server.answer(200, r#"{"w":1,"h":2}"#);
    assert_eq!(
        server
            .client()
            .send(wire::calls::sizes(&[]))
            .await
            .unwrap()
            .h,
        2
    );
    server.answer(500, r#"{"w":1,"h":2}"#);
    assert_eq!(
        server
            .client()
            .send(wire::calls::sizes(&[]))
            .await
            .unwrap_err()
            .status(),
        Some(500)
    );
}

#[tokio::test]
async fn json_lines_are_a_typed_stream() {
    let server = Server::start();
    server.answer_with(
        200,
        "application/x-ndjson",
        b"{\"w\":1,\"h\":2}\n{\"w\":3,\"h\":4}\n",
    );
    let mut sizes = server.client().send(wire::calls::feed()).await.unwrap();
    assert_eq!(sizes.event().await.unwrap().unwrap().data.w, 1);
    assert_eq!(sizes.event().await.unwrap().unwrap().data.w, 3);
    assert_eq!(sizes.event().await.unwrap(), None);
}
