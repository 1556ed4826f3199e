//! What the author of a hasty spec meant.

use normkit::Client;
use normkit_cases::hasty::{auth, calls};
use normkit_codegen::Generator;

use crate::support::{Server, sent};

#[tokio::test]
async fn a_segment_after_a_colon_is_a_parameter_of_any_type_if_it_names_a_key() {
    assert_eq!(sent(calls::touch(7)).await.line, "PATCH /orders/7");
    assert_eq!(sent(calls::touch("a")).await.line, "PATCH /orders/a");
    let search = calls::search(&Default::default());
    assert_eq!(sent(search).await.line, "POST /orders/:search");
}

#[tokio::test]
async fn a_change_takes_its_body_unless_that_is_said_to_be_optional() {
    let body = calls::save::Body::new().note("a");
    assert_eq!(sent(calls::save(7, &body)).await.text(), r#"{"note":"a"}"#);
    for request in [
        sent(calls::touch(7)).await,
        sent(calls::save(7, &body).without_body()).await,
    ] {
        assert_eq!((request.header("content-type"), request.text()), (None, ""));
    }
}

#[tokio::test]
async fn a_scheme_that_nothing_asks_for_goes_wherever_it_is_not_declined() {
    let server = Server::start();
    let credentials = auth::Credentials::new().token("t");
    let client = Client::builder(server.url())
        .options(credentials)
        .build()
        .unwrap();
    client
        .send(calls::save(7, &Default::default()))
        .await
        .unwrap();
    assert_eq!(server.last().header("authorization"), Some("Bearer t"));
    client.send(calls::touch(7)).await.unwrap();
    assert_eq!(server.last().header("authorization"), None);
}

#[test]
fn each_guess_is_reported() {
    let spec = concat!(env!("CARGO_MANIFEST_DIR"), "/neighbours/hasty.yaml");
    let warnings = format!("{:?}", Generator::new(spec).analyze().unwrap().warnings());
    for words in ["did you mean `required`?", "`:orderId` is read as"] {
        assert!(warnings.contains(words), "{warnings}");
    }
}
#[tokio::test]
async fn an_object_in_a_form_is_json() {
    let body = calls::search::Body::new().near(calls::search::BodyNear::new().x(1));
    assert_eq!(
        sent(calls::search(&body)).await.text(),
        "near=%7B%22x%22%3A1%7D"
    );
}
