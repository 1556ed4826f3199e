use normkit::http::{ContentKind, Response};

#[test]
fn the_content_type_decides_the_kind() {
    for (content_type, kind) in [
        (
            Some("application/vnd.api+JSON; charset=utf-8"),
            ContentKind::Json,
        ),
        (Some("text/csv"), ContentKind::Text),
        (Some("image/svg+xml"), ContentKind::Text),
        (Some("application/x-www-form-urlencoded"), ContentKind::Text),
        (None, ContentKind::Text),
        (
            Some("application/vnd.openxmlformats-officedocument.wordprocessingml.document"),
            ContentKind::Bytes,
        ),
        (
            Some("application/octet-stream; name=a.json"),
            ContentKind::Bytes,
        ),
    ] {
        assert_eq!(ContentKind::of(content_type), kind, "{content_type:?}");
    }
}

#[test]
fn text_follows_the_charset() {
    let text = |content_type: &str, body: &[u8]| {
        Response::new(200, body)
            .with_header("Content-Type", content_type)
            .text()
    };
    assert_eq!(
        text("text/plain; Charset=\"ISO-8859-1\"", b"caf\xE9 \x80"),
        "café €"
    );
    assert_eq!(text("text/plain", b"\xFF\xFEh\0\xE9\0"), "hé");
    assert_eq!(text("text/plain", b"\xEF\xBB\xBFa\xFF"), "a\u{FFFD}");
}

#[test]
fn links_follow_rfc_8288() {
    let header = r##"</terms>; rel="next"; anchor="#foo", </a,b;c>; title="x, \"y\"; rel=z"; REL = "Start next"; rel=last,</z>;rel=prev;crossorigin, junk"##;
    let response = Response::new(200, "").with_header("Link", header);
    assert_eq!(response.links().len(), 3);
    assert_eq!(
        response.links()[1].parameter("title"),
        Some("x, \"y\"; rel=z")
    );
    assert_eq!(
        ["next", "start", "prev", "last", "z"].map(|rel| response.link(rel)),
        [Some("/a,b;c"), Some("/a,b;c"), Some("/z"), None, None].map(|url| url.map(String::from))
    );
}

#[test]
fn debug_hides_headers_that_may_be_credentials() {
    let response = Response::new(200, "hunter2")
        .with_header("Set-Cookie", "hunter2")
        .with_header("Link", "</?key=hunter2>; rel=next")
        .with_header("ETag", "v1");
    let shown = format!("{response:?} {:?}", response.links());
    assert!(
        shown.contains("v1") && !shown.contains("hunter2"),
        "{shown}"
    );
}

#[test]
fn an_encoded_link_parameter_wins_over_a_plain_one() {
    let header = "</4>; title=plain; title*=UTF-8'de'n%c3%a4chstes%20Kapitel+, </5>; title*=junk; title=plain";
    let links = Response::new(200, "").with_header("Link", header).links();
    assert_eq!(links[0].parameter("title"), Some("nächstes Kapitel+"));
    assert_eq!(links[1].parameter("title"), Some("plain"));
}
