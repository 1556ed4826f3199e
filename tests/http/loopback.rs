//! The built-in transport against servers on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, mpsc};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use futures_util::stream;
use normkit::http::{FailureKind, Options, Scheme, Style};
use normkit::transport::{ReqwestTransport, reqwest};
use normkit::{Method, Payload, Request};

use crate::support::{Caller, get, post};

/// Serves each connection with `serve` on a thread of its own. Returns the port.
pub fn listen(serve: impl Fn(TcpStream) + Send + Sync + 'static) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let serve = Arc::new(serve);
    std::thread::spawn(move || {
        for connection in listener.incoming().flatten() {
            let serve = serve.clone();
            std::thread::spawn(move || serve(connection));
        }
    });
    port
}

/// One request as it was sent: the head, and a body of known length or in chunks.
pub fn read_request(connection: &mut impl Read) -> std::io::Result<String> {
    let (mut reader, mut text) = (BufReader::new(connection), String::new());
    while !text.ends_with("\r\n\r\n") && reader.read_line(&mut text)? > 0 {}
    if let Some(length) = text
        .lines()
        .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok())
    {
        reader.take(length).read_to_string(&mut text)?;
    } else if text.contains("transfer-encoding: chunked") {
        while !text.ends_with("\r\n0\r\n\r\n") && reader.read_line(&mut text)? > 0 {}
    }
    Ok(text)
}

/// A server that writes `answer` to each connection. Returns its URL and the requests that it read.
pub fn server(
    answer: impl Fn(&mut TcpStream) -> std::io::Result<()> + Send + Sync + 'static,
) -> (String, mpsc::Receiver<String>) {
    let (log, requests) = mpsc::channel();
    let port = listen(move |mut connection| {
        let _ = log.send(read_request(&mut connection).unwrap());
        // The client may hang up first.
        let _ = answer(&mut connection);
    });
    (format!("http://127.0.0.1:{port}"), requests)
}

const OK: &[u8] = b"HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length: 2\r\n\r\nok";

#[tokio::test]
async fn the_bytes_on_the_wire_are_the_requests() {
    let (url, requests) = server(|out| out.write_all(OK));
    let caller = Caller::new(&url, Options::new());
    let chunks = |length| {
        Payload::stream(
            stream::iter(["ab", "cd"].map(Ok::<_, std::io::Error>)),
            length,
        )
    };
    for (request, start, holds, end) in [
        (
            get("/a/{b}").path("b", "../é").query("q", "a b"),
            "GET /a/..%2F%C3%A9?q=a%20b HTTP/1.1\r\n",
            "user-agent: normkit/",
            "\r\n\r\n",
        ),
        (post("/"), "POST / ", "content-length: 0\r\n", "\r\n\r\n"),
        (
            post("/").json("é").header("X-Name", "é"),
            "POST / ",
            "x-name: é\r\n",
            "\r\n\r\n\"é\"",
        ),
        (
            post("/").body(chunks(Some(4))),
            "POST / ",
            "content-length: 4\r\n",
            "\r\n\r\nabcd",
        ),
        (
            post("/").body(chunks(None)),
            "POST / ",
            "transfer-encoding: chunked",
            "2\r\nab\r\n2\r\ncd\r\n0\r\n\r\n",
        ),
    ] {
        assert_eq!(caller.send(request).await.unwrap().text(), "ok");
        let sent = requests.try_recv().unwrap();
        assert!(
            sent.starts_with(start) && sent.contains(holds) && sent.ends_with(end),
            "{sent}"
        );
    }
}

#[tokio::test]
async fn a_dot_segment_never_changes_the_route() {
    let (url, requests) = server(|out| out.write_all(OK));
    for value in [".", ".."] {
        let failure = Caller::new(&url, Options::new())
            .send(get("/a/{b}/c").path("b", value))
            .await
            .unwrap_err();
        assert_eq!(failure.kind(), FailureKind::Request);
        assert_eq!(
            failure.to_string(),
            "cannot send GET /a/{b}/c: the path parameter `b` makes a segment `.` or `..`, which URL \
             parsers drop even when it is escaped, so another route would be called; use another \
             value, or send it in the query or the body"
        );
    }
    for (value, style) in [
        ("x/../y", Style::PATH),
        (".%2e", Style::SIMPLE.allow_reserved()),
        ("", Style::LABEL),
    ] {
        let request = get("/a/{b}/c").path_with("b", value, style);
        let failure = Caller::new(&url, Options::new())
            .send(request)
            .await
            .unwrap_err();
        assert_eq!(failure.kind(), FailureKind::Request);
    }
    assert!(requests.try_recv().is_err());
}

