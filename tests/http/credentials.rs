use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use futures_util::future::join_all;
use normkit::Call;
use normkit::http::{Credential, FailureKind, Options, Response, Scheme};
use normkit::transport::Outgoing;

use crate::support::{Answer, Caller, get, mocked, post, redirect, status};

const PASS: Scheme = Scheme::bearer().named("pass");
const DOME: Scheme = Scheme::header("X-Dome-Key").named("dome");
const SITE: Scheme = Scheme::query("site").named("site");
const CRUMB: Scheme = Scheme::cookie("sid").named("crumb");
const LOGIN: Scheme = Scheme::basic().named("login");

fn given() -> Options {
    Options::new()
        .credential("pass", "aaa")
        .credential("dome", "bbb")
        .credential("site", "c&c")
        .credential("crumb", "ddd")
}

#[tokio::test]
async fn a_credential_goes_only_where_it_is_asked_for() {
    let (caller, mock) = mocked(given(), |_, _| status(200));
    let basic = |login: Credential| Options::new().credential("login", login);
    for request in [
        get("/open"),
        get("/one").security(&[&[PASS]]),
        get("/both").query("a", &1).security(&[&[DOME, SITE]]),
        get("/first-complete").security(&[&[], &[LOGIN, PASS], &[CRUMB], &[DOME]]),
        get("/partial").security(&[&[LOGIN], &[LOGIN, DOME]]),
        get("/basic")
            .security(&[&[LOGIN]])
            .options(basic(Credential::basic("Aladdin", "open sesame"))),
    ] {
        caller.send(request).await.unwrap();
    }
    assert_eq!(
        mock.lines(),
        [
            "GET http://home.test/api/open",
            "GET http://home.test/api/one [authorization: Bearer aaa]",
            "GET http://home.test/api/both?a=1&site=c%26c [x-dome-key: bbb]",
            "GET http://home.test/api/first-complete [cookie: sid=ddd]",
            "GET http://home.test/api/partial [x-dome-key: bbb]",
            "GET http://home.test/api/basic [authorization: Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==]",
        ]
    );
}

#[tokio::test]
async fn the_most_specific_credential_wins_a_header() {
    let (caller, mock) = mocked(given().authorize(Scheme::http("token"), "all"), |_, _| {
        status(200)
    });
    let asking = get("/").security(&[&[PASS]]);
    for request in [
        get("/"),
        asking.clone(),
        asking.options(Options::new().authorize(Scheme::bearer(), "call")),
    ] {
        caller.send(request).await.unwrap();
    }
    let values: Vec<_> = mock
        .sent()
        .iter()
        .map(|sent| sent.headers().get("authorization").unwrap().to_owned())
        .collect();
    assert_eq!(values, ["token all", "Bearer aaa", "Bearer call"]);
}

#[tokio::test]
async fn nothing_secret_crosses_to_another_origin() {
    for other in [
        "http://other.test",
        "https://home.test",
        "http://home.test:81",
        "//home.test.other.test",
    ] {
        let (caller, mock) = mocked(given().header("X-Default", "eee"), move |n, _| match n {
            0 => redirect(307, "HTTP://Home.test:80/moved?site=c%26c"),
            1 => redirect(302, &format!("{other}/away?site=c%26c&signed=1")),
            2 => redirect(302, "http://home.test/back"),
            _ => status(200),
        });
        let request = get("/")
            .accept("a/b")
            .header("X-Own", "fff")
            .security(&[&[PASS, DOME, SITE, CRUMB]]);
        assert_eq!(
            caller.send(request).await.unwrap().url(),
            "http://home.test/back"
        );
        let lines = mock.lines();
        assert_eq!(
            lines[1],
            lines[0].replace("http://home.test/api/", "HTTP://Home.test:80/moved")
        );
        assert!(
            lines[2].ends_with(&format!("{other}/away?signed=1 [accept: a/b]")),
            "{}",
            lines[2]
        );
        assert_eq!(lines[3], "GET http://home.test/back [accept: a/b]");
    }
}

#[tokio::test]
async fn a_followed_link_gets_credentials_only_at_home() {
    let (caller, mock) = mocked(given(), |_, _| status(200));
    let list = get("/pets").security(&[&[PASS, SITE]]);
    let response = caller
        .send(list.clone().follow("?page=2&site=c%26c"))
        .await
        .unwrap();
    caller
        .send(list.follow("http://other.test/pets?site=c%26c"))
        .await
        .unwrap();
    assert_eq!(response.url(), "http://home.test/api/pets?page=2");
    assert_eq!(
        mock.lines(),
        [
            "GET http://home.test/api/pets?page=2&site=c%26c [authorization: Bearer aaa]",
            "GET http://other.test/pets"
        ]
    );
}

/// A credential whose nth fetch, counted from 1, takes a second and gives `t{n}`; and the count.
fn counting(fails_on: usize, hangs_on: usize) -> (Credential, Arc<AtomicUsize>) {
    let count = Arc::new(AtomicUsize::new(0));
    let shared = count.clone();
    let credential = Credential::refreshing(move || {
        let n = shared.fetch_add(1, SeqCst) + 1;
        async move {
            tokio::time::sleep(Duration::from_secs(if n == hangs_on { 9999 } else { 1 })).await;
            if n == fails_on {
                Err("the issuer is down")
            } else {
                Ok(format!("t{n}"))
            }
        }
    });
    (credential, count)
}

fn accepts(token: &'static str) -> impl Fn(usize, &Outgoing) -> Answer {
    move |_, request| {
        status(if request.headers().get("authorization") == Some(token) {
            200
        } else {
            401
        })
    }
}

