use std::collections::{BTreeMap, HashSet};

use normkit::http::{Credential, Options, Retry, Scheme, Style};
use normkit::{File, Method, Request};

fn pets() -> Request {
    Request::new(Method::GET, "/pets/{id}").path("id", &1)
}

#[test]
fn a_plain_key_is_the_method_and_the_sorted_url() {
    let request = pets()
        .query("b", &2)
        .query("a", &1)
        .accept("application/json");
    assert_eq!(request.key(), "GET /pets/1?a=1&b=2");
    assert_eq!(request.route(), "GET /pets/{id}");
    assert_eq!(
        request
            .clone()
            .options(Options::new().retry(Retry::times(1)))
            .key(),
        request.key()
    );
}

#[test]
fn whatever_changes_the_answer_changes_the_key() {
    let variants = || {
        [
            pets(),
            pets().path("id", &2),
            pets().header("X-Tenant", "a"),
            pets().header("X-Tenant", "b"),
            pets().cookie("session", "a"),
            pets().cookie("session", "b"),
            pets().query("page_token", "a"),
            pets().query("page_token", "b"),
            pets().accept("text/csv"),
            pets().server("http://127.0.0.1:1"),
            pets().follow("/pets?page=2"),
            pets().follow("/pets?token=a"),
            pets().follow("/pets?token=b"),
            pets().json(&1),
            pets().json(&2),
            pets().text("1"),
            pets().form_field("a", &1),
            pets().multipart_field("a", &File::new("f", "1")),
            pets().multipart_field("a", &File::new("f", "2")),
            pets().options(Options::new().credential("key", "a")),
            pets().options(Options::new().credential("key", "b")),
            pets().options(Options::new().base_url("http://127.0.0.1:2")),
        ]
        .map(|request| request.key())
    };
    assert_eq!(variants(), variants());
    assert_eq!(HashSet::from(variants()).len(), variants().len());
}

#[test]
fn no_credential_shows_in_a_key_or_in_debug() {
    const DOME: Scheme = Scheme::header("X-Dome").named("dome");
    let request = pets()
        .security(&[&[DOME]])
        .header("Authorization", "hunter2")
        .header("X-Dome", "hunter2")
        .query("api_key", "hunter2")
        .cookie("sid", "hunter2")
        .json("hunter2")
        .follow("/pets?access_token=hunter2")
        .options(
            Options::new()
                .header("X-Other", "hunter2")
                .authorize(Scheme::bearer(), "hunter2"),
        );
    let shown = format!("{} {request:?}", request.key());
    assert!(!shown.contains("hunter2"), "{shown}");
}

#[test]
fn a_credential_under_any_name_stays_out_of_a_key() {
    const SITE: Scheme = Scheme::query("site");
    let login = BTreeMap::from([("user", "ada"), ("password", "hunter2")]);
    for request in [
        pets().query("site", "hunter2").security(&[&[SITE]]),
        pets().security(&[&[SITE]]).query("site", "hunter2"),
        pets().query("login", &login),
        pets().query_string(&BTreeMap::from([("k", "hunter2")]), Style::FORM),
        pets().follow("/pets?page=2&k=hunter2"),
        pets().follow("http://ada:hunter2@home.test/"),
        pets().options(Options::new().base_url("http://ada:hunter2@home.test")),
    ] {
        let shown = format!("{} {request:?}", request.key());
        assert!(!shown.contains("hunter2"), "{shown}");
    }
}

/// Snapshots hold keys, so a change here loses what users have saved.
#[test]
fn keys_are_the_same_in_every_release() {
    let options = Options::new()
        .header("X-App", "é")
        .replace_server("http://a.test", "http://b.test")
        .credential("login", Credential::basic("ada", "pw"))
        .authorize(Scheme::bearer(), "t")
        .authorize(Scheme::query("site"), "s");
    let keys = [
        pets().query("b", &[0.5, 1e21]).query("a", "é ~"),
        pets()
            .accept("text/csv")
            .header("X-Name", "\"e\u{301}\"\t1")
            .cookie("sid", "s"),
        pets().server("http://a.test/").query("api_key", "k"),
        pets().follow("/pets?page=2"),
        pets().options(options),
        pets().json(&[1]),
        pets().form_field("a", &1),
        pets().multipart_field("a", &File::new("f", "1")),
    ]
    .map(|request| request.key());
    assert_eq!(
        keys,
        [
            "GET /pets/1?a=%C3%A9%20~&b=0.5&b=1e%2B21",
            "GET /pets/1 accept:\"text/csv\" x-name:\"\\\"e\u{301}\\\"\\u00091\" cookie:\"sid=074204f95fcdf32b8e5a4b21362c88fc\"",
            "GET http://a.test/pets/1?api_key=fc95b681410032f2034919876b82dcd9",
            "GET /pets/1 -> /pets?64bdd6dafc232d7b386efd8d972f9f61",
            "GET /pets/1 options:066938282dc9ca4c919129b31af54fb6",
            "GET /pets/1 body:b85523a7df5c0fbc69932474dbaa99c4",
            "GET /pets/1 body:c398871c20f9fd896fdd1c1b5ef588f5",
            "GET /pets/1 body:65f195ed8e62fe672e1a6c65e73afe4d"
        ]
    );
}