#[tokio::test]
async fn no_value_changes_the_route_or_the_headers_on_the_wire() {
    let (url, requests) = server(|out| out.write_all(OK));
    let caller = Caller::new(&url, Options::new());
    let styles = [
        Style::SIMPLE,
        Style::SIMPLE.allow_reserved(),
        Style::MATRIX,
        Style::FORM.allow_reserved(),
        Style::DEEP_OBJECT,
        Style::COOKIE,
        Style::JSON,
    ];
    for value in [
        "../x",
        "..\\x",
        "a?b=c&d#e",
        "a; admin=1",
        "a\r\nx-admin: 1",
        " HTTP/1.1\n\n",
        ".\t.",
        "\0",
        "%",
    ] {
        for style in styles {
            let request = get("/a/{p}/c")
                .path_with("p", value, style)
                .query_with("q", value, style);
            caller
                .send(request.cookie_with("c", value, style))
                .await
                .unwrap();
            let sent = requests.try_recv().unwrap();
            let (start, headers) = sent.trim_end().split_once("\r\n").unwrap();
            let target = start
                .strip_prefix("GET /a/")
                .unwrap()
                .strip_suffix(" HTTP/1.1")
                .unwrap();
            let (segment, query) = target.split_once("/c?q=").unwrap();
            assert!(
                !segment.contains(['/', '\\', '?', '#', ' ']) && !query.contains(['&', '#', ' ']),
                "{sent}"
            );
            let mut names: Vec<_> = headers
                .lines()
                .map(|line| line.split(':').next().unwrap())
                .collect();
            names.sort_unstable();
            assert_eq!(
                names,
                ["accept", "accept-encoding", "cookie", "host", "user-agent"]
            );
            assert!(!headers.contains(';'), "{sent}");
        }
    }
}

#[tokio::test]
async fn a_range_is_not_compressed_and_a_head_has_nothing_to_unpack() {
    let (url, requests) = server(|out| out.write_all(OK));
    let request = get("/").header("Range", " bytes=2-3\t");
    Caller::new(&url, Options::new())
        .send(request)
        .await
        .unwrap();
    let sent = requests.try_recv().unwrap();
    assert!(
        sent.contains("\r\nrange: bytes=2-3\r\naccept-encoding: identity\r\n")
            && !sent.contains("gzip"),
        "{sent}"
    );

    for (method, status) in [(Method::HEAD, 200), (Method::GET, 204), (Method::GET, 304)] {
        let (url, _) =
            server(move |out| write!(out, "HTTP/1.1 {status} X\r\ncontent-encoding: gzip\r\n\r\n"));
        let response = Caller::new(&url, Options::new())
            .send(Request::new(method, "/"))
            .await
            .unwrap();
        assert_eq!((response.status(), response.body().len()), (status, 0));
    }
}

#[tokio::test]
async fn a_header_may_be_utf_8_or_latin_1() {
    let (url, _) = server(|out| {
        out.write_all(b"HTTP/1.1 204 X\r\nx-new: caf\xC3\xA9\r\nx-old: caf\xE9\r\n\r\n")
    });
    let response = Caller::new(&url, Options::new())
        .send(get("/"))
        .await
        .unwrap();
    assert_eq!(
        ["x-new", "x-old"].map(|name| response.headers().get(name)),
        [Some("café"); 2]
    );
}

#[tokio::test]
async fn a_redirect_that_cannot_be_followed_does_not_say_that_nothing_was_sent() {
    let (url, requests) = server(|out| {
        out.write_all(b"HTTP/1.1 303 X\r\nlocation: http://127.0.0.1:no-port/\r\n\r\n")
    });
    let failure = Caller::new(&url, Options::new())
        .send(post("/"))
        .await
        .unwrap_err();
    assert_eq!(
        (failure.kind(), requests.try_iter().count()),
        (FailureKind::Transport, 1)
    );
}

#[tokio::test]
async fn a_redirect_to_another_port_carries_no_credential() {
    let (other, at_other) = server(|out| out.write_all(OK));
    let (home, at_home) = server(move |out| {
        write!(
            out,
            "HTTP/1.1 302 Found\r\nlocation: {other}/x?key=hunter2\r\ncontent-length: 0\r\n\r\n"
        )
    });
    let schemes = [
        Scheme::bearer(),
        Scheme::header("X-Key"),
        Scheme::query("key"),
        Scheme::cookie("sid"),
    ];
    let options = schemes.into_iter().fold(Options::new(), |options, scheme| {
        options.authorize(scheme, "hunter2")
    });
    assert_eq!(
        Caller::new(&home, options)
            .send(get("/"))
            .await
            .unwrap()
            .text(),
        "ok"
    );
    assert_eq!(at_home.try_recv().unwrap().matches("hunter2").count(), 4);
    assert_eq!(at_other.try_recv().unwrap().matches("hunter2").count(), 0);
}

