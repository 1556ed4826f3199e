use normkit::http::{FailureKind, Options, Response, Scheme, Style};
use normkit::{Json, Method, Request};

use crate::support::{Caller, get, mocked, outgoing};

async fn url(options: Options, request: Request) -> String {
    outgoing(options, request).await.unwrap().url().to_owned()
}

#[tokio::test]
async fn the_path_is_appended_to_the_base() {
    let base = || Options::new().base_url("http://127.0.0.1:1/south/api/");
    assert_eq!(
        url(base(), get("/vents")).await,
        "http://127.0.0.1:1/south/api/vents"
    );
    assert_eq!(
        url(base(), get("vents/")).await,
        "http://127.0.0.1:1/south/api/vents/"
    );
    assert_eq!(
        url(Options::new().base_url(""), get("/vents")).await,
        "/vents"
    );
}

#[tokio::test]
async fn an_operation_may_have_its_own_server() {
    let upload = || get("/x").server("https://up.test/v1/");
    assert_eq!(url(Options::new(), upload()).await, "https://up.test/v1/x");
    assert_eq!(
        url(Options::new(), get("/x").server("/v2")).await,
        "http://home.test/v2/x"
    );
    assert_eq!(
        url(
            Options::new().replace_server("https://up.test/v1", "http://mock.test"),
            upload()
        )
        .await,
        "http://mock.test/x"
    );
    assert_eq!(
        url(
            Options::new(),
            upload().options(Options::new().base_url("http://call.test"))
        )
        .await,
        "http://call.test/x"
    );
}

#[tokio::test]
async fn links_resolve_as_in_rfc_3986() {
    for (link, expected) in [
        ("g", "http://a/b/c/g"),
        ("./g", "http://a/b/c/g"),
        ("g/", "http://a/b/c/g/"),
        ("/g", "http://a/g"),
        ("//g", "http://g"),
        ("?y", "http://a/b/c/d;p?y"),
        ("#s", "http://a/b/c/d;p?q"),
        ("g;x?y#s", "http://a/b/c/g;x?y"),
        ("", "http://a/b/c/d;p?q"),
        (".", "http://a/b/c/"),
        ("..", "http://a/b/"),
        ("../../g", "http://a/g"),
        ("../../../../g", "http://a/g"),
        ("/../g", "http://a/g"),
        ("%2e%2E/g", "http://a/b/g"),
        ("..g", "http://a/b/c/..g"),
        ("./g/.", "http://a/b/c/g/"),
        ("g;x=1/../y", "http://a/b/c/y"),
        ("g?y/../x", "http://a/b/c/g?y/../x"),
        (" /\\g é", "http://a/%5Cg%20%C3%A9"),
    ] {
        assert_eq!(
            url(
                Options::new().base_url("http://a"),
                get("/b/c/d;p?q").follow(link)
            )
            .await,
            expected,
            "{link}"
        );
    }
}

#[tokio::test]
async fn a_link_header_is_resolved_against_the_response() {
    let (caller, _) = mocked(Options::new(), |_, _| {
        Ok(Response::new(200, "")
            .with_header("link", "<?page=2>; rel=next")
            .into())
    });
    assert_eq!(
        caller
            .send(get("/pets"))
            .await
            .unwrap()
            .link("next")
            .unwrap(),
        "http://home.test/api/pets?page=2"
    );
}

#[tokio::test]
async fn headers_and_cookies_follow_their_styles() {
    let color: Json = r#"{"R":1,"G":"a b"}"#.parse().unwrap();
    let request = get("/")
        .accept("text/csv")
        .header("X-List", &[1, 2])
        .header("X-Map", &color)
        .header_with("X-Exploded", &color, Style::SIMPLE.explode(true))
        .header("x-tenant", "call")
        .cookie("ids", &[3, 4])
        .cookie("odd", "a; b=c")
        .cookie_with("raw", "a=b/c;", Style::COOKIE);
    let options = Options::new()
        .header("X-Tenant", "client")
        .header("X-App", "kiosk")
        .header("Cookie", "theme=dark");
    let sent = outgoing(options, request).await.unwrap();
    assert_eq!(
        sent.headers().iter().collect::<Vec<_>>(),
        [
            ("x-app", "kiosk"),
            ("accept", "text/csv"),
            ("x-list", "1,2"),
            ("x-map", "R,1,G,a b"),
            ("x-exploded", "R=1,G=a b"),
            ("x-tenant", "call"),
            (
                "cookie",
                "ids=3; ids=4; odd=a%3B%20b%3Dc; raw=a=b/c%3B; theme=dark"
            ),
        ]
    );
}