#[tokio::test(start_paused = true)]
async fn calls_refused_together_share_one_refresh() {
    let (credential, fetches) = counting(0, 0);
    let (caller, mock) = mocked(
        Options::new().authorize(PASS, credential.starting_with("old")),
        accepts("Bearer t1"),
    );
    let responses = join_all((0..5).map(|n| caller.send(post("/").json(&n)))).await;
    assert!(
        responses
            .iter()
            .all(|response| response.as_ref().unwrap().status() == 200)
    );
    caller.send(get("/")).await.unwrap();
    assert_eq!((fetches.load(SeqCst), mock.sent().len()), (1, 11));
}

#[tokio::test(start_paused = true)]
async fn a_second_refusal_is_the_answer() {
    let (credential, fetches) = counting(0, 0);
    let (caller, mock) = mocked(
        Options::new().authorize(PASS, credential),
        accepts("nothing"),
    );
    assert_eq!(caller.send(get("/")).await.unwrap().status(), 401);
    assert_eq!((fetches.load(SeqCst), mock.sent().len()), (2, 2));
}

#[tokio::test(start_paused = true)]
async fn a_refresh_that_fails_or_hangs_is_tried_anew() {
    let (credential, fetches) = counting(1, 2);
    let options = Options::new()
        .authorize(PASS, credential)
        .timeout(Duration::from_secs(5));
    let (caller, _) = mocked(options, accepts("Bearer t3"));
    for kind in [FailureKind::Transport, FailureKind::Timeout] {
        for outcome in join_all([caller.send(get("/")), caller.send(get("/"))]).await {
            assert_eq!(outcome.unwrap_err().kind(), kind);
        }
    }
    assert_eq!(caller.send(get("/")).await.unwrap().status(), 200);
    assert_eq!(fetches.load(SeqCst), 3);
}

#[tokio::test(start_paused = true)]
async fn a_refusal_after_a_redirect_does_not_repeat_the_mutation() {
    let (caller, mock) = mocked(
        Options::new().authorize(PASS, counting(0, 0).0),
        |n, request| match n {
            0 => redirect(303, "/made"),
            _ => accepts("Bearer t2")(n, request),
        },
    );
    assert_eq!(caller.send(post("/")).await.unwrap().status(), 200);
    assert_eq!(
        mock.sent()
            .iter()
            .map(|sent| sent.method().as_str())
            .collect::<Vec<_>>(),
        ["POST", "GET", "GET"]
    );
}

#[tokio::test]
async fn an_operations_own_server_gets_credentials_and_a_link_from_it_does_not() {
    let (caller, mock) = mocked(given().authorize(Scheme::header("X-All"), "eee"), |_, _| {
        status(200)
    });
    let open = get("/x").server("https://up.test");
    let upload = open.clone().security(&[&[PASS]]);
    for request in [
        open,
        upload.clone(),
        upload.clone().follow("https://up.test:/2"),
        upload.follow("https://other.test/2"),
        get("/x").security(&[&[PASS]]).follow("https://up.test/2"),
    ] {
        caller.send(request).await.unwrap();
    }
    assert_eq!(
        mock.lines(),
        [
            "GET https://up.test/x [x-all: eee]",
            "GET https://up.test/x [x-all: eee] [authorization: Bearer aaa]",
            "GET https://up.test:/2 [x-all: eee] [authorization: Bearer aaa]",
            "GET https://other.test/2",
            "GET https://up.test/2",
        ]
    );
}

#[tokio::test]
async fn a_refusal_names_the_credential_that_was_lacking() {
    let (Caller(client), _) = mocked(Options::new().credential("dome", "bbb"), |_, _| status(401));
    for (request, is_named) in [
        (get("/").security(&[&[DOME, PASS], &[CRUMB]]), true),
        (get("/").security(&[&[PASS], &[DOME]]), false),
        (get("/").security(&[&[PASS], &[]]), false),
        (get("/"), false),
    ] {
        let message = client
            .send(Call::<()>::new(request))
            .await
            .unwrap_err()
            .to_string();
        assert_eq!(
            message.contains("no credential for the scheme `pass`"),
            is_named,
            "{message}"
        );
    }
}

#[tokio::test]
async fn no_credential_shows_in_an_error_or_in_what_is_sent_or_answered() {
    let schemes = [PASS, DOME, SITE, CRUMB];
    let options = schemes.into_iter().fold(Options::new(), |all, scheme| {
        all.authorize(scheme, "hunter2")
    });
    let (Caller(client), mock) = mocked(options.clone(), |n, _| match n {
        0 => status(500),
        1 => Ok(Response::new(200, "no JSON").into()),
        _ => redirect(302, "?site=hunter2"),
    });
    let request = get("/bot{token}/me")
        .path("token", "hunter2")
        .query("api_key", "hunter2");
    let broken = request
        .clone()
        .options(Options::new().authorize(PASS, "hunter2\n"));
    let mut shown = format!(
        "{options:?} {client:?} {:?}",
        Credential::basic("ada", "hunter2")
    );
    for request in [request.clone(), request.clone(), request, broken] {
        let error = client.send(Call::<u8>::new(request)).await.unwrap_err();
        shown += &format!("\n{error} {error:?}");
    }
    shown += &format!("{:?}", mock.sent());
    assert!(
        shown.contains("http://home.test/api/bot{token}/me") && !shown.contains("hunter2"),
        "{shown}"
    );
}
