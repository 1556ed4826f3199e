//! Servers and credentials.

use normkit::Client;
use normkit_cases::{names, wire};

use crate::support::{Sent, Server, sent};

#[tokio::test]
async fn security_schemes() {
    use normkit_cases::security_schemes::{auth::Credentials, bookings, dome, hours};
    let server = Server::start();
    let credentials = Credentials::new()
        .pass("aaa")
        .dome_key("bbb")
        .site_key("ccc");
    assert!(!format!("{credentials:?}").contains("aaa"));
    let client = Client::builder(server.url())
        .options(credentials)
        .build()
        .unwrap();
    let seen = |r: Sent| {
        format!(
            "{} {:?} {:?}",
            r.line,
            r.header("authorization"),
            r.header("x-dome-key")
        )
    };
    client.send(bookings::list_bookings()).await.unwrap();
    assert_eq!(
        seen(server.last()),
        r#"GET /bookings Some("Bearer aaa") None"#
    );
    client.send(hours::get_hours()).await.unwrap();
    assert_eq!(seen(server.last()), "GET /hours None None");
    client.send(dome::open_dome()).await.unwrap();
    assert_eq!(
        seen(server.last()),
        r#"POST /dome?site=ccc None Some("bbb")"#
    );
}

#[tokio::test]
async fn server_variables() {
    use normkit_cases::server_variables::{servers, vents};
    assert_eq!(servers::PRIMARY, "http://127.0.0.1:8080/north/api");
    assert_eq!(servers::primary().url(), servers::PRIMARY);
    let server = Server::start();
    let client = Client::new(
        servers::primary()
            .port(server.port.to_string())
            .site("south")
            .url(),
    )
    .unwrap();
    client.send(vents::list_vents()).await.unwrap();
    assert_eq!(server.last().line, "GET /south/api/vents");
    client.send(vents::open_vents()).await.unwrap();
    assert_eq!(server.last().line, "POST /south/api/vents/");
    Client::new(format!("{}/own/", server.url()))
        .unwrap()
        .send(vents::list_vents())
        .await
        .unwrap();
    assert_eq!(server.last().line, "GET /own/vents");
}

#[tokio::test]
async fn either_of_two_schemes_will_do() {
    use wire::auth::Credentials;
    let server = Server::start();
    server.answer(200, r#"{"w":1,"h":2}"#);
    for (credentials, authorization, cookie) in [
        (Credentials::new().login("a", "b"), Some("Basic YTpi"), None),
        (Credentials::new().session("s"), None, Some("sid=s")),
    ] {
        let client = Client::builder(server.url())
            .options(credentials)
            .build()
            .unwrap();
        client.send(wire::calls::sizes(&[])).await.unwrap();
        let request = server.last();
        assert_eq!(
            (request.header("authorization"), request.header("cookie")),
            (authorization, cookie)
        );
    }
}

#[tokio::test]
async fn servers_may_be_several_relative_or_an_operations_own() {
    assert_eq!(
        names::servers::primary()
            .self_("us")
            .url("http://127.0.0.1/"),
        "http://127.0.0.1/us/v1"
    );
    assert_eq!(names::servers::SANDBOX, "https://sandbox.example");
    assert_eq!(
        sent(wire::calls::archive(b"")).await.line,
        "PUT /files/archive"
    );
}