#[tokio::test]
async fn no_argument_adds_a_header_or_picks_the_host() {
    for (base, request) in [
        ("", get("/").header("X-Name", "a\r\nX-Admin: 1")),
        ("", get("/").header("X-Admin: 1\r\nX-Name", "a")),
        ("", Request::new(Method::new("GET /other"), "/")),
        (
            "",
            get("/{path}").path_with("path", "/other.test", Style::PATH),
        ),
        ("http://home.test", get("/").follow("ftp://home.test/")),
        (
            "http://home.test",
            get("/").follow("http://home.test@other.test/"),
        ),
    ] {
        assert_eq!(
            outgoing(Options::new().base_url(base), request)
                .await
                .unwrap_err()
                .kind(),
            FailureKind::Request
        );
    }
}

#[test]
fn a_wrong_base_url_is_refused_without_being_quoted() {
    for (base, fault) in [
        ("localhost:3000", "must start with `http://`"),
        ("/api", "must start with `http://`"),
        ("http://", "and a host"),
        ("http://me:hunter2@home.test", "Credential::basic"),
        ("http://home.test?key=hunter2", "Scheme::query"),
        ("http://{region}.home.test", "not filled in"),
    ] {
        let message = Caller::builder(base, Options::new())
            .build()
            .err()
            .unwrap()
            .to_string();
        assert!(
            message.contains(fault) && !message.contains("hunter2"),
            "{message}"
        );
    }
}

#[tokio::test]
async fn post_processors_run_in_order() {
    let append = |mark: &'static str| {
        Options::new().post_process(move |request, response| {
            let text = format!("{}{mark}{}", response.text(), request.template());
            response.with_body(text)
        })
    };
    let (caller, _) = mocked(append("1"), |_, _| Ok(Response::new(200, "0").into()));
    assert_eq!(
        caller
            .send(get("/").options(append("2")))
            .await
            .unwrap()
            .text(),
        "01/2/"
    );
}

#[tokio::test]
async fn the_cookie_style_passes_values_as_they_are() {
    let example: Json = r#"{"greeting":"Hello%2C world!","code":42}"#.parse().unwrap();
    let request = get("/")
        .cookie_with("cookie", &example, Style::COOKIE)
        .cookie_with("$a[b]=", "\"c,d\"", Style::COOKIE)
        .cookie("form", "Hello, world!")
        .cookie_with("reserved", "a,b; %2C%", Style::FORM.allow_reserved());
    let options = Options::new().authorize(Scheme::cookie("sid"), "\"s=1\"");
    assert_eq!(
        outgoing(options, request)
            .await
            .unwrap()
            .headers()
            .get("cookie")
            .unwrap(),
        r#"greeting=Hello%2C world!; code=42; $a[b]%3D="c,d"; form=Hello%2C%20world%21; reserved=a,b%3B%20%2C%25; sid="s=1""#
    );
}

#[tokio::test]
async fn a_link_whose_anchor_is_the_resource_itself_counts() {
    let (caller, _) = mocked(Options::new(), |_, _| {
        let links = r#"</1>; rel=next; anchor="/other", </2>; rel=next; anchor="/api/pets""#;
        Ok(Response::new(200, "").with_header("link", links).into())
    });
    let response = caller.send(get("/pets")).await.unwrap();
    assert_eq!(response.link("next").unwrap(), "http://home.test/2");
}