#[tokio::test]
async fn an_answer_cut_short_is_a_transport_failure_without_the_key() {
    for answer in [
        "",
        "junk\r\n\r\n",
        "HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\n[1]",
        "HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n3\r\n[1]\r\n",
    ] {
        let (url, requests) = server(move |out| out.write_all(answer.as_bytes()));
        let failure = Caller::new(
            &url,
            Options::new().authorize(Scheme::query("key"), "hunter2"),
        )
        .send(post("/"))
        .await
        .unwrap_err();
        assert_eq!(failure.kind(), FailureKind::Transport);
        let shown = format!("{failure} {failure:?}");
        assert!(
            shown.contains(&url) && !shown.contains("hunter2"),
            "{shown}"
        );
        assert_eq!(requests.try_iter().count(), 1);
    }
}

#[tokio::test]
async fn an_endless_or_inflating_body_meets_the_limit() {
    let limited = || Options::new().max_response_size(100_000);
    let (endless, _) = server(|out| {
        out.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        std::io::copy(&mut std::io::repeat(b'x'), out).map(drop)
    });
    assert_eq!(
        Caller::new(&endless, limited())
            .send(get("/"))
            .await
            .unwrap_err()
            .kind(),
        FailureKind::Limit
    );

    let (zipped, _) = server(|out| {
        out.write_all(b"HTTP/1.1 200 OK\r\ncontent-encoding: gzip\r\n\r\n")?;
        flate2::write::GzEncoder::new(out, flate2::Compression::fast()).write_all(&[b'x'; 200_000])
    });
    assert_eq!(
        Caller::new(&zipped, limited())
            .send(get("/"))
            .await
            .unwrap_err()
            .kind(),
        FailureKind::Limit
    );
    assert_eq!(
        Caller::new(&zipped, Options::new())
            .send(get("/"))
            .await
            .unwrap()
            .body()
            .len(),
        200_000
    );
}

/// Runs a future with no executor at all.
fn block_on<T>(future: impl Future<Output = T>) -> T {
    struct Unpark(std::thread::Thread);
    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }
    let waker = Waker::from(Arc::new(Unpark(std::thread::current())));
    let mut future = std::pin::pin!(future);
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(output) => return output,
            Poll::Pending => std::thread::park(),
        }
    }
}

#[test]
fn calls_and_timeouts_work_outside_tokio() {
    let (url, _) = server(|out| out.write_all(OK));
    assert_eq!(
        block_on(Caller::new(&url, Options::new()).send(get("/")))
            .unwrap()
            .text(),
        "ok"
    );

    let (silent, _) = server(|connection| connection.read(&mut [0]).map(drop));
    let caller = Caller::new(&silent, Options::new().timeout(Duration::from_millis(20)));
    assert_eq!(
        block_on(caller.send(get("/"))).unwrap_err().kind(),
        FailureKind::Timeout
    );
}

/// A TLS server with a new self-signed certificate. Returns its URL and that certificate as PEM.
fn tls_server() -> (String, String) {
    let signed = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let key = rustls::pki_types::PrivateKeyDer::Pkcs8(signed.signing_key.serialize_der().into());
    #[allow(
        deprecated,
        reason = "rustls warns that ring has no post-quantum key exchange"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = rustls::ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(vec![signed.cert.der().clone()], key);
    let config = Arc::new(config.unwrap());
    let port = listen(move |connection| {
        let mut tls = rustls::StreamOwned::new(
            rustls::ServerConnection::new(config.clone()).unwrap(),
            connection,
        );
        let _ = read_request(&mut tls).and_then(|_| tls.write_all(OK));
    });
    (format!("https://127.0.0.1:{port}"), signed.cert.pem())
}

#[tokio::test]
async fn https_needs_a_trusted_certificate() {
    let (url, pem) = tls_server();
    let refused = Caller::new(&url, Options::new())
        .send(get("/"))
        .await
        .unwrap_err();
    assert!(refused.to_string().contains("certificate"), "{refused}");

    let builder = reqwest::Client::builder()
        .tls_certs_only([reqwest::Certificate::from_pem(pem.as_bytes()).unwrap()]);
    let client = Caller::builder(&url, Options::new())
        .transport(ReqwestTransport::from_builder(builder).unwrap());
    assert_eq!(
        Caller(client.build().unwrap())
            .send(get("/"))
            .await
            .unwrap()
            .text(),
        "ok"
    );
}

/// The system's certificates are read once in a process, so the call is made by a copy of this one.
#[cfg(target_os = "linux")]
#[test]
fn https_trusts_the_systems_certificates() {
    const URL: &str = "NORMKIT_TEST_TLS_URL";
    if let Ok(url) = std::env::var(URL) {
        return assert_eq!(
            block_on(Caller::new(&url, Options::new()).send(get("/")))
                .unwrap()
                .text(),
            "ok"
        );
    }
    let (url, pem) = tls_server();
    let roots = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("wire-roots.pem");
    std::fs::write(&roots, pem).unwrap();
    let mut copy = std::process::Command::new(std::env::current_exe().unwrap());
    let output = copy
        .arg("https_trusts_the_systems_certificates")
        .env(URL, url)
        .env("SSL_CERT_FILE", roots)
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("ok. 1 passed"), "{report}");
}
